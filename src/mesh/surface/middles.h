/* The last resort for curved triangles that no refinement mends, such as those in the cusp between two edges
 * that are tangent. */
#ifndef WH_MESH_SURFACE_MIDDLES_H
#define WH_MESH_SURFACE_MIDDLES_H

#include "mesh/mesh.h"

/* Slides their middles along the model, and failing that draws them towards their chords, until every
 * triangle that has an area is valid. */
void wh_ease_middles(wh_mesh *mesh);

#endif
