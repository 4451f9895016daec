/* Line editing for the REPL, by readline. What to complete is decided in lib/cli/complete.lua. */
#include "app/app.h"

#include <locale.h>
#include <poll.h>
#include <readline/history.h>
#include <readline/readline.h>
#include <signal.h>
#include <unistd.h>

enum { PROMPT = 1, COMPLETER, POLL_MILLISECONDS = 200 };

/* Readline's callbacks take no context. */
static struct {
  lua_State *L;
  char *line;
  bool ended;
} editor;
static volatile sig_atomic_t in_use;

bool wh_terminal_in_use(void) { return in_use; }

static void take_line(char *line) {
  editor.line = line;
  editor.ended = true;
  rl_callback_handler_remove();
}

/* The candidates are the list on top of the stack. */
static char *next_candidate(const char *word, int again) {
  static int position;
  (void)word;
  position = again ? position + 1 : 1;
  char *candidate =
      lua_rawgeti(editor.L, -1, position) == LUA_TSTRING ? strdup(lua_tostring(editor.L, -1)) : NULL;
  lua_pop(editor.L, 1);
  return candidate;
}

/* The completer gets the line up to the cursor and its last word. It returns a list, or nothing for file
 * names. */
static char **complete(const char *word, int start, int end) {
  lua_State *L = editor.L;
  (void)start;
  rl_completion_append_character = '\0';
  lua_pushvalue(L, COMPLETER);
  lua_pushlstring(L, rl_line_buffer, (size_t)end);
  lua_pushstring(L, word);
  bool failed = wh_lua_call(L, 2, 1) != WH_OK;
  rl_attempted_completion_over = failed || lua_istable(L, -1);
  char **matches = !failed && lua_istable(L, -1) ? rl_completion_matches(word, next_candidate) : NULL;
  lua_settop(L, COMPLETER);
  return matches;
}

/* In a string or after a command, a word is a path, which dots and slashes do not break. */
static char *word_breaks(void) {
  static char in_code[] = " \t\n\"'=<>+-*/^%#~&|,;(){}[].:", in_path[] = " \"'";
  char quote = '\0';
  for (const char *letter = rl_line_buffer; letter < rl_line_buffer + rl_point; letter++)
    if (quote ? *letter == quote : *letter == '"' || *letter == '\'') quote ^= *letter;
  return quote || rl_line_buffer[0] == '.' ? in_path : in_code;
}

static void set_up(void) {
  setlocale(LC_CTYPE, "");
  rl_readline_name = "whittle";
  rl_catch_signals = 0;
  rl_attempted_completion_function = complete;
  rl_completion_word_break_hook = word_breaks;
  rl_completer_quote_characters = "\"'";
  in_use = 1;
}

/* core.read_line(prompt, completer): the line, nil at the end of input, or false after Ctrl-C. */
static int read_line(lua_State *L) {
  if (!in_use) set_up();
  lua_settop(L, COMPLETER);
  editor.L = L;
  editor.ended = false;
  fflush(stdout);
  rl_callback_handler_install(luaL_checkstring(L, PROMPT), take_line);
  while (!editor.ended && !wh_interrupted())
    if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, POLL_MILLISECONDS) > 0) rl_callback_read_char();
  wh_set_interrupt(false);
  if (!editor.ended) {
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_callback_handler_remove();
    lua_pushboolean(L, false);
    return 1;
  }
  lua_pushstring(L, editor.line);
  free(editor.line);
  return 1;
}

static int remember(lua_State *L) {
  add_history(luaL_checkstring(L, 1));
  return 0;
}

static int is_terminal(lua_State *L) {
  lua_pushboolean(L, isatty((int)luaL_checkinteger(L, 1)));
  return 1;
}

void wh_open_terminal(lua_State *L) {
  wh_lua_functions(
      L, "core",
      (luaL_Reg[]){{"read_line", read_line}, {"remember", remember}, {"is_terminal", is_terminal}, {0}});
}
