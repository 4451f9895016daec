/* What a suppression must leave alone: loads and supports, other bodies, thin walls and working gaps. */
#ifndef WH_FEATURE_GUARD_H
#define WH_FEATURE_GUARD_H

#include "base/tree.h"
#include "feature/survey.h"

typedef struct {
  wh_survey survey;
  const wh_tag **loads; /* by id: a load or support on the entity, or NULL */
  unsigned *attributes; /* by id: a digest of its loads and supports, and on a sheet or wire of all its
                           attributes */
  wh_tree *faces;       /* of a model that has more than one body; else NULL */
} wh_guards;

wh_guards wh_guards_of(const wh_state *state);
void wh_guards_free(wh_guards *guards);

/* Each fails with the reason for keeping the feature. */

/* It is as it was found, and carries no load or support. */
wh_status wh_guard_feature(wh_guards *guards, const wh_feature *feature);
/* Its `fix` would not run into anything. */
wh_status wh_guard_room(wh_guards *guards, const wh_feature *feature);
/* Once it is left out of the draft: no attribute beside it was lost, or spread over more than it held on. */
wh_status wh_guard_neighbours(wh_guards *guards, const wh_feature *feature, const wh_draft *draft);

#endif
