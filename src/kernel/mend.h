/* Repairs of geometry that need no kernel. */
#ifndef WH_KERNEL_MEND_H
#define WH_KERNEL_MEND_H

#include "kernel/brep.h"

/* Projects anew the pcurves that stray from their segments, and keeps each that is closer and joins the same
 * places. Returns how many it replaced. */
int wh_brep_refit_pcurves(wh_brep *brep);
/* Widens each tolerance to the gap that is measured there, unless that is wider than `limit`. */
void wh_brep_cover_gaps(wh_brep *brep, double limit);
/* Turns round the solids whose volume is negative, and returns their number. */
int wh_brep_turn_solids_out(wh_brep *brep);

#endif
