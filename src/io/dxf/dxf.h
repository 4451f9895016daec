/* DXF drawings in and out. */
#ifndef WH_IO_DXF_DXF_H
#define WH_IO_DXF_DXF_H

#include "kernel/input.h"
#include "kernel/kernel.h"

/* Reads the outlines of a drawing, heals them, and nests them into faces in the plane z = 0. Layers become
 * names. `unit`, in mm, overrides the file's unless it is 0. */
wh_status wh_dxf_load(const wh_input *input, double unit, const wh_load_options *options, wh_part *part);
/* Appends the edges of a level body as a drawing in millimetres, with names as layers. */
wh_status wh_dxf_save(const wh_body *body, const wh_labels *labels, wh_buffer *text);

#endif
