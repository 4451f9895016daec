/* The plan for closing a wound, which is made and checked before the draft changes.
 *
 * New points and segments already have the indices that the draft will give them. */
#ifndef WH_MODEL_WOUND_PLAN_H
#define WH_MODEL_WOUND_PLAN_H

#include "base/map.h"
#include "model/draft.h"

/* A run of trims of a patch that stays, along the wound. */
typedef struct {
  int patch, ring, first, count; /* the run may wrap round the end of the ring */
  int point[2];                  /* in the direction of the ring */
  bool whole;                    /* it is the whole ring */
  enum { WH_RIM_REPLACED, WH_RIM_KEPT, WH_RIM_DROPPED } fate;
  wh_uses path; /* the segments that replace it, each directed like the ring, in any order */
} wh_rim;

/* A segment that stays, and ends in a point that moves. */
typedef struct {
  int index;
  wh_segment segment; /* as it will be; it holds no reference to its curve */
  int extension[2];   /* a new segment that leads on from that end, or -1 */
} wh_spoke;

/* A patch, with parameters near the place where it is wanted. */
typedef struct {
  int patch;
  wh_uv uv;
} wh_support;

typedef struct {
  wh_segment segment;
  int faces[2]; /* on either side; the same for an inner joint, and the second is 0 on a free edge */
  int edge;     /* that it is part of, or 0 for a new one */
} wh_new_segment;

typedef struct {
  wh_draft *draft;
  const wh_brep *brep;
  int source;                /* an entity that is removed */
  wh_ints patches, segments; /* that go, ascending */
  WH_ARRAY(wh_rim) rims;
  wh_map rim_of; /* by segment */
  WH_ARRAY(wh_point) new_points;
  WH_ARRAY(wh_new_segment) new_segments;
  wh_map moved; /* from an old point to the new one that takes its place */
  WH_ARRAY(wh_spoke) spokes;
  wh_map spoke_of;  /* by segment */
  double tolerance; /* how well the geometry around the wound fits together */
} wh_wound;

/* Finds the rims around faces, or along free edges. The wound is to be freed even after a failure. */
wh_status wh_wound_open(wh_wound *wound, wh_draft *draft, const wh_ints *entities);
void wh_wound_free(wh_wound *wound);

/* Each plans the paths of the rims, and the points that move. */
wh_status wh_wound_plan_filling(wh_wound *wound);
wh_status wh_wound_plan_sharpening(wh_wound *wound);
wh_status wh_wound_plan_outline(wh_wound *wound);
/* Builds and checks the new rings, and only then changes the draft. */
wh_status wh_wound_stitch(wh_wound *wound);

/* Pieces as they will be. */
const wh_segment *wh_wound_segment(const wh_wound *wound, int segment);
wh_vec3 wh_wound_place(const wh_wound *wound, int point);
int wh_wound_add_point(wh_wound *wound, wh_vec3 at, double miss);

const wh_trim *wh_rim_trim(const wh_wound *wound, const wh_rim *rim, int index);
/* The patch of a rim at the parameter `t` of one of its segments; `trim`, if not NULL, gets that one's trim.
 */
wh_support wh_rim_support(const wh_wound *wound, int segment, double t, const wh_trim **trim);
/* The unit direction in which a segment leaves the point at its `end`. */
wh_vec3 wh_segment_leaving(const wh_segment *segment, int end);

/* Geometry. */

/* Where the patches and spokes around the old `points` meet, no further than `reach` from them. */
wh_status wh_wound_meeting(wh_wound *wound, const wh_ints *points, double reach, wh_vec3 *at, double *miss);
/* Plans a segment on both supports, from ends[0] to ends[1], which runs roughly like the polyline `guide`.
 * The supports are given at the first end. Returns its index in `segment`. */
wh_status wh_wound_add_ridge(wh_wound *wound, const wh_support start[2], const wh_vec3s *guide,
                             const int ends[2], int *segment);
/* Plans a segment from the point at one `end` of a spoke, along its line, circle or ellipse, to the point
 * `to`. Says whether that lies ahead on it. Its faces are left for the caller. */
bool wh_wound_add_continuation(wh_wound *wound, int spoke, int end, int to, int *segment);
/* Trims or extends every spoke to the points that moved. */
wh_status wh_wound_move_spokes(wh_wound *wound);
/* Fails if one of the `changed` rings of a patch as it will be is open, turned over, or crosses a ring. Rings
 * that are to be dropped are empty. */
wh_status wh_wound_check_rings(const wh_wound *wound, const wh_patch *patch, const wh_ints *changed,
                               const wh_patch *old);

#endif
