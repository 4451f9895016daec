/* How a web meets its face: how long a side counts, and how good a triangle is. */
#ifndef WH_MESH_SURFACE_GAUGE_H
#define WH_MESH_SURFACE_GAUGE_H

#include "mesh/surface/landing.h"

/* A side is too long above this gauge, and too short below its inverse. */
#define WH_LONG_SIDE 1.41

/* A side's length over the size. It is larger where the side bends or sags more than it may. */
double wh_gauge_side(const wh_web *web, const wh_knot *a, const wh_knot *b);
/* The mean ratio, lowered where the triangle leans away from the surface or its curved rim sides distort it.
 * Negative if it is turned over. `twins` are those that its sides would have. */
double wh_gauge_triangle(const wh_web *web, const wh_knot *a, const wh_knot *b, const wh_knot *c,
                         const int twins[3]);
/* The share of a rim side's bulge by which its element is judged. Where that is to be quartered on a plane,
 * the smoothing that follows takes up much of it, unless the side meets another on the rim. */
static inline double wh_judged_share(const wh_web *web, bool meets_rim) {
  return web->flat && web->scale > 1 && !meets_rim ? 0.4 : 1;
}
/* The least cosine between a triangle's normal and those of its corners. */
double wh_gauge_tilt(const wh_knot *a, const wh_knot *b, const wh_knot *c);

/* A free knot on the face near a point, with limits like those of two knots beside it. */
wh_knot wh_web_knot_near(const wh_web *web, wh_vec3 point, const wh_knot *near, const wh_knot *other);
/* Where the middle of a side would be if the surface bent evenly between the normals at its ends. */
wh_vec3 wh_expected_middle(const wh_knot *a, const wh_knot *b);
/* A knot of the given kind with the limits that hold at its place; the caller sets its site and normals. */
wh_knot wh_web_knot_at(const wh_web *web, wh_vec3 at, wh_knot_kind kind, int node);
double wh_web_size_at(const wh_web *web, wh_vec3 at);
/* On a rough face, renews the normals of the knots that were touched since a time. */
void wh_web_renew_normals(wh_web *web, int since);

#endif
