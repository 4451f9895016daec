/* Features and medial axes as Lua values: the classes "feature" and "medial_axis". */
#ifndef WH_LUA_FEATURE_H
#define WH_LUA_FEATURE_H

#include "feature/feature.h"
#include "lua/bind.h"

/* Pushes a copy of the feature, which belongs to `model`. */
void wh_lua_push_feature(lua_State *L, wh_model *model, const wh_feature *feature);

#endif
