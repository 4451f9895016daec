/* Surfaces of triangles. The address of a point is (triangle + w1 / 2, w2), where w1 and w2 are the weights
 * of the triangle's second and third corner. */
#include "kernel/representation.h"

static void corners_of(const wh_facets *facets, int triangle, wh_vec3 corners[3]) {
  for (int k = 0; k < 3; k++) corners[k] = facets->vertices.at[facets->triangles.at[3 * triangle + k]];
}

static int triangle_at(const wh_facets *facets, wh_uv address) {
  int count = facets->triangles.count / 3;
  return (int)wh_clamp(address.u, 0, count - 1);
}

static void find_plane(wh_surface *surface, wh_vec3 area, double tolerance) {
  const wh_vec3s *vertices = &surface->facets.vertices;
  wh_vec3 normal = wh_unit(area), center = wh_v3(0, 0, 0);
  if (wh_norm2(normal) == 0) return;
  for (int i = 0; i < vertices->count; i++) center = wh_step(center, vertices->at[i], 1.0 / vertices->count);
  for (int i = 0; i < vertices->count; i++)
    if (fabs(wh_dot(wh_sub(vertices->at[i], center), normal)) > tolerance) return;
  wh_vec3 x = wh_perpendicular(normal);
  surface->form = (wh_form){WH_FORM_PLANE, {{x, wh_cross(normal, x), normal}, center}};
}

wh_surface *wh_surface_faceted(const wh_facets *facets, double tolerance) {
  wh_form form = {.kind = WH_FORM_FACETED, .frame = wh_translation(wh_v3(0, 0, 0))};
  wh_surface *surface = wh_surface_new(WH_SURFACE_FACETED, &form);
  WH_COPY(surface->facets.vertices, facets->vertices);
  WH_COPY(surface->facets.triangles, facets->triangles);
  int count = facets->triangles.count / 3;
  wh_box *boxes = WH_NEW(wh_box, count);
  wh_vec3 area = wh_v3(0, 0, 0), *normals = WH_NEW(wh_vec3, facets->vertices.count);
  for (int triangle = 0; triangle < count; triangle++) {
    wh_vec3 at[3];
    corners_of(facets, triangle, at);
    wh_vec3 across = wh_cross(wh_sub(at[1], at[0]), wh_sub(at[2], at[0]));
    area = wh_add(area, across);
    boxes[triangle] = wh_box_with(wh_box_with(wh_box_of(at[0], at[0]), at[1]), at[2]);
    for (int k = 0; k < 3; k++) {
      wh_vec3 *normal = &normals[facets->triangles.at[3 * triangle + k]];
      double angle = wh_angle(wh_sub(at[(k + 1) % 3], at[k]), wh_sub(at[(k + 2) % 3], at[k]));
      *normal = wh_step(*normal, wh_unit(across), angle);
    }
  }
  for (int i = 0; i < facets->vertices.count; i++) normals[i] = wh_unit(normals[i]);
  surface->vertex_normals = normals;
  surface->tree = wh_tree_new(boxes, count);
  free(boxes);
  find_plane(surface, area, tolerance);
  return surface;
}

void wh_facets_jet_at(const wh_surface *surface, wh_uv address, wh_surface_jet *jet) {
  int triangle = triangle_at(&surface->facets, address);
  wh_vec3 at[3];
  corners_of(&surface->facets, triangle, at);
  *jet = (wh_surface_jet){.du = wh_scale(wh_sub(at[1], at[0]), 2), .dv = wh_sub(at[2], at[0])};
  jet->at = wh_step(wh_step(at[0], jet->du, address.u - triangle), jet->dv, address.v);
}

/* Those of the smooth surface that the facets stand for: from the change of the vertices' normals. */
void wh_facets_curvatures(const wh_surface *surface, wh_uv address, double curvatures[2]) {
  int triangle = triangle_at(&surface->facets, address);
  wh_vec3 at[3], normal[3];
  corners_of(&surface->facets, triangle, at);
  for (int k = 0; k < 3; k++)
    normal[k] = surface->vertex_normals[surface->facets.triangles.at[3 * triangle + k]];
  wh_vec3 a = wh_sub(at[1], at[0]), b = wh_sub(at[2], at[0]);
  wh_vec3 turn_a = wh_sub(normal[1], normal[0]), turn_b = wh_sub(normal[2], normal[0]);
  double aa = wh_dot(turn_a, a), bb = wh_dot(turn_b, b), ab = (wh_dot(turn_a, b) + wh_dot(turn_b, a)) / 2;
  double area2 = wh_norm2(wh_cross(a, b)), inverse = area2 > 0 ? 1 / area2 : 0;
  double mean = inverse * (aa * wh_norm2(b) - 2 * ab * wh_dot(a, b) + bb * wh_norm2(a)) / 2;
  double spread = sqrt(wh_max(0, mean * mean - inverse * (aa * bb - ab * ab)));
  curvatures[0] = mean - spread;
  curvatures[1] = mean + spread;
}

static double distance_to_triangle(void *facets, int triangle, wh_vec3 point) {
  wh_vec3 at[3];
  corners_of(facets, triangle, at);
  return wh_distance2(point, wh_closest_on_triangle(point, at, NULL));
}

wh_uv wh_facets_closest(const wh_surface *surface, wh_vec3 point, const wh_uv *guess) {
  void *facets = (void *)&surface->facets;
  int triangle = guess ? triangle_at(facets, *guess) : 0;
  double distance2 = distance_to_triangle(facets, triangle, point), weights[3];
  int nearer = wh_tree_nearest(surface->tree, point, distance_to_triangle, facets, &distance2);
  if (nearer >= 0) triangle = nearer;
  wh_vec3 at[3];
  corners_of(facets, triangle, at);
  wh_closest_on_triangle(point, at, weights);
  return (wh_uv){triangle + wh_clamp(weights[1], 0, 1) / 2, weights[2]};
}
