/* Whole files in, and files out that appear complete or not at all. */
#ifndef WH_BASE_FILE_H
#define WH_BASE_FILE_H

#include "base/text.h"

#include <stdio.h>

/* Appends the file to `contents`. One of more than `limit` bytes is refused. */
wh_status wh_read_file(const char *path, size_t limit, wh_buffer *contents);

/* Writes go to a nameless file in the target's folder, which takes the target's place on commit. So a crash
 * or a full disk leaves the old file and nothing else. */
typedef struct {
  FILE *stream;
  char *path;
  char *temporary; /* NULL while the file has no name */
} wh_output;

wh_status wh_output_open(wh_output *output, const char *path);
/* Commits if `status` is WH_OK and every write succeeded, and else discards. Returns the outcome. */
wh_status wh_output_close(wh_output *output, wh_status status);
wh_status wh_write_file(const char *path, const void *bytes, size_t size);

#endif
