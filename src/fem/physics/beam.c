/* Timoshenko beams on straight and curved edges, with Saint-Venant torsion about the shear centre. Warping is
 * free, and the section is taken to be small beside the radius of curvature. */
#include "fem/physics/physics.h"
#include "fem/physics/profile.h"

/* In the station's axes. The axial strain at (x, y) is stretch + slope . (x, y). */
typedef struct {
  double stretch, twist;
  wh_vec3 slope, shear;
} beam_strain;

static wh_vec3 in_station(const wh_station *station, wh_vec3 vector) {
  return wh_v3(wh_dot(vector, station->axis[0]), wh_dot(vector, station->axis[1]),
               wh_dot(vector, station->axis[2]));
}

static beam_strain find_strain(const wh_medium *medium, const wh_station *station,
                               const wh_kinematics *motion) {
  wh_vec3 tangent = station->axis[2], center = medium->profile->shear_center;
  wh_vec3 turned = wh_cross(tangent, wh_kinematic_value(motion, WH_RX));
  wh_vec3 moved = in_station(station, wh_add(wh_kinematic_slope(motion, WH_UX, tangent), turned));
  wh_vec3 bent = in_station(station, wh_kinematic_slope(motion, WH_RX, tangent));
  return (beam_strain){moved.z - medium->expansion * motion->rise, bent.z, wh_v3(-bent.y, bent.x, 0),
                       wh_v3(moved.x - bent.z * center.y, moved.y + bent.z * center.x, 0)};
}

static wh_vec3 times(const double matrix[3], wh_vec3 vector) {
  return wh_v3(matrix[0] * vector.x + matrix[2] * vector.y, matrix[2] * vector.x + matrix[1] * vector.y, 0);
}

/* Two rows: the symmetric square root of `scale` times a 2 x 2 matrix, times a vector. */
static void root_times(const double matrix[3], double scale, wh_vec3 vector, double *rows) {
  double shift = sqrt(matrix[0] * matrix[1] - matrix[2] * matrix[2]);
  wh_vec3 product = wh_step(times(matrix, vector), vector, shift);
  for (int i = 0; i < 2; i++) rows[i] = product.at[i] * sqrt(scale / (matrix[0] + matrix[1] + 2 * shift));
}

static void beam_rows(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                      double *rows) {
  const wh_profile *profile = medium->profile;
  beam_strain strain = find_strain(medium, station, motion);
  double shear = wh_shear_modulus(medium) / profile->area;
  root_times(profile->shear_areas, shear, strain.shear, rows);
  rows[2] = sqrt(medium->young) * strain.stretch;
  root_times(profile->moments, medium->young / profile->area, strain.slope, rows + 3);
  rows[5] = sqrt(shear * profile->torsion) * strain.twist;
}

static void beam_velocity(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                          double *rows) {
  const wh_profile *profile = medium->profile;
  wh_vec3 rotation = in_station(station, wh_kinematic_value(motion, WH_RX));
  for (int i = 0; i < 3; i++) rows[i] = motion->of[i].value;
  root_times(profile->moments, 1 / profile->area, wh_v3(-rotation.y, rotation.x, 0), rows + 3);
  rows[5] = sqrt((profile->moments[0] + profile->moments[1]) / profile->area) * rotation.z;
}

/* Signs are a plate's: mx and my are positive where they stretch the side of negative y and of negative x. */
static void beam_recover(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                         int fibre, wh_field_state *state) {
  const wh_profile *profile = medium->profile;
  const wh_fibre *place = &profile->fibres.at[fibre];
  beam_strain strain = find_strain(medium, station, motion);
  wh_vec3 force = wh_scale(times(profile->shear_areas, strain.shear), wh_shear_modulus(medium));
  wh_vec3 moment = wh_scale(times(profile->moments, strain.slope), medium->young);
  double torque = wh_shear_modulus(medium) * profile->torsion * strain.twist;
  state->value[WH_FIELD_AXIAL] = medium->young * profile->area * strain.stretch;
  state->value[WH_FIELD_TORQUE] = torque;
  state->value[WH_FIELD_MX] = -moment.y;
  state->value[WH_FIELD_MY] = -moment.x;
  state->value[WH_FIELD_QX] = -force.x;
  state->value[WH_FIELD_QY] = -force.y;
  wh_vec3 shear = wh_scale(place->by_torque, torque), tangent = station->axis[2];
  for (int a = 0; a < 2; a++) shear = wh_step(shear, place->by_shear[a], force.at[a]);
  double *stress = state->value + WH_FIELD_SXX;
  wh_add_dyad(stress, tangent, tangent, medium->young * (strain.stretch + wh_dot(strain.slope, place->at)));
  for (int a = 0; a < 2; a++) wh_add_dyad(stress, station->axis[a], tangent, 2 * shear.at[a]);
}

static int beam_flux(const wh_station *station, const double *strains, double *flux) {
  const wh_vec3 *axis = station->axis;
  for (int i = 0; i < 3; i++) {
    flux[i] = strains[0] * axis[0].at[i] + strains[1] * axis[1].at[i] + strains[2] * axis[2].at[i];
    flux[3 + i] = strains[4] * axis[0].at[i] - strains[3] * axis[1].at[i] + strains[5] * axis[2].at[i];
  }
  return 6;
}

const wh_physics wh_beam_physics = {
    .components = WH_BITS(WH_UX, WH_RZ),
    .fields = WH_DISPLACEMENT_FIELDS | WH_STRESS_FIELDS | WH_BITS(WH_FIELD_RX, WH_FIELD_RZ) |
              WH_BITS(WH_FIELD_MX, WH_FIELD_MY) | WH_BITS(WH_FIELD_QX, WH_FIELD_TORQUE),
    .strains = 6,
    .strains_take_values = true,
    .strain = beam_rows,
    .velocity = beam_velocity,
    .recover = beam_recover,
    .flux = beam_flux};

static double spring_stretch(const wh_station *station, const wh_kinematics *motion) {
  wh_vec3 tangent = wh_unit(station->mapped.tangent[0]);
  return wh_dot(tangent, wh_kinematic_slope(motion, WH_UX, tangent));
}

static void spring_rows(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                        double *rows) {
  rows[0] = sqrt(medium->young) * spring_stretch(station, motion);
}

static void spring_recover(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                           int fibre, wh_field_state *state) {
  (void)fibre;
  state->value[WH_FIELD_AXIAL] = medium->young * spring_stretch(station, motion);
}

const wh_physics wh_spring_physics = {.components = WH_BITS(WH_UX, WH_UZ),
                                      .fields = WH_DISPLACEMENT_FIELDS | 1u << WH_FIELD_AXIAL,
                                      .strains = 1,
                                      .strain = spring_rows,
                                      .recover = spring_recover};
