#include "kernel/input.h"

#include "kernel/archive.h"
#include "kernel/encoding.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <strings.h>

/* A format shows within this many bytes. */
enum { HEAD = 4096, IGES_SECTION_COLUMN = 72, IGES_WIDTH = 80 };

static const struct {
  const char *name, *extensions[5];
} FORMATS[WH_FORMATS] = {[WH_STEP] = {"STEP", {".step", ".stp", ".p21"}},
                         [WH_IGES] = {"IGES", {".iges", ".igs"}},
                         [WH_BREP] = {"BREP", {".brep", ".brp"}},
                         [WH_STL] = {"STL", {".stl"}},
                         [WH_DXF] = {"DXF", {".dxf"}}};

/* Formats that are not ours to read: by a text near their start, or by extension. */
static const struct {
  const char *description, *signature, *extensions[5];
} FOREIGN[] = {
    {"a Parasolid file", "**PARASOLID", {".x_t", ".x_b", ".xmt_txt", ".xmt_bin"}},
    {"an ACIS file", "ACIS BinaryFile", {".sat", ".sab"}},
    {"an ACIS file", " ACIS ", {".asat", ".smt"}},
    {"a SolidWorks file", NULL, {".sldprt", ".sldasm", ".slddrw"}},
    {"a CATIA file", "V5_CFV2", {".catpart", ".catproduct", ".cgr", ".3dxml", ".model"}},
    {"an Inventor file", NULL, {".ipt", ".iam", ".idw"}},
    {"a Creo file", "#UGC:", {NULL}},
    {"an NX or Creo file", "SPLMSSTR", {".prt", ".asm"}},
    {"a Solid Edge file", NULL, {".par", ".psm"}},
    {"a Fusion file", NULL, {".f3d", ".f3z"}},
    {"a FreeCAD document", NULL, {".fcstd"}},
    {"a Rhino file", "3D Geometry File Format", {".3dm"}},
    {"a SketchUp file", NULL, {".skp"}},
    {"a SpaceClaim file", NULL, {".scdoc"}},
    {"a JT file", " JT", {".jt"}},
    {"an IFC building model", NULL, {".ifc"}},
    {"a mesh in another format than STL", NULL, {".obj", ".3mf", ".ply", ".gltf", ".glb"}},
    {"a CAD system's own file", "\xd0\xcf\x11\xe0\xa1\xb1", {NULL}},
};

const char *wh_format_name(wh_format format) { return FORMATS[format].name; }

static bool has_any_extension(const char *path, const char *const extensions[5]) {
  for (int i = 0; i < 5 && extensions[i]; i++)
    if (wh_has_extension(path, extensions[i])) return true;
  return false;
}

wh_format wh_format_of_path(const char *path) {
  wh_format format = 0;
  while (format < WH_FORMATS && !has_any_extension(path, FORMATS[format].extensions)) format++;
  return format;
}

static bool starts_with(const wh_buffer *bytes, const char *prefix) {
  return bytes->size >= strlen(prefix) && memcmp(bytes->at, prefix, strlen(prefix)) == 0;
}

static bool head_holds(const wh_buffer *bytes, size_t head, const char *text) {
  return memmem(wh_buffer_text(bytes), bytes->size < head ? bytes->size : head, text, strlen(text));
}

static wh_status refuse_foreign(const wh_buffer *bytes, const char *name) {
  if (starts_with(bytes, "AC10") || wh_has_extension(name, ".dwg"))
    return wh_fail(WH_INVALID,
                   "it is a DWG drawing, which cannot be read: save it as DXF, or export its solids as STEP");
  if (starts_with(bytes, "version https://git-lfs"))
    return wh_fail(WH_INVALID, "it is a Git LFS pointer, and not the file itself");
  for (int by_name = 0; by_name < 2; by_name++)
    for (int i = 0; i < WH_LENGTH(FOREIGN); i++)
      if (by_name ? has_any_extension(name, FOREIGN[i].extensions)
                  : FOREIGN[i].signature && head_holds(bytes, 2 * IGES_WIDTH, FOREIGN[i].signature))
        return wh_fail(WH_INVALID, "it is %s, which cannot be read: export it as STEP",
                       FOREIGN[i].description);
  return WH_OK;
}

static size_t binary_stl_size(const wh_buffer *bytes) {
  uint32_t count = 0;
  if (bytes->size >= WH_STL_HEADER + sizeof count) memcpy(&count, bytes->at + WH_STL_HEADER, sizeof count);
  return WH_STL_HEADER + sizeof count + (size_t)count * WH_STL_RECORD;
}

/* UTF-16 without a mark shows in the zero byte beside each ASCII character. */
static const char *wide_encoding(const wh_buffer *bytes) {
  if (bytes->size < 4) return NULL;
  if (memcmp(bytes->at, "\xff\xfe\0\0", 4) == 0 || memcmp(bytes->at, "\0\0\xfe\xff", 4) == 0) return "UTF-32";
  if (starts_with(bytes, "\xff\xfe") || starts_with(bytes, "\xfe\xff")) return "UTF-16";
  size_t pairs = (bytes->size < HEAD ? bytes->size : HEAD) / 2, ascii[2] = {0, 0};
  for (size_t i = 0; i < 2 * pairs; i++) ascii[i % 2] += bytes->at[i] != 0 && bytes->at[i ^ 1] == 0;
  return 10 * ascii[0] > 9 * pairs ? "UTF-16LE" : 10 * ascii[1] > 9 * pairs ? "UTF-16BE" : NULL;
}

