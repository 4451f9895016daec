#include "mesh/surface/paving.h"

#include "mesh/surface/gauge.h"

/* Two triangles are paired if their quadrilateral has this quality. */
static const double PAIR_QUALITY = 0.5, COARSEST_PAIR_QUALITY = 0.3, BARE_PAIR_QUALITY = 0.1;
/* Smoothing evens out sizes while the quality stays above this; below it, it searches for a better place. */
static const double GOOD_QUALITY = 0.75;
/* A corner between curved sides may be this much worse than one between straight ones. */
static const double CURVED_SLACK = 0.1;
enum { SMOOTHING_PASSES = 12, PAIRING_PASSES = 3, SEARCH_DIRECTIONS = 6 };

typedef struct {
  wh_web *web;
  int *mate;      /* by triangle: the side across which it is paired, or -1 */
  wh_map middles; /* by the knots of a side */
  wh_ints *quads;
  wh_vec3s bulges; /* of each side of each quadrilateral; only the rim's are not zero */
  wh_ints *users;  /* by knot: its quadrilaterals */
} paver;

static wh_knot *knot_of(const paver *in, int index) { return &in->web->knots.at[index]; }

static double corner_quality(wh_vec3 in, wh_vec3 out, wh_vec3 normal) {
  wh_vec3 area = wh_cross(in, out);
  return 2 * (wh_norm2(normal) > 0 ? wh_dot(area, normal) : wh_norm(area)) / (wh_norm2(in) + wh_norm2(out));
}

/* Of the worst corner, with straight sides or with curved ones. */
static double quad_quality(const paver *in, const int corners[4], const wh_vec3 bulges[4]) {
  double worst = INFINITY;
  for (int k = 0, before = 3; k < 4; before = k++) {
    const wh_knot *corner = knot_of(in, corners[k]);
    wh_vec3 arriving = wh_sub(corner->at, knot_of(in, corners[before])->at),
            leaving = wh_sub(knot_of(in, corners[(k + 1) % 4])->at, corner->at);
    worst = wh_min(worst, corner_quality(arriving, leaving, corner->normal));
    if (wh_norm2(bulges[k]) + wh_norm2(bulges[before]) > 0)
      worst = wh_min(worst, CURVED_SLACK + corner_quality(wh_step(arriving, bulges[before], -4),
                                                          wh_step(leaving, bulges[k], 4), corner->normal));
  }
  return worst;
}

/* The sides around the two triangles beside a side. */
static void ring_around(const wh_web *web, int side, int ring[4]) {
  int back = web->twin.at[side];
  ring[0] = wh_next_side(side);
  ring[1] = wh_last_side(side);
  ring[2] = wh_next_side(back);
  ring[3] = wh_last_side(back);
}

static double pair_quality(const paver *in, int side) {
  const wh_web *web = in->web;
  if (web->corner.at[side] < 0 || web->twin.at[side] < 0) return -1;
  int ring[4], corners[4];
  wh_vec3 bulges[4] = {{{0}}};
  ring_around(web, side, ring);
  for (int k = 0; k < 4; k++) {
    corners[k] = web->corner.at[ring[k]];
    bool meets_rim = (web->twin.at[ring[(k + 1) % 4]] | web->twin.at[ring[(k + 3) % 4]]) < 0;
    if (web->twin.at[ring[k]] < 0)
      bulges[k] = wh_scale(wh_side_rim(web, ring[k])->bulge, wh_judged_share(web, meets_rim));
  }
  return quad_quality(in, corners, bulges);
}

static void pair_across(const paver *in, int side) {
  in->mate[side / 3] = side;
  in->mate[in->web->twin.at[side] / 3] = in->web->twin.at[side];
}

/* Two single triangles on either hand of a pair take one of it each. */
static void pair_through_neighbour(const paver *in, int side, const double *defects, double most) {
  const wh_web *web = in->web;
  if (in->mate[side / 3] >= 0 || defects[side] > most) return;
  int neighbour = web->twin.at[side] / 3;
  if (in->mate[neighbour] < 0) {
    pair_across(in, side);
    return;
  }
  int partner = web->twin.at[in->mate[neighbour]] / 3;
  for (int far = 3 * partner; far < 3 * partner + 3; far++) {
    if (defects[far] > most || in->mate[web->twin.at[far] / 3] >= 0 || web->twin.at[far] / 3 == side / 3)
      continue;
    pair_across(in, side);
    pair_across(in, far);
    return;
  }
}

