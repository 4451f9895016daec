#include "medial/envelope.h"

#include "base/tree.h"

/* Relative to the face's size: how far a site may reach into a disk that counts as empty; and the same for a
 * disk that many sites share, where rounding in their directions adds up. */
static const double INTRUSION = 1e-10, SHARED_INTRUSION = 1e-8;
/* Fractions of a site: the width at which a change of partner is located, and the noise in a contact. */
static const double NARROW = 1e-12, DISORDER = 1e-6;
static const double ANY_RADIUS = 2; /* more than fits in a face of size 1 */
enum { NO_PARTNER = -1, MOST_SHRINKS = 200, PROBES_PER_SITE = 400 };

typedef struct {
  const wh_medial_outline *outline;
  const wh_medial_site *sites;
  wh_tree *tree;
  int site;        /* the one being followed */
  wh_touch empty;  /* the last disk that a full search found empty */
  wh_touches ties; /* the disks that tie the holes on, in the order of their sites and along each */
  int *first_tie;  /* by site, and one more */
  long probes_left;
} envelope;

/* A site cannot share a disk with itself, nor with one that it runs into smoothly or around a corner. */
static bool can_pair(const envelope *self, int other) {
  const wh_medial_site *site = &self->sites[self->site];
  for (int end = 0; end < 2; end++)
    if (site->sharp[end] && site->neighbour[end] == other) return true;
  for (int end = 0; end < 2; end++) {
    const wh_medial_site *next = &self->sites[site->neighbour[end]];
    if (site->neighbour[end] == other || (next->corner && next->neighbour[end] == other)) return false;
  }
  return other != self->site;
}

static double distance2_to_site(void *context, int item, wh_vec3 point) {
  const envelope *self = context;
  return can_pair(self, item) ? wh_distance2(point, wh_site_closest(&self->sites[item], point)) : INFINITY;
}

/* The site that reaches furthest into a disk, or -1. */
static int intruder(envelope *self, wh_vec3 center, double radius, double allowed) {
  if (radius <= allowed) return -1;
  double distance2 = (radius - allowed) * (radius - allowed);
  return wh_tree_nearest(self->tree, center, distance2_to_site, self, &distance2);
}

static bool consider(const envelope *self, wh_foot foot, int other, wh_touch *touch) {
  double radius = can_pair(self, other) ? wh_site_reach(&self->sites[other], foot) : INFINITY;
  if (radius >= touch->radius) return false;
  touch->radius = radius;
  touch->partner = other;
  return true;
}

/* Shrinks a disk that `other` reaches into until it touches that site or one beside it; failing that, until
 * it passes through the site's closest point. */
static bool shrink(const envelope *self, wh_foot foot, int other, wh_touch *touch) {
  bool touched = consider(self, foot, other, touch);
  for (int end = 0; end < 2; end++) {
    int next = self->sites[other].neighbour[end];
    touched |= consider(self, foot, next, touch);
    touched |= consider(self, foot, self->sites[next].neighbour[end], touch);
  }
  if (touched) return true;
  wh_vec3 offset = wh_sub(wh_site_closest(&self->sites[other], touch->center), foot.at);
  double radius = wh_norm2(offset) / (2 * wh_dot(offset, foot.normal));
  if (!(radius >= 0 && radius < touch->radius)) return false;
  /* A little more is left than fits, so that the site which really touches can still claim the disk. */
  touch->radius = wh_min(radius + INTRUSION / 4, touch->radius);
  touch->partner = other;
  return true;
}

/* The maximal disk at a point of the site. Among partners that tie, `hint` wins. */
static wh_touch probe(envelope *self, double along, int hint) {
  const wh_medial_site *site = &self->sites[self->site];
  wh_foot foot = wh_site_foot(site, along);
  wh_touch touch = {.along = along, .radius = ANY_RADIUS, .site = self->site, .partner = NO_PARTNER};
  if (site->curvature * ANY_RADIUS > 1) touch.radius = 1 / site->curvature;
  if (hint != NO_PARTNER) consider(self, foot, hint, &touch);
  for (int end = 0; end < 2; end++) {
    wh_touch rival = touch;
    if (site->sharp[end] && consider(self, foot, site->neighbour[end], &rival) &&
        rival.radius < touch.radius - SHARED_INTRUSION)
      touch = rival;
  }
  self->probes_left--;
  for (int round = 0; round < MOST_SHRINKS; round++) {
    touch.center = wh_step(foot.at, foot.normal, touch.radius);
    if (touch.partner != NO_PARTNER &&
        wh_distance(touch.center, self->empty.center) + fabs(touch.radius - self->empty.radius) <=
            SHARED_INTRUSION)
      return touch;
    int other = intruder(self, touch.center, touch.radius, INTRUSION);
    if (other < 0 || !shrink(self, foot, other, &touch)) break;
  }
  self->empty = touch;
  return touch;
}

