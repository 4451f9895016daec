#include "base/array.h"

#include <limits.h>

void *wh_array_grow(void *items, int *capacity, long wanted, size_t size) {
  if (items && wanted <= *capacity) return items;
  if (wanted > INT_MAX) wh_out_of_memory();
  long room = *capacity + *capacity / 2L + 4;
  if (room < wanted || room > INT_MAX) room = wanted;
  items = wh_realloc(items, (size_t)room, size);
  *capacity = (int)room;
  return items;
}

void *wh_array_resize(void *items, int *count, int *capacity, long wanted, size_t size) {
  char *bytes = wh_array_grow(items, capacity, wanted, size);
  if (wanted > *count) memset(bytes + (size_t)*count * size, 0, (size_t)(wanted - *count) * size);
  *count = (int)wanted;
  return bytes;
}

int wh_ints_find(const wh_ints *list, int value) {
  for (int i = 0; i < list->count; i++)
    if (list->at[i] == value) return i;
  return -1;
}

bool wh_ints_add(wh_ints *list, int value) {
  if (wh_ints_find(list, value) >= 0) return false;
  WH_PUSH(*list, value);
  return true;
}

void wh_ints_append(wh_ints *list, const wh_ints *more) {
  for (int i = 0, count = more->count; i < count; i++) WH_PUSH(*list, more->at[i]);
}

static int compare_ints(const void *a, const void *b) {
  int left = *(const int *)a, right = *(const int *)b;
  return (left > right) - (left < right);
}

void wh_sort_ints(int *values, int count) {
  enum { SHORT_LIST = 24 }; /* below this, insertion beats qsort */
  if (count > SHORT_LIST) {
    qsort(values, (size_t)count, sizeof *values, compare_ints);
    return;
  }
  for (int i = 1; i < count; i++)
    for (int j = i; j > 0 && values[j - 1] > values[j]; j--) WH_SWAP(values[j - 1], values[j]);
}

void wh_ints_unique(wh_ints *list) {
  wh_sort_ints(list->at, list->count);
  int kept = 0;
  for (int i = 0; i < list->count; i++)
    if (!kept || list->at[kept - 1] != list->at[i]) list->at[kept++] = list->at[i];
  list->count = kept;
}

bool wh_ints_holds(const wh_ints *sorted, int value) {
  return sorted->count && bsearch(&value, sorted->at, (size_t)sorted->count, sizeof value, compare_ints);
}

static int compare_keyed(const void *a, const void *b, void *context) {
  const double *keys = context;
  double left = keys[*(const int *)a], right = keys[*(const int *)b];
  return left < right ? -1 : left > right ? 1 : compare_ints(a, b);
}

void wh_sort_order(const double *keys, int count, int *order) {
  for (int i = 0; i < count; i++) order[i] = i;
  if (count > 1) qsort_r(order, (size_t)count, sizeof *order, compare_keyed, (void *)keys);
}

int *wh_sets_new(int count) {
  int *sets = WH_NEW(int, count);
  for (int i = 0; i < count; i++) sets[i] = i;
  return sets;
}

int wh_sets_root(int *sets, int member) {
  while (sets[member] != member) member = sets[member] = sets[sets[member]];
  return member;
}

bool wh_sets_unite(int *sets, int a, int b) {
  a = wh_sets_root(sets, a);
  b = wh_sets_root(sets, b);
  sets[wh_imax(a, b)] = wh_imin(a, b);
  return a != b;
}
