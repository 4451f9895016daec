#include "fem/adapt/peaks.h"

#include "base/parallel.h"

/* A peak counts if it rises above its saddle by its doubt, or by this share of itself. */
static const double CLEAR_PROMINENCE = 0.05;
/* In reference coordinates: the search ends at steps this small, which leave an error of their square. */
static const double LAST_STEP = 1e-5;
/* The first sampling is thinned to keep to about this many points. */
static const double SAMPLE_BUDGET = 2e5;
/* Cells are sampled again, densely, while their first samples are within this share of the field's range of
 * the best bounded one; and at most this many. */
static const double CONTENDING = 0.15;
enum { MOST_CONTENDERS = 400, MOST_CORNERS = 8 };

/* A cell of the queried entities, as one element sees it. */
typedef struct {
  int cell, element;
} patch;

/* The best that a patch has near one of its corners. */
typedef struct {
  double height, ceiling;
  wh_vec3 reference; /* in the patch's cell */
  int patch;
} sample;

typedef struct {
  const wh_stage *stage;
  const wh_track *track;
  const wh_query *query;
  WH_ARRAY(patch) patches;
  sample *samples;     /* MOST_CORNERS for each patch */
  const int *selected; /* the patches to sample, or NULL for all */
  int finest;          /* the most divisions of a patch's side */
  sample *best;        /* for each cell that is a vertex */
  bool *singular;      /* the same */
} search;

static void add_patches_of(search *state, int entity) {
  const wh_complex *complex = state->stage->complex;
  for (int i = 0; i < wh_lists_count(&complex->on_entity, entity); i++) {
    int cell = wh_lists_of(&complex->on_entity, entity)[i];
    for (int k = 0; k < wh_lists_count(&complex->around, cell); k++) {
      int element = wh_lists_of(&complex->around, cell)[k];
      if (wh_medium_has_field(wh_element_medium(complex, element), state->query->field))
        WH_PUSH(state->patches, (patch){cell, element});
    }
  }
}

static void gather_patches(search *state) {
  const wh_complex *complex = state->stage->complex;
  const wh_ints *entities = &state->query->entities;
  for (int i = 0; i < entities->count; i++) add_patches_of(state, entities->at[i]);
  for (int element = 0; !entities->count && element < complex->elements.count; element++)
    if (wh_medium_has_field(wh_element_medium(complex, element), state->query->field))
      WH_PUSH(state->patches, (patch){complex->elements.at[element].cell, element});
}

static wh_holder holder_of(const search *state, int index, wh_vec3 reference) {
  patch where = state->patches.at[index];
  return (wh_holder){where.element,
                     wh_cell_point_in(state->stage->complex, where.cell, reference, where.element)};
}

/* Minus infinity where the query leaves the point out. */
static double height_at(const search *state, int level, wh_holder holder) {
  const wh_query *query = state->query;
  wh_field_state found =
      wh_state_at(state->track->solution[level], holder.element, holder.reference, query->side);
  if (query->filter.keeps && !query->filter.keeps(query->filter.context, found.at)) return -INFINITY;
  return wh_query_sign(query) * wh_state_field(&found, query->field);
}

static int nearest_corner(const wh_cell *cell, wh_vec3 reference) {
  if (!cell->dimension) return 0;
  double weights[MOST_CORNERS];
  wh_corner_weights((wh_shape)cell->shape, reference, weights);
  int nearest = 0;
  for (int corner = 1; corner < wh_shapes[cell->shape].corners; corner++)
    if (weights[corner] > weights[nearest]) nearest = corner;
  return nearest;
}

static void take_sample(const search *state, int index, wh_vec3 reference) {
  const wh_cell *cell = &state->stage->complex->cells.at[state->patches.at[index].cell];
  sample *best = &state->samples[(size_t)index * MOST_CORNERS + nearest_corner(cell, reference)];
  double height = height_at(state, WH_FINE, holder_of(state, index, reference));
  if (height > best->height) *best = (sample){height, height, reference, index};
}

static wh_status sample_patch(void *context, int task, int thread) {
  (void)thread;
  const search *state = context;
  int index = state->selected ? state->selected[task] : task, element = state->patches.at[index].element;
  const wh_cell *cell = &state->stage->complex->cells.at[state->patches.at[index].cell];
  int divisions = wh_imin(state->finest, state->stage->level[WH_FINE]->degrees[element] + 1);
  int points = (int)lround(pow(divisions + 1, cell->dimension));
  for (int point = 0; point < points; point++) {
    wh_vec3 reference = {{0, 0, 0}};
    for (int k = 0, rest = point; k < cell->dimension; k++, rest /= divisions + 1)
      reference.at[k] = (double)(rest % (divisions + 1)) / divisions;
    if (!cell->dimension || wh_reference_excess((wh_shape)cell->shape, reference) < LAST_STEP)
      take_sample(state, index, reference);
  }
  double tail = wh_pointwise_tail(state->track, element);
  for (sample *best = &state->samples[(size_t)index * MOST_CORNERS], *end = best + MOST_CORNERS; best < end;
       best++) {
    if (isinf(best->height)) continue;
    double coarse = height_at(state, WH_COARSE, holder_of(state, index, best->reference));
    if (isfinite(coarse)) best->ceiling = best->height + tail * fabs(best->height - coarse);
  }
  return WH_OK;
}

