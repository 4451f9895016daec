#include "fem/algebra/storage.h"

/* Elements with more unknowns than this take their scratch space from the heap. */
enum { USUAL_UNKNOWNS = 768 };

static void clear_matrix(void *object) {
  wh_matrix *matrix = object;
  wh_release(matrix->pattern);
  free(matrix->values);
}

wh_status wh_matrix_new(const wh_pattern *pattern, wh_matrix **made) {
  double *values;
  *made = NULL;
  wh_status status = wh_reserve_numbers(pattern->layout.entries, "the matrix", &values);
  if (status) return status;
  *made = wh_shared_new(sizeof **made, clear_matrix);
  (*made)->pattern = wh_retain(pattern);
  (*made)->values = values;
  return WH_OK;
}

const wh_pattern *wh_matrix_pattern(const wh_matrix *matrix) { return matrix->pattern; }

double wh_matrix_diagonal(const wh_matrix *matrix, int row) {
  const wh_panel *panel = &matrix->pattern->layout.panels.at[matrix->pattern->block_of[row]];
  return matrix->values[panel->values + (size_t)(row - panel->first) * (panel->width + 1)];
}

/* An element's unknown: its row, its position in the element, and its column in the panel at hand. */
typedef struct {
  int row, position, slot;
} member;

static void add_members(wh_matrix *matrix, member *members, int count, const double *dense, int stride) {
  const wh_pattern *pattern = matrix->pattern;
  for (int i = 1; i < count; i++) {
    member moved = members[i];
    int k = i;
    for (; k > 0 && members[k - 1].row > moved.row; k--) members[k] = members[k - 1];
    members[k] = moved;
  }
  for (int begin = 0, end = 0; begin < count; begin = end) {
    const wh_panel *panel = &pattern->layout.panels.at[pattern->block_of[members[begin].row]];
    const int *columns = pattern->layout.columns + panel->columns;
    for (int i = begin, slot = 0; i < count; i++) {
      if (columns[slot] != members[i].row && columns[++slot] != members[i].row)
        slot += wh_first_at_least(columns + slot, panel->width - slot, members[i].row);
      members[i].slot = slot;
    }
    for (; end < count && members[end].slot < panel->size; end++) {
      double *line = matrix->values + panel->values + (size_t)members[end].slot * panel->width;
      const double *source = dense + (size_t)members[end].position * stride;
      for (int i = begin; i < count; i++) line[members[i].slot] += source[members[i].position];
    }
  }
}

static void add_numbered(wh_matrix *matrix, int count, const int *numbers, const int *row_of,
                         const double *dense) {
  member usual[USUAL_UNKNOWNS], *members = count <= USUAL_UNKNOWNS ? usual : WH_NEW(member, count);
  int kept = 0;
  for (int i = 0; i < count; i++)
    if (numbers[i] >= 0) members[kept++] = (member){row_of ? row_of[numbers[i]] : numbers[i], i, 0};
  add_members(matrix, members, kept, dense, count);
  if (members != usual) free(members);
}

void wh_matrix_add(wh_matrix *matrix, int count, const int *unknowns, const double *dense) {
  add_numbered(matrix, count, unknowns, matrix->pattern->row_of, dense);
}

void wh_matrix_add_rows(wh_matrix *matrix, int count, const int *rows, const double *dense) {
  add_numbered(matrix, count, rows, NULL, dense);
}

wh_status wh_matrix_sum(const wh_matrix *a, double factor, const wh_matrix *b, wh_matrix **made) {
  wh_status status = wh_matrix_new(a->pattern, made);
  if (status) return status;
  for (size_t i = 0; i < a->pattern->layout.entries; i++)
    (*made)->values[i] = a->values[i] + factor * b->values[i];
  return WH_OK;
}

wh_status wh_matrix_multiply(const wh_matrix *matrix, int count, const double *vectors, double *products) {
  wh_bundle work[2];
  wh_status status = wh_bundles_new(matrix->pattern->layout.unknowns, wh_lanes_for(count), 2, work);
  if (status) return status;
  wh_pattern_import(matrix->pattern, count, vectors, work[0]);
  status = wh_matrix_apply(matrix, work[0], work[1]);
  wh_pattern_export(matrix->pattern, work[1], count, products);
  free(work[0].at);
  return status;
}
