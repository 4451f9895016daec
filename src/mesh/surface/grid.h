/* Mapped faces: a grid between the nodes of their sides, by transfinite interpolation and projection. */
#ifndef WH_MESH_SURFACE_GRID_H
#define WH_MESH_SURFACE_GRID_H

#include "mesh/surface/web.h"

/* Gives an empty web the knots of its face's grid, and either its triangles or `quads`. Fails where the grid
 * would fold. */
wh_status wh_web_map(wh_web *web, wh_ints *quads);

#endif
