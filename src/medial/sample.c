/* The approximate spans of a curved face. From points of the boundary a disk is grown over the surface, in
 * the plane normal to the edge, until it meets the boundary elsewhere. No parameter plane is used, so seams,
 * poles, composites and facets need no care. */
#include "base/tree.h"
#include "medial/span.h"

/* Disks per size of the face, the fewest on an edge, and chords per disk. */
enum { DENSITY = 60, FEWEST = 8, CHORDS = 8, DEEPEST_SPLIT = 6, MOST_STEPS = 400, BISECTIONS = 12 };
/* A joint that turns by less is smooth. */
static const double CORNER = 2 * WH_DEGREE;
/* Relative to its radius, a disk may cross the boundary by this much for the drift of its path. */
static const double DRIFT = 1e-4;

/* A stretch of boundary: an edge, or the fan of directions at the re-entrant vertex before an edge. */
typedef struct {
  wh_use edge;
  int entity, disks;
  double fan;    /* zero for an edge */
  bool sharp[2]; /* that end is a convex corner */
} stretch;

typedef struct {
  wh_vec3 end[2];
  int entity[3];   /* of each end, and of the inside */
  double position; /* of its middle: the number of its stretch, plus the fraction along that */
} chord;

typedef struct {
  wh_medial_disk disk;
  double along;
  int partner;
  bool ours; /* each disk is found from both its contacts, and kept from the earlier */
} sample;

typedef struct {
  const wh_topology *topology;
  int face, current;
  WH_ARRAY(stretch) stretches;
  WH_ARRAY(chord) chords;
  wh_tree *tree;
  double spacing, deviation;
  wh_medial_geometry *geometry;
} sampler;

static wh_site walk_edge(const sampler *self, wh_use edge, double along, wh_vec3 *tangent) {
  wh_site site = wh_edge_at(self->topology, edge.id, edge.reversed ? 1 - along : along, tangent);
  if (edge.reversed) *tangent = wh_scale(*tangent, -1);
  return site;
}

static double turn_between(const sampler *self, wh_use before, wh_use after) {
  wh_vec3 arriving, leaving;
  walk_edge(self, before, 1, &arriving);
  wh_site site = walk_edge(self, after, 0, &leaving);
  wh_vec3 normal = wh_face_normal(self->topology, self->face, &site);
  return atan2(wh_triple(normal, arriving, leaving), wh_dot(arriving, leaving));
}

static void add_chords(sampler *self, const stretch *edge, const int end_entities[2]) {
  int count = edge->disks * CHORDS;
  wh_vec3 tangent, from = walk_edge(self, edge->edge, 0, &tangent).at;
  for (int k = 0; k < count; k++) {
    wh_vec3 middle = walk_edge(self, edge->edge, (k + 0.5) / count, &tangent).at;
    wh_vec3 to = walk_edge(self, edge->edge, (k + 1.0) / count, &tangent).at;
    self->deviation = wh_max(self->deviation,
                             wh_distance(middle, wh_lerp(from, to, wh_closest_on_segment(middle, from, to))));
    WH_PUSH(self->chords, (chord){{from, to},
                                  {k ? edge->entity : end_entities[0],
                                   k + 1 < count ? edge->entity : end_entities[1], edge->entity},
                                  self->stretches.count + (k + 0.5) / count});
    from = to;
  }
}

static void add_loop(sampler *self, const wh_uses *edges) {
  for (int i = 0; i < edges->count; i++) {
    wh_use edge = edges->at[i];
    const wh_uses *vertices = &self->topology->entities.at[edge.id].down;
    double turns[2] = {turn_between(self, edges->at[(i + edges->count - 1) % edges->count], edge),
                       turn_between(self, edge, edges->at[(i + 1) % edges->count])};
    int ends[2];
    for (int end = 0; end < 2; end++)
      ends[end] =
          turns[end] < -CORNER && vertices->count == 2 ? vertices->at[end != edge.reversed].id : edge.id;
    if (turns[0] < -CORNER) WH_PUSH(self->stretches, (stretch){edge, ends[0], FEWEST, -turns[0]});
    int disks = wh_imax(FEWEST, (int)ceil(wh_entity_measure(self->topology, edge.id) / self->spacing));
    stretch along = {edge, edge.id, disks, 0, {turns[0] > CORNER, turns[1] > CORNER}};
    add_chords(self, &along, ends);
    WH_PUSH(self->stretches, along);
  }
}

static double distance2_to_chord(void *context, int item, wh_vec3 point) {
  const wh_vec3 *ends = ((const sampler *)context)->chords.at[item].end;
  return wh_distance2(point, wh_lerp(ends[0], ends[1], wh_closest_on_segment(point, ends[0], ends[1])));
}

