#include "result/sample.h"

#include "base/parallel.h"
#include "fem/locate.h"

enum { USUAL_CELLS = 1000000, MOST_DIVISIONS = 16, BATCH = 512, SHARED_CORNERS = 4 };

/* A reference cell cut up: lattice points, whose coordinates are whole numbers, and cells of them. */
typedef struct {
  wh_vec3s points;
  wh_ints corners;
} lattice;

typedef struct {
  int corner[4][3];
} simplex;

typedef WH_ARRAY(simplex) simplices;

/* Freudenthal's subdivision. In sums of coordinates the simplex is n >= y1 >= y2 >= y3 >= 0, and its pieces
 * are those of Kuhn's cubes that lie in it: each steps along the axes in some order. */
static simplices cut_simplex(int dimension, int n) {
  static const int ORDERS[6][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0}, {0, 2, 1}, {2, 0, 1}, {2, 1, 0}};
  static const int ORDER_COUNTS[] = {0, 1, 2, 6};
  simplices pieces = {0};
  for (int cube = 0; cube < pow(n, dimension); cube++)
    for (int order = 0; order < ORDER_COUNTS[dimension]; order++) {
      int y[4] = {cube % n, cube / n % n, cube / n / n, 0};
      simplex piece = {0};
      bool inside = true;
      for (int c = 0; c <= dimension; c++) {
        if (c) y[ORDERS[order][c - 1]]++;
        /* An odd order of steps turns the piece inside out, unless two corners change places. */
        int *corner = piece.corner[order % 2 && c < 2 ? 1 - c : c];
        for (int k = 0; k < 3; k++) inside &= (corner[k] = y[k] - y[k + 1]) >= 0;
      }
      if (inside) WH_PUSH(pieces, piece);
    }
  return pieces;
}

static lattice cut_shape(wh_shape shape, int n) {
  const wh_factors *factors = &wh_shape_factors[shape];
  simplices pieces[3] = {{0}};
  int count = 1;
  for (int f = 0; f < factors->count; f++) {
    pieces[f] = cut_simplex(factors->dimension[f], n);
    count *= pieces[f].count;
  }
  lattice cut = {0};
  wh_map numbers = {.width = 3};
  for (int cell = 0; cell < count; cell++)
    for (int c = 0; c < wh_shapes[shape].corners; c++) {
      int at[3] = {0};
      for (int f = 0, axis = 0, rest = cell; f < factors->count && pieces[f].count; f++) {
        for (int k = 0; k < factors->dimension[f]; k++)
          at[axis++] = pieces[f].at[rest % pieces[f].count].corner[factors->corner[c][f]][k];
        rest /= pieces[f].count;
      }
      WH_PUSH(cut.corners, wh_map_intern(&numbers, at, cut.points.count));
      if (WH_LAST(cut.corners) == cut.points.count) WH_PUSH(cut.points, wh_v3(at[0], at[1], at[2]));
    }
  for (int f = 0; f < factors->count; f++) WH_FREE(pieces[f]);
  wh_map_free(&numbers);
  return cut;
}

/* A cell to be cut, and an element that has it. */
typedef struct {
  int cell, element;
  int first; /* of its points in the batch */
} patch;

typedef struct {
  const wh_result *result;
  const wh_answer *answer;
  const wh_space *space;
  wh_sheet_side side;
  wh_samples *samples;
  lattice lattices[WH_SHAPES];
  WH_ARRAY(patch) patches;
  int first_patch;        /* of the batch */
  wh_field_state *states; /* of the batch: for each alternative, all its points */
  int batch_points;
  wh_map node_of;
  wh_ints sharers; /* of each node */
} sampling;

static void list_patches(sampling *job, bool faces_only) {
  const wh_complex *complex = job->answer->complex;
  for (int element = 0; element < complex->elements.count; element++) {
    int cell = complex->elements.at[element].cell;
    if (!faces_only || complex->cells.at[cell].dimension < 3) {
      WH_PUSH(job->patches, (patch){cell, element});
      continue;
    }
    for (int i = 0; i < wh_cell_part_count(complex, cell); i++) {
      int part = wh_cell_parts(complex, cell)[i];
      if (complex->cells.at[part].dimension == 2 && complex->cells.at[part].entity &&
          wh_lists_of(&complex->around, part)[0] == element)
        WH_PUSH(job->patches, (patch){part, element});
    }
  }
}

static int choose_divisions(const sampling *job, int most_cells) {
  const wh_complex *complex = job->answer->complex;
  int divisions = 2;
  for (int element = 0; element < complex->elements.count; element++)
    divisions = wh_imax(divisions, wh_answer_degree(job->answer, element));
  for (; divisions > 1; divisions--) {
    double cells = 0;
    for (int i = 0; i < job->patches.count; i++)
      cells += pow(divisions, complex->cells.at[job->patches.at[i].cell].dimension);
    if (cells <= most_cells) break;
  }
  return divisions;
}

