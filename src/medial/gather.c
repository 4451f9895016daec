/* From spans to branches: pruning what only the approximation made, and chaining the rest. */
#include "base/map.h"
#include "medial/span.h"

/* An end is pruned while the disks that go stick out of those that stay by less than this: for exact spans a
 * share of the face's size that only joints within 0.005 degrees of tangent give, else a multiple of the
 * chords' deviation. */
static const double EXACT_LOSS = 1e-9, DEVIATIONS_LOST = 3;
enum { GOLDEN_STEPS = 32 };

typedef struct {
  wh_ints spans; /* twice a span's index, plus the end of it that is here */
  double loss;
  int index; /* among the axis's nodes, plus one */
} joint;

typedef struct {
  wh_medial_axis *axis;
  const wh_span *spans;
  joint *joints;
  bool *used;
  wh_spans ordered;
} gatherer;

static void detach(joint *at, int end) {
  at->spans.at[wh_ints_find(&at->spans, end)] = WH_LAST(at->spans);
  at->spans.count--;
}

static void prune_from(gatherer *self, joint *leaf) {
  while (leaf->spans.count == 1) {
    int end = leaf->spans.at[0], outer = end % 2;
    const wh_span *span = &self->spans[end / 2];
    double loss = leaf->loss + span->length + span->end[outer].radius - span->end[!outer].radius;
    if (loss > (span->kind == WH_BRANCH_CURVE ? DEVIATIONS_LOST * self->axis->geometry->outline.deviation
                                              : EXACT_LOSS))
      return;
    self->used[end / 2] = true;
    leaf->spans.count = 0;
    leaf = &self->joints[span->node[!outer]];
    detach(leaf, end ^ 1);
    leaf->loss = wh_max(leaf->loss, loss);
  }
}

/* Whether one branch runs through the joint. */
static bool runs_through(const gatherer *self, const joint *at) {
  if (at->spans.count != 2) return false;
  const wh_span *a = &self->spans[at->spans.at[0] / 2], *b = &self->spans[at->spans.at[1] / 2];
  bool opposed = at->spans.at[0] % 2 == at->spans.at[1] % 2;
  return a->kind == b->kind && a->curve[0] == b->curve[opposed] && a->curve[1] == b->curve[!opposed];
}

static int node_at(gatherer *self, joint *at, const wh_medial_disk *disk) {
  wh_medial_axis *axis = self->axis;
  const wh_transform *to_space = &axis->geometry->outline.to_space;
  if (!at->index) {
    WH_PUSH(axis->nodes, (wh_medial_node){wh_transform_point(to_space, disk->center),
                                          disk->radius * wh_transform_scale(to_space)});
    at->index = axis->nodes.count;
  }
  return at->index - 1;
}

/* The least of `sign` times the radius over a span, which has at most one turning point. */
static double extreme_radius(const wh_medial_geometry *geometry, const wh_span *span, double sign) {
  double best = wh_min(sign * span->end[0].radius, sign * span->end[1].radius);
  if (span->site[0] < 0) return best;
  const wh_medial_site *sites = geometry->outline.sites.at;
  /* The radius turns where the contacts are opposite. */
  double opening[2], low = 0, high = 1;
  for (int end = 0; end < 2; end++) {
    const wh_medial_disk *disk = &span->end[end];
    opening[end] = wh_cross(wh_sub(disk->contact[0], disk->center), wh_sub(disk->contact[1], disk->center)).z;
  }
  if (opening[0] * opening[1] > 0 || (sites[span->site[0]].turn == 0 && sites[span->site[1]].turn == 0))
    return best;
  for (int k = 0; k < GOLDEN_STEPS; k++) {
    double first = low + 0.382 * (high - low), second = low + 0.618 * (high - low);
    double a = sign * wh_span_at(geometry, span, first).radius,
           b = sign * wh_span_at(geometry, span, second).radius;
    best = wh_min(best, wh_min(a, b));
    if (a < b)
      high = second;
    else
      low = first;
  }
  return best;
}

