#include "kernel/pieces.h"

#include "kernel/representation.h"

/* A point is off an axis, or a plane through it, by more than this share of the profile's reach. */
static const double OFF_AXIS = 1e-6;
enum {
  DEVIATION_SAMPLES = 23,
  SIMPLE_SAMPLES = 3,
  GAUSS_POINTS = 3,
  STRIP_INTERVALS = 3,
  AREA_STEPS = 64,
  VOLUME_STEPS = 8
};
static const double GAUSS_PLACE[GAUSS_POINTS] = {0.1127016653792583, 0.5, 0.8872983346207417};
static const double GAUSS_WEIGHT[GAUSS_POINTS] = {5.0 / 18, 8.0 / 18, 5.0 / 18};

/* The integral of `primitive` dv round a ring. By Green's theorem it is that of d primitive / du inside. */
static double integrate_round(const wh_brep *brep, const wh_trims *ring, int least_steps, int most_steps,
                              double (*primitive)(const void *context, wh_uv uv), const void *context) {
  double sum = 0;
  wh_reals stations = {0};
  for (int i = 0; i < ring->count; i++) {
    const wh_trim *trim = &ring->at[i];
    const double *t = brep->segments.at[trim->segment].t;
    stations.count = 0;
    wh_curve_stations(&trim->pcurve->curve, t[0], t[1], &stations);
    int stride = (stations.count - 2) / most_steps + 1, kept = 0;
    for (int k = 0; k < stations.count - 1; k += stride) stations.at[kept++] = stations.at[k];
    stations.at[kept] = t[1];
    stations.count = kept + 1;
    int steps = stations.count == 2 ? least_steps : 1;
    for (int k = 0; k < (stations.count - 1) * steps * GAUSS_POINTS; k++) {
      int point = k % GAUSS_POINTS, step = k / GAUSS_POINTS % steps, station = k / GAUSS_POINTS / steps;
      double width = (stations.at[station + 1] - stations.at[station]) / steps;
      wh_uv rate,
          uv = wh_pcurve_at(trim->pcurve, stations.at[station] + width * (step + GAUSS_PLACE[point]), &rate);
      if (rate.v != 0)
        sum += (trim->reversed ? -width : width) * GAUSS_WEIGHT[point] * rate.v * primitive(context, uv);
    }
  }
  WH_FREE(stations);
  return sum;
}

static double width_from(const void *start, wh_uv uv) { return uv.u - *(const double *)start; }

double wh_ring_area(const wh_brep *brep, const wh_trims *ring) {
  if (ring->count == 0) return 0;
  double start = wh_trim_uv(brep, &ring->at[0], 0).u;
  return integrate_round(brep, ring, 1, AREA_STEPS, width_from, &start);
}

typedef struct {
  const wh_surface *surface;
  wh_vec3 origin;
  double start;
} strip;

static double strip_volume(const void *context, wh_uv uv) {
  const strip *from = context;
  const wh_form *form = &from->surface->form;
  if (form->kind == WH_FORM_PLANE)
    return (uv.u - from->start) * wh_dot(wh_sub(form->frame.origin, from->origin), form->frame.axis[2]) / 3;
  int intervals =
      from->surface->type == WH_SURFACE_ANALYTIC && fabs(uv.u - from->start) < 2 ? 1 : STRIP_INTERVALS;
  double sum = 0, width = (uv.u - from->start) / intervals;
  for (int i = 0; i < intervals; i++)
    for (int k = 0; k < GAUSS_POINTS; k++) {
      wh_surface_jet jet;
      wh_surface_jet_at(from->surface, (wh_uv){from->start + width * (i + GAUSS_PLACE[k]), uv.v}, 1, &jet);
      sum += width * GAUSS_WEIGHT[k] * wh_triple(wh_sub(jet.at, from->origin), jet.du, jet.dv) / 3;
    }
  return sum;
}

double wh_patch_volume(const wh_brep *brep, const wh_patch *patch, wh_vec3 origin) {
  double volume = 0;
  for (int i = 0; i < patch->rings.count; i++) {
    strip from = {patch->surface, origin, wh_trim_uv(brep, &patch->rings.at[i].at[0], 0).u};
    volume += integrate_round(brep, &patch->rings.at[i], STRIP_INTERVALS, VOLUME_STEPS, strip_volume, &from);
  }
  return patch->reversed ? -volume : volume;
}

wh_domain wh_patch_extent(const wh_brep *brep, const wh_patch *patch) {
  wh_box box = wh_box_empty();
  wh_reals stations = {0};
  for (int r = 0; r < patch->rings.count; r++)
    for (int i = 0; i < patch->rings.at[r].count; i++) {
      const wh_trim *trim = &patch->rings.at[r].at[i];
      const double *t = brep->segments.at[trim->segment].t;
      stations.count = 0;
      wh_curve_stations(&trim->pcurve->curve, t[0], t[1], &stations);
      for (int k = 0; k < stations.count; k++)
        box = wh_box_with(box, wh_curve_at(&trim->pcurve->curve, stations.at[k], NULL));
    }
  WH_FREE(stations);
  return (wh_domain){{box.low.x, box.low.y}, {box.high.x, box.high.y}, patch->surface->domain.period};
}

