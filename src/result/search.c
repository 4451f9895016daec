/* One solution is searched by the adaptive layer. A sum is sampled on the cells of each of its meshes, since
 * each is fine where its own solution peaks; cells that top their neighbours are then climbed. */
#include "result/search.h"

#include "base/parallel.h"

enum { LATTICE = 3, CLIMB_HALVINGS = 9, MOVES_PER_STEP = 3, SPARE_PEAKS = 6 };

static bool is_even(wh_field field) { return field == WH_FIELD_U || field == WH_FIELD_VON_MISES; }

/* What to ask of a solution, and what to multiply its answer by, to learn about `factor` times it. */
static wh_status summand_query(const wh_summand *summand, const wh_query *query, wh_query *own,
                               double *scale) {
  wh_status status = wh_subject_query(summand->subject, query, own);
  *scale = is_even(query->field) ? fabs(summand->factor) : summand->factor;
  if (*scale >= 0) return status;
  if (query->kind != WH_AT_POINT) own->kind = query->kind == WH_MAXIMUM ? WH_MINIMUM : WH_MAXIMUM;
  if (query->field == WH_FIELD_S1) own->field = WH_FIELD_S3;
  if (query->field == WH_FIELD_S3) own->field = WH_FIELD_S1;
  return status;
}

static void adopt(const wh_summand *summand, double scale, wh_estimate *estimate) {
  estimate->value *= scale;
  estimate->error = scale != 0 ? estimate->error * fabs(scale) : 0;
  estimate->singular &= scale != 0;
  estimate->entity = wh_subject_model_entity(summand->subject, estimate->entity);
}

static wh_status query_summand(const wh_summand *summand, const wh_query *query, wh_extreme *found) {
  wh_query own;
  double scale;
  wh_status status = summand_query(summand, query, &own, &scale);
  if (!status) status = wh_answer_query(summand->answer, summand->mode, &own, found);
  WH_FREE(own.entities);
  if (status) return status;
  adopt(summand, scale, &found->peak);
  if (found->has_regular) adopt(summand, scale, &found->regular);
  return WH_OK;
}

static wh_status summand_peaks(const wh_summand *summand, const wh_query *query, int count,
                               wh_estimates *peaks) {
  wh_query own;
  double scale;
  int first = peaks->count;
  wh_status status = summand_query(summand, query, &own, &scale);
  if (!status) status = wh_answer_peaks(summand->answer, summand->mode, &own, count, peaks);
  WH_FREE(own.entities);
  for (int i = first; i < peaks->count; i++) adopt(summand, scale, &peaks->at[i]);
  return status;
}

/* The worse side of a sum need not be that of any of its solutions. */
static bool sum_value(const wh_sum *sum, const wh_query *query, wh_vec3 at, double *value, double *error) {
  wh_field_state state, errors, other, other_errors;
  bool either = query->side == WH_SIDE_WORST;
  if (!wh_sum_state(sum, at, either ? WH_SIDE_TOP : query->side, &state, error ? &errors : NULL))
    return false;
  if (either && sum->at[0].answer->complex->components > 2 && sum->at[0].answer->complex->dimension < 3 &&
      wh_sum_state(sum, at, WH_SIDE_BOTTOM, &other, error ? &other_errors : NULL) &&
      wh_state_field(&other, WH_FIELD_VON_MISES) > wh_state_field(&state, WH_FIELD_VON_MISES)) {
    state = other;
    if (error) errors = other_errors;
  }
  *value = wh_state_field(&state, query->field);
  if (error) *error = wh_field_error(&state, &errors, query->field);
  return true;
}

static wh_status query_point(const wh_sum *sum, const wh_query *query, wh_extreme *found) {
  wh_estimate total = {0};
  for (int k = 0; k < sum->count; k++) {
    wh_status status = query_summand(&sum->at[k], query, found);
    if (status) return status;
    total.value += found->peak.value;
    total.error += found->peak.error;
    total.singular |= found->peak.singular;
  }
  /* A linear field keeps the sharper bars that watching it gave. */
  if ((int)query->field >= WH_LINEAR_FIELDS || query->side == WH_SIDE_WORST)
    sum_value(sum, query, query->at, &total.value, &total.error);
  found->peak.value = total.value;
  found->peak.singular = total.singular || isinf(total.error);
  found->peak.error = found->peak.singular ? INFINITY : total.error;
  return WH_OK;
}

/* The best point of a cell so far. Heights are values, negated if a minimum is sought. */
typedef struct {
  int cell;
  wh_vec3 reference;
  double height;
} summit;

typedef struct {
  wh_estimate estimate;
  double extent; /* of its cell */
} candidate;

typedef WH_ARRAY(candidate) candidates;

typedef struct {
  const wh_sum *sum;
  const wh_summand *summand; /* whose mesh is sampled */
  wh_query query;
  const wh_space *space;
  WH_ARRAY(summit) summits;
} survey;

