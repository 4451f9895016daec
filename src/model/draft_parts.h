/* The inside of a draft. Private to this layer. */
#ifndef WH_MODEL_DRAFT_PARTS_H
#define WH_MODEL_DRAFT_PARTS_H

#include "base/map.h"
#include "model/draft.h"

typedef enum {
  WH_SAVED_PIECE,
  WH_SAVED_OWNER,
  WH_SAVED_RING,
  WH_SAVED_ENTITY,
  WH_ADDED_PIECE,
  WH_ADDED_ENTITY
} wh_change_kind;

/* What it takes to undo one change. */
typedef struct {
  wh_change_kind kind;
  wh_piece piece;
  int number; /* the old owner, the ring's position, or the entity's id */
  union {
    wh_point point;
    wh_segment segment;
    wh_patch patch;
    wh_trims ring;
    wh_entity entity;
  };
} wh_change;

typedef WH_ARRAY(wh_ints) wh_links;

struct wh_draft {
  wh_topology *start;
  wh_topology *previous; /* whose ids and measures carry over */
  wh_brep brep;
  WH_ARRAY(wh_entity) entities; /* bare */

  /* These lists only grow, and may hold what is no longer true: queries check each item. So undoing a change
   * need not touch them. */
  wh_links owned[4]; /* by dimension, then by id */
  wh_links segment_patches, point_segments, point_patches;
  wh_pieces unlinked; /* changed since the lists were last brought up to date */

  WH_ARRAY(wh_change) journal;
  wh_edits edits;
  wh_ints marks; /* the length of the journal before each edit */

  const char *operation; /* the name of the edit that is being applied */
  int serial;            /* and its serial */
  int next_serial;
  bool is_private;
  wh_map ids;      /* serial, type, source, ordinal -> id */
  wh_map ordinals; /* type, source -> how many this edit has made */
};

/* A draft of `start` in which the ids that `previous` gave out keep their meaning, and new ones begin at
 * `next_id`. */
wh_draft *wh_draft_resume(const wh_topology *start, const wh_topology *previous, int next_id,
                          int next_serial);
/* wh_draft_apply for an edit that has its serial. */
wh_status wh_draft_replay(wh_draft *draft, const wh_edit *edit);

void wh_draft_link_all(wh_draft *draft);
void wh_draft_free_links(wh_draft *draft);
/* Whether an entity has a piece of its own dimension. */
bool wh_draft_has_pieces(wh_draft *draft, int id);
/* Undoes changes until the journal has this length. */
void wh_draft_roll_back(wh_draft *draft, int length);
void wh_draft_free_journal(wh_draft *draft);

#endif
