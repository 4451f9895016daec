#include "attr/problem.h"

static void clear_problem(void *object) {
  wh_problem *problem = object;
  for (int i = 0; i < problem->attributes.count; i++) {
    wh_release(problem->attributes.at[i].attribute);
    WH_FREE(problem->attributes.at[i].on);
  }
  WH_FREE(problem->attributes);
  wh_release(problem->topology);
  free(problem->name);
}

wh_problem *wh_problem_new(const char *name, const wh_topology *topology) {
  wh_problem *problem = wh_shared_new(sizeof *problem, clear_problem);
  problem->name = wh_copy_text(name);
  problem->topology = wh_retain(topology);
  return problem;
}

void wh_problem_add(wh_problem *problem, const wh_attribute *attribute, const wh_ints *on) {
  wh_placed placed = {wh_retain(attribute)};
  if (on) wh_ints_append(&placed.on, on);
  wh_ints_unique(&placed.on);
  WH_PUSH(problem->attributes, placed);
}

wh_entity_type wh_section_host(const wh_attribute *section) {
  wh_section_type type = (wh_section_type)wh_attribute_number(section, WH_KEY_TYPE, WH_SECTION_SOLID);
  return type == WH_SECTION_SOLID ? WH_REGION : type == WH_SECTION_BEAM ? WH_EDGE : WH_FACE;
}

static bool holds_on(const wh_attribute *attribute, const wh_topology *topology, int id) {
  if (attribute->kind != WH_ATTR_SECTION || id <= 0 || id >= topology->entities.count) return true;
  const wh_entity *entity = &topology->entities.at[id];
  return entity->type == wh_section_host(attribute) && !entity->up.count;
}

const wh_attribute *wh_problem_find(const wh_problem *problem, wh_attr_kind kind, int entity) {
  const wh_attribute *everywhere = NULL;
  for (int i = problem->attributes.count - 1; i >= 0; i--) {
    const wh_placed *placed = &problem->attributes.at[i];
    if (placed->attribute->kind != kind) continue;
    if (wh_ints_holds(&placed->on, entity)) return placed->attribute;
    if (!everywhere && !placed->on.count && holds_on(placed->attribute, problem->topology, entity))
      everywhere = placed->attribute;
  }
  return everywhere;
}
