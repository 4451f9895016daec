/* Values that are worked out when first asked for, by whichever thread asks. */
#ifndef WH_MODEL_PIECE_LAZY_H
#define WH_MODEL_PIECE_LAZY_H

#include <stdatomic.h>
#include <stddef.h>

typedef _Atomic(void *) wh_lazy;

/* The value, or NULL if there is none yet. */
static inline void *wh_lazy_get(wh_lazy *slot) { return atomic_load_explicit(slot, memory_order_acquire); }

/* Stores `value` and returns it; or, if another thread was first, discards it and returns that one's. */
static inline void *wh_lazy_set(wh_lazy *slot, void *value, void (*discard)(void *value)) {
  void *first = NULL;
  if (atomic_compare_exchange_strong(slot, &first, value)) return value;
  discard(value);
  return first;
}

#endif
