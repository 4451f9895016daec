/* Numbers to bytes and back, in the machine's own form, for workers' answers and the model file. */
#ifndef WH_KERNEL_BYTES_H
#define WH_KERNEL_BYTES_H

#include "base/text.h"
#include "base/vector.h"

void wh_put_int(wh_buffer *bytes, int value);
void wh_put_reals(wh_buffer *bytes, const double *values, size_t count);
/* NULL is kept apart from the empty text. */
void wh_put_text(wh_buffer *bytes, const char *text);

/* Reads bytes that may be damaged. After the first fault `failed` stays set, and every number read is 0. */
typedef struct {
  const char *at;
  size_t left;
  bool failed;
} wh_cursor;

/* Fails unless the value is in [low, high]. */
int wh_take_int(wh_cursor *cursor, int low, int high);
/* A count of items, for each of which `item_size` bytes or more must still follow. */
int wh_take_count(wh_cursor *cursor, size_t item_size);
/* Fails unless they are of a size that a model can have, which rules out infinity and NaN. */
void wh_take_reals(wh_cursor *cursor, double *values, size_t count);
/* The caller frees it. */
char *wh_take_text(wh_cursor *cursor);

#endif
