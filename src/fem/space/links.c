/* Eliminates the supports and ties: every coefficient becomes an unknown, zero, or a combination of unknowns.
 *
 * A cell meets its conditions with its own functions, given the coefficients of its parts. Values that vary
 * are interpolated at its inner nodes. A direction that turns cannot be held everywhere, and what is left
 * between nodes would let the reaction do work; so there the misfit is made orthogonal to polynomials
 * instead. Rigid motions that the conditions allow stay exact. Conditions that disagree are met as least
 * squares. */
#include "fem/element/dense.h"
#include "fem/load/load.h"
#include "fem/space/conditions.h"
#include "fem/space/stages.h"

/* Weights below this are what rounding leaves of zero. */
#define NO_WEIGHT 1e-11
/* Prescribed values whose squares disagree by more than this share of the greatest make a jump. */
#define JUMP 1e-8

typedef struct {
  wh_space *space;
  /* The combination in the making. */
  double constant, *weights;
  bool *used;
  wh_ints unknowns;
  double greatest_square, worst_misfit;
  int worst_vertex;
} linker;

static void add_unknown(linker *links, int unknown, double weight) {
  if (!links->used[unknown]) WH_PUSH(links->unknowns, unknown);
  links->used[unknown] = true;
  links->weights[unknown] += weight;
}

static void add_coefficient(linker *links, size_t coefficient, double weight) {
  const wh_space *space = links->space;
  int link = space->link[coefficient];
  if (link == WH_HELD || weight == 0) return;
  if (link >= 0) {
    add_unknown(links, link, weight);
    return;
  }
  const wh_combination *combination = &space->combinations.at[-2 - link];
  links->constant += weight * combination->constant;
  for (int i = combination->first; i < combination->first + combination->count; i++)
    add_unknown(links, space->terms.at[i].unknown, weight * space->terms.at[i].weight);
}

static void finish_combination(linker *links, size_t coefficient, double least_weight) {
  wh_space *space = links->space;
  wh_combination combination = {space->terms.count, 0, links->constant};
  for (int i = 0; i < links->unknowns.count; i++) {
    int unknown = links->unknowns.at[i];
    if (fabs(links->weights[unknown]) > least_weight)
      WH_PUSH(space->terms, (wh_term){unknown, links->weights[unknown]});
    links->weights[unknown] = 0;
    links->used[unknown] = false;
  }
  combination.count = space->terms.count - combination.first;
  links->unknowns.count = 0;
  links->constant = 0;
  if (!combination.count && combination.constant == 0) return;
  space->link[coefficient] = -2 - space->combinations.count;
  WH_PUSH(space->combinations, combination);
}

/* The normal equations of a cell's conditions at a point: matrix u = side. */
typedef struct {
  double matrix[WH_MAX_COMPONENTS][WH_MAX_COMPONENTS], side[WH_MAX_COMPONENTS], square;
} demands;

static wh_status find_demands(const wh_complex *complex, int cell, wh_vec3 at, demands *found) {
  *found = (demands){0};
  for (int k = 0; k < wh_lists_count(&complex->held_by, cell); k++) {
    const wh_condition *condition = &complex->conditions.at[wh_lists_of(&complex->held_by, cell)[k]];
    wh_vec3 given = {{0}};
    if (condition->key != WH_KEYS && complex->analysis != WH_ANALYSIS_MODAL) {
      wh_status status = wh_attribute_at(condition->attribute, condition->key, at, wh_v3(0, 0, 0), &given);
      if (status != WH_OK) return status;
    }
    double value = given.x * (condition->first == WH_RX ? WH_DEGREE : 1), direction[WH_MAX_COMPONENTS];
    wh_condition_direction(complex, condition, cell, at, direction);
    for (int i = 0; i < complex->components; i++) {
      found->side[i] += direction[i] * value;
      found->square += direction[i] * direction[i] * value * value;
      for (int j = 0; j < complex->components; j++) found->matrix[i][j] += direction[i] * direction[j];
    }
  }
  return WH_OK;
}

/* One cell's equations: a row for each held component of each of its own functions. */
typedef struct {
  wh_integral points;
  int own; /* functions, which come after those of the parts */
  bool turns;
  int held[WH_MAX_COMPONENTS], held_count;
  int rows, columns; /* a column for each of the cell's coefficients, and one for the constant */
  double *matrix, *sides;
} equations;

