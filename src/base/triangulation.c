/* Points go in by Lawson's flips, and segments by flipping away the sides that cross them. */
#include "base/triangulation.h"

#include "base/predicates.h"

#include <stdint.h>

/* The frame is this many times the size of the points' box, which keeps it out of most circumcircles. */
static const double FRAME_SCALE = 16;

/* A side with all that stays when the triangle behind it is replaced. */
typedef struct {
  int from, to, neighbour, tag, rise;
} side;

static inline int after(int k) { return k == 2 ? 0 : k + 1; }
static inline int before(int k) { return k == 0 ? 2 : k - 1; }

static inline int corner_index(const wh_triangle *triangle, int point) {
  return triangle->corner[0] == point ? 0 : triangle->corner[1] == point ? 1 : 2;
}

static inline side side_of(const wh_triangle *triangle, int k) {
  return (side){triangle->corner[k], triangle->corner[after(k)], triangle->neighbour[k], triangle->tag[k],
                triangle->rise[k]};
}

static inline side open_side(int from, int to, int neighbour) { return (side){from, to, neighbour, -1, 0}; }

static void set_triangle(wh_triangulation *plane, int index, int winding, side a, side b, side c) {
  plane->triangles.at[index] = (wh_triangle){{a.from, b.from, c.from},
                                             {a.neighbour, b.neighbour, c.neighbour},
                                             {a.tag, b.tag, c.tag},
                                             {a.rise, b.rise, c.rise},
                                             winding};
  plane->triangle_of.at[a.from] = plane->triangle_of.at[b.from] = plane->triangle_of.at[c.from] = index;
}

/* Tells the triangle beyond a side which one is now behind it. */
static void face_back(wh_triangulation *plane, side outer, int index) {
  if (outer.neighbour < 0) return;
  wh_triangle *beyond = &plane->triangles.at[outer.neighbour];
  beyond->neighbour[corner_index(beyond, outer.to)] = index;
}

static int add_triangles(wh_triangulation *plane, int count) {
  WH_RESIZE(plane->triangles, plane->triangles.count + count);
  return plane->triangles.count - count;
}

wh_triangulation wh_triangulation_new(wh_uv low, wh_uv high) {
  wh_triangulation plane = {0};
  wh_uv center = {(low.u + high.u) / 2, (low.v + high.v) / 2};
  double extent = wh_max(wh_max(high.u - low.u, high.v - low.v), 1e-9 * (fabs(center.u) + fabs(center.v)));
  double reach = FRAME_SCALE * (extent > 0 ? extent : 1);
  for (int i = 0; i < WH_FRAME_POINTS; i++) {
    WH_PUSH(plane.points,
            (wh_uv){center.u + (i == 1 || i == 2 ? reach : -reach), center.v + (i >= 2 ? reach : -reach)});
    WH_PUSH(plane.triangle_of, 0);
  }
  add_triangles(&plane, 2);
  set_triangle(&plane, 0, 0, open_side(0, 1, -1), open_side(1, 2, -1), open_side(2, 0, 1));
  set_triangle(&plane, 1, 0, open_side(2, 3, -1), open_side(3, 0, -1), open_side(0, 2, 0));
  return plane;
}

void wh_triangulation_free(wh_triangulation *plane) {
  WH_FREE(plane->points);
  WH_FREE(plane->triangles);
  WH_FREE(plane->triangle_of);
  WH_FREE(plane->pending);
}

static inline double turn(const wh_triangulation *plane, int a, int b, int c) {
  return wh_orient2d(plane->points.at[a], plane->points.at[b], plane->points.at[c]);
}

/* The corner of the triangle beyond a side that is not on it. */
static inline int far_corner(const wh_triangulation *plane, const wh_triangle *triangle, int k) {
  const wh_triangle *beyond = &plane->triangles.at[triangle->neighbour[k]];
  return beyond->corner[after(corner_index(beyond, triangle->corner[k]))];
}

/* Afterwards both triangles have the near one's apex as corner 2. */
static void flip(wh_triangulation *plane, int near, int k) {
  wh_triangle first = plane->triangles.at[near];
  int far = first.neighbour[k];
  wh_triangle second = plane->triangles.at[far];
  int j = corner_index(&second, first.corner[after(k)]);
  side near_out = side_of(&first, after(k)), near_in = side_of(&first, before(k));
  side far_out = side_of(&second, after(j)), far_in = side_of(&second, before(j));
  int apex = near_in.from, opposite = far_in.from;
  set_triangle(plane, near, first.winding, far_out, open_side(opposite, apex, far), near_in);
  set_triangle(plane, far, first.winding, far_in, near_out, open_side(apex, opposite, near));
  face_back(plane, far_out, near);
  face_back(plane, near_out, far);
}

