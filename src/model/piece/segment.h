/* What is worked out about one segment, whoever owns it: its box, its length, places along it. */
#ifndef WH_MODEL_PIECE_SEGMENT_H
#define WH_MODEL_PIECE_SEGMENT_H

#include "kernel/pieces.h"
#include "model/piece/lazy.h"

/* A shared object, which topologies pass on for as long as the segment stays the same. */
typedef struct {
  wh_shared shared;
  wh_box box; /* tight; empty for a pole */
  wh_lazy lengths;
} wh_segment_shape;

wh_segment_shape *wh_segment_shape_new(const wh_segment *segment);
double wh_segment_length(const wh_segment *segment, wh_segment_shape *shape);
/* The integral of position over its length. */
wh_vec3 wh_segment_moment(const wh_segment *segment, wh_segment_shape *shape);
/* The parameter at a length from t[0]. */
double wh_segment_parameter(const wh_segment *segment, wh_segment_shape *shape, double length);

/* Replaces `samples` with increasing parameters, both ends among them, between which the curve is smooth and
 * turns little. There are `least` steps or more. */
void wh_segment_samples(const wh_segment *segment, int least, wh_reals *samples);
/* Cuts each step of increasing `values` into equal parts, so that there are `least` steps or more. */
void wh_subdivide(wh_reals *values, int least);
/* Keeps the ends, and every other value between them. */
void wh_thin_out(wh_reals *values);

/* Runs a statement for each trim of a patch, inner ones included. `break` ends only the current ring. */
#define WH_EACH_TRIM(trim, patch)                                                                            \
  for (int trim##_chain = 0; trim##_chain <= (patch)->rings.count; trim##_chain++)                           \
    for (wh_trim *trim = wh_patch_chain(patch, trim##_chain)->at;                                            \
         trim &&                                                                                             \
         trim < wh_patch_chain(patch, trim##_chain)->at + wh_patch_chain(patch, trim##_chain)->count;        \
         trim++)

/* The first trim of a patch on a segment, or NULL. */
const wh_trim *wh_patch_trim(const wh_patch *patch, int segment);

#endif
