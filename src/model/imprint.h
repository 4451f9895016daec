/* Imprinting specification geometry: cutting entities so that whole ones are covered by it. */
#ifndef WH_MODEL_IMPRINT_H
#define WH_MODEL_IMPRINT_H

#include "model/topology.h"

/* Makes a private topology in which `hosts` (edges or faces; ids are resolved) are cut along the projection
 * of `over`, and appends the entities that it covers, which have the dimension of `over`. Old ids lead to
 * their parts through wh_topology_resolve. The projection is along `direction`; if that is NULL, along the
 * normal of a flat sheet, and else by closest point. Fails if nothing is covered. */
wh_status wh_imprint(const wh_topology *topology, const wh_ints *hosts, const wh_topology *over,
                     const wh_vec3 *direction, wh_topology **imprinted, wh_ints *covered);

#endif
