/* Completing the lineage that a modelling call reports, which often leaves pieces out. */
#ifndef WH_KERNEL_LINEAGE_H
#define WH_KERNEL_LINEAGE_H

#include "kernel/kernel.h"

/* A point or segment of the source that is reported gone lives on in the result's pieces that lie on it. */
void wh_lineage_match_geometry(wh_lineage *lineage, int source, const wh_brep *from, const wh_brep *to);
/* A solid of the source lives on in the solids that its patches come to bound. */
void wh_lineage_follow_solids(wh_lineage *lineage, int source, const wh_brep *from, const wh_brep *to);
/* Leads `lineage` on through `later`, whose only source is its result. */
void wh_lineage_continue(wh_lineage *lineage, const wh_lineage *later);
/* Sorts the descents and drops repeats. */
void wh_lineage_sort(wh_lineage *lineage);

#endif
