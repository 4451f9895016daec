#include "fem/adapt/recovery.h"

#include "base/parallel.h"
#include "fem/element/quadrature.h"
#include "fem/locate.h"

#include <lapacke.h>
#undef complex

/* Relative to the diagonal: keeps the normal equations of a flat patch solvable. */
static const double DAMPING = 1e-13;
enum { MOST_TERMS = 165 }; /* of degree 8 in space, and more than of degree 12 in a plane */

/* A polynomial for each component of the stress, in coordinates that are of order 1 on a patch. */
typedef struct {
  int medium, dimension, degree, terms;
  wh_vec3 origin, axes[3];
  double *coefficients;
} fit;

typedef WH_ARRAY(fit) fits;
typedef WH_ARRAY(wh_flux) samples;

typedef struct {
  wh_solution solution;
  fits *at_vertex;
  samples *scratch; /* for each thread */
  double *errors;
} recovery;

static int degree_of(const wh_space *space, int element) {
  return space->degree[space->complex->elements.at[element].cell];
}

static const wh_rule *sample_element(const recovery *work, int element, int thread, int *components) {
  const wh_space *space = work->solution.space;
  int degree = 2 * degree_of(space, element);
  const wh_rule *rule = wh_rule_of((wh_shape)wh_element_cell(space->complex, element)->shape, degree);
  WH_RESERVE(work->scratch[thread], rule->count);
  *components = wh_sample_flux(work->solution, element, degree, work->scratch[thread].at);
  return rule;
}

static int monomials(const fit *patch, wh_vec3 at, double *values) {
  double powers[3][WH_MAX_DEGREE + 1] = {{1}, {1}, {1}};
  for (int k = 0; k < patch->dimension; k++)
    for (int n = 1; n <= patch->degree; n++)
      powers[k][n] = powers[k][n - 1] * wh_dot(wh_sub(at, patch->origin), patch->axes[k]);
  int count = 0;
  for (int i = 0; i <= patch->degree; i++)
    for (int j = 0; j <= (patch->dimension > 1 ? patch->degree - i : 0); j++)
      for (int k = 0; k <= (patch->dimension > 2 ? patch->degree - i - j : 0); k++)
        values[count++] = powers[0][i] * powers[1][j] * powers[2][k];
  return count;
}

/* Takes its axes from the map of one of its elements, so that they lie in a shell and stretch with a layer.
 */
static fit new_fit(const wh_space *space, int vertex, int element) {
  const wh_complex *complex = space->complex;
  const wh_cell *cell = wh_element_cell(complex, element);
  wh_mapped centre =
      wh_map_at(space, complex->elements.at[element].cell, wh_reference_center((wh_shape)cell->shape));
  fit patch = {complex->elements.at[element].medium, cell->dimension, degree_of(space, element)};
  patch.origin = wh_mesh_point(complex->mesh, complex->cells.at[vertex].source);
  memcpy(patch.axes, centre.dual, sizeof patch.axes);
  double values[MOST_TERMS];
  patch.terms = monomials(&patch, patch.origin, values);
  patch.coefficients = WH_NEW(double, patch.terms *WH_MAX_FLUX);
  return patch;
}

static void solve_fit(const recovery *work, int vertex, fit *patch, int thread) {
  const wh_complex *complex = work->solution.space->complex;
  int n = patch->terms, components = 0;
  double *normal = WH_NEW(double, n *n), values[MOST_TERMS];
  for (int i = 0; i < wh_lists_count(&complex->around, vertex); i++) {
    int element = wh_lists_of(&complex->around, vertex)[i];
    if (complex->elements.at[element].medium != patch->medium) continue;
    const wh_rule *rule = sample_element(work, element, thread, &components);
    for (const wh_flux *sample = work->scratch[thread].at, *end = sample + rule->count; sample < end;
         sample++) {
      monomials(patch, sample->at, values);
      for (int a = 0; a < n; a++) {
        double weighted = sample->weight * values[a];
        for (int b = a; b < n; b++) normal[a * n + b] += weighted * values[b];
        for (int k = 0; k < components; k++) patch->coefficients[k * n + a] += weighted * sample->flux[k];
      }
    }
  }
  for (int a = 0; a < n; a++) normal[a * n + a] *= 1 + DAMPING * n;
  /* A fit that fails is zero, and so claims a large error. */
  if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', n, components, normal, n, patch->coefficients, n))
    memset(patch->coefficients, 0, (size_t)n * WH_MAX_FLUX * sizeof(double));
  free(normal);
}

static const fit *fit_of(const fits *known, int medium) {
  for (int i = 0; i < known->count; i++)
    if (known->at[i].medium == medium) return &known->at[i];
  return NULL;
}

static wh_status fit_vertex(void *context, int vertex, int thread) {
  const recovery *work = context;
  const wh_complex *complex = work->solution.space->complex;
  for (int i = 0; !complex->cells.at[vertex].dimension && i < wh_lists_count(&complex->around, vertex); i++) {
    int element = wh_lists_of(&complex->around, vertex)[i];
    if (fit_of(&work->at_vertex[vertex], complex->elements.at[element].medium)) continue;
    fit patch = new_fit(work->solution.space, vertex, element);
    solve_fit(work, vertex, &patch, thread);
    WH_PUSH(work->at_vertex[vertex], patch);
  }
  return WH_OK;
}

static wh_status compare_element(void *context, int element, int thread) {
  const recovery *work = context;
  const wh_complex *complex = work->solution.space->complex;
  wh_finite_element own = complex->elements.at[element];
  int components;
  const wh_rule *rule = sample_element(work, element, thread, &components);
  work->errors[element] = 0;
  for (int point = 0; point < rule->count; point++) {
    wh_flux *sample = &work->scratch[thread].at[point];
    double weights[8], values[MOST_TERMS];
    wh_corner_weights((wh_shape)complex->cells.at[own.cell].shape, rule->points[point], weights);
    for (int corner = 0; corner < wh_cell_corner_count(complex, own.cell); corner++) {
      const fit *patch = fit_of(&work->at_vertex[wh_cell_parts(complex, own.cell)[corner]], own.medium);
      int n = monomials(patch, sample->at, values);
      for (int k = 0; k < components; k++)
        for (int a = 0; a < n; a++)
          sample->flux[k] -= weights[corner] * values[a] * patch->coefficients[k * n + a];
    }
    for (int k = 0; k < components; k++)
      work->errors[element] += sample->weight * sample->flux[k] * sample->flux[k] / 2;
  }
  return WH_OK;
}

wh_status wh_recover_errors(wh_solution solution, double *errors) {
  const wh_complex *complex = solution.space->complex;
  recovery work = {solution, WH_NEW(fits, complex->cells.count), WH_NEW(samples, wh_thread_count())};
  work.errors = errors;
  wh_status status = wh_parallel_for(complex->cells.count, fit_vertex, &work);
  if (!status) status = wh_parallel_for(complex->elements.count, compare_element, &work);
  for (int cell = 0; cell < complex->cells.count; cell++) {
    for (int i = 0; i < work.at_vertex[cell].count; i++) free(work.at_vertex[cell].at[i].coefficients);
    WH_FREE(work.at_vertex[cell]);
  }
  for (int i = 0; i < wh_thread_count(); i++) WH_FREE(work.scratch[i]);
  free(work.at_vertex);
  free(work.scratch);
  return status;
}
