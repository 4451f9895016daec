#include "mesh/conform.h"

/* Reference coordinates this close to a side are on it. */
static const double ON_SIDE = 1e-12;
/* A gap below this share of an edge's length is the rounding of a projection. */
static const double NO_GAP = 1e-10;

bool wh_entity_is_flat(const wh_topology *topology, int entity) {
  const wh_entity *record = &topology->entities.at[entity];
  if (record->type == WH_REGION) return true;
  const wh_form *form = wh_entity_form(topology, entity);
  return form && (form->kind == WH_FORM_LINE || form->kind == WH_FORM_PLANE);
}

/* From the entity to a site on it or on its boundary. */
static wh_vec3 gap_at(const wh_mesh *mesh, int entity, const wh_site *site) {
  return wh_sub(site->at, wh_entity_project(mesh->topology, entity, site->at, site).at);
}

/* The site to start a projection from: the nearest of the edge's that lies in the entity itself. */
static const wh_site *start_site(const wh_mesh *mesh, int entity, int a, int b, double t) {
  const wh_node *middle = wh_mesh_find_middle(mesh, a, b);
  if (middle && middle->entity == entity) return &middle->site;
  const wh_node *nearer = &mesh->nodes.at[t <= 0.5 ? a : b], *farther = &mesh->nodes.at[t <= 0.5 ? b : a];
  return nearer->entity != entity && farther->entity == entity ? &farther->site : &nearer->site;
}

wh_node wh_mesh_land(const wh_mesh *mesh, int entity, int a, int b, double t, wh_vec3 point) {
  if (wh_mesh_dimension_of(mesh, entity) == 3) return (wh_node){{.at = point, .piece = {3, 0}}, entity};
  const wh_site *from = &mesh->nodes.at[a].site, *to = &mesh->nodes.at[b].site;
  wh_site site = wh_entity_project(mesh->topology, entity, point, start_site(mesh, entity, a, b, t));
  wh_vec3 gap = {0};
  if (mesh->nodes.at[a].departure == 0) gap = wh_step(gap, gap_at(mesh, entity, from), 1 - t);
  if (mesh->nodes.at[b].departure == 0) gap = wh_step(gap, gap_at(mesh, entity, to), t);
  if (wh_norm(gap) > NO_GAP * wh_distance(from->at, to->at)) site.at = wh_add(site.at, gap);
  return (wh_node){site, entity};
}

wh_site wh_mesh_edge_site(const wh_mesh *mesh, int a, int b, double t) {
  if (a > b) return wh_mesh_edge_site(mesh, b, a, 1 - t);
  const wh_site *from = &mesh->nodes.at[a].site, *to = &mesh->nodes.at[b].site;
  if (t <= ON_SIDE) return *from;
  if (t >= 1 - ON_SIDE) return *to;
  const wh_node *middle = wh_mesh_find_middle(mesh, a, b);
  wh_site site = middle ? middle->site : t <= 0.5 ? *from : *to;
  site.at = wh_parabola(from->at, wh_mesh_middle(mesh, a, b), to->at, t);
  if (!middle || wh_entity_is_flat(mesh->topology, middle->entity)) return site;
  int entity = middle->entity;
  site = wh_entity_project(mesh->topology, entity, site.at, &middle->site);
  site.at = wh_add(site.at, wh_parabola(gap_at(mesh, entity, from), gap_at(mesh, entity, &middle->site),
                                        gap_at(mesh, entity, to), t));
  return site;
}

/* Transfinite interpolation: the weights of the corners, and for each side its weight and the place on it. */
typedef struct {
  double corner[4], side[4], along[4];
} blend;

static blend blend_at(wh_shape shape, wh_uv at) {
  double u = at.u, v = at.v;
  if (shape == WH_QUAD)
    return (blend){
        {(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v}, {1 - v, u, v, 1 - u}, {u, v, 1 - u, 1 - v}};
  blend weights = {{1 - u - v, u, v}};
  for (int i = 0; i < 3; i++) {
    double from = weights.corner[i], to = weights.corner[(i + 1) % 3], t = 0.5 * (1 + to - from);
    weights.along[i] = t;
    weights.side[i] = t * (1 - t) > ON_SIDE ? from * to / (t * (1 - t)) : 1;
  }
  return weights;
}

static wh_vec3 blended(const blend *weights, int count, const wh_vec3 *corners, const wh_vec3 *sides) {
  wh_vec3 sum = {0};
  for (int i = 0; i < count; i++) {
    wh_vec3 bulge = wh_sub(sides[i], wh_lerp(corners[i], corners[(i + 1) % count], weights->along[i]));
    sum = wh_step(wh_step(sum, corners[i], weights->corner[i]), bulge, weights->side[i]);
  }
  return sum;
}

/* The site with the parameters of `point` on the entity, left where it is. */
static wh_site located(const wh_mesh *mesh, int entity, wh_site site) {
  wh_site found = wh_entity_project(mesh->topology, entity, site.at, &site);
  found.at = site.at;
  return found;
}

wh_site wh_mesh_element_site(const wh_mesh *mesh, wh_element element, wh_uv at) {
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  int entity = mesh->blocks[element.shape].entity.at[element.index], count = wh_shapes[element.shape].corners;
  if (element.shape == WH_LINE)
    return located(mesh, entity, wh_mesh_edge_site(mesh, nodes[0], nodes[1], at.u));
  blend weights = blend_at(element.shape, at);
  wh_site on_side[4];
  wh_vec3 corners[4], sides[4];
  int nearest = 0;
  for (int i = 0; i < count; i++) {
    on_side[i] = wh_mesh_edge_site(mesh, nodes[i], nodes[(i + 1) % count], weights.along[i]);
    if (weights.side[i] >= 1 - ON_SIDE) return located(mesh, entity, on_side[i]);
    corners[i] = wh_mesh_point(mesh, nodes[i]);
    sides[i] = on_side[i].at;
    if (weights.side[i] > weights.side[nearest]) nearest = i;
  }
  wh_vec3 point = blended(&weights, count, corners, sides);
  wh_site site = wh_entity_project(mesh->topology, entity, point, &on_side[nearest]);
  if (wh_entity_is_flat(mesh->topology, entity)) {
    site.at = point;
    return site;
  }
  for (int i = 0; i < count; i++) {
    corners[i] = gap_at(mesh, entity, &mesh->nodes.at[nodes[i]].site);
    sides[i] = gap_at(mesh, entity, &on_side[i]);
  }
  site.at = wh_add(site.at, blended(&weights, count, corners, sides));
  return site;
}

bool wh_mesh_is_curved(const wh_mesh *mesh, wh_element element) {
  const wh_shape_info *info = &wh_shapes[element.shape];
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  for (int i = 0; mesh->middle_of.count && i < info->edges; i++)
    if (wh_mesh_find_middle(mesh, nodes[info->edge[i][0]], nodes[info->edge[i][1]])) return true;
  return false;
}

int wh_mesh_quadratic_nodes(const wh_mesh *mesh, wh_element element, wh_vec3 *places) {
  const wh_shape_info *info = &wh_shapes[element.shape];
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  for (int i = 0; i < info->corners; i++) places[i] = wh_mesh_point(mesh, nodes[i]);
  for (int i = 0; i < info->edges; i++)
    places[info->corners + i] = wh_mesh_middle(mesh, nodes[info->edge[i][0]], nodes[info->edge[i][1]]);
  return info->corners + info->edges;
}