/* Follows one branch, from the span's end `end` at a joint. */
static void add_branch(gatherer *self, int end) {
  wh_medial_axis *axis = self->axis;
  double scale = wh_transform_scale(&axis->geometry->outline.to_space);
  wh_span span = self->spans[end / 2];
  joint *at = &self->joints[span.node[end % 2]];
  wh_medial_branch branch = {span.kind,
                             {node_at(self, at, &span.end[end % 2])},
                             {span.entity[end % 2], span.entity[!(end % 2)]},
                             .least_radius = INFINITY,
                             .first_span = self->ordered.count};
  do {
    span = self->spans[end / 2];
    self->used[end / 2] = true;
    span.reversed = end % 2;
    span.start = branch.length / scale;
    WH_PUSH(self->ordered, span);
    branch.length += span.length * scale;
    branch.least_radius = wh_min(branch.least_radius, scale * extreme_radius(axis->geometry, &span, 1));
    branch.greatest_radius =
        wh_max(branch.greatest_radius, -scale * extreme_radius(axis->geometry, &span, -1));
    at = &self->joints[span.node[!span.reversed]];
    if (!runs_through(self, at)) break;
    end = at->spans.at[at->spans.at[0] == (end ^ 1)];
  } while (!self->used[end / 2]);
  branch.span_count = self->ordered.count - branch.first_span;
  branch.node[1] = node_at(self, at, &span.end[!span.reversed]);
  for (int k = 0; k < 2; k++) WH_PUSH(axis->nodes.at[branch.node[k]].branches, axis->branches.count);
  WH_PUSH(axis->branches, branch);
  axis->length += branch.length;
  axis->max_radius = wh_max(axis->max_radius, branch.greatest_radius);
}

static void add_regions(wh_medial_axis *axis) {
  wh_map regions = {.width = 1};
  const wh_medial_outline *outline = &axis->geometry->outline;
  for (int i = 0; i < outline->sites.count; i++)
    if (wh_map_intern(&regions, &outline->sites.at[i].entity, axis->regions.count) == axis->regions.count)
      WH_PUSH(axis->regions, (wh_medial_region){outline->sites.at[i].entity});
  for (int i = 0; i < axis->branches.count; i++) {
    const int *entities = axis->branches.at[i].entity;
    for (int side = 0; side < (entities[0] == entities[1] ? 1 : 2); side++) {
      int region = wh_map_intern(&regions, &entities[side], axis->regions.count);
      if (region == axis->regions.count) WH_PUSH(axis->regions, (wh_medial_region){entities[side]});
      WH_PUSH(axis->regions.at[region].branches, i);
    }
  }
  wh_map_free(&regions);
}

void wh_medial_gather(wh_medial_axis *axis) {
  wh_medial_geometry *geometry = axis->geometry;
  gatherer self = {axis, geometry->spans.at, WH_NEW(joint, geometry->node_count),
                   WH_NEW(bool, geometry->spans.count)};
  int ends = 2 * geometry->spans.count;
  for (int end = 0; end < ends; end++) WH_PUSH(self.joints[self.spans[end / 2].node[end % 2]].spans, end);
  for (int i = 0; i < geometry->node_count; i++) prune_from(&self, &self.joints[i]);
  for (int end = 0; end < ends; end++)
    if (!self.used[end / 2] && !runs_through(&self, &self.joints[self.spans[end / 2].node[end % 2]]))
      add_branch(&self, end);
  for (int end = 0; end < ends; end += 2) /* what is left are closed branches */
    if (!self.used[end / 2]) add_branch(&self, end);
  if (!axis->nodes.count) node_at(&self, &(joint){0}, &geometry->largest);
  axis->max_radius =
      wh_max(axis->max_radius, geometry->largest.radius * wh_transform_scale(&geometry->outline.to_space));
  add_regions(axis);
  for (int i = 0; i < geometry->node_count; i++) WH_FREE(self.joints[i].spans);
  free(self.joints);
  free(self.used);
  WH_FREE(geometry->spans);
  geometry->spans = self.ordered;
}
