#include "mesh/surface/contour.h"

#include "base/tree.h"

/* A stroke's curve is taken to stay within this many times its parabola's distance from the chord. */
static const double LUNE_MARGIN = 1.5;
/* Untangling starts with steps of this share of the contour's extent, which grow by this factor. */
static const double FIRST_PUSH = 1e-6, PUSH_GROWTH = 1.5;
enum { UNTANGLING_ROUNDS = 32 };

static wh_vec3 in_space(wh_uv point) { return wh_v3(point.u, point.v, 0); }

void wh_contour_free(wh_contour *contour) {
  WH_FREE(contour->points);
  WH_FREE(contour->strokes);
  wh_triangulation_free(&contour->plane);
  WH_FREE(contour->placed);
  WH_FREE(contour->culprits);
}

static wh_box box_of(const wh_contour *contour) {
  wh_box box = wh_box_empty();
  for (int i = 0; i < contour->points.count; i++) box = wh_box_with(box, in_space(contour->points.at[i]));
  return box;
}

/* Strokes at points that fell on one another are culprits. */
static void blame_coincidences(wh_contour *contour) {
  if (contour->plane.points.count == contour->points.count + WH_FRAME_POINTS) return;
  int *uses = WH_NEW(int, contour->plane.points.count);
  for (int i = 0; i < contour->points.count; i++) uses[contour->placed.at[i]]++;
  for (int i = 0; i < contour->strokes.count; i++) {
    const wh_stroke *stroke = &contour->strokes.at[i];
    if (uses[contour->placed.at[stroke->from]] > 1 || uses[contour->placed.at[stroke->to]] > 1)
      WH_PUSH(contour->culprits, i);
  }
  free(uses);
}

static void blame_sides(wh_contour *contour, bool by_winding) {
  for (int i = 0; i < contour->strokes.count; i++) {
    const wh_stroke *stroke = &contour->strokes.at[i];
    int side = wh_triangulation_side(&contour->plane, contour->placed.at[stroke->from],
                                     contour->placed.at[stroke->to]);
    const wh_triangle *left = side < 0 ? NULL : &contour->plane.triangles.at[side / 3];
    /* Two holes may touch along a stroke, which then has nothing on either hand. */
    if (!left || (by_winding && left->winding != 1 && (left->winding || left->rise[side % 3])))
      WH_PUSH(contour->culprits, i);
  }
}

bool wh_contour_fill(wh_contour *contour) {
  wh_box box = box_of(contour);
  wh_triangulation_free(&contour->plane);
  contour->culprits.count = 0;
  for (int i = 0; i < contour->points.count; i++)
    if (!isfinite(contour->points.at[i].u + contour->points.at[i].v)) return false;
  if (!contour->strokes.count) return false;
  contour->plane = wh_triangulation_new((wh_uv){box.low.x, box.low.y}, (wh_uv){box.high.x, box.high.y});
  WH_RESIZE(contour->placed, contour->points.count);
  wh_triangulation_insert_all(&contour->plane, contour->points.at, contour->points.count, contour->placed.at);
  blame_coincidences(contour);
  for (int i = 0; i < contour->strokes.count; i++) {
    const wh_stroke *stroke = &contour->strokes.at[i];
    int crossed = wh_triangulation_constrain(&contour->plane, contour->placed.at[stroke->from],
                                             contour->placed.at[stroke->to], i, 1);
    if (crossed >= 0) WH_PUSH(contour->culprits, crossed);
  }
  bool crosses = contour->culprits.count;
  wh_triangulation_wind(&contour->plane);
  blame_sides(contour, !crosses);
  wh_ints_unique(&contour->culprits);
  return !contour->culprits.count;
}

/* The fraction of the stroke beside which a point lies between its chord and its curve, or 0. */
static double fraction_in_lune(const wh_contour *contour, const wh_stroke *stroke, wh_vec3 point) {
  wh_vec3 from = in_space(contour->points.at[stroke->from]), to = in_space(contour->points.at[stroke->to]);
  wh_vec3 across = wh_unit(wh_v3(from.y - to.y, to.x - from.x, 0));
  double t = wh_closest_on_segment(point, from, to),
         sag = wh_dot(wh_sub(in_space(stroke->middle), from), across);
  if (t <= 0 || t >= 1 || fabs(sag) <= 1e-9 * wh_distance(from, to)) return 0;
  double depth = wh_dot(wh_sub(point, from), across) / (4 * t * (1 - t) * sag);
  return depth >= -1e-6 && depth <= LUNE_MARGIN ? t : 0;
}

