#include "kernel/brep.h"

wh_trims wh_trims_copy(const wh_trims *trims) {
  wh_trims copy;
  WH_COPY(copy, *trims);
  for (int i = 0; i < copy.count; i++) wh_retain(copy.at[i].pcurve);
  return copy;
}

void wh_trims_free(wh_trims *trims) {
  for (int i = 0; i < trims->count; i++) wh_release(trims->at[i].pcurve);
  WH_FREE(*trims);
}

void wh_trims_reverse(wh_trims *trims) {
  for (int i = 0; i < trims->count / 2; i++) WH_SWAP(trims->at[i], trims->at[trims->count - 1 - i]);
  for (int i = 0; i < trims->count; i++) trims->at[i].reversed = !trims->at[i].reversed;
}

wh_patch wh_patch_copy(const wh_patch *patch) {
  wh_patch copy = *patch;
  wh_retain(copy.surface);
  WH_COPY(copy.rings, patch->rings);
  for (int i = 0; i < copy.rings.count; i++) copy.rings.at[i] = wh_trims_copy(&patch->rings.at[i]);
  copy.inner_trims = wh_trims_copy(&patch->inner_trims);
  WH_COPY(copy.inner_points, patch->inner_points);
  return copy;
}

void wh_patch_free(wh_patch *patch) {
  wh_release(patch->surface);
  patch->surface = NULL;
  for (int i = 0; i < patch->rings.count; i++) wh_trims_free(&patch->rings.at[i]);
  WH_FREE(patch->rings);
  wh_trims_free(&patch->inner_trims);
  WH_FREE(patch->inner_points);
}

wh_brep wh_brep_copy(const wh_brep *brep) {
  wh_brep copy;
  WH_COPY(copy.points, brep->points);
  WH_COPY(copy.segments, brep->segments);
  WH_COPY(copy.patches, brep->patches);
  WH_COPY(copy.solids, brep->solids);
  for (int i = 0; i < copy.segments.count; i++) wh_retain(copy.segments.at[i].curve);
  for (int i = 0; i < copy.patches.count; i++) copy.patches.at[i] = wh_patch_copy(&brep->patches.at[i]);
  return copy;
}

void wh_brep_free(wh_brep *brep) {
  for (int i = 0; i < brep->segments.count; i++) wh_release(brep->segments.at[i].curve);
  for (int i = 0; i < brep->patches.count; i++) wh_patch_free(&brep->patches.at[i]);
  WH_FREE(brep->points);
  WH_FREE(brep->segments);
  WH_FREE(brep->patches);
  WH_FREE(brep->solids);
}

int wh_brep_count(const wh_brep *brep, int dimension) {
  const int counts[] = {brep->points.count, brep->segments.count, brep->patches.count, brep->solids.count};
  return counts[dimension];
}

int wh_brep_owner(const wh_brep *brep, wh_piece piece) {
  switch (piece.dimension) {
  case 0: return brep->points.at[piece.index].owner;
  case 1: return brep->segments.at[piece.index].owner;
  case 2: return brep->patches.at[piece.index].owner;
  default: return brep->solids.at[piece.index].owner;
  }
}

wh_vec3 wh_patch_normal(const wh_patch *patch, wh_uv uv) {
  return wh_scale(wh_surface_normal(patch->surface, uv), patch->reversed ? -1 : 1);
}
