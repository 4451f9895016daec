/* Text in other encodings than UTF-8. */
#ifndef WH_KERNEL_ENCODING_H
#define WH_KERNEL_ENCODING_H

#include "base/text.h"

/* Converts in place from an encoding that iconv knows. What cannot be converted becomes U+FFFD. */
void wh_convert_to_utf8(wh_buffer *text, const char *encoding);
/* Leaves UTF-8 as it is, and converts anything else from `code_page` ("CP1251"; NULL for "CP1252"). */
void wh_ensure_utf8(wh_buffer *text, const char *code_page);
void wh_add_utf8(wh_buffer *text, unsigned code_point);
/* The code point at `*text`, which moves past it; U+FFFD for a byte that starts none. */
unsigned wh_next_code_point(const char **text);

enum { WH_REPLACEMENT_CHARACTER = 0xFFFD };

#endif
