#include "result/subject.h"

double wh_zone_reach(const wh_zone *zone, wh_vec3 at) {
  if (zone->radius > 0) return wh_distance(at, zone->center) / zone->radius;
  wh_vec3 offset = wh_sub(at, wh_box_center(zone->box)), size = wh_sub(zone->box.high, zone->box.low);
  double reach = 0;
  for (int k = 0; k < 3; k++)
    if (size.at[k] > 0) reach = wh_max(reach, 2 * fabs(offset.at[k]) / size.at[k]);
  return reach;
}

static void clear_subject(void *object) {
  wh_subject *subject = object;
  wh_release(subject->state);
  wh_release(subject->problem);
  wh_release(subject->unsimplified);
  WH_FREE(subject->origin);
}

wh_subject *wh_subject_new(const wh_state *state, const wh_problem *problem) {
  wh_subject *subject = wh_shared_new(sizeof *subject, clear_subject);
  subject->state = wh_retain(state);
  subject->problem = wh_retain(problem);
  return subject;
}

static bool is_alive(const wh_topology *topology, int id) {
  return id > 0 && id < topology->entities.count && topology->entities.at[id].alive;
}

/* Whether `id` is, or has become part of, one of `living`. */
static bool leads_to(const wh_topology *topology, int id, const wh_ints *living) {
  wh_ints now = {0};
  bool found = false;
  if (wh_topology_resolve(topology, id, &now) == WH_OK)
    for (int i = 0; i < now.count; i++) found |= wh_ints_find(living, now.at[i]) >= 0;
  WH_FREE(now);
  return found;
}

/* An id may name a true face that the simplified model lacks, or a composite of several true ones. */
static wh_status find_in_cut(const wh_subject *subject, const wh_ints *ids, wh_ints *found) {
  const wh_topology *simplified = subject->state->topology;
  wh_ints living = {0};
  for (int i = 0; i < ids->count; i++)
    if (is_alive(simplified, ids->at[i])) WH_PUSH(living, ids->at[i]);
  for (int id = 0; id < subject->origin.count; id++) {
    int origin = subject->origin.at[id];
    if (origin && (wh_ints_find(ids, origin) >= 0 || leads_to(simplified, origin, &living)))
      WH_PUSH(*found, id);
  }
  WH_FREE(living);
  return found->count ? WH_OK : wh_fail(WH_INVALID, "none of these entities reaches into the submodel");
}

/* Imprinting gives out ids that the model may later give to something else. */
static wh_status resolve(const wh_subject *subject, int id, wh_ints *found) {
  const wh_topology *solved = subject->state->topology;
  if (id >= solved->entities.count)
    return wh_fail(WH_INVALID, "entity %d was made after this result, which is a snapshot", id);
  return wh_topology_resolve(subject->problem->topology, id, found);
}

wh_status wh_subject_entities(const wh_subject *subject, const wh_ints *ids, wh_ints *found) {
  if (subject->is_cut && ids->count) return find_in_cut(subject, ids, found);
  wh_status status = WH_OK;
  for (int i = 0; i < ids->count && !status; i++) status = resolve(subject, ids->at[i], found);
  wh_ints_unique(found);
  return status;
}

int wh_parent_entity(const wh_topology *model, const wh_topology *imprinted, int id) {
  if (!id || is_alive(model, id)) return id;
  const wh_entity *entity = &imprinted->entities.at[id];
  const wh_ints *peers = &model->all[entity->type];
  for (int i = 0; i < peers->count; i++)
    if (leads_to(imprinted, peers->at[i], &(wh_ints){&id, 1})) return peers->at[i];
  /* An imprinted line or point lies within something higher. */
  return entity->up.count ? wh_parent_entity(model, imprinted, entity->up.at[0]) : 0;
}

int wh_subject_model_entity(const wh_subject *subject, int id) {
  if (subject->is_cut) return id < subject->origin.count ? subject->origin.at[id] : 0;
  return wh_parent_entity(subject->state->topology, subject->problem->topology, id);
}

static bool in_zone(const void *zone, wh_vec3 at) { return wh_zone_reach(zone, at) <= 1; }

wh_status wh_subject_query(const wh_subject *subject, const wh_query *query, wh_query *own) {
  *own = *query;
  own->entities = (wh_ints){0};
  if (subject->is_cut) own->filter = (wh_place_filter){in_zone, &subject->core};
  return wh_subject_entities(subject, &query->entities, &own->entities);
}
