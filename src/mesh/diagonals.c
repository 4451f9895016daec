#include "mesh/diagonals.h"

#include "mesh/bend.h"
#include "mesh/conform.h"

/* The lesser area of the two halves about the diagonal from corner `from`, weighted by their Jacobians. */
static double merit(const wh_mesh *mesh, const int corners[4], int from) {
  double least = INFINITY;
  for (int half = from; half < 4; half += 2) {
    int triangle[4] = {corners[half], corners[(half + 1) % 4], corners[(half + 2) % 4], -1};
    wh_vec3 apex = wh_mesh_point(mesh, triangle[1]);
    double area = wh_norm(wh_cross(wh_sub(wh_mesh_point(mesh, triangle[0]), apex),
                                   wh_sub(wh_mesh_point(mesh, triangle[2]), apex)));
    least = wh_min(least, area * wh_simplex_ratio(mesh, triangle));
  }
  return least / wh_distance(wh_mesh_point(mesh, corners[from]), wh_mesh_point(mesh, corners[from + 2]));
}

static void cut(wh_mesh *mesh, wh_element quad) {
  const int *at = wh_mesh_corners(mesh, WH_QUAD, quad.index);
  int face = mesh->blocks[WH_QUAD].entity.at[quad.index];
  if (wh_mesh_is_curved(mesh, quad)) {
    wh_node center = {wh_mesh_element_site(mesh, quad, (wh_uv){0.5, 0.5}), face};
    for (int k = 0; k < 2; k++) wh_mesh_set_middle(mesh, at[k], at[k + 2], center);
  }
  int k = merit(mesh, at, 1) > merit(mesh, at, 0);
  wh_mesh_drop_middle(mesh, at[1 - k], at[3 - k]);
  wh_mesh_add_element(mesh, WH_TRI, (int[]){at[k], at[k + 1], at[k + 2]}, face);
  wh_mesh_add_element(mesh, WH_TRI, (int[]){at[k + 2], at[(k + 3) % 4], at[k]}, face);
}

static void move_element(wh_mesh *mesh, wh_shape shape, int from, int to) {
  memmove(wh_mesh_corners(mesh, shape, to), wh_mesh_corners(mesh, shape, from),
          (size_t)wh_shapes[shape].corners * sizeof(int));
  mesh->blocks[shape].entity.at[to] = mesh->blocks[shape].entity.at[from];
}

static void truncate_block(wh_mesh *mesh, wh_shape shape, int count) {
  mesh->blocks[shape].entity.count = count;
  mesh->blocks[shape].corners.count = count * wh_shapes[shape].corners;
}

void wh_mesh_cut_quadrilaterals(wh_mesh *mesh) {
  int kept = 0;
  for (int i = 0; i < wh_mesh_count(mesh, WH_QUAD); i++)
    if (wh_entity_is_body(mesh->topology, mesh->blocks[WH_QUAD].entity.at[i]))
      cut(mesh, (wh_element){WH_QUAD, i});
    else
      move_element(mesh, WH_QUAD, i, kept++);
  truncate_block(mesh, WH_QUAD, kept);
}

void wh_mesh_join_triangles(wh_mesh *mesh, int first, int end, const int *generation) {
  int kept = first;
  for (int i = first; i < wh_mesh_count(mesh, WH_TRI); i++) {
    if (i >= end || (i - first) % 2 || generation[i] || generation[i + 1]) {
      move_element(mesh, WH_TRI, i, kept++);
      continue;
    }
    const int *one = wh_mesh_corners(mesh, WH_TRI, i), *other = wh_mesh_corners(mesh, WH_TRI, i + 1);
    wh_mesh_add_element(mesh, WH_QUAD, (int[]){one[0], one[1], one[2], other[1]},
                        mesh->blocks[WH_TRI].entity.at[i]);
    wh_mesh_drop_middle(mesh, one[0], one[2]);
    i++;
  }
  truncate_block(mesh, WH_TRI, kept);
}
