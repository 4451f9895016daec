#include "mesh/surface/moves.h"

/* A collapse for size may lower the worst quality to the lesser of this, and this share of what it was. */
static const double COLLAPSE_QUALITY = 0.45, COLLAPSE_SHARE = 0.7;
/* A change for quality must gain these factors; a split more, since it costs elements. */
static const double FLIP_GAIN = 1.001, COLLAPSE_GAIN = 1.1, SPLIT_GAIN = 1.4;
/* Smoothing evens out sizes while the quality stays above this; below it, it serves the worst triangle. */
static const double GOOD_QUALITY = 0.7;
/* Knots that were set out in squares for paving stay there above this quality. */
static const double SQUARE_QUALITY = 0.6;
/* A knot is at rest when it would move by less than this share of its sides. */
static const double AT_REST = 0.04;
/* Below this quality a triangle is mended even if a side gets too long, which a split then mends in turn. */
static const double DIRE_QUALITY = 0.02;

typedef struct {
  double worst, longest;
} outcome;

static const outcome NOTHING = {INFINITY, 0};

static inline wh_knot *knot_of(const wh_web *web, int index) { return &web->knots.at[index]; }

static bool is_better(double after, double before, double gain) {
  return after > (before > 0 ? gain * before : before / gain + 1e-12);
}

/* Copies of one node, on the two hands of a slit, count as one knot. */
static bool are_linked(const wh_web *web, int a, int b) {
  int node = knot_of(web, b)->node;
  if (a == b || (node >= 0 && knot_of(web, a)->node == node)) return true;
  for (int side = knot_of(web, a)->out; side >= 0; side = wh_fan_next(web, side)) {
    int head = wh_side_head(web, side), apex = wh_side_apex(web, side);
    if (head == b || apex == b) return true;
    if (node >= 0 && (knot_of(web, head)->node == node || knot_of(web, apex)->node == node)) return true;
  }
  return false;
}

bool wh_try_flip(wh_web *web, int side) {
  int back = web->twin.at[side];
  if (back < 0) return false;
  const int *twin = web->twin.at;
  const wh_knot *a = wh_side_knot(web, side), *b = wh_side_knot(web, back);
  const wh_knot *c = wh_side_knot(web, wh_last_side(side)), *d = wh_side_knot(web, wh_last_side(back));
  double before = wh_min(web->quality.at[side / 3], web->quality.at[back / 3]);
  if (web->flat && before > 0.87) return false; /* no diagonal of a square does better */
  double after =
      wh_gauge_triangle(web, c, a, d, (int[3]){twin[wh_last_side(side)], twin[wh_next_side(back)], 0});
  double length = web->flat ? 0 : wh_gauge_side(web, a, b);
  /* A flip that brings a side within its limits saves a split, and may cost some quality. */
  bool saves = length > WH_LONG_SIDE && before > 0 && wh_gauge_side(web, c, d) <= WH_LONG_SIDE;
  double gain = saves ? COLLAPSE_SHARE : FLIP_GAIN;
  if (!is_better(after, before, gain)) return false;
  after = wh_min(after, wh_gauge_triangle(web, d, b, c,
                                          (int[3]){twin[wh_last_side(back)], twin[wh_next_side(side)], 0}));
  if (!is_better(after, before, gain)) return false;
  bool dire = before <= 0 || (before < DIRE_QUALITY && after > 4 * before);
  if (!web->flat && !dire && wh_gauge_side(web, c, d) > wh_max(WH_LONG_SIDE, 1.02 * length)) return false;
  if (are_linked(web, wh_side_apex(web, side), wh_side_apex(web, back))) return false;
  wh_web_flip(web, side);
  return true;
}

/* The fan of a knot as it would be with `moved` in its place, less the triangles that hold `partner`. */
static outcome try_fan(const wh_web *web, int knot, const wh_knot *moved, int partner, outcome so_far) {
  for (int side = knot_of(web, knot)->out; side >= 0; side = wh_fan_next(web, side)) {
    int next = wh_next_side(side), last = wh_last_side(side);
    if (web->corner.at[next] == partner || web->corner.at[last] == partner) continue;
    int twins[3] = {web->twin.at[side], web->twin.at[next], web->twin.at[last]};
    /* Beside a triangle that goes, a side takes over the far one's twin. */
    if (twins[0] >= 0 && wh_side_apex(web, twins[0]) == partner)
      twins[0] = web->twin.at[wh_last_side(twins[0])];
    if (twins[2] >= 0 && wh_side_apex(web, twins[2]) == partner)
      twins[2] = web->twin.at[wh_next_side(twins[2])];
    const wh_knot *b = wh_side_knot(web, next), *c = wh_side_knot(web, last);
    so_far.worst = wh_min(so_far.worst, wh_gauge_triangle(web, moved, b, c, twins));
    if (twins[0] >= 0) so_far.longest = wh_max(so_far.longest, wh_gauge_side(web, moved, b));
  }
  return so_far;
}

