#include "mesh/surface/remesh.h"

#include "mesh/forecast.h"
#include "mesh/surface/moves.h"

/* Triangles below this quality get collapses, and below the second splits too, that their sizes do not ask
 * for. */
static const double POOR_QUALITY = 0.6;
static const double BAD_QUALITY = 0.3;
/* Where knots are set out in squares, sides may be this much longer. */
static const double SQUARE_DIAGONAL = 1.3;
/* In the coarsest mesh the size at the rim is this many times its lines. */
static const double COARSEST_SIZE = 1.5;
/* After a press, sides may sag this share of what the pressed one did. */
static const double PRESSED_SAG = 0.7;
enum {
  RELAXING_SWEEPS = 8,
  SIZING_PASSES = 60,
  SETTLED_PASSES = 3,
  POLISHING_PASSES = 4,
  FLIP_SWEEPS = 30,
  RIM_PASSES = 12
};

static bool is_stirred(const wh_web *web, int side, int since) {
  return web->corner.at[side] >= 0 && web->twin.at[side] < side &&
         wh_imax(wh_side_knot(web, side)->touched, wh_side_knot(web, wh_next_side(side))->touched) >= since;
}

static void flip_all(wh_web *web, int since) {
  for (int sweep = 0, flips = 1; sweep < FLIP_SWEEPS && flips; sweep++) {
    web->clock++;
    flips = 0;
    for (int side = 0; side < web->corner.count; side++)
      flips += is_stirred(web, side, since) && wh_try_flip(web, side);
    since = web->clock;
  }
}

static int smooth_all(wh_web *web, int since) {
  int moves = 0;
  for (int i = 0; i < web->knots.count; i++)
    moves += wh_knot_moves(&web->knots.at[i]) && web->knots.at[i].touched >= since && wh_try_smooth(web, i);
  return moves;
}

/* Sides by their knots, which outlast changes to the triangles, and a key to take them in order of. */
typedef struct {
  wh_ints ends;
  wh_reals keys;
} agenda;

static void put_on_agenda(agenda *list, const wh_web *web, int side, double key) {
  WH_PUSH(list->ends, wh_side_tail(web, side));
  WH_PUSH(list->ends, wh_side_head(web, side));
  WH_PUSH(list->keys, key);
}

typedef bool side_move(wh_web *web, int side);

static int work_through(wh_web *web, agenda *list, side_move *move) {
  int *order = WH_NEW(int, list->keys.count), done = 0;
  wh_sort_order(list->keys.at, list->keys.count, order);
  for (int i = 0; i < list->keys.count; i++) {
    const int *ends = &list->ends.at[2 * (size_t)order[i]];
    int side = wh_web_side_between(web, ends[0], ends[1]);
    done += side >= 0 && move(web, side);
  }
  free(order);
  WH_FREE(list->ends);
  WH_FREE(list->keys);
  return done;
}

static double gauge_of(const wh_web *web, int side) {
  return wh_gauge_side(web, wh_side_knot(web, side), wh_side_knot(web, wh_next_side(side)));
}

static bool split_long(wh_web *web, int side) { return wh_try_split(web, side, WH_FOR_SIZE); }

static bool collapse_short(wh_web *web, int side) {
  return gauge_of(web, side) < 1 / WH_LONG_SIDE && wh_try_collapse(web, side, WH_FOR_SIZE);
}

static int resize_all(wh_web *web, int since) {
  agenda too_short = {0}, too_long = {0};
  for (int side = 0; side < web->corner.count; side++) {
    if (!is_stirred(web, side, since) || web->twin.at[side] < 0) continue;
    double gauge = gauge_of(web, side);
    if (web->scale > 1 && web->flat && gauge > 1) gauge /= SQUARE_DIAGONAL;
    if (gauge < 1 / WH_LONG_SIDE) put_on_agenda(&too_short, web, side, gauge);
    if (gauge > WH_LONG_SIDE) put_on_agenda(&too_long, web, side, -gauge);
  }
  int changes = work_through(web, &too_long, split_long);
  return changes + work_through(web, &too_short, collapse_short);
}

static bool drop_gently(wh_web *web, int side) { return wh_try_collapse(web, side, WH_FOR_RIM); }

