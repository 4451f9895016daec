#include "attr/kinds.h"

#include "attr/problem.h"

enum {
  VERTICES = 1U << WH_VERTEX,
  EDGES = 1U << WH_EDGE,
  FACES = 1U << WH_FACE,
  REGIONS = 1U << WH_REGION,
  SURFACES = EDGES | FACES, /* of a solid or of a sheet */
  BOUNDARIES = VERTICES | SURFACES,
  BODIES = SURFACES | REGIONS,
  ANY = VERTICES | BODIES
};

static const wh_attr_traits TRAITS[WH_ATTR_KINDS] = {
    [WH_ATTR_ANALYSIS] = {WH_TYPE_ANALYSIS, ANY, .everywhere = true},
    [WH_ATTR_MATERIAL] = {WH_TYPE_MATERIAL, BODIES, .everywhere = true, .takes_over = true},
    [WH_ATTR_SECTION] = {WH_TYPE_PROPERTY, BODIES, .everywhere = true, .takes_over = true},
    [WH_ATTR_MASS] = {WH_TYPE_PROPERTY, ANY, .takes_over = true, .total = true},
    [WH_ATTR_FRAME] = {WH_TYPE_FRAME, 0, .everywhere = true},
    [WH_ATTR_FIXED] = {WH_TYPE_ESSENTIAL, ANY, .takes_over = true},
    [WH_ATTR_DISPLACEMENT] = {WH_TYPE_ESSENTIAL, ANY, .takes_over = true, .takes_frame = true},
    [WH_ATTR_SYMMETRY] = {WH_TYPE_ESSENTIAL, BOUNDARIES, .takes_over = true},
    [WH_ATTR_SIMPLE_SUPPORT] = {WH_TYPE_ESSENTIAL, BOUNDARIES, .takes_over = true},
    [WH_ATTR_TEMPERATURE] = {WH_TYPE_ESSENTIAL, ANY, .takes_over = true},
    [WH_ATTR_TIE] = {WH_TYPE_ESSENTIAL, BOUNDARIES},
    [WH_ATTR_PRESSURE] = {WH_TYPE_NATURAL, SURFACES, .takes_over = true},
    [WH_ATTR_TRACTION] = {WH_TYPE_NATURAL, SURFACES, .takes_over = true, .takes_frame = true},
    [WH_ATTR_FORCE] = {WH_TYPE_NATURAL, ANY, .takes_over = true, .takes_frame = true, .total = true},
    [WH_ATTR_MOMENT] = {WH_TYPE_NATURAL, ANY, .takes_over = true, .takes_frame = true, .total = true},
    [WH_ATTR_BEARING] = {WH_TYPE_NATURAL, SURFACES, .takes_frame = true, .total = true},
    [WH_ATTR_GRAVITY] = {WH_TYPE_NATURAL, BODIES, .everywhere = true, .takes_frame = true},
    [WH_ATTR_SPIN] = {WH_TYPE_NATURAL, BODIES, .everywhere = true},
    [WH_ATTR_SPRING] = {WH_TYPE_NATURAL, BOUNDARIES, .takes_over = true, .takes_frame = true, .total = true},
    [WH_ATTR_FLUX] = {WH_TYPE_NATURAL, SURFACES, .takes_over = true},
    [WH_ATTR_HEAT] = {WH_TYPE_NATURAL, ANY, .everywhere = true, .takes_over = true, .total = true},
    [WH_ATTR_CONVECTION] = {WH_TYPE_NATURAL, SURFACES, .takes_over = true},
    [WH_ATTR_THERMAL_LOAD] = {WH_TYPE_NATURAL, BODIES, .everywhere = true, .takes_over = true},
    [WH_ATTR_INITIAL] = {WH_TYPE_INITIAL, BODIES, .everywhere = true, .takes_over = true},
    [WH_ATTR_SIZE] = {WH_TYPE_MESH_CONTROL, ANY, .everywhere = true, .takes_over = true},
    [WH_ATTR_DIVISIONS] = {WH_TYPE_MESH_CONTROL, EDGES},
    [WH_ATTR_MAPPED] = {WH_TYPE_MESH_CONTROL, FACES | REGIONS},
    [WH_ATTR_SWEPT] = {WH_TYPE_MESH_CONTROL, REGIONS},
    [WH_ATTR_LAYERS] = {WH_TYPE_MESH_CONTROL, REGIONS},
    [WH_ATTR_IGNORE] = {WH_TYPE_MESH_CONTROL, BOUNDARIES},
};

