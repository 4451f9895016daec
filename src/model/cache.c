#include "model/cache.h"

#include "base/parallel.h"
#include "model/form.h"

/* Lengths match within this share of the diagonal, as the language promises. */
static const double RELATIVE_TOLERANCE = 1e-6;
/* Fewer new patches than this are not worth waking the threads for. */
enum { PARALLEL_PATCHES = 64 };

static void link_pieces(const wh_brep *brep, wh_topology_cache *cache) {
  cache->segment_patches = WH_NEW(wh_ints, brep->segments.count);
  cache->point_segments = WH_NEW(wh_ints, brep->points.count);
  for (int p = 0; p < brep->patches.count; p++) {
    if (brep->patches.at[p].owner == WH_DROPPED) continue;
    WH_EACH_TRIM(trim, &brep->patches.at[p]) WH_PUSH(cache->segment_patches[trim->segment], p);
  }
  for (int s = 0; s < brep->segments.count; s++) {
    const wh_segment *segment = &brep->segments.at[s];
    if (segment->owner == WH_DROPPED) continue;
    WH_PUSH(cache->point_segments[segment->point[0]], s);
    if (segment->point[1] != segment->point[0]) WH_PUSH(cache->point_segments[segment->point[1]], s);
  }
}

static wh_segment_shape *known_segment(const wh_topology *topology, const wh_topology *previous, int index) {
  if (!previous || index >= previous->brep.segments.count) return NULL;
  const wh_segment *now = &topology->brep.segments.at[index], *then = &previous->brep.segments.at[index];
  bool same = now->curve == then->curve && now->t[0] == then->t[0] && now->t[1] == then->t[1];
  return same ? previous->cache->segment_shapes[index] : NULL;
}

static wh_patch_shape *known_patch(const wh_topology *topology, const wh_topology *previous, int index) {
  if (!previous || index >= previous->brep.patches.count || !previous->cache->patch_shapes[index])
    return NULL;
  const wh_patch *now = &topology->brep.patches.at[index], *then = &previous->brep.patches.at[index];
  if (now->surface != then->surface || now->reversed != then->reversed ||
      now->rings.count != then->rings.count)
    return NULL;
  for (int r = 0; r < now->rings.count; r++) {
    if (now->rings.at[r].count != then->rings.at[r].count) return NULL;
    for (int i = 0; i < now->rings.at[r].count; i++) {
      const wh_trim *a = &now->rings.at[r].at[i], *b = &then->rings.at[r].at[i];
      if (a->pcurve != b->pcurve || a->reversed != b->reversed ||
          topology->cache->segment_shapes[a->segment] != previous->cache->segment_shapes[b->segment])
        return NULL;
    }
  }
  return previous->cache->patch_shapes[index];
}

typedef struct {
  wh_topology *topology;
  wh_ints patches;
} new_patches;

static wh_status shape_patch(void *context, int index, int thread) {
  (void)thread;
  const new_patches *work = context;
  int patch = work->patches.at[index];
  work->topology->cache->patch_shapes[patch] = wh_patch_shape_new(wh_view_patch(work->topology, patch));
  return WH_OK;
}

static void measure_extent(wh_topology *topology) {
  const wh_brep *brep = &topology->brep;
  wh_box box = wh_box_empty();
  for (int i = 0; i < brep->points.count; i++) {
    bool alone = brep->points.at[i].owner != WH_DROPPED && !topology->cache->point_segments[i].count;
    if (alone) box = wh_box_with(box, brep->points.at[i].at);
  }
  for (int i = 0; i < brep->segments.count; i++)
    if (topology->cache->segment_shapes[i]) box = wh_box_union(box, topology->cache->segment_shapes[i]->box);
  for (int i = 0; i < brep->patches.count; i++)
    if (topology->cache->patch_shapes[i]) box = wh_box_union(box, topology->cache->patch_shapes[i]->box);
  topology->box = box;
  topology->diagonal = wh_box_diagonal(box);
  topology->tolerance = RELATIVE_TOLERANCE * (topology->diagonal > 0 ? topology->diagonal : 1);
}

