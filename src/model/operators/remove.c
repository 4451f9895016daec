/* Removing entities, from regions down to vertices. */
#include "model/operators/common.h"
#include "model/wound.h"

void wh_draft_drop_entity(wh_draft *draft, int id) {
  wh_ints pieces = {0};
  int dimension = (int)wh_draft_type(draft, id);
  wh_draft_pieces(draft, id, dimension, &pieces);
  for (int i = 0; i < pieces.count; i++) wh_draft_drop(draft, (wh_piece){dimension, pieces.at[i]});
  WH_FREE(pieces);
}

void wh_patch_put_solid_behind(wh_patch *patch) {
  if (patch->solid[0] >= 0 || patch->solid[1] < 0) return;
  WH_SWAP(patch->solid[0], patch->solid[1]);
  patch->reversed = !patch->reversed;
}

/* Puts `solid`, which may be -1, in the place of a region's on every patch, and drops the region's own. */
static void replace_solid(wh_draft *draft, int region, int solid) {
  const wh_brep *brep = wh_draft_brep(draft);
  for (int p = 0; p < brep->patches.count; p++)
    for (int side = 1; side >= 0 && brep->patches.at[p].owner != WH_DROPPED; side--) {
      int old = brep->patches.at[p].solid[side];
      if (old < 0 || brep->solids.at[old].owner != region) continue;
      wh_patch *patch = wh_draft_patch(draft, p);
      patch->solid[side] = solid;
      wh_patch_put_solid_behind(patch);
    }
  wh_draft_drop_entity(draft, region);
}

void wh_draft_hollow_region(wh_draft *draft, int region) { replace_solid(draft, region, -1); }

static void remove_region(wh_draft *draft, int region, wh_ints *touched) {
  wh_ints faces = wh_draft_around(draft, region, WH_FACE);
  wh_draft_adjacent(draft, region, WH_VERTEX, touched);
  wh_draft_hollow_region(draft, region);
  for (int i = 0; i < faces.count; i++)
    if (!wh_draft_count_around(draft, faces.at[i], WH_REGION)) wh_draft_drop_entity(draft, faces.at[i]);
  WH_FREE(faces);
}

/* The regions on either side of a removed face become one. */
static void unite_regions(wh_draft *draft, const int regions[2]) {
  int keeper = wh_imin(regions[0], regions[1]), other = wh_imax(regions[0], regions[1]);
  if (keeper == other) return;
  wh_ints solids = {0};
  wh_draft_pieces(draft, keeper, 3, &solids);
  replace_solid(draft, other, solids.at[0]);
  wh_draft_absorb(draft, other, keeper);
  WH_FREE(solids);
}

static bool has_pieces(wh_draft *draft, int id) {
  wh_ints pieces = {0};
  wh_draft_pieces(draft, id, (int)wh_draft_type(draft, id), &pieces);
  free(pieces.at);
  return pieces.count > 0;
}

static wh_status remove_faces(wh_draft *draft, const wh_ints *faces, wh_ints *touched) {
  wh_ints walls = {0};
  for (int i = 0; i < faces->count; i++) {
    if (!has_pieces(draft, faces->at[i])) continue;
    int regions[2];
    wh_draft_face_regions(draft, faces->at[i], regions);
    if (regions[0] && !regions[1]) {
      WH_PUSH(walls, faces->at[i]);
      continue;
    }
    wh_draft_adjacent(draft, faces->at[i], WH_VERTEX, touched);
    wh_draft_drop_entity(draft, faces->at[i]);
    unite_regions(draft, regions);
  }
  wh_status status = walls.count ? wh_draft_close_wound(draft, &walls) : WH_OK;
  WH_FREE(walls);
  return status;
}

/* Takes an edge's segments out of the patches that they lie in. Says whether all of them only lay there. */
static bool lift_out(wh_draft *draft, int edge) {
  wh_ints segments = {0}, patches = {0};
  wh_draft_pieces(draft, edge, 1, &segments);
  for (int s = 0; s < segments.count; s++) wh_draft_segment_patches(draft, segments.at[s], &patches);
  wh_ints_unique(&patches);
  bool bounds = false;
  for (int p = 0; p < patches.count; p++) {
    const wh_patch *patch = &wh_draft_brep(draft)->patches.at[patches.at[p]];
    WH_EACH_TRIM(trim, patch)
    bounds |= trim_chain < patch->rings.count && wh_ints_holds(&segments, trim->segment);
  }
  for (int p = 0; !bounds && p < patches.count; p++) {
    wh_trims *inner = &wh_draft_patch(draft, patches.at[p])->inner_trims;
    int kept = 0;
    for (int i = 0; i < inner->count; i++) {
      if (wh_ints_holds(&segments, inner->at[i].segment))
        wh_release(inner->at[i].pcurve);
      else
        inner->at[kept++] = inner->at[i];
    }
    inner->count = kept;
  }
  WH_FREE(segments);
  WH_FREE(patches);
  return !bounds;
}

