/* Cutting segments, and telling apart the parts of an entity that cuts have parted. */
#include "base/map.h"
#include "model/operators/common.h"

/* Relative to an edge's length: the furthest from it that a point may be to split it. */
static const double FURTHEST_POINT = 0.1;

static void insert_upper_part(wh_trims *trims, int segment, int upper) {
  for (int i = 0; i < trims->count; i++) {
    if (trims->at[i].segment != segment) continue;
    WH_PUSH(*trims, trims->at[i]);
    memmove(trims->at + i + 1, trims->at + i, (size_t)(trims->count - 1 - i) * sizeof *trims->at);
    wh_retain(trims->at[i].pcurve);
    trims->at[trims->at[i].reversed ? i : i + 1].segment = upper;
    i++;
  }
}

int wh_draft_cut_segment(wh_draft *draft, int segment, double t) {
  wh_segment upper = wh_draft_brep(draft)->segments.at[segment];
  if (upper.curve)
    upper.point[0] = wh_draft_add_point(
        draft, (wh_point){wh_curve_at(upper.curve, t, NULL), upper.tolerance, upper.owner});
  upper.t[0] = t;
  wh_retain(upper.curve);
  wh_ints patches = {0};
  wh_draft_segment_patches(draft, segment, &patches);
  int added = wh_draft_add_segment(draft, upper);
  wh_segment *lower = wh_draft_segment(draft, segment);
  lower->t[1] = t;
  lower->point[1] = upper.point[0];
  for (int i = 0; i < patches.count; i++) {
    wh_patch *patch = wh_draft_patch(draft, patches.at[i]);
    for (int chain = 0; chain <= patch->rings.count; chain++)
      insert_upper_part(wh_patch_chain(patch, chain), segment, added);
  }
  WH_FREE(patches);
  return added;
}

int wh_draft_point_on(wh_draft *draft, int segment, double t, double tolerance) {
  const wh_brep *brep = wh_draft_brep(draft);
  const wh_segment *on = &brep->segments.at[segment];
  wh_vec3 at = wh_curve_at(on->curve, t, NULL);
  int end = t - on->t[0] > on->t[1] - t;
  const wh_point *near = &brep->points.at[on->point[end]];
  bool at_end = wh_distance(at, wh_curve_at(on->curve, on->t[end], NULL)) <= tolerance ||
                wh_distance(at, near->at) <= tolerance;
  if (at_end) return on->point[end];
  int upper = wh_draft_cut_segment(draft, segment, t);
  return brep->segments.at[upper].point[0];
}

int wh_draft_promote_point(wh_draft *draft, int point) {
  int owner = wh_draft_brep(draft)->points.at[point].owner;
  if (wh_draft_type(draft, owner) == WH_VERTEX) return owner;
  int vertex = wh_draft_add_entity(draft, WH_VERTEX, owner);
  wh_draft_set_owner(draft, (wh_piece){0, point}, vertex);
  return vertex;
}

/* The pieces of an edge or face, in sets that are connected through the joints that it owns. */
typedef struct {
  int id, dimension;
  wh_ints pieces;
  int *sets;
  wh_map user;   /* dimension, index of a joint or of a point on one -> the position of a piece that has it */
  double *ranks; /* by the root of each set: the sum of the squares of the ids that bound it */
} parting;

static void note_side(wh_draft *draft, parting *work, int position, wh_piece side) {
  int owner = wh_brep_owner(wh_draft_brep(draft), side);
  int first = owner == work->id ? wh_map_intern(&work->user, (int[]){side.dimension, side.index}, position)
                                : position;
  if (side.dimension == work->dimension - 1) wh_sets_unite(work->sets, position, first);
  if (owner != work->id && side.dimension == work->dimension - 1)
    work->ranks[position] += (double)owner * owner;
}

