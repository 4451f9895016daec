/* Quadratic elements of every shape, with nodes at the corners and on the edges in Gmsh's order: their maps,
 * their measures and the proof of their Jacobians. Reference elements have unit legs. */
#ifndef WH_MESH_QUADRATIC_H
#define WH_MESH_QUADRATIC_H

#include "mesh/jacobian.h"
#include "mesh/mesh.h"

wh_vec3 wh_quadratic_point(wh_shape shape, const wh_vec3 *places, wh_vec3 reference);
/* Length, area, or signed volume. */
double wh_quadratic_measure(wh_shape shape, const wh_vec3 *places);
/* The unit normal at the centre of a triangle or a quadrilateral. */
wh_vec3 wh_quadratic_normal(wh_shape shape, const wh_vec3 *places);

/* Tables that are made when first needed. A zeroed one is empty; one thread may use it. */
typedef struct {
  wh_bernstein *of[WH_SHAPES];
} wh_proof_tables;

void wh_proof_tables_free(wh_proof_tables *tables);
/* As wh_simplex_jacobian. A line's determinant is its speed along its chord. */
wh_jacobian wh_quadratic_jacobian(wh_proof_tables *tables, wh_shape shape, const wh_vec3 *places,
                                  wh_vec3 normal, double slack);

#endif
