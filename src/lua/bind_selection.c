/* Selecting: the neighbours of a model, entity or selection, through a filter; and the algebra of selections.
 */
#include "lua/model.h"
#include "lua/options.h"
#include "model/filter.h"

static const char *const PLURALS[] = {"vertices", "edges", "faces", "regions", "loops", "shells"};

static bool to_pair(lua_State *L, int index, wh_range *range) {
  wh_vec3 pair;
  if (!lua_istable(L, index) || lua_rawlen(L, index) != 2) return false;
  for (int i = 0; i < 2; i++) { /* an end may be math.huge */
    bool is_number = lua_rawgeti(L, index, i + 1) == LUA_TNUMBER;
    pair.at[i] = is_number ? lua_tonumber(L, -1) : NAN;
    lua_pop(L, 1);
  }
  *range = (wh_range){true, pair.x, pair.y};
  return pair.x <= pair.y;
}

static wh_range read_range(lua_State *L, int index, const char *call, const char *key) {
  wh_range range = {0};
  if (index && lua_type(L, index) == LUA_TNUMBER)
    range = (wh_range){true, wh_lua_number(L, index, key), lua_tonumber(L, index)};
  else if (index && !to_pair(L, index, &range))
    wh_lua_raise(L, "%s: '%s' must be a number, or { low, high } in that order", call, key);
  return range;
}

static wh_range read_plane(lua_State *L, int index, const char *call, int axis, wh_box box) {
  const char *key = (const char *const[]){"x", "y", "z"}[axis];
  if (!index || lua_type(L, index) != LUA_TSTRING) return read_range(L, index, call, key);
  int side = wh_lua_choice(L, index, lua_pushfstring(L, "%s: '%s'", call, key),
                           (const char *const[]){"min", "max", NULL});
  double at = side ? box.high.at[axis] : box.low.at[axis];
  return (wh_range){true, at, at};
}

static void read_inside(lua_State *L, int index, const char *call, wh_filter *filter) {
  wh_vec3 corners[2];
  for (int i = 0; i < 2; i++) {
    lua_rawgeti(L, index, i + 1);
    if (lua_rawlen(L, index) != 2 || !wh_lua_to_vector(L, -1, &corners[i]))
      wh_lua_raise(L, "%s: 'inside' must be two corners of a box", call);
  }
  for (int k = 0; k < 3; k++) {
    wh_range box = {true, wh_min(corners[0].at[k], corners[1].at[k]),
                    wh_max(corners[0].at[k], corners[1].at[k])},
             *plane = &filter->plane[k];
    *plane =
        plane->given ? (wh_range){true, wh_max(plane->low, box.low), wh_min(plane->high, box.high)} : box;
  }
}

static const char *read_kind(lua_State *L, int index, wh_entity_type type) {
  static const char *const curves[] = {"line", "circle", "ellipse", "spline", "faceted", "composite", NULL};
  static const char *const surfaces[] = {"plane",  "cylinder", "cone",      "sphere", "torus",
                                         "spline", "faceted",  "composite", NULL};
  const char *const *kinds = type == WH_EDGE ? curves : surfaces;
  return kinds[wh_lua_choice(L, index, lua_pushfstring(L, "%s: 'kind'", PLURALS[type]), kinds)];
}

typedef struct {
  wh_filter filter;
  bool has_near;
  wh_vec3 near;
  int where; /* a stack index, or 0 */
} request;

static void refuse_unless(lua_State *L, bool applies, bool given, wh_entity_type type, const char *key) {
  if (given && !applies) wh_lua_raise(L, "%s: '%s' does not apply to %s", PLURALS[type], key, PLURALS[type]);
}

