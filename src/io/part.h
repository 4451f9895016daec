/* CAD files in and out, whatever their format: STEP, IGES, BREP, STL and DXF. */
#ifndef WH_IO_PART_H
#define WH_IO_PART_H

#include "kernel/kernel.h"

/* Reads and heals a file. Its contents decide the format. Messages name the path. `options` may be NULL. */
wh_status wh_part_read(const char *path, const wh_load_options *options, wh_part *part);
/* The same for a file's bytes, which it takes over. Its messages leave out `name`. */
wh_status wh_part_decode(wh_buffer *bytes, const char *name, const wh_load_options *options, wh_part *part);
/* The extension decides the format. `labels` may be NULL; STEP keeps names and colours, IGES names, and DXF
 * names as layers. STL is written here only from a faceted body: mesh any other. */
wh_status wh_part_write(const char *path, const wh_body *body, const wh_labels *labels);

#endif
