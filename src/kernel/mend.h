/* Repairs of geometry that need no kernel. */
#ifndef WH_KERNEL_MEND_H
#define WH_KERNEL_MEND_H

#include "kernel/brep.h"

/* Some exporters swap the ends of an arc, which makes it the rest of its circle. This swaps them back where
 * that lets a ring run head to tail, before it has pcurves. Returns the number of arcs. */
int wh_brep_mend_swapped_arcs(wh_brep *brep);
/* Projects anew the pcurves that stray from their segments, and keeps each that is closer and joins the same
 * places. Returns how many it replaced. */
int wh_brep_refit_pcurves(wh_brep *brep);
/* Widens each tolerance to the gap that is measured there, unless that is wider than `limit`. Returns the
 * widest. */
double wh_brep_cover_gaps(wh_brep *brep, double limit);
/* Replaces each extruded surface and each ellipse by a spline with the same parameters. */
wh_status wh_brep_prefer_splines(wh_brep *brep);
/* Turns round the solids whose volume is negative, and returns their number. */
int wh_brep_turn_solids_out(wh_brep *brep);

#endif
