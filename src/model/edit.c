#include "model/edit.h"

static void clear_edit(void *object) {
  wh_edit *edit = object;
  WH_FREE(edit->entities);
  WH_FREE(edit->integers);
  WH_FREE(edit->points);
  WH_FREE(edit->directions);
  WH_FREE(edit->lengths);
  WH_FREE(edit->numbers);
  free(edit->text);
  wh_release(edit->tool);
}

wh_edit *wh_edit_new(const wh_edit_class *class_of) {
  wh_edit *edit = wh_shared_new(sizeof *edit, clear_edit);
  edit->class_of = class_of;
  return edit;
}

wh_status wh_edit_moved(const wh_edit *edit, const wh_transform *transform, wh_edit **moved) {
  wh_topology *tool = NULL;
  *moved = NULL;
  wh_status status = edit->tool ? wh_topology_transformed(edit->tool, transform, &tool) : WH_OK;
  if (status) return status;
  wh_edit *copy = *moved = wh_edit_new(edit->class_of);
  double scale = wh_transform_scale(transform);
  copy->serial = edit->serial;
  copy->text = wh_copy_text(edit->text);
  copy->tool = tool;
  WH_COPY(copy->entities, edit->entities);
  WH_COPY(copy->integers, edit->integers);
  WH_COPY(copy->numbers, edit->numbers);
  for (int i = 0; i < edit->points.count; i++)
    WH_PUSH(copy->points, wh_transform_point(transform, edit->points.at[i]));
  for (int i = 0; i < edit->directions.count; i++)
    WH_PUSH(copy->directions, wh_scale(wh_transform_vector(transform, edit->directions.at[i]), 1 / scale));
  for (int i = 0; i < edit->lengths.count; i++) WH_PUSH(copy->lengths, scale * edit->lengths.at[i]);
  return WH_OK;
}

void wh_edits_free(wh_edits *edits) {
  for (int i = 0; i < edits->count; i++) wh_release(edits->at[i]);
  WH_FREE(*edits);
}
