/* Finds the triangles around a region that cross or touch one another, or leave no room between their curves.
 */
#ifndef WH_MESH_SURFACE_CROSSING_H
#define WH_MESH_SURFACE_CROSSING_H

#include "mesh/surface/review.h"

/* One face, while it is being meshed. */
typedef struct {
  wh_web web;
  bool sound;      /* the web covers the face */
  bool prescribed; /* its pattern is fixed, and it takes no remedies */
  bool unchecked;  /* it has changed since the last search for crossings */
  int revision;    /* of the wireframe, when it was last meshed */
  int failures, reviews;
  wh_vec3 trouble; /* where it last failed */
  wh_remedies remedies;
} wh_face_work;

typedef struct {
  int count; /* of pairs that cross; being cramped does not count */
  int faces[2];
  wh_vec3 place; /* of the first */
} wh_crossings;

/* Checks the unchecked faces against all, and appends remedies to the faces concerned. Faces that cross stay
 * unchecked. With `roomy`, a curved side that reaches for another triangle gets a remedy too. */
wh_status wh_find_crossings(const wh_wireframe *wires, wh_face_work *faces, int count, bool roomy,
                            wh_crossings *found);

#endif
