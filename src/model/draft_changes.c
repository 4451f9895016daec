/* The changes of a draft, each of which leaves in the journal what it takes to undo it. */
#include "model/derive.h"
#include "model/draft_parts.h"
#include "model/piece/segment.h"

static int *owner_slot(wh_brep *brep, wh_piece piece) {
  switch (piece.dimension) {
  case 0: return &brep->points.at[piece.index].owner;
  case 1: return &brep->segments.at[piece.index].owner;
  case 2: return &brep->patches.at[piece.index].owner;
  default: return &brep->solids.at[piece.index].owner;
  }
}

static wh_change *record(wh_draft *draft, wh_change_kind kind, wh_piece piece) {
  WH_PUSH(draft->journal, (wh_change){kind, piece, wh_brep_owner(&draft->brep, piece)});
  WH_PUSH(draft->unlinked, piece);
  return &WH_LAST(draft->journal);
}

wh_point *wh_draft_point(wh_draft *draft, int point) {
  record(draft, WH_SAVED_PIECE, (wh_piece){0, point})->point = draft->brep.points.at[point];
  return &draft->brep.points.at[point];
}

wh_segment *wh_draft_segment(wh_draft *draft, int segment) {
  record(draft, WH_SAVED_PIECE, (wh_piece){1, segment})->segment = draft->brep.segments.at[segment];
  wh_retain(draft->brep.segments.at[segment].curve);
  return &draft->brep.segments.at[segment];
}

wh_patch *wh_draft_patch(wh_draft *draft, int patch) {
  wh_patch saved = wh_patch_copy(&draft->brep.patches.at[patch]);
  record(draft, WH_SAVED_PIECE, (wh_piece){2, patch})->patch = saved;
  return &draft->brep.patches.at[patch];
}

static int added(wh_draft *draft, int dimension) {
  return record(draft, WH_ADDED_PIECE, (wh_piece){dimension, wh_brep_count(&draft->brep, dimension) - 1})
      ->piece.index;
}

int wh_draft_add_point(wh_draft *draft, wh_point point) {
  WH_PUSH(draft->brep.points, point);
  return added(draft, 0);
}

int wh_draft_add_segment(wh_draft *draft, wh_segment segment) {
  WH_PUSH(draft->brep.segments, segment);
  return added(draft, 1);
}

int wh_draft_add_patch(wh_draft *draft, wh_patch patch) {
  WH_PUSH(draft->brep.patches, patch);
  return added(draft, 2);
}

int wh_draft_add_solid(wh_draft *draft, int owner) {
  WH_PUSH(draft->brep.solids, (wh_solid){owner});
  return added(draft, 3);
}

void wh_draft_set_owner(wh_draft *draft, wh_piece piece, int owner) {
  record(draft, WH_SAVED_OWNER, piece);
  *owner_slot(&draft->brep, piece) = owner;
}

void wh_draft_drop_ring(wh_draft *draft, int patch, int ring) {
  wh_patch *from = &draft->brep.patches.at[patch];
  WH_PUSH(draft->journal, (wh_change){WH_SAVED_RING, {2, patch}, ring, .ring = from->rings.at[ring]});
  memmove(from->rings.at + ring, from->rings.at + ring + 1,
          (size_t)(--from->rings.count - ring) * sizeof(wh_trims));
}

static void drop_if_unused(wh_draft *draft, wh_piece piece) {
  wh_ints users = {0};
  if (piece.dimension == 1) {
    wh_draft_segment_patches(draft, piece.index, &users);
  } else {
    wh_draft_point_segments(draft, piece.index, &users);
    wh_draft_point_patches(draft, piece.index, &users);
  }
  if (!users.count) wh_draft_drop(draft, piece);
  WH_FREE(users);
}

void wh_draft_drop(wh_draft *draft, wh_piece piece) {
  if (wh_brep_owner(&draft->brep, piece) == WH_DROPPED) return;
  wh_draft_set_owner(draft, piece, WH_DROPPED);
  for (int end = 0; piece.dimension == 1 && end < 2; end++)
    drop_if_unused(draft, (wh_piece){0, draft->brep.segments.at[piece.index].point[end]});
  if (piece.dimension != 2) return;
  const wh_patch *patch = &draft->brep.patches.at[piece.index];
  WH_EACH_TRIM(trim, patch) drop_if_unused(draft, (wh_piece){1, trim->segment});
  for (int i = 0; i < patch->inner_points.count; i++)
    drop_if_unused(draft, (wh_piece){0, patch->inner_points.at[i]});
}

static wh_entity *change_entity(wh_draft *draft, int id) {
  WH_PUSH(draft->journal,
          (wh_change){WH_SAVED_ENTITY, .number = id, .entity = wh_entity_bare(&draft->entities.at[id])});
  return &draft->entities.at[id];
}