static bool touches_singular(const search *state, int index) {
  const int *vertices;
  for (int k = wh_element_vertices(state->stage->complex, state->patches.at[index].element, &vertices) - 1;
       k >= 0; k--)
    if (state->singular[vertices[k]]) return true;
  return false;
}

static wh_status sample_contenders(search *state) {
  int count = state->patches.count, *order = WH_NEW(int, count), chosen = 0;
  double *keys = WH_NEW(double, count), range = 0;
  for (int i = 0; i < count; i++) {
    keys[i] = INFINITY;
    for (int k = 0; k < MOST_CORNERS && !touches_singular(state, i); k++)
      keys[i] = wh_min(keys[i], -state->samples[(size_t)i * MOST_CORNERS + k].ceiling);
    if (isfinite(keys[i])) range = wh_max(range, fabs(keys[i]));
  }
  wh_sort_order(keys, count, order);
  while (chosen < wh_imin(count, MOST_CONTENDERS) &&
         keys[order[chosen]] - keys[order[0]] <= CONTENDING * range)
    chosen++;
  state->selected = order;
  state->finest = WH_MAX_DEGREE + 1;
  wh_status status = wh_parallel_for(chosen, sample_patch, state);
  state->selected = NULL;
  free(keys);
  free(order);
  return status;
}

static void find_singular_vertices(search *state) {
  const wh_complex *complex = state->stage->complex;
  const wh_query *query = state->query;
  bool *seen = WH_NEW(bool, complex->cells.count);
  for (int i = 0; i < state->patches.count; i++)
    for (int k = 0; k < wh_cell_corner_count(complex, state->patches.at[i].cell); k++) {
      int vertex = wh_cell_parts(complex, state->patches.at[i].cell)[k];
      if (seen[vertex] || !wh_stage_place(state->stage, vertex)) continue;
      seen[vertex] = true;
      if (query->filter.keeps &&
          !query->filter.keeps(query->filter.context, wh_vertex_point(complex, vertex)))
        continue;
      state->singular[vertex] = wh_is_unbounded(state->stage, state->track, vertex, query->field, query->side,
                                                wh_query_sign(query));
    }
  free(seen);
}

static wh_status sample_all(search *state) {
  const wh_complex *complex = state->stage->complex;
  size_t count = (size_t)state->patches.count * MOST_CORNERS;
  state->samples = WH_NEW(sample, count);
  for (size_t i = 0; i < count; i++) state->samples[i].height = state->samples[i].ceiling = -INFINITY;
  int dimension = wh_imax(1, complex->cells.at[state->patches.at[0].cell].dimension);
  double per_patch = SAMPLE_BUDGET / state->patches.count * (dimension == 3 ? 6 : dimension);
  state->finest = (int)wh_clamp(pow(per_patch, 1.0 / dimension) - 2, 1, WH_MAX_DEGREE + 1);
  bool thinned = state->finest <= complex->greatest_degree;
  find_singular_vertices(state);
  wh_status status = wh_parallel_for(state->patches.count, sample_patch, state);
  if (!status && thinned) status = sample_contenders(state);
  for (int cell = 0; cell < complex->cells.count; cell++) state->best[cell].height = -INFINITY;
  for (size_t i = 0; i < count; i++) {
    const sample *found = &state->samples[i];
    if (isinf(found->height)) continue;
    sample *best =
        &state->best[wh_cell_parts(complex, state->patches.at[found->patch].cell)[i % MOST_CORNERS]];
    if (found->height > best->height) *best = *found;
  }
  return status;
}

/* Climbs from a sample, within its patch. */
static sample climb(const search *state, sample from) {
  const wh_cell *cell = &state->stage->complex->cells.at[state->patches.at[from.patch].cell];
  int dimension = cell->dimension, moves = 0;
  for (double step = 1.0 / 16; step > LAST_STEP && dimension && moves < 200; moves++) {
    sample start = from;
    for (int up = 0; up <= dimension; up++)
      for (int down = 0; down <= dimension; down++) {
        if (up == down) continue;
        wh_vec3 trial = from.reference;
        if (up < dimension) trial.at[up] += step;
        if (down < dimension) trial.at[down] -= step;
        trial = wh_reference_clamp((wh_shape)cell->shape, trial);
        double height = height_at(state, WH_FINE, holder_of(state, from.patch, trial));
        if (height <= from.height) continue;
        from.height = height;
        from.reference = trial;
      }
    if (from.height <= start.height) step /= 4;
  }
  return from;
}

