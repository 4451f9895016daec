/* A case as a deck that CalculiX runs as it is.
 *
 * Supports and loads are taken from the solver's own quadratic space, as conditions on nodes and consistent
 * nodal forces. So the deck holds whatever the solver does: frames, functions, bearing loads, inertia relief.
 */
#ifndef WH_IO_DECK_H
#define WH_IO_DECK_H

#include "fem/space/space.h"
#include "io/listing.h"

typedef struct {
  wh_analysis analysis;
  int modes;       /* elastic ones */
  double duration; /* of a transient analysis */
  bool free;
} wh_deck_options;

/* `mesh` is of the problem's topology. Fails, by name, for what CalculiX has no counterpart of. */
wh_status wh_write_deck(const char *path, const wh_problem *problem, const wh_mesh *mesh,
                        const wh_groups *groups, const wh_deck_options *options);

/* What the parts of the writer share. */
typedef struct {
  FILE *stream;
  const wh_problem *problem;
  const wh_deck_options *options;
  wh_listing listing;
  wh_complex *complex;
  wh_space *space;
} wh_deck;

wh_status wh_deck_sections(const wh_deck *deck);
/* Springs and point masses, as elements. */
wh_status wh_deck_lumps(const wh_deck *deck);
/* The model's equations go to the stream, and the step's boundary conditions and loads to `step`. */
void wh_deck_conditions(const wh_deck *deck, wh_buffer *step);

#endif
