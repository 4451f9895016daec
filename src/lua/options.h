/* The one parser of named options.
 *
 *   double radius = 0;
 *   wh_vec3 center = {0};
 *   wh_lua_options(L, 1, "shape.sphere", (wh_option[]){
 *       {"radius", WH_OPT_NUMBER, &radius, .flags = WH_REQUIRED | WH_POSITIVE},
 *       {"center", WH_OPT_VECTOR, &center},
 *       {0}});
 */
#ifndef WH_LUA_OPTIONS_H
#define WH_LUA_OPTIONS_H

#include "lua/bind.h"

/* Each with the type of its target. */
typedef enum {
  WH_OPT_NUMBER,   /* double, finite */
  WH_OPT_INTEGER,  /* int */
  WH_OPT_ANGLE,    /* double: degrees in the script, radians in the target */
  WH_OPT_BOOLEAN,  /* bool */
  WH_OPT_TEXT,     /* const char *, which lives as long as the table */
  WH_OPT_CHOICE,   /* int, or an enum: the position in `choices` */
  WH_OPT_VECTOR,   /* wh_vec3 */
  WH_OPT_TABLE,    /* int: the value is pushed, and this gets its stack index */
  WH_OPT_FUNCTION, /* the same */
  WH_OPT_ANY       /* the same; the caller checks it */
} wh_option_type;

enum {
  WH_REQUIRED = 1,
  WH_POSITIVE = 2, /* for a vector, in every component given */
  WH_NOT_NEGATIVE = 4,
  WH_NOT_ZERO = 8 /* a number or a vector */
};

/* What a number measures. A value far outside engineering practice for it draws a warning. */
typedef enum {
  WH_NO_QUANTITY,
  WH_MODULUS,
  WH_DENSITY,
  WH_EXPANSION,
  WH_CONDUCTIVITY,
  WH_CAPACITY,
  WH_STRESS,
  WH_ACCELERATION,
  WH_FILM_COEFFICIENT,
  WH_CELSIUS,
  WH_QUANTITIES
} wh_quantity;

typedef struct {
  const char *name;
  wh_option_type type;
  void *target; /* keeps its value if the option is missing */
  int flags;
  const char *const *choices; /* ends in NULL */
  double low, high; /* if they differ: the least and greatest number allowed, in the script's unit */
  wh_quantity quantity;
  bool *given; /* may be NULL */
} wh_option;

/* Reads the table at `index`, or nil, into the targets; `options` ends with a zeroed one. An unknown key or a
 * wrong value raises an error that starts with `call`. Lua modules reach it as `core.options`. */
void wh_lua_options(lua_State *L, int index, const char *call, const wh_option *options);
/* Warns if `value` is far outside engineering practice for its quantity. */
void wh_lua_doubt(const char *what, double value, wh_quantity quantity);

#endif
