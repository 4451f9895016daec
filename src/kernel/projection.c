/* Closest points on curves and surfaces, and the image of a curve on a surface. They are in closed form for
 * lines, circles and analytic surfaces. On the rest a descent by Newton's method starts from the caller's
 * guess, or from the best local minima among samples. */
#include "kernel/representation.h"

/* Newton's method squares the error, so a step of this share of the geometry's size is the last. */
static const double LAST_STEP = 1e-8;
/* No step crosses more than this share of the parameters, which keeps the search local. */
static const double LONGEST_STEP = 0.25, OFF_THE_TOP = 0.02;
/* Nearer to an axis than this share of its coordinates, a point's angle is rounding error. */
static const double ON_AXIS = 1e-13;
/* How closely a fitted pcurve follows the true image, as a share of the range of parameters it covers. */
static const double PCURVE_TOLERANCE = 1e-8;
enum { ITERATIONS = 40, HALVINGS = 20, STARTS = 4, FEWEST_LINES = 8, MOST_LINES = 400, MOST_SAMPLES = 8000 };

static double nearest_turn(double value, double period, double target) {
  return period > 0 ? value + period * round((target - value) / period) : value;
}

static double descend_curve(const wh_curve *curve, wh_vec3 point, double low, double high, double t) {
  wh_vec3 derivatives[2], offset = wh_sub(wh_curve_at(curve, t, derivatives), point);
  double range = wh_curve_period(curve) > 0 ? wh_min(high - low, wh_curve_period(curve)) : high - low;
  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    double speed2 = wh_norm2(derivatives[0]), second = speed2 + wh_dot(offset, derivatives[1]);
    if (speed2 <= 0) break;
    double step = -wh_dot(offset, derivatives[0]) / (second > 0 ? second : speed2), before = wh_norm2(offset);
    if (second <= 0 && fabs(step) < OFF_THE_TOP * range) /* near a maximum, which has no slope either */
      step = copysign(OFF_THE_TOP * range, fabs(step) > LAST_STEP * range ? step : low + high - 2 * t);
    step = wh_clamp(t + wh_clamp(step, -LONGEST_STEP * range, LONGEST_STEP * range), low, high) - t;
    while (fabs(step) > LAST_STEP * range) {
      offset = wh_sub(wh_curve_at(curve, t + step, derivatives), point);
      if (wh_norm2(offset) <= before) break;
      step /= 2;
    }
    t = wh_clamp(t + step, low, high);
    if (fabs(step) <= LAST_STEP * range) break;
  }
  return t;
}

static double closest_on_link(const wh_curve *polyline, int link, wh_vec3 point, double low, double high,
                              double *distance2) {
  const wh_vec3 *ends = polyline->poles + link;
  double t = wh_clamp(link + wh_closest_on_segment(point, ends[0], ends[1]), low, high);
  *distance2 = wh_distance2(point, wh_lerp(ends[0], ends[1], t - link));
  return t;
}

static double closest_on_polyline(const wh_curve *curve, wh_vec3 point, double low, double high,
                                  double guess) {
  int first = (int)wh_clamp(floor(low), 0, curve->basis.count - 2);
  int last = (int)wh_clamp(ceil(high) - 1, first, curve->basis.count - 2);
  int start = isnan(guess) ? first : (int)wh_clamp(guess, first, last);
  double least, best = closest_on_link(curve, start, point, low, high, &least);
  for (int way = -1; way <= 1; way += 2)
    for (int link = start + way; link >= first && link <= last; link += way) {
      double distance2, t = closest_on_link(curve, link, point, low, high, &distance2);
      if (distance2 > least && !isnan(guess)) break;
      if (distance2 >= least) continue;
      least = distance2;
      best = t;
    }
  return best;
}

static double closest_on_circle(const wh_curve *curve, wh_vec3 point, double low, double high, double guess) {
  wh_vec3 offset = wh_sub(point, curve->origin);
  double angle = atan2(wh_dot(offset, curve->b), wh_dot(offset, curve->a));
  double target = isnan(guess) ? (low + high) / 2 : guess;
  return wh_clamp(nearest_turn(angle, 2 * WH_PI, isfinite(target) ? target : 0), low, high);
}

