/* New vertices and edges: where the surfaces around a wound meet once they are extended. */
#include "model/piece/segment.h"
#include "model/wound/plan.h"

/* Damping of the Gauss-Newton steps. Surfaces that cross at less than about its root count as tangent, so
 * that noise in their normals cannot slide a point along them. */
static const double DAMPING = 1e-6;
/* The pull of the tangent of a spline spoke. It only settles what the surfaces leave open. */
static const double WEAK = 1e-3;
/* Of the wound's tolerance: the step at which a point has settled, and the error of a fitted curve. */
static const double SETTLED = 1e-7, FIT = 0.25;
/* A step that leaves more than this share of the miss has stalled. */
static const double PROGRESS = 0.9;
enum { MOST_STALLS = 3, MOST_STEPS = 24, FIRST_INTERVALS = 12, MOST_INTERVALS = 400 };

typedef struct {
  const wh_segment *segment;
  int end;
} rail;

typedef struct {
  const wh_wound *wound;
  wh_support *supports;
  int support_count;
  const rail *rails;
  int rail_count;
} constraints;

/* The normal equations of a sum of squared distances from planes. */
typedef struct {
  wh_vec3 rows[3], right;
} least_squares;

static void add_plane(least_squares *sum, wh_vec3 normal, wh_vec3 to_plane, double weight) {
  for (int k = 0; k < 3; k++) sum->rows[k] = wh_step(sum->rows[k], normal, weight * normal.at[k]);
  sum->right = wh_step(sum->right, normal, weight * wh_dot(normal, to_plane));
}

static void add_line(least_squares *sum, wh_vec3 direction, wh_vec3 to_line, double weight) {
  wh_vec3 across = wh_perpendicular(direction);
  add_plane(sum, across, to_line, weight);
  add_plane(sum, wh_cross(wh_unit(direction), across), to_line, weight);
}

static wh_vec3 solution_of(const least_squares *sum) {
  const wh_vec3 *rows = sum->rows;
  return wh_scale(wh_v3(wh_triple(sum->right, rows[1], rows[2]), wh_triple(rows[0], sum->right, rows[2]),
                        wh_triple(rows[0], rows[1], sum->right)),
                  1 / wh_triple(rows[0], rows[1], rows[2]));
}

static bool is_unbounded(const wh_curve *curve) {
  wh_form_kind kind = wh_curve_form(curve)->kind;
  return kind == WH_FORM_LINE || kind == WH_FORM_CIRCLE || kind == WH_FORM_ELLIPSE;
}

/* The parameter closest to `point` on the whole line, circle or ellipse, within half a period of `t`. */
static double closest_near(const wh_curve *curve, wh_vec3 point, double t) {
  double period = wh_curve_period(curve);
  double span = period > 0 ? period / 2 : 2 * wh_distance(point, wh_curve_at(curve, t, NULL));
  return span > 0 ? wh_curve_closest(curve, point, t - span, t + span, NAN) : t;
}

/* Adds each constraint as it is near `point`, and returns the distance from the furthest. */
static double linearise(const constraints *all, wh_vec3 point, bool with_splines, least_squares *sum) {
  double miss = 0;
  for (int i = 0; i < all->support_count; i++) {
    wh_support *support = &all->supports[i];
    const wh_surface *surface = all->wound->brep->patches.at[support->patch].surface;
    support->uv = wh_surface_closest(surface, point, &support->uv);
    wh_vec3 offset = wh_sub(wh_surface_at(surface, support->uv), point);
    add_plane(sum, wh_surface_normal(surface, support->uv), offset, 1);
    miss = wh_max(miss, wh_norm(offset));
  }
  for (int i = 0; i < all->rail_count; i++) {
    const wh_segment *segment = all->rails[i].segment;
    bool firm = is_unbounded(segment->curve);
    if (!firm && !with_splines) continue;
    double t = segment->t[all->rails[i].end];
    t = firm ? closest_near(segment->curve, point, t)
             : wh_curve_closest(segment->curve, point, segment->t[0], segment->t[1], t);
    wh_vec3 derivatives[2], offset = wh_sub(wh_curve_at(segment->curve, t, derivatives), point);
    add_line(sum, derivatives[0], offset, firm ? 1 : WEAK);
    if (firm) miss = wh_max(miss, wh_norm(offset));
  }
  return miss;
}

