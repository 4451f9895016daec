#include "kernel/archive.h"

#include "kernel/input.h"

#define ZLIB_CONST
#include <zlib.h>

/* Sizes and offsets of the records of a zip file. */
enum {
  END_SIZE = 22,
  END_COUNT = 10,
  END_DIRECTORY = 16,
  ENTRY_SIZE = 46,
  ENTRY_FLAGS = 8,
  ENTRY_METHOD = 10,
  ENTRY_CHECKSUM = 16,
  ENTRY_PACKED = 20,
  ENTRY_NAME = 28,
  ENTRY_OFFSET = 42,
  LOCAL_SIZE = 30,
  LOCAL_NAME = 26
};
enum { STORED = 0, DEFLATED = 8, ENCRYPTED = 1, GZIP_WINDOW = MAX_WBITS + 16, RAW_WINDOW = -MAX_WBITS };

static bool is_gzip(const void *bytes, size_t size) { return size >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0; }

/* Counts the bytes, and appends them unless `unpacked` is NULL. */
static wh_status run_inflate(const char *packed, size_t size, int window, size_t limit, wh_buffer *unpacked) {
  z_stream stream = {.next_in = (const Bytef *)packed, .avail_in = (uInt)size};
  if (inflateInit2(&stream, window) != Z_OK) return wh_fail(WH_NO_MEMORY, "out of memory");
  Bytef chunk[1 << 16];
  size_t total = 0;
  int outcome = Z_OK;
  while (outcome == Z_OK && total <= limit && !wh_interrupted()) {
    stream.next_out = chunk;
    stream.avail_out = sizeof chunk;
    outcome = inflate(&stream, Z_NO_FLUSH);
    total += sizeof chunk - stream.avail_out;
    if (unpacked) wh_buffer_add(unpacked, chunk, sizeof chunk - stream.avail_out);
    if (outcome == Z_STREAM_END && window == GZIP_WINDOW && is_gzip(stream.next_in, stream.avail_in))
      outcome = inflateReset(&stream);
  }
  inflateEnd(&stream);
  if (wh_check_interrupt()) return WH_INTERRUPTED;
  if (total > limit) return wh_fail(WH_LIMIT, "it unpacks to more than the limit of %zu MB", limit >> 20);
  if (outcome == Z_BUF_ERROR) return wh_fail(WH_INVALID, "the compressed file is truncated");
  return outcome == Z_STREAM_END ? WH_OK : wh_fail(WH_INVALID, "the compressed data are damaged");
}

/* A dry run comes first, so that a file beyond the limit takes no memory. */
static wh_status inflate_all(const char *packed, size_t size, int window, size_t limit, wh_buffer *unpacked) {
  const size_t greatest_ratio = 1032; /* of the deflate format */
  wh_status status = size * greatest_ratio > limit ? run_inflate(packed, size, window, limit, NULL) : WH_OK;
  return status ? status : run_inflate(packed, size, window, limit, unpacked);
}

/* A little-endian number; 0 beyond the end. */
static size_t field(const wh_buffer *zip, size_t offset, size_t width) {
  size_t value = 0;
  for (size_t i = width; i > 0 && offset + width <= zip->size; i--)
    value = value << 8 | (unsigned char)zip->at[offset + i - 1];
  return value;
}

static bool has_record(const wh_buffer *zip, size_t offset, size_t size, const char *signature) {
  return offset + size <= zip->size && memcmp(zip->at + offset, signature, 4) == 0;
}

/* Folders, and the shadow files that macOS adds. */
static bool is_clutter(const char *name) {
  const char *slash = strrchr(name, '/'), *base = slash ? slash + 1 : name;
  return base[0] == '\0' || base[0] == '.';
}

/* The one CAD file, or else the one file. */
static wh_status choose_member(const wh_buffer *zip, size_t *chosen, wh_buffer *name) {
  size_t end = zip->size;
  while (end > 0 && !has_record(zip, end, END_SIZE, "PK\5\6")) end--;
  if (end == 0) return wh_fail(WH_INVALID, "the zip file is truncated");
  size_t entry = field(zip, end + END_DIRECTORY, 4);
  int files = 0, parts = 0;
  for (size_t left = field(zip, end + END_COUNT, 2); left > 0; left--) {
    size_t length = field(zip, entry + ENTRY_NAME, 2);
    if (!has_record(zip, entry, ENTRY_SIZE + length, "PK\1\2"))
      return wh_fail(WH_INVALID, "the zip file is damaged");
    wh_buffer member = {0};
    wh_buffer_add(&member, zip->at + entry + ENTRY_SIZE, length);
    if (!is_clutter(wh_buffer_text(&member))) {
      bool is_part = wh_format_of_path(member.at) != WH_FORMATS;
      if (is_part || parts == 0) {
        *chosen = entry;
        WH_SWAP(*name, member);
      }
      files++;
      parts += is_part;
    }
    wh_buffer_free(&member);
    entry +=
        ENTRY_SIZE + length + field(zip, entry + ENTRY_NAME + 2, 2) + field(zip, entry + ENTRY_NAME + 4, 2);
  }
  if (parts > 1)
    return wh_fail(WH_INVALID, "the zip file holds %d CAD files: unpack it, and import one", parts);
  return parts == 1 || files == 1
             ? WH_OK
             : wh_fail(WH_INVALID, "the zip file holds no STEP, IGES, BREP, STL or DXF file");
}

static wh_status unzip(const wh_buffer *zip, size_t limit, wh_buffer *name, wh_buffer *unpacked) {
  size_t entry = 0;
  wh_status status = choose_member(zip, &entry, name);
  if (status) return status;
  size_t local = field(zip, entry + ENTRY_OFFSET, 4), size = field(zip, entry + ENTRY_PACKED, 4);
  size_t start =
      local + LOCAL_SIZE + field(zip, local + LOCAL_NAME, 2) + field(zip, local + LOCAL_NAME + 2, 2);
  size_t method = field(zip, entry + ENTRY_METHOD, 2);
  if (field(zip, entry + ENTRY_FLAGS, 2) & ENCRYPTED)
    return wh_fail(WH_INVALID, "the zip file is encrypted: unpack it first");
  if (method != STORED && method != DEFLATED)
    return wh_fail(WH_INVALID, "the zip file uses compression method %zu, not deflate: unpack it first",
                   method);
  if (!has_record(zip, local, LOCAL_SIZE, "PK\3\4") || start + size > zip->size)
    return wh_fail(WH_INVALID, "the zip file is damaged, or in the 64-bit form: unpack it first");
  if (method == STORED)
    wh_buffer_add(unpacked, zip->at + start, size);
  else
    status = inflate_all(zip->at + start, size, RAW_WINDOW, limit, unpacked);
  if (!status &&
      crc32_z(0, (const Bytef *)unpacked->at, unpacked->size) != field(zip, entry + ENTRY_CHECKSUM, 4))
    return wh_fail(WH_INVALID, "the zip file is damaged: its checksum is wrong");
  return status;
}

wh_status wh_unpack(wh_buffer *bytes, size_t limit, wh_buffer *name) {
  bool gzip = is_gzip(bytes->at, bytes->size);
  if (!gzip && !has_record(bytes, 0, 4, "PK\3\4")) return WH_OK;
  wh_buffer unpacked = {0};
  wh_status status = gzip ? inflate_all(bytes->at, bytes->size, GZIP_WINDOW, limit, &unpacked)
                          : unzip(bytes, limit, name, &unpacked);
  if (!status) WH_SWAP(*bytes, unpacked);
  wh_buffer_free(&unpacked);
  return status;
}