/* Descends from each station that is closer than its neighbours. */
static double closest_from_stations(const wh_curve *curve, wh_vec3 point, double low, double high) {
  wh_reals stations = {0};
  wh_curve_stations(curve, low, high, &stations);
  double best = low, least = INFINITY, before = INFINITY;
  double here = wh_distance2(wh_curve_at(curve, low, NULL), point);
  for (int i = 0; i < stations.count; i++) {
    int next = wh_imin(i + 1, stations.count - 1);
    double after = wh_distance2(wh_curve_at(curve, stations.at[next], NULL), point);
    if (here < before && here <= after) {
      double t =
          descend_curve(curve, point, stations.at[wh_imax(i - 1, 0)], stations.at[next], stations.at[i]);
      double distance2 = wh_distance2(wh_curve_at(curve, t, NULL), point);
      if (distance2 < least) best = t;
      least = wh_min(least, distance2);
    }
    before = here;
    here = after;
  }
  WH_FREE(stations);
  return best;
}

double wh_curve_closest(const wh_curve *curve, wh_vec3 point, double low, double high, double guess) {
  if (curve->type == WH_CURVE_LINE)
    return wh_clamp(wh_dot(wh_sub(point, curve->origin), curve->a) / wh_norm2(curve->a), low, high);
  if (curve->form.kind == WH_FORM_CIRCLE) return closest_on_circle(curve, point, low, high, guess);
  if (curve->type == WH_CURVE_POLYLINE) return closest_on_polyline(curve, point, low, high, guess);
  if (!isfinite(high - low)) {
    double period = wh_curve_period(curve), middle = isnan(guess) ? period / 2 : guess;
    low = wh_max(low, period > 0 ? middle - period / 2 : wh_knots_low(&curve->basis));
    high = wh_min(high, period > 0 ? low + period : wh_knots_high(&curve->basis));
  }
  if (isnan(guess)) return closest_from_stations(curve, point, low, high);
  return descend_curve(curve, point, low, high, wh_clamp(guess, low, high));
}

static wh_uv closest_on_analytic(const wh_surface *surface, wh_vec3 point, const wh_uv *guess) {
  const wh_form *form = &surface->form;
  wh_vec3 offset = wh_sub(point, form->frame.origin);
  double x = wh_dot(offset, form->frame.axis[0]), y = wh_dot(offset, form->frame.axis[1]);
  if (form->kind == WH_FORM_PLANE) return (wh_uv){x, y};
  double z = wh_dot(offset, form->frame.axis[2]), radius = sqrt(x * x + y * y);
  wh_uv target = guess ? *guess : (wh_uv){WH_PI, WH_PI}, uv = {target.u, z};
  if (radius > ON_AXIS * (fabs(z) + fabs(point.x) + fabs(point.y) + fabs(point.z))) uv.u = atan2(y, x);
  if (form->kind == WH_FORM_CONE)
    uv.v = wh_clamp((radius - form->radius) * surface->sine + z * surface->cosine, surface->domain.low.v,
                    surface->domain.high.v);
  if (form->kind == WH_FORM_SPHERE) uv.v = atan2(z, radius);
  if (form->kind == WH_FORM_TORUS) {
    /* A tube wider than its ring crosses the axis, and has a second sheet inside the first. */
    bool inner =
        form->radius > form->radius2 && (guess ? form->radius2 + form->radius * cos(guess->v) < -WH_RESOLUTION
                                               : fabs(hypot(radius + form->radius2, z) - form->radius) <
                                                     fabs(hypot(radius - form->radius2, z) - form->radius));
    if (inner) uv.u += WH_PI;
    uv.v = nearest_turn(atan2(z, (inner ? -radius : radius) - form->radius2), 2 * WH_PI, target.v);
  }
  uv.u = nearest_turn(uv.u, 2 * WH_PI, target.u);
  return uv;
}

static wh_uv within_domain(const wh_domain *domain, wh_uv uv) {
  if (domain->period.u == 0) uv.u = wh_clamp(uv.u, domain->low.u, domain->high.u);
  if (domain->period.v == 0) uv.v = wh_clamp(uv.v, domain->low.v, domain->high.v);
  return uv;
}

/* Newton's step, or Gauss's where the distance is not convex. A parameter that would leave the domain is
 * held. */
