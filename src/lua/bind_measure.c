/* Measures, bounds and distances, which a model, an entity and a selection all have. */
#include "lua/model.h"
#include "model/filter.h"
#include "model/make.h"

/* A whole model, where `ids` is NULL, or some of its entities. */
typedef struct {
  const wh_topology *topology;
  wh_ints *ids;
} subject;

static subject read_subject(lua_State *L, int index, const char *what) {
  wh_model *model = wh_lua_test_model(L, index);
  if (model) return (subject){wh_model_topology(model), NULL};
  if (!wh_lua_is_entities(L, index)) wh_lua_check_model(L, index);
  wh_ints *ids = wh_lua_scratch_ints(L);
  model = wh_lua_entities(L, index, what, NULL, ids);
  if (!model) wh_lua_raise(L, "%s: this selection has no model", what);
  return (subject){wh_model_topology(model), ids};
}

/* The entities of `type` that a subject is, or is bounded by. */
static wh_ints *members(lua_State *L, subject of, wh_entity_type type, const char *what) {
  static const int dimensions[] = {0, 1, 2, 3, [WH_LOOP] = 1, [WH_SHELL] = 2};
  wh_ints *found = wh_lua_scratch_ints(L);
  if (!of.ids) wh_ints_append(found, &of.topology->all[type]);
  for (int i = 0; of.ids && i < of.ids->count; i++) {
    int id = of.ids->at[i];
    wh_entity_type own = of.topology->entities.at[id].type;
    if (dimensions[own] < (int)type) wh_lua_raise(L, "%s %d has no %s", wh_entity_type_name(own), id, what);
    if (own == type)
      WH_PUSH(*found, id);
    else
      wh_topology_adjacent(of.topology, id, type, found);
  }
  wh_ints_unique(found);
  return found;
}

static int push_measure(lua_State *L, wh_entity_type type, const char *what) {
  wh_lua_no_more(L, 1, what);
  subject of = read_subject(L, 1, what);
  const wh_ints *ids = members(L, of, type, what);
  double sum = 0;
  for (int i = 0; i < ids->count; i++) sum += wh_entity_measure(of.topology, ids->at[i]);
  lua_pushnumber(L, sum);
  return 1;
}

static int length(lua_State *L) { return push_measure(L, WH_EDGE, "length"); }
static int area(lua_State *L) { return push_measure(L, WH_FACE, "area"); }
static int volume(lua_State *L) { return push_measure(L, WH_REGION, "volume"); }

/* That of the members of the highest dimension. */
static int center(lua_State *L) {
  wh_lua_no_more(L, 1, "center");
  subject of = read_subject(L, 1, "center");
  static const wh_entity_type downwards[] = {WH_REGION, WH_SHELL, WH_FACE, WH_LOOP, WH_EDGE, WH_VERTEX};
  for (int k = 0; k < WH_LENGTH(downwards); k++) {
    const wh_ints *ids = of.ids ? of.ids : &of.topology->all[downwards[k]];
    wh_vec3 moment = {0};
    double total = 0;
    for (int i = 0; i < ids->count; i++) {
      if (of.topology->entities.at[ids->at[i]].type != downwards[k]) continue;
      double weight = downwards[k] == WH_VERTEX ? 1 : wh_entity_measure(of.topology, ids->at[i]);
      moment = wh_step(moment, wh_entity_center(of.topology, ids->at[i]), weight);
      total += weight;
    }
    if (total == 0) continue;
    wh_lua_push_vector(L, wh_scale(moment, 1 / total));
    return 1;
  }
  wh_lua_raise(L, "center: the %s is empty", wh_lua_type_name(L, 1));
}

static wh_box read_box(lua_State *L, const char *what) {
  wh_lua_no_more(L, 1, what);
  subject of = read_subject(L, 1, what);
  wh_box box = of.ids ? wh_box_empty() : of.topology->box;
  for (int i = 0; of.ids && i < of.ids->count; i++)
    box = wh_box_union(box, wh_entity_box(of.topology, of.ids->at[i]));
  return box;
}

