/* Where two curves on one surface meet. */
#ifndef WH_MODEL_IMPRINT_CROSSING_H
#define WH_MODEL_IMPRINT_CROSSING_H

#include "kernel/brep.h"

/* Appends the parameters on `curve` at which it crosses or touches `other`, or at which either ends on the
 * other. Where they run together, those are the ends of the common stretch. */
void wh_find_meetings(const wh_segment *curve, const wh_segment *other, double tolerance,
                      wh_reals *crossings);

/* The t in [low, high] at which a function that falls and then rises is least, by golden sections. */
double wh_minimise(double (*function)(const void *context, double t), const void *context, double low,
                   double high);

#endif
