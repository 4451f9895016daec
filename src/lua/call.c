/* Crossing between Lua and the core: guards, errors, warnings, progress and interrupts. */
#include "lua/module.h"

#include <langinfo.h>
#include <locale.h>
#include <unistd.h>

static _Thread_local lua_State *running;
static _Thread_local int callbacks; /* how many calls from the core into a script are under way */
static _Thread_local bool progress_shows;

lua_State *wh_lua_running(void) { return running; }

/* The core reads and writes numbers with a decimal point, whatever locale the host has chosen. */
static bool use_plain_numbers(void) {
  static _Thread_local locale_t plain;
  if (*nl_langinfo(RADIXCHAR) == '.') return false;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", NULL);
  return plain && uselocale(plain);
}

/* An error leaves a dead guard behind. Nothing uses it: each way back into the core sets or restores one. */
static int guarded(lua_State *L) {
  lua_CFunction function = lua_tocfunction(L, lua_upvalueindex(1));
  if (!function) return luaL_error(L, "this function was tampered with");
  wh_guard guard;
  wh_guard *outer = wh_set_guard(&guard);
  running = L;
  if (setjmp(guard.jump)) wh_lua_raise(L, "out of memory");
  bool switched = use_plain_numbers();
  int results = function(L);
  if (switched) uselocale(LC_GLOBAL_LOCALE);
  if (progress_shows && !callbacks) wh_progress_done();
  wh_set_guard(outer);
  return results;
}

void wh_lua_push_function(lua_State *L, lua_CFunction function) {
  lua_pushcfunction(L, function);
  lua_pushcclosure(L, guarded, 1);
}

static void find_users_line(lua_State *L, char *where, size_t size) {
  lua_Debug frame;
  *where = '\0';
  for (int level = 1; L && lua_getstack(L, level, &frame); level++) {
    lua_getinfo(L, "Sl", &frame);
    if (frame.currentline <= 0 || strncmp(frame.source, WH_BUILT_IN, strlen(WH_BUILT_IN)) == 0) continue;
    snprintf(where, size, "%s:%d: ", frame.short_src, frame.currentline);
    return;
  }
}

void wh_lua_push_where(lua_State *L) {
  char where[LUA_IDSIZE + 16];
  find_users_line(L, where, sizeof where);
  lua_pushstring(L, where);
}

void wh_lua_raise(lua_State *L, const char *format, ...) {
  char text[2 * WH_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  wh_progress_done();
  if (!callbacks) uselocale(LC_GLOBAL_LOCALE);
  luaL_checkstack(L, 2, NULL);
  wh_lua_push_where(L);
  lua_pushstring(L, text);
  lua_concat(L, 2);
  lua_error(L);
  __builtin_unreachable();
}

void wh_lua_ok(lua_State *L, wh_status status) {
  if (status == WH_INTERRUPTED && !callbacks) wh_set_interrupt(false);
  if (status) wh_lua_raise(L, "%s", wh_message());
}

wh_status wh_lua_call(lua_State *L, int arguments, int results) {
  wh_guard *guard = wh_set_guard(NULL);
  wh_set_guard(guard);
  callbacks++;
  int outcome = lua_pcall(L, arguments, results, 0);
  callbacks--;
  wh_set_guard(guard);
  running = L;
  if (outcome == LUA_OK) return WH_OK;
  wh_set_message("%s", lua_type(L, -1) == LUA_TSTRING ? lua_tostring(L, -1) : "a function raised an error");
  lua_pop(L, 1);
  return wh_interrupted() ? wh_check_interrupt() : outcome == LUA_ERRMEM ? WH_NO_MEMORY : WH_INVALID;
}

static void stop_script(lua_State *L, lua_Debug *frame) {
  (void)frame;
  if (!callbacks || !wh_interrupted()) lua_sethook(L, NULL, 0, 0);
  wh_lua_ok(L, wh_check_interrupt());
}

void wh_lua_interrupt(lua_State *L) {
  wh_set_interrupt(true);
  lua_sethook(L, stop_script, LUA_MASKCOUNT, 1);
}

static void show_progress(void *context, const char *text) {
  static const double PAUSE = 0.1; /* seconds between lines */
  static _Thread_local double last;
  enum { WIDTH = 78 };
  (void)context;
  if (*text ? wh_now() - last < PAUSE : !progress_shows) return;
  last = wh_now();
  if (!isatty(STDERR_FILENO)) return;
  fprintf(stderr, "\r\033[K%.*s", WIDTH, text);
  progress_shows = *text;
}

static void show_warning(void *context, const char *text) {
  char where[LUA_IDSIZE + 16];
  show_progress(context, "");
  find_users_line(running, where, sizeof where);
  fflush(stdout);
  fprintf(stderr, "%swarning: %s\n", where, text);
}

void wh_lua_listen(void) { wh_listen((wh_listener){show_warning, show_progress, NULL}); }
