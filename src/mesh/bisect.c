#include "mesh/bisect.h"

#include "mesh/conform.h"
#include "mesh/jacobian.h"
#include "mesh/statistics.h"

/* Moving onto the model may take the worst ratio of Jacobians down to this share of the inherited one, but
 * not below the floor. Straightening inner edges, which only saves work later, may cost far less. */
static const double LANDING_LOSS = 0.25, RATIO_FLOOR = 0.02, STRAIGHTENING_LOSS = 0.9, AMPLE_RATIO = 0.6;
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
  WH_FREE(bisector->children);
  WH_FREE(bisector->around);
  WH_FREE(bisector->newcomers);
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

/* Puts the newcomers a share of the way from their inherited places to those on the model. Returns how far
 * they then are from the model. */
static double place_newcomers(wh_bisector *bisector, int node, double share) {
  double departure = 0;
  for (int i = 0; i < bisector->newcomers.count; i++) {
    const wh_newcomer *new = &bisector->newcomers.at[i];
    if (new->other >= 0 && !new->curved) continue;
    wh_node placed = new->landed;
    placed.site.at = share == 1 ? placed.site.at : wh_lerp(new->inherited, placed.site.at, share);
    departure = wh_max(departure, wh_distance(placed.site.at, new->landed.site.at));
    if (new->other < 0)
      bisector->mesh->nodes.at[node] = placed;
    else
      wh_mesh_set_middle(bisector->mesh, node, new->other, placed);
  }
  return departure;
}

static double worst_ratio(const wh_bisector *bisector) {
  const double slack = 0.02;
  double worst = 1;
  for (int i = 0; i < bisector->children.count; i++) {
    const wh_simplex *child = &bisector->children.at[i];
    wh_vec3 at[10];
    wh_simplex_places(bisector->mesh, child->corner, at);
    wh_jacobian bounds = child->corner[3] >= 0 ? wh_tet10_jacobian(at, slack)
                                               : wh_tri6_jacobian(at, wh_tri6_normal(at), slack);
    worst = wh_min(worst, wh_jacobian_ratio(bounds));
  }
  return worst;
}

static bool is_inner(const wh_bisector *bisector, const wh_newcomer *new) {
  return new->curved &&wh_mesh_dimension_of(bisector->mesh, new->landed.entity) > 1 &&
         wh_entity_is_flat(bisector->mesh->topology, new->landed.entity);
}

static void bend_inner_edges(wh_bisector *bisector, int node) {
  for (int i = 1; i < bisector->newcomers.count; i++) {
    const wh_newcomer *new = &bisector->newcomers.at[i];
    if (!is_inner(bisector, new)) continue;
    bisector->around.count = 0;
    for (int k = 0; k < bisector->children.count; k++)
      if (wh_corner_index(bisector->children.at[k].corner, new->other) >= 0)
        WH_PUSH(bisector->around, bisector->children.at[k]);
    wh_bend_edge(bisector->mesh, &bisector->around, node, new->other, new->landed.entity);
  }
}

static void shape_children(wh_bisector *bisector, int node) {
  bool curved = false;
  for (int i = 0; i < bisector->newcomers.count; i++) curved = curved || bisector->newcomers.at[i].curved;
  if (!curved) return;
  place_newcomers(bisector, node, 0);
  double inherited = worst_ratio(bisector),
         least = wh_min(inherited, wh_max(LANDING_LOSS * inherited, RATIO_FLOOR));
  place_newcomers(bisector, node, 1);
  for (int i = 1; i < bisector->newcomers.count; i++)
    if (is_inner(bisector, &bisector->newcomers.at[i]))
      wh_mesh_drop_middle(bisector->mesh, node, bisector->newcomers.at[i].other);
  if (worst_ratio(bisector) >= wh_min(AMPLE_RATIO, STRAIGHTENING_LOSS * inherited)) return;
  const double shares[] = {1, 0.5, 0.2, 0};
  for (int i = 0; i < WH_LENGTH(shares); i++) {
    double departure = place_newcomers(bisector, node, shares[i]);
    if (shares[i] > 0 && worst_ratio(bisector) < least) {
      bend_inner_edges(bisector, node);
      if (worst_ratio(bisector) < least) continue;
    }
    bisector->mesh->departure = wh_max(bisector->mesh->departure, departure);
    return;
  }
}

/* Topology. */

static void note_child(wh_bisector *bisector, wh_element child) {
  const wh_mesh *mesh = bisector->mesh;
  const int *at = wh_mesh_corners(mesh, child.shape, child.index);
  if (child.shape == WH_TET ||
      (child.shape == WH_TRI && wh_entity_is_body(mesh->topology, entity_of(mesh, child))))
    WH_PUSH(bisector->children, (wh_simplex){{at[0], at[1], at[2], child.shape == WH_TET ? at[3] : -1}});
}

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
  note_child(bisector, parent);
  note_child(bisector, sibling);
}

wh_status wh_bisector_split(wh_bisector *bisector, int a, int b, double t) {
  const wh_mesh *mesh = bisector->mesh;
  wh_bisector_gather(bisector, a, b);
  if (a == b || !bisector->parents.count) return wh_fail(WH_INVALID, "nodes %d and %d share no edge", a, b);
  for (int i = 0; i < bisector->parents.count; i++) {
    const wh_shape_info *info = &wh_shapes[bisector->parents.at[i].shape];
    if (info->corners == info->dimension + 1) continue;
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
  bisector->children.count = 0;
  for (int i = 0; i < bisector->parents.count; i++) divide(bisector, bisector->parents.at[i], a, b, node);
  shape_children(bisector, node);
  return WH_OK;
}