/* A point that a lifted edge leaves on a seam or a joint belongs to the face again. */
static void drop_lifted(wh_draft *draft, int edge, int face) {
  wh_draft_drop_entity(draft, edge);
  if (face) wh_draft_absorb(draft, edge, face);
}

static wh_status remove_edge(wh_draft *draft, int edge, wh_ints *outline, wh_ints *touched) {
  wh_ints faces = wh_draft_edge_faces(draft, edge), ends = wh_draft_around(draft, edge, WH_VERTEX);
  wh_status status = WH_OK;
  if (faces.count <= 2 && lift_out(draft, edge))
    drop_lifted(draft, edge, faces.count ? faces.at[0] : 0);
  else if (faces.count == 1)
    WH_PUSH(*outline, edge);
  else if (faces.count == 2 && faces.at[0] == faces.at[1])
    wh_draft_absorb(draft, edge, faces.at[0]);
  else if (faces.count == 2)
    status = wh_draft_join_faces(draft, &faces, &ends);
  else
    status = wh_draft_refuse(draft, edge, "has %d faces; remove one of them first", faces.count);
  for (int i = 0; !status && faces.count == 2 && i < ends.count; i++)
    if (has_pieces(draft, ends.at[i]) && !wh_draft_count_around(draft, ends.at[i], WH_EDGE) &&
        wh_draft_count_around(draft, ends.at[i], WH_FACE) == 1)
      wh_draft_absorb(draft, ends.at[i], faces.at[0]);
  if (faces.count != 1) wh_ints_append(touched, &ends);
  WH_FREE(faces);
  WH_FREE(ends);
  return status;
}

static wh_status remove_vertex(wh_draft *draft, int vertex) {
  int edges[2], count = wh_draft_count_around(draft, vertex, WH_EDGE);
  if (wh_draft_is_joint(draft, vertex, edges)) {
    wh_draft_dissolve_joint(draft, vertex, wh_imin(edges[0], edges[1]));
    return WH_OK;
  }
  wh_ints faces = wh_draft_around(draft, vertex, WH_FACE), points = {0}, patches = {0};
  int face = faces.count ? faces.at[0] : 0, face_count = faces.count;
  WH_FREE(faces);
  if (count || face_count > 1)
    return wh_draft_refuse(draft, vertex, "is where %d edges and %d faces end; remove those first", count,
                           face_count);
  wh_draft_pieces(draft, vertex, 0, &points);
  wh_draft_point_patches(draft, points.at[0], &patches);
  for (int i = 0; i < patches.count; i++) {
    wh_ints *inner = &wh_draft_patch(draft, patches.at[i])->inner_points;
    inner->at[wh_ints_find(inner, points.at[0])] = WH_LAST(*inner);
    inner->count--;
  }
  if (face && !patches.count)
    wh_draft_absorb(draft, vertex, face);
  else
    wh_draft_drop_entity(draft, vertex);
  WH_FREE(points);
  WH_FREE(patches);
  return WH_OK;
}

wh_status wh_draft_remove(wh_draft *draft, const wh_ints *entities) {
  if (!entities->count) return wh_fail(WH_INVALID, "the selection is empty");
  wh_ints of[WH_ENTITY_TYPES] = {{0}}, touched = {0}, outline = {0};
  for (int i = 0; i < entities->count; i++) {
    wh_entity_type type = wh_draft_type(draft, entities->at[i]);
    WH_PUSH(of[type], entities->at[i]);
  }
  wh_status status = of[WH_LOOP].count || of[WH_SHELL].count
                         ? wh_fail(WH_INVALID, "a loop or shell is removed by its edges or faces")
                         : WH_OK;
  for (int i = 0; !status && i < of[WH_REGION].count; i++)
    remove_region(draft, of[WH_REGION].at[i], &touched);
  if (!status) status = remove_faces(draft, &of[WH_FACE], &touched);
  for (int i = 0; !status && i < of[WH_EDGE].count; i++)
    if (has_pieces(draft, of[WH_EDGE].at[i]))
      status = remove_edge(draft, of[WH_EDGE].at[i], &outline, &touched);
  if (!status && outline.count) status = wh_draft_close_outline(draft, &outline);
  for (int i = 0; !status && i < of[WH_VERTEX].count; i++)
    if (has_pieces(draft, of[WH_VERTEX].at[i])) status = remove_vertex(draft, of[WH_VERTEX].at[i]);
  wh_ints_unique(&touched);
  if (!status) wh_draft_tidy_vertices(draft, &touched);
  for (int type = 0; type < WH_ENTITY_TYPES; type++) WH_FREE(of[type]);
  WH_FREE(touched);
  WH_FREE(outline);
  return status;
}
