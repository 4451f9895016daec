#include "base/vector.h"

wh_vec3 wh_perpendicular(wh_vec3 a) {
  wh_vec3 unit = wh_unit(a);
  return wh_unit(wh_reject(fabs(unit.x) < 0.9 ? wh_v3(1, 0, 0) : wh_v3(0, 1, 0), unit));
}

double wh_closest_on_segment(wh_vec3 point, wh_vec3 a, wh_vec3 b) {
  wh_vec3 along = wh_sub(b, a);
  double length2 = wh_norm2(along);
  return length2 > 0 ? wh_clamp(wh_dot(wh_sub(point, a), along) / length2, 0, 1) : 0;
}

static void closest_on_sides(wh_vec3 point, const wh_vec3 corners[3], double weights[3]) {
  double best = INFINITY;
  for (int i = 0; i < 3; i++) {
    int j = (i + 1) % 3;
    double t = wh_closest_on_segment(point, corners[i], corners[j]);
    double distance2 = wh_distance2(point, wh_lerp(corners[i], corners[j], t));
    if (distance2 >= best) continue;
    best = distance2;
    weights[i] = 1 - t;
    weights[j] = t;
    weights[3 - i - j] = 0;
  }
}

wh_vec3 wh_closest_on_triangle(wh_vec3 point, const wh_vec3 corners[3], double weights[3]) {
  wh_vec3 a = wh_sub(corners[1], corners[0]), b = wh_sub(corners[2], corners[0]);
  wh_vec3 normal = wh_cross(a, b), offset = wh_sub(point, corners[0]);
  double area2 = wh_norm2(normal), found[3] = {-1, 0, 0};
  if (area2 > 0) {
    found[1] = wh_triple(normal, offset, b) / area2;
    found[2] = wh_triple(normal, a, offset) / area2;
    found[0] = 1 - found[1] - found[2];
  }
  if (found[0] < 0 || found[1] < 0 || found[2] < 0) closest_on_sides(point, corners, found);
  if (weights) memcpy(weights, found, sizeof found);
  return wh_step(wh_step(corners[0], a, found[1]), b, found[2]);
}

wh_transform wh_translation(wh_vec3 by) {
  return (wh_transform){{wh_v3(1, 0, 0), wh_v3(0, 1, 0), wh_v3(0, 0, 1)}, by};
}

/* Shifts a linear map so that `fixed` stays in place. */
static wh_transform about(wh_transform linear, wh_vec3 fixed) {
  linear.origin = wh_sub(fixed, wh_transform_vector(&linear, fixed));
  return linear;
}

wh_transform wh_rotation(wh_vec3 origin, wh_vec3 axis, double angle) {
  wh_transform turn = wh_translation(origin);
  wh_vec3 unit = wh_unit(axis);
  double cosine = cos(angle), sine = sin(angle);
  /* Quarter turns are exact, so that what lay in a coordinate plane still does. */
  if (fabs(cosine) < 1e-15) cosine = 0;
  if (fabs(sine) < 1e-15) sine = 0;
  for (int k = 0; k < 3; k++) {
    wh_vec3 swung = wh_step(wh_scale(turn.axis[k], cosine), wh_cross(unit, turn.axis[k]), sine);
    turn.axis[k] = wh_step(swung, unit, unit.at[k] * (1 - cosine));
  }
  return about(turn, origin);
}

wh_transform wh_scaling(wh_vec3 origin, double factor) {
  wh_transform scaling = wh_translation(origin);
  for (int k = 0; k < 3; k++) scaling.axis[k].at[k] = factor;
  return about(scaling, origin);
}

wh_transform wh_reflection(wh_vec3 origin, wh_vec3 normal) {
  wh_transform mirror = wh_translation(origin);
  wh_vec3 unit = wh_unit(normal);
  for (int k = 0; k < 3; k++) mirror.axis[k] = wh_step(mirror.axis[k], unit, -2 * unit.at[k]);
  return about(mirror, origin);
}

wh_transform wh_transform_inverse(const wh_transform *transform) {
  wh_transform inverse;
  double scale2 = wh_norm2(transform->axis[0]);
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) inverse.axis[i].at[j] = transform->axis[j].at[i] / scale2;
  inverse.origin = wh_scale(wh_transform_vector(&inverse, transform->origin), -1);
  return inverse;
}

wh_transform wh_transform_then(const wh_transform *first, const wh_transform *second) {
  wh_transform both = {.origin = wh_transform_point(second, first->origin)};
  for (int k = 0; k < 3; k++) both.axis[k] = wh_transform_vector(second, first->axis[k]);
  return both;
}

wh_vec3 wh_transform_vector(const wh_transform *transform, wh_vec3 vector) {
  const wh_vec3 *axis = transform->axis;
  return wh_step(wh_step(wh_scale(axis[0], vector.x), axis[1], vector.y), axis[2], vector.z);
}

wh_vec3 wh_transform_point(const wh_transform *transform, wh_vec3 point) {
  return wh_add(wh_transform_vector(transform, point), transform->origin);
}

double wh_transform_scale(const wh_transform *transform) { return wh_norm(transform->axis[0]); }

bool wh_transform_mirrors(const wh_transform *transform) {
  return wh_triple(transform->axis[0], transform->axis[1], transform->axis[2]) < 0;
}
