#include "mesh/forecast.h"

/* Elements in a line, square or cube whose side is the size, by dimension. */
static const double PER_CUBE[4] = {0, 1, 2.3, 5};
/* Elements of the next dimension that stand on each line or triangle, as the size grows away from it. */
static const double PER_BOUNDARY_ELEMENT = 2.5;
/* Below this share of the limit, by an estimate from boxes, nothing needs to be measured. */
static const double SAFE_SHARE = 0.01;
enum { CULPRITS = 3 };

double wh_element_limit(const wh_mesh_options *options) {
  return options->max_elements > 0 ? options->max_elements : WH_DEFAULT_MAX_ELEMENTS;
}

/* The longest chord that the options allow on an arc. */
static double longest_chord(const wh_mesh_options *options, double radius) {
  double chord = options->angle > 0 ? radius * options->angle : INFINITY;
  return options->deviation > 0 ? wh_min(chord, sqrt(5 * radius * options->deviation)) : chord;
}

/* Lines, squares or cubes that an entity's size and curvature ask for. A free form counts as gently curved.
 */
static double cubes_on(const wh_topology *topology, const wh_mesh_options *options, int id, double size) {
  int dimension = (int)topology->entities.at[id].type;
  double measure = fabs(wh_entity_measure(topology, id));
  if (dimension == 3) return measure / (size * size * size);
  const wh_form *form = wh_entity_form(topology, id);
  wh_form_kind kind = form ? form->kind : WH_FORM_SPLINE;
  double across = size, along = size, extent = wh_box_diagonal(wh_entity_box(topology, id));
  if (kind != WH_FORM_LINE && kind != WH_FORM_PLANE && kind != WH_FORM_FACETED) {
    bool round = kind != WH_FORM_SPLINE && kind != WH_FORM_CONE;
    across = wh_min(size, longest_chord(options, round ? form->radius : extent));
  }
  if (kind == WH_FORM_SPHERE) along = across;
  if (kind == WH_FORM_TORUS) along = wh_min(size, longest_chord(options, form->radius + form->radius2));
  return dimension == 1 ? measure / across : measure / (across * along);
}

static double forecast_for(const wh_problem *problem, const wh_mesh_options *options, wh_demand demand,
                           int id) {
  const wh_topology *topology = problem->topology;
  int dimension = (int)topology->entities.at[id].type;
  double count =
      PER_CUBE[dimension] * wh_max(cubes_on(topology, options, id, demand.size[id]), demand.cubes[id]);
  const wh_attribute *divisions = dimension == 1 ? wh_problem_find(problem, WH_ATTR_DIVISIONS, id) : NULL;
  if (divisions) count = wh_attribute_number(divisions, WH_KEY_COUNT, 1);
  for (int higher = dimension + 1; higher <= WH_REGION; higher++) {
    wh_ints bounded = {0};
    wh_topology_adjacent(topology, id, (wh_entity_type)higher, &bounded);
    if (bounded.count) count *= PER_BOUNDARY_ELEMENT;
    WH_FREE(bounded);
  }
  return count;
}

static bool is_plainly_small(const wh_problem *problem, const wh_mesh_options *options, wh_demand demand) {
  const wh_topology *topology = problem->topology;
  if (options->angle > 0 || options->deviation > 0 || options->max_elements > 0) return false;
  for (int i = 0; i < problem->attributes.count; i++) {
    wh_attr_kind kind = problem->attributes.at[i].attribute->kind;
    if (kind == WH_ATTR_SIZE || kind == WH_ATTR_DIVISIONS) return false;
  }
  return pow(topology->diagonal / demand.size[0], 3) < SAFE_SHARE * wh_element_limit(options);
}

static wh_status refuse(const wh_problem *problem, wh_demand demand, double *counts, double total,
                        double limit) {
  const wh_topology *topology = problem->topology;
  wh_buffer text = {0};
  for (int named = 0; named < CULPRITS; named++) {
    int worst = 0;
    for (int id = 1; id < topology->entities.count; id++)
      if (counts[id] > counts[worst]) worst = id;
    if (!worst || (named && counts[worst] < 0.01 * total)) break;
    wh_buffer_printf(&text, "%s%.2g for ", named ? ", " : "", counts[worst]);
    wh_entity_describe(topology, worst, &text);
    if (demand.cubes[worst] == 0) wh_buffer_printf(&text, " (size %g)", demand.size[worst]);
    counts[worst] = 0;
  }
  wh_set_message(
      "the mesh would have about %.2g elements, and the limit is %.0f: %s; ask for a coarser one, or "
      "raise max_elements",
      total, limit, wh_buffer_text(&text));
  wh_buffer_free(&text);
  return WH_LIMIT;
}

wh_status wh_check_forecast(const wh_problem *problem, const wh_mesh_options *options, wh_demand demand) {
  if (is_plainly_small(problem, options, demand)) return WH_OK;
  const wh_topology *topology = problem->topology;
  double *counts = WH_NEW(double, topology->entities.count), total = 0;
  /* The elements that stand on a boundary are among those of the interior, so the dimensions do not add up.
   */
  for (int type = WH_EDGE; type <= WH_REGION; type++) {
    double sum = 0;
    for (int i = 0; i < topology->all[type].count; i++) {
      int id = topology->all[type].at[i];
      sum += counts[id] = forecast_for(problem, options, demand, id);
    }
    total = wh_max(total, sum);
  }
  double limit = wh_element_limit(options);
  wh_status status = total <= limit ? WH_OK : refuse(problem, demand, counts, total, limit);
  free(counts);
  return status;
}
