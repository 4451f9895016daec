/* What an engineer asks about entities, and choosing them by it. */
#ifndef WH_MODEL_FILTER_H
#define WH_MODEL_FILTER_H

#include "model/model.h"

/* As wh_entity_form, but without the slivers that were collapsed into a face. */
const wh_form *wh_entity_apparent_form(const wh_topology *topology, int id);
/* The name of that form, or "composite"; for what has no form, that of its type. */
const char *wh_entity_kind(const wh_topology *topology, int id);
/* Of a circle, cylinder or sphere, or a torus's minor one; else 0. */
double wh_entity_radius(const wh_topology *topology, int id);
/* The unit normal of an edge that bounds one face: in that face, and out of it. Zero for any other edge. */
wh_vec3 wh_edge_outward(const wh_topology *topology, int edge, const wh_site *site);

/* The distance to the boundary of a model: the outer faces of its solids, the free edges of its sheets, and
 * its wires and lone vertices themselves. */
double wh_topology_boundary_distance(const wh_topology *topology, wh_vec3 point);
/* Against regions, sheets and wires alike. */
wh_side wh_topology_classify(const wh_topology *topology, wh_vec3 point, double tolerance);

typedef struct {
  bool given;
  double low, high;
} wh_range;

/* A zeroed one keeps everything. */
typedef struct {
  wh_range plane[3]; /* of each coordinate */
  wh_range radius, length, area;
  const char *kind, *name;
  wh_vec3 normal;
} wh_filter;

/* Keeps the ids that pass, in their order. */
void wh_filter_entities(const wh_state *state, const wh_filter *filter, wh_ints *ids);
/* The one closest to a point, or 0; of those as close within the tolerance, the lowest. */
int wh_closest_entity(const wh_topology *topology, const wh_ints *ids, wh_vec3 point);

#endif
