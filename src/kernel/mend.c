#include "kernel/mend.h"

#include "kernel/body.h"
#include "kernel/pieces.h"
#include "kernel/representation.h"
#include "kernel/shells.h"

/* A gap below this share of the body's size is not worth a new pcurve. */
static const double CLOSE = 1e-7;
/* A new pcurve's ends stay within this share of the patch's parameters of the old one's. */
static const double SAME_END = 1e-2;
/* The gap between samples may be this much wider than at them. */
static const double MARGIN = 1.25;
/* A small gap is the ripple of a fit, of which samples see less. */
static const double RIPPLE = 4;
enum { FIT_INTERVALS = 16 };

/* The arcs to swap so that a ring runs head to tail from `start`, in its order or `backwards`. False if none
 * do. */
static bool find_swaps(const wh_brep *brep, const wh_trims *ring, int start, bool backwards, wh_ints *swaps) {
  int at = start;
  for (int k = 0; k < ring->count; k++) {
    const wh_trim *trim = &ring->at[backwards ? (ring->count - k) % ring->count : k];
    bool swapped = wh_trim_point(brep, trim, 0) != at;
    if (swapped &&
        (wh_trim_point(brep, trim, 1) != at || wh_curve_period(brep->segments.at[trim->segment].curve) == 0))
      return false;
    if (swapped) wh_ints_add(swaps, trim->segment);
    at = wh_trim_point(brep, trim, !swapped);
  }
  return at == start;
}

static int mend_ring(wh_brep *brep, const wh_trims *ring) {
  wh_ints fewest = {0};
  bool found = false;
  for (int way = 0; way < 4 && !(found && fewest.count == 0); way++) {
    wh_ints swaps = {0};
    if (find_swaps(brep, ring, wh_trim_point(brep, &ring->at[0], way / 2), way % 2, &swaps) &&
        (!found || swaps.count < fewest.count)) {
      WH_SWAP(swaps, fewest);
      found = true;
    }
    WH_FREE(swaps);
  }
  int count = fewest.count;
  for (int i = 0; i < count; i++) {
    wh_segment *arc = &brep->segments.at[fewest.at[i]];
    WH_SWAP(arc->point[0], arc->point[1]);
    WH_SWAP(arc->t[0], arc->t[1]);
    arc->t[0] -= wh_curve_period(arc->curve);
  }
  WH_FREE(fewest);
  return count;
}

int wh_brep_mend_swapped_arcs(wh_brep *brep) {
  int count = 0;
  for (int p = 0; p < brep->patches.count; p++)
    for (int r = 0; r < brep->patches.at[p].rings.count; r++)
      count += mend_ring(brep, &brep->patches.at[p].rings.at[r]);
  return count;
}

static bool same_ends(const wh_brep *brep, const wh_trim *old, const wh_trim *fresh,
                      const wh_domain *extent) {
  for (int end = 0; end < 2; end++) {
    wh_uv from = wh_trim_uv(brep, old, end), to = wh_trim_uv(brep, fresh, end);
    if (fabs(from.u - to.u) > SAME_END * (extent->high.u - extent->low.u) ||
        fabs(from.v - to.v) > SAME_END * (extent->high.v - extent->low.v))
      return false;
  }
  return true;
}

static bool refit(const wh_brep *brep, const wh_patch *patch, wh_trim *trim, double close) {
  const wh_segment *segment = &brep->segments.at[trim->segment];
  if (!segment->curve) return false;
  double gap = wh_trim_deviation(brep, trim, patch->surface);
  if (gap <= close) return false;
  wh_trim fresh = *trim;
  if (wh_pcurve_refit(segment->curve, segment->t[0], segment->t[1], patch->surface, trim->pcurve,
                      &fresh.pcurve))
    return false;
  wh_domain extent = wh_patch_extent(brep, patch);
  bool better = MARGIN * wh_trim_deviation(brep, &fresh, patch->surface) < gap &&
                same_ends(brep, trim, &fresh, &extent);
  if (better) WH_SWAP(*trim, fresh);
  wh_release(fresh.pcurve);
  return better;
}

int wh_brep_refit_pcurves(wh_brep *brep) {
  double close = CLOSE * wh_box_diagonal(wh_brep_rough_box(brep));
  int count = 0;
  for (int p = 0; p < brep->patches.count; p++) {
    const wh_patch *patch = &brep->patches.at[p];
    for (int c = 0; c <= patch->rings.count && patch->surface->form.kind != WH_FORM_PLANE; c++)
      for (int i = 0; i < wh_patch_chain(patch, c)->count; i++)
        count += refit(brep, patch, &wh_patch_chain(patch, c)->at[i], close);
  }
  return count;
}

