/* Where a ray meets a patch: in closed form on planes and quadrics, else by Newton's method from a grid. */
#include "model/piece/patch.h"

/* Relative to the patch's size: how close Newton's method must come to the ray. */
static const double HIT_TOLERANCE = 1e-10;
/* Relative to a cell's diagonal: how far the surface may bulge out of the box of its corners. */
static const double CELL_BULGE = 0.25;
/* In barycentric coordinates: a ray must not slip between two facets. */
static const double FACET_OVERLAP = 1e-10;
enum { NEWTON_STEPS = 16 };

typedef struct {
  const wh_patch_view *view;
  wh_vec3 from, direction;
  double *range;
  wh_site *hit;
  bool found;
} cast;

static bool in_range(const cast *ray, double distance) {
  return distance > ray->range[0] && distance < ray->range[1];
}

static void offer(cast *ray, double distance, wh_uv uv) {
  if (!in_range(ray, distance)) return;
  if (!wh_surface_facets(ray->view->patch->surface) && !wh_outline_holds(wh_patch_outline(ray->view), &uv))
    return;
  ray->range[1] = distance;
  *ray->hit = wh_patch_site(ray->view, uv);
  ray->found = true;
}

/* A root of the implicit equation may be on the other nappe of a cone. */
static void offer_root(cast *ray, double distance) {
  if (!in_range(ray, distance)) return;
  const wh_surface *surface = ray->view->patch->surface;
  wh_vec3 at = wh_step(ray->from, ray->direction, distance);
  wh_uv uv = wh_surface_closest(surface, at, NULL);
  double size = wh_box_diagonal(ray->view->shape->box) + fabs(distance);
  if (wh_distance(at, wh_surface_at(surface, uv)) <= sqrt(HIT_TOLERANCE) * size) offer(ray, distance, uv);
}

static void cast_on_quadric(cast *ray, const wh_form *form) {
  /* Start near the patch, so that the roots keep their digits. */
  double start = wh_dot(wh_sub(wh_box_center(ray->view->shape->box), ray->from), ray->direction);
  wh_vec3 axis = form->frame.axis[2], along = ray->direction;
  wh_vec3 offset = wh_sub(wh_step(ray->from, along, start), form->frame.origin);
  if (form->kind == WH_FORM_PLANE) {
    if (wh_dot(along, axis) != 0) offer_root(ray, start - wh_dot(offset, axis) / wh_dot(along, axis));
    return;
  }
  double slope = form->kind == WH_FORM_CONE ? tan(form->half_angle) : 0;
  double radius = form->radius + slope * wh_dot(offset, axis), growth = slope * wh_dot(along, axis);
  if (form->kind != WH_FORM_SPHERE) {
    offset = wh_reject(offset, axis);
    along = wh_reject(along, axis);
  }
  double a = wh_norm2(along) - growth * growth, b = wh_dot(offset, along) - radius * growth;
  double c = wh_norm2(offset) - radius * radius, discriminant = b * b - a * c;
  if (discriminant < 0) return;
  double stable = -(b + copysign(sqrt(discriminant), b));
  if (a != 0) offer_root(ray, start + stable / a);
  if (stable != 0) offer_root(ray, start + c / stable);
}

static void cast_from(cast *ray, wh_uv uv) {
  const wh_surface *surface = ray->view->patch->surface;
  const wh_domain *domain = wh_surface_domain(surface);
  double tolerance = HIT_TOLERANCE * (wh_box_diagonal(ray->view->shape->box) + wh_norm(ray->from));
  for (int step = 0; step < NEWTON_STEPS; step++) {
    wh_surface_jet jet;
    wh_surface_jet_at(surface, uv, 1, &jet);
    wh_vec3 offset = wh_sub(jet.at, ray->from);
    if (wh_norm(wh_reject(offset, ray->direction)) <= tolerance) {
      offer(ray, wh_dot(offset, ray->direction), uv);
      return;
    }
    double determinant = wh_triple(ray->direction, jet.du, jet.dv);
    uv.u -= wh_triple(ray->direction, offset, jet.dv) / determinant;
    uv.v -= wh_triple(ray->direction, jet.du, offset) / determinant;
    if (!isfinite(uv.u + uv.v)) return;
    if (domain->period.u == 0) uv.u = wh_clamp(uv.u, domain->low.u, domain->high.u);
    if (domain->period.v == 0) uv.v = wh_clamp(uv.v, domain->low.v, domain->high.v);
  }
}

