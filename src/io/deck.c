#include "io/deck.h"

#include "base/file.h"
#include "io/inp.h"

/* The deck states these in its own terms, so they are kept out of the nodal forces. */
static bool is_stated_apart(wh_attr_kind kind) {
  return kind == WH_ATTR_THERMAL_LOAD || kind == WH_ATTR_CONVECTION;
}

static wh_status make_space(wh_deck *deck, const wh_mesh *mesh) {
  const wh_problem *problem = deck->problem;
  wh_problem *nodal = wh_problem_new(problem->name, problem->topology);
  for (int i = 0; i < problem->attributes.count; i++) {
    const wh_placed *placed = &problem->attributes.at[i];
    wh_attribute *attribute = wh_attribute_copy(placed->attribute);
    if (is_stated_apart(attribute->kind)) {
      wh_attribute_set_number(attribute,
                              attribute->kind == WH_ATTR_CONVECTION ? WH_KEY_AMBIENT : WH_KEY_VALUE, 0);
      if (attribute->kind == WH_ATTR_THERMAL_LOAD) wh_attribute_set_number(attribute, WH_KEY_REFERENCE, 0);
    }
    wh_problem_add(nodal, attribute, &placed->on);
    wh_release(attribute);
  }
  wh_status status = wh_complex_new(nodal, mesh, deck->options->analysis, &deck->complex);
  wh_release(nodal);
  if (status) return status;
  int *degrees = WH_NEW(int, deck->complex->elements.count);
  for (int i = 0; i < deck->complex->elements.count; i++)
    degrees[i] = wh_imax(2, deck->complex->least_degree);
  status = wh_space_new(deck->complex, degrees, deck->options->free, &deck->space);
  free(degrees);
  return status;
}

static wh_status scalar_at(const wh_attribute *attribute, wh_key key, wh_vec3 at, double *value) {
  wh_vec3 found;
  wh_status status = wh_attribute_at(attribute, key, at, wh_v3(0, 0, 0), &found);
  *value = found.x;
  return status;
}

/* Adds the value of one attribute, less its reference, at each of its nodes. */
static wh_status add_at_nodes(const wh_deck *deck, const wh_placed *placed, bool replaces, double *values) {
  const wh_vec3s *places = &deck->listing.numbering.places;
  wh_ints nodes = {0};
  wh_listing_nodes_on(&deck->listing, &placed->on, &nodes);
  wh_status status = WH_OK;
  for (int i = 0; !status && i < (placed->on.count ? nodes.count : places->count); i++) {
    int node = placed->on.count ? nodes.at[i] : i;
    double value = 0, reference = 0;
    status = scalar_at(placed->attribute, WH_KEY_VALUE, places->at[node], &value);
    if (!status) status = scalar_at(placed->attribute, WH_KEY_REFERENCE, places->at[node], &reference);
    values[node] = (replaces ? 0 : values[node]) + value - reference;
  }
  WH_FREE(nodes);
  return status;
}

/* Temperatures of all nodes under `keyword`, if the case has attributes of that kind. */
static wh_status add_temperatures(const wh_deck *deck, wh_attr_kind kind, const char *keyword,
                                  wh_buffer *text) {
  int count = deck->listing.numbering.places.count;
  double *values = WH_NEW(double, count);
  bool any = false;
  wh_status status = WH_OK;
  for (int local = 0; local < 2; local++) /* what is on entities comes last, and so prevails */
    for (int i = 0; !status && i < deck->problem->attributes.count; i++) {
      const wh_placed *placed = &deck->problem->attributes.at[i];
      if (placed->attribute->kind != kind || (placed->on.count > 0) != local) continue;
      any = true;
      status = add_at_nodes(deck, placed, kind == WH_ATTR_INITIAL, values);
    }
  if (any) wh_buffer_printf(text, "%s\n", keyword);
  for (int i = 0; any && i < count; i++) wh_buffer_printf(text, "%d, " WH_INP_REAL "\n", i + 1, values[i]);
  free(values);
  return status;
}

static wh_vec3 side_center(const wh_listing *listing, wh_element_side side) {
  const wh_shape_info *shape = &wh_shapes[side.shape];
  const int *corners = wh_mesh_corners(listing->mesh, side.shape, listing->elements.at[side.element]);
  const int *local = shape->dimension == 3 ? shape->face[side.side] : shape->edge[side.side];
  int count = shape->dimension == 2 ? 2 : local[3] < 0 ? 3 : 4;
  wh_vec3 center = {0};
  for (int k = 0; k < count; k++)
    center = wh_step(center, wh_mesh_point(listing->mesh, corners[local[k]]), 1.0 / count);
  return center;
}

