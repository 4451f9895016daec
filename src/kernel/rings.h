/* Putting the trims that an adapter finds, in any order, into the rings that brep.h asks for. */
#ifndef WH_KERNEL_RINGS_H
#define WH_KERNEL_RINGS_H

#include "kernel/brep.h"

/* Links the trims of one boundary head to tail, and adds the rings to `patch`. Takes over `trims`. */
void wh_patch_add_boundary(const wh_brep *brep, wh_patch *patch, wh_trims *trims);
/* Puts the ring that encloses most first. */
void wh_patch_order_rings(const wh_brep *brep, wh_patch *patch);

#endif
