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

void wh_brep_cover_gaps(wh_brep *brep, double limit) {
  for (int p = 0; p < brep->patches.count; p++) {
    const wh_patch *patch = &brep->patches.at[p];
    for (int c = 0; c <= patch->rings.count; c++)
      for (int i = 0; i < wh_patch_chain(patch, c)->count; i++) {
        const wh_trim *trim = &wh_patch_chain(patch, c)->at[i];
        wh_segment *segment = &brep->segments.at[trim->segment];
        double gap = wh_trim_deviation(brep, trim, patch->surface);
        if (gap <= limit) segment->tolerance = wh_max(segment->tolerance, MARGIN * gap);
      }
  }
  for (int i = 0; i < brep->segments.count; i++) wh_brep_cover_ends(brep, i);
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
