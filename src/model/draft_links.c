/* Adjacency in a draft. */
#include "model/draft_parts.h"
#include "model/piece/segment.h"

static void add_link(wh_links *links, int from, int to) {
  if (from >= links->count) WH_RESIZE(*links, from + 1L);
  wh_ints *list = &links->at[from];
  if (!list->count || WH_LAST(*list) != to) WH_PUSH(*list, to);
}

static void link_piece(wh_draft *draft, wh_piece piece) {
  const wh_brep *brep = &draft->brep;
  if (piece.index >= wh_brep_count(brep, piece.dimension) || wh_brep_owner(brep, piece) == WH_DROPPED) return;
  add_link(&draft->owned[piece.dimension], wh_brep_owner(brep, piece), piece.index);
  for (int end = 0; piece.dimension == 1 && end < 2; end++)
    add_link(&draft->point_segments, brep->segments.at[piece.index].point[end], piece.index);
  if (piece.dimension != 2) return;
  const wh_patch *patch = &brep->patches.at[piece.index];
  WH_EACH_TRIM(trim, patch) {
    bool known = trim->segment < draft->segment_patches.count &&
                 wh_ints_find(&draft->segment_patches.at[trim->segment], piece.index) >= 0;
    if (!known) add_link(&draft->segment_patches, trim->segment, piece.index);
  }
  for (int i = 0; i < patch->inner_points.count; i++)
    add_link(&draft->point_patches, patch->inner_points.at[i], piece.index);
}

void wh_draft_link_all(wh_draft *draft) {
  for (int dimension = 0; dimension < 4; dimension++)
    for (int index = 0; index < wh_brep_count(&draft->brep, dimension); index++)
      link_piece(draft, (wh_piece){dimension, index});
}

static void free_links(wh_links *links) {
  for (int i = 0; i < links->count; i++) WH_FREE(links->at[i]);
  WH_FREE(*links);
}

void wh_draft_free_links(wh_draft *draft) {
  for (int dimension = 0; dimension < 4; dimension++) free_links(&draft->owned[dimension]);
  free_links(&draft->segment_patches);
  free_links(&draft->point_segments);
  free_links(&draft->point_patches);
  WH_FREE(draft->unlinked);
}

static void catch_up(wh_draft *draft) {
  for (int i = 0; i < draft->unlinked.count; i++) link_piece(draft, draft->unlinked.at[i]);
  draft->unlinked.count = 0;
}

/* Whether piece `to` is still linked to `from`. */
typedef bool link_test(const wh_brep *brep, int from, wh_piece to);

static bool is_owned(const wh_brep *brep, int id, wh_piece piece) { return wh_brep_owner(brep, piece) == id; }

static bool uses_segment(const wh_brep *brep, int segment, wh_piece patch) {
  return wh_patch_trim(&brep->patches.at[patch.index], segment) != NULL;
}

static bool ends_in(const wh_brep *brep, int point, wh_piece segment) {
  const int *ends = brep->segments.at[segment.index].point;
  return ends[0] == point || ends[1] == point;
}

static bool holds_point(const wh_brep *brep, int point, wh_piece patch) {
  return wh_ints_find(&brep->patches.at[patch.index].inner_points, point) >= 0;
}

static bool is_linked(const wh_brep *brep, int from, wh_piece to, link_test *test) {
  return to.index < wh_brep_count(brep, to.dimension) && wh_brep_owner(brep, to) != WH_DROPPED &&
         test(brep, from, to);
}

static void follow_links(wh_draft *draft, wh_links *links, int from, int dimension, link_test *test,
                         wh_ints *found) {
  catch_up(draft);
  if (from < 0 || from >= links->count) return;
  wh_ints *list = &links->at[from];
  wh_ints_unique(list);
  for (int i = 0; i < list->count; i++)
    if (is_linked(&draft->brep, from, (wh_piece){dimension, list->at[i]}, test)) WH_PUSH(*found, list->at[i]);
}

