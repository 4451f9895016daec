#include "attr/corners.h"

typedef struct {
  wh_function function;
  wh_attribute *source;
  bool sheet;
  wh_vec3 normal, direction; /* of a sheet, and of the projection onto it */
} interpolation;

static double along_wire(const wh_attribute *source, wh_vec3 at) {
  const wh_vec3 *places = source->corner_places.at;
  const double *values = source->corners.at;
  wh_vec3 unseen = wh_unit(source->values[WH_KEY_DIRECTION].vector);
  double best = INFINITY, value = values[0];
  for (int i = 0; i + 1 < source->corners.count; i++) {
    wh_vec3 point = wh_reject(at, unseen), a = wh_reject(places[i], unseen),
            b = wh_reject(places[i + 1], unseen);
    double t = wh_closest_on_segment(point, a, b), distance2 = wh_distance2(point, wh_lerp(a, b, t));
    if (distance2 >= best) continue;
    best = distance2;
    value = (1 - t) * values[i] + t * values[i + 1];
  }
  return value;
}

static bool is_convex(const wh_vec3 *places, int count, wh_vec3 normal) {
  for (int i = 0; i < count; i++) {
    wh_vec3 next = places[(i + 1) % count];
    if (wh_triple(normal, wh_sub(next, places[i]), wh_sub(places[(i + 2) % count], next)) <= 0) return false;
  }
  return true;
}

/* Inverts the bilinear map by Newton's method, which converges on a convex quadrilateral. */
static double bilinear(const wh_vec3 places[4], const double values[4], wh_vec3 normal, wh_vec3 at) {
  enum { STEPS = 12 };
  double s = 0.5, t = 0.5;
  for (int step = 0; step < STEPS; step++) {
    wh_vec3 low = wh_lerp(places[0], places[1], s), high = wh_lerp(places[3], places[2], s);
    wh_vec3 ds = wh_lerp(wh_sub(places[1], places[0]), wh_sub(places[2], places[3]), t),
            dt = wh_sub(high, low);
    wh_vec3 miss = wh_sub(at, wh_lerp(low, high, t));
    double area = wh_triple(normal, ds, dt);
    s = wh_clamp(s + wh_triple(normal, miss, dt) / area, 0, 1);
    t = wh_clamp(t + wh_triple(normal, ds, miss) / area, 0, 1);
  }
  return (1 - t) * ((1 - s) * values[0] + s * values[1]) + t * ((1 - s) * values[3] + s * values[2]);
}

/* Each side weighs its two ends by the tangent of half the angle that it subtends, over their distance. */
static double mean_value(const wh_attribute *source, wh_vec3 normal, wh_vec3 at) {
  static const double ON_SIDE = 1e-12; /* of the side's length: the weights are singular there */
  const wh_vec3 *places = source->corner_places.at;
  const double *values = source->corners.at;
  double sum = 0, weight = 0;
  for (int i = 0, count = source->corners.count; i < count; i++) {
    int j = (i + 1) % count;
    double t = wh_closest_on_segment(at, places[i], places[j]);
    if (wh_distance(at, wh_lerp(places[i], places[j], t)) <= ON_SIDE * wh_distance(places[i], places[j]))
      return (1 - t) * values[i] + t * values[j];
    wh_vec3 a = wh_sub(places[i], at), b = wh_sub(places[j], at);
    double tangent = tan(atan2(wh_triple(normal, a, b), wh_dot(a, b)) / 2);
    sum += tangent * (values[i] / wh_norm(a) + values[j] / wh_norm(b));
    weight += tangent * (1 / wh_norm(a) + 1 / wh_norm(b));
  }
  return sum / weight;
}

static wh_status interpolate(const wh_function *function, wh_vec3 at, wh_vec3 normal, wh_vec3 *value) {
  const interpolation *self = (const interpolation *)function;
  const wh_attribute *source = self->source;
  const wh_vec3 *places = source->corner_places.at;
  (void)normal;
  *value = wh_v3(0, 0, 0);
  if (!self->sheet) {
    value->x = along_wire(source, at);
    return WH_OK;
  }
  at = wh_step(at, self->direction,
               wh_dot(wh_sub(places[0], at), self->normal) / wh_dot(self->direction, self->normal));
  bool quadrilateral = source->corners.count == 4 && is_convex(places, 4, self->normal);
  value->x = quadrilateral ? bilinear(places, source->corners.at, self->normal, at)
                           : mean_value(source, self->normal, at);
  return isfinite(value->x) ? WH_OK : wh_fail(WH_INVALID, "its 'corners' cannot be interpolated there");
}

static void clear_interpolation(void *object) { wh_release(((interpolation *)object)->source); }

wh_attribute *wh_attribute_interpolated(const wh_attribute *attribute) {
  interpolation *made = wh_shared_new(sizeof *made, clear_interpolation);
  made->function.evaluate = interpolate;
  made->function.any_thread = true;
  made->source = wh_retain(attribute);
  const wh_vec3 *places = attribute->corner_places.at;
  for (int i = 2; i < attribute->corner_places.count; i++)
    made->normal =
        wh_add(made->normal, wh_cross(wh_sub(places[i - 1], places[0]), wh_sub(places[i], places[0])));
  made->normal = wh_unit(made->normal);
  made->sheet = attribute->over->all[WH_FACE].count && wh_norm2(made->normal) > 0;
  made->direction = wh_attribute_has(attribute, WH_KEY_DIRECTION) ? attribute->values[WH_KEY_DIRECTION].vector
                                                                  : made->normal;
  wh_attribute *copy = wh_attribute_copy(attribute);
  wh_attribute_set_object(copy, WH_KEY_VALUE, WH_VALUE_FUNCTION, made);
  wh_release(made);
  return copy;
}
