/* Lines up the nodes on the two hands of narrow faces, before any face is meshed.
 *
 * Where a face is narrower than the bulge of a line, a node across from the middle of that line would turn
 * its triangle over. The line is cut across from the node, which keeps thin bands coarse. */
#ifndef WH_MESH_SURFACE_NARROWS_H
#define WH_MESH_SURFACE_NARROWS_H

#include "mesh/surface/wireframe.h"

wh_status wh_align_narrows(wh_wireframe *wires);

#endif