/* The chord that reaches furthest into the disk about `center` through `foot`, or -1. */
static int intruder(sampler *self, wh_vec3 foot, wh_vec3 center) {
  double clear = wh_distance(foot, center) * (1 - DRIFT) - 2 * self->deviation, distance2 = clear * clear;
  return clear > 0 ? wh_tree_nearest(self->tree, center, distance2_to_chord, self, &distance2) : -1;
}

/* Grows a disk from `foot` in the plane normal to `tangent`. Returns the chord that stops it, or -1. */
static int grow(sampler *self, wh_site foot, wh_vec3 tangent, wh_vec3 *center) {
  wh_site clear = foot;
  wh_vec3 heading = {0};
  double step = self->spacing / (CHORDS * CHORDS);
  int stopper = -1;
  for (int k = 0, halvings = 0; k < MOST_STEPS && halvings < BISECTIONS; k++) {
    wh_vec3 ahead = wh_unit(wh_cross(wh_face_normal(self->topology, self->face, &clear), tangent));
    heading = wh_dot(ahead, heading) < 0 ? wh_scale(ahead, -1) : ahead;
    wh_vec3 target = wh_add(foot.at, wh_reject(wh_sub(wh_step(clear.at, heading, step), foot.at), tangent));
    wh_site next = wh_entity_project(self->topology, self->face, target, &clear);
    int found = intruder(self, foot.at, next.at);
    double radius = wh_distance(foot.at, next.at);
    bool advances = found < 0 && radius > wh_distance(foot.at, clear.at);
    if (advances) clear = next;
    if (found >= 0) stopper = found;
    halvings += halvings || !advances;
    step = halvings ? step / 2 : wh_clamp(radius / 2, step, 2 * self->spacing);
  }
  *center = clear.at;
  return stopper;
}

static sample sample_at(sampler *self, double along) {
  const stretch *from = &self->stretches.at[self->current];
  wh_vec3 tangent;
  wh_site foot = walk_edge(self, from->edge, from->fan > 0 ? 0 : along, &tangent);
  if (from->fan > 0) {
    wh_transform turn =
        wh_rotation(foot.at, wh_face_normal(self->topology, self->face, &foot), from->fan * (1 - along));
    tangent = wh_transform_vector(&turn, tangent);
  }
  sample result = {.disk.contact = {foot.at, foot.at}, .along = along};
  int stopper = grow(self, foot, tangent, &result.disk.center);
  result.disk.radius = wh_distance(foot.at, result.disk.center);
  if (result.disk.radius > self->geometry->largest.radius) self->geometry->largest = result.disk;
  if (stopper < 0) return result;
  const chord *met = &self->chords.at[stopper];
  double fraction = wh_closest_on_segment(result.disk.center, met->end[0], met->end[1]);
  result.disk.contact[0] = wh_lerp(met->end[0], met->end[1], fraction);
  result.partner = met->entity[fraction <= 0 ? 0 : fraction >= 1 ? 1 : 2];
  result.ours = self->current + along < met->position;
  return result;
}

static void add_span(sampler *self, const sample *from, const sample *to) {
  wh_spans *spans = &self->geometry->spans;
  int entity = self->stretches.at[self->current].entity, *nodes = &self->geometry->node_count;
  bool follows =
      spans->count && WH_LAST(*spans).entity[1] == entity && WH_LAST(*spans).along[1] == from->along;
  int start = follows ? WH_LAST(*spans).node[1] : (*nodes)++, end = (*nodes)++;
  WH_PUSH(*spans, (wh_span){.kind = WH_BRANCH_CURVE,
                            .end = {from->disk, to->disk},
                            .node = {start, end},
                            .entity = {from->partner, entity},
                            .curve = {from->partner, entity},
                            .site = {-1, -1},
                            .along = {from->along, to->along},
                            .length = wh_distance(from->disk.center, to->disk.center)});
}

static void connect(sampler *self, const sample *from, const sample *to, int depth) {
  double moved = wh_distance(from->disk.center, to->disk.center), reach = 2 * self->spacing;
  bool alike = from->ours == to->ours && from->partner == to->partner && moved < reach &&
               wh_distance(from->disk.contact[0], to->disk.contact[0]) < reach;
  if (alike && from->ours) add_span(self, from, to);
  if (alike || depth == DEEPEST_SPLIT || moved < self->deviation + DRIFT * from->disk.radius) return;
  sample middle = sample_at(self, (from->along + to->along) / 2);
  connect(self, from, &middle, depth + 1);
  connect(self, &middle, to, depth + 1);
}