static wh_tree *tree_of_lunes(const wh_contour *contour) {
  wh_box *boxes = WH_NEW(wh_box, contour->strokes.count);
  for (int i = 0; i < contour->strokes.count; i++) {
    const wh_stroke *stroke = &contour->strokes.at[i];
    wh_vec3 from = in_space(contour->points.at[stroke->from]), to = in_space(contour->points.at[stroke->to]);
    double sag = wh_distance(in_space(stroke->middle), wh_lerp(from, to, 0.5));
    boxes[i] = stroke->straight ? wh_box_empty()
                                : wh_box_padded(wh_box_with(wh_box_of(from, from), to), LUNE_MARGIN * sag);
  }
  wh_tree *tree = wh_tree_new(boxes, contour->strokes.count);
  free(boxes);
  return tree;
}

void wh_contour_advise(const wh_contour *contour, bool blindly, wh_divides *divides) {
  wh_tree *lunes = tree_of_lunes(contour);
  bool *advised = WH_NEW(bool, contour->strokes.count);
  wh_ints near = {0};
  int before = divides->count;
  for (int i = 0; i < 2 * contour->culprits.count; i++) {
    const wh_stroke *culprit = &contour->strokes.at[contour->culprits.at[i / 2]];
    int end = i % 2 ? culprit->to : culprit->from;
    wh_vec3 point = in_space(contour->points.at[end]);
    near.count = 0;
    wh_tree_overlaps(lunes, wh_box_of(point, point), &near);
    for (int k = 0; k < near.count; k++) {
      const wh_stroke *stroke = &contour->strokes.at[near.at[k]];
      if (advised[near.at[k]] || stroke->from == end || stroke->to == end) continue;
      double fraction = fraction_in_lune(contour, stroke, point);
      advised[near.at[k]] = fraction > 0;
      if (fraction > 0) WH_PUSH(*divides, (wh_divide){near.at[k], wh_clamp(fraction, 0.2, 0.8)});
    }
  }
  blindly &= divides->count == before;
  for (int i = 0; i < contour->culprits.count && blindly; i++)
    if (!contour->strokes.at[contour->culprits.at[i]].straight)
      WH_PUSH(*divides, (wh_divide){contour->culprits.at[i], 0.5});
  WH_FREE(near);
  free(advised);
  wh_tree_free(lunes);
}

/* Pushing culprits outwards parts walls that overlap, and drawing them towards their neighbours opens curls.
 */
static void push_culprits(wh_contour *contour, double step) {
  int count = contour->points.count;
  wh_vec3 *pushes = WH_NEW(wh_vec3, count), *pulls = WH_NEW(wh_vec3, count);
  bool *moves = WH_NEW(bool, count);
  for (int i = 0; i < contour->strokes.count; i++) {
    const wh_stroke *stroke = &contour->strokes.at[i];
    wh_vec3 run =
        wh_sub(in_space(contour->points.at[stroke->to]), in_space(contour->points.at[stroke->from]));
    double length = wh_norm(run);
    /* A stroke that is short for the step says little about which way is out. */
    wh_vec3 outwards = wh_scale(wh_v3(run.y, -run.x, 0), 1 / wh_max(length, 4 * step));
    wh_vec3 pull = wh_scale(run, 1 / wh_max(length, 4 * step));
    pushes[stroke->from] = wh_add(pushes[stroke->from], outwards);
    pushes[stroke->to] = wh_add(pushes[stroke->to], outwards);
    pulls[stroke->from] = wh_add(pulls[stroke->from], pull);
    pulls[stroke->to] = wh_sub(pulls[stroke->to], pull);
    if (wh_ints_holds(&contour->culprits, i)) moves[stroke->from] = moves[stroke->to] = true;
  }
  for (int i = 0; i < count; i++) {
    wh_vec3 move = wh_scale(wh_add(pushes[i], pulls[i]), moves[i] ? step : 0);
    contour->points.at[i].u += move.x;
    contour->points.at[i].v += move.y;
  }
  free(moves);
  free(pulls);
  free(pushes);
}

bool wh_contour_untangle(wh_contour *contour) {
  double step = FIRST_PUSH * wh_box_diagonal(box_of(contour));
  for (int round = 0; round < UNTANGLING_ROUNDS && contour->culprits.count; round++) {
    push_culprits(contour, step);
    if (wh_contour_fill(contour)) return true;
    step *= PUSH_GROWTH;
  }
  return false;
}
