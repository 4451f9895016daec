#include "fem/algebra/storage.h"

#include <stdint.h>

enum {
  LARGE_INTERIOR = 4, /* its order */
  BATCHES = 1500,     /* enough for each colour to keep the threads busy */
  COLOR_BITS = 64,    /* colours are handed out this many at a time */
};

static void clear_pattern(void *object) {
  wh_pattern *pattern = object;
  wh_panels_free(&pattern->layout);
  free(pattern->row_of);
  free(pattern->block_of);
  free(pattern->order);
  free(pattern->entity);
  free(pattern->place);
  free(pattern->interior);
  wh_jagged_free(&pattern->neighbors);
  wh_jagged_free(&pattern->batches);
  wh_jagged_free(&pattern->colors);
}

/* The entities that have unknowns. */
typedef struct {
  wh_ints entity, sizes;
  int *of_unknown;
  wh_jagged elements;
} blocks;

static blocks find_blocks(const wh_connectivity *given) {
  blocks found = {.of_unknown = WH_NEW(int, given->unknowns), .elements = wh_jagged_new()};
  int entities = 0;
  for (int i = 0; i < given->unknowns; i++) entities = wh_imax(entities, given->entity[i] + 1);
  int *number = WH_NEW(int, entities);
  for (int i = 0; i < given->unknowns; i++) number[given->entity[i]]++;
  for (int entity = 0; entity < entities; entity++) {
    if (!number[entity]) continue;
    WH_PUSH(found.sizes, number[entity]);
    number[entity] = found.entity.count;
    WH_PUSH(found.entity, entity);
  }
  for (int i = 0; i < given->unknowns; i++) found.of_unknown[i] = number[given->entity[i]];
  int *seen_by = memset(number, 0, (size_t)entities * sizeof *number);
  for (int element = 0; element < given->elements; element++) {
    for (int i = given->element_start[element]; i < given->element_start[element + 1]; i++) {
      int unknown = given->element_unknowns[i];
      if (unknown < 0 || seen_by[found.of_unknown[unknown]] == element + 1) continue;
      seen_by[found.of_unknown[unknown]] = element + 1;
      WH_PUSH(found.elements.items, found.of_unknown[unknown]);
    }
    wh_jagged_close(&found.elements);
  }
  free(number);
  return found;
}

/* Makes the panels' rows, and renumbers the elements' blocks to match. */
static void number_rows(wh_pattern *pattern, const wh_connectivity *given, blocks *found,
                        const int *sequence) {
  int count = found->sizes.count, *position = WH_NEW(int, count);
  wh_layout *layout = &pattern->layout;
  WH_RESIZE(layout->panels, count);
  pattern->entity = WH_NEW(int, count);
  if (given->place) pattern->place = WH_NEW(wh_vec3, count);
  for (int block = 0, first = 0; block < count; first += found->sizes.at[sequence[block++]]) {
    position[sequence[block]] = block;
    layout->panels.at[block].first = first;
    pattern->entity[block] = found->entity.at[sequence[block]];
    if (given->place) pattern->place[block] = given->place[pattern->entity[block]];
  }
  for (int i = 0; i < given->unknowns; i++)
    pattern->highest_order = wh_imax(pattern->highest_order, given->order[i]);
  for (int order = 1; order <= wh_imax(pattern->highest_order, 1); order++)
    for (int i = 0; i < given->unknowns; i++) {
      if (wh_imax(given->order[i], 1) != order) continue;
      int block = position[found->of_unknown[i]];
      int row = pattern->row_of[i] = layout->panels.at[block].first + layout->panels.at[block].size++;
      pattern->block_of[row] = block;
      pattern->order[row] = order;
    }
  for (int i = 0; i < found->elements.items.count; i++)
    found->elements.items.at[i] = position[found->elements.items.at[i]];
  free(position);
}

static int first_block(const wh_jagged *elements, int element) {
  int first = -1;
  for (int i = 0; i < wh_jagged_length(elements, element); i++)
    if (first < 0 || wh_jagged_at(elements, element)[i] < first) first = wh_jagged_at(elements, element)[i];
  return first;
}