/* Drops byte-order marks at the start and padding at the end, and leaves a line feed at each line's end. */
static void normalise_text(wh_buffer *text) {
  size_t from = 0, size = 0;
  while (text->size - from >= 3 && memcmp(text->at + from, "\xef\xbb\xbf", 3) == 0) from += 3;
  for (; from < text->size; from++) {
    bool is_return = text->at[from] == '\r';
    if (is_return &&
        (text->at[from + 1] == '\n' || (text->at[from + 1] == '\r' && text->at[from + 2] == '\n')))
      continue;
    text->at[size++] = (char)(is_return ? '\n' : text->at[from]);
  }
  while (size > 0 && (text->at[size - 1] == '\0' || text->at[size - 1] == '\x1a')) size--;
  text->size = size;
  if (text->at) text->at[size] = '\0';
  if (size > 0 && text->at[size - 1] != '\n') wh_buffer_add(text, "\n", 1);
}

static const char *after_blanks(const char *text) { return text + strspn(text, " \t\n"); }

static bool is_iges_line(const char *line, char section) {
  size_t length = strcspn(line, "\n");
  for (size_t column = IGES_SECTION_COLUMN; column + 1 < length && column < IGES_WIDTH + IGES_WIDTH; column++)
    if (line[column] == section &&
        strspn(line + column + 1, " 0123456789") >= IGES_WIDTH - IGES_SECTION_COLUMN - 1)
      return true;
  return false;
}

static bool is_dxf(const char *text) {
  text = after_blanks(text);
  while (strncmp(text, "999", 3) == 0 && strchr(text, '\n'))
    text = after_blanks(strchrnul(strchr(text, '\n') + 1, '\n'));
  return text[0] == '0' && strncasecmp(after_blanks(text + 1), "SECTION", 7) == 0;
}

static wh_format format_of_text(const wh_buffer *text) {
  const char *start = after_blanks(wh_buffer_text(text));
  if (strncasecmp(start, "solid", 5) == 0 && !is_iges_line(start, 'S')) return WH_STL;
  if (is_dxf(start)) return WH_DXF;
  if (head_holds(text, HEAD, "CASCADE Topology V")) return WH_BREP;
  const char *line = wh_buffer_text(text) + strspn(wh_buffer_text(text), "\n");
  if (is_iges_line(line, 'S') || is_iges_line(line, 'G')) return WH_IGES;
  return head_holds(text, HEAD, "ISO-10303-21") ? WH_STEP : WH_FORMATS;
}

static const char *last_line(const wh_buffer *text) {
  const char *line = text->at + text->size;
  while (line > text->at && isspace((unsigned char)line[-1])) line--;
  while (line > text->at && line[-1] != '\n') line--;
  return line;
}

/* The readers of STL, DXF and BREP find out for themselves. */
static wh_status require_whole(const wh_input *input) {
  const wh_buffer *text = &input->bytes;
  if (input->format == WH_STEP && !memmem(text->at, text->size, "END-ISO-10303-21", 16))
    return wh_fail(WH_INVALID, "the STEP file is truncated: it does not end in END-ISO-10303-21");
  if (input->format == WH_IGES && !is_iges_line(last_line(text), 'T'))
    return wh_fail(WH_INVALID, "the IGES file is truncated: it has no terminate section");
  return WH_OK;
}

static wh_status decode_unpacked(wh_input *input, const char *name) {
  wh_buffer *bytes = &input->bytes;
  if (bytes->size == 0) return wh_fail(WH_INVALID, "the file is empty");
  input->binary = true;
  input->format = starts_with(bytes, WH_DXF_SENTINEL) ? WH_DXF : WH_STL;
  if (input->format == WH_DXF || binary_stl_size(bytes) == bytes->size) return WH_OK;
  const char *encoding = wide_encoding(bytes);
  if (encoding) wh_convert_to_utf8(bytes, encoding);
  wh_format named = wh_format_of_path(name);
  size_t length = strlen(wh_buffer_text(bytes));
  if (length < HEAD && length < bytes->size && (named == WH_STL || starts_with(bytes, "solid")))
    if (!head_holds(bytes, length, "endsolid")) return WH_OK;
  normalise_text(bytes);
  input->binary = false;
  input->format = format_of_text(bytes);
  if (input->format != WH_FORMATS && !wh_has_extension(name, ".ifc")) return require_whole(input);
  if (refuse_foreign(bytes, name)) return WH_INVALID;
  if (named == WH_FORMATS) return wh_fail(WH_INVALID, "it is not a STEP, IGES, BREP, STL or DXF file");
  return wh_fail(WH_INVALID,
                 "it does not start as a %s file does: it is truncated, damaged, or of another format",
                 FORMATS[named].name);
}

wh_status wh_input_decode(wh_input *input, const char *name) {
  wh_buffer member = {0};
  wh_status status = wh_unpack(&input->bytes, WH_LARGEST_FILE, &member);
  /* Several CAD systems keep their documents in zip files. */
  if (status == WH_INVALID) refuse_foreign(&(wh_buffer){0}, name);
  if (member.size == 0) wh_buffer_add(&member, name, strlen(name) - (wh_has_extension(name, ".gz") ? 3 : 0));
  if (!status) status = decode_unpacked(input, wh_buffer_text(&member));
  wh_buffer_free(&member);
  return status;
}

bool wh_take_number(const char **text, double *value) {
  char digits[64], *end;
  size_t length = strspn(*text, "0123456789+-.,eE");
  if (length == 0 || length >= sizeof digits || ((*text)[length] && !isspace((unsigned char)(*text)[length])))
    return false;
  for (size_t i = 0; i < length; i++) digits[i] = (char)((*text)[i] == ',' ? '.' : (*text)[i]);
  digits[length] = '\0';
  *value = strtod(digits, &end);
  if (*end || !isfinite(*value)) return false;
  *text += length;
  return true;
}
