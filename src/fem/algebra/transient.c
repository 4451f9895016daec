/* With R = (C + g K)^-1, a mode of eigenvalue lambda is one of S = R C with s = 1 / (1 + g lambda). So
 * u(T) = exp(-T lambda) / s  R C u(0)  +  (1 - exp(-T lambda)) / (lambda s)  R f,  read as functions of S. */
#include "fem/algebra/transient.h"

enum { NODES = 128, MOST_TERMS = 40, LEAST_TERMS = 8 };
/* With g = T / (this x terms), each term gains about this factor in accuracy. */
static const double SHIFT_RATIO = 0.7, GAIN_PER_TERM = 2.3;
/* The solves are this much more exact than the series, since their errors add up over the terms. */
static const double SOLVE_MARGIN = 1e-2;

enum { FROM_HEAT, FROM_LOAD, SOURCES };
enum { STATE, RATE, OUTPUTS };

typedef struct {
  int terms;
  double shift;
  double coefficients[OUTPUTS][SOURCES][NODES];
} series;

static void expand(series *sum, double duration) {
  for (int node = 0; node < NODES; node++) {
    double angle = WH_PI * (node + 0.5) / NODES, s = (1 + cos(angle)) / 2;
    double lambda = (1 / s - 1) / sum->shift, decay = exp(-duration * lambda) / s;
    const double values[OUTPUTS][SOURCES] = {{decay, -expm1(-duration * lambda) / (lambda * s)},
                                             {-lambda * decay, decay}};
    for (int k = 0; k < NODES; k++)
      for (int output = 0; output < OUTPUTS; output++)
        for (int source = 0; source < SOURCES; source++)
          sum->coefficients[output][source][k] +=
              values[output][source] * cos(k * angle) * (k ? 2.0 : 1.0) / NODES;
  }
}

typedef struct {
  const wh_transient *problem;
  series sum;
  wh_solver *solver;
  size_t unknowns, size; /* `size` numbers hold a vector for each source of each problem */
  double *previous, *present, *next, *loads;
} recurrence;

static void add_term(const recurrence *run, int k, int output, double *sums) {
  size_t each = run->size / SOURCES;
  for (int source = 0; source < SOURCES && sums; source++)
    for (size_t i = 0; i < each; i++)
      sums[i] += run->sum.coefficients[output][source][k] * run->present[source * each + i];
}

/* T(k+1) = 2 (2 S - 1) T(k) - T(k-1) */
static wh_status next_term(recurrence *run, int k, double tolerance) {
  int vectors = SOURCES * run->problem->count;
  wh_status status = wh_matrix_multiply(run->problem->capacity, vectors, run->present, run->loads);
  memset(run->next, 0, run->size * sizeof(double));
  if (!status) status = wh_solver_solve(run->solver, vectors, run->loads, run->next, tolerance);
  for (size_t i = 0; i < run->size; i++)
    run->previous[i] = (k ? 2 : 1) * (2 * run->next[i] - run->present[i]) - run->previous[i];
  WH_SWAP(run->previous, run->present);
  return status;
}

/* No Chebyshev polynomial exceeds 1 on the spectrum, so each term left out is at most its coefficient times
 * the first vector, which is now the present one. */
static wh_status bound_errors(const recurrence *run, double tolerance, double *errors) {
  int count = run->problem->count;
  wh_status status = wh_matrix_multiply(run->problem->conduction, SOURCES * count, run->present, run->next);
  memset(errors, 0, (size_t)count * sizeof *errors);
  for (int vector = 0; vector < SOURCES * count; vector++) {
    double energy = 0, share = 0;
    for (size_t i = vector * run->unknowns; i < (vector + 1) * run->unknowns; i++)
      energy += run->present[i] * run->next[i];
    for (int k = 0; k < NODES; k++)
      share += fabs(run->sum.coefficients[STATE][vector / count][k]) *
               (k < run->sum.terms ? (k + 1) * tolerance : 1);
    errors[vector % count] += share * sqrt(fabs(energy));
  }
  return status;
}

static wh_status sum_series(recurrence *run, double *states, double *rates, double *errors) {
  const wh_transient *problem = run->problem;
  size_t bytes = run->size / SOURCES * sizeof(double);
  double tolerance = SOLVE_MARGIN * pow(GAIN_PER_TERM, -run->sum.terms);
  if (problem->initial_heat) memcpy(run->loads, problem->initial_heat, bytes);
  if (problem->loads) memcpy(run->loads + run->size / SOURCES, problem->loads, bytes);
  memset(states, 0, bytes);
  if (rates) memset(rates, 0, bytes);
  wh_status status =
      wh_solver_solve(run->solver, SOURCES * problem->count, run->loads, run->present, tolerance);
  if (!status) status = bound_errors(run, tolerance, errors);
  for (int k = 0; k < run->sum.terms && !status; k++) {
    add_term(run, k, STATE, states);
    add_term(run, k, RATE, rates);
    if (k + 1 < run->sum.terms) status = next_term(run, k, tolerance);
  }
  return status;
}

wh_status wh_transient_solve(const wh_transient *problem, double *states, double *rates, double *errors) {
  recurrence run = {.problem = problem};
  run.unknowns = (size_t)wh_pattern_unknowns(wh_matrix_pattern(problem->capacity));
  run.size = run.unknowns * SOURCES * problem->count;
  run.sum.terms =
      (int)wh_clamp(ceil(-log(problem->tolerance) / log(GAIN_PER_TERM)) + 3, LEAST_TERMS, MOST_TERMS);
  run.sum.shift = problem->duration / (SHIFT_RATIO * run.sum.terms);
  expand(&run.sum, problem->duration);
  wh_matrix *shifted;
  wh_status status = wh_matrix_sum(problem->capacity, run.sum.shift, problem->conduction, &shifted);
  if (status) return status;
  wh_solver_options options = {.expected_solves = 4 * run.sum.terms, .deadline = problem->deadline};
  status = wh_solver_new(shifted, &options, &run.solver);
  wh_release(shifted);
  if (status) return status;
  double *vectors = WH_NEW(double, 4 * run.size);
  run.previous = vectors;
  run.present = vectors + run.size;
  run.next = vectors + 2 * run.size;
  run.loads = vectors + 3 * run.size;
  status = sum_series(&run, states, rates, errors);
  free(vectors);
  wh_solver_free(run.solver);
  return status;
}