/* Adds what is wanted at a point to the rows of one function. */
static void add_to_rows(const equations *system, int function, int point, double weight,
                        const demands *wanted) {
  const wh_table *table = &system->points.table;
  int width = system->points.space->complex->components;
  for (int h = 0; h < system->held_count; h++) {
    double *sides = system->sides + (size_t)(function * system->held_count + h) * (size_t)system->columns;
    for (int i = 0; i < table->count; i++) {
      double value = weight * wh_table_at(table, point, i)->value;
      for (int c = 0; c < width; c++) *sides++ -= value * wanted->matrix[system->held[h]][c];
    }
    *sides += weight * wanted->side[system->held[h]];
  }
}

/* A cell's own functions are its first one times polynomials, and those are the weights. */
static void add_point(const equations *system, int point, const demands *wanted) {
  if (!system->turns) {
    add_to_rows(system, point, point, 1, wanted);
    return;
  }
  const wh_table *table = &system->points.table;
  int lower = table->count - system->own;
  double weight = system->points.stations[point].weight / wh_table_at(table, point, lower)->value;
  for (int i = 0; i < system->own; i++)
    add_to_rows(system, i, point, weight * wh_table_at(table, point, lower + i)->value, wanted);
}

/* The column of the coefficient that a row is solved for. */
static int held_column(const equations *system, int row) {
  int function = system->points.table.count - system->own + row / system->held_count;
  return function * system->points.space->complex->components + system->held[row % system->held_count];
}

static void move_held_to_matrix(const equations *system) {
  for (int row = 0; row < system->rows; row++)
    for (int k = 0; k < system->rows; k++) {
      double *side = system->sides + (size_t)row * (size_t)system->columns + held_column(system, k);
      system->matrix[row * system->rows + k] = -*side;
      *side = 0;
    }
}

static size_t column_coefficient(const equations *system, int column) {
  int width = system->points.space->complex->components;
  return (size_t)system->points.functions[column / width] * (size_t)width + (size_t)(column % width);
}

/* Whether the equations only say that the held coefficients are zero, as at most supports. */
static bool is_trivial(const wh_space *space, const equations *system) {
  for (int row = 0; row < system->rows; row++) {
    const double *sides = system->sides + (size_t)row * (size_t)system->columns;
    if (sides[system->columns - 1] != 0) return false;
    for (int j = 0; j < system->columns - 1; j++)
      if (sides[j] != 0 && space->link[column_coefficient(system, j)] != WH_HELD) return false;
  }
  return true;
}

static void link_solutions(linker *links, const equations *system) {
  for (int row = 0; row < system->rows; row++) {
    const double *sides = system->sides + (size_t)row * (size_t)system->columns;
    links->constant = sides[system->columns - 1];
    for (int j = 0; j < system->columns - 1; j++)
      add_coefficient(links, column_coefficient(system, j), sides[j]);
    finish_combination(links, column_coefficient(system, held_column(system, row)), NO_WEIGHT);
  }
}

static void note_misfit(linker *links, const equations *system, const demands *wanted) {
  double misfit = wanted->square;
  for (int h = 0; h < system->held_count; h++)
    misfit -= wanted->side[system->held[h]] * system->sides[(h + 1) * system->columns - 1];
  if (misfit <= links->worst_misfit) return;
  links->worst_misfit = misfit;
  links->worst_vertex = system->points.cell;
}

static wh_status solve_equations(linker *links, equations *system) {
  const wh_complex *complex = links->space->complex;
  int cell = system->points.cell;
  demands wanted = {0};
  for (int node = 0; node < system->points.rule->count; node++) {
    wh_status status = find_demands(complex, cell, system->points.stations[node].mapped.at, &wanted);
    if (status != WH_OK) return status;
    links->greatest_square = wh_max(links->greatest_square, wanted.square);
    add_point(system, node, &wanted);
  }
  move_held_to_matrix(system);
  if (!is_trivial(links->space, system)) {
    if (!wh_dense_solve(system->rows, system->matrix, system->columns, system->sides))
      return wh_fail(WH_FAILED,
                     "a support's direction turns too fast at " WH_POINT_FORMAT "; use a finer mesh there",
                     WH_XYZ(wh_cell_center(complex, cell)));
    link_solutions(links, system);
  }
  if (!complex->cells.at[cell].dimension) note_misfit(links, system, &wanted);
  return WH_OK;
}

static bool turns_on(const wh_complex *complex, int cell) {
  for (int k = 0; complex->cells.at[cell].dimension && k < wh_lists_count(&complex->held_by, cell); k++)
    if (complex->conditions.at[wh_lists_of(&complex->held_by, cell)[k]].aim != WH_AIM_FIXED) return true;
  return false;
}

