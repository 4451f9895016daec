/* Nastran's bulk data, in fixed fields: large ones for nodes, small ones for the rest. An element's property
 * id is the id of its body. */
#include "io/mesh_file.h"

enum { FIELDS_PER_LINE = 8, LARGE_FIELD = 16, GREATEST_ID = 99999999 };

typedef struct {
  FILE *stream;
  int fields;
} card;

static card begin_card(FILE *stream, const char *name) {
  fprintf(stream, "%-8s", name);
  return (card){stream, 0};
}

static void add_text(card *to, const char *text) {
  if (to->fields && to->fields % FIELDS_PER_LINE == 0) fputs("+\n+       ", to->stream);
  fprintf(to->stream, "%8s", text);
  to->fields++;
}

static void add_integer(card *to, int number) {
  char text[16];
  snprintf(text, sizeof text, "%d", number);
  add_text(to, text);
}

/* As many digits as the field holds, with the point that marks a real. */
static void write_large_real(FILE *stream, double number) {
  char text[32];
  for (int digits = LARGE_FIELD - 1;
       snprintf(text, sizeof text, "%#.*G", digits, number + 0.0) > LARGE_FIELD;)
    digits--;
  fprintf(stream, "%16s", text);
}

static void write_nodes(FILE *stream, const wh_vec3s *places) {
  for (int i = 0; i < places->count; i++) {
    fprintf(stream, "GRID*   %16d%16s", i + 1, "");
    for (int k = 0; k < 3; k++) {
      if (k == 2) fputs("*\n*       ", stream);
      write_large_real(stream, places->at[i].at[k]);
    }
    fputc('\n', stream);
  }
}

/* Nastran's bars are straight, so a line with a middle is two. The second is numbered after all other
 * elements. */
static void write_bars(FILE *stream, const wh_listing *listing, const wh_run *run, int index) {
  const int *nodes = wh_run_nodes(listing, run, index);
  int order = listing->numbering.order == 2 ? 2 : 1, chain[3] = {nodes[0], nodes[order], nodes[1]};
  for (int half = 0; half < order; half++) {
    const wh_vec3 *places = listing->numbering.places.at;
    wh_vec3 across = wh_perpendicular(wh_sub(places[chain[half + 1]], places[chain[half]]));
    fprintf(stream, "CBAR    %8d%8d%8d%8d%8.4f%8.4f%8.4f\n",
            run->first + index + 1 + half * listing->body_elements, run->entity, chain[half] + 1,
            chain[half + 1] + 1, WH_XYZ(across));
  }
}

static void write_run(FILE *stream, const wh_listing *listing, const wh_run *run) {
  static const char *const NAMES[WH_SHAPES][2] = {{"CBAR", "CBAR"},     {"CTRIA3", "CTRIA6"},
                                                  {"CQUAD4", "CQUAD8"}, {"CTETRA", "CTETRA"},
                                                  {"CPENTA", "CPENTA"}, {"CHEXA", "CHEXA"}};
  static const int PENTA[] = {0, 1, 2, 3, 4, 5, 6, 9, 7, 8, 10, 11, 12, 14, 13};
  static const int HEXA[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 10, 12, 14, 15, 16, 18, 19, 17};
  const int *position = run->shape == WH_PRISM ? PENTA
                        : run->shape == WH_HEX ? HEXA
                                               : wh_vtk_order(run->shape);
  for (int i = 0; i < run->count; i++) {
    if (run->shape == WH_LINE) {
      write_bars(stream, listing, run, i);
      continue;
    }
    const int *nodes = wh_run_nodes(listing, run, i);
    card element = begin_card(stream, NAMES[run->shape][listing->numbering.order - 1]);
    add_integer(&element, run->first + i + 1);
    add_integer(&element, run->entity);
    for (int k = 0; k < listing->numbering.per_element[run->shape]; k++)
      add_integer(&element, nodes[position[k]] + 1);
    fputc('\n', stream);
  }
}

/* A SET1 of its nodes, after a comment with its name. */
static void write_groups(FILE *stream, const wh_listing *listing) {
  wh_notes taken = {0};
  for (int i = 0; i < listing->groups->count; i++) {
    char label[64];
    wh_ints nodes = {0};
    wh_deck_label(listing->groups->at[i].name, &taken, label, sizeof label);
    wh_listing_nodes_on(listing, &listing->groups->at[i].entities, &nodes);
    fprintf(stream, "$ Group %s\n", label);
    card set = begin_card(stream, "SET1");
    add_integer(&set, i + 1);
    for (int k = 0; k < nodes.count; k++) add_integer(&set, nodes.at[k] + 1);
    fputc('\n', stream);
    WH_FREE(nodes);
  }
  wh_notes_free(&taken);
}

wh_status wh_write_bdf(FILE *stream, const wh_listing *listing) {
  if (listing->numbering.places.count > GREATEST_ID || listing->body_elements > GREATEST_ID / 2)
    return wh_fail(WH_LIMIT, "the mesh has more nodes or elements than Nastran can number");
  fputs("$ Written by Whittle, in mm\nBEGIN BULK\n", stream);
  write_nodes(stream, &listing->numbering.places);
  for (int r = 0; r < listing->body_runs; r++) write_run(stream, listing, &listing->runs.at[r]);
  write_groups(stream, listing);
  fputs("ENDDATA\n", stream);
  return WH_OK;
}