static void cast_on_grid(cast *ray) {
  const wh_patch_grid *grid = wh_patch_grid_of(ray->view);
  int width = grid->u.count;
  for (int j = 0; j + 1 < grid->v.count; j++)
    for (int i = 0; i + 1 < width; i++) {
      const wh_vec3 *node = &grid->nodes.at[j * width + i];
      wh_box box = wh_box_with(wh_box_with(wh_box_of(node[0], node[0]), node[1]), node[width]);
      box = wh_box_with(box, node[width + 1]);
      wh_vec3 offset = wh_sub(wh_box_center(box), ray->from);
      double reach = (0.5 + CELL_BULGE) * wh_box_diagonal(box), along = wh_dot(offset, ray->direction);
      if (wh_norm2(offset) - along * along > reach * reach) continue;
      if (along + reach < ray->range[0] || along - reach > ray->range[1]) continue;
      cast_from(ray,
                (wh_uv){(grid->u.at[i] + grid->u.at[i + 1]) / 2, (grid->v.at[j] + grid->v.at[j + 1]) / 2});
    }
}

static void free_tree(void *tree) { wh_tree_free(tree); }

static const wh_tree *facet_tree(const wh_patch_view *view, const wh_facets *facets) {
  wh_tree *tree = wh_lazy_get(&view->shape->facet_tree);
  if (tree) return tree;
  int count = facets->triangles.count / 3;
  wh_box *boxes = WH_NEW(wh_box, count);
  for (int triangle = 0; triangle < count; triangle++) {
    wh_vec3 corners[3];
    wh_facet_corners(facets, triangle, corners);
    boxes[triangle] = wh_box_with(wh_box_with(wh_box_of(corners[0], corners[0]), corners[1]), corners[2]);
  }
  tree = wh_tree_new(boxes, count);
  free(boxes);
  return wh_lazy_set(&view->shape->facet_tree, tree, free_tree);
}

static void cast_on_facets(cast *ray, const wh_facets *facets) {
  wh_box box = ray->view->shape->box;
  double far = wh_min(ray->range[1], wh_distance(ray->from, wh_box_center(box)) + wh_box_diagonal(box));
  wh_ints met = {0};
  wh_tree_along(facet_tree(ray->view, facets), wh_step(ray->from, ray->direction, ray->range[0]),
                wh_step(ray->from, ray->direction, far), &met);
  for (int i = 0; i < met.count; i++) {
    wh_vec3 corners[3];
    wh_facet_corners(facets, met.at[i], corners);
    wh_vec3 a = wh_sub(corners[1], corners[0]), b = wh_sub(corners[2], corners[0]);
    wh_vec3 offset = wh_sub(ray->from, corners[0]);
    double determinant = wh_triple(ray->direction, a, b);
    if (determinant == 0) continue;
    double s = wh_triple(ray->direction, offset, b) / determinant,
           t = wh_triple(ray->direction, a, offset) / determinant;
    double distance = -wh_triple(offset, a, b) / determinant;
    if (s < -FACET_OVERLAP || t < -FACET_OVERLAP || s + t > 1 + FACET_OVERLAP || !in_range(ray, distance))
      continue;
    wh_vec3 at = wh_step(ray->from, ray->direction, distance);
    offer(ray, distance, wh_surface_closest(ray->view->patch->surface, at, NULL));
  }
  WH_FREE(met);
}

bool wh_patch_ray(const wh_patch_view *view, wh_vec3 from, wh_vec3 direction, double range[2], wh_site *hit) {
  cast ray = {view, from, direction, range, hit, false};
  const wh_facets *facets = wh_surface_facets(view->patch->surface);
  const wh_form *form = wh_surface_form(view->patch->surface);
  if (facets)
    cast_on_facets(&ray, facets);
  else if (form->kind == WH_FORM_TORUS || form->kind == WH_FORM_SPLINE)
    cast_on_grid(&ray);
  else
    cast_on_quadric(&ray, form);
  return ray.found;
}
