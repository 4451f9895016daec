/* Imprinting sheets and wires on faces: the patches are cut, and then each part is found to be covered or
 * not. */
#include "model/cache.h"
#include "model/imprint/cover.h"
#include "model/operators/common.h"

/* A surface whose normal is within this cosine of right angles to the direction is seen edge on. */
static const double EDGE_ON = 1e-4;
enum { FACING_SAMPLES = 12 };

typedef enum { UNCOVERED, FROM_BEHIND, FROM_IN_FRONT } cover;

static wh_status engrave_hosts(wh_covering *work) {
  wh_status status = WH_OK;
  for (int i = 0; !status && i < work->hosts.count; i++)
    status = wh_engrave_face(&work->engraving, work->hosts.at[i]);
  return status;
}

/* Whether the tool lies over a patch, and whether it does so outside the patch's solid. */
static cover cover_of(const wh_covering *work, const wh_topology *cut, int index) {
  const wh_projection *projection = &work->engraving.projection;
  wh_patch_view view = wh_view_patch(cut, index);
  wh_site site = wh_patch_inner_site(&view);
  wh_vec3 normal = wh_patch_normal(view.patch, site.uv),
          along = projection->direction ? *projection->direction : normal;
  if (fabs(wh_dot(along, normal)) < EDGE_ON) return UNCOVERED;
  if (wh_dot(along, normal) < 0) along = wh_scale(along, -1);
  wh_site hit, landed;
  bool ahead = wh_topology_ray(projection->tool, site.at, along, -projection->tolerance, &hit);
  if (!ahead && !wh_topology_ray(projection->tool, site.at, wh_scale(along, -1), 0, &hit)) return UNCOVERED;
  if (!projection->direction &&
      !(wh_land_point(work, hit.at, &landed) &&
        wh_distance(landed.at, site.at) <= WH_LANDING_SLACK * projection->tolerance))
    return UNCOVERED;
  return ahead || view.patch->solid[0] < 0 || view.patch->solid[1] >= 0 ? FROM_IN_FRONT : FROM_BEHIND;
}

/* Whether a patch of a solid has parts that face both ways along the direction. */
static bool turns_away(const wh_topology *cut, int index, wh_vec3 direction) {
  wh_patch_view view = wh_view_patch(cut, index);
  const wh_outline *outline = wh_patch_outline(&view);
  bool faces[2] = {false, false};
  for (int i = 0; view.patch->solid[0] >= 0 && i < FACING_SAMPLES; i++)
    for (int j = 0; j < FACING_SAMPLES; j++) {
      wh_uv uv = {outline->low.u + (outline->high.u - outline->low.u) * (i + 0.5) / FACING_SAMPLES,
                  outline->low.v + (outline->high.v - outline->low.v) * (j + 0.5) / FACING_SAMPLES};
      double cosine = wh_outline_holds(outline, &uv) ? wh_dot(wh_patch_normal(view.patch, uv), direction) : 0;
      if (fabs(cosine) > EDGE_ON) faces[cosine > 0] = true;
    }
  return faces[0] && faces[1];
}

/* Of a solid's faces, those that look towards the tool shade those that look away. */
static wh_status find_covered_patches(wh_covering *work, const wh_topology *cut, bool *covered) {
  const wh_vec3 *direction = work->engraving.projection.direction;
  cover *covers = WH_NEW(cover, cut->brep.patches.count), best = FROM_BEHIND;
  wh_status status = WH_OK;
  for (int p = 0; !status && p < cut->brep.patches.count; p++) {
    int face = cut->brep.patches.at[p].owner;
    if (wh_ints_holds(&work->hosts, face)) covers[p] = cover_of(work, cut, p);
    if (covers[p] > best) best = covers[p];
    if (covers[p] && direction && turns_away(cut, p, *direction))
      status = wh_draft_refuse(
          work->engraving.draft, face,
          "curves away under the geometry, which overhangs its silhouette; make that smaller");
  }
  for (int p = 0; p < cut->brep.patches.count; p++) {
    covered[p] = covers[p] == best;
    if (covered[p]) WH_PUSH(work->covered, (wh_piece){2, p});
  }
  free(covers);
  return status;
}

wh_status wh_cover_faces_by_sheets(wh_covering *work) {
  wh_topology *cut = NULL;
  work->engraving.with_silhouettes = work->engraving.projection.direction != NULL;
  wh_status status = engrave_hosts(work);
  if (!status) status = wh_draft_topology(work->engraving.draft, &cut);
  if (status) return status;
  bool *covered = WH_NEW(bool, cut->brep.patches.count);
  status = find_covered_patches(work, cut, covered);
  wh_ints borders = {0};
  for (int s = 0; s < cut->brep.segments.count; s++) {
    const wh_ints *users = wh_segment_patches(cut, s);
    if (users->count == 2 && covered[users->at[0]] != covered[users->at[1]] &&
        wh_ints_holds(&work->hosts, cut->brep.segments.at[s].owner))
      WH_PUSH(borders, s);
  }
  if (!status) wh_engraving_finish(&work->engraving, &borders, &work->hosts);
  WH_FREE(borders);
  free(covered);
  wh_release(cut);
  return status;
}

/* An edge of the tool has images on all the hosts. Only the one where it lands first counts. */
static bool lands_on(const wh_covering *work, int segment) {
  const wh_segment *image = &wh_draft_brep(work->engraving.draft)->segments.at[segment];
  wh_vec3 derivatives[2], at = wh_curve_at(image->curve, (image->t[0] + image->t[1]) / 2, derivatives);
  return wh_is_under_wire(work, at, wh_unit(derivatives[0]));
}

wh_status wh_cover_faces_by_wires(wh_covering *work) {
  wh_status status = engrave_hosts(work);
  const wh_brep *brep = wh_draft_brep(work->engraving.draft);
  wh_ints segments = {0};
  for (int s = 0; !status && s < work->engraving.cast_by.count; s++) {
    if (!wh_cast_by(&work->engraving, s) ||
        wh_draft_type(work->engraving.draft, brep->segments.at[s].owner) == WH_VERTEX || !lands_on(work, s))
      continue;
    WH_PUSH(segments, s);
    WH_PUSH(work->covered, (wh_piece){1, s});
  }
  if (!status) wh_engraving_finish(&work->engraving, &segments, &work->hosts);
  WH_FREE(segments);
  return status;
}
