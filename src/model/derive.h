/* From pieces and their owners to a whole topology. Private to this layer and to the model's file. */
#ifndef WH_MODEL_DERIVE_H
#define WH_MODEL_DERIVE_H

#include "model/topology.h"

/* A topology with only entity 0. */
wh_topology *wh_topology_new(void);
/* A copy with none of what is derived: no pieces, and no neighbours. */
wh_entity wh_entity_bare(const wh_entity *entity);
void wh_entity_free(wh_entity *entity);

/* Completes a topology that has its brep and bare entities. One that is alive with no piece of its dimension
 * dies; loops and shells keep the ids that their keys have. `previous` may be NULL; else what it has worked
 * out is reused, and its loops and shells get successors. Fails if the owners break a rule. */
wh_status wh_topology_derive(wh_topology *topology, const wh_topology *previous);
/* The same for one that was derived before and stored: `similar` only lends what it has worked out. */
wh_status wh_topology_derive_again(wh_topology *topology, const wh_topology *similar);
/* The part of that which makes loops and shells, once edges and faces have their pieces. */
wh_status wh_derive_boundaries(wh_topology *topology, const wh_topology *previous);

/* wh_topology_resolve on a table of entities. It says whether there were any, and sets no message. */
bool wh_entities_resolve(const wh_entity *entities, int count, int id, wh_ints *living);
/* The failure for an id that resolves to nothing. */
wh_status wh_entities_fail(const wh_entity *entities, int count, int id);

#endif