static bool drop_by_force(wh_web *web, int side) {
  if (wh_try_collapse(web, side, WH_BY_FORCE)) return true;
  int obstacle = wh_web_obstacle(web, side);
  if (obstacle < 0) return false;
  /* A side that rings the end in stops doing so once it is split. */
  return wh_try_split(web, wh_web_side_between(web, wh_side_tail(web, side), obstacle), WH_BY_FORCE) ||
         wh_try_split(web, wh_web_side_between(web, wh_side_head(web, side), obstacle), WH_BY_FORCE);
}

/* Returns how many rim sides had a passing knot. */
static int drop_passing(wh_web *web, side_move *drop, int *dropped) {
  agenda list = {0};
  for (int i = 0; i < web->knots.count; i++) {
    int side = web->knots.at[i].out;
    if (side < 0 || web->twin.at[side] >= 0) continue;
    const wh_knot *head = wh_side_knot(web, wh_next_side(side));
    if (web->knots.at[i].kind == WH_KNOT_PASSING || head->kind == WH_KNOT_PASSING)
      put_on_agenda(&list, web, side, wh_distance2(web->knots.at[i].at, head->at));
  }
  int found = list.keys.count;
  *dropped = work_through(web, &list, drop);
  return found;
}

/* A node of the wireframe that a rim side passes over, or -1. */
static int station_within(const wh_web *web, const wh_rim *rim) {
  const wh_division *division = &web->wires->divisions[rim->edge];
  double high = wh_max(rim->along[0], rim->along[1]);
  int first = wh_rim_line(web, rim) + 1, last = wh_station_before(division, high);
  if (division->stations.at[last].along == high) last--;
  return first <= last ? (first + last) / 2 : -1;
}

static void add_missing_nodes(wh_web *web) {
  for (int side = 0; side < web->corner.count; side++) {
    const wh_rim *rim = web->corner.at[side] >= 0 ? wh_side_rim(web, side) : NULL;
    int index = rim ? station_within(web, rim) : -1;
    if (index < 0) continue;
    const wh_station *station = &web->wires->divisions[rim->edge].stations.at[index];
    wh_vec3 at = wh_station_point(web->wires, station);
    wh_knot knot = wh_web_knot_near(web, at, wh_side_knot(web, side), wh_side_knot(web, wh_next_side(side)));
    knot.at = at;
    knot.size = wh_web_size_at(web, at);
    knot.kind = WH_KNOT_FIXED;
    knot.node = station->node;
    wh_web_split_side(web, side, &knot, station->along);
    side = side / 3 * 3 - 1; /* the triangle's sides are new */
  }
}

static bool mend_triangle(wh_web *web, int triangle) {
  for (int k = 0; k < 3; k++)
    if (wh_try_collapse(web, 3 * triangle + k, WH_FOR_QUALITY)) return true;
  if (web->quality.at[triangle] >= BAD_QUALITY / web->scale || (web->flat && web->wires->lessons->bare))
    return false;
  for (int k = 0; k < 3; k++)
    if (wh_try_split(web, 3 * triangle + k, WH_FOR_QUALITY)) return true;
  const int *twins = &web->twin.at[3 * (size_t)triangle];
  return (twins[0] < 0) + (twins[1] < 0) + (twins[2] < 0) >= 2 && wh_try_split_triangle(web, triangle);
}

static int mend_all(wh_web *web, int since) {
  int changes = 0;
  for (int triangle = 0, count = web->quality.count; triangle < count; triangle++) {
    if (web->corner.at[3 * (size_t)triangle] < 0 || web->quality.at[triangle] >= POOR_QUALITY) continue;
    int touched = 0;
    for (int k = 0; k < 3; k++) touched = wh_imax(touched, wh_side_knot(web, 3 * triangle + k)->touched);
    changes += touched >= since && mend_triangle(web, triangle);
  }
  return changes;
}

static wh_status check_limits(const wh_web *web) {
  double limit = wh_element_limit(&web->wires->options);
  int count = 0;
  for (int i = 0; i < web->corner.count && web->quality.count > limit; i += 3)
    count += web->corner.at[i] >= 0;
  if (count <= limit) return wh_check_interrupt();
  return wh_fail(WH_LIMIT,
                 "face %d at " WH_POINT_FORMAT " alone would need more than the limit of %.0f elements",
                 web->face, WH_XYZ(web->knots.at[0].at), limit);
}

