#include "fem/space/conditions.h"

#include "fem/element/dense.h"
#include "fem/physics/physics.h"
#include "fem/space/stages.h"

/* A component of a unit vector that is no larger than this is rounding. */
#define NEGLIGIBLE 1e-12
/* The sine by which the normal of a plane of symmetry may vary: what CAD systems keep to. */
#define FLAT_ENOUGH 1e-4

static wh_site project_near(const wh_complex *complex, int entity, int cell, wh_vec3 at) {
  const wh_mesh *mesh = complex->mesh;
  return wh_entity_project(mesh->topology, entity, at, &mesh->nodes.at[wh_cell_node(complex, cell, 0)].site);
}

/* In either sense. */
static wh_vec3 edge_tangent(const wh_topology *topology, int edge, wh_site site) {
  if (site.piece.dimension == 0) {
    int point = site.piece.index;
    const wh_uses *pieces = &topology->entities.at[edge].pieces;
    for (int i = 0; i < 2 * pieces->count; i++) {
      const wh_segment *segment = &topology->brep.segments.at[pieces->at[i / 2].id];
      if (i > 0 && segment->point[i % 2] != point) continue;
      site.piece.index = pieces->at[i / 2].id;
      site.uv.u = segment->t[i % 2];
    }
  }
  wh_vec3 derivatives[2];
  wh_curve_at(topology->brep.segments.at[site.piece.index].curve, site.uv.u, derivatives);
  return wh_unit(derivatives[0]);
}

wh_vec3 wh_true_normal(const wh_complex *complex, int entity, int sheet, int cell, wh_vec3 at) {
  const wh_topology *topology = complex->mesh->topology;
  wh_site site = project_near(complex, entity, cell, at);
  if (topology->entities.at[entity].type == WH_FACE) return wh_face_normal(topology, entity, &site);
  wh_vec3 normal = complex->flat ? wh_v3(0, 0, 1) : wh_face_normal(topology, sheet, &site);
  return wh_unit(wh_cross(edge_tangent(topology, entity, site), normal));
}

void wh_condition_direction(const wh_complex *complex, const wh_condition *condition, int cell, wh_vec3 at,
                            double direction[WH_MAX_COMPONENTS]) {
  wh_vec3 vector = condition->vector;
  if (condition->aim == WH_AIM_NORMAL)
    vector = wh_true_normal(complex, condition->entity, condition->sheet, cell, at);
  if (condition->aim == WH_AIM_FRAME) {
    wh_transform axes = wh_frame_at(&condition->attribute->frame, at);
    vector = wh_transform_vector(&axes, vector);
  }
  for (int c = 0; c < complex->components; c++) {
    int axis = (int)complex->component[c] - (int)condition->first;
    bool counts =
        axis >= 0 && axis < 3 && complex->present[cell] >> c & 1 && fabs(vector.at[axis]) > NEGLIGIBLE;
    direction[c] = counts ? vector.at[axis] : 0;
  }
}

void wh_held_directions(const wh_complex *complex, int cell, int entity, wh_vec3 at, double *matrix) {
  int size = complex->components;
  memset(matrix, 0, (size_t)size * (size_t)size * sizeof *matrix);
  for (int k = 0; k < wh_lists_count(&complex->held_by, cell); k++) {
    const wh_condition *condition = &complex->conditions.at[wh_lists_of(&complex->held_by, cell)[k]];
    if (entity && condition->entity != entity) continue;
    double direction[WH_MAX_COMPONENTS];
    wh_condition_direction(complex, condition, cell, at, direction);
    for (int i = 0; i < size * size; i++) matrix[i] += direction[i / size] * direction[i % size];
  }
}

wh_status wh_require_cells(const wh_complex *complex, const char *name, int entity) {
  if (wh_lists_count(&complex->on_entity, entity)) return WH_OK;
  return wh_fail(WH_INVALID,
                 "the %s is on " WH_ENTITY_FORMAT " at " WH_POINT_FORMAT
                 ", which is no part of any solid, sheet or beam",
                 name, WH_ENTITY(complex, entity), WH_XYZ(wh_entity_center(complex->mesh->topology, entity)));
}

