/* Proof that a curved simplex is valid: bounds on its Jacobian determinant over the whole element, from the
 * determinant's Bernstein coefficients, sharpened by subdivision. */
#ifndef WH_MESH_JACOBIAN_H
#define WH_MESH_JACOBIAN_H

#include "base/vector.h"

/* The determinant is nowhere below `low` or above `high`. The reference simplex has unit legs. */
typedef struct {
  double low, high;
} wh_jacobian;

/* Least over greatest: 1 for a straight element, and positive only for a valid one. */
static inline double wh_jacobian_ratio(wh_jacobian bounds) {
  double greatest = wh_max(fabs(bounds.low), fabs(bounds.high));
  return greatest > 0 ? bounds.low / greatest : 0;
}

/* The tables for triangles or tetrahedra (`dimension` 2 or 3) of one order. A shared object, which any thread
 * may use. */
typedef struct wh_bernstein wh_bernstein;
enum { WH_HIGHEST_MAP_ORDER = 10 };
wh_bernstein *wh_bernstein_new(int dimension, int order);

/* The evenly spaced points that fix a map of that order. `weights` gets dimension + 1 barycentric
 * coordinates.
 */
int wh_bernstein_points(const wh_bernstein *tables);
void wh_bernstein_point(const wh_bernstein *tables, int index, double *weights);

/* Bounds for the polynomial map that takes those points to `places`. A triangle's determinant is its area
 * element along the unit `normal`. Subdivides until each bound is within `slack` times the greatest
 * determinant of a value that is taken, and the sign of `low` is settled; or until a limit on work, when the
 * bounds still hold. */
wh_jacobian wh_simplex_jacobian(const wh_bernstein *tables, const wh_vec3 *places, wh_vec3 normal,
                                double slack);

/* The same for a ten-node tetrahedron and a six-node triangle in Gmsh's order, without tables. */
wh_jacobian wh_tet10_jacobian(const wh_vec3 places[10], double slack);
wh_jacobian wh_tri6_jacobian(const wh_vec3 places[6], wh_vec3 normal, double slack);
/* The Bernstein coefficients of those determinants. A tetrahedron's have six times its volume as their mean.
 */
enum { WH_TET10_COEFFICIENTS = 20, WH_TRI6_COEFFICIENTS = 6 };
void wh_tet10_coefficients(const wh_vec3 places[10], double coefficients[WH_TET10_COEFFICIENTS]);
void wh_tri6_coefficients(const wh_vec3 places[6], wh_vec3 normal, double coefficients[WH_TRI6_COEFFICIENTS]);
/* The unit normal at the centre. */
wh_vec3 wh_tri6_normal(const wh_vec3 places[6]);

#endif
