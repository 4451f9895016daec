/* Lengths, areas, volumes and centres of entities, from the integrals of their pieces. */
#include "model/cache.h"

/* A measure, and the integral of position over it. */
typedef struct {
  double size;
  wh_vec3 moment;
} weight;

static double segment_length(const wh_topology *topology, int segment) {
  return wh_segment_length(&topology->brep.segments.at[segment], topology->cache->segment_shapes[segment]);
}

/* The divergence theorem, about a point nearby: y_k n_k / 3 gives the volume, and y_k^2 n_k / 2 its moment.
 */
static void add_enclosed(const wh_topology *topology, wh_use face, wh_vec3 about, weight *sum) {
  const wh_uses *pieces = &topology->entities.at[face.id].pieces;
  for (int p = 0; p < pieces->count; p++) {
    wh_patch_view view = wh_view_patch(topology, pieces->at[p].id);
    const wh_moments *of = wh_patch_moments(&view);
    wh_vec3 shift = wh_sub(wh_box_center(view.shape->box), about);
    double sign = face.reversed == pieces->at[p].reversed ? 1 : -1;
    for (int k = 0; k < 3; k++) {
      double by = shift.at[k];
      sum->size += sign * (of->flux.at[k] + by * of->normal.at[k]) / 3;
      sum->moment.at[k] +=
          sign * (of->flux2.at[k] + 2 * by * of->flux.at[k] + by * by * of->normal.at[k]) / 2;
    }
  }
}

static weight weigh_region(const wh_topology *topology, int id) {
  const wh_uses *shells = &topology->entities.at[id].down;
  wh_vec3 about = wh_box_center(wh_entity_box(topology, id));
  weight sum = {0};
  for (int s = 0; s < shells->count; s++) {
    const wh_uses *faces = &topology->entities.at[shells->at[s].id].down;
    for (int f = 0; f < faces->count; f++) add_enclosed(topology, faces->at[f], about, &sum);
  }
  sum.moment = wh_step(sum.moment, about, sum.size);
  return sum;
}

static weight weigh_piece(const wh_topology *topology, wh_entity_type type, int piece, bool with_moment) {
  if (type == WH_FACE) {
    wh_patch_view view = wh_view_patch(topology, piece);
    const wh_moments *of = wh_patch_moments(&view);
    return (weight){of->area, wh_step(of->first, wh_box_center(view.shape->box), of->area)};
  }
  weight found = {segment_length(topology, piece)};
  if (with_moment)
    found.moment =
        wh_segment_moment(&topology->brep.segments.at[piece], topology->cache->segment_shapes[piece]);
  return found;
}

static weight weigh(const wh_topology *topology, int id, bool with_moment) {
  const wh_entity *entity = &topology->entities.at[id];
  weight sum = {0};
  if (entity->type == WH_VERTEX) return sum;
  if (entity->type == WH_REGION) return weigh_region(topology, id);
  const wh_uses *parts = entity->type > WH_REGION ? &entity->down : &entity->pieces;
  for (int i = 0; i < parts->count; i++) {
    weight part = entity->type > WH_REGION
                      ? weigh(topology, parts->at[i].id, with_moment)
                      : weigh_piece(topology, entity->type, parts->at[i].id, with_moment);
    sum = (weight){sum.size + part.size, wh_add(sum.moment, part.moment)};
  }
  return sum;
}

double wh_entity_measure(const wh_topology *topology, int id) { return weigh(topology, id, false).size; }

wh_vec3 wh_entity_center(const wh_topology *topology, int id) {
  weight sum = weigh(topology, id, true);
  return sum.size > 0 ? wh_scale(sum.moment, 1 / sum.size) : wh_box_center(wh_entity_box(topology, id));
}

wh_site wh_edge_at(const wh_topology *topology, int edge, double fraction, wh_vec3 *tangent) {
  const wh_uses *pieces = &topology->entities.at[edge].pieces;
  double rest = wh_clamp(fraction, 0, 1) * wh_entity_measure(topology, edge);
  const wh_use *use = pieces->at;
  for (; use < &WH_LAST(*pieces) && rest > segment_length(topology, use->id); use++)
    rest -= segment_length(topology, use->id);
  if (use->reversed) rest = segment_length(topology, use->id) - rest;
  const wh_segment *segment = &topology->brep.segments.at[use->id];
  double t = wh_segment_parameter(segment, topology->cache->segment_shapes[use->id], rest);
  wh_vec3 derivatives[2], at = wh_curve_at(segment->curve, t, tangent ? derivatives : NULL);
  if (tangent) *tangent = wh_scale(wh_unit(derivatives[0]), use->reversed ? -1 : 1);
  return (wh_site){at, {t, 0}, {1, use->id}};
}

wh_site wh_face_inner_site(const wh_topology *topology, int face) {
  const wh_uses *pieces = &topology->entities.at[face].pieces;
  int largest = pieces->at[0].id;
  for (int p = 1; p < pieces->count; p++)
    if (weigh_piece(topology, WH_FACE, pieces->at[p].id, false).size >
        weigh_piece(topology, WH_FACE, largest, false).size)
      largest = pieces->at[p].id;
  wh_patch_view view = wh_view_patch(topology, largest);
  return wh_patch_inner_site(&view);
}
