/* Narrow regions of faces, from the medial axis: its connected parts on which the radius is small, if
 * somewhere their two sides are nearly parallel. */
#include "feature/survey.h"
#include "medial/medial.h"

/* Sides that open by more than this make a corner, not a narrow region. */
static const double WIDEST_TAPER = 20 * WH_DEGREE;
/* A tip whose radius is below this share of the narrow limit is a point. */
static const double POINTED = 0.02;
enum { STEPS = 16, SEARCH_STEPS = 40 };

typedef struct {
  wh_medial_disk disk;
  int branch;
  bool slender, tip;
} station;

typedef struct {
  wh_survey *survey;
  int face;
  const wh_medial_axis *axis;
  double limit;               /* of the radius */
  WH_ARRAY(station) stations; /* branch by branch */
} narrow_finder;

static double narrowest_place(const wh_medial_axis *axis, int branch, double low, double high) {
  for (int k = 0; k < SEARCH_STEPS; k++) {
    double first = (2 * low + high) / 3, second = (low + 2 * high) / 3;
    if (wh_medial_at(axis, branch, first).radius < wh_medial_at(axis, branch, second).radius)
      high = second;
    else
      low = first;
  }
  return low;
}

static void add_stations(narrow_finder *self, int branch) {
  const wh_medial_branch *along = &self->axis->branches.at[branch];
  int steps = along->least_radius < self->limit ? STEPS : 1;
  wh_medial_disk disks[STEPS + 1];
  for (int k = 0; k <= steps; k++) disks[k] = wh_medial_at(self->axis, branch, (double)k / steps);
  for (int k = 0; k <= steps; k++) {
    station next = {disks[k], branch};
    if (k > 0 && k < steps &&
        disks[k].radius + self->axis->tolerance < wh_max(disks[k - 1].radius, disks[k + 1].radius) &&
        disks[k].radius <= wh_min(disks[k - 1].radius, disks[k + 1].radius))
      next.disk = wh_medial_at(self->axis, branch,
                               narrowest_place(self->axis, branch, (k - 1.0) / steps, (k + 1.0) / steps));
    const wh_medial_disk *disk = &next.disk;
    next.slender = disk->radius > self->axis->tolerance &&
                   wh_angle(wh_sub(disk->contact[0], disk->center), wh_sub(disk->contact[1], disk->center)) >
                       WH_PI - WIDEST_TAPER;
    next.tip = (k == 0 || k == steps) && disk->radius < POINTED * self->limit &&
               self->axis->nodes.at[along->node[k > 0]].branches.count == 1;
    WH_PUSH(self->stations, next);
  }
}

static bool is_narrow(const narrow_finder *self, int index) {
  return self->stations.at[index].disk.radius < self->limit;
}

/* The station next to one on its branch, or -1. */
static int beside(const narrow_finder *self, int index, int step) {
  int other = index + step;
  return other >= 0 && other < self->stations.count &&
                 self->stations.at[other].branch == self->stations.at[index].branch
             ? other
             : -1;
}

/* Where to join the region: at the side of a disk that has a face beyond it, the flatter joint of two. */
static wh_vec3 joining_point(const narrow_finder *self, const station *middle) {
  double bends[2];
  for (int side = 0; side < 2; side++) {
    int entity = self->axis->branches.at[middle->branch].entity[side];
    bends[side] = wh_survey_entity(self->survey, entity)->type == WH_EDGE
                      ? wh_survey_joint(self->survey, entity)->most_bend
                      : INFINITY;
  }
  return middle->disk.contact[bends[1] < bends[0]];
}

static const station *slender_near(const narrow_finder *self, const wh_ints *members, wh_vec3 point) {
  const station *best = NULL;
  for (int i = 0; i < members->count; i++) {
    const station *next = &self->stations.at[members->at[i]];
    if (next->slender &&
        (!best || wh_distance2(next->disk.center, point) < wh_distance2(best->disk.center, point)))
      best = next;
  }
  return best;
}

static void try_region(narrow_finder *self, const wh_ints *members) {
  wh_ints exits = {0};
  wh_box box = wh_box_empty();
  double least = INFINITY, greatest = 0;
  bool pointed = false;
  for (int i = 0; i < members->count; i++) {
    const station *next = &self->stations.at[members->at[i]];
    for (int step = -1; step <= 1; step += 2) {
      int other = beside(self, members->at[i], step);
      if (other >= 0 && !is_narrow(self, other)) WH_PUSH(exits, other);
      pointed |= other >= 0 && next->slender && self->stations.at[other].tip;
    }
    if (!next->slender) continue;
    box = wh_box_with(box, next->disk.center);
    least = wh_min(least, next->disk.radius);
    greatest = wh_max(greatest, next->disk.radius);
  }
  wh_feature region = {WH_NARROW_REGION, exits.count > 1 ? WH_CONSTRICTION
                                         : pointed       ? WH_SPIKE
                                                         : WH_PROTRUSION};
  const station *middle = slender_near(self, members, wh_box_center(box));
  if (middle) region.size = 2 * (exits.count > 1 ? least : pointed ? greatest : middle->disk.radius);
  if (middle && wh_survey_admits(self->survey, region.size)) {
    region.position = middle->disk.center;
    WH_PUSH(region.entities, self->face);
    WH_PUSH(region.cuts, joining_point(self, middle));
    for (int i = 0; i < exits.count; i++) {
      const station *cut = &self->stations.at[exits.at[i]];
      if (wh_box_diagonal(box) > 2 * greatest) cut = slender_near(self, members, cut->disk.center);
      for (int side = 0; side < 2; side++) WH_PUSH(region.cuts, cut->disk.contact[side]);
    }
    WH_PUSH(*self->survey->found, region);
  }
  WH_FREE(exits);
}

static void search_axis(narrow_finder *self) {
  for (int i = 0; i < self->axis->branches.count; i++) add_stations(self, i);
  int count = self->stations.count, *sets = wh_sets_new(count + self->axis->nodes.count);
  for (int i = 0; i < count; i++) {
    for (int end = 0; end < 2 && is_narrow(self, i); end++) {
      int other = beside(self, i, end ? 1 : -1);
      if (other < 0)
        wh_sets_unite(sets, i, count + self->axis->branches.at[self->stations.at[i].branch].node[end]);
      if (other >= 0 && is_narrow(self, other)) wh_sets_unite(sets, i, other);
    }
  }
  wh_ints *groups = WH_NEW(wh_ints, count);
  for (int i = 0; i < count; i++) {
    wh_ints *group = &groups[wh_sets_root(sets, i)];
    if (is_narrow(self, i)) WH_PUSH(*group, i);
  }
  for (int i = 0; i < count; i++) {
    if (groups[i].count) try_region(self, &groups[i]);
    WH_FREE(groups[i]);
  }
  free(groups);
  free(sets);
}

wh_status wh_find_narrow_regions(wh_survey *survey) {
  const wh_ints *faces = &survey->topology->all[WH_FACE];
  for (int i = 0; i < faces->count; i++) {
    if (!wh_survey_entity(survey, faces->at[i])->down.count) continue;
    wh_medial_axis *axis;
    wh_status status = wh_medial_axis_of(survey->topology, faces->at[i], &axis);
    if (status) return status;
    narrow_finder self = {survey, faces->at[i], axis, survey->options.ratio * axis->max_radius};
    search_axis(&self);
    WH_FREE(self.stations);
    wh_release(axis);
  }
  return WH_OK;
}
