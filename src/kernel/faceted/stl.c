#include "kernel/faceted/stl.h"

#include "kernel/body.h"
#include "kernel/faceted/soup.h"
#include "kernel/limits.h"

#include <ctype.h>
#include <float.h>
#include <stdint.h>
#include <strings.h>

/* The rounding of a coordinate, as a share of the largest: that of a float, or of the seven digits of most
 * text files. It is never taken for more than LOUDEST of the part's size. */
static const double BINARY_NOISE = 2 * FLT_EPSILON, TEXT_NOISE = 1e-6, LOUDEST = 1e-4;
enum { BINARY_START = WH_STL_HEADER + sizeof(uint32_t), QUOTED_LENGTH = 24 };

typedef struct {
  wh_soup soup;
  wh_map numbers; /* of vertices, by the bits of their coordinates */
  double unit;
} collector;

static bool add_corner(collector *into, wh_vec3 at) {
  int key[sizeof at / sizeof(int)];
  at = wh_add(wh_scale(at, into->unit), wh_v3(0, 0, 0)); /* the sum turns -0 into 0 */
  if (!(wh_norm(at) <= WH_FARTHEST)) return false;
  memcpy(key, &at, sizeof at);
  wh_soup *soup = &into->soup;
  WH_PUSH(soup->corners, wh_map_intern(&into->numbers, key, soup->vertices.count));
  if (WH_LAST(soup->corners) == soup->vertices.count) WH_PUSH(soup->vertices, at);
  return true;
}

/* Some exporters leave the count at 0, and some pad the file. */
static wh_status read_binary(const wh_buffer *bytes, collector *into) {
  if (bytes->size < BINARY_START) return wh_fail(WH_INVALID, "the STL file is truncated, within its header");
  uint32_t stated;
  memcpy(&stated, bytes->at + WH_STL_HEADER, sizeof stated);
  size_t held = (bytes->size - BINARY_START) / WH_STL_RECORD, count = stated ? stated : held;
  if (held < count)
    return wh_fail(WH_INVALID, "the STL file is truncated: it holds %zu of its %zu triangles", held, count);
  for (size_t i = BINARY_START + count * WH_STL_RECORD; held > count && i < bytes->size; i++)
    if (bytes->at[i])
      return wh_fail(WH_INVALID, "the STL file is damaged: it states %zu triangles, and has room for %zu",
                     count, held);
  if (count > WH_MOST_TRIANGLES)
    return wh_fail(WH_LIMIT, "it holds %zu triangles, and the limit is %d", count, WH_MOST_TRIANGLES);
  for (size_t triangle = 0; triangle < count; triangle++) {
    float numbers[4][3];
    memcpy(numbers, bytes->at + BINARY_START + triangle * WH_STL_RECORD, sizeof numbers);
    for (int k = 1; k <= 3; k++)
      if (!add_corner(into, wh_v3(numbers[k][0], numbers[k][1], numbers[k][2])))
        return wh_fail(WH_INVALID, "triangle %zu has a coordinate that is no number, or is out of range",
                       triangle + 1);
  }
  return WH_OK;
}

typedef struct {
  const char *start, *at;
} scanner;

static void skip_blanks(scanner *text) {
  while (isspace((unsigned char)*text->at)) text->at++;
}

static bool take_word(scanner *text, const char *word) {
  skip_blanks(text);
  if (strncasecmp(text->at, word, strlen(word)) != 0) return false;
  text->at += strlen(word);
  return true;
}

static bool take_pair(scanner *text, const char *first, const char *second) {
  return take_word(text, first) && take_word(text, second);
}

static wh_status unexpected(const scanner *text, const char *wanted) {
  int line = 1;
  for (const char *at = text->start; at < text->at; at++) line += *at == '\n';
  if (!strcasestr(text->at, "endsolid") && !strcasestr(text->at, "endfacet"))
    return wh_fail(WH_INVALID, "the STL file is truncated, at line %d", line);
  return wh_fail(WH_INVALID, "line %d: expected %s, not \"%.*s\"", line, wanted,
                 wh_imin((int)strcspn(text->at, "\n"), QUOTED_LENGTH), text->at);
}

