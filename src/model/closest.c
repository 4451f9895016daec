/* Closest points, normals and angles on one entity. */
#include "model/cache.h"

/* A walk across the joints of a composite that is longer than this has lost its way. */
enum { MOST_CROSSINGS = 64 };

static wh_site closest_on_segment(const wh_topology *topology, int index, wh_vec3 point, double guess) {
  const wh_segment *segment = &topology->brep.segments.at[index];
  double t = wh_curve_closest(segment->curve, point, segment->t[0], segment->t[1], guess);
  return (wh_site){wh_curve_at(segment->curve, t, NULL), {t, 0}, {1, index}};
}

wh_site wh_piece_closest(const wh_topology *topology, wh_piece piece, wh_vec3 point) {
  if (piece.dimension == 0) return (wh_site){topology->brep.points.at[piece.index].at, {0, 0}, piece};
  if (piece.dimension == 1) return closest_on_segment(topology, piece.index, point, NAN);
  wh_patch_view view = wh_view_patch(topology, piece.index);
  return wh_patch_closest(&view, point);
}

static double part_bound(const wh_topology *topology, const wh_entity *entity, int part, wh_vec3 point) {
  const wh_topology_cache *cache = topology->cache;
  if (entity->type > WH_FACE) return wh_box_distance2(cache->boxes[part], point);
  return wh_box_distance2(
      entity->type == WH_EDGE ? cache->segment_shapes[part]->box : cache->patch_shapes[part]->box, point);
}

wh_site wh_entity_closest(const wh_topology *topology, int id, wh_vec3 point) {
  const wh_entity *entity = &topology->entities.at[id];
  if (entity->type == WH_VERTEX) return (wh_site){entity->at, {0, 0}, {0, entity->pieces.at[0].id}};
  const wh_uses *parts = entity->type > WH_FACE ? &entity->down : &entity->pieces;
  int first = 0;
  for (int i = 1; i < parts->count; i++)
    if (part_bound(topology, entity, parts->at[i].id, point) <
        part_bound(topology, entity, parts->at[first].id, point))
      first = i;
  wh_site best = {wh_v3(INFINITY, INFINITY, INFINITY)};
  for (int i = 0; i < parts->count; i++) {
    int part = parts->at[(first + i) % parts->count].id;
    if (i && part_bound(topology, entity, part, point) >= wh_distance2(point, best.at)) continue;
    wh_site site = entity->type > WH_FACE
                       ? wh_entity_closest(topology, part, point)
                       : wh_piece_closest(topology, (wh_piece){(int)entity->type, part}, point);
    if (!i || wh_distance2(point, site.at) < wh_distance2(point, best.at)) best = site;
  }
  return best;
}

static int patch_along(const wh_topology *topology, int face, int segment) {
  const wh_ints *users = wh_segment_patches(topology, segment);
  for (int i = 0; i < users->count; i++)
    if (topology->brep.patches.at[users->at[i]].owner == face) return users->at[i];
  return -1;
}

int wh_patch_at_site(const wh_topology *topology, int face, const wh_site *site) {
  const wh_uses *pieces = &topology->entities.at[face].pieces;
  int index = site->piece.index, patch = -1;
  if (pieces->count == 1) return pieces->at[0].id;
  if (site->piece.dimension == 2 && topology->brep.patches.at[index].owner == face) return index;
  if (site->piece.dimension == 1) return patch_along(topology, face, index);
  const wh_ints *around = site->piece.dimension == 0 ? wh_point_segments(topology, index) : &(wh_ints){0};
  for (int i = 0; patch < 0 && i < around->count; i++) patch = patch_along(topology, face, around->at[i]);
  return patch;
}

wh_site wh_site_on_patch(const wh_topology *topology, int patch, const wh_site *site) {
  wh_patch_view view = wh_view_patch(topology, patch);
  wh_piece piece = site->piece;
  if (piece.dimension == 2 && piece.index == patch) return *site;
  const wh_surface *surface = view.patch->surface;
  bool faceted = wh_surface_facets(surface) != NULL;
  wh_form_kind kind = wh_surface_form(surface)->kind;
  if (faceted || kind == WH_FORM_PLANE)
    return wh_patch_site(&view, wh_surface_closest(surface, site->at, NULL));
  WH_EACH_TRIM(trim, view.patch) {
    const wh_segment *segment = &topology->brep.segments.at[trim->segment];
    if (piece.dimension == 1 && trim->segment == piece.index)
      return wh_patch_trim_site(&view, trim, site->uv.u);
    for (int end = 0; piece.dimension == 0 && end < 2; end++)
      if (segment->point[end] == piece.index) return wh_patch_trim_site(&view, trim, segment->t[end]);
  }
  return wh_patch_closest(&view, site->at);
}

