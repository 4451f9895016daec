#include "mesh/bisect.h"

#include "mesh/conform.h"
#include "mesh/jacobian.h"
#include "mesh/statistics.h"

/* Inner edges are bent if moving onto the model takes the worst ratio of Jacobians below this share of the
 * inherited one. A node stays off the model rather than take it below the floor. */
static const double LANDING_LOSS = 0.4, RATIO_FLOOR = 0.01;
/* Straightening inner edges only saves work later, so it must keep nearly all of the ratio, or an ample one.
 */
static const double STRAIGHTENING_LOSS = 0.9, AMPLE_RATIO = 0.6;
enum { BENDING_SWEEPS = 4 };
/* An edge that bulges by less than this share of its length is straight. */
static const double NO_BULGE = 1e-12;

wh_bisector wh_bisector_new(const wh_mesh *mesh) {
  wh_bisector bisector = {wh_mesh_copy(mesh), .parentage.old_nodes = mesh->nodes.count};
  WH_RESIZE(bisector.at_node, mesh->nodes.count);
  for (int shape = 0; shape < WH_SHAPES; shape++) {
    WH_RESIZE(bisector.generation[shape], wh_mesh_count(mesh, shape));
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++) {
      WH_PUSH(bisector.parentage.parent[shape], i);
      for (int k = 0; k < wh_shapes[shape].corners; k++)
        WH_PUSH(bisector.at_node.at[wh_mesh_corners(mesh, shape, i)[k]], (wh_element){shape, i});
    }
  }
  return bisector;
}

void wh_bisector_free(wh_bisector *bisector) {
  wh_release(bisector->mesh);
  wh_parentage_free(&bisector->parentage);
  for (int shape = 0; shape < WH_SHAPES; shape++) WH_FREE(bisector->generation[shape]);
  for (int i = 0; i < bisector->at_node.count; i++) WH_FREE(bisector->at_node.at[i]);
  WH_FREE(bisector->at_node);
  WH_FREE(bisector->parents);
  WH_FREE(bisector->affected);
  WH_FREE(bisector->around);
  WH_FREE(bisector->newcomers);
  WH_FREE(bisector->bent);
}

static int place_of(const wh_mesh *mesh, wh_element element, int node) {
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  for (int k = 0; k < wh_shapes[element.shape].corners; k++)
    if (nodes[k] == node) return k;
  return -1;
}

static int entity_of(const wh_mesh *mesh, wh_element element) {
  return mesh->blocks[element.shape].entity.at[element.index];
}

void wh_bisector_gather(wh_bisector *bisector, int a, int b) {
  wh_elements *parents = &bisector->parents;
  parents->count = 0;
  if (bisector->at_node.at[a].count > bisector->at_node.at[b].count) WH_SWAP(a, b);
  const wh_elements *candidates = &bisector->at_node.at[a];
  for (int i = 0; i < candidates->count; i++) {
    if (place_of(bisector->mesh, candidates->at[i], b) < 0) continue;
    WH_PUSH(*parents, candidates->at[i]);
    for (int k = parents->count - 1; k > 0 && parents->at[k - 1].shape > parents->at[k].shape; k--)
      WH_SWAP(parents->at[k - 1], parents->at[k]);
  }
}

/* Geometry. */

static wh_vec3 bulge(const wh_mesh *mesh, int a, int b) {
  const wh_node *middle = wh_mesh_find_middle(mesh, a, b);
  if (!middle) return wh_v3(0, 0, 0);
  return wh_sub(middle->site.at, wh_lerp(wh_mesh_point(mesh, a), wh_mesh_point(mesh, b), 0.5));
}

/* The new node must already stand where it lands. */
static void add_newcomer(wh_bisector *bisector, int node, int other, int entity, wh_vec3 offset) {
  for (int i = 0; i < bisector->newcomers.count; i++)
    if (bisector->newcomers.at[i].other == other) return;
  const wh_mesh *mesh = bisector->mesh;
  wh_vec3 far = wh_mesh_point(mesh, other), near = wh_mesh_point(mesh, node);
  wh_newcomer middle = {other, wh_add(wh_lerp(bisector->newcomers.at[0].inherited, far, 0.5), offset)};
  middle.curved =
      wh_norm(offset) > NO_BULGE * wh_distance(near, far) || !wh_entity_is_flat(mesh->topology, entity);
  if (middle.curved)
    middle.landed = wh_mesh_land(mesh, entity, node, other, 0.5, wh_add(wh_lerp(near, far, 0.5), offset));
  WH_PUSH(bisector->newcomers, middle);
}

