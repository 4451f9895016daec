/* Splitting one edge of a mesh of simplices, with every element that has it.
 *
 * The halves first take their shapes from the parent's quadratic map, so they are valid if it was. Their new
 * nodes then move onto the model, as far as they stay valid. */
#ifndef WH_MESH_BISECT_H
#define WH_MESH_BISECT_H

#include "mesh/bend.h"
#include "mesh/refine.h"

typedef WH_ARRAY(wh_element) wh_elements;

/* The middle of a new edge, or the new node itself. */
typedef struct {
  int other; /* the edge's old end, or -1 */
  wh_vec3 inherited;
  wh_node landed;
  bool curved;
} wh_newcomer;

typedef struct {
  wh_mesh *mesh; /* a copy, until it is taken */
  wh_parentage parentage;
  wh_ints generation[WH_SHAPES];
  WH_ARRAY(wh_elements) at_node;
  /* Room for one split. */
  wh_elements parents;
  wh_simplices affected, around; /* the children, and later the elements at bent edges */
  WH_ARRAY(wh_newcomer) newcomers;
  wh_undos bent; /* older edges */
} wh_bisector;

wh_bisector wh_bisector_new(const wh_mesh *mesh);
void wh_bisector_free(wh_bisector *bisector);

/* Sets `parents` to the elements that have the edge, by rising dimension. */
void wh_bisector_gather(wh_bisector *bisector, int a, int b);
/* Splits at `t` of the way from `a`. Each parent's index passes to its half at `a`. */
wh_status wh_bisector_split(wh_bisector *bisector, int a, int b, double t);

#endif
