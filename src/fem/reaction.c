/* Reactions, from the residual of the equilibrium equations, so that they balance the loads exactly.
 *
 * Where two supported entities share a cell, each gets what its own tractions there come to, and the two
 * share the small rest in the directions that both hold. */
#include "fem/element/dense.h"
#include "fem/load/load.h"
#include "fem/space/conditions.h"
#include "fem/space/forms.h"

typedef double directions[WH_MAX_COMPONENTS * WH_MAX_COMPONENTS];

typedef struct {
  wh_solution solution;
  const wh_complex *complex;
  double *residual;
  wh_reaction *of_entity;
  int *cell_of;     /* each function's */
  wh_map estimated; /* a function and an entity -> where its components are in `estimates` */
  wh_reals estimates;
} tally;

static void credit(const tally *sums, int entity, int function, const double *work, double sign) {
  const wh_complex *complex = sums->complex;
  int cell = sums->cell_of[function];
  wh_vec3 parts[2] = {0};
  for (int c = 0; c < complex->components; c++) {
    int k = (int)complex->component[c] % WH_TEMPERATURE;
    parts[k / 3].at[k % 3] = sign * work[c];
  }
  wh_reaction *reaction = &sums->of_entity[entity];
  if (!complex->cells.at[cell].dimension) {
    reaction->force = wh_add(reaction->force, parts[0]);
    reaction->moment = wh_add(reaction->moment, parts[1]);
  }
  wh_vec3 arm =
      wh_map_coefficient(sums->solution.space, cell, function - sums->solution.space->first_function[cell]);
  if (!wh_analysis_is_thermal(complex->analysis))
    reaction->moment = wh_add(reaction->moment, wh_cross(arm, parts[0]));
}

static void list_holders(const wh_complex *complex, int cell, wh_ints *entities) {
  entities->count = 0;
  for (int k = 0; k < wh_lists_count(&complex->held_by, cell); k++)
    wh_ints_add(entities, complex->conditions.at[wh_lists_of(&complex->held_by, cell)[k]].entity);
}

/* The force per measure that the solution's stress puts on a side of an element. */
static void find_traction(const tally *sums, int cell, wh_vec3 reference, int element, wh_jet *traction) {
  const wh_complex *complex = sums->complex;
  wh_vec3 inside = wh_cell_point_in(complex, cell, reference, element),
          normal = wh_outward_normal(sums->solution.space, cell, reference, element);
  wh_rule point = {1, &inside};
  wh_integral host;
  wh_local local;
  wh_integral_open_element(&host, sums->solution.space, element, &point);
  wh_integral_gather(&host, sums->solution.coefficients, local);
  wh_kinematics motion = wh_kinematics_at(&host, 0, local, sums->solution.loaded);
  double rows[WH_MAX_STRAINS], unit_rows[WH_MAX_STRAINS],
      breadth = wh_medium_breadth(host.medium, host.stations->mapped.at);
  int count = wh_form_rows_at(&host, 0, WH_STIFFNESS, &motion, rows);
  for (int c = 0; c < complex->components; c++) {
    wh_kinematics unit = {0};
    unit.of[complex->component[c]].slope = normal;
    wh_form_rows_at(&host, 0, WH_STIFFNESS, &unit, unit_rows);
    for (int row = 0; row < count; row++) traction[c].value += breadth * rows[row] * unit_rows[row];
  }
  wh_integral_close(&host);
}

static double *estimate_of(tally *sums, int function, int entity) {
  int place = wh_map_intern(&sums->estimated, (int[]){function, entity}, sums->estimates.count);
  if (place == sums->estimates.count) WH_RESIZE(sums->estimates, place + WH_MAX_COMPONENTS);
  return sums->estimates.at + place;
}

static void estimate_cell(tally *sums, int cell) {
  const wh_complex *complex = sums->complex;
  const wh_space *space = sums->solution.space;
  int width = complex->components, dimension = complex->cells.at[cell].dimension;
  wh_integral side;
  wh_local local;
  wh_integral_open(&side, space, cell,
                   wh_rule_of(dimension ? complex->cells.at[cell].shape : WH_LINE,
                              dimension ? space->degree[cell] + 2 : 1));
  wh_integral_gather(&side, NULL, local);
  for (int point = 0; point < side.rule->count; point++) {
    wh_jet traction[WH_MAX_COMPONENTS] = {0};
    for (int i = 0; i < wh_lists_count(&complex->around, cell); i++) {
      int element = wh_lists_of(&complex->around, cell)[i];
      if (wh_element_cell(complex, element)->dimension == dimension + 1)
        find_traction(sums, cell, side.rule->points[point], element, traction);
    }
    for (int c = 0; c < width; c++) traction[c].value *= side.stations[point].weight;
    wh_table_spread(&side.table, point, traction, width, local);
  }
  for (int i = 0; i < side.table.count; i++) {
    double *estimate = estimate_of(sums, side.functions[i], complex->cells.at[cell].entity);
    for (int c = 0; c < width; c++) estimate[c] += local[i * width + c];
  }
  wh_integral_close(&side);
}

static void estimate_shared(tally *sums) {
  const wh_complex *complex = sums->complex;
  wh_ints holders = {0};
  for (int cell = 0; cell < complex->cells.count; cell++) {
    int entity = complex->cells.at[cell].entity;
    if (!entity || !sums->of_entity[entity].entity || complex->cells.at[cell].dimension == 3) continue;
    bool shared = false;
    for (int corner = 0; !shared && corner < wh_cell_corner_count(complex, cell); corner++) {
      list_holders(complex, wh_cell_parts(complex, cell)[corner], &holders);
      shared = holders.count > 1;
    }
    if (shared) estimate_cell(sums, cell);
  }
  WH_FREE(holders);
}

