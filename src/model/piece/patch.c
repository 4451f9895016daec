#include "model/piece/patch.h"

enum { LEAST_CELLS = 6, MOST_CELLS = 192, MOST_NODES = 4096, NEWTON_STEPS = 10, INNER_LINES = 7 };
static const double CELL_ANGLE = WH_PI / 8;

const wh_outline *wh_patch_outline(const wh_patch_view *view) {
  const wh_outline *outline = wh_lazy_get(&view->shape->outline);
  if (outline) return outline;
  const wh_patch *patch = view->patch;
  return wh_lazy_set(&view->shape->outline,
                     wh_outline_new(view->brep, patch->surface, patch->rings.at, patch->rings.count),
                     wh_outline_free);
}

static void free_grid(void *object) {
  wh_patch_grid *grid = object;
  if (!grid) return;
  WH_FREE(grid->u);
  WH_FREE(grid->v);
  WH_FREE(grid->nodes);
  free(grid->inside);
  free(grid);
}

static wh_reals grid_lines(const wh_surface *surface, int direction, double low, double high) {
  wh_reals lines = {0};
  WH_PUSH(lines, low);
  wh_surface_breaks(surface, direction, low, high, &lines);
  WH_PUSH(lines, high);
  int cells = wh_imax(LEAST_CELLS, 2 * (lines.count - 1));
  if (wh_surface_form(surface)->kind != WH_FORM_SPLINE)
    cells = (int)wh_clamp((high - low) / CELL_ANGLE, 2, MOST_CELLS);
  else if (lines.count == 2)
    cells = 2 * LEAST_CELLS; /* it may be a whole turn of a surface of revolution */
  wh_subdivide(&lines, cells);
  while (lines.count > MOST_CELLS) wh_thin_out(&lines);
  return lines;
}

const wh_patch_grid *wh_patch_grid_of(const wh_patch_view *view) {
  wh_patch_grid *grid = wh_lazy_get(&view->shape->grid);
  if (grid) return grid;
  const wh_outline *outline = wh_patch_outline(view);
  const wh_surface *surface = view->patch->surface;
  grid = WH_NEW(wh_patch_grid, 1);
  grid->u = grid_lines(surface, 0, outline->low.u, outline->high.u);
  grid->v = grid_lines(surface, 1, outline->low.v, outline->high.v);
  while (grid->u.count * grid->v.count > MOST_NODES)
    wh_thin_out(grid->u.count > grid->v.count ? &grid->u : &grid->v);
  WH_RESIZE(grid->nodes, (long)grid->u.count * grid->v.count);
  grid->inside = WH_NEW(bool, grid->nodes.count);
  for (int node = 0; node < grid->nodes.count; node++) {
    wh_uv uv = {grid->u.at[node % grid->u.count], grid->v.at[node / grid->u.count]};
    grid->nodes.at[node] = wh_surface_at(surface, uv);
    grid->inside[node] = wh_outline_holds(outline, &uv);
  }
  return wh_lazy_set(&view->shape->grid, grid, free_grid);
}

static wh_uv node_uv(const wh_patch_grid *grid, int node) {
  return (wh_uv){grid->u.at[node % grid->u.count], grid->v.at[node / grid->u.count]};
}

/* Whether one coordinate of a node is above, or below, that of all its neighbours. */
static bool is_extreme(const wh_patch_grid *grid, int node, int axis) {
  int width = grid->u.count, column = node % width;
  int neighbours[4] = {column ? node - 1 : -1, column + 1 < width ? node + 1 : -1, node - width,
                       node + width};
  bool above = false, below = false;
  for (int n = 0; n < 4; n++) {
    if (neighbours[n] < 0 || neighbours[n] >= grid->nodes.count) continue;
    above |= grid->nodes.at[node].at[axis] > grid->nodes.at[neighbours[n]].at[axis];
    below |= grid->nodes.at[node].at[axis] < grid->nodes.at[neighbours[n]].at[axis];
  }
  return above != below;
}

/* Newton's method for a peak or a pit of one coordinate. A ridge needs none: it runs out to the rim. */
static bool climb(const wh_surface *surface, const wh_outline *outline, int axis, wh_uv *uv) {
  for (int step = 0; step < NEWTON_STEPS; step++) {
    wh_surface_jet jet;
    wh_surface_jet_at(surface, *uv, 2, &jet);
    double uu = jet.duu.at[axis], mixed = jet.duv.at[axis], vv = jet.dvv.at[axis];
    double determinant = uu * vv - mixed * mixed;
    if (!(determinant > 0)) return step > 0;
    double u = uv->u - (vv * jet.du.at[axis] - mixed * jet.dv.at[axis]) / determinant;
    double v = uv->v - (uu * jet.dv.at[axis] - mixed * jet.du.at[axis]) / determinant;
    wh_uv next = wh_outline_wrap(outline, (wh_uv){u, v});
    if (!(next.u > outline->low.u && next.u < outline->high.u && next.v > outline->low.v &&
          next.v < outline->high.v))
      return false;
    *uv = next;
  }
  return true;
}

