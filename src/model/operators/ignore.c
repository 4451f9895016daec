/* Leaving entities out of one mesh. Each is tried in several ways, and the first that works is taken. */
#include "model/operators/common.h"
#include "model/wound.h"

static wh_status apply_fill(const wh_edit *edit, wh_draft *draft) {
  return wh_draft_fill_wound(draft, &edit->entities);
}

static wh_status attempt(wh_draft *draft, const wh_edit_class *class_of, const wh_ints *entities) {
  wh_edit *edit = wh_edit_new(class_of);
  wh_ints_append(&edit->entities, entities);
  wh_status status = wh_draft_apply(draft, edit);
  wh_release(edit);
  return status;
}

static bool may_go_on(wh_status status) { return status == WH_INVALID || status == WH_FAILED; }

static bool is_alive(const wh_draft *draft, int id) { return wh_draft_entity(draft, id)->alive; }

/* Joins an edge or face into a neighbour that stays, if there is one, and else into any; across the longest
 * edge first. */
static wh_status join_to_neighbour(wh_draft *draft, int id, const wh_ints *ignored) {
  wh_entity_type type = wh_draft_type(draft, id);
  wh_ints sides = wh_draft_around(draft, id, type - 1), hosts = {0};
  wh_reals ranks = {0};
  for (int s = 0; s < sides.count; s++) {
    wh_draft_adjacent(draft, sides.at[s], type, &hosts);
    double size = type == WH_FACE ? wh_draft_measure(draft, sides.at[s], NULL) : 1;
    for (int h = ranks.count; h < hosts.count; h++)
      WH_PUSH(ranks, wh_ints_holds(ignored, hosts.at[h]) ? 1 / size : -size);
  }
  int *order = WH_NEW(int, hosts.count);
  wh_sort_order(ranks.at, hosts.count, order);
  wh_status status = wh_draft_refuse(draft, id, "has no neighbour to be joined with");
  for (int h = 0; may_go_on(status) && h < hosts.count; h++)
    if (hosts.at[order[h]] != id)
      status = attempt(draft, wh_operator_class("join"), WH_TWO(hosts.at[order[h]], id));
  free(order);
  WH_FREE(ranks);
  WH_FREE(hosts);
  WH_FREE(sides);
  return status;
}

/* The ignored faces that are connected to one of them. */
static wh_ints group_of(wh_draft *draft, int face, const wh_ints *ignored) {
  wh_ints group = {0}, neighbours = {0};
  WH_PUSH(group, face);
  for (int i = 0; i < group.count; i++) {
    wh_ints edges = wh_draft_around(draft, group.at[i], WH_EDGE);
    neighbours.count = 0;
    for (int e = 0; e < edges.count; e++) wh_draft_adjacent(draft, edges.at[e], WH_FACE, &neighbours);
    for (int n = 0; n < neighbours.count; n++)
      if (wh_ints_holds(ignored, neighbours.at[n])) wh_ints_add(&group, neighbours.at[n]);
    WH_FREE(edges);
  }
  WH_FREE(neighbours);
  return group;
}

/* A hole or boss is filled: collapsing its wall would leave a knife edge. */
static wh_status leave_out_face(wh_draft *draft, int face, const wh_ints *ignored) {
  static const wh_edit_class fill = {"ignore", apply_fill};
  wh_ints group = group_of(draft, face, ignored);
  bool on_solid = wh_draft_count_around(draft, face, WH_REGION) == 1;
  wh_status status = on_solid ? attempt(draft, &fill, &group) : WH_FAILED;
  if (may_go_on(status)) status = attempt(draft, wh_operator_class("collapse"), WH_ONE(face));
  if (may_go_on(status)) status = join_to_neighbour(draft, face, ignored);
  WH_FREE(group);
  return status;
}

static wh_status leave_out_edge(wh_draft *draft, int edge, const wh_ints *ignored) {
  wh_status status = attempt(draft, wh_operator_class("collapse"), WH_ONE(edge));
  int faces = wh_draft_count_around(draft, edge, WH_FACE);
  if (may_go_on(status) && faces != 2) status = join_to_neighbour(draft, edge, ignored);
  if (may_go_on(status) && faces) status = attempt(draft, wh_operator_class("remove"), WH_ONE(edge));
  return status;
}

wh_status wh_topology_without(const wh_topology *topology, const wh_ints *ignored, wh_topology **simpler) {
  wh_ints ids = {0};
  for (int i = 0; i < ignored->count; i++) wh_topology_resolve(topology, ignored->at[i], &ids);
  wh_ints_unique(&ids);
  wh_draft *draft = wh_draft_new(topology);
  wh_status status = WH_OK;
  for (int type = WH_ENTITY_TYPES - 1; type >= 0; type--)
    for (int i = 0; !status && i < ids.count; i++) {
      int id = ids.at[i];
      if (!is_alive(draft, id) || (int)wh_draft_type(draft, id) != type) continue;
      if (type == WH_FACE)
        status = leave_out_face(draft, id, &ids);
      else if (type == WH_EDGE)
        status = leave_out_edge(draft, id, &ids);
      else
        status = attempt(draft, wh_operator_class("remove"), WH_ONE(id));
    }
  *simpler = NULL;
  if (!status) status = wh_draft_topology(draft, simpler);
  if (may_go_on(status)) wh_set_message("attr.ignore: %s", wh_message());
  wh_draft_free(draft);
  WH_FREE(ids);
  return status;
}
