/* Lends a sheet's quadrilaterals to bisection as pairs of triangles, and takes back the pairs that it leaves
 * whole.
 */
#ifndef WH_MESH_DIAGONALS_H
#define WH_MESH_DIAGONALS_H

#include "mesh/mesh.h"

/* Each quadrilateral that bounds no region becomes two triangles, (a, b, c) and (c, d, a), after the others.
 */
void wh_mesh_cut_quadrilaterals(wh_mesh *mesh);
/* Joins the pairs among the triangles from `first` to before `end` in which `generation` is 0 for both. */
void wh_mesh_join_triangles(wh_mesh *mesh, int first, int end, const int *generation);

#endif
