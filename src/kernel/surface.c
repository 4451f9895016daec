/* Making and evaluating surfaces. */
#include "kernel/representation.h"

/* A place is a pole where |du x dv| is less than this share of the larger of the two squared. */
static const double POLE = 1e-9;
/* The first step away from a pole, as a share of the way to the middle of the surface. */
static const double FIRST_NUDGE = 1e-7;

static void clear_surface(void *object) {
  wh_surface *surface = object;
  free(surface->basis[0].knots);
  free(surface->basis[1].knots);
  free(surface->poles);
  free(surface->weights);
  wh_release(surface->profile);
  if (surface->grid) {
    WH_FREE(surface->grid->u);
    WH_FREE(surface->grid->v);
    free(surface->grid);
  }
  WH_FREE(surface->facets.vertices);
  WH_FREE(surface->facets.triangles);
  if (surface->tree) wh_tree_free(surface->tree);
  free(surface->vertex_normals);
}

wh_surface *wh_surface_new(wh_surface_type type, const wh_form *form) {
  wh_surface *surface = wh_shared_new(sizeof *surface, clear_surface);
  surface->type = type;
  surface->form = *form;
  surface->domain = (wh_domain){{-INFINITY, -INFINITY}, {INFINITY, INFINITY}, {0, 0}};
  return surface;
}

static void close_round_axis(wh_domain *domain) {
  domain->low.u = 0;
  domain->high.u = domain->period.u = 2 * WH_PI;
}

wh_surface *wh_surface_from_form(const wh_form *form) {
  wh_surface *surface = wh_surface_new(WH_SURFACE_ANALYTIC, form);
  wh_domain *domain = &surface->domain;
  surface->sine = sin(form->half_angle);
  surface->cosine = cos(form->half_angle);
  if (form->kind != WH_FORM_PLANE) close_round_axis(domain);
  if (form->kind == WH_FORM_CONE && surface->sine != 0)
    *(surface->sine > 0 ? &domain->low.v : &domain->high.v) = -form->radius / surface->sine;
  if (form->kind == WH_FORM_SPHERE) {
    domain->low.v = -WH_PI / 2;
    domain->high.v = WH_PI / 2;
  }
  if (form->kind == WH_FORM_TORUS) {
    domain->low.v = 0;
    domain->high.v = domain->period.v = 2 * WH_PI;
  }
  return surface;
}

wh_surface *wh_surface_spline(const wh_knots basis[2], const wh_vec3 *poles, const double *weights) {
  wh_form form = {.kind = WH_FORM_SPLINE, .frame = wh_translation(wh_v3(0, 0, 0))};
  wh_surface *surface = wh_surface_new(WH_SURFACE_SPLINE, &form);
  size_t count = (size_t)basis[0].count * (size_t)basis[1].count;
  for (int k = 0; k < 2; k++) surface->basis[k] = wh_knots_copy(&basis[k]);
  surface->poles = wh_duplicate(poles, count, sizeof *poles);
  if (weights) surface->weights = wh_duplicate(weights, count, sizeof *weights);
  surface->extent = surface->domain = (wh_domain){{wh_knots_low(&basis[0]), wh_knots_low(&basis[1])},
                                                  {wh_knots_high(&basis[0]), wh_knots_high(&basis[1])},
                                                  {wh_knots_period(&basis[0]), wh_knots_period(&basis[1])}};
  return surface;
}

static void profile_domain(const wh_curve *profile, double *low, double *high, double *period) {
  *period = wh_curve_period(profile);
  if (profile->type == WH_CURVE_LINE) return;
  *low = profile->poles ? wh_knots_low(&profile->basis) : 0;
  *high = profile->poles ? wh_knots_high(&profile->basis) : *period;
}

wh_surface *wh_surface_swept(wh_surface_type type, const wh_curve *profile, wh_vec3 origin, wh_vec3 axis,
                             wh_uv low, wh_uv high) {
  wh_vec3 x = wh_perpendicular(axis);
  wh_surface *surface =
      wh_surface_new(type, &(wh_form){WH_FORM_SPLINE, {{x, wh_cross(axis, x), axis}, origin}});
  wh_domain *domain = &surface->domain;
  surface->profile = wh_retain(profile);
  if (type == WH_SURFACE_EXTRUSION) {
    profile_domain(profile, &domain->low.u, &domain->high.u, &domain->period.u);
  } else {
    close_round_axis(domain);
    profile_domain(profile, &domain->low.v, &domain->high.v, &domain->period.v);
  }
  surface->extent = (wh_domain){low, high, domain->period};
  return surface;
}