/* A point of this mesh may lie just outside another. */
static void find_states(const sampling *job, const wh_summand *summand, int element,
                        const wh_vec3 *references, int count, wh_sheet_side side, wh_field_state *states) {
  wh_solution solution = wh_answer_solution(summand->answer, summand->mode);
  if (summand->answer == job->answer) {
    wh_states_at(solution, element, references, count, side, states);
    return;
  }
  for (int i = 0; i < count; i++) {
    wh_vec3 at = wh_map_at(job->space, job->answer->complex->elements.at[element].cell, references[i]).at,
            there;
    int other;
    wh_answer_locate(summand->answer, at, &other, &there);
    states[i] = wh_state_at(solution, other, there, side);
    states[i].at = at;
  }
}

static void add_state(wh_field_state *total, double factor, const wh_field_state *more) {
  total->at = more->at;
  for (int field = 0; field < WH_LINEAR_FIELDS; field++) total->value[field] += factor * more->value[field];
}

static void sum_states(const sampling *job, const wh_sum *sum, int element, const wh_vec3 *references,
                       int count, wh_sheet_side side, wh_field_state *totals) {
  wh_field_state *states = WH_NEW(wh_field_state, count);
  memset(totals, 0, (size_t)count * sizeof *totals);
  bool either = side == WH_SIDE_WORST && sum->count > 1;
  for (int k = 0; k < sum->count; k++) {
    find_states(job, &sum->at[k], element, references, count, either ? WH_SIDE_TOP : side, states);
    for (int i = 0; i < count; i++) add_state(&totals[i], sum->at[k].factor, &states[i]);
  }
  if (either && wh_element_cell(job->answer->complex, element)->dimension < 3) {
    sum_states(job, sum, element, references, count, WH_SIDE_BOTTOM, states);
    for (int i = 0; i < count; i++)
      if (wh_state_field(&states[i], WH_FIELD_VON_MISES) > wh_state_field(&totals[i], WH_FIELD_VON_MISES))
        totals[i] = states[i];
  }
  free(states);
}

static wh_status evaluate_patch(void *context, int index, int thread) {
  (void)thread;
  const sampling *job = context;
  const wh_complex *complex = job->answer->complex;
  const patch *piece = &job->patches.at[job->first_patch + index];
  const wh_vec3s *points = &job->lattices[complex->cells.at[piece->cell].shape].points;
  wh_vec3 *references = WH_NEW(wh_vec3, points->count);
  for (int i = 0; i < points->count; i++) {
    references[i] = wh_scale(points->at[i], 1.0 / job->samples->divisions);
    if (piece->cell != complex->elements.at[piece->element].cell)
      references[i] = wh_cell_point_in(complex, piece->cell, references[i], piece->element);
  }
  for (int a = 0; a < job->samples->alternatives; a++)
    sum_states(job, &job->result->alternatives.at[a], piece->element, references, points->count, job->side,
               job->states + (size_t)a * job->batch_points + piece->first);
  free(references);
  return WH_OK;
}

/* Neighbours know a lattice point by the mesh's nodes that it is a mean of, with their weights. */
static int node_at(sampling *job, const patch *piece, wh_vec3 point) {
  const wh_complex *complex = job->answer->complex;
  wh_shape shape = (wh_shape)complex->cells.at[piece->cell].shape;
  int n = job->samples->divisions, key[2 * SHARED_CORNERS + 1] = {0}, used = 0, fresh = job->sharers.count;
  double weights[8];
  wh_corner_weights(shape, wh_scale(point, 1.0 / n), weights);
  for (int c = 0; c < wh_shapes[shape].corners; c++) {
    int weight = (int)lround(weights[c] * n * n * n), node = wh_cell_node(complex, piece->cell, c), k = used;
    if (!weight) continue;
    if (used++ == SHARED_CORNERS) return fresh;
    for (; k > 0 && key[k - 1] > node; k--) {
      key[k] = key[k - 1];
      key[SHARED_CORNERS + k] = key[SHARED_CORNERS + k - 1];
    }
    key[k] = node;
    key[SHARED_CORNERS + k] = weight;
  }
  key[WH_LENGTH(key) - 1] = complex->elements.at[piece->element].medium;
  return wh_map_intern(&job->node_of, key, fresh);
}

