/* Classes, their safe handles, and the tables that hold functions. */
#include "lua/module.h"

#include <stdint.h>

/* Ends every handle. What a handle is rests on this, not on its metatable, which a script can change. */
typedef struct {
  uint64_t mark;
  const char *class_name;
  void (*clear)(void *handle);
} seal;

static const uint64_t LIVE = 0x57686974746C6521U;

static seal *seal_of(lua_State *L, int index) {
  if (lua_type(L, index) != LUA_TUSERDATA) return NULL;
  size_t size = lua_rawlen(L, index);
  if (size < sizeof(seal) || size % sizeof(uint64_t)) return NULL;
  seal *end = (seal *)((char *)lua_touserdata(L, index) + size) - 1;
  return end->mark == LIVE ? end : NULL;
}

static int collect(lua_State *L) {
  seal *end = seal_of(L, 1);
  if (!end) return 0;
  end->mark = 0;
  if (end->clear) end->clear(lua_touserdata(L, 1));
  return 0;
}

/* Pushes the value under `key` in the part of a metatable that an upvalue holds; false if it is nil. */
static bool look_up(lua_State *L, const char *part, int key) {
  lua_getfield(L, lua_upvalueindex(1), part);
  lua_pushvalue(L, key);
  return lua_gettable(L, -2) != LUA_TNIL;
}

static _Noreturn void no_such_member(lua_State *L, const char *key) {
  enum { MOST = 256 };
  const char *names[MOST];
  int count = 0;
  for (int part = 0; part < 2; part++) {
    lua_getfield(L, lua_upvalueindex(1), part ? "fields" : "methods");
    for (lua_pushnil(L); lua_istable(L, -2) && lua_next(L, -2); lua_pop(L, 1))
      if (count < MOST && lua_type(L, -2) == LUA_TSTRING) names[count++] = lua_tostring(L, -2);
  }
  const char *nearest = wh_nearest_name(key, names, count), *type = wh_lua_type_name(L, 1);
  if (nearest) wh_lua_raise(L, "this %s has no '%s'; did you mean '%s'?", type, key, nearest);
  wh_lua_raise(L, "this %s has no '%s'", type, key);
}

static int index_object(lua_State *L) {
  lua_settop(L, 2);
  if (lua_type(L, 2) != LUA_TSTRING) {
    if (lua_getfield(L, lua_upvalueindex(1), "other keys") == LUA_TNIL) return 1;
    lua_insert(L, 1);
    lua_call(L, 2, 1);
    return 1;
  }
  if (look_up(L, "methods", 2)) return 1;
  if (look_up(L, "fields", 2)) {
    lua_pushvalue(L, 1);
    lua_call(L, 1, 1);
    return 1;
  }
  if (lua_istable(L, 1)) return 1; /* a table's own fields may be nil */
  no_such_member(L, lua_tostring(L, 2));
}

static int assign_to_object(lua_State *L) {
  if (!lua_istable(L, 1)) wh_lua_raise(L, "the fields of this %s cannot be set", wh_lua_type_name(L, 1));
  lua_settop(L, 3);
  lua_rawset(L, 1);
  return 0;
}

void wh_lua_push_class(lua_State *L, const char *class_name, const char *part) {
  luaL_checkstack(L, 6, NULL);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, "whittle.classes");
  if (!luaL_getsubtable(L, -1, class_name)) {
    wh_lua_set_text(L, "__name", class_name);
    wh_lua_set_text(L, "__metatable", class_name);
    lua_newtable(L);
    lua_setfield(L, -2, "methods");
    lua_newtable(L);
    lua_setfield(L, -2, "fields");
    lua_pushvalue(L, -1);
    luaL_setfuncs(L, (luaL_Reg[]){{"__index", index_object}, {"__newindex", assign_to_object}, {0}}, 1);
  }
  lua_remove(L, -2);
  if (!part) return;
  lua_getfield(L, -1, part);
  lua_remove(L, -2);
}

void wh_lua_push_table(lua_State *L, const char *table) {
  bool core = strcmp(table, "core") == 0;
  luaL_getsubtable(L, LUA_REGISTRYINDEX, core ? "whittle.core" : "whittle.public");
  if (core || !*table) return;
  luaL_getsubtable(L, -1, table);
  lua_remove(L, -2);
}

/* Sets a function in the table on top of the stack, and pops that. */
static void add_function(lua_State *L, const char *name, lua_CFunction function) {
  wh_lua_push_function(L, function);
  lua_setfield(L, -2, name);
  lua_pop(L, 1);
}

void wh_lua_functions(lua_State *L, const char *table, const luaL_Reg *functions) {
  for (; functions->name; functions++) {
    wh_lua_push_table(L, table);
    add_function(L, functions->name, functions->func);
  }
}

