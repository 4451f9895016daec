/* The faceted adapter: STL files in and out. */
#ifndef WH_KERNEL_FACETED_STL_H
#define WH_KERNEL_FACETED_STL_H

#include "kernel/input.h"
#include "kernel/kernel.h"

/* Reads, repairs, and gathers triangles into faces and edges. `unit` is the file's, in mm. */
wh_status wh_stl_load(const wh_input *input, double unit, wh_part *part);
/* Appends a faceted body as binary STL. */
wh_status wh_stl_save(const wh_body *body, wh_buffer *bytes);

#endif
