/* Points, curves and flat faces. The solid primitives are the adapter's. */
#include "kernel/body.h"
#include "kernel/occt/occt.h"
#include "kernel/pieces.h"
#include "kernel/representation.h"

/* Ends this close, as a share of the outline's size, are one point; and an outline this close to a plane is
 * flat.
 */
static const double COINCIDENT = 1e-6;
/* Below this sine of the angle between them, three points are on a line. */
static const double COLLINEAR = 1e-9;

wh_status wh_body_point(wh_vec3 at, wh_body **body) {
  wh_brep brep = {0};
  wh_brep_add_point(&brep, at);
  *body = wh_body_adopt(&brep);
  return WH_OK;
}

static void add_curve(wh_brep *brep, const wh_curve *curve, double low, double high) {
  wh_vec3 start = wh_curve_at(curve, low, NULL), end = wh_curve_at(curve, high, NULL);
  int first = wh_brep_add_point(brep, start);
  int last = wh_distance(start, end) <= WH_RESOLUTION ? first : wh_brep_add_point(brep, end);
  wh_brep_add_segment(brep, curve, low, high, first, last);
}

wh_status wh_body_curve(const wh_curve *curve, double low, double high, wh_body **body) {
  *body = NULL;
  if (!(low < high) || !isfinite(high - low)) return wh_fail(WH_INVALID, "a curve must have a length");
  wh_brep brep = {0};
  add_curve(&brep, curve, low, high);
  *body = wh_body_adopt(&brep);
  return WH_OK;
}

static wh_status body_of_new_curve(wh_curve *curve, double high, wh_body **body) {
  wh_status status = wh_body_curve(curve, 0, high, body);
  wh_release(curve);
  return status;
}

static wh_status check_apart(wh_vec3 a, wh_vec3 b) {
  if (wh_distance(a, b) > 2 * WH_RESOLUTION) return WH_OK;
  return wh_fail(WH_INVALID, "two successive points coincide at " WH_POINT_FORMAT, WH_XYZ(a));
}

wh_status wh_body_line(wh_vec3 from, wh_vec3 to, wh_body **body) {
  *body = NULL;
  if (check_apart(from, to)) return WH_INVALID;
  return body_of_new_curve(wh_curve_line(from, wh_unit(wh_sub(to, from))), wh_distance(from, to), body);
}

wh_status wh_body_arc(wh_vec3 from, wh_vec3 through, wh_vec3 to, wh_body **body) {
  *body = NULL;
  if (check_apart(from, through) || check_apart(through, to) || check_apart(to, from)) return WH_INVALID;
  wh_vec3 p = wh_sub(through, from), q = wh_sub(to, from), normal = wh_cross(p, q);
  if (wh_norm(normal) <= COLLINEAR * wh_norm(p) * wh_norm(q))
    return wh_fail(WH_INVALID, "the three points of an arc lie on one line");
  wh_vec3 inward = wh_cross(wh_sub(wh_scale(q, wh_norm2(p)), wh_scale(p, wh_norm2(q))), normal);
  wh_vec3 a = wh_scale(inward, -0.5 / wh_norm2(normal)), b = wh_cross(wh_unit(normal), a);
  wh_vec3 center = wh_sub(from, a), last = wh_sub(to, center);
  double angle = atan2(wh_dot(last, b), wh_dot(last, a));
  return body_of_new_curve(wh_curve_ellipse(center, a, b), angle > 0 ? angle : angle + 2 * WH_PI, body);
}

wh_status wh_body_spline(const wh_vec3 *points, int count, wh_body **body) {
  *body = NULL;
  if (count < 2) return wh_fail(WH_INVALID, "a spline needs two points or more");
  for (int i = 1; i < count; i++)
    if (check_apart(points[i - 1], points[i])) return WH_INVALID;
  bool closed = wh_distance(points[0], points[count - 1]) <= 2 * WH_RESOLUTION;
  if (closed && count < 4) return wh_fail(WH_INVALID, "a closed spline needs three different points or more");
  double *t = WH_NEW(double, count);
  for (int i = 1; i < count; i++) t[i] = t[i - 1] + wh_distance(points[i - 1], points[i]);
  wh_curve *curve;
  wh_status status =
      closed ? wh_curve_around(points, t, count - 1, &curve) : wh_curve_through(points, t, count, &curve);
  if (!status) status = body_of_new_curve(curve, t[count - 1], body);
  free(t);
  return status;
}

/* Makes a patch on the plane through `origin`, and takes over `ring`. */
static wh_status add_flat_patch(wh_brep *brep, wh_trims ring, wh_vec3 origin, wh_vec3 normal) {
  wh_vec3 x = wh_perpendicular(normal);
  wh_form plane = {WH_FORM_PLANE,
                   {{x, wh_cross(normal, x), normal}, wh_scale(normal, wh_dot(origin, normal))}};
  wh_patch patch = {.surface = wh_surface_from_form(&plane), .solid = {-1, -1}};
  wh_status status = wh_ring_flatten(brep, &ring, patch.surface, true);
  for (int i = 0; i < ring.count && !status; i++) {
    wh_segment *segment = &brep->segments.at[ring.at[i].segment];
    segment->tolerance = wh_max(segment->tolerance, 2 * wh_trim_deviation(brep, &ring.at[i], patch.surface));
    wh_brep_cover_ends(brep, ring.at[i].segment);
  }
  WH_PUSH(patch.rings, ring);
  WH_PUSH(brep->patches, patch);
  return status;
}

