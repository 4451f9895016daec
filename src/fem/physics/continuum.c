/* Isotropic elasticity in solids, plane stress, plane strain and bodies of revolution; and conduction. */
#include "fem/physics/physics.h"

/* Nearer to the axis than this, in element sizes, u / r is lost to rounding and its limit stands in. */
#define ON_AXIS 1e-7

static double hoop_strain(const wh_station *station, const wh_jet *radial) {
  double radius = station->mapped.at.x;
  return radius > ON_AXIS * sqrt(station->mapped.measure) ? radial->value / radius : radial->slope.x;
}

/* The strain less the thermal one: xx, yy, zz, xy, yz, zx. */
static void elastic_strain(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                           double strain[6]) {
  double thermal = medium->expansion * motion->rise;
  for (int i = 0; i < 3; i++) {
    int j = (i + 1) % 3;
    strain[i] = motion->of[i].slope.at[i] - thermal;
    strain[3 + i] = (motion->of[i].slope.at[j] + motion->of[j].slope.at[i]) / 2;
  }
  if (medium->section == WH_SECTION_SOLID) return;
  strain[4] = strain[5] = 0;
  if (medium->section == WH_SECTION_PLANE_STRESS)
    strain[2] = -medium->poisson / (1 - medium->poisson) * (strain[0] + strain[1]);
  else if (medium->section == WH_SECTION_AXISYMMETRIC)
    strain[2] = hoop_strain(station, &motion->of[WH_UX]) - thermal;
}

/* Scales the deviator and the mean of a tensor, in place. */
static void scale_isotropically(double *tensor, double deviatoric, double volumetric) {
  double mean = (tensor[0] + tensor[1] + tensor[2]) / 3;
  for (int i = 0; i < 6; i++)
    tensor[i] = deviatoric * tensor[i] + (i < 3 ? (volumetric - deviatoric) * mean : 0);
}

static void continuum_strain(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                             double *rows) {
  elastic_strain(medium, station, motion, rows);
  scale_isotropically(rows, medium->root_shear, medium->root_bulk);
  for (int i = 3; i < 6; i++) rows[i] *= M_SQRT2;
}

static void continuum_recover(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                              int fibre, wh_field_state *state) {
  (void)fibre;
  double *stress = state->value + WH_FIELD_SXX;
  elastic_strain(medium, station, motion, stress);
  scale_isotropically(stress, medium->root_shear * medium->root_shear, medium->root_bulk * medium->root_bulk);
  if (medium->section == WH_SECTION_PLANE_STRESS) stress[2] = 0;
}

static void conduction_strain(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                              double *rows) {
  (void)station;
  double root = sqrt(medium->conductivity);
  for (int i = 0; i < 3; i++) rows[i] = root * motion->of[WH_TEMPERATURE].slope.at[i];
}

#define CONTINUUM_FIELDS (WH_DISPLACEMENT_FIELDS | WH_STRESS_FIELDS)

const wh_physics wh_solid_physics = {.components = WH_BITS(WH_UX, WH_UZ),
                                     .fields = CONTINUUM_FIELDS,
                                     .strains = 6,
                                     .strain = continuum_strain,
                                     .recover = continuum_recover};
const wh_physics wh_plane_physics = {.components = WH_BITS(WH_UX, WH_UY),
                                     .fields = CONTINUUM_FIELDS,
                                     .strains = 4,
                                     .strain = continuum_strain,
                                     .recover = continuum_recover};
const wh_physics wh_axisymmetric_physics = {.components = WH_BITS(WH_UX, WH_UY),
                                            .fields = CONTINUUM_FIELDS,
                                            .strains = 4,
                                            .strains_take_values = true,
                                            .strain = continuum_strain,
                                            .recover = continuum_recover};
const wh_physics wh_heat_physics = {.components = 1u << WH_TEMPERATURE,
                                    .fields = 1u << WH_FIELD_TEMPERATURE,
                                    .strains = 3,
                                    .strain = conduction_strain};