static void connect_pieces(wh_draft *draft, parting *work) {
  const wh_brep *brep = wh_draft_brep(draft);
  for (int i = 0; i < work->pieces.count; i++) {
    int index = work->pieces.at[i];
    for (int end = 0; work->dimension == 1 && end < 2; end++)
      note_side(draft, work, i, (wh_piece){0, brep->segments.at[index].point[end]});
    if (work->dimension == 1) continue;
    WH_EACH_TRIM(trim, &brep->patches.at[index]) {
      note_side(draft, work, i, (wh_piece){1, trim->segment});
      note_side(draft, work, i, (wh_piece){0, wh_trim_point(brep, trim, 0)});
      note_side(draft, work, i, (wh_piece){0, wh_trim_point(brep, trim, 1)});
    }
  }
}

/* Parts are numbered by the ids around them, not by the order of pieces, so that a replay on a moved or
 * mirrored model numbers them alike. */
void wh_draft_separate(wh_draft *draft, int id) {
  parting work = {id, (int)wh_draft_type(draft, id), .user = {.width = 2}};
  wh_draft_pieces(draft, id, work.dimension, &work.pieces);
  int count = work.pieces.count, *order = WH_NEW(int, count), *owners = WH_NEW(int, count), parts = 0;
  work.sets = wh_sets_new(count);
  work.ranks = WH_NEW(double, count);
  connect_pieces(draft, &work);
  for (int i = 0; i < count; i++) {
    if (wh_sets_root(work.sets, i) == i)
      parts++;
    else
      work.ranks[wh_sets_root(work.sets, i)] += work.ranks[i];
  }
  wh_sort_order(work.ranks, count, order);
  wh_ints successors = {0};
  for (int i = 0; parts > 1 && i < count; i++) {
    if (wh_sets_root(work.sets, order[i]) != order[i]) continue;
    owners[order[i]] = wh_draft_add_entity(draft, (wh_entity_type)work.dimension, id);
    WH_PUSH(successors, owners[order[i]]);
  }
  const int *key = NULL;
  for (int cursor = 0, position = 0; parts > 1 && wh_map_next(&work.user, &cursor, &key, &position);)
    wh_draft_set_owner(draft, (wh_piece){key[0], key[1]}, owners[wh_sets_root(work.sets, position)]);
  for (int i = 0; parts > 1 && i < count; i++)
    wh_draft_set_owner(draft, (wh_piece){work.dimension, work.pieces.at[i]},
                       owners[wh_sets_root(work.sets, i)]);
  if (parts > 1) wh_draft_retire(draft, id, &successors);
  WH_FREE(successors);
  WH_FREE(work.pieces);
  wh_map_free(&work.user);
  free(work.sets);
  free(work.ranks);
  free(order);
  free(owners);
}

wh_status wh_draft_split_edge(wh_draft *draft, int edge, wh_vec3 at, int *vertex) {
  wh_site site = wh_draft_closest_on_edge(draft, edge, at);
  double distance = wh_distance(at, site.at);
  if (distance > FURTHEST_POINT * wh_draft_measure(draft, edge, NULL))
    return wh_draft_refuse(draft, edge, "does not pass through " WH_POINT_FORMAT ": it is %.6g away",
                           WH_XYZ(at), distance);
  /* A polyline is the rim of facets, and can part only at one of their vertices. */
  if (wh_curve_form(wh_draft_brep(draft)->segments.at[site.piece.index].curve)->kind == WH_FORM_FACETED)
    site.uv.u = round(site.uv.u);
  int point = wh_draft_point_on(draft, site.piece.index, site.uv.u, wh_draft_tolerance(draft));
  if (wh_draft_brep(draft)->points.at[point].owner != edge)
    return wh_draft_refuse(draft, edge, "already ends at " WH_POINT_FORMAT,
                           WH_XYZ(wh_draft_brep(draft)->points.at[point].at));
  *vertex = wh_draft_promote_point(draft, point);
  wh_draft_separate(draft, edge);
  return WH_OK;
}
