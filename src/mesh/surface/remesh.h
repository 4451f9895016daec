/* Brings a web to its sizes and to the wireframe's nodes, by split, collapse, flip and smooth. */
#ifndef WH_MESH_SURFACE_REMESH_H
#define WH_MESH_SURFACE_REMESH_H

#include "mesh/surface/web.h"

/* Only what was touched since the last call is worked on. Afterwards the rim consists of the wireframe's
 * lines, if `*sound` is true. Fails on an interrupt, or above the limit on elements. */
wh_status wh_web_remesh(wh_web *web, bool *sound);
/* Splits the inner side between two knots, and keeps the sides around from sagging as much again. */
void wh_web_press(wh_web *web, int a, int b);
double wh_web_worst(const wh_web *web);

#endif
