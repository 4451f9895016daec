/* Finds the triangles around a region that cross or touch one another, or leave no room between their curves.
 */
#ifndef WH_MESH_SURFACE_CROSSING_H
#define WH_MESH_SURFACE_CROSSING_H

#include "mesh/surface/face.h"

typedef struct {
  int faces[2];
  wh_vec3 place;
  bool deep; /* they pass through each other further than their curves or a nudge could explain */
} wh_crossing;

typedef WH_ARRAY(wh_crossing) wh_crossings;

/* Checks the unchecked faces against all. Where dividing a side can help, that is appended to its face's
 * remedies; elsewhere nodes are nudged, within the tolerance of the model or a share of a calm zone. Replaces
 * `found` by the pairs that still cross, whose faces stay unchecked. With `roomy`, a curved side that reaches
 * for another triangle gets a remedy too. */
wh_status wh_part_crossings(wh_wireframe *wires, wh_face_work *faces, int count, bool roomy,
                            wh_crossings *found);

#endif
