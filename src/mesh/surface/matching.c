/* Prescribed counts are passed on first. The rest only ever rise: the side with fewer lines gets more where
 * its lines are longest, until all agree. */
#include "mesh/surface/matching.h"

#include "mesh/surface/spacing.h"

/* Sides that have not come to agree after this many passes for each grid never will. */
enum { PASSES_PER_GRID = 8, LEAST_PASSES = 64 };

typedef struct {
  wh_wireframe *wires;
  const wh_layout *layout;
  wh_reals *places;
  int *counts;   /* by entity id */
  bool *settled; /* the same: its spacing is final */
  bool *pinned;  /* the same: its count is */
  int *rows;     /* by grid: a ring's, or a wall's */
  int *layers;   /* by sweep */
  bool *layers_pinned;
} matcher;

static int count_on(const matcher *in, const wh_uses *side) {
  int count = 0;
  for (int i = 0; i < side->count; i++) count += in->counts[side->at[i].id];
  return count;
}

/* Returns false if the side's edges are all prescribed. */
static bool raise_to(const matcher *in, const wh_uses *side, int wanted, bool *changed) {
  for (int count = count_on(in, side); count < wanted; count = count_on(in, side)) {
    int best = 0;
    double longest = 0;
    for (int i = 0; i < side->count; i++) {
      int edge = side->at[i].id;
      const wh_division *division = &in->wires->divisions[edge];
      double length =
          division->track.length / in->counts[edge] * (division->halved && wanted - count == 1 ? 1e-9 : 1);
      if (in->pinned[edge] || length <= longest) continue;
      best = edge;
      longest = length;
    }
    if (!best) return false;
    in->counts[best] += 1 + in->wires->divisions[best].halved;
    *changed = true;
  }
  return true;
}

static wh_status refuse(const matcher *in, const wh_mapping *grid, int first, int second) {
  wh_buffer name = {0};
  wh_entity_describe(in->wires->topology, grid->face, &name);
  wh_set_message(
      "%s cannot be mapped: the divisions or layers ask for %d elements on one side and %d across from it",
      wh_buffer_text(&name), first, second);
  wh_buffer_free(&name);
  return WH_INVALID;
}

static wh_status match_grid(const matcher *in, int index, bool *changed) {
  const wh_mapping *grid = &in->layout->grids.at[index];
  int *rows = &in->rows[in->layout->grid_of[grid->face]];
  for (int k = 0; k < 2; k++) {
    int first = count_on(in, &grid->sides[k]), second = count_on(in, &grid->sides[k + 2]),
        wanted = wh_imax(first, second);
    if (k == 1 && grid->sweep >= 0) {
      int *layers = &in->layers[grid->sweep];
      if (grid->ring) wanted = in->layers_pinned[grid->sweep] ? *layers : *rows;
      if (wanted > *layers && in->layers_pinned[grid->sweep]) return refuse(in, grid, *layers, wanted);
      *changed |= wanted > *layers;
      wanted = *layers = wh_imax(wanted, *layers);
      *changed |= grid->ring && wanted > *rows;
      if (grid->ring) *rows = wanted;
    }
    if (k == 1 && grid->ring) break;
    if (!raise_to(in, &grid->sides[k], wanted, changed)) return refuse(in, grid, first, wanted);
    if (!raise_to(in, &grid->sides[k + 2], wanted, changed)) return refuse(in, grid, wanted, second);
  }
  return WH_OK;
}

/* The rows that a ring's sizes ask for: its area is about its width times the mean of its sides. */
static int rows_of_ring(const matcher *in, const wh_mapping *grid) {
  double sides = 0, size = INFINITY;
  for (int k = 0; k < 4; k += 2) {
    for (int i = 0; i < grid->sides[k].count; i++) {
      const wh_track *track = &in->wires->divisions[grid->sides[k].at[i].id].track;
      sides += track->length;
      size = wh_min(size, wh_size_at(in->wires->sizes, grid->face, wh_track_site(track, 0).at));
    }
  }
  const wh_form *form = wh_entity_form(in->wires->topology, grid->face);
  double width = 2 * wh_entity_measure(in->wires->topology, grid->face) / sides,
         turn = in->wires->turn[grid->face];
  if (form && (form->kind == WH_FORM_SPHERE || form->kind == WH_FORM_TORUS)) {
    bool around = form->kind == WH_FORM_TORUS &&
                  sides < 4.01 * WH_PI * form->radius; /* its sides are the tube's sections */
    size = wh_min(size, turn * (around ? form->radius2 : form->radius));
  }
  return wh_imax(1, (int)ceil(width / size - 0.25));
}