/* Moves a point the least way onto all the constraints, and returns its distance from the furthest. */
static double settle(const constraints *all, wh_vec3 *point) {
  double miss = INFINITY;
  for (int with_splines = all->rail_count > 0; with_splines >= 0; with_splines--) {
    for (int k = 0, stalls = 0; k < MOST_STEPS && stalls < MOST_STALLS; k++) {
      double last_miss = miss;
      least_squares sum = {{wh_v3(DAMPING, 0, 0), wh_v3(0, DAMPING, 0), wh_v3(0, 0, DAMPING)}};
      miss = linearise(all, *point, with_splines, &sum);
      stalls += miss > PROGRESS * last_miss;
      wh_vec3 step = solution_of(&sum);
      if (!isfinite(wh_norm2(step))) return INFINITY;
      *point = wh_add(*point, step);
      if (wh_norm(step) < SETTLED * all->wound->tolerance) break;
    }
  }
  return miss;
}

typedef WH_ARRAY(wh_support) supports;
typedef WH_ARRAY(rail) rails;

/* Appends the patches that stay beside one end of a segment. */
static void add_supports(const wh_wound *wound, int index, int end, supports *found) {
  const wh_segment *segment = &wound->brep->segments.at[index];
  if (wh_map_get(&wound->rim_of, &index) >= 0)
    WH_PUSH(*found, wh_rim_support(wound, index, segment->t[end], NULL));
  if (wh_ints_holds(&wound->segments, index)) return;
  wh_ints patches = {0};
  wh_draft_segment_patches(wound->draft, index, &patches);
  for (int i = 0; i < patches.count; i++) {
    const wh_trim *trim = wh_patch_trim(&wound->brep->patches.at[patches.at[i]], index);
    if (trim->pcurve)
      WH_PUSH(*found, (wh_support){patches.at[i], wh_pcurve_at(trim->pcurve, segment->t[end], NULL)});
  }
  WH_FREE(patches);
}

static wh_status gather_constraints(const wh_wound *wound, int point, supports *patches, rails *spokes) {
  wh_ints segments = {0};
  wh_draft_point_segments(wound->draft, point, &segments);
  bool movable = true;
  for (int i = 0; i < segments.count; i++) {
    const wh_segment *segment = &wound->brep->segments.at[segments.at[i]];
    bool stays = !wh_ints_holds(&wound->segments, segments.at[i]);
    if (stays && (!segment->curve || wh_draft_entity(wound->draft, segment->owner)->type == WH_VERTEX))
      movable = false;
    for (int end = 0; end < 2 && movable; end++) {
      if (segment->point[end] != point) continue;
      add_supports(wound, segments.at[i], end, patches);
      if (stays) WH_PUSH(*spokes, (rail){segment, end});
    }
  }
  WH_FREE(segments);
  if (movable) return WH_OK;
  return wh_fail(WH_FAILED, "it touches a pole or a collapsed edge at " WH_POINT_FORMAT,
                 WH_XYZ(wh_wound_place(wound, point)));
}

wh_status wh_wound_meeting(wh_wound *wound, const wh_ints *points, double reach, wh_vec3 *at, double *miss) {
  supports patches = {0};
  rails spokes = {0};
  wh_status status = WH_OK;
  wh_vec3 middle = {0};
  for (int i = 0; i < points->count && !status; i++) {
    status = gather_constraints(wound, points->at[i], &patches, &spokes);
    middle = wh_step(middle, wh_wound_place(wound, points->at[i]), 1.0 / points->count);
  }
  *at = middle;
  if (!status) *miss = settle(&(constraints){wound, patches.at, patches.count, spokes.at, spokes.count}, at);
  WH_FREE(patches);
  WH_FREE(spokes);
  if (status || (*miss <= wound->tolerance && wh_distance(*at, middle) <= reach)) return status;
  return wh_fail(WH_FAILED, "the faces around " WH_POINT_FORMAT " do not meet in one point nearby",
                 WH_XYZ(middle));
}

