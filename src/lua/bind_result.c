/* The private functions on results, from which lib/result/ makes the public ones. */
#include "lua/model.h"
#include "lua/options.h"
#include "lua/problem.h"
#include "lua/result.h"
#include "result/section.h"

wh_result *wh_lua_check_result(lua_State *L, int index) {
  return *(wh_result **)wh_lua_check(L, index, "result");
}

wh_result **wh_lua_new_result(lua_State *L) {
  wh_result **handle = wh_lua_new(L, "result", sizeof *handle, wh_lua_release);
  lua_newtable(L);
  lua_setiuservalue(L, -2, 1);
  return handle;
}

wh_field wh_lua_field(lua_State *L, int index, const char *what) {
  const char *names[WH_FIELDS + 1] = {0};
  memcpy(names, wh_field_names, sizeof wh_field_names);
  return (wh_field)wh_lua_choice(L, index, what, names);
}

wh_sheet_side wh_lua_side(lua_State *L, int index, const char *what) {
  return (wh_sheet_side)wh_lua_choice(L, index, what,
                                      (const char *[]){"middle", "top", "bottom", "worst", NULL});
}

void wh_lua_push_estimate(lua_State *L, const wh_subject *subject, const wh_estimate *estimate) {
  lua_createtable(L, 0, 8);
  wh_lua_set_number(L, "value", estimate->value + 0.0);
  wh_lua_set_number(L, "error", estimate->error);
  wh_lua_set_boolean(L, "singular", estimate->singular);
  if (!subject) return;
  wh_lua_set_vector(L, "position", estimate->position);
  if (!estimate->entity) return;
  const wh_topology *topology = subject->is_cut ? subject->unsimplified : subject->state->topology;
  wh_lua_set_integer(L, "id", estimate->entity);
  lua_pushfstring(L, "%s %d", wh_entity_type_name(topology->entities.at[estimate->entity].type),
                  estimate->entity);
  lua_setfield(L, -2, "on");
}

wh_query wh_lua_push_query(lua_State *L, int index) {
  index = lua_absindex(L, index);
  wh_ints *entities = wh_lua_scratch_ints(L);
  int top = lua_gettop(L);
  wh_query query = {0};
  lua_getfield(L, index, "kind");
  query.kind =
      (wh_query_kind)wh_lua_choice(L, -1, "the kind of query", (const char *[]){"at", "max", "min", NULL});
  lua_getfield(L, index, "field");
  query.field = wh_lua_field(L, -1, "the field");
  lua_getfield(L, index, "side");
  query.side = wh_lua_side(L, -1, "the side");
  if (lua_getfield(L, index, "at") != LUA_TNIL) query.at = wh_lua_vector(L, -1, "the point");
  if (lua_getfield(L, index, "absolute") != LUA_TNIL) query.absolute = lua_tonumber(L, -1);
  if (lua_getfield(L, index, "entities") != LUA_TNIL)
    wh_lua_entity_ids(L, -1, "the entities", NULL, entities);
  for (int i = 1, ids = lua_getfield(L, index, "ids") == LUA_TTABLE ? (int)luaL_len(L, -1) : 0; i <= ids;
       i++) {
    lua_geti(L, -1, i);
    WH_PUSH(*entities, (int)lua_tointeger(L, -1));
    lua_pop(L, 1);
  }
  query.entities = *entities;
  lua_settop(L, top);
  return query;
}

/* core.details(result): the table in which Lua keeps what it knows of the result. */
static int details(lua_State *L) {
  wh_lua_check_result(L, 1);
  lua_getiuservalue(L, 1, 1);
  return 1;
}

/* core.field_unit(name, what): also checks the name. */
static int field_unit(lua_State *L) {
  lua_pushstring(L, wh_field_unit(wh_lua_field(L, 1, wh_lua_text(L, 2, "the call"))));
  return 1;
}

