#include "kernel/bytes.h"

#include <limits.h>

/* Products of a few numbers up to this size do not overflow. */
static const double LARGEST = 1e30;

void wh_put_int(wh_buffer *bytes, int value) { wh_buffer_add(bytes, &value, sizeof value); }

void wh_put_reals(wh_buffer *bytes, const double *values, size_t count) {
  if (count) wh_buffer_add(bytes, values, count * sizeof *values);
}

void wh_put_text(wh_buffer *bytes, const char *text) {
  wh_put_int(bytes, text ? (int)strlen(text) + 1 : 0);
  if (text) wh_buffer_add(bytes, text, strlen(text) + 1);
}

static void take(wh_cursor *cursor, void *target, size_t size) {
  if (size == 0) return;
  cursor->failed |= size > cursor->left;
  if (cursor->failed) {
    memset(target, 0, size);
    return;
  }
  memcpy(target, cursor->at, size);
  cursor->at += size;
  cursor->left -= size;
}

int wh_take_int(wh_cursor *cursor, int low, int high) {
  int value;
  take(cursor, &value, sizeof value);
  cursor->failed |= value < low || value > high;
  return cursor->failed ? 0 : value;
}

int wh_take_count(wh_cursor *cursor, size_t item_size) {
  int count = wh_take_int(cursor, 0, INT_MAX / 4);
  cursor->failed |= (size_t)count > cursor->left / item_size;
  return cursor->failed ? 0 : count;
}

void wh_take_reals(wh_cursor *cursor, double *values, size_t count) {
  take(cursor, values, count * sizeof *values);
  for (size_t i = 0; i < count; i++)
    if (!(fabs(values[i]) <= LARGEST)) {
      cursor->failed = true;
      values[i] = 0;
    }
}

char *wh_take_text(wh_cursor *cursor) {
  size_t size = (size_t)wh_take_count(cursor, 1);
  if (size == 0) return NULL;
  char *text = wh_alloc(size, 1);
  take(cursor, text, size);
  text[size - 1] = '\0';
  return text;
}
