/* Solving with a set-up: iterative refinement if the factor is whole, and conjugate gradients if not. */
#include "fem/algebra/solver.h"

enum {
  MOST_LANES = 8,
  MOST_ITERATIONS = 5000,
  MOST_REFINEMENTS = 8,
  FORECAST_ITERATIONS = 6, /* the rate of fewer says little */
};
/* A relative error that refinement cannot bring below this means that the factor is mostly rounding. */
static const double HOPELESS_ERROR = 1e-3;
/* The condition number that is assumed until the iteration shows its rate. */
static const double FIRST_CONDITION = 50;
/* Relative errors below this are not to be had in double precision. */
static const double LEAST_TOLERANCE = 1e-14;

enum { LOAD, SOLUTION, RESIDUAL, CORRECTION, DIRECTION, SCRATCH, BUNDLES = SCRATCH + 2 };

typedef struct {
  wh_solver *solver;
  wh_bundle of[BUNDLES];
  double tolerance;
  double products[MOST_LANES]; /* r'Br, which is near the error's energy */
  double energies[MOST_LANES];
} iteration;

static const double MINUS_ONES[MOST_LANES] = {-1, -1, -1, -1, -1, -1, -1, -1};

static wh_status find_residual(iteration *run) {
  wh_status status = wh_matrix_apply(run->solver->matrix, run->of[SOLUTION], run->of[RESIDUAL]);
  wh_bundle_update(run->of[RESIDUAL], MINUS_ONES, NULL, run->of[LOAD]);
  return status;
}

/* Finds the correction, and gives the greatest relative error that it suggests. */
static wh_status correct(iteration *run, double *error) {
  const wh_solver *solver = run->solver;
  wh_bundle residual = run->of[RESIDUAL], correction = run->of[CORRECTION];
  wh_status status = wh_bundle_deflate(residual, solver->null_weights, solver->null_vectors);
  if (!status) status = wh_multigrid_apply(&solver->cycle, residual, correction, &run->of[SCRATCH]);
  wh_bundle_dots(residual, correction, run->products);
  wh_bundle_dots(run->of[LOAD], run->of[SOLUTION], run->energies);
  *error = 0;
  for (int v = 0; v < residual.lanes; v++) {
    double product = fabs(run->products[v]);
    if (!isfinite(product)) return wh_fail(WH_INVALID, "the loads or the stiffness are not finite");
    if (product > 0) *error = wh_max(*error, sqrt(product / wh_max(fabs(run->energies[v]), product)));
  }
  return status;
}

static int most_moved_row(wh_bundle motion) {
  size_t most = 0;
  for (size_t i = 0; i < wh_bundle_size(motion); i++)
    if (fabs(motion.at[i]) > fabs(motion.at[most])) most = i;
  return (int)(most / (size_t)motion.lanes);
}

/* The first correction solves, whatever the start; the later ones show how well. */
static wh_status refine(iteration *run) {
  wh_solver *solver = run->solver;
  double last = INFINITY;
  for (int step = 0; step < MOST_REFINEMENTS; step++) {
    wh_status status = wh_check_deadline(solver->deadline);
    if (!status) status = correct(run, &solver->error);
    if (status) return status;
    wh_bundle_update(run->of[SOLUTION], NULL, NULL, run->of[CORRECTION]);
    solver->iterations++;
    if (solver->error <= run->tolerance || solver->error > last / 2) break;
    if (step > 0) last = solver->error;
    if ((status = find_residual(run))) return status;
  }
  if (solver->error <= wh_max(HOPELESS_ERROR, run->tolerance)) return WH_OK;
  return wh_fail_singular(solver->matrix->pattern, most_moved_row(run->of[CORRECTION]));
}

/* One step along directions that are conjugate to the last, whose products are `before`. */
static wh_status advance(iteration *run, const double *before) {
  wh_bundle direction = run->of[DIRECTION], image = run->of[CORRECTION];
  double keep[MOST_LANES] = {0}, curvatures[MOST_LANES], steps[MOST_LANES] = {0};
  for (int v = 0; v < direction.lanes; v++) keep[v] = before[v] > 0 ? run->products[v] / before[v] : 0;
  wh_bundle_update(direction, keep, NULL, run->of[CORRECTION]);
  wh_status status = wh_matrix_apply(run->solver->matrix, direction, image);
  wh_bundle_dots(direction, image, curvatures);
  for (int v = 0; v < direction.lanes; v++)
    steps[v] = curvatures[v] > 0 ? run->products[v] / curvatures[v] : 0;
  wh_bundle_update(run->of[SOLUTION], NULL, steps, direction);
  for (int v = 0; v < direction.lanes; v++) steps[v] = -steps[v];
  wh_bundle_update(run->of[RESIDUAL], NULL, steps, image);
  run->solver->iterations++;
  return status;
}

