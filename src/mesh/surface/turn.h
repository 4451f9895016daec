/* How wide an arc one side of an element may follow on each edge and face. */
#ifndef WH_MESH_SURFACE_TURN_H
#define WH_MESH_SURFACE_TURN_H

#include "mesh/surface/wireframe.h"

/* Fills the wireframe's `turn` and `depth`. */
void wh_choose_turns(wh_wireframe *wires);

#endif
