/* The scene of a result: its sampled faces, clipped by a plane, and the section that the plane cuts. */
#include "io/picture/scene.h"

typedef struct {
  const wh_scene_options *options;
  const wh_summand *finest;
  wh_samples samples;
  wh_scene *scene;
  wh_ints fields;
  wh_map points; /* two nodes, the same for a node itself, then the entity and the element */
  wh_map sides;  /* two points -> the element of the only triangle that has them so far */
} builder;

static double height_of(const builder *to, int node) {
  return wh_dot(wh_sub(to->samples.points.at[node], to->options->cut.origin), to->options->cut.normal);
}

static double value_between(const builder *to, int a, int b, double t, wh_field field) {
  double first = wh_samples_value(&to->samples, a, field, to->options->bound);
  return a == b ? first : (1 - t) * first + t * wh_samples_value(&to->samples, b, field, to->options->bound);
}

/* The point of node `a`, or where the plane crosses from it to `b`. */
static int point_of(builder *to, int a, int b, const wh_sample_cell *cell) {
  wh_scene *scene = to->scene;
  int key[] = {wh_imin(a, b), wh_imax(a, b), cell->entity, to->options->by_element ? cell->element : 0};
  int point = wh_map_intern(&to->points, key, scene->points.count);
  if (point < scene->points.count) return point;
  double t = a == b ? 0 : height_of(to, a) / (height_of(to, a) - height_of(to, b));
  wh_vec3 shift;
  for (int k = 0; k < 3; k++) shift.at[k] = value_between(to, a, b, t, WH_FIELD_UX + k);
  WH_PUSH(scene->points, wh_lerp(to->samples.points.at[a], to->samples.points.at[b], t));
  WH_PUSH(scene->shifts, shift);
  for (int i = 0; i < to->fields.count; i++)
    WH_PUSH(scene->channels.at[i].values, value_between(to, a, b, t, to->fields.at[i]));
  if (!to->options->by_element) return point;
  WH_PUSH(scene->channels.at[0].values, wh_answer_degree(to->finest->answer, cell->element));
  WH_PUSH(scene->channels.at[1].values, sqrt(wh_answer_element_error(to->finest->answer, cell->element)));
  return point;
}

/* A side between two elements is a line of the mesh. Those that stay single are outlines. */
static void add_polygon(builder *to, const int *points, int count, const wh_sample_cell *cell) {
  int entity =
      wh_shapes[cell->shape].dimension == 3 ? 0 : wh_subject_model_entity(to->finest->subject, cell->entity);
  for (int k = 2; k < count; k++)
    WH_PUSH(to->scene->triangles, (wh_scene_triangle){{points[0], points[k - 1], points[k]}, entity});
  for (int k = 0; count > 2 && k < count; k++) {
    int a = points[k], b = points[(k + 1) % count], neighbour = wh_map_get(&to->sides, WH_PAIR(a, b));
    if (neighbour < 0)
      wh_map_set(&to->sides, WH_PAIR(a, b), cell->element);
    else
      wh_map_remove(&to->sides, WH_PAIR(a, b));
    if (neighbour >= 0 && neighbour != cell->element) WH_PUSH(to->scene->lines, (wh_scene_line){{a, b}});
  }
}

static void add_clipped(builder *to, const wh_sample_cell *cell) {
  int corners = wh_shapes[cell->shape].corners, points[8], count = 0;
  for (int k = 0; k < corners; k++) {
    int a = cell->nodes[k], b = cell->nodes[(k + 1) % corners];
    bool kept = height_of(to, a) <= 0;
    if (kept) points[count++] = point_of(to, a, a, cell);
    if (kept != (height_of(to, b) <= 0)) points[count++] = point_of(to, a, b, cell);
  }
  if (cell->shape != WH_LINE) add_polygon(to, points, count, cell);
  if (cell->shape == WH_LINE && count >= 2)
    WH_PUSH(to->scene->lines, (wh_scene_line){{points[0], points[1]},
                                              wh_subject_model_entity(to->finest->subject, cell->entity),
                                              true});
}

/* The polygon in which the plane meets a cell, in order of the angle about its centre. */
static void add_section(builder *to, const wh_sample_cell *cell) {
  const wh_shape_info *shape = &wh_shapes[cell->shape];
  int points[12], order[12], sorted[12], count = 0;
  wh_vec3 center = {0}, across = wh_perpendicular(to->options->cut.normal),
          along = wh_cross(wh_unit(to->options->cut.normal), across);
  for (int k = 0; k < shape->edges; k++) {
    int a = cell->nodes[shape->edge[k][0]], b = cell->nodes[shape->edge[k][1]];
    if ((height_of(to, a) <= 0) != (height_of(to, b) <= 0)) points[count++] = point_of(to, a, b, cell);
  }
  if (!count) return;
  double angles[12];
  for (int k = 0; k < count; k++) center = wh_step(center, to->scene->points.at[points[k]], 1.0 / count);
  for (int k = 0; k < count; k++) {
    wh_vec3 offset = wh_sub(to->scene->points.at[points[k]], center);
    angles[k] = atan2(wh_dot(offset, along), wh_dot(offset, across));
  }
  wh_sort_order(angles, count, order);
  for (int k = 0; k < count; k++) sorted[k] = points[order[k]];
  add_polygon(to, sorted, count, cell);
}

static wh_status add_cells(builder *to, const wh_result *result, bool section) {
  enum { SECTION_CELLS = 8 }; /* for each cell of a surface: few of a volume's lie in the plane */
  const wh_scene_options *options = to->options;
  wh_sample_options sampling = {.most_cells = options->most_cells * (section ? SECTION_CELLS : 1),
                                .faces_only = !section,
                                .side = options->side};
  wh_status status = wh_result_sample(result, &sampling, &to->samples);
  for (int i = 0; !status && i < to->samples.cells.count; i++) {
    const wh_sample_cell *cell = &to->samples.cells.at[i];
    if ((wh_shapes[cell->shape].dimension == 3) == section) (section ? add_section : add_clipped)(to, cell);
  }
  const int *ends;
  for (int cursor = 0, element; wh_map_next(&to->sides, &cursor, &ends, &element);)
    WH_PUSH(to->scene->lines, (wh_scene_line){{ends[0], ends[1]}, 0, !options->by_element});
  wh_map_free(&to->sides);
  wh_map_free(&to->points);
  wh_samples_free(&to->samples);
  return status;
}

wh_status wh_scene_of_result(const wh_result *result, const wh_scene_options *options, wh_scene *scene) {
  builder to = {options, wh_result_finest(result), .scene = scene, .points = {.width = 4},
                .sides = {.width = 2}};
  for (wh_field field = 0; field < WH_FIELDS && !options->by_element; field++) {
    if (!wh_result_has_field(result, field)) continue;
    WH_PUSH(to.fields, (int)field);
    WH_PUSH(scene->channels, (wh_channel){wh_field_names[field]});
  }
  if (options->by_element) {
    WH_PUSH(scene->channels, (wh_channel){"degree"});
    WH_PUSH(scene->channels, (wh_channel){"error"});
  }
  wh_status status = add_cells(&to, result, false);
  if (!status && wh_norm2(options->cut.normal) > 0) status = add_cells(&to, result, true);
  WH_FREE(to.fields);
  return status;
}
