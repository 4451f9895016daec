/* The order in which blocks of unknowns are eliminated, and the structure of the factor; both by CHOLMOD. */
#ifndef WH_FEM_ALGEBRA_ORDERING_H
#define WH_FEM_ALGEBRA_ORDERING_H

#include "base/array.h"

/* Lists of integers: list i runs from items.at[start.at[i]] to the start of the next. */
typedef struct {
  wh_ints start, items;
} wh_jagged;

static inline int wh_jagged_count(const wh_jagged *lists) { return lists->start.count - 1; }
static inline int wh_jagged_length(const wh_jagged *lists, int i) {
  return lists->start.at[i + 1] - lists->start.at[i];
}
static inline int *wh_jagged_at(const wh_jagged *lists, int i) {
  return lists->items.at + lists->start.at[i];
}
/* No lists yet, with room for items. Push the items of one, then close it. */
wh_jagged wh_jagged_new(void);
static inline void wh_jagged_close(wh_jagged *lists) { WH_PUSH(lists->start, lists->items.count); }
/* For each of `count` items, the lists that hold it, ascending. */
wh_jagged wh_jagged_transposed(const wh_jagged *lists, int count);
void wh_jagged_free(wh_jagged *lists);

/* Fills `sequence` with the blocks, first to last, given the blocks of each element and their sizes. The
 * blocks between two of `part_start` share no element with those of another part; the top follows the last.
 */
wh_status wh_order_blocks(const wh_jagged *elements, const wh_ints *sizes, int *sequence,
                          wh_ints *part_start);

/* The supernodes of the factor of a graph, given each node with its later neighbours, ascending. Supernode s
 * has the nodes from first.at[s] to that of the next, and list s of `reach` holds those and all that they
 * couple to, ascending. */
wh_status wh_find_supernodes(const wh_jagged *graph, wh_ints *first, wh_jagged *reach);

#endif
