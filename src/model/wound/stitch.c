/* Carries out a wound's plan: new rings for the patches around it, and then the entities of the new pieces.
 */
#include "model/wound/plan.h"

/* Edges that meet alone, within this angle of straight on, become one. */
static const double STRAIGHT = 0.1 * WH_DEGREE;

typedef struct {
  int index;
  wh_patch patch;
} repair;

typedef WH_ARRAY(repair) repairs;

/* A ring in the making. */
typedef struct {
  const wh_wound *wound;
  const wh_patch *patch;
  wh_trims trims;
  wh_uv reached;
} ring_builder;

static double periods_between(double from, double to, double period) {
  return period > 0 ? period * round((to - from) / period) : 0;
}

static void append_trim(ring_builder *ring, wh_trim trim) {
  WH_PUSH(ring->trims, trim);
  ring->reached =
      wh_pcurve_at(trim.pcurve, wh_wound_segment(ring->wound, trim.segment)->t[!trim.reversed], NULL);
}

/* Appends a segment with a new pcurve, in the period in which the ring has arrived. */
static wh_status append_projected(ring_builder *ring, wh_use use) {
  const wh_segment *segment = wh_wound_segment(ring->wound, use.id);
  const wh_surface *surface = ring->patch->surface;
  wh_pcurve *pcurve = NULL;
  wh_status status =
      wh_pcurve_project(segment->curve, segment->t[0], segment->t[1], surface, &ring->reached, &pcurve);
  if (status) return status;
  wh_uv period = wh_surface_domain(surface)->period,
        tail = wh_pcurve_at(pcurve, segment->t[use.reversed], NULL);
  wh_uv shift = {periods_between(tail.u, ring->reached.u, period.u),
                 periods_between(tail.v, ring->reached.v, period.v)};
  if (shift.u != 0 || shift.v != 0) {
    wh_uv start = wh_pcurve_at(pcurve, segment->t[0], NULL);
    start = (wh_uv){start.u + shift.u, start.v + shift.v};
    wh_release(pcurve);
    status = wh_pcurve_project(segment->curve, segment->t[0], segment->t[1], surface, &start, &pcurve);
  }
  if (!status) append_trim(ring, (wh_trim){use.id, use.reversed, pcurve});
  return status;
}

static wh_status append_path(ring_builder *ring, const wh_rim *rim) {
  const wh_wound *wound = ring->wound;
  int ends[2];
  for (int end = 0; end < 2; end++) {
    int moved = wh_map_get(&wound->moved, &rim->point[end]);
    ends[end] = moved >= 0 ? moved : rim->point[end];
    if (rim->whole && rim->path.count) ends[end] = wh_wound_segment(wound, rim->path.at[0].id)->point[0];
  }
  wh_uses left;
  WH_COPY(left, rim->path);
  wh_status status = WH_OK;
  for (int i = 0; i < left.count && !status; i++) {
    wh_use use = left.at[i];
    const wh_segment *segment = wh_wound_segment(wound, use.id);
    if (segment->point[use.reversed] != ends[0]) continue;
    status = append_projected(ring, use);
    ends[0] = segment->point[!use.reversed];
    left.at[i] = left.at[--left.count];
    i = -1;
  }
  bool closed = !left.count && ends[0] == ends[1] && (rim->path.count || !rim->whole);
  WH_FREE(left);
  if (status || closed) return status;
  return wh_fail(WH_FAILED, "face %d would not close at " WH_POINT_FORMAT, ring->patch->owner,
                 WH_XYZ(wh_wound_place(wound, ends[0])));
}

/* Appends a trim that stays, trimmed or extended if it is of a spoke. */
static wh_status append_old(ring_builder *ring, const wh_trim *trim) {
  const wh_wound *wound = ring->wound;
  int index = wh_map_get(&wound->spoke_of, &trim->segment);
  const wh_segment *old = &wound->brep->segments.at[trim->segment],
                   *now = wh_wound_segment(wound, trim->segment);
  const int *extension = index < 0 ? (const int[]){-1, -1} : wound->spokes.at[index].extension;
  wh_status status = WH_OK;
  if (extension[trim->reversed] >= 0)
    status = append_projected(ring, (wh_use){extension[trim->reversed], true});
  if (status) return status;
  if (now->t[0] >= old->t[0] && now->t[1] <= old->t[1])
    append_trim(ring, (wh_trim){trim->segment, trim->reversed, wh_retain(trim->pcurve)});
  else
    status = append_projected(ring, (wh_use){trim->segment, trim->reversed});
  if (!status && extension[!trim->reversed] >= 0)
    status = append_projected(ring, (wh_use){extension[!trim->reversed]});
  return status;
}

static const wh_rim *rim_of_trim(const wh_wound *wound, const wh_trim *trim) {
  int rim = wh_map_get(&wound->rim_of, &trim->segment);
  return rim < 0 || wound->rims.at[rim].fate == WH_RIM_KEPT ? NULL : &wound->rims.at[rim];
}

