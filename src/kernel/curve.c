/* Making and evaluating curves, in space and in a surface's parameters. */
#include "kernel/representation.h"

/* Radii that differ by less than this share are those of one circle, rounded differently. */
static const double ROUND = 1e-12;
/* The angle between an ellipse's stations. */
static const double STATION_ANGLE = WH_PI / 12;

static void clear_curve(void *object) {
  wh_curve *curve = object;
  free(curve->basis.knots);
  free(curve->poles);
  free(curve->weights);
}

static wh_curve *new_curve(wh_curve_type type, wh_form_kind kind) {
  wh_curve *curve = wh_shared_new(sizeof *curve, clear_curve);
  curve->type = type;
  curve->form.kind = kind;
  curve->form.frame = wh_translation(wh_v3(0, 0, 0));
  return curve;
}

wh_curve *wh_curve_line(wh_vec3 origin, wh_vec3 a) {
  wh_curve *curve = new_curve(WH_CURVE_LINE, WH_FORM_LINE);
  curve->origin = origin;
  curve->a = a;
  wh_vec3 z = wh_unit(a), x = wh_perpendicular(z);
  curve->form.frame = (wh_transform){{x, wh_cross(z, x), z}, origin};
  return curve;
}

wh_curve *wh_curve_ellipse(wh_vec3 origin, wh_vec3 a, wh_vec3 b) {
  double along = wh_norm(a), across = wh_norm(b);
  bool circle = fabs(along - across) <= ROUND * along;
  wh_curve *curve = new_curve(WH_CURVE_ELLIPSE, circle ? WH_FORM_CIRCLE : WH_FORM_ELLIPSE);
  curve->origin = origin;
  curve->a = a;
  curve->b = b;
  curve->form.frame = (wh_transform){{wh_unit(a), wh_unit(b), wh_unit(wh_cross(a, b))}, origin};
  curve->form.radius = along;
  curve->form.radius2 = circle ? along : across;
  return curve;
}

wh_curve *wh_curve_spline(const wh_knots *basis, const wh_vec3 *poles, const double *weights) {
  wh_curve *curve = new_curve(WH_CURVE_SPLINE, WH_FORM_SPLINE);
  curve->basis = wh_knots_copy(basis);
  curve->poles = wh_duplicate(poles, (size_t)basis->count, sizeof *poles);
  if (weights) curve->weights = wh_duplicate(weights, (size_t)basis->count, sizeof *weights);
  return curve;
}

wh_curve *wh_curve_polyline(const wh_vec3 *vertices, int count) {
  wh_curve *curve = new_curve(WH_CURVE_POLYLINE, WH_FORM_FACETED);
  curve->basis = (wh_knots){1, count, WH_NEW(double, count + 2), false};
  for (int i = 0; i < count + 2; i++) curve->basis.knots[i] = wh_clamp(i - 1, 0, count - 1);
  curve->poles = wh_duplicate(vertices, (size_t)count, sizeof *vertices);
  return curve;
}

wh_curve *wh_curve_from_form(const wh_form *form) {
  const wh_transform *frame = &form->frame;
  if (form->kind == WH_FORM_LINE) return wh_curve_line(frame->origin, frame->axis[2]);
  double across = form->kind == WH_FORM_CIRCLE ? form->radius : form->radius2;
  return wh_curve_ellipse(frame->origin, wh_scale(frame->axis[0], form->radius),
                          wh_scale(frame->axis[1], across));
}

wh_curve *wh_curve_mapped(const wh_curve *curve, const wh_transform *map, double t_scale) {
  wh_vec3 origin = wh_transform_point(map, curve->origin), a = wh_transform_vector(map, curve->a);
  if (curve->type == WH_CURVE_LINE) return wh_curve_line(origin, wh_scale(a, 1 / t_scale));
  if (curve->type == WH_CURVE_ELLIPSE) return wh_curve_ellipse(origin, a, wh_transform_vector(map, curve->b));
  wh_curve *image = wh_curve_spline(&curve->basis, curve->poles, curve->weights);
  image->type = curve->type;
  image->form.kind = curve->form.kind;
  for (int i = 0; i < image->basis.count; i++) image->poles[i] = wh_transform_point(map, image->poles[i]);
  for (int i = 0; i < wh_knots_length(&image->basis); i++) image->basis.knots[i] *= t_scale;
  return image;
}

wh_curve *wh_curve_transformed(const wh_curve *curve, const wh_transform *transform, double *t_scale) {
  *t_scale = curve->type == WH_CURVE_LINE ? wh_transform_scale(transform) : 1;
  return wh_curve_mapped(curve, transform, *t_scale);
}

