/* Each attribute that is a load, as a density. */
#include "fem/load/load.h"
#include "fem/space/conditions.h"

typedef struct {
  const wh_space *space;
  const wh_attribute *attribute;
  double scale; /* for a total: one over its extent */
  bool on_line; /* a load along a line that specification geometry draws on a face */
  double added; /* the mass for each unit of extent; 0 for the material's own */
} source;

static wh_status value_at(const source *from, wh_key key, const wh_spot *spot, wh_vec3 *value) {
  return wh_attribute_at(from->attribute, key, spot->at, spot->normal, value);
}

static void add_vector(const source *from, const wh_spot *spot, wh_vec3 vector, double scale, double *load) {
  wh_transform axes = wh_frame_at(&from->attribute->frame, spot->at);
  vector = wh_transform_vector(&axes, vector);
  for (int k = 0; k < 3; k++) load[k] += scale * vector.at[k];
}

static wh_status vector_density(void *context, const wh_spot *spot, double *load) {
  const source *from = context;
  wh_vec3 value;
  wh_status status = value_at(from, WH_KEY_VALUE, spot, &value);
  if (status == WH_OK) add_vector(from, spot, value, from->scale, load);
  return status;
}

/* Out of the solid, beside a line on its surface. */
static wh_vec3 normal_beside(const wh_complex *complex, const wh_spot *spot) {
  const wh_topology *topology = complex->mesh->topology;
  wh_ints faces = {0};
  wh_topology_adjacent(topology, complex->cells.at[spot->cell].entity, WH_FACE, &faces);
  wh_vec3 sum = {{0}};
  for (int i = 0; i < faces.count; i++) {
    int regions[2];
    wh_face_regions(topology, faces.at[i], regions);
    sum = wh_step(sum, wh_true_normal(complex, faces.at[i], 0, spot->cell, spot->at),
                  !regions[1] - !regions[0]);
  }
  WH_FREE(faces);
  return wh_unit(sum);
}

static wh_status pressure_density(void *context, const wh_spot *spot, double *load) {
  const source *from = context;
  const wh_complex *complex = from->space->complex;
  wh_vec3 normal = spot->between ? wh_v3(0, 0, 0) : spot->normal, value;
  if (from->on_line)
    normal = spot->medium->section == WH_SECTION_SOLID ? normal_beside(complex, spot) : spot->sheet_normal;
  bool no_area = complex->cells.at[spot->cell].dimension == 0 && !spot->medium->profile;
  if (wh_norm2(normal) == 0 || no_area)
    return wh_fail(WH_INVALID,
                   "the pressure is on " WH_ENTITY_FORMAT " at " WH_POINT_FORMAT
                   ", which has no outer side to press on; use a traction or a force",
                   WH_ENTITY(complex, complex->cells.at[spot->cell].entity), WH_XYZ(spot->at));
  wh_status status = value_at(from, WH_KEY_VALUE, spot, &value);
  for (int k = 0; status == WH_OK && k < 3; k++) load[k] = -value.x * normal.at[k];
  return status;
}

static wh_status heat_density(void *context, const wh_spot *spot, double *load) {
  const source *from = context;
  wh_vec3 value, factor = wh_v3(from->scale, 0, 0);
  wh_key key = wh_attribute_has(from->attribute, WH_KEY_POWER) ? WH_KEY_POWER : WH_KEY_VALUE;
  bool convects = from->attribute->kind == WH_ATTR_CONVECTION;
  wh_status status = value_at(from, convects ? WH_KEY_AMBIENT : key, spot, &value);
  if (status == WH_OK && convects) status = value_at(from, WH_KEY_H, spot, &factor);
  if (status != WH_OK) return status;
  load[WH_TEMPERATURE] = factor.x * value.x;
  if (convects)
    from->space->ambient_heat[from->space->complex->cells.at[spot->cell].entity] +=
        load[WH_TEMPERATURE] * spot->extent;
  return status;
}

/* What a spin throws a point out with, for a speed of one radian a second. */
static wh_vec3 spin_arm(const wh_attribute *spin, wh_vec3 at) {
  wh_vec3 axis = wh_attribute_has(spin, WH_KEY_AXIS) ? spin->values[WH_KEY_AXIS].vector : wh_v3(0, 0, 1);
  wh_vec3 origin = spin->values[WH_KEY_ORIGIN].vector;
  if (spin->frame.given) {
    axis = wh_transform_vector(&spin->frame.axes, axis);
    origin = wh_transform_point(&spin->frame.axes, origin);
  }
  return wh_reject(wh_sub(at, origin), wh_unit(axis));
}