void wh_draft_pieces(wh_draft *draft, int id, int dimension, wh_ints *pieces) {
  follow_links(draft, &draft->owned[dimension], id, dimension, is_owned, pieces);
}

void wh_draft_segment_patches(wh_draft *draft, int segment, wh_ints *patches) {
  follow_links(draft, &draft->segment_patches, segment, 2, uses_segment, patches);
}

void wh_draft_point_segments(wh_draft *draft, int point, wh_ints *segments) {
  follow_links(draft, &draft->point_segments, point, 1, ends_in, segments);
}

void wh_draft_point_patches(wh_draft *draft, int point, wh_ints *patches) {
  follow_links(draft, &draft->point_patches, point, 2, holds_point, patches);
}

bool wh_draft_has_pieces(wh_draft *draft, int id) {
  int dimension = (int)draft->entities.at[id].type;
  catch_up(draft);
  if (dimension > WH_REGION || id >= draft->owned[dimension].count) return false;
  const wh_ints *list = &draft->owned[dimension].at[id];
  for (int i = 0; i < list->count; i++)
    if (is_linked(&draft->brep, id, (wh_piece){dimension, list->at[i]}, is_owned)) return true;
  return false;
}

/* Each of these two adds the pieces next to those of one dimension, in `reached`, which is by dimension. */
static void reach_up(wh_draft *draft, int dimension, wh_ints *reached) {
  for (int i = 0; i < reached[dimension].count; i++) {
    int index = reached[dimension].at[i];
    if (dimension == 0) wh_draft_point_segments(draft, index, &reached[1]);
    if (dimension == 0) wh_draft_point_patches(draft, index, &reached[2]);
    if (dimension == 1) wh_draft_segment_patches(draft, index, &reached[2]);
    for (int side = 0; dimension == 2 && side < 2; side++)
      if (draft->brep.patches.at[index].solid[side] >= 0)
        WH_PUSH(reached[3], draft->brep.patches.at[index].solid[side]);
  }
}

static void reach_down(const wh_brep *brep, int dimension, wh_ints *reached) {
  for (int p = 0; dimension == 3 && p < brep->patches.count; p++) {
    const wh_patch *patch = &brep->patches.at[p];
    if (patch->owner != WH_DROPPED &&
        (wh_ints_holds(&reached[3], patch->solid[0]) || wh_ints_holds(&reached[3], patch->solid[1])))
      WH_PUSH(reached[2], p);
  }
  for (int i = 0; dimension == 2 && i < reached[2].count; i++) {
    const wh_patch *patch = &brep->patches.at[reached[2].at[i]];
    WH_EACH_TRIM(trim, patch) WH_PUSH(reached[1], trim->segment);
    wh_ints_append(&reached[0], &patch->inner_points);
  }
  for (int i = 0; dimension == 1 && i < reached[1].count; i++)
    for (int end = 0; end < 2; end++) WH_PUSH(reached[0], brep->segments.at[reached[1].at[i]].point[end]);
}

void wh_draft_adjacent(wh_draft *draft, int id, wh_entity_type type, wh_ints *found) {
  int from = (int)draft->entities.at[id].type, to = (int)type;
  if (from > WH_REGION || to > WH_REGION) return;
  wh_ints reached[4] = {{0}}, owners = {0};
  wh_draft_pieces(draft, id, from, &reached[from]);
  for (int dimension = from; dimension != to; dimension += to > from ? 1 : -1) {
    wh_ints_unique(&reached[dimension]);
    if (to > from)
      reach_up(draft, dimension, reached);
    else
      reach_down(&draft->brep, dimension, reached);
  }
  for (int i = 0; i < reached[to].count; i++) {
    int owner = wh_brep_owner(&draft->brep, (wh_piece){to, reached[to].at[i]});
    if (owner > 0 && owner != id && draft->entities.at[owner].type == type) WH_PUSH(owners, owner);
  }
  wh_ints_unique(&owners);
  wh_ints_append(found, &owners);
  WH_FREE(owners);
  for (int dimension = 0; dimension < 4; dimension++) WH_FREE(reached[dimension]);
}
