/* A region can be swept from one face to another if every other face is a wall that runs between the two. */
#include "mesh/surface/layout.h"

typedef WH_ARRAY(wh_mapping) grids;

typedef struct {
  const wh_topology *topology;
  wh_layout *layout;
  bool *taken; /* by entity id: a face whose mesh an earlier sweep relies on */
} planner;

static void free_grids(grids *walls) {
  for (int i = 0; i < walls->count; i++) wh_mapping_free(&walls->at[i]);
  WH_FREE(*walls);
}

/* The side of a wall that an edge is on: 0 on the source, 2 on the target, and else 1. */
static int level_of(const wh_ints ends[2], int edge) {
  return wh_ints_holds(&ends[0], edge) ? 0 : wh_ints_holds(&ends[1], edge) ? 2 : 1;
}

static bool find_ring_sides(const wh_topology *topology, const wh_ints ends[2], wh_mapping *wall) {
  const wh_uses *loops = &topology->entities.at[wall->face].down;
  wall->ring = true;
  for (int i = 0; i < 2; i++) {
    const wh_uses *loop = &topology->entities.at[loops->at[i].id].down;
    int level = level_of(ends, loop->at[0].id);
    if (level == 1 || wall->sides[level].count) return false;
    WH_COPY(wall->sides[level], *loop);
    for (int k = 1; k < loop->count; k++)
      if (level_of(ends, loop->at[k].id) != level) return false;
  }
  return true;
}

static bool find_wall_sides(const wh_topology *topology, const wh_ints ends[2], wh_mapping *wall) {
  const wh_entity *face = &topology->entities.at[wall->face];
  if (face->embedded.count || face->down.count < 1 || face->down.count > 2) return false;
  if (face->down.count == 2) return find_ring_sides(topology, ends, wall);
  const wh_uses *loop = &topology->entities.at[face->down.at[0].id].down;
  int count = loop->count, start = 0, side = 0;
  while (start < count &&
         (level_of(ends, loop->at[start].id) || !level_of(ends, loop->at[(start + count - 1) % count].id)))
    start++;
  for (int i = 0; i < count && start < count; i++) {
    wh_use use = loop->at[(start + i) % count];
    int level = level_of(ends, use.id);
    side += level != (side == 3 ? 1 : side);
    if (side > 3 || level != (side == 3 ? 1 : side)) return false;
    WH_PUSH(wall->sides[side], use);
  }
  return side == 3;
}

static bool share_a_member(const wh_ints *first, const wh_ints *sorted) {
  for (int i = 0; i < first->count; i++)
    if (wh_ints_holds(sorted, first->at[i])) return true;
  return false;
}

/* The target of a sweep from `source`, and its walls; or 0. */
static int find_sweep(const wh_topology *topology, const wh_ints *faces, int source, grids *walls) {
  wh_ints ends[2] = {{0}}, edges = {0};
  int target = 0, apart = 0;
  wh_topology_adjacent(topology, source, WH_EDGE, &ends[0]);
  for (int i = 0; i < faces->count && apart < 2; i++) {
    edges.count = 0;
    wh_topology_adjacent(topology, faces->at[i], WH_EDGE, &edges);
    if (faces->at[i] == source || share_a_member(&edges, &ends[0])) continue;
    target = faces->at[i];
    apart++;
  }
  bool sound = apart == 1 && faces->count > 2;
  if (sound) wh_topology_adjacent(topology, target, WH_EDGE, &ends[1]);
  for (int i = 0; i < faces->count && sound; i++) {
    if (faces->at[i] == source || faces->at[i] == target) continue;
    WH_PUSH(*walls, (wh_mapping){faces->at[i], .quads = true});
    sound = find_wall_sides(topology, ends, &WH_LAST(*walls));
  }
  WH_FREE(ends[0]);
  WH_FREE(ends[1]);
  WH_FREE(edges);
  return sound ? target : 0;
}

/* A face that an earlier sweep ends on is the best source, and then the largest: a plate is swept through its
 * thickness. With `from` it is the nearest. */
static int choose_source(const planner *in, const wh_ints *faces, const wh_vec3 *from) {
  int best = 0;
  double best_score = -INFINITY, whole = in->topology->diagonal * in->topology->diagonal;
  for (int i = 0; i < faces->count; i++) {
    int face = faces->at[i];
    grids walls = {0};
    bool possible = find_sweep(in->topology, faces, face, &walls);
    double score = !possible ? -INFINITY
                   : from    ? -wh_distance(wh_entity_closest(in->topology, face, *from).at, *from)
                             : wh_entity_measure(in->topology, face) / whole;
    for (int k = 0; k < walls.count && !from; k++)
      score -= 1e3 * (in->taken[walls.at[k].face] && in->layout->grid_of[walls.at[k].face] < 0);
    free_grids(&walls);
    if (!(score > best_score + 1e-9)) continue;
    best = face;
    best_score = score;
  }
  return best;
}