const wh_form *wh_surface_form(const wh_surface *surface) { return &surface->form; }
const wh_domain *wh_surface_domain(const wh_surface *surface) { return &surface->domain; }
const wh_facets *wh_surface_facets(const wh_surface *surface) {
  return surface->type == WH_SURFACE_FACETED ? &surface->facets : NULL;
}

void wh_surface_breaks(const wh_surface *surface, int direction, double low, double high, wh_reals *breaks) {
  if (surface->type == WH_SURFACE_SPLINE) wh_knots_breaks(&surface->basis[direction], low, high, breaks);
  if (surface->profile && direction == (surface->type == WH_SURFACE_REVOLUTION))
    wh_curve_breaks(surface->profile, low, high, breaks);
}

/* The distance from the axis and the height along it, each with two derivatives. */
typedef struct {
  double radius[3], height[3];
} meridian;

static inline meridian meridian_at(const wh_surface *surface, double v) {
  const wh_form *form = &surface->form;
  if (form->kind == WH_FORM_CYLINDER) return (meridian){{form->radius, 0, 0}, {v, 1, 0}};
  if (form->kind == WH_FORM_CONE)
    return (meridian){{form->radius + v * surface->sine, surface->sine, 0},
                      {v * surface->cosine, surface->cosine, 0}};
  double out = form->radius * cos(v), up = form->radius * sin(v);
  return (meridian){{(form->kind == WH_FORM_TORUS ? form->radius2 : 0) + out, -up, -out}, {up, out, -up}};
}

static inline void analytic_jet(const wh_surface *surface, wh_uv uv, int order, wh_surface_jet *jet) {
  const wh_vec3 *axis = surface->form.frame.axis, origin = surface->form.frame.origin;
  if (surface->form.kind == WH_FORM_PLANE) {
    *jet = (wh_surface_jet){wh_step(wh_step(origin, axis[0], uv.u), axis[1], uv.v), axis[0], axis[1]};
    return;
  }
  double sine = sin(uv.u), cosine = cos(uv.u);
  meridian along = meridian_at(surface, uv.v);
  wh_vec3 out = wh_step(wh_scale(axis[0], cosine), axis[1], sine);
  jet->at = wh_step(wh_step(origin, out, along.radius[0]), axis[2], along.height[0]);
  if (order < 1) return;
  wh_vec3 round = wh_step(wh_scale(axis[0], -sine), axis[1], cosine);
  jet->du = wh_scale(round, along.radius[0]);
  jet->dv = wh_step(wh_scale(out, along.radius[1]), axis[2], along.height[1]);
  if (order < 2) return;
  jet->duu = wh_scale(out, -along.radius[0]);
  jet->duv = wh_scale(round, along.radius[1]);
  jet->dvv = wh_step(wh_scale(out, along.radius[2]), axis[2], along.height[2]);
}

/* A point times its weight, and that weight. */
typedef struct {
  wh_vec3 at;
  double weight;
} weighted;

static inline void accumulate(weighted *sum, weighted term, double share) {
  sum->at = wh_step(sum->at, term.at, share);
  sum->weight += term.weight * share;
}

/* The quotient rule; sums[a][b] is differentiated a times along u and b times along v. */
static void divide_by_weight(weighted sums[3][3], int order, wh_surface_jet *jet) {
  double inverse = 1 / sums[0][0].weight, wu = sums[1][0].weight, wv = sums[0][1].weight;
  jet->at = wh_scale(jet->at, inverse);
  if (order < 1) return;
  jet->du = wh_scale(wh_step(jet->du, jet->at, -wu), inverse);
  jet->dv = wh_scale(wh_step(jet->dv, jet->at, -wv), inverse);
  if (order < 2) return;
  jet->duu = wh_scale(wh_step(wh_step(jet->duu, jet->du, -2 * wu), jet->at, -sums[2][0].weight), inverse);
  jet->dvv = wh_scale(wh_step(wh_step(jet->dvv, jet->dv, -2 * wv), jet->at, -sums[0][2].weight), inverse);
  jet->duv = wh_step(wh_step(jet->duv, jet->du, -wv), jet->dv, -wu);
  jet->duv = wh_scale(wh_step(jet->duv, jet->at, -sums[1][1].weight), inverse);
}

