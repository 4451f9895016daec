/* Where the nodes of one edge go. */
#ifndef WH_MESH_SURFACE_SPACING_H
#define WH_MESH_SURFACE_SPACING_H

#include "mesh/surface/wireframe.h"

/* Replaces `places` by the distances along the edge of its nodes, both ends included, so that the lines
 * follow the sizes and the curve. There are at least `least` lines. */
wh_status wh_space_edge(const wh_wireframe *wires, int edge, int least, wh_reals *places);
/* The same for `count` lines whose lengths grow by one factor, the last `bias` times the first. */
void wh_space_with_bias(double length, int count, double bias, wh_reals *places);
/* The same for `count` lines that are spaced as the present ones are. */
void wh_space_again(wh_reals *places, int count);

#endif
