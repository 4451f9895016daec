/* Quadrature on the reference cells. All weights are positive and all points inside. */
#ifndef WH_FEM_ELEMENT_QUADRATURE_H
#define WH_FEM_ELEMENT_QUADRATURE_H

#include "mesh/mesh.h"

typedef struct {
  int count;
  wh_vec3 *points;
  double *weights;
} wh_rule;

enum { WH_MAX_RULE_DEGREE = 47 };

/* Exact for polynomials of that degree: in total on simplices, along each axis otherwise. A degree above the
 * greatest is taken as that. The rule is a constant, made when first asked for; any thread may ask. */
const wh_rule *wh_rule_of(wh_shape shape, int degree);

#endif
