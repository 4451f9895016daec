#include "model/topology.h"

#include "model/cache.h"
#include "model/derive.h"

const char *wh_entity_type_name(wh_entity_type type) {
  static const char *const names[] = {"vertex", "edge", "face", "region", "loop", "shell"};
  return names[type];
}

wh_entity wh_entity_bare(const wh_entity *entity) {
  wh_entity bare = {entity->type,
                    entity->alive,
                    entity->origin,
                    .at = entity->at,
                    .placed = entity->placed,
                    .removed_by = entity->removed_by,
                    .key = entity->key};
  if (entity->successors.count) WH_COPY(bare.successors, entity->successors);
  return bare;
}

void wh_entity_free(wh_entity *entity) {
  WH_FREE(entity->pieces);
  WH_FREE(entity->down);
  WH_FREE(entity->up);
  WH_FREE(entity->embedded);
  WH_FREE(entity->successors);
}

static void clear_topology(void *object) {
  wh_topology *topology = object;
  wh_cache_free(topology);
  wh_brep_free(&topology->brep);
  for (int id = 0; id < topology->entities.count; id++) wh_entity_free(&topology->entities.at[id]);
  WH_FREE(topology->entities);
  for (int type = 0; type < WH_ENTITY_TYPES; type++) WH_FREE(topology->all[type]);
}

wh_topology *wh_topology_new(void) {
  wh_topology *topology = wh_shared_new(sizeof *topology, clear_topology);
  WH_RESIZE(topology->entities, 1);
  return topology;
}

bool wh_entities_resolve(const wh_entity *entities, int count, int id, wh_ints *living) {
  if (id <= 0 || id >= count) return false;
  if (entities[id].alive) {
    WH_PUSH(*living, id);
    return true;
  }
  wh_ints reached = {0};
  int before = living->count;
  WH_PUSH(reached, id);
  for (int i = 0; i < reached.count; i++) {
    const wh_entity *entity = &entities[reached.at[i]];
    if (entity->alive) WH_PUSH(*living, reached.at[i]);
    for (int s = 0; !entity->alive && s < entity->successors.count; s++)
      wh_ints_add(&reached, entity->successors.at[s]);
  }
  WH_FREE(reached);
  return living->count > before;
}

wh_status wh_entities_fail(const wh_entity *entities, int count, int id) {
  if (id <= 0 || id >= count || !entities[id].origin)
    return wh_fail(WH_INVALID, "entity %d was removed by undo, or was made after this snapshot", id);
  int last = id;
  for (int step = 0; step < count && entities[last].successors.count; step++)
    last = entities[last].successors.at[0];
  return wh_fail(WH_INVALID, "%s %d was removed by '%s'", wh_entity_type_name(entities[id].type), id,
                 entities[last].removed_by ? entities[last].removed_by : "an edit");
}

wh_status wh_topology_resolve(const wh_topology *topology, int id, wh_ints *living) {
  if (wh_entities_resolve(topology->entities.at, topology->entities.count, id, living)) return WH_OK;
  return wh_entities_fail(topology->entities.at, topology->entities.count, id);
}

/* The place of each type in the chain from vertex to region. */
static int rank_of(wh_entity_type type) {
  static const int ranks[] = {
      [WH_VERTEX] = 0, [WH_EDGE] = 1, [WH_LOOP] = 2, [WH_FACE] = 3, [WH_SHELL] = 4, [WH_REGION] = 5};
  return ranks[type];
}

static void walk(const wh_topology *topology, int id, int rank, bool upwards, wh_ints *found) {
  const wh_entity *entity = &topology->entities.at[id];
  int beyond = upwards ? rank_of(entity->type) - rank : rank - rank_of(entity->type);
  if (beyond == 0) WH_PUSH(*found, id);
  if (beyond >= 0) return;
  const wh_ints *plain = upwards ? &entity->up : &entity->embedded;
  for (int i = 0; i < plain->count; i++) walk(topology, plain->at[i], rank, upwards, found);
  for (int i = 0; !upwards && i < entity->down.count; i++)
    walk(topology, entity->down.at[i].id, rank, false, found);
}