wh_curve *wh_curve_shifted(const wh_curve *curve, double shift) {
  wh_vec3 derivatives[2], start = wh_curve_at(curve, shift, derivatives);
  if (curve->type == WH_CURVE_LINE) return wh_curve_line(start, curve->a);
  if (curve->type == WH_CURVE_ELLIPSE)
    return wh_curve_ellipse(curve->origin, wh_scale(derivatives[1], -1), derivatives[0]);
  wh_curve *shifted = wh_curve_spline(&curve->basis, curve->poles, curve->weights);
  for (int i = 0; i < wh_knots_length(&shifted->basis); i++) shifted->basis.knots[i] -= shift;
  return shifted;
}

const wh_form *wh_curve_form(const wh_curve *curve) { return &curve->form; }

double wh_curve_period(const wh_curve *curve) {
  return curve->type == WH_CURVE_ELLIPSE ? 2 * WH_PI : wh_knots_period(&curve->basis);
}

static wh_vec3 spline_at(const wh_curve *curve, double t, wh_vec3 derivatives[2]) {
  double values[3][WH_MAX_DEGREE + 1], weight[3] = {0};
  int order = derivatives ? 2 : 0, first = wh_knots_at(&curve->basis, t, order, values);
  wh_vec3 sum[3] = {0};
  for (int k = 0; k <= order; k++)
    for (int j = 0; j <= curve->basis.degree; j++) {
      double share = curve->weights ? values[k][j] * curve->weights[first + j] : values[k][j];
      sum[k] = wh_step(sum[k], curve->poles[first + j], share);
      weight[k] += share;
    }
  if (curve->weights) {
    sum[0] = wh_scale(sum[0], 1 / weight[0]);
    sum[1] = wh_scale(wh_step(sum[1], sum[0], -weight[1]), 1 / weight[0]);
    sum[2] = wh_scale(wh_step(wh_step(sum[2], sum[1], -2 * weight[1]), sum[0], -weight[2]), 1 / weight[0]);
  }
  if (derivatives) memcpy(derivatives, sum + 1, 2 * sizeof *sum);
  return sum[0];
}

wh_vec3 wh_curve_at(const wh_curve *curve, double t, wh_vec3 derivatives[2]) {
  if (curve->type == WH_CURVE_LINE) {
    if (derivatives) {
      derivatives[0] = curve->a;
      derivatives[1] = wh_v3(0, 0, 0);
    }
    return wh_step(curve->origin, curve->a, t);
  }
  if (curve->type != WH_CURVE_ELLIPSE) return spline_at(curve, t, derivatives);
  double sine = sin(t), cosine = cos(t);
  wh_vec3 radial = wh_step(wh_scale(curve->a, cosine), curve->b, sine);
  if (derivatives) {
    derivatives[0] = wh_step(wh_scale(curve->a, -sine), curve->b, cosine);
    derivatives[1] = wh_scale(radial, -1);
  }
  return wh_add(curve->origin, radial);
}

wh_vec3 wh_sample_curve(const void *curve, double t, const wh_vec3 *near) {
  (void)near;
  return wh_curve_at(curve, t, NULL);
}

wh_uv wh_pcurve_at(const wh_pcurve *pcurve, double t, wh_uv *derivative) {
  wh_vec3 derivatives[2], at = wh_curve_at(&pcurve->curve, t, derivative ? derivatives : NULL);
  if (derivative) *derivative = (wh_uv){derivatives[0].x, derivatives[0].y};
  return (wh_uv){at.x, at.y};
}

void wh_curve_breaks(const wh_curve *curve, double low, double high, wh_reals *breaks) {
  if (curve->poles) wh_knots_breaks(&curve->basis, low, high, breaks);
}

void wh_pcurve_breaks(const wh_pcurve *pcurve, double low, double high, wh_reals *breaks) {
  wh_curve_breaks(&pcurve->curve, low, high, breaks);
}

void wh_curve_stations(const wh_curve *curve, double low, double high, wh_reals *stations) {
  wh_reals ends = {0};
  wh_curve_breaks(curve, low, high, &ends);
  WH_PUSH(ends, high);
  int steps = curve->basis.degree > 1 ? 2 * curve->basis.degree : 1;
  if (curve->type == WH_CURVE_ELLIPSE) steps = (int)wh_clamp(ceil((high - low) / STATION_ANGLE), 2, 1000);
  for (int i = 0; i < ends.count; i++) {
    double start = i ? ends.at[i - 1] : low;
    for (int step = 0; step < steps; step++) WH_PUSH(*stations, start + (ends.at[i] - start) * step / steps);
  }
  WH_PUSH(*stations, high);
  WH_FREE(ends);
}
