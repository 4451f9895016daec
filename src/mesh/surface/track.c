#include "mesh/surface/track.h"

/* Between marks, the two halves' chords differ by at most this share, and exceed the whole one's by less. */
static const double UNEVENNESS = 0.02, DETOUR = 0.002;
enum { LEAST_DEPTH = 2, MOST_DEPTH = 12 };

typedef struct {
  double t;
  wh_vec3 at;
} sample;

static void add_mark(wh_track *track, double length, double t) {
  track->length += length;
  WH_PUSH(track->marks, (wh_mark){track->length, t});
}

static void mark_curve(wh_track *track, const wh_curve *curve, sample from, sample to, int depth) {
  sample middle = {(from.t + to.t) / 2, wh_curve_at(curve, (from.t + to.t) / 2, NULL)};
  double first = wh_distance(from.at, middle.at), second = wh_distance(middle.at, to.at),
         sum = first + second;
  bool even = fabs(first - second) <= UNEVENNESS * sum && sum <= (1 + DETOUR) * wh_distance(from.at, to.at);
  if (depth >= MOST_DEPTH || (even && depth >= LEAST_DEPTH)) {
    add_mark(track, first, middle.t);
    add_mark(track, second, to.t);
    return;
  }
  mark_curve(track, curve, from, middle, depth + 1);
  mark_curve(track, curve, middle, to, depth + 1);
}

static void mark_polyline(wh_track *track, const wh_curve *curve, double from, double to) {
  for (double t = from; t != to;) {
    double next = to > from ? wh_min(floor(t) + 1, to) : wh_max(ceil(t) - 1, to);
    add_mark(track, wh_distance(wh_curve_at(curve, t, NULL), wh_curve_at(curve, next, NULL)), next);
    t = next;
  }
}

static void add_leg(wh_track *track, wh_use use) {
  const wh_segment *segment = &track->brep->segments.at[use.id];
  const wh_curve *curve = segment->curve;
  if (!curve) return;
  double from = segment->t[use.reversed], to = segment->t[!use.reversed];
  wh_leg leg = {use.id, use.reversed, track->marks.count, 0};
  wh_form_kind kind = wh_curve_form(curve)->kind;
  add_mark(track, 0, from);
  if (kind == WH_FORM_FACETED) {
    mark_polyline(track, curve, from, to);
    track->rough = true;
  } else {
    mark_curve(track, curve, (sample){from, wh_curve_at(curve, from, NULL)},
               (sample){to, wh_curve_at(curve, to, NULL)}, kind == WH_FORM_LINE ? LEAST_DEPTH : 0);
  }
  leg.last = track->marks.count - 1;
  WH_PUSH(track->legs, leg);
}

wh_track wh_track_of(const wh_topology *topology, int edge) {
  wh_track track = {.brep = &topology->brep};
  const wh_uses *pieces = &topology->entities.at[edge].pieces;
  const wh_form *form = wh_entity_form(topology, edge);
  for (int i = 0; i < pieces->count; i++) add_leg(&track, pieces->at[i]);
  track.straight = form && form->kind == WH_FORM_LINE;
  track.rough |= track.legs.count > 1 && (!form || form->kind == WH_FORM_SPLINE);
  return track;
}

void wh_track_free(wh_track *track) {
  WH_FREE(track->legs);
  WH_FREE(track->marks);
}

/* The first of the two marks of a leg between which a distance lies. */
static const wh_mark *marks_around(const wh_track *track, const wh_leg *leg, double along) {
  int low = leg->first, high = leg->last;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    *(track->marks.at[middle].along <= along ? &low : &high) = middle;
  }
  return &track->marks.at[low];
}

static int leg_at(const wh_track *track, double along) {
  int low = 0, high = track->legs.count;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    *(track->marks.at[track->legs.at[middle].first].along <= along ? &low : &high) = middle;
  }
  return low;
}

double wh_track_parameter(const wh_track *track, int leg, double along) {
  const wh_mark *mark = marks_around(track, &track->legs.at[leg], along);
  if (along >= mark[1].along) return mark[1].t;
  if (along <= mark[0].along) return mark[0].t;
  return mark[0].t + (mark[1].t - mark[0].t) * (along - mark[0].along) / (mark[1].along - mark[0].along);
}

double wh_track_along(const wh_track *track, int leg, double t) {
  const wh_leg *on = &track->legs.at[leg];
  int low = on->first, high = on->last;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    *((track->marks.at[middle].t <= t) != on->reversed ? &low : &high) = middle;
  }
  const wh_mark *mark = &track->marks.at[low];
  if (t == mark[1].t) return mark[1].along;
  return mark[0].along + (mark[1].along - mark[0].along) * (t - mark[0].t) / (mark[1].t - mark[0].t);
}

wh_site wh_track_site(const wh_track *track, double along) {
  if (track->start > 0) along = fmod(along + track->start, track->length);
  int leg = leg_at(track, along), segment = track->legs.at[leg].segment;
  double t = wh_track_parameter(track, leg, along);
  return (wh_site){wh_curve_at(track->brep->segments.at[segment].curve, t, NULL), {t, 0}, {1, segment}};
}

double wh_track_nearest_joint(const wh_track *track, double along) {
  if (track->start > 0) return along;
  const wh_leg *leg = &track->legs.at[leg_at(track, along)];
  double before = track->marks.at[leg->first].along, after = track->marks.at[leg->last].along;
  if (wh_curve_form(track->brep->segments.at[leg->segment].curve)->kind == WH_FORM_FACETED) {
    const wh_mark *mark = marks_around(track, leg, along);
    before = mark[0].along;
    after = mark[1].along;
  }
  return along - before < after - along ? before : after;
}