static request read_request(lua_State *L, int index, const wh_model *model, wh_entity_type type) {
  request asked = {0};
  const char *call = PLURALS[type];
  int planes[3] = {0}, inside = 0, kind = 0, radius = 0, length = 0, area = 0;
  wh_lua_options(L, index, call,
                 (wh_option[]){{"x", WH_OPT_ANY, &planes[0]},
                               {"y", WH_OPT_ANY, &planes[1]},
                               {"z", WH_OPT_ANY, &planes[2]},
                               {"near", WH_OPT_VECTOR, &asked.near, .given = &asked.has_near},
                               {"inside", WH_OPT_TABLE, &inside},
                               {"kind", WH_OPT_ANY, &kind},
                               {"radius", WH_OPT_ANY, &radius},
                               {"length", WH_OPT_ANY, &length},
                               {"area", WH_OPT_ANY, &area},
                               {"normal", WH_OPT_VECTOR, &asked.filter.normal, .flags = WH_NOT_ZERO},
                               {"name", WH_OPT_TEXT, &asked.filter.name},
                               {"where", WH_OPT_FUNCTION, &asked.where},
                               {0}});
  luaL_checkstack(L, 16, NULL);
  bool has_form = type == WH_EDGE || type == WH_FACE;
  refuse_unless(L, has_form, kind, type, "kind");
  refuse_unless(L, has_form, radius, type, "radius");
  refuse_unless(L, has_form, wh_norm2(asked.filter.normal) > 0, type, "normal");
  refuse_unless(L, type == WH_EDGE || type == WH_LOOP, length, type, "length");
  refuse_unless(L, type == WH_FACE || type == WH_SHELL, area, type, "area");
  for (int k = 0; k < 3; k++)
    asked.filter.plane[k] = read_plane(L, planes[k], call, k, wh_model_topology(model)->box);
  if (inside) read_inside(L, inside, call, &asked.filter);
  if (kind) asked.filter.kind = read_kind(L, kind, type);
  asked.filter.radius = read_range(L, radius, call, "radius");
  asked.filter.length = read_range(L, length, call, "length");
  asked.filter.area = read_range(L, area, call, "area");
  return asked;
}

static void keep_where(lua_State *L, int test, wh_model *model, wh_ints *ids) {
  const wh_topology **before = wh_lua_scratch_reference(L);
  *before = wh_retain(wh_model_topology(model));
  int kept = 0;
  for (int i = 0; i < ids->count; i++) {
    lua_pushvalue(L, test);
    wh_lua_push_entity(L, model, ids->at[i]);
    lua_call(L, 1, 1);
    if (lua_toboolean(L, -1)) ids->at[kept++] = ids->at[i];
    lua_pop(L, 1);
    if (wh_model_topology(model) != *before)
      wh_lua_raise(L, "a 'where' function must not edit the model that it selects from");
  }
  ids->count = kept;
}

/* A selection's own members of the type asked for stand for themselves, so that it can be filtered further.
 * A lone entity of that type gives its peers. */
static wh_model *read_candidates(lua_State *L, wh_entity_type type, wh_ints *found) {
  wh_model *model = wh_lua_test_model(L, 1);
  if (model) {
    wh_ints_append(found, &wh_model_topology(model)->all[type]);
    return model;
  }
  if (!wh_lua_is_entities(L, 1)) wh_lua_check_model(L, 1);
  wh_ints *from = wh_lua_scratch_ints(L);
  model = wh_lua_entities(L, 1, PLURALS[type], NULL, from);
  bool lone = wh_lua_test(L, 1, "entity") && from->count == 1;
  for (int i = 0; i < from->count; i++) {
    if (!lone && wh_model_topology(model)->entities.at[from->at[i]].type == type)
      WH_PUSH(*found, from->at[i]);
    else
      wh_topology_adjacent(wh_model_topology(model), from->at[i], type, found);
  }
  wh_ints_unique(found);
  return model;
}

static int select_type(lua_State *L, wh_entity_type type) {
  wh_lua_no_more(L, 2, PLURALS[type]);
  lua_settop(L, 2);
  wh_ints *ids = wh_lua_scratch_ints(L);
  wh_model *model = read_candidates(L, type, ids);
  if (!model) wh_lua_raise(L, "%s: this selection has no model", PLURALS[type]);
  request asked = read_request(L, 2, model, type);
  wh_filter_entities(wh_model_state(model), &asked.filter, ids);
  if (asked.where) keep_where(L, asked.where, model, ids);
  if (asked.has_near && ids->count) {
    ids->at[0] = wh_closest_entity(wh_model_topology(model), ids, asked.near);
    ids->count = ids->at[0] != 0;
  }
  wh_lua_push_selection(L, model, ids);
  return 1;
}

static int select_vertices(lua_State *L) { return select_type(L, WH_VERTEX); }
static int select_edges(lua_State *L) { return select_type(L, WH_EDGE); }
static int select_loops(lua_State *L) { return select_type(L, WH_LOOP); }
static int select_faces(lua_State *L) { return select_type(L, WH_FACE); }
static int select_shells(lua_State *L) { return select_type(L, WH_SHELL); }
static int select_regions(lua_State *L) { return select_type(L, WH_REGION); }