static wh_status check_revolution(const source *from, const wh_spot *spot, const double *load) {
  const double stray = 1e-9;
  bool symmetric = fabs(load[WH_UX]) <= stray * fabs(load[WH_UY]);
  if (from->attribute->kind == WH_ATTR_SPIN) {
    double size = from->space->complex->mesh->topology->diagonal;
    symmetric = wh_norm(spin_arm(from->attribute, wh_v3(0, 0, 0))) +
                    wh_norm(spin_arm(from->attribute, wh_v3(0, size, 0))) <=
                stray * size;
  }
  if (symmetric || spot->medium->section != WH_SECTION_AXISYMMETRIC) return WH_OK;
  return wh_fail(WH_INVALID, "in an axisymmetric model, %s must be along the y axis",
                 wh_attr_kind_name(from->attribute->kind));
}

static wh_status inertial_density(void *context, const wh_spot *spot, double *load) {
  const source *from = context;
  double mass = from->added > 0 ? from->added : spot->medium->density;
  if (!(mass > 0) && spot->medium->physics != &wh_spring_physics)
    return wh_fail(WH_INVALID, "the material of " WH_ENTITY_FORMAT " has no 'density', which %s needs",
                   WH_ENTITY(from->space->complex, spot->medium->entity),
                   wh_attr_kind_name(from->attribute->kind));
  wh_vec3 value;
  wh_status status = value_at(from, WH_KEY_VALUE, spot, &value);
  if (status != WH_OK) return status;
  if (from->attribute->kind == WH_ATTR_GRAVITY) {
    add_vector(from, spot, value, mass, load);
  } else {
    wh_vec3 force =
        wh_scale(spin_arm(from->attribute, spot->at), mass * value.x * value.x * WH_DEGREE * WH_DEGREE);
    memcpy(load, force.at, sizeof force);
  }
  return spot->medium->section == WH_SECTION_AXISYMMETRIC ? check_revolution(from, spot, load) : WH_OK;
}

/* Whether an added mass is on one of these entities or on their boundary; none stands for all. */
static bool carries(const wh_complex *complex, const wh_ints *entities, int entity) {
  if (!entities->count) return true;
  int cell = wh_lists_of(&complex->on_entity, entity)[0];
  for (int i = 0; i < wh_lists_count(&complex->around, cell); i++)
    if (wh_ints_holds(entities, wh_element_medium(complex, wh_lists_of(&complex->around, cell)[i])->entity))
      return true;
  return false;
}

static wh_status add_inertial(wh_space *space, const wh_placed *placed) {
  const wh_problem *problem = space->complex->problem;
  source from = {space, placed->attribute};
  wh_load_area body = wh_load_area_of(space, placed, WH_BY_VOLUME);
  wh_status status = wh_integrate_load(&body, inertial_density, &from, space->loads);
  for (int i = 0; status == WH_OK && i < problem->attributes.count; i++) {
    const wh_placed *mass = &problem->attributes.at[i];
    double total = wh_attribute_number(mass->attribute, WH_KEY_VALUE, 0), extent = 1;
    if (mass->attribute->kind != WH_ATTR_MASS || !(total > 0)) continue;
    wh_load_area region = {space, body.name, &mass->on, WH_BY_AREA, body.degree};
    status = wh_load_extent(&region, &extent);
    from.added = total / extent;
    for (int j = 0; status == WH_OK && j < mass->on.count; j++) {
      region.on = &(wh_ints){mass->on.at + j, 1};
      if (carries(space->complex, &placed->on, mass->on.at[j]))
        status = wh_integrate_load(&region, inertial_density, &from, space->loads);
    }
  }
  return status;
}

static wh_status add_total(wh_space *space, const wh_placed *placed, wh_density *density) {
  wh_load_area region = wh_load_area_of(space, placed, placed->on.count ? WH_BY_AREA : WH_BY_VOLUME);
  double extent;
  wh_status status = wh_load_extent(&region, &extent);
  if (status != WH_OK) return status;
  return wh_integrate_load(&region, density, &(source){space, placed->attribute, 1 / extent}, space->loads);
}

