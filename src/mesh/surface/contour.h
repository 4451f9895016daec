/* The chords of a face's or patch's boundary in a plane, and what to do when they do not enclose it properly.
 */
#ifndef WH_MESH_SURFACE_CONTOUR_H
#define WH_MESH_SURFACE_CONTOUR_H

#include "base/triangulation.h"

/* The inside is on its left; a line that bounds nothing has a stroke each way. */
typedef struct {
  int from, to;
  wh_uv middle; /* on the curve */
  bool straight;
} wh_stroke;

/* A stroke that should be divided at a fraction of its length. */
typedef struct {
  int stroke;
  double fraction;
} wh_divide;

typedef WH_ARRAY(wh_divide) wh_divides;

typedef struct {
  wh_uvs points;
  WH_ARRAY(wh_stroke) strokes;
  wh_triangulation plane; /* the inside has winding number 1 */
  wh_ints placed;         /* each point's index in the plane */
  wh_ints culprits;       /* strokes that cross others, or have the outside on their left */
} wh_contour;

void wh_contour_free(wh_contour *contour);
/* Triangulates it, and says whether there were no culprits. */
bool wh_contour_fill(wh_contour *contour);
/* After a failed fill, appends the strokes that cut off a culprit's end from its side of their curve. If
 * there are none, and `blindly`, the culprits that are curved. */
void wh_contour_advise(const wh_contour *contour, bool blindly, wh_divides *divides);
/* For curves that truly cross, within the model's tolerance: moves points until the fill succeeds. */
bool wh_contour_untangle(wh_contour *contour);

#endif
