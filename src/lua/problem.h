/* Cases and attributes, for the bindings that mesh and solve. The classes are "case" and "attribute". */
#ifndef WH_LUA_PROBLEM_H
#define WH_LUA_PROBLEM_H

#include "attr/problem.h"
#include "lua/bind.h"

/* The problem of the model or case at `index`. Pushes a handle that holds the reference. */
wh_problem *wh_lua_push_problem(lua_State *L, int index);
/* Pushes the model of the case at `index`, or that model itself. Lua sees it as `case.model`. */
void wh_lua_push_owner(lua_State *L, int index);
/* Pushes a new table of the options at `given` (or nil), over those of the case's attr.analysis. Built-in Lua
 * calls it as core.analysis(case, given). */
void wh_lua_push_analysis(lua_State *L, int index, int given);

/* A heat result becomes the value of attr.thermal_load through core.temperature_of(result), which returns a
 * handle of this class that holds one reference to a wh_function. */
#define WH_FUNCTION_CLASS "field"

#endif
