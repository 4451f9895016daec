/* Gathers the wireframe and the faces' webs into one classified mesh. */
#ifndef WH_MESH_SURFACE_ASSEMBLE_H
#define WH_MESH_SURFACE_ASSEMBLE_H

#include "mesh/surface/web.h"

/* A mesh of the wireframe's nodes, in their order, and its lines. */
wh_mesh *wh_mesh_of_wireframe(const wh_wireframe *wires);
/* Adds a curved web's elements, and gives each of its knots a node. */
void wh_mesh_add_web(wh_mesh *mesh, wh_web *web);

#endif
