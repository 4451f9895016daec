#include "lua/model.h"

#include "base/map.h"

/* An entity's handle holds its id, and its first user value its model's handle. That one's first user value
 * is a weak table of the entities by id, so that an entity has one Lua value and can be a table's key. */

/* Pushes a table of the registry whose keys ("k") or values ("v") are weak. */
static void push_weak_table(lua_State *L, const char *name, const char *mode) {
  if (name && luaL_getsubtable(L, LUA_REGISTRYINDEX, name)) return;
  if (!name) lua_newtable(L);
  lua_createtable(L, 0, 1);
  wh_lua_set_text(L, "__mode", mode);
  lua_setmetatable(L, -2);
}

void wh_lua_push_model(lua_State *L, wh_model *model) {
  luaL_checkstack(L, 8, NULL);
  push_weak_table(L, "whittle.models", "v");
  lua_rawgetp(L, -1, model);
  if (wh_lua_test_model(L, -1) != model) {
    lua_pop(L, 1);
    wh_model **handle = wh_lua_new(L, "model", sizeof(wh_model *), wh_lua_release);
    *handle = wh_retain(model);
    push_weak_table(L, NULL, "v");
    lua_setiuservalue(L, -2, 1);
    lua_pushvalue(L, -1);
    lua_rawsetp(L, -3, model);
  }
  lua_remove(L, -2);
}

int wh_lua_return_model(lua_State *L, wh_status status, wh_model *model) {
  wh_lua_ok(L, status);
  wh_lua_push_model(L, model);
  wh_release(model);
  return 1;
}

wh_model *wh_lua_test_model(lua_State *L, int index) {
  wh_model **handle = wh_lua_test(L, index, "model");
  return handle ? *handle : NULL;
}

wh_model *wh_lua_check_model(lua_State *L, int index) {
  return *(wh_model **)wh_lua_check(L, index, "model");
}

/* Pushes an entity of the model whose handle is at the absolute index `owner`. */
static void push_entity_of(lua_State *L, int owner, int id) {
  if (lua_getiuservalue(L, owner, 1) != LUA_TTABLE) wh_lua_raise(L, "this model is no longer valid");
  if (lua_rawgeti(L, -1, id) == LUA_TNIL) {
    lua_pop(L, 1);
    *(int *)wh_lua_new(L, "entity", sizeof id, NULL) = id;
    lua_pushvalue(L, owner);
    lua_setiuservalue(L, -2, 1);
    lua_pushvalue(L, -1);
    lua_rawseti(L, -3, id);
  }
  lua_remove(L, -2);
}

void wh_lua_push_entity(lua_State *L, wh_model *model, int id) {
  wh_lua_push_model(L, model);
  push_entity_of(L, lua_gettop(L), id);
  lua_remove(L, -2);
}

/* An empty selection has no entity to tell its model, so a weak table does. */
void wh_lua_push_selection(lua_State *L, wh_model *model, const wh_ints *ids) {
  wh_lua_push_model(L, model);
  int owner = lua_gettop(L);
  lua_createtable(L, ids->count, 0);
  for (int i = 0; i < ids->count; i++) {
    push_entity_of(L, owner, ids->at[i]);
    lua_rawseti(L, -2, i + 1);
  }
  wh_lua_set_class(L, "selection");
  push_weak_table(L, "whittle.selections", "k");
  lua_pushvalue(L, -2);
  lua_pushvalue(L, owner);
  lua_rawset(L, -3);
  lua_pop(L, 1);
  lua_remove(L, owner);
}

/* Of an entity or a selection; else NULL. */
static wh_model *model_of(lua_State *L, int index) {
  int top = lua_gettop(L);
  if (wh_lua_test(L, index, "entity")) {
    lua_getiuservalue(L, index, 1);
  } else {
    push_weak_table(L, "whittle.selections", "k");
    lua_pushvalue(L, index);
    lua_rawget(L, -2);
  }
  wh_model *model = wh_lua_test_model(L, -1);
  lua_settop(L, top);
  return model;
}

/* Lists of selections are usual, and anything deeper is a mistake or a cycle. */
enum { MOST_NESTING = 4 };

