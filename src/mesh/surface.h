/* Meshes a model's vertices, edges and faces.
 *
 * The result has a node for each vertex, lines for each edge and elements for each face. Its straight-sided
 * triangles do not cross one another where they bound a region. At order 2 each side that is not straight has
 * a middle on its edge or face, and each element's Jacobian is positive by its Bernstein bound. The mesh does
 * not depend on the number of threads. */
#ifndef WH_MESH_SURFACE_H
#define WH_MESH_SURFACE_H

#include "mesh/mesh.h"
#include "mesh/size.h"

/* The caller owns the mesh, whose topology is the problem's. To try again where a region could not be filled
 * or curved, call wh_sizes_tighten there and then this again. */
wh_status wh_mesh_surfaces(const wh_problem *problem, const wh_mesh_options *options, const wh_sizes *sizes,
                           wh_mesh **mesh);

#endif