double wh_trim_deviation(const wh_brep *brep, const wh_trim *trim, const wh_surface *surface) {
  const wh_segment *segment = &brep->segments.at[trim->segment];
  double worst = 0;
  bool simple = surface->type == WH_SURFACE_ANALYTIC && !trim->pcurve->curve.poles &&
                !(segment->curve && segment->curve->poles);
  int steps = simple ? SIMPLE_SAMPLES : DEVIATION_SAMPLES;
  for (int i = 0; i <= steps; i++) {
    double t = segment->t[0] + (segment->t[1] - segment->t[0]) * i / steps;
    wh_vec3 at =
        segment->curve ? wh_curve_at(segment->curve, t, NULL) : brep->points.at[segment->point[0]].at;
    double gap = wh_distance(at, wh_surface_at(surface, wh_pcurve_at(trim->pcurve, t, NULL)));
    worst = isnan(gap) ? INFINITY : wh_max(worst, gap);
  }
  return worst;
}

wh_vec3 wh_piece_place(const wh_brep *brep, wh_piece piece) {
  for (int i = 0; piece.dimension == 3 && i < brep->patches.count; i++)
    if (brep->patches.at[i].solid[0] == piece.index || brep->patches.at[i].solid[1] == piece.index)
      piece = (wh_piece){2, i};
  if (piece.dimension == 3) return wh_v3(0, 0, 0);
  if (piece.dimension == 2) {
    const wh_patch *patch = &brep->patches.at[piece.index];
    if (patch->rings.count == 0 || patch->rings.at[0].count == 0)
      return wh_surface_at(patch->surface, (wh_uv){0, 0});
    piece = (wh_piece){1, patch->rings.at[0].at[0].segment};
  }
  if (piece.dimension == 0) return brep->points.at[piece.index].at;
  const wh_segment *segment = &brep->segments.at[piece.index];
  if (!segment->curve) return brep->points.at[segment->point[0]].at;
  return wh_curve_at(segment->curve, (segment->t[0] + segment->t[1]) / 2, NULL);
}

wh_box wh_brep_rough_box(const wh_brep *brep) {
  wh_box box = wh_box_empty();
  for (int i = 0; i < brep->points.count; i++)
    if (brep->points.at[i].owner != WH_DROPPED) box = wh_box_with(box, brep->points.at[i].at);
  for (int i = 0; i < brep->segments.count; i++) {
    const wh_segment *segment = &brep->segments.at[i];
    if (segment->owner == WH_DROPPED || !segment->curve) continue;
    for (int k = 1; k < 4; k++)
      box = wh_box_with(
          box, wh_curve_at(segment->curve, segment->t[0] + (segment->t[1] - segment->t[0]) * k / 4, NULL));
  }
  return box;
}

bool wh_brep_is_faceted(const wh_brep *brep) {
  for (int i = 0; i < brep->patches.count; i++)
    if (brep->patches.at[i].owner != WH_DROPPED && wh_surface_facets(brep->patches.at[i].surface))
      return true;
  return false;
}

wh_status wh_require_beside_axis(const wh_brep *brep, wh_vec3 origin, wh_vec3 axis) {
  wh_vec3s arms = {0};
  wh_reals stations = {0};
  wh_vec3 longest = wh_v3(0, 0, 0);
  for (int i = 0; i < brep->segments.count; i++) {
    const wh_segment *segment = &brep->segments.at[i];
    stations.count = 0;
    if (segment->curve) wh_curve_stations(segment->curve, segment->t[0], segment->t[1], &stations);
    for (int k = 0; k < stations.count; k++) {
      WH_PUSH(arms, wh_reject(wh_sub(wh_curve_at(segment->curve, stations.at[k], NULL), origin), axis));
      if (wh_norm2(WH_LAST(arms)) > wh_norm2(longest)) longest = WH_LAST(arms);
    }
  }
  double beyond = 0, aside = 0, tolerance = OFF_AXIS * wh_norm(longest);
  for (int i = 0; i < arms.count; i++) {
    beyond = wh_max(beyond, -wh_dot(arms.at[i], wh_unit(longest)));
    aside = wh_max(aside, wh_norm(wh_reject(arms.at[i], wh_unit(longest))));
  }
  WH_FREE(arms);
  WH_FREE(stations);
  if (beyond <= tolerance || aside > tolerance) return WH_OK;
  return wh_fail(WH_INVALID, "the profile crosses the axis of revolution, by %g mm", beyond);
}
