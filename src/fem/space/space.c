#include "fem/space/space.h"

#include "fem/load/load.h"
#include "fem/space/stages.h"
#include "mesh/conform.h"
#include "mesh/statistics.h"

#include <limits.h>

static void clear_space(void *object) {
  wh_space *space = object;
  wh_release(space->complex);
  for (int i = 0; i < space->supplements.count; i++) {
    free(space->supplements.at[i].functions);
    free(space->supplements.at[i].matrix);
  }
  WH_FREE(space->supplements);
  WH_FREE(space->lowered);
  WH_FREE(space->combinations);
  WH_FREE(space->terms);
  void *blocks[] = {space->degree,      space->first_function, space->map_degree,     space->first_map,
                    space->map,         space->first_unknown,  space->coefficient_of, space->link,
                    space->loads,       space->first_rise,     space->rises,          space->motion_weights,
                    space->ambient_heat};
  for (int i = 0; i < WH_LENGTH(blocks); i++) free(blocks[i]);
}

/* Whether the elements can do without their curves: all are linear, and sound when straight. */
static bool can_be_straight(const wh_complex *complex, const int *degrees) {
  for (int element = 0; element < complex->elements.count; element++)
    if (degrees[element] > 1) return false;
  for (int element = 0; element < complex->elements.count; element++) {
    wh_element source = wh_element_source(complex, element);
    if (wh_mesh_is_curved(complex->mesh, source) && !(wh_element_quality(complex->mesh, source) > 0))
      return false;
  }
  return true;
}

static unsigned char *cell_degrees(const wh_complex *complex, const int *degrees) {
  unsigned char *degree = WH_NEW(unsigned char, complex->cells.count);
  bool curves_need_two = !wh_maps_are_exact(complex) && !can_be_straight(complex, degrees);
  for (int cell = 0; cell < complex->cells.count; cell++) {
    int greatest = 1;
    for (int i = complex->around.first[cell];
         complex->cells.at[cell].dimension && i < complex->around.first[cell + 1]; i++)
      greatest = wh_imax(greatest, degrees[complex->around.at[i]]);
    if (greatest == 1 && curves_need_two && complex->cells.at[cell].dimension == 1) {
      int first = wh_cell_node(complex, cell, 0), last = wh_cell_node(complex, cell, 1);
      if (wh_map_get(&complex->mesh->middle_of, WH_PAIR(first, last)) >= 0) greatest = 2;
    }
    degree[cell] = (unsigned char)greatest;
  }
  return degree;
}

static int own_functions(const wh_complex *complex, int cell, int degree) {
  const wh_cell *own = &complex->cells.at[cell];
  return own->dimension ? wh_inner_function_count(own->shape, degree) : 1;
}

size_t wh_space_predict(const wh_complex *complex, const int *degrees) {
  unsigned char *degree = cell_degrees(complex, degrees);
  size_t count = 0;
  for (int cell = 0; cell < complex->cells.count; cell++)
    count += (size_t)own_functions(complex, cell, degree[cell]) *
             (size_t)__builtin_popcount(complex->unknown[cell]);
  free(degree);
  return count;
}

int wh_function_order(const wh_complex *complex, int cell, int function) {
  int order = 1;
  while (own_functions(complex, cell, order) <= function) order++;
  return order;
}

static wh_status number_functions(wh_space *space, const int *degrees) {
  const wh_complex *complex = space->complex;
  for (int element = 0; element < complex->elements.count; element++)
    if (degrees[element] < 1 || degrees[element] > complex->greatest_degree)
      return wh_fail(WH_INVALID, "the degree must be from 1 to %d, not %d", complex->greatest_degree,
                     degrees[element]);
  space->degree = cell_degrees(complex, degrees);
  space->first_function = WH_NEW(int, complex->cells.count + 1);
  for (int cell = 0; cell < complex->cells.count; cell++) {
    space->first_function[cell + 1] =
        space->first_function[cell] + own_functions(complex, cell, space->degree[cell]);
    if (space->first_function[cell + 1] > INT_MAX / 2 / WH_MAX_COMPONENTS)
      return wh_fail(WH_LIMIT, "the mesh and its degrees have more than %d shape functions",
                     INT_MAX / 2 / WH_MAX_COMPONENTS);
  }
  space->coefficient_count =
      (size_t)space->first_function[complex->cells.count] * (size_t)complex->components;
  space->loads = WH_NEW(double, space->coefficient_count);
  return WH_OK;
}

static wh_status hand_over(wh_space *made, wh_status status, wh_space **space) {
  if (status != WH_OK) wh_release(made);
  *space = status == WH_OK ? made : NULL;
  return status;
}