static bool try_point(const survey *job, summit *best, wh_vec3 reference) {
  wh_vec3 at = wh_map_at(job->space, best->cell, reference).at;
  const wh_place_filter *filter = &job->query.filter;
  double value;
  if ((filter->keeps && !filter->keeps(filter->context, at)) ||
      !sum_value(job->sum, &job->query, at, &value, NULL))
    return false;
  double height = job->query.kind == WH_MAXIMUM ? value : -value;
  if (!(height > best->height)) return false;
  *best = (summit){best->cell, reference, height};
  return true;
}

/* Solids peak on their faces almost always, so their elements get one point each. */
static wh_status sample_cell(void *context, int index, int thread) {
  (void)thread;
  const survey *job = context;
  summit *best = &job->summits.at[index];
  const wh_cell *cell = &job->space->complex->cells.at[best->cell];
  try_point(job, best, cell->dimension ? wh_reference_center(cell->shape) : wh_v3(0, 0, 0));
  for (int i = 0; i <= LATTICE && (cell->dimension == 1 || cell->dimension == 2); i++)
    for (int j = 0; j <= (cell->dimension == 1 ? 0 : cell->shape == WH_TRI ? LATTICE - i : LATTICE); j++)
      try_point(job, best, wh_v3((double)i / LATTICE, (double)j / LATTICE, 0));
  return WH_OK;
}

/* Compass search, also along the diagonals that a simplex's far edges follow. */
static void climb(const survey *job, summit *best) {
  static const wh_vec3 WAYS[] = {{{1, 0, 0}}, {{0, 1, 0}},  {{1, -1, 0}},
                                 {{0, 0, 1}}, {{1, 0, -1}}, {{0, 1, -1}}};
  const wh_cell *cell = &job->space->complex->cells.at[best->cell];
  int ways = cell->dimension * (cell->dimension + 1) / 2;
  for (int halvings = 0, moves = 0; halvings < CLIMB_HALVINGS;) {
    double step = ldexp(0.5 / LATTICE, -halvings);
    bool rose = false;
    for (int i = 0; i < 2 * ways; i++)
      rose |= try_point(
          job, best,
          wh_reference_clamp(cell->shape, wh_step(best->reference, WAYS[i / 2], i % 2 ? step : -step)));
    if (rose && ++moves < MOVES_PER_STEP) continue;
    halvings++;
    moves = 0;
  }
}

static void list_cells(survey *job) {
  const wh_complex *complex = job->space->complex;
  const wh_topology *topology = complex->mesh->topology;
  wh_ints entities = {0};
  wh_ints_append(&entities, &job->query.entities);
  for (int i = 0; i < complex->media.count && !job->query.entities.count; i++)
    WH_PUSH(entities, complex->media.at[i].entity);
  for (int i = 0, given = entities.count; i < given; i++)
    if (topology->entities.at[entities.at[i]].type == WH_REGION)
      wh_topology_adjacent(topology, entities.at[i], WH_FACE, &entities);
  wh_ints_unique(&entities);
  for (int i = 0; i < entities.count; i++)
    for (int k = 0; k < wh_lists_count(&complex->on_entity, entities.at[i]); k++)
      WH_PUSH(job->summits,
              (summit){wh_lists_of(&complex->on_entity, entities.at[i])[k], .height = -INFINITY});
  WH_FREE(entities);
}

/* A peak in a cell that touches a singular place belongs to that place. */
static candidate describe(const survey *job, const summit *top) {
  const wh_complex *complex = job->space->complex;
  candidate found = {.extent = wh_box_diagonal(wh_map_box(job->space, top->cell))};
  wh_estimate *estimate = &found.estimate;
  estimate->position = wh_map_at(job->space, top->cell, top->reference).at;
  estimate->entity = wh_subject_model_entity(job->summand->subject, complex->cells.at[top->cell].entity);
  sum_value(job->sum, &job->query, estimate->position, &estimate->value, &estimate->error);
  for (int c = 0; c < wh_cell_corner_count(complex, top->cell); c++) {
    double value, error = 0;
    sum_value(job->sum, &job->query, wh_mesh_point(complex->mesh, wh_cell_node(complex, top->cell, c)),
              &value, &error);
    double away =
        wh_distance(estimate->position, wh_mesh_point(complex->mesh, wh_cell_node(complex, top->cell, c)));
    if (isinf(error) && away < found.extent / LATTICE) estimate->error = INFINITY;
  }
  estimate->singular = isinf(estimate->error);
  return found;
}