static void start_counts(matcher *in) {
  for (int i = 0; i < in->layout->sweeps.count; i++) {
    const wh_attribute *layers = in->layout->sweeps.at[i].layers;
    in->layers[i] = layers ? (int)wh_attribute_number(layers, WH_KEY_COUNT, 1) : 1;
    in->layers_pinned[i] = layers;
  }
  for (int i = 0; i < in->layout->grids.count; i++) {
    const wh_mapping *grid = &in->layout->grids.at[i];
    if (grid->ring) in->rows[i] = rows_of_ring(in, grid);
    for (int k = 0; k < 4; k++) {
      for (int j = 0; j < grid->sides[k].count; j++) {
        int edge = grid->sides[k].at[j].id;
        wh_division *division = &in->wires->divisions[edge];
        division->matched = true;
        in->settled[edge] = in->pinned[edge] = division->frozen;
        in->counts[edge] = in->places[edge].count - 1;
      }
    }
  }
}

static bool is_pinned(const matcher *in, const wh_uses *side) {
  for (int i = 0; i < side->count; i++)
    if (!in->pinned[side->at[i].id]) return false;
  return side->count > 0;
}

/* Gives a side a prescribed count, whatever its sizes ask for. Says whether that was news. */
static bool pin(const matcher *in, const wh_uses *side, int count) {
  if (!side->count || is_pinned(in, side)) return false;
  for (int i = 0; i < side->count; i++)
    if (!in->pinned[side->at[i].id])
      in->counts[side->at[i].id] = 1 + in->wires->divisions[side->at[i].id].halved;
  raise_to(in, side, count, &(bool){false});
  for (int i = 0; i < side->count; i++) in->pinned[side->at[i].id] = true;
  return true;
}

static bool pass_on_prescriptions(const matcher *in) {
  bool changed = false;
  for (int i = 0; i < 4 * in->layout->grids.count; i++) {
    const wh_mapping *grid = &in->layout->grids.at[i / 4];
    const wh_uses *side = &grid->sides[i % 4];
    if (is_pinned(in, side)) changed |= pin(in, &grid->sides[(i + 2) % 4], count_on(in, side));
    if (grid->sweep < 0 || i % 2 == 0) continue;
    if (in->layers_pinned[grid->sweep]) changed |= pin(in, side, in->layers[grid->sweep]);
    if (in->layers_pinned[grid->sweep] || !is_pinned(in, side)) continue;
    in->layers[grid->sweep] = count_on(in, side);
    changed = in->layers_pinned[grid->sweep] = true;
  }
  return changed;
}

static wh_status match_counts(const matcher *in) {
  while (pass_on_prescriptions(in)) continue;
  wh_status status = WH_OK;
  bool changed = true;
  for (int pass = 0; changed && !status; pass++) {
    changed = false;
    for (int i = 0; i < in->layout->grids.count && !status; i++) {
      const wh_mapping *grid = &in->layout->grids.at[i];
      status = match_grid(in, i, &changed);
      if (!status && changed && pass > LEAST_PASSES + PASSES_PER_GRID * in->layout->grids.count)
        status = refuse(in, grid, count_on(in, &grid->sides[0]), count_on(in, &grid->sides[2]));
    }
  }
  return status;
}

/* The places of a side of one edge, as fractions from its start or its end. */
static void get_fractions(const matcher *in, wh_use use, bool from_end, wh_reals *fractions) {
  const wh_reals *places = &in->places[use.id];
  bool reversed = use.reversed != from_end;
  WH_RESIZE(*fractions, places->count);
  for (int i = 0; i < places->count; i++) {
    double fraction = places->at[reversed ? places->count - 1 - i : i] / WH_LAST(*places);
    fractions->at[i] = reversed ? 1 - fraction : fraction;
  }
}

static void set_fractions(const matcher *in, wh_use use, bool from_end, const wh_reals *fractions) {
  wh_reals *places = &in->places[use.id];
  bool reversed = use.reversed != from_end;
  for (int i = 1; i + 1 < places->count; i++)
    places->at[i] =
        WH_LAST(*places) * (reversed ? 1 - fractions->at[places->count - 1 - i] : fractions->at[i]);
  in->settled[use.id] = true;
}

