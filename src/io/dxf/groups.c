#include "io/dxf/groups.h"

#include "base/vector.h"

#include <ctype.h>
#include <stdint.h>
#include <strings.h>

/* The kinds of value; a positive one is an integer of so many bytes in a binary file. */
enum { TEXT = 0, REAL = -1, CHUNK = -2 };
enum { COMMENT = 999, LAST_CODE = 1071, ESCAPE = 255, QUOTED_LENGTH = 24 };

static int kind_of(int code) {
  static const struct {
    int last, kind;
  } RANGES[] = {{9, TEXT},    {59, REAL},   {89, 2},     {99, 4},       {109, TEXT},  {159, REAL},
                {169, 8},     {209, 2},     {269, REAL}, {289, 2},      {299, 1},     {309, TEXT},
                {319, CHUNK}, {369, TEXT},  {389, 2},    {399, TEXT},   {409, 2},     {419, TEXT},
                {429, 4},     {439, TEXT},  {459, 4},    {469, REAL},   {1003, TEXT}, {1004, CHUNK},
                {1009, TEXT}, {1059, REAL}, {1070, 2},   {LAST_CODE, 4}};
  int i = 0;
  while (i < WH_LENGTH(RANGES) - 1 && code > RANGES[i].last) i++;
  return RANGES[i].kind;
}

/* Geometry, flags and counts; no other number is read, so no other can be at fault. */
static bool is_used_number(int code) { return (code >= 10 && code < 80) || (code >= 210 && code < 240); }

static wh_status truncated(void) {
  return wh_fail(WH_INVALID, "the DXF file is truncated: it has no end mark (EOF)");
}

/* Ends the line in place, trimmed, and moves on. NULL at the end of the text. */
static char *take_line(char **at) {
  char *start = *at + strspn(*at, " \t"), *end = strchr(start, '\n');
  if (!end) return NULL;
  *at = end + 1;
  while (end > start && isspace((unsigned char)end[-1])) end--;
  *end = '\0';
  return start;
}

static wh_status scan_text_group(char **at, int *line, wh_dxf_group *group) {
  const char *code, *value;
  do {
    code = take_line(at);
    ++*line;
  } while (code && !*code);
  value = take_line(at);
  if (!code || !value) return truncated();
  char *end;
  long number = strtol(code, &end, 10);
  if (*end || number < 0 || number > LAST_CODE)
    return wh_fail(WH_INVALID, "line %d: expected a group code, not \"%.*s\"", *line, QUOTED_LENGTH, code);
  *group = (wh_dxf_group){(int)number, ++*line, .text = value};
  const char *rest = value;
  if (!is_used_number(group->code) || (wh_take_number(&rest, &group->number) && !*rest)) return WH_OK;
  return **at ? wh_fail(WH_INVALID, "line %d: expected a number, not \"%.*s\"", *line, QUOTED_LENGTH, value)
              : truncated();
}

typedef struct {
  const unsigned char *at, *end;
  bool short_codes; /* of one byte, before release 13 */
} binary_cursor;

/* A little-endian integer with a sign. */
static bool take_integer(binary_cursor *bytes, int width, int64_t *value) {
  if (bytes->end - bytes->at < width) return false;
  uint64_t bits = width > 1 && bytes->at[width - 1] >= 0x80 ? UINT64_MAX : 0;
  for (int i = width - 1; i >= 0; i--) bits = bits << 8 | bytes->at[i];
  memcpy(value, &bits, sizeof bits);
  bytes->at += width;
  return true;
}

static wh_status scan_binary_group(binary_cursor *bytes, int *line, wh_dxf_group *group) {
  int64_t code, value;
  if (!take_integer(bytes, bytes->short_codes ? 1 : 2, &code)) return truncated();
  if (bytes->short_codes && code == ESCAPE && !take_integer(bytes, 2, &code)) return truncated();
  *line += 2;
  if (code < 0 || code > LAST_CODE)
    return wh_fail(WH_INVALID, "the binary DXF file is damaged, at group %d", *line / 2);
  *group = (wh_dxf_group){(int)code, *line, .text = (const char *)bytes->at};
  int kind = kind_of(group->code);
  if (kind == TEXT) {
    const unsigned char *end = memchr(bytes->at, 0, (size_t)(bytes->end - bytes->at));
    if (!end) return truncated();
    bytes->at = end + 1;
    return WH_OK;
  }
  if (!take_integer(bytes, kind == REAL ? 8 : kind == CHUNK ? 1 : kind, &value)) return truncated();
  if (kind == CHUNK && bytes->end - bytes->at < value) return truncated();
  if (kind == CHUNK) bytes->at += value;
  group->number = (double)value;
  if (kind == REAL) memcpy(&group->number, &value, sizeof value);
  if (isfinite(group->number) || !is_used_number(group->code)) return WH_OK;
  return wh_fail(WH_INVALID, "group %d of the binary DXF file is no number", *line / 2);
}

