/* Springs, foundations, convection and added masses, as matrices on the cells that carry them. */
#include "fem/element/dense.h"
#include "fem/load/load.h"
#include "fem/space/conditions.h"

/* A stiffness or a mass along one direction, or a mass along all. */
typedef struct {
  wh_space *space;
  wh_load_area region;
  const wh_attribute *attribute;
  const wh_condition *condition; /* NULL for a mass */
  wh_key key;
  double scale;
} bedding;

/* The rows whose Gram matrix is the cell's: one at each spot for each direction. */
static wh_status fill_rows(const bedding *bed, const wh_integral *integral, const wh_spot *spots,
                           int directions, double *rows) {
  const wh_complex *complex = bed->space->complex;
  for (int point = 0; point < integral->rule->count; point++) {
    const wh_spot *spot = &spots[point];
    wh_vec3 value;
    wh_status status = wh_attribute_at(bed->attribute, bed->key, spot->at, spot->normal, &value);
    if (status != WH_OK) return status;
    if (!(value.x >= 0))
      return wh_fail(WH_INVALID, "'%s' of the %s is negative at " WH_POINT_FORMAT, wh_key_name(bed->key),
                     bed->region.name, WH_XYZ(spot->at));
    double root = sqrt(value.x * bed->scale * spot->extent);
    for (int k = 0; k < directions; k++) {
      double direction[WH_MAX_COMPONENTS];
      wh_condition along = {.first = WH_UX, .vector = wh_v3(k == 0, k == 1, k == 2)};
      wh_condition_direction(complex, bed->condition ? bed->condition : &along, spot->cell, spot->at,
                             direction);
      for (int i = 0; i < integral->table.count; i++)
        for (int c = 0; c < complex->components; c++)
          *rows++ = root * wh_table_at(&integral->table, point, i)->value * direction[c];
    }
  }
  return WH_OK;
}

/* The directions of one spring follow one another, and share a matrix. */
static wh_supplement *supplement_for(const bedding *bed, const wh_integral *integral, int element,
                                     wh_map *known) {
  wh_space *space = bed->space;
  int index = wh_map_intern(known, (int[]){integral->cell, !bed->condition}, space->supplements.count);
  if (index == space->supplements.count) {
    int count = integral->table.count, size = count * space->complex->components;
    WH_PUSH(space->supplements,
            (wh_supplement){element, bed->condition ? bed->condition->entity : 0, !bed->condition, count,
                            wh_duplicate(integral->functions, (size_t)count, sizeof(int)),
                            WH_NEW(double, size *size)});
  }
  return &space->supplements.at[index];
}

static wh_status bed_cell(const bedding *bed, int cell, wh_map *known) {
  wh_integral integral;
  wh_load_area region = bed->region;
  region.degree += bed->space->degree[cell];
  wh_spot *spots = wh_open_spots(&region, cell, &integral);
  int directions = bed->condition ? 1 : 3, count = directions * integral.rule->count;
  int size = integral.table.count * bed->space->complex->components;
  double *rows = WH_NEW(double, count *size), *matrix = WH_NEW(double, size *size);
  wh_status status = fill_rows(bed, &integral, spots, directions, rows);
  wh_dense_gram(count, size, rows, matrix);
  wh_dense_mirror(size, matrix);
  double *sum = supplement_for(bed, &integral, spots[0].element, known)->matrix;
  for (int i = 0; i < size * size; i++) sum[i] += matrix[i];
  free(rows);
  free(matrix);
  free(spots);
  wh_integral_close(&integral);
  return status == WH_OK ? wh_check_interrupt() : status;
}

static wh_status bed_entity(const bedding *bed, int entity, wh_map *known) {
  const wh_lists *cells = &bed->space->complex->on_entity;
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < wh_lists_count(cells, entity); i++)
    status = bed_cell(bed, wh_lists_of(cells, entity)[i], known);
  return status;
}

/* A modulus on an edge is per length, but in a plane model, where the edge is a surface. A rotational
 * stiffness is given per degree. */
static wh_status add_elastic(wh_space *space, const wh_condition *condition, double *extents, wh_map *known) {
  const wh_complex *complex = space->complex;
  bool per_length = condition->key == WH_KEY_MODULUS && complex->component[complex->components - 1] != WH_UY;
  wh_load_area region = wh_load_area_of(space, &complex->problem->attributes.at[condition->placement],
                                        per_length ? WH_BY_LENGTH : WH_BY_AREA);
  bedding bed = {space,     region,         condition->attribute,
                 condition, condition->key, condition->first == WH_RX ? 1 / WH_DEGREE : 1};
  if (condition->key != WH_KEY_MODULUS && condition->key != WH_KEY_H) {
    double *extent = &extents[condition->placement];
    wh_status status = *extent > 0 ? WH_OK : wh_load_extent(&region, extent);
    if (status != WH_OK) return status;
    bed.scale /= *extent;
  }
  return bed_entity(&bed, condition->entity, known);
}

static wh_status add_mass(wh_space *space, const wh_placed *placed, wh_map *known) {
  bedding bed = {space, wh_load_area_of(space, placed, WH_BY_AREA), placed->attribute, NULL, WH_KEY_VALUE};
  double extent = 1;
  wh_status status = wh_load_extent(&bed.region, &extent);
  bed.scale = 1 / extent;
  for (int i = 0; status == WH_OK && i < placed->on.count; i++)
    status = bed_entity(&bed, placed->on.at[i], known);
  return status;
}

wh_status wh_add_supplements(wh_space *space) {
  const wh_complex *complex = space->complex;
  const wh_problem *problem = complex->problem;
  wh_map known = {.width = 2};
  double *extents = WH_NEW(double, problem->attributes.count);
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < complex->conditions.count; i++)
    if (complex->conditions.at[i].elastic)
      status = add_elastic(space, &complex->conditions.at[i], extents, &known);
  bool needs_mass =
      complex->analysis == WH_ANALYSIS_MODAL ||
      (complex->analysis == WH_ANALYSIS_STATIC && complex->has_inertia && complex->motions.count);
  for (int i = 0; status == WH_OK && needs_mass && i < problem->attributes.count; i++)
    if (problem->attributes.at[i].attribute->kind == WH_ATTR_MASS)
      status = add_mass(space, &problem->attributes.at[i], &known);
  wh_map_free(&known);
  free(extents);
  return status == WH_OK ? wh_couple_shells_to_solids(space) : status;
}
