#include "fem/field.h"

#include "fem/physics/profile.h"
#include "fem/space/integral.h"

const char *const wh_field_names[WH_FIELDS] = {
    "ux", "uy",  "uz", "rx", "ry",    "rz",     "sxx",         "syy", "szz", "sxy", "syz", "szx",      "mx",
    "my", "mxy", "qx", "qy", "axial", "torque", "temperature", "u",   "s1",  "s2",  "s3",  "von_mises"};

const char *wh_field_unit(wh_field field) {
  if (WH_DISPLACEMENT_FIELDS >> field & 1) return "mm";
  if (WH_STRESS_FIELDS >> field & 1) return "MPa";
  if (field <= WH_FIELD_RZ) return "°";
  if (field <= WH_FIELD_MXY) return "N·mm/mm";
  if (field <= WH_FIELD_QY) return "N/mm";
  return field == WH_FIELD_AXIAL ? "N" : field == WH_FIELD_TORQUE ? "N·mm" : "°C";
}

const char *wh_medium_field_unit(const wh_medium *medium, wh_field field) {
  if (!medium->profile || field < WH_FIELD_MX || field > WH_FIELD_QY) return wh_field_unit(field);
  return wh_field_unit(field <= WH_FIELD_MXY ? WH_FIELD_TORQUE : WH_FIELD_AXIAL);
}

bool wh_field_is_derived(wh_field field) {
  return field > WH_FIELD_RZ && field != WH_FIELD_TEMPERATURE && field != WH_FIELD_U;
}

bool wh_medium_has_field(const wh_medium *medium, wh_field field) {
  return medium->physics->fields >> field & 1;
}

bool wh_complex_has_field(const wh_complex *complex, wh_field field) {
  for (int i = 0; i < complex->media.count; i++)
    if (wh_medium_has_field(&complex->media.at[i], field)) return true;
  return false;
}

static double von_mises(const double *stress) {
  double sum = 0;
  for (int i = 0; i < 3; i++) {
    double difference = stress[i] - stress[(i + 1) % 3];
    sum += difference * difference / 2 + 3 * stress[3 + i] * stress[3 + i];
  }
  return sqrt(sum);
}

/* By Jacobi's rotations, which keep their digits where two principal stresses are all but equal. */
static double principal_stress(const double *stress, int rank, wh_vec3 *direction) {
  enum { SWEEPS = 8 };
  const double settled = 1e-17;
  double normal[3] = {stress[0], stress[1], stress[2]}, shear[3] = {stress[3], stress[4], stress[5]};
  wh_vec3 axes[3] = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
  for (int step = 0; step < 3 * SWEEPS; step++) {
    int i = step % 3, j = (i + 1) % 3, k = (i + 2) % 3;
    if (fabs(shear[i]) <= settled * (fabs(normal[i]) + fabs(normal[j]))) continue;
    double cotangent = (normal[j] - normal[i]) / (2 * shear[i]);
    double tangent = copysign(1, cotangent) / (fabs(cotangent) + sqrt(1 + cotangent * cotangent));
    double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine, with_i = shear[k];
    normal[i] -= tangent * shear[i];
    normal[j] += tangent * shear[i];
    shear[i] = 0;
    shear[k] = cosine * with_i - sine * shear[j];
    shear[j] = sine * with_i + cosine * shear[j];
    wh_vec3 axis = axes[i];
    axes[i] = wh_step(wh_scale(axis, cosine), axes[j], -sine);
    axes[j] = wh_step(wh_scale(axis, sine), axes[j], cosine);
  }
  int order[3] = {0, 1, 2};
  for (int step = 0; step < 3; step++)
    if (normal[order[step % 2]] < normal[order[step % 2 + 1]]) WH_SWAP(order[step % 2], order[step % 2 + 1]);
  *direction = axes[order[rank]];
  return normal[order[rank]];
}

double wh_state_field(const wh_field_state *state, wh_field field) {
  const double *value = state->value;
  wh_vec3 direction;
  if (field < WH_LINEAR_FIELDS) return value[field];
  if (field == WH_FIELD_U) return wh_norm(wh_v3(value[WH_FIELD_UX], value[WH_FIELD_UY], value[WH_FIELD_UZ]));
  if (field == WH_FIELD_VON_MISES) return von_mises(value + WH_FIELD_SXX);
  return principal_stress(value + WH_FIELD_SXX, (int)field - WH_FIELD_S1, &direction);
}

void wh_state_gradient(const wh_field_state *state, wh_field field, double gradient[WH_LINEAR_FIELDS]) {
  memset(gradient, 0, WH_LINEAR_FIELDS * sizeof *gradient);
  const double *stress = state->value + WH_FIELD_SXX;
  double *by_stress = gradient + WH_FIELD_SXX;
  if (field < WH_LINEAR_FIELDS) {
    gradient[field] = 1;
  } else if (field == WH_FIELD_U || field == WH_FIELD_VON_MISES) {
    double size = wh_state_field(state, field), mean = (stress[0] + stress[1] + stress[2]) / 3;
    for (int i = 0; size > 0 && field == WH_FIELD_U && i < 3; i++) gradient[i] = state->value[i] / size;
    for (int i = 0; size > 0 && field != WH_FIELD_U && i < 6; i++)
      by_stress[i] = (i < 3 ? 1.5 * (stress[i] - mean) : 3 * stress[i]) / size;
  } else {
    wh_vec3 direction;
    principal_stress(stress, (int)field - WH_FIELD_S1, &direction);
    wh_add_dyad(by_stress, direction, direction, 1);
    for (int i = 3; i < 6; i++) by_stress[i] *= 2;
  }
}

