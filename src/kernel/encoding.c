#include "kernel/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>

void wh_add_utf8(wh_buffer *text, unsigned code_point) {
  if (code_point > 0x10FFFF || (code_point >= 0xD800 && code_point < 0xE000))
    code_point = WH_REPLACEMENT_CHARACTER;
  static const unsigned LEAD[] = {0, 0xC0, 0xE0, 0xF0};
  int more = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
  char *bytes = wh_buffer_extend(text, (size_t)more + 1);
  for (int i = more; i > 0; i--, code_point >>= 6) bytes[i] = (char)(0x80 | (code_point & 0x3F));
  bytes[0] = (char)(LEAD[more] | code_point);
}

unsigned wh_next_code_point(const char **text) {
  static const unsigned LEAST[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)(*text)++;
  if (bytes[0] < 0x80) return bytes[0];
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4) return WH_REPLACEMENT_CHARACTER;
  int more = 1 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
  unsigned code_point = bytes[0] & (0x3FU >> more);
  for (int i = 1; i <= more; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return WH_REPLACEMENT_CHARACTER;
    code_point = code_point << 6 | (bytes[i] & 0x3F);
  }
  if (code_point < LEAST[more] || code_point > 0x10FFFF || (code_point >= 0xD800 && code_point < 0xE000))
    return WH_REPLACEMENT_CHARACTER;
  *text += more;
  return code_point;
}

static bool is_open(iconv_t converter) { return (intptr_t)converter != -1; }

void wh_convert_to_utf8(wh_buffer *text, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  wh_buffer converted = {0};
  char *next = text->at, chunk[1 << 12];
  for (size_t left = text->size; left > 0;) {
    char *end = chunk;
    size_t room = sizeof chunk;
    bool stuck =
        !is_open(converter) || (iconv(converter, &next, &left, &end, &room) == (size_t)-1 && errno != E2BIG);
    if (end > chunk) wh_buffer_add(&converted, chunk, (size_t)(end - chunk));
    if (!stuck) continue;
    /* Latin-1, where the system has no tables for code pages. */
    wh_add_utf8(&converted, is_open(converter) ? WH_REPLACEMENT_CHARACTER : (unsigned char)*next);
    next++;
    left--;
  }
  if (is_open(converter)) iconv_close(converter);
  wh_buffer_free(text);
  *text = converted;
}

void wh_ensure_utf8(wh_buffer *text, const char *code_page) {
  for (const char *at = wh_buffer_text(text), *end = at + text->size; at < end;) {
    const char *before = at;
    if (wh_next_code_point(&at) != WH_REPLACEMENT_CHARACTER || at > before + 1) continue;
    wh_convert_to_utf8(text, code_page ? code_page : "CP1252");
    return;
  }
}
