/* Keeps cells that are close in space close in memory, which decides the speed of a large mesh. */
#include "mesh/tet/cells.h"

/* Fewer cells than this fit in a processor's cache anyway. */
enum { WORTH_ARRANGING = 20000, BITS = 6, BOXES = 1 << (3 * BITS) };

/* The place of a point's box along Morton's curve through a cube. */
static int morton_code(wh_vec3 point, wh_vec3 low, double width) {
  unsigned code = 0;
  for (unsigned k = 0; k < 3; k++) {
    unsigned step = (unsigned)wh_clamp((point.at[k] - low.at[k]) / width * (1U << BITS), 0, (1U << BITS) - 1);
    for (unsigned bit = 0; bit < BITS; bit++) code |= (step >> bit & 1U) << (3 * bit + k);
  }
  return (int)code;
}

/* The new index of each cell, by a counting sort on its first corner; returns how many are in use. */
static int rank_cells(const wh_cells *cells, int *rank) {
  wh_box box = cells->mesh->topology->box;
  wh_vec3 extent = wh_sub(box.high, box.low);
  double width = wh_max(extent.x, wh_max(extent.y, extent.z));
  int *codes = WH_NEW(int, cells->nodes.count), *next = WH_NEW(int, BOXES + 1);
  for (int node = 0; node < cells->nodes.count; node++)
    codes[node] = morton_code(wh_cells_point(cells, node), box.low, width);
  for (int i = 0; i < cells->cells.count; i++) {
    int first = cells->cells.at[i].corner[0];
    rank[i] = first < 0 ? -1 : codes[first];
    next[rank[i] + 1] += first >= 0;
  }
  for (int code = 0; code < BOXES; code++) next[code + 1] += next[code];
  for (int i = 0; i < cells->cells.count; i++)
    if (rank[i] >= 0) rank[i] = next[rank[i]]++;
  int used = next[BOXES];
  free(codes);
  free(next);
  return used;
}

void wh_cells_arrange(wh_cells *cells) {
  if (cells->cells.count < WORTH_ARRANGING) return;
  int *rank = WH_NEW(int, cells->cells.count), used = rank_cells(cells, rank);
  wh_cell *sorted = wh_realloc(NULL, (size_t)cells->cells.capacity, sizeof *sorted);
  for (int i = 0; i < cells->cells.count; i++) {
    if (rank[i] < 0) continue;
    wh_cell cell = cells->cells.at[i];
    for (int side = 0; side < 4; side++)
      if (cell.across[side] >= 0) cell.across[side] = 4 * rank[cell.across[side] / 4] + cell.across[side] % 4;
    sorted[rank[i]] = cell;
  }
  for (int node = 0; node < cells->nodes.count; node++)
    if (cells->nodes.at[node].cell >= 0) cells->nodes.at[node].cell = rank[cells->nodes.at[node].cell];
  free(cells->cells.at);
  free(rank);
  cells->cells.at = sorted;
  cells->cells.count = used;
  cells->spare.count = 0;
}
