#include "fem/space/complex.h"

#include "fem/physics/physics.h"
#include "fem/space/conditions.h"
#include "fem/space/stages.h"

static void free_lists(wh_lists *lists) {
  free(lists->first);
  free(lists->at);
}

static void clear_complex(void *object) {
  wh_complex *complex = object;
  wh_release(complex->problem);
  wh_release(complex->mesh);
  for (int i = 0; i < complex->media.count; i++) wh_release(complex->media.at[i].profile);
  for (int i = 0; i < complex->ties.count; i++) WH_FREE(complex->ties.at[i].over);
  for (int shape = 0; shape < WH_SHAPES; shape++) free(complex->element_of[shape]);
  WH_FREE(complex->media);
  WH_FREE(complex->elements);
  WH_FREE(complex->cells);
  WH_FREE(complex->parts);
  WH_FREE(complex->ties);
  WH_FREE(complex->conditions);
  WH_FREE(complex->motions);
  free_lists(&complex->around);
  free_lists(&complex->on_entity);
  free_lists(&complex->held_by);
  free(complex->vertex_of);
  free(complex->present);
  free(complex->unknown);
}

wh_lists wh_lists_from_pairs(int count, const wh_ints *pairs) {
  wh_lists lists = {WH_NEW(int, count + 2), WH_NEW(int, pairs->count / 2)};
  for (int i = 0; i < pairs->count; i += 2) lists.first[pairs->at[i] + 2]++;
  for (int list = 0; list < count; list++) lists.first[list + 2] += lists.first[list + 1];
  for (int i = 0; i < pairs->count; i += 2) lists.at[lists.first[pairs->at[i] + 1]++] = pairs->at[i + 1];
  return lists;
}

static int *new_unset(int count) {
  int *items = WH_NEW(int, count);
  for (int i = 0; i < count; i++) items[i] = -1;
  return items;
}

static wh_basis ranked_basis(wh_shape shape, const int *vertices) {
  wh_basis basis = {shape};
  for (int i = 0; i < wh_shapes[shape].corners; i++)
    for (int j = 0; j < i; j++) basis.rank[vertices[j] < vertices[i] ? i : j]++;
  return basis;
}

wh_basis wh_cell_basis(const wh_complex *complex, int cell, const unsigned char *degrees) {
  const int *parts = wh_cell_parts(complex, cell);
  wh_basis basis = ranked_basis(complex->cells.at[cell].shape, parts);
  for (int part = wh_part_count(basis.shape); part-- > 0;)
    basis.degree[part] = degrees ? degrees[parts[part]] : 1;
  return basis;
}

wh_vec3 wh_cell_point_in(const wh_complex *complex, int cell, wh_vec3 at, int element) {
  int own = complex->elements.at[element].cell, part = 0;
  while (wh_cell_parts(complex, own)[part] != cell) part++;
  wh_basis basis = wh_cell_basis(complex, own, NULL);
  return wh_part_point(&basis, part, at);
}

int wh_host_element(const wh_complex *complex, int cell) {
  const int *around = wh_lists_of(&complex->around, cell);
  int last = around[wh_lists_count(&complex->around, cell) - 1];

  for (int i = wh_lists_count(&complex->around, cell);
       wh_element_medium(complex, last)->physics == &wh_spring_physics && i-- > 0;)
    if (wh_element_medium(complex, around[i])->profile) return around[i];
  return complex->cells.at[cell].dimension < 2 &&
                 wh_element_cell(complex, last)->dimension < wh_element_cell(complex, around[0])->dimension
             ? last
             : around[0];
}

wh_vec3 wh_cell_center(const wh_complex *complex, int cell) {
  int corners = wh_cell_corner_count(complex, cell);
  wh_vec3 sum = {{0}};
  for (int i = 0; i < corners; i++)
    sum = wh_add(sum, wh_mesh_point(complex->mesh, wh_cell_node(complex, cell, i)));
  return wh_scale(sum, 1.0 / corners);
}

int wh_component_index(const wh_complex *complex, wh_component component) {
  for (int c = 0; c < complex->components; c++)
    if (complex->component[c] == component) return c;
  return -1;
}

/* A cell is made after its parts, so its number is above theirs. */
typedef struct {
  wh_complex *complex;
  wh_map edges, faces; /* by their vertices, in the cell's order */
} cell_maker;

static int add_cell(wh_complex *complex, int dimension, wh_shape shape, const int *parts, int count) {
  WH_PUSH(complex->cells, (wh_cell){.dimension = (unsigned char)dimension,
                                    .shape = (unsigned char)shape,
                                    .source = -1,
                                    .parts = complex->parts.count});
  for (int i = 0; i < count; i++) WH_PUSH(complex->parts, parts[i]);
  WH_PUSH(complex->parts, complex->cells.count - 1);
  return complex->cells.count - 1;
}

