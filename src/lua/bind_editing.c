/* The operators that change a model in place. */
#include "lua/model.h"
#include "lua/options.h"
#include "model/filter.h"
#include "model/make.h"
#include "model/operators.h"

/* Pushes a handle that owns a new edit on the entities at `index`, if that is not 0. */
static wh_edit *new_edit(lua_State *L, const char *name, wh_model *model, int index) {
  wh_edit **edit = wh_lua_scratch_reference(L);
  const wh_edit_class *class_of = wh_operator_class(name);
  if (!class_of) wh_lua_raise(L, "there is no operator '%s'", name);
  *edit = wh_edit_new(class_of);
  if (!index) return *edit;
  wh_lua_entities(L, index, lua_pushfstring(L, "%s: the entities", name), model, &(*edit)->entities);
  if (!(*edit)->entities.count) wh_lua_raise(L, "%s: the selection is empty", name);
  return *edit;
}

/* Its entry in the history is "join faces 3, 7". */
static void apply(lua_State *L, wh_model *model, wh_edit *edit) {
  enum { MOST_LISTED = 6 };
  wh_buffer *label = wh_lua_scratch_buffer(L);
  wh_buffer_printf(label, "%s", edit->class_of->name);
  const wh_entity *entities = wh_model_topology(model)->entities.at;
  for (int i = 0; i < edit->entities.count && i < MOST_LISTED; i++)
    wh_buffer_printf(label, "%s %s %d", i ? "," : "",
                     wh_entity_type_name(entities[edit->entities.at[i]].type), edit->entities.at[i]);
  if (edit->entities.count > MOST_LISTED)
    wh_buffer_printf(label, " and %d more", edit->entities.count - MOST_LISTED);
  wh_status status = wh_model_apply(model, edit, wh_buffer_text(label));
  bool is_named = !strncmp(wh_message(), edit->class_of->name, strlen(edit->class_of->name));
  if ((status == WH_INVALID || status == WH_FAILED) && !is_named)
    wh_set_message("%s: %s", edit->class_of->name, wh_message());
  wh_lua_ok(L, status);
}

static wh_model *read_self(lua_State *L, int arguments, const char *call) {
  wh_model *model = wh_lua_check_model(L, 1);
  wh_lua_no_more(L, arguments + 1, call);
  lua_settop(L, arguments + 1);
  return model;
}

/* Returns what an entity has become, or nothing if it is gone. */
static int return_entity(lua_State *L, wh_model *model, int id) {
  wh_ints *living = wh_lua_scratch_ints(L);
  if (wh_topology_resolve(wh_model_topology(model), id, living)) return 0;
  wh_lua_push_entity(L, model, living->count == 1 ? living->at[0] : id);
  return 1;
}

static int join(lua_State *L) {
  wh_model *model = read_self(L, 1, "join");
  wh_edit *edit = new_edit(L, "join", model, 2);
  apply(L, model, edit);
  return return_entity(L, model, edit->entities.at[0]);
}

/* Reads `to`, a point or an entity, into the points or the entities of an edit. Returns that entity, or 0. */
static int read_destination(lua_State *L, const char *call, wh_model *model, wh_edit *edit) {
  int to = 0;
  wh_lua_options(L, 3, call, (wh_option[]){{"to", WH_OPT_ANY, &to}, {0}});
  if (!to) return 0;
  const char *what = lua_pushfstring(L, "%s: 'to'", call);
  if (!wh_lua_is_entities(L, to)) {
    WH_PUSH(edit->points, wh_lua_vector(L, to, what));
    return 0;
  }
  wh_model *owner = NULL;
  int id = wh_lua_check_entity(L, to, what, &owner);
  if (owner != model) wh_lua_raise(L, "%s is an entity of another model", what);
  return id;
}

static int merge(lua_State *L) {
  wh_model *model = read_self(L, 2, "merge");
  const wh_topology *topology = wh_model_topology(model);
  wh_edit *edit = new_edit(L, "merge", model, 2);
  int to = read_destination(L, "merge", model, edit), position = wh_ints_find(&edit->entities, to);
  if (to && position < 0) wh_lua_raise(L, "merge: 'to' must be a point, or one of the entities");
  if (to) WH_SWAP(edit->entities.at[0], edit->entities.at[position]);
  if (to && topology->entities.at[to].type == WH_VERTEX) WH_PUSH(edit->points, topology->entities.at[to].at);
  apply(L, model, edit);
  return return_entity(L, model, edit->entities.at[0]);
}