static int combine(lua_State *L, wh_boolean operation) {
  const char *what =
      (const char *const[]){"each side of '+'", "each side of '-'", "each side of '*'"}[operation];
  wh_ints *left = wh_lua_scratch_ints(L), *right = wh_lua_scratch_ints(L);
  wh_model *model = wh_lua_entities(L, 2, what, wh_lua_entities(L, 1, what, NULL, left), right);
  if (!model) wh_lua_raise(L, "%s must be entities of a model", what);
  if (operation == WH_UNION) wh_ints_append(left, right);
  wh_ints_unique(left);
  wh_ints_unique(right);
  int kept = 0;
  for (int i = 0; i < left->count; i++)
    if (operation == WH_UNION || wh_ints_holds(right, left->at[i]) == (operation == WH_INTERSECTION))
      left->at[kept++] = left->at[i];
  left->count = kept;
  wh_lua_push_selection(L, model, left);
  return 1;
}

static int unite(lua_State *L) { return combine(L, WH_UNION); }
static int subtract(lua_State *L) { return combine(L, WH_DIFFERENCE); }
static int intersect(lua_State *L) { return combine(L, WH_INTERSECTION); }

static int give_name(lua_State *L) {
  const char *name = wh_lua_text(L, 2, "name: the name");
  wh_lua_no_more(L, 2, "name");
  if (!*name) wh_lua_raise(L, "name: the name is empty");
  wh_ints *ids = wh_lua_scratch_ints(L);
  wh_model *model = wh_lua_entities(L, 1, "name", NULL, ids);
  if (!ids->count) wh_lua_raise(L, "name: the selection for '%s' is empty", name);
  wh_model_add_name(model, name, ids);
  lua_settop(L, 1);
  return 1;
}

static int core_model_of(lua_State *L) {
  wh_model *model = wh_lua_test_model(L, 1);
  if (!model) model = wh_lua_entity_ids(L, 1, "the argument", NULL, wh_lua_scratch_ints(L));
  if (model) wh_lua_push_model(L, model);
  return model != NULL;
}

static int read_id(lua_State *L, int index, const wh_model *model) {
  lua_Integer id = luaL_checkinteger(L, index);
  if (id <= 0 || id >= model->next_id) wh_lua_raise(L, "the model has no entity %lld", (long long)id);
  return (int)id;
}

static int entity_by_id(lua_State *L) {
  wh_model *model = wh_lua_check_model(L, 1);
  wh_lua_push_entity(L, model, read_id(L, 2, model));
  return 1;
}

static int core_selection(lua_State *L) {
  wh_model *model = wh_lua_check_model(L, 1);
  luaL_checktype(L, 2, LUA_TTABLE);
  wh_ints *ids = wh_lua_scratch_ints(L);
  for (lua_Integer i = 1; lua_rawgeti(L, 2, i) != LUA_TNIL; i++, lua_pop(L, 1)) {
    if (lua_isinteger(L, -1))
      WH_PUSH(*ids, read_id(L, -1, model));
    else
      wh_lua_entity_ids(L, -1, "a selection's member", model, ids);
  }
  wh_ints_unique(ids);
  wh_lua_push_selection(L, model, ids);
  return 1;
}

void wh_bind_selection(lua_State *L) {
  static const luaL_Reg selectors[] = {{"vertices", select_vertices},
                                       {"edges", select_edges},
                                       {"loops", select_loops},
                                       {"faces", select_faces},
                                       {"shells", select_shells},
                                       {"regions", select_regions},
                                       {0}};
  static const luaL_Reg algebra[] = {
      {"__add", unite}, {"__sub", subtract}, {"__mul", intersect}, {"name", give_name}, {0}};
  wh_lua_methods(L, "model", selectors);
  wh_lua_methods(L, "entity", selectors);
  wh_lua_methods(L, "selection", selectors);
  wh_lua_methods(L, "entity", algebra);
  wh_lua_methods(L, "selection", algebra);
  wh_lua_methods(L, "model", (luaL_Reg[]){{"entity", entity_by_id}, {0}});
  wh_lua_functions(
      L, "core",
      (luaL_Reg[]){
          {"model_of", core_model_of}, {"entity", entity_by_id}, {"selection", core_selection}, {0}});
}
