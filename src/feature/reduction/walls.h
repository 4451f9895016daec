/* The thin walls of a solid, found by casting rays from each face through the material. */
#ifndef WH_FEATURE_REDUCTION_WALLS_H
#define WH_FEATURE_REDUCTION_WALLS_H

#include "model/topology.h"

/* Relative: thicknesses this close are the same. */
#define WH_SAME_THICKNESS 0.02

typedef WH_ARRAY(wh_site) wh_sites;

/* Faces that run on smoothly into one another, and those opposite them, all one thickness apart. */
typedef struct {
  double thickness;
  wh_ints sides[2]; /* the one of more area first */
} wh_wall;

typedef struct {
  WH_ARRAY(wh_wall) walls;
  double *thickness; /* by id: that of the wall that a face is a side of, or 0 */
} wh_walls;

wh_status wh_find_walls(const wh_topology *solid, wh_walls *found);
void wh_walls_free(wh_walls *found);

/* Replaces `sites` with some that are spread over a face; there is at least one. */
void wh_spread_sites(const wh_topology *topology, int face, wh_sites *sites);
/* The face at which a ray leaves the material, if it meets that squarely; else 0. */
int wh_face_opposite(const wh_topology *solid, wh_vec3 from, wh_vec3 direction, double *distance);

#endif
