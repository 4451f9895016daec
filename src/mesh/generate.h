/* The mesher's driver: from a problem to a classified mesh of all its entities. */
#ifndef WH_MESH_GENERATE_H
#define WH_MESH_GENERATE_H

#include "mesh/mesh.h"
#include "mesh/options.h"

/* Meshes vertices, edges, faces and regions, and proves every element valid, or fails with the entity and the
 * place. The caller releases the mesh. */
wh_status wh_mesh_generate(const wh_problem *problem, const wh_mesh_options *options, wh_mesh **mesh);

#endif
