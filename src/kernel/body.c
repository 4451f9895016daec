/* Bodies, and the operators that only copy pieces. */
#include "kernel/body.h"

#include "kernel/mend.h"
#include "kernel/pieces.h"
#include "kernel/representation.h"

struct wh_body {
  wh_shared shared;
  wh_brep brep;
};

static void clear_body(void *body) { wh_brep_free(&((wh_body *)body)->brep); }

wh_body *wh_body_adopt(wh_brep *brep) {
  wh_body *body = wh_shared_new(sizeof *body, clear_body);
  body->brep = *brep;
  *brep = (wh_brep){0};
  return body;
}

const wh_brep *wh_body_brep(const wh_body *body) { return &body->brep; }

void wh_made_free(wh_made *made) {
  wh_release(made->body);
  made->body = NULL;
  WH_FREE(made->lineage);
}

void wh_labels_free(wh_labels *labels) {
  for (int i = 0; i < labels->count; i++) free(labels->at[i].name);
  WH_FREE(*labels);
}

void wh_part_free(wh_part *part) {
  wh_release(part->body);
  wh_labels_free(&part->labels);
  wh_notes_free(&part->repairs);
  wh_notes_free(&part->warnings);
  *part = (wh_part){0};
}

int wh_brep_add_point(wh_brep *brep, wh_vec3 at) {
  WH_PUSH(brep->points, (wh_point){at, WH_RESOLUTION, WH_UNOWNED});
  return brep->points.count - 1;
}

void wh_brep_cover_ends(wh_brep *brep, int segment) {
  const wh_segment *ends = &brep->segments.at[segment];
  for (int end = 0; end < 2; end++) {
    wh_point *point = &brep->points.at[ends->point[end]];
    double gap = ends->curve ? wh_distance(point->at, wh_curve_at(ends->curve, ends->t[end], NULL)) : 0;
    if (gap > point->tolerance) point->tolerance = gap + WH_RESOLUTION;
    point->tolerance = wh_max(point->tolerance, ends->tolerance);
  }
}

int wh_brep_add_segment(wh_brep *brep, const wh_curve *curve, double low, double high, int first, int last) {
  WH_PUSH(brep->segments,
          (wh_segment){wh_retain(curve), {low, high}, {first, last}, WH_RESOLUTION, WH_UNOWNED});
  wh_brep_cover_ends(brep, brep->segments.count - 1);
  return brep->segments.count - 1;
}

wh_status wh_ring_flatten(const wh_brep *brep, wh_trims *ring, const wh_surface *plane, bool outer) {
  for (int i = 0; i < ring->count; i++) {
    const wh_segment *segment = &brep->segments.at[ring->at[i].segment];
    wh_status status =
        wh_pcurve_project(segment->curve, segment->t[0], segment->t[1], plane, NULL, &ring->at[i].pcurve);
    if (status) return status;
  }
  if ((wh_ring_area(brep, ring) > 0) != outer) wh_trims_reverse(ring);
  return WH_OK;
}

/* By dimension, the new index of each piece, or -1 for one that is left out. */
typedef struct {
  int *of[4];
} renumbering;

static renumbering choose_none(const wh_brep *brep) {
  renumbering chosen;
  for (int dimension = 0; dimension < 4; dimension++) {
    chosen.of[dimension] = WH_NEW(int, wh_brep_count(brep, dimension));
    for (int i = 0; i < wh_brep_count(brep, dimension); i++) chosen.of[dimension][i] = -1;
  }
  return chosen;
}

/* Adds all that bounds the chosen pieces, dropped or not. */
static void choose_boundaries(const wh_brep *brep, const renumbering *chosen) {
  for (int p = 0; p < brep->patches.count; p++) {
    const wh_patch *patch = &brep->patches.at[p];
    for (int side = 0; side < 2 && patch->owner != WH_DROPPED; side++)
      if (patch->solid[side] >= 0 && chosen->of[3][patch->solid[side]] == 0) chosen->of[2][p] = 0;
    if (chosen->of[2][p] < 0) continue;
    for (int c = 0; c <= patch->rings.count; c++)
      for (int i = 0; i < wh_patch_chain(patch, c)->count; i++)
        chosen->of[1][wh_patch_chain(patch, c)->at[i].segment] = 0;
    for (int i = 0; i < patch->inner_points.count; i++) chosen->of[0][patch->inner_points.at[i]] = 0;
  }
  for (int i = 0; i < brep->segments.count; i++)
    for (int end = 0; end < 2 && chosen->of[1][i] == 0; end++)
      chosen->of[0][brep->segments.at[i].point[end]] = 0;
}