static wh_uv surface_step(const wh_surface *surface, wh_uv uv, const wh_surface_jet *jet, wh_vec3 offset) {
  wh_uv slope = {wh_dot(offset, jet->du), wh_dot(offset, jet->dv)};
  double du2 = wh_norm2(jet->du), dv2 = wh_norm2(jet->dv);
  double uu = du2 + wh_dot(offset, jet->duu), vv = dv2 + wh_dot(offset, jet->dvv);
  double mixed = wh_dot(jet->du, jet->dv) + wh_dot(offset, jet->duv);
  if (uu <= 0 || uu * vv <= mixed * mixed) {
    uu = du2;
    vv = dv2;
    mixed = wh_dot(jet->du, jet->dv);
  }
  wh_uv along_u = {uu > 0 ? -slope.u / uu : 0, 0}, along_v = {0, vv > 0 ? -slope.v / vv : 0};
  double determinant = uu * vv - mixed * mixed;
  if (determinant > LAST_STEP * LAST_STEP * uu * vv) {
    wh_uv step = {(mixed * slope.v - vv * slope.u) / determinant,
                  (mixed * slope.u - uu * slope.v) / determinant};
    wh_uv end = within_domain(&surface->domain, (wh_uv){uv.u + step.u, uv.v + step.v});
    bool held = (end.u == uv.u && uv.u + step.u != uv.u) || (end.v == uv.v && uv.v + step.v != uv.v);
    if (!held) return step;
  }
  wh_uv end = within_domain(&surface->domain, (wh_uv){uv.u + along_u.u, uv.v + along_v.v});
  return slope.u * (end.u - uv.u) < slope.v * (end.v - uv.v) ? along_u : along_v;
}

static wh_uv descend_surface(const wh_surface *surface, wh_vec3 point, wh_uv uv) {
  wh_uv size = {surface->extent.high.u - surface->extent.low.u,
                surface->extent.high.v - surface->extent.low.v};
  wh_surface_jet jet;
  uv = within_domain(&surface->domain, uv);
  wh_surface_jet_at(surface, uv, 2, &jet);
  for (int iteration = 0; iteration < ITERATIONS; iteration++) {
    double before = wh_distance2(jet.at, point);
    wh_uv step = surface_step(surface, uv, &jet, wh_sub(jet.at, point)), end;
    double length = wh_max(fabs(step.u) / size.u, fabs(step.v) / size.v);
    double share = length > LONGEST_STEP ? LONGEST_STEP / length : 1;
    for (int halving = 0;; halving++) {
      end = within_domain(&surface->domain, (wh_uv){uv.u + share * step.u, uv.v + share * step.v});
      if (share * length <= LAST_STEP) return end;
      if (halving == HALVINGS) return uv;
      wh_surface_jet_at(surface, end, 2, &jet);
      if (wh_distance2(jet.at, point) <= before) break;
      share /= 2;
    }
    if (end.u == uv.u && end.v == uv.v) break;
    uv = end;
  }
  return uv;
}

/* Lines of the grid lie between the knots, and so never on a pole. */
static wh_reals grid_lines(const wh_knots *basis, double low, double high, int most) {
  wh_reals ends = {0}, lines = {0};
  WH_PUSH(ends, low);
  if (basis && basis->knots) wh_knots_breaks(basis, low, high, &ends);
  WH_PUSH(ends, high);
  int spans = ends.count - 1, wanted = basis && basis->knots ? spans * (basis->degree + 1) : 2 * FEWEST_LINES;
  int count = wh_imax(FEWEST_LINES, wh_imin(wanted, most));
  for (int i = 0; i < count; i++) {
    double place = (i + 0.5) * spans / count;
    int span = (int)place;
    WH_PUSH(lines, ends.at[span] + (place - span) * (ends.at[span + 1] - ends.at[span]));
  }
  WH_FREE(ends);
  return lines;
}

