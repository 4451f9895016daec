#include "medial/span.h"

static void clear_axis(void *object) {
  wh_medial_axis *axis = object;
  for (int i = 0; i < axis->nodes.count; i++) WH_FREE(axis->nodes.at[i].branches);
  for (int i = 0; i < axis->regions.count; i++) WH_FREE(axis->regions.at[i].branches);
  WH_FREE(axis->nodes);
  WH_FREE(axis->branches);
  WH_FREE(axis->regions);
  wh_medial_outline_free(&axis->geometry->outline);
  WH_FREE(axis->geometry->spans);
  free(axis->geometry);
}

static wh_status find_spans(const wh_topology *topology, int face, wh_medial_geometry *geometry) {
  const wh_form *form = wh_entity_form(topology, face);
  if (!form || form->kind != WH_FORM_PLANE) return wh_medial_sample(topology, face, geometry);
  wh_status status = wh_medial_outline_of(topology, face, &geometry->outline);
  return status ? status : wh_medial_trace(geometry);
}

wh_status wh_medial_axis_of(const wh_topology *topology, int face, wh_medial_axis **axis) {
  *axis = NULL;
  const wh_entity *entity = &topology->entities.at[face];
  if (entity->type != WH_FACE)
    return wh_fail(WH_INVALID, "%s %d has no medial axis: only a face has", wh_entity_type_name(entity->type),
                   face);
  if (!entity->down.count) return wh_fail(WH_INVALID, "face %d has no boundary, and so no medial axis", face);
  wh_medial_axis *made = wh_shared_new(sizeof *made, clear_axis);
  wh_medial_geometry *geometry = made->geometry = WH_NEW(wh_medial_geometry, 1);
  wh_status status = find_spans(topology, face, geometry);
  if (status) {
    wh_release(made);
    return wh_fail(status, "the medial axis of face %d: %s", face, wh_message());
  }
  wh_medial_gather(made);
  made->exact = geometry->outline.sites.count && geometry->outline.deviation == 0;
  made->tolerance = geometry->tolerance * wh_transform_scale(&geometry->outline.to_space);
  *axis = made;
  return WH_OK;
}

wh_medial_disk wh_medial_at(const wh_medial_axis *axis, int branch, double t) {
  const wh_medial_branch *along = &axis->branches.at[branch];
  const wh_transform *to_space = &axis->geometry->outline.to_space;
  const wh_span *spans = axis->geometry->spans.at + along->first_span;
  double scale = wh_transform_scale(to_space), distance = t * along->length / scale;
  int low = 0, high = along->span_count - 1;
  while (low < high) {
    int middle = (low + high + 1) / 2;
    if (spans[middle].start <= distance)
      low = middle;
    else
      high = middle - 1;
  }
  const wh_span *span = &spans[low];
  double fraction = t < 1 && span->length > 0 ? (distance - span->start) / span->length : 1;
  wh_medial_disk disk = wh_span_at(axis->geometry, span, span->reversed ? 1 - fraction : fraction);
  return (wh_medial_disk){wh_transform_point(to_space, disk.center),
                          disk.radius * scale,
                          {wh_transform_point(to_space, disk.contact[span->reversed]),
                           wh_transform_point(to_space, disk.contact[!span->reversed])}};
}

const char *wh_branch_kind_name(wh_branch_kind kind) {
  static const char *const names[] = {"line", "parabola", "ellipse", "hyperbola", "curve"};
  return names[kind];
}