/* One attribute on one entity, on its way to conditions. */
typedef struct {
  wh_complex *complex;
  wh_condition model;  /* what its conditions have in common */
  int cell, dimension; /* the entity's first cell */
  const wh_medium *host;
  int host_dimension;
} placement;

static wh_vec3 axis_vector(int axis) { return wh_v3(axis == 0, axis == 1, axis == 2); }

/* Says whether the model has anything to hold in that direction. */
static bool hold(const placement *on, wh_component first, wh_aim aim, wh_vec3 vector, wh_key key) {
  wh_condition condition = on->model;
  condition.first = first;
  condition.aim = aim;
  condition.vector = vector;
  condition.key = key;
  double direction[WH_MAX_COMPONENTS], size = 0;
  wh_condition_direction(on->complex, &condition, on->cell, wh_cell_center(on->complex, on->cell), direction);
  for (int c = 0; c < on->complex->components; c++) size += direction[c] * direction[c];
  if (size > WH_SAME_DIRECTION) WH_PUSH(on->complex->conditions, condition);
  return size > WH_SAME_DIRECTION;
}

static void hold_all(const placement *on, wh_component first, wh_key key) {
  for (int axis = 0; axis < 3; axis++) hold(on, first, WH_AIM_FIXED, axis_vector(axis), key);
}

static wh_status hold_components(const placement *on) {
  const wh_attribute *attribute = on->model.attribute;
  for (int k = 0; k < 6; k++) {
    wh_key key = (wh_key)(WH_KEY_X + k);
    bool is_zero =
        attribute->values[key].type == WH_VALUE_NUMBER && wh_attribute_number(attribute, key, 0) == 0;
    if (!wh_attribute_has(attribute, key) || (on->model.elastic && is_zero)) continue;
    wh_vec3 vector = axis_vector(k % 3);
    if (attribute->frame.given && !attribute->frame.cylindrical) vector = attribute->frame.axes.axis[k % 3];
    if (hold(on, k < 3 ? WH_UX : WH_RX, attribute->frame.cylindrical ? WH_AIM_FRAME : WH_AIM_FIXED, vector,
             key))
      continue;
    if (is_zero && (k < 3 || on->host->physics->components >> WH_RX & 1)) continue;
    return wh_fail(
        WH_INVALID, "the %s on " WH_ENTITY_FORMAT " gives '%s', a motion that its section does not have",
        wh_attr_kind_name(attribute->kind), WH_ENTITY(on->complex, on->model.entity), wh_key_name(key));
  }
  return WH_OK;
}

static wh_vec3 beam_tangent(const placement *on) {
  wh_site site = project_near(on->complex, on->host->entity, on->cell, wh_cell_center(on->complex, on->cell));
  return edge_tangent(on->complex->mesh->topology, on->host->entity, site);
}

/* Whether the entity's normal is the same everywhere; sets it. */
static bool has_one_normal(const placement *on, wh_vec3 *normal) {
  const wh_complex *complex = on->complex;
  int entity = on->model.entity;
  for (int i = 0; i < wh_lists_count(&complex->on_entity, entity); i++) {
    int cell = wh_lists_of(&complex->on_entity, entity)[i];
    wh_vec3 center = wh_cell_center(complex, cell),
            corner = wh_mesh_point(complex->mesh, wh_cell_node(complex, cell, 0));
    for (int k = 0; k < 2; k++) {
      wh_vec3 here = wh_true_normal(complex, entity, on->model.sheet, cell, k ? corner : center);
      if (i + k == 0) *normal = here;
      if (wh_norm(wh_cross(here, *normal)) > FLAT_ENOUGH) return false;
    }
  }
  return true;
}

/* The plane of a curved edge that a shell leaves at a slant, as at the ridge of two cones. */
static bool has_own_plane(const placement *on, wh_vec3 *normal) {
  const wh_form *form = wh_entity_form(on->complex->mesh->topology, on->model.entity);
  if (!form || (form->kind != WH_FORM_CIRCLE && form->kind != WH_FORM_ELLIPSE)) return false;
  wh_vec3 across = wh_true_normal(on->complex, on->model.entity, on->model.sheet, on->cell,
                                  wh_cell_center(on->complex, on->cell));
  *normal = form->frame.axis[2];
  return fabs(wh_dot(across, *normal)) > FLAT_ENOUGH;
}