/* Lists each block's earlier neighbours, since transposing those gives the later ones already sorted. */
static void find_neighbors(wh_pattern *pattern, const wh_jagged *elements) {
  int count = pattern->layout.panels.count, *seen_by = WH_NEW(int, count);
  wh_jagged holders = wh_jagged_transposed(elements, count), earlier = wh_jagged_new();
  for (int block = 0; block < count; block++) {
    WH_PUSH(earlier.items, block);
    for (int i = 0; i < wh_jagged_length(&holders, block); i++) {
      int element = wh_jagged_at(&holders, block)[i], length = wh_jagged_length(elements, element);
      const int *others = wh_jagged_at(elements, element);
      WH_RESERVE(earlier.items, (long)earlier.items.count + length);
      for (int k = 0; k < length; k++) {
        earlier.items.at[earlier.items.count] = others[k];
        earlier.items.count += (others[k] < block) & (seen_by[others[k]] != block + 1);
        seen_by[others[k]] = block + 1;
      }
    }
    wh_jagged_close(&earlier);
  }
  pattern->neighbors = wh_jagged_transposed(&earlier, count);
  for (int element = 0; element < wh_jagged_count(elements); element++) {
    int first = first_block(elements, element);
    pattern->interior[element] = first >= 0 && wh_jagged_length(&holders, first) == 1 ? first : -1;
  }
  wh_jagged_free(&holders);
  wh_jagged_free(&earlier);
  free(seen_by);
}

/* A brick's interior starts at order 2. A large one stays out of the coarse spaces, so that it can be
 * condensed whole. */
static void raise_interiors(wh_pattern *pattern, int elements) {
  for (int element = 0; element < elements; element++) {
    if (pattern->interior[element] < 0) continue;
    const wh_panel *panel = &pattern->layout.panels.at[pattern->interior[element]];
    int *order = pattern->order + panel->first, highest = order[panel->size - 1];
    for (int k = 0; k < panel->size && highest >= LARGE_INTERIOR; k++) order[k] = highest;
  }
}

static wh_status list_columns(wh_pattern *pattern) {
  wh_layout *layout = &pattern->layout;
  wh_panel *panels = layout->panels.at;
  size_t total = 0;
  for (int block = 0; block < layout->panels.count; block++) {
    for (int i = 0; i < wh_jagged_length(&pattern->neighbors, block); i++)
      panels[block].width += panels[wh_jagged_at(&pattern->neighbors, block)[i]].size;
    panels[block].columns = total;
    total += (size_t)panels[block].width;
  }
  int *column = layout->columns = wh_try_alloc(total + 1, sizeof *column);
  if (!column)
    return wh_fail(WH_NO_MEMORY, "the pattern of %d unknowns does not fit in memory", layout->unknowns);
  for (int i = 0; i < pattern->neighbors.items.count; i++) {
    const wh_panel *other = &panels[pattern->neighbors.items.at[i]];
    for (int k = 0; k < other->size; k++) *column++ = other->first + k;
  }
  wh_panels_finish(layout);
  return WH_OK;
}

/* Elements that are eliminated one after another lie close together, so their batches have few neighbours. */
static void batch_elements(wh_pattern *pattern, const wh_jagged *elements) {
  int count = wh_jagged_count(elements), size = count / BATCHES + 1;
  double *keys = WH_NEW(double, count);
  for (int element = 0; element < count; element++) keys[element] = first_block(elements, element);
  WH_RESIZE(pattern->batches.items, count);
  wh_sort_order(keys, count, pattern->batches.items.at);
  for (int start = 0; start < count; start += size) WH_PUSH(pattern->batches.start, start);
  WH_PUSH(pattern->batches.start, count);
  free(keys);
}

/* Adds `colors` to those of every block of a batch, and returns all that they had. */
static uint64_t paint(const wh_pattern *pattern, const wh_jagged *elements, int batch, uint64_t colors,
                      uint64_t *of_block) {
  uint64_t had = 0;
  for (int i = 0; i < wh_jagged_length(&pattern->batches, batch); i++) {
    int element = wh_jagged_at(&pattern->batches, batch)[i];
    for (int k = 0; k < wh_jagged_length(elements, element); k++) {
      had |= of_block[wh_jagged_at(elements, element)[k]];
      of_block[wh_jagged_at(elements, element)[k]] |= colors;
    }
  }
  return had;
}

