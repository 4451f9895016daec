/* A fixed tree of bounding boxes, for overlap and nearest-item queries. Queries are safe across threads. */
#ifndef WH_BASE_TREE_H
#define WH_BASE_TREE_H

#include "base/vector.h"

typedef struct wh_tree wh_tree;

/* Item i has `boxes[i]`. The tree keeps its own copy. */
wh_tree *wh_tree_new(const wh_box *boxes, int count);
void wh_tree_free(wh_tree *tree);

/* Appends the items whose boxes meet `box`. */
void wh_tree_overlaps(const wh_tree *tree, wh_box box, wh_ints *found);
/* Appends the items whose boxes meet the segment from `from` to `to`. */
void wh_tree_along(const wh_tree *tree, wh_vec3 from, wh_vec3 to, wh_ints *found);

/* The squared distance from `point` to an item, which is at least that to its box; INFINITY skips it. */
typedef double wh_item_distance2(void *context, int item, wh_vec3 point);
/* The nearest item, the lowest of equals, or -1. `*distance2` bounds the search, and gets that item's. */
int wh_tree_nearest(const wh_tree *tree, wh_vec3 point, wh_item_distance2 *measure, void *context,
                    double *distance2);

#endif
