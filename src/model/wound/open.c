/* What a wound is: the pieces that go, and the rims around them. */
#include "model/wound/plan.h"

/* New geometry fits this many times worse than the old at most. */
static const double LOOSER = 4;

static void add_segments_of(wh_wound *wound, const wh_trims *trims) {
  for (int i = 0; i < trims->count; i++) WH_PUSH(wound->segments, trims->at[i].segment);
}

static void collect_pieces(wh_wound *wound, const wh_ints *entities) {
  for (int i = 0; i < entities->count; i++) {
    bool face = wh_draft_entity(wound->draft, entities->at[i])->type == WH_FACE;
    wh_ints pieces = {0};
    wh_draft_pieces(wound->draft, entities->at[i], face ? 2 : 1, &pieces);
    wh_ints_append(face ? &wound->patches : &wound->segments, &pieces);
    WH_FREE(pieces);
  }
  wh_ints_unique(&wound->patches);
  for (int i = 0; i < wound->patches.count; i++) {
    const wh_patch *patch = &wound->brep->patches.at[wound->patches.at[i]];
    for (int ring = 0; ring < patch->rings.count; ring++) add_segments_of(wound, &patch->rings.at[ring]);
  }
  wh_ints_unique(&wound->segments);
}

static bool goes(const wh_wound *wound, const wh_trims *ring, int index) {
  return wh_ints_holds(&wound->segments, ring->at[(index + ring->count) % ring->count].segment);
}

const wh_trim *wh_rim_trim(const wh_wound *wound, const wh_rim *rim, int index) {
  const wh_trims *ring = &wound->brep->patches.at[rim->patch].rings.at[rim->ring];
  return &ring->at[(rim->first + index + ring->count) % ring->count];
}

static void add_rim(wh_wound *wound, wh_rim rim) {
  for (int end = 0; end < 2; end++) {
    const wh_trim *trim = wh_rim_trim(wound, &rim, end ? rim.count - 1 : 0);
    rim.point[end] = wound->brep->segments.at[trim->segment].point[end != trim->reversed];
  }
  for (int i = 0; i < rim.count; i++)
    wh_map_set(&wound->rim_of, &wh_rim_trim(wound, &rim, i)->segment, wound->rims.count);
  WH_PUSH(wound->rims, rim);
}

/* Returns how many of the ring's trims are along the wound. */
static int add_rims_of_ring(wh_wound *wound, int patch, int index) {
  const wh_trims *ring = &wound->brep->patches.at[patch].rings.at[index];
  int total = 0;
  for (int i = 0; i < ring->count; i++) total += goes(wound, ring, i);
  if (total && total == ring->count) add_rim(wound, (wh_rim){patch, index, 0, total, .whole = true});
  for (int i = 0; total && i < ring->count; i++) {
    if (!goes(wound, ring, i) || goes(wound, ring, i - 1)) continue;
    int count = 1;
    while (goes(wound, ring, i + count)) count++;
    add_rim(wound, (wh_rim){patch, index, i, count});
  }
  return total;
}

/* Rings are searched from both ends, so that filling a plate's holes in either order takes linear time. */
static bool add_rims_of_patch(wh_wound *wound, int patch, int wanted) {
  int rings = wound->brep->patches.at[patch].rings.count;
  for (int k = 0; k < rings && wanted > 0; k++)
    wanted -= add_rims_of_ring(wound, patch, k % 2 ? rings - 1 - k / 2 : k / 2);
  return wanted == 0;
}

/* Appends the patch that stays beside a segment, if there is one. */
static wh_status note_neighbour(wh_wound *wound, int index, wh_ints *neighbours) {
  const wh_segment *segment = &wound->brep->segments.at[index];
  wh_ints patches = {0};
  wh_draft_segment_patches(wound->draft, index, &patches);
  int before = neighbours->count;
  for (int i = 0; i < patches.count; i++)
    if (!wh_ints_holds(&wound->patches, patches.at[i])) WH_PUSH(*neighbours, patches.at[i]);
  WH_FREE(patches);
  wound->tolerance = wh_max(wound->tolerance, LOOSER * segment->tolerance);
  if (neighbours->count == before) return WH_OK;
  const wh_patch *patch = &wound->brep->patches.at[WH_LAST(*neighbours)];
  if (neighbours->count > before + 1)
    return wh_fail(WH_FAILED, "two other faces meet at edge %d, at " WH_POINT_FORMAT, segment->owner,
                   WH_XYZ(wound->brep->points.at[segment->point[0]].at));
  if (wh_surface_facets(patch->surface))
    return wh_fail(WH_FAILED, "face %d is made of facets, which cannot be extended", patch->owner);
  return WH_OK;
}