/* The end of a tied beam is a vertex apart from that of any sheet or solid at the same node. */
static int *vertex_slot(wh_complex *complex, int node, bool of_beam) {
  for (int i = 0; of_beam && i < complex->ties.count; i++)
    if (complex->ties.at[i].entity == complex->mesh->nodes.at[node].entity)
      return &complex->ties.at[i].vertex;
  return &complex->vertex_of[node];
}

static int intern_vertex(wh_complex *complex, int node, bool of_beam) {
  int *slot = vertex_slot(complex, node, of_beam);
  if (*slot >= 0) return *slot;
  *slot = add_cell(complex, 0, WH_LINE, NULL, 0);
  WH_LAST(complex->cells).source = node;
  return *slot;
}

/* Puts vertices in their cell's order; says whether that turns the cell over. */
static bool order_vertices(wh_shape shape, int *vertices) {
  bool flipped = false;
  if (wh_is_simplex(shape)) {
    for (int i = 1; i < wh_shapes[shape].corners; i++)
      for (int j = i; j > 0 && vertices[j] < vertices[j - 1]; j--, flipped = !flipped)
        WH_SWAP(vertices[j], vertices[j - 1]);
  } else if (shape == WH_QUAD) {
    wh_basis basis = ranked_basis(shape, vertices);
    int order[8], given[4];
    wh_part_corners(&basis, wh_part_count(shape) - 1, order);
    memcpy(given, vertices, sizeof given);
    for (int i = 0; i < 4; i++) vertices[i] = given[order[i]];
    flipped = order[1] != (order[0] + 1) % 4;
  }
  return flipped;
}

static wh_map *map_for(cell_maker *maker, wh_shape shape) {
  return shape == WH_LINE ? &maker->edges : wh_shapes[shape].dimension == 2 ? &maker->faces : NULL;
}

/* `vertices` are in order; a triangle's fourth is -1. */
static int intern_cell(cell_maker *maker, wh_shape shape, const int *vertices) {
  wh_map *known = map_for(maker, shape);
  int cell = known ? wh_map_get(known, vertices) : -1;
  if (cell >= 0) return cell;
  wh_basis basis = ranked_basis(shape, vertices);
  int parts[WH_MAX_PARTS], count = wh_part_count(shape) - 1;
  memcpy(parts, vertices, (size_t)wh_shapes[shape].corners * sizeof *parts);
  for (int part = wh_shapes[shape].corners; part < count; part++) {
    int corners[8], own[8] = {-1, -1, -1, -1};
    for (int i = wh_part_corners(&basis, part, corners); i-- > 0;) own[i] = vertices[corners[i]];
    parts[part] = intern_cell(maker, wh_part_shape(shape, part), own);
  }
  cell = add_cell(maker->complex, wh_shapes[shape].dimension, shape, parts, count);
  if (known) wh_map_set(known, vertices, cell);
  return cell;
}

/* The cell of one of the mesh's elements, now classified; -1 if it has none and is not to be made. */
static int classify_cell(cell_maker *maker, wh_element source, bool make) {
  wh_complex *complex = maker->complex;
  const int *nodes = wh_mesh_corners(complex->mesh, source.shape, source.index);
  int vertices[8] = {-1, -1, -1, -1};
  for (int i = 0; i < wh_shapes[source.shape].corners; i++) {
    vertices[i] =
        make ? intern_vertex(complex, nodes[i], source.shape == WH_LINE) : complex->vertex_of[nodes[i]];
    if (vertices[i] < 0) return -1;
  }
  bool flipped = order_vertices(source.shape, vertices);
  int cell =
      make ? intern_cell(maker, source.shape, vertices) : wh_map_get(map_for(maker, source.shape), vertices);
  if (cell < 0) return -1;
  complex->cells.at[cell].flipped = flipped;
  complex->cells.at[cell].source = source.index;
  complex->cells.at[cell].entity = complex->mesh->blocks[source.shape].entity.at[source.index];
  return cell;
}

/* Solids first and beams last, each along Morton's curve. */
static double order_key(const wh_mesh *mesh, wh_element element) {
  enum { BITS = 16 };
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  int corners = wh_shapes[element.shape].corners, grid[3];
  wh_vec3 center = {{0}};
  for (int i = 0; i < corners; i++) center = wh_step(center, wh_mesh_point(mesh, nodes[i]), 1.0 / corners);
  for (int k = 0; k < 3; k++) {
    double fraction = (center.at[k] - mesh->topology->box.low.at[k]) / mesh->topology->diagonal;
    grid[k] = (int)(wh_clamp(fraction, 0, 1) * ((1 << BITS) - 1));
  }
  long long key = 3 - wh_shapes[element.shape].dimension;
  for (int bit = BITS; bit-- > 0;)
    for (int k = 0; k < 3; k++) key = 2 * key + (grid[k] >> bit & 1);
  return (double)key;
}