static wh_status add_moment(wh_space *space, const wh_placed *placed) {
  if (space->complex->media.at[0].section == WH_SECTION_AXISYMMETRIC)
    return wh_fail(WH_INVALID, "an axisymmetric model cannot carry a moment");
  wh_load_area region = wh_load_area_of(space, placed, WH_BY_AREA);
  region.degree++;
  wh_spot center = {.at = wh_entity_center(space->complex->mesh->topology, placed->on.at[0])};
  double load[WH_TEMPERATURE + 1] = {0};
  wh_status status = vector_density(&(source){space, placed->attribute, 1}, &center, load + WH_RX);
  return status == WH_OK ? wh_spread_resultant(&region, NULL, load, space->loads) : status;
}

/* Whether specification geometry has drawn this entity as a line on a face, where loads are per length. */
static bool is_drawn_line(const wh_complex *complex, const wh_attribute *attribute, int entity) {
  if (!attribute->over || complex->mesh->topology->entities.at[entity].type != WH_EDGE ||
      !wh_lists_count(&complex->on_entity, entity))
    return false;
  int cell = wh_lists_of(&complex->on_entity, entity)[0];
  return wh_lists_count(&complex->around, cell) > 1 ||
         wh_element_medium(complex, wh_host_element(complex, cell))->section == WH_SECTION_PLATE ||
         complex->dimension == 3;
}

static wh_status add_surface_load(wh_space *space, const wh_placed *placed, wh_density *density) {
  const wh_complex *complex = space->complex;
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < placed->on.count; i++) {
    int entity = placed->on.at[i];
    wh_entity_type type = complex->mesh->topology->entities.at[entity].type;
    if (type == WH_REGION || (type == WH_FACE && complex->media.at[0].section == WH_SECTION_AXISYMMETRIC))
      return wh_fail(WH_INVALID, "the %s acts per area, but " WH_ENTITY_FORMAT " stands for a volume",
                     wh_attr_kind_name(placed->attribute->kind), WH_ENTITY(complex, entity));
    source from = {space, placed->attribute, 1,
                   density != heat_density && is_drawn_line(complex, placed->attribute, entity)};
    wh_load_area region = wh_load_area_of(space, placed, from.on_line ? WH_BY_LENGTH : WH_BY_AREA);
    region.on = &(wh_ints){&entity, 1};
    status = wh_integrate_load(&region, density, &from, space->loads);
  }
  return status;
}

static wh_status add_mechanical_load(wh_space *space, const wh_placed *placed) {
  switch (placed->attribute->kind) {
  case WH_ATTR_PRESSURE: return add_surface_load(space, placed, pressure_density);
  case WH_ATTR_TRACTION: return add_surface_load(space, placed, vector_density);
  case WH_ATTR_FORCE: return add_total(space, placed, vector_density);
  case WH_ATTR_MOMENT: return add_moment(space, placed);
  case WH_ATTR_BEARING: return wh_add_bearing(space, placed, space->loads);
  case WH_ATTR_GRAVITY:
  case WH_ATTR_SPIN: return add_inertial(space, placed);
  default: return WH_OK;
  }
}

static wh_status add_heat_load(wh_space *space, const wh_placed *placed) {
  wh_attr_kind kind = placed->attribute->kind;
  if (kind == WH_ATTR_FLUX || kind == WH_ATTR_CONVECTION)
    return add_surface_load(space, placed, heat_density);
  if (kind != WH_ATTR_HEAT) return WH_OK;
  if (wh_attribute_has(placed->attribute, WH_KEY_POWER)) return add_total(space, placed, heat_density);
  wh_load_area region = wh_load_area_of(space, placed, WH_BY_VOLUME);
  return wh_integrate_load(&region, heat_density, &(source){space, placed->attribute, 1}, space->loads);
}

wh_status wh_add_loads(wh_space *space) {
  const wh_problem *problem = space->complex->problem;
  bool thermal = wh_analysis_is_thermal(space->complex->analysis);
  if (thermal) space->ambient_heat = WH_NEW(double, space->complex->mesh->topology->entities.count);
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < problem->attributes.count; i++)
    status = (thermal ? add_heat_load : add_mechanical_load)(space, &problem->attributes.at[i]);
  return status;
}