static wh_box with_bulges(const wh_patch_view *view, wh_box box) {
  const wh_patch_grid *grid = wh_patch_grid_of(view);
  const wh_outline *outline = wh_patch_outline(view);
  for (int node = 0; node < grid->nodes.count; node++) {
    if (grid->inside[node]) box = wh_box_with(box, grid->nodes.at[node]);
    for (int axis = 0; axis < 3; axis++) {
      wh_uv uv = node_uv(grid, node);
      if (is_extreme(grid, node, axis) && climb(view->patch->surface, outline, axis, &uv) &&
          wh_outline_holds(outline, &uv))
        box = wh_box_with(box, wh_surface_at(view->patch->surface, uv));
    }
  }
  return box;
}

static wh_box with_sphere_caps(const wh_patch_view *view, wh_box box) {
  const wh_form *form = wh_surface_form(view->patch->surface);
  for (int side = 0; side < 6; side++) {
    wh_vec3 cap = form->frame.origin;
    cap.at[side / 2] += side % 2 ? form->radius : -form->radius;
    wh_uv uv = wh_surface_closest(view->patch->surface, cap, NULL);
    if (wh_outline_holds(wh_patch_outline(view), &uv)) box = wh_box_with(box, cap);
  }
  return box;
}

static wh_box tight_box(const wh_patch_view *view) {
  wh_box box = wh_box_empty();
  const wh_facets *facets = wh_surface_facets(view->patch->surface);
  if (facets) {
    for (int i = 0; i < facets->triangles.count; i++)
      box = wh_box_with(box, facets->vertices.at[facets->triangles.at[i]]);
    return box;
  }
  WH_EACH_TRIM(trim, view->patch) {
    box = wh_box_union(box, view->segment_shapes[trim->segment]->box);
    if (!view->brep->segments.at[trim->segment].curve)
      box = wh_box_with(box, view->brep->points.at[wh_trim_point(view->brep, trim, 0)].at);
  }
  switch (wh_surface_form(view->patch->surface)->kind) {
  case WH_FORM_SPHERE: return with_sphere_caps(view, box);
  case WH_FORM_TORUS:
  case WH_FORM_SPLINE: return with_bulges(view, box);
  default: return box; /* a ruled surface has its extremes on its rim */
  }
}

static void clear_shape(void *object) {
  wh_patch_shape *shape = object;
  wh_outline_free(wh_lazy_get(&shape->outline));
  free_grid(wh_lazy_get(&shape->grid));
  free(wh_lazy_get(&shape->moments));
  wh_tree_free(wh_lazy_get(&shape->facet_tree));
}

wh_patch_shape *wh_patch_shape_new(wh_patch_view view) {
  view.shape = wh_shared_new(sizeof *view.shape, clear_shape);
  view.shape->box = tight_box(&view);
  return view.shape;
}

wh_site wh_patch_trim_site(const wh_patch_view *view, const wh_trim *trim, double t) {
  if (trim->pcurve) return wh_patch_site(view, wh_pcurve_at(trim->pcurve, t, NULL));
  wh_vec3 at = wh_curve_at(view->brep->segments.at[trim->segment].curve, t, NULL);
  return wh_patch_site(view, wh_surface_closest(view->patch->surface, at, NULL));
}

wh_site wh_patch_closest_on_rim(const wh_patch_view *view, wh_vec3 point, int *segment) {
  /* No point of a segment is further than its box's centre and half its diagonal. */
  double best = INFINITY, best_t = 0;
  WH_EACH_TRIM(trim, view->patch) {
    wh_box box = view->segment_shapes[trim->segment]->box;
    if (!view->brep->segments.at[trim->segment].curve) continue;
    double bound = wh_distance(point, wh_box_center(box)) + wh_box_diagonal(box);
    best = wh_min(best, bound * bound);
  }
  const wh_trim *closest = NULL;
  WH_EACH_TRIM(trim, view->patch) {
    const wh_segment *side = &view->brep->segments.at[trim->segment];
    if (!side->curve || wh_box_distance2(view->segment_shapes[trim->segment]->box, point) > best) continue;
    double t = wh_curve_closest(side->curve, point, side->t[0], side->t[1], NAN);
    double distance2 = wh_distance2(point, wh_curve_at(side->curve, t, NULL));
    if (closest && distance2 >= best) continue;
    best = distance2;
    best_t = t;
    closest = trim;
  }
  if (segment) *segment = closest ? closest->segment : -1;
  if (closest) return wh_patch_trim_site(view, closest, best_t);
  return wh_patch_site(view, wh_surface_closest(view->patch->surface, point, NULL));
}

