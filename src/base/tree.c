#include "base/tree.h"

enum { LEAF_SIZE = 4, MAX_DEPTH = 64 };

typedef struct {
  wh_box box;
  int item;
} entry;

/* A branch's first child follows it. */
typedef struct {
  wh_box box;
  int first, count; /* a leaf's entries; a branch has none, and `first` is its second child */
} node;

struct wh_tree {
  WH_ARRAY(node) nodes;
  entry *entries;
};

static double middle(const entry *e, int axis) { return e->box.low.at[axis] + e->box.high.at[axis]; }

/* Hoare's selection: the entries before `rank` come to lie below those after it. */
static void partition(entry *entries, int count, int rank, int axis) {
  for (int low = 0, high = count - 1; low < high;) {
    double pivot = middle(&entries[rank], axis);
    int i = low, j = high;
    while (i <= j) {
      while (middle(&entries[i], axis) < pivot) i++;
      while (middle(&entries[j], axis) > pivot) j--;
      if (i > j) break;
      WH_SWAP(entries[i], entries[j]);
      i++;
      j--;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
}

static void build(wh_tree *tree, int first, int count) {
  wh_box box = wh_box_empty(), centers = wh_box_empty();
  for (int i = first; i < first + count; i++) {
    box = wh_box_union(box, tree->entries[i].box);
    centers = wh_box_with(centers, wh_box_center(tree->entries[i].box));
  }
  int self = tree->nodes.count;
  WH_PUSH(tree->nodes, (node){box, first, count});
  if (count <= LEAF_SIZE) return;
  wh_vec3 extent = wh_sub(centers.high, centers.low);
  int axis = extent.y > extent.x;
  if (extent.z > extent.at[axis]) axis = 2;
  partition(tree->entries + first, count, count / 2, axis);
  build(tree, first, count / 2);
  tree->nodes.at[self] = (node){box, tree->nodes.count, 0};
  build(tree, first + count / 2, count - count / 2);
}

wh_tree *wh_tree_new(const wh_box *boxes, int count) {
  wh_tree *tree = WH_NEW(wh_tree, 1);
  tree->entries = WH_NEW(entry, count);
  int kept = 0;
  for (int i = 0; i < count; i++)
    if (boxes[i].low.x <= boxes[i].high.x) tree->entries[kept++] = (entry){boxes[i], i};
  if (kept) build(tree, 0, kept);
  return tree;
}

void wh_tree_free(wh_tree *tree) {
  if (!tree) return;
  WH_FREE(tree->nodes);
  free(tree->entries);
  free(tree);
}

/* Whether a box meets the segment from `segment.low` to `segment.high`. */
static bool meets_segment(wh_box box, wh_box segment) {
  double enter = 0, leave = 1;
  for (int k = 0; k < 3; k++) {
    double run = segment.high.at[k] - segment.low.at[k];
    double low = box.low.at[k] - segment.low.at[k], high = box.high.at[k] - segment.low.at[k];
    if (run == 0 && (low > 0 || high < 0)) return false;
    if (run == 0) continue;
    enter = wh_max(enter, wh_min(low / run, high / run));
    leave = wh_min(leave, wh_max(low / run, high / run));
  }
  return enter <= leave + 1e-12; /* rounding must not lose a flat box */
}

static inline void collect(const wh_tree *tree, bool (*meets)(wh_box, wh_box), wh_box query, wh_ints *found) {
  int stack[MAX_DEPTH] = {0}, depth = tree->nodes.count > 0;
  while (depth) {
    int index = stack[--depth];
    const node *at = &tree->nodes.at[index];
    if (!meets(at->box, query)) continue;
    for (int i = at->first; i < at->first + at->count; i++)
      if (meets(tree->entries[i].box, query)) WH_PUSH(*found, tree->entries[i].item);
    if (at->count) continue;
    stack[depth++] = at->first;
    stack[depth++] = index + 1;
  }
}

void wh_tree_overlaps(const wh_tree *tree, wh_box box, wh_ints *found) {
  collect(tree, wh_boxes_meet, box, found);
}

void wh_tree_along(const wh_tree *tree, wh_vec3 from, wh_vec3 to, wh_ints *found) {
  collect(tree, meets_segment, wh_box_of(from, to), found);
}

int wh_tree_nearest(const wh_tree *tree, wh_vec3 point, wh_item_distance2 *measure, void *context,
                    double *distance2) {
  int stack[MAX_DEPTH] = {0}, depth = tree->nodes.count > 0, nearest = -1;
  while (depth) {
    int index = stack[--depth];
    const node *at = &tree->nodes.at[index];
    if (wh_box_distance2(at->box, point) > *distance2) continue;
    for (const entry *e = tree->entries + (at->count ? at->first : 0), *end = e + at->count; e < end; e++) {
      if (wh_box_distance2(e->box, point) > *distance2) continue;
      double found = measure(context, e->item, point);
      if (!(found < *distance2 || (found == *distance2 && e->item < nearest))) continue;
      *distance2 = found;
      nearest = e->item;
    }
    if (at->count) continue;
    int near = index + 1, far = at->first;
    if (wh_box_distance2(tree->nodes.at[far].box, point) < wh_box_distance2(tree->nodes.at[near].box, point))
      WH_SWAP(near, far);
    stack[depth++] = far;
    stack[depth++] = near;
  }
  return nearest;
}
