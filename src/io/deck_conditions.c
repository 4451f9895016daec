/* A deck's supports and loads, from the hierarchic space.
 *
 * An edge's quadratic function is `bulge` times the Lagrange function of its middle node, and a vertex's
 * function is its Lagrange function plus half of those of the middles around it. */
#include "io/deck.h"
#include "io/inp.h"

/* A node of the deck. */
typedef struct {
  int cell;     /* a vertex or an edge; -1 if no element has it */
  int ends[2];  /* of an edge: their nodes */
  double bulge; /* of an edge */
} deck_node;

static void find_edge_nodes(const wh_deck *deck, const wh_run *run, int index, deck_node *nodes) {
  const wh_complex *complex = deck->complex;
  const wh_shape_info *shape = &wh_shapes[run->shape];
  const int *listed = wh_run_nodes(&deck->listing, run, index), *of_node = deck->listing.numbering.of_node.at;
  int cell =
      complex->elements.at[complex->element_of[run->shape][deck->listing.elements.at[run->first + index]]]
          .cell;
  for (int part = shape->corners; part < shape->corners + shape->edges; part++) {
    int edge = wh_cell_parts(complex, cell)[part];
    int a = of_node[wh_cell_node(complex, edge, 0)], b = of_node[wh_cell_node(complex, edge, 1)];
    for (int k = 0; k < shape->edges; k++) {
      int first = listed[shape->edge[k][0]], second = listed[shape->edge[k][1]];
      if ((first == a && second == b) || (first == b && second == a))
        nodes[listed[shape->corners + k]] = (deck_node){edge, {a, b}};
    }
  }
}

static deck_node *find_nodes(const wh_deck *deck) {
  const wh_numbering *numbering = &deck->listing.numbering;
  deck_node *nodes = WH_NEW(deck_node, numbering->places.count);
  for (int i = 0; i < numbering->places.count; i++) nodes[i].cell = -1;
  for (int i = 0; i < numbering->of_node.count; i++)
    if (deck->complex->vertex_of[i] >= 0) nodes[numbering->of_node.at[i]].cell = deck->complex->vertex_of[i];
  for (int r = 0; r < deck->listing.body_runs; r++)
    for (int i = 0; i < deck->listing.runs.at[r].count; i++)
      find_edge_nodes(deck, &deck->listing.runs.at[r], i, nodes);
  wh_jet line[3];
  wh_basis_at(&(wh_basis){WH_LINE, {0, 1}, {1, 1, 2}}, wh_v3(0.5, 0, 0), line);
  for (int i = 0; i < numbering->places.count; i++)
    if (nodes[i].cell >= 0 && deck->complex->cells.at[nodes[i].cell].dimension)
      nodes[i].bulge = line[2].value;
  return nodes;
}

static int coefficient_at(const wh_deck *deck, const deck_node *node, int component) {
  return deck->space->first_function[node->cell] * deck->complex->components + component;
}

static double nodal_value(const wh_deck *deck, const deck_node *nodes, int node, int component,
                          const double *coefficients) {
  const deck_node *at = &nodes[node];
  double own = coefficients[coefficient_at(deck, at, component)];
  if (at->bulge == 0) return own;
  return at->bulge * own + (coefficients[coefficient_at(deck, &nodes[at->ends[0]], component)] +
                            coefficients[coefficient_at(deck, &nodes[at->ends[1]], component)]) /
                               2;
}

static int freedom(const wh_deck *deck, int component) {
  enum { TEMPERATURE = 11 };
  return deck->complex->component[component] == WH_TEMPERATURE ? TEMPERATURE
                                                               : (int)deck->complex->component[component] + 1;
}

static void add_boundary(const wh_deck *deck, int node, int component, double value, wh_buffer *step) {
  wh_buffer_printf(step, "%d, %d, %d, " WH_INP_REAL "\n", node + 1, freedom(deck, component),
                   freedom(deck, component), value + 0.0);
}

/* An equation has no constant, so that is the prescribed displacement of one more node, the anchor. */
static wh_status write_equation(const wh_deck *deck, const deck_node *nodes, int node, int component,
                                const double *prescribed) {
  const wh_space *space = deck->space;
  int first = coefficient_at(deck, &nodes[node], 0);
  const wh_combination *combination = &space->combinations.at[-2 - space->link[first + component]];
  double constant = nodal_value(deck, nodes, node, component, prescribed);
  fprintf(deck->stream, "*EQUATION\n%d\n%d, %d, 1\n", combination->count + 2, node + 1,
          freedom(deck, component));
  for (const wh_term *term = space->terms.at + combination->first, *end = term + combination->count;
       term < end; term++) {
    int other = space->coefficient_of[term->unknown] - first;
    if (other < 0 || other >= deck->complex->components)
      return wh_fail(WH_INVALID,
                     "the tie or support at " WH_POINT_FORMAT
                     " joins several nodes, and cannot be written to a deck",
                     WH_XYZ(deck->listing.numbering.places.at[node]));
    fprintf(deck->stream, "%d, %d, " WH_INP_REAL "\n", node + 1, freedom(deck, other), -term->weight);
    constant -= term->weight * nodal_value(deck, nodes, node, other, prescribed);
  }
  fprintf(deck->stream, "%d, 1, " WH_INP_REAL "\n", deck->listing.numbering.places.count + 1,
          -constant + 0.0);
  return WH_OK;
}

/* Whether a node has the component at all: a solid's has no rotations, whatever else is in the model. */
static bool has_component(const wh_deck *deck, const deck_node *node, int component) {
  const wh_complex *complex = deck->complex;
  if (node->cell < 0) return false;
  if (complex->component[component] < WH_RX || complex->component[component] == WH_TEMPERATURE) return true;
  for (int i = 0; i < wh_lists_count(&complex->around, node->cell); i++)
    if (wh_element_medium(complex, wh_lists_of(&complex->around, node->cell)[i])->section != WH_SECTION_SOLID)
      return true;
  return false;
}