/* Adds the node, and works out the middles of its edges. */
static int add_newcomers(wh_bisector *bisector, int a, int b, double t) {
  wh_mesh *mesh = bisector->mesh;
  int entity = entity_of(mesh, bisector->parents.at[0]);
  wh_vec3 own = bulge(mesh, a, b),
          at = wh_step(wh_lerp(wh_mesh_point(mesh, a), wh_mesh_point(mesh, b), t), own, 4 * t * (1 - t));
  wh_newcomer first = {-1, at, wh_mesh_land(mesh, entity, a, b, t, at)};
  bisector->newcomers.count = 0;
  WH_PUSH(bisector->newcomers, first);
  int node = wh_mesh_add_node(mesh, first.landed.site, entity);
  add_newcomer(bisector, node, a, entity, wh_scale(own, t * t));
  add_newcomer(bisector, node, b, entity, wh_scale(own, (1 - t) * (1 - t)));
  for (int i = 0; i < bisector->parents.count; i++) {
    wh_element parent = bisector->parents.at[i];
    for (int k = 0; k < wh_shapes[parent.shape].corners; k++) {
      int other = wh_mesh_corners(mesh, parent.shape, parent.index)[k];
      if (other == a || other == b) continue;
      wh_vec3 offset = wh_step(wh_lerp(bulge(mesh, a, other), bulge(mesh, b, other), t), own, -t * (1 - t));
      add_newcomer(bisector, node, other, entity_of(mesh, parent), offset);
    }
  }
  return node;
}

/* Puts the newcomers a share of the way from their inherited places to those on the model. */
static void place_newcomers(wh_bisector *bisector, int node, double share) {
  for (int i = 0; i < bisector->newcomers.count; i++) {
    const wh_newcomer *new = &bisector->newcomers.at[i];
    if (new->other >= 0 && !new->curved) continue;
    wh_node placed = new->landed;
    if (share < 1) placed.site.at = wh_lerp(new->inherited, placed.site.at, share);
    if (!wh_entity_is_flat(bisector->mesh->topology, placed.entity))
      placed.departure = (float)wh_distance(placed.site.at, new->landed.site.at);
    if (new->other < 0)
      bisector->mesh->nodes.at[node] = placed;
    else
      wh_mesh_set_middle(bisector->mesh, node, new->other, placed);
  }
}

static double ratio_of(const wh_mesh *mesh, const wh_simplex *element) {
  const double slack = 0.01;
  double rough = wh_simplex_ratio(mesh, element->corner);
  if (rough > LANDING_LOSS) return rough;
  wh_vec3 at[10];
  wh_simplex_places(mesh, element->corner, at);
  if (element->corner[3] >= 0) return wh_jacobian_ratio(wh_tet10_jacobian(at, slack));
  return wh_jacobian_ratio(wh_tri6_jacobian(at, wh_tri6_normal(at), slack));
}

static double worst_ratio(const wh_bisector *bisector) {
  double worst = 1;
  for (int i = 0; i < bisector->affected.count; i++)
    worst = wh_min(worst, ratio_of(bisector->mesh, &bisector->affected.at[i]));
  return worst;
}

/* Whether the edges in an entity are free to bend. */
static bool is_inner(const wh_mesh *mesh, int entity) {
  return wh_mesh_dimension_of(mesh, entity) > 1 && wh_entity_is_flat(mesh->topology, entity);
}

/* Adds an element to a list, if its own Jacobian counts. */
static void note_element(const wh_mesh *mesh, wh_element element, wh_simplices *list) {
  bool sheet = element.shape == WH_TRI && wh_entity_is_body(mesh->topology, entity_of(mesh, element));
  if (element.shape != WH_TET && !sheet) return;
  const int *at = wh_mesh_corners(mesh, element.shape, element.index);
  wh_simplex simplex = {{at[0], at[1], at[2], sheet ? -1 : at[3]}};
  for (int i = 0; i < list->count; i++)
    if (memcmp(list->at[i].corner, simplex.corner, sizeof simplex.corner) == 0) return;
  WH_PUSH(*list, simplex);
}

static bool is_simplex(wh_element element) {
  return wh_shapes[element.shape].corners == wh_shapes[element.shape].dimension + 1;
}

static void bend_inner_edge(wh_bisector *bisector, int a, int b) {
  wh_mesh *mesh = bisector->mesh;
  wh_bisector_gather(bisector, a, b);
  const wh_elements *sharing = &bisector->parents;
  int entity = entity_of(mesh, sharing->at[0]);
  if (!is_inner(mesh, entity)) return;
  bisector->around.count = 0;
  for (int i = 0; i < sharing->count; i++) {
    if (!is_simplex(sharing->at[i])) return;
    note_element(mesh, sharing->at[i], &bisector->around);
  }
  wh_note_middle(mesh, a, b, &bisector->bent);
  if (!wh_bend_edge(mesh, &bisector->around, a, b, entity)) return;
  for (int i = 0; i < sharing->count; i++) note_element(mesh, sharing->at[i], &bisector->affected);
}

