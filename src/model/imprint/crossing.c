/* The distance from one curve to the other changes no faster than the length along the first. So a stretch
 * whose ends are far from the other cannot meet it, and the rest is halved until minima stand apart. That
 * finds tangent contacts as surely as crossings. */
#include "model/imprint/crossing.h"

#include "model/piece/segment.h"

/* Relative to the shorter curve: two meetings that are closer together than this are one. */
static const double RESOLUTION = 2e-4;
/* An arc between two samples is no more than this many chords long. */
static const double ARC_OVER_CHORD = 1.1;
enum { FIRST_STEPS = 8, GOLDEN_STEPS = 64, MOST_HALVINGS = 40 };

double wh_minimise(double (*function)(const void *context, double t), const void *context, double low,
                   double high) {
  const double golden = 0.3819660112501051;
  double best = low + golden * (high - low), least = function(context, best);
  for (int step = 0; step < GOLDEN_STEPS; step++) {
    bool upper = high - best > best - low;
    double t = best + golden * ((upper ? high : low) - best), value = function(context, t);
    if (value < least) {
      *(upper ? &low : &high) = best;
      best = t;
      least = value;
    } else {
      *(upper ? &high : &low) = t;
    }
  }
  return best;
}

typedef struct {
  double t, distance;
  wh_vec3 at;
} sample;

typedef struct {
  const wh_segment *curve, *other;
  double tolerance, resolution;
  WH_ARRAY(sample) samples;
} search;

static double distance_to(const wh_segment *segment, wh_vec3 point, double *t) {
  *t = wh_curve_closest(segment->curve, point, segment->t[0], segment->t[1], NAN);
  return wh_distance(point, wh_curve_at(segment->curve, *t, NULL));
}

static sample sample_at(const search *work, double t) {
  wh_vec3 at = wh_curve_at(work->curve->curve, t, NULL);
  return (sample){t, distance_to(work->other, at, &(double){0}), at};
}

static double distance_at(const void *context, double t) { return sample_at(context, t).distance; }

/* Appends the samples after `low`, up to `high`. */
static void refine(search *work, sample low, sample high, int depth) {
  double length = ARC_OVER_CHORD * wh_distance(low.at, high.at);
  if (length > work->resolution && low.distance + high.distance <= length + 2 * work->tolerance &&
      depth < MOST_HALVINGS) {
    sample middle = sample_at(work, (low.t + high.t) / 2);
    if (wh_max(middle.distance, wh_max(low.distance, high.distance)) > work->tolerance) {
      refine(work, low, middle, depth + 1);
      refine(work, middle, high, depth + 1);
      return;
    }
  }
  WH_PUSH(work->samples, high);
}

static double extent(const wh_segment *segment) {
  wh_segment_shape *shape = wh_segment_shape_new(segment);
  double size = wh_box_diagonal(shape->box);
  wh_release(shape);
  return size;
}

static void add_ends(const search *work, wh_reals *crossings) {
  for (int end = 0; end < 2; end++) {
    double t = 0;
    if (distance_at(work, work->curve->t[end]) <= work->tolerance) WH_PUSH(*crossings, work->curve->t[end]);
    if (distance_to(work->curve, wh_curve_at(work->other->curve, work->other->t[end], NULL), &t) <=
        work->tolerance)
      WH_PUSH(*crossings, t);
  }
}

void wh_find_meetings(const wh_segment *curve, const wh_segment *other, double tolerance,
                      wh_reals *crossings) {
  search work = {curve, other, tolerance,
                 wh_max(tolerance, RESOLUTION * wh_min(extent(curve), extent(other)))};
  int first = crossings->count;
  add_ends(&work, crossings);
  int ends = crossings->count;
  wh_reals steps = {0};
  wh_segment_samples(curve, FIRST_STEPS, &steps);
  WH_PUSH(work.samples, sample_at(&work, steps.at[0]));
  for (int i = 1; i < steps.count; i++)
    refine(&work, WH_LAST(work.samples), sample_at(&work, steps.at[i]), 0);
  const sample *samples = work.samples.at;
  for (int i = 0, last = work.samples.count - 1; i <= last; i++) {
    int before = wh_imax(i - 1, 0);
    bool touches = samples[i].distance <= tolerance;
    while (touches && i < last && samples[i + 1].distance <= tolerance) i++;
    int after = wh_imin(i + 1, last);
    bool dips = samples[i].distance <= wh_min(samples[before].distance, samples[after].distance) &&
                samples[i].distance <= work.resolution + tolerance;
    for (int e = first; e < ends; e++)
      if (crossings->at[e] >= samples[before].t && crossings->at[e] <= samples[after].t)
        touches = dips = false;
    if (!touches && !dips) continue;
    double t = wh_minimise(distance_at, &work, samples[before].t, samples[after].t);
    if (distance_at(&work, t) <= tolerance) WH_PUSH(*crossings, t);
  }
  WH_FREE(steps);
  WH_FREE(work.samples);
}