/* The patches at each vertex, as lists that follow one another. */
static wh_lists patches_at_vertices(const search *state) {
  const wh_complex *complex = state->stage->complex;
  wh_lists lists = {WH_NEW(int, complex->cells.count + 2),
                    WH_NEW(int, (size_t)state->patches.count *MOST_CORNERS)};
  for (int pass = 0; pass < 2; pass++) {
    for (int i = 0; i < state->patches.count; i++)
      for (int k = 0; k < wh_cell_corner_count(complex, state->patches.at[i].cell); k++) {
        int vertex = wh_cell_parts(complex, state->patches.at[i].cell)[k];
        if (pass)
          lists.at[lists.first[vertex + 1]++] = i;
        else
          lists.first[vertex + 2]++;
      }
    for (int cell = 0; !pass && cell < complex->cells.count; cell++)
      lists.first[cell + 2] += lists.first[cell + 1];
  }
  return lists;
}

/* The flood: vertices by their rank from the top, each with the rank of the summit that it lies under. */
typedef struct {
  wh_lists patches;
  wh_ints vertices;
  int *rank_of; /* for each cell, or -1 while it is dry */
  int *summits; /* disjoint sets of ranks */
} flood;

static wh_ints rank_vertices(const search *state) {
  wh_ints found = {0}, ranked = {0};
  wh_reals keys = {0};
  for (int cell = 0; cell < state->stage->complex->cells.count; cell++) {
    if (isinf(state->best[cell].height)) continue;
    WH_PUSH(found, cell);
    WH_PUSH(keys, -state->best[cell].height);
  }
  int *order = WH_NEW(int, found.count);
  wh_sort_order(keys.at, found.count, order);
  for (int singular = 1; singular >= 0; singular--)
    for (int i = 0; i < found.count; i++)
      if (state->singular[found.at[order[i]]] == singular) WH_PUSH(ranked, found.at[order[i]]);
  free(order);
  WH_FREE(found);
  WH_FREE(keys);
  return ranked;
}

static bool stands_out(const search *state, int summit, int saddle) {
  if (state->singular[summit]) return !state->singular[saddle];
  const sample *top = &state->best[summit];
  double noise =
      wh_field_noise(state->stage, state->track, state->patches.at[top->patch].element, state->query->field);
  double needed = wh_min(2 * (top->ceiling - top->height), CLEAR_PROMINENCE * fabs(top->height));
  return top->height - state->best[saddle].height > needed + noise;
}

/* A singular place that is hardly excited has slopes too narrow for the mesh, and hides no higher neighbour.
 */
static bool is_weak_beside(const search *state, int place, int vertex) {
  return state->singular[place] && !state->singular[vertex] &&
         state->best[place].height < state->best[vertex].height;
}

/* Joins a vertex to the highest of its wet neighbours, and with it the summits around it that do not stand
 * out. */
static void flood_vertex(const search *state, flood *water, int rank) {
  const wh_complex *complex = state->stage->complex;
  int vertex = water->vertices.at[rank], highest = rank;
  for (int pass = 0; pass < 2; pass++) {
    for (int i = 0; i < wh_lists_count(&water->patches, vertex); i++) {
      int cell = state->patches.at[wh_lists_of(&water->patches, vertex)[i]].cell;
      for (int k = 0; k < wh_cell_corner_count(complex, cell); k++) {
        int other = water->rank_of[wh_cell_parts(complex, cell)[k]];
        if (other < 0 || is_weak_beside(state, water->vertices.at[other], vertex)) continue;
        highest = wh_imin(highest, other);
        int lower = wh_imax(wh_sets_root(water->summits, other), wh_sets_root(water->summits, highest));
        if (pass && !stands_out(state, water->vertices.at[lower], vertex))
          wh_sets_unite(water->summits, highest, other);
      }
    }
    wh_sets_unite(water->summits, highest, pass ? rank : highest);
  }
  water->rank_of[vertex] = rank;
}

