#include "model/operators/common.h"

#include "model/piece/patch.h"

#include <stdarg.h>
#include <stdio.h>

wh_ints wh_draft_around(wh_draft *draft, int id, wh_entity_type type) {
  wh_ints found = {0};
  wh_draft_adjacent(draft, id, type, &found);
  return found;
}

int wh_draft_count_around(wh_draft *draft, int id, wh_entity_type type) {
  wh_ints found = wh_draft_around(draft, id, type);
  free(found.at);
  return found.count;
}

wh_uses wh_draft_ends_at(wh_draft *draft, int vertex) {
  wh_ints points = {0}, segments = {0};
  wh_uses ends = {0};
  wh_draft_pieces(draft, vertex, 0, &points);
  for (int p = 0; p < points.count; p++) {
    segments.count = 0;
    wh_draft_point_segments(draft, points.at[p], &segments);
    for (int s = 0; s < segments.count; s++) {
      const wh_segment *segment = &wh_draft_brep(draft)->segments.at[segments.at[s]];
      for (int end = 0; end < 2 && wh_draft_type(draft, segment->owner) == WH_EDGE; end++)
        if (segment->point[end] == points.at[p]) WH_PUSH(ends, (wh_use){segments.at[s], end == 1});
    }
  }
  WH_FREE(points);
  WH_FREE(segments);
  return ends;
}

wh_ints wh_draft_faces_along(wh_draft *draft, int segment) {
  wh_ints patches = {0}, faces = {0};
  wh_draft_segment_patches(draft, segment, &patches);
  for (int i = 0; i < patches.count; i++) {
    const wh_patch *patch = &wh_draft_brep(draft)->patches.at[patches.at[i]];
    WH_EACH_TRIM(trim, patch) {
      for (int side = 0; trim->segment == segment && side <= (trim_chain == patch->rings.count); side++)
        WH_PUSH(faces, patch->owner);
    }
  }
  wh_sort_ints(faces.at, faces.count);
  WH_FREE(patches);
  return faces;
}

/* The lowest piece of an entity's own dimension, or -1. */
static int first_piece(wh_draft *draft, int id) {
  wh_ints pieces = {0};
  if (wh_draft_type(draft, id) <= WH_REGION)
    wh_draft_pieces(draft, id, (int)wh_draft_type(draft, id), &pieces);
  int first = pieces.count ? pieces.at[0] : -1;
  WH_FREE(pieces);
  return first;
}

wh_ints wh_draft_edge_faces(wh_draft *draft, int edge) {
  return wh_draft_faces_along(draft, first_piece(draft, edge));
}

void wh_draft_face_regions(wh_draft *draft, int face, int regions[2]) {
  const wh_brep *brep = wh_draft_brep(draft);
  const int *solids = brep->patches.at[first_piece(draft, face)].solid;
  for (int side = 0; side < 2; side++)
    regions[side] = solids[side] < 0 ? 0 : brep->solids.at[solids[side]].owner;
}

static double add_segment(const wh_segment *segment, wh_vec3 *moment) {
  wh_segment_shape *shape = wh_segment_shape_new(segment);
  double length = wh_segment_length(segment, shape);
  if (moment) *moment = wh_add(*moment, wh_segment_moment(segment, shape));
  wh_release(shape);
  return length;
}

/* The patch is looked at in a brep of its own segments, so that the cost does not grow with the model. */
static double add_patch(const wh_brep *brep, int index, wh_vec3 *moment) {
  wh_patch patch = wh_patch_copy(&brep->patches.at[index]);
  wh_brep own = {.points = {brep->points.at, brep->points.count}};
  WH_ARRAY(wh_segment_shape *) shapes = {0};
  WH_EACH_TRIM(trim, &patch) {
    WH_PUSH(own.segments, brep->segments.at[trim->segment]);
    WH_PUSH(shapes, wh_segment_shape_new(&WH_LAST(own.segments)));
    trim->segment = own.segments.count - 1;
  }
  wh_patch_view view = {&own, shapes.at, index, &patch};
  view.shape = wh_patch_shape_new(view);
  wh_moments of = *wh_patch_moments(&view);
  if (moment) *moment = wh_add(*moment, wh_step(of.first, wh_box_center(view.shape->box), of.area));
  wh_release(view.shape);
  for (int i = 0; i < shapes.count; i++) wh_release(shapes.at[i]);
  WH_FREE(shapes);
  WH_FREE(own.segments);
  wh_patch_free(&patch);
  return of.area;
}

double wh_draft_measure(wh_draft *draft, int id, wh_vec3 *center) {
  const wh_brep *brep = wh_draft_brep(draft);
  bool is_edge = wh_draft_type(draft, id) == WH_EDGE;
  wh_ints pieces = {0};
  wh_draft_pieces(draft, id, is_edge ? 1 : 2, &pieces);
  double size = 0;
  if (center) *center = wh_v3(0, 0, 0);
  for (int i = 0; i < pieces.count; i++)
    size += is_edge ? add_segment(&brep->segments.at[pieces.at[i]], center)
                    : add_patch(brep, pieces.at[i], center);
  if (center && size > 0) *center = wh_scale(*center, 1 / size);
  WH_FREE(pieces);
  return size;
}

wh_site wh_draft_closest_on_edge(wh_draft *draft, int edge, wh_vec3 point) {
  wh_ints segments = {0};
  wh_draft_pieces(draft, edge, 1, &segments);
  wh_site best = {0};
  for (int i = 0; i < segments.count; i++) {
    const wh_segment *segment = &wh_draft_brep(draft)->segments.at[segments.at[i]];
    double t = wh_curve_closest(segment->curve, point, segment->t[0], segment->t[1], NAN);
    wh_site site = {wh_curve_at(segment->curve, t, NULL), {t, 0}, {1, segments.at[i]}};
    if (!i || wh_distance2(point, site.at) < wh_distance2(point, best.at)) best = site;
  }
  WH_FREE(segments);
  return best;
}

wh_vec3 wh_draft_edge_middle(wh_draft *draft, int edge) {
  const wh_segment *segment = &wh_draft_brep(draft)->segments.at[first_piece(draft, edge)];
  return wh_curve_at(segment->curve, (segment->t[0] + segment->t[1]) / 2, NULL);
}

wh_status wh_draft_refuse(wh_draft *draft, int id, const char *format, ...) {
  char cause[WH_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  wh_entity_type type = wh_draft_type(draft, id);
  int piece = first_piece(draft, id);
  if (piece < 0 || type == WH_REGION)
    return wh_fail(WH_INVALID, "%s %d %s", wh_entity_type_name(type), id, cause);
  wh_vec3 at = type == WH_EDGE ? wh_draft_edge_middle(draft, id)
                               : wh_piece_place(wh_draft_brep(draft), (wh_piece){(int)type, piece});
  return wh_fail(WH_INVALID, "%s %d at " WH_POINT_FORMAT " %s", wh_entity_type_name(type), id, WH_XYZ(at),
                 cause);
}

wh_status wh_draft_check_alike(wh_draft *draft, const wh_ints *entities, wh_entity_type *type) {
  if (!entities->count) return wh_fail(WH_INVALID, "the selection is empty");
  *type = wh_draft_type(draft, entities->at[0]);
  if (*type > WH_REGION)
    return wh_draft_refuse(draft, entities->at[0], "is only a boundary; select its edges or faces");
  for (int i = 1; i < entities->count; i++)
    if (wh_draft_type(draft, entities->at[i]) != *type)
      return wh_draft_refuse(draft, entities->at[i], "is not of the same type as %s %d",
                             wh_entity_type_name(*type), entities->at[0]);
  return WH_OK;
}
