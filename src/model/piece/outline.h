/* Rings in a surface's parameters, cut into arcs that are monotone in u and in v, so that whether they hold a
 * point is decided on the pcurves themselves and not on a polygon. */
#ifndef WH_MODEL_PIECE_OUTLINE_H
#define WH_MODEL_PIECE_OUTLINE_H

#include "kernel/brep.h"

typedef struct {
  wh_uv end[2]; /* in the ring's direction */
  double t[2];
  const wh_pcurve *pcurve; /* NULL for the straight piece that bridges a gap between two trims */
} wh_arc;

/* It borrows the pcurves. */
typedef struct {
  WH_ARRAY(wh_arc) arcs;
  wh_uv low, high, period;
  wh_ints first, members; /* the arcs that reach into each of some equal strips of u */
} wh_outline;

wh_outline *wh_outline_new(const wh_brep *brep, const wh_surface *surface, const wh_trims *rings, int count);
void wh_outline_free(void *object);
/* Whether the rings enclose `uv`, as it is or whole periods away. It is moved there; or, if they do not, to
 * the period nearest their middle. */
bool wh_outline_holds(const wh_outline *outline, wh_uv *uv);
/* Moves `uv` by whole periods into the outline's range, or as near as it gets. */
wh_uv wh_outline_wrap(const wh_outline *outline, wh_uv uv);
/* Appends the v, in no order, at which the rings cross the line of constant `u`. */
void wh_outline_crossings(const wh_outline *outline, double u, wh_reals *crossings);
/* The enclosed area in the parameters, roughly; negative for a ring that runs clockwise. */
double wh_outline_area(const wh_outline *outline);

#endif
