#include "model/filter.h"

#include "model/cache.h"
#include "model/form.h"

/* As the language promises. */
static const double AREA_TOLERANCE = 1e-6;
/* Normals match if the entity tilts by no more than the tolerance of lengths, but never beyond this angle. */
static const double MOST_TILT = 1e-3;
/* Relative to the tolerance: distances this close are a tie. Rounding and sloppy curves stay below it. */
static const double TIE = 1e-2;
/* Of a face's area: a smaller patch in it is a sliver that collapsed. */
static const double SLIVER_SHARE = 0.1;

/* The form and box of an entity as it appears: a face does not show the slivers that collapsed into it. */
static const wh_form *appearance(const wh_topology *topology, int id, wh_box *box) {
  const wh_entity *entity = &topology->entities.at[id];
  const wh_form *form = wh_entity_form(topology, id);
  *box = wh_entity_box(topology, id);
  if (form || entity->type != WH_FACE || strcmp(entity->origin, "collapse") != 0) return form;
  double least = SLIVER_SHARE * wh_entity_measure(topology, id), size = wh_box_diagonal(*box);
  wh_box shown = wh_box_empty();
  for (int p = 0; p < entity->pieces.count; p++) {
    wh_patch_view view = wh_view_patch(topology, entity->pieces.at[p].id);
    if (wh_patch_moments(&view)->area < least) continue;
    const wh_form *own = wh_surface_form(view.patch->surface);
    if (form && !wh_forms_match(form, own, wh_box_center(*box), size, topology->tolerance)) return NULL;
    form = own;
    shown = wh_box_union(shown, view.shape->box);
  }
  if (form) *box = shown;
  return form;
}

const wh_form *wh_entity_apparent_form(const wh_topology *topology, int id) {
  return appearance(topology, id, &(wh_box){0});
}

const char *wh_entity_kind(const wh_topology *topology, int id) {
  wh_entity_type type = topology->entities.at[id].type;
  if (type != WH_EDGE && type != WH_FACE) return wh_entity_type_name(type);
  const wh_form *form = wh_entity_apparent_form(topology, id);
  return form ? wh_form_name(form->kind) : "composite";
}

double wh_entity_radius(const wh_topology *topology, int id) {
  const wh_form *form = wh_entity_apparent_form(topology, id);
  bool round = form && (form->kind == WH_FORM_CIRCLE || form->kind == WH_FORM_CYLINDER ||
                        form->kind == WH_FORM_SPHERE || form->kind == WH_FORM_TORUS);
  return round ? form->radius : 0;
}

static bool bounds_one_face(const wh_topology *topology, int edge) {
  const wh_entity *entity = &topology->entities.at[edge];
  return wh_segment_patches(topology, entity->pieces.at[0].id)->count == 1 &&
         topology->entities.at[entity->up.at[0]].type == WH_LOOP;
}

wh_vec3 wh_edge_outward(const wh_topology *topology, int edge, const wh_site *site) {
  if (!bounds_one_face(topology, edge)) return wh_v3(0, 0, 0);
  int segment = site->piece.index, index = wh_segment_patches(topology, segment)->at[0];
  const wh_patch *patch = &topology->brep.patches.at[index];
  wh_vec3 derivatives[2],
      normal = wh_surface_normal(patch->surface, wh_site_on_patch(topology, index, site).uv);
  wh_curve_at(topology->brep.segments.at[segment].curve, site->uv.u, derivatives);
  return wh_scale(wh_unit(wh_cross(derivatives[0], normal)),
                  wh_patch_trim(patch, segment)->reversed ? -1 : 1);
}

static bool is_outer_face(const wh_topology *topology, int face) {
  int regions[2];
  wh_face_regions(topology, face, regions);
  return !regions[0] != !regions[1];
}

static bool is_free_edge_or_wire(const wh_topology *topology, int edge) {
  return wh_entity_is_body(topology, edge) || bounds_one_face(topology, edge);
}

static bool is_end_or_lone(const wh_topology *topology, int vertex) {
  const wh_ints *up = &topology->entities.at[vertex].up;
  if (up->count != 1) return !up->count;
  const wh_entity *above = &topology->entities.at[up->at[0]];
  return above->type == WH_EDGE && !above->up.count && above->down.at[0].id != above->down.at[1].id;
}

static double distance_to(const wh_topology *topology, wh_entity_type type, wh_entity_test *test,
                          wh_vec3 point) {
  wh_site site;
  return wh_topology_nearest_of(topology, type, test, point, &site) ? wh_distance(point, site.at) : INFINITY;
}

double wh_topology_boundary_distance(const wh_topology *topology, wh_vec3 point) {
  double distance =
      topology->all[WH_REGION].count ? distance_to(topology, WH_FACE, is_outer_face, point) : INFINITY;
  distance = wh_min(distance, distance_to(topology, WH_EDGE, is_free_edge_or_wire, point));
  distance = wh_min(distance, distance_to(topology, WH_VERTEX, wh_entity_is_body, point));
  return isfinite(distance) ? distance
                            : distance_to(topology, WH_FACE, NULL, point); /* a closed sheet has no rim */
}