static wh_site site_on_face(const wh_topology *topology, int face, const wh_site *site) {
  int patch = wh_patch_at_site(topology, face, site);
  return patch < 0 ? wh_entity_closest(topology, face, site->at) : wh_site_on_patch(topology, patch, site);
}

/* The segment of an edge that goes on from one end of another, and the parameter at which it starts. */
static int segment_beyond(const wh_topology *topology, int edge, int index, int end, double *t) {
  const wh_segment *segments = topology->brep.segments.at;
  int point = segments[index].point[end];
  const wh_ints *around = wh_point_segments(topology, point);
  for (int i = 0; topology->brep.points.at[point].owner == edge && i < around->count; i++)
    for (int side = 0; segments[around->at[i]].owner == edge && side < 2; side++) {
      if (segments[around->at[i]].point[side] != point || (around->at[i] == index && side == end)) continue;
      *t = segments[around->at[i]].t[side];
      return around->at[i];
    }
  return -1;
}

static wh_site project_on_edge(const wh_topology *topology, int edge, wh_vec3 point, const wh_site *near) {
  bool on_edge = near->piece.dimension == 1 && topology->brep.segments.at[near->piece.index].owner == edge;
  if (!on_edge) return wh_entity_closest(topology, edge, point);
  wh_site best = closest_on_segment(topology, near->piece.index, point, near->uv.u);
  for (int crossing = 0; crossing < MOST_CROSSINGS; crossing++) {
    const double *ends = topology->brep.segments.at[best.piece.index].t;
    double t = 0;
    if (best.uv.u > ends[0] && best.uv.u < ends[1]) return best;
    int next = segment_beyond(topology, edge, best.piece.index, best.uv.u >= ends[1], &t);
    if (next < 0) return best;
    wh_site site = closest_on_segment(topology, next, point, t);
    if (wh_distance2(point, site.at) >= wh_distance2(point, best.at)) return best;
    best = site;
  }
  return wh_entity_closest(topology, edge, point);
}

/* Descends on one patch. Says whether it ended inside; `uv` gets where it ended, inside or not. */
static bool descend(const wh_patch_view *view, wh_vec3 point, wh_uv *uv) {
  const wh_surface *surface = view->patch->surface;
  const wh_outline *outline = wh_patch_outline(view);
  *uv = wh_surface_closest(surface, point, uv);
  if (!wh_outline_holds(outline, uv)) return false;
  /* A spline that stops the descent at the end of its parameters has not been left, nor has the point been
   * found. */
  const wh_domain *domain = wh_surface_domain(surface);
  return (domain->period.u > 0 || (uv->u > domain->low.u && uv->u < domain->high.u)) &&
         (domain->period.v > 0 || (uv->v > domain->low.v && uv->v < domain->high.v));
}

/* The closest point of the patches of a face that meet a segment or its ends. */
static wh_site closest_around(const wh_topology *topology, int face, int segment, wh_vec3 point,
                              wh_site best) {
  wh_ints tried = {0};
  for (int end = 0; end < 2; end++) {
    const wh_ints *around = wh_point_segments(topology, topology->brep.segments.at[segment].point[end]);
    for (int i = 0; i < around->count; i++) {
      const wh_ints *users = wh_segment_patches(topology, around->at[i]);
      for (int u = 0; u < users->count; u++) {
        wh_patch_view view = wh_view_patch(topology, users->at[u]);
        double bound = wh_distance2(point, best.at);
        if (view.patch->owner != face || wh_box_distance2(view.shape->box, point) >= bound ||
            !wh_ints_add(&tried, view.index))
          continue;
        wh_site site = wh_patch_closest(&view, point);
        if (wh_distance2(point, site.at) < bound) best = site;
      }
    }
  }
  WH_FREE(tried);
  return best;
}

static wh_site walk_on_face(const wh_topology *topology, int face, wh_vec3 point, wh_site best) {
  for (int crossing = 0; crossing < MOST_CROSSINGS; crossing++) {
    wh_patch_view view = wh_view_patch(topology, best.piece.index);
    if (wh_surface_facets(view.patch->surface)) break;
    wh_uv uv = best.uv;
    if (descend(&view, point, &uv)) return wh_patch_site(&view, uv);
    int segment = -1;
    wh_site rim = wh_patch_closest_on_rim(&view, point, &segment);
    if (segment < 0) return rim;
    best = closest_around(topology, face, segment, point, rim);
    if (best.piece.index == view.index) return best;
  }
  return wh_entity_closest(topology, face, point);
}

/* On one analytic surface there is no need to trim: only to find the patch that holds the foot, if any does.
 */
