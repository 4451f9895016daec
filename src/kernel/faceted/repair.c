/* The small repairs that STL files need. */
#include "kernel/faceted/soup.h"

#include "base/tree.h"

/* Cracks are closed from the first of these shares of the part's size upwards, while any are left. */
static const double CRACKS[] = {1e-6, 1e-5, 1e-4};
/* A hole is filled if it is one triangle, or no wider than this share of the part... */
static const double SMALL_HOLE = 0.02;
/* ... and only if that closes its shell, and adds no more than this share to the shell's area. */
static const double MOST_FILLED = 0.1;
enum { LONGEST_HOLE = 32, PASSES = 16 };

static void add_triangle(wh_soup *soup, int a, int b, int c) {
  WH_PUSH(soup->corners, a);
  WH_PUSH(soup->corners, b);
  WH_PUSH(soup->corners, c);
}

/* Drops triangles with a repeated corner, and repeated triangles. Two back to back cancel. */
static int drop_repeats(wh_soup *soup) {
  int count = wh_soup_count(soup), kept = 0, *windings = WH_NEW(int, count);
  wh_map first = {.width = 3};
  wh_map_reserve(&first, count);
  for (int t = 0; t < count; t++) {
    const int *at = &soup->corners.at[3L * t];
    int key[] = {at[0], at[1], at[2]};
    wh_sort_ints(key, 3);
    if (key[0] == key[1] || key[1] == key[2]) continue;
    int original = wh_map_intern(&first, key, t), k = 0;
    const int *other = &soup->corners.at[3L * original];
    while (other[k] != at[0]) k++;
    windings[original] += other[(k + 1) % 3] == at[1] ? 1 : -1;
  }
  for (int t = 0; t < count; t++) {
    if (windings[t] == 0) continue;
    int *target = memmove(&soup->corners.at[3L * kept++], &soup->corners.at[3L * t], 3 * sizeof(int));
    if (windings[t] < 0) WH_SWAP(target[0], target[1]);
  }
  soup->corners.count = 3 * kept;
  wh_map_free(&first);
  free(windings);
  return count - kept;
}

/* Makes each set of vertices one, frees the sets, and returns the triangles lost. */
static int merge_vertices(wh_soup *soup, int *sets) {
  for (int side = 0; side < soup->corners.count; side++)
    soup->corners.at[side] = wh_sets_root(sets, soup->corners.at[side]);
  free(sets);
  int dropped = drop_repeats(soup);
  wh_soup_link(soup);
  return dropped;
}

static int collapse_needles(wh_soup *soup) {
  int *sets = wh_sets_new(soup->vertices.count);
  for (int side = 0; side < soup->corners.count; side++)
    if (wh_norm(wh_side_vector(soup, side)) <= soup->noise)
      wh_sets_unite(sets, wh_side_from(soup, side), wh_side_to(soup, side));
  return merge_vertices(soup, sets);
}

/* The sides that have no twin, the vertices at their ends, and a tree of those. */
typedef struct {
  wh_ints sides, vertices;
  wh_tree *tree;
} rim;

static rim find_rim(const wh_soup *soup) {
  rim open = {0};
  for (int side = 0; side < soup->corners.count; side++) {
    if (soup->twins.at[side] >= 0) continue;
    WH_PUSH(open.sides, side);
    WH_PUSH(open.vertices, wh_side_from(soup, side));
    WH_PUSH(open.vertices, wh_side_to(soup, side));
  }
  wh_ints_unique(&open.vertices);
  wh_box *boxes = WH_NEW(wh_box, open.vertices.count);
  for (int i = 0; i < open.vertices.count; i++)
    boxes[i] = wh_box_with(wh_box_empty(), soup->vertices.at[open.vertices.at[i]]);
  open.tree = wh_tree_new(boxes, open.vertices.count);
  free(boxes);
  return open;
}

static void free_rim(rim *open) {
  WH_FREE(open->sides);
  WH_FREE(open->vertices);
  wh_tree_free(open->tree);
}

static int weld_rim(wh_soup *soup, double gap) {
  rim open = find_rim(soup);
  int *sets = wh_sets_new(soup->vertices.count), welded = 0;
  wh_ints near = {0};
  for (int i = 0; i < open.vertices.count; i++) {
    int vertex = open.vertices.at[i];
    if (wh_sets_root(sets, vertex) != vertex) continue;
    near.count = 0;
    wh_tree_overlaps(open.tree, wh_box_padded(wh_box_with(wh_box_empty(), soup->vertices.at[vertex]), gap),
                     &near);
    for (int k = 0; k < near.count; k++) welded += wh_sets_unite(sets, vertex, open.vertices.at[near.at[k]]);
  }
  WH_FREE(near);
  free_rim(&open);
  if (welded)
    merge_vertices(soup, sets);
  else
    free(sets);
  return welded;
}

