/* The sphere through a cell's corners, in plain floating point. */
#ifndef WH_MESH_TET_SPHERE_H
#define WH_MESH_TET_SPHERE_H

#include "mesh/tet/cells.h"

/* The corners as seen from `origin`. */
static inline void wh_cell_corners(const wh_cells *cells, const wh_cell *cell, wh_vec3 origin,
                                   wh_vec3 at[4]) {
  for (int k = 0; k < 4; k++) at[k] = wh_sub(wh_cells_point(cells, cell->corner[k]), origin);
}

/* Ties, of which a lattice is full, count as outside. */
static inline bool wh_sphere_holds(const wh_cells *cells, const wh_cell *cell, wh_vec3 point) {
  wh_vec3 at[4];
  wh_cell_corners(cells, cell, point, at);
  wh_vec3 first = wh_cross(at[0], at[1]), second = wh_cross(at[2], at[3]);
  double terms[4] = {wh_norm2(at[0]) * wh_dot(at[1], second), -wh_norm2(at[1]) * wh_dot(at[0], second),
                     wh_norm2(at[2]) * wh_dot(at[3], first), -wh_norm2(at[3]) * wh_dot(at[2], first)};
  return terms[0] + terms[1] + terms[2] + terms[3] >
         1e-12 * (fabs(terms[0]) + fabs(terms[1]) + fabs(terms[2]) + fabs(terms[3]));
}

/* Of corners whose first is the origin. */
static inline wh_vec3 wh_sphere_center(const wh_vec3 at[4]) {
  wh_vec3 offset = wh_scale(wh_cross(at[1], at[2]), wh_norm2(at[3]));
  offset = wh_step(wh_step(offset, wh_cross(at[2], at[3]), wh_norm2(at[1])), wh_cross(at[3], at[1]),
                   wh_norm2(at[2]));
  return wh_scale(offset, 0.5 / wh_triple(at[1], at[2], at[3]));
}

#endif
