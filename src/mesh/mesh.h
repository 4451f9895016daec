/* The classified mesh: nodes and elements of every dimension, each on the lowest model entity that it lies
 * in.
 *
 * Every model edge has its lines and every face its triangles or quadrilaterals, also where they only bound
 * something else. Lines run along their edge, and faces' elements go anticlockwise about the face's normal.
 * Corners are in Gmsh's order. The mesh is conforming: it has no hanging nodes. */
#ifndef WH_MESH_MESH_H
#define WH_MESH_MESH_H

#include "attr/problem.h"
#include "base/map.h"

typedef enum { WH_LINE, WH_TRI, WH_QUAD, WH_TET, WH_PRISM, WH_HEX, WH_SHAPES } wh_shape;

typedef struct {
  const char *name;
  int dimension, corners, edges, faces;
  int edge[12][2]; /* in Gmsh's order of mid-edge nodes */
  int face[6][4];  /* anticlockwise from outside; a triangle's fourth is -1 */
} wh_shape_info;

extern const wh_shape_info wh_shapes[WH_SHAPES];

typedef struct {
  wh_site site; /* its place, and its parameters on a piece of its entity */
  int entity;
  float departure; /* how far it was left off the model to keep an element valid, as at a cusp */
} wh_node;

typedef WH_ARRAY(wh_node) wh_nodes;

/* The elements of one shape. */
typedef struct {
  wh_ints corners; /* wh_shapes[shape].corners nodes for each */
  wh_ints entity;  /* its count is the number of elements */
} wh_block;

typedef struct {
  wh_shape shape;
  int index;
} wh_element;

/* A shared object. Refinement makes a new one. */
typedef struct wh_mesh {
  wh_shared shared;
  wh_topology *topology;
  wh_nodes nodes; /* corners only */
  wh_block blocks[WH_SHAPES];
  int order; /* of the nodes that are written and measured */
  /* The quadratic geometry, which the mesher makes and proves valid whatever the order. An edge without a
   * middle is straight; on a curved model edge or face every edge has one. */
  wh_nodes middles;
  wh_map middle_of; /* WH_PAIR of an edge's nodes -> index in `middles` */
} wh_mesh;

/* A ball in which a finer mesh may succeed where one has failed. */
typedef struct {
  wh_vec3 center;
  double radius; /* 0 if no place is known */
} wh_trouble;

/* An empty mesh of order 1; retains the topology. */
wh_mesh *wh_mesh_new(const wh_topology *topology);
wh_mesh *wh_mesh_copy(const wh_mesh *mesh);
/* Both return the new index. */
int wh_mesh_add_node(wh_mesh *mesh, wh_site site, int entity);
int wh_mesh_add_element(wh_mesh *mesh, wh_shape shape, const int *corners, int entity);
void wh_mesh_set_middle(wh_mesh *mesh, int a, int b, wh_node middle);
/* Makes the edge straight. */
void wh_mesh_drop_middle(wh_mesh *mesh, int a, int b);
/* Frees the middles that no edge has any more. */
void wh_mesh_pack_middles(wh_mesh *mesh);
/* NULL for a straight edge. */
const wh_node *wh_mesh_find_middle(const wh_mesh *mesh, int a, int b);
/* The middle of the edge between two nodes, curved or not. */
wh_vec3 wh_mesh_middle(const wh_mesh *mesh, int a, int b);

/* The parabola through an edge's ends and middle, at `t` in [0, 1]. */
static inline wh_vec3 wh_parabola(wh_vec3 from, wh_vec3 middle, wh_vec3 to, double t) {
  return wh_step(wh_lerp(from, to, t), wh_sub(middle, wh_lerp(from, to, 0.5)), 4 * t * (1 - t));
}
static inline int wh_mesh_count(const wh_mesh *mesh, wh_shape shape) {
  return mesh->blocks[shape].entity.count;
}
static inline int *wh_mesh_corners(const wh_mesh *mesh, wh_shape shape, int index) {
  return mesh->blocks[shape].corners.at + (size_t)index * (size_t)wh_shapes[shape].corners;
}
static inline int wh_mesh_dimension_of(const wh_mesh *mesh, int entity) {
  return (int)mesh->topology->entities.at[entity].type;
}
static inline wh_vec3 wh_mesh_point(const wh_mesh *mesh, int node) { return mesh->nodes.at[node].site.at; }

#endif
