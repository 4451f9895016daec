/* What the fuzzers do with their bytes. Each aborts if a reader accepts something that is not valid. */
#ifndef WH_TESTS_FUZZ_TARGETS_H
#define WH_TESTS_FUZZ_TARGETS_H

#include "io/dxf/dxf.h"
#include "io/model_file.h"
#include "kernel/faceted/stl.h"

/* Says whether the bytes were accepted. Files of other formats go no further than the decoder. */
static inline bool try_part(const void *bytes, size_t size, wh_format format) {
  wh_input input = {0};
  wh_part part = {0};
  wh_buffer_add(&input.bytes, bytes, size);
  bool accepted = wh_input_decode(&input, format == WH_STL ? "a.stl" : "a.dxf") == WH_OK &&
                  input.format == format &&
                  (format == WH_STL ? wh_stl_load(&input, 1, &part)
                                    : wh_dxf_load(&input, 0, &(wh_load_options){0}, &part)) == WH_OK;
  if (accepted && !wh_brep_is_valid(wh_body_brep(part.body), NULL)) abort();
  wh_part_free(&part);
  wh_buffer_free(&input.bytes);
  return accepted;
}

static inline bool try_stl(const void *bytes, size_t size) { return try_part(bytes, size, WH_STL); }
static inline bool try_dxf(const void *bytes, size_t size) { return try_part(bytes, size, WH_DXF); }

/* The contents of a .whittle file, inside the checksum that would turn every mutation away. */
static inline bool try_model(const void *bytes, size_t size) {
  wh_model *model = NULL;
  if (wh_model_from_bytes(bytes, size, &model) != WH_OK) return false;
  wh_buffer again = {0};
  wh_model_to_bytes(model, &again);
  wh_buffer_free(&again);
  wh_release(model);
  return true;
}

#endif
