#include "mesh/spread.h"

/* The greatest size in a band over its least. */
static const double BAND_RATIO = 4;

void wh_spread_add(wh_spread *spread, wh_vec3 center, double radius, double size) {
  WH_PUSH(spread->sources, (wh_size_source){center, radius, size});
}

static void drop_bands(wh_spread *spread) {
  for (int i = 0; i < spread->bands.count; i++) wh_tree_free(spread->bands.at[i].tree);
  WH_FREE(spread->bands);
}

static void sort_by_size(wh_spread *spread) {
  int count = spread->sources.count, *order = WH_NEW(int, count);
  double *sizes = WH_NEW(double, count);
  wh_size_source *unsorted = wh_duplicate(spread->sources.at, (size_t)count, sizeof *unsorted);
  for (int i = 0; i < count; i++) sizes[i] = unsorted[i].size;
  wh_sort_order(sizes, count, order);
  for (int i = 0; i < count; i++) spread->sources.at[i] = unsorted[order[i]];
  free(unsorted);
  free(sizes);
  free(order);
}

void wh_spread_index(wh_spread *spread) {
  drop_bands(spread);
  sort_by_size(spread);
  int count = spread->indexed = spread->sources.count;
  const wh_size_source *sources = spread->sources.at;
  wh_box *boxes = WH_NEW(wh_box, count);
  for (int first = 0, end = 0; first < count; first = end) {
    for (; end < count && sources[end].size <= BAND_RATIO * sources[first].size; end++)
      boxes[end] = wh_box_padded(wh_box_of(sources[end].center, sources[end].center), sources[end].radius);
    WH_PUSH(spread->bands,
            (wh_size_band){wh_tree_new(boxes + first, end - first), first, sources[first].size});
  }
  free(boxes);
}

static double size_from(const wh_spread *spread, int index, wh_vec3 point) {
  const wh_size_source *source = &spread->sources.at[index];
  return source->size + spread->gradient * wh_max(0, wh_distance(source->center, point) - source->radius);
}

typedef struct {
  const wh_spread *spread;
  const wh_size_band *band;
} search;

/* The distance at which the band's least size would have grown as large as this source's has. */
static double equivalent_distance2(void *context, int item, wh_vec3 point) {
  const search *in = context;
  double distance =
      (size_from(in->spread, in->band->first + item, point) - in->band->least) / in->spread->gradient;
  return distance * distance;
}

double wh_spread_at(const wh_spread *spread, wh_vec3 point, double cap) {
  for (int i = spread->indexed; i < spread->sources.count; i++)
    cap = wh_min(cap, size_from(spread, i, point));
  for (int i = 0; i < spread->bands.count && spread->bands.at[i].least < cap; i++) {
    search in = {spread, &spread->bands.at[i]};
    double reach = (cap - in.band->least) / spread->gradient, reach2 = reach * reach;
    int nearest = wh_tree_nearest(in.band->tree, point, equivalent_distance2, &in, &reach2);
    if (nearest >= 0) cap = wh_min(cap, size_from(spread, in.band->first + nearest, point));
  }
  return cap;
}

void wh_spread_free(wh_spread *spread) {
  drop_bands(spread);
  WH_FREE(spread->sources);
  spread->indexed = 0;
}
