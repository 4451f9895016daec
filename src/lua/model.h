/* Models, entities and selections as Lua values: the classes "model", "entity" and "selection".
 *
 * For Lua modules: core.transaction(model, label, body, ...) calls body(...) as one entry of the history,
 * undoes it on an error, and returns its results; core.model_of(entity or selection); core.entity(model, id);
 * core.selection(model, list of entities or ids); core.source(model) gives path, format, unit, unit_assumed,
 * repairs and skipped of an import, or nil; core.names(model) gives the names; core.tolerance(model). */
#ifndef WH_LUA_MODEL_H
#define WH_LUA_MODEL_H

#include "lua/bind.h"
#include "model/model.h"

/* Each model has one Lua value, which holds a reference to it. Its second user value is free for others. */
void wh_lua_push_model(lua_State *L, wh_model *model);
/* NULL, or an error, if the value is anything else. */
wh_model *wh_lua_test_model(lua_State *L, int index);
wh_model *wh_lua_check_model(lua_State *L, int index);

void wh_lua_push_entity(lua_State *L, wh_model *model, int id);
void wh_lua_push_selection(lua_State *L, wh_model *model, const wh_ints *ids);

/* The living id of an entity, and its model if `model` is not NULL. Raises an error if the value is no
 * entity or selection of one, or was removed or split. `what` names the argument in messages. */
int wh_lua_check_entity(lua_State *L, int index, const char *what, wh_model **model);
/* Whether the value is an entity, a selection, or a list that starts with one. */
bool wh_lua_is_entities(lua_State *L, int index);
/* Reads an entity, a selection, or a list of those, and appends the living ids in the order given, without
 * repeats. Raises an error if one was removed, or they are of different models, or of another than `expected`
 * where that is not NULL. Returns the model, which lives as long as the value; for an empty plain list it is
 * `expected`. The caller refuses an empty result if it must. */
wh_model *wh_lua_entities(lua_State *L, int index, const char *what, wh_model *expected, wh_ints *ids);
/* The same, but the ids are as the handles hold them: to be resolved in the topology of a mesh or result. */
wh_model *wh_lua_entity_ids(lua_State *L, int index, const char *what, wh_model *expected, wh_ints *ids);
/* Pushes a model that was just made, and gives up the caller's reference; or raises the core's message. */
int wh_lua_return_model(lua_State *L, wh_status status, wh_model *model);

#endif