/* Fitting a curve to points of two surfaces. */

static wh_vec3 along_polyline(const wh_vec3s *points, double fraction) {
  double place = fraction * (points->count - 1);
  int index = wh_imin((int)place, points->count - 2);
  return wh_lerp(points->at[index], points->at[index + 1], place - index);
}

static double farthest_from(const wh_segment *segment, const wh_vec3s *points) {
  double farthest = 0;
  for (int i = 0; i < points->count; i++) {
    double t = wh_curve_closest(segment->curve, points->at[i], segment->t[0], segment->t[1], NAN);
    farthest = wh_max(farthest, wh_distance(points->at[i], wh_curve_at(segment->curve, t, NULL)));
  }
  return farthest;
}

static bool accept_form(const wh_form *form, double length, const wh_vec3s *points, double allowed,
                        wh_segment *segment) {
  segment->curve = wh_curve_from_form(form);
  segment->t[0] = 0;
  segment->t[1] = length;
  segment->tolerance = farthest_from(segment, points);
  if (segment->tolerance <= allowed) return true;
  wh_release(segment->curve);
  segment->curve = NULL;
  return false;
}

static bool fit_line(const wh_vec3s *points, double allowed, wh_segment *segment) {
  wh_vec3 chord = wh_sub(WH_LAST(*points), points->at[0]), along = wh_unit(chord),
          across = wh_perpendicular(along);
  wh_form line = {WH_FORM_LINE, {{across, wh_cross(along, across), along}, points->at[0]}};
  return wh_norm(chord) > allowed && accept_form(&line, wh_norm(chord), points, allowed, segment);
}

static bool fit_circle(const wh_vec3s *points, double allowed, wh_segment *segment) {
  int third = (points->count - 1) / 3;
  wh_vec3 start = points->at[0], a = wh_sub(points->at[third], start),
          b = wh_sub(points->at[2 * third], start);
  wh_vec3 normal = wh_cross(a, b);
  if (wh_norm(normal) <= FIT * allowed * wh_norm(b)) return false;
  wh_vec3 to_center = wh_scale(wh_cross(wh_sub(wh_scale(b, wh_norm2(a)), wh_scale(a, wh_norm2(b))), normal),
                               0.5 / wh_norm2(normal));
  wh_vec3 x = wh_unit(wh_scale(to_center, -1)), z = wh_unit(normal), y = wh_cross(z, x);
  wh_form circle = {WH_FORM_CIRCLE, {{x, y, z}, wh_add(start, to_center)}, wh_norm(to_center)};
  wh_vec3 last = wh_sub(WH_LAST(*points), circle.frame.origin);
  double angle = WH_PI + atan2(-wh_dot(last, y), -wh_dot(last, x));
  if (segment->point[0] == segment->point[1]) angle = 2 * WH_PI;
  return angle > 0 && accept_form(&circle, angle, points, allowed, segment);
}

static wh_status interpolate(const wh_vec3s *points, wh_reals *lengths, wh_segment *segment) {
  WH_RESIZE(*lengths, points->count);
  for (int i = 1; i < points->count; i++)
    lengths->at[i] = lengths->at[i - 1] + wh_distance(points->at[i - 1], points->at[i]);
  segment->t[0] = 0;
  segment->t[1] = WH_LAST(*lengths);
  return wh_curve_through(points->at, lengths->at, points->count, &segment->curve);
}

/* Halves the intervals until the spline lies on both surfaces between its points too. */
static wh_status fit_spline(const constraints *both, const wh_support start[2], wh_vec3s *points,
                            wh_segment *segment) {
  wh_reals lengths = {0};
  wh_status status = WH_OK;
  double last_error = INFINITY;
  while (!(status = interpolate(points, &lengths, segment))) {
    wh_vec3s finer = {0};
    memcpy(both->supports, start, 2 * sizeof *start);
    segment->tolerance = 0;
    for (int i = 0; i + 1 < points->count; i++) {
      wh_vec3 on_curve = wh_curve_at(segment->curve, (lengths.at[i] + lengths.at[i + 1]) / 2, NULL),
              settled = on_curve;
      double miss = settle(both, &settled);
      segment->tolerance = wh_max(segment->tolerance, miss + wh_distance(on_curve, settled));
      WH_PUSH(finer, points->at[i]);
      WH_PUSH(finer, settled);
    }
    WH_PUSH(finer, WH_LAST(*points));
    WH_SWAP(*points, finer);
    WH_FREE(finer);
    bool converges = segment->tolerance < PROGRESS * last_error;
    if (segment->tolerance <= FIT * both->wound->tolerance || points->count > MOST_INTERVALS || !converges)
      break;
    last_error = segment->tolerance;
    wh_release(segment->curve);
    segment->curve = NULL;
  }
  WH_FREE(lengths);
  return status;
}

