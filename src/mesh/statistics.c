#include "mesh/statistics.h"

#include "base/predicates.h"
#include "mesh/conform.h"
#include "mesh/numbering.h"
#include "mesh/quadratic.h"

/* How far the reported ratio of Jacobians may lie below the true one. */
static const double JACOBIAN_SLACK = 0.002;

static int entity_of(const wh_mesh *mesh, wh_element element) {
  return mesh->blocks[element.shape].entity.at[element.index];
}

static void get_places(const wh_mesh *mesh, wh_element element, int order, wh_vec3 *places) {
  if (order > 1) {
    wh_mesh_quadratic_nodes(mesh, element, places);
    return;
  }
  const wh_shape_info *info = &wh_shapes[element.shape];
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  for (int i = 0; i < info->corners; i++) places[i] = wh_mesh_point(mesh, nodes[i]);
  for (int i = 0; i < info->edges; i++)
    places[info->corners + i] = wh_lerp(places[info->edge[i][0]], places[info->edge[i][1]], 0.5);
}

/* The side from which a face's element must be seen to run anticlockwise; zero for other elements. */
static wh_vec3 viewing_normal(const wh_mesh *mesh, wh_element element, const wh_vec3 *places) {
  if (wh_shapes[element.shape].dimension != 2) return wh_v3(0, 0, 0);
  int face = entity_of(mesh, element);
  if (!wh_entity_is_flat(mesh->topology, face)) return wh_quadratic_normal(element.shape, places);
  int node = wh_mesh_corners(mesh, element.shape, element.index)[0];
  return wh_face_normal(mesh->topology, face, &mesh->nodes.at[node].site);
}

/* The mean ratio of the legs at a corner, against those of the regular element. The first two meet at 60
 * degrees there if they span a triangle, and all others at right angles. */
static double corner_quality(wh_vec3 legs[3], int dimension, bool triangle, wh_vec3 normal) {
  if (triangle) legs[1] = wh_scale(wh_step(legs[1], legs[0], -0.5), 2 / sqrt(3));
  double squares = wh_norm2(legs[0]) + wh_norm2(legs[1]) + (dimension == 3 ? wh_norm2(legs[2]) : 0);
  double determinant = wh_triple(legs[0], legs[1], dimension == 3 ? legs[2] : normal);
  if (!(determinant > 0)) return 0;
  return dimension == 2 ? 2 * determinant / squares : 3 * cbrt(determinant * determinant) / squares;
}

static double tet_quality(const wh_vec3 *at) {
  double squares = 0, volume = wh_orient3d(at[0], at[1], at[2], at[3]) / 6;
  for (int i = 0; i < 3; i++)
    for (int j = i + 1; j < 4; j++) squares += wh_distance2(at[i], at[j]);
  return volume > 0 ? 12 * cbrt(9 * volume * volume) / squares : 0;
}

double wh_element_quality(const wh_mesh *mesh, wh_element element) {
  const wh_shape_info *info = &wh_shapes[element.shape];
  wh_vec3 at[WH_MOST_QUADRATIC_NODES];
  get_places(mesh, element, 1, at);
  if (element.shape == WH_LINE) return wh_distance2(at[0], at[1]) > 0;
  if (element.shape == WH_TET) return tet_quality(at);
  wh_vec3 normal = viewing_normal(mesh, element, at);
  int ring = info->dimension == 2 ? info->corners : info->corners / 2;
  double worst = 1;
  for (int i = 0; i < info->corners; i++) {
    int base = i / ring * ring;
    wh_vec3 legs[3] = {wh_sub(at[base + (i + 1) % ring], at[i]),
                       wh_sub(at[base + (i + ring - 1) % ring], at[i])};
    if (info->dimension == 3) legs[2] = wh_sub(at[ring + i % ring], at[i % ring]);
    worst = wh_min(worst, corner_quality(legs, info->dimension, ring == 3, normal));
  }
  return worst;
}

static bool is_affine(const wh_mesh *mesh, wh_element element, int order) {
  bool simplex = wh_shapes[element.shape].corners == wh_shapes[element.shape].dimension + 1;
  return simplex && (order == 1 || !wh_mesh_is_curved(mesh, element));
}

static double jacobian_ratio(wh_proof_tables *tables, const wh_mesh *mesh, wh_element element, int order,
                             double slack) {
  wh_vec3 at[WH_MOST_QUADRATIC_NODES];
  if (element.shape == WH_TET && is_affine(mesh, element, order)) {
    const int *nodes = wh_mesh_corners(mesh, WH_TET, element.index);
    for (int i = 0; i < 4; i++) at[i] = wh_mesh_point(mesh, nodes[i]);
    return wh_orient3d(at[0], at[1], at[2], at[3]) > 0 ? 1 : -1;
  }
  get_places(mesh, element, order, at);
  wh_vec3 normal = viewing_normal(mesh, element, at);
  return wh_jacobian_ratio(wh_quadratic_jacobian(tables, element.shape, at, normal, slack));
}

double wh_element_jacobian(const wh_mesh *mesh, wh_element element) {
  wh_proof_tables tables = {0};
  double ratio = jacobian_ratio(&tables, mesh, element, 2, JACOBIAN_SLACK);
  wh_proof_tables_free(&tables);
  return ratio;
}

