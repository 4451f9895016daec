/* Points and vectors, boxes, and similarity transforms. Angles are radians throughout the core. */
#ifndef WH_BASE_VECTOR_H
#define WH_BASE_VECTOR_H

#include "base/array.h"

#include <math.h>

#define WH_PI 3.14159265358979323846
#define WH_DEGREE (WH_PI / 180)

typedef union {
  struct {
    double x, y, z;
  };
  double at[3];
} wh_vec3;

/* A place in a plane, or in the parameters of a surface. */
typedef struct {
  double u, v;
} wh_uv;

typedef WH_ARRAY(wh_vec3) wh_vec3s;
typedef WH_ARRAY(wh_uv) wh_uvs;

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double wh_min(double a, double b) { return a < b ? a : b; }
static inline double wh_max(double a, double b) { return a > b ? a : b; }
static inline double wh_clamp(double a, double low, double high) { return wh_min(wh_max(a, low), high); }

static inline wh_vec3 wh_v3(double x, double y, double z) {
  wh_vec3 vector = {{x, y, z}};
  return vector;
}
static inline wh_vec3 wh_add(wh_vec3 a, wh_vec3 b) { return wh_v3(a.x + b.x, a.y + b.y, a.z + b.z); }
static inline wh_vec3 wh_sub(wh_vec3 a, wh_vec3 b) { return wh_v3(a.x - b.x, a.y - b.y, a.z - b.z); }
static inline wh_vec3 wh_scale(wh_vec3 a, double by) { return wh_v3(a.x * by, a.y * by, a.z * by); }
/* a + by * b */
static inline wh_vec3 wh_step(wh_vec3 a, wh_vec3 b, double by) { return wh_add(a, wh_scale(b, by)); }
static inline wh_vec3 wh_lerp(wh_vec3 a, wh_vec3 b, double t) { return wh_step(a, wh_sub(b, a), t); }
static inline double wh_dot(wh_vec3 a, wh_vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline wh_vec3 wh_cross(wh_vec3 a, wh_vec3 b) {
  return wh_v3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}
static inline double wh_triple(wh_vec3 a, wh_vec3 b, wh_vec3 c) { return wh_dot(a, wh_cross(b, c)); }
static inline double wh_norm2(wh_vec3 a) { return wh_dot(a, a); }
static inline double wh_norm(wh_vec3 a) { return sqrt(wh_dot(a, a)); }
static inline double wh_distance2(wh_vec3 a, wh_vec3 b) { return wh_norm2(wh_sub(a, b)); }
static inline double wh_distance(wh_vec3 a, wh_vec3 b) { return wh_norm(wh_sub(a, b)); }
/* The zero vector stays zero. */
static inline wh_vec3 wh_unit(wh_vec3 a) {
  double length = wh_norm(a);
  return length > 0 ? wh_scale(a, 1 / length) : a;
}
static inline double wh_angle(wh_vec3 a, wh_vec3 b) { return atan2(wh_norm(wh_cross(a, b)), wh_dot(a, b)); }
/* The part of `a` at right angles to a unit vector. */
static inline wh_vec3 wh_reject(wh_vec3 a, wh_vec3 unit) { return wh_step(a, unit, -wh_dot(a, unit)); }
/* Some unit vector at right angles to `a`; for the z axis it is the x axis. */
wh_vec3 wh_perpendicular(wh_vec3 a);

/* The fraction of the way from `a` to `b` at which that segment is closest to `point`. */
double wh_closest_on_segment(wh_vec3 point, wh_vec3 a, wh_vec3 b);
/* The closest point of a triangle; `weights`, if not NULL, gets its barycentric coordinates. */
wh_vec3 wh_closest_on_triangle(wh_vec3 point, const wh_vec3 corners[3], double weights[3]);

/* A point in a message: wh_fail(WH_FAILED, "a gap at " WH_POINT_FORMAT, WH_XYZ(place)). */
#define WH_POINT_FORMAT "(%.6g, %.6g, %.6g)"
#define WH_XYZ(point) (point).x + 0.0, (point).y + 0.0, (point).z + 0.0

typedef struct {
  wh_vec3 low, high;
} wh_box;

static inline wh_box wh_box_of(wh_vec3 low, wh_vec3 high) {
  wh_box box = {low, high};
  return box;
}
static inline wh_box wh_box_empty(void) {
  return wh_box_of(wh_v3(INFINITY, INFINITY, INFINITY), wh_v3(-INFINITY, -INFINITY, -INFINITY));
}
static inline wh_box wh_box_union(wh_box a, wh_box b) {
  for (int k = 0; k < 3; k++) {
    a.low.at[k] = wh_min(a.low.at[k], b.low.at[k]);
    a.high.at[k] = wh_max(a.high.at[k], b.high.at[k]);
  }
  return a;
}
static inline wh_box wh_box_with(wh_box box, wh_vec3 point) {
  return wh_box_union(box, wh_box_of(point, point));
}
static inline wh_box wh_box_padded(wh_box box, double by) {
  return wh_box_of(wh_sub(box.low, wh_v3(by, by, by)), wh_add(box.high, wh_v3(by, by, by)));
}
static inline wh_vec3 wh_box_center(wh_box box) { return wh_lerp(box.low, box.high, 0.5); }
static inline double wh_box_diagonal(wh_box box) {
  return box.low.x <= box.high.x ? wh_distance(box.low, box.high) : 0;
}
static inline bool wh_boxes_meet(wh_box a, wh_box b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y &&
         a.low.z <= b.high.z && b.low.z <= a.high.z;
}
static inline double wh_box_distance2(wh_box box, wh_vec3 point) {
  double sum = 0;
  for (int k = 0; k < 3; k++) {
    double out = wh_max(0, wh_max(box.low.at[k] - point.at[k], point.at[k] - box.high.at[k]));
    sum += out * out;
  }
  return sum;
}

/* Takes (x, y, z) to x * axis[0] + y * axis[1] + z * axis[2] + origin. The axes are at right angles and of
 * one length, so it also serves as a coordinate frame. */
typedef struct {
  wh_vec3 axis[3], origin;
} wh_transform;

wh_transform wh_translation(wh_vec3 by);
wh_transform wh_rotation(wh_vec3 origin, wh_vec3 axis, double angle);
wh_transform wh_scaling(wh_vec3 origin, double factor);
wh_transform wh_reflection(wh_vec3 origin, wh_vec3 normal);
wh_transform wh_transform_inverse(const wh_transform *transform);
wh_transform wh_transform_then(const wh_transform *first, const wh_transform *second);
wh_vec3 wh_transform_vector(const wh_transform *transform, wh_vec3 vector);
wh_vec3 wh_transform_point(const wh_transform *transform, wh_vec3 point);
double wh_transform_scale(const wh_transform *transform);
bool wh_transform_mirrors(const wh_transform *transform);

#endif
