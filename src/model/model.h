/* The master model: geometry, names and tags, with their history.
 *
 * A model is the one thing here that changes: it holds a stack of states, which do not. So an edit happens
 * whole or not at all, and undoing it is a pop. Within one model an id is never given to something else. */
#ifndef WH_MODEL_MODEL_H
#define WH_MODEL_MODEL_H

#include "kernel/kernel.h"
#include "model/draft.h"

/* What a lower layer keeps in a model. Its payloads are shared objects. */
typedef struct {
  /* Makes the payload as it is after a transform. */
  wh_status (*move)(const void *payload, const wh_transform *transform, void **moved);
  /* Whether two that are on no entities say the same, so that a Boolean keeps only one. */
  bool (*same)(const void *a, const void *b);
  /* Whether it is a load or a support. No edit takes such a tag's entities away, and none spreads it without
   * a warning. */
  bool (*binds)(const void *payload);
  /* Appends, for messages: "attr.fixed of case 'held'". */
  void (*describe)(const void *payload, wh_buffer *text);
  /* For one on no entities that says what bodies are made of: the types of body that it holds for, as bits
   * 1 << type. Where models that differ in these are put together, each goes on its own model's bodies. Else
   * 0; the function may be NULL. */
  unsigned (*bodies)(const void *payload);
} wh_tag_class;

/* A shared object: a payload, or a name, on some entities. */
typedef struct {
  wh_shared shared;
  int serial;                   /* above 0; it stays through replacements, transforms and copies */
  const wh_tag_class *class_of; /* NULL for a name */
  void *payload;
  char *name;
  wh_ints on; /* not all living: use wh_tag_entities. Empty for a tag on the whole model */
} wh_tag;

typedef WH_ARRAY(wh_tag *) wh_tags;

/* A shared object: where the geometry came from. */
typedef struct {
  wh_shared shared;
  char *path, *format, *unit; /* of an import; else NULL */
  bool unit_assumed;
  double tolerance; /* the uncertainty that the file states, or 0 */
  wh_notes repairs, skipped;
} wh_source;

/* A shared object. Retain it for a snapshot. */
typedef struct {
  wh_shared shared;
  char *label;           /* of the edit that led to it; NULL for a model's first */
  wh_topology *base;     /* the geometry with no virtual edit */
  wh_edits edits;        /* that lead from the base to the topology */
  wh_topology *topology; /* as it stands; entities that no edit touched have their ids in the base */
  wh_tags names, tags;   /* in the order of adding */
  wh_vec3s corners;      /* a polygon's or rectangle's vertices in the order given; else empty */
  wh_source *source;     /* may be NULL */
} wh_state;

/* Lengths that a script gives match within this: the topology's tolerance, or the file's if that is larger.
 */
double wh_state_tolerance(const wh_state *state);

/* Counted like a shared object. Only one thread may use it. */
typedef struct wh_model {
  wh_shared shared;
  WH_ARRAY(wh_state *) states; /* oldest first; never empty */
  int next_id, next_serial;
  int first_open; /* states below this one cannot be undone while a transaction is open */
} wh_model;

static inline const wh_state *wh_model_state(const wh_model *model) { return WH_LAST(model->states); }
static inline wh_topology *wh_model_topology(const wh_model *model) {
  return WH_LAST(model->states)->topology;
}

/* Copying; model/make.h has the rest of making. The new model has no history. */

/* A model that starts as `state` is: with its ids, edits, names and tags. */
wh_model *wh_model_from_state(const wh_state *state);
wh_status wh_model_transformed(const wh_model *model, const wh_transform *transform, wh_model **moved);

/* Editing. Each call that succeeds is one entry of the history, under `label`, which is copied. */

/* A draft of the current topology. Free it after committing, or instead. */
wh_draft *wh_model_draft(const wh_model *model);
/* Enters the edits that were applied to the draft. The topology must not have changed since it was made. */
wh_status wh_model_commit(wh_model *model, wh_draft *draft, const char *label);
/* The same for a single edit. */
wh_status wh_model_apply(wh_model *model, wh_edit *edit, const char *label);
/* Takes out the edits with these serials, and replays the rest. A suppression that no longer applies goes
 * too, and its serial is appended to `also`, which may be NULL; any other edit that fails fails the call. */
wh_status wh_model_restore(wh_model *model, const wh_ints *serials, const char *label, wh_ints *also);
wh_status wh_model_undo(wh_model *model);

/* Everything between the two becomes one entry of the history, or none if nothing changed; without `keep`, it
 * is undone. Transactions nest. */
typedef struct {
  int states, first_open;
} wh_transaction;
wh_transaction wh_model_begin(wh_model *model);
void wh_model_end(wh_model *model, wh_transaction transaction, bool keep, const char *label);

/* Names and tags. `on` holds living ids; for a tag on the whole model it is NULL or empty. */

void wh_model_add_name(wh_model *model, const char *name, const wh_ints *on);
/* Retains the payload, and returns the serial. */
int wh_model_add_tag(wh_model *model, const wh_tag_class *class_of, const void *payload, const wh_ints *on,
                     const char *label);
/* With `on` NULL the tag keeps its entities. Both fail if the model has no such tag now. */
wh_status wh_model_replace_tag(wh_model *model, int serial, const void *payload, const wh_ints *on,
                               const char *label);
wh_status wh_model_remove_tag(wh_model *model, int serial, const char *label);
/* NULL if there is none. */
const wh_tag *wh_state_tag(const wh_state *state, int serial);
const wh_tag *wh_state_name(const wh_state *state, const char *name);
/* Appends, ascending, the living entities of a tag or name in its state's topology, in its base, or in a
 * private topology made from either. If `on` is not empty and this gives nothing, they are all removed: the
 * tag then holds nowhere. */
void wh_tag_entities(const wh_tag *tag, const wh_topology *topology, wh_ints *living);

#endif
