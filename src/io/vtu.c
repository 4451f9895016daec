#include "io/vtu.h"

#include "io/mesh_file.h"

#include <stdint.h>

void wh_grid_add_cell(wh_grid *grid, wh_shape shape, int order, const int *nodes) {
  static const int TYPES[WH_SHAPES][2] = {{3, 21}, {5, 22}, {9, 23}, {10, 24}, {13, 26}, {12, 25}};
  static const int LINEAR_WEDGE[] = {0, 2, 1, 3, 5, 4}; /* VTK turns this one the other way */
  const int *position = shape == WH_PRISM && order == 1 ? LINEAR_WEDGE : wh_vtk_order(shape);
  int count = wh_shapes[shape].corners + (order - 1) * wh_shapes[shape].edges;
  for (int k = 0; k < count; k++) WH_PUSH(grid->nodes, nodes[position[k]]);
  WH_PUSH(grid->ends, grid->nodes.count);
  WH_PUSH(grid->types, TYPES[shape][order - 1]);
}

double *wh_grid_add_reals(wh_grid_arrays *data, const char *name, int components, int count) {
  WH_PUSH(*data, (wh_grid_array){wh_copy_text(name), components,
                                 .reals = WH_NEW(double, (size_t)components *count)});
  return WH_LAST(*data).reals;
}

int *wh_grid_add_integers(wh_grid_arrays *data, const char *name, int count) {
  WH_PUSH(*data, (wh_grid_array){wh_copy_text(name), 1, .integers = WH_NEW(int, count)});
  return WH_LAST(*data).integers;
}

static void free_arrays(wh_grid_arrays *data) {
  for (int i = 0; i < data->count; i++) {
    free(data->at[i].name);
    free(data->at[i].reals);
    free(data->at[i].integers);
  }
  WH_FREE(*data);
}

void wh_grid_free(wh_grid *grid) {
  WH_FREE(grid->points);
  WH_FREE(grid->nodes);
  WH_FREE(grid->ends);
  WH_FREE(grid->types);
  free_arrays(&grid->point_data);
  free_arrays(&grid->cell_data);
}

static void write_escaped(FILE *stream, const char *text) {
  for (; *text; text++) {
    if (strchr("<>&\"", *text))
      fprintf(stream, "&#%d;", *text);
    else
      fputc((unsigned char)*text < ' ' ? ' ' : *text, stream);
  }
}

static void write_array(FILE *stream, const char *type, const char *name, int components, const void *bytes,
                        size_t size) {
  wh_buffer block = {0}, text = {0};
  wh_buffer_add(&block, &(uint64_t){size}, sizeof(uint64_t));
  wh_buffer_add(&block, bytes, size);
  wh_buffer_add_base64(&text, block.at, block.size);
  fprintf(stream, "<DataArray type=\"%s\" Name=\"", type);
  write_escaped(stream, name);
  if (components > 1) fprintf(stream, "\" NumberOfComponents=\"%d", components);
  fprintf(stream, "\" format=\"binary\">\n%s\n</DataArray>\n", text.at);
  wh_buffer_free(&block);
  wh_buffer_free(&text);
}

static void write_data(FILE *stream, const char *tag, const wh_grid_arrays *data, int count) {
  fprintf(stream, "<%s>\n", tag);
  for (int i = 0; i < data->count; i++) {
    const wh_grid_array *array = &data->at[i];
    size_t values = (size_t)count * (size_t)array->components;
    if (array->reals)
      write_array(stream, "Float64", array->name, array->components, array->reals, values * sizeof(double));
    else
      write_array(stream, "Int32", array->name, array->components, array->integers, values * sizeof(int));
  }
  fprintf(stream, "</%s>\n", tag);
}

void wh_grid_write(FILE *stream, const wh_grid *grid) {
  size_t cells = (size_t)grid->types.count;
  fprintf(stream,
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" "
          "header_type=\"UInt64\">\n<UnstructuredGrid>\n<Piece NumberOfPoints=\"%d\" "
          "NumberOfCells=\"%zu\">\n<Points>\n",
          __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian", grid->points.count,
          cells);
  write_array(stream, "Float64", "Points", 3, grid->points.at, (size_t)grid->points.count * sizeof(wh_vec3));
  fputs("</Points>\n<Cells>\n", stream);
  write_array(stream, "Int32", "connectivity", 1, grid->nodes.at, (size_t)grid->nodes.count * sizeof(int));
  write_array(stream, "Int32", "offsets", 1, grid->ends.at, cells * sizeof(int));
  uint8_t *types = WH_NEW(uint8_t, cells);
  for (size_t i = 0; i < cells; i++) types[i] = (uint8_t)grid->types.at[i];
  write_array(stream, "UInt8", "types", 1, types, cells);
  free(types);
  fputs("</Cells>\n", stream);
  write_data(stream, "PointData", &grid->point_data, grid->points.count);
  write_data(stream, "CellData", &grid->cell_data, grid->types.count);
  fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
}

static bool is_grouped(const wh_groups *groups, int entity) {
  for (int i = 0; i < groups->count; i++)
    if (wh_ints_holds(&groups->at[i].entities, entity)) return true;
  return false;
}

/* A group is an array of 0 and 1 on the cells, and another on the points. */
static void add_group(wh_grid *grid, const wh_listing *listing, const wh_group *group,
                      const wh_ints *entity) {
  const char *name = strcmp(group->name, "entity") == 0 ? "entity (group)" : group->name;
  int *cells = wh_grid_add_integers(&grid->cell_data, name, entity->count);
  for (int i = 0; i < entity->count; i++) cells[i] = wh_ints_holds(&group->entities, entity->at[i]);
  int *points = wh_grid_add_integers(&grid->point_data, name, grid->points.count);
  wh_ints nodes = {0};
  wh_listing_nodes_on(listing, &group->entities, &nodes);
  for (int i = 0; i < nodes.count; i++) points[nodes.at[i]] = 1;
  WH_FREE(nodes);
}

wh_status wh_write_mesh_vtu(FILE *stream, const wh_listing *listing) {
  wh_grid grid = {0};
  wh_ints entity = {0};
  WH_COPY(grid.points, listing->numbering.places);
  for (int r = 0; r < listing->runs.count; r++) {
    const wh_run *run = &listing->runs.at[r];
    if (r >= listing->body_runs && !is_grouped(listing->groups, run->entity)) continue;
    for (int i = 0; i < run->count; i++) {
      wh_grid_add_cell(&grid, run->shape, listing->numbering.order, wh_run_nodes(listing, run, i));
      WH_PUSH(entity, run->entity);
    }
  }
  int *entities = wh_grid_add_integers(&grid.cell_data, "entity", entity.count);
  for (int i = 0; i < entity.count; i++) entities[i] = entity.at[i];
  for (int i = 0; i < listing->groups->count; i++)
    add_group(&grid, listing, &listing->groups->at[i], &entity);
  wh_grid_write(stream, &grid);
  wh_grid_free(&grid);
  WH_FREE(entity);
  return WH_OK;
}
