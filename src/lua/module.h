/* Opens Whittle in a Lua state, and what the bindings' own machinery shares. */
#ifndef WH_LUA_MODULE_H
#define WH_LUA_MODULE_H

#include "lua/bind.h"

#define WH_VERSION "0.1.0"
/* The chunk names of built-in Lua start with this. */
#define WH_BUILT_IN "=whittle/"

/* Pushes the table of public names. */
__attribute__((visibility("default"))) int luaopen_whittle(lua_State *L);
/* Pushes a built-in module: "cli.repl" is lib/cli/repl.lua, and "commands.info" is scripts/commands/info.lua.
 */
void wh_lua_require(lua_State *L, const char *name);

/* Pushes a public table, the globals ("") or "core". */
void wh_lua_push_table(lua_State *L, const char *table);
/* Pushes a class's metatable, or its table of "methods" or "fields". */
void wh_lua_push_class(lua_State *L, const char *class_name, const char *part);
/* Pushes "script.lua:12: " for the innermost line that is the user's, or "". */
void wh_lua_push_where(lua_State *L);
/* Sends the core's warnings and progress to standard error. */
void wh_lua_listen(void);
/* Makes the Lua code that is running stop with an error, unless the core answers the interrupt first. Safe in
 * a signal handler. */
void wh_lua_interrupt(lua_State *L);

#endif
