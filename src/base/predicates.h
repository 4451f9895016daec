/* Geometric predicates whose signs are exact.
 *
 * Each evaluates its determinant in floating point, and again in exact arithmetic on sums of doubles when
 * rounding could have changed the sign (the filter and the expansions of Shewchuk's method). The magnitude is
 * only approximate. Coordinates must be finite, and their fifth powers must neither overflow nor underflow.
 */
#ifndef WH_BASE_PREDICATES_H
#define WH_BASE_PREDICATES_H

#include "base/vector.h"

/* Twice the area of a, b, c: positive if they run anticlockwise. */
double wh_orient2d(wh_uv a, wh_uv b, wh_uv c);
/* Positive if d is inside the circle through the anticlockwise a, b, c. */
double wh_incircle(wh_uv a, wh_uv b, wh_uv c, wh_uv d);
/* Six times the volume of a, b, c, d: positive if a, b, c run anticlockwise as seen from d. That is the sign
 * of a valid tetrahedron in Gmsh's order. */
double wh_orient3d(wh_vec3 a, wh_vec3 b, wh_vec3 c, wh_vec3 d);
/* Positive if e is inside the sphere through a, b, c, d, whose wh_orient3d is positive. */
double wh_insphere(wh_vec3 a, wh_vec3 b, wh_vec3 c, wh_vec3 d, wh_vec3 e);

#endif
