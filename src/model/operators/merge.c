/* Merging duplicates. Unlike a join it changes the pieces: what used the duplicate comes to use the keeper,
 * whose tolerance grows to cover the gap. */
#include "model/operators/common.h"

/* The widest gap between duplicates: relative to the model's diagonal, and to an edge's or face's own size.
 */
static const double WIDEST_GAP = 0.05, WIDEST_OWN_GAP = 0.1;
enum { GAP_SAMPLES = 8 };

static void unify_points(wh_draft *draft, int keeper, int other) {
  if (keeper == other) return;
  const wh_brep *brep = wh_draft_brep(draft);
  wh_point gone = brep->points.at[other], *kept = wh_draft_point(draft, keeper);
  kept->tolerance = wh_max(kept->tolerance, gone.tolerance + wh_distance(kept->at, gone.at));
  wh_ints segments = {0}, patches = {0};
  wh_draft_point_segments(draft, other, &segments);
  wh_draft_point_patches(draft, other, &patches);
  for (int i = 0; i < segments.count; i++) {
    wh_segment *segment = wh_draft_segment(draft, segments.at[i]);
    for (int end = 0; end < 2; end++)
      if (segment->point[end] == other) segment->point[end] = keeper;
  }
  for (int i = 0; i < patches.count; i++) {
    wh_ints *inner = &wh_draft_patch(draft, patches.at[i])->inner_points;
    inner->at[wh_ints_find(inner, other)] = keeper;
  }
  wh_draft_set_owner(draft, (wh_piece){0, other}, WH_DROPPED);
  WH_FREE(segments);
  WH_FREE(patches);
}

static int point_nearest(wh_draft *draft, int vertex, wh_vec3 at) {
  wh_ints points = {0};
  wh_draft_pieces(draft, vertex, 0, &points);
  const wh_point *all = wh_draft_brep(draft)->points.at;
  int nearest = points.at[0];
  for (int i = 1; i < points.count; i++)
    if (wh_distance2(all[points.at[i]].at, at) < wh_distance2(all[nearest].at, at)) nearest = points.at[i];
  WH_FREE(points);
  return nearest;
}

static wh_status merge_vertex(wh_draft *draft, int keeper, int other, wh_vec3 at) {
  double gap = wh_distance(wh_draft_vertex_at(draft, other), at);
  if (gap > WIDEST_GAP * wh_draft_start(draft)->diagonal)
    return wh_draft_refuse(draft, other, "is no duplicate: it is %.6g from " WH_POINT_FORMAT, gap,
                           WH_XYZ(at));
  if (other == keeper) return WH_OK;
  wh_ints first = wh_draft_around(draft, keeper, WH_EDGE), second = wh_draft_around(draft, other, WH_EDGE);
  int link = 0;
  for (int i = 0; i < first.count; i++)
    if (wh_ints_holds(&second, first.at[i]) &&
        wh_draft_measure(draft, first.at[i], NULL) <
            4 * wh_distance(wh_draft_vertex_at(draft, keeper), wh_draft_vertex_at(draft, other)))
      link = first.at[i];
  WH_FREE(first);
  WH_FREE(second);
  if (link) return wh_draft_contract_edge(draft, link, keeper);
  int kept = point_nearest(draft, keeper, at);
  unify_points(draft, kept, point_nearest(draft, other, at));
  wh_draft_absorb(draft, other, keeper);
  return WH_OK;
}

static wh_status merge_vertices(wh_draft *draft, const wh_ints *vertices, const wh_vec3 *to) {
  wh_vec3 at = {0};
  for (int i = 0; i < vertices->count; i++)
    at = wh_step(at, wh_draft_vertex_at(draft, vertices->at[i]), 1.0 / vertices->count);
  if (to) at = *to;
  wh_status status = WH_OK;
  for (int i = 0; !status && i < vertices->count; i++)
    if (wh_draft_entity(draft, vertices->at[i])->alive)
      status = merge_vertex(draft, vertices->at[0], vertices->at[i], at);
  if (status) return status;
  wh_point *point = wh_draft_point(draft, point_nearest(draft, vertices->at[0], at));
  point->tolerance += wh_distance(point->at, at);
  point->at = at;
  wh_draft_place_vertex(draft, vertices->at[0], at);
  return WH_OK;
}