static double worst_in_fan(const wh_web *web, int knot) {
  double worst = INFINITY;
  for (int side = knot_of(web, knot)->out; side >= 0; side = wh_fan_next(web, side))
    worst = wh_min(worst, web->quality.at[side / 3]);
  return worst;
}

static double longest_in_fan(const wh_web *web, int knot) {
  double longest = 0;
  for (int side = knot_of(web, knot)->out; side >= 0; side = wh_fan_next(web, side))
    longest = wh_max(longest, wh_gauge_side(web, knot_of(web, knot), wh_side_knot(web, wh_next_side(side))));
  return longest;
}

static bool collapse_passes(const wh_web *web, int gone, outcome after, double before, wh_motive motive) {
  if (motive == WH_BY_FORCE) return true;
  if (motive == WH_FOR_RIM) return after.worst > wh_min(DIRE_QUALITY, before > 0 ? before / 4 : before);
  bool good = motive == WH_FOR_QUALITY || before <= 0
                  ? is_better(after.worst, before, motive == WH_FOR_QUALITY ? COLLAPSE_GAIN : 1)
                  : after.worst >= wh_min(COLLAPSE_QUALITY, COLLAPSE_SHARE * before);
  return good && (before <= 0 || after.longest <= WH_LONG_SIDE || after.longest <= longest_in_fan(web, gone));
}

static bool may_go(const wh_web *web, int side, int end, wh_motive motive) {
  wh_knot_kind kind = knot_of(web, end)->kind;
  if (web->twin.at[side] < 0) return kind == WH_KNOT_PASSING;
  if (wh_norm2(knot_of(web, end)->nudge) > 0) return false;
  return kind == WH_KNOT_FREE ||
         (kind == WH_KNOT_HELD && motive != WH_FOR_SIZE && worst_in_fan(web, end) < DIRE_QUALITY);
}

static void replace_knot(wh_web *web, int index, const wh_knot *moved) {
  wh_knot *knot = knot_of(web, index);
  knot->at = moved->at;
  knot->nudge = moved->nudge;
  knot->site = moved->site;
  knot->normal = moved->normal;
  knot->exact_normal = moved->exact_normal;
}

static bool try_meeting_halfway(wh_web *web, int side, wh_motive motive) {
  int a = wh_side_tail(web, side), b = wh_side_head(web, side);
  wh_knot middle = wh_web_knot_near(web, wh_expected_middle(knot_of(web, a), knot_of(web, b)),
                                    knot_of(web, a), knot_of(web, b));
  outcome after = try_fan(web, b, &middle, a, try_fan(web, a, &middle, b, NOTHING));
  if (!collapse_passes(web, a, after, wh_min(worst_in_fan(web, a), worst_in_fan(web, b)), motive))
    return false;
  replace_knot(web, b, &middle);
  knot_of(web, b)->size = middle.size;
  knot_of(web, b)->sag = middle.sag;
  wh_web_collapse(web, side, a);
  return true;
}

bool wh_try_collapse(wh_web *web, int side, wh_motive motive) {
  int ends[2] = {wh_side_tail(web, side), wh_side_head(web, side)}, best = -1;
  bool goes[2] = {may_go(web, side, ends[0], motive), may_go(web, side, ends[1], motive)};
  if (!(goes[0] || goes[1]) || wh_web_obstacle(web, side) >= 0) return false;
  bool inner = web->twin.at[side] >= 0;
  if (inner && goes[0] && goes[1] &&
      (web->analytic || wh_gauge_side(web, knot_of(web, ends[0]), knot_of(web, ends[1])) > 0.3) &&
      try_meeting_halfway(web, side, motive))
    return true;
  double best_quality = -INFINITY;
  for (int i = 0; i < 2; i++) {
    if (!goes[i]) continue;
    outcome after = try_fan(web, ends[i], knot_of(web, ends[!i]), ends[!i], NOTHING);
    if (after.worst <= best_quality ||
        !collapse_passes(web, ends[i], after, worst_in_fan(web, ends[i]), motive))
      continue;
    best = ends[i];
    best_quality = after.worst;
  }
  if (best >= 0) wh_web_collapse(web, side, best);
  return best >= 0;
}

