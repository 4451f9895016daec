#include "model/base.h"

#include "model/cache.h"
#include "model/derive.h"
#include "model/owners.h"

static void trace_ancestry(const wh_parentage *parentage, wh_ancestry *const ancestry[3]) {
  for (int i = 0; parentage && i < parentage->lineage->count; i++) {
    const wh_descent *descent = &parentage->lineage->at[i];
    const wh_topology *source = parentage->sources[descent->source];
    int owner = wh_brep_owner(&source->brep, descent->from);
    if (descent->to.dimension > 2 || owner <= 0 ||
        (int)source->entities.at[owner].type != descent->from.dimension)
      continue;
    wh_ancestry *of = &ancestry[descent->to.dimension][descent->to.index];
    bool same_dimension = descent->from.dimension == descent->to.dimension;
    bool swept = descent->generated && descent->from.dimension + 1 == descent->to.dimension;
    if (!same_dimension && !swept) continue;
    of->bounds = true;
    of->alone |= !descent->generated && wh_entity_is_body(source, owner) && parentage->count > 1;
    of->whole = (owner * parentage->count + descent->source) * 2 + descent->generated;
  }
}

/* By each id of a source, the present owners of the pieces that it lives on in. */
static wh_ints *owners_by_ancestor(const wh_brep *brep, const wh_parentage *parentage, int number) {
  const wh_topology *source = parentage->sources[number];
  wh_ints *heirs = WH_NEW(wh_ints, source->entities.count);
  for (int i = 0; i < parentage->lineage->count; i++) {
    const wh_descent *descent = &parentage->lineage->at[i];
    if (descent->source != number || descent->generated || descent->from.dimension != descent->to.dimension)
      continue;
    int id = wh_brep_owner(&source->brep, descent->from);
    if (id > 0 && (int)source->entities.at[id].type == descent->from.dimension)
      wh_ints_add(&heirs[id], wh_brep_owner(brep, descent->to));
  }
  return heirs;
}

wh_ints *wh_heirs(const wh_topology *base, const wh_parentage *parentage, int source) {
  wh_ints *heirs = owners_by_ancestor(&base->brep, parentage, source);
  const wh_topology *from = parentage->sources[source];
  for (int id = 1; id < from->entities.count; id++) {
    int kept = 0;
    for (int i = 0; i < heirs[id].count; i++)
      if (base->entities.at[heirs[id].at[i]].type == from->entities.at[id].type)
        heirs[id].at[kept++] = heirs[id].at[i];
    heirs[id].count = kept;
  }
  return heirs;
}

void wh_heirs_free(wh_ints *heirs, const wh_topology *source) {
  for (int id = 0; id < source->entities.count; id++) WH_FREE(heirs[id]);
  free(heirs);
}

static void relabel(wh_brep *brep, const int *ids) {
  for (int i = 0; i < brep->points.count; i++) brep->points.at[i].owner = ids[brep->points.at[i].owner];
  for (int i = 0; i < brep->segments.count; i++) brep->segments.at[i].owner = ids[brep->segments.at[i].owner];
  for (int i = 0; i < brep->patches.count; i++) brep->patches.at[i].owner = ids[brep->patches.at[i].owner];
  for (int i = 0; i < brep->solids.count; i++) brep->solids.at[i].owner = ids[brep->solids.at[i].owner];
}

/* Takes over the entities of the first source. `ids` gets, by provisional owner, the old ids that stay. */
static void inherit_ids(wh_topology *base, const wh_parentage *parentage, const wh_ints *types, int *ids) {
  const wh_topology *old = parentage->sources[0];
  wh_ints *heirs = owners_by_ancestor(&base->brep, parentage, 0);
  WH_RESIZE(base->entities, wh_imax(parentage->next_id, old->entities.count));
  for (int id = 1; id < old->entities.count; id++) {
    wh_entity *entity = &base->entities.at[id];
    *entity = wh_entity_bare(&old->entities.at[id]);
    if (!entity->alive || entity->type > WH_REGION) continue;
    int heir = heirs[id].count == 1 ? heirs[id].at[0] : 0;
    entity->alive = heir && !ids[heir] && types->at[heir] == (int)entity->type;
    if (entity->alive)
      ids[heir] = id;
    else
      entity->removed_by = parentage->origin;
  }
  wh_heirs_free(heirs, old);
}

static void link_successors(wh_topology *base, const wh_parentage *parentage) {
  const wh_topology *old = parentage->sources[0];
  wh_ints *heirs = wh_heirs(base, parentage, 0);
  for (int id = 1; id < old->entities.count; id++)
    if (!base->entities.at[id].alive) wh_ints_append(&base->entities.at[id].successors, &heirs[id]);
  wh_heirs_free(heirs, old);
}

static void make_entities(wh_topology *base, const wh_parentage *parentage, const wh_ints *types) {
  bool in_place = parentage && parentage->next_id;
  int *ids = WH_NEW(int, types->count);
  if (in_place) inherit_ids(base, parentage, types, ids);
  for (int owner = 1; owner < types->count; owner++) {
    if (ids[owner]) continue;
    ids[owner] = base->entities.count;
    WH_PUSH(base->entities,
            (wh_entity){(wh_entity_type)types->at[owner], true, parentage ? parentage->origin : "cad"});
  }
  relabel(&base->brep, ids);
  free(ids);
  if (in_place) link_successors(base, parentage);
}

wh_status wh_base_topology(const wh_body *body, const wh_parentage *parentage, wh_topology **base) {
  wh_topology *made = wh_topology_new();
  made->brep = wh_brep_copy(wh_body_brep(body));
  wh_status status = wh_cache_pieces(made, NULL);
  if (!status) {
    wh_ancestry *ancestry[3];
    for (int dimension = 0; dimension < 3; dimension++)
      ancestry[dimension] = WH_NEW(wh_ancestry, wh_brep_count(&made->brep, dimension));
    trace_ancestry(parentage, ancestry);
    wh_ints types = {0};
    wh_assign_owners(made, ancestry, &types);
    make_entities(made, parentage, &types);
    WH_FREE(types);
    for (int dimension = 0; dimension < 3; dimension++) free(ancestry[dimension]);
    status = wh_topology_derive(made, parentage && parentage->next_id ? parentage->sources[0] : NULL);
  }
  if (status) wh_release(made);
  *base = status ? NULL : made;
  return status;
}
