/* Untangling curved triangles and tetrahedra by moving one node or middle at a time.
 *
 * The Bernstein coefficients of an element's Jacobian are linear in the place of any one of its nodes, so the
 * place that brings them closest to their mean minimises a convex function of three unknowns. */
#ifndef WH_MESH_BEND_H
#define WH_MESH_BEND_H

#include "mesh/mesh.h"

/* A line, triangle or tetrahedron; the corners that it does not have are -1. */
typedef struct {
  int corner[4];
  int entity;
} wh_simplex;

typedef WH_ARRAY(wh_simplex) wh_simplices;

/* The position of a node among four different ones, or -1. */
static inline int wh_corner_index(const int corner[4], int node) {
  return (corner[0] == node) + 2 * (corner[1] == node) + 3 * (corner[2] == node) + 4 * (corner[3] == node) -
         1;
}
static inline bool wh_has_edge(const int corner[4], int a, int b) {
  return wh_corner_index(corner, a) >= 0 && wh_corner_index(corner, b) >= 0;
}

/* What a node (`b` is -1) or an edge's middle was before a change on trial. */
typedef struct {
  int a, b;
  wh_node was; /* with entity 0 for a straight edge */
} wh_undo;

typedef WH_ARRAY(wh_undo) wh_undos;

void wh_note_middle(const wh_mesh *mesh, int a, int b, wh_undos *journal);
/* Takes back all that the journal holds, and empties it. */
void wh_undo_all(wh_mesh *mesh, wh_undos *journal);

/* Where a point may move: along `axis` (dimension 1), at right angles to it (2), or anywhere (3). */
typedef struct {
  int dimension;
  wh_vec3 axis;
} wh_freedom;

/* A convex function's gradient and Hessian at a point. */
typedef struct {
  wh_vec3 gradient, hessian[3];
} wh_quadric;

/* Adds weight * v * transpose(v) to the Hessian. */
static inline void wh_quadric_add(wh_quadric *quadric, wh_vec3 v, double weight) {
  for (int k = 0; k < 3; k++) quadric->hessian[k] = wh_step(quadric->hessian[k], v, weight * v.at[k]);
}
/* Newton's step, within the freedom. */
wh_vec3 wh_quadric_step(wh_quadric quadric, wh_freedom freedom);

/* Fills the corners and middles of a triangle or tetrahedron, and says whether any edge is curved. */
bool wh_simplex_places(const wh_mesh *mesh, const int corner[4], wh_vec3 places[10]);
/* A quick lower bound on the least over the greatest Jacobian; 1 for a straight element. */
double wh_simplex_ratio(const wh_mesh *mesh, const int corner[4]);
/* What such a ratio costs: nothing above a half, 32 at a tenth, and hundreds for an invalid element. */
double wh_curving_cost(double ratio);

/* The move that evens out the Jacobians of the elements round the middle of the edge from `a` to `b`. If `b`
 * is -1 it is that of node `a`, whose edges' middles follow by half. */
wh_vec3 wh_bend_step(const wh_mesh *mesh, const wh_simplices *around, int a, int b, wh_freedom freedom);
/* Moves the middle of an edge within `entity`, a region or a face, if that helps; says whether it did. */
bool wh_bend_edge(wh_mesh *mesh, const wh_simplices *around, int a, int b, int entity);
/* Moves the middle of a boundary edge off the model, no farther than `reach` from it and no farther than
 * brings the elements' ratios to `goal`.  */
bool wh_ease_edge(wh_mesh *mesh, const wh_simplices *around, int a, int b, double goal, double reach);

#endif
