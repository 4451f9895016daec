/* Integration of densities over the cells of model entities. */
#include "fem/load/load.h"
#include "fem/space/conditions.h"

/* A share of a load that may point where the model cannot move: the noise of a normal or a frame. */
#define STRAY 1e-6

wh_load_area wh_load_area_of(const wh_space *space, const wh_placed *placed, wh_measure measure) {
  const wh_attribute *attribute = placed->attribute;
  bool varies = attribute->frame.cylindrical;
  for (int key = 0; key < WH_KEYS; key++) varies |= attribute->values[key].type == WH_VALUE_FUNCTION;
  return (wh_load_area){space, wh_attr_kind_name(attribute->kind), &placed->on, measure,
                        varies ? WH_ROUGH_DENSITY : 1};
}

static int own_element(const wh_complex *complex, int cell) {
  const wh_cell *own = &complex->cells.at[cell];
  return own->dimension ? complex->element_of[own->shape][own->source] : -1;
}

static bool lies_between(const wh_complex *complex, int cell, int dimension) {
  int count = 0;
  for (int i = 0; i < wh_lists_count(&complex->around, cell); i++)
    count += wh_element_cell(complex, wh_lists_of(&complex->around, cell)[i])->dimension == dimension;
  return count > 1;
}

static wh_vec3 face_normal(const wh_mapped *mapped) {
  return wh_unit(wh_cross(mapped->tangent[0], mapped->tangent[1]));
}

static void find_normals(const wh_integral *integral, wh_spot *spots) {
  const wh_space *space = integral->space;
  const wh_complex *complex = space->complex;
  int cell = integral->cell, element = spots[0].element, own = complex->elements.at[element].cell;
  int dimension = complex->cells.at[cell].dimension, host = complex->cells.at[own].dimension;
  double sense = 0;
  for (int i = 0; i < integral->rule->count; i++) {
    wh_vec3 reference = integral->rule->points[i];
    wh_mapped mapped = integral->stations[i].mapped;
    if (host == 2) {
      if (cell != own && !complex->flat)
        mapped = wh_map_at(space, own, wh_cell_point_in(complex, cell, reference, element));
      spots[i].normal = spots[i].sheet_normal = wh_sheet_normal(complex, element, &mapped);
    }
    if (dimension != host - 1) continue;
    if (sense == 0) spots[i].normal = wh_outward_normal(space, cell, reference, element);
    if (host < 3) continue;
    if (sense == 0) sense = wh_dot(spots[i].normal, face_normal(&mapped)) > 0 ? 1 : -1;
    spots[i].normal = wh_scale(face_normal(&mapped), sense);
  }
}

wh_spot *wh_open_spots(const wh_load_area *region, int cell, wh_integral *integral) {
  const wh_complex *complex = region->space->complex;
  int element = region->measure == WH_BY_VOLUME ? own_element(complex, cell) : wh_host_element(complex, cell);
  const wh_medium *medium = wh_element_medium(complex, element);
  int host = wh_element_cell(complex, element)->dimension, dimension = complex->cells.at[cell].dimension;
  bool is_side = dimension == host - 1, between = is_side && lies_between(complex, cell, host);
  bool has_breadth = region->measure == WH_BY_VOLUME ||
                     (region->measure == WH_BY_AREA && is_side && !(between && host == 1)) ||
                     (medium->section == WH_SECTION_AXISYMMETRIC && dimension > 0);
  wh_integral_open(integral, region->space, cell, wh_load_rule(region->space, cell, region->degree));
  wh_spot *spots = WH_NEW(wh_spot, integral->rule->count);
  for (int i = 0; i < integral->rule->count; i++) {
    const wh_station *station = &integral->stations[i];
    spots[i] = (wh_spot){cell,
                         element,
                         medium,
                         station->mapped.at,
                         .between = between,
                         .extent = station->weight *
                                   (has_breadth ? wh_medium_breadth(medium, station->mapped.at) : 1)};
  }
  if (region->measure != WH_BY_VOLUME) find_normals(integral, spots);
  return spots;
}

