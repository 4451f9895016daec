/* Duplicates and gaps: separate entities that lie on one another, exactly or nearly. Only the highest are
 * reported: not the edges of two faces that are a pair. */
#include "base/tree.h"
#include "feature/survey.h"

/* With no size given, gaps are sought up to this share of the model's diagonal. */
static const double USUAL_GAP = 1e-3;
enum { EDGE_STEPS = 6 };

typedef struct {
  wh_survey *survey;
  wh_feature_kind kind;
  double least, most; /* distance */
  bool *covered;      /* by id: it bounds one of a pair */
} pair_finder;

/* The farthest that samples of one entity are from another. */
static double farthest_from(const wh_topology *topology, int id, int other) {
  const wh_entity *entity = &topology->entities.at[id];
  wh_vec3s points = {0};
  wh_ints edges = {0};
  if (entity->type == WH_VERTEX) WH_PUSH(points, entity->at);
  if (entity->type == WH_EDGE) WH_PUSH(edges, id);
  if (entity->type == WH_FACE) {
    WH_PUSH(points, wh_face_inner_site(topology, id).at);
    wh_topology_adjacent(topology, id, WH_EDGE, &edges);
  }
  for (int i = 0; i < edges.count; i++)
    for (int k = 0; k <= EDGE_STEPS; k++)
      WH_PUSH(points, wh_edge_at(topology, edges.at[i], (double)k / EDGE_STEPS, NULL).at);
  double farthest = 0;
  for (int i = 0; i < points.count; i++)
    farthest =
        wh_max(farthest, wh_distance(points.at[i], wh_entity_closest(topology, other, points.at[i]).at));
  WH_FREE(points);
  WH_FREE(edges);
  return farthest;
}

/* A gap lies between open boundaries: the ends of wires, free edges, and the walls of solids. */
static bool is_open(pair_finder *self, int id) {
  const wh_entity *entity = wh_survey_entity(self->survey, id);
  if (entity->type == WH_FACE) return wh_survey_region(self->survey, id) > 0;
  return entity->type == WH_EDGE ? wh_survey_joint(self->survey, id)->face_count == 1 : entity->up.count == 1;
}

/* The ends of a short edge, the sides of a sliver and the faces of a thin wall are not duplicates. */
static bool bound_one_entity(const wh_topology *topology, int a, int b) {
  wh_ints first = {0}, second = {0};
  wh_entity_type above = topology->entities.at[a].type + 1;
  wh_topology_adjacent(topology, a, above, &first);
  wh_topology_adjacent(topology, b, above, &second);
  bool shared = false;
  for (int i = 0; i < first.count; i++) shared |= wh_ints_holds(&second, first.at[i]);
  WH_FREE(first);
  WH_FREE(second);
  return shared;
}

/* How far apart two entities are if they are a pair, and else -1. */
static double distance_of_pair(pair_finder *self, int a, int b) {
  const wh_topology *topology = self->survey->topology;
  wh_box first = wh_entity_box(topology, a), second = wh_entity_box(topology, b);
  if (wh_max(wh_distance(first.low, second.low), wh_distance(first.high, second.high)) > 2 * self->most)
    return -1;
  if (self->covered[b] || (self->kind == WH_GAP && !is_open(self, b)) || bound_one_entity(topology, a, b))
    return -1;
  double distance = wh_max(farthest_from(topology, a, b), farthest_from(topology, b, a));
  return distance > self->least && distance <= self->most ? distance : -1;
}

static void cover(pair_finder *self, int id) {
  self->covered[id] = true;
  wh_ints below = {0};
  for (wh_entity_type type = WH_VERTEX; type < wh_survey_entity(self->survey, id)->type;
       type++, below.count = 0) {
    wh_topology_adjacent(self->survey->topology, id, type, &below);
    for (int i = 0; i < below.count; i++) self->covered[below.at[i]] = true;
  }
  WH_FREE(below);
}

static void search_type(pair_finder *self, const wh_ints *ids) {
  wh_box *centers = WH_NEW(wh_box, ids->count);
  for (int i = 0; i < ids->count; i++)
    centers[i] =
        wh_box_with(wh_box_empty(), wh_box_center(wh_entity_box(self->survey->topology, ids->at[i])));
  wh_tree *tree = wh_tree_new(centers, ids->count);
  wh_ints near = {0};
  for (int i = 0; i < ids->count && !wh_interrupted(); i++, near.count = 0) {
    if (self->covered[ids->at[i]] || (self->kind == WH_GAP && !is_open(self, ids->at[i]))) continue;
    wh_tree_overlaps(tree, wh_box_padded(centers[i], self->most), &near);
    wh_feature group = {self->kind};
    for (int k = 0; k < near.count; k++) {
      double distance = near.at[k] > i ? distance_of_pair(self, ids->at[i], ids->at[near.at[k]]) : -1;
      if (distance >= 0) WH_PUSH(group.entities, ids->at[near.at[k]]);
      group.size = wh_max(group.size, distance);
    }
    if (!group.entities.count) continue;
    WH_PUSH(group.entities, ids->at[i]);
    for (int k = 0; k < group.entities.count; k++) cover(self, group.entities.at[k]);
    wh_survey_add(self->survey, group);
  }
  WH_FREE(near);
  wh_tree_free(tree);
  free(centers);
}

wh_status wh_find_coincident(wh_survey *survey, wh_feature_kind kind) {
  const wh_topology *topology = survey->topology;
  pair_finder self = {survey, kind, kind == WH_GAP ? topology->tolerance : -1, survey->options.size,
                      WH_NEW(bool, topology->entities.count)};
  if (isinf(self.most)) self.most = kind == WH_GAP ? USUAL_GAP * topology->diagonal : topology->tolerance;
  for (int type = WH_FACE; type >= WH_VERTEX; type--) search_type(&self, &topology->all[type]);
  free(self.covered);
  return wh_check_interrupt();
}
