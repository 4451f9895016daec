#include "mesh/surface/middles.h"

#include "mesh/conform.h"
#include "mesh/jacobian.h"

/* Middles slide for a ratio of Jacobians below the first, and leave the model only below the second. */
static const double SLIDE_BELOW = 0.16, EASE_BELOW = 0.04;
/* The places along its side to which a middle may slide, and the shares of its bulge that it may keep. */
static const double SLIDES[] = {0.46, 0.54, 0.42, 0.58, 0.38, 0.62};
static const double EASINGS[] = {0.9, 0.75, 0.5, 0.25, 0};
enum { GENTLE_ROUNDS = 3 };

typedef struct {
  wh_mesh *mesh;
  wh_ints *users; /* by middle: the triangles on its side */
} easer;

static double ratio_of(const wh_mesh *mesh, int triangle) {
  wh_vec3 places[WH_MOST_QUADRATIC_NODES];
  wh_mesh_quadratic_nodes(mesh, (wh_element){WH_TRI, triangle}, places);
  wh_vec3 normal = wh_unit(wh_cross(wh_sub(places[1], places[0]), wh_sub(places[2], places[0])));
  return wh_jacobian_ratio(wh_tri6_jacobian(places, normal, 0.05));
}

static int middle_of(const wh_mesh *mesh, int triangle, int side) {
  const int *corners = wh_mesh_corners(mesh, WH_TRI, triangle);
  return wh_map_get(&mesh->middle_of, WH_PAIR(corners[side], corners[(side + 1) % 3]));
}

static double worst_around(const easer *in, int middle) {
  double worst = INFINITY;
  for (int i = 0; i < in->users[middle].count; i++)
    worst = wh_min(worst, ratio_of(in->mesh, in->users[middle].at[i]));
  return worst;
}

/* Tries places for a side's middle, the least drastic first, and keeps the first that is good or else the
 * best. */
static void move_middle(const easer *in, int triangle, int side, bool sliding) {
  wh_mesh *mesh = in->mesh;
  int middle = middle_of(mesh, triangle, side);
  if (middle < 0) return;
  int a = wh_mesh_corners(mesh, WH_TRI, triangle)[side],
      b = wh_mesh_corners(mesh, WH_TRI, triangle)[(side + 1) % 3];
  wh_site *site = &mesh->middles.at[middle].site, start = *site, best = start;
  wh_vec3 on_chord = wh_lerp(wh_mesh_point(mesh, a), wh_mesh_point(mesh, b), 0.5);
  double best_ratio = worst_around(in, middle), goal = sliding ? SLIDE_BELOW : SLIDE_BELOW / 2;
  for (int i = 0; i < (sliding ? WH_LENGTH(SLIDES) : WH_LENGTH(EASINGS)) && best_ratio < goal; i++) {
    *site = start;
    if (sliding) *site = wh_mesh_edge_site(mesh, a, b, SLIDES[i]);
    if (!sliding) site->at = wh_lerp(on_chord, start.at, EASINGS[i]);
    double ratio = worst_around(in, middle);
    if (ratio > best_ratio + 0.01) {
      best = *site;
      best_ratio = ratio;
    }
  }
  *site = best;
}

/* Straightens a triangle, and appends its neighbours, which may suffer by that. */
static void straighten(const easer *in, int triangle, wh_ints *suspects) {
  const int *corners = wh_mesh_corners(in->mesh, WH_TRI, triangle);
  for (int side = 0; side < 3; side++) {
    int middle = middle_of(in->mesh, triangle, side);
    wh_vec3 on_chord = wh_lerp(wh_mesh_point(in->mesh, corners[side]),
                               wh_mesh_point(in->mesh, corners[(side + 1) % 3]), 0.5);
    if (middle < 0 || wh_distance2(in->mesh->middles.at[middle].site.at, on_chord) == 0) continue;
    in->mesh->middles.at[middle].site.at = on_chord;
    wh_ints_append(suspects, &in->users[middle]);
  }
}

void wh_ease_middles(wh_mesh *mesh) {
  wh_ints poor = {0};
  for (int i = 0; i < wh_mesh_count(mesh, WH_TRI); i++)
    if (wh_mesh_is_curved(mesh, (wh_element){WH_TRI, i}) && ratio_of(mesh, i) < SLIDE_BELOW) WH_PUSH(poor, i);
  if (!poor.count) return;
  easer in = {mesh, WH_NEW(wh_ints, mesh->middles.count)};
  for (int i = 0; i < 3 * wh_mesh_count(mesh, WH_TRI); i++) {
    int middle = middle_of(mesh, i / 3, i % 3);
    if (middle >= 0) WH_PUSH(in.users[middle], i / 3);
  }
  for (int round = 0; round < GENTLE_ROUNDS; round++)
    for (int i = 0; i < 3 * poor.count; i++)
      if (ratio_of(mesh, poor.at[i / 3]) < (round ? EASE_BELOW : SLIDE_BELOW))
        move_middle(&in, poor.at[i / 3], i % 3, round == 0);
  for (int i = 0; i < poor.count; i++)
    if (ratio_of(mesh, poor.at[i]) <= EASE_BELOW / 4) straighten(&in, poor.at[i], &poor);
  for (int i = 0; i < mesh->middles.count; i++) WH_FREE(in.users[i]);
  free(in.users);
  WH_FREE(poor);
}
