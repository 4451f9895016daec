/* Fills a surface mesh's regions with curved tetrahedra. */
#ifndef WH_MESH_TET_FILL_H
#define WH_MESH_TET_FILL_H

#include "mesh/mesh.h"
#include "mesh/size.h"

/* Fills each region that has no elements yet. Where the problem and the options allow, it also changes the
 * region's triangles and lines. After a failure the mesh is good only for releasing. */
wh_status wh_mesh_fill(const wh_problem *problem, const wh_mesh_options *options, const wh_sizes *sizes,
                       wh_mesh *mesh, wh_trouble *trouble);

#endif