/* An edge goes to its middle, or to a point near it. A face goes to the side that is nearest to a point. */
static int collapse(lua_State *L) {
  wh_model *model = read_self(L, 2, "collapse");
  const wh_topology *topology = wh_model_topology(model);
  wh_edit *edit = new_edit(L, "collapse", model, 2);
  if (edit->entities.count > 1)
    wh_lua_raise(L, "collapse: takes one entity, but the selection has %d", edit->entities.count);
  int id = edit->entities.at[0], to = read_destination(L, "collapse", model, edit);
  const int *held = wh_lua_test(L, 2, "entity");
  if (held && topology->entities.at[*held].type > topology->entities.at[id].type && !to &&
      !edit->points.count)
    return return_entity(L, model, id); /* it has already collapsed, with a neighbour */
  bool is_edge = topology->entities.at[id].type == WH_EDGE;
  if (is_edge && !to && !edit->points.count) WH_PUSH(edit->points, wh_edge_at(topology, id, 0.5, NULL).at);
  if (edit->points.count) {
    wh_vec3 point = edit->points.at[0];
    double distance = wh_distance(point, wh_entity_closest(topology, id, point).at);
    if (distance > wh_box_diagonal(wh_entity_box(topology, id)))
      wh_lua_raise(L, "collapse: 'to' is %.6g away, which is more than the size of what collapses", distance);
    wh_ints *sides = wh_lua_scratch_ints(L);
    wh_topology_adjacent(topology, id, is_edge ? WH_VERTEX : WH_EDGE, sides);
    to = wh_closest_entity(topology, sides, point);
  }
  if (to && to != id) WH_PUSH(edit->entities, to);
  apply(L, model, edit);
  return return_entity(L, model, id);
}

static int remove_entities(lua_State *L) {
  wh_model *model = read_self(L, 1, "remove");
  const wh_topology *topology = wh_model_topology(model);
  wh_edit *edit = new_edit(L, "remove", model, 2);
  for (int i = 0; i < edit->entities.count; i++) { /* a loop or shell stands for its members */
    const wh_entity *entity = &topology->entities.at[edit->entities.at[i]];
    if (entity->type <= WH_REGION) continue;
    edit->entities.at[i] = entity->down.at[0].id;
    for (int m = 1; m < entity->down.count; m++) wh_ints_add(&edit->entities, entity->down.at[m].id);
  }
  apply(L, model, edit);
  return 0;
}

static wh_status run_split(const wh_body *const *bodies, int count, const void *targets, wh_made *made) {
  (void)count;
  return wh_body_split(bodies[0], targets, bodies[1], made);
}

/* Real geometry is cut, by the kernel, and the virtual edits are replayed on it. */
static wh_status split_regions(wh_model *model, const wh_ints *regions, const wh_model *tool) {
  const wh_topology *base = wh_model_state(model)->base;
  wh_pieces targets = {0};
  for (int i = 0; i < regions->count; i++)
    if (regions->at[i] < base->entities.count) wh_entity_pieces(base, regions->at[i], &targets);
  int before = wh_model_topology(model)->all[WH_REGION].count;
  wh_transaction open = wh_model_begin(model);
  wh_status status =
      targets.count ? wh_model_remake(model, tool, false, "split", run_split, &targets) : WH_OK;
  if (!status && wh_model_topology(model)->all[WH_REGION].count == before)
    status =
        wh_fail(WH_INVALID, "split: region %d is not parted by the sheet, which must cut right through it",
                regions->at[0]);
  wh_model_end(model, open, !status, "split");
  WH_FREE(targets);
  return status;
}

static void read_splitting_points(lua_State *L, wh_edit *edit) {
  const wh_model *tool = wh_lua_test_model(L, 3);
  if (edit->entities.count > 1)
    wh_lua_raise(L, "split: takes one edge, but the selection has %d", edit->entities.count);
  if (!tool) {
    WH_PUSH(edit->points, wh_lua_vector(L, 3, "split: the point"));
    return;
  }
  const wh_topology *points = wh_model_topology(tool);
  if (points->all[WH_EDGE].count || !points->all[WH_VERTEX].count)
    wh_lua_raise(L, "split: an edge is split by a point");
  for (int i = 0; i < points->all[WH_VERTEX].count; i++)
    WH_PUSH(edit->points, points->entities.at[points->all[WH_VERTEX].at[i]].at);
}

