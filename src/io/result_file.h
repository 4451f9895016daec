/* A result as a .vtu file: straight cells that subdivide the elements, with every field at their nodes. */
#ifndef WH_IO_RESULT_FILE_H
#define WH_IO_RESULT_FILE_H

#include "result/sample.h"

/* Of a modal result, the file also has the displacement of each mode. */
wh_status wh_write_result(const char *path, const wh_result *result, const wh_sample_options *options,
                          wh_bound bound);

#endif
