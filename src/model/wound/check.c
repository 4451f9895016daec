/* Checks of a repaired patch in its parameter plane: its rings close, keep their sense, and stay apart. */
#include "base/predicates.h"
#include "model/wound/plan.h"

enum { SAMPLES = 16 }; /* chords of a curved trim */

typedef struct {
  wh_uv from, to;
  int ring;
  bool fresh;
} chord;

typedef WH_ARRAY(chord) chords;

static bool is_fresh(const wh_wound *wound, int segment) {
  return segment >= wound->brep->segments.count || wh_map_get(&wound->spoke_of, &segment) >= 0 ||
         wh_ints_holds(&wound->segments, segment);
}

/* With `planned`, the segments are as they will be. */
static void add_chords(const wh_wound *wound, const wh_patch *patch, int ring, bool planned, chords *all) {
  const wh_trims *trims = &patch->rings.at[ring];
  bool flat = wh_surface_form(patch->surface)->kind == WH_FORM_PLANE;
  for (int i = 0; i < trims->count; i++) {
    const wh_trim *trim = &trims->at[i];
    const wh_segment *segment =
        planned ? wh_wound_segment(wound, trim->segment) : &wound->brep->segments.at[trim->segment];
    int count =
        !segment->curve || (flat && wh_curve_form(segment->curve)->kind == WH_FORM_LINE) ? 1 : SAMPLES;
    double from = segment->t[trim->reversed], step = (segment->t[!trim->reversed] - from) / count;
    chord next = {
        .to = wh_pcurve_at(trim->pcurve, from, NULL), .ring = ring, .fresh = is_fresh(wound, trim->segment)};
    for (int k = 1; k <= count; k++) {
      next.from = next.to;
      next.to = wh_pcurve_at(trim->pcurve, from + k * step, NULL);
      WH_PUSH(*all, next);
    }
  }
}

static double area_of(const chord *ring, int count) {
  double twice = 0;
  wh_uv origin = ring[0].from;
  for (int i = 0; i < count; i++)
    twice += (ring[i].from.u - origin.u) * (ring[i].to.v - origin.v) -
             (ring[i].to.u - origin.u) * (ring[i].from.v - origin.v);
  return twice / 2;
}

/* A ring that closes in space can still be a whole period out in its parameters. */
static bool closes(const wh_patch *patch, const chord *ring, int count) {
  wh_uv period = wh_surface_domain(patch->surface)->period;
  for (int i = 0; i < count; i++) {
    wh_uv head = ring[i].to, tail = ring[(i + 1) % count].from;
    if ((period.u > 0 && fabs(head.u - tail.u) > period.u / 4) ||
        (period.v > 0 && fabs(head.v - tail.v) > period.v / 4))
      return false;
  }
  return true;
}

static bool cross(const chord *a, const chord *b) {
  if (wh_max(a->from.u, a->to.u) < wh_min(b->from.u, b->to.u) ||
      wh_max(b->from.u, b->to.u) < wh_min(a->from.u, a->to.u) ||
      wh_max(a->from.v, a->to.v) < wh_min(b->from.v, b->to.v) ||
      wh_max(b->from.v, b->to.v) < wh_min(a->from.v, a->to.v))
    return false;
  return wh_orient2d(a->from, a->to, b->from) * wh_orient2d(a->from, a->to, b->to) <= 0 &&
         wh_orient2d(b->from, b->to, a->from) * wh_orient2d(b->from, b->to, a->to) <= 0;
}

static bool encloses(const chord *ring, int count, wh_uv point) {
  bool inside = false;
  for (int i = 0; i < count; i++) {
    wh_uv a = ring[i].from, b = ring[(i + 1) % count].from;
    if ((a.v > point.v) != (b.v > point.v) && (wh_orient2d(a, b, point) > 0) == (b.v > a.v)) inside = !inside;
  }
  return inside;
}

/* The fresh chord of a ring that crosses one of `others`, or NULL. Chords in a row do not count. */
static const chord *first_crossing(const chords *ring, const chords *others) {
  for (int i = 0; i < ring->count; i++) {
    for (int k = 0; ring->at[i].fresh && k < others->count; k++) {
      int apart = abs(i - k);
      if (ring == others && (apart <= 1 || apart == ring->count - 1)) continue;
      if (cross(&ring->at[i], &others->at[k])) return &ring->at[i];
    }
  }
  return NULL;
}

static wh_status check_ring(const wh_wound *wound, const wh_patch *patch, const wh_patch *old, int index) {
  chords ring = {0}, other = {0};
  add_chords(wound, patch, index, true, &ring);
  add_chords(wound, old, index, false, &other);
  const chord *fault = NULL;
  if (!closes(patch, ring.at, ring.count) ||
      area_of(ring.at, ring.count) * area_of(other.at, other.count) <= 0)
    fault = ring.at;
  if (!fault) fault = first_crossing(&ring, &ring);
  for (int k = 0; k < patch->rings.count && !fault; k++) {
    if (k == index || !patch->rings.at[k].count) continue;
    other.count = 0;
    add_chords(wound, patch, k, true, &other);
    fault = first_crossing(&ring, &other);
    if (!fault && k > 0 && encloses(ring.at, ring.count, other.at[0].from) != (index == 0)) fault = other.at;
  }
  wh_status status =
      !fault ? WH_OK
             : wh_fail(WH_FAILED, "the boundary of face %d would cross itself near " WH_POINT_FORMAT,
                       patch->owner, WH_XYZ(wh_surface_at(patch->surface, fault->from)));
  WH_FREE(ring);
  WH_FREE(other);
  return status;
}

wh_status wh_wound_check_rings(const wh_wound *wound, const wh_patch *patch, const wh_ints *changed,
                               const wh_patch *old) {
  wh_status status = WH_OK;
  for (int i = 0; i < changed->count && !status; i++) status = check_ring(wound, patch, old, changed->at[i]);
  return status;
}