int wh_draft_add_entity(wh_draft *draft, wh_entity_type type, int source) {
  int kind[2] = {(int)type, source};
  wh_entity_key key = {draft->serial, source, wh_map_intern(&draft->ordinals, kind, 0)};
  wh_map_set(&draft->ordinals, kind, key.ordinal + 1);
  int id = key.edit ? wh_map_get(&draft->ids, (int[]){key.edit, (int)type, source, key.ordinal}) : -1;
  if (id < 0 || draft->entities.at[id].alive) {
    id = draft->entities.count;
    WH_PUSH(draft->entities, (wh_entity){0});
    WH_PUSH(draft->journal, (wh_change){WH_ADDED_ENTITY, .number = id});
  }
  wh_entity *entity = change_entity(draft, id);
  wh_entity_free(entity);
  *entity = (wh_entity){type, true, draft->operation, .key = key};
  return id;
}

void wh_draft_retire(wh_draft *draft, int id, const wh_ints *successors) {
  wh_entity *entity = change_entity(draft, id);
  entity->alive = false;
  entity->removed_by = draft->operation;
  entity->successors.count = 0;
  if (successors) wh_ints_append(&entity->successors, successors);
}

void wh_draft_absorb(wh_draft *draft, int id, int keeper) {
  if (id == keeper) return;
  wh_ints pieces = {0};
  for (int dimension = 0; dimension < 4; dimension++) {
    pieces.count = 0;
    wh_draft_pieces(draft, id, dimension, &pieces);
    for (int i = 0; i < pieces.count; i++)
      wh_draft_set_owner(draft, (wh_piece){dimension, pieces.at[i]}, keeper);
  }
  WH_FREE(pieces);
  wh_entity_type type = draft->entities.at[id].type, kept = draft->entities.at[keeper].type;
  wh_draft_retire(draft, id, kept <= type ? &(wh_ints){&keeper, 1, 1} : NULL);
  if (kept == type) change_entity(draft, keeper)->origin = draft->operation;
}

void wh_draft_place_vertex(wh_draft *draft, int vertex, wh_vec3 at) {
  wh_entity *entity = change_entity(draft, vertex);
  entity->at = at;
  entity->placed = true;
}

static void free_saved(wh_change *change) {
  if (change->kind == WH_SAVED_RING) wh_trims_free(&change->ring);
  if (change->kind == WH_SAVED_ENTITY) wh_entity_free(&change->entity);
  if (change->kind == WH_SAVED_PIECE && change->piece.dimension == 1) wh_release(change->segment.curve);
  if (change->kind == WH_SAVED_PIECE && change->piece.dimension == 2) wh_patch_free(&change->patch);
}

static void remove_last(wh_brep *brep, int dimension) {
  if (dimension == 0) brep->points.count--;
  if (dimension == 1) wh_release(brep->segments.at[--brep->segments.count].curve);
  if (dimension == 2) wh_patch_free(&brep->patches.at[--brep->patches.count]);
  if (dimension == 3) brep->solids.count--;
}

static void put_ring_back(wh_patch *patch, int position, wh_trims *ring) {
  WH_PUSH(patch->rings, *ring);
  for (int i = patch->rings.count - 1; i > position; i--) WH_SWAP(patch->rings.at[i], patch->rings.at[i - 1]);
  *ring = (wh_trims){0};
}

/* Leaves in the change what is then to be freed. */
static void undo(wh_draft *draft, wh_change *change) {
  wh_brep *brep = &draft->brep;
  int index = change->piece.index;
  switch (change->kind) {
  case WH_SAVED_PIECE:
    if (change->piece.dimension == 0) brep->points.at[index] = change->point;
    if (change->piece.dimension == 1) WH_SWAP(brep->segments.at[index], change->segment);
    if (change->piece.dimension == 2) WH_SWAP(brep->patches.at[index], change->patch);
    break;
  case WH_SAVED_OWNER: *owner_slot(brep, change->piece) = change->number; break;
  case WH_SAVED_RING: put_ring_back(&brep->patches.at[index], change->number, &change->ring); break;
  case WH_SAVED_ENTITY: WH_SWAP(draft->entities.at[change->number], change->entity); return;
  case WH_ADDED_PIECE: remove_last(brep, change->piece.dimension); return;
  case WH_ADDED_ENTITY: wh_entity_free(&draft->entities.at[--draft->entities.count]); return;
  }
  WH_PUSH(draft->unlinked, change->piece); /* it may have changed again before it was ever linked */
}

void wh_draft_roll_back(wh_draft *draft, int length) {
  while (draft->journal.count > length) {
    wh_change *change = &draft->journal.at[--draft->journal.count];
    undo(draft, change);
    free_saved(change);
  }
}

void wh_draft_free_journal(wh_draft *draft) {
  for (int i = 0; i < draft->journal.count; i++) free_saved(&draft->journal.at[i]);
  WH_FREE(draft->journal);
}