static wh_touch probe_end(envelope *self, int end, int hint) {
  const wh_medial_site *site = &self->sites[self->site];
  if (!site->sharp[end]) return probe(self, end, hint);
  return (wh_touch){end, 0, site->end[end], self->site, site->neighbour[end]};
}

static bool partner_holds(const envelope *self, const wh_touch *left, const wh_touch *right) {
  if (left->partner != right->partner) return false;
  if (left->partner == NO_PARTNER || wh_distance(left->center, right->center) < DISORDER) return true;
  const wh_medial_site *partner = &self->sites[left->partner];
  double from = wh_site_along(partner, right->center), to = wh_site_along(partner, left->center);
  int low = self->first_tie[left->partner], end = self->first_tie[left->partner + 1];
  for (int high = end; low < high;) {
    int middle = (low + high) / 2;
    if (self->ties.at[middle].along <= from + DISORDER)
      low = middle + 1;
    else
      high = middle;
  }
  bool hole_between = low < end && self->ties.at[low].along < to - DISORDER;
  return from <= to + DISORDER && !hole_between;
}

/* Pushes, last first, the disks that divide the stretch between two that do not share a partner. */
static void divide(envelope *self, wh_touch left, wh_touch right, wh_touches *pending) {
  double low = left.along, high = right.along, middle = (low + high) / 2;
  if (left.partner != right.partner && left.partner != NO_PARTNER && right.partner != NO_PARTNER) {
    while (high - low > NARROW / 2) {
      wh_foot foot = wh_site_foot(&self->sites[self->site], middle);
      double first = wh_site_reach(&self->sites[left.partner], foot),
             second = wh_site_reach(&self->sites[right.partner], foot);
      if (isinf(first) && isinf(second)) break;
      *(first <= second ? &low : &high) = middle;
      middle = (low + high) / 2;
    }
  }
  if (high - low <= NARROW / 2) {
    wh_touch before = low > left.along ? probe(self, low, left.partner) : left;
    wh_touch after = high < right.along ? probe(self, high, right.partner) : right;
    if (before.partner != right.partner && after.partner != left.partner) {
      WH_PUSH(*pending, after);
      WH_PUSH(*pending, before);
      return;
    }
    middle = (left.along + right.along) / 2;
  }
  WH_PUSH(*pending, probe(self, middle, left.partner));
}

/* If the circle of a convex arc is empty, it is the maximal disk of the whole arc. */
static bool add_own_disk(envelope *self, wh_touches *touches) {
  const wh_medial_site *site = &self->sites[self->site];
  if (site->curvature * ANY_RADIUS <= 1 || site->sharp[0] || site->sharp[1]) return false;
  double radius = 1 / site->curvature;
  wh_vec3 center = wh_step(site->end[0], site->normal[0], radius);
  if (intruder(self, center, radius, SHARED_INTRUSION) >= 0) return false;
  for (int end = 0; end < 2; end++)
    WH_PUSH(*touches, (wh_touch){end, radius, center, self->site, self->site});
  return true;
}

