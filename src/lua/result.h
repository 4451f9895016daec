/* Results as Lua values: the class "result". What a script is told of one is put together in lib/result/. */
#ifndef WH_LUA_RESULT_H
#define WH_LUA_RESULT_H

#include "lua/bind.h"
#include "result/result.h"

/* The result at `index`, or an error. */
wh_result *wh_lua_check_result(lua_State *L, int index);
/* Pushes a handle, and returns where the caller puts its one reference. */
wh_result **wh_lua_new_result(lua_State *L);

/* A field or a side by its name, or an error. `what` names the argument. */
wh_field wh_lua_field(lua_State *L, int index, const char *what);
wh_sheet_side wh_lua_side(lua_State *L, int index, const char *what);

/* Pushes the plain table { value, error, singular, position, id, on }, for an entity of the subject's model.
 */
void wh_lua_push_estimate(lua_State *L, const wh_subject *subject, const wh_estimate *estimate);
/* Reads a table { kind, field, side, at, entities or ids, absolute } that lib/result/query.lua has checked.
 * The query lives as long as the handle that this pushes. */
wh_query wh_lua_push_query(lua_State *L, int index);

#endif