/* The worst of the triangles from a new knot to some sides. */
static double try_ring(const wh_web *web, const wh_knot *knot, const int *ring, int count) {
  double worst = INFINITY;
  for (int i = 0; i < count; i++)
    worst = wh_min(worst, wh_gauge_triangle(web, wh_side_knot(web, ring[i]),
                                            wh_side_knot(web, wh_next_side(ring[i])), knot,
                                            (int[3]){web->twin.at[ring[i]], 0, 0}));
  return worst;
}

/* Splitting towards a line that is longer than the side would only make slivers on it. */
static bool is_outdone_by_rim(const wh_web *web, const int ring[4], double gauge) {
  for (int i = 0; i < 4; i++)
    if (web->twin.at[ring[i]] < 0 && wh_gauge_side(web, wh_side_knot(web, ring[i]),
                                                   wh_side_knot(web, wh_next_side(ring[i]))) > 0.95 * gauge)
      return true;
  return false;
}

/* The best of a few places for a knot that replaces a side. */
static wh_knot best_split(const wh_web *web, const wh_knot *a, const wh_knot *b, const int ring[4],
                          wh_knot middle) {
  wh_vec3 centre = {{0}};
  for (int i = 0; i < 4; i++) centre = wh_step(centre, wh_side_knot(web, ring[i])->at, 0.25);
  wh_vec3 places[3] = {centre, wh_lerp(middle.at, a->at, 0.4), wh_lerp(middle.at, b->at, 0.4)};
  double best = try_ring(web, &middle, ring, 4);
  for (int i = 0; i < WH_LENGTH(places); i++) {
    wh_knot other = wh_web_knot_near(web, places[i], a, b);
    double quality = try_ring(web, &other, ring, 4);
    if (quality > best) middle = other;
    best = wh_max(best, quality);
  }
  return middle;
}

bool wh_try_split(wh_web *web, int side, wh_motive motive) {
  int back = web->twin.at[side];
  if (back < 0 || wh_side_apex(web, side) == wh_side_apex(web, back)) return false;
  int ring[4] = {wh_next_side(side), wh_last_side(side), wh_next_side(back), wh_last_side(back)};
  const wh_knot *a = wh_side_knot(web, side), *b = wh_side_knot(web, back);
  if (motive == WH_FOR_SIZE && is_outdone_by_rim(web, ring, wh_gauge_side(web, a, b))) return false;
  bool for_length =
      motive == WH_FOR_SIZE && 2 * wh_distance(a->at, b->at) > WH_LONG_SIDE * (a->size + b->size);
  if (motive != WH_BY_FORCE && !for_length && wh_is_calm(web->wires->lessons, a->at, b->at)) return false;
  wh_knot knot = wh_web_knot_near(web, wh_expected_middle(a, b), a, b);
  if (wh_max(wh_distance(knot.at, a->at), wh_distance(knot.at, b->at)) > 0.95 * wh_distance(a->at, b->at))
    return false;
  double before = wh_min(web->quality.at[side / 3], web->quality.at[back / 3]),
         after = try_ring(web, &knot, ring, 4);
  if (motive == WH_FOR_QUALITY || after < DIRE_QUALITY * before) {
    knot = best_split(web, a, b, ring, knot);
    after = try_ring(web, &knot, ring, 4);
  }
  if (motive == WH_FOR_QUALITY
          ? !is_better(after, before, SPLIT_GAIN) || after <= 0
          : motive == WH_FOR_SIZE && after <= (before > 0 ? DIRE_QUALITY * before : before))
    return false;
  knot.size = wh_web_size_at(web, knot.at);
  if (motive != WH_FOR_SIZE) knot.kind = WH_KNOT_HELD;
  wh_web_split_side(web, side, &knot, 0);
  return true;
}

