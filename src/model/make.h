/* Making models with the kernel's operators. A made model has no history, and inherits its sources' names and
 * tags on the entities that survive. Sources with virtual edits are refused: the kernel cannot see those. */
#ifndef WH_MODEL_MAKE_H
#define WH_MODEL_MAKE_H

#include "model/model.h"

/* `corners`, which may be NULL, are those of a polygon. */
wh_status wh_model_from_body(const wh_body *body, const wh_vec3s *corners, wh_model **model);
/* Takes the notes out of `part`. */
wh_status wh_model_from_part(wh_part *part, const char *path, wh_model **model);

/* One of the kernel's modelling calls, on the bodies of some models. */
typedef wh_status wh_modelling(const wh_body *const *bodies, int count, const void *context, wh_made *made);

/* `call` names the operation in messages. */
wh_status wh_model_make(const char *call, const wh_model *const *sources, int count, wh_modelling *operation,
                        const void *context, wh_model **model);
wh_status wh_model_boolean(wh_boolean operation, const wh_model *a, const wh_model *b, wh_model **model);

/* Changes the base of `model` in place by a call on it and on `other`, and replays its edits, as one entry of
 * the history. Its ids stay. `origin` is static text, for the entry and for the entities that it makes. The
 * names and tags of `other` come along if it is `inherited`. */
wh_status wh_model_remake(wh_model *model, const wh_model *other, bool inherited, const char *origin,
                          wh_modelling *operation, const void *context);

/* Appends the pieces that make up an entity. */
void wh_entity_pieces(const wh_topology *topology, int id, wh_pieces *pieces);
/* Some entities as a body; with `ids` NULL, all the geometry as it stands. Joins are not in it. */
wh_status wh_topology_body(const wh_topology *topology, const wh_ints *ids, wh_made *made);
/* The geometry as it stands with its names, for writing. */
wh_status wh_state_part(const wh_state *state, wh_part *part);

#endif
