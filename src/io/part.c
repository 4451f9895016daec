#include "io/part.h"

#include "base/file.h"
#include "io/dxf/dxf.h"
#include "kernel/faceted/stl.h"
#include "kernel/occt/occt.h"
#include "kernel/pieces.h"
#include "kernel/units.h"

#include <stdio.h>

/* A stated uncertainty counts up to this share of the part's size. Some exporters write absurd ones. */
static const double LARGEST_TOLERANCE = 1e-4;

/* `unit` is the caller's, in mm, or 0. */
static wh_status load_with_kernel(const wh_input *input, double unit, wh_part *part) {
  wh_status status = wh_occt_load(input, part);
  if (status || unit == 0) return status;
  wh_part wanted = {0};
  wh_part_set_unit(&wanted, unit);
  if (!part->unit_assumed && strcmp(wanted.unit, part->unit) != 0)
    return wh_fail(WH_INVALID,
                   "the file states its unit as %s, not %s: import it as it is, and scale the model",
                   part->unit, wanted.unit);
  if (!part->unit_assumed) return WH_OK;
  wh_made scaled;
  wh_transform scaling = wh_scaling(wh_v3(0, 0, 0), unit);
  status = wh_body_transform(part->body, &scaling, &scaled);
  WH_SWAP(part->body, scaled.body);
  wh_made_free(&scaled);
  wh_part_set_unit(part, unit);
  part->unit_assumed = false;
  return status;
}

static wh_status load(const wh_input *input, double unit, const wh_load_options *options, wh_part *part) {
  if (input->format == WH_DXF) return wh_dxf_load(input, unit, options, part);
  if (options->layer_count || options->gap > 0)
    return wh_fail(WH_INVALID, "layers and gap are options for DXF, and this is %s",
                   wh_format_name(input->format));
  if (input->format != WH_STL) return load_with_kernel(input, unit, part);
  part->unit_assumed = unit == 0;
  wh_part_set_unit(part, unit > 0 ? unit : 1);
  return wh_stl_load(input, unit > 0 ? unit : 1, part);
}

wh_status wh_part_decode(wh_buffer *bytes, const char *name, const wh_load_options *options, wh_part *part) {
  wh_input input = {.bytes = *bytes};
  *bytes = (wh_buffer){0};
  *part = (wh_part){0};
  double unit = 0;
  wh_status status = options && options->unit ? wh_unit_length(options->unit, &unit) : WH_OK;
  if (!status) status = wh_input_decode(&input, name);
  if (!status) status = load(&input, unit, options ? options : &(wh_load_options){0}, part);
  wh_buffer_free(&input.bytes);
  if (status) {
    wh_part_free(part);
    return status;
  }
  snprintf(part->format, sizeof part->format, "%s", wh_format_name(input.format));
  double size = wh_box_diagonal(wh_brep_rough_box(wh_body_brep(part->body)));
  part->tolerance = wh_clamp(part->tolerance, 0, LARGEST_TOLERANCE * size);
  return WH_OK;
}

wh_status wh_part_read(const char *path, const wh_load_options *options, wh_part *part) {
  wh_buffer bytes = {0};
  *part = (wh_part){0};
  wh_status status = wh_read_file(path, WH_LARGEST_FILE, &bytes);
  if (!status && (status = wh_part_decode(&bytes, path, options, part)))
    wh_set_message("cannot import %s: %s", path, wh_message());
  wh_buffer_free(&bytes);
  return status;
}

static wh_status encode(wh_format format, const wh_body *body, const wh_labels *labels, wh_buffer *bytes) {
  if (format == WH_FORMATS)
    return wh_fail(WH_INVALID, "its extension is not .step, .iges, .brep, .stl or .dxf");
  if (format == WH_STL) return wh_stl_save(body, bytes);
  if (format == WH_DXF) return wh_dxf_save(body, labels, bytes);
  return wh_occt_save(format, body, labels, bytes);
}

wh_status wh_part_write(const char *path, const wh_body *body, const wh_labels *labels) {
  wh_buffer bytes = {0};
  wh_status status = encode(wh_format_of_path(path), body, labels ? labels : &(wh_labels){0}, &bytes);
  if (status)
    wh_set_message("cannot write %s: %s", path, wh_message());
  else
    status = wh_write_file(path, bytes.at, bytes.size);
  wh_buffer_free(&bytes);
  return status;
}
