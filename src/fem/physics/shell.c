/* Shear-deformable plates and shells: Reissner-Mindlin shear with the bending strain of Sanders and Koiter.
 *
 * The unknowns are a displacement and a rotation vector in the global axes, so folds, junctions and beams
 * need nothing special. The rotation about the normal is no part of the theory. It is taken out of the
 * bending strain, and tied lightly to the membrane's own rotation to keep the matrices regular. */
#include "fem/physics/physics.h"

#define SHEAR_FACTOR (5.0 / 6)
/* The stiffness and inertia of that rotation over those of transverse shear. Supports and folds hold it,
 * which adds at most this share to the energy of the elements beside them. */
#define DRILLING 1e-6

/* In the station's axes. Tensors are xx, yy, xy. */
typedef struct {
  double stretch[3], curvature[3], shear[2], drill;
} shell_strain;

static shell_strain find_strain(const wh_medium *medium, const wh_station *station,
                                const wh_kinematics *motion) {
  const wh_vec3 *axis = station->axis;
  wh_vec3 normal = axis[2], rotation = wh_kinematic_value(motion, WH_RX), moved[2], tilted[2];
  shell_strain strain;
  for (int a = 0; a < 2; a++) moved[a] = wh_kinematic_slope(motion, WH_UX, axis[a]);
  strain.drill = wh_dot(rotation, normal) - (wh_dot(axis[1], moved[0]) - wh_dot(axis[0], moved[1])) / 2;
  for (int a = 0; a < 2; a++) {
    tilted[a] = wh_cross(wh_step(wh_kinematic_slope(motion, WH_RX, axis[a]), station->bend[a], -strain.drill),
                         normal);
    strain.stretch[a] = wh_dot(axis[a], moved[a]) - medium->expansion * motion->rise;
    strain.curvature[a] = wh_dot(axis[a], tilted[a]);
    strain.shear[a] = wh_dot(normal, moved[a]) + wh_triple(axis[a], rotation, normal);
  }
  strain.stretch[2] = (wh_dot(axis[0], moved[1]) + wh_dot(axis[1], moved[0])) / 2;
  strain.curvature[2] = (wh_dot(axis[0], tilted[1]) + wh_dot(axis[1], tilted[0])) / 2;
  return strain;
}

/* Scales the deviator and the mean of a plane tensor. */
static void scale_in_plane(const double *tensor, double deviatoric, double areal, double *scaled) {
  double mean = (tensor[0] + tensor[1]) / 2;
  for (int i = 0; i < 3; i++) scaled[i] = deviatoric * tensor[i] + (i < 2 ? (areal - deviatoric) * mean : 0);
}

enum { BENDING_ROWS = 0, SHEAR_ROWS = 3, PLATE_ROWS = 5, MEMBRANE_ROWS = 5, DRILL_ROW = 8, SHELL_ROWS = 9 };

static void shell_rows(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                       double *rows) {
  shell_strain strain = find_strain(medium, station, motion);
  double areal = sqrt(medium->young / (1 - medium->poisson)), lever = medium->thickness / sqrt(12);
  scale_in_plane(strain.curvature, lever * medium->root_shear, lever * areal, rows + BENDING_ROWS);
  scale_in_plane(strain.stretch, medium->root_shear, areal, rows + MEMBRANE_ROWS);
  rows[BENDING_ROWS + 2] *= M_SQRT2;
  rows[MEMBRANE_ROWS + 2] *= M_SQRT2;
  double shear = medium->root_shear * sqrt(SHEAR_FACTOR / 2);
  for (int a = 0; a < 2; a++) rows[SHEAR_ROWS + a] = shear * strain.shear[a];
  rows[DRILL_ROW] = shear * sqrt(DRILLING) * strain.drill;
}

