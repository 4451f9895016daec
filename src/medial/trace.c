/* The exact spans of a plane face. Each is seen twice, once from either site; matching the two views links
 * the spans without comparing distant coordinates. */
#include "medial/envelope.h"
#include "medial/span.h"

/* Relative to the face's size. Shorter spans shrink to a node, which makes one junction of cocircular sites.
 */
static const double SHORTEST = 1e-7, PRECISION = 0.5e-6;
/* The two views of a node differ by less than this even where its sites are nearly parallel. */
static const double SAME_NODE = 1e-4;
/* Chords are extrapolated to a length once halving them gains less than this share. */
static const double FLAT = 3e-5;
enum { DEEPEST_SPLIT = 24 };

static wh_medial_disk disk_between(const wh_medial_outline *outline, const int sites[2], wh_vec3 center,
                                   double radius) {
  wh_medial_disk disk = {center, radius};
  for (int side = 0; side < 2; side++)
    disk.contact[side] = wh_site_closest(&outline->sites.at[sites[side]], center);
  return disk;
}

wh_medial_disk wh_span_at(const wh_medial_geometry *geometry, const wh_span *span, double fraction) {
  if (fraction <= 0 || fraction >= 1) return span->end[fraction >= 1];
  const wh_medial_disk *from = &span->end[0], *to = &span->end[1];
  wh_medial_disk disk = {wh_lerp(from->center, to->center, fraction),
                         from->radius + (to->radius - from->radius) * fraction};
  if (span->site[0] < 0) {
    for (int side = 0; side < 2; side++)
      disk.contact[side] = wh_lerp(from->contact[side], to->contact[side], fraction);
    return disk;
  }
  const wh_medial_site *left = &geometry->outline.sites.at[span->site[0]],
                       *right = &geometry->outline.sites.at[span->site[1]];
  if (left->turn != 0 || right->turn != 0) {
    wh_foot foot = wh_site_foot(right, span->along[0] + (span->along[1] - span->along[0]) * fraction);
    double radius = wh_site_radius(left, foot);
    if (radius >= 0 && radius < 1) disk = (wh_medial_disk){wh_step(foot.at, foot.normal, radius), radius};
  }
  return disk_between(&geometry->outline, span->site, disk.center, disk.radius);
}

/* A chord falls short of its arc by a constant times the cube of its length, which two chords reveal. */
static double length_between(const wh_medial_geometry *geometry, const wh_span *span, const double range[2],
                             const wh_vec3 ends[2], int depth) {
  double middle = (range[0] + range[1]) / 2;
  wh_vec3 point = wh_span_at(geometry, span, middle).center;
  double whole = wh_distance(ends[0], ends[1]), first = wh_distance(ends[0], point),
         halves = first + wh_distance(point, ends[1]);
  if (halves < SHORTEST) return halves;
  double share = first / halves, balance = 3 * share * (1 - share);
  if (depth >= DEEPEST_SPLIT) return halves;
  if (halves - whole < FLAT * halves && balance > 0.7) return whole + (halves - whole) / balance;
  return length_between(geometry, span, (double[]){range[0], middle}, (wh_vec3[]){ends[0], point},
                        depth + 1) +
         length_between(geometry, span, (double[]){middle, range[1]}, (wh_vec3[]){point, ends[1]}, depth + 1);
}

static double signed_radius(const wh_medial_site *site) { return site->corner ? 0 : 1 / site->curvature; }

static wh_branch_kind kind_between(const wh_medial_site *a, const wh_medial_site *b) {
  if (a->turn == 0 && b->turn == 0) return WH_BRANCH_LINE;
  if (a->turn == 0 || b->turn == 0) return WH_BRANCH_PARABOLA;
  if ((a->turn > 0) != (b->turn > 0)) return WH_BRANCH_ELLIPSE;
  return fabs(signed_radius(a) - signed_radius(b)) < SHORTEST ? WH_BRANCH_LINE : WH_BRANCH_HYPERBOLA;
}

static void describe(const wh_medial_geometry *geometry, wh_span *span) {
  const wh_medial_site *sites[2];
  for (int side = 0; side < 2; side++) {
    sites[side] = &geometry->outline.sites.at[span->site[side]];
    span->entity[side] = sites[side]->entity;
    span->curve[side] = sites[side]->curve;
  }
  wh_vec3 ends[2] = {span->end[0].center, span->end[1].center};
  span->kind = kind_between(sites[0], sites[1]);
  span->length = span->kind == WH_BRANCH_LINE ? wh_distance(ends[0], ends[1])
                                              : length_between(geometry, span, (double[]){0, 1}, ends, 0);
  if (sites[0]->approximate || sites[1]->approximate) span->kind = WH_BRANCH_CURVE;
}

static wh_medial_disk disk_of(const wh_medial_outline *outline, const wh_touch *touch) {
  return disk_between(outline, (int[]){touch->partner, touch->site}, touch->center, touch->radius);
}

/* Appends each site's view of its spans, in the order of the outline, leaving out those of no length. */
static void collect_views(const wh_medial_outline *outline, const wh_touches *touches, wh_spans *views) {
  for (int first = 0, last = 0; first < touches->count; first = ++last) {
    const wh_touch *from = &touches->at[first];
    while (last + 1 < touches->count && touches->at[last + 1].site == from->site &&
           touches->at[last + 1].partner == from->partner)
      last++;
    const wh_touch *to = &touches->at[last];
    if (wh_distance(from->center, to->center) < SHORTEST) continue;
    if (!views->count || WH_LAST(*views).site[1] != from->site || WH_LAST(*views).site[0] != from->partner)
      WH_PUSH(*views, (wh_span){.site = {from->partner, from->site},
                                .along = {from->along},
                                .end = {disk_of(outline, from)}});
    WH_LAST(*views).along[1] = to->along;
    WH_LAST(*views).end[1] = disk_of(outline, to);
  }
}

