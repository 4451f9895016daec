/* The one place where a CAD file's bytes are decoded: compression, byte-order marks, UTF-16, line ends and
 * code pages. It also tells the format from the contents. */
#ifndef WH_KERNEL_INPUT_H
#define WH_KERNEL_INPUT_H

#include "base/text.h"

typedef enum { WH_STEP, WH_IGES, WH_BREP, WH_STL, WH_DXF, WH_FORMATS } wh_format;

/* The most bytes that a file may hold, also once it is unpacked. */
#define WH_LARGEST_FILE ((size_t)1 << 30)

/* How a binary DXF starts; and the bytes in a binary STL's header and in each of its triangles. */
#define WH_DXF_SENTINEL "AutoCAD Binary DXF\r\n\x1a"
enum { WH_STL_HEADER = 80, WH_STL_RECORD = 50 };

typedef struct {
  wh_format format;
  bool binary;     /* else lines end in a line feed alone, and there is no byte-order mark */
  wh_buffer bytes; /* text keeps its code page: see wh_ensure_utf8 */
} wh_input;

/* Decodes `input->bytes` in place. `name` helps with a file that is damaged or not ours to read. */
wh_status wh_input_decode(wh_input *input, const char *name);

const char *wh_format_name(wh_format format);
/* The format that a path's extension stands for, or WH_FORMATS. */
wh_format wh_format_of_path(const char *path);

/* Reads a finite decimal number, with a point or a comma, that ends at a blank or the end of the text; and
 * moves past it. */
bool wh_take_number(const char **text, double *value);

#endif
