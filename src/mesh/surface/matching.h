/* Makes the numbers and the spacing of lines agree across grids and along sweeps. */
#ifndef WH_MESH_SURFACE_MATCHING_H
#define WH_MESH_SURFACE_MATCHING_H

#include "mesh/surface/wireframe.h"

/* Changes `places` (by entity id, as wh_space_edge gives them), marks the edges concerned as matched, and
 * sets the wireframe's `steps`. Fails where prescribed divisions contradict each other. */
wh_status wh_match_edges(wh_wireframe *wires, wh_reals *places);

#endif
