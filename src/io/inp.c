#include "io/inp.h"

#include "io/mesh_file.h"

enum { PER_LINE = 16, LONGEST_LABEL = 72 };

static const char *element_type(const wh_run *run, int order, const wh_problem *problem) {
  static const char *const SOLID[WH_SHAPES][2] = {{"B31", "B32"},    {"S3", "S6"},      {"S4", "S8R"},
                                                  {"C3D4", "C3D10"}, {"C3D6", "C3D15"}, {"C3D8", "C3D20"}};
  static const char *const PLANE[3][2][2] = {{{"CPS3", "CPS6"}, {"CPS4", "CPS8"}},
                                             {{"CPE3", "CPE6"}, {"CPE4", "CPE8"}},
                                             {{"CAX3", "CAX6"}, {"CAX4", "CAX8"}}};
  const wh_attribute *section = problem ? wh_problem_find(problem, WH_ATTR_SECTION, run->entity) : NULL;
  int type = section ? (int)wh_attribute_number(section, WH_KEY_TYPE, 0) : 0;
  if (type < WH_SECTION_PLANE_STRESS || type > WH_SECTION_AXISYMMETRIC) return SOLID[run->shape][order - 1];
  return PLANE[type - WH_SECTION_PLANE_STRESS][run->shape == WH_QUAD][order - 1];
}

/* Plane elements must go anticlockwise about z. */
static bool is_clockwise(const wh_listing *listing, wh_shape shape, int element) {
  const int *corners = wh_mesh_corners(listing->mesh, shape, listing->elements.at[element]);
  wh_vec3 first = wh_mesh_point(listing->mesh, corners[0]);
  return wh_cross(wh_sub(wh_mesh_point(listing->mesh, corners[1]), first),
                  wh_sub(wh_mesh_point(listing->mesh, corners[2]), first))
             .z < 0;
}

static void write_run(FILE *stream, const wh_listing *listing, const wh_run *run, const wh_problem *problem) {
  static const int BEAM[8] = {0, 2, 1}, TURNED[2][8] = {{0, 2, 1, 5, 4, 3}, {0, 3, 2, 1, 7, 6, 5, 4}};
  const char *type = element_type(run, listing->numbering.order, problem);
  const int *position =
      run->shape == WH_LINE && listing->numbering.order == 2 ? BEAM : wh_vtk_order(run->shape);
  bool plane = type[0] == 'C' && type[1] != '3';
  if (plane && is_clockwise(listing, run->shape, run->first)) position = TURNED[run->shape == WH_QUAD];
  fprintf(stream, "*ELEMENT, TYPE=%s, ELSET=BODY_%d", type, run->entity);
  for (int i = 0; i < run->count; i++) {
    const int *nodes = wh_run_nodes(listing, run, i);
    wh_put_count(stream, '\n', run->first + i + 1);
    for (int k = 0; k < listing->numbering.per_element[run->shape]; k++) {
      fputc_unlocked(',', stream);
      wh_put_count(stream, k + 1 == PER_LINE ? '\n' : ' ', nodes[position[k]] + 1);
    }
  }
  fputc('\n', stream);
}

static void write_set(FILE *stream, const char *keyword, const char *label, const wh_ints *members) {
  if (!members->count) return;
  fprintf(stream, "*%s, %s=%s", keyword, keyword, label);
  for (int i = 0; i < members->count; i++)
    wh_put_count(stream, i % (PER_LINE / 2) ? ',' : '\n', members->at[i] + 1);
  fputc('\n', stream);
}

int wh_inp_side(const wh_listing *listing, wh_element_side side) {
  static const int NUMBERS[WH_SHAPES][6] = {{1},          {1, 2, 3},       {1, 2, 3, 4},
                                            {3, 4, 2, 1}, {1, 2, 3, 5, 4}, {1, 3, 6, 4, 5, 2}};
  if (side.shape < WH_TET && is_clockwise(listing, side.shape, side.element))
    return wh_shapes[side.shape].edges - side.side;
  return NUMBERS[side.shape][side.side];
}

/* Its nodes; its elements, where it has bodies; and a surface, where it has faces of solids. */
static void write_group(FILE *stream, const wh_listing *listing, const wh_group *group, const char *label) {
  wh_ints nodes = {0}, elements = {0};
  wh_element_sides sides = {0};
  wh_listing_nodes_on(listing, &group->entities, &nodes);
  write_set(stream, "NSET", label, &nodes);
  for (const wh_run *run = listing->runs.at; run < listing->runs.at + listing->body_runs; run++)
    for (int i = 0; i < run->count && wh_ints_holds(&group->entities, run->entity); i++)
      WH_PUSH(elements, run->first + i);
  write_set(stream, "ELSET", label, &elements);
  wh_listing_sides_on(listing, &group->entities, &sides);
  for (int i = 0; i < sides.count && sides.at[i].shape >= WH_TET; i++) {
    if (!i) fprintf(stream, "*SURFACE, NAME=%s, TYPE=ELEMENT\n", label);
    fprintf(stream, "%d, S%d\n", sides.at[i].element + 1, wh_inp_side(listing, sides.at[i]));
  }
  WH_FREE(nodes);
  WH_FREE(elements);
  WH_FREE(sides);
}

void wh_write_inp_mesh(FILE *stream, const wh_listing *listing, const wh_problem *problem) {
  wh_notes taken = {0};
  wh_note(&taken, "NALL");
  fputs("** Written by Whittle, in mm, N, MPa, t and s\n*NODE, NSET=NALL\n", stream);
  const wh_vec3s *places = &listing->numbering.places;
  for (int i = 0; i < places->count; i++)
    fprintf(stream, "%d, " WH_INP_REAL ", " WH_INP_REAL ", " WH_INP_REAL "\n", i + 1, WH_XYZ(places->at[i]));
  for (int r = 0; r < listing->body_runs; r++) {
    write_run(stream, listing, &listing->runs.at[r], problem);
    wh_note(&taken, "BODY_%d", listing->runs.at[r].entity);
  }
  for (int i = 0; i < listing->groups->count; i++) {
    char label[LONGEST_LABEL];
    wh_deck_label(listing->groups->at[i].name, &taken, label, sizeof label);
    write_group(stream, listing, &listing->groups->at[i], label);
  }
  wh_notes_free(&taken);
}

wh_status wh_write_inp(FILE *stream, const wh_listing *listing) {
  wh_write_inp_mesh(stream, listing, NULL);
  return WH_OK;
}