/* Some programs leave out the end mark, but close the section of entities. */
static bool is_whole_without_mark(const wh_dxf_file *file) {
  if (file->groups.count == 0 || WH_LAST(file->groups).code != 0 ||
      !wh_dxf_is(&WH_LAST(file->groups), "ENDSEC"))
    return false;
  for (int i = 1; i < file->groups.count; i++) {
    const wh_dxf_group *group = &file->groups.at[i];
    if (group->code == 2 && strcasecmp(group->text, "ENTITIES") == 0) return true;
  }
  return false;
}

wh_status wh_dxf_scan(const wh_input *input, wh_dxf_file *file) {
  *file = (wh_dxf_file){0};
  binary_cursor bytes = {0};
  if (input->binary) {
    if (input->bytes.size < sizeof WH_DXF_SENTINEL + 2) return truncated();
    const unsigned char *start = (const unsigned char *)input->bytes.at;
    bytes = (binary_cursor){start + sizeof WH_DXF_SENTINEL, start + input->bytes.size,
                            start[sizeof WH_DXF_SENTINEL + 1] != 0};
  } else {
    wh_buffer_add(&file->strings, input->bytes.at, input->bytes.size);
  }
  char *at = file->strings.at;
  for (int line = 0;;) {
    wh_dxf_group group = {0, line, .text = "EOF"};
    wh_status status = wh_check_interrupt();
    bool at_end = input->binary ? bytes.at == bytes.end : at[strspn(at, " \t\n")] == '\0';
    if (!status && !(at_end && is_whole_without_mark(file)))
      status = input->binary ? scan_binary_group(&bytes, &line, &group) : scan_text_group(&at, &line, &group);
    if (!status && file->groups.count == 0 && group.code != 0 && group.code != COMMENT)
      status = wh_fail(WH_INVALID, "the DXF file does not start with a section");
    if (status) return status;
    if (group.code != COMMENT) WH_PUSH(file->groups, group);
    if (group.code == 0 && wh_dxf_is(&group, "EOF")) return WH_OK;
  }
}

void wh_dxf_file_free(wh_dxf_file *file) {
  WH_FREE(file->groups);
  wh_buffer_free(&file->strings);
}

bool wh_dxf_is(wh_dxf_record record, const char *type) { return strcasecmp(record->text, type) == 0; }

bool wh_dxf_ends(wh_dxf_record record) { return wh_dxf_is(record, "ENDSEC") || wh_dxf_is(record, "EOF"); }

wh_dxf_record wh_dxf_next(wh_dxf_record record) {
  if (wh_dxf_is(record, "EOF")) return record;
  do record++;
  while (record->code != 0);
  return record;
}

const wh_dxf_group *wh_dxf_find(wh_dxf_record record, int code) {
  if (wh_dxf_is(record, "EOF")) return NULL;
  for (const wh_dxf_group *group = record + 1; group->code != 0; group++)
    if (group->code == code) return group;
  return NULL;
}

double wh_dxf_number(wh_dxf_record record, int code, double otherwise) {
  const wh_dxf_group *group = wh_dxf_find(record, code);
  return group ? group->number : otherwise;
}

int wh_dxf_integer(wh_dxf_record record, int code, int otherwise) {
  return (int)wh_clamp(wh_dxf_number(record, code, otherwise), INT32_MIN, INT32_MAX);
}

const char *wh_dxf_text(wh_dxf_record record, int code, const char *otherwise) {
  const wh_dxf_group *group = wh_dxf_find(record, code);
  return group ? group->text : otherwise;
}
