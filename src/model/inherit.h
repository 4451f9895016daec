/* Carrying names and tags from the sources of a modelling call to its result. Private to this layer. */
#ifndef WH_MODEL_INHERIT_H
#define WH_MODEL_INHERIT_H

#include "model/base.h"
#include "model/model.h"

typedef struct {
  const char *call; /* for warnings */
  const wh_parentage *parentage;
  const wh_state *const *states; /* of the sources */
  int bodies;                    /* the sources after these are only tools, and give no material */
  bool in_place;                 /* the result already has what the first source holds */
  int next_serial;
} wh_inheritance;

/* Adds to a state that is not yet shared. Warns of each load or support that has lost an entity. */
void wh_inherit(wh_state *state, const wh_inheritance *from);

#endif
