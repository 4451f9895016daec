/* The adapter to TetGen, which tetrahedralises a closed surface without changing its triangles. It may crash
 * or hang, so it belongs in a worker. */
#ifndef WH_MESH_TET_TETGEN_H
#define WH_MESH_TET_TETGEN_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  int points, triangles;
  double *coordinates; /* three for each point */
  int *corners;        /* three for each triangle */
} wh_tetgen_input;

/* The arrays last as long as the process. Voids are filled too. */
typedef struct {
  int points, cells;
  const double *coordinates; /* the given points, then any that TetGen had to add */
  const int *corners;        /* four for each cell */
  const int *neighbours;     /* opposite each corner, or -1 */
} wh_tetgen_output;

/* NULL, or what went wrong. */
const char *wh_tetgen(const wh_tetgen_input *input, wh_tetgen_output *output);

#ifdef __cplusplus
}
#endif

#endif