/* A spline may have several local answers: descend from the rim's, and from the nearest samples. */
static wh_site closest_on_spline(const wh_patch_view *view, wh_vec3 point) {
  const wh_patch_grid *grid = wh_patch_grid_of(view);
  wh_site best = wh_patch_closest_on_rim(view, point, NULL);
  wh_uv seeds[3] = {best.uv, best.uv, best.uv}; /* the nearest outside, the nearest inside, the rim's */
  double nearest[2] = {INFINITY, INFINITY};
  for (int node = 0; node < grid->nodes.count; node++) {
    double distance2 = wh_distance2(point, grid->nodes.at[node]);
    if (distance2 >= nearest[grid->inside[node]]) continue;
    nearest[grid->inside[node]] = distance2;
    seeds[grid->inside[node]] = node_uv(grid, node);
  }
  for (int s = nearest[0] < nearest[1] ? 0 : 1; s < 3; s++) {
    wh_uv uv = wh_surface_closest(view->patch->surface, point, &seeds[s]);
    if (!wh_outline_holds(wh_patch_outline(view), &uv)) continue;
    wh_site site = wh_patch_site(view, uv);
    if (wh_distance2(point, site.at) < wh_distance2(point, best.at)) best = site;
  }
  return best;
}

wh_site wh_patch_closest(const wh_patch_view *view, wh_vec3 point) {
  const wh_surface *surface = view->patch->surface;
  bool faceted = wh_surface_facets(surface) != NULL;
  if (!faceted && wh_surface_form(surface)->kind == WH_FORM_SPLINE) return closest_on_spline(view, point);
  wh_uv uv = wh_surface_closest(surface, point, NULL);
  if (faceted || wh_outline_holds(wh_patch_outline(view), &uv)) return wh_patch_site(view, uv);
  return wh_patch_closest_on_rim(view, point, NULL);
}

static wh_site largest_facet_site(const wh_patch_view *view, const wh_facets *facets) {
  wh_vec3 center = wh_box_center(view->shape->box), corners[3];
  double largest = -1;
  for (int triangle = 0; triangle < facets->triangles.count / 3; triangle++) {
    wh_facet_corners(facets, triangle, corners);
    double size = wh_norm2(wh_cross(wh_sub(corners[1], corners[0]), wh_sub(corners[2], corners[0])));
    if (size <= largest) continue;
    largest = size;
    center = wh_scale(wh_add(corners[0], wh_add(corners[1], corners[2])), 1.0 / 3);
  }
  return wh_patch_site(view, wh_surface_closest(view->patch->surface, center, NULL));
}

/* Of the middles of the stretches that some lines of constant u have in the patch, the furthest from its rim.
 */
wh_site wh_patch_inner_site(const wh_patch_view *view) {
  const wh_facets *facets = wh_surface_facets(view->patch->surface);
  if (facets) return largest_facet_site(view, facets);
  const wh_outline *outline = wh_patch_outline(view);
  wh_site best = wh_patch_site(view, outline->low);
  double clearance = -1;
  wh_reals crossings = {0};
  for (int line = 0; line < INNER_LINES; line++) {
    double fraction = fmod(0.5 + (double)line / INNER_LINES, 1);
    double u = outline->low.u + fraction * (outline->high.u - outline->low.u), low = 0, high = 0;
    crossings.count = 0;
    wh_outline_crossings(outline, u, &crossings);
    int *order = WH_NEW(int, crossings.count);
    wh_sort_order(crossings.at, crossings.count, order);
    for (int i = 0; i + 1 < crossings.count; i += 2) {
      if (crossings.at[order[i + 1]] - crossings.at[order[i]] <= high - low) continue;
      low = crossings.at[order[i]];
      high = crossings.at[order[i + 1]];
    }
    free(order);
    if (!(high > low)) continue;
    wh_site site = wh_patch_site(view, (wh_uv){u, (low + high) / 2});
    double distance = wh_distance(site.at, wh_patch_closest_on_rim(view, site.at, NULL).at);
    if (distance <= clearance * (1 + 1e-6)) continue;
    clearance = distance;
    best = site;
  }
  WH_FREE(crossings);
  return best;
}
