#include "io/result_file.h"

#include "base/file.h"
#include "io/vtu.h"

static void add_fields(wh_grid *grid, const char *name, const wh_samples *samples, wh_field first, int count,
                       wh_bound bound) {
  double *values = wh_grid_add_reals(&grid->point_data, name, count, samples->points.count);
  for (int node = 0; node < samples->points.count; node++)
    for (int k = 0; k < count; k++) *values++ = wh_samples_value(samples, node, first + k, bound);
}

static void add_cells(wh_grid *grid, const wh_summand *finest, const wh_samples *samples) {
  int count = samples->cells.count;
  int *entities = wh_grid_add_integers(&grid->cell_data, "entity", count);
  int *degrees = wh_grid_add_integers(&grid->cell_data, "degree", count);
  for (int i = 0; i < count; i++) {
    const wh_sample_cell *cell = &samples->cells.at[i];
    wh_grid_add_cell(grid, cell->shape, 1, cell->nodes);
    entities[i] = wh_subject_model_entity(finest->subject, cell->entity);
    degrees[i] = wh_answer_degree(finest->answer, cell->element);
  }
}

static wh_status add_mode(wh_grid *grid, const wh_result *result, int mode,
                          const wh_sample_options *options) {
  wh_result *shape = NULL;
  wh_samples samples = {0};
  wh_status status = wh_result_mode(result, mode, &shape);
  if (!status) status = wh_result_sample(shape, options, &samples);
  char name[24];
  snprintf(name, sizeof name, "mode_%d", mode + 1);
  if (!status) add_fields(grid, name, &samples, WH_FIELD_UX, 3, WH_BOUND_LARGEST);
  wh_samples_free(&samples);
  wh_release(shape);
  return status;
}

wh_status wh_write_result(const char *path, const wh_result *result, const wh_sample_options *options,
                          wh_bound bound) {
  if (!wh_has_extension(path, ".vtu"))
    return wh_fail(WH_INVALID, "cannot write '%s': a result is written as .vtu", path);
  const wh_summand *finest = wh_result_finest(result);
  wh_samples samples = {0};
  wh_grid grid = {0};
  wh_status status = wh_result_sample(result, options, &samples);
  if (!status) {
    WH_COPY(grid.points, samples.points);
    add_cells(&grid, finest, &samples);
    if (wh_result_has_field(result, WH_FIELD_U))
      add_fields(&grid, "displacement", &samples, WH_FIELD_UX, 3, bound);
    for (wh_field field = 0; field < WH_FIELDS; field++)
      if (wh_result_has_field(result, field))
        add_fields(&grid, wh_field_names[field], &samples, field, 1, bound);
  }
  for (int mode = 0; !status && wh_result_is_single(result) && mode < finest->answer->frequencies.count;
       mode++)
    status = add_mode(&grid, result, mode, options);
  wh_output output;
  if (!status) status = wh_output_open(&output, path);
  if (!status) {
    wh_grid_write(output.stream, &grid);
    status = wh_output_close(&output, WH_OK);
  }
  wh_grid_free(&grid);
  wh_samples_free(&samples);
  return status;
}
