/* Cutting a tool's images into the patches of faces, and then making edges of some of the cuts. */
#ifndef WH_MODEL_IMPRINT_ENGRAVE_H
#define WH_MODEL_IMPRINT_ENGRAVE_H

#include "model/draft.h"
#include "model/imprint/image.h"

typedef struct {
  wh_draft *draft;
  wh_projection projection;
  bool with_silhouettes;
  wh_ints cast_by; /* by segment: the tool's edge whose image it lies on, or 0; it may be short */
} wh_engraving;

static inline int wh_cast_by(const wh_engraving *work, int segment) {
  return segment < work->cast_by.count ? work->cast_by.at[segment] : 0;
}

/* Cuts the patches of a face. What is new belongs to the face, or to the edge that it lies on, so no entity
 * changes yet. */
wh_status wh_engrave_face(wh_engraving *work, int face);
/* Makes edges of `segments`, where they are not already, with vertices at their ends and between those of
 * different edges of the tool; and separates the edges and `faces` that this parts. */
void wh_engraving_finish(wh_engraving *work, const wh_ints *segments, const wh_ints *faces);

#endif