static void add_cells(sampling *job, const patch *piece, const int *nodes) {
  static const int MIRRORED[WH_SHAPES][8] = {[WH_LINE] = {1, 0},
                                             [WH_TRI] = {0, 2, 1},
                                             [WH_QUAD] = {0, 3, 2, 1},
                                             [WH_TET] = {0, 2, 1, 3},
                                             [WH_PRISM] = {3, 4, 5, 0, 1, 2},
                                             [WH_HEX] = {4, 5, 6, 7, 0, 1, 2, 3}};
  const wh_cell *cell = &job->answer->complex->cells.at[piece->cell];
  const wh_ints *corners = &job->lattices[cell->shape].corners;
  for (int first = 0; first < corners->count; first += wh_shapes[cell->shape].corners) {
    wh_sample_cell made = {(wh_shape)cell->shape, .entity = cell->entity, .element = piece->element};
    for (int c = 0; c < wh_shapes[cell->shape].corners; c++)
      made.nodes[c] = nodes[corners->at[first + (cell->flipped ? MIRRORED[cell->shape][c] : c)]];
    WH_PUSH(job->samples->cells, made);
  }
}

static void gather_patch(sampling *job, const patch *piece) {
  wh_samples *samples = job->samples;
  const wh_vec3s *points = &job->lattices[job->answer->complex->cells.at[piece->cell].shape].points;
  int *nodes = WH_NEW(int, points->count);
  for (int i = 0; i < points->count; i++) {
    int node = nodes[i] = node_at(job, piece, points->at[i]);
    const wh_field_state *state = &job->states[piece->first + i];
    wh_field_state *totals = samples->states + (size_t)node * samples->alternatives;
    if (node == job->sharers.count) {
      WH_PUSH(job->sharers, 0);
      WH_PUSH(samples->points, state->at);
      memset(totals, 0, (size_t)samples->alternatives * sizeof *totals);
    }
    job->sharers.at[node]++;
    for (int a = 0; a < samples->alternatives; a++)
      add_state(&totals[a], 1, state + (size_t)a * job->batch_points);
  }
  add_cells(job, piece, nodes);
  free(nodes);
}

static wh_status sample_batch(sampling *job, int count) {
  wh_samples *samples = job->samples;
  patch *patches = job->patches.at + job->first_patch;
  job->batch_points = 0;
  for (int i = 0; i < count; i++) {
    int shape = job->answer->complex->cells.at[patches[i].cell].shape;
    if (!job->lattices[shape].points.count)
      job->lattices[shape] = cut_shape((wh_shape)shape, samples->divisions);
    patches[i].first = job->batch_points;
    job->batch_points += job->lattices[shape].points.count;
  }
  size_t each = (size_t)samples->alternatives * sizeof(wh_field_state);
  job->states = wh_realloc(job->states, (size_t)job->batch_points, each);
  samples->states = wh_realloc(samples->states, (size_t)samples->points.count + job->batch_points, each);
  wh_status status = wh_parallel_for(count, evaluate_patch, job);
  for (int i = 0; i < count && !status; i++) gather_patch(job, &patches[i]);
  return status;
}

wh_status wh_result_sample(const wh_result *result, const wh_sample_options *options, wh_samples *samples) {
  *samples = (wh_samples){options->divisions, result->alternatives.count};
  if (options->divisions > MOST_DIVISIONS)
    return wh_fail(WH_LIMIT, "the most divisions are %d", MOST_DIVISIONS);
  const wh_answer *answer = wh_result_finest(result)->answer;
  sampling job = {result,        answer,  wh_answer_solution(answer, 0).space,
                  options->side, samples, .node_of = {.width = 2 * SHARED_CORNERS + 1}};
  list_patches(&job, options->faces_only);
  if (samples->divisions < 1)
    samples->divisions = choose_divisions(&job, options->most_cells ? options->most_cells : USUAL_CELLS);
  wh_status status = WH_OK;
  for (; job.first_patch < job.patches.count && !status; job.first_patch += BATCH)
    status = sample_batch(&job, wh_imin(BATCH, job.patches.count - job.first_patch));
  for (size_t i = 0; i < (size_t)job.sharers.count * samples->alternatives; i++) {
    int sharers = job.sharers.at[i / samples->alternatives];
    for (int field = 0; field < WH_LINEAR_FIELDS; field++) samples->states[i].value[field] /= sharers;
  }
  for (int shape = 0; shape < WH_SHAPES; shape++) {
    WH_FREE(job.lattices[shape].points);
    WH_FREE(job.lattices[shape].corners);
  }
  WH_FREE(job.patches);
  WH_FREE(job.sharers);
  wh_map_free(&job.node_of);
  free(job.states);
  return status;
}

double wh_samples_value(const wh_samples *samples, int node, wh_field field, wh_bound bound) {
  const wh_field_state *states = samples->states + (size_t)node * samples->alternatives;
  double best = wh_state_field(states, field);
  for (int a = 1; a < samples->alternatives; a++) {
    double value = wh_state_field(&states[a], field);
    if (wh_bound_prefers(bound, value, best)) best = value;
  }
  return best;
}

void wh_samples_free(wh_samples *samples) {
  WH_FREE(samples->points);
  WH_FREE(samples->cells);
  free(samples->states);
  *samples = (wh_samples){0};
}
