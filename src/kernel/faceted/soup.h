/* The triangles of an STL file, on their way to a boundary representation.
 * Side 3 t + k runs from corner k of triangle t to the next corner. */
#ifndef WH_KERNEL_FACETED_SOUP_H
#define WH_KERNEL_FACETED_SOUP_H

#include "base/map.h"
#include "kernel/kernel.h"

typedef struct {
  wh_vec3s vertices;
  wh_ints corners; /* by side: the vertex that it starts from */
  wh_ints twins;   /* by side: the neighbour's side on the same edge, or -1; set by wh_soup_link */
  wh_ints solids;  /* by triangle: the solid behind it, or -1; set by wh_soup_enclose */
  int solid_count;
  double size;  /* the diagonal of its box */
  double noise; /* how far the file's rounding may have moved a vertex */
} wh_soup;

static inline int wh_soup_count(const wh_soup *soup) { return soup->corners.count / 3; }
static inline int wh_next_side(int side) { return side % 3 == 2 ? side - 2 : side + 1; }
static inline int wh_side_from(const wh_soup *soup, int side) { return soup->corners.at[side]; }
static inline int wh_side_to(const wh_soup *soup, int side) { return soup->corners.at[wh_next_side(side)]; }
static inline wh_vec3 wh_side_start(const wh_soup *soup, int side) {
  return soup->vertices.at[soup->corners.at[side]];
}
static inline wh_vec3 wh_side_vector(const wh_soup *soup, int side) {
  return wh_sub(wh_side_start(soup, wh_next_side(side)), wh_side_start(soup, side));
}
/* The normal times the area. */
static inline wh_vec3 wh_soup_area(const wh_soup *soup, int triangle) {
  return wh_scale(wh_cross(wh_side_vector(soup, 3 * triangle), wh_side_vector(soup, 3 * triangle + 1)), 0.5);
}
#define WH_SIDE_KEY(soup, side) WH_PAIR(wh_side_from(soup, side), wh_side_to(soup, side))

void wh_soup_free(wh_soup *soup);
/* Where more than two triangles share an edge, each is paired with the next one through the material. */
void wh_soup_link(wh_soup *soup);
/* Turns a triangle over, and keeps the links. */
void wh_soup_turn(wh_soup *soup, int triangle);
/* The sets of triangles that are linked (see wh_sets_new). */
int *wh_soup_components(const wh_soup *soup);

/* Welds, drops what has no area, closes cracks and small holes, and orients. Leaves the soup linked. */
wh_status wh_soup_repair(wh_soup *soup, wh_notes *repairs);
/* Finds the solids and their cavities, and turns them outside out. */
wh_status wh_soup_enclose(wh_soup *soup, wh_part *part);
/* By triangle, the number of its face. The caller frees it. */
int *wh_soup_find_faces(const wh_soup *soup, int *count);
/* Whether the triangles on a linked side meet at a sharp angle. */
bool wh_side_is_sharp(const wh_soup *soup, int side);
wh_brep wh_soup_to_brep(const wh_soup *soup);

/* More than the 30 degrees of a coarse cylinder, and less than the 45 of a chamfer. */
#define WH_SHARP_ANGLE (38 * WH_DEGREE)

#endif
