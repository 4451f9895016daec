/* The properties of a beam's cross-section, from Saint-Venant's problems of torsion and flexure on it.
 *
 * Coordinates are the profile's own x and y, from its centroid. Flexure is solved for a Poisson's ratio of
 * zero, so that shear centre and shear areas belong to the shape alone. */
#ifndef WH_FEM_PHYSICS_PROFILE_H
#define WH_FEM_PHYSICS_PROFILE_H

#include "model/topology.h"

/* A point of the section, with its shear stresses (z is 0) under unit loads. */
typedef struct {
  wh_vec3 at;
  wh_vec3 by_torque;   /* about the shear centre */
  wh_vec3 by_shear[2]; /* through the shear centre, along x and y */
} wh_fibre;

/* A shared object. Symmetric 2 x 2 matrices are xx, yy, xy. */
typedef struct wh_profile {
  wh_shared shared;
  double area;
  double moments[3]; /* the integrals of x x, y y and x y */
  double torsion;
  wh_vec3 shear_center;
  double shear_areas[3];
  bool round;
  /* The centroid (without shear if it is outside the material), the highest and the lowest point, and then
   * points all along the outline. */
  WH_ARRAY(wh_fibre) fibres;
} wh_profile;

/* `shape` is one connected sheet in a plane of constant z. */
wh_status wh_profile_new(const wh_topology *shape, wh_profile **profile);

#endif