double wh_element_measure(const wh_mesh *mesh, wh_element element) {
  wh_vec3 at[WH_MOST_QUADRATIC_NODES];
  bool affine = is_affine(mesh, element, mesh->order);
  get_places(mesh, element, affine ? 1 : mesh->order, at);
  if (affine && element.shape == WH_TET) return wh_orient3d(at[0], at[1], at[2], at[3]) / 6;
  if (affine && element.shape == WH_TRI)
    return wh_norm(wh_cross(wh_sub(at[1], at[0]), wh_sub(at[2], at[0]))) / 2;
  return wh_quadratic_measure(element.shape, at);
}

wh_vec3 wh_element_center(const wh_mesh *mesh, wh_element element) {
  int count = wh_shapes[element.shape].corners;
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  wh_vec3 sum = {0};
  for (int i = 0; i < count; i++) sum = wh_add(sum, wh_mesh_point(mesh, nodes[i]));
  return wh_scale(sum, 1.0 / count);
}

/* Steps to the next element that bounds no other. `element` starts as {0, -1}. */
static bool next_body_element(const wh_mesh *mesh, wh_element *element) {
  int known = element->index < 0 ? 0 : entity_of(mesh, *element), refused = 0;
  for (element->index++; element->shape < WH_SHAPES; element->shape++, element->index = 0)
    for (; element->index < wh_mesh_count(mesh, element->shape); element->index++) {
      int entity = entity_of(mesh, *element);
      if (entity == known || (entity != refused && wh_entity_is_body(mesh->topology, entity))) return true;
      refused = entity;
    }
  return false;
}

static void measure_edges(const wh_mesh *mesh, wh_mesh_statistics *totals) {
  wh_graph graph = wh_mesh_graph(mesh);
  totals->nodes = mesh->nodes.count + (mesh->order > 1 ? graph.neighbours.count / 2 : 0);
  totals->shortest_edge = graph.neighbours.count ? INFINITY : 0;
  for (int node = 0; node < mesh->nodes.count; node++)
    for (int i = graph.start.at[node]; i < graph.start.at[node + 1]; i++) {
      double length = wh_distance(wh_mesh_point(mesh, node), wh_mesh_point(mesh, graph.neighbours.at[i]));
      totals->shortest_edge = wh_min(totals->shortest_edge, length);
      totals->longest_edge = wh_max(totals->longest_edge, length);
    }
  wh_graph_free(&graph);
}

wh_mesh_statistics wh_mesh_measure(const wh_mesh *mesh) {
  wh_mesh_statistics totals = {.worst_quality = 1, .worst_jacobian = 1};
  wh_proof_tables tables = {0};
  double measures[4] = {0};
  for (wh_element element = {0, -1}; next_body_element(mesh, &element);) {
    totals.dimension = wh_shapes[element.shape].dimension;
    totals.count[element.shape]++;
    double quality = wh_element_quality(mesh, element);
    if (!totals.elements++ || quality < totals.worst_quality) {
      totals.worst_quality = quality;
      totals.worst_place = wh_element_center(mesh, element);
    }
    totals.mean_quality += quality;
    /* A rough bound settles most elements. */
    if (jacobian_ratio(&tables, mesh, element, mesh->order, 1) < totals.worst_jacobian)
      totals.worst_jacobian =
          wh_min(totals.worst_jacobian, jacobian_ratio(&tables, mesh, element, mesh->order, JACOBIAN_SLACK));
    measures[totals.dimension] += wh_element_measure(mesh, element);
  }
  wh_proof_tables_free(&tables);
  totals.mean_quality = totals.elements ? totals.mean_quality / totals.elements : 1;
  totals.measure = measures[totals.dimension];
  measure_edges(mesh, &totals);
  for (int i = 0; i < mesh->nodes.count; i++)
    totals.departure = wh_max(totals.departure, mesh->nodes.at[i].departure);
  for (int i = 0; i < mesh->middles.count; i++)
    totals.departure = wh_max(totals.departure, mesh->middles.at[i].departure);
  return totals;
}

wh_status wh_mesh_prove(const wh_mesh *mesh, wh_trouble *trouble) {
  wh_proof_tables tables = {0};
  wh_status status = WH_OK;
  for (wh_element element = {0, -1}; !status && next_body_element(mesh, &element);) {
    bool written_straight = mesh->order == 1 && wh_mesh_is_curved(mesh, element);
    if (jacobian_ratio(&tables, mesh, element, 2, 1) > 0 &&
        (!written_straight || jacobian_ratio(&tables, mesh, element, 1, 1) > 0))
      continue;
    int entity = entity_of(mesh, element);
    wh_vec3 center = wh_element_center(mesh, element);
    wh_vec3 corner = wh_mesh_point(mesh, wh_mesh_corners(mesh, element.shape, element.index)[0]);
    if (trouble) *trouble = (wh_trouble){center, 2 * wh_distance(center, corner)};
    status = wh_fail(WH_FAILED, "a %s of %s %d at " WH_POINT_FORMAT " is flat or inside out",
                     wh_shapes[element.shape].name,
                     wh_entity_type_name(mesh->topology->entities.at[entity].type), entity, WH_XYZ(center));
  }
  wh_proof_tables_free(&tables);
  return status;
}