static void read_ids(lua_State *L, int index, const char *what, int depth, wh_model **model, wh_ints *ids) {
  luaL_checkstack(L, 6, NULL);
  const int *id = wh_lua_test(L, index, "entity");
  bool is_list = !strcmp(wh_lua_type_name(L, index), "table") || wh_lua_is_class(L, index, "selection");
  if (!id && (!is_list || depth > MOST_NESTING))
    wh_lua_raise(L, "%s must be an entity, a selection or a list of those, not %s%s", what,
                 depth ? "a list with " : "", wh_lua_type_name(L, index));
  wh_model *owner = model_of(L, index);
  if (id && !owner) wh_lua_raise(L, "%s: this entity's model is no longer valid", what);
  if (owner && *model && owner != *model)
    wh_lua_raise(L,
                 "%s: the entities are of another model; a Boolean, transform or copy makes a new one, so "
                 "select on that",
                 what);
  if (owner) *model = owner;
  if (id) {
    WH_PUSH(*ids, *id);
    return;
  }
  lua_Integer count = (lua_Integer)lua_rawlen(L, index);
  lua_pushnil(L);
  if (!count && !owner && lua_next(L, index))
    wh_lua_raise(
        L, "%s must be entities, not a table of options: select them first, as in part:faces { ... }", what);
  if (count || owner) lua_pop(L, 1);
  for (lua_Integer i = 1; i <= count; i++) {
    lua_rawgeti(L, index, i);
    read_ids(L, lua_gettop(L), what, depth + 1, model, ids);
    lua_pop(L, 1);
  }
}

static void drop_repeats(wh_ints *ids, int first) {
  wh_map seen = {.width = 1};
  int kept = first;
  for (int i = first; i < ids->count; i++)
    if (wh_map_intern(&seen, &ids->at[i], i) == i) ids->at[kept++] = ids->at[i];
  ids->count = kept;
  wh_map_free(&seen);
}

wh_model *wh_lua_entity_ids(lua_State *L, int index, const char *what, wh_model *expected, wh_ints *ids) {
  int first = ids->count;
  read_ids(L, lua_absindex(L, index), what, 0, &expected, ids);
  drop_repeats(ids, first);
  return expected;
}

wh_model *wh_lua_entities(lua_State *L, int index, const char *what, wh_model *expected, wh_ints *ids) {
  int first = ids->count;
  read_ids(L, lua_absindex(L, index), what, 0, &expected, ids);
  int held = ids->count;
  for (int i = first; i < held; i++)
    if (wh_topology_resolve(wh_model_topology(expected), ids->at[i], ids))
      wh_lua_raise(L, "%s: %s", what, wh_message());
  if (held > first) memmove(ids->at + first, ids->at + held, (size_t)(ids->count - held) * sizeof(int));
  ids->count -= held - first;
  drop_repeats(ids, first);
  return expected;
}

int wh_lua_check_entity(lua_State *L, int index, const char *what, wh_model **model) {
  index = lua_absindex(L, index);
  const int *held = wh_lua_test(L, index, "entity");
  wh_model *owner = held ? model_of(L, index) : NULL;
  int id = held ? *held : 0;
  const wh_topology *topology = owner ? wh_model_topology(owner) : NULL;
  if (!topology || id >= topology->entities.count || !topology->entities.at[id].alive) {
    if (lua_isnoneornil(L, index))
      wh_lua_raise(L, "%s: expected an entity, got nil; was the selection empty?", what);
    wh_ints *ids = wh_lua_scratch_ints(L);
    owner = wh_lua_entities(L, index, what, NULL, ids);
    if (!ids->count) wh_lua_raise(L, "%s: the selection is empty", what);
    if (ids->count > 1 && held)
      wh_lua_raise(L, "%s: entity %d was split into %d pieces; choose one", what, id, ids->count);
    if (ids->count > 1)
      wh_lua_raise(L, "%s: expected one entity, but the selection has %d", what, ids->count);
    id = ids->at[0];
    lua_pop(L, 1);
  }
  if (model) *model = owner;
  return id;
}

bool wh_lua_is_entities(lua_State *L, int index) {
  if (wh_lua_test(L, index, "entity") || wh_lua_is_class(L, index, "selection")) return true;
  if (!lua_istable(L, index)) return false;
  lua_rawgeti(L, index, 1);
  bool starts = wh_lua_test(L, -1, "entity") || wh_lua_is_class(L, -1, "selection");
  lua_pop(L, 1);
  return starts;
}
