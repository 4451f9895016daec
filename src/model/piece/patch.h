/* What is worked out about one patch, whoever owns it: its box, its integrals, closest points and rays. */
#ifndef WH_MODEL_PIECE_PATCH_H
#define WH_MODEL_PIECE_PATCH_H

#include "base/tree.h"
#include "model/piece/outline.h"
#include "model/piece/segment.h"

/* A shared object, which topologies pass on for as long as the patch stays the same. */
typedef struct {
  wh_shared shared;
  wh_box box; /* tight */
  wh_lazy outline, grid, moments, facet_tree;
} wh_patch_shape;

/* A patch with all that its queries need. */
typedef struct {
  const wh_brep *brep;
  wh_segment_shape *const *segment_shapes;
  int index;
  const wh_patch *patch;
  wh_patch_shape *shape;
} wh_patch_view;

/* Makes the shape of a view that has none yet. */
wh_patch_shape *wh_patch_shape_new(wh_patch_view view);
/* Not for a faceted patch. */
const wh_outline *wh_patch_outline(const wh_patch_view *view);

/* Samples of a torus or a spline over the range of the outline, close enough to start Newton's method. */
typedef struct {
  wh_reals u, v;
  wh_vec3s nodes; /* u varies fastest */
  bool *inside;
} wh_patch_grid;

const wh_patch_grid *wh_patch_grid_of(const wh_patch_view *view);

/* Integrals over the patch, with y measured from the centre of its box and n the patch's normal. */
typedef struct {
  double area;
  wh_vec3 first;       /* y */
  wh_vec3 normal;      /* n */
  wh_vec3 flux, flux2; /* y_k n_k and y_k^2 n_k, for each axis k */
} wh_moments;

const wh_moments *wh_patch_moments(const wh_patch_view *view);

/* The site on the patch at a parameter of one of its trims. */
wh_site wh_patch_trim_site(const wh_patch_view *view, const wh_trim *trim, double t);
/* The closest point of the patch's rings. `segment`, if not NULL, gets the one that it is on, or -1. */
wh_site wh_patch_closest_on_rim(const wh_patch_view *view, wh_vec3 point, int *segment);
wh_site wh_patch_closest(const wh_patch_view *view, wh_vec3 point);
wh_site wh_patch_inner_site(const wh_patch_view *view);
/* Whether a ray meets the patch between the distances `range` along its unit direction. If so, `hit` gets
 * the first such site, and range[1] its distance. */
bool wh_patch_ray(const wh_patch_view *view, wh_vec3 from, wh_vec3 direction, double range[2], wh_site *hit);

static inline wh_site wh_patch_site(const wh_patch_view *view, wh_uv uv) {
  return (wh_site){wh_surface_at(view->patch->surface, uv), uv, {2, view->index}};
}

static inline void wh_facet_corners(const wh_facets *facets, int triangle, wh_vec3 corners[3]) {
  for (int k = 0; k < 3; k++) corners[k] = facets->vertices.at[facets->triangles.at[3 * triangle + k]];
}

#endif
