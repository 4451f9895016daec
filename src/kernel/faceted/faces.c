/* Gathering triangles into faces. Sharp edges part them. So does the rim of a flat face that runs on smoothly
 * into a blend, which shows as a flat much larger than the flats beside it. */
#include "kernel/faceted/soup.h"

/* A flat is a face of its own if it has this many times the area of its neighbours... */
static const double DOMINANCE = 4;
/* ... along this share of its smooth rim, and is this share of the whole surface or more. */
static const double DOMINATED_RIM = 0.6, LEAST_FLAT = 1e-3;
/* A curved face has more flats than FEW_FLATS, or else they meet at less than this. */
static const double BEND = 10 * WH_DEGREE;
/* Triangles of one flat differ in their normals by less than this, whatever the file's rounding. */
static const double SAME_NORMAL = 1 * WH_DEGREE;
enum { FEW_FLATS = 3 };

static double bend_at(const wh_soup *soup, int side) {
  return wh_angle(wh_soup_area(soup, side / 3), wh_soup_area(soup, soup->twins.at[side] / 3));
}

bool wh_side_is_sharp(const wh_soup *soup, int side) {
  return wh_side_from(soup, side) == wh_side_from(soup, soup->twins.at[side]) ||
         bend_at(soup, side) > WH_SHARP_ANGLE;
}

typedef struct {
  int triangles;
  double area, smooth_rim, dominated_rim;
  bool is_face;
} flat;

typedef struct {
  const wh_soup *soup;
  int *flat_of; /* by triangle; 0 until it has one */
  WH_ARRAY(flat) flats;
  wh_ints joints; /* the smooth sides between two flats, from both of them */
} survey;

/* The seed's plane is uncertain by the noise over its height, the more so the farther away. */
static void grow_flat(survey *found, int seed) {
  const wh_soup *soup = found->soup;
  wh_vec3 origin = wh_side_start(soup, 3 * seed), area = wh_soup_area(soup, seed), normal = wh_unit(area);
  double longest = 0;
  for (int k = 0; k < 3; k++) longest = wh_max(longest, wh_norm(wh_side_vector(soup, 3 * seed + k)));
  double tilt = soup->noise * longest / wh_max(wh_norm(area), soup->noise * longest);
  flat grown = {0};
  wh_ints members = {0};
  WH_PUSH(members, seed);
  found->flat_of[seed] = found->flats.count;
  for (; grown.triangles < members.count; grown.triangles++) {
    int triangle = members.at[grown.triangles];
    grown.area += wh_norm(wh_soup_area(soup, triangle));
    for (int side = 3 * triangle; side < 3 * triangle + 3; side++) {
      int twin = soup->twins.at[side];
      if (twin < 0 || found->flat_of[twin / 3]) continue;
      wh_vec3 arm = wh_sub(wh_side_start(soup, wh_next_side(wh_next_side(twin))), origin);
      if (fabs(wh_dot(arm, normal)) > soup->noise + tilt * wh_norm(arm) ||
          wh_angle(wh_soup_area(soup, twin / 3), normal) > SAME_NORMAL)
        continue;
      found->flat_of[twin / 3] = found->flats.count;
      WH_PUSH(members, twin / 3);
    }
  }
  WH_FREE(members);
  WH_PUSH(found->flats, grown);
}

/* The largest triangles have the surest normals, and go first. Returns the whole area. */
static double find_flats(survey *found) {
  int count = wh_soup_count(found->soup), *order = WH_NEW(int, count);
  double *keys = WH_NEW(double, count), total = 0;
  for (int t = 0; t < count; t++) {
    keys[t] = -wh_norm(wh_soup_area(found->soup, t));
    total -= keys[t];
  }
  wh_sort_order(keys, count, order);
  WH_PUSH(found->flats, (flat){0});
  for (int i = 0; i < count; i++)
    if (!found->flat_of[order[i]]) grow_flat(found, order[i]);
  free(order);
  free(keys);
  return total;
}

static int flat_beyond(const survey *found, int side) {
  return found->flat_of[found->soup->twins.at[side] / 3];
}

static void find_flat_faces(survey *found, double total_area) {
  const wh_soup *soup = found->soup;
  for (int side = 0; side < soup->corners.count; side++) {
    if (soup->twins.at[side] < 0 || flat_beyond(found, side) == found->flat_of[side / 3] ||
        wh_side_is_sharp(soup, side))
      continue;
    flat *own = &found->flats.at[found->flat_of[side / 3]];
    double length = wh_norm(wh_side_vector(soup, side));
    own->smooth_rim += length;
    if (own->area > DOMINANCE * found->flats.at[flat_beyond(found, side)].area) own->dominated_rim += length;
    WH_PUSH(found->joints, side);
  }
  for (int i = 0; i < found->flats.count; i++) {
    flat *each = &found->flats.at[i];
    each->is_face = each->triangles > 1 && each->area >= LEAST_FLAT * total_area &&
                    each->dominated_rim > DOMINATED_RIM * each->smooth_rim;
  }
}

/* Sets of flats, joined wherever neither is a face; but not at a bend within one of the `few`-flat sets. */
static int *join_flats(const survey *found, const bool *few) {
  int *sets = wh_sets_new(found->flats.count);
  for (int i = 0; i < found->joints.count; i++) {
    int side = found->joints.at[i], own = found->flat_of[side / 3], other = flat_beyond(found, side);
    if (found->flats.at[own].is_face || found->flats.at[other].is_face) continue;
    if (!few || !few[own] || bend_at(found->soup, side) < BEND) wh_sets_unite(sets, own, other);
  }
  return sets;
}

int *wh_soup_find_faces(const wh_soup *soup, int *count) {
  survey found = {soup, WH_NEW(int, wh_soup_count(soup))};
  find_flat_faces(&found, find_flats(&found));
  int flats = found.flats.count, *sets = join_flats(&found, NULL), *tally = WH_NEW(int, flats);
  bool *few = WH_NEW(bool, flats);
  for (int i = 0; i < flats; i++) tally[wh_sets_root(sets, i)]++;
  for (int i = 0; i < flats; i++) few[i] = tally[wh_sets_root(sets, i)] <= FEW_FLATS;
  free(sets);
  sets = join_flats(&found, few);
  wh_map numbers = {.width = 1};
  for (int t = 0; t < wh_soup_count(soup); t++)
    found.flat_of[t] = wh_map_intern(&numbers, (int[]){wh_sets_root(sets, found.flat_of[t])}, numbers.count);
  *count = numbers.count;
  wh_map_free(&numbers);
  free(sets);
  free(tally);
  free(few);
  WH_FREE(found.flats);
  WH_FREE(found.joints);
  return found.flat_of;
}
