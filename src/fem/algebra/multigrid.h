/* An approximate inverse of a matrix: one cycle of p-multigrid on two levels.
 *
 * The shape functions are hierarchic, so the coarse space is just the rows up to some order, and it is
 * factored. Block Gauss-Seidel over the mesh's entities runs forwards before it and backwards after it. Where
 * elements' interiors are large they are condensed first, which makes the sweeps exact for them. If the
 * coarse space has every row, the inverse is exact. */
#ifndef WH_FEM_ALGEBRA_MULTIGRID_H
#define WH_FEM_ALGEBRA_MULTIGRID_H

#include "fem/algebra/cholesky.h"

typedef struct {
  wh_cholesky coarse;
  wh_matrix *matrix; /* the one that is smoothed; NULL if the inverse is exact */
  double *inverses;
  size_t *inverse_start;
  int *coarse_rows;
} wh_multigrid;

/* Completes a cycle whose factor is planned or borrowed. Free it whatever the status. */
wh_status wh_multigrid_compute(wh_multigrid *cycle, const wh_matrix *matrix, const wh_ints *pins,
                               double deadline);
/* The memory that this takes. */
size_t wh_multigrid_bytes(const wh_cholesky *plan, const wh_pattern *pattern);
void wh_multigrid_free(wh_multigrid *cycle);

/* x = B r, with B symmetric and positive. The two bundles of `scratch` are like r. */
wh_status wh_multigrid_apply(const wh_multigrid *cycle, wh_bundle r, wh_bundle x, const wh_bundle scratch[2]);

#endif
