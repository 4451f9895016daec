/* The supernodal Cholesky factor of the rows of a matrix up to some polynomial order.
 *
 * CHOLMOD finds the structure. The arithmetic is done here, left-looking, with BLAS on our own threads: that
 * way it can be stopped, gives the same digits on any number of cores, and shares the matrix's kernels. */
#ifndef WH_FEM_ALGEBRA_CHOLESKY_H
#define WH_FEM_ALGEBRA_CHOLESKY_H

#include "fem/algebra/storage.h"

typedef struct {
  int order;
  wh_ints rows; /* of the matrix, ascending, one for each of the factor's */
  wh_layout layout;
  double flops;
  double *values; /* NULL until it is computed */
} wh_cholesky;

/* Finds the structure, and so the cost. Free the factor whatever the status. */
wh_status wh_cholesky_plan(const wh_pattern *pattern, int order, wh_cholesky *factor);
/* Each of the `pins`, rows of the matrix, gets a spring to the ground. `deadline` is a wh_now(), or 0. */
wh_status wh_cholesky_compute(wh_cholesky *factor, const wh_matrix *matrix, const wh_ints *pins,
                              double deadline);
void wh_cholesky_free(wh_cholesky *factor);

/* Fails on Ctrl-C, and with WH_LIMIT once a deadline other than 0 has passed. */
wh_status wh_check_deadline(double deadline);

#endif