static wh_vec3s sample_ring(const wh_brep *brep, const wh_trims *ring) {
  wh_vec3s samples = {0};
  wh_reals stations = {0};
  for (int i = 0; i < ring->count; i++) {
    const wh_segment *segment = &brep->segments.at[ring->at[i].segment];
    stations.count = 0;
    wh_curve_stations(segment->curve, segment->t[0], segment->t[1], &stations);
    for (int k = 0; k < stations.count - 1; k++)
      WH_PUSH(samples, wh_curve_at(segment->curve,
                                   stations.at[ring->at[i].reversed ? stations.count - 1 - k : k], NULL));
  }
  WH_FREE(stations);
  return samples;
}

typedef struct {
  wh_vec3 origin, normal; /* the normal is zero if the outline encloses nothing */
  bool flat, convex;
} outline_shape;

static outline_shape shape_of(const wh_brep *brep, const wh_trims *ring) {
  wh_vec3s samples = sample_ring(brep, ring);
  const wh_vec3 *at = samples.at;
  double size = wh_box_diagonal(wh_brep_rough_box(brep)), turning = 0;
  outline_shape shape = {.origin = at[0], .flat = true};
  for (int i = 2; i < samples.count; i++)
    shape.normal = wh_add(shape.normal, wh_cross(wh_sub(at[i - 1], at[0]), wh_sub(at[i], at[0])));
  shape.normal = wh_norm(shape.normal) > COLLINEAR * size * size ? wh_unit(shape.normal) : wh_v3(0, 0, 0);
  for (int i = 0; i < samples.count; i++) {
    wh_vec3 next = at[(i + 1) % samples.count];
    turning += wh_angle(wh_sub(next, at[i]), wh_sub(at[(i + 2) % samples.count], next));
    shape.flat &= fabs(wh_dot(wh_sub(at[i], at[0]), shape.normal)) <= COINCIDENT * size;
  }
  shape.convex = turning < 2 * WH_PI + COINCIDENT;
  WH_FREE(samples);
  return shape;
}

/* Takes over `brep`, whose segments are those of `ring`, and the ring. */
static wh_status span_ring(wh_brep *brep, wh_trims ring, outline_shape shape, wh_body **body) {
  wh_status status = add_flat_patch(brep, ring, shape.origin, shape.normal);
  *body = wh_body_adopt(brep);
  if (!status && !shape.convex) status = wh_body_check(*body);
  if (!status) return WH_OK;
  wh_release(*body);
  *body = NULL;
  return status;
}

static wh_status refuse_outline(wh_brep *brep, wh_trims *ring, wh_status status) {
  wh_brep_free(brep);
  wh_trims_free(ring);
  return status;
}

static const char NO_AREA[] = "the outline encloses no area: it lies on one line, or crosses itself";

wh_status wh_body_polygon(const wh_vec3 *corners, int count, wh_body **body) {
  *body = NULL;
  if (count > 3 && wh_distance(corners[0], corners[count - 1]) <= WH_RESOLUTION) count--;
  if (count < 3) return wh_fail(WH_INVALID, "a polygon needs three corners or more");
  for (int i = 0; i < count; i++)
    if (check_apart(corners[i], corners[(i + 1) % count])) return WH_INVALID;
  wh_brep brep = {0};
  wh_trims ring = {0};
  for (int i = 0; i < count; i++) wh_brep_add_point(&brep, corners[i]);
  for (int i = 0; i < count; i++) {
    wh_vec3 side = wh_sub(corners[(i + 1) % count], corners[i]);
    wh_curve *line = wh_curve_line(corners[i], wh_unit(side));
    WH_PUSH(ring, (wh_trim){wh_brep_add_segment(&brep, line, 0, wh_norm(side), i, (i + 1) % count)});
    wh_release(line);
  }
  outline_shape shape = shape_of(&brep, &ring);
  if (wh_norm2(shape.normal) == 0) return refuse_outline(&brep, &ring, wh_fail(WH_INVALID, NO_AREA));
  if (!shape.flat)
    return refuse_outline(&brep, &ring,
                          wh_fail(WH_INVALID, "the corners of a polygon must lie in one plane"));
  return span_ring(&brep, ring, shape, body);
}

