/* The true geometry under a mesh's edges and boundary elements: what element maps of any order interpolate.
 *
 * A point is taken from the quadratic geometry and projected onto the model, so it varies smoothly, passes
 * through the corners and middles, and is the same from every element that shares the edge. Any thread may
 * call these. */
#ifndef WH_MESH_CONFORM_H
#define WH_MESH_CONFORM_H

#include "mesh/mesh.h"

/* The point at `t` in [0, 1] from node `a` to node `b`: on the model where the edge's middle is classified on
 * a model edge or face, else on the edge's parabola or chord. */
wh_site wh_mesh_edge_site(const wh_mesh *mesh, int a, int b, double t);

/* The point of a line (u in [0, 1]), a triangle (corners at (0, 0), (1, 0), (0, 1)) or a quadrilateral (the
 * unit square) on its model entity. On the element's sides it agrees with wh_mesh_edge_site. */
wh_site wh_mesh_element_site(const wh_mesh *mesh, wh_element element, wh_uv at);

/* Whether every chord of a model edge or face lies on its line or plane. True for a region. */
bool wh_entity_is_flat(const wh_topology *topology, int entity);
/* Where a new node belongs that is meant for `point`, at `t` along the edge from `a` to `b`, which lies in
 * `entity`. A gap between the ends and the entity, such as a tolerance or a collapse leaves, is spread along
 * the edge; an end's own departure is not. */
wh_node wh_mesh_land(const wh_mesh *mesh, int entity, int a, int b, double t, wh_vec3 point);

/* Whether any edge of an element has a middle. */
bool wh_mesh_is_curved(const wh_mesh *mesh, wh_element element);
/* The corners and then the middles of an element, in Gmsh's order; returns how many. */
enum { WH_MOST_QUADRATIC_NODES = 20 };
int wh_mesh_quadratic_nodes(const wh_mesh *mesh, wh_element element, wh_vec3 *places);

#endif