static wh_status hold_symmetry(const placement *on) {
  wh_vec3 normal = {{0}};
  if (on->dimension == 0 && on->host_dimension == 1) {
    normal = beam_tangent(on);
  } else if (!(on->dimension == 2 && !on->complex->flat) && !(on->dimension == 1 && on->model.sheet)) {
    return wh_fail(WH_INVALID,
                   "symmetry is on " WH_ENTITY_FORMAT
                   ", but belongs on a solid's face, a sheet's edge or a beam's end",
                   WH_ENTITY(on->complex, on->model.entity));
  } else if (!has_one_normal(on, &normal) && !has_own_plane(on, &normal)) {
    return wh_fail(WH_INVALID,
                   "symmetry is on " WH_ENTITY_FORMAT " at " WH_POINT_FORMAT ", which is not flat; "
                   "to slide on a curved surface, use a displacement in a cylindrical frame",
                   WH_ENTITY(on->complex, on->model.entity), WH_XYZ(wh_cell_center(on->complex, on->cell)));
  }
  wh_vec3 across = wh_perpendicular(normal);
  hold(on, WH_UX, WH_AIM_FIXED, normal, WH_KEYS);
  hold(on, WH_RX, WH_AIM_FIXED, across, WH_KEYS);
  hold(on, WH_RX, WH_AIM_FIXED, wh_cross(normal, across), WH_KEYS);
  return WH_OK;
}

/* A hard support also stops the twist: the rotation about the line across a sheet's edge, or along a beam. */
static wh_status hold_simply(const placement *on) {
  if (!(on->host->physics->components >> WH_RX & 1))
    return wh_fail(WH_INVALID,
                   "the simple_support on " WH_ENTITY_FORMAT
                   " needs a plate, a shell or a beam; use a displacement",
                   WH_ENTITY(on->complex, on->model.entity));
  if (on->host->section == WH_SECTION_PLATE)
    hold(on, WH_UX, WH_AIM_FIXED, axis_vector(2), WH_KEYS);
  else
    hold_all(on, WH_UX, WH_KEYS);
  if (wh_attribute_number(on->model.attribute, WH_KEY_HARD, 0) == 0) return WH_OK;
  if (on->dimension == 1 && on->model.sheet) hold(on, WH_RX, WH_AIM_NORMAL, wh_v3(0, 0, 0), WH_KEYS);
  if (on->dimension == 0 && on->host_dimension == 1) hold(on, WH_RX, WH_AIM_FIXED, beam_tangent(on), WH_KEYS);
  return WH_OK;
}

/* A modulus bears along the normal, where the model can move along one, and else in every direction. */
static wh_status hold_elastically(const placement *on) {
  const wh_attribute *attribute = on->model.attribute;
  if (on->dimension == 1 && on->host->physics == &wh_spring_physics) return WH_OK;
  if (wh_attribute_has(attribute, WH_KEY_VALUE)) hold_all(on, WH_UX, WH_KEY_VALUE);
  if (wh_attribute_has(attribute, WH_KEY_MODULUS)) {
    bool has_normal = on->dimension == 2 || (on->dimension == 1 && on->complex->flat);
    if (!has_normal || !hold(on, WH_UX, WH_AIM_NORMAL, wh_v3(0, 0, 0), WH_KEY_MODULUS))
      hold_all(on, WH_UX, WH_KEY_MODULUS);
  }
  return hold_components(on);
}