/* Settles the guide onto both surfaces, slides that to the wanted ends, and settles it again. Says whether
 * the points are on both and still run the guide's way. */
static bool trace_ridge(const constraints *both, const wh_vec3s *guide, const wh_vec3 ends[2],
                        wh_vec3s *points) {
  wh_support start[2] = {both->supports[0], both->supports[1]};
  wh_vec3 settled[FIRST_INTERVALS + 1];
  for (int i = 0; i <= FIRST_INTERVALS; i++) {
    settled[i] = along_polyline(guide, (double)i / FIRST_INTERVALS);
    settle(both, &settled[i]);
  }
  memcpy(both->supports, start, sizeof start);
  wh_vec3 slides[2] = {wh_sub(ends[0], settled[0]), wh_sub(ends[1], settled[FIRST_INTERVALS])};
  WH_PUSH(*points, ends[0]);
  for (int i = 1; i <= FIRST_INTERVALS; i++) {
    double fraction = (double)i / FIRST_INTERVALS;
    wh_vec3 point = wh_add(settled[i], wh_lerp(slides[0], slides[1], fraction));
    if (i < FIRST_INTERVALS && !(settle(both, &point) <= both->wound->tolerance)) return false;
    wh_vec3 ahead =
        wh_sub(along_polyline(guide, fraction), along_polyline(guide, fraction - 1.0 / FIRST_INTERVALS));
    if (!(wh_dot(wh_sub(point, WH_LAST(*points)), ahead) > 0)) return false;
    WH_PUSH(*points, point);
  }
  return true;
}

static int add_segment(wh_wound *wound, wh_new_segment made) {
  made.segment.tolerance = wh_max(made.segment.tolerance, FIT * wound->tolerance);
  WH_PUSH(wound->new_segments, made);
  return wound->brep->segments.count + wound->new_segments.count - 1;
}

wh_status wh_wound_add_ridge(wh_wound *wound, const wh_support start[2], const wh_vec3s *guide,
                             const int ends[2], int *segment) {
  wh_support moving[2] = {start[0], start[1]};
  constraints both = {wound, moving, 2};
  wh_new_segment made = {
      {.point = {ends[0], ends[1]}},
      {wound->brep->patches.at[start[0].patch].owner, wound->brep->patches.at[start[1].patch].owner}};
  wh_vec3 places[2] = {wh_wound_place(wound, ends[0]), wh_wound_place(wound, ends[1])};
  wh_vec3s points = {0};
  bool fits =
      trace_ridge(&both, guide, places, &points) && (fit_line(&points, wound->tolerance, &made.segment) ||
                                                     fit_circle(&points, wound->tolerance, &made.segment) ||
                                                     !fit_spline(&both, start, &points, &made.segment));
  WH_FREE(points);
  if (fits && made.segment.tolerance <= wound->tolerance) {
    *segment = add_segment(wound, made);
    return WH_OK;
  }
  wh_release(made.segment.curve);
  return wh_fail(WH_FAILED, "faces %d and %d do not meet in an edge from " WH_POINT_FORMAT, made.faces[0],
                 made.faces[1], WH_XYZ(places[0]));
}

