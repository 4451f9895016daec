#include "mesh/mesh.h"

/* clang-format off */
const wh_shape_info wh_shapes[WH_SHAPES] = {
  {"line", 1, 2, 1, 0, {{0, 1}}, {{0}}},
  {"triangle", 2, 3, 3, 1, {{0, 1}, {1, 2}, {2, 0}}, {{0, 1, 2, -1}}},
  {"quadrilateral", 2, 4, 4, 1, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}, {{0, 1, 2, 3}}},
  {"tetrahedron", 3, 4, 6, 4, {{0, 1}, {1, 2}, {2, 0}, {3, 0}, {3, 2}, {3, 1}},
   {{1, 2, 3, -1}, {0, 3, 2, -1}, {0, 1, 3, -1}, {0, 2, 1, -1}}}, /* face i is opposite corner i */
  {"prism", 3, 6, 9, 5, {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 4}, {2, 5}, {3, 4}, {3, 5}, {4, 5}},
   {{0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3}, {0, 3, 5, 2}, {1, 2, 5, 4}}},
  {"hexahedron", 3, 8, 12, 6,
   {{0, 1}, {0, 3}, {0, 4}, {1, 2}, {1, 5}, {2, 3}, {2, 6}, {3, 7}, {4, 5}, {4, 7}, {5, 6}, {6, 7}},
   {{0, 3, 2, 1}, {0, 1, 5, 4}, {0, 4, 7, 3}, {1, 2, 6, 5}, {2, 3, 7, 6}, {4, 5, 6, 7}}},
};
/* clang-format on */

static void clear_mesh(void *object) {
  wh_mesh *mesh = object;
  wh_release(mesh->topology);
  WH_FREE(mesh->nodes);
  for (int shape = 0; shape < WH_SHAPES; shape++) {
    WH_FREE(mesh->blocks[shape].corners);
    WH_FREE(mesh->blocks[shape].entity);
  }
  WH_FREE(mesh->middles);
  wh_map_free(&mesh->middle_of);
}

wh_mesh *wh_mesh_new(const wh_topology *topology) {
  wh_mesh *mesh = wh_shared_new(sizeof *mesh, clear_mesh);
  mesh->topology = wh_retain(topology);
  mesh->order = 1;
  mesh->middle_of.width = 2;
  return mesh;
}

wh_mesh *wh_mesh_copy(const wh_mesh *mesh) {
  wh_mesh *copy = wh_mesh_new(mesh->topology);
  WH_COPY(copy->nodes, mesh->nodes);
  for (int shape = 0; shape < WH_SHAPES; shape++) {
    WH_COPY(copy->blocks[shape].corners, mesh->blocks[shape].corners);
    WH_COPY(copy->blocks[shape].entity, mesh->blocks[shape].entity);
  }
  copy->order = mesh->order;
  WH_COPY(copy->middles, mesh->middles);
  copy->middle_of = wh_map_copy(&mesh->middle_of);
  return copy;
}

int wh_mesh_add_node(wh_mesh *mesh, wh_site site, int entity) {
  WH_PUSH(mesh->nodes, (wh_node){site, entity});
  return mesh->nodes.count - 1;
}

int wh_mesh_add_element(wh_mesh *mesh, wh_shape shape, const int *corners, int entity) {
  wh_block *block = &mesh->blocks[shape];
  for (int i = 0; i < wh_shapes[shape].corners; i++) WH_PUSH(block->corners, corners[i]);
  WH_PUSH(block->entity, entity);
  return block->entity.count - 1;
}

void wh_mesh_set_middle(wh_mesh *mesh, int a, int b, wh_node middle) {
  int index = wh_map_intern(&mesh->middle_of, WH_PAIR(a, b), mesh->middles.count);
  if (index == mesh->middles.count) WH_RESIZE(mesh->middles, index + 1);
  mesh->middles.at[index] = middle;
}

void wh_mesh_drop_middle(wh_mesh *mesh, int a, int b) {
  int index = wh_map_get(&mesh->middle_of, WH_PAIR(a, b));
  if (index < 0) return;
  wh_map_remove(&mesh->middle_of, WH_PAIR(a, b));
  if (index == mesh->middles.count - 1) mesh->middles.count--;
}

void wh_mesh_pack_middles(wh_mesh *mesh) {
  wh_nodes packed = {0};
  wh_map index_of = {.width = 2};
  wh_map_reserve(&index_of, mesh->middle_of.count);
  const int *ends;
  for (int cursor = 0, index; wh_map_next(&mesh->middle_of, &cursor, &ends, &index);) {
    wh_map_set(&index_of, ends, packed.count);
    WH_PUSH(packed, mesh->middles.at[index]);
  }
  WH_FREE(mesh->middles);
  wh_map_free(&mesh->middle_of);
  mesh->middles = packed;
  mesh->middle_of = index_of;
}

const wh_node *wh_mesh_find_middle(const wh_mesh *mesh, int a, int b) {
  int index = wh_map_get(&mesh->middle_of, WH_PAIR(a, b));
  return index < 0 ? NULL : &mesh->middles.at[index];
}

wh_vec3 wh_mesh_middle(const wh_mesh *mesh, int a, int b) {
  const wh_node *middle = wh_mesh_find_middle(mesh, a, b);
  if (middle) return middle->site.at;
  return wh_scale(wh_add(wh_mesh_point(mesh, a), wh_mesh_point(mesh, b)), 0.5);
}
