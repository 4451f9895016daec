/* Files that arrive compressed, by gzip or zip. */
#ifndef WH_KERNEL_ARCHIVE_H
#define WH_KERNEL_ARCHIVE_H

#include "base/text.h"

/* If `bytes` are an archive, replaces them by the one CAD file in it, of at most `limit` bytes. `name` then
 * gets that file's name, where the archive has one. */
wh_status wh_unpack(wh_buffer *bytes, size_t limit, wh_buffer *name);

#endif
