/* VTK's unstructured grid, as XML with binary arrays. */
#ifndef WH_IO_VTU_H
#define WH_IO_VTU_H

#include "mesh/mesh.h"

#include <stdio.h>

/* One of `reals` and `integers` is set. */
typedef struct {
  char *name;
  int components;
  double *reals;
  int *integers;
} wh_grid_array;

typedef WH_ARRAY(wh_grid_array) wh_grid_arrays;

/* Owns all that it holds. A zeroed one is empty. */
typedef struct {
  wh_vec3s points;
  wh_ints nodes, ends, types; /* of the cells, as VTK has them */
  wh_grid_arrays point_data, cell_data;
} wh_grid;

/* `nodes` are in Gmsh's order: the corners, then at order 2 the middles of the edges. */
void wh_grid_add_cell(wh_grid *grid, wh_shape shape, int order, const int *nodes);
/* Each adds a zeroed array for `count` points or cells, and returns it to be filled. */
double *wh_grid_add_reals(wh_grid_arrays *data, const char *name, int components, int count);
int *wh_grid_add_integers(wh_grid_arrays *data, const char *name, int count);
void wh_grid_write(FILE *stream, const wh_grid *grid);
void wh_grid_free(wh_grid *grid);

#endif
