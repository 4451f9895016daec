#include "lua/module.h"

#include "lua/embedded.h"

static const wh_embedded_file *find_file(const char *path) {
  for (const wh_embedded_file *file = wh_embedded_files; file->path; file++)
    if (strcmp(file->path, path) == 0) return file;
  return NULL;
}

static void run_file(lua_State *L, const wh_embedded_file *file) {
  const char *name = lua_pushfstring(L, WH_BUILT_IN "%s", file->path);
  if (luaL_loadbufferx(L, file->text, file->size, name, "t") != LUA_OK) lua_error(L);
  lua_remove(L, -2);
  lua_getfield(L, LUA_REGISTRYINDEX, "whittle.environment");
  lua_setupvalue(L, -2, 1);
  lua_call(L, 0, 1);
}

void wh_lua_require(lua_State *L, const char *name) {
  int top = lua_gettop(L);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, "whittle.loaded");
  if (lua_getfield(L, -1, name) == LUA_TNIL) {
    const char *stem = luaL_gsub(L, name, ".", "/");
    const wh_embedded_file *file = find_file(lua_pushfstring(L, "lib/%s.lua", stem));
    if (!file) file = find_file(lua_pushfstring(L, "scripts/%s.lua", stem));
    if (!file) wh_lua_raise(L, "there is no built-in module '%s'", name);
    run_file(L, file);
    lua_pushvalue(L, -1);
    lua_setfield(L, top + 1, name);
  }
  lua_replace(L, top + 1);
  lua_settop(L, top + 1);
}

static int require_built_in(lua_State *L) {
  wh_lua_require(L, wh_lua_text(L, 1, "require: the name"));
  return 1;
}

/* core.files(prefix): the paths of the built-in files that start so. */
static int files(lua_State *L) {
  const char *prefix = wh_lua_text(L, 1, "the prefix");
  lua_newtable(L);
  int count = 0;
  for (const wh_embedded_file *file = wh_embedded_files; file->path; file++) {
    if (strncmp(file->path, prefix, strlen(prefix)) != 0) continue;
    lua_pushstring(L, file->path);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

/* core.file(path): the text of a built-in file, or nil. */
static int file_text(lua_State *L) {
  const wh_embedded_file *file = find_file(wh_lua_text(L, 1, "the path"));
  if (file) lua_pushlstring(L, file->text, file->size);
  return file != NULL;
}

/* Built-in Lua sees the public names and the standard library as they are now, whatever a script later does
 * to its own globals. */
static void make_environment(lua_State *L) {
  static const char *const STANDARD[] = {
      "_G",       "_VERSION", "assert", "collectgarbage", "coroutine",    "debug",    "dofile",
      "error",    "io",       "ipairs", "load",           "getmetatable", "loadfile", "math",
      "next",     "os",       "pairs",  "package",        "pcall",        "print",    "rawequal",
      "rawget",   "rawlen",   "rawset", "select",         "string",       "table",    "setmetatable",
      "tonumber", "tostring", "type",   "utf8",           "warn",         "xpcall"};
  luaL_getsubtable(L, LUA_REGISTRYINDEX, "whittle.environment");
  for (int i = 0; i < WH_LENGTH(STANDARD); i++) {
    lua_getglobal(L, STANDARD[i]);
    lua_setfield(L, -2, STANDARD[i]);
  }
  wh_lua_push_function(L, require_built_in);
  lua_setfield(L, -2, "require");
  lua_newtable(L);
  wh_lua_push_table(L, "");
  lua_setfield(L, -2, "__index");
  lua_setmetatable(L, -2);
  luaL_getsubtable(L, LUA_REGISTRYINDEX, "whittle.loaded");
  wh_lua_push_table(L, "core");
  wh_lua_set_text(L, "version", WH_VERSION);
  lua_setfield(L, -2, "core");
  lua_pop(L, 2);
}

static int open_module(lua_State *L) {
  make_environment(L);
  wh_lua_listen();
  wh_lua_functions(L, "core", (luaL_Reg[]){{"files", files}, {"file", file_text}, {0}});
  for (const wh_binding *bind = wh_bindings; *bind; bind++) {
    (*bind)(L);
    lua_settop(L, 0);
  }
  for (const wh_embedded_file *file = wh_embedded_files; file->path; file++) {
    if (strncmp(file->path, "lib/api/", strlen("lib/api/")) == 0) run_file(L, file);
    lua_settop(L, 0);
  }
  return 0;
}

int luaopen_whittle(lua_State *L) {
  if (lua_getfield(L, LUA_REGISTRYINDEX, "whittle.environment") == LUA_TNIL) {
    wh_lua_push_function(L, open_module);
    lua_call(L, 0, 0);
  }
  wh_lua_push_table(L, "");
  return 1;
}
