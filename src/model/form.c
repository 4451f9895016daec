#include "model/form.h"

const char *wh_form_name(wh_form_kind kind) {
  static const char *const names[] = {"line", "circle", "ellipse", "plane",  "cylinder",
                                      "cone", "sphere", "torus",   "spline", "faceted"};
  return names[kind];
}

static double height(const wh_form *form, wh_vec3 point) {
  return wh_dot(wh_sub(point, form->frame.origin), form->frame.axis[2]);
}

static wh_vec3 foot_on_axis(const wh_form *form, wh_vec3 point) {
  return wh_step(form->frame.origin, form->frame.axis[2], height(form, point));
}

static bool cones_match(const wh_form *a, const wh_form *b, wh_vec3 near, double size, double tolerance) {
  for (int side = -1; side <= 1; side += 2) {
    wh_vec3 at = wh_step(near, a->frame.axis[2], side * size);
    double first = a->radius + tan(a->half_angle) * height(a, at);
    double second = b->radius + tan(b->half_angle) * height(b, at);
    if (fabs(first - second) * cos(a->half_angle) > tolerance) return false;
  }
  return true;
}

bool wh_forms_match(const wh_form *a, const wh_form *b, wh_vec3 near, double size, double tolerance) {
  if (a->kind != b->kind || a->kind == WH_FORM_SPLINE || a->kind == WH_FORM_FACETED) return false;
  bool parallel = wh_norm(wh_cross(a->frame.axis[2], b->frame.axis[2])) * size <= tolerance;
  bool coaxial = parallel && wh_distance(foot_on_axis(a, near), foot_on_axis(b, near)) <= tolerance;
  bool concentric = wh_distance(a->frame.origin, b->frame.origin) <= tolerance;
  bool as_wide = fabs(a->radius - b->radius) <= tolerance,
       as_long = fabs(a->radius2 - b->radius2) <= tolerance;
  switch (a->kind) {
  case WH_FORM_LINE: return coaxial;
  case WH_FORM_CIRCLE: return parallel && concentric && as_wide;
  case WH_FORM_ELLIPSE:
    return parallel && concentric && as_wide && as_long &&
           wh_norm(wh_cross(a->frame.axis[0], b->frame.axis[0])) * size <= tolerance;
  case WH_FORM_PLANE:
    return parallel && fabs(height(b, wh_step(near, a->frame.axis[2], -height(a, near)))) <= tolerance;
  case WH_FORM_CYLINDER: return coaxial && as_wide;
  case WH_FORM_CONE: return coaxial && cones_match(a, b, near, size, tolerance);
  case WH_FORM_SPHERE: return concentric && as_wide;
  default: return parallel && concentric && as_wide && as_long;
  }
}