static bool ring_changes(const wh_wound *wound, const wh_trims *ring) {
  for (int i = 0; i < ring->count; i++)
    if (rim_of_trim(wound, &ring->at[i]) || wh_map_get(&wound->spoke_of, &ring->at[i].segment) >= 0)
      return true;
  return false;
}

static wh_status rebuild_ring(const wh_wound *wound, const wh_patch *patch, wh_trims *trims) {
  ring_builder ring = {wound, patch};
  int start = 0;
  while (start + 1 < trims->count && rim_of_trim(wound, &trims->at[start])) start++;
  const wh_trim *first = &trims->at[start];
  ring.reached =
      wh_pcurve_at(first->pcurve, wound->brep->segments.at[first->segment].t[first->reversed], NULL);
  wh_status status = WH_OK;
  for (int i = 0; i < trims->count && !status;) {
    const wh_trim *trim = &trims->at[(start + i) % trims->count];
    const wh_rim *rim = rim_of_trim(wound, trim);
    if (!rim || rim->fate != WH_RIM_DROPPED) status = rim ? append_path(&ring, rim) : append_old(&ring, trim);
    i += rim ? rim->count : 1;
  }
  wh_trims_free(trims);
  *trims = ring.trims;
  return status;
}

static wh_status repair_patch(const wh_wound *wound, int index, repairs *made) {
  const wh_patch *old = &wound->brep->patches.at[index];
  if (wh_surface_facets(old->surface)) return wh_fail(WH_FAILED, "face %d is made of facets", old->owner);
  WH_PUSH(*made, (repair){index, wh_patch_copy(old)});
  wh_patch *patch = &WH_LAST(*made).patch;
  wh_ints changed = {0};
  wh_status status = WH_OK;
  for (int i = 0; i < patch->rings.count && !status; i++) {
    if (!ring_changes(wound, &patch->rings.at[i])) continue;
    status = rebuild_ring(wound, patch, &patch->rings.at[i]);
    if (patch->rings.at[i].count) WH_PUSH(changed, i);
  }
  if (!status) status = wh_wound_check_rings(wound, patch, &changed, old);
  WH_FREE(changed);
  int kept = 0;
  for (int i = 0; i < patch->rings.count; i++)
    if (patch->rings.at[i].count) patch->rings.at[kept++] = patch->rings.at[i];
  patch->rings.count = kept;
  return status;
}

/* Appends, ascending, the patches that need more than a ring dropped. */
static void list_repairs(const wh_wound *wound, wh_ints *patches) {
  wh_ints beside = {0};
  for (int i = 0; i < wound->rims.count; i++)
    if (wound->rims.at[i].fate == WH_RIM_REPLACED) WH_PUSH(*patches, wound->rims.at[i].patch);
  for (int i = 0; i < wound->spokes.count; i++, beside.count = 0) {
    wh_draft_segment_patches(wound->draft, wound->spokes.at[i].index, &beside);
    wh_ints_append(patches, &beside);
  }
  wh_ints_unique(patches);
  WH_FREE(beside);
}

/* Drops rings from the last to the first of each patch, so that the indices of the others hold. */
static void drop_rings(wh_wound *wound, const wh_ints *repaired) {
  double *keys = WH_NEW(double, wound->rims.count);
  int *order = WH_NEW(int, wound->rims.count);
  for (int i = 0; i < wound->rims.count; i++) keys[i] = -wound->rims.at[i].ring;
  wh_sort_order(keys, wound->rims.count, order);
  for (int i = 0; i < wound->rims.count; i++) {
    const wh_rim *rim = &wound->rims.at[order[i]];
    if (rim->fate == WH_RIM_DROPPED && !wh_ints_holds(repaired, rim->patch))
      wh_draft_drop_ring(wound->draft, rim->patch, rim->ring);
  }
  free(keys);
  free(order);
}

/* Adds the new pieces to the draft, and appends the points whose owners are to be settled. */
static void add_pieces(wh_wound *wound, wh_ints *points) {
  wh_draft *draft = wound->draft;
  for (int i = 0; i < wound->new_points.count; i++) {
    wound->new_points.at[i].owner = wh_draft_add_entity(draft, WH_VERTEX, wound->source);
    WH_PUSH(*points, wh_draft_add_point(draft, wound->new_points.at[i]));
  }
  for (int i = 0; i < wound->new_segments.count; i++) {
    wh_new_segment *made = &wound->new_segments.at[i];
    made->segment.owner = made->edge ? made->edge
                          : made->faces[0] == made->faces[1]
                              ? made->faces[0]
                              : wh_draft_add_entity(draft, WH_EDGE, wound->source);
    wh_draft_add_segment(draft, made->segment);
    if (made->edge) wh_draft_set_owner(draft, (wh_piece){0, made->segment.point[0]}, made->edge);
    WH_PUSH(*points, made->segment.point[0]);
    WH_PUSH(*points, made->segment.point[1]);
  }
  wound->new_segments.count = 0;
  for (int i = 0; i < wound->spokes.count; i++) {
    wh_segment *segment = wh_draft_segment(draft, wound->spokes.at[i].index);
    *segment = wound->spokes.at[i].segment;
  }
}

