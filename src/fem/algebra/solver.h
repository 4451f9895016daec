/* The insides of a solver, for the iterations that are built on it. */
#ifndef WH_FEM_ALGEBRA_SOLVER_H
#define WH_FEM_ALGEBRA_SOLVER_H

#include "fem/algebra/linear.h"
#include "fem/algebra/multigrid.h"

struct wh_solver {
  wh_matrix *matrix;
  wh_solver_method method;
  double deadline;
  wh_bundle null_vectors, null_weights; /* N and W, with N'W = I */
  wh_ints pins;                         /* rows whose springs hold N in the factor, ascending */
  wh_multigrid cycle;
  wh_cholesky better; /* the plan of the next larger factor, once it has been asked for */
  double spent;       /* the modelled cost of the iterations with this cycle */
  int iterations;
  double error;
};

static inline bool wh_solver_is_exact(const wh_solver *solver) { return !solver->cycle.matrix; }

/* Counts one iteration on `lanes` vectors, of which about `remaining` more are needed, and factors more of
 * the matrix if that is now the cheaper way. Then `changed` is set, and the iteration must start afresh. */
wh_status wh_solver_reconsider(wh_solver *solver, int lanes, double remaining, bool *changed);

#endif