static wh_status check_components(const wh_load_area *region, const wh_spot *spot, const double *load) {
  static const char *const names[] = {"along x", "along y", "along z", "about x",
                                      "about y", "about z", "of heat"};
  const wh_complex *complex = region->space->complex;
  unsigned present = 0;
  for (int c = 0; c < complex->components; c++)
    present |= (complex->present[spot->cell] >> c & 1u) << complex->component[c];
  double size = 0, lever = complex->mesh->topology->diagonal, sizes[WH_TEMPERATURE + 1];
  for (int k = 0; k <= WH_TEMPERATURE; k++) size += sizes[k] = fabs(load[k]) / (k >= WH_RX ? lever : 1);
  int entity = complex->cells.at[spot->cell].entity;
  if (!isfinite(size))
    return wh_fail(WH_INVALID, "the %s on " WH_ENTITY_FORMAT " is not finite at " WH_POINT_FORMAT,
                   region->name, WH_ENTITY(complex, entity), WH_XYZ(spot->at));
  for (int k = 0; k <= WH_TEMPERATURE; k++)
    if (!(present >> k & 1) && sizes[k] > STRAY * size)
      return wh_fail(WH_INVALID,
                     "the %s on " WH_ENTITY_FORMAT " acts %s at " WH_POINT_FORMAT
                     ", which its section cannot carry; a shell carries loads in every direction",
                     region->name, WH_ENTITY(complex, entity), names[k], WH_XYZ(spot->at));
  return WH_OK;
}

static wh_status integrate_cell(const wh_load_area *region, int cell, wh_density *density, void *context,
                                double *work) {
  const wh_complex *complex = region->space->complex;
  wh_integral integral;
  wh_spot *spots = wh_open_spots(region, cell, &integral);
  wh_local local;
  wh_integral_gather(&integral, NULL, local);
  wh_status status = wh_check_interrupt();
  for (int i = 0; status == WH_OK && i < integral.rule->count; i++) {
    double load[WH_TEMPERATURE + 1] = {0};
    status = density(context, &spots[i], load);
    if (!work || status != WH_OK) continue;
    status = check_components(region, &spots[i], load);
    wh_jet jets[WH_MAX_COMPONENTS];
    for (int c = 0; c < complex->components; c++)
      jets[c] = (wh_jet){load[complex->component[c]] * spots[i].extent};
    wh_table_spread(&integral.table, i, jets, complex->components, local);
  }
  if (work) wh_integral_scatter(&integral, local, work);
  free(spots);
  wh_integral_close(&integral);
  return status;
}

wh_status wh_integrate_load(const wh_load_area *region, wh_density *density, void *context, double *work) {
  const wh_complex *complex = region->space->complex;
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < (region->on->count ? region->on->count : complex->media.count);
       i++) {
    int entity = region->on->count ? region->on->at[i] : complex->media.at[i].entity;
    const int *cells = wh_lists_of(&complex->on_entity, entity);
    status = wh_require_cells(complex, region->name, entity);
    if (status == WH_OK && region->measure == WH_BY_VOLUME && own_element(complex, cells[0]) < 0)
      return wh_fail(WH_INVALID, "the %s acts per volume, but is on " WH_ENTITY_FORMAT ", which has none",
                     region->name, WH_ENTITY(complex, entity));
    for (int j = 0; status == WH_OK && j < wh_lists_count(&complex->on_entity, entity); j++)
      status = integrate_cell(region, cells[j], density, context, work);
  }
  return status;
}

static wh_status add_extent(void *context, const wh_spot *spot, double *load) {
  (void)load;
  *(double *)context += spot->extent;
  return WH_OK;
}

wh_status wh_load_extent(const wh_load_area *region, double *extent) {
  const wh_complex *complex = region->space->complex;
  const wh_entity *entities = complex->mesh->topology->entities.at;
  const int *on = region->on->at;
  for (int i = 1; i < region->on->count; i++)
    if (entities[on[i]].type != entities[on[0]].type)
      return wh_fail(WH_INVALID,
                     "the %s is a total, and cannot be spread over both " WH_ENTITY_FORMAT
                     " and " WH_ENTITY_FORMAT,
                     region->name, WH_ENTITY(complex, on[0]), WH_ENTITY(complex, on[i]));
  *extent = 0;
  wh_status status = wh_integrate_load(region, add_extent, extent, NULL);
  if (status == WH_OK && !(*extent > 0))
    return wh_fail(WH_INVALID, "the %s is spread over no area", region->name);
  return status;
}