/* Inlined for each order, so that the loops over derivatives unroll. */
static inline __attribute__((always_inline)) void spline_jet(const wh_surface *surface, wh_uv uv, int order,
                                                             wh_surface_jet *jet) {
  const wh_knots *basis = surface->basis;
  double along_u[3][WH_MAX_DEGREE + 1], along_v[3][WH_MAX_DEGREE + 1];
  size_t first_u = (size_t)wh_knots_at(&basis[0], uv.u, order, along_u);
  size_t first_v = (size_t)wh_knots_at(&basis[1], uv.v, order, along_v);
  weighted sums[3][3] = {0};
  for (int i = 0; i <= basis[0].degree; i++) {
    size_t start = (first_u + (size_t)i) * (size_t)basis[1].count + first_v;
    weighted row[3] = {0};
    for (int j = 0; j <= basis[1].degree; j++) {
      weighted pole = {surface->poles[start + (size_t)j], 1};
      if (surface->weights) {
        pole.weight = surface->weights[start + (size_t)j];
        pole.at = wh_scale(pole.at, pole.weight);
      }
#pragma GCC unroll 3
      for (int b = 0; b <= order; b++) accumulate(&row[b], pole, along_v[b][j]);
    }
#pragma GCC unroll 3
    for (int a = 0; a <= order; a++)
#pragma GCC unroll 3
      for (int b = 0; a + b <= order; b++) accumulate(&sums[a][b], row[b], along_u[a][i]);
  }
  *jet = (wh_surface_jet){sums[0][0].at, sums[1][0].at, sums[0][1].at,
                          sums[2][0].at, sums[1][1].at, sums[0][2].at};
  if (surface->weights) divide_by_weight(sums, order, jet);
}

static void extrusion_jet(const wh_surface *surface, wh_uv uv, int order, wh_surface_jet *jet) {
  wh_vec3 derivatives[2] = {0}, along = surface->form.frame.axis[2];
  wh_vec3 start = wh_curve_at(surface->profile, uv.u, order ? derivatives : NULL);
  *jet = (wh_surface_jet){wh_step(start, along, uv.v), derivatives[0], along, derivatives[1]};
}

static inline wh_vec3 turned(wh_vec3 vector, wh_vec3 axis, double sine, double cosine) {
  return wh_step(wh_step(vector, wh_reject(vector, axis), cosine - 1), wh_cross(axis, vector), sine);
}

static void revolution_jet(const wh_surface *surface, wh_uv uv, int order, wh_surface_jet *jet) {
  wh_vec3 derivatives[2], axis = surface->form.frame.axis[2], origin = surface->form.frame.origin;
  wh_vec3 start = wh_curve_at(surface->profile, uv.v, order ? derivatives : NULL);
  double sine = sin(uv.u), cosine = cos(uv.u);
  wh_vec3 arm = turned(wh_sub(start, origin), axis, sine, cosine);
  jet->at = wh_add(origin, arm);
  if (order < 1) return;
  jet->du = wh_cross(axis, arm);
  jet->dv = turned(derivatives[0], axis, sine, cosine);
  jet->duu = wh_cross(axis, jet->du);
  jet->duv = wh_cross(axis, jet->dv);
  jet->dvv = turned(derivatives[1], axis, sine, cosine);
}

void wh_surface_jet_at(const wh_surface *surface, wh_uv uv, int order, wh_surface_jet *jet) {
  switch (surface->type) {
  case WH_SURFACE_ANALYTIC: analytic_jet(surface, uv, order, jet); break;
  case WH_SURFACE_SPLINE:
    if (order < 1)
      spline_jet(surface, uv, 0, jet);
    else if (order == 1)
      spline_jet(surface, uv, 1, jet);
    else
      spline_jet(surface, uv, 2, jet);
    break;
  case WH_SURFACE_EXTRUSION: extrusion_jet(surface, uv, order, jet); break;
  case WH_SURFACE_REVOLUTION: revolution_jet(surface, uv, order, jet); break;
  default: wh_facets_jet_at(surface, uv, jet); break;
  }
}

wh_vec3 wh_surface_at(const wh_surface *surface, wh_uv uv) {
  wh_surface_jet jet;
  if (surface->type == WH_SURFACE_ANALYTIC)
    analytic_jet(surface, uv, 0, &jet);
  else
    wh_surface_jet_at(surface, uv, 0, &jet);
  return jet.at;
}