static wh_patch renumbered_patch(const wh_patch *source, const renumbering *index) {
  wh_patch patch = wh_patch_copy(source);
  patch.owner = WH_UNOWNED;
  for (int c = 0; c <= patch.rings.count; c++) {
    wh_trims *chain = wh_patch_chain(&patch, c);
    for (int i = 0; i < chain->count; i++) chain->at[i].segment = index->of[1][chain->at[i].segment];
  }
  for (int i = 0; i < patch.inner_points.count; i++)
    patch.inner_points.at[i] = index->of[0][patch.inner_points.at[i]];
  for (int side = 0; side < 2; side++)
    if (patch.solid[side] >= 0) patch.solid[side] = index->of[3][patch.solid[side]];
  if (patch.solid[0] < 0 && patch.solid[1] >= 0) {
    WH_SWAP(patch.solid[0], patch.solid[1]);
    patch.reversed = !patch.reversed;
  }
  return patch;
}

static void append_piece(wh_brep *brep, const wh_brep *source, wh_piece piece, const renumbering *index) {
  if (piece.dimension == 0) {
    WH_PUSH(brep->points, source->points.at[piece.index]);
    WH_LAST(brep->points).owner = WH_UNOWNED;
  } else if (piece.dimension == 1) {
    wh_segment segment = source->segments.at[piece.index];
    wh_retain(segment.curve);
    segment.owner = WH_UNOWNED;
    for (int end = 0; end < 2; end++) segment.point[end] = index->of[0][segment.point[end]];
    WH_PUSH(brep->segments, segment);
  } else if (piece.dimension == 2) {
    WH_PUSH(brep->patches, renumbered_patch(&source->patches.at[piece.index], index));
  } else {
    WH_PUSH(brep->solids, (wh_solid){WH_UNOWNED});
  }
}

/* Frees `chosen`, which marks pieces with 0. */
static void append_chosen(wh_brep *brep, const wh_brep *source, renumbering chosen, int source_number,
                          wh_lineage *lineage) {
  static const int ORDER[] = {3, 0, 1, 2}; /* each piece after those that it names */
  choose_boundaries(source, &chosen);
  for (int k = 0; k < 4; k++)
    for (wh_piece from = {ORDER[k], 0}; from.index < wh_brep_count(source, from.dimension); from.index++) {
      if (chosen.of[from.dimension][from.index] < 0) continue;
      wh_piece to = {from.dimension, wh_brep_count(brep, from.dimension)};
      chosen.of[from.dimension][from.index] = to.index;
      append_piece(brep, source, from, &chosen);
      if (lineage) WH_PUSH(*lineage, (wh_descent){source_number, from, to, false});
    }
  for (int dimension = 0; dimension < 4; dimension++) free(chosen.of[dimension]);
}

void wh_brep_append(wh_brep *brep, const wh_brep *source, int source_number, wh_lineage *lineage) {
  renumbering chosen = choose_none(source);
  for (int dimension = 0; dimension < 4; dimension++)
    for (int i = 0; i < wh_brep_count(source, dimension); i++)
      if (wh_brep_owner(source, (wh_piece){dimension, i}) != WH_DROPPED) chosen.of[dimension][i] = 0;
  append_chosen(brep, source, chosen, source_number, lineage);
}

wh_status wh_body_from_brep(const wh_brep *brep, wh_made *made) {
  wh_brep compact = {0};
  *made = (wh_made){0};
  wh_brep_append(&compact, brep, 0, &made->lineage);
  made->body = wh_body_adopt(&compact);
  return WH_OK;
}

wh_status wh_body_from_pieces(const wh_brep *brep, const wh_pieces *pieces, wh_made *made) {
  wh_brep compact = {0};
  renumbering chosen = choose_none(brep);
  *made = (wh_made){0};
  for (int i = 0; i < pieces->count; i++) chosen.of[pieces->at[i].dimension][pieces->at[i].index] = 0;
  append_chosen(&compact, brep, chosen, 0, &made->lineage);
  made->body = wh_body_adopt(&compact);
  return WH_OK;
}

wh_status wh_body_gather(const wh_body *const *bodies, int count, wh_made *made) {
  wh_brep all = {0};
  *made = (wh_made){0};
  for (int i = 0; i < count; i++) wh_brep_append(&all, &bodies[i]->brep, i, &made->lineage);
  made->body = wh_body_adopt(&all);
  return WH_OK;
}

wh_status wh_body_transform(const wh_body *body, const wh_transform *transform, wh_made *made) {
  *made = (wh_made){0};
  double scale = wh_transform_scale(transform);
  if (!(scale > 0) || !isfinite(scale) || !isfinite(wh_norm2(transform->origin)))
    return wh_fail(WH_INVALID, "a transform must be finite, and must not shrink the model to a point");
  wh_status status = wh_body_from_brep(&body->brep, made);
  if (status) return status;
  wh_brep *brep = &made->body->brep;
  wh_brep_transform(brep, transform);
  /* Gaps that the least tolerance hid grow with the body. */
  if (scale > 1 + WH_RESOLUTION && !wh_brep_is_faceted(brep)) wh_brep_cover_gaps(brep, scale * WH_RESOLUTION);
  return status;
}
