/* The scenes of models and meshes. */
#include "io/picture/scene.h"

#include "mesh/statistics.h"
#include "mesh/surface.h"

void wh_scene_free(wh_scene *scene) {
  for (int i = 0; i < scene->channels.count; i++) WH_FREE(scene->channels.at[i].values);
  WH_FREE(scene->channels);
  WH_FREE(scene->points);
  WH_FREE(scene->shifts);
  WH_FREE(scene->triangles);
  WH_FREE(scene->lines);
}

wh_vec3 *wh_scene_normals(const wh_scene *scene, const wh_vec3 *places) {
  wh_vec3 *normals = WH_NEW(wh_vec3, scene->points.count);
  for (int i = 0; i < scene->triangles.count; i++) {
    const int *at = scene->triangles.at[i].points;
    wh_vec3 normal =
        wh_unit(wh_cross(wh_sub(places[at[1]], places[at[0]]), wh_sub(places[at[2]], places[at[0]])));
    for (int k = 0; k < 3; k++)
      normals[at[k]] = wh_step(normals[at[k]], normal, wh_dot(normals[at[k]], normal) < 0 ? -1 : 1);
  }
  for (int i = 0; i < scene->points.count; i++) normals[i] = wh_unit(normals[i]);
  return normals;
}

typedef struct {
  const wh_mesh *mesh;
  wh_scene *scene;
  wh_map points; /* two nodes, the same for a corner, and the surface that the point belongs to */
  bool curved;
  double quality; /* of the element that is being added */
} builder;

static int point_between(builder *to, int a, int b, int surface) {
  wh_scene *scene = to->scene;
  int point = wh_map_intern(&to->points, (int[]){wh_imin(a, b), wh_imax(a, b), surface}, scene->points.count);
  if (point < scene->points.count) return point;
  wh_vec3 straight = wh_lerp(wh_mesh_point(to->mesh, a), wh_mesh_point(to->mesh, b), 0.5);
  WH_PUSH(scene->points, a != b && to->curved ? wh_mesh_middle(to->mesh, a, b) : straight);
  if (scene->channels.count) WH_PUSH(scene->channels.at[0].values, to->quality);
  return point;
}

static void add_line(builder *to, int a, int b, int surface, int entity) {
  int middle = point_between(to, a, b, surface);
  wh_scene_line first = {{point_between(to, a, a, surface), middle}, entity, entity > 0};
  wh_scene_line second = {{middle, point_between(to, b, b, surface)}, entity, entity > 0};
  WH_PUSH(to->scene->lines, first);
  WH_PUSH(to->scene->lines, second);
}

/* A triangle at each corner, and those between the middles. */
static void add_face(builder *to, const int *nodes, int count, int surface, int entity) {
  int middles[4] = {0};
  for (int k = 0; k < count; k++) middles[k] = point_between(to, nodes[k], nodes[(k + 1) % count], surface);
  for (int k = 0; k < count; k++) {
    int corner = point_between(to, nodes[k], nodes[k], surface);
    WH_PUSH(to->scene->triangles,
            (wh_scene_triangle){{corner, middles[k], middles[(k + count - 1) % count]}, entity});
    if (k >= 2)
      WH_PUSH(to->scene->triangles, (wh_scene_triangle){{middles[0], middles[k - 1], middles[k]}, entity});
  }
}

wh_status wh_scene_of_model(const wh_topology *topology, wh_scene *scene) {
  wh_mesh_options options = {.size = topology->diagonal / 12, .order = 2, .angle = 15 * WH_DEGREE};
  wh_problem *bare = wh_problem_new(NULL, topology);
  wh_mesh *mesh = NULL;
  wh_sizes *sizes = NULL;
  wh_status status = wh_sizes_new(bare, &options, &sizes);
  if (!status) status = wh_mesh_surfaces(bare, &options, sizes, &mesh);
  wh_sizes_free(sizes);
  wh_release(bare);
  if (status) return status;
  builder to = {mesh, scene, {.width = 3}, .curved = true};
  for (wh_shape shape = WH_LINE; shape <= WH_QUAD; shape++)
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++) {
      const int *nodes = wh_mesh_corners(mesh, shape, i), entity = mesh->blocks[shape].entity.at[i];
      if (shape == WH_LINE)
        add_line(&to, nodes[0], nodes[1], entity, entity);
      else
        add_face(&to, nodes, wh_shapes[shape].corners, entity, entity);
    }
  for (int i = 0; i < topology->all[WH_VERTEX].count; i++)
    WH_PUSH(scene->points, topology->entities.at[topology->all[WH_VERTEX].at[i]].at);
  wh_map_free(&to.points);
  wh_release(mesh);
  return WH_OK;
}