static void follow_stretch(sampler *self) {
  const stretch *along = &self->stretches.at[self->current];
  /* No disk fits in a convex corner itself. */
  double inset = 1.0 / (along->disks * CHORDS), low = along->sharp[0] ? inset : 0,
         high = along->sharp[1] ? 1 - inset : 1;
  sample from = sample_at(self, low);
  for (int k = 1; k <= along->disks; k++) {
    sample to = sample_at(self, low + (high - low) * k / along->disks);
    connect(self, &from, &to, 0);
    from = to;
  }
}

typedef struct {
  int node;
  wh_medial_disk disk;
} loose_end;

/* Unites the ends of runs of spans that lie together. */
static void unite_ends(const sampler *self, const loose_end *ends, int count, int *nodes) {
  wh_box *boxes = WH_NEW(wh_box, count);
  for (int i = 0; i < count; i++)
    boxes[i] = wh_box_padded(wh_box_of(ends[i].disk.center, ends[i].disk.center),
                             wh_min(self->spacing / 2, ends[i].disk.radius / 4));
  wh_tree *tree = wh_tree_new(boxes, count);
  wh_ints near = {0};
  for (int i = 0; i < count; i++) {
    near.count = 0;
    wh_tree_overlaps(tree, boxes[i], &near);
    for (int k = 0; k < near.count; k++) wh_sets_unite(nodes, ends[i].node, ends[near.at[k]].node);
  }
  WH_FREE(near);
  wh_tree_free(tree);
  free(boxes);
}

/* Joins the runs into a graph, and drops those that lie within one node. */
static void link_runs(sampler *self) {
  wh_spans *spans = &self->geometry->spans;
  WH_ARRAY(loose_end) ends = {0};
  wh_ints starts = {0};
  for (int i = 0; i < spans->count; i++) {
    const wh_span *span = &spans->at[i];
    if (!i || span[-1].node[1] != span->node[0]) {
      WH_PUSH(ends, (loose_end){span->node[0], span->end[0]});
      WH_PUSH(starts, i);
    }
    if (i + 1 == spans->count || span[1].node[0] != span->node[1])
      WH_PUSH(ends, (loose_end){span->node[1], span->end[1]});
  }
  WH_PUSH(starts, spans->count);
  int *nodes = wh_sets_new(self->geometry->node_count), kept = 0;
  unite_ends(self, ends.at, ends.count, nodes);
  for (int run = 0; run + 1 < starts.count; run++) {
    wh_span *first = &spans->at[starts.at[run]], *last = &spans->at[starts.at[run + 1] - 1];
    double extent = 0;
    for (wh_span *span = first; span <= last; span++)
      extent =
          wh_max(extent, wh_distance(first->end[0].center, span->end[1].center) - span->end[1].radius / 2);
    first->node[0] = wh_sets_root(nodes, first->node[0]);
    last->node[1] = wh_sets_root(nodes, last->node[1]);
    double reach = wh_distance(first->end[0].center, first[(last - first) / 2].end[1].center);
    if (first->node[0] == last->node[1] && extent < 0 && reach < 2 * self->spacing) continue;
    while (first <= last) spans->at[kept++] = *first++;
  }
  spans->count = kept;
  free(nodes);
  WH_FREE(ends);
  WH_FREE(starts);
}

wh_status wh_medial_sample(const wh_topology *topology, int face, wh_medial_geometry *geometry) {
  sampler self = {.topology = topology,
                  .face = face,
                  .geometry = geometry,
                  .spacing = wh_box_diagonal(wh_entity_box(topology, face)) / DENSITY};
  const wh_uses *loops = &topology->entities.at[face].down;
  for (int i = 0; i < loops->count; i++) add_loop(&self, &topology->entities.at[loops->at[i].id].down);
  wh_box *boxes = WH_NEW(wh_box, self.chords.count);
  for (int i = 0; i < self.chords.count; i++)
    boxes[i] = wh_box_with(wh_box_with(wh_box_empty(), self.chords.at[i].end[0]), self.chords.at[i].end[1]);
  self.tree = wh_tree_new(boxes, self.chords.count);
  free(boxes);
  wh_status status = WH_OK;
  for (; self.current < self.stretches.count && !status; self.current++) {
    follow_stretch(&self);
    status = wh_check_interrupt();
  }
  link_runs(&self);
  geometry->outline.to_space = wh_translation(wh_v3(0, 0, 0));
  geometry->outline.deviation = self.deviation;
  geometry->tolerance = self.spacing / 4 + 3 * self.deviation;
  wh_tree_free(self.tree);
  WH_FREE(self.stretches);
  WH_FREE(self.chords);
  return status;
}
