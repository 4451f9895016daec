/* Lines get equal shares of a density. It starts as one over the size, and is raised where a line strays too
 * far from the curve for its length. That test is at the line's own scale, so a detail of a composite that is
 * much smaller than the lines costs nothing. */
#include "mesh/surface/spacing.h"

#include "mesh/forecast.h"

/* A stretch gets one more line only when it is this much longer than a whole number of sizes; thrift adds
 * the second. */
static const double COUNT_SLACK = 0.25, THRIFTY_SLACK = 0.2;
/* How far a curve may be from a line's parabola, over the line's length. */
static const double SMOOTH_MISFIT = 0.015, ROUGH_MISFIT = 0.05;
/* A rough edge gets a node where it turns this much within CORNER_REACH sizes, and little more further out.
 */
static const double CORNER_ANGLE = 25 * WH_DEGREE, CORNER_REACH = 0.1, CORNER_FOCUS = 0.7;
/* A node goes to a joint that is within this share of its lines, so that no sliver lies between them. */
static const double SNAP = 0.02, ROUGH_SNAP = 0.15;
/* The share of the allowed deviation that a line may take, which leaves some for the triangles on it. */
static const double DEVIATION_SHARE = 0.6;
enum { EVENING_ROUNDS = 5, ROUNDS = 24, PROBES = 8, MOST_DEPTH = 40 };

/* A function of the distance that is linear between places, and never falls. */
typedef struct {
  wh_reals along, total;
} tally;

typedef struct {
  const wh_wireframe *wires;
  const wh_division *division;
  int edge;
  tally sizes; /* how many sizes fit before each place */
} spacer;

static double interpolate(const wh_reals *from, const wh_reals *to, double value) {
  int low = 0, high = from->count - 1;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    *(from->at[middle] <= value ? &low : &high) = middle;
  }
  double width = from->at[high] - from->at[low];
  return width > 0 ? to->at[low] + (to->at[high] - to->at[low]) * (value - from->at[low]) / width
                   : to->at[low];
}

static void add_to_tally(tally *sum, double along, double more) {
  WH_PUSH(sum->along, along);
  WH_PUSH(sum->total, (sum->total.count ? WH_LAST(sum->total) : 0) + more);
}

static void free_tally(tally *sum) {
  WH_FREE(sum->along);
  WH_FREE(sum->total);
}

/* Appends the ends of `count` lines that have equal shares of the tally between two places. */
static void share_out(const tally *sum, double from, double to, int count, wh_reals *places) {
  double first = interpolate(&sum->along, &sum->total, from),
         last = interpolate(&sum->along, &sum->total, to);
  for (int i = 1; i < count; i++)
    WH_PUSH(*places, interpolate(&sum->total, &sum->along, first + (last - first) * i / count));
  WH_PUSH(*places, to);
}

static double slack_of(const spacer *in) { return COUNT_SLACK + in->wires->thrift * THRIFTY_SLACK; }

static wh_vec3 point_at(const spacer *in, double along) {
  return wh_track_site(&in->division->track, along).at;
}

static double size_at(const spacer *in, double along) {
  return wh_wireframe_size(in->wires, in->edge, point_at(in, along));
}

static void tally_sizes(spacer *in, double from, double from_size, double to, double to_size, int depth) {
  double middle = (from + to) / 2, size = size_at(in, middle);
  if (to - from > wh_min(size, wh_min(from_size, to_size)) && depth < MOST_DEPTH) {
    tally_sizes(in, from, from_size, middle, size, depth + 1);
    tally_sizes(in, middle, size, to, to_size, depth + 1);
    return;
  }
  add_to_tally(&in->sizes, middle, (to - from) / (from_size + size));
  add_to_tally(&in->sizes, to, (to - from) / (size + to_size));
}

static double sizes_between(const spacer *in, double from, double to) {
  return interpolate(&in->sizes.along, &in->sizes.total, to) -
         interpolate(&in->sizes.along, &in->sizes.total, from);
}

/* Into about how many lines a stretch must be cut to follow the curve. */
static double lines_to_follow(const spacer *in, double from, double to) {
  const wh_track *track = &in->division->track;
  if (track->straight) return 0;
  wh_vec3 start = point_at(in, from), end = point_at(in, to), middle = point_at(in, (from + to) / 2);
  wh_vec3 bulge = wh_sub(middle, wh_lerp(start, end, 0.5));
  double sag = 0, misfit = 0, chord = wh_distance(start, end);
  for (int i = 1, step = track->rough ? 1 : 2; i * step < PROBES; i++) {
    double t = (double)(i * step) / PROBES;
    wh_vec3 point = t == 0.5 ? middle : point_at(in, from + t * (to - from));
    sag = wh_max(sag, wh_distance(point, wh_lerp(start, end, wh_closest_on_segment(point, start, end))));
    wh_vec3 tangent = wh_unit(wh_step(wh_sub(end, start), bulge, 4 - 8 * t));
    wh_vec3 off = wh_sub(point, wh_step(wh_lerp(start, end, t), bulge, 4 * t * (1 - t)));
    misfit = wh_max(misfit, wh_norm(wh_reject(off, tangent)));
  }
  const wh_mesh_options *options = &in->wires->options;
  double lines = 4 * atan2(2 * sag, chord) / in->wires->turn[in->edge];
  lines =
      wh_max(lines, wh_min(2, sqrt(misfit / ((track->rough ? ROUGH_MISFIT : SMOOTH_MISFIT) * (to - from)))));
  lines = wh_min(lines, (to - from) / in->division->shortest);
  return options->deviation > 0 ? wh_max(lines, sqrt(sag / (DEVIATION_SHARE * options->deviation))) : lines;
}

