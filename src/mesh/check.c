/* The check of a mesh's rules. Conformity is a balance: on each entity, the directed sides of its elements
 * cancel in pairs, or against the elements of the entities that bound it. */
#include "mesh/statistics.h"

enum { MOST_NOTES = 20, KEY_WIDTH = 5 };

/* Map values are never negative, so a balance is stored above this. */
enum { EVEN = 1 << 20 };

/* Books a side of `count` nodes on an entity, positive or negative by the way that it runs. */
static void book_side(wh_map *balance, int entity, const int *nodes, int count, int sign) {
  int key[KEY_WIDTH] = {entity, -1, -1, -1, -1}, least = 0;
  for (int i = 0; i < count; i++) {
    key[1 + i] = nodes[i];
    if (nodes[i] < nodes[least]) least = i;
  }
  bool forward = count == 2 ? least == 0 : nodes[(least + 1) % count] < nodes[(least + count - 1) % count];
  wh_sort_ints(key + 1, count);
  int sum = wh_map_intern(balance, key, EVEN) + (forward ? sign : -sign);
  if (sum == EVEN)
    wh_map_remove(balance, key);
  else
    wh_map_set(balance, key, sum);
}

static void book_faces_of_cell(wh_map *balance, wh_shape shape, const int *nodes, int region) {
  for (int i = 0; i < wh_shapes[shape].faces; i++) {
    const int *face = wh_shapes[shape].face[i];
    int side[4], count = face[3] < 0 ? 3 : 4;
    for (int k = 0; k < count; k++) side[k] = nodes[face[k]];
    book_side(balance, region, side, count, 1);
  }
}

static void book_face_element(const wh_mesh *mesh, wh_map *balance, const int *nodes, int count, int face) {
  int regions[2];
  wh_face_regions(mesh->topology, face, regions);
  if (regions[0]) book_side(balance, regions[0], nodes, count, -1);
  if (regions[1]) book_side(balance, regions[1], nodes, count, 1);
  for (int i = 0; i < count; i++) book_side(balance, face, (int[]){nodes[i], nodes[(i + 1) % count]}, 2, 1);
}

/* What is left on a face may only be the lines of model edges. */
static void check_balance(const wh_mesh *mesh, const wh_map *balance, const wh_map *lines,
                          wh_notes *problems) {
  const int *key;
  for (int cursor = 0, sum; problems->count < MOST_NOTES && wh_map_next(balance, &cursor, &key, &sum);) {
    if (key[3] < 0 && abs(sum - EVEN) == 1 && wh_map_get(lines, key + 1) >= 0) continue;
    wh_vec3 place = wh_mesh_point(mesh, key[1]);
    wh_note(problems, "the elements of %s %d do not fit together at " WH_POINT_FORMAT,
            wh_entity_type_name(mesh->topology->entities.at[key[0]].type), key[0], WH_XYZ(place));
  }
}

static void check_classification(const wh_mesh *mesh, wh_shape shape, int index, wh_notes *problems) {
  int entity = mesh->blocks[shape].entity.at[index], dimension = wh_shapes[shape].dimension;
  const int *nodes = wh_mesh_corners(mesh, shape, index);
  bool sound = mesh->topology->entities.at[entity].alive && wh_mesh_dimension_of(mesh, entity) == dimension;
  for (int i = 0; i < wh_shapes[shape].corners; i++) {
    int own = mesh->nodes.at[nodes[i]].entity;
    if (own != entity && wh_mesh_dimension_of(mesh, own) >= dimension) sound = false;
  }
  if (sound || problems->count >= MOST_NOTES) return;
  wh_vec3 place = wh_element_center(mesh, (wh_element){shape, index});
  wh_note(problems, "a %s at " WH_POINT_FORMAT " or one of its nodes is on the wrong entity",
          wh_shapes[shape].name, WH_XYZ(place));
}

bool wh_mesh_is_valid(const wh_mesh *mesh, wh_notes *problems) {
  int before = problems->count;
  wh_map balance = {.width = KEY_WIDTH}, lines = {.width = 2};
  for (int shape = 0; shape < WH_SHAPES; shape++)
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++) {
      const int *nodes = wh_mesh_corners(mesh, shape, i);
      int entity = mesh->blocks[shape].entity.at[i], dimension = wh_shapes[shape].dimension;
      check_classification(mesh, shape, i, problems);
      if (dimension == 1) wh_map_set(&lines, WH_PAIR(nodes[0], nodes[1]), i);
      if (dimension == 2) book_face_element(mesh, &balance, nodes, wh_shapes[shape].corners, entity);
      if (dimension == 3) book_faces_of_cell(&balance, shape, nodes, entity);
    }
  check_balance(mesh, &balance, &lines, problems);
  wh_map_free(&balance);
  wh_map_free(&lines);
  if (wh_mesh_prove(mesh, NULL)) wh_note(problems, "%s", wh_message());
  return problems->count == before;
}