static bool is_delaunay(const wh_triangulation *plane, const wh_triangle *triangle, int k) {
  if (triangle->neighbour[k] < 0 || triangle->tag[k] >= 0) return true;
  const wh_uv *at = plane->points.at;
  return wh_incircle(at[triangle->corner[0]], at[triangle->corner[1]], at[triangle->corner[2]],
                     at[far_corner(plane, triangle, k)]) <= 0;
}

/* Flips side 0 of the pending triangles, which have the new point as corner 2. */
static void settle_around_point(wh_triangulation *plane) {
  while (plane->pending.count) {
    int index = plane->pending.at[--plane->pending.count];
    if (is_delaunay(plane, &plane->triangles.at[index], 0)) continue;
    WH_PUSH(plane->pending, index);
    WH_PUSH(plane->pending, plane->triangles.at[index].neighbour[0]);
    flip(plane, index, 0);
  }
}

int wh_triangulation_locate(const wh_triangulation *plane, wh_uv point, int start) {
  /* With segments in place a walk in a fixed order can circle, so the first side tried varies. */
  uint32_t chance = 1;
  for (int index = start, last = -1; index >= 0;) {
    const wh_triangle *triangle = &plane->triangles.at[index];
    chance = chance * 1664525U + 1013904223U;
    int exit = -1;
    for (int tried = 0, k = (int)((chance >> 16) % 3); tried < 3 && exit < 0; tried++, k = after(k)) {
      if (last >= 0 && triangle->neighbour[k] == last) continue;
      const wh_uv *at = plane->points.at;
      if (!(wh_orient2d(at[triangle->corner[k]], at[triangle->corner[after(k)]], point) >= 0)) exit = k;
    }
    if (exit < 0) return index;
    last = index;
    index = triangle->neighbour[exit];
  }
  return -1;
}

/* Fills a ring of sides with triangles that meet at `point`. Spoke i runs to the start of side i. */
static void make_fan(wh_triangulation *plane, int point, int count, const side *ring, const side *spokes,
                     const int *indices, const int *windings) {
  for (int i = 0; i < count; i++) {
    int next = (i + 1) % count;
    side inwards = {ring[i].to, point, indices[next], spokes[next].tag, -spokes[next].rise};
    side outwards = {point, ring[i].from, indices[(i + count - 1) % count], spokes[i].tag, spokes[i].rise};
    set_triangle(plane, indices[i], windings[i], ring[i], inwards, outwards);
    WH_PUSH(plane->pending, indices[i]);
  }
  for (int i = 0; i < count; i++) face_back(plane, ring[i], indices[i]);
}

static void split_triangle(wh_triangulation *plane, int index, int point) {
  wh_triangle old = plane->triangles.at[index];
  int fresh = add_triangles(plane, 2);
  side ring[3] = {side_of(&old, 0), side_of(&old, 1), side_of(&old, 2)}, open = open_side(0, 0, 0);
  make_fan(plane, point, 3, ring, (side[3]){open, open, open}, (int[3]){index, fresh, fresh + 1},
           (int[3]){old.winding, old.winding, old.winding});
}

static void split_side(wh_triangulation *plane, int index, int k, int point) {
  wh_triangle first = plane->triangles.at[index], second = plane->triangles.at[first.neighbour[k]];
  int j = corner_index(&second, first.corner[after(k)]), fresh = add_triangles(plane, 2);
  side ring[4] = {side_of(&first, after(k)), side_of(&first, before(k)), side_of(&second, after(j)),
                  side_of(&second, before(j))};
  side open = open_side(0, 0, 0);
  make_fan(plane, point, 4, ring, (side[4]){side_of(&first, k), open, side_of(&second, j), open},
           (int[4]){index, fresh, first.neighbour[k], fresh + 1},
           (int[4]){first.winding, first.winding, second.winding, second.winding});
}