static const wh_surface_grid *grid_of(const wh_surface *surface) {
  wh_surface_grid **slot = &((wh_surface *)surface)->grid, *found = __atomic_load_n(slot, __ATOMIC_ACQUIRE);
  if (found) return found;
  const wh_knots *basis[2] = {&surface->basis[0], &surface->basis[1]};
  if (surface->profile) basis[surface->type == WH_SURFACE_REVOLUTION] = &surface->profile->basis;
  const wh_domain *extent = &surface->extent;
  int most_u = basis[0]->count >= basis[1]->count ? MOST_LINES : (int)sqrt(MOST_SAMPLES);
  wh_reals u = grid_lines(basis[0], extent->low.u, extent->high.u, most_u);
  wh_reals v =
      grid_lines(basis[1], extent->low.v, extent->high.v, wh_imin(MOST_LINES, MOST_SAMPLES / u.count));
  wh_surface_grid *grid = wh_alloc(1, sizeof *grid + (size_t)u.count * (size_t)v.count * sizeof(wh_vec3));
  grid->u = u;
  grid->v = v;
  for (int i = 0; i < u.count * v.count; i++)
    grid->at[i] = wh_surface_at(surface, (wh_uv){u.at[i / v.count], v.at[i % v.count]});
  if (__atomic_compare_exchange_n(slot, &found, grid, false, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) return grid;
  WH_FREE(u);
  WH_FREE(v);
  free(grid);
  return found;
}

static bool is_local_minimum(const wh_surface_grid *grid, int i, int j, wh_vec3 point, double distance2) {
  int columns = grid->v.count;
  const wh_vec3 *at = &grid->at[i * columns + j];
  return (j == 0 || wh_distance2(at[-1], point) >= distance2) &&
         (j == columns - 1 || wh_distance2(at[1], point) >= distance2) &&
         (i == 0 || wh_distance2(at[-columns], point) >= distance2) &&
         (i == grid->u.count - 1 || wh_distance2(at[columns], point) >= distance2);
}

static wh_uv closest_from_grid(const wh_surface *surface, wh_vec3 point) {
  const wh_surface_grid *grid = grid_of(surface);
  struct {
    double distance2;
    wh_uv uv;
  } starts[STARTS + 1] = {{0}};
  int count = 0;
  for (int i = 0; i < grid->u.count; i++)
    for (int j = 0; j < grid->v.count; j++) {
      double distance2 = wh_distance2(grid->at[i * grid->v.count + j], point);
      if (count == STARTS && distance2 >= starts[STARTS - 1].distance2) continue;
      if (!is_local_minimum(grid, i, j, point, distance2)) continue;
      int place = count;
      for (; place > 0 && starts[place - 1].distance2 > distance2; place--) starts[place] = starts[place - 1];
      starts[place].distance2 = distance2;
      starts[place].uv = (wh_uv){grid->u.at[i], grid->v.at[j]};
      count = wh_imin(count + 1, STARTS);
    }
  wh_uv best = surface->extent.low;
  double least = INFINITY;
  for (int k = 0; k < count; k++) {
    wh_uv uv = descend_surface(surface, point, starts[k].uv);
    double distance2 = wh_distance2(wh_surface_at(surface, uv), point);
    if (distance2 < least) best = uv;
    least = wh_min(least, distance2);
  }
  return best;
}

wh_uv wh_surface_closest(const wh_surface *surface, wh_vec3 point, const wh_uv *guess) {
  if (surface->type == WH_SURFACE_ANALYTIC) return closest_on_analytic(surface, point, guess);
  if (surface->type == WH_SURFACE_FACETED) return wh_facets_closest(surface, point, guess);
  if (!guess) return closest_from_grid(surface, point);
  wh_uv uv = descend_surface(surface, point, *guess), period = surface->domain.period;
  return (wh_uv){nearest_turn(uv.u, period.u, guess->u), nearest_turn(uv.v, period.v, guess->v)};
}

typedef struct {
  const wh_curve *curve;
  const wh_surface *surface;
  double low, high;
  const wh_pcurve *guide; /* may be NULL */
  wh_uv first, last;      /* the images of the ends */
} shadow;

static wh_vec3 sample_shadow(const void *context, double t, const wh_vec3 *near) {
  const shadow *cast = context;
  wh_uv uv = t == cast->low ? cast->first : cast->last;
  if (t > cast->low && t < cast->high)
    uv = wh_surface_closest(cast->surface, wh_curve_at(cast->curve, t, NULL), &(wh_uv){near->x, near->y});
  return wh_v3(uv.u, uv.v, 0);
}

/* The image of a curve's end, approached from `inside`, the image of `inner_t`. At a pole one parameter is
 * undetermined, and takes the limit along the curve. */
static wh_uv end_image(const shadow *cast, double t, double inner_t, wh_uv inside) {
  const double approach = 1e-4;
  wh_uv near[2];
  for (int k = 0; k < 2; k++) {
    wh_vec3 point = wh_curve_at(cast->curve, t + (inner_t - t) * approach * (2 - k), NULL);
    inside = near[k] = wh_surface_closest(cast->surface, point, &inside);
  }
  wh_uv limit = {2 * near[1].u - near[0].u, 2 * near[1].v - near[0].v};
  wh_uv direct = wh_surface_closest(cast->surface, wh_curve_at(cast->curve, t, NULL), &limit);
  double stride = fabs(near[1].u - near[0].u) + fabs(near[1].v - near[0].v);
  if (fabs(direct.u - limit.u) > stride) direct.u = limit.u;
  if (fabs(direct.v - limit.v) > stride) direct.v = limit.v;
  return direct;
}

/* Follows the curve from its middle outwards, since an end may lie on a pole or a seam. */
static wh_uv *trace_shadow(shadow *cast, int intervals) {
  wh_uv *images = WH_NEW(wh_uv, intervals + 1);
  double step = (cast->high - cast->low) / intervals;
  int middle = intervals / 2;
  double t = cast->low + middle * step;
  wh_uv guess = cast->guide ? wh_pcurve_at(cast->guide, t, NULL) : (wh_uv){0, 0};
  images[middle] =
      wh_surface_closest(cast->surface, wh_curve_at(cast->curve, t, NULL), cast->guide ? &guess : NULL);
  for (int way = -1; way <= 1; way += 2)
    for (int i = middle + way; i > 0 && i < intervals; i += way)
      images[i] = wh_surface_closest(cast->surface, wh_curve_at(cast->curve, cast->low + i * step, NULL),
                                     &images[i - way]);
  cast->first = images[0] = end_image(cast, cast->low, cast->low + step, images[1]);
  cast->last = images[intervals] = end_image(cast, cast->high, cast->high - step, images[intervals - 1]);
  return images;
}

/* A line if the images are evenly spaced on one, and else a fit. */
static wh_status fit_shadow(shadow *cast, wh_curve **image) {
  wh_reals stations = {0};
  wh_curve_stations(cast->curve, cast->low, cast->high, &stations);
  int intervals = wh_imin(wh_imax(stations.count - 1, FEWEST_LINES), MOST_LINES);
  WH_FREE(stations);
  wh_uv *images = trace_shadow(cast, intervals);
  wh_vec3 first = wh_v3(cast->first.u, cast->first.v, 0), last = wh_v3(cast->last.u, cast->last.v, 0);
  double stray = 0, reach = 0;
  for (int i = 0; i <= intervals; i++) {
    wh_vec3 at = wh_v3(images[i].u, images[i].v, 0);
    stray = wh_max(stray, wh_distance(at, wh_lerp(first, last, (double)i / intervals)));
    reach = wh_max(reach, wh_distance(at, first));
  }
  free(images);
  double tolerance = PCURVE_TOLERANCE * reach + ON_AXIS * wh_norm(first);
  if (stray > tolerance)
    return wh_curve_fit(sample_shadow, cast, cast->low, cast->high, intervals, tolerance, image);
  wh_vec3 rate = wh_scale(wh_sub(last, first), 1 / (cast->high - cast->low));
  *image = wh_curve_line(wh_step(first, rate, -cast->low), rate);
  return WH_OK;
}

wh_status wh_pcurve_refit(const wh_curve *curve, double low, double high, const wh_surface *surface,
                          const wh_pcurve *guide, wh_pcurve **pcurve) {
  wh_curve *image;
  wh_status status = fit_shadow(&(shadow){curve, surface, low, high, guide}, &image);
  *pcurve = wh_as_pcurve(image);
  return status;
}

wh_status wh_pcurve_project(const wh_curve *curve, double low, double high, const wh_surface *surface,
                            const wh_uv *start, wh_pcurve **pcurve) {
  *pcurve = NULL;
  if (surface->type == WH_SURFACE_FACETED) return wh_fail(WH_INVALID, "a faceted surface has no parameters");
  if (!(low < high)) return wh_fail(WH_INVALID, "a curve of no length has no image");
  if (surface->form.kind == WH_FORM_PLANE) {
    wh_transform flatten = wh_transform_inverse(&surface->form.frame);
    flatten.axis[0].z = flatten.axis[1].z = flatten.axis[2].z = flatten.origin.z = 0;
    *pcurve = wh_as_pcurve(wh_curve_mapped(curve, &flatten, 1));
    return WH_OK;
  }
  shadow cast = {curve, surface, low, high};
  wh_curve *image;
  wh_status status = fit_shadow(&cast, &image);
  if (status) return status;
  wh_uv period = surface->domain.period, first = cast.first, target = start ? *start : first;
  wh_transform shift = wh_translation(wh_v3(nearest_turn(first.u, period.u, target.u) - first.u,
                                            nearest_turn(first.v, period.v, target.v) - first.v, 0));
  *pcurve = wh_as_pcurve(wh_curve_mapped(image, &shift, 1));
  wh_release(image);
  return WH_OK;
}