/* All the rails of a sweep get its steps: those of its layers, else of a prescribed rail, else of the first.
 */
static void space_sweep(const matcher *in, int index) {
  const wh_sweep *sweep = &in->layout->sweeps.at[index];
  double bias = sweep->layers ? wh_attribute_number(sweep->layers, WH_KEY_BIAS, 1) : 1;
  wh_reals steps = {0};
  wh_space_with_bias(1, in->layers[index], sweep->backwards ? 1 / bias : bias, &steps);
  for (int stage = sweep->layers ? 1 : 0, found = 0; stage < 2; stage++) {
    for (int i = 0; i < 2 * in->layout->grids.count; i++) {
      const wh_mapping *grid = &in->layout->grids.at[i / 2];
      const wh_uses *rail = &grid->sides[1 + 2 * (i % 2)];
      if (grid->sweep == index && stage == 1 && grid->ring && !in->wires->steps[i / 2].count)
        WH_COPY(in->wires->steps[i / 2], steps);
      if (grid->sweep != index || rail->count != 1) continue;
      bool settled = in->settled[rail->at[0].id];
      if (stage == 0 && (settled || !found++)) get_fractions(in, rail->at[0], i % 2, &steps);
      if (stage == 1 && !settled) set_fractions(in, rail->at[0], i % 2, &steps);
    }
  }
  WH_FREE(steps);
}

/* Copies settled spacings across grids; `anew` lets one pair start from a side that is not settled. */
static bool spread_spacings(const matcher *in, bool anew) {
  wh_reals fractions = {0};
  bool changed = false;
  for (int i = 0; i < 4 * in->layout->grids.count && !(anew && changed); i++) {
    const wh_mapping *grid = &in->layout->grids.at[i / 4];
    const wh_uses *from = &grid->sides[i % 4], *to = &grid->sides[(i + 2) % 4];
    if (from->count != 1 || to->count != 1 || in->settled[to->at[0].id] ||
        !(anew || in->settled[from->at[0].id]))
      continue;
    const wh_form *form = wh_entity_form(in->wires->topology, from->at[0].id);
    /* Two circles need not start across from each other, and even steps suit any offset. */
    if (anew && grid->ring && form && form->kind == WH_FORM_CIRCLE)
      wh_space_with_bias(WH_LAST(in->places[from->at[0].id]), in->counts[from->at[0].id], 1,
                         &in->places[from->at[0].id]);
    get_fractions(in, from->at[0], false, &fractions);
    set_fractions(in, to->at[0], true, &fractions);
    changed = in->settled[from->at[0].id] = true;
  }
  WH_FREE(fractions);
  return changed;
}

static void match_spacings(const matcher *in) {
  const wh_ints *edges = &in->wires->topology->all[WH_EDGE];
  for (int i = 0; i < edges->count; i++) {
    int edge = edges->at[i];
    if (in->counts[edge] && in->counts[edge] != in->places[edge].count - 1)
      wh_space_again(&in->places[edge], in->counts[edge]);
  }
  for (int i = 0; i < in->layout->sweeps.count; i++) space_sweep(in, i);
  while (spread_spacings(in, false) || spread_spacings(in, true)) continue;
  for (int i = 0; i < in->layout->grids.count; i++)
    if (in->layout->grids.at[i].ring && !in->wires->steps[i].count)
      wh_space_with_bias(1, in->rows[i], 1, &in->wires->steps[i]);
}

wh_status wh_match_edges(wh_wireframe *wires, wh_reals *places) {
  const wh_layout *layout = wires->layout;
  int entities = wires->topology->entities.count;
  matcher in = {wires,
                layout,
                places,
                WH_NEW(int, entities),
                WH_NEW(bool, entities),
                WH_NEW(bool, entities),
                WH_NEW(int, layout->grids.count),
                WH_NEW(int, layout->sweeps.count),
                WH_NEW(bool, layout->sweeps.count)};
  start_counts(&in);
  wh_status status = match_counts(&in);
  if (!status) match_spacings(&in);
  free(in.counts);
  free(in.settled);
  free(in.pinned);
  free(in.layers_pinned);
  free(in.rows);
  free(in.layers);
  return status;
}