static void pair_triangles(paver *in) {
  const wh_web *web = in->web;
  int count = web->corner.count, *order = WH_NEW(int, count);
  double *defects = WH_NEW(double, count);
  double most = 1 - (web->wires->lessons->bare                          ? BARE_PAIR_QUALITY
                     : web->wires->options.method == WH_METHOD_COARSEST ? COARSEST_PAIR_QUALITY
                                                                        : PAIR_QUALITY);
  for (int side = 0; side < count; side++) defects[side] = 1 - pair_quality(in, side);
  for (int i = 0; i < count / 3; i++) in->mate[i] = -1;
  wh_sort_order(defects, count, order);
  for (int i = 0; i < count && defects[order[i]] <= most; i++)
    if (in->mate[order[i] / 3] < 0 && in->mate[web->twin.at[order[i]] / 3] < 0) pair_across(in, order[i]);
  for (int i = 0; i < PAIRING_PASSES * count; i++)
    pair_through_neighbour(in, order[i % count], defects, most);
  free(defects);
  free(order);
}

static int add_knot(paver *in, wh_vec3 near, int a, int b) {
  WH_PUSH(in->web->knots, wh_web_knot_near(in->web, near, knot_of(in, a), knot_of(in, b)));
  return in->web->knots.count - 1;
}

static int tail_of(const wh_web *web, int side) { return wh_web_original(web, web->corner.at[side]); }

/* The knot in the middle of a side, and the bulges of its two halves. */
static int halve(paver *in, int side, wh_vec3 bulges[2]) {
  const wh_web *web = in->web;
  int a = tail_of(web, side), b = tail_of(web, wh_next_side(side));
  const wh_rim *rim = wh_side_rim(web, side);
  const wh_division *division = rim && rim->edge ? &web->wires->divisions[rim->edge] : NULL;
  int line = division ? wh_rim_line(web, rim) : 0;
  for (int i = 0; i < 2; i++)
    bulges[i] = division ? wh_line_bulge(web->wires, division, line + (i != (rim->along[0] > rim->along[1])))
                         : wh_v3(0, 0, 0);
  int knot = wh_map_intern(&in->middles, WH_PAIR(a, b), web->knots.count);
  if (knot < web->knots.count) return knot;
  wh_vec3 place = division ? wh_station_point(web->wires, &division->stations.at[line + 1])
                           : wh_expected_middle(knot_of(in, a), knot_of(in, b));
  add_knot(in, place, a, b);
  if (!division) return knot;
  knot_of(in, knot)->at = place;
  knot_of(in, knot)->node = division->stations.at[line + 1].node;
  knot_of(in, knot)->kind = WH_KNOT_FIXED;
  return knot;
}

static void quarter(paver *in, const int *sides, int count) {
  int middles[4] = {0}, corners[4] = {0};
  wh_vec3 bulges[4][2] = {0}, centre = {{0}}, none = {{0}};
  for (int k = 0; k < count; k++) {
    middles[k] = halve(in, sides[k], bulges[k]);
    corners[k] = tail_of(in->web, sides[k]);
    /* The weights of a quadratic element's nodes at its centre. */
    centre = wh_step(wh_step(centre, knot_of(in, middles[k])->at, count == 4 ? 0.5 : 4.0 / 9),
                     knot_of(in, corners[k])->at, count == 4 ? -0.25 : -1.0 / 9);
  }
  int middle = add_knot(in, centre, middles[0], middles[2]);
  for (int k = 0, before = count - 1; k < count; before = k++) {
    int quad[4] = {corners[k], middles[k], middle, middles[before]};
    wh_vec3 quad_bulges[4] = {bulges[k][0], none, none, bulges[before][1]};
    for (int i = 0; i < 4; i++) {
      WH_PUSH(*in->quads, quad[i]);
      WH_PUSH(in->bulges, quad_bulges[i]);
    }
  }
}