wh_status wh_cache_pieces(wh_topology *topology, const wh_topology *previous) {
  const wh_brep *brep = &topology->brep;
  wh_topology_cache *cache = topology->cache = WH_NEW(wh_topology_cache, 1);
  link_pieces(brep, cache);
  cache->segment_shapes = WH_NEW(wh_segment_shape *, brep->segments.count);
  cache->patch_shapes = WH_NEW(wh_patch_shape *, brep->patches.count);
  cache->patch_reversed = WH_NEW(bool, brep->patches.count);
  for (int s = 0; s < brep->segments.count; s++) {
    if (brep->segments.at[s].owner == WH_DROPPED) continue;
    wh_segment_shape *known = known_segment(topology, previous, s);
    cache->segment_shapes[s] = known ? wh_retain(known) : wh_segment_shape_new(&brep->segments.at[s]);
  }
  new_patches work = {topology};
  for (int p = 0; p < brep->patches.count; p++) {
    if (brep->patches.at[p].owner == WH_DROPPED) continue;
    cache->patch_shapes[p] = wh_retain(known_patch(topology, previous, p));
    if (!cache->patch_shapes[p]) WH_PUSH(work.patches, p);
  }
  wh_status status = WH_OK;
  if (work.patches.count >= PARALLEL_PATCHES)
    status = wh_parallel_for(work.patches.count, shape_patch, &work);
  else
    for (int i = 0; i < work.patches.count; i++) shape_patch(&work, i, 0);
  WH_FREE(work.patches);
  measure_extent(topology);
  return status;
}

static const wh_form *piece_form(const wh_brep *brep, wh_entity_type type, int piece) {
  return type == WH_EDGE ? wh_curve_form(brep->segments.at[piece].curve)
                         : wh_surface_form(brep->patches.at[piece].surface);
}

static const wh_form *common_form(const wh_topology *topology, int id) {
  const wh_entity *entity = &topology->entities.at[id];
  const wh_form *first = piece_form(&topology->brep, entity->type, entity->pieces.at[0].id);
  wh_box box = topology->cache->boxes[id];
  /* Free forms cannot be compared; those that import joined are halves of one. */
  bool halves =
      (first->kind == WH_FORM_SPLINE || first->kind == WH_FORM_FACETED) && !strcmp(entity->origin, "cad");
  for (int i = 1; i < entity->pieces.count; i++) {
    const wh_form *other = piece_form(&topology->brep, entity->type, entity->pieces.at[i].id);
    if (other == first || (halves && other->kind == first->kind)) continue;
    if (!wh_forms_match(first, other, wh_box_center(box), wh_box_diagonal(box), 2 * topology->tolerance))
      return NULL;
  }
  return first;
}

static wh_box entity_box(const wh_topology *topology, const wh_entity *entity) {
  const wh_topology_cache *cache = topology->cache;
  if (entity->type == WH_VERTEX) return wh_box_of(entity->at, entity->at);
  wh_box box = wh_box_empty();
  if (entity->type > WH_FACE) {
    for (int i = 0; i < entity->down.count; i++) box = wh_box_union(box, cache->boxes[entity->down.at[i].id]);
    return box;
  }
  for (int i = 0; i < entity->pieces.count; i++) {
    int piece = entity->pieces.at[i].id;
    box = wh_box_union(box, entity->type == WH_EDGE ? cache->segment_shapes[piece]->box
                                                    : cache->patch_shapes[piece]->box);
  }
  return box;
}

void wh_cache_entities(wh_topology *topology) {
  static const wh_entity_type upwards[] = {WH_VERTEX, WH_EDGE, WH_LOOP, WH_FACE, WH_SHELL, WH_REGION};
  wh_topology_cache *cache = topology->cache;
  cache->boxes = WH_NEW(wh_box, topology->entities.count);
  cache->forms = WH_NEW(const wh_form *, topology->entities.count);
  for (int k = 0; k < WH_LENGTH(upwards); k++)
    for (int i = 0; i < topology->all[upwards[k]].count; i++) {
      int id = topology->all[upwards[k]].at[i];
      cache->boxes[id] = entity_box(topology, &topology->entities.at[id]);
      if (upwards[k] == WH_EDGE || upwards[k] == WH_FACE) cache->forms[id] = common_form(topology, id);
    }
}

void wh_cache_free(wh_topology *topology) {
  wh_topology_cache *cache = topology->cache;
  if (!cache) return;
  for (int i = 0; i < topology->brep.points.count; i++) WH_FREE(cache->point_segments[i]);
  for (int i = 0; i < topology->brep.segments.count; i++) {
    WH_FREE(cache->segment_patches[i]);
    wh_release(cache->segment_shapes[i]);
  }
  for (int i = 0; i < topology->brep.patches.count; i++) wh_release(cache->patch_shapes[i]);
  for (int i = 0; i < WH_LENGTH(cache->trees); i++) wh_tree_free(wh_lazy_get(&cache->trees[i]));
  free(cache->point_segments);
  free(cache->segment_patches);
  free((void *)cache->segment_shapes);
  free((void *)cache->patch_shapes);
  free(cache->patch_reversed);
  free((void *)cache->forms);
  free(cache->boxes);
  free(cache);
}
