#include "lua/mesh.h"

wh_mesh *wh_lua_check_mesh(lua_State *L, int index) { return *(wh_mesh **)wh_lua_check(L, index, "mesh"); }

void wh_lua_push_mesh(lua_State *L, const wh_mesh *mesh) {
  wh_mesh **handle = wh_lua_new(L, "mesh", sizeof(wh_mesh *), wh_lua_release);
  *handle = wh_retain(mesh);
}