static wh_status hold_entity(placement *on) {
  wh_attr_kind kind = on->model.attribute->kind;
  on->model.elastic = kind == WH_ATTR_SPRING || kind == WH_ATTR_CONVECTION;
  switch (kind) {
  case WH_ATTR_DISPLACEMENT: return hold_components(on);
  case WH_ATTR_SYMMETRY: return hold_symmetry(on);
  case WH_ATTR_SIMPLE_SUPPORT: return hold_simply(on);
  case WH_ATTR_SPRING: return hold_elastically(on);
  case WH_ATTR_FIXED:
    hold_all(on, WH_UX, WH_KEYS);
    hold_all(on, WH_RX, WH_KEYS);
    return WH_OK;
  default:
    if (kind == WH_ATTR_CONVECTION && wh_attribute_number(on->model.attribute, WH_KEY_H, 1) == 0)
      return WH_OK;
    hold(on, WH_TEMPERATURE, WH_AIM_FIXED, axis_vector(0),
         kind == WH_ATTR_CONVECTION ? WH_KEY_H : WH_KEY_VALUE);
    return WH_OK;
  }
}

static placement place_on(wh_complex *complex, int entity) {
  placement on = {complex, {entity}, wh_lists_of(&complex->on_entity, entity)[0]};
  int host = wh_host_element(complex, on.cell);
  on.dimension = complex->cells.at[on.cell].dimension;
  on.host = wh_element_medium(complex, host);
  on.host_dimension = wh_element_cell(complex, host)->dimension;
  for (int i = 0; !on.model.sheet && i < wh_lists_count(&complex->around, on.cell); i++) {
    int element = wh_lists_of(&complex->around, on.cell)[i];
    if (wh_element_cell(complex, element)->dimension == 2)
      on.model.sheet = wh_element_medium(complex, element)->entity;
  }
  return on;
}

static bool is_condition(wh_attr_kind kind, wh_analysis analysis) {
  if (wh_analysis_is_thermal(analysis)) return kind == WH_ATTR_TEMPERATURE || kind == WH_ATTR_CONVECTION;
  return (kind >= WH_ATTR_FIXED && kind <= WH_ATTR_SIMPLE_SUPPORT) || kind == WH_ATTR_SPRING;
}

static wh_status hold_attributes(wh_complex *complex) {
  for (int i = 0; i < complex->problem->attributes.count; i++) {
    const wh_placed *placed = &complex->problem->attributes.at[i];
    for (int j = 0; is_condition(placed->attribute->kind, complex->analysis) && j < placed->on.count; j++) {
      wh_status status =
          wh_require_cells(complex, wh_attr_kind_name(placed->attribute->kind), placed->on.at[j]);
      if (status != WH_OK) return status;
      placement on = place_on(complex, placed->on.at[j]);
      on.model.attribute = placed->attribute;
      on.model.placement = i;
      status = hold_entity(&on);
      if (status != WH_OK) return status;
    }
  }
  return WH_OK;
}

/* Points on the axis of a body of revolution stay on it. */
static void hold_axis(wh_complex *complex) {
  const wh_topology *topology = complex->mesh->topology;
  for (int type = WH_VERTEX; type <= WH_EDGE; type++)
    for (int i = 0; i < topology->all[type].count; i++) {
      int entity = topology->all[type].at[i];
      if (!wh_lists_count(&complex->on_entity, entity) ||
          wh_entity_box(topology, entity).high.x > 2 * topology->tolerance)
        continue;
      placement on = place_on(complex, entity);
      hold(&on, WH_UX, WH_AIM_FIXED, axis_vector(0), WH_KEYS);
    }
}

static void find_present(wh_complex *complex) {
  complex->present = WH_NEW(unsigned char, complex->cells.count);
  for (int element = 0; element < complex->elements.count; element++) {
    unsigned own = wh_element_medium(complex, element)->physics->components, bits = 0;
    for (int c = 0; c < complex->components; c++) bits |= (own >> complex->component[c] & 1) << c;
    int cell = complex->elements.at[element].cell;
    for (int part = wh_cell_part_count(complex, cell); part-- > 0;)
      complex->present[wh_cell_parts(complex, cell)[part]] |= bits;
  }
}

