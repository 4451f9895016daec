/* The options parser for built-in Lua: core.options(call, given, { name = { type, flags... }, ... }). */
#include "lua/options.h"

enum { CALL = 1, GIVEN, RULES, MOST_OPTIONS = 48, MOST_CHOICES = 64 };

typedef struct {
  union {
    double number;
    int integer;
    bool boolean;
    const char *text;
    wh_vec3 vector;
  } value;
  bool given;
  const char *class_name;
  const char *choices[MOST_CHOICES + 1];
} slot;

/* The rule is on top of the stack, and keeps its strings alive. */
static const char *rule_word(lua_State *L, int position) {
  const char *word = lua_rawgeti(L, -1, position) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
  lua_pop(L, 1);
  return word;
}

static int rule_flag(lua_State *L, const char *name, int flag) {
  lua_getfield(L, -1, name);
  bool set = lua_toboolean(L, -1);
  lua_pop(L, 1);
  return set ? flag : 0;
}

static double rule_bound(lua_State *L, const char *name, double none) {
  double bound = lua_getfield(L, -1, name) == LUA_TNUMBER ? lua_tonumber(L, -1) : none;
  lua_pop(L, 1);
  return bound;
}

static wh_option read_rule(lua_State *L, const char *name, slot *target) {
  static const char *const TYPES[] = {"number", "integer", "angle", "boolean",  "text",
                                      "choice", "vector",  "table", "function", "any"};
  wh_option option = {name, WH_OPT_ANY, &target->value, .choices = target->choices, .given = &target->given};
  lua_getfield(L, RULES, name);
  luaL_checktype(L, -1, LUA_TTABLE);
  *target = (slot){.class_name = rule_word(L, 1)};
  for (int i = 0; target->class_name && i < WH_LENGTH(TYPES); i++) {
    if (strcmp(TYPES[i], target->class_name) != 0) continue;
    option.type = (wh_option_type)i;
    target->class_name = NULL;
  }
  for (int i = 0; i < MOST_CHOICES && (!i || target->choices[i - 1]); i++)
    target->choices[i] = rule_word(L, i + 2);
  option.flags = rule_flag(L, "required", WH_REQUIRED) | rule_flag(L, "positive", WH_POSITIVE) |
                 rule_flag(L, "not_negative", WH_NOT_NEGATIVE) | rule_flag(L, "not_zero", WH_NOT_ZERO);
  option.low = rule_bound(L, "low", -INFINITY);
  option.high = rule_bound(L, "high", INFINITY);
  lua_pop(L, 1);
  return option;
}

static void push_checked(lua_State *L, const wh_option *option, const slot *found) {
  if (!found->given) {
    lua_getfield(L, RULES, option->name);
    lua_getfield(L, -1, "default");
    lua_remove(L, -2);
  } else if (option->type == WH_OPT_VECTOR) {
    wh_lua_push_vector(L, found->value.vector);
  } else if (option->type == WH_OPT_INTEGER) {
    lua_pushinteger(L, found->value.integer);
  } else {
    lua_getfield(L, GIVEN, option->name);
    if (found->class_name && !wh_lua_is_class(L, -1, found->class_name))
      wh_lua_raise(L, "%s: '%s' must be a %s, not %s", lua_tostring(L, CALL), option->name, found->class_name,
                   wh_lua_type_name(L, -1));
  }
}

static int compare_names(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Returns a new table of the options given, with the defaults of the others. */
static int options(lua_State *L) {
  const char *call = wh_lua_text(L, CALL, "the name of the call"), *names[MOST_OPTIONS];
  luaL_checktype(L, RULES, LUA_TTABLE);
  int count = 0;
  for (lua_pushnil(L); lua_next(L, RULES); lua_pop(L, 1)) {
    if (count == MOST_OPTIONS) wh_lua_raise(L, "%s: more than %d options", call, MOST_OPTIONS);
    names[count++] = wh_lua_text(L, -2, "the name of an option");
  }
  qsort(names, (size_t)count, sizeof *names, compare_names);
  wh_option list[MOST_OPTIONS + 1] = {{0}};
  slot slots[MOST_OPTIONS];
  for (int i = 0; i < count; i++) list[i] = read_rule(L, names[i], &slots[i]);
  wh_lua_options(L, GIVEN, call, list);
  lua_createtable(L, 0, count);
  for (int i = 0; i < count; i++) {
    push_checked(L, &list[i], &slots[i]);
    lua_setfield(L, -2, names[i]);
  }
  return 1;
}

void wh_bind_options(lua_State *L) { wh_lua_functions(L, "core", (luaL_Reg[]){{"options", options}, {0}}); }
