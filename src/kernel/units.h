/* The units of length in which files come. */
#ifndef WH_KERNEL_UNITS_H
#define WH_KERNEL_UNITS_H

#include "kernel/kernel.h"

/* The millimetres in a unit. Fails with the names that there are. */
wh_status wh_unit_length(const char *name, double *millimetres);
/* Records a file's unit in `part`. One without a name is given by its length. */
void wh_part_set_unit(wh_part *part, double millimetres);

#endif