static wh_site project_on_form(const wh_topology *topology, int face, wh_vec3 point, const wh_site *start) {
  const wh_uses *pieces = &topology->entities.at[face].pieces;
  wh_patch_view view = wh_view_patch(topology, start->piece.index);
  wh_uv uv = wh_surface_closest(view.patch->surface, point, &start->uv);
  if (pieces->count == 1) return wh_patch_site(&view, wh_outline_wrap(wh_patch_outline(&view), uv));
  if (wh_outline_holds(wh_patch_outline(&view), &uv)) return wh_patch_site(&view, uv);
  wh_site foot = wh_patch_site(&view, uv);
  for (int p = 0; p < pieces->count; p++) {
    wh_patch_view other = wh_view_patch(topology, pieces->at[p].id);
    if (other.index == view.index ||
        wh_box_distance2(other.shape->box, foot.at) > topology->tolerance * topology->tolerance)
      continue;
    uv = wh_surface_closest(other.patch->surface, point, NULL);
    if (wh_surface_facets(other.patch->surface) || wh_outline_holds(wh_patch_outline(&other), &uv))
      return wh_patch_site(&other, uv);
  }
  return foot;
}

wh_site wh_entity_project(const wh_topology *topology, int id, wh_vec3 point, const wh_site *near) {
  const wh_entity *entity = &topology->entities.at[id];
  if (entity->type == WH_EDGE) return project_on_edge(topology, id, point, near);
  int patch = entity->type == WH_FACE ? wh_patch_at_site(topology, id, near) : -1;
  if (patch < 0) return wh_entity_closest(topology, id, point);
  wh_patch_view view = wh_view_patch(topology, patch);
  wh_site start = wh_site_on_patch(topology, patch, near);
  if (entity->pieces.count == 1 && wh_surface_facets(view.patch->surface))
    return wh_patch_site(&view, wh_surface_closest(view.patch->surface, point, &start.uv));
  const wh_form *form = wh_entity_form(topology, id);
  if (form && form->kind < WH_FORM_SPLINE && !wh_surface_facets(view.patch->surface))
    return project_on_form(topology, id, point, &start);
  return walk_on_face(topology, id, point, start);
}

wh_vec3 wh_face_normal(const wh_topology *topology, int face, const wh_site *site) {
  wh_site on = site_on_face(topology, face, site);
  wh_vec3 normal = wh_patch_normal(&topology->brep.patches.at[on.piece.index], on.uv);
  return topology->cache->patch_reversed[on.piece.index] ? wh_scale(normal, -1) : normal;
}

bool wh_patch_holds(const wh_topology *topology, int patch, wh_uv *uv) {
  wh_patch_view view = wh_view_patch(topology, patch);
  return wh_surface_facets(view.patch->surface) || wh_outline_holds(wh_patch_outline(&view), uv);
}

/* With the outward normals of two faces along an edge that the first runs along as `tangent`, the angle
 * inside them is pi less the turn from one normal to the other. */
double wh_edge_angle(const wh_topology *topology, int edge, int region, const wh_site *site) {
  const wh_brep *brep = &topology->brep;
  bool on_edge = site->piece.dimension == 1 && brep->segments.at[site->piece.index].owner == edge;
  wh_site on = on_edge ? *site : wh_entity_closest(topology, edge, site->at);
  const wh_ints *users = wh_segment_patches(topology, on.piece.index);
  wh_vec3 derivatives[2], normals[2];
  wh_curve_at(brep->segments.at[on.piece.index].curve, on.uv.u, derivatives);
  int found = 0;
  bool backwards[2] = {false, false};
  for (int i = 0; found < 2 && i < users->count; i++) {
    const wh_patch *patch = &brep->patches.at[users->at[i]];
    bool behind = patch->solid[0] >= 0 && brep->solids.at[patch->solid[0]].owner == region;
    bool in_front = patch->solid[1] >= 0 && brep->solids.at[patch->solid[1]].owner == region;
    if (region && behind == in_front) continue;
    wh_vec3 normal = wh_patch_normal(patch, wh_site_on_patch(topology, users->at[i], &on).uv);
    normals[found] = in_front ? wh_scale(normal, -1) : normal;
    backwards[found++] = (wh_patch_trim(patch, on.piece.index)->reversed != patch->reversed) != in_front;
    if (found == 2 && users->at[i] == users->at[0]) backwards[1] = !backwards[0]; /* along a seam */
  }
  if (found < 2) return WH_PI;
  if (backwards[0] == backwards[1])
    normals[1] = wh_scale(normals[1], -1); /* sheets that face opposite ways */
  wh_vec3 tangent = wh_scale(wh_unit(derivatives[0]), backwards[0] ? -1 : 1);
  return WH_PI - atan2(wh_triple(tangent, normals[0], normals[1]), wh_dot(normals[0], normals[1]));
}