/* The jet of a free-form surface at `uv`, or just beside it if that is a pole. */
static void regular_jet(const wh_surface *surface, wh_uv uv, int order, wh_surface_jet *jet) {
  const wh_domain *extent = &surface->extent;
  wh_uv size = {extent->high.u - extent->low.u, extent->high.v - extent->low.v};
  wh_uv inward = {extent->low.u + size.u / 2 - uv.u, extent->low.v + size.v / 2 - uv.v};
  double nudge = FIRST_NUDGE;
  wh_surface_jet_at(surface, uv, order, jet);
  while (nudge < 1) {
    wh_vec3 du = wh_scale(jet->du, size.u), dv = wh_scale(jet->dv, size.v);
    if (wh_norm(wh_cross(du, dv)) > POLE * wh_max(wh_norm2(du), wh_norm2(dv))) return;
    wh_surface_jet_at(surface, (wh_uv){uv.u + nudge * inward.u, uv.v + nudge * inward.v}, order, jet);
    nudge *= 10;
  }
}

/* Whether a place is on the part of a torus that has crossed its axis, where du x dv points into the tube. */
static bool beyond_axis(const wh_surface *surface, const meridian *along) {
  return surface->form.kind == WH_FORM_TORUS && along->radius[0] < -POLE * surface->form.radius;
}

wh_vec3 wh_surface_normal(const wh_surface *surface, wh_uv uv) {
  const wh_vec3 *axis = surface->form.frame.axis;
  if (surface->form.kind == WH_FORM_PLANE) return axis[2];
  if (surface->type == WH_SURFACE_ANALYTIC) {
    meridian along = meridian_at(surface, uv.v);
    wh_vec3 out = wh_step(wh_scale(axis[0], cos(uv.u)), axis[1], sin(uv.u));
    wh_vec3 normal = wh_unit(wh_step(wh_scale(out, along.height[1]), axis[2], -along.radius[1]));
    return beyond_axis(surface, &along) ? wh_scale(normal, -1) : normal;
  }
  wh_surface_jet jet;
  if (surface->type == WH_SURFACE_FACETED)
    wh_facets_jet_at(surface, uv, &jet);
  else
    regular_jet(surface, uv, 1, &jet);
  return wh_unit(wh_cross(jet.du, jet.dv));
}

static void analytic_curvatures(const wh_surface *surface, wh_uv uv, double curvatures[2]) {
  const wh_form *form = &surface->form;
  curvatures[0] = curvatures[1] = form->kind == WH_FORM_SPHERE ? 1 / form->radius : 0;
  if (form->kind == WH_FORM_PLANE || form->kind == WH_FORM_SPHERE) return;
  meridian along = meridian_at(surface, uv.v);
  double radius = wh_max(fabs(along.radius[0]), WH_RESOLUTION); /* finite at an apex */
  double speed = form->kind == WH_FORM_TORUS ? form->radius : 1;
  curvatures[1] = along.height[1] / (speed * radius);
  if (form->kind == WH_FORM_TORUS) curvatures[0] = (beyond_axis(surface, &along) ? -1 : 1) / form->radius;
  if (curvatures[0] > curvatures[1]) WH_SWAP(curvatures[0], curvatures[1]);
}

void wh_surface_curvatures(const wh_surface *surface, wh_uv uv, double curvatures[2]) {
  if (surface->type == WH_SURFACE_ANALYTIC || surface->form.kind == WH_FORM_PLANE) {
    analytic_curvatures(surface, uv, curvatures);
  } else if (surface->type == WH_SURFACE_FACETED) {
    wh_facets_curvatures(surface, uv, curvatures);
  } else {
    wh_surface_jet jet;
    regular_jet(surface, uv, 2, &jet);
    wh_vec3 across = wh_cross(jet.du, jet.dv), inward = wh_scale(wh_unit(across), -1);
    double uu = wh_dot(jet.duu, inward), mixed = wh_dot(jet.duv, inward), vv = wh_dot(jet.dvv, inward);
    double area2 = wh_norm2(across), inverse = area2 > 0 ? 1 / area2 : 0;
    double mean =
        inverse * (uu * wh_norm2(jet.dv) - 2 * mixed * wh_dot(jet.du, jet.dv) + vv * wh_norm2(jet.du)) / 2;
    double spread = sqrt(wh_max(0, mean * mean - inverse * (uu * vv - mixed * mixed)));
    curvatures[0] = mean - spread;
    curvatures[1] = mean + spread;
  }
}
