/* What one attempt at a surface mesh teaches the next. */
#ifndef WH_MESH_SURFACE_LESSONS_H
#define WH_MESH_SURFACE_LESSONS_H

#include "base/vector.h"

/* A place where the model's own faces cross or fold, within its tolerance. Following them closely would only
 * show that, so no side that is shorter than the radius is divided there. */
typedef struct {
  wh_vec3 center;
  double radius;
} wh_calm_zone;

typedef struct {
  int *least;   /* by entity id: how few lines an edge may have, or 0 */
  double *turn; /* the same: the widest arc that a face's volume allows one side, or 0 */
  WH_ARRAY(wh_calm_zone) calm;
  bool bare; /* for the coarsest mesh: plane faces get no nodes for the sake of shape */
  double
      phase; /* for the coarsest mesh: the share of their length by which holes' first nodes are moved on */
} wh_lessons;

/* The radius of the widest calm zone that comes within `reach` of a point, or 0. */
static inline double wh_calm_radius(const wh_lessons *lessons, wh_vec3 point, double reach) {
  double radius = 0;
  for (int i = 0; i < lessons->calm.count; i++) {
    const wh_calm_zone *zone = &lessons->calm.at[i];
    if (wh_distance(zone->center, point) <= zone->radius + reach) radius = wh_max(radius, zone->radius);
  }
  return radius;
}

/* Whether the side between two points is to be left whole. */
static inline bool wh_is_calm(const wh_lessons *lessons, wh_vec3 from, wh_vec3 to) {
  double length = wh_distance(from, to);
  return length < wh_calm_radius(lessons, wh_lerp(from, to, 0.5), length / 2);
}

#endif