bool wh_try_split_triangle(wh_web *web, int triangle) {
  int ring[3] = {3 * triangle, 3 * triangle + 1, 3 * triangle + 2};
  wh_vec3 centre = {{0}};
  for (int k = 0; k < 3; k++) centre = wh_step(centre, wh_side_knot(web, ring[k])->at, 1.0 / 3);
  wh_knot knot = wh_web_knot_near(web, centre, wh_side_knot(web, ring[0]), wh_side_knot(web, ring[1]));
  double after = try_ring(web, &knot, ring, 3);
  if (after <= 0 || !is_better(after, web->quality.at[triangle], SPLIT_GAIN)) return false;
  knot.kind = WH_KNOT_HELD;
  wh_web_split_triangle(web, triangle, &knot);
  return true;
}

/* Moves a knot if its fan's worst quality then exceeds `least`. */
static bool try_move(wh_web *web, int index, wh_vec3 by, double least) {
  const wh_knot *knot = knot_of(web, index), *ahead = knot;
  by = wh_reject(by, knot->normal);
  /* Where the knot is on a seam, a neighbour on the far hand is the better start for a projection. */
  for (int side = knot->out; side >= 0 && !web->analytic; side = wh_fan_next(web, side)) {
    const wh_knot *neighbour = wh_side_knot(web, wh_next_side(side));
    if (wh_dot(wh_sub(neighbour->at, ahead->at), by) > 0) ahead = neighbour;
  }
  wh_knot moved = wh_web_knot_near(web, wh_add(knot->at, by), knot, ahead);
  moved.size = knot->size;
  moved.sag = knot->sag;
  outcome after = try_fan(web, index, &moved, -1, NOTHING);
  if (!(after.worst > least)) return false;
  if (least > 0 && after.longest > WH_LONG_SIDE && after.longest > longest_in_fan(web, index)) return false;
  replace_knot(web, index, &moved);
  if (wh_norm(by) > 0.1 * knot->size) knot_of(web, index)->size = wh_web_size_at(web, moved.at);
  wh_web_refresh(web, index);
  return true;
}

/* Towards the place where the knot would make its worst triangle equilateral. */
static bool serve_worst(wh_web *web, int index, int side) {
  const wh_knot *knot = knot_of(web, index);
  wh_vec3 b = wh_side_knot(web, wh_next_side(side))->at, c = wh_side_knot(web, wh_last_side(side))->at;
  wh_vec3 by =
      wh_sub(wh_step(wh_lerp(b, c, 0.5), wh_cross(knot->normal, wh_sub(c, b)), sqrt(3) / 2), knot->at);
  double worst = web->quality.at[side / 3], least = worst > 0 ? 1.02 * worst : worst / 1.02;
  return try_move(web, index, wh_scale(by, 0.3), least) || try_move(web, index, wh_scale(by, 0.08), least);
}

/* The goal is the centre of the fan's area, weighted by the density of knots. */
bool wh_try_smooth(wh_web *web, int knot) {
  const wh_knot *a = knot_of(web, knot);
  if (wh_norm2(a->nudge) > 0) return false;
  wh_vec3 pull = {{0}};
  double weights = 0, shortest2 = INFINITY;
  int worst_side = a->out;
  for (int side = a->out; side >= 0; side = wh_fan_next(web, side)) {
    const wh_knot *b = wh_side_knot(web, wh_next_side(side)), *c = wh_side_knot(web, wh_last_side(side));
    wh_vec3 first = wh_sub(b->at, a->at), second = wh_sub(c->at, a->at);
    double size = a->size + b->size + c->size, weight = wh_norm(wh_cross(first, second)) / (size * size);
    pull = wh_step(pull, wh_add(first, second), weight / 2);
    weights += weight;
    shortest2 = wh_min(shortest2, wh_norm2(first));
    if (web->quality.at[side / 3] < web->quality.at[worst_side / 3]) worst_side = side;
  }
  if (weights == 0 || (web->scale > 1 && web->flat && web->quality.at[worst_side / 3] > SQUARE_QUALITY))
    return false;
  wh_vec3 by = wh_reject(wh_scale(pull, 1 / weights), a->normal);
  double worst = web->quality.at[worst_side / 3], least = wh_min(worst, GOOD_QUALITY);
  if (wh_norm2(by) > AT_REST * AT_REST * shortest2 && try_move(web, knot, by, least)) return true;
  return worst < GOOD_QUALITY && serve_worst(web, knot, worst_side);
}