static double cover_trim(wh_brep *brep, const wh_surface *surface, const wh_trim *trim, double limit,
                         double close) {
  wh_segment *segment = &brep->segments.at[trim->segment];
  double gap = wh_trim_deviation(brep, trim, surface);
  if (gap > limit) return gap;
  segment->tolerance = wh_max(segment->tolerance, MARGIN * gap + wh_min(RIPPLE * gap, close));
  for (int end = 0; end < 2; end++) {
    wh_point *point = &brep->points.at[wh_trim_point(brep, trim, end)];
    double miss = wh_distance(point->at, wh_surface_at(surface, wh_trim_uv(brep, trim, end)));
    if (miss <= limit) point->tolerance = wh_max(point->tolerance, MARGIN * miss);
  }
  return gap;
}

double wh_brep_cover_gaps(wh_brep *brep, double limit) {
  double widest = 0, close = CLOSE * wh_box_diagonal(wh_brep_rough_box(brep));
  for (int p = 0; p < brep->patches.count; p++) {
    const wh_patch *patch = &brep->patches.at[p];
    for (int c = 0; c <= patch->rings.count; c++)
      for (int i = 0; i < wh_patch_chain(patch, c)->count; i++)
        widest =
            wh_max(widest, cover_trim(brep, patch->surface, &wh_patch_chain(patch, c)->at[i], limit, close));
  }
  for (int i = 0; i < brep->segments.count; i++) wh_brep_cover_ends(brep, i);
  return widest;
}

static wh_status spline_extrusion(const wh_brep *brep, wh_patch *patch) {
  wh_domain extent = wh_patch_extent(brep, patch);
  const wh_curve *exact = patch->surface->profile;
  wh_curve *profile = exact->poles ? wh_retain(exact) : NULL;
  wh_status status = profile ? WH_OK
                             : wh_curve_fit(wh_sample_curve, exact, extent.low.u, extent.high.u,
                                            FIT_INTERVALS, WH_RESOLUTION, &profile);
  if (status) return status;
  int count = 2 * profile->basis.count;
  double spare = SAME_END * (extent.high.v - extent.low.v), low = extent.low.v - spare,
         high = extent.high.v + spare;
  wh_vec3 *poles = WH_NEW(wh_vec3, count);
  double *weights = WH_NEW(double, count);
  for (int i = 0; i < count; i++) {
    poles[i] = wh_step(profile->poles[i / 2], patch->surface->form.frame.axis[2], i % 2 ? high : low);
    weights[i] = profile->weights ? profile->weights[i / 2] : 1;
  }
  wh_release(patch->surface);
  patch->surface = wh_surface_spline((wh_knots[]){profile->basis, {1, 2, (double[]){low, low, high, high}}},
                                     poles, weights);
  wh_release(profile);
  free(poles);
  free(weights);
  return WH_OK;
}

wh_status wh_brep_prefer_splines(wh_brep *brep) {
  wh_status status = WH_OK;
  for (int i = 0; i < brep->patches.count && !status; i++)
    if (brep->patches.at[i].surface->type == WH_SURFACE_EXTRUSION)
      status = spline_extrusion(brep, &brep->patches.at[i]);
  for (int i = 0; i < brep->segments.count && !status; i++) {
    wh_segment *segment = &brep->segments.at[i];
    wh_curve *ellipse = segment->curve;
    if (!ellipse || ellipse->form.kind != WH_FORM_ELLIPSE) continue;
    status = wh_curve_fit(wh_sample_curve, ellipse, segment->t[0], segment->t[1], FIT_INTERVALS,
                          WH_RESOLUTION / 2, &segment->curve);
    wh_release(ellipse);
  }
  return status;
}

int wh_brep_turn_solids_out(wh_brep *brep) {
  wh_reals volumes = wh_solid_volumes(brep);
  for (int i = 0; i < brep->patches.count; i++) {
    wh_patch *patch = &brep->patches.at[i];
    if (patch->solid[0] >= 0 && volumes.at[patch->solid[0]] < 0) patch->reversed = !patch->reversed;
  }
  int turned = 0;
  for (int i = 0; i < volumes.count; i++) turned += volumes.at[i] < 0;
  WH_FREE(volumes);
  return turned;
}
