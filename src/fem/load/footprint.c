/* Joins a shell's edge to a solid across the shell's thickness.
 *
 * The shared line alone would be a hinge. So the strip of the solid's surface that the edge stands on is
 * glued to the shell's rigid fibres by a thin layer, which is much stiffer than a length of shell equal to
 * its thickness. The layer is part of the model: it does not change with the mesh. */
#include "base/tree.h"
#include "fem/element/dense.h"
#include "fem/load/load.h"

/* The layer is as compliant as this share of the shell's thickness, in the shell's material. */
#define LAYER 0.02
/* Points across the thickness. */
enum { FIBRE_RULE = 11 };

typedef struct {
  wh_space *space;
  wh_tree *tree; /* of the solid elements, which come first */
  wh_map known;  /* a shell's edge and a solid element -> their supplement */
} gluing;

/* The solid element that holds a point, or -1. A strip on a curved face may lie a little outside. */
static int find_solid(const gluing *glue, wh_vec3 point, double reach, wh_vec3 *reference) {
  const wh_complex *complex = glue->space->complex;
  wh_ints near = {0};
  wh_tree_overlaps(glue->tree, wh_box_padded(wh_box_of(point, point), reach), &near);
  wh_ints_unique(&near);
  int best = -1;
  for (int i = 0; i < near.count; i++) {
    int cell = complex->elements.at[near.at[i]].cell;
    wh_vec3 at;
    wh_map_invert(glue->space, cell, point, &at);
    double distance =
        wh_distance(point, wh_map_at(glue->space, cell, wh_map_nearest(glue->space, cell, at)).at);
    if (!(distance < reach)) continue;
    reach = distance;
    best = near.at[i];
    *reference = at;
  }
  WH_FREE(near);
  return best;
}

static wh_supplement *supplement_for(gluing *glue, const wh_integral *edge, const wh_integral *solid,
                                     int shell) {
  wh_space *space = glue->space;
  int index = wh_map_intern(&glue->known, (int[]){edge->cell, solid->cell}, space->supplements.count);
  if (index == space->supplements.count) {
    int count = edge->table.count + solid->table.count, size = count * space->complex->components;
    wh_supplement made = {shell, 0, false, count, WH_NEW(int, count), WH_NEW(double, size *size)};
    memcpy(made.functions, edge->functions, (size_t)edge->table.count * sizeof(int));
    memcpy(made.functions + edge->table.count, solid->functions, (size_t)solid->table.count * sizeof(int));
    WH_PUSH(space->supplements, made);
  }
  return &space->supplements.at[index];
}

/* Resists the difference between the fibre's motion at `offset` from the edge and the solid's. */
static void glue_point(gluing *glue, const wh_integral *edge, int point, int shell, wh_vec3 offset,
                       double stiffness) {
  const wh_complex *complex = glue->space->complex;
  wh_vec3 reference;
  int element =
      find_solid(glue, wh_add(edge->stations[point].mapped.at, offset), wh_norm(offset) / 2, &reference);
  if (element < 0) return;
  wh_rule place = {1, &reference};
  wh_integral solid;
  wh_integral_open(&solid, glue->space, complex->elements.at[element].cell, &place);
  wh_supplement *supplement = supplement_for(glue, edge, &solid, shell);
  size_t width = (size_t)complex->components, size = (size_t)supplement->count * width,
         own = (size_t)edge->table.count;
  double *row = WH_NEW(double, size);
  for (size_t k = 0; k < 3; k++) {
    wh_vec3 lever = wh_cross(offset, wh_v3(k == 0, k == 1, k == 2));
    memset(row, 0, size * sizeof *row);
    for (size_t i = 0; i < own; i++) {
      double value = row[i * width + k] = wh_table_at(&edge->table, point, (int)i)->value;
      for (size_t c = 0; c < 3; c++) row[i * width + WH_RX + c] = value * lever.at[c];
    }
    for (int i = 0; i < solid.table.count; i++)
      row[(own + (size_t)i) * width + k] = -wh_table_at(&solid.table, 0, i)->value;
    for (size_t i = 0; i < size; i++)
      for (size_t j = 0; row[i] != 0 && j < size; j++)
        supplement->matrix[i * size + j] += stiffness * row[i] * row[j];
  }
  free(row);
  wh_integral_close(&solid);
}

static void glue_edge(gluing *glue, int cell, int shell) {
  const wh_space *space = glue->space;
  const wh_complex *complex = space->complex;
  const wh_medium *medium = wh_element_medium(complex, shell);
  const wh_rule *across = wh_rule_of(WH_LINE, FIBRE_RULE);
  wh_integral edge;
  wh_integral_open(&edge, space, cell, wh_rule_of(WH_LINE, 2 * space->degree[cell] + 3));
  for (int point = 0; point < edge.rule->count; point++) {
    wh_vec3 in_shell = wh_cell_point_in(complex, cell, edge.rule->points[point], shell);
    wh_mapped mapped = wh_map_at(space, complex->elements.at[shell].cell, in_shell);
    wh_vec3 fibre = wh_scale(wh_sheet_normal(complex, shell, &mapped), medium->thickness);
    for (int k = 0; k < across->count; k++)
      glue_point(glue, &edge, point, shell, wh_scale(fibre, across->points[k].x - 0.5),
                 medium->young / LAYER * across->weights[k] * edge.stations[point].weight);
  }
  wh_integral_close(&edge);
}

static bool touches_solid(const wh_complex *complex, int cell) {
  return wh_element_cell(complex, wh_lists_of(&complex->around, cell)[0])->dimension == 3;
}

static wh_tree *tree_of_solids(const wh_space *space) {
  WH_ARRAY(wh_box) boxes = {0};
  for (int element = 0; wh_element_cell(space->complex, element)->dimension == 3; element++)
    WH_PUSH(boxes, wh_map_box(space, space->complex->elements.at[element].cell));
  wh_tree *tree = wh_tree_new(boxes.at, boxes.count);
  WH_FREE(boxes);
  return tree;
}

/* A shell that lies on a solid's face is a skin, and shares all that it needs. */
wh_status wh_couple_shells_to_solids(wh_space *space) {
  const wh_complex *complex = space->complex;
  if (complex->dimension < 3 || complex->components < WH_MAX_COMPONENTS) return WH_OK;
  gluing glue = {space, NULL, {.width = 2}};
  for (int element = 0; element < complex->elements.count && !wh_interrupted(); element++) {
    int cell = complex->elements.at[element].cell, corners = wh_cell_corner_count(complex, cell);
    if (complex->cells.at[cell].dimension != 2 || touches_solid(complex, cell)) continue;
    for (int part = corners; part < 2 * corners; part++) {
      int edge = wh_cell_parts(complex, cell)[part];
      if (!touches_solid(complex, edge)) continue;
      if (!glue.tree) glue.tree = tree_of_solids(space);
      glue_edge(&glue, edge, element);
    }
  }
  if (glue.tree) wh_tree_free(glue.tree);
  wh_map_free(&glue.known);
  return wh_check_interrupt();
}
