/* The base topology of a body, and how it descends from those of a modelling call's sources. */
#ifndef WH_MODEL_BASE_H
#define WH_MODEL_BASE_H

#include "kernel/kernel.h"
#include "model/topology.h"

typedef struct {
  const wh_topology *const *sources; /* whose pieces the lineage names */
  int count;
  const wh_lineage *lineage;
  /* If not 0, the result takes the place of the first source: what lives on whole keeps its id, what was cut
   * has successors, and new ids start here. */
  int next_id;
  const char *origin; /* of new entities; static text */
} wh_parentage;

/* `parentage` is NULL for a primitive or an import. */
wh_status wh_base_topology(const wh_body *body, const wh_parentage *parentage, wh_topology **base);

/* For each id of one source, the entities of the same type in `base` that it lives on as. Free it with
 * wh_heirs_free. */
wh_ints *wh_heirs(const wh_topology *base, const wh_parentage *parentage, int source);
void wh_heirs_free(wh_ints *heirs, const wh_topology *source);

#endif
