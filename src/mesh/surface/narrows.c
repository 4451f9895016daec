#include "mesh/surface/narrows.h"

#include "base/parallel.h"

/* A node is too close to a line's curve within this many times the curve's distance from the chord there. */
static const double CLOSENESS = 1.0;
enum { MOST_ROUNDS = 10 };

typedef struct {
  const wh_wireframe *wires;
  wh_ints *edges; /* by place in the list of faces */
  wh_cuts *cuts;  /* the same */
  int since;      /* the revision that was last searched */
} search;

static void check_line(const wh_wireframe *wires, int edge, int line, const wh_tree *tree,
                       const wh_ints *nodes, wh_cuts *cuts) {
  const wh_division *division = &wires->divisions[edge];
  const wh_station *from = &division->stations.at[line];
  wh_vec3 a = wh_station_point(wires, from), b = wh_station_point(wires, from + 1);
  wh_vec3 bulge = wh_reject(wh_line_bulge(wires, division, line), wh_unit(wh_sub(b, a)));
  double sag = wh_norm(bulge), worst = 1;
  if (sag <= division->shortest / 4 || wh_is_calm(wires->lessons, a, b)) return;
  wh_ints near = {0};
  wh_tree_overlaps(tree, wh_box_padded(wh_box_with(wh_box_of(a, a), b), (1 + CLOSENESS) * sag), &near);
  int culprit = -1;
  for (int i = 0; i < near.count; i++) {
    wh_vec3 point = wires->nodes.at[nodes->at[near.at[i]]].site.at;
    double t = wh_closest_on_segment(point, a, b), share = 4 * t * (1 - t);
    double distance = wh_distance(point, wh_step(wh_lerp(a, b, t), bulge, share));
    /* A node on the curve itself marks edges that coincide or touch, which no cut would part. */
    if (distance >= worst * CLOSENESS * share * sag || distance < 1e-3 * share * sag) continue;
    worst = distance / (CLOSENESS * share * sag);
    culprit = nodes->at[near.at[i]];
  }
  if (culprit >= 0) WH_PUSH(*cuts, wh_cut_facing(wires, edge, line, wires->nodes.at[culprit].site.at));
  WH_FREE(near);
}

static bool needs_search(const search *in, const wh_ints *edges) {
  bool curved = false, changed = false;
  for (int i = 0; i < edges->count; i++) {
    curved |= !in->wires->divisions[edges->at[i]].track.straight;
    changed |= in->wires->divisions[edges->at[i]].revision > in->since;
  }
  return curved && changed;
}

static wh_status search_face(void *context, int index, int thread) {
  (void)thread;
  const search *in = context;
  const wh_wireframe *wires = in->wires;
  const wh_ints *edges = &in->edges[index];
  if (!needs_search(in, edges)) return WH_OK;
  wh_ints nodes = {0};
  for (int i = 0; i < edges->count; i++)
    for (int k = 0; k < wires->divisions[edges->at[i]].stations.count; k++)
      WH_PUSH(nodes, wires->divisions[edges->at[i]].stations.at[k].node);
  wh_box *boxes = WH_NEW(wh_box, nodes.count);
  for (int i = 0; i < nodes.count; i++)
    boxes[i] = wh_box_with(wh_box_empty(), wires->nodes.at[nodes.at[i]].site.at);
  wh_tree *tree = wh_tree_new(boxes, nodes.count);
  for (int i = 0; i < edges->count; i++) {
    const wh_division *division = &wires->divisions[edges->at[i]];
    for (int line = 0; line + 1 < division->stations.count && !division->track.straight && !division->matched;
         line++)
      check_line(wires, edges->at[i], line, tree, &nodes, &in->cuts[index]);
  }
  wh_tree_free(tree);
  free(boxes);
  WH_FREE(nodes);
  return WH_OK;
}

wh_status wh_align_narrows(wh_wireframe *wires) {
  const wh_ints *faces = &wires->topology->all[WH_FACE];
  search in = {wires, WH_NEW(wh_ints, faces->count), WH_NEW(wh_cuts, faces->count), -1};
  for (int i = 0; i < faces->count; i++)
    wh_topology_adjacent(wires->topology, faces->at[i], WH_EDGE, &in.edges[i]);
  wh_status status = WH_OK;
  wh_cuts all = {0};
  for (int round = 0, made = 1; round < MOST_ROUNDS && made && !status; round++) {
    status = wh_parallel_for(faces->count, search_face, &in);
    for (int i = 0; i < faces->count; i++) wh_take_cuts(&all, &in.cuts[i]);
    in.since = wires->revision;
    made = wh_wireframe_cut(wires, &all);
    all.count = 0;
  }
  for (int i = 0; i < faces->count; i++) WH_FREE(in.edges[i]);
  WH_FREE(all);
  free(in.edges);
  free(in.cuts);
  return status;
}