void wh_lua_methods(lua_State *L, const char *class_name, const luaL_Reg *methods) {
  for (; methods->name; methods++) {
    wh_lua_push_class(L, class_name, strncmp(methods->name, "__", 2) == 0 ? NULL : "methods");
    add_function(L, strcmp(methods->name, "__index") == 0 ? "other keys" : methods->name, methods->func);
  }
}

void wh_lua_fields(lua_State *L, const char *class_name, const luaL_Reg *fields) {
  for (; fields->name; fields++) {
    wh_lua_push_class(L, class_name, "fields");
    add_function(L, fields->name, fields->func);
  }
}

/* Lua cannot see the memory behind a handle, and would let thousands of meshes wait for the collector. So
 * each handle that owns something counts as this many kilobytes. */
enum { HANDLE_WEIGHT = 16 };

void *wh_lua_new(lua_State *L, const char *class_name, size_t size, void (*clear)(void *handle)) {
  if (clear && lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCSTEP, HANDLE_WEIGHT);
  size_t padded = (size + sizeof(uint64_t) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
  luaL_checkstack(L, 2, NULL);
  char *handle = lua_newuserdatauv(L, padded + sizeof(seal), 2);
  memset(handle, 0, padded);
  memcpy(handle + padded, &(seal){LIVE, class_name, clear}, sizeof(seal));
  wh_lua_push_class(L, class_name, NULL);
  if (clear) {
    lua_pushcfunction(L, collect);
    lua_setfield(L, -2, "__gc");
  }
  lua_setmetatable(L, -2);
  return handle;
}

void *wh_lua_test(lua_State *L, int index, const char *class_name) {
  const seal *end = seal_of(L, index);
  return end && strcmp(end->class_name, class_name) == 0 ? lua_touserdata(L, index) : NULL;
}

void *wh_lua_check(lua_State *L, int index, const char *class_name) {
  void *handle = wh_lua_test(L, index, class_name);
  if (handle) return handle;
  const char *type = wh_lua_type_name(L, index);
  if (strcmp(type, class_name) == 0) wh_lua_raise(L, "this %s is no longer valid", type);
  lua_Debug call = {0};
  if (lua_getstack(L, 0, &call)) lua_getinfo(L, "n", &call);
  bool dotted = index == 1 && call.name && strcmp(call.namewhat, "field") == 0;
  wh_lua_raise(L, "%s%sexpected %s, got %s%s", call.name ? call.name : "", call.name ? ": " : "", class_name,
               type, dotted ? " (a method is called with a colon)" : "");
}

void wh_lua_release(void *handle) { wh_release(*(void **)handle); }

void wh_lua_set_class(lua_State *L, const char *class_name) {
  wh_lua_push_class(L, class_name, NULL);
  lua_setmetatable(L, -2);
}

bool wh_lua_is_class(lua_State *L, int index, const char *class_name) {
  if (lua_istable(L, index)) return strcmp(wh_lua_type_name(L, index), class_name) == 0;
  return wh_lua_test(L, index, class_name);
}

const char *wh_lua_type_name(lua_State *L, int index) {
  if (lua_isnone(L, index)) return "nothing";
  const char *name = luaL_typename(L, index);
  int type = luaL_getmetafield(L, index, "__name");
  if (type == LUA_TSTRING) name = lua_tostring(L, -1); /* the metatable keeps it alive */
  if (type != LUA_TNIL) lua_pop(L, 1);
  return name;
}

static void clear_ints(void *handle) { WH_FREE(*(wh_ints *)handle); }
static void clear_points(void *handle) { WH_FREE(*(wh_vec3s *)handle); }
static void clear_buffer(void *handle) { wh_buffer_free(handle); }
static void clear_notes(void *handle) { wh_notes_free(handle); }

wh_ints *wh_lua_scratch_ints(lua_State *L) { return wh_lua_new(L, "scratch", sizeof(wh_ints), clear_ints); }
wh_vec3s *wh_lua_scratch_points(lua_State *L) {
  return wh_lua_new(L, "scratch", sizeof(wh_vec3s), clear_points);
}
wh_buffer *wh_lua_scratch_buffer(lua_State *L) {
  return wh_lua_new(L, "scratch", sizeof(wh_buffer), clear_buffer);
}
wh_notes *wh_lua_scratch_notes(lua_State *L) {
  return wh_lua_new(L, "scratch", sizeof(wh_notes), clear_notes);
}
void *wh_lua_scratch_reference(lua_State *L) {
  return wh_lua_new(L, "scratch", sizeof(void *), wh_lua_release);
}