static void transform(int size, const double *matrix, double *vector) {
  double given[WH_MAX_COMPONENTS];
  memcpy(given, vector, (size_t)size * sizeof *given);
  for (int i = 0; i < size; i++) {
    vector[i] = 0;
    for (int j = 0; j < size; j++) vector[i] += matrix[i * size + j] * given[j];
  }
}

/* Gives each holder its estimate, within its own directions, and then its share of the rest. */
static void share_function(tally *sums, int function, const wh_ints *holders) {
  const wh_complex *complex = sums->complex;
  int cell = sums->cell_of[function], size = complex->components;
  double rest[WH_MAX_COMPONENTS], own[WH_MAX_COMPONENTS];
  directions held, inverse;
  memcpy(rest, sums->residual + (size_t)function * (size_t)size, (size_t)size * sizeof *rest);
  for (int i = 0; i < holders->count; i++) {
    wh_held_directions(complex, cell, holders->at[i], wh_cell_center(complex, cell), held);
    memcpy(inverse, held, sizeof held);
    wh_dense_pseudo_inverse(size, inverse, WH_SAME_DIRECTION);
    memcpy(own, estimate_of(sums, function, holders->at[i]), sizeof own);
    transform(size, inverse, own);
    transform(size, held, own);
    credit(sums, holders->at[i], function, own, 1);
    for (int c = 0; c < size; c++) rest[c] -= own[c];
  }
  double multipliers[WH_MAX_COMPONENTS];
  memcpy(multipliers, rest, sizeof rest);
  wh_held_directions(complex, cell, 0, wh_cell_center(complex, cell), inverse);
  wh_dense_pseudo_inverse(size, inverse, WH_SAME_DIRECTION);
  transform(size, inverse, multipliers);
  for (int i = 0; i < holders->count; i++) {
    wh_held_directions(complex, cell, holders->at[i], wh_cell_center(complex, cell), held);
    memcpy(own, multipliers, sizeof own);
    transform(size, held, own);
    credit(sums, holders->at[i], function, own, 1);
    for (int c = 0; c < size; c++) rest[c] -= own[c];
  }
  /* What a direction that turns has left. */
  for (int i = 0; i < holders->count; i++) credit(sums, holders->at[i], function, rest, 1.0 / holders->count);
}

static void credit_supports(tally *sums) {
  const wh_space *space = sums->solution.space;
  wh_ints holders = {0};
  estimate_shared(sums);
  for (int cell = 0; cell < sums->complex->cells.count; cell++) {
    list_holders(sums->complex, cell, &holders);
    for (int function = space->first_function[cell];
         holders.count && function < space->first_function[cell + 1]; function++) {
      if (holders.count == 1)
        credit(sums, holders.at[0], function,
               sums->residual + (size_t)function * (size_t)sums->complex->components, 1);
      else
        share_function(sums, function, &holders);
    }
  }
  WH_FREE(holders);
}

static void credit_springs(const tally *sums) {
  const wh_space *space = sums->solution.space;
  size_t width = (size_t)sums->complex->components;
  for (int i = 0; i < space->supplements.count; i++) {
    const wh_supplement *supplement = &space->supplements.at[i];
    if (!supplement->entity) continue;
    double *work = WH_NEW(double, (size_t)supplement->count *width);
    wh_supplement_work(space, supplement, sums->solution.coefficients, work);
    for (int j = 0; j < supplement->count; j++)
      credit(sums, supplement->entity, supplement->functions[j], work + (size_t)j * width, -1);
    free(work);
  }
  for (int entity = 0; space->ambient_heat && entity < sums->complex->mesh->topology->entities.count;
       entity++)
    sums->of_entity[entity].force.x += space->ambient_heat[entity];
}

static wh_status find_residual(const tally *sums) {
  const wh_space *space = sums->solution.space;
  wh_status status = wh_stiffness_work(space, sums->solution.coefficients, sums->residual);
  for (size_t i = 0; sums->solution.loaded && i < space->coefficient_count; i++)
    sums->residual[i] -= space->loads[i];
  for (int i = 0; status == WH_OK && i < sums->complex->ties.count; i++) {
    const wh_tie *tie = &sums->complex->ties.at[i];
    status = wh_spread_over_tie(space, tie,
                                sums->residual + (size_t)space->first_function[tie->vertex] *
                                                     (size_t)sums->complex->components,
                                sums->residual);
  }
  return status;
}

wh_status wh_find_reactions(wh_solution solution, wh_reactions *reactions) {
  const wh_space *space = solution.space;
  const wh_complex *complex = space->complex;
  int entities = complex->mesh->topology->entities.count;
  tally sums = {solution,
                complex,
                WH_NEW(double, space->coefficient_count),
                WH_NEW(wh_reaction, entities),
                WH_NEW(int, space->first_function[complex->cells.count]),
                {.width = 2}};
  for (int cell = 0; cell < complex->cells.count; cell++)
    for (int function = space->first_function[cell]; function < space->first_function[cell + 1]; function++)
      sums.cell_of[function] = cell;
  for (int i = 0; i < complex->conditions.count; i++)
    if (complex->conditions.at[i].attribute)
      sums.of_entity[complex->conditions.at[i].entity].entity = complex->conditions.at[i].entity;
  wh_status status = complex->conditions.count ? find_residual(&sums) : WH_OK;
  if (status == WH_OK) {
    credit_supports(&sums);
    credit_springs(&sums);
    for (int entity = 0; entity < entities; entity++)
      if (sums.of_entity[entity].entity) WH_PUSH(*reactions, sums.of_entity[entity]);
  }
  free(sums.residual);
  free(sums.of_entity);
  free(sums.cell_of);
  wh_map_free(&sums.estimated);
  WH_FREE(sums.estimates);
  return status;
}
