#include "mesh/surface/review.h"

#include "mesh/jacobian.h"
#include "mesh/surface/gauge.h"

/* A triangle is distorted below this ratio of Jacobians, and leans over below this cosine with the surface.
 */
static const double LEAST_JACOBIAN = 0.25;
static const double LEAST_TILT = 0.55, ROUGH_TILT = 0.2;
/* A side is to blame for that only if it bulges by this share of the triangle's height over it. */
static const double BLAMED_BULGE = 0.04;
/* Two lines that meet at less than this are tangent, and no cut will mend the corner between them. */
static const double CUSP_ANGLE = 12 * WH_DEGREE;
/* A line beside a triangle of less than this mean ratio is cut, down to this share of the size. */
static const double NEEDLE = 0.08;
static const double NEEDLE_FLOOR = 0.3;
/* The coarsest mesh has no sizes to keep its elements in shape, so there the bar is higher; but
 * two needles may pair into a fair quadrilateral. */
static const double COARSEST_NEEDLE = 0.3, COARSEST_FLOOR = 0.002;
/* How far a curved triangle may miss a free form, over the size; or a rough face, over its own length. */
static const double MISS_OF_SIZE = 0.006, ROUGH_MISS = 0.04;
/* Normals may turn this much more along a line than along an inner side. */
static const double RIM_BEND = 1.2;

void wh_web_curve(wh_web *web) {
  if (web->flat) return;
  WH_RESIZE(web->middles, web->corner.count);
  for (int side = 0; side < web->corner.count; side++) {
    int back = web->twin.at[side];
    if (web->corner.at[side] < 0 || back < side) continue;
    const wh_knot *a = wh_side_knot(web, side), *b = wh_side_knot(web, back);
    web->middles.at[side] = web->middles.at[back] = wh_web_land(web, wh_expected_middle(a, b), a, b, NULL);
  }
}

wh_vec3 wh_side_bulge(const wh_web *web, int side) {
  if (web->twin.at[side] < 0) return wh_side_rim(web, side)->bulge;
  if (web->flat) return wh_v3(0, 0, 0);
  return wh_sub(web->middles.at[side].at,
                wh_lerp(wh_side_knot(web, side)->at, wh_side_knot(web, wh_next_side(side))->at, 0.5));
}

bool wh_remedy_side(const wh_web *web, int side, wh_vec3 facing, wh_remedies *remedies) {
  const wh_rim *rim = wh_side_rim(web, side);
  double length = wh_distance(wh_side_knot(web, side)->at, wh_side_knot(web, wh_next_side(side))->at);
  if (wh_is_calm(web->wires->lessons, wh_side_knot(web, side)->at, wh_side_knot(web, wh_next_side(side))->at))
    return false;
  if (!rim) {
    WH_PUSH(remedies->presses, wh_side_tail(web, side));
    WH_PUSH(remedies->presses, wh_side_head(web, side));
    return true;
  }
  const wh_division *division = &web->wires->divisions[rim->edge];
  if (division->frozen || length < division->shortest) return false;
  WH_PUSH(remedies->cuts, wh_cut_facing(web->wires, rim->edge, wh_rim_line(web, rim), facing));
  return true;
}

/* A triangle as a quadratic element. */
typedef struct {
  int first; /* side */
  const wh_knot *corners[3];
  wh_vec3 places[6], bulges[3], area;
  double lengths[3];
  int longest;
} element;

static element element_of(const wh_web *web, int triangle) {
  element made = {.first = 3 * triangle};
  for (int k = 0; k < 3; k++) {
    made.corners[k] = wh_side_knot(web, made.first + k);
    made.places[k] = made.corners[k]->at;
  }
  for (int k = 0; k < 3; k++) {
    bool meets_rim = (web->twin.at[made.first + (k + 1) % 3] | web->twin.at[made.first + (k + 2) % 3]) < 0;
    made.bulges[k] = wh_scale(wh_side_bulge(web, made.first + k), wh_judged_share(web, meets_rim));
    made.places[3 + k] = wh_add(wh_lerp(made.places[k], made.places[(k + 1) % 3], 0.5), made.bulges[k]);
    made.lengths[k] = wh_distance(made.places[k], made.places[(k + 1) % 3]);
    if (made.lengths[k] > made.lengths[made.longest]) made.longest = k;
  }
  made.area = wh_cross(wh_sub(made.places[1], made.places[0]), wh_sub(made.places[2], made.places[0]));
  return made;
}

static bool has_cusp(const wh_web *web, const element *triangle) {
  for (int k = 0, before = 2; k < 3; before = k++) {
    if (web->twin.at[triangle->first + k] >= 0 || web->twin.at[triangle->first + before] >= 0) continue;
    wh_vec3 out = wh_step(wh_sub(triangle->places[(k + 1) % 3], triangle->places[k]), triangle->bulges[k], 4);
    wh_vec3 back =
        wh_step(wh_sub(triangle->places[before], triangle->places[k]), triangle->bulges[before], 4);
    if (wh_angle(out, back) < CUSP_ANGLE) return true;
  }
  return false;
}

static bool remedy(const wh_web *web, const element *triangle, int k, wh_remedies *remedies) {
  return wh_remedy_side(web, triangle->first + k, triangle->places[(k + 2) % 3], remedies);
}

/* Lines come first, since an inner side has had its chance to flip. */
static bool remedy_distortion(const wh_web *web, const element *triangle, wh_remedies *remedies) {
  int blamed = -1;
  double most = BLAMED_BULGE * wh_norm(triangle->area);
  for (int k = 0; k < 3; k++) {
    bool inner = web->twin.at[triangle->first + k] >= 0;
    double blame = wh_norm(triangle->bulges[k]) * triangle->lengths[k] * (inner ? 0.3 : 1);
    if (blame <= most || ((inner || web->rough) && triangle->lengths[k] < 2 * web->shortest)) continue;
    most = blame;
    blamed = k;
  }
  return blamed >= 0 && remedy(web, triangle, blamed, remedies);
}