static wh_status refuse(const wh_topology *topology, int region, int face, const char *why) {
  wh_buffer names = {0};
  wh_entity_describe(topology, region, &names);
  wh_buffer_printf(&names, " cannot be swept: ");
  if (face) wh_entity_describe(topology, face, &names);
  wh_set_message("%s%s", wh_buffer_text(&names), why);
  wh_buffer_free(&names);
  return WH_INVALID;
}

static const wh_vec3 *start_of(const wh_attribute *attribute) {
  return attribute && wh_attribute_has(attribute, WH_KEY_FROM) ? &attribute->values[WH_KEY_FROM].vector
                                                               : NULL;
}

static wh_status add_sweep(planner *in, wh_sweep *sweep, const wh_ints *faces) {
  wh_layout *layout = in->layout;
  grids walls = {0};
  find_sweep(in->topology, faces, sweep->source, &walls);
  int clash = 0;
  for (int i = 0; i < walls.count; i++) {
    int face = walls.at[i].face;
    if (layout->pattern[face] == WH_PATTERN_COPIED) clash = face;
    walls.at[i].sweep = layout->sweeps.count;
    wh_layout_add_grid(layout, &walls.at[i]);
    WH_PUSH(sweep->walls, face);
    in->taken[face] = true;
  }
  WH_FREE(walls);
  if (!in->taken[sweep->target]) layout->pattern[sweep->target] = WH_PATTERN_COPIED;
  in->taken[sweep->source] = in->taken[sweep->target] = true;
  WH_PUSH(layout->sweeps, *sweep);
  return clash ? refuse(in->topology, sweep->region, clash,
                        " would be one of its walls, but another sweep ends on it")
               : WH_OK;
}

static wh_status plan_sweep(planner *in, const wh_problem *problem, int region) {
  const wh_topology *topology = in->topology;
  wh_sweep sweep = {region, .layers = wh_problem_find(problem, WH_ATTR_LAYERS, region)};
  const wh_vec3 *from = start_of(wh_problem_find(problem, WH_ATTR_SWEPT, region)),
                *first_layer = start_of(sweep.layers);
  wh_ints faces = {0};
  grids walls = {0};
  wh_topology_adjacent(topology, region, WH_FACE, &faces);
  sweep.source = choose_source(in, &faces, from ? from : first_layer);
  sweep.target = sweep.source ? find_sweep(topology, &faces, sweep.source, &walls) : 0;
  free_grids(&walls);
  wh_status status = WH_OK;
  if (!sweep.source)
    status =
        refuse(topology, region, 0,
               "it has no two end faces between which all its other faces run as four-sided walls or bands");
  if (!status && first_layer)
    sweep.backwards = wh_distance2(wh_entity_closest(topology, sweep.target, *first_layer).at, *first_layer) <
                      wh_distance2(wh_entity_closest(topology, sweep.source, *first_layer).at, *first_layer);
  bool maps_target = !status && wh_problem_find(problem, WH_ATTR_MAPPED, sweep.target) &&
                     !wh_problem_find(problem, WH_ATTR_MAPPED, sweep.source);
  if (!status && (in->taken[sweep.target] || maps_target) && !in->taken[sweep.source]) {
    WH_SWAP(sweep.source, sweep.target);
    sweep.backwards = !sweep.backwards;
  }
  if (!status) status = add_sweep(in, &sweep, &faces);
  WH_FREE(faces);
  return status;
}

static bool touches_taken(const planner *in, int region) {
  wh_ints faces = {0};
  wh_topology_adjacent(in->topology, region, WH_FACE, &faces);
  bool touches = false;
  for (int i = 0; i < faces.count; i++) touches |= in->taken[faces.at[i]];
  WH_FREE(faces);
  return touches;
}

wh_status wh_layout_plan_sweeps(const wh_problem *problem, wh_layout *layout) {
  const wh_topology *topology = problem->topology;
  planner in = {topology, layout, WH_NEW(bool, topology->entities.count)};
  wh_ints waiting = {0};
  for (int i = 0; i < topology->all[WH_REGION].count; i++) {
    int region = topology->all[WH_REGION].at[i];
    if (wh_problem_find(problem, WH_ATTR_SWEPT, region) || wh_problem_find(problem, WH_ATTR_LAYERS, region) ||
        wh_problem_find(problem, WH_ATTR_MAPPED, region))
      WH_PUSH(waiting, region);
  }
  wh_status status = WH_OK;
  for (int done = 0; done < waiting.count && !status; done++) {
    int next = done;
    while (next < waiting.count && !touches_taken(&in, waiting.at[next])) next++;
    if (next < waiting.count) WH_SWAP(waiting.at[done], waiting.at[next]);
    status = plan_sweep(&in, problem, waiting.at[done]);
  }
  for (int i = 0; i < layout->grids.count && !status; i++)
    if (wh_layout_needs_triangles(layout, topology, layout->grids.at[i].face))
      status = refuse(topology, layout->sweeps.at[layout->grids.at[i].sweep].region, layout->grids.at[i].face,
                      " would be a wall of quadrilaterals beside tetrahedra; sweep the next region too");
  WH_FREE(waiting);
  free(in.taken);
  return status;
}
