/* The constrained Delaunay triangulation of points and segments in a plane, with exact predicates.
 *
 * It always covers a large frame whose corners are points 0 to 3. What lies inside a closed outline is told
 * by winding numbers, so holes and nested outlines need no seeds. */
#ifndef WH_BASE_TRIANGULATION_H
#define WH_BASE_TRIANGULATION_H

#include "base/vector.h"

enum { WH_FRAME_POINTS = 4 };

/* Side k runs from corner k to corner k + 1. */
typedef struct {
  int corner[3];    /* anticlockwise */
  int neighbour[3]; /* across each side, or -1 on the frame */
  int tag[3];       /* of the segment that each side lies on, or -1 */
  int rise[3];      /* how much the winding number grows on coming in across each side */
  int winding;      /* set by wh_triangulation_wind, and inherited on insertion */
} wh_triangle;

typedef struct {
  wh_uvs points;
  WH_ARRAY(wh_triangle) triangles;
  wh_ints triangle_of; /* one at each point */
  wh_ints pending;     /* scratch */
} wh_triangulation;

/* An empty triangulation with room for points between `low` and `high`, which must be finite. */
wh_triangulation wh_triangulation_new(wh_uv low, wh_uv high);
void wh_triangulation_free(wh_triangulation *plane);

/* Returns the index of the point: an earlier one if it is already there, or -1 outside the frame. A point on
 * a segment splits it. The search starts at the last point, so neighbours in a row are fast. */
int wh_triangulation_insert(wh_triangulation *plane, wh_uv point);
/* The same for a point that is known to lie in the triangle `index`, and not on the frame. */
int wh_triangulation_insert_in(wh_triangulation *plane, wh_uv point, int index);
/* Inserts many points, in an order that is fast whatever theirs is, and gives each one's index. */
void wh_triangulation_insert_all(wh_triangulation *plane, const wh_uv *points, int count, int *indices);
/* Makes the segment between two points a side of the triangulation, or a chain of sides if it runs through
 * other points. `tag` is not negative. The winding number on its left exceeds that on its right by `rise`: 1
 * for an outline with the inside on its left, 0 for a line that bounds nothing. Returns -1; or, if it crosses
 * an earlier segment, gives up there and returns that one's tag. */
int wh_triangulation_constrain(wh_triangulation *plane, int from, int to, int tag, int rise);
/* Sets each triangle's winding number, which is 0 at the frame. */
void wh_triangulation_wind(wh_triangulation *plane);

/* The triangle that holds a point, or -1 outside the frame. The walk starts at the triangle `start`. */
int wh_triangulation_locate(const wh_triangulation *plane, wh_uv point, int start);
/* 3 * triangle + side of the side that runs from one point to another, or -1. */
int wh_triangulation_side(const wh_triangulation *plane, int from, int to);

#endif