static wh_field_state fibre_state(const wh_integral *integral, int point, const wh_kinematics *motion,
                                  int fibre) {
  const wh_physics *physics = integral->medium->physics;
  wh_field_state state = {integral->stations[point].mapped.at};
  for (int k = 0; k < 3; k++) {
    state.value[WH_FIELD_UX + k] = motion->of[WH_UX + k].value;
    if (physics->velocity) state.value[WH_FIELD_RX + k] = motion->of[WH_RX + k].value / WH_DEGREE;
  }
  state.value[WH_FIELD_TEMPERATURE] = motion->of[WH_TEMPERATURE].value;
  if (physics->recover) physics->recover(integral->medium, &integral->stations[point], motion, fibre, &state);
  return state;
}

/* A sheet's worst fibre is its top or its bottom. Of fibres that are equal but for rounding, the first wins.
 */
static int choose_fibre(const wh_integral *integral, int point, const wh_kinematics *motion,
                        wh_sheet_side side) {
  const double clearly = 1 + 1e-9;
  const wh_medium *medium = integral->medium;
  if (!medium->physics->velocity) return WH_SIDE_MIDDLE;
  if (side != WH_SIDE_WORST) return (int)side;
  int worst = WH_SIDE_TOP;
  double greatest = 0;
  for (int fibre = WH_SIDE_TOP; fibre < (medium->profile ? medium->profile->fibres.count : WH_SIDE_FIBRES);
       fibre++) {
    wh_field_state state = fibre_state(integral, point, motion, fibre);
    double stress = von_mises(state.value + WH_FIELD_SXX);
    if (stress <= clearly * greatest) continue;
    greatest = stress;
    worst = fibre;
  }
  return worst;
}

static void states_on(wh_solution solution, int element, const wh_rule *rule, wh_sheet_side side,
                      wh_field_state *states) {
  wh_integral integral;
  wh_local local;
  wh_integral_open_element(&integral, solution.space, element, rule);
  wh_integral_gather(&integral, solution.coefficients, local);
  for (int point = 0; point < rule->count; point++) {
    wh_kinematics motion = wh_kinematics_at(&integral, point, local, solution.loaded);
    states[point] = fibre_state(&integral, point, &motion, choose_fibre(&integral, point, &motion, side));
  }
  wh_integral_close(&integral);
}

void wh_states_at(wh_solution solution, int element, const wh_vec3 *references, int count, wh_sheet_side side,
                  wh_field_state *states) {
  states_on(solution, element, &(wh_rule){count, (wh_vec3 *)references}, side, states);
}

wh_field_state wh_state_at(wh_solution solution, int element, wh_vec3 reference, wh_sheet_side side) {
  wh_field_state state = {0};
  wh_states_at(solution, element, &reference, 1, side, &state);
  return state;
}

double wh_field_at(wh_solution solution, wh_field field, int element, wh_vec3 reference, wh_sheet_side side) {
  wh_field_state state = wh_state_at(solution, element, reference, side);
  return wh_state_field(&state, field);
}

void wh_field_linearize(wh_solution solution, wh_field field, int element, wh_vec3 reference,
                        wh_sheet_side side, double weight, double *work) {
  const wh_complex *complex = solution.space->complex;
  wh_rule point = {1, &reference};
  wh_integral integral;
  wh_local local;
  wh_integral_open_element(&integral, solution.space, element, &point);
  wh_integral_gather(&integral, solution.coefficients, local);
  wh_kinematics motion = wh_kinematics_at(&integral, 0, local, solution.loaded);
  int fibre = choose_fibre(&integral, 0, &motion, side);
  wh_field_state state = fibre_state(&integral, 0, &motion, fibre);
  double gradient[WH_LINEAR_FIELDS];
  wh_state_gradient(&state, field, gradient);
  wh_jet conjugates[WH_MAX_COMPONENTS] = {0};
  for (int c = 0; c < complex->components; c++)
    for (int part = 0; part < 4; part++) {
      wh_kinematics unit = wh_unit_kinematics(integral.stations, complex->component[c], part);
      state = fibre_state(&integral, 0, &unit, fibre);
      for (int k = 0; k < WH_LINEAR_FIELDS; k++)
        *wh_jet_part(&conjugates[c], part) += weight * gradient[k] * state.value[k];
    }
  wh_integral_gather(&integral, NULL, local);
  wh_table_spread(&integral.table, 0, conjugates, complex->components, local);
  wh_integral_scatter(&integral, local, work);
  wh_integral_close(&integral);
}

static int flux_on(wh_solution solution, int element, const wh_rule *rule, wh_flux *samples) {
  wh_integral integral;
  wh_local local;
  wh_integral_open_element(&integral, solution.space, element, rule);
  wh_integral_gather(&integral, solution.coefficients, local);
  const wh_physics *physics = integral.medium->physics;
  int count = physics->strains;
  for (int point = 0; point < rule->count; point++) {
    const wh_station *station = &integral.stations[point];
    wh_kinematics motion = wh_kinematics_at(&integral, point, local, solution.loaded);
    double strains[WH_MAX_STRAINS];
    physics->strain(integral.medium, station, &motion, physics->flux ? strains : samples[point].flux);
    if (physics->flux) count = physics->flux(station, strains, samples[point].flux);
    samples[point].at = station->mapped.at;
    samples[point].weight = wh_integral_volume(&integral, point);
  }
  wh_integral_close(&integral);
  return count;
}

int wh_flux_at(wh_solution solution, int element, wh_vec3 reference, wh_flux *sample) {
  return flux_on(solution, element, &(wh_rule){1, &reference}, sample);
}

int wh_sample_flux(wh_solution solution, int element, int rule_degree, wh_flux *samples) {
  return flux_on(solution, element,
                 wh_rule_of(wh_element_cell(solution.space->complex, element)->shape, rule_degree), samples);
}