static bool is_shown(const wh_mesh *mesh, wh_element element, wh_cut_plane cut) {
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  double height = 0;
  for (int k = 0; k < wh_shapes[element.shape].corners; k++)
    height += wh_dot(wh_sub(wh_mesh_point(mesh, nodes[k]), cut.origin), cut.normal);
  return height <= 0 &&
         wh_entity_is_body(mesh->topology, mesh->blocks[element.shape].entity.at[element.index]);
}

/* A face's nodes, and the same sorted as its key; returns how many. */
static int face_nodes(const wh_mesh *mesh, wh_element element, int face, int nodes[4], int key[4]) {
  const int *local = wh_shapes[element.shape].face[face],
            *corners = wh_mesh_corners(mesh, element.shape, element.index);
  for (int k = 0; k < 4; k++) key[k] = nodes[k] = local[k] < 0 ? -1 : corners[local[k]];
  wh_sort_ints(key, 4);
  return local[3] < 0 ? 3 : 4;
}

/* The faces that just one of the shown elements has. */
static wh_map exposed_faces(const wh_mesh *mesh, wh_cut_plane cut) {
  wh_map exposed = {.width = 4};
  for (wh_element element = {WH_TRI}; element.shape < WH_SHAPES; element.shape++)
    for (element.index = 0; element.index < wh_mesh_count(mesh, element.shape); element.index++)
      for (int face = is_shown(mesh, element, cut) ? wh_shapes[element.shape].faces : 0; face-- > 0;) {
        int nodes[4], key[4];
        face_nodes(mesh, element, face, nodes, key);
        if (wh_map_get(&exposed, key) < 0)
          wh_map_set(&exposed, key, 0);
        else
          wh_map_remove(&exposed, key);
      }
  return exposed;
}

static void add_element(builder *to, wh_element element, const wh_map *exposed) {
  const wh_mesh *mesh = to->mesh;
  int entity = mesh->blocks[element.shape].entity.at[element.index];
  if (element.shape == WH_LINE) {
    const int *ends = wh_mesh_corners(mesh, WH_LINE, element.index);
    to->quality = 1;
    add_line(to, ends[0], ends[1], to->scene->points.count, entity);
  }
  for (int face = 0; face < wh_shapes[element.shape].faces; face++) {
    int nodes[4], key[4], count = face_nodes(mesh, element, face, nodes, key),
                          surface = to->scene->points.count;
    if (wh_map_get(exposed, key) < 0) continue;
    to->quality = wh_element_quality(mesh, element);
    add_face(to, nodes, count, surface, entity);
    for (int k = 0; k < count; k++) add_line(to, nodes[k], nodes[(k + 1) % count], surface, 0);
  }
}

void wh_scene_of_mesh(const wh_mesh *mesh, wh_cut_plane cut, wh_scene *scene) {
  builder to = {mesh, scene, {.width = 3}, mesh->order == 2};
  wh_map exposed = exposed_faces(mesh, cut);
  WH_PUSH(scene->channels, (wh_channel){"quality"});
  for (wh_element element = {WH_LINE}; element.shape < WH_SHAPES; element.shape++)
    for (element.index = 0; element.index < wh_mesh_count(mesh, element.shape); element.index++)
      if (is_shown(mesh, element, cut)) add_element(&to, element, &exposed);
  wh_map_free(&exposed);
  wh_map_free(&to.points);
}