bool wh_wound_add_continuation(wh_wound *wound, int spoke, int end, int to, int *segment) {
  wh_segment along = wound->brep->segments.at[spoke];
  if (!along.curve || !is_unbounded(along.curve)) return false;
  wh_vec3 target = wh_wound_place(wound, to);
  double from = along.t[end], ahead = end ? 1 : -1;
  double t = closest_near(along.curve, target, from + ahead * wh_curve_period(along.curve) / 2);
  if ((t - from) * ahead <= 0 || wh_distance(wh_curve_at(along.curve, t, NULL), target) > wound->tolerance)
    return false;
  along.point[!end] = along.point[end];
  along.t[!end] = from;
  along.point[end] = to;
  along.t[end] = t;
  wh_retain(along.curve);
  *segment = add_segment(wound, (wh_new_segment){along});
  return true;
}

/* Spokes. */

static wh_status extend_spline(wh_wound *wound, wh_spoke *spoke, int end, int to) {
  int from = spoke->segment.point[end];
  wh_vec3 ends[2] = {wh_wound_place(wound, from), wh_wound_place(wound, to)};
  supports sides = {0};
  add_supports(wound, spoke->index, end, &sides);
  wh_status status = WH_OK;
  if (!sides.count || wh_dot(wh_sub(ends[1], ends[0]), wh_segment_leaving(&spoke->segment, end)) >= 0)
    status = wh_fail(WH_FAILED, "edge %d does not lead to " WH_POINT_FORMAT, spoke->segment.owner,
                     WH_XYZ(ends[1]));
  else
    status = wh_wound_add_ridge(wound, (wh_support[]){sides.at[0], WH_LAST(sides)}, &(wh_vec3s){ends, 2},
                                (int[]){from, to}, &spoke->extension[end]);
  if (!status) WH_LAST(wound->new_segments).edge = spoke->segment.owner;
  WH_FREE(sides);
  return status;
}

static wh_status move_end(wh_wound *wound, wh_spoke *spoke, int end, int to) {
  wh_segment *segment = &spoke->segment;
  wh_vec3 target = wh_wound_place(wound, to);
  double t = is_unbounded(segment->curve)
                 ? closest_near(segment->curve, target, segment->t[end])
                 : wh_curve_closest(segment->curve, target, segment->t[0], segment->t[1], segment->t[end]);
  double miss = wh_distance(wh_curve_at(segment->curve, t, NULL), target);
  if (miss > 2 * wound->tolerance) return extend_spline(wound, spoke, end, to);
  wh_point *point = &wound->new_points.at[to - wound->brep->points.count];
  point->tolerance = wh_max(point->tolerance, 2 * miss);
  segment->t[end] = t;
  segment->point[end] = to;
  return WH_OK;
}

static wh_status add_spoke(wh_wound *wound, int index) {
  wh_spoke spoke = {index, wound->brep->segments.at[index], {-1, -1}};
  const wh_segment *segment = &spoke.segment;
  for (int end = 0; end < 2; end++) {
    int to = wh_map_get(&wound->moved, &segment->point[end]);
    wh_status status = to < 0 ? WH_OK : move_end(wound, &spoke, end, to);
    if (status) return status;
  }
  double range = segment->t[1] - segment->t[0], period = wh_curve_period(segment->curve);
  wh_vec3 start = wh_curve_at(segment->curve, segment->t[0], NULL);
  double half = wh_distance(start, wh_curve_at(segment->curve, segment->t[0] + range / 2, NULL));
  if (range <= 0 || half <= wound->tolerance || (period > 0 && range > period * (1 + DAMPING)))
    return wh_fail(WH_FAILED, "nothing would be left of the edge at " WH_POINT_FORMAT, WH_XYZ(start));
  wh_map_set(&wound->spoke_of, &index, wound->spokes.count);
  WH_PUSH(wound->spokes, spoke);
  return WH_OK;
}

wh_status wh_wound_move_spokes(wh_wound *wound) {
  wh_ints segments = {0}, around = {0};
  const int *point;
  for (int cursor = 0, to; wh_map_next(&wound->moved, &cursor, &point, &to); around.count = 0) {
    wh_draft_point_segments(wound->draft, *point, &around);
    wh_ints_append(&segments, &around);
  }
  wh_ints_unique(&segments);
  wh_status status = WH_OK;
  for (int i = 0; i < segments.count && !status; i++)
    if (!wh_ints_holds(&wound->segments, segments.at[i])) status = add_spoke(wound, segments.at[i]);
  WH_FREE(segments);
  WH_FREE(around);
  return status;
}