static int bounds(lua_State *L) {
  wh_box box = read_box(L, "bounds");
  if (box.low.x > box.high.x) wh_lua_raise(L, "bounds: the %s is empty", wh_lua_type_name(L, 1));
  wh_lua_push_vector(L, box.low);
  wh_lua_push_vector(L, box.high);
  return 2;
}

static int diagonal(lua_State *L) {
  lua_pushnumber(L, wh_box_diagonal(read_box(L, "diagonal")));
  return 1;
}

static subject read_not_empty(lua_State *L, int index, const char *what) {
  subject of = read_subject(L, index, what);
  if (of.ids ? !of.ids->count : of.topology->box.low.x > of.topology->box.high.x)
    wh_lua_raise(L, "%s: the %s is empty", what, wh_lua_type_name(L, index));
  return of;
}

static void clear_made(void *handle) { wh_made_free(handle); }

static const wh_body *body_of(lua_State *L, subject of) {
  wh_made *made = wh_lua_new(L, "scratch", sizeof *made, clear_made);
  wh_lua_ok(L, wh_topology_body(of.topology, of.ids, made));
  return made->body;
}

static double distance_to_point(lua_State *L, subject of, wh_vec3 point) {
  if (!of.ids) return wh_topology_boundary_distance(of.topology, point);
  int id = wh_closest_entity(of.topology, of.ids, point);
  if (!id) wh_lua_raise(L, "distance: the point is too far away to be measured");
  return wh_distance(point, wh_entity_closest(of.topology, id, point).at);
}

/* m:distance(p), m:distance(other), and m:distance(a, b) between two of its entities. */
static int distance(lua_State *L) {
  int first = lua_gettop(L) == 3 && wh_lua_test_model(L, 1) ? 2 : 1;
  wh_lua_no_more(L, first + 1, "distance");
  lua_settop(L, first + 1);
  subject of = read_not_empty(L, first, "distance");
  if (!wh_lua_test_model(L, first + 1) && !wh_lua_is_entities(L, first + 1)) {
    lua_pushnumber(L, distance_to_point(L, of, wh_lua_vector(L, first + 1, "distance: the point")));
    return 1;
  }
  subject other = read_not_empty(L, first + 1, "distance");
  wh_vec3 closest[2];
  const wh_body *body = body_of(L, of);
  wh_lua_ok(L, wh_body_closest(body, body_of(L, other), closest));
  lua_pushnumber(L, wh_distance(closest[0], closest[1]));
  return 1;
}

static int intersect(lua_State *L) {
  wh_lua_no_more(L, 2, "intersect");
  lua_settop(L, 2);
  const wh_body *a = body_of(L, read_not_empty(L, 1, "intersect")),
                *b = body_of(L, read_not_empty(L, 2, "intersect"));
  wh_made *made = wh_lua_new(L, "scratch", sizeof *made, clear_made);
  wh_lua_ok(L, wh_body_section(a, b, made));
  wh_model *model = NULL;
  wh_status status = wh_model_from_body(made->body, NULL, &model);
  return wh_lua_return_model(L, status, model);
}

static int classify(lua_State *L) {
  const wh_state *state = wh_model_state(wh_lua_check_model(L, 1));
  wh_vec3 point = wh_lua_vector(L, 2, "classify: the point");
  wh_lua_no_more(L, 2, "classify");
  static const char *const sides[] = {
      [WH_OUTSIDE] = "outside", [WH_ON_BOUNDARY] = "boundary", [WH_INSIDE] = "inside"};
  lua_pushstring(L, sides[wh_topology_classify(state->topology, point, wh_state_tolerance(state))]);
  return 1;
}

void wh_bind_measure(lua_State *L) {
  static const luaL_Reg measures[] = {
      {"length", length},     {"area", area},           {"volume", volume},
      {"center", center},     {"bounds", bounds},       {"diagonal", diagonal},
      {"distance", distance}, {"intersect", intersect}, {0}};
  wh_lua_methods(L, "model", measures);
  wh_lua_methods(L, "entity", measures);
  wh_lua_methods(L, "selection", measures);
  wh_lua_methods(L, "model", (luaL_Reg[]){{"classify", classify}, {0}});
}
