/* A virtual edit: a change of topology, as plain data that can be applied again.
 *
 * A model is its base topology and a list of edits. Restoring a feature takes its edit out of the list and
 * replays the rest, so an edit names entities, never pieces, and resolves them each time that it is applied.
 * Its data is sorted by how a transform acts on it, so moving and saving need no code of its own. */
#ifndef WH_MODEL_EDIT_H
#define WH_MODEL_EDIT_H

#include "model/topology.h"

typedef struct wh_draft wh_draft;
typedef struct wh_edit wh_edit;

typedef struct {
  const char *name; /* in files, in messages, and as the origin of what it makes */
  /* May fail halfway: the draft is rolled back. The data may come from a damaged file, so check its counts.
   */
  wh_status (*apply)(const wh_edit *edit, wh_draft *draft);
  bool suppresses; /* it leaves out a feature, which can be restored */
} wh_edit_class;

/* A shared object. */
struct wh_edit {
  wh_shared shared;
  const wh_edit_class *class_of;
  int serial; /* set when it is first applied; the same in copies of its model */
  wh_ints entities;
  wh_ints integers;
  wh_vec3s points, directions;
  wh_reals lengths, numbers; /* a scaling changes only the first */
  char *text;
  wh_topology *tool; /* geometry that it works with, or NULL */
};

typedef WH_ARRAY(wh_edit *) wh_edits;

wh_edit *wh_edit_new(const wh_edit_class *class_of);
wh_status wh_edit_moved(const wh_edit *edit, const wh_transform *transform, wh_edit **moved);
/* Releases each, and frees the list. */
void wh_edits_free(wh_edits *edits);

#endif
