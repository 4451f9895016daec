/* The whittle program: a Lua state with Whittle's globals, handed to the command line in lib/cli/. */
#include "app/app.h"
#include "lua/module.h"

#include <lualib.h>
#include <signal.h>

static lua_State *interpreter;

/* A second Ctrl-C, while the first is still unanswered, ends a program that is not a REPL. */
static void on_interrupt(int number) {
  if (wh_interrupted() && !wh_terminal_in_use()) {
    signal(number, SIG_DFL);
    raise(number);
  }
  wh_lua_interrupt(interpreter);
}

static void export_globals(lua_State *L) {
  luaL_requiref(L, "whittle", luaopen_whittle, 0);
  for (lua_pushnil(L); lua_next(L, -2);) lua_setglobal(L, lua_tostring(L, -2));
}

static int run(lua_State *L) {
  char **words = lua_touserdata(L, 1);
  lua_pushboolean(L, lua_toboolean(L, 2));
  lua_setfield(L, LUA_REGISTRYINDEX, "LUA_NOENV");
  luaL_openlibs(L);
  export_globals(L);
  wh_open_terminal(L);
  wh_open_processes(L);
  wh_lua_require(L, "cli.main");
  lua_newtable(L);
  for (int i = 0; words[i]; i++) {
    lua_pushstring(L, words[i]);
    lua_rawseti(L, -2, i);
  }
  lua_call(L, 1, 1);
  return 1;
}

/* -E must be known before the standard library reads LUA_PATH. */
static bool ignores_environment(int count, char **words) {
  for (int i = 1; i < count && words[i][0] == '-' && words[i][1] && words[i][1] != '-'; i++) {
    if (strcmp(words[i], "-E") == 0) return true;
    if (strcmp(words[i], "-e") == 0 || strcmp(words[i], "-l") == 0) i++;
  }
  return false;
}

int main(int argc, char **argv) {
  lua_State *L = interpreter = luaL_newstate();
  if (!L) {
    fputs("whittle: out of memory\n", stderr);
    return EXIT_FAILURE;
  }
  sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
  signal(SIGXFSZ, SIG_IGN); /* a write beyond a quota fails like any other */
  lua_pushcfunction(L, run);
  lua_pushlightuserdata(L, argv);
  lua_pushboolean(L, ignores_environment(argc, argv));
  int status = EXIT_FAILURE;
  if (lua_pcall(L, 2, 1, 0) == LUA_OK)
    status = (int)lua_tointeger(L, -1);
  else
    fprintf(stderr, "whittle: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "unknown error");
  signal(SIGINT, SIG_DFL);
  lua_close(L);
  return fflush(stdout) == 0 || status ? status : EXIT_FAILURE;
}
