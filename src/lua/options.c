#include "lua/options.h"

#include <limits.h>

enum { MOST_OPTIONS = 64 };

/* The magnitudes met in engineering, in Whittle's units. Zero is never doubted. */
static const struct {
  double least, greatest;
  const char *unit, *example;
} PRACTICE[WH_QUANTITIES] = {
    [WH_MODULUS] = {1e-3, 2e6, "MPa", "210 * units.GPa"},
    [WH_DENSITY] = {1e-13, 1e-7, "t/mm^3", "7850 * units.kg / units.m ^ 3"},
    [WH_EXPANSION] = {0, 1e-2, "1/K", "12e-6"},
    [WH_CONDUCTIVITY] = {1e-3, 1e4, "mW/(mm K)", "50 * units.W / units.m"},
    [WH_CAPACITY] = {1e7, 1e11, "mJ/(t K)", "460 * units.J / units.kg"},
    [WH_STRESS] = {0, 2e4, "MPa", "2e5 * units.Pa"},
    [WH_ACCELERATION] = {100, 1e10, "mm/s^2", "9.81 * units.m"},
    [WH_FILM_COEFFICIENT] = {1e-4, 300, "mW/(mm^2 K)", "25 * units.W / units.m ^ 2"},
    [WH_CELSIUS] = {0, 4000, "degrees Celsius", "20"},
};

void wh_lua_doubt(const char *what, double value, wh_quantity quantity) {
  double size = fabs(value);
  if (!quantity || size == 0 || (size >= PRACTICE[quantity].least && size <= PRACTICE[quantity].greatest))
    return;
  wh_warn("%s is %g %s, far outside engineering practice; is it in another unit? Write it like %s", what,
          value, PRACTICE[quantity].unit, PRACTICE[quantity].example);
}

static double checked(lua_State *L, double number, const char *what, const wh_option *option) {
  if (option->flags & WH_POSITIVE && number <= 0)
    wh_lua_raise(L, "%s must be positive, not %g", what, number);
  if (option->flags & WH_NOT_NEGATIVE && number < 0)
    wh_lua_raise(L, "%s must not be negative, but is %g", what, number);
  if (option->low != option->high && (number < option->low || number > option->high)) {
    if (option->high >= INT_MAX && number < option->low)
      wh_lua_raise(L, "%s must be at least %g, not %g", what, option->low, number);
    if (isinf(option->low)) wh_lua_raise(L, "%s must be at most %g, not %g", what, option->high, number);
    wh_lua_raise(L, "%s must lie between %g and %g, not %g", what, option->low, option->high, number);
  }
  return number;
}

static double read_number(lua_State *L, const char *what, const wh_option *option) {
  double number = checked(L, wh_lua_number(L, -1, what), what, option);
  if (option->flags & WH_NOT_ZERO && number == 0) wh_lua_raise(L, "%s must not be zero", what);
  wh_lua_doubt(what, number, option->quantity);
  return number;
}

static int read_integer(lua_State *L, const char *what, const wh_option *option) {
  double number = read_number(L, what, option);
  if (number != floor(number)) wh_lua_raise(L, "%s must be a whole number, not %g", what, number);
  if (fabs(number) > INT_MAX) wh_lua_raise(L, "%s is too large: %g", what, number);
  return (int)number;
}

static wh_vec3 read_vector(lua_State *L, const char *what, const wh_option *option) {
  wh_vec3 vector = wh_lua_vector(L, -1, what);
  for (int k = 0; k < 3 && k < (int)lua_rawlen(L, -1); k++) checked(L, vector.at[k], what, option);
  if (option->flags & WH_NOT_ZERO && wh_norm2(vector) == 0) wh_lua_raise(L, "%s must not be zero", what);
  wh_lua_doubt(what, wh_norm(vector), option->quantity);
  return vector;
}

static void require_type(lua_State *L, int type, const char *what, const char *wanted) {
  if (lua_type(L, -1) != type)
    wh_lua_raise(L, "%s must be %s, not %s", what, wanted, wh_lua_type_name(L, -1));
}

/* Reads the value on top of the stack, and pops it unless the target refers to it. */
static void read_option(lua_State *L, const char *what, const wh_option *option) {
  void *target = option->target;
  switch (option->type) {
  case WH_OPT_NUMBER: *(double *)target = read_number(L, what, option); break;
  case WH_OPT_INTEGER: *(int *)target = read_integer(L, what, option); break;
  case WH_OPT_ANGLE: *(double *)target = read_number(L, what, option) * WH_DEGREE; break;
  case WH_OPT_TEXT: *(const char **)target = wh_lua_text(L, -1, what); break;
  case WH_OPT_CHOICE: *(int *)target = wh_lua_choice(L, -1, what, option->choices); break;
  case WH_OPT_VECTOR: *(wh_vec3 *)target = read_vector(L, what, option); break;
  case WH_OPT_BOOLEAN:
    require_type(L, LUA_TBOOLEAN, what, "true or false");
    *(bool *)target = lua_toboolean(L, -1);
    break;
  default:
    if (option->type == WH_OPT_TABLE) require_type(L, LUA_TTABLE, what, "a table");
    if (option->type == WH_OPT_FUNCTION) require_type(L, LUA_TFUNCTION, what, "a function");
    *(int *)target = lua_gettop(L);
    return;
  }
  lua_pop(L, 1);
}

/* Refuses the key on top of the stack unless it is one of `names`. */
static void check_key(lua_State *L, const char *call, const char *const *names, int count) {
  const char *key = lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : NULL;
  for (int i = 0; key && i < count; i++)
    if (strcmp(key, names[i]) == 0 && lua_rawlen(L, -1) == strlen(key)) return;
  const char *nearest = key ? wh_nearest_name(key, names, count) : NULL;
  if (nearest) wh_lua_raise(L, "%s: unknown option '%.60s'; did you mean '%s'?", call, key, nearest);
  wh_buffer *known = wh_lua_scratch_buffer(L);
  wh_buffer_printf(known, count ? "the options are " : "there are none");
  for (int i = 0; i < count; i++) wh_buffer_printf(known, "%s%s", i ? ", " : "", names[i]);
  if (key) wh_lua_raise(L, "%s: unknown option '%.60s'; %s", call, key, known->at);
  wh_lua_raise(L, "%s: options are given by name, as in { name = value }; %s", call, known->at);
}

void wh_lua_options(lua_State *L, int index, const char *call, const wh_option *options) {
  const char *names[MOST_OPTIONS];
  int count = 0;
  for (; options[count].name && count < MOST_OPTIONS; count++) names[count] = options[count].name;
  bool any = !lua_isnoneornil(L, index);
  index = lua_absindex(L, index);
  if (any && !lua_istable(L, index))
    wh_lua_raise(L, "%s: expected a table of options, got %s", call, wh_lua_type_name(L, index));
  luaL_checkstack(L, count + LUA_MINSTACK, NULL);
  if (any)
    for (lua_pushnil(L); lua_next(L, index);) {
      lua_pop(L, 1);
      check_key(L, call, names, count);
    }
  for (const wh_option *option = options; option < options + count; option++) {
    char what[160];
    snprintf(what, sizeof what, "%s: '%s'", call, option->name);
    bool given = any && lua_getfield(L, index, option->name) != LUA_TNIL;
    if (option->given) *option->given = given;
    if (given) read_option(L, what, option);
    if (any && !given) lua_pop(L, 1);
    if (!given && option->flags & WH_REQUIRED) wh_lua_raise(L, "%s is required", what);
  }
}