wh_status wh_wound_open(wh_wound *wound, wh_draft *draft, const wh_ints *entities) {
  *wound = (wh_wound){.draft = draft,
                      .brep = wh_draft_brep(draft),
                      .rim_of.width = 1,
                      .moved.width = 1,
                      .spoke_of.width = 1,
                      .tolerance = LOOSER * wh_draft_start(draft)->tolerance};
  if (!entities->count) return wh_fail(WH_INVALID, "there is nothing to remove");
  wound->source = entities->at[0];
  collect_pieces(wound, entities);
  wh_ints neighbours = {0};
  wh_status status = WH_OK;
  for (int i = 0; i < wound->segments.count && !status; i++)
    status = note_neighbour(wound, wound->segments.at[i], &neighbours);
  wh_sort_ints(neighbours.at, neighbours.count);
  for (int first = 0, end = 0; first < neighbours.count && !status; first = end) {
    while (end < neighbours.count && neighbours.at[end] == neighbours.at[first]) end++;
    if (!add_rims_of_patch(wound, neighbours.at[first], end - first))
      status = wh_fail(WH_FAILED, "it meets face %d elsewhere than at its boundary",
                       wound->brep->patches.at[neighbours.at[first]].owner);
  }
  WH_FREE(neighbours);
  return status;
}

void wh_wound_free(wh_wound *wound) {
  for (int i = 0; i < wound->rims.count; i++) WH_FREE(wound->rims.at[i].path);
  for (int i = 0; i < wound->new_segments.count; i++) wh_release(wound->new_segments.at[i].segment.curve);
  WH_FREE(wound->patches);
  WH_FREE(wound->segments);
  WH_FREE(wound->rims);
  WH_FREE(wound->new_points);
  WH_FREE(wound->new_segments);
  WH_FREE(wound->spokes);
  wh_map_free(&wound->rim_of);
  wh_map_free(&wound->moved);
  wh_map_free(&wound->spoke_of);
}

const wh_segment *wh_wound_segment(const wh_wound *wound, int segment) {
  int old = wound->brep->segments.count, spoke = wh_map_get(&wound->spoke_of, &segment);
  if (segment >= old) return &wound->new_segments.at[segment - old].segment;
  return spoke >= 0 ? &wound->spokes.at[spoke].segment : &wound->brep->segments.at[segment];
}

wh_vec3 wh_wound_place(const wh_wound *wound, int point) {
  int old = wound->brep->points.count;
  return point < old ? wound->brep->points.at[point].at : wound->new_points.at[point - old].at;
}

int wh_wound_add_point(wh_wound *wound, wh_vec3 at, double miss) {
  WH_PUSH(wound->new_points, (wh_point){at, wh_max(2 * miss, wound->tolerance / LOOSER), WH_UNOWNED});
  return wound->brep->points.count + wound->new_points.count - 1;
}

wh_support wh_rim_support(const wh_wound *wound, int segment, double t, const wh_trim **trim) {
  const wh_rim *rim = &wound->rims.at[wh_map_get(&wound->rim_of, &segment)];
  int index = 0;
  while (wh_rim_trim(wound, rim, index)->segment != segment) index++;
  if (trim) *trim = wh_rim_trim(wound, rim, index);
  return (wh_support){rim->patch, wh_pcurve_at(wh_rim_trim(wound, rim, index)->pcurve, t, NULL)};
}

wh_vec3 wh_segment_leaving(const wh_segment *segment, int end) {
  wh_vec3 derivatives[2];
  wh_curve_at(segment->curve, segment->t[end], derivatives);
  return wh_unit(wh_scale(derivatives[0], end ? -1 : 1));
}
