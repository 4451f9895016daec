/* The nodes of a mesh as files list them: corners and, at order 2, one on every edge, numbered for a narrow
 * band (reverse Cuthill-McKee). */
#ifndef WH_MESH_NUMBERING_H
#define WH_MESH_NUMBERING_H

#include "mesh/mesh.h"

/* The nodes that share an edge with node i are neighbours[start[i]] up to neighbours[start[i + 1]]. */
typedef struct {
  wh_ints start, neighbours;
} wh_graph;

wh_graph wh_mesh_graph(const wh_mesh *mesh);
void wh_graph_free(wh_graph *graph);

typedef struct {
  int order;
  wh_vec3s places;             /* by number, from 0 */
  wh_ints entity;              /* of each node: the lowest that it lies in */
  int per_element[WH_SHAPES];  /* corners, and at order 2 as many more as it has edges */
  wh_ints elements[WH_SHAPES]; /* the numbers of each element's nodes, in Gmsh's order */
  wh_ints of_node;             /* the number of each of the mesh's own nodes */
} wh_numbering;

/* `order` is 1 or 2. */
wh_numbering wh_mesh_number(const wh_mesh *mesh, int order);
void wh_numbering_free(wh_numbering *numbering);

#endif
