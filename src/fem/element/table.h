/* A cell's shape functions at a set of points. Those of simplices and quadrilaterals at constant rules are
 * worked out once. */
#ifndef WH_FEM_ELEMENT_TABLE_H
#define WH_FEM_ELEMENT_TABLE_H

#include "fem/element/basis.h"
#include "fem/element/quadrature.h"

typedef struct {
  int count; /* of functions */
  int stride;
  const wh_jet *jets;
  wh_jet *owned;
  short column[WH_MAX_FUNCTIONS];
} wh_table;

/* A NULL basis is that of a vertex: one function, which is 1. */
void wh_table_open(wh_table *table, const wh_basis *basis, const wh_rule *rule);
void wh_table_close(wh_table *table);

static inline const wh_jet *wh_table_at(const wh_table *table, int point, int function) {
  return table->jets + (size_t)point * (size_t)table->stride + table->column[function];
}

/* Sums `width` coefficients for each function into as many jets. */
void wh_table_sum(const wh_table *table, int point, const double *coefficients, int width, wh_jet *sums);
/* Its transpose: adds to each of the `width` numbers of each function its product with a jet. */
void wh_table_spread(const wh_table *table, int point, const wh_jet *jets, int width, double *work);

/* The same at the first `points` points at once, with `width` jets for each. */
void wh_table_spread_all(const wh_table *table, int points, const wh_jet *jets, int width, double *work);

/* For a table at a cell's inner nodes, with `width` values at each, and `width` coefficients for each
 * function: sets the coefficients of the cell's own functions, which come last, so that the sum takes those
 * values. */
void wh_table_interpolate(const wh_table *table, int nodes, const double *values, int width,
                          double *coefficients);

/* The columns that a cell's functions have among those of the uniform `degree`; returns how many it has.
 */
int wh_basis_columns(const wh_basis *basis, int degree, short *columns);
/* A basis with one degree throughout, and corners that ascend. */
wh_basis wh_uniform_basis(wh_shape shape, int degree);

#endif