wh_status wh_body_ellipse(wh_vec3 center, double radius_x, double radius_y, wh_body **body) {
  *body = NULL;
  if (!(wh_min(radius_x, radius_y) > WH_RESOLUTION)) return wh_fail(WH_INVALID, "a radius must be positive");
  wh_brep brep = {0};
  wh_trims ring = {0};
  wh_curve *curve = wh_curve_ellipse(center, wh_v3(radius_x, 0, 0), wh_v3(0, radius_y, 0));
  add_curve(&brep, curve, 0, 2 * WH_PI);
  wh_release(curve);
  WH_PUSH(ring, (wh_trim){0});
  return span_ring(&brep, ring, (outline_shape){center, wh_v3(0, 0, 1), true, true}, body);
}

/* Copies the segments of a wire, with one point wherever ends coincide. */
static void weld_wire(wh_brep *brep, const wh_brep *wire, int source, double tolerance, wh_lineage *lineage) {
  int *points = WH_NEW(int, wire->points.count);
  for (int i = 0; i < wire->points.count; i++) {
    wh_vec3 at = wire->points.at[i].at;
    while (points[i] < brep->points.count && wh_distance(brep->points.at[points[i]].at, at) > tolerance)
      points[i]++;
    if (points[i] == brep->points.count) wh_brep_add_point(brep, at);
    WH_PUSH(*lineage, (wh_descent){source, {0, i}, {0, points[i]}});
  }
  for (int i = 0; i < wire->segments.count; i++) {
    const wh_segment *old = &wire->segments.at[i];
    int index = wh_brep_add_segment(brep, old->curve, old->t[0], old->t[1], points[old->point[0]],
                                    points[old->point[1]]);
    WH_PUSH(*lineage, (wh_descent){source, {1, i}, {1, index}});
  }
  free(points);
}

static wh_status check_two_ends_meet(const wh_brep *brep) {
  int *ends = WH_NEW(int, brep->points.count), fault = 0;
  for (int i = 0; i < brep->segments.count; i++)
    for (int end = 0; end < 2; end++) ends[brep->segments.at[i].point[end]]++;
  while (fault < brep->points.count && ends[fault] == 2) fault++;
  wh_status status = WH_OK;
  if (fault < brep->points.count) {
    wh_vec3 at = brep->points.at[fault].at;
    double gap = INFINITY;
    for (int i = 0; i < brep->points.count; i++)
      if (i != fault && ends[i] == 1) gap = wh_min(gap, wh_distance(at, brep->points.at[i].at));
    status =
        ends[fault] == 1 && isfinite(gap)
            ? wh_fail(WH_INVALID, "the curves are not closed: there is a gap of %.3g mm at " WH_POINT_FORMAT,
                      gap, WH_XYZ(at))
            : wh_fail(WH_INVALID, "the curves are not one closed chain: %d ends meet at " WH_POINT_FORMAT,
                      ends[fault], WH_XYZ(at));
  }
  free(ends);
  return status;
}

static wh_status chain_segments(const wh_brep *brep, wh_trims *ring) {
  if (brep->segments.count == 0) return wh_fail(WH_INVALID, "a face needs curves to bound it");
  if (check_two_ends_meet(brep)) return WH_INVALID;
  WH_PUSH(*ring, (wh_trim){0});
  for (int at; (at = wh_trim_point(brep, &WH_LAST(*ring), 1)) != brep->segments.at[0].point[0];) {
    int next = 0;
    while (next == WH_LAST(*ring).segment ||
           (brep->segments.at[next].point[0] != at && brep->segments.at[next].point[1] != at))
      next++;
    WH_PUSH(*ring, (wh_trim){next, brep->segments.at[next].point[0] != at});
  }
  if (ring->count == brep->segments.count) return WH_OK;
  return wh_fail(WH_INVALID,
                 "the curves form more than one closed chain; subtract one face from another to make a hole");
}

wh_status wh_body_face(const wh_body *const *wires, int count, wh_made *made) {
  *made = (wh_made){0};
  wh_box box = wh_box_empty();
  for (int i = 0; i < count; i++) {
    if (wh_body_brep(wires[i])->patches.count)
      return wh_fail(WH_INVALID, "item %d has faces, and is not a curve", i + 1);
    box = wh_box_union(box, wh_brep_rough_box(wh_body_brep(wires[i])));
  }
  wh_brep brep = {0};
  wh_trims ring = {0};
  for (int i = 0; i < count; i++)
    weld_wire(&brep, wh_body_brep(wires[i]), i, COINCIDENT * wh_box_diagonal(box), &made->lineage);
  wh_status status = chain_segments(&brep, &ring);
  outline_shape shape = status ? (outline_shape){0} : shape_of(&brep, &ring);
  if (!status && wh_norm2(shape.normal) == 0) status = wh_fail(WH_INVALID, NO_AREA);
  if (status || !shape.flat) {
    if (!status) status = wh_occt_fill(&brep, &ring, made);
    refuse_outline(&brep, &ring, status);
  } else {
    if (hypot(shape.normal.x, shape.normal.y) < COLLINEAR) shape.normal = wh_v3(0, 0, 1);
    status = span_ring(&brep, ring, shape, &made->body);
  }
  if (status) wh_made_free(made);
  return status;
}
