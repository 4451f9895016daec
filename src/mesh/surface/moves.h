/* Local changes to a web that are made only if they pass a test. Each says whether it was. */
#ifndef WH_MESH_SURFACE_MOVES_H
#define WH_MESH_SURFACE_MOVES_H

#include "mesh/surface/gauge.h"

/* What a change is for, which sets how much quality it may cost. */
typedef enum {
  WH_FOR_SIZE,    /* some */
  WH_FOR_QUALITY, /* none: it must gain */
  WH_FOR_RIM,     /* any, but nothing may turn over */
  WH_BY_FORCE
} wh_motive;

bool wh_try_flip(wh_web *web, int side);
/* Merges a free knot into a neighbour, or a passing one into a neighbour on the rim. */
bool wh_try_collapse(wh_web *web, int side, wh_motive motive);
/* Splits an inner side. With WH_BY_FORCE the new knot is held, and the test is only that it lands. */
bool wh_try_split(wh_web *web, int side, wh_motive motive);
bool wh_try_split_triangle(wh_web *web, int triangle);
bool wh_try_smooth(wh_web *web, int knot);

#endif
