/* How triangles connect, and the solids that they enclose. */
#include "kernel/faceted/soup.h"

#include "base/tree.h"

/* Triangles this close in angle about an edge lie on each other, and have no material between them. */
static const double COINCIDENT = 1e-5;
/* A closed shell with less than this share of its size cubed has no inside. */
static const double FLAT = 1e-12;
enum { MOST_AT_AN_EDGE = 16, PROBES = 8 };

void wh_soup_free(wh_soup *soup) {
  WH_FREE(soup->vertices);
  WH_FREE(soup->corners);
  WH_FREE(soup->twins);
  WH_FREE(soup->solids);
}

static double angle_through_material(const wh_soup *soup, int side, int other) {
  wh_vec3 along = wh_unit(wh_side_vector(soup, side)), normal = wh_unit(wh_soup_area(soup, side / 3));
  wh_vec3 wing = wh_side_vector(soup, wh_next_side(other));
  double angle = atan2(-wh_dot(wing, normal), wh_dot(wing, wh_cross(normal, along)));
  return angle > COINCIDENT ? angle : angle + 2 * WH_PI;
}

static void pair_round_edge(wh_soup *soup, const int *sides, int count) {
  int *twins = soup->twins.at;
  for (int i = 0; i < count; i++) {
    int best = -1;
    double least = INFINITY;
    for (int j = 0; j < count && twins[sides[i]] < 0; j++) {
      if (twins[sides[j]] >= 0 || wh_side_from(soup, sides[j]) == wh_side_from(soup, sides[i])) continue;
      double angle = angle_through_material(soup, sides[i], sides[j]);
      if (angle < least) best = sides[j];
      least = wh_min(least, angle);
    }
    if (best < 0) continue;
    twins[sides[i]] = best;
    twins[best] = sides[i];
  }
}

void wh_soup_link(wh_soup *soup) {
  int count = soup->corners.count, *next = WH_NEW(int, count);
  bool *follows = WH_NEW(bool, count);
  wh_map first = {.width = 2};
  wh_map_reserve(&first, count / 2);
  WH_RESIZE(soup->twins, count);
  for (int side = 0; side < count; side++) {
    int head = wh_map_intern(&first, WH_SIDE_KEY(soup, side), side);
    follows[side] = head != side;
    next[side] = follows[side] ? next[head] : -1;
    if (follows[side]) next[head] = side;
    soup->twins.at[side] = -1;
  }
  for (int head = 0; head < count; head++) {
    int sides[MOST_AT_AN_EDGE], users = 0;
    for (int side = head; !follows[head] && side >= 0 && users < MOST_AT_AN_EDGE; side = next[side])
      sides[users++] = side;
    if (users > 2 && users % 2 == 0) pair_round_edge(soup, sides, users);
    for (int k = 0; k < 2 && users == 2; k++) soup->twins.at[sides[k]] = sides[1 - k];
  }
  wh_map_free(&first);
  free(follows);
  free(next);
}

void wh_soup_turn(wh_soup *soup, int triangle) {
  int first = 3 * triangle, *twins = soup->twins.at;
  WH_SWAP(soup->corners.at[first], soup->corners.at[first + 1]);
  WH_SWAP(twins[first + 1], twins[first + 2]);
  for (int side = first + 1; side < first + 3; side++)
    if (twins[side] >= 0) twins[twins[side]] = side;
}

int *wh_soup_components(const wh_soup *soup) {
  int *sets = wh_sets_new(wh_soup_count(soup));
  for (int side = 0; side < soup->corners.count; side++)
    if (soup->twins.at[side] > side) wh_sets_unite(sets, side / 3, soup->twins.at[side] / 3);
  return sets;
}

typedef struct {
  wh_ints triangles;
  wh_box box;
  double volume;
  int open_sides, first_open;
  int solid;
  bool cavity;
} shell;

typedef WH_ARRAY(shell) shell_list;

static void add_to_shell(const wh_soup *soup, shell *into, int triangle) {
  WH_PUSH(into->triangles, triangle);
  wh_vec3 arm = wh_sub(wh_side_start(soup, 3 * triangle), wh_side_start(soup, 3 * into->triangles.at[0]));
  into->volume += wh_dot(arm, wh_soup_area(soup, triangle)) / 3;
  for (int side = 3 * triangle; side < 3 * triangle + 3; side++) {
    int twin = soup->twins.at[side];
    into->box = wh_box_with(into->box, wh_side_start(soup, side));
    if ((twin < 0 || wh_side_from(soup, twin) == wh_side_from(soup, side)) && into->open_sides++ == 0)
      into->first_open = side;
  }
}