const char *const wh_section_names[] = {"solid", "plane_stress", "plane_strain", "axisymmetric",
                                        "plate", "shell",        "beam",         NULL};

const wh_attr_traits *wh_attr_traits_of(wh_attr_kind kind) { return &TRAITS[kind]; }

const char *wh_attr_type_name(wh_attr_type type) {
  static const char *const NAMES[] = {
      "analysis control",    "material",          "physical property", "coordinate system",
      "essential condition", "natural condition", "initial condition", "mesh control"};
  return NAMES[type];
}

int wh_geometry_dimension(const wh_topology *topology) {
  int dimension = WH_REGION;
  while (dimension >= 0 && !topology->all[dimension].count) dimension--;
  return dimension;
}

static bool has_any(const wh_attribute *attribute, wh_key first, wh_key last) {
  for (wh_key key = first; key <= last; key++)
    if (wh_attribute_has(attribute, key)) return true;
  return false;
}

static const char *material_fault(const wh_attribute *material) {
  double nu = wh_attribute_number(material, WH_KEY_NU, 0);
  if (nu <= -1 || nu >= 0.5) return "'nu' must lie above -1 and below 0.5";
  if (wh_attribute_has(material, WH_KEY_E) != wh_attribute_has(material, WH_KEY_NU))
    return "give 'E' and 'nu' together";
  return has_any(material, WH_KEY_E, WH_KEY_CAPACITY) ? NULL : "it has no properties";
}

static const char *section_fault(const wh_attribute *section) {
  double type = wh_attribute_number(section, WH_KEY_TYPE, -1);
  if (!(type >= WH_SECTION_SOLID && type <= WH_SECTION_BEAM)) return "'type' is required";
  bool beam = type == WH_SECTION_BEAM, thick = wh_attribute_has(section, WH_KEY_THICKNESS);
  if (!beam && has_any(section, WH_KEY_PROFILE, WH_KEY_UP)) return "only a beam takes a 'profile' and 'up'";
  if (beam || type == WH_SECTION_SOLID || type == WH_SECTION_AXISYMMETRIC) {
    if (thick) return "this type takes no 'thickness'";
  } else if (!thick && type != WH_SECTION_PLANE_STRAIN) {
    return "this type needs a 'thickness'";
  }
  if (!beam) return NULL;
  if (section->values[WH_KEY_PROFILE].type != WH_VALUE_GEOMETRY) return "a beam needs a 'profile'";
  const wh_topology *profile = section->values[WH_KEY_PROFILE].object;
  bool level = profile->box.high.z - profile->box.low.z <= 2 * profile->tolerance;
  return wh_geometry_dimension(profile) == 2 && level ? NULL : "'profile' must be a sheet in the x-y plane";
}

static const char *specification_fault(const wh_attribute *attribute) {
  if (attribute->over && wh_geometry_dimension(attribute->over) < 0) return "'over' is empty";
  if (!attribute->over && wh_attribute_has(attribute, WH_KEY_DIRECTION)) return "'direction' needs 'over'";
  if (!attribute->corners.count) return NULL;
  if (!attribute->over) return "'corners' needs 'over'";
  if (wh_attribute_has(attribute, WH_KEY_VALUE)) return "give either 'value' or 'corners'";
  return attribute->corners.count == attribute->corner_places.count
             ? NULL
             : "'corners' needs one value for each vertex of 'over'";
}

