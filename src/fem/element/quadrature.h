/* Quadrature on the reference cells. All weights are positive and all points inside. */
#ifndef WH_FEM_ELEMENT_QUADRATURE_H
#define WH_FEM_ELEMENT_QUADRATURE_H

#include "mesh/mesh.h"

typedef struct {
  int count;
  wh_vec3 *points;
  double *weights; /* NULL for points that are not a quadrature rule */
  int id;          /* from 1 for the constant rules of a shape, else 0 */
} wh_rule;

enum { WH_MAX_RULE_DEGREE = 47, WH_PLAIN_IDS = 64, WH_RULE_IDS = 3 * WH_PLAIN_IDS };
/* The id for the evenly spaced points of a simplex, when they are as many as its functions. */
enum { WH_LATTICE_ID = WH_PLAIN_IDS - 1 };
/* The id for a rule's points when they are moved along axis 0 or 1, always by the same step. */
static inline int wh_shifted_rule_id(const wh_rule *rule, int axis) {
  return rule->id ? rule->id + (axis + 1) * WH_PLAIN_IDS : 0;
}

/* Exact for polynomials of that degree: in total on simplices, along each axis otherwise. A degree above the
 * greatest is taken as that. The rule is a constant, made when first asked for; any thread may ask. */
const wh_rule *wh_rule_of(wh_shape shape, int degree);

/* As many points as the inside of a shape has functions up to `degree`, placed well for interpolation:
 * Gauss-Lobatto points, and on simplices the grid of Blyth and Pozrikidis that is made from them. */
const wh_rule *wh_inner_nodes(wh_shape shape, int degree);

#endif