static shell_list find_shells(const wh_soup *soup) {
  int *sets = wh_soup_components(soup), *numbers = WH_NEW(int, wh_soup_count(soup));
  shell_list shells = {0};
  for (int triangle = 0; triangle < wh_soup_count(soup); triangle++) {
    int root = wh_sets_root(sets, triangle);
    if (root == triangle) {
      numbers[root] = shells.count;
      WH_PUSH(shells, (shell){.box = wh_box_empty(), .solid = -1});
    }
    add_to_shell(soup, &shells.at[numbers[root]], triangle);
  }
  free(sets);
  free(numbers);
  return shells;
}

/* By the solid angle that the shell subtends. */
static bool surrounds(const wh_soup *soup, const shell *outer, wh_vec3 point) {
  double half_angle = 0;
  for (int i = 0; i < outer->triangles.count; i++) {
    wh_vec3 to[3];
    for (int k = 0; k < 3; k++)
      to[k] = wh_unit(wh_sub(wh_side_start(soup, 3 * outer->triangles.at[i] + k), point));
    half_angle += atan2(wh_triple(to[0], to[1], to[2]),
                        1 + wh_dot(to[0], to[1]) + wh_dot(to[1], to[2]) + wh_dot(to[2], to[0]));
  }
  return fabs(half_angle) > WH_PI;
}

static bool encloses(const wh_soup *soup, const shell *outer, const shell *inner) {
  wh_box room = wh_box_padded(outer->box, -soup->noise);
  if (wh_box_distance2(room, inner->box.low) > 0 || wh_box_distance2(room, inner->box.high) > 0) return false;
  for (int probe = 0; probe < PROBES; probe++) {
    int triangle = inner->triangles.at[(long)probe * inner->triangles.count / PROBES];
    if (!surrounds(soup, outer, wh_side_start(soup, 3 * triangle))) return false;
  }
  return true;
}

/* The smallest shell round `inner`, among those that are already part of a solid. */
static const shell *host_of(const wh_soup *soup, const shell_list *shells, const wh_tree *tree,
                            const shell *inner) {
  wh_ints near = {0};
  const shell *host = NULL;
  wh_tree_overlaps(tree, wh_box_of(inner->box.low, inner->box.low), &near);
  for (int i = 0; i < near.count; i++) {
    const shell *outer = &shells->at[near.at[i]];
    if (outer->solid >= 0 && (!host || fabs(outer->volume) < fabs(host->volume)) &&
        encloses(soup, outer, inner))
      host = outer;
  }
  WH_FREE(near);
  return host;
}

/* From the largest shell down. */
static wh_status nest_shells(wh_soup *soup, const shell_list *shells) {
  double *keys = WH_NEW(double, shells->count);
  int *order = WH_NEW(int, shells->count);
  wh_box *boxes = WH_NEW(wh_box, shells->count);
  for (int i = 0; i < shells->count; i++) {
    keys[i] = -fabs(shells->at[i].volume);
    boxes[i] = shells->at[i].box;
  }
  wh_sort_order(keys, shells->count, order);
  wh_tree *tree = wh_tree_new(boxes, shells->count);
  for (int i = 0; i < shells->count && !wh_interrupted(); i++) {
    shell *inner = &shells->at[order[i]];
    if (inner->open_sides || fabs(inner->volume) <= FLAT * pow(wh_box_diagonal(inner->box), 3)) continue;
    const shell *host = host_of(soup, shells, tree, inner);
    inner->cavity = host && !host->cavity;
    inner->solid = inner->cavity ? host->solid : soup->solid_count++;
  }
  wh_tree_free(tree);
  free(boxes);
  free(order);
  free(keys);
  return wh_check_interrupt();
}

wh_status wh_soup_enclose(wh_soup *soup, wh_part *part) {
  shell_list shells = find_shells(soup);
  wh_status status = nest_shells(soup, &shells);
  int turned = 0, open_sides = 0, loose = 0;
  wh_vec3 place = {0};
  WH_RESIZE(soup->solids, wh_soup_count(soup));
  for (int s = 0; s < shells.count; s++) {
    shell *each = &shells.at[s];
    bool inside_out = each->solid >= 0 && (each->volume < 0) != each->cavity;
    if (each->solid < 0 && loose == 0)
      place = wh_side_start(soup, each->open_sides ? each->first_open : 3 * each->triangles.at[0]);
    for (int i = 0; i < each->triangles.count; i++) {
      soup->solids.at[each->triangles.at[i]] = each->solid;
      if (inside_out) wh_soup_turn(soup, each->triangles.at[i]);
    }
    turned += inside_out;
    open_sides += each->open_sides;
    loose += each->solid < 0 ? each->triangles.count : 0;
    WH_FREE(each->triangles);
  }
  WH_FREE(shells);
  if (turned)
    wh_note(&part->repairs, "turned %d shell%s that the file has inside out", turned, turned == 1 ? "" : "s");
  if (loose)
    wh_note(&part->warnings,
            "%d triangles enclose no solid, and are kept as sheets: %d edges are open, the first "
            "at " WH_POINT_FORMAT,
            loose, open_sides, WH_XYZ(place));
  return status;
}
