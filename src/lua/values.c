/* Plain values to and from Lua: numbers, text, points and lists of notes. */
#include "lua/bind.h"

double wh_lua_number(lua_State *L, int index, const char *what) {
  if (lua_type(L, index) != LUA_TNUMBER)
    wh_lua_raise(L, "%s must be a number, not %s", what, wh_lua_type_name(L, index));
  double number = lua_tonumber(L, index);
  if (!isfinite(number)) wh_lua_raise(L, "%s must be finite, not %g", what, number);
  return number;
}

const char *wh_lua_text(lua_State *L, int index, const char *what) {
  if (lua_type(L, index) != LUA_TSTRING)
    wh_lua_raise(L, "%s must be a string, not %s", what, wh_lua_type_name(L, index));
  size_t length;
  const char *text = lua_tolstring(L, index, &length);
  if (strlen(text) != length) wh_lua_raise(L, "%s must not hold a zero byte", what);
  return text;
}

bool wh_lua_to_vector(lua_State *L, int index, wh_vec3 *vector) {
  if (!lua_istable(L, index) || !lua_checkstack(L, 3)) return false;
  index = lua_absindex(L, index);
  wh_vec3 found = {0};
  unsigned seen = 0;
  for (lua_pushnil(L); lua_next(L, index); lua_pop(L, 1)) {
    lua_Integer key = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
    if (key < 1 || key > 3 || lua_type(L, -1) != LUA_TNUMBER || !isfinite(lua_tonumber(L, -1))) {
      lua_pop(L, 2);
      return false;
    }
    found.at[key - 1] = lua_tonumber(L, -1);
    seen |= 1U << (unsigned)(key - 1);
  }
  if ((seen & 3U) != 3) return false;
  *vector = found;
  return true;
}

wh_vec3 wh_lua_vector(lua_State *L, int index, const char *what) {
  wh_vec3 vector;
  if (wh_lua_to_vector(L, index, &vector)) return vector;
  if (lua_istable(L, index))
    wh_lua_raise(L, "%s must be {x, y, z} or {x, y}, of finite numbers and no names", what);
  wh_lua_raise(L, "%s must be {x, y, z}, not %s", what, wh_lua_type_name(L, index));
}

int wh_lua_choice(lua_State *L, int index, const char *what, const char *const *choices) {
  const char *word = wh_lua_text(L, index, what);
  int count = 0;
  for (; choices[count]; count++)
    if (strcmp(choices[count], word) == 0) return count;
  wh_buffer *list = wh_lua_scratch_buffer(L);
  for (int i = 0; i < count; i++)
    wh_buffer_printf(list, "%s\"%s\"", !i ? "" : i + 1 < count ? ", " : " or ", choices[i]);
  wh_buffer_printf(list, ", not \"%.60s\"", word);
  const char *nearest = wh_nearest_name(word, choices, count);
  if (nearest) wh_buffer_printf(list, "; did you mean \"%s\"?", nearest);
  wh_lua_raise(L, "%s must be %s", what, list->at);
}

void wh_lua_no_more(lua_State *L, int count, const char *what) {
  for (int i = count + 1; i <= lua_gettop(L); i++)
    if (!lua_isnil(L, i))
      wh_lua_raise(L, "%s: too many arguments (an extra %s)", what, wh_lua_type_name(L, i));
}

void wh_lua_push_vector(lua_State *L, wh_vec3 vector) {
  lua_createtable(L, 3, 0);
  for (int k = 0; k < 3; k++) {
    lua_pushnumber(L, vector.at[k] + 0.0);
    lua_rawseti(L, -2, k + 1);
  }
  wh_lua_set_class(L, "point");
}

void wh_lua_push_notes(lua_State *L, const wh_notes *notes) {
  lua_createtable(L, notes->count, 0);
  for (int i = 0; i < notes->count; i++) {
    lua_pushstring(L, notes->at[i]);
    lua_rawseti(L, -2, i + 1);
  }
  wh_lua_set_class(L, "notes");
}

int wh_lua_push_verdict(lua_State *L, const wh_notes *problems) {
  lua_pushboolean(L, !problems->count);
  if (!problems->count) return 1;
  wh_lua_push_notes(L, problems);
  return 2;
}

void wh_lua_set_number(lua_State *L, const char *key, double value) {
  lua_pushnumber(L, value);
  lua_setfield(L, -2, key);
}

void wh_lua_set_integer(lua_State *L, const char *key, long value) {
  lua_pushinteger(L, value);
  lua_setfield(L, -2, key);
}

void wh_lua_set_boolean(lua_State *L, const char *key, bool value) {
  lua_pushboolean(L, value);
  lua_setfield(L, -2, key);
}

void wh_lua_set_text(lua_State *L, const char *key, const char *value) {
  lua_pushstring(L, value);
  lua_setfield(L, -2, key);
}

void wh_lua_set_vector(lua_State *L, const char *key, wh_vec3 value) {
  wh_lua_push_vector(L, value);
  lua_setfield(L, -2, key);
}
