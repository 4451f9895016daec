/* C u' + K u = f with a constant load, from time 0 to `duration`, without time steps.
 *
 * u is a smooth function of (C + g K)^-1 C, whose eigenvalues lie in [0, 1]. Its Chebyshev series takes one
 * solve a term, all with one matrix, and the terms left out bound the error. K may be singular. */
#ifndef WH_FEM_ALGEBRA_TRANSIENT_H
#define WH_FEM_ALGEBRA_TRANSIENT_H

#include "fem/algebra/linear.h"

typedef struct {
  const wh_matrix *conduction, *capacity; /* K and C, of one pattern */
  double duration;
  double tolerance; /* relative, of the error in time; 1e-6 takes 20 solves */
  double deadline;  /* as in wh_solver_options */
  int count;        /* of problems, each with one vector in all of the following */
  /* C u(0), the integrals of capacity x initial temperature x shape function, so that no projection is
   * needed; and f. Either may be NULL for zero. */
  const double *initial_heat, *loads;
} wh_transient;

/* Fills `states` with u(duration) and, unless NULL, `rates` with u'(duration), so that K u = f - C u'. Each
 * of `errors` bounds the time error e of a state, as the root of e'Ke. */
wh_status wh_transient_solve(const wh_transient *problem, double *states, double *rates, double *errors);

#endif