static void add_elements(cell_maker *maker) {
  wh_complex *complex = maker->complex;
  const wh_mesh *mesh = complex->mesh;
  int *medium_of = new_unset(mesh->topology->entities.count);
  for (int i = 0; i < complex->media.count; i++) medium_of[complex->media.at[i].entity] = i;
  WH_ARRAY(wh_element) sources = {0};
  wh_reals keys = {0};
  for (wh_shape shape = 0; shape < WH_SHAPES; shape++) {
    complex->element_of[shape] = new_unset(wh_mesh_count(mesh, shape));
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++) {
      if (medium_of[mesh->blocks[shape].entity.at[i]] < 0) continue;
      WH_PUSH(sources, (wh_element){shape, i});
      WH_PUSH(keys, order_key(mesh, WH_LAST(sources)));
    }
  }
  int *order = WH_NEW(int, sources.count);
  wh_sort_order(keys.at, keys.count, order);
  for (int i = 0; i < sources.count; i++) {
    wh_element source = sources.at[order[i]];
    int cell = classify_cell(maker, source, true);
    complex->element_of[source.shape][source.index] = i;
    WH_PUSH(complex->elements, (wh_finite_element){cell, medium_of[complex->cells.at[cell].entity]});
  }
  free(order);
  free(medium_of);
  WH_FREE(sources);
  WH_FREE(keys);
}

static void classify_boundaries(cell_maker *maker) {
  wh_complex *complex = maker->complex;
  const wh_mesh *mesh = complex->mesh;
  for (wh_shape shape = WH_LINE; shape <= WH_QUAD; shape++)
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++)
      if (complex->element_of[shape][i] < 0) classify_cell(maker, (wh_element){shape, i}, false);
  for (int node = 0; node < mesh->nodes.count; node++) {
    int entity = mesh->nodes.at[node].entity;
    if (mesh->topology->entities.at[entity].type != WH_VERTEX) continue;
    int vertex = *vertex_slot(complex, node, true);
    if (vertex >= 0) complex->cells.at[vertex].entity = entity;
    if (complex->vertex_of[node] < 0) complex->vertex_of[node] = vertex;
  }
}

static void add_cells(wh_complex *complex) {
  cell_maker maker = {complex, {.width = 2}, {.width = 4}};
  complex->vertex_of = new_unset(complex->mesh->nodes.count);
  add_elements(&maker);
  classify_boundaries(&maker);
  wh_map_free(&maker.edges);
  wh_map_free(&maker.faces);
}

static void list_neighbours(wh_complex *complex) {
  wh_ints pairs = {0};
  for (int element = 0; element < complex->elements.count; element++) {
    int cell = complex->elements.at[element].cell;
    for (int part = wh_cell_part_count(complex, cell); part-- > 0;) {
      WH_PUSH(pairs, wh_cell_parts(complex, cell)[part]);
      WH_PUSH(pairs, element);
    }
  }
  complex->around = wh_lists_from_pairs(complex->cells.count, &pairs);
  pairs.count = 0;
  for (int cell = 0; cell < complex->cells.count; cell++) {
    if (!complex->cells.at[cell].entity) continue;
    WH_PUSH(pairs, complex->cells.at[cell].entity);
    WH_PUSH(pairs, cell);
  }
  complex->on_entity = wh_lists_from_pairs(complex->mesh->topology->entities.count, &pairs);
  WH_FREE(pairs);
}

static wh_status build(wh_complex *complex) {
  wh_status status = wh_find_media(complex);
  if (status == WH_OK) status = wh_find_ties(complex);
  if (status != WH_OK) return status;
  add_cells(complex);
  list_neighbours(complex);
  for (int i = 0; i < complex->media.count; i++) {
    int entity = complex->media.at[i].entity;
    if (!wh_lists_count(&complex->on_entity, entity))
      return wh_fail(WH_INVALID, "the mesh has no elements on " WH_ENTITY_FORMAT, WH_ENTITY(complex, entity));
  }
  status = wh_find_bodies(complex);
  if (status == WH_OK) status = wh_find_conditions(complex);
  if (status == WH_OK && complex->analysis != WH_ANALYSIS_TRANSIENT) wh_find_motions(complex);
  return status;
}

wh_status wh_complex_new(const wh_problem *problem, const wh_mesh *mesh, wh_analysis analysis,
                         wh_complex **complex) {
  wh_complex *made = wh_shared_new(sizeof *made, clear_complex);
  made->problem = wh_retain(problem);
  made->mesh = wh_retain(mesh);
  made->analysis = analysis;
  wh_status status = build(made);
  if (status != WH_OK) wh_release(made);
  *complex = status == WH_OK ? made : NULL;
  return status;
}