/* The mean factor by which the error fell in each step of the later half of the run. */
static double recent_rate(const wh_reals *errors) {
  int last = errors->count - 1, middle = last / 2;
  return wh_min(pow(errors->at[last] / errors->at[middle], 1.0 / (last - middle)), 0.9999);
}

/* The error's energy is at most r'Br times the condition number, which the rate of convergence shows. Returns
 * with `changed` set if the solver has taken a better cycle. */
static wh_status descend(iteration *run, bool *changed) {
  wh_solver *solver = run->solver;
  wh_reals errors = {0};
  double before[MOST_LANES] = {0}, error;
  wh_status status;
  *changed = false;
  while (!(status = correct(run, &error))) {
    WH_PUSH(errors, error);
    bool known = errors.count > FORECAST_ITERATIONS;
    double rate = known ? recent_rate(&errors) : 0;
    solver->error = error * (known ? (1 + rate) / (1 - rate) : sqrt(FIRST_CONDITION));
    if (solver->error <= run->tolerance) break;
    double remaining = known ? log(run->tolerance / solver->error) / log(rate) : 0;
    status = wh_solver_reconsider(solver, run->of[LOAD].lanes, remaining, changed);
    if (!status && errors.count > MOST_ITERATIONS)
      status = wh_fail(WH_NO_MEMORY,
                       "the iteration stalls, and the factor that would help does not fit in memory");
    if (status || *changed || (status = advance(run, before))) break;
    memcpy(before, run->products, sizeof before);
  }
  WH_FREE(errors);
  return status;
}

/* Scales each start vector to have the least error, so that a bad one does no harm. */
static wh_status start(iteration *run) {
  wh_bundle solution = run->of[SOLUTION], residual = run->of[RESIDUAL];
  double work[MOST_LANES], energies[MOST_LANES], scales[MOST_LANES] = {0}, zeros[MOST_LANES] = {0};
  bool useful = false;
  wh_bundle_dots(solution, run->of[LOAD], work);
  for (int v = 0; v < solution.lanes; v++) useful |= work[v] != 0;
  wh_bundle_zero(residual);
  wh_status status = useful ? wh_matrix_apply(run->solver->matrix, solution, residual) : WH_OK;
  wh_bundle_dots(solution, residual, energies);
  for (int v = 0; v < solution.lanes; v++) scales[v] = energies[v] > 0 ? work[v] / energies[v] : 0;
  wh_bundle_update(solution, scales, zeros, residual);
  for (int v = 0; v < solution.lanes; v++) scales[v] = -scales[v];
  wh_bundle_update(residual, scales, NULL, run->of[LOAD]);
  return status;
}

static wh_status solve_together(wh_solver *solver, int count, const double *loads, double *solutions,
                                double tolerance) {
  const wh_pattern *pattern = solver->matrix->pattern;
  iteration run = {.solver = solver, .tolerance = wh_max(tolerance, LEAST_TOLERANCE)};
  wh_status status = wh_bundles_new(pattern->layout.unknowns, wh_lanes_for(count), BUNDLES, run.of);
  if (status) return status;
  wh_pattern_import(pattern, count, loads, run.of[LOAD]);
  if (!wh_solver_is_exact(solver)) wh_pattern_import(pattern, count, solutions, run.of[SOLUTION]);
  status = wh_bundle_deflate(run.of[LOAD], solver->null_weights, solver->null_vectors);
  if (!status) status = start(&run);
  for (bool again = true; again && !status;) {
    again = false;
    status = wh_solver_is_exact(solver) ? refine(&run) : descend(&run, &again);
  }
  if (!status) status = wh_bundle_deflate(run.of[SOLUTION], solver->null_vectors, solver->null_weights);
  if (!status) wh_pattern_export(pattern, run.of[SOLUTION], count, solutions);
  free(run.of[0].at);
  return status;
}

wh_status wh_solver_solve(wh_solver *solver, int count, const double *loads, double *solutions,
                          double tolerance) {
  size_t unknowns = (size_t)solver->matrix->pattern->layout.unknowns;
  wh_status status = WH_OK;
  double error = 0;
  solver->iterations = 0;
  for (int done = 0; done < count && unknowns && !status; done += MOST_LANES) {
    status = solve_together(solver, wh_imin(MOST_LANES, count - done), loads + done * unknowns,
                            solutions + done * unknowns, tolerance);
    error = wh_max(error, solver->error);
  }
  solver->error = error;
  return status;
}