static double worst_around(const paver *in, int knot) {
  double worst = INFINITY;
  for (int i = 0; i < in->users[knot].count; i++) {
    size_t first = 4 * (size_t)in->users[knot].at[i];
    worst = wh_min(worst, quad_quality(in, in->quads->at + first, in->bulges.at + first));
  }
  return worst;
}

static bool try_place(const paver *in, int index, wh_vec3 place, double least) {
  wh_knot *knot = knot_of(in, index), before = *knot;
  *knot = wh_web_knot_near(in->web, place, &before, &before);
  if (worst_around(in, index) > least) return true;
  *knot = before;
  return false;
}

/* Says whether the knot moved by much. */
static bool smooth_knot(const paver *in, int index) {
  const wh_knot *knot = knot_of(in, index);
  wh_vec3 start = knot->at, pull = {{0}};
  double reach = INFINITY, worst = worst_around(in, index);
  for (int i = 0; i < in->users[index].count; i++) {
    const int *quad = in->quads->at + 4 * (size_t)in->users[index].at[i];
    int k = 0;
    while (quad[k] != index) k++;
    wh_vec3 side = wh_sub(knot_of(in, quad[(k + 1) % 4])->at, start);
    pull = wh_step(pull, side, 1.0 / in->users[index].count);
    reach = wh_min(reach, wh_norm(side));
  }
  pull = wh_reject(pull, knot->normal);
  if (wh_norm(pull) > 0.02 * reach && try_place(in, index, wh_add(start, pull), wh_min(worst, GOOD_QUALITY)))
    return true;
  wh_vec3 x = wh_perpendicular(knot->normal), y = wh_cross(knot->normal, x);
  for (int i = 0; i < 2 * SEARCH_DIRECTIONS && worst < GOOD_QUALITY; i++) {
    double angle = WH_PI * (2 * i + (i >= SEARCH_DIRECTIONS)) / SEARCH_DIRECTIONS,
           step = (i < SEARCH_DIRECTIONS ? 0.2 : 0.06) * reach;
    if (try_place(in, index, wh_step(wh_step(knot->at, x, step * cos(angle)), y, step * sin(angle)),
                  worst + 0.003))
      worst = worst_around(in, index);
  }
  return wh_distance2(knot->at, start) > 0;
}

static void smooth(paver *in) {
  int count = in->web->knots.count;
  in->users = WH_NEW(wh_ints, count);
  int *stirred = WH_NEW(int, count); /* the last pass in which a knot needs a look */
  for (int i = 0; i < in->quads->count; i++) WH_PUSH(in->users[in->quads->at[i]], i / 4);
  for (int pass = 0; pass < SMOOTHING_PASSES && !wh_interrupted(); pass++) {
    for (int i = 0; i < count; i++) {
      if (stirred[i] < pass || knot_of(in, i)->node >= 0 || !in->users[i].count || !smooth_knot(in, i))
        continue;
      for (int k = 0; k < 4 * in->users[i].count; k++)
        stirred[in->quads->at[4 * in->users[i].at[k / 4] + k % 4]] = pass + 1;
    }
  }
  for (int i = 0; i < count; i++) WH_FREE(in->users[i]);
  free(in->users);
  free(stirred);
}

void wh_web_pave(wh_web *web, wh_ints *quads) {
  paver in = {web, WH_NEW(int, web->quality.count), {.width = 2}, quads};
  pair_triangles(&in);
  for (int triangle = 0; triangle < web->quality.count; triangle++) {
    int side = in.mate[triangle], sides[4] = {3 * triangle, 3 * triangle + 1, 3 * triangle + 2};
    if (web->corner.at[sides[0]] < 0 || (side >= 0 && web->twin.at[side] < side)) continue;
    if (side >= 0) ring_around(web, side, sides);
    quarter(&in, sides, side >= 0 ? 4 : 3);
  }
  smooth(&in);
  web->corner.count = web->twin.count = web->quality.count = web->rims.count = 0;
  WH_FREE(in.bulges);
  wh_map_free(&in.middles);
  free(in.mate);
}