static wh_peak peak_at(const search *state, const flood *water, int vertex, bool improve) {
  const wh_complex *complex = state->stage->complex;
  sample top = state->best[vertex];
  for (int i = 0; improve && i < wh_lists_count(&water->patches, vertex); i++) {
    int index = wh_lists_of(&water->patches, vertex)[i], corner = 0;
    while (wh_cell_parts(complex, state->patches.at[index].cell)[corner] != vertex) corner++;
    sample start = state->samples[(size_t)index * MOST_CORNERS + corner];
    if (isinf(start.height)) continue;
    sample reached = climb(state, start);
    if (reached.height > top.height) top = reached;
  }
  wh_peak peak = {holder_of(state, top.patch, top.reference), wh_vertex_point(complex, vertex), top.height,
                  state->singular[vertex], vertex};
  int cell = complex->elements.at[peak.top.element].cell;
  if (!peak.singular) peak.at = wh_map_at(state->stage->level[WH_FINE]->space, cell, peak.top.reference).at;
  return peak;
}

/* A rival near the top may hide a higher point between its samples. */
static wh_rival rival_at(const search *state, int vertex, const wh_peak *summit, int peak, int *climbs_left) {
  sample best = state->best[vertex];
  double doubt = best.ceiling - best.height;
  if (*climbs_left > 0 && best.ceiling > summit->height - CLEAR_PROMINENCE * fabs(summit->height)) {
    --*climbs_left;
    best = climb(state, best);
  }
  return (wh_rival){holder_of(state, best.patch, best.reference), best.height, best.height + doubt, vertex,
                    peak};
}

static void chart(const search *state, int count, wh_landscape *landscape) {
  int cells = state->stage->complex->cells.count, climbs_left = 32;
  flood water = {patches_at_vertices(state), rank_vertices(state), WH_NEW(int, cells)};
  water.summits = wh_sets_new(water.vertices.count);
  for (int cell = 0; cell < cells; cell++) water.rank_of[cell] = -1;
  for (int rank = 0; rank < water.vertices.count; rank++) flood_vertex(state, &water, rank);
  int *peak_of = WH_NEW(int, water.vertices.count);
  for (int rank = 0; rank < water.vertices.count; rank++) {
    int vertex = water.vertices.at[rank], summit = wh_sets_root(water.summits, rank);
    if (summit == rank) {
      peak_of[rank] = landscape->peaks.count;
      WH_PUSH(landscape->peaks, peak_at(state, &water, vertex, !state->singular[vertex] && count-- > 0));
    }
    const wh_peak *over = &landscape->peaks.at[peak_of[summit]];
    if (!over->singular)
      WH_PUSH(landscape->rivals, rival_at(state, vertex, over, peak_of[summit], &climbs_left));
  }
  free(peak_of);
  free(water.patches.first);
  free(water.patches.at);
  free(water.rank_of);
  free(water.summits);
  WH_FREE(water.vertices);
}

wh_status wh_find_peaks(const wh_stage *stage, int track, const wh_query *query, int count,
                        wh_landscape *landscape) {
  search state = {stage, &stage->tracks[track], query};
  *landscape = (wh_landscape){0};
  gather_patches(&state);
  if (!state.patches.count)
    return wh_fail(WH_INVALID, "there is no field '%s' on those entities", wh_field_names[query->field]);
  state.best = WH_NEW(sample, stage->complex->cells.count);
  state.singular = WH_NEW(bool, stage->complex->cells.count);
  wh_status status = sample_all(&state);
  if (!status) chart(&state, count, landscape);
  if (!status && !landscape->peaks.count)
    status = wh_fail(WH_INVALID, "no part of those entities counts for the extreme of '%s'",
                     wh_field_names[query->field]);
  free(state.best);
  free(state.singular);
  free(state.samples);
  WH_FREE(state.patches);
  return status;
}

void wh_landscape_free(wh_landscape *landscape) {
  WH_FREE(landscape->peaks);
  WH_FREE(landscape->rivals);
}

int wh_first_bounded_peak(const wh_landscape *landscape) {
  for (int i = 0; i < landscape->peaks.count; i++)
    if (!landscape->peaks.at[i].singular) return i;
  return -1;
}

wh_estimate wh_peak_estimate(const wh_stage *stage, int track, const wh_query *query,
                             const wh_landscape *landscape, int index) {
  const wh_peak *peak = &landscape->peaks.at[index];
  int sign = wh_query_sign(query);
  if (peak->singular)
    return (wh_estimate){sign * peak->height, INFINITY, true, peak->at,
                         wh_stage_place(stage, peak->vertex)->entity};
  wh_probe probe;
  wh_probe_in(stage, track, peak->top, query->side, &probe);
  wh_reading reading = wh_probe_read(&probe, query->field);
  wh_probe_free(&probe);
  wh_estimate estimate = reading.estimate;
  for (int i = 0; i < landscape->rivals.count; i++)
    if (landscape->rivals.at[i].peak >= index)
      estimate.error = wh_max(estimate.error, landscape->rivals.at[i].ceiling - sign * estimate.value);
  return estimate;
}