/* Climbs the cells that are the highest at each of their corners, until `count` bounded peaks are found. */
static void pick_peaks(survey *job, int count, candidates *found) {
  const wh_complex *complex = job->space->complex;
  int cells = job->summits.count, *order = WH_NEW(int, cells);
  double *depths = WH_NEW(double, cells);
  bool *passed = WH_NEW(bool, complex->mesh->nodes.count);
  for (int i = 0; i < cells; i++) depths[i] = -job->summits.at[i].height;
  wh_sort_order(depths, cells, order);
  for (int i = 0; i < cells && count > 0 && isfinite(depths[order[i]]); i++) {
    summit *top = &job->summits.at[order[i]];
    bool highest = true;
    for (int c = 0; c < wh_cell_corner_count(complex, top->cell); c++) {
      highest &= !passed[wh_cell_node(complex, top->cell, c)];
      passed[wh_cell_node(complex, top->cell, c)] = true;
    }
    /* The first few cells are all climbed, as a peak may lie in the neighbour of the best sample. */
    if (!highest && i >= SPARE_PEAKS) continue;
    climb(job, top);
    candidate peak = describe(job, top);
    bool improves = found->count && !WH_LAST(*found).estimate.singular &&
                    top->height > (job->query.kind == WH_MAXIMUM ? 1 : -1) * WH_LAST(*found).estimate.value;
    if (highest || improves) WH_PUSH(*found, peak);
    count -= highest && !peak.estimate.singular;
  }
  free(order);
  free(depths);
  free(passed);
}

/* Appends the candidates that no higher one is close to, highest first. */
static void merge_candidates(const candidates *found, wh_query_kind kind, wh_estimates *peaks) {
  int *order = WH_NEW(int, found->count);
  double *depths = WH_NEW(double, found->count);
  for (int i = 0; i < found->count; i++)
    depths[i] = (kind == WH_MAXIMUM ? -1 : 1) * found->at[i].estimate.value;
  wh_sort_order(depths, found->count, order);
  for (int i = 0; i < found->count; i++) {
    const candidate *next = &found->at[order[i]];
    bool separate = true;
    for (int k = 0; k < i && separate; k++) {
      const candidate *higher = &found->at[order[k]];
      separate = (next->estimate.singular && !higher->estimate.singular) ||
                 wh_distance(higher->estimate.position, next->estimate.position) >
                     wh_min(next->extent, higher->extent);
    }
    if (separate) WH_PUSH(*peaks, next->estimate);
  }
  free(order);
  free(depths);
}

static wh_status search_meshes(const wh_sum *sum, const wh_query *query, int count, wh_estimates *peaks) {
  if (!wh_complex_has_field(sum->at[0].answer->complex, query->field))
    return wh_fail(WH_INVALID, "this result has no field %s", wh_field_names[query->field]);
  candidates found = {0};
  wh_status status = WH_OK;
  for (int k = 0; k < sum->count && !status; k++) {
    survey job = {sum, &sum->at[k], .space = wh_answer_solution(sum->at[k].answer, 0).space};
    status = wh_subject_query(job.summand->subject, query, &job.query);
    if (!status) list_cells(&job);
    if (!status) status = wh_parallel_for(job.summits.count, sample_cell, &job);
    if (!status) pick_peaks(&job, count + SPARE_PEAKS, &found);
    WH_FREE(job.query.entities);
    WH_FREE(job.summits);
  }
  merge_candidates(&found, query->kind, peaks);
  if (!status && !found.count) status = wh_fail(WH_INVALID, "the result has no values on these entities");
  WH_FREE(found);
  return status;
}

/* A singular place need not show as the highest value of a mesh, so each solution is asked for its own. */
static wh_status find_singular(const wh_sum *sum, const wh_query *query, wh_estimate *peak) {
  for (int k = 0; k < sum->count && !peak->singular; k++) {
    if (!sum->at[k].answer->singular.count) continue;
    wh_extreme own = {0};
    wh_status status = query_summand(&sum->at[k], query, &own);
    if (status) return status;
    if (!own.peak.singular) continue;
    *peak = own.peak;
    sum_value(sum, query, peak->position, &peak->value, NULL);
  }
  return WH_OK;
}

static wh_status query_extreme(const wh_sum *sum, const wh_query *query, wh_extreme *found) {
  wh_estimates peaks = {0};
  wh_status status = search_meshes(sum, query, 1, &peaks);
  *found = (wh_extreme){0};
  for (int i = 0; i < peaks.count; i++) {
    const wh_estimate *peak = &peaks.at[i];
    if (peak->singular) continue;
    if (!found->has_regular) found->regular = *peak;
    found->has_regular = true;
    /* A lower peak with a wider bar may be the true one. */
    found->regular.error =
        wh_max(found->regular.error, peak->error - fabs(found->regular.value - peak->value));
  }
  if (!status) {
    found->peak = peaks.at[0].singular ? peaks.at[0] : found->regular;
    status = find_singular(sum, query, &found->peak);
  }
  found->has_regular &= found->peak.singular;
  WH_FREE(peaks);
  return status;
}

wh_status wh_sum_query(const wh_sum *sum, const wh_query *query, wh_extreme *found) {
  if (sum->count == 1) return query_summand(sum->at, query, found);
  return query->kind == WH_AT_POINT ? query_point(sum, query, found) : query_extreme(sum, query, found);
}

wh_status wh_sum_peaks(const wh_sum *sum, const wh_query *query, int count, wh_estimates *peaks) {
  if (sum->count == 1) return summand_peaks(sum->at, query, count, peaks);
  int most = peaks->count + count;
  wh_status status = search_meshes(sum, query, count, peaks);
  peaks->count = wh_imin(peaks->count, most);
  return status;
}
