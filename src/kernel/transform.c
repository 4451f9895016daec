/* Moving, turning, scaling and mirroring surfaces and whole boundary representations. */
#include "kernel/pieces.h"
#include "kernel/representation.h"

static wh_form transformed_form(const wh_form *form, const wh_transform *transform) {
  wh_form image = *form;
  image.frame.origin = wh_transform_point(transform, form->frame.origin);
  for (int k = 0; k < 3; k++)
    image.frame.axis[k] = wh_unit(wh_transform_vector(transform, form->frame.axis[k]));
  if (wh_transform_mirrors(transform)) image.frame.axis[1] = wh_scale(image.frame.axis[1], -1);
  image.radius *= wh_transform_scale(transform);
  image.radius2 *= wh_transform_scale(transform);
  return image;
}

/* A mirrored frame is made right-handed again by turning its second axis round. */
static wh_surface *transformed_analytic(const wh_surface *surface, const wh_transform *transform,
                                        wh_uv_map *map) {
  wh_form form = transformed_form(&surface->form, transform);
  double scale = wh_transform_scale(transform), side = wh_transform_mirrors(transform) ? -1 : 1;
  if (form.kind == WH_FORM_PLANE) {
    map->scale = (wh_uv){scale, side * scale};
  } else {
    map->scale = (wh_uv){side, form.kind == WH_FORM_CYLINDER || form.kind == WH_FORM_CONE ? scale : 1};
    map->shift.u = side < 0 ? 2 * WH_PI : 0;
  }
  return wh_surface_from_form(&form);
}

static wh_surface *transformed_sweep(const wh_surface *surface, const wh_transform *transform,
                                     wh_uv_map *map) {
  wh_form form = transformed_form(&surface->form, transform);
  bool extruded = surface->type == WH_SURFACE_EXTRUSION;
  wh_curve *profile =
      wh_curve_transformed(surface->profile, transform, extruded ? &map->scale.u : &map->scale.v);
  if (extruded) map->scale.v = wh_transform_scale(transform);
  wh_vec3 axis = wh_scale(form.frame.axis[2], !extruded && wh_transform_mirrors(transform) ? -1 : 1);
  wh_uv low = surface->extent.low, high = surface->extent.high, by = map->scale;
  wh_surface *image =
      wh_surface_swept(surface->type, profile, form.frame.origin, axis, (wh_uv){low.u * by.u, low.v * by.v},
                       (wh_uv){high.u * by.u, high.v * by.v});
  wh_release(profile);
  return image;
}

static wh_surface *transformed_facets(const wh_surface *surface, const wh_transform *transform,
                                      wh_uv_map *map) {
  wh_facets facets;
  WH_COPY(facets.vertices, surface->facets.vertices);
  WH_COPY(facets.triangles, surface->facets.triangles);
  for (int i = 0; i < facets.vertices.count; i++)
    facets.vertices.at[i] = wh_transform_point(transform, facets.vertices.at[i]);
  if (wh_transform_mirrors(transform)) {
    for (int i = 0; i < facets.triangles.count; i += 3)
      WH_SWAP(facets.triangles.at[i], facets.triangles.at[i + 1]);
    map->scale.u = -1;
  }
  wh_surface *image = wh_surface_faceted(&facets, 0);
  image->form = transformed_form(&surface->form, transform);
  WH_FREE(facets.vertices);
  WH_FREE(facets.triangles);
  return image;
}

wh_surface *wh_surface_transformed(const wh_surface *surface, const wh_transform *transform, wh_uv_map *map) {
  *map = (wh_uv_map){{1, 1}, {0, 0}};
  if (surface->type == WH_SURFACE_ANALYTIC) return transformed_analytic(surface, transform, map);
  if (surface->type == WH_SURFACE_FACETED) return transformed_facets(surface, transform, map);
  if (surface->type != WH_SURFACE_SPLINE) return transformed_sweep(surface, transform, map);
  wh_surface *image = wh_surface_spline(surface->basis, surface->poles, surface->weights);
  for (int i = 0; i < image->basis[0].count * image->basis[1].count; i++)
    image->poles[i] = wh_transform_point(transform, image->poles[i]);
  return image;
}

void wh_patch_remap(wh_patch *patch, const wh_uv_map *map, const double *t_scales) {
  wh_transform flat = {{wh_v3(map->scale.u, 0, 0), wh_v3(0, map->scale.v, 0), wh_v3(0, 0, 1)},
                       wh_v3(map->shift.u, map->shift.v, 0)};
  bool mirrors = map->scale.u * map->scale.v < 0;
  for (int c = 0; c <= patch->rings.count; c++) {
    wh_trims *chain = wh_patch_chain(patch, c);
    if (mirrors) wh_trims_reverse(chain);
    for (int i = 0; i < chain->count; i++) {
      wh_pcurve *old = chain->at[i].pcurve;
      if (!old) continue;
      double t_scale = t_scales ? t_scales[chain->at[i].segment] : 1;
      chain->at[i].pcurve = wh_as_pcurve(wh_curve_mapped(&old->curve, &flat, t_scale));
      wh_release(old);
    }
  }
  patch->reversed ^= mirrors;
}

void wh_brep_transform(wh_brep *brep, const wh_transform *transform) {
  double scale = wh_transform_scale(transform), *t_scales = WH_NEW(double, brep->segments.count);
  for (int i = 0; i < brep->points.count; i++) {
    wh_point *point = &brep->points.at[i];
    point->at = wh_transform_point(transform, point->at);
    if (point->tolerance > WH_RESOLUTION) point->tolerance = wh_max(WH_RESOLUTION, point->tolerance * scale);
  }
  for (int i = 0; i < brep->segments.count; i++) {
    wh_segment *segment = &brep->segments.at[i];
    wh_curve *old = segment->curve;
    t_scales[i] = 1;
    if (old) segment->curve = wh_curve_transformed(old, transform, &t_scales[i]);
    wh_release(old);
    for (int end = 0; end < 2; end++) segment->t[end] *= t_scales[i];
    if (segment->tolerance > WH_RESOLUTION)
      segment->tolerance = wh_max(WH_RESOLUTION, segment->tolerance * scale);
  }
  for (int i = 0; i < brep->patches.count; i++) {
    wh_patch *patch = &brep->patches.at[i];
    wh_surface *old = patch->surface;
    if (!old) continue;
    wh_uv_map map;
    patch->surface = wh_surface_transformed(old, transform, &map);
    wh_release(old);
    wh_patch_remap(patch, &map, t_scales);
    patch->reversed ^= wh_transform_mirrors(transform);
  }
  free(t_scales);
}
