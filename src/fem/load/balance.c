/* Bodies that are free to move: their motions in the space, the balance of their loads, and inertia relief.
 */
#include "fem/element/dense.h"
#include "fem/load/load.h"
#include "fem/space/forms.h"
#include "fem/space/stages.h"

/* Loads balance if what is left of them is below this share. Inertia then takes that too. */
#define BALANCED 1e-3
/* The degree at which the maps are close enough to the model to judge that. */
enum { JUDGING_DEGREE = 5 };

static int body_of(const wh_complex *complex, int cell) {
  return complex->elements.at[wh_lists_of(&complex->around, cell)[0]].body;
}

/* A motion's coefficients for one function of a cell. */
static void motion_at(const wh_space *space, const wh_motion *motion, int cell, int function,
                      double *values) {
  const wh_complex *complex = space->complex;
  bool is_vertex = complex->cells.at[cell].dimension == 0;
  wh_vec3 arm = wh_step(wh_map_coefficient(space, cell, function), motion->center, -is_vertex);
  wh_vec3 moved = wh_step(wh_cross(motion->rotation, arm), motion->translation, is_vertex);
  for (int c = 0; c < complex->components; c++) {
    int k = (int)complex->component[c] % WH_TEMPERATURE;
    values[c] = !(complex->present[cell] >> c & 1) ? 0
                : k < WH_RX                        ? moved.at[k]
                                                   : is_vertex * motion->rotation.at[k - WH_RX];
  }
}

/* Sets the coefficients of the motion's body, and leaves the others. */
static void set_motion(const wh_space *space, const wh_motion *motion, double *coefficients) {
  const wh_complex *complex = space->complex;
  for (int cell = 0; cell < complex->cells.count; cell++) {
    if (body_of(complex, cell) != motion->body) continue;
    for (int function = space->first_function[cell]; function < space->first_function[cell + 1]; function++)
      motion_at(space, motion, cell, function - space->first_function[cell],
                coefficients + (size_t)function * (size_t)complex->components);
  }
}

void wh_motion_coefficients(const wh_space *space, const wh_motion *motion, double *coefficients) {
  memset(coefficients, 0, space->coefficient_count * sizeof *coefficients);
  set_motion(space, motion, coefficients);
}

/* Which of its body's motions it is. */
static size_t slot_of(const wh_complex *complex, const wh_motion *motion) {
  const wh_motion *first = motion;
  while (first > complex->motions.at && first[-1].body == motion->body) first--;
  return (size_t)(motion - first);
}

void wh_motion_weights(const wh_space *space, const wh_motion *motion, double *weights) {
  const wh_complex *complex = space->complex;
  const double *all = space->motion_weights + slot_of(complex, motion) * space->coefficient_count;
  for (int cell = 0, width = complex->components; cell < complex->cells.count; cell++)
    for (int i = space->first_function[cell] * width; i < space->first_function[cell + 1] * width; i++)
      weights[i] = body_of(complex, cell) == motion->body ? all[i] : 0;
}

wh_status wh_weigh_motions(wh_space *space) {
  const wh_complex *complex = space->complex;
  size_t slots = 0;
  for (int i = 0; i < complex->motions.count; i++)
    slots += slot_of(complex, &complex->motions.at[i]) == slots;
  if (!slots) return WH_OK;
  double *motions = WH_NEW(double, slots * space->coefficient_count);
  for (const wh_motion *motion = complex->motions.at; motion <= &WH_LAST(complex->motions); motion++)
    set_motion(space, motion, motions + slot_of(complex, motion) * space->coefficient_count);
  space->motion_weights = WH_NEW(double, slots * space->coefficient_count);
  wh_status status = wh_rigid_mass_work(space, motions, (int)slots, space->motion_weights);
  free(motions);
  return status;
}

static double dot(const double *a, const double *b, size_t count) {
  double sum = 0;
  for (size_t i = 0; i < count; i++) sum += a[i] * b[i];
  return sum;
}

/* Makes a load do no work on one body's motions, by their weights; or a solution orthogonal to those weights,
 * by the motions. Returns how many motions the body has. */
