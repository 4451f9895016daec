/* What the build gathers (scripts/embed.lua): every binding, and the files under lib/ and scripts/commands/.
 */
#ifndef WH_LUA_EMBEDDED_H
#define WH_LUA_EMBEDDED_H

#include <lua.h>

typedef void (*wh_binding)(lua_State *L);

typedef struct {
  const char *path;
  size_t size;
  const char *text;
} wh_embedded_file;

/* Both end in a zeroed item. */
extern const wh_binding wh_bindings[];
extern const wh_embedded_file wh_embedded_files[];

#endif
