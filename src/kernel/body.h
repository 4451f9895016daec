/* For the adapters and file readers, which make bodies. */
#ifndef WH_KERNEL_BODY_H
#define WH_KERNEL_BODY_H

#include "kernel/kernel.h"

/* Takes over a brep that has no dropped pieces and no owners, and leaves it empty. */
wh_body *wh_body_adopt(wh_brep *brep);
/* Appends the pieces of `source` that are not dropped, and their descents unless `lineage` is NULL. */
void wh_brep_append(wh_brep *brep, const wh_brep *source, int source_number, wh_lineage *lineage);

/* These append a piece and return its index. The segment retains its curve. */
int wh_brep_add_point(wh_brep *brep, wh_vec3 at);
int wh_brep_add_segment(wh_brep *brep, const wh_curve *curve, double low, double high, int first, int last);
/* Widens the tolerances of a segment's points until they cover its ends. */
void wh_brep_cover_ends(wh_brep *brep, int segment);
/* Gives each trim of `ring` its pcurve on `plane`, and turns the ring to run anticlockwise if it is `outer`,
 * and else clockwise. */
wh_status wh_ring_flatten(const wh_brep *brep, wh_trims *ring, const wh_surface *plane, bool outer);

#endif