static void shell_velocity(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                           double *rows) {
  wh_vec3 rotation = wh_kinematic_value(motion, WH_RX);
  for (int i = 0; i < 3; i++) {
    rows[i] = motion->of[i].value;
    rows[3 + i] = medium->thickness * sqrt((i < 2 ? 1 : DRILLING) / 12) * wh_dot(rotation, station->axis[i]);
  }
}

static void add_plane_tensor(const wh_station *station, const double *local, double by, double mixed,
                             double *tensor) {
  wh_add_dyad(tensor, station->axis[0], station->axis[0], by * local[0]);
  wh_add_dyad(tensor, station->axis[1], station->axis[1], by * local[1]);
  wh_add_dyad(tensor, station->axis[0], station->axis[1], by * mixed * local[2]);
}

/* Transverse shear stress is parabolic through the thickness. Moments are positive where they sag, and each
 * shear force is the divergence of its moments. */
static void shell_recover(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                          int fibre, wh_field_state *state) {
  shell_strain strain = find_strain(medium, station, motion);
  double thickness = medium->thickness, shear = wh_shear_modulus(medium), membrane[3], bending[3];
  scale_in_plane(strain.stretch, 2 * shear, medium->young / (1 - medium->poisson), membrane);
  scale_in_plane(strain.curvature, 2 * shear, medium->young / (1 - medium->poisson), bending);
  double height = fibre == WH_SIDE_MIDDLE ? 0 : fibre == WH_SIDE_TOP ? thickness / 2 : -thickness / 2;
  double *stress = state->value + WH_FIELD_SXX;
  add_plane_tensor(station, membrane, 1, 2, stress);
  add_plane_tensor(station, bending, height, 2, stress);
  for (int i = 0; i < 3; i++)
    state->value[WH_FIELD_MX + i] = -bending[i] * thickness * thickness * thickness / 12;
  for (int a = 0; a < 2; a++) {
    double mean = SHEAR_FACTOR * shear * strain.shear[a];
    state->value[WH_FIELD_QX + a] = -mean * thickness;
    if (fibre == WH_SIDE_MIDDLE) wh_add_dyad(stress, station->axis[a], station->axis[2], 2 * 1.5 * mean);
  }
}

static int shell_flux(const wh_station *station, const double *strains, double *flux) {
  memset(flux, 0, WH_MAX_FLUX * sizeof *flux);
  add_plane_tensor(station, strains + BENDING_ROWS, 1, M_SQRT2, flux);
  add_plane_tensor(station, strains + MEMBRANE_ROWS, 1, M_SQRT2, flux + 6);
  for (int i = 0; i < 3; i++) {
    flux[3 + i] *= M_SQRT2;
    flux[9 + i] *= M_SQRT2;
    flux[12 + i] = strains[SHEAR_ROWS] * station->axis[0].at[i] +
                   strains[SHEAR_ROWS + 1] * station->axis[1].at[i] +
                   strains[DRILL_ROW] * station->axis[2].at[i];
  }
  return WH_MAX_FLUX;
}

#define SHEET_FIELDS                                                                                         \
  (WH_DISPLACEMENT_FIELDS | WH_STRESS_FIELDS | WH_BITS(WH_FIELD_RX, WH_FIELD_RZ) |                           \
   WH_BITS(WH_FIELD_MX, WH_FIELD_QY))

const wh_physics wh_plate_physics = {.components = WH_BITS(WH_UZ, WH_RY),
                                     .fields = SHEET_FIELDS,
                                     .strains = PLATE_ROWS,
                                     .strains_take_values = true,
                                     .strain = shell_rows,
                                     .velocity = shell_velocity,
                                     .recover = shell_recover};
const wh_physics wh_shell_physics = {.components = WH_BITS(WH_UX, WH_RZ),
                                     .fields = SHEET_FIELDS,
                                     .strains = SHELL_ROWS,
                                     .strains_take_values = true,
                                     .strain = shell_rows,
                                     .velocity = shell_velocity,
                                     .recover = shell_recover,
                                     .flux = shell_flux};