/* The furthest that an edge is from another. */
static double gap_between(wh_draft *draft, int edge, int other) {
  wh_ints segments = {0};
  wh_reals samples = {0};
  wh_draft_pieces(draft, edge, 1, &segments);
  double gap = 0;
  for (int s = 0; s < segments.count; s++) {
    const wh_segment *segment = &wh_draft_brep(draft)->segments.at[segments.at[s]];
    wh_segment_samples(segment, GAP_SAMPLES, &samples);
    for (int i = 0; i < samples.count; i++) {
      wh_vec3 at = wh_curve_at(segment->curve, samples.at[i], NULL);
      gap = wh_max(gap, wh_distance(at, wh_draft_closest_on_edge(draft, other, at).at));
    }
  }
  WH_FREE(segments);
  WH_FREE(samples);
  return gap;
}

/* Cuts `other` wherever a segment of `edge` ends. */
static void cut_to_match(wh_draft *draft, int edge, int other, double gap) {
  wh_ints segments = {0};
  wh_draft_pieces(draft, edge, 1, &segments);
  for (int i = 0; i < 2 * segments.count; i++) {
    const wh_brep *brep = wh_draft_brep(draft);
    wh_site site = wh_draft_closest_on_edge(
        draft, other, brep->points.at[brep->segments.at[segments.at[i / 2]].point[i % 2]].at);
    wh_draft_point_on(draft, site.piece.index, site.uv.u, 2 * gap);
  }
  WH_FREE(segments);
}

static void unify_ends(wh_draft *draft, int keeper, int other) {
  const wh_point *points = wh_draft_brep(draft)->points.at;
  int kept = points[keeper].owner, gone = points[other].owner;
  bool is_vertex = wh_draft_type(draft, gone) == WH_VERTEX;
  unify_points(draft, keeper, other);
  if (is_vertex && wh_draft_type(draft, kept) == WH_VERTEX)
    wh_draft_absorb(draft, gone, kept);
  else if (is_vertex)
    wh_draft_set_owner(draft, (wh_piece){0, keeper}, gone);
}

/* Puts the segment `keeper` in the place of `other` in one patch. */
static wh_status replace_in_patch(wh_draft *draft, int index, int keeper, int other, bool opposite) {
  const wh_segment *segments = wh_draft_brep(draft)->segments.at;
  wh_patch *patch = wh_draft_patch(draft, index);
  WH_EACH_TRIM(trim, patch) {
    if (trim->segment != other) continue;
    if (!trim->pcurve)
      return wh_draft_refuse(draft, segments[other].owner,
                             "bounds a face of facets, whose rim cannot be changed");
    wh_uv start = wh_pcurve_at(trim->pcurve, segments[other].t[opposite], NULL);
    wh_pcurve *pcurve = NULL;
    wh_status status = wh_pcurve_project(segments[keeper].curve, segments[keeper].t[0], segments[keeper].t[1],
                                         patch->surface, &start, &pcurve);
    if (status) return status;
    wh_release(trim->pcurve);
    *trim = (wh_trim){keeper, trim->reversed != opposite, pcurve};
  }
  return WH_OK;
}