/* For the coarsest mesh, sizes solve Laplace's equation between the lengths of the lines. */
static void relax_sizes(wh_web *web) {
  for (int i = 0; i < RELAXING_SWEEPS * web->knots.count; i++) {
    wh_knot *knot = &web->knots.at[i % web->knots.count];
    double sum = 0, weights = 0;
    for (int side = knot->out; side >= 0; side = wh_fan_next(web, side)) {
      const wh_knot *head = wh_side_knot(web, wh_next_side(side)),
                    *apex = wh_side_knot(web, wh_last_side(side));
      double lengths[2] = {wh_distance(knot->at, head->at), wh_distance(knot->at, apex->at)};
      bool on_rim[2] = {web->twin.at[side] < 0, web->twin.at[wh_last_side(side)] < 0},
           inside = web->twin.at[knot->out] >= 0;
      sum += inside ? head->size / lengths[0]
                    : COARSEST_SIZE * (on_rim[0] * lengths[0] + on_rim[1] * lengths[1]);
      weights += inside ? 1 / lengths[0] : on_rim[0] + on_rim[1];
    }
    if (sum > 0 && isfinite(sum)) knot->size = wh_min(sum / weights, wh_web_size_at(web, knot->at));
  }
}

/* Passes go on while they change a fair share of the knots, and a few times more. */
static wh_status reach_sizes(wh_web *web, int since, bool *sound) {
  wh_status status = WH_OK;
  for (int pass = 0, settled = 0, stuck = 0; pass < SIZING_PASSES && !status; pass++) {
    int start = ++web->clock, dropped = 0, knots = web->knots.count;
    wh_web_renew_normals(web, since);
    flip_all(web, since);
    int passing = drop_passing(web, stuck >= 2 ? drop_by_force : drop_gently, &dropped);
    stuck = passing && (!dropped || pass > SIZING_PASSES - RIM_PASSES) ? stuck + 1 : 0;
    if (web->wires->options.method == WH_METHOD_COARSEST) relax_sizes(web);
    int changes = resize_all(web, since);
    if (changes) flip_all(web, web->clock);
    smooth_all(web, since);
    if (passing && !dropped) mend_all(web, since);
    *sound = !passing;
    settled += changes <= 2 + knots / 20 && !passing;
    if (!passing && (!changes || settled >= SETTLED_PASSES)) break;
    since = start;
    status = check_limits(web);
  }
  return status;
}

wh_status wh_web_remesh(wh_web *web, bool *sound) {
  int since = web->clock;
  add_missing_nodes(web);
  wh_status status = reach_sizes(web, since, sound);
  for (int pass = 0, changes = 1; pass < POLISHING_PASSES && changes && !status; pass++) {
    int start = ++web->clock;
    wh_web_renew_normals(web, since);
    flip_all(web, since);
    changes = mend_all(web, since);
    changes += smooth_all(web, pass ? since : start - 1);
    since = start;
  }
  flip_all(web, since);
  web->clock++;
  return status;
}

void wh_web_press(wh_web *web, int a, int b) {
  int side = wh_web_side_between(web, a, b);
  if (side < 0 || web->twin.at[side] < 0) return;
  wh_knot *ends[2] = {&web->knots.at[a], &web->knots.at[b]};
  wh_vec3 run = wh_sub(ends[1]->at, ends[0]->at);
  double sag = (fabs(wh_dot(run, ends[0]->normal)) + fabs(wh_dot(run, ends[1]->normal))) / 8;
  for (int i = 0; i < 2 && sag > 1e-3 * wh_norm(run); i++)
    ends[i]->sag = wh_min(ends[i]->sag, PRESSED_SAG * sag);
  wh_try_split(web, side, WH_BY_FORCE);
}

double wh_web_worst(const wh_web *web) {
  double worst = INFINITY;
  for (int i = 0; i < web->quality.count; i++)
    if (web->corner.at[3 * (size_t)i] >= 0) worst = wh_min(worst, web->quality.at[i]);
  return worst;
}