static wh_status write_supports(const wh_deck *deck, const deck_node *nodes, wh_buffer *step) {
  const wh_space *space = deck->space;
  int count = deck->listing.numbering.places.count;
  double *unknowns = WH_NEW(double, space->unknown_count),
         *prescribed = WH_NEW(double, space->coefficient_count);
  wh_space_expand(space, unknowns, true, prescribed);
  wh_status status = WH_OK;
  bool anchored = false;
  for (int node = 0; node < count; node++)
    for (int k = 0; !status && k < deck->complex->components; k++) {
      int link =
          has_component(deck, &nodes[node], k) ? space->link[coefficient_at(deck, &nodes[node], k)] : 0;
      if (link >= 0) continue;
      if (link == WH_HELD || !space->combinations.at[-2 - link].count) {
        add_boundary(deck, node, k, nodal_value(deck, nodes, node, k, prescribed), step);
        continue;
      }
      if (!anchored) fprintf(deck->stream, "*NODE\n%d, 0, 0, 0\n", count + 1);
      anchored = true;
      status = write_equation(deck, nodes, node, k, prescribed);
    }
  if (anchored)
    wh_buffer_printf(step, "%d, 1, 1, %d\n", count + 1, deck->options->analysis != WH_ANALYSIS_MODAL);
  free(unknowns);
  free(prescribed);
  return status;
}

/* The free translation, or temperature, of a corner node that changes most in a motion. */
static void largest_freedom(const wh_deck *deck, const deck_node *nodes, const double *motion, int *node,
                            int *component) {
  double largest = -1;
  for (int n = 0; n < deck->listing.numbering.places.count; n++)
    for (int k = 0; nodes[n].cell >= 0 && nodes[n].bulge == 0 && k < deck->complex->components; k++) {
      int coefficient = coefficient_at(deck, &nodes[n], k);
      bool rotation = deck->complex->component[k] >= WH_RX && deck->complex->component[k] <= WH_RZ;
      if (rotation || deck->space->link[coefficient] < 0 || fabs(motion[coefficient]) <= largest) continue;
      largest = fabs(motion[coefficient]);
      *node = n;
      *component = k;
    }
}

/* The loads balance, so one held freedom for each free motion takes no force. Elimination picks them. */
static void hold_free_motions(const wh_deck *deck, const deck_node *nodes, wh_buffer *step) {
  size_t size = deck->space->coefficient_count;
  int count = deck->complex->motions.count;
  double *motions = WH_NEW(double, size *(size_t)count);
  for (int i = 0; i < count; i++)
    wh_motion_coefficients(deck->space, &deck->complex->motions.at[i], motions + size * (size_t)i);
  for (double *motion = motions, *end = motions + size * (size_t)count; motion < end; motion += size) {
    int node = 0, component = 0;
    largest_freedom(deck, nodes, motion, &node, &component);
    add_boundary(deck, node, component, 0, step);
    int pivot = coefficient_at(deck, &nodes[node], component);
    for (double *later = motion + size; later < end; later += size) {
      double factor = later[pivot] / motion[pivot];
      for (size_t c = 0; c < size; c++) later[c] -= factor * motion[c];
    }
  }
  free(motions);
}

static void add_loads(const wh_deck *deck, const deck_node *nodes, wh_buffer *step) {
  static const double NOISE = 1e-12; /* of the largest nodal load: what rounding leaves of a zero */
  int count = deck->listing.numbering.places.count, components = deck->complex->components;
  double *loads = WH_NEW(double, (size_t)count *(size_t)components), largest = 0;
  for (int node = 0; node < count; node++)
    for (int k = 0; nodes[node].cell >= 0 && k < components; k++) {
      const deck_node *at = &nodes[node];
      double load = deck->space->loads[coefficient_at(deck, at, k)] / (at->bulge != 0 ? at->bulge : 1);
      loads[node * components + k] += load;
      for (int end = 0; at->bulge != 0 && end < 2; end++) loads[at->ends[end] * components + k] -= load / 2;
      largest = wh_max(largest, fabs(load));
    }
  if (largest > 0)
    wh_buffer_printf(step, wh_analysis_is_thermal(deck->options->analysis) ? "*CFLUX\n" : "*CLOAD\n");
  for (int i = 0; i < count * components; i++)
    if (fabs(loads[i]) > NOISE * largest)
      wh_buffer_printf(step, "%d, %d, " WH_INP_REAL "\n", i / components + 1, freedom(deck, i % components),
                       loads[i]);
  free(loads);
}

wh_status wh_deck_conditions(const wh_deck *deck, wh_buffer *step) {
  wh_analysis analysis = deck->options->analysis;
  deck_node *nodes = find_nodes(deck);
  wh_buffer held = {0};
  wh_status status = write_supports(deck, nodes, &held);
  if (!wh_analysis_is_thermal(analysis) && wh_component_index(deck->complex, WH_UX) < 0)
    wh_buffer_printf(&held, "NALL, 1, 2\n"); /* a plate is a shell that only bends */
  if (analysis == WH_ANALYSIS_STATIC || analysis == WH_ANALYSIS_HEAT) hold_free_motions(deck, nodes, &held);
  if (held.size) wh_buffer_printf(step, "*BOUNDARY\n%s", held.at);
  if (analysis != WH_ANALYSIS_MODAL) add_loads(deck, nodes, step);
  wh_buffer_free(&held);
  free(nodes);
  return status;
}
