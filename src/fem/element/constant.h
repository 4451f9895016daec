/* Tables that are the same for every problem: made when first asked for, by whichever thread, and kept. */
#ifndef WH_FEM_ELEMENT_CONSTANT_H
#define WH_FEM_ELEMENT_CONSTANT_H

#include <stdatomic.h>
#include <stdlib.h>

typedef _Atomic(void *) wh_constant;

static inline const void *wh_constant_get(wh_constant *slot) {
  return atomic_load_explicit(slot, memory_order_acquire);
}

/* Keeps `block`, a single allocation, unless another thread was first; returns the one that is kept. */
static inline const void *wh_constant_set(wh_constant *slot, void *block) {
  void *earlier = NULL;
  if (atomic_compare_exchange_strong(slot, &earlier, block)) return block;
  free(block);
  return earlier;
}

#endif