int wh_triangulation_insert_in(wh_triangulation *plane, wh_uv point, int index) {
  int on_side = -1;
  const wh_triangle *triangle = &plane->triangles.at[index];
  for (int k = 0; k < 3; k++) {
    wh_uv corner = plane->points.at[triangle->corner[k]];
    if (corner.u == point.u && corner.v == point.v) return triangle->corner[k];
    if (wh_orient2d(corner, plane->points.at[triangle->corner[after(k)]], point) == 0) on_side = k;
  }
  int fresh = plane->points.count;
  WH_PUSH(plane->points, point);
  WH_PUSH(plane->triangle_of, index);
  if (on_side < 0) split_triangle(plane, index, fresh);
  if (on_side >= 0) split_side(plane, index, on_side, fresh);
  settle_around_point(plane);
  return fresh;
}

int wh_triangulation_insert(wh_triangulation *plane, wh_uv point) {
  wh_uv low = plane->points.at[0], high = plane->points.at[2];
  if (!(point.u > low.u && point.u < high.u && point.v > low.v && point.v < high.v)) return -1;
  return wh_triangulation_insert_in(plane, point,
                                    wh_triangulation_locate(plane, point, WH_LAST(plane->triangle_of)));
}

/* The place of a point along a Z-order curve through the frame, from 0 to 1. */
static double z_order(const wh_triangulation *plane, wh_uv point) {
  wh_uv low = plane->points.at[0], high = plane->points.at[2];
  enum { BITS = 22 };
  uint64_t key = 0, u = (uint64_t)ldexp(wh_clamp((point.u - low.u) / (high.u - low.u), 0, 1), BITS),
           v = (uint64_t)ldexp(wh_clamp((point.v - low.v) / (high.v - low.v), 0, 1), BITS);
  for (int bit = BITS - 1; bit >= 0; bit--) key = key << 2 | (u >> bit & 1) << 1 | (v >> bit & 1);
  return ldexp((double)key, -2 * BITS);
}

/* Rounds that double in size, each sorted in space, bound both the flips and the walks. */
void wh_triangulation_insert_all(wh_triangulation *plane, const wh_uv *points, int count, int *indices) {
  double *keys = WH_NEW(double, count);
  int *order = WH_NEW(int, count);
  for (int i = 0; i < count; i++) {
    uint32_t scrambled = (uint32_t)(i + 1) * 2654435761U;
    keys[i] = z_order(plane, points[i]) - __builtin_clz(scrambled | 1);
  }
  wh_sort_order(keys, count, order);
  for (int i = 0; i < count; i++) indices[order[i]] = wh_triangulation_insert(plane, points[order[i]]);
  free(order);
  free(keys);
}

int wh_triangulation_side(const wh_triangulation *plane, int from, int to) {
  /* A corner of the frame has an open fan, which takes a turn in each direction. */
  for (int clockwise = 0; clockwise < 2; clockwise++) {
    int start = plane->triangle_of.at[from], index = start;
    do {
      const wh_triangle *triangle = &plane->triangles.at[index];
      int k = corner_index(triangle, from);
      if (triangle->corner[after(k)] == to) return 3 * index + k;
      index = triangle->neighbour[clockwise ? k : before(k)];
    } while (index >= 0 && index != start);
    if (index >= 0) break;
  }
  return -1;
}

static bool lies_ahead(const wh_triangulation *plane, int from, int to, int point) {
  wh_uv a = plane->points.at[from], b = plane->points.at[to], p = plane->points.at[point];
  return (b.u - a.u) * (p.u - a.u) + (b.v - a.v) * (p.v - a.v) > 0;
}

/* Lists in `pending`, as pairs of points, the sides that cross the way from `from` towards `to`, up to the
 * first point that lies on it, and returns that point. Where a segment is in the way, returns -1 less its
 * tag. */
static int find_crossings(wh_triangulation *plane, int from, int to) {
  const wh_triangle *triangle = &plane->triangles.at[plane->triangle_of.at[from]];
  int k = corner_index(triangle, from);
  for (;; triangle = &plane->triangles.at[triangle->neighbour[before(k)]], k = corner_index(triangle, from)) {
    int right = triangle->corner[after(k)];
    double right_turn = turn(plane, from, to, right);
    if (right_turn == 0 && lies_ahead(plane, from, to, right)) return right;
    if (right_turn < 0 && turn(plane, from, to, triangle->corner[before(k)]) > 0) break;
  }
  for (k = after(k);;) {
    if (triangle->tag[k] >= 0) return -1 - triangle->tag[k];
    WH_PUSH(plane->pending, triangle->corner[k]);
    WH_PUSH(plane->pending, triangle->corner[after(k)]);
    int next = far_corner(plane, triangle, k), right = triangle->corner[k];
    double next_turn = turn(plane, from, to, next);
    if (next_turn == 0) return next;
    triangle = &plane->triangles.at[triangle->neighbour[k]];
    k = corner_index(triangle, next_turn > 0 ? right : next);
  }
}

