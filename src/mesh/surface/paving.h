/* Quadrilaterals from triangles of twice the size: the triangles are paired where they make a fair
 * quadrilateral, and then every element is cut from its centre to the middles of its sides. That leaves no
 * triangle. */
#ifndef WH_MESH_SURFACE_PAVING_H
#define WH_MESH_SURFACE_PAVING_H

#include "mesh/surface/web.h"

/* Replaces the web's triangles by `quads`. The wireframe has by now got a node in each of the web's lines. */
void wh_web_pave(wh_web *web, wh_ints *quads);

#endif