static wh_status link_supported(linker *links, int cell) {
  const wh_complex *complex = links->space->complex;
  const wh_rule *nodes = wh_cell_nodes(links->space, cell);
  equations system;
  system.held_count = 0;
  for (int c = 0; c < complex->components; c++)
    if ((complex->present[cell] & ~complex->unknown[cell]) >> c & 1) system.held[system.held_count++] = c;
  if (!nodes->count || !system.held_count) return WH_OK;
  system.own = nodes->count;
  system.turns = turns_on(complex, cell);
  wh_integral_open(
      &system.points, links->space, cell,
      system.turns ? wh_rule_of(complex->cells.at[cell].shape, 2 * links->space->degree[cell] + 2) : nodes);
  system.rows = nodes->count * system.held_count;
  system.columns = system.points.table.count * complex->components + 1;
  system.matrix = WH_NEW(double, system.rows *system.rows);
  system.sides = WH_NEW(double, system.rows *system.columns);
  wh_status status = solve_equations(links, &system);
  free(system.matrix);
  free(system.sides);
  wh_integral_close(&system.points);
  return status;
}

static wh_status link_tie(linker *links, const wh_tie *tie) {
  wh_space *space = links->space;
  int width = space->complex->components;
  double *work = WH_NEW(double, space->coefficient_count);
  wh_status status = WH_OK;
  for (int c = 0; status == WH_OK && c < width; c++) {
    double unit[WH_MAX_COMPONENTS] = {0};
    unit[c] = 1;
    memset(work, 0, space->coefficient_count * sizeof *work);
    status = wh_spread_over_tie(space, tie, unit, work);
    for (size_t i = 0; status == WH_OK && i < space->coefficient_count; i++)
      add_coefficient(links, i, work[i]);
    finish_combination(links, (size_t)space->first_function[tie->vertex] * (size_t)width + (size_t)c, 0);
  }
  free(work);
  return status;
}

static void link_inside_spring(linker *links, const wh_medium *spring, int vertex) {
  const wh_space *space = links->space;
  const wh_complex *complex = space->complex;
  const wh_use *ends = complex->mesh->topology->entities.at[spring->entity].down.at;
  int first = wh_lists_of(&complex->on_entity, ends[0].id)[0],
      last = wh_lists_of(&complex->on_entity, ends[1].id)[0];
  double along = wh_closest_on_segment(wh_cell_center(complex, vertex), wh_cell_center(complex, first),
                                       wh_cell_center(complex, last));
  size_t width = (size_t)complex->components;
  for (size_t c = WH_UX; c <= WH_UZ; c++) {
    add_coefficient(links, (size_t)space->first_function[first] * width + c, 1 - along);
    add_coefficient(links, (size_t)space->first_function[last] * width + c, along);
    finish_combination(links, (size_t)space->first_function[vertex] * width + c, 0);
  }
}

static void number_unknowns(wh_space *space) {
  const wh_complex *complex = space->complex;
  space->link = WH_NEW(int, space->coefficient_count);
  space->coefficient_of = WH_NEW(int, space->coefficient_count);
  space->first_unknown = WH_NEW(int, complex->cells.count + 1);
  for (int cell = 0, coefficient = 0; cell < complex->cells.count; cell++) {
    for (int function = space->first_function[cell]; function < space->first_function[cell + 1]; function++)
      for (int c = 0; c < complex->components; c++, coefficient++) {
        bool unknown = complex->unknown[cell] >> c & 1;
        space->link[coefficient] = unknown ? space->unknown_count : WH_HELD;
        if (unknown) space->coefficient_of[space->unknown_count++] = coefficient;
      }
    space->first_unknown[cell + 1] = space->unknown_count;
  }
}

/* Cells come after their parts, and beams after what they are tied to, so one pass is enough. */
wh_status wh_link_coefficients(wh_space *space) {
  const wh_complex *complex = space->complex;
  number_unknowns(space);
  linker links = {space, 0, WH_NEW(double, space->unknown_count), WH_NEW(bool, space->unknown_count)};
  wh_status status = WH_OK;
  for (int cell = 0; status == WH_OK && cell < complex->cells.count; cell++) {
    if (wh_lists_count(&complex->held_by, cell) && !wh_spring_around(complex, cell))
      status = link_supported(&links, cell);
    for (int i = 0; status == WH_OK && i < complex->ties.count; i++)
      if (complex->ties.at[i].vertex == cell) status = link_tie(&links, &complex->ties.at[i]);
  }
  for (int cell = 0; status == WH_OK && cell < complex->cells.count; cell++)
    if (!complex->cells.at[cell].dimension && wh_spring_around(complex, cell))
      link_inside_spring(&links, wh_spring_around(complex, cell), cell);
  if (links.worst_misfit > JUMP * links.greatest_square) space->jump_vertex = links.worst_vertex;
  free(links.weights);
  free(links.used);
  WH_FREE(links.unknowns);
  return status;
}
