/* A case made ready for meshing and solving: a snapshot of the geometry, and the attributes that hold on it.
 *
 * Overrides are settled, and every attribute is on living entities. Specification geometry has been imprinted
 * on a private copy of the topology, so an attribute with `over` is on just the pieces that it covers;
 * wh_topology_resolve leads from the model's ids to those. Only `size` keeps its `over` unimprinted. */
#ifndef WH_ATTR_PROBLEM_H
#define WH_ATTR_PROBLEM_H

#include "attr/attribute.h"

typedef struct {
  wh_attribute *attribute;
  wh_ints on; /* ascending; empty for what holds everywhere, such as gravity */
} wh_placed;

/* A shared object. */
typedef struct wh_problem {
  wh_shared shared;
  char *name; /* of the case; NULL for a model's own attributes */
  wh_topology *topology;
  WH_ARRAY(wh_placed) attributes; /* in the order of attaching */
} wh_problem;

/* A problem with no attributes yet. Both calls retain what they are given; `on` is copied, and may be NULL.
 */
wh_problem *wh_problem_new(const char *name, const wh_topology *topology);
void wh_problem_add(wh_problem *problem, const wh_attribute *attribute, const wh_ints *on);

/* The attribute of `kind` on an entity, else the one that holds everywhere, else NULL. A section that holds
 * everywhere applies to the regions, the faces of no region or the edges of no face, as its type says. */
const wh_attribute *wh_problem_find(const wh_problem *problem, wh_attr_kind kind, int entity);
/* The type of entity that a section is for. */
wh_entity_type wh_section_host(const wh_attribute *section);

#endif