static wh_status add_film(const wh_deck *deck, const wh_placed *placed, wh_buffer *step) {
  for (int i = 0; i < placed->on.count; i++)
    if (!deck->problem->topology->entities.at[placed->on.at[i]].up.count)
      return wh_fail(WH_INVALID,
                     "convection on the flat of a sheet, or along a beam, cannot be written to a deck");
  wh_element_sides sides = {0};
  wh_listing_sides_on(&deck->listing, &placed->on, &sides);
  wh_status status = WH_OK;
  wh_buffer_printf(step, "*FILM\n");
  for (int i = 0; !status && i < sides.count; i++) {
    double h = 0, ambient = 0;
    wh_vec3 center = side_center(&deck->listing, sides.at[i]);
    status = scalar_at(placed->attribute, WH_KEY_H, center, &h);
    if (!status) status = scalar_at(placed->attribute, WH_KEY_AMBIENT, center, &ambient);
    wh_buffer_printf(step, "%d, F%d, " WH_INP_REAL ", " WH_INP_REAL "\n", sides.at[i].element + 1,
                     wh_inp_side(&deck->listing, sides.at[i]), ambient, h);
  }
  WH_FREE(sides);
  return status;
}

static void begin_step(const wh_deck *deck, wh_buffer *step) {
  enum { TIME_STEPS = 200 }; /* CalculiX's backward Euler method is then good to a fraction of a percent */
  const wh_deck_options *options = deck->options;
  wh_buffer_printf(step, "*STEP, INC=%d\n", 2 * TIME_STEPS);
  switch (options->analysis) {
  case WH_ANALYSIS_STATIC: wh_buffer_printf(step, "*STATIC\n"); break;
  case WH_ANALYSIS_MODAL:
    wh_buffer_printf(step, "*FREQUENCY\n%d\n", options->modes + deck->complex->motions.count);
    break;
  case WH_ANALYSIS_HEAT: wh_buffer_printf(step, "*HEAT TRANSFER, STEADY STATE\n1, 1\n"); break;
  default:
    wh_buffer_printf(step, "*HEAT TRANSFER, DIRECT\n" WH_INP_REAL ", " WH_INP_REAL "\n",
                     options->duration / TIME_STEPS, options->duration);
  }
}

static wh_status add_thermal_step(const wh_deck *deck, wh_buffer *start, wh_buffer *step) {
  wh_status status = add_temperatures(deck, WH_ATTR_INITIAL, "*INITIAL CONDITIONS, TYPE=TEMPERATURE", start);
  for (int i = 0; !status && i < deck->problem->attributes.count; i++)
    if (deck->problem->attributes.at[i].attribute->kind == WH_ATTR_CONVECTION)
      status = add_film(deck, &deck->problem->attributes.at[i], step);
  wh_buffer_printf(step, "*NODE FILE, FREQUENCY=9999\nNT\n*NODE PRINT, NSET=NALL, FREQUENCY=9999\nNT\n");
  return status;
}

static wh_status write_step(const wh_deck *deck) {
  wh_buffer start = {0}, step = {0};
  wh_analysis analysis = deck->options->analysis;
  wh_buffer_printf(&start, "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nNALL, 0\n");
  begin_step(deck, &step);
  wh_deck_conditions(deck, &step);
  wh_status status = wh_analysis_is_thermal(analysis) ? add_thermal_step(deck, &start, &step) : WH_OK;
  if (analysis == WH_ANALYSIS_STATIC) {
    status = add_temperatures(deck, WH_ATTR_THERMAL_LOAD, "*TEMPERATURE", &step);
    wh_buffer_printf(&step, "*NODE FILE\nU\n*EL FILE\nS\n*NODE PRINT, NSET=NALL\nU\n");
  }
  if (analysis == WH_ANALYSIS_MODAL) wh_buffer_printf(&step, "*NODE FILE\nU\n");
  fprintf(deck->stream, "%s%s*END STEP\n", start.at, step.at);
  wh_buffer_free(&start);
  wh_buffer_free(&step);
  return status;
}

wh_status wh_write_deck(const char *path, const wh_problem *problem, const wh_mesh *mesh,
                        const wh_groups *groups, const wh_deck_options *options) {
  if (!wh_has_extension(path, ".inp"))
    return wh_fail(WH_INVALID, "cannot write '%s': a case is written as .inp", path);
  wh_deck deck = {.problem = problem, .options = options};
  wh_output output;
  wh_status status = make_space(&deck, mesh);
  if (!status) status = wh_output_open(&output, path);
  if (!status) {
    deck.stream = output.stream;
    wh_ints bodies = {0};
    for (int i = 0; i < deck.complex->media.count; i++) WH_PUSH(bodies, deck.complex->media.at[i].entity);
    wh_ints_unique(&bodies);
    deck.listing = wh_list_mesh(mesh, 2, groups, &bodies);
    WH_FREE(bodies);
    wh_write_inp_mesh(deck.stream, &deck.listing, problem);
    status = wh_deck_sections(&deck);
    if (!status && !wh_analysis_is_thermal(options->analysis)) status = wh_deck_lumps(&deck);
    if (!status) status = write_step(&deck);
    status = wh_output_close(&output, status);
    wh_listing_free(&deck.listing);
  }
  wh_release(deck.space);
  wh_release(deck.complex);
  return status;
}