static void color_batches(wh_pattern *pattern, const wh_jagged *elements) {
  int count = wh_jagged_count(&pattern->batches), colors = 0;
  wh_jagged color_of = wh_jagged_new();
  for (int batch = 0; batch < count; batch++) {
    WH_PUSH(color_of.items, -1);
    wh_jagged_close(&color_of);
  }
  for (int base = 0, left = count; left > 0; base += COLOR_BITS) {
    uint64_t *of_block = WH_NEW(uint64_t, pattern->layout.panels.count);
    for (int batch = 0; batch < count; batch++) {
      uint64_t unused = color_of.items.at[batch] < 0 ? ~paint(pattern, elements, batch, 0, of_block) : 0;
      if (!unused) continue;
      paint(pattern, elements, batch, unused & -unused, of_block);
      color_of.items.at[batch] = base + __builtin_ctzll(unused);
      colors = wh_imax(colors, color_of.items.at[batch] + 1);
      left--;
    }
    free(of_block);
  }
  pattern->colors = wh_jagged_transposed(&color_of, colors);
  wh_jagged_free(&color_of);
}

wh_status wh_pattern_new(const wh_connectivity *connectivity, wh_pattern **made) {
  wh_pattern *pattern = wh_shared_new(sizeof *pattern, clear_pattern);
  pattern->layout.unknowns = connectivity->unknowns;
  pattern->row_of = WH_NEW(int, connectivity->unknowns);
  pattern->block_of = WH_NEW(int, connectivity->unknowns);
  pattern->order = WH_NEW(int, connectivity->unknowns);
  pattern->interior = WH_NEW(int, connectivity->elements);
  blocks found = find_blocks(connectivity);
  int *sequence = WH_NEW(int, found.sizes.count);
  wh_status status = wh_order_blocks(&found.elements, &found.sizes, sequence, &pattern->layout.part_start);
  if (!status) status = wh_check_interrupt();
  if (!status) {
    number_rows(pattern, connectivity, &found, sequence);
    find_neighbors(pattern, &found.elements);
    raise_interiors(pattern, connectivity->elements);
    batch_elements(pattern, &found.elements);
    color_batches(pattern, &found.elements);
    status = list_columns(pattern);
  }
  free(sequence);
  free(found.of_unknown);
  WH_FREE(found.entity);
  WH_FREE(found.sizes);
  wh_jagged_free(&found.elements);
  if (status) wh_release(pattern);
  *made = status ? NULL : pattern;
  return status;
}

int wh_pattern_unknowns(const wh_pattern *pattern) { return pattern->layout.unknowns; }

size_t wh_pattern_matrix_bytes(const wh_pattern *pattern) { return pattern->layout.entries * sizeof(double); }

typedef struct {
  const wh_pattern *pattern;
  int color;
  wh_task *task;
  void *context;
} element_loop;

static wh_status run_batch(void *context, int index, int thread) {
  const element_loop *loop = context;
  const wh_jagged *batches = &loop->pattern->batches;
  int batch = wh_jagged_at(&loop->pattern->colors, loop->color)[index];
  wh_status status = WH_OK;
  for (int i = 0; i < wh_jagged_length(batches, batch) && !status; i++)
    status = loop->task(loop->context, wh_jagged_at(batches, batch)[i], thread);
  return status;
}

wh_status wh_pattern_for_elements(const wh_pattern *pattern, wh_task *task, void *context) {
  element_loop loop = {pattern, 0, task, context};
  wh_status status = WH_OK;
  for (; loop.color < wh_jagged_count(&pattern->colors) && !status; loop.color++)
    status = wh_parallel_for(wh_jagged_length(&pattern->colors, loop.color), run_batch, &loop);
  return status;
}

void wh_pattern_import(const wh_pattern *pattern, int count, const double *vectors, wh_bundle bundle) {
  for (int i = 0; i < bundle.length; i++)
    for (int v = 0; v < count; v++)
      wh_bundle_row(bundle, pattern->row_of[i])[v] = vectors[(size_t)v * bundle.length + i];
}

void wh_pattern_export(const wh_pattern *pattern, wh_bundle bundle, int count, double *vectors) {
  for (int i = 0; i < bundle.length; i++)
    for (int v = 0; v < count; v++)
      vectors[(size_t)v * bundle.length + i] = wh_bundle_row(bundle, pattern->row_of[i])[v];
}

wh_status wh_fail_singular(const wh_pattern *pattern, int row) {
  static const char cause[] = "is a mechanism, or too slender for the arithmetic: check the supports, and "
                              "parts that meet only in a point or a line";
  if (!pattern->place) return wh_fail(WH_INVALID, "the model %s", cause);
  return wh_fail(WH_INVALID, "near " WH_POINT_FORMAT " the model %s",
                 WH_XYZ(pattern->place[pattern->block_of[row]]), cause);
}