static void list_holds(wh_complex *complex) {
  wh_ints pairs = {0};
  int *seen = WH_NEW(int, complex->cells.count);
  for (int k = 0; k < complex->conditions.count; k++) {
    int entity = complex->conditions.at[k].entity;
    for (int i = 0; !complex->conditions.at[k].elastic && i < wh_lists_count(&complex->on_entity, entity);
         i++) {
      int cell = wh_lists_of(&complex->on_entity, entity)[i];
      for (int j = wh_cell_part_count(complex, cell); j-- > 0;) {
        int part = wh_cell_parts(complex, cell)[j];
        if (seen[part] == k + 1) continue;
        seen[part] = k + 1;
        WH_PUSH(pairs, part);
        WH_PUSH(pairs, k);
      }
    }
  }
  complex->held_by = wh_lists_from_pairs(complex->cells.count, &pairs);
  free(seen);
  WH_FREE(pairs);
}

/* The components that are best expressed by the others: the pivots of the held directions. */
static unsigned held_components(const wh_complex *complex, int cell) {
  int size = complex->components;
  double matrix[WH_MAX_COMPONENTS * WH_MAX_COMPONENTS], row[WH_MAX_COMPONENTS] = {0};
  wh_held_directions(complex, cell, 0, wh_cell_center(complex, cell), matrix);
  for (unsigned held = 0;;) {
    int pivot = 0;
    for (int c = 1; c < size; c++)
      if (matrix[c * size + c] > matrix[pivot * size + pivot]) pivot = c;
    if (!(matrix[pivot * size + pivot] > WH_SAME_DIRECTION)) return held;
    held |= 1u << pivot;
    for (int c = 0; c < size; c++) row[c] = matrix[pivot * size + c];
    for (int i = 0; i < size * size; i++) matrix[i] -= row[i / size] * row[i % size] / row[pivot];
  }
}

const wh_medium *wh_spring_around(const wh_complex *complex, int cell) {
  const wh_cell *own = &complex->cells.at[cell];
  if (own->dimension > 1 || (own->dimension == 0 && own->entity)) return NULL;
  const wh_medium *medium = wh_element_medium(complex, wh_lists_of(&complex->around, cell)[0]);
  return medium->physics == &wh_spring_physics ? medium : NULL;
}

wh_status wh_find_conditions(wh_complex *complex) {
  find_present(complex);
  wh_status status = hold_attributes(complex);
  if (status != WH_OK) return status;
  if (complex->media.at[0].physics == &wh_axisymmetric_physics) hold_axis(complex);
  list_holds(complex);
  complex->unknown = wh_duplicate(complex->present, (size_t)complex->cells.count, 1);
  for (int cell = 0; cell < complex->cells.count; cell++)
    if (wh_lists_count(&complex->held_by, cell)) complex->unknown[cell] &= ~held_components(complex, cell);
  for (int cell = 0; cell < complex->cells.count; cell++)
    if (wh_spring_around(complex, cell)) complex->unknown[cell] = 0;
  for (int i = 0; i < complex->ties.count; i++) {
    const wh_tie *tie = &complex->ties.at[i];
    if (wh_lists_count(&complex->held_by, tie->vertex))
      return wh_fail(WH_INVALID, "vertex %d is both tied and supported; support what it is tied to instead",
                     tie->entity);
    complex->unknown[tie->vertex] = 0;
  }
  return WH_OK;
}

unsigned wh_entity_holds(const wh_complex *complex, int entity) {
  if (entity <= 0 || !wh_lists_count(&complex->on_entity, entity)) return 0;
  int cell = wh_lists_of(&complex->on_entity, entity)[0], size = complex->components;
  double matrix[WH_MAX_COMPONENTS * WH_MAX_COMPONENTS], inverse[WH_MAX_COMPONENTS * WH_MAX_COMPONENTS];
  wh_held_directions(complex, cell, entity, wh_cell_center(complex, cell), matrix);
  memcpy(inverse, matrix, sizeof matrix);
  wh_dense_pseudo_inverse(size, inverse, WH_SAME_DIRECTION);
  unsigned holds = 0;
  for (int c = 0; c < size; c++) {
    double share = 0;
    for (int k = 0; k < size; k++) share += matrix[c * size + k] * inverse[k * size + c];
    if (share > WH_SAME_DIRECTION) holds |= 1u << (share > 1 - WH_SAME_DIRECTION ? c : WH_HOLDS_SKEW);
  }
  return holds;
}
