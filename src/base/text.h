/* Growing text or bytes, and lists of messages. */
#ifndef WH_BASE_TEXT_H
#define WH_BASE_TEXT_H

#include "base/array.h"

/* A zeroed buffer is empty. Once it holds anything, a NUL follows the last byte. */
typedef struct {
  char *at;
  size_t size, capacity;
} wh_buffer;

/* Adds `size` bytes for the caller to fill, and returns them. */
char *wh_buffer_extend(wh_buffer *buffer, size_t size);
void wh_buffer_add(wh_buffer *buffer, const void *bytes, size_t size);
void wh_buffer_printf(wh_buffer *buffer, const char *format, ...) WH_PRINTF(2, 3);
void wh_buffer_add_base64(wh_buffer *buffer, const void *bytes, size_t size);
/* Never NULL. */
const char *wh_buffer_text(const wh_buffer *buffer);
void wh_buffer_free(wh_buffer *buffer);

/* Sentences for the user: the problems of a check, the repairs of an import. The list owns them. */
typedef WH_ARRAY(char *) wh_notes;

void wh_note(wh_notes *notes, const char *format, ...) WH_PRINTF(2, 3);
void wh_notes_free(wh_notes *notes);

/* Whether a path ends in `extension` (".step"), in either case. */
bool wh_has_extension(const char *path, const char *extension);
/* The one of `names` that is the fewest typing slips from `word`, or NULL if none is close. */
const char *wh_nearest_name(const char *word, const char *const *names, int count);

#endif
