/* Fills a swept region with prisms and hexahedra, by carrying its source face's mesh along its walls. */
#ifndef WH_MESH_SURFACE_SWEEP_H
#define WH_MESH_SURFACE_SWEEP_H

#include "mesh/mesh.h"
#include "mesh/surface/layout.h"

/* The source and the walls are in the mesh. The target gets a copy of the source, unless it has a mesh, which
 * must then have the same pattern. */
wh_status wh_sweep_region(wh_mesh *mesh, const wh_sweep *sweep);

#endif