wh_status wh_space_begin(const wh_complex *complex, const int *degrees, wh_space **space) {
  wh_space *made = wh_shared_new(sizeof *made, clear_space);
  made->complex = wh_retain(complex);
  made->jump_vertex = -1;
  wh_status status = number_functions(made, degrees);
  return hand_over(made, status == WH_OK ? wh_fit_maps(made) : status, space);
}

wh_status wh_space_new(const wh_complex *complex, const int *degrees, bool free, wh_space **space) {
  bool loaded = complex->analysis != WH_ANALYSIS_MODAL;
  wh_space *made = NULL;
  wh_status status = loaded && !free && complex->motions.count ? wh_refuse_motions(complex)
                                                               : wh_space_begin(complex, degrees, &made);
  if (status == WH_OK) status = wh_link_coefficients(made);
  if (status == WH_OK) status = wh_add_supplements(made);
  if (status == WH_OK && loaded) status = wh_weigh_motions(made);
  if (status == WH_OK && loaded) status = wh_add_loads(made);
  if (status == WH_OK && loaded) status = wh_balance_loads(made);
  if (status == WH_OK && complex->analysis == WH_ANALYSIS_STATIC) status = wh_add_thermal_loads(made);
  return hand_over(made, status, space);
}

void wh_space_expand(const wh_space *space, const double *unknowns, bool prescribed, double *coefficients) {
  for (size_t i = 0; i < space->coefficient_count; i++) {
    int link = space->link[i];
    coefficients[i] = link >= 0 && unknowns ? unknowns[link] : 0;
    if (link >= WH_HELD) continue;
    const wh_combination *combination = &space->combinations.at[-2 - link];
    if (prescribed) coefficients[i] = combination->constant;
    for (int k = combination->first; unknowns && k < combination->first + combination->count; k++)
      coefficients[i] += space->terms.at[k].weight * unknowns[space->terms.at[k].unknown];
  }
}

void wh_space_reduce(const wh_space *space, const double *work, double *reduced) {
  wh_space_pick(space, work, reduced);
  for (size_t i = 0; space->terms.count && i < space->coefficient_count; i++) {
    if (space->link[i] >= WH_HELD) continue;
    const wh_combination *combination = &space->combinations.at[-2 - space->link[i]];
    for (int k = combination->first; k < combination->first + combination->count; k++)
      reduced[space->terms.at[k].unknown] += space->terms.at[k].weight * work[i];
  }
}

void wh_space_pick(const wh_space *space, const double *coefficients, double *unknowns) {
  for (int i = 0; i < space->unknown_count; i++) unknowns[i] = coefficients[space->coefficient_of[i]];
}

wh_vec3 wh_map_coefficient(const wh_space *space, int cell, int function) {
  bool has = function < own_functions(space->complex, cell, space->map_degree[cell]);
  return has ? space->map[space->first_map[cell] + function] : wh_v3(0, 0, 0);
}

/* Where the map differs, the solution moves along with it by its gradient, so that a linear field stays one.
 */
static void follow_map(const wh_space *from, const double *coefficients, const wh_space *to, int cell,
                       double *moved) {
  const wh_complex *complex = from->complex;
  int element = wh_host_element(complex, cell);
  wh_vec3 center =
      wh_cell_point_in(complex, cell, wh_reference_center(complex->cells.at[cell].shape), element);
  wh_rule point = {1, &center};
  wh_integral integral;
  wh_local local;
  wh_integral_open(&integral, from, complex->elements.at[element].cell, &point);
  wh_integral_gather(&integral, coefficients, local);
  wh_kinematics motion = wh_kinematics_at(&integral, 0, local, false);
  wh_integral_close(&integral);
  for (int i = 0; i < to->first_function[cell + 1] - to->first_function[cell]; i++) {
    wh_vec3 shift = wh_map_coefficient(to, cell, i);
    if (i < from->first_function[cell + 1] - from->first_function[cell])
      shift = wh_sub(shift, wh_map_coefficient(from, cell, i));
    for (int c = 0; c < complex->components; c++)
      *moved++ += wh_dot(motion.of[complex->component[c]].slope, shift);
  }
}

void wh_space_transfer(const wh_space *from, const double *coefficients, const wh_space *to, double *moved) {
  const wh_complex *complex = from->complex;
  size_t width = (size_t)complex->components;
  memset(moved, 0, to->coefficient_count * sizeof *moved);
  for (int cell = 0; cell < complex->cells.count; cell++) {
    int had = from->first_function[cell + 1] - from->first_function[cell],
        has = to->first_function[cell + 1] - to->first_function[cell];
    double *own = moved + (size_t)to->first_function[cell] * width;
    memcpy(own, coefficients + (size_t)from->first_function[cell] * width,
           (size_t)wh_imin(had, has) * width * sizeof *own);
    if (has && to->map_degree[cell] != from->map_degree[cell]) follow_map(from, coefficients, to, cell, own);
  }
}
