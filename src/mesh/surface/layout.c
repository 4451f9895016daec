#include "mesh/surface/layout.h"

/* A grid that was not asked for has corners within this of a right angle, is otherwise this nearly straight,
 * and has opposite sides within this ratio. */
static const double CORNER_SLACK = 35 * WH_DEGREE, STRAIGHT_SLACK = 15 * WH_DEGREE, SIDE_RATIO = 1.6;

void wh_mapping_free(wh_mapping *grid) {
  for (int k = 0; k < 4; k++) WH_FREE(grid->sides[k]);
}

void wh_layout_clear(wh_layout *layout) {
  for (int i = 0; i < layout->grids.count; i++) wh_mapping_free(&layout->grids.at[i]);
  for (int i = 0; i < layout->sweeps.count; i++) WH_FREE(layout->sweeps.at[i].walls);
  WH_FREE(layout->grids);
  WH_FREE(layout->sweeps);
  free(layout->pattern);
  free(layout->grid_of);
  *layout = (wh_layout){0};
}

void wh_layout_add_grid(wh_layout *layout, wh_mapping *grid) {
  if (layout->grid_of[grid->face] < 0) layout->grid_of[grid->face] = layout->grids.count;
  layout->pattern[grid->face] = WH_PATTERN_MAPPED;
  WH_PUSH(layout->grids, *grid);
}

bool wh_layout_sweeps(const wh_layout *layout, int region) {
  for (int i = 0; i < layout->sweeps.count; i++)
    if (layout->sweeps.at[i].region == region) return true;
  return false;
}

bool wh_layout_needs_triangles(const wh_layout *layout, const wh_topology *topology, int face) {
  int regions[2];
  wh_face_regions(topology, face, regions);
  return (regions[0] && !wh_layout_sweeps(layout, regions[0])) ||
         (regions[1] && !wh_layout_sweeps(layout, regions[1]));
}

/* By how much a loop turns to the left from one edge to the next. */
static double turn_between(const wh_topology *topology, int face, wh_use first, wh_use second) {
  wh_vec3 before, after;
  wh_edge_at(topology, first.id, !first.reversed, &before);
  wh_site corner = wh_edge_at(topology, second.id, second.reversed, &after);
  if (first.reversed != second.reversed) after = wh_scale(after, -1);
  return atan2(wh_triple(wh_face_normal(topology, face, &corner), before, after), wh_dot(before, after));
}

/* The corners are the loop's four sharpest turns. `suits` says whether they are plainly its corners. */
static bool find_four_sides(const wh_topology *topology, const wh_uses *loop, wh_mapping *grid, bool *suits) {
  int count = loop->count;
  if (count < 4) return false;
  double *bluntness = WH_NEW(double, count);
  int *order = WH_NEW(int, count);
  for (int i = 0; i < count; i++)
    bluntness[i] = -turn_between(topology, grid->face, loop->at[(i + count - 1) % count], loop->at[i]);
  wh_sort_order(bluntness, count, order);
  *suits = true;
  for (int i = 0; i < count; i++)
    *suits &= i < 4 ? fabs(bluntness[order[i]] + WH_PI / 2) <= CORNER_SLACK
                    : fabs(bluntness[order[i]]) <= STRAIGHT_SLACK;
  wh_sort_ints(order, 4);
  for (int k = 0; k < 4; k++)
    for (int i = order[k]; i != order[(k + 1) % 4]; i = (i + 1) % count) WH_PUSH(grid->sides[k], loop->at[i]);
  free(order);
  free(bluntness);
  return true;
}

static double side_length(const wh_topology *topology, const wh_uses *side) {
  double length = 0;
  for (int i = 0; i < side->count; i++) length += wh_entity_measure(topology, side->at[i].id);
  return length;
}

/* Lines and arcs give a grid that cannot fold; of rings, two circles on one axis do. */
static bool has_plain_sides(const wh_topology *topology, const wh_mapping *grid) {
  const wh_form *forms[4] = {0};
  for (int k = 0; k < 4; k += grid->ring ? 2 : 1) {
    for (int i = 0; i < grid->sides[k].count; i++) {
      forms[k] = wh_entity_form(topology, grid->sides[k].at[i].id);
      if (!forms[k] || forms[k]->kind > WH_FORM_CIRCLE || (i && forms[k]->kind != WH_FORM_LINE)) return false;
    }
    if (side_length(topology, &grid->sides[k]) >
        SIDE_RATIO * side_length(topology, &grid->sides[(k + 2) % 4]))
      return false;
  }
  if (!grid->ring || !forms[0] || !forms[2]) return !grid->ring;
  wh_vec3 axis = forms[0]->frame.axis[2], offset = wh_sub(forms[2]->frame.origin, forms[0]->frame.origin);
  return forms[0]->kind == WH_FORM_CIRCLE && forms[2]->kind == WH_FORM_CIRCLE &&
         wh_norm(wh_reject(offset, axis)) +
                 forms[2]->radius * wh_norm(wh_cross(axis, forms[2]->frame.axis[2])) <=
             topology->tolerance;
}