static int split(lua_State *L) {
  wh_model *model = read_self(L, 2, "split");
  wh_edit *edit = new_edit(L, "split", model, 2);
  wh_entity_type type = wh_model_topology(model)->entities.at[edit->entities.at[0]].type;
  const wh_model *tool = wh_lua_test_model(L, 3);
  const wh_topology *cutter = tool ? wh_model_topology(tool) : NULL;
  if (type == WH_EDGE)
    read_splitting_points(L, edit);
  else if (type == WH_FACE && cutter && cutter->all[WH_EDGE].count && !cutter->all[WH_REGION].count)
    edit->tool = wh_retain(cutter);
  else if (type == WH_REGION && cutter && cutter->all[WH_FACE].count)
    wh_lua_ok(L, split_regions(model, &edit->entities, tool));
  else
    wh_lua_raise(L,
                 "split: an edge is split by a point, a face by a curve, and a region by a sheet; this is a "
                 "%s and a %s",
                 wh_entity_type_name(type), wh_lua_type_name(L, 3));
  if (type != WH_REGION) apply(L, model, edit);
  wh_ints *pieces = wh_lua_scratch_ints(L);
  for (int i = 0; i < edit->entities.count; i++)
    wh_topology_resolve(wh_model_topology(model), edit->entities.at[i], pieces);
  wh_ints_unique(pieces);
  wh_lua_push_selection(L, model, pieces);
  return 1;
}

typedef struct {
  wh_pieces *inserted; /* gets the pieces of the result that come from the second body */
} insertion;

static wh_status run_insert(const wh_body *const *bodies, int count, const void *context, wh_made *made) {
  wh_status status = wh_body_glue(bodies, count, 0, made);
  for (int i = 0; !status && i < made->lineage.count; i++) {
    const wh_descent *descent = &made->lineage.at[i];
    if (descent->source == 1 && !descent->generated)
      WH_PUSH(*((const insertion *)context)->inserted, descent->to);
  }
  return status;
}

static void clear_pieces(void *handle) { WH_FREE(*(wh_pieces *)handle); }

/* Returns the entities that the other model's highest ones have become. */
static int insert_as(lua_State *L, const char *origin) {
  wh_model *model = read_self(L, 1, "insert");
  const wh_model *other = wh_lua_test_model(L, 2);
  if (!other) wh_lua_raise(L, "insert: expected a model, got %s", wh_lua_type_name(L, 2));
  wh_pieces *pieces = wh_lua_new(L, "scratch", sizeof *pieces, clear_pieces);
  wh_ints *ids = wh_lua_scratch_ints(L);
  wh_lua_ok(L, wh_model_remake(model, other, true, origin, run_insert, &(insertion){pieces}));
  const wh_state *state = wh_model_state(model);
  int highest = 0;
  for (int i = 0; i < pieces->count; i++) highest = wh_imax(highest, pieces->at[i].dimension);
  for (int i = 0; i < pieces->count; i++) {
    int id = wh_brep_owner(&state->base->brep, pieces->at[i]);
    if (pieces->at[i].dimension == highest && (int)state->base->entities.at[id].type == highest)
      wh_topology_resolve(state->topology, id, ids);
  }
  wh_ints_unique(ids);
  wh_lua_push_selection(L, model, ids);
  return 1;
}

static int insert(lua_State *L) { return insert_as(L, "insert"); }
static int insert_by_hand(lua_State *L) { return insert_as(L, "hand"); }

/* core.edit(model, operator, entities or nil, point or nil) returns the entities that it made. */
static int core_edit(lua_State *L) {
  wh_model *model = read_self(L, 3, "edit");
  wh_edit *edit = new_edit(L, wh_lua_text(L, 2, "the operator"), model, lua_isnil(L, 3) ? 0 : 3);
  if (!lua_isnil(L, 4)) WH_PUSH(edit->points, wh_lua_vector(L, 4, "the point"));
  int first = model->next_id;
  apply(L, model, edit);
  const wh_topology *topology = wh_model_topology(model);
  int made = 0;
  for (int id = first; id < topology->entities.count; id++) {
    if (!topology->entities.at[id].alive || topology->entities.at[id].type > WH_REGION) continue;
    wh_lua_push_entity(L, model, id);
    made++;
  }
  return made;
}

void wh_bind_editing(lua_State *L) {
  wh_lua_methods(L, "model",
                 (luaL_Reg[]){{"join", join},
                              {"merge", merge},
                              {"collapse", collapse},
                              {"remove", remove_entities},
                              {"split", split},
                              {"insert", insert},
                              {0}});
  wh_lua_functions(L, "core", (luaL_Reg[]){{"edit", core_edit}, {"insert_by_hand", insert_by_hand}, {0}});
}