static double opening(const wh_medial_disk *disk) { return wh_distance(disk->contact[0], disk->contact[1]); }

/* Of two disks that should be one, that whose contacts are further apart is the better conditioned. */
static void agree(const wh_medial_outline *outline, wh_span *before, wh_span *after) {
  wh_medial_disk *a = &before->end[1], *b = &after->end[0];
  if (wh_distance(a->center, b->center) > SAME_NODE) return;
  if (opening(a) < opening(b) / 2) *a = disk_between(outline, before->site, b->center, b->radius);
  if (opening(b) < opening(a) / 2) *b = disk_between(outline, after->site, a->center, a->radius);
}

/* Node i starts view i, and ends the one before it in its loop. */
static void number_nodes(const wh_medial_outline *outline, wh_spans *views) {
  for (int loop = 1, first = 0; loop < outline->loop_starts.count; loop++) {
    int end = first;
    while (end < views->count && views->at[end].site[1] < outline->loop_starts.at[loop]) end++;
    for (int i = first; i < end; i++) {
      views->at[i].node[0] = i;
      views->at[i].node[1] = i + 1 < end ? i + 1 : first;
      agree(outline, &views->at[i], &views->at[views->at[i].node[1]]);
    }
    first = end;
  }
}

/* The same span as its other site sees it, or NULL. */
static const wh_span *other_view(const wh_medial_geometry *geometry, const wh_spans *views,
                                 const wh_span *view) {
  int site = view->site[0], low = 0, high = views->count;
  double along = wh_site_along(&geometry->outline.sites.at[site], wh_span_at(geometry, view, 0.5).center);
  while (low < high) {
    int middle = (low + high) / 2;
    const wh_span *other = &views->at[middle];
    if (other->site[1] < site || (other->site[1] == site && other->along[1] < along))
      low = middle + 1;
    else
      high = middle;
  }
  const int nearby[] = {low, low - 1, low + 1};
  for (int k = 0; k < WH_LENGTH(nearby); k++) {
    if (nearby[k] < 0 || nearby[k] >= views->count) continue;
    const wh_span *other = &views->at[nearby[k]];
    if (other->site[1] == site && other->site[0] == view->site[1]) return other;
  }
  return NULL;
}

/* Fails if two views of a span, either of which may be missing, disagree by more than conditioning explains.
 */
static wh_status check_views(const wh_medial_geometry *geometry, const wh_span *view, const wh_span *other) {
  for (int end = 0; end < 2; end++) {
    const wh_medial_disk *disk = &view->end[end];
    double apart = wh_distance(disk->center, (other ? other : view)->end[!end].center);
    if (apart <= SAME_NODE ||
        apart * opening(disk) * opening(disk) <= SAME_NODE * disk->radius * disk->radius)
      continue;
    wh_vec3 place = wh_transform_point(&geometry->outline.to_space, disk->center);
    return wh_fail(WH_FAILED, "its disks disagree at " WH_POINT_FORMAT ": the outline crosses itself",
                   WH_XYZ(place));
  }
  return WH_OK;
}

static wh_status match_views(wh_medial_geometry *geometry, const wh_spans *views) {
  wh_status status = WH_OK;
  int *nodes = wh_sets_new(views->count);
  for (int i = 0; i < views->count; i++) {
    const wh_span *view = &views->at[i], *other = other_view(geometry, views, view);
    if (!status) status = check_views(geometry, view, other);
    if (!other && wh_distance(view->end[0].center, view->end[1].center) < SAME_NODE) {
      wh_sets_unite(nodes, view->node[0], view->node[1]);
      continue;
    }
    for (int end = 0; other && end < 2; end++)
      if (wh_distance(view->end[end].center, other->end[!end].center) < SAME_NODE)
        wh_sets_unite(nodes, view->node[end], other->node[!end]);
    if (!other || view->site[1] < view->site[0]) WH_PUSH(geometry->spans, *view);
  }
  int kept = 0;
  for (int i = 0; i < geometry->spans.count; i++) {
    wh_span span = geometry->spans.at[i];
    for (int end = 0; end < 2; end++) span.node[end] = wh_sets_root(nodes, span.node[end]);
    describe(geometry, &span);
    if (span.node[0] != span.node[1]) geometry->spans.at[kept++] = span;
  }
  geometry->spans.count = kept;
  geometry->node_count = views->count;
  free(nodes);
  return status;
}

wh_status wh_medial_trace(wh_medial_geometry *geometry) {
  const wh_medial_outline *outline = &geometry->outline;
  wh_touches touches = {0};
  wh_spans views = {0};
  wh_status status = wh_envelope_of(outline, &touches);
  if (!status) {
    for (int i = 0; i < touches.count; i++)
      if (touches.at[i].radius > geometry->largest.radius)
        geometry->largest = disk_of(outline, &touches.at[i]);
    collect_views(outline, &touches, &views);
    number_nodes(outline, &views);
    status = match_views(geometry, &views);
    geometry->tolerance = wh_max(PRECISION, 2 * outline->deviation + outline->gap);
  }
  WH_FREE(touches);
  WH_FREE(views);
  return status;
}