static bool is_distorted(const wh_web *web, const element *triangle) {
  double tilt = wh_gauge_tilt(triangle->corners[0], triangle->corners[1], triangle->corners[2]);
  if (tilt < (web->rough ? ROUGH_TILT : LEAST_TILT)) return true;
  if (wh_norm2(triangle->bulges[0]) + wh_norm2(triangle->bulges[1]) + wh_norm2(triangle->bulges[2]) == 0)
    return false;
  return wh_jacobian_ratio(wh_tri6_jacobian(triangle->places, wh_unit(triangle->area), 0.1)) <
             LEAST_JACOBIAN &&
         !has_cusp(web, triangle);
}

/* How far the centre of the straight or of the curved triangle is from the surface, beyond what its corners
 * are. */
static double miss_at_centre(const wh_web *web, const element *triangle, bool curved) {
  wh_vec3 centre = {{0}};
  double gaps = 0;
  for (int k = 0; k < 3; k++) {
    centre =
        wh_step(wh_step(centre, triangle->places[k], 1.0 / 3), triangle->bulges[k], curved ? 4.0 / 9 : 0);
    gaps += wh_distance(triangle->places[k], triangle->corners[k]->site.at);
  }
  wh_vec3 normal,
      gap = wh_sub(wh_web_land(web, centre, triangle->corners[0], triangle->corners[1], &normal).at, centre);
  return (web->rough ? wh_norm(gap) : fabs(wh_dot(gap, normal))) - gaps;
}

static bool misses_surface(const wh_web *web, const element *triangle) {
  double length = triangle->lengths[triangle->longest];
  if (web->analytic || length < 2 * web->shortest) return false;
  return miss_at_centre(web, triangle, true) >
         (web->rough ? ROUGH_MISS * length : wh_min(MISS_OF_SIZE * web->largest, ROUGH_MISS * length));
}

/* Across the creases of a rough face no size would keep an angle. */
static bool breaks_bounds(const wh_web *web, const element *triangle) {
  double angle = web->scale * web->wires->options.angle,
         deviation = web->scale * web->scale * web->wires->options.deviation;
  if (web->flat) return false;
  if (angle > 0 && !web->rough &&
      wh_gauge_tilt(triangle->corners[0], triangle->corners[1], triangle->corners[2]) < cos(angle))
    return true;
  return deviation > 0 && miss_at_centre(web, triangle, false) > deviation;
}

bool wh_web_breaks_bounds(const wh_web *web, wh_vec3 *place) {
  bool bounded = web->wires->options.angle > 0 || web->wires->options.deviation > 0;
  for (int index = 0; index < web->quality.count && bounded; index++) {
    if (web->corner.at[3 * (size_t)index] < 0) continue;
    element triangle = element_of(web, index);
    *place = triangle.places[0];
    if (breaks_bounds(web, &triangle)) return true;
  }
  return false;
}

static bool is_matched(const wh_web *web, int side) {
  return web->wires->divisions[wh_side_rim(web, side)->edge].matched;
}

static bool is_needle(const wh_web *web, const element *triangle, int k) {
  const double *lengths = triangle->lengths;
  double squares = lengths[0] * lengths[0] + lengths[1] * lengths[1] + lengths[2] * lengths[2];
  bool coarsest = web->wires->options.method == WH_METHOD_COARSEST;
  if (2 * sqrt(3) * wh_norm(triangle->area) >= (coarsest ? COARSEST_NEEDLE / web->scale : NEEDLE) * squares ||
      lengths[k] < 0.7 * lengths[triangle->longest])
    return false;
  return !is_matched(web, triangle->first + k) && !has_cusp(web, triangle) &&
         lengths[k] > 2 * (coarsest ? COARSEST_FLOOR : NEEDLE_FLOOR) *
                          wh_size_at(web->wires->sizes, web->face, triangle->places[k]);
}

static bool twists(const wh_web *web, const element *triangle, int k) {
  wh_vec3 first = triangle->corners[k]->normal, second = triangle->corners[(k + 1) % 3]->normal;
  return !web->rough && triangle->lengths[k] > 2 * web->shortest && wh_norm2(first) > 0 &&
         wh_norm2(second) > 0 &&
         wh_distance(first, second) > (web->wires->options.angle > 0 ? 1.02 : RIM_BEND) * web->bend;
}

void wh_web_review(const wh_web *web, wh_remedies *remedies) {
  if (web->flat && web->wires->lessons->bare) return;
  for (int index = 0; index < web->quality.count; index++) {
    if (web->corner.at[3 * (size_t)index] < 0 || (web->flat && web->quality.at[index] > 0.7)) continue;
    element triangle = element_of(web, index);
    if (is_distorted(web, &triangle) && remedy_distortion(web, &triangle, remedies)) continue;
    if (triangle.lengths[triangle.longest] > web->shortest && breaks_bounds(web, &triangle) &&
        (remedy_distortion(web, &triangle, remedies) || remedy(web, &triangle, triangle.longest, remedies)))
      continue;
    if (misses_surface(web, &triangle) && remedy(web, &triangle, triangle.longest, remedies)) continue;
    for (int k = 0; k < 3; k++)
      if (web->twin.at[triangle.first + k] < 0 && (twists(web, &triangle, k) || is_needle(web, &triangle, k)))
        remedy(web, &triangle, k, remedies);
  }
}