/* Cuts each line that strays, or evens all of them out anew. Says whether any strayed. */
static bool follow_curve(const spacer *in, wh_reals *places, bool evenly, double limit) {
  tally needs = {0};
  wh_reals cut = {0};
  bool strays = false;
  int count = places->count - 1;
  add_to_tally(&needs, places->at[0], 0);
  WH_PUSH(cut, places->at[0]);
  for (int i = 0; i < count; i++) {
    double from = places->at[i], to = places->at[i + 1], lines = lines_to_follow(in, from, to);
    add_to_tally(&needs, to, wh_max(lines, sizes_between(in, from, to) / (1 + slack_of(in) / count)));
    strays |= lines > 1.02;
    if (lines > 1.02) WH_PUSH(cut, (from + to) / 2);
    WH_PUSH(cut, to);
  }
  if (strays && evenly) {
    cut.count = 1;
    int wanted = (int)wh_min(ceil(WH_LAST(needs.total) - 0.01), limit + 1);
    share_out(&needs, places->at[0], WH_LAST(*places), wh_imax(count, wanted), &cut);
  }
  WH_SWAP(*places, cut);
  WH_FREE(cut);
  free_tally(&needs);
  return strays;
}

static void space_stretch(const spacer *in, double from, double to, int least, wh_reals *places) {
  double limit = wh_element_limit(&in->wires->options);
  wh_reals own = {0};
  WH_PUSH(own, from);
  share_out(&in->sizes, from, to, wh_imax(least, (int)ceil(sizes_between(in, from, to) - slack_of(in))),
            &own);
  for (int round = 0; round < ROUNDS && own.count <= limit; round++)
    if (!follow_curve(in, &own, round < EVENING_ROUNDS, limit)) break;
  for (int i = 1; i < own.count; i++) WH_PUSH(*places, own.at[i]);
  WH_FREE(own);
}

static double turn_within(const spacer *in, double along, double reach) {
  wh_vec3 at = point_at(in, along);
  return wh_angle(wh_sub(at, point_at(in, wh_max(0, along - reach))),
                  wh_sub(point_at(in, wh_min(in->division->track.length, along + reach)), at));
}

/* Appends the places where a rough edge turns sharply at the scale of its lines. */
static void find_corners(const spacer *in, wh_reals *corners) {
  const wh_track *track = &in->division->track;
  double sharpest = 0;
  for (int i = 1; i + 1 < track->marks.count; i++) {
    double along = track->marks.at[i].along,
           reach = CORNER_REACH * wh_min(size_at(in, along), track->length / 2);
    if (along < 2 * reach || along > track->length - 2 * reach) continue;
    double turn = turn_within(in, along, reach);
    if (turn < CORNER_ANGLE || turn < CORNER_FOCUS * turn_within(in, along, 2 * reach)) continue;
    if (!corners->count || along - WH_LAST(*corners) > 2 * reach) {
      WH_PUSH(*corners, along);
      sharpest = turn;
    } else if (turn > sharpest) {
      WH_LAST(*corners) = along;
      sharpest = turn;
    }
  }
}

static void snap_to_joints(const spacer *in, wh_reals *places) {
  const wh_track *track = &in->division->track;
  bool bounded = in->wires->options.deviation > 0 || in->wires->options.angle > 0;
  for (int i = 1; i + 1 < places->count; i++) {
    double along = places->at[i], joint = wh_track_nearest_joint(track, along);
    double room = wh_min(along - places->at[i - 1], places->at[i + 1] - along);
    if (fabs(joint - along) <= (track->rough && !bounded ? ROUGH_SNAP : SNAP) * room) places->at[i] = joint;
  }
}

wh_status wh_space_edge(const wh_wireframe *wires, int edge, int least, wh_reals *places) {
  spacer in = {wires, &wires->divisions[edge], edge};
  double length = in.division->track.length;
  add_to_tally(&in.sizes, 0, 0);
  tally_sizes(&in, 0, size_at(&in, 0), length, size_at(&in, length), 0);
  wh_reals ends = {0};
  if (in.division->track.rough) find_corners(&in, &ends);
  WH_PUSH(ends, length);
  places->count = 0;
  WH_PUSH(*places, 0);
  for (int i = 0; i < ends.count; i++)
    space_stretch(&in, WH_LAST(*places), ends.at[i], (least + ends.count - 1) / ends.count, places);
  snap_to_joints(&in, places);
  WH_FREE(ends);
  free_tally(&in.sizes);
  if (places->count - 1 <= wh_element_limit(&wires->options)) return WH_OK;
  return wh_fail(WH_LIMIT,
                 "edge %d at " WH_POINT_FORMAT " alone would need more than the limit of %.0f elements", edge,
                 WH_XYZ(point_at(&in, length / 2)), wh_element_limit(&wires->options));
}

void wh_space_with_bias(double length, int count, double bias, wh_reals *places) {
  double growth = count > 1 ? pow(bias, 1.0 / (count - 1)) : 1;
  places->count = 0;
  WH_PUSH(*places, 0);
  for (int i = 0; i < count; i++) WH_PUSH(*places, WH_LAST(*places) + pow(growth, i));
  for (int i = 0; i < count; i++) places->at[i] *= length / WH_LAST(*places);
  WH_LAST(*places) = length;
}

void wh_space_again(wh_reals *places, int count) {
  if (places->count <= 0) return;
  tally lines = {0};
  for (int i = 0; i < places->count; i++) add_to_tally(&lines, places->at[i], 1);
  places->count = 1;
  share_out(&lines, places->at[0], WH_LAST(lines.along), count, places);
  free_tally(&lines);
}