static bool find_grid(const wh_topology *topology, wh_mapping *grid, bool *suits) {
  const wh_entity *face = &topology->entities.at[grid->face];
  if (face->embedded.count || face->down.count < 1 || face->down.count > 2) return false;
  grid->ring = *suits = face->down.count == 2;
  for (int i = 0; i < 2 && grid->ring; i++)
    WH_COPY(grid->sides[2 * (size_t)i], topology->entities.at[face->down.at[i].id].down);
  if (!grid->ring &&
      !find_four_sides(topology, &topology->entities.at[face->down.at[0].id].down, grid, suits))
    return false;
  *suits = *suits && has_plain_sides(topology, grid);
  return true;
}

static wh_status refuse(const wh_topology *topology, int face, const char *why) {
  wh_buffer name = {0};
  wh_entity_describe(topology, face, &name);
  wh_set_message("%s %s", wh_buffer_text(&name), why);
  wh_buffer_free(&name);
  return WH_INVALID;
}

static const wh_sweep *sweep_from(const wh_layout *layout, int face) {
  for (int i = 0; i < layout->sweeps.count; i++)
    if (layout->sweeps.at[i].source == face) return &layout->sweeps.at[i];
  return NULL;
}

/* Whether quadrilaterals on a face, or on the faces that copy it, would meet tetrahedra. */
static bool reaches_tetrahedra(const wh_layout *layout, const wh_topology *topology, int face) {
  if (wh_layout_needs_triangles(layout, topology, face)) return true;
  for (int i = 0; i < layout->sweeps.count; i++) {
    const wh_sweep *sweep = &layout->sweeps.at[i];
    if (sweep->source == face && layout->pattern[sweep->target] == WH_PATTERN_COPIED &&
        reaches_tetrahedra(layout, topology, sweep->target))
      return true;
  }
  return false;
}

static wh_status plan_face(const wh_problem *problem, const wh_mesh_options *options, int face, bool optional,
                           wh_layout *layout) {
  const wh_topology *topology = problem->topology;
  const wh_sweep *sweep = sweep_from(layout, face);
  bool triangles = reaches_tetrahedra(layout, topology, face), suits = false;
  bool mapped_region = sweep && wh_problem_find(problem, WH_ATTR_MAPPED, sweep->region);
  bool asked = mapped_region || wh_problem_find(problem, WH_ATTR_MAPPED, face);
  bool quads = mapped_region || (options->element == WH_ELEMENT_QUAD && (sweep || !triangles));
  if (quads && triangles)
    return refuse(topology, face,
                  "cannot have quadrilaterals, since they would meet tetrahedra: sweep the next region too");
  wh_mapping grid = {face, .quads = quads || (asked && sweep && !triangles), .sweep = -1};
  if ((asked || (quads && optional)) && find_grid(topology, &grid, &suits) && (asked || suits)) {
    layout->has_optional |= !asked;
    wh_layout_add_grid(layout, &grid);
    return WH_OK;
  }
  wh_mapping_free(&grid);
  if (asked)
    return refuse(
        topology, face,
        "cannot be mapped: that takes one loop with four corners, or two loops, and nothing inside");
  if (quads) layout->pattern[face] = WH_PATTERN_PAVED;
  const wh_form *form = wh_entity_form(topology, face);
  if (options->method == WH_METHOD_MEDIAL && !triangles && !(form && form->kind == WH_FORM_PLANE))
    return refuse(topology, face, "is curved, and method \"medial\" is for plane faces");
  return WH_OK;
}

wh_status wh_layout_plan(const wh_problem *problem, const wh_mesh_options *options, bool optional_grids,
                         wh_layout *layout) {
  const wh_topology *topology = problem->topology;
  *layout = (wh_layout){WH_NEW(wh_pattern, topology->entities.count), WH_NEW(int, topology->entities.count)};
  for (int id = 0; id < topology->entities.count; id++) layout->grid_of[id] = -1;
  wh_status status = wh_layout_plan_sweeps(problem, layout);
  bool open = false;
  for (int i = 0; i < topology->all[WH_FACE].count && !status; i++) {
    int face = topology->all[WH_FACE].at[i];
    open |= !wh_layout_needs_triangles(layout, topology, face);
    if (layout->pattern[face] == WH_PATTERN_FREE)
      status = plan_face(problem, options, face, optional_grids, layout);
  }
  if (status || open || (options->element == WH_ELEMENT_TRI && options->method != WH_METHOD_MEDIAL))
    return status;
  return wh_fail(WH_INVALID, "%s is for sheets and swept regions, and this model has neither",
                 options->element == WH_ELEMENT_QUAD ? "element \"quad\"" : "method \"medial\"");
}
