/* What the OpenCASCADE adapter offers the rest of the kernel, beyond its share of kernel.h. */
#ifndef WH_KERNEL_OCCT_OCCT_H
#define WH_KERNEL_OCCT_OCCT_H

#include "kernel/input.h"
#include "kernel/kernel.h"

/* A smooth face across `ring`, which uses every segment of `outline`. The lineage in `made` leads to
 * `outline` at first, and then to the new body. */
wh_status wh_occt_fill(const wh_brep *outline, const wh_trims *ring, wh_made *made);
/* Reads and heals STEP, IGES or BREP. */
wh_status wh_occt_load(const wh_input *input, wh_part *part);
/* Appends the text of a file in one of those formats. */
wh_status wh_occt_save(wh_format format, const wh_body *body, const wh_labels *labels, wh_buffer *text);

#endif
