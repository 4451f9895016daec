/* What holds for each kind of attribute: its type, and the entities that it can be on. */
#ifndef WH_ATTR_KINDS_H
#define WH_ATTR_KINDS_H

#include "attr/attribute.h"

typedef enum {
  WH_TYPE_ANALYSIS,
  WH_TYPE_MATERIAL,
  WH_TYPE_PROPERTY,
  WH_TYPE_FRAME,
  WH_TYPE_ESSENTIAL,
  WH_TYPE_NATURAL,
  WH_TYPE_INITIAL,
  WH_TYPE_MESH_CONTROL
} wh_attr_type;

typedef struct {
  wh_attr_type type;
  unsigned hosts;  /* a bit for each wh_entity_type that it can be on */
  bool everywhere; /* it may be on nothing, and then holds for the whole model */
  bool takes_over, takes_frame;
  bool total; /* its value is spread over its entities, which must be of one dimension */
} wh_attr_traits;

const wh_attr_traits *wh_attr_traits_of(wh_attr_kind kind);
/* "essential condition", ... */
const char *wh_attr_type_name(wh_attr_type type);
/* As scripts spell them; ends in NULL. */
extern const char *const wh_section_names[];

/* Fails if the values contradict one another or physics, or one is missing. */
wh_status wh_attribute_check(const wh_attribute *attribute);
/* Fails, with the entity, if the attribute cannot be on these. */
wh_status wh_attribute_check_hosts(const wh_attribute *attribute, const wh_topology *topology,
                                   const wh_ints *on);
/* The highest dimension of any entity, or -1. */
int wh_geometry_dimension(const wh_topology *topology);

#endif
