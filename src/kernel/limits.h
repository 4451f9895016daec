/* What is refused before the kernel sees it, because it would take hours or all memory. */
#ifndef WH_KERNEL_LIMITS_H
#define WH_KERNEL_LIMITS_H

#include "base/text.h"

enum {
  WH_MOST_STEP_ENTITIES = 20000000,
  WH_DEEPEST_NESTING = 64,    /* of assemblies, and of a drawing's blocks */
  WH_MOST_INSTANCES = 100000, /* of parts, in an assembly */
  WH_MOST_TRIANGLES = 20000000,
  WH_MOST_DRAWN_CURVES = 1000000,
  WH_MOST_CROSSINGS = 20000 /* of a drawing's closed outlines */
};

/* The greatest distance from the origin, in mm. */
#define WH_FARTHEST 1e12

/* Counts the entities of a STEP file, and the depth and the instances of its assemblies. */
wh_status wh_check_step_limits(const wh_buffer *text);

#endif
