/* m:midsurface() and m:centerline(). */
#include "feature/reduction.h"
#include "lua/model.h"

static int reduce(lua_State *L, const char *call, wh_status (*reduction)(const wh_state *, wh_model **)) {
  const wh_model *solid = wh_lua_check_model(L, 1);
  wh_lua_no_more(L, 1, call);
  wh_model *model = NULL;
  wh_status status = reduction(wh_model_state(solid), &model);
  return wh_lua_return_model(L, status, model);
}

static int midsurface(lua_State *L) { return reduce(L, "midsurface", wh_midsurface); }
static int centerline(lua_State *L) { return reduce(L, "centerline", wh_centerline); }

void wh_bind_reduction(lua_State *L) {
  wh_lua_methods(L, "model", (luaL_Reg[]){{"midsurface", midsurface}, {"centerline", centerline}, {0}});
}