static wh_status follow_site(envelope *self, wh_touches *touches) {
  if (add_own_disk(self, touches)) return WH_OK;
  wh_touch left = probe_end(self, 0, touches->count ? WH_LAST(*touches).partner : NO_PARTNER);
  wh_touches pending = {0};
  WH_PUSH(*touches, left);
  WH_PUSH(pending, probe_end(self, 1, left.partner));
  for (int i = self->first_tie[self->site + 1] - 1; i >= self->first_tie[self->site]; i--)
    WH_PUSH(pending, self->ties.at[i]);
  while (pending.count && left.partner != NO_PARTNER && self->probes_left > 0) {
    wh_touch right = WH_LAST(pending);
    if (right.along - left.along > NARROW && !partner_holds(self, &left, &right)) {
      divide(self, left, right, &pending);
      continue;
    }
    left = right;
    pending.count--;
    WH_PUSH(*touches, left);
  }
  bool done = !pending.count && left.partner != NO_PARTNER;
  WH_FREE(pending);
  if (done) return wh_check_interrupt();
  const wh_medial_site *site = &self->sites[self->site];
  wh_vec3 place = wh_transform_point(&self->outline->to_space, wh_site_foot(site, left.along).at);
  return wh_fail(WH_FAILED, "no disk fits at " WH_POINT_FORMAT ": the outline is open or crosses itself",
                 WH_XYZ(place));
}

/* The disk on the highest point of a hole touches something higher, so these disks tie every hole to the
 * outer loop. "Up" is a direction that no drawing prefers. Returns the disk as its other site sees it. */
static wh_touch tie_hole(envelope *self, int loop) {
  wh_vec3 up = wh_turned(wh_v3(1, 0, 0), 1);
  double highest = -INFINITY, top = 0;
  for (int i = self->outline->loop_starts.at[loop]; i < self->outline->loop_starts.at[loop + 1]; i++) {
    const wh_medial_site *site = &self->sites[i];
    double along = site->turn < 0 ? wh_clamp(wh_turn_between(site->normal[0], up) / site->turn, 0, 1) : 0;
    wh_foot foot = wh_site_foot(site, along);
    /* A corner and the sites beside it are equally high; the one that faces up wins. */
    double height = wh_dot(foot.at, up) + INTRUSION * wh_dot(foot.normal, up);
    if (height <= highest) continue;
    highest = height;
    top = along;
    self->site = i;
  }
  wh_touch touch = probe(self, top, NO_PARTNER);
  WH_SWAP(touch.site, touch.partner);
  if (touch.site != NO_PARTNER) touch.along = wh_site_along(&self->sites[touch.site], touch.center);
  return touch;
}

static int compare_touches(const void *first, const void *second) {
  const wh_touch *a = first, *b = second;
  if (a->site != b->site) return a->site - b->site;
  return a->along != b->along ? (a->along > b->along ? 1 : -1) : a->partner - b->partner;
}

static void tie_holes(envelope *self) {
  const wh_medial_outline *outline = self->outline;
  WH_RESERVE(self->ties, outline->loop_starts.count);
  self->first_tie = WH_NEW(int, outline->sites.count + 1);
  for (int loop = 1; loop + 1 < outline->loop_starts.count; loop++) {
    wh_touch tie = tie_hole(self, loop);
    if (tie.site == NO_PARTNER) continue;
    WH_PUSH(self->ties, tie);
    self->first_tie[tie.site + 1]++;
  }
  qsort(self->ties.at, (size_t)self->ties.count, sizeof *self->ties.at, compare_touches);
  for (int i = 0; i < outline->sites.count; i++) self->first_tie[i + 1] += self->first_tie[i];
}

static wh_tree *tree_of_sites(const wh_medial_outline *outline) {
  wh_box *boxes = WH_NEW(wh_box, outline->sites.count);
  for (int i = 0; i < outline->sites.count; i++) {
    const wh_medial_site *site = &outline->sites.at[i];
    double bulge = wh_distance(site->end[0], site->end[1]) * fabs(tan(site->turn / 4)) / 2;
    boxes[i] = wh_box_padded(wh_box_with(wh_box_of(site->end[0], site->end[0]), site->end[1]), bulge);
  }
  wh_tree *tree = wh_tree_new(boxes, outline->sites.count);
  free(boxes);
  return tree;
}

wh_status wh_envelope_of(const wh_medial_outline *outline, wh_touches *touches) {
  envelope self = {.outline = outline,
                   .sites = outline->sites.at,
                   .tree = tree_of_sites(outline),
                   .empty.radius = -1,
                   .probes_left = (long)PROBES_PER_SITE * outline->sites.count};
  tie_holes(&self);
  wh_status status = WH_OK;
  for (self.site = 0; self.site < outline->sites.count && !status; self.site++)
    status = follow_site(&self, touches);
  WH_FREE(self.ties);
  free(self.first_tie);
  wh_tree_free(self.tree);
  return status;
}
