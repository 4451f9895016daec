#include "fem/adapt/difference.h"

#include "base/parallel.h"
#include "fem/element/quadrature.h"

enum { MOST_SOLUTIONS = 4 };

typedef WH_ARRAY(wh_flux) samples;

typedef struct {
  wh_solution solutions[MOST_SOLUTIONS];
  int count;
  double *results, *volumes;
  samples *scratch; /* for each thread */
} comparison;

/* All solutions' stresses in one element, one solution after another. */
typedef struct {
  const wh_flux *at;
  int points, components;
} sampled;

int wh_stress_rule_degree(const wh_space *space, int element) {
  const wh_complex *complex = space->complex;
  wh_basis basis = wh_cell_basis(complex, complex->elements.at[element].cell, space->degree);
  bool is_tetrahedron = basis.shape == WH_TET;
  return 2 * wh_basis_degree(&basis) - (is_tetrahedron ? 2 : 0);
}

static sampled sample(const comparison *work, int element, int thread) {
  const wh_space *space = work->solutions[0].space;
  int degree = wh_stress_rule_degree(space, element);
  sampled found = {.points =
                       wh_rule_of((wh_shape)wh_element_cell(space->complex, element)->shape, degree)->count};
  samples *scratch = &work->scratch[thread];
  WH_RESERVE(*scratch, (long)found.points * work->count);
  for (int i = 0; i < work->count; i++)
    found.components =
        wh_sample_flux(work->solutions[i], element, degree, scratch->at + (size_t)i * found.points);
  found.at = scratch->at;
  return found;
}

/* The bilinear form of the differences between solution a and the next, and solution b and the next. */
static double product(sampled all, int a, int b) {
  double sum = 0;
  for (int point = 0; point < all.points; point++) {
    const wh_flux *u = &all.at[a * all.points + point], *v = &all.at[b * all.points + point];
    double dot = 0;
    for (int k = 0; k < all.components; k++)
      dot += (u->flux[k] - u[all.points].flux[k]) * (v->flux[k] - v[all.points].flux[k]);
    sum += all.at[point].weight * dot;
  }
  return sum;
}

static wh_status measure_element(void *context, int element, int thread) {
  const comparison *work = context;
  sampled all = sample(work, element, thread);
  int elements = work->solutions[0].space->complex->elements.count;
  for (int i = 0; i + 1 < work->count; i++)
    work->results[(size_t)i * elements + element] = product(all, i, i) / 2;
  if (!work->volumes) return WH_OK;
  work->volumes[element] = 0;
  for (int point = 0; point < all.points; point++) work->volumes[element] += all.at[point].weight;
  return WH_OK;
}

static wh_status multiply_element(void *context, int element, int thread) {
  const comparison *work = context;
  work->results[element] = product(sample(work, element, thread), 0, 2);
  return WH_OK;
}

static wh_status compare(comparison *work, wh_task *task) {
  work->scratch = WH_NEW(samples, wh_thread_count());
  wh_status status = wh_parallel_for(work->solutions[0].space->complex->elements.count, task, work);
  for (int i = 0; i < wh_thread_count(); i++) WH_FREE(work->scratch[i]);
  free(work->scratch);
  return status;
}

wh_status wh_measure_changes(const wh_solution *solutions, int count, double *changes, double *volumes) {
  comparison work = {.count = count};
  work.results = changes;
  work.volumes = volumes;
  memcpy(work.solutions, solutions, (size_t)count * sizeof *solutions);
  return compare(&work, measure_element);
}

wh_status wh_multiply_changes(const wh_solution first[2], const wh_solution second[2], double *products) {
  comparison work = {{first[0], first[1], second[0], second[1]}, 4};
  work.results = products;
  return compare(&work, multiply_element);
}