static wh_status replace_segment(wh_draft *draft, int edge, int other, double gap) {
  const wh_brep *brep = wh_draft_brep(draft);
  wh_vec3 own[2], theirs[2];
  wh_segment gone = brep->segments.at[other];
  wh_site site =
      wh_draft_closest_on_edge(draft, edge, wh_curve_at(gone.curve, (gone.t[0] + gone.t[1]) / 2, theirs));
  int keeper = site.piece.index;
  wh_curve_at(brep->segments.at[keeper].curve, site.uv.u, own);
  bool opposite = wh_dot(own[0], theirs[0]) < 0;
  for (int end = 0; end < 2; end++)
    unify_ends(draft, brep->segments.at[keeper].point[end], brep->segments.at[other].point[end != opposite]);
  wh_segment *kept = wh_draft_segment(draft, keeper);
  kept->tolerance = wh_max(kept->tolerance, gone.tolerance + gap);
  wh_ints patches = {0};
  wh_draft_segment_patches(draft, other, &patches);
  wh_status status = WH_OK;
  for (int i = 0; !status && i < patches.count; i++)
    status = replace_in_patch(draft, patches.at[i], keeper, other, opposite);
  wh_draft_set_owner(draft, (wh_piece){1, other}, WH_DROPPED);
  WH_FREE(patches);
  return status;
}

static wh_status check_no_common_face(wh_draft *draft, int keeper, int other) {
  wh_ints first = wh_draft_edge_faces(draft, keeper), second = wh_draft_edge_faces(draft, other);
  wh_status status = WH_OK;
  for (int i = 0; i < first.count; i++)
    if (wh_ints_holds(&second, first.at[i]) && first.count + second.count > 2)
      status = wh_draft_refuse(draft, first.at[i], "lies between edges %d and %d; collapse it instead",
                               keeper, other);
  WH_FREE(first);
  WH_FREE(second);
  return status;
}

static wh_status merge_edge(wh_draft *draft, int keeper, int other) {
  if (keeper == other) return WH_OK;
  double gap = wh_max(gap_between(draft, keeper, other), gap_between(draft, other, keeper));
  if (gap > wh_min(WIDEST_GAP * wh_draft_start(draft)->diagonal,
                   WIDEST_OWN_GAP * wh_draft_measure(draft, keeper, NULL)))
    return wh_draft_refuse(draft, other, "is no duplicate of edge %d: they are up to %.6g apart", keeper,
                           gap);
  wh_status status = check_no_common_face(draft, keeper, other);
  if (status) return status;
  cut_to_match(draft, keeper, other, gap + wh_draft_tolerance(draft));
  cut_to_match(draft, other, keeper, gap + wh_draft_tolerance(draft));
  wh_ints kept = {0}, segments = {0};
  wh_draft_pieces(draft, keeper, 1, &kept);
  wh_draft_pieces(draft, other, 1, &segments);
  if (kept.count != segments.count)
    status = wh_draft_refuse(draft, other, "has parts that are shorter than its gap to edge %d", keeper);
  for (int i = 0; !status && i < segments.count; i++)
    status = replace_segment(draft, keeper, segments.at[i], gap);
  if (!status) wh_draft_absorb(draft, other, keeper);
  if (!status) wh_draft_separate(draft, keeper);
  WH_FREE(kept);
  WH_FREE(segments);
  return status;
}

static wh_status merge_rims(wh_draft *draft, int keeper, int other) {
  wh_ints own = wh_draft_around(draft, keeper, WH_EDGE), theirs = wh_draft_around(draft, other, WH_EDGE);
  wh_status status =
      own.count == theirs.count && own.count
          ? WH_OK
          : wh_draft_refuse(draft, other,
                            "does not have the same edges as face %d; shape.glue connects faces that overlap",
                            keeper);
  for (int i = 0; !status && i < theirs.count; i++) {
    wh_vec3 middle = wh_draft_edge_middle(draft, theirs.at[i]);
    int nearest = 0;
    double least = INFINITY;
    for (int j = 0; j < own.count; j++) {
      double distance = wh_draft_entity(draft, own.at[j])->alive
                            ? wh_distance(middle, wh_draft_closest_on_edge(draft, own.at[j], middle).at)
                            : INFINITY;
      if (distance < least) nearest = own.at[j];
      least = wh_min(least, distance);
    }
    if (nearest) status = merge_edge(draft, nearest, theirs.at[i]);
  }
  WH_FREE(own);
  WH_FREE(theirs);
  return status;
}

