/* The storage that matrices and their factors share, and the passes over it.
 *
 * A panel is a run of rows of an upper triangle that have the same columns, stored dense. The panels fall
 * into parts, which do not touch one another, and a top, which separates them and comes last. Threads take a
 * part each, and keep what they add to the top apart until all are done. */
#ifndef WH_FEM_ALGEBRA_PANELS_H
#define WH_FEM_ALGEBRA_PANELS_H

#include "fem/algebra/dense.h"

typedef struct {
  int first, size; /* its rows */
  int width;       /* its columns, ascending; the first `size` are its own, so it starts with a square */
  int local;       /* how many of them come before the top; all, for a panel of the top */
  size_t columns, values; /* offsets; row k has `width` values from values + k * width */
} wh_panel;

typedef struct {
  int unknowns;
  WH_ARRAY(wh_panel) panels;
  int *columns;
  size_t entries;
  wh_ints part_start; /* the first panel of each part, and then that of the top */
  int top;            /* the first unknown of the top */
} wh_layout;

/* Given the panels' rows, widths and columns and the parts, works out the rest. */
void wh_panels_finish(wh_layout *layout);
void wh_panels_free(wh_layout *layout);
/* The position of the first of `count` ascending numbers that is at least `value`. */
int wh_first_at_least(const int *sorted, int count, int value);

/* y = A x, where the squares are stored whole. */
wh_status wh_panels_multiply(const wh_layout *layout, const double *values, wh_bundle x, wh_bundle y);
/* x = (U'U)^-1 x, where the values are the triangle U. */
wh_status wh_panels_substitute(const wh_layout *layout, const double *values, wh_bundle x);

/* Block Gauss-Seidel on A = L + D + U, where D is the panels' squares. */
typedef struct {
  const wh_layout *layout;
  const double *values;
  const double *inverses; /* of the squares, each from its `inverse_start` */
  const size_t *inverse_start;
  const int *coarse_rows; /* how many of each panel's leading rows the coarse space has */
} wh_smoother;

/* x = (D + L)^-1 r, and r becomes D x. */
wh_status wh_smooth_forward(const wh_smoother *smoother, wh_bundle r, wh_bundle x);
/* Sets the coarse rows of `residual` to -U x, which is what the forward pass leaves. */
wh_status wh_smooth_residual(const wh_smoother *smoother, wh_bundle x, wh_bundle residual);
/* r -= L e, for an e of which only the coarse rows count; then x = (D + U)^-1 r. r is spoilt. */
wh_status wh_smooth_backward(const wh_smoother *smoother, wh_bundle e, wh_bundle r, wh_bundle x);

#endif
