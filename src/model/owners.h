/* From the kernel's pieces to the entities that an engineer sees. Private to this layer.
 *
 * Seams and poles are not edges. The halves into which an exporter or a Boolean cuts one closed surface are
 * one face, and the arcs that this leaves of one curve are one edge. */
#ifndef WH_MODEL_OWNERS_H
#define WH_MODEL_OWNERS_H

#include "model/topology.h"

/* What the sources of a modelling call say about a piece of its result. */
typedef struct {
  bool bounds; /* a point or segment that comes from a vertex or an edge */
  bool alone;  /* and that bounded nothing */
  int whole;   /* not 0: patches, or segments, with the same number come from one entity */
} wh_ancestry;

/* Gives the pieces of a topology, whose cache has its pieces, the owners 1, 2, ...: faces first, then edges,
 * vertices and regions. `types` gets the type of each, by owner. `ancestry` is by dimension, then by index.
 */
void wh_assign_owners(wh_topology *topology, wh_ancestry *const ancestry[3], wh_ints *types);

#endif
