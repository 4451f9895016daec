/* Local refinement by longest-edge bisection, of lines, triangles and tetrahedra together with the
 * elements that bound them. The result is conforming, its new nodes lie on the model as it stands, and its
 * curved elements are valid by proof. Old nodes keep their numbers. */
#ifndef WH_MESH_REFINE_H
#define WH_MESH_REFINE_H

#include "mesh/mesh.h"

/* Where each part of a refined mesh came from. A zeroed one is empty. */
typedef struct {
  wh_ints parent[WH_SHAPES]; /* for each element, the index of the old one of that shape that it lies in */
  int old_nodes;
  wh_ints
      ends; /* node old_nodes + i halves the edge from ends[2 * i] to ends[2 * i + 1], both earlier nodes */
} wh_parentage;

void wh_parentage_free(wh_parentage *parentage);

/* Whether an element of the mesh being refined is to be bisected (again). `generation` counts the bisections
 * that lie between it and the old element `parent`. */
typedef bool wh_refine_test(void *context, const wh_mesh *mesh, wh_element element, int parent,
                            int generation);

/* Each makes a new mesh, which the caller releases; `parentage` may be NULL. The first three give it order 2.
 */

/* Bisects each marked element `times` times over: as many times as it has dimensions halves its size. */
wh_status wh_mesh_refine(const wh_mesh *mesh, const wh_element *marked, int count, int times,
                         wh_mesh **refined, wh_parentage *parentage);
/* Bisects until `test` is false for every element, of any dimension. */
wh_status wh_mesh_refine_while(const wh_mesh *mesh, wh_refine_test *test, void *context, wh_mesh **refined,
                               wh_parentage *parentage);
/* Splits exactly the edges given as pairs of old nodes, in that order, each at `fractions[i]` of the way from
 * its first node (NULL: halves). For geometric grading. */
wh_status wh_mesh_split_edges(const wh_mesh *mesh, const int *pairs, const double *fractions, int count,
                              wh_mesh **refined, wh_parentage *parentage);
/* Bisects until the elements that meet the ball have edges of about `size`. A sheet's quadrilaterals give way
 * to triangles there. */
wh_status wh_mesh_refine_ball(const wh_mesh *mesh, wh_vec3 center, double radius, double size,
                              wh_mesh **refined);

/* The barycentric coordinates of a node of the refined mesh in an old simplex that holds it, whose `count`
 * corners are given. Assumes that edges were halved. */
void wh_parentage_weights(const wh_parentage *parentage, int node, const int *corners, int count,
                          double *weights);

#endif
