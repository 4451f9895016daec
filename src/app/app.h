/* What the program adds to `core`, beyond what the module for a stock Lua has. */
#ifndef WH_APP_APP_H
#define WH_APP_APP_H

#include "lua/bind.h"

/* core.read_line, core.remember and core.is_terminal */
void wh_open_terminal(lua_State *L);
/* Whether a REPL has started. Safe in a signal handler. */
bool wh_terminal_in_use(void);

/* core.spawn, core.wait, core.stop and the queries on files that a batch needs */
void wh_open_processes(lua_State *L);

#endif
