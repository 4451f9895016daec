/* What every binding uses: classes of safe handles, errors at the script's line, and plain values.
 *
 * A file `bind_NAME.c` defines `void wh_bind_NAME(lua_State *L)`, and the build calls each of them once, in
 * no set order. A Lua error skips the rest of a C function, so a binding reads all its arguments first, and
 * makes a handle before it acquires what the handle will own. */
#ifndef WH_LUA_BIND_H
#define WH_LUA_BIND_H

#include "base/text.h"
#include "base/vector.h"

#include <lauxlib.h>
#include <lua.h>

/* Adds functions to a public table ("shape", "find"), to the globals (""), or to "core", which only the Lua
 * modules under lib/ and scripts/ can see, as `require "core"`. */
void wh_lua_functions(lua_State *L, const char *table, const luaL_Reg *functions);
/* Adds methods to a class, from any file. Names that start with "__" are metamethods. */
void wh_lua_methods(lua_State *L, const char *class_name, const luaL_Reg *methods);
/* Adds read-only fields, each a function of the object. Reading a name that is neither a method nor a field
 * is an error that offers the nearest; a class's own "__index" is asked for keys that are not strings. */
void wh_lua_fields(lua_State *L, const char *class_name, const luaL_Reg *fields);
/* Pushes a C function so that it runs under a guard against the end of memory, as the three above do. */
void wh_lua_push_function(lua_State *L, lua_CFunction function);

/* Pushes a handle of `size` zeroed bytes, with two user values. `clear`, if not NULL, is called once when it
 * is collected, and from then on the handle is refused. */
void *wh_lua_new(lua_State *L, const char *class_name, size_t size, void (*clear)(void *handle));
/* The handle at `index`; NULL, or an error, if it is anything else. */
void *wh_lua_test(lua_State *L, int index, const char *class_name);
void *wh_lua_check(lua_State *L, int index, const char *class_name);
/* A `clear` for a handle that is, or starts with, one reference to a shared object. */
void wh_lua_release(void *handle);
/* Gives the table on top of the stack a class's methods, fields and metamethods; and tests for that. */
void wh_lua_set_class(lua_State *L, const char *class_name);
bool wh_lua_is_class(lua_State *L, int index, const char *class_name);
/* "model", "selection", "number", ...: for messages. */
const char *wh_lua_type_name(lua_State *L, int index);

/* Each pushes an anonymous handle that frees its contents, whether or not an error is raised. */
wh_ints *wh_lua_scratch_ints(lua_State *L);
wh_vec3s *wh_lua_scratch_points(lua_State *L);
wh_buffer *wh_lua_scratch_buffer(lua_State *L);
wh_notes *wh_lua_scratch_notes(lua_State *L);
/* Pushes a slot, at first NULL, for one reference to a shared object. */
void *wh_lua_scratch_reference(lua_State *L);

/* Raises an error at the line of the user's script, past any of Whittle's own Lua. printf formats. */
_Noreturn void wh_lua_raise(lua_State *L, const char *format, ...) WH_PRINTF(2, 3);
/* Raises the core's message unless `status` is WH_OK. */
void wh_lua_ok(lua_State *L, wh_status status);
/* Calls a script's function from within the core, like lua_pcall; its error becomes the message. */
wh_status wh_lua_call(lua_State *L, int arguments, int results);
/* The Lua thread whose call the core is serving. */
lua_State *wh_lua_running(void);

/* `what` names the argument in messages: "translate: the offset". Numbers are finite. */
double wh_lua_number(lua_State *L, int index, const char *what);
const char *wh_lua_text(lua_State *L, int index, const char *what); /* without NULs */
wh_vec3 wh_lua_vector(lua_State *L, int index, const char *what);
/* Reads {x, y} or {x, y, z} without raising an error. */
bool wh_lua_to_vector(lua_State *L, int index, wh_vec3 *vector);
/* The position of a string among `choices`, which end in NULL. */
int wh_lua_choice(lua_State *L, int index, const char *what, const char *const *choices);
/* Refuses arguments after the first `count`. */
void wh_lua_no_more(lua_State *L, int count, const char *what);

/* A table {x, y, z} that prints as a point. */
void wh_lua_push_vector(lua_State *L, wh_vec3 vector);
void wh_lua_push_notes(lua_State *L, const wh_notes *notes);
/* Pushes true, or false and the list of problems; returns how many values that is. */
int wh_lua_push_verdict(lua_State *L, const wh_notes *problems);
/* Each sets a field of the table on top of the stack. */
void wh_lua_set_number(lua_State *L, const char *key, double value);
void wh_lua_set_integer(lua_State *L, const char *key, long value);
void wh_lua_set_boolean(lua_State *L, const char *key, bool value);
void wh_lua_set_text(lua_State *L, const char *key, const char *value);
void wh_lua_set_vector(lua_State *L, const char *key, wh_vec3 value);

#endif
