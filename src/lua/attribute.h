/* The handles of attributes and cases, which the files that bind them share. */
#ifndef WH_LUA_ATTRIBUTE_H
#define WH_LUA_ATTRIBUTE_H

#include "attr/case.h"
#include "lua/bind.h"

/* A loose attribute holds its values and entities. An attached one is a tag of its model. */
typedef struct {
  wh_attribute *attribute; /* NULL if it is attached */
  wh_model *model;         /* NULL if it is loose and on nothing */
  wh_ints on;
  int serial; /* 0 if it is loose */
} wh_attribute_handle;

wh_attribute_handle *wh_lua_new_attribute(lua_State *L);
/* Pushes a loose copy of the attribute at `index`, as it is now, on living entities. */
wh_attribute_handle *wh_lua_loose_copy(lua_State *L, int index);
/* Reads the options at `index` into a loose attribute that nothing else shares. */
void wh_lua_read_attribute(lua_State *L, int index, wh_attribute_handle *handle, bool fresh);

/* Makes the Lua function at `index` the value of `key`. `with_normal` passes it the outward normal. */
void wh_lua_set_function(lua_State *L, int index, wh_attribute *attribute, wh_key key, bool vector,
                         bool with_normal);
/* Pushes the Lua function behind `function`; false, with nothing pushed, if there is none. */
bool wh_lua_push_script_function(lua_State *L, const wh_function *function);

/* The model of the model or case at `index`. `*case_name` gets the case's name or NULL, which lives as long
 * as the value. Raises an error if the case is no longer in its model. */
wh_model *wh_lua_check_scope(lua_State *L, int index, const char **case_name);

#endif
