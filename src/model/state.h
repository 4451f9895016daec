/* Putting states together, for the parts of this layer and for the model's file. */
#ifndef WH_MODEL_STATE_H
#define WH_MODEL_STATE_H

#include "model/model.h"

/* A state with nothing in it. */
wh_state *wh_state_new(void);
/* One like `state` under another label, to be changed before it is shared. */
wh_state *wh_state_copy(const wh_state *state, const char *label);
wh_source *wh_source_new(void);
/* Copies `name` and `on`, either of which may be NULL, and retains the payload. */
wh_tag *wh_tag_new(int serial, const wh_tag_class *class_of, const void *payload, const char *name,
                   const wh_ints *on);
/* Puts a name on more entities, in a state that is not yet shared. */
void wh_state_add_name(wh_state *state, const char *name, const wh_ints *on);
/* Fails if the change from `before` takes away an entity that carries a load or a support, and warns if it
 * spreads one. */
wh_status wh_state_guard_tags(const wh_state *state, const wh_topology *before, const char *label);

/* A model with no state yet: push one at once. */
wh_model *wh_model_new(void);
/* Takes over the reference. */
void wh_model_push(wh_model *model, wh_state *state);
/* Replaces the topology of a state that is not yet shared with its edits, replayed on its base, and keeps the
 * ids of the old one. Suppressions that no longer apply are taken out, and their serials appended to
 * `dropped`; if that is NULL they fail the call like any other edit. */
wh_status wh_state_replay(wh_state *state, int next_id, wh_ints *dropped);

#endif
