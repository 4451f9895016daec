/* A problem solved on one mesh at given degrees, with no adaptivity: for tests of the discretisation. */
#ifndef WH_TESTS_RIG_H
#define WH_TESTS_RIG_H

#include "fem/assemble.h"
#include "fem/field.h"
#include "kernel/kernel.h"
#include "mesh/generate.h"
#include "mesh/options.h"
#include "model/make.h"
#include "tap.h"

#define YOUNG 210e3
#define POISSON 0.3

typedef struct {
  wh_problem *problem;
  wh_mesh *mesh;
  wh_complex *complex;
  wh_space *space;
  double *coefficients;
} rig;

static inline void must(wh_status status) {
  if (status == WH_OK) return;
  printf("Bail out! %s\n", wh_message());
  exit(1);
}

/* On the entities of `type` whose boxes lie in `box`; everywhere for WH_ENTITY_TYPES. The problem owns it. */
static inline wh_attribute *rig_add(rig *test, wh_attr_kind kind, wh_entity_type type, wh_box box) {
  const wh_topology *topology = test->problem->topology;
  wh_ints on = {0};
  for (int i = 0; type != WH_ENTITY_TYPES && i < topology->all[type].count; i++) {
    wh_box own = wh_entity_box(topology, topology->all[type].at[i]);
    if (wh_box_distance2(box, own.low) + wh_box_distance2(box, own.high) < 1e-6)
      WH_PUSH(on, topology->all[type].at[i]);
  }
  CHECK(on.count || type == WH_ENTITY_TYPES);
  wh_attribute *attribute = wh_attribute_new(kind);
  wh_problem_add(test->problem, attribute, &on);
  wh_release(attribute);
  WH_FREE(on);
  return attribute;
}

static inline wh_box anywhere(void) { return wh_box_padded(wh_box_of(wh_v3(0, 0, 0), wh_v3(0, 0, 0)), 1e9); }
static inline wh_box plane_at(int axis, double place) {
  wh_box box = anywhere();
  box.low.at[axis] = box.high.at[axis] = place;
  return box;
}

/* Takes over the body, and gives it a steel. */
static inline rig rig_of(wh_body *body) {
  wh_model *model;
  must(wh_model_from_body(body, NULL, &model));
  rig test = {wh_problem_new("test", wh_model_topology(model))};
  wh_release(model);
  wh_release(body);
  wh_attribute *steel = rig_add(&test, WH_ATTR_MATERIAL, WH_ENTITY_TYPES, anywhere());
  wh_attribute_set_number(steel, WH_KEY_E, YOUNG);
  wh_attribute_set_number(steel, WH_KEY_NU, POISSON);
  wh_attribute_set_number(steel, WH_KEY_CONDUCTIVITY, 50);
  return test;
}

static inline wh_attribute *rig_section(rig *test, wh_section_type type, double thickness) {
  wh_attribute *section = rig_add(test, WH_ATTR_SECTION, WH_ENTITY_TYPES, anywhere());
  wh_attribute_set_number(section, WH_KEY_TYPE, type);
  wh_attribute_set_number(section, WH_KEY_THICKNESS, thickness);
  return section;
}

static inline void rig_mesh(rig *test, wh_mesh_options options, wh_analysis analysis) {
  if (!test->mesh) must(wh_mesh_generate(test->problem, &options, &test->mesh));
  must(wh_complex_new(test->problem, test->mesh, analysis, &test->complex));
}

/* Elements take the degrees from `degree` to `degree + spread` in turn. */
static inline wh_solution rig_solve(rig *test, int degree, int spread) {
  int *degrees = WH_NEW(int, test->complex->elements.count);
  for (int i = 0; i < test->complex->elements.count; i++) degrees[i] = degree + i % (spread + 1);
  wh_release(test->space);
  must(wh_space_new(test->complex, degrees, true, &test->space));
  CHECK(wh_space_predict(test->complex, degrees) == (size_t)test->space->unknown_count);
  wh_system system;
  wh_solver *solver;
  must(wh_assemble(test->space, &system));
  must(wh_solver_new(
      system.stiffness,
      &(wh_solver_options){WH_SOLVER_DIRECT, system.null_count, system.null_vectors, system.null_weights},
      &solver));
  double *unknowns = WH_NEW(double, test->space->unknown_count);
  must(wh_solver_solve(solver, 1, system.load, unknowns, 1e-10));
  test->coefficients = wh_realloc(test->coefficients, test->space->coefficient_count, sizeof(double));
  wh_space_expand(test->space, unknowns, true, test->coefficients);
  wh_solver_free(solver);
  wh_system_free(&system);
  free(unknowns);
  free(degrees);
  return (wh_solution){test->space, test->coefficients, true};
}

static inline double rig_field(wh_solution solution, wh_field field, wh_vec3 at, wh_sheet_side side) {
  const wh_complex *complex = solution.space->complex;
  double least = INFINITY, value = NAN;
  for (int element = 0; element < complex->elements.count; element++) {
    int cell = complex->elements.at[element].cell;
    wh_vec3 reference;
    if (wh_box_distance2(wh_map_box(solution.space, cell), at) > 1e-2) continue;
    double miss = wh_map_invert(solution.space, cell, at, &reference) +
                  wh_reference_excess(complex->cells.at[cell].shape, reference);
    if (miss < least) value = wh_field_at(solution, field, element, reference, side);
    least = wh_min(least, miss);
  }
  return value;
}

static inline double rig_energy(wh_solution solution) {
  int count = solution.space->complex->elements.count;
  double *energies = WH_NEW(double, count), sum = 0;
  must(wh_element_energies(solution, false, energies));
  for (int i = 0; i < count; i++) sum += energies[i];
  free(energies);
  return sum;
}

static inline void rig_free(rig *test) {
  wh_release(test->problem);
  wh_release(test->mesh);
  wh_release(test->complex);
  wh_release(test->space);
  free(test->coefficients);
}

#endif
