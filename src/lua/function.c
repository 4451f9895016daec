/* A script's function(x, y, z) as the value of an attribute. */
#include "lua/attribute.h"

typedef struct {
  wh_function function;
  lua_State *keeper; /* an idle Lua thread, whose stack is free whenever the last reference goes */
  int reference;
  bool vector, with_normal;
} script_function;

typedef struct {
  const script_function *self;
  wh_vec3 at, normal, *value;
} evaluation;

static int call_script(lua_State *L) {
  const evaluation *call = lua_touserdata(L, 1);
  lua_rawgeti(L, LUA_REGISTRYINDEX, call->self->reference);
  for (int k = 0; k < 3; k++) lua_pushnumber(L, call->at.at[k]);
  if (call->self->with_normal) wh_lua_push_vector(L, call->normal);
  lua_call(L, 3 + call->self->with_normal, 1);
  const char *type = wh_lua_type_name(L, -1);
  if (call->self->vector) {
    if (wh_lua_to_vector(L, -1, call->value)) return 0;
    return luaL_error(L, "the function must return {x, y, z} of finite numbers, but returned %s",
                      lua_istable(L, -1) ? "another table" : type);
  }
  if (lua_type(L, -1) != LUA_TNUMBER)
    return luaL_error(L, "the function must return a number, but returned %s", type);
  *call->value = wh_v3(lua_tonumber(L, -1), 0, 0);
  return isfinite(call->value->x) ? 0 : luaL_error(L, "the function returned %f", call->value->x);
}

static wh_status evaluate(const wh_function *function, wh_vec3 at, wh_vec3 normal, wh_vec3 *value) {
  lua_State *L = wh_lua_running();
  if (!L) return wh_fail(WH_FAILED, "a script's function can only be called on the main thread");
  if (!lua_checkstack(L, 2)) return wh_fail(WH_NO_MEMORY, "out of memory");
  evaluation call = {(const script_function *)function, at, normal, value};
  lua_pushcfunction(L, call_script);
  lua_pushlightuserdata(L, &call);
  return wh_lua_call(L, 1, 0);
}

static void clear_function(void *object) {
  const script_function *self = object;
  luaL_unref(self->keeper, LUA_REGISTRYINDEX, self->reference);
}

static lua_State *keeper_of(lua_State *L) {
  if (lua_getfield(L, LUA_REGISTRYINDEX, "whittle.keeper") != LUA_TTHREAD) {
    lua_pop(L, 1);
    lua_newthread(L);
    lua_pushvalue(L, -1);
    lua_setfield(L, LUA_REGISTRYINDEX, "whittle.keeper");
  }
  lua_State *keeper = lua_tothread(L, -1);
  lua_pop(L, 1);
  return keeper;
}

void wh_lua_set_function(lua_State *L, int index, wh_attribute *attribute, wh_key key, bool vector,
                         bool with_normal) {
  lua_State *keeper = keeper_of(L);
  lua_pushvalue(L, index);
  int reference = luaL_ref(L, LUA_REGISTRYINDEX);
  script_function *made = wh_shared_new(sizeof *made, clear_function);
  *made = (script_function){{made->function.shared, evaluate}, keeper, reference, vector, with_normal};
  wh_attribute_set_object(attribute, key, WH_VALUE_FUNCTION, made);
  wh_release(made);
}

bool wh_lua_push_script_function(lua_State *L, const wh_function *function) {
  if (function->evaluate != evaluate) return false;
  lua_rawgeti(L, LUA_REGISTRYINDEX, ((const script_function *)function)->reference);
  return true;
}
