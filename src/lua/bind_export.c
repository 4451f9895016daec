/* mesh:write, and the named groups that a mesh keeps for it. */
#include "io/mesh_file.h"
#include "lua/attribute.h"
#include "lua/export.h"
#include "lua/mesh.h"

static void clear_groups(void *handle) { wh_groups_free(handle); }

static wh_groups *new_groups(lua_State *L) {
  return wh_lua_new(L, "groups", sizeof(wh_groups), clear_groups);
}

wh_groups *wh_lua_push_groups(lua_State *L, const wh_state *state, const wh_topology *topology) {
  wh_groups *groups = new_groups(L);
  for (int i = 0; state && i < state->names.count; i++)
    wh_groups_add(groups, state->names.at[i]->name, topology, &state->names.at[i]->on);
  return groups;
}

/* core.named_groups(model or case): its state as it is now, for the names. */
static int named_groups(lua_State *L) {
  const char *name;
  const wh_model *model = wh_lua_check_scope(L, 1, &name);
  void **handle = wh_lua_new(L, "names", sizeof *handle, wh_lua_release);
  *handle = wh_retain(wh_model_state(model));
  return 1;
}

static int write_mesh(lua_State *L) {
  const wh_mesh *mesh = wh_lua_check_mesh(L, 1);
  const char *path = wh_lua_text(L, 2, "write: the path");
  wh_lua_no_more(L, 2, "write");
  lua_getiuservalue(L, 1, 1);
  wh_state **state = wh_lua_test(L, -1, "names");
  wh_lua_ok(L, wh_write_mesh(path, mesh, wh_lua_push_groups(L, state ? *state : NULL, mesh->topology)));
  return 0;
}

void wh_bind_export(lua_State *L) {
  wh_lua_functions(L, "core", (luaL_Reg[]){{"named_groups", named_groups}, {0}});
  wh_lua_methods(L, "mesh", (luaL_Reg[]){{"write", write_mesh}, {0}});
}