/* The vertex of the rim that lies on a side, nearest to its middle; or -1. */
static int vertex_on_side(const wh_soup *soup, const rim *open, int side, double gap) {
  wh_vec3 from = wh_side_start(soup, side), to = wh_side_start(soup, wh_next_side(side));
  wh_ints near = {0};
  wh_tree_overlaps(open->tree, wh_box_padded(wh_box_with(wh_box_of(from, from), to), gap), &near);
  int best = -1, apex = wh_side_to(soup, wh_next_side(side));
  double least = 0.5 - gap / wh_distance(from, to);
  for (int k = 0; k < near.count; k++) {
    int vertex = open->vertices.at[near.at[k]];
    double t = wh_closest_on_segment(soup->vertices.at[vertex], from, to);
    if (vertex == apex || fabs(t - 0.5) >= least ||
        wh_distance(wh_lerp(from, to, t), soup->vertices.at[vertex]) > gap)
      continue;
    least = fabs(t - 0.5);
    best = vertex;
  }
  WH_FREE(near);
  return best;
}

/* One pass, which splits each triangle at most once. */
static int split_at_junctions(wh_soup *soup, double gap) {
  rim open = find_rim(soup);
  int split = 0, last = -1;
  for (int i = 0; i < open.sides.count && !wh_interrupted(); i++) {
    int side = open.sides.at[i], vertex = side / 3 == last ? -1 : vertex_on_side(soup, &open, side, gap);
    if (vertex < 0) continue;
    add_triangle(soup, vertex, wh_side_to(soup, side), wh_side_to(soup, wh_next_side(side)));
    soup->corners.at[wh_next_side(side)] = vertex;
    last = side / 3;
    split++;
  }
  free_rim(&open);
  if (split) wh_soup_link(soup);
  return split;
}

static void close_cracks(wh_soup *soup, wh_notes *repairs) {
  int closed = 0, most = 4 * soup->corners.count;
  double widest = 0;
  for (int rung = 0; rung < WH_LENGTH(CRACKS) && wh_ints_find(&soup->twins, -1) >= 0; rung++) {
    double gap = wh_max(CRACKS[rung] * soup->size, soup->noise);
    int before = closed;
    closed += weld_rim(soup, gap);
    for (int pass = 0, split = 1; pass < PASSES && split && soup->corners.count < most; pass++) {
      split = split_at_junctions(soup, gap);
      closed += split;
    }
    if (closed > before) widest = gap;
  }
  if (closed) wh_note(repairs, "closed cracks of up to %.2g mm at %d vertices", widest, closed);
}

/* Each connected set takes the winding of the greater part of its area. Returns the triangles turned. */
static int orient(wh_soup *soup) {
  int count = wh_soup_count(soup), turned = 0;
  bool *seen = WH_NEW(bool, count), *against = WH_NEW(bool, count);
  wh_ints set = {0};
  for (int seed = 0; seed < count; seed++) {
    if (seen[seed]) continue;
    double balance = 0;
    seen[seed] = true;
    set.count = 0;
    WH_PUSH(set, seed);
    for (int i = 0; i < set.count; i++) {
      int triangle = set.at[i];
      balance += (against[triangle] ? -1 : 1) * wh_norm(wh_soup_area(soup, triangle));
      for (int side = 3 * triangle; side < 3 * triangle + 3; side++) {
        int twin = soup->twins.at[side];
        if (twin < 0 || seen[twin / 3]) continue;
        seen[twin / 3] = true;
        against[twin / 3] = against[triangle] ^ (wh_side_from(soup, twin) == wh_side_from(soup, side));
        WH_PUSH(set, twin / 3);
      }
    }
    for (int i = 0; i < set.count; i++)
      if (against[set.at[i]] != (balance < 0)) {
        wh_soup_turn(soup, set.at[i]);
        turned++;
      }
  }
  WH_FREE(set);
  free(seen);
  free(against);
  return turned;
}

typedef struct {
  int vertices[LONGEST_HOLE], count, shell;
} hole;

/* Follows the rim from an open side. False unless it soon comes back, round a small hole. */
static bool trace_hole(const wh_soup *soup, const wh_map *leaving, int start, bool *traced, hole *found,
                       double *area) {
  wh_box box = wh_box_empty();
  int side = start;
  for (; side >= 0 && !traced[side] && found->count < LONGEST_HOLE;
       side = wh_map_get(leaving, (int[]){wh_side_to(soup, side)})) {
    traced[side] = true;
    found->vertices[found->count++] = wh_side_from(soup, side);
    box = wh_box_with(box, wh_side_start(soup, side));
    *area += wh_norm(wh_cross(wh_sub(wh_side_start(soup, side), wh_side_start(soup, start)),
                              wh_side_vector(soup, side))) /
             2;
  }
  return side == start && (found->count == 3 || wh_box_diagonal(box) <= SMALL_HOLE * soup->size);
}