wh_side wh_topology_classify(const wh_topology *topology, wh_vec3 point, double tolerance) {
  if (wh_box_distance2(topology->box, point) > tolerance * tolerance) return WH_OUTSIDE;
  bool on_face = distance_to(topology, WH_FACE, NULL, point) <= tolerance;
  if (on_face && distance_to(topology, WH_FACE, is_outer_face, point) <= tolerance) return WH_ON_BOUNDARY;
  if (on_face)
    return distance_to(topology, WH_EDGE, bounds_one_face, point) <= tolerance ? WH_ON_BOUNDARY : WH_INSIDE;
  if (wh_topology_region_at(topology, point)) return WH_INSIDE;
  if (distance_to(topology, WH_VERTEX, is_end_or_lone, point) <= tolerance) return WH_ON_BOUNDARY;
  return distance_to(topology, WH_EDGE, NULL, point) <= tolerance ? WH_INSIDE : WH_OUTSIDE;
}

static bool in_range(const wh_range *range, double low, double high, double tolerance) {
  return !range->given || (low >= range->low - tolerance && high <= range->high + tolerance);
}

static bool faces_towards(const wh_topology *topology, int id, wh_vec3 direction, double tolerance) {
  const wh_form *form = wh_entity_apparent_form(topology, id);
  if (!form || (form->kind != WH_FORM_PLANE && form->kind != WH_FORM_LINE)) return false;
  wh_vec3 normal = form->frame.axis[2];
  int regions[2] = {0, 0};
  if (form->kind == WH_FORM_LINE) {
    wh_site middle = wh_edge_at(topology, id, 0.5, NULL);
    normal = wh_edge_outward(topology, id, &middle);
  } else {
    const wh_uses *pieces = &topology->entities.at[id].pieces;
    double along = 0;
    for (int p = 0; p < pieces->count; p++) {
      wh_patch_view view = wh_view_patch(topology, pieces->at[p].id);
      along += wh_dot(wh_patch_moments(&view)->normal, normal) * (pieces->at[p].reversed ? -1 : 1);
    }
    if (along < 0) normal = wh_scale(normal, -1);
    wh_face_regions(topology, id, regions);
  }
  double tilt = wh_min(MOST_TILT, tolerance / wh_box_diagonal(wh_entity_box(topology, id))),
         angle = wh_angle(normal, direction);
  return wh_norm2(normal) > 0 &&
         ((angle <= tilt && (regions[0] || !regions[1])) || (angle >= WH_PI - tilt && regions[1]));
}

static bool passes(const wh_topology *topology, const wh_filter *filter, int id, double tolerance) {
  wh_box box;
  appearance(topology, id, &box);
  for (int k = 0; k < 3; k++)
    if (!in_range(&filter->plane[k], box.low.at[k], box.high.at[k], tolerance)) return false;
  if (filter->kind && strcmp(filter->kind, wh_entity_kind(topology, id)) != 0) return false;
  double radius = wh_entity_radius(topology, id);
  if (filter->radius.given && !(radius > 0 && in_range(&filter->radius, radius, radius, tolerance)))
    return false;
  if (wh_norm2(filter->normal) > 0 && !faces_towards(topology, id, filter->normal, tolerance)) return false;
  double measure = filter->length.given || filter->area.given ? wh_entity_measure(topology, id) : 0;
  return in_range(&filter->length, measure, measure, tolerance) &&
         in_range(&filter->area, measure, measure, AREA_TOLERANCE * measure);
}

void wh_filter_entities(const wh_state *state, const wh_filter *filter, wh_ints *ids) {
  wh_ints named = {0};
  const wh_tag *name = filter->name ? wh_state_name(state, filter->name) : NULL;
  if (name) wh_tag_entities(name, state->topology, &named);
  int kept = 0;
  for (int i = 0; i < ids->count; i++)
    if ((!filter->name || wh_ints_holds(&named, ids->at[i])) &&
        passes(state->topology, filter, ids->at[i], wh_state_tolerance(state)))
      ids->at[kept++] = ids->at[i];
  ids->count = kept;
  WH_FREE(named);
}

int wh_closest_entity(const wh_topology *topology, const wh_ints *ids, wh_vec3 point) {
  double *distances = WH_NEW(double, ids->count), least = INFINITY, tie = TIE * topology->tolerance;
  int *order = WH_NEW(int, ids->count), tried = 0, closest = 0;
  for (int i = 0; i < ids->count; i++)
    distances[i] = sqrt(wh_box_distance2(wh_entity_box(topology, ids->at[i]), point));
  wh_sort_order(distances, ids->count, order);
  for (; tried < ids->count && distances[order[tried]] <= least + tie; tried++) {
    int id = ids->at[order[tried]];
    bool holds = topology->entities.at[id].type == WH_REGION && wh_topology_region_at(topology, point) == id;
    distances[order[tried]] = holds ? 0 : wh_distance(point, wh_entity_closest(topology, id, point).at);
    least = wh_min(least, distances[order[tried]]);
  }
  for (int i = 0; i < tried; i++)
    if (distances[order[i]] <= least + tie && (!closest || ids->at[order[i]] < closest))
      closest = ids->at[order[i]];
  free(distances);
  free(order);
  return closest;
}