/* The solids of the face `other`, behind and in front of the normal of `keeper`. They share their rim. */
static void sides_as_seen(wh_draft *draft, const wh_ints *kept, int other, int solids[2]) {
  const wh_patch *patches = wh_draft_brep(draft)->patches.at;
  wh_ints users = {0};
  for (int p = 0; p < kept->count; p++) WH_EACH_TRIM(trim, &patches[kept->at[p]]) {
      users.count = 0;
      wh_draft_segment_patches(draft, trim->segment, &users);
      for (int u = 0; u < users.count; u++) {
        const wh_patch *twin = &patches[users.at[u]];
        if (twin->owner != other) continue;
        bool opposite = (wh_patch_trim(twin, trim->segment)->reversed != twin->reversed) !=
                        (trim->reversed != patches[kept->at[p]].reversed);
        for (int side = 0; side < 2; side++) solids[side] = twin->solid[side != opposite];
      }
    }
  WH_FREE(users);
}

static wh_status take_sides(wh_draft *draft, int keeper, int other) {
  wh_ints kept = {0};
  wh_draft_pieces(draft, keeper, 2, &kept);
  int solids[2] = {-1, -1};
  sides_as_seen(draft, &kept, other, solids);
  wh_status status = WH_OK;
  for (int p = 0; p < kept.count; p++) {
    wh_patch *patch = wh_draft_patch(draft, kept.at[p]);
    for (int side = 0; side < 2; side++) {
      if (solids[side] >= 0 && patch->solid[side] >= 0) status = WH_INVALID;
      if (solids[side] >= 0) patch->solid[side] = solids[side];
    }
    wh_patch_put_solid_behind(patch);
  }
  WH_FREE(kept);
  return status ? wh_draft_refuse(draft, other, "has its region on the same side as face %d: the two overlap",
                                  keeper)
                : WH_OK;
}

static wh_status merge_face(wh_draft *draft, int keeper, int other) {
  wh_vec3 centers[2];
  double area = wh_draft_measure(draft, keeper, &centers[0]),
         difference = fabs(wh_draft_measure(draft, other, &centers[1]) - area);
  if (difference > WIDEST_OWN_GAP * area ||
      wh_distance(centers[0], centers[1]) > WIDEST_OWN_GAP * sqrt(area) / 2)
    return wh_draft_refuse(draft, other, "is no duplicate of face %d", keeper);
  wh_status status = merge_rims(draft, keeper, other);
  if (!status) status = take_sides(draft, keeper, other);
  if (status) return status;
  wh_draft_drop_entity(draft, other);
  wh_draft_absorb(draft, other, keeper);
  return WH_OK;
}

wh_status wh_draft_merge(wh_draft *draft, const wh_ints *entities, const wh_vec3 *to) {
  wh_entity_type type = WH_VERTEX;
  wh_status status = wh_draft_check_alike(draft, entities, &type);
  if (status) return status;
  if (entities->count < 2) return wh_draft_refuse(draft, entities->at[0], "has nothing to be merged with");
  if (type == WH_VERTEX) return merge_vertices(draft, entities, to);
  if (type == WH_REGION) return wh_fail(WH_INVALID, "regions are not merged; remove the duplicate");
  if (to) return wh_fail(WH_INVALID, "only vertices go to a point; edges and faces go to the first of them");
  for (int i = 1; !status && i < entities->count; i++) {
    if (!wh_draft_entity(draft, entities->at[0])->alive)
      return wh_draft_refuse(draft, entities->at[0], "was cut by the first of its duplicates");
    status = (type == WH_EDGE ? merge_edge : merge_face)(draft, entities->at[0], entities->at[i]);
  }
  return status;
}