/* Cuts off the corner with the shortest diagonal, again and again. */
static void fill_hole(wh_soup *soup, hole gap) {
  for (int *at = gap.vertices; gap.count >= 3; gap.count--) {
    int best = 0;
    double least = INFINITY;
    for (int i = 0; i < gap.count; i++) {
      double diagonal = wh_distance2(soup->vertices.at[at[i]], soup->vertices.at[at[(i + 2) % gap.count]]);
      if (diagonal < least) best = i;
      least = wh_min(least, diagonal);
    }
    int tip = (best + 1) % gap.count;
    add_triangle(soup, at[(best + 2) % gap.count], at[tip], at[best]);
    memmove(at + tip, at + tip + 1, (size_t)(gap.count - tip - 1) * sizeof *at);
  }
}

static int fill_holes(wh_soup *soup) {
  int sides = soup->corners.count, *shells = wh_soup_components(soup), filled = 0;
  double *allowance = WH_NEW(double, sides / 3);
  bool *traced = WH_NEW(bool, sides);
  wh_map leaving = {.width = 1};
  WH_ARRAY(hole) holes = {0};
  for (int side = 0; side < sides; side++) {
    if (side % 3 == 0)
      allowance[wh_sets_root(shells, side / 3)] += MOST_FILLED * wh_norm(wh_soup_area(soup, side / 3));
    if (soup->twins.at[side] < 0) wh_map_set(&leaving, &soup->corners.at[side], side);
  }
  for (int side = 0; side < sides; side++) {
    if (soup->twins.at[side] >= 0 || traced[side]) continue;
    hole found = {.shell = wh_sets_root(shells, side / 3)};
    double area = 0;
    bool small = trace_hole(soup, &leaving, side, traced, &found, &area);
    allowance[found.shell] -= small ? area : INFINITY;
    if (small) WH_PUSH(holes, found);
  }
  for (int i = 0; i < holes.count; i++)
    if (allowance[holes.at[i].shell] >= 0) {
      fill_hole(soup, holes.at[i]);
      filled++;
    }
  if (filled) merge_vertices(soup, wh_sets_new(soup->vertices.count));
  WH_FREE(holes);
  wh_map_free(&leaving);
  free(traced);
  free(allowance);
  free(shells);
  return filled;
}

/* The longest side of a triangle whose third corner lies on that side; else -1. */
static int cap_base(const wh_soup *soup, int triangle) {
  int base = 3 * triangle;
  for (int side = base + 1; side < 3 * triangle + 3; side++)
    if (wh_norm2(wh_side_vector(soup, side)) > wh_norm2(wh_side_vector(soup, base))) base = side;
  return 2 * wh_norm(wh_soup_area(soup, triangle)) <= soup->noise * wh_norm(wh_side_vector(soup, base)) ? base
                                                                                                        : -1;
}

/* A flat triangle has no normal. Flipping its base splits the neighbour at its third corner instead. */
static int flip_caps(wh_soup *soup) {
  int count = wh_soup_count(soup), flipped = 0;
  bool *touched = WH_NEW(bool, count);
  wh_map edges = {.width = 2};
  for (int triangle = 0; triangle < count; triangle++) {
    int base = touched[triangle] ? -1 : cap_base(soup, triangle), twin = base < 0 ? -1 : soup->twins.at[base];
    if (twin < 0 || touched[twin / 3] || wh_side_from(soup, twin) == wh_side_from(soup, base) ||
        cap_base(soup, twin / 3) >= 0)
      continue;
    if (edges.count == 0)
      for (int side = 0; side < soup->corners.count; side++)
        wh_map_set(&edges, WH_SIDE_KEY(soup, side), side);
    int apex = wh_side_to(soup, wh_next_side(base)), opposite = wh_side_to(soup, wh_next_side(twin));
    if (apex == opposite || wh_map_intern(&edges, WH_PAIR(apex, opposite), soup->corners.count + base) !=
                                soup->corners.count + base)
      continue;
    soup->corners.at[wh_next_side(base)] = opposite;
    soup->corners.at[wh_next_side(twin)] = apex;
    touched[triangle] = touched[twin / 3] = true;
    flipped++;
  }
  if (flipped) wh_soup_link(soup);
  wh_map_free(&edges);
  free(touched);
  return flipped;
}

wh_status wh_soup_repair(wh_soup *soup, wh_notes *repairs) {
  int dropped = collapse_needles(soup);
  close_cracks(soup, repairs);
  if (wh_check_interrupt()) return WH_INTERRUPTED;
  int turned = orient(soup), filled = fill_holes(soup);
  for (int pass = 0, flipped = 1; pass < PASSES && flipped; pass++) {
    flipped = flip_caps(soup);
    dropped += flipped;
  }
  if (dropped) wh_note(repairs, "removed triangles that are doubled or have no area: %d", dropped);
  if (turned) wh_note(repairs, "turned triangles that face the wrong way: %d", turned);
  if (filled) wh_note(repairs, "filled small holes between triangles: %d", filled);
  return wh_soup_count(soup) ? wh_check_interrupt()
                             : wh_fail(WH_INVALID, "its triangles have no area, or cancel back to back");
}