/* Entities of one type are neighbours across what bounds them; vertices, along an edge. */
static void find_peers(const wh_topology *topology, int id, wh_ints *found) {
  static const wh_entity_type across[] = {[WH_VERTEX] = WH_EDGE, [WH_EDGE] = WH_VERTEX, [WH_FACE] = WH_EDGE,
                                          [WH_REGION] = WH_FACE, [WH_LOOP] = WH_EDGE,   [WH_SHELL] = WH_FACE};
  wh_entity_type type = topology->entities.at[id].type;
  wh_ints between = {0};
  wh_topology_adjacent(topology, id, across[type], &between);
  for (int i = 0; i < between.count; i++) wh_topology_adjacent(topology, between.at[i], type, found);
  WH_FREE(between);
}

void wh_topology_adjacent(const wh_topology *topology, int id, wh_entity_type type, wh_ints *found) {
  wh_ints near = {0};
  int from = rank_of(topology->entities.at[id].type), to = rank_of(type);
  if (from == to)
    find_peers(topology, id, &near);
  else
    walk(topology, id, to, to > from, &near);
  wh_ints_unique(&near);
  for (int i = 0; i < near.count; i++)
    if (near.at[i] != id) WH_PUSH(*found, near.at[i]);
  WH_FREE(near);
}

void wh_face_regions(const wh_topology *topology, int face, int regions[2]) {
  wh_use first = topology->entities.at[face].pieces.at[0];
  for (int side = 0; side < 2; side++) {
    int solid = topology->brep.patches.at[first.id].solid[side != first.reversed];
    regions[side] = solid < 0 ? 0 : topology->brep.solids.at[solid].owner;
  }
}

const wh_ints *wh_segment_patches(const wh_topology *topology, int segment) {
  return &topology->cache->segment_patches[segment];
}

const wh_ints *wh_point_segments(const wh_topology *topology, int point) {
  return &topology->cache->point_segments[point];
}

bool wh_entity_is_body(const wh_topology *topology, int id) {
  return topology->entities.at[id].type <= WH_REGION && !topology->entities.at[id].up.count;
}

const wh_form *wh_entity_form(const wh_topology *topology, int id) { return topology->cache->forms[id]; }

wh_box wh_entity_box(const wh_topology *topology, int id) { return topology->cache->boxes[id]; }

void wh_entity_describe(const wh_topology *topology, int id, wh_buffer *text) {
  if (id <= 0 || id >= topology->entities.count) {
    wh_buffer_printf(text, "entity %d", id);
    return;
  }
  const wh_entity *entity = &topology->entities.at[id];
  wh_buffer_printf(text, "%s %d", wh_entity_type_name(entity->type), id);
  if (!entity->alive) return;
  wh_vec3 at = wh_box_center(wh_entity_box(topology, id));
  if (entity->type == WH_EDGE) at = wh_edge_at(topology, id, 0.5, NULL).at;
  for (int k = 0; k < 3; k++)
    if (fabs(at.at[k]) < topology->tolerance) at.at[k] = 0;
  wh_buffer_printf(text, " at " WH_POINT_FORMAT, WH_XYZ(at));
}

wh_status wh_topology_transformed(const wh_topology *topology, const wh_transform *transform,
                                  wh_topology **moved) {
  wh_topology *copy = wh_topology_new();
  copy->brep = wh_brep_copy(&topology->brep);
  wh_brep_transform(&copy->brep, transform);
  for (int id = 1; id < topology->entities.count; id++) {
    wh_entity entity = wh_entity_bare(&topology->entities.at[id]);
    entity.at = wh_transform_point(transform, entity.at);
    WH_PUSH(copy->entities, entity);
  }
  wh_status status = wh_topology_derive(copy, NULL);
  if (status) wh_release(copy);
  *moved = status ? NULL : copy;
  return status;
}