static int project_body(const wh_space *space, const wh_motion *first, bool is_load, double *vector) {
  int count = 1;
  while (first + count <= &WH_LAST(space->complex->motions) && first[count].body == first->body) count++;
  size_t size = space->coefficient_count;
  double *motions = WH_NEW(double, 2 * (size_t)count * size), *weights = motions + (size_t)count * size;
  for (int k = 0; k < count; k++) {
    set_motion(space, first + k, motions + (size_t)k * size);
    wh_motion_weights(space, first + k, weights + (size_t)k * size);
  }
  double mass[WH_SMALL_MATRIX * WH_SMALL_MATRIX], amounts[WH_SMALL_MATRIX];
  for (int i = 0; i < count; i++) {
    amounts[i] = dot((is_load ? motions : weights) + (size_t)i * size, vector, size);
    for (int j = 0; j <= i; j++)
      mass[i * count + j] = mass[j * count + i] =
          dot(motions + (size_t)i * size, weights + (size_t)j * size, size);
  }
  wh_dense_solve(count, mass, 1, amounts);
  for (int k = 0; k < count; k++)
    for (size_t i = 0; i < size; i++)
      vector[i] -= amounts[k] * (is_load ? weights : motions)[(size_t)k * size + i];
  free(motions);
  return count;
}

static void project(const wh_space *space, bool is_load, double *vector) {
  for (int i = 0; i < space->complex->motions.count;)
    i += project_body(space, &space->complex->motions.at[i], is_load, vector);
}

void wh_space_remove_motions(const wh_space *space, double *coefficients) {
  if (space->motion_weights) project(space, false, coefficients);
}

/* The sum of the sizes of the loads on a body's vertices; a couple counts as a force across the model. */
static double load_size(const wh_space *space, int body) {
  const wh_complex *complex = space->complex;
  double size = 0;
  for (int cell = 0; cell < complex->cells.count; cell++)
    for (int c = 0;
         !complex->cells.at[cell].dimension && body_of(complex, cell) == body && c < complex->components;
         c++) {
      bool is_couple = complex->component[c] >= WH_RX && complex->component[c] <= WH_RZ;
      size += fabs(space->loads[space->first_function[cell] * complex->components + c]) /
              (is_couple ? complex->mesh->topology->diagonal : 1);
    }
  return size;
}

static wh_status refuse_imbalance(const wh_complex *complex, const wh_motion *motion, double work) {
  int element = 0;
  while (complex->elements.at[element].body != motion->body) element++;
  int entity = wh_element_medium(complex, element)->entity;
  if (wh_analysis_is_thermal(complex->analysis))
    return wh_fail(WH_INVALID,
                   "the heat into " WH_ENTITY_FORMAT
                   " does not balance: %.4g mW are left, so it has no steady state",
                   WH_ENTITY(complex, entity), work);
  bool turns = wh_norm2(motion->translation) == 0 ||
               wh_norm(motion->rotation) * complex->mesh->topology->diagonal > BALANCED;
  wh_vec3 along = turns ? motion->rotation : motion->translation;
  return wh_fail(WH_INVALID,
                 "the loads on the body of " WH_ENTITY_FORMAT " do not balance: a %s " WH_POINT_FORMAT
                 " is left. Balance them, add supports, or give every material a density for inertia relief",
                 WH_ENTITY(complex, entity), turns ? "moment of" : "force of",
                 WH_XYZ(wh_scale(along, work / wh_norm2(along))));
}

static wh_status check_balance(const wh_space *space) {
  const wh_complex *complex = space->complex;
  double *coefficients = WH_NEW(double, space->coefficient_count);
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < complex->motions.count; i++) {
    const wh_motion *motion = &complex->motions.at[i];
    wh_motion_coefficients(space, motion, coefficients);
    double work = dot(coefficients, space->loads, space->coefficient_count);
    double reach =
        wh_norm(motion->translation) + wh_norm(motion->rotation) * complex->mesh->topology->diagonal / 10;
    if (fabs(work) > BALANCED * reach * load_size(space, motion->body))
      status = refuse_imbalance(complex, motion, work);
  }
  free(coefficients);
  return status;
}

/* Loads that balance on the model may fail to on a crude map of it. */
static wh_status check_true_balance(const wh_complex *complex) {
  int *degrees = WH_NEW(int, complex->elements.count);
  for (int i = 0; i < complex->elements.count; i++) degrees[i] = JUDGING_DEGREE;
  wh_space *space;
  wh_status status = wh_space_begin(complex, degrees, &space);
  if (status == WH_OK) status = wh_add_loads(space);
  if (status == WH_OK) status = check_balance(space);
  wh_release(space);
  free(degrees);
  return status;
}

wh_status wh_balance_loads(wh_space *space) {
  if (!space->complex->motions.count) return WH_OK;
  wh_status status = space->complex->has_inertia || check_balance(space) == WH_OK
                         ? WH_OK
                         : check_true_balance(space->complex);
  if (status == WH_OK) project(space, true, space->loads);
  return status;
}