/* Returns the worst ratio that is left. */
static double bend_inner_edges(wh_bisector *bisector, double goal) {
  double worst = worst_ratio(bisector);
  for (int sweep = 0; sweep < BENDING_SWEEPS && worst < goal; sweep++) {
    for (int i = 0, count = bisector->affected.count; i < count; i++) {
      wh_simplex element = bisector->affected.at[i];
      const wh_shape_info *info = &wh_shapes[element.corner[3] < 0 ? WH_TRI : WH_TET];
      for (int k = 0; k < info->edges && ratio_of(bisector->mesh, &element) < goal; k++)
        bend_inner_edge(bisector, element.corner[info->edge[k][0]], element.corner[info->edge[k][1]]);
    }
    worst = worst_ratio(bisector);
  }
  return worst;
}

static void shape_children(wh_bisector *bisector, int node) {
  bool curved = false;
  for (int i = 0; i < bisector->newcomers.count; i++) curved = curved || bisector->newcomers.at[i].curved;
  if (!curved) return;
  place_newcomers(bisector, node, 0);
  double inherited = worst_ratio(bisector);
  place_newcomers(bisector, node, 1);
  for (int i = 1; i < bisector->newcomers.count; i++) {
    const wh_newcomer *new = &bisector->newcomers.at[i];
    if (new->curved && is_inner(bisector->mesh, new->landed.entity))
      wh_mesh_drop_middle(bisector->mesh, node, new->other);
  }
  if (worst_ratio(bisector) >= wh_min(AMPLE_RATIO, STRAIGHTENING_LOSS * inherited)) return;
  const double shares[] = {1, 0.6, 0.25};
  for (int i = 0, children = bisector->affected.count; i < WH_LENGTH(shares); i++) {
    place_newcomers(bisector, node, shares[i]);
    bisector->bent.count = 0;
    double least = wh_min(inherited, i ? wh_max(RATIO_FLOOR, LANDING_LOSS * inherited) : RATIO_FLOOR);
    if (bend_inner_edges(bisector, wh_max(LANDING_LOSS * inherited, 2 * RATIO_FLOOR)) >= least) return;
    wh_undo_all(bisector->mesh, &bisector->bent);
    bisector->affected.count = children;
  }
  place_newcomers(bisector, node, 0);
}

/* Topology. */

static void divide(wh_bisector *bisector, wh_element parent, int a, int b, int node) {
  wh_mesh *mesh = bisector->mesh;
  int count = wh_shapes[parent.shape].corners, far[4];
  memcpy(far, wh_mesh_corners(mesh, parent.shape, parent.index), (size_t)count * sizeof *far);
  far[place_of(mesh, parent, a)] = node;
  wh_mesh_corners(mesh, parent.shape, parent.index)[place_of(mesh, parent, b)] = node;
  wh_element sibling = {parent.shape, wh_mesh_add_element(mesh, parent.shape, far, entity_of(mesh, parent))};
  wh_ints *ancestors = &bisector->parentage.parent[parent.shape],
          *generations = &bisector->generation[parent.shape];
  WH_PUSH(*ancestors, ancestors->at[parent.index]);
  generations->at[parent.index]++;
  WH_PUSH(*generations, generations->at[parent.index]);

  wh_element *entry = bisector->at_node.at[b].at;
  while (entry->shape != parent.shape || entry->index != parent.index) entry++;
  *entry = sibling;
  WH_PUSH(bisector->at_node.at[node], parent);
  for (int k = 0; k < count; k++)
    if (far[k] != b) WH_PUSH(bisector->at_node.at[far[k]], sibling);
  note_element(bisector->mesh, parent, &bisector->affected);
  note_element(bisector->mesh, sibling, &bisector->affected);
}

wh_status wh_bisector_split(wh_bisector *bisector, int a, int b, double t) {
  const wh_mesh *mesh = bisector->mesh;
  wh_bisector_gather(bisector, a, b);
  if (a == b || !bisector->parents.count) return wh_fail(WH_INVALID, "nodes %d and %d share no edge", a, b);
  for (int i = 0; i < bisector->parents.count; i++) {
    const wh_shape_info *info = &wh_shapes[bisector->parents.at[i].shape];
    if (is_simplex(bisector->parents.at[i])) continue;
    int entity = entity_of(mesh, bisector->parents.at[i]);
    return wh_fail(WH_INVALID,
                   "cannot refine the %s at " WH_POINT_FORMAT
                   " in %s %d: only lines, triangles and tetrahedra are bisected",
                   info->name, WH_XYZ(wh_mesh_point(mesh, a)),
                   wh_entity_type_name(mesh->topology->entities.at[entity].type), entity);
  }
  int node = add_newcomers(bisector, a, b, t);
  WH_RESIZE(bisector->at_node, node + 1);
  WH_PUSH(bisector->parentage.ends, a);
  WH_PUSH(bisector->parentage.ends, b);
  wh_mesh_drop_middle(bisector->mesh, a, b);
  bisector->affected.count = 0;
  for (int i = 0; i < bisector->parents.count; i++) divide(bisector, bisector->parents.at[i], a, b, node);
  shape_children(bisector, node);
  return WH_OK;
}