static const char *fault_of(const wh_attribute *attribute) {
  bool valued = wh_attribute_has(attribute, WH_KEY_VALUE) || attribute->corners.count;
  bool directed = has_any(attribute, WH_KEY_X, WH_KEY_RZ);
  switch (attribute->kind) {
  case WH_ATTR_MATERIAL: return material_fault(attribute);
  case WH_ATTR_SECTION: return section_fault(attribute);
  case WH_ATTR_DISPLACEMENT:
    return directed ? NULL : "give at least one of 'x', 'y', 'z', 'rx', 'ry' and 'rz'";
  case WH_ATTR_SPRING:
    if (valued + directed + wh_attribute_has(attribute, WH_KEY_MODULUS) == 1) return NULL;
    return "give either 'value', or 'modulus', or stiffnesses under 'x', 'y', 'z', 'rx', 'ry' and 'rz'";
  case WH_ATTR_HEAT:
    return valued != wh_attribute_has(attribute, WH_KEY_POWER) ? NULL : "give either 'value' or 'power'";
  case WH_ATTR_INITIAL: return valued ? NULL : "'temperature' is required";
  case WH_ATTR_TEMPERATURE:
  case WH_ATTR_PRESSURE:
  case WH_ATTR_FLUX:
  case WH_ATTR_THERMAL_LOAD:
  case WH_ATTR_SIZE: return valued ? NULL : "'value' is required";
  default: return NULL;
  }
}

wh_status wh_attribute_check(const wh_attribute *attribute) {
  const char *fault = specification_fault(attribute);
  if (!fault) fault = fault_of(attribute);
  return fault ? wh_fail(WH_INVALID, "attr.%s: %s", wh_attr_kind_name(attribute->kind), fault) : WH_OK;
}

static int count_around(const wh_topology *topology, int id, wh_entity_type type) {
  wh_ints around = {0};
  wh_topology_adjacent(topology, id, type, &around);
  free(around.at);
  return around.count;
}

static const char *per_area_fault(const wh_attribute *attribute, const wh_topology *topology, int id) {
  int regions = count_around(topology, id, WH_REGION);
  if (topology->entities.at[id].type == WH_EDGE)
    return regions ? "it acts per area, and an edge of a solid has none" : NULL;
  return attribute->kind == WH_ATTR_PRESSURE && regions > 1 ? "there is material on both its sides" : NULL;
}

static const char *host_fault(const wh_attribute *attribute, const wh_topology *topology, int id, int first) {
  const wh_attr_traits *traits = &TRAITS[attribute->kind];
  const wh_entity *entity = &topology->entities.at[id];
  if (entity->type == WH_LOOP) return "take its edges()";
  if (entity->type == WH_SHELL) return "take its faces()";
  if (!(traits->hosts & 1U << entity->type)) return "it does not apply to that kind of entity";
  if (attribute->over && wh_geometry_dimension(attribute->over) > (int)entity->type &&
      attribute->kind != WH_ATTR_SIZE)
    return "'over' is of higher dimension";
  if (traits->total && entity->type != topology->entities.at[first].type)
    return "a total is spread over entities of one dimension";
  switch (attribute->kind) {
  case WH_ATTR_SECTION:
    return entity->type == wh_section_host(attribute) ? NULL : "this type is for another kind of entity";
  case WH_ATTR_PRESSURE:
  case WH_ATTR_TRACTION:
  case WH_ATTR_FLUX:
  case WH_ATTR_CONVECTION: return per_area_fault(attribute, topology, id);
  case WH_ATTR_MATERIAL:
  case WH_ATTR_GRAVITY:
  case WH_ATTR_SPIN:
  case WH_ATTR_THERMAL_LOAD:
  case WH_ATTR_INITIAL:
    return entity->type == WH_FACE && count_around(topology, id, WH_REGION)
               ? "it only bounds a solid; take its regions()"
               : NULL;
  default: return NULL;
  }
}

wh_status wh_attribute_check_hosts(const wh_attribute *attribute, const wh_topology *topology,
                                   const wh_ints *on) {
  for (int i = 0; i < on->count; i++) {
    const char *fault = host_fault(attribute, topology, on->at[i], on->at[0]);
    if (!fault) continue;
    wh_buffer entity = {0};
    wh_entity_describe(topology, on->at[i], &entity);
    wh_set_message("attr.%s cannot be on %s: %s", wh_attr_kind_name(attribute->kind), entity.at, fault);
    wh_buffer_free(&entity);
    return WH_INVALID;
  }
  return WH_OK;
}