/* The normal is passed over: the order of the corners says the same, and is more often right. */
static wh_status read_facet(scanner *text, collector *into) {
  if (take_word(text, "normal"))
    for (int k = 0; k < 3; k++) {
      skip_blanks(text);
      if (tolower((unsigned char)*text->at) != 'o') text->at += strcspn(text->at, " \t\n");
    }
  if (!take_pair(text, "outer", "loop")) return unexpected(text, "outer loop");
  for (int corner = 0; corner < 3; corner++) {
    wh_vec3 at;
    if (!take_word(text, "vertex")) return unexpected(text, "vertex");
    for (int k = 0; k < 3; k++) {
      skip_blanks(text);
      if (!wh_take_number(&text->at, &at.at[k])) return unexpected(text, "a number");
    }
    if (!add_corner(into, at))
      return wh_fail(WH_INVALID, "the vertex at " WH_POINT_FORMAT " is out of range", WH_XYZ(at));
  }
  if (!take_pair(text, "end", "loop")) return unexpected(text, "endloop");
  return take_pair(text, "end", "facet") ? WH_OK : unexpected(text, "endfacet");
}

/* A solid's name runs to the end of the line, or to the first facet of a file that is one line. */
static void skip_name(scanner *text) {
  while (*text->at && *text->at != '\n' && strncasecmp(text->at, "facet normal", strlen("facet normal")) != 0)
    text->at++;
}

static wh_status read_text(const wh_buffer *bytes, collector *into) {
  scanner text = {bytes->at, bytes->at};
  while (take_word(&text, "solid")) {
    skip_name(&text);
    while (take_word(&text, "facet")) {
      wh_status status = read_facet(&text, into);
      if (status || (status = wh_check_interrupt())) return status;
    }
    if (!take_pair(&text, "end", "solid")) return unexpected(&text, "facet or endsolid");
    skip_name(&text);
  }
  if (text.at == bytes->at + bytes->size) return WH_OK;
  return *text.at ? unexpected(&text, "solid")
                  : wh_fail(WH_INVALID, "the STL file is damaged: it mixes text and binary data");
}

static void measure(wh_soup *soup, double noise) {
  wh_box box = wh_box_empty();
  double farthest = 0;
  for (int i = 0; i < soup->vertices.count; i++) {
    box = wh_box_with(box, soup->vertices.at[i]);
    for (int k = 0; k < 3; k++) farthest = wh_max(farthest, fabs(soup->vertices.at[i].at[k]));
  }
  soup->size = wh_box_diagonal(box);
  soup->noise = wh_min(noise * farthest, LOUDEST * soup->size);
}

wh_status wh_stl_load(const wh_input *input, double unit, wh_part *part) {
  collector found = {.numbers = {.width = sizeof(wh_vec3) / sizeof(int)}, .unit = unit};
  wh_status status = input->binary ? read_binary(&input->bytes, &found) : read_text(&input->bytes, &found);
  wh_map_free(&found.numbers);
  if (!status && found.soup.corners.count == 0)
    status = wh_fail(WH_INVALID, "the STL file holds no triangles");
  measure(&found.soup, input->binary ? BINARY_NOISE : TEXT_NOISE);
  if (!status) status = wh_soup_repair(&found.soup, &part->repairs);
  if (!status) status = wh_soup_enclose(&found.soup, part);
  if (!status) {
    wh_brep brep = wh_soup_to_brep(&found.soup);
    part->body = wh_body_adopt(&brep);
    part->tolerance = found.soup.noise;
  }
  wh_soup_free(&found.soup);
  return status;
}

static void add_facets(const wh_facets *facets, bool reversed, wh_buffer *bytes) {
  for (int first = 0; first < facets->triangles.count; first += 3) {
    wh_vec3 at[4];
    for (int k = 0; k < 3; k++)
      at[k + 1] = facets->vertices.at[facets->triangles.at[first + (reversed ? 2 - k : k)]];
    at[0] = wh_unit(wh_cross(wh_sub(at[2], at[1]), wh_sub(at[3], at[1])));
    float record[WH_STL_RECORD / sizeof(float) + 1] = {0};
    for (int i = 0; i < 12; i++) record[i] = (float)at[i / 3].at[i % 3];
    wh_buffer_add(bytes, record, WH_STL_RECORD);
  }
}

wh_status wh_stl_save(const wh_body *body, wh_buffer *bytes) {
  const wh_brep *brep = wh_body_brep(body);
  uint32_t count = 0;
  for (int i = 0; i < brep->patches.count; i++) {
    const wh_facets *facets = wh_surface_facets(brep->patches.at[i].surface);
    if (!facets) return wh_fail(WH_INVALID, "true surfaces must be meshed before they are written as STL");
    count += (uint32_t)facets->triangles.count / 3;
  }
  if (count == 0) return wh_fail(WH_INVALID, "STL holds faces only, and the model has none");
  const char header[WH_STL_HEADER] = "Whittle, in millimetres";
  wh_buffer_add(bytes, header, sizeof header);
  wh_buffer_add(bytes, &count, sizeof count);
  for (int i = 0; i < brep->patches.count; i++)
    add_facets(wh_surface_facets(brep->patches.at[i].surface), brep->patches.at[i].reversed, bytes);
  return WH_OK;
}
