/* Gathers the wireframe and the faces' elements into one classified mesh. */
#ifndef WH_MESH_SURFACE_ASSEMBLE_H
#define WH_MESH_SURFACE_ASSEMBLE_H

#include "mesh/surface/face.h"

/* The wireframe's nodes keep their indices. The caller owns the mesh. */
wh_mesh *wh_assemble_surfaces(const wh_wireframe *wires, wh_face_work *faces, int count);

#endif
