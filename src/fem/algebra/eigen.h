/* The lowest eigenpairs of K x = lambda M x, by Knyazev's locally optimal block preconditioned conjugate
 * gradients (LOBPCG). A block finds repeated values, and starts from the modes of a coarser space. */
#ifndef WH_FEM_ALGEBRA_EIGEN_H
#define WH_FEM_ALGEBRA_EIGEN_H

#include "fem/algebra/linear.h"

typedef struct {
  int wanted;
  double tolerance; /* relative, of each eigenvalue; the vectors' error in the energy norm is its root */
  int start_count;  /* any number of start vectors; best, all that the last step gave */
  const double *start;
} wh_eigen_options;

typedef struct {
  /* The wanted pairs, then a few higher and less exact ones, which show the gap and start the next step.
   * Fewer than wanted only if the space has no more modes with mass. */
  int count;
  double *values;  /* ascending, each at or above the exact one of the matrices */
  double *errors;  /* estimated, relative */
  double *vectors; /* x'Mx = 1 */
  int iterations;
} wh_eigenpairs;

/* K is the solver's. Its null vectors are left out, whatever their weights: the modes are M-orthogonal to
 * them. `mass` has the pattern of K, and may be singular. */
wh_status wh_lowest_eigenpairs(wh_solver *solver, const wh_matrix *mass, const wh_eigen_options *options,
                               wh_eigenpairs *pairs);
void wh_eigenpairs_free(wh_eigenpairs *pairs);

#endif
