/* Which pattern each face gets, and which regions are swept, as the options and attributes ask. */
#ifndef WH_MESH_SURFACE_LAYOUT_H
#define WH_MESH_SURFACE_LAYOUT_H

#include "attr/problem.h"
#include "mesh/options.h"

typedef enum {
  WH_PATTERN_FREE,   /* triangles */
  WH_PATTERN_PAVED,  /* quadrilaterals, from triangles of twice the size */
  WH_PATTERN_MAPPED, /* a grid */
  WH_PATTERN_COPIED  /* the end of a sweep: the same as its start */
} wh_pattern;

/* A mapped face. Its sides are chains of edges, anticlockwise. In a ring sides 0 and 2 are closed, and the
 * others are empty. On the wall of a sweep, side 0 is on the source. */
typedef struct {
  int face;
  wh_uses sides[4];
  bool ring;
  bool quads; /* else each cell is two triangles */
  int sweep;  /* whose wall it is, or -1 */
} wh_mapping;

typedef struct {
  int region, source, target;
  wh_ints walls;
  const wh_attribute *layers; /* may be NULL */
  bool backwards;             /* its bias starts at the target */
} wh_sweep;

typedef struct {
  wh_pattern *pattern; /* by entity id */
  int *grid_of;        /* the same: an index in `grids`, or -1 */
  WH_ARRAY(wh_mapping) grids;
  WH_ARRAY(wh_sweep) sweeps; /* each after those that make its source */
  bool has_optional;         /* some grid was not asked for, but suits its face */
} wh_layout;

/* With `optional_grids`, faces that are to have quadrilaterals are mapped where that suits them. The caller
 * frees the layout, also after a failure. */
wh_status wh_layout_plan(const wh_problem *problem, const wh_mesh_options *options, bool optional_grids,
                         wh_layout *layout);
void wh_layout_clear(wh_layout *layout);
bool wh_layout_sweeps(const wh_layout *layout, int region);
/* Whether a face bounds a region that is to be filled with tetrahedra. */
bool wh_layout_needs_triangles(const wh_layout *layout, const wh_topology *topology, int face);

/* For the files that make a layout. Adding a grid takes over its sides, and keeps the face's first one. */
void wh_layout_add_grid(wh_layout *layout, wh_mapping *grid);
void wh_mapping_free(wh_mapping *grid);
wh_status wh_layout_plan_sweeps(const wh_problem *problem, wh_layout *layout);

#endif
