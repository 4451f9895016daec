#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <strings.h>

char *wh_buffer_extend(wh_buffer *buffer, size_t size) {
  size_t needed = buffer->size + size + 1;
  if (needed <= size) wh_out_of_memory();
  if (!buffer->at || needed > buffer->capacity) {
    size_t capacity = needed + buffer->capacity / 2;
    buffer->at = wh_realloc(buffer->at, capacity, 1);
    buffer->capacity = capacity;
  }
  buffer->size += size;
  buffer->at[buffer->size] = '\0';
  return buffer->at + buffer->size - size;
}

void wh_buffer_add(wh_buffer *buffer, const void *bytes, size_t size) {
  if (size) memcpy(wh_buffer_extend(buffer, size), bytes, size);
}

static void add_formatted(wh_buffer *buffer, const char *format, va_list arguments) {
  char brief[256];
  va_list again;
  va_copy(again, arguments);
  size_t length = (size_t)wh_imax(0, vsnprintf(brief, sizeof brief, format, arguments));
  char *room = wh_buffer_extend(buffer, length);
  if (length < sizeof brief)
    memcpy(room, brief, length);
  else
    vsnprintf(room, length + 1, format, again);
  va_end(again);
}

void wh_buffer_printf(wh_buffer *buffer, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  add_formatted(buffer, format, arguments);
  va_end(arguments);
}

void wh_buffer_add_base64(wh_buffer *buffer, const void *bytes, size_t size) {
  static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const unsigned char *in = bytes;
  char *out = wh_buffer_extend(buffer, (size + 2) / 3 * 4);
  for (size_t i = 0; i < size; i += 3) {
    unsigned bits = 0;
    for (size_t k = 0; k < 3; k++) bits = bits << 8U | (i + k < size ? in[i + k] : 0U);
    for (size_t k = 0; k < 4; k++) *out++ = (char)(i + k <= size ? DIGITS[bits >> (18 - 6 * k) & 63U] : '=');
  }
}

const char *wh_buffer_text(const wh_buffer *buffer) { return buffer->at ? buffer->at : ""; }

void wh_buffer_free(wh_buffer *buffer) {
  free(buffer->at);
  *buffer = (wh_buffer){0};
}

void wh_note(wh_notes *notes, const char *format, ...) {
  wh_buffer note = {0};
  va_list arguments;
  va_start(arguments, format);
  add_formatted(&note, format, arguments);
  va_end(arguments);
  WH_PUSH(*notes, note.at);
}

void wh_notes_free(wh_notes *notes) {
  for (int i = 0; i < notes->count; i++) free(notes->at[i]);
  WH_FREE(*notes);
}

bool wh_has_extension(const char *path, const char *extension) {
  size_t length = strlen(path), tail = strlen(extension);
  return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

enum { LONGEST_NAME = 40 };

static bool same_letter(char a, char b) { return tolower((unsigned char)a) == tolower((unsigned char)b); }

/* Insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`. */
static int slips(const char *a, const char *b) {
  int rows = (int)strnlen(a, LONGEST_NAME), columns = (int)strnlen(b, LONGEST_NAME);
  int cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
  for (int i = 0; i <= rows; i++)
    for (int j = 0; j <= columns; j++) {
      int best = i + j;
      if (i && j)
        best = wh_imin(cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]),
                       wh_imin(cost[i - 1][j], cost[i][j - 1]) + 1);
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]))
        best = wh_imin(best, cost[i - 2][j - 2] + 1);
      cost[i][j] = best;
    }
  return cost[rows][columns];
}

const char *wh_nearest_name(const char *word, const char *const *names, int count) {
  const char *nearest = NULL;
  int length = (int)strnlen(word, LONGEST_NAME), best = wh_imin(length, 2 + length / 3);
  for (int i = 0; i < count; i++) {
    int cost = slips(word, names[i]);
    if (length >= 3 && strcasestr(names[i], word)) cost = wh_imin(cost, 2);
    if (cost >= best) continue;
    best = cost;
    nearest = names[i];
  }
  return nearest;
}