/* core.result_fields(result): the names of those that it has. */
static int result_fields(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  lua_newtable(L);
  for (int field = 0, count = 0; field < WH_FIELDS; field++) {
    if (!wh_result_has_field(result, field)) continue;
    lua_pushstring(L, wh_field_names[field]);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

/* core.result_flatness(result): "plane" or "plate" if all of it is that, else nil. */
static int result_flatness(lua_State *L) {
  const wh_complex *complex = wh_result_finest(wh_lua_check_result(L, 1))->answer->complex;
  int planes = 0, plates = 0, count = complex->media.count;
  for (int i = 0; i < count; i++) {
    wh_section_type section = complex->media.at[i].section;
    planes += section >= WH_SECTION_PLANE_STRESS && section <= WH_SECTION_AXISYMMETRIC;
    plates += section == WH_SECTION_PLATE;
  }
  lua_pushstring(L, planes == count ? "plane" : plates == count ? "plate" : NULL);
  return 1;
}

/* core.result_query(result, query, bound): the estimate, the regular one or nil, and the alternative. */
static int result_query(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  wh_bound bound =
      (wh_bound)wh_lua_choice(L, 3, "the bound", (const char *[]){"largest", "max", "min", NULL});
  wh_query query = wh_lua_push_query(L, 2);
  wh_finding found;
  wh_lua_ok(L, wh_result_query(result, &query, bound, &found));
  const wh_subject *subject = wh_result_finest(result)->subject;
  wh_lua_push_estimate(L, subject, &found.extreme.peak);
  if (found.extreme.has_regular)
    wh_lua_push_estimate(L, subject, &found.extreme.regular);
  else
    lua_pushnil(L);
  lua_pushinteger(L, found.alternative + 1);
  return 3;
}

static void clear_estimates(void *handle) { WH_FREE(*(wh_estimates *)handle); }

/* core.result_peaks(result, query, count) */
static int result_peaks(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  int count = (int)luaL_checkinteger(L, 3);
  wh_query query = wh_lua_push_query(L, 2);
  wh_estimates *peaks = wh_lua_new(L, "scratch", sizeof *peaks, clear_estimates);
  wh_lua_ok(L, wh_result_peaks(result, &query, count, peaks));
  lua_createtable(L, peaks->count, 0);
  for (int i = 0; i < peaks->count; i++) {
    wh_lua_push_estimate(L, wh_result_finest(result)->subject, &peaks->at[i]);
    lua_rawseti(L, -2, i + 1);
  }
  return 1;
}

/* core.result_holds(result, point) */
static int result_holds(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  wh_field_state state;
  lua_pushboolean(L, wh_sum_state(result->alternatives.at, wh_lua_vector(L, 2, "the point"), WH_SIDE_MIDDLE,
                                  &state, NULL));
  return 1;
}

/* core.result_reaction(result, entities or nil): the force, and the moment about the origin. */
static int result_reaction(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  lua_settop(L, 2);
  wh_ints *entities = wh_lua_scratch_ints(L);
  if (!lua_isnil(L, 2)) wh_lua_entity_ids(L, 2, "reaction", NULL, entities);
  wh_reaction total;
  wh_lua_ok(L, wh_result_reaction(result, entities, &total));
  wh_lua_push_vector(L, total.force);
  wh_lua_push_vector(L, total.moment);
  return 2;
}

static wh_resultant read_integrand(lua_State *L) {
  wh_resultant integrand = {0};
  for (int field = 0; field < WH_LINEAR_FIELDS; field++) {
    lua_getfield(L, -1, wh_field_names[field]);
    integrand.weights[field] = lua_tonumber(L, -1);
    lua_pop(L, 1);
  }
  integrand.moment = lua_getfield(L, -1, "moment") != LUA_TNIL;
  integrand.through = lua_getfield(L, -2, "through") != LUA_TNIL;
  lua_pop(L, 2);
  return integrand;
}

/* core.result_integrals(result, from, to, side, { { sxx = weight, ..., moment, through }, ... }): the
 * estimates, and the length in material. */
static int result_integrals(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  wh_vec3 from = wh_lua_vector(L, 2, "from"), to = wh_lua_vector(L, 3, "to");
  wh_sheet_side side = wh_lua_side(L, 4, "the side");
  int count = (int)luaL_len(L, 5);
  wh_resultant *integrands = lua_newuserdatauv(L, (size_t)count * sizeof *integrands, 0);
  wh_estimate *integrals = lua_newuserdatauv(L, (size_t)count * sizeof *integrals, 0);
  for (int i = 0; i < count; i++) {
    lua_geti(L, 5, i + 1);
    integrands[i] = read_integrand(L);
    lua_pop(L, 1);
  }
  double length;
  wh_lua_ok(L, wh_result_integrate(result, from, to, side, integrands, count, integrals, &length));
  lua_createtable(L, count, 0);
  for (int i = 0; i < count; i++) {
    wh_lua_push_estimate(L, NULL, &integrals[i]);
    lua_rawseti(L, -2, i + 1);
  }
  lua_pushnumber(L, length);
  return 2;
}

/* core.result_combine(a, factor, b or nil) */
static int result_combine(lua_State *L) {
  const wh_result *a = wh_lua_check_result(L, 1),
                  *b = lua_isnoneornil(L, 3) ? NULL : wh_lua_check_result(L, 3);
  double factor = wh_lua_number(L, 2, "a result's factor");
  wh_lua_ok(L, wh_result_combine(a, factor, b, wh_lua_new_result(L)));
  return 1;
}

/* core.result_envelope(a, b) */
static int result_envelope(lua_State *L) {
  const wh_result *a = wh_lua_check_result(L, 1), *b = wh_lua_check_result(L, 2);
  wh_lua_ok(L, wh_result_envelope(a, b, wh_lua_new_result(L)));
  return 1;
}

/* core.result_mode(result, number) */
static int result_mode(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  int mode = (int)wh_clamp(wh_lua_number(L, 2, "mode: the number") - 1, -1, INT_MAX);
  wh_lua_ok(L, wh_result_mode(result, mode, wh_lua_new_result(L)));
  return 1;
}

static int temperature_of(lua_State *L) {
  const wh_result *result = wh_lua_check_result(L, 1);
  wh_lua_ok(L,
            wh_result_temperature(result, wh_lua_new(L, WH_FUNCTION_CLASS, sizeof(void *), wh_lua_release)));
  return 1;
}

void wh_bind_result(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"details", details},
                                       {"field_unit", field_unit},
                                       {"result_fields", result_fields},
                                       {"result_flatness", result_flatness},
                                       {"result_query", result_query},
                                       {"result_peaks", result_peaks},
                                       {"result_holds", result_holds},
                                       {"result_reaction", result_reaction},
                                       {"result_integrals", result_integrals},
                                       {"result_combine", result_combine},
                                       {"result_envelope", result_envelope},
                                       {"result_mode", result_mode},
                                       {"temperature_of", temperature_of},
                                       {0}};
  wh_lua_functions(L, "core", FUNCTIONS);
}
