/* Parts triangles where the model's own faces touch, or cross within its tolerance, by moving a node off
 * them. */
#ifndef WH_MESH_SURFACE_NUDGE_H
#define WH_MESH_SURFACE_NUDGE_H

#include "mesh/surface/facets.h"

/* Moves corners of the pair, to at most `reach` from the model, so that fewer triangles cross. Says whether
 * the two are then apart. The faces around a node that moved become unchecked. */
bool wh_nudge_apart(wh_wireframe *wires, wh_skin *skin, const wh_facet *pair[2], double reach);

#endif