/* Gives a point to what it now is: the inside of a face or of an edge, or a vertex. */
static void settle_owner(wh_wound *wound, int point) {
  wh_draft *draft = wound->draft;
  int owner = wound->brep->points.at[point].owner, edges[2] = {0}, count = 0, face = 0;
  if (owner == WH_DROPPED) return;
  wh_vec3 leaving[2];
  wh_ints segments = {0};
  wh_draft_point_segments(draft, point, &segments);
  for (int i = 0; i < 2 * segments.count; i++) {
    const wh_segment *segment = &wound->brep->segments.at[segments.at[i / 2]];
    wh_entity_type type = wh_draft_entity(draft, segment->owner)->type;
    if (segment->point[i % 2] != point) continue;
    if (type == WH_FACE) face = segment->owner;
    if (type == WH_VERTEX) count += 3; /* a collapsed edge holds its points */
    if (type != WH_EDGE || count++ >= 2) continue;
    edges[count - 1] = segment->owner;
    leaving[count - 1] = wh_segment_leaving(segment, i % 2);
  }
  WH_FREE(segments);
  if (count == 2 && wh_angle(leaving[0], leaving[1]) > WH_PI - STRAIGHT) {
    owner = wh_imin(edges[0], edges[1]);
    if (edges[0] != edges[1]) wh_draft_absorb(draft, wh_imax(edges[0], edges[1]), owner);
  } else if (!count && face) {
    owner = face;
  } else if (wh_draft_entity(draft, owner)->type != WH_VERTEX &&
             !(count == 2 && edges[0] == owner && edges[1] == owner)) {
    owner = wh_draft_add_entity(draft, WH_VERTEX, wound->source);
  }
  wh_draft_set_owner(draft, (wh_piece){0, point}, owner);
}

/* A rim that is kept now lies inside one face, made of the patches on both its sides. */
static void join_across(wh_wound *wound, const wh_ints *kept, wh_ints *points) {
  wh_ints patches = {0};
  for (int i = 0; i < kept->count; i++, patches.count = 0) {
    wh_draft_segment_patches(wound->draft, kept->at[i], &patches);
    int a = wound->brep->patches.at[patches.at[0]].owner, b = wound->brep->patches.at[WH_LAST(patches)].owner;
    if (a != b) wh_draft_absorb(wound->draft, wh_imax(a, b), wh_imin(a, b));
    wh_draft_set_owner(wound->draft, (wh_piece){1, kept->at[i]}, wh_imin(a, b));
    for (int end = 0; end < 2; end++) WH_PUSH(*points, wound->brep->segments.at[kept->at[i]].point[end]);
  }
  WH_FREE(patches);
}

static void commit(wh_wound *wound, const wh_ints *repaired, repairs *made) {
  wh_ints points = {0}, kept = {0};
  for (int i = 0; i < wound->rims.count; i++) {
    const wh_rim *rim = &wound->rims.at[i];
    for (int end = 0; end < 2; end++) WH_PUSH(points, rim->point[end]);
    for (int k = 0; rim->fate == WH_RIM_KEPT && k < rim->count; k++)
      WH_PUSH(kept, wh_rim_trim(wound, rim, k)->segment);
  }
  add_pieces(wound, &points);
  for (int i = 0; i < made->count; i++) {
    wh_patch *patch = wh_draft_patch(wound->draft, made->at[i].index);
    WH_SWAP(*patch, made->at[i].patch);
  }
  drop_rings(wound, repaired);
  for (int i = 0; i < wound->patches.count; i++)
    wh_draft_drop(wound->draft, (wh_piece){2, wound->patches.at[i]});
  for (int i = 0; !wound->patches.count && i < wound->segments.count; i++)
    wh_draft_drop(wound->draft, (wh_piece){1, wound->segments.at[i]});
  join_across(wound, &kept, &points);
  wh_ints_unique(&points);
  for (int i = 0; i < points.count; i++) settle_owner(wound, points.at[i]);
  WH_FREE(points);
  WH_FREE(kept);
}

wh_status wh_wound_stitch(wh_wound *wound) {
  wh_ints patches = {0};
  repairs made = {0};
  wh_status status = wh_wound_move_spokes(wound);
  if (!status) list_repairs(wound, &patches);
  for (int i = 0; i < patches.count && !status; i++) status = repair_patch(wound, patches.at[i], &made);
  if (!status) commit(wound, &patches, &made);
  for (int i = 0; i < made.count; i++) wh_patch_free(&made.at[i].patch);
  WH_FREE(made);
  WH_FREE(patches);
  return status;
}
