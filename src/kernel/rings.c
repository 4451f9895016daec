#include "kernel/rings.h"

#include "base/map.h"
#include "kernel/pieces.h"

/* Two ways on from a point start at the same (u, v) if their gaps differ by less than this share of the
 * ring's extent there. The two sides of a seam differ by all of it. */
static const double SAME_PLACE = 1e-3;

typedef struct {
  const wh_brep *brep;
  const wh_trims *trims;
  wh_uv (*ends)[2];
  wh_uv extent;
  wh_map first; /* by point: a trim that starts there */
  int *next;    /* by trim: another that starts at its point, or -1 */
  bool *used;
} linker;

static double gap_between(const linker *links, int before, int after) {
  wh_uv from = links->ends[before][1], to = links->ends[after][0];
  return fabs(from.u - to.u) / links->extent.u + fabs(from.v - to.v) / links->extent.v;
}

/* The trim that follows `last`, or -1 if the ring that began with `start` ends. Of equals the given order
 * wins. */
static int successor(const linker *links, int start, int last) {
  int point = wh_trim_point(links->brep, &links->trims->at[last], 1), best = -1, count = links->trims->count;
  bool closed = point == wh_trim_point(links->brep, &links->trims->at[start], 0);
  double least = INFINITY;
  for (int other = wh_map_get(&links->first, &point); other >= 0; other = links->next[other]) {
    double gap = gap_between(links, last, other) - (other == (last + 1) % count ? SAME_PLACE : 0);
    if (links->used[other] || gap >= least) continue;
    least = gap;
    best = other;
  }
  return closed && gap_between(links, last, start) + SAME_PLACE < least ? -1 : best;
}

static linker index_trims(const wh_brep *brep, const wh_trims *trims) {
  linker links = {brep, trims, wh_alloc((size_t)trims->count, sizeof *links.ends), .first = {.width = 1}};
  links.next = WH_NEW(int, trims->count);
  links.used = WH_NEW(bool, trims->count);
  wh_box box = wh_box_empty();
  for (int i = trims->count - 1; i >= 0; i--) {
    for (int end = 0; end < 2; end++) {
      links.ends[i][end] = wh_trim_uv(brep, &trims->at[i], end);
      box = wh_box_with(box, wh_v3(links.ends[i][end].u, links.ends[i][end].v, 0));
    }
    int point = wh_trim_point(brep, &trims->at[i], 0);
    links.next[i] = wh_map_get(&links.first, &point);
    wh_map_set(&links.first, &point, i);
  }
  wh_vec3 size = wh_sub(box.high, box.low);
  links.extent = (wh_uv){size.x > 0 ? size.x : 1, size.y > 0 ? size.y : 1};
  return links;
}

void wh_patch_add_boundary(const wh_brep *brep, wh_patch *patch, wh_trims *trims) {
  linker links = index_trims(brep, trims);
  for (int start = 0; start < trims->count; start++) {
    if (links.used[start]) continue;
    wh_trims ring = {0};
    for (int at = start; at >= 0; at = successor(&links, start, at)) {
      links.used[at] = true;
      WH_PUSH(ring, trims->at[at]);
    }
    WH_PUSH(patch->rings, ring);
  }
  free(links.ends);
  free(links.next);
  free(links.used);
  wh_map_free(&links.first);
  WH_FREE(*trims);
}

void wh_patch_order_rings(const wh_brep *brep, wh_patch *patch) {
  if (patch->rings.count < 2) return;
  int outer = 0;
  double largest = 0;
  for (int i = 0; i < patch->rings.count; i++) {
    double area = fabs(wh_ring_area(brep, &patch->rings.at[i]));
    if (area > largest) outer = i;
    largest = wh_max(largest, area);
  }
  for (int i = outer; i > 0; i--) WH_SWAP(patch->rings.at[i], patch->rings.at[i - 1]);
}