static void push_pair(wh_ints *pairs, int a, int b) {
  WH_PUSH(*pairs, a);
  WH_PUSH(*pairs, b);
}

static bool lie_apart(const wh_triangulation *plane, int from, int to, int a, int b) {
  double first = turn(plane, from, to, a), second = turn(plane, from, to, b);
  return (first > 0 && second < 0) || (first < 0 && second > 0);
}

/* Flips the pending sides out of a segment's way, and lists the sides made. One of them can always flip. */
static void clear_crossings(wh_triangulation *plane, int from, int to, wh_ints *made) {
  wh_ints *queue = &plane->pending;
  while (queue->count) {
    int kept = 0;
    for (int i = 0; i < queue->count; i += 2) {
      int a = queue->at[i], b = queue->at[i + 1], found = wh_triangulation_side(plane, a, b);
      const wh_triangle *triangle = &plane->triangles.at[found / 3];
      int apex = triangle->corner[before(found % 3)], opposite = far_corner(plane, triangle, found % 3);
      if (lie_apart(plane, apex, opposite, a, b)) {
        flip(plane, found / 3, found % 3);
        a = apex;
        b = opposite;
      }
      if (lie_apart(plane, from, to, a, b)) {
        queue->at[kept++] = a;
        queue->at[kept++] = b;
      } else {
        push_pair(made, a, b);
      }
    }
    queue->count = kept;
  }
}

static void settle_sides(wh_triangulation *plane, wh_ints *pairs) {
  while (pairs->count) {
    pairs->count -= 2;
    int a = pairs->at[pairs->count], b = pairs->at[pairs->count + 1];
    int found = wh_triangulation_side(plane, a, b);
    if (found < 0 || is_delaunay(plane, &plane->triangles.at[found / 3], found % 3)) continue;
    const wh_triangle *triangle = &plane->triangles.at[found / 3];
    int apex = triangle->corner[before(found % 3)], opposite = far_corner(plane, triangle, found % 3);
    flip(plane, found / 3, found % 3);
    push_pair(pairs, a, apex);
    push_pair(pairs, b, apex);
    push_pair(pairs, a, opposite);
    push_pair(pairs, b, opposite);
  }
}

static void tag_side(wh_triangulation *plane, int from, int to, int tag, int rise) {
  int found = wh_triangulation_side(plane, from, to);
  plane->triangles.at[found / 3].tag[found % 3] = tag;
  plane->triangles.at[found / 3].rise[found % 3] += rise;
}

int wh_triangulation_constrain(wh_triangulation *plane, int from, int to, int tag, int rise) {
  wh_ints made = {0};
  int reached = from;
  while (from != to && (reached = find_crossings(plane, from, to)) >= 0) {
    clear_crossings(plane, from, reached, &made);
    tag_side(plane, from, reached, tag, rise);
    tag_side(plane, reached, from, tag, -rise);
    settle_sides(plane, &made);
    from = reached;
  }
  plane->pending.count = 0;
  WH_FREE(made);
  return reached < 0 ? -1 - reached : -1;
}

void wh_triangulation_wind(wh_triangulation *plane) {
  bool *reached = WH_NEW(bool, plane->triangles.count);
  int start = plane->triangle_of.at[0];
  reached[start] = true;
  plane->triangles.at[start].winding = 0;
  WH_PUSH(plane->pending, start);
  while (plane->pending.count) {
    const wh_triangle *triangle = &plane->triangles.at[plane->pending.at[--plane->pending.count]];
    for (int k = 0; k < 3; k++) {
      int next = triangle->neighbour[k];
      if (next < 0 || reached[next]) continue;
      reached[next] = true;
      plane->triangles.at[next].winding = triangle->winding - triangle->rise[k];
      WH_PUSH(plane->pending, next);
    }
  }
  free(reached);
}
