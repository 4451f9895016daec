#include "feature/reduction/walls.h"

#include "model/cache.h"

/* Faces whose normals are this close are parallel, or run on smoothly. */
static const double PARALLEL = 3 * WH_DEGREE;
/* In widths of a face (twice its area over its perimeter): the thickest wall that it shows to be thin, and
 * the thickest that it can be a side of where others have shown that thickness. */
static const double THIN = 0.5, NARROW = 1.2;
/* The least share of a face's rays that must agree on its thickness. */
static const double AGREEMENT = 0.4;
enum { SITES_ACROSS = 7 };

void wh_spread_sites(const wh_topology *topology, int face, wh_sites *sites) {
  const wh_uses *pieces = &topology->entities.at[face].pieces;
  sites->count = 0;
  for (int p = 0; p < pieces->count; p++) {
    wh_patch_view view = wh_view_patch(topology, pieces->at[p].id);
    const wh_outline *outline = wh_patch_outline(&view);
    for (int k = 0; k < SITES_ACROSS * SITES_ACROSS;
         k++) { /* a lattice in which no two share a row or a column */
      double across = (k + 0.5) / (SITES_ACROSS * SITES_ACROSS),
             along = fmod((k + 0.5) * 0.6180339887498949, 1);
      wh_uv uv = {outline->low.u + across * (outline->high.u - outline->low.u),
                  outline->low.v + along * (outline->high.v - outline->low.v)};
      if (wh_outline_holds(outline, &uv)) WH_PUSH(*sites, wh_patch_site(&view, uv));
    }
  }
  if (!sites->count) WH_PUSH(*sites, wh_face_inner_site(topology, face));
}

int wh_face_opposite(const wh_topology *solid, wh_vec3 from, wh_vec3 direction, double *distance) {
  wh_site hit;
  int face = wh_topology_ray(solid, from, direction, solid->tolerance, &hit);
  if (!face) return 0;
  *distance = wh_distance(from, hit.at);
  return wh_angle(wh_face_normal(solid, face, &hit), direction) <= PARALLEL ? face : 0;
}

static bool same_thickness(double a, double b) { return fabs(a - b) <= WH_SAME_THICKNESS * b; }

typedef struct {
  double thickness, width; /* the first is 0 if its rays do not agree */
  wh_ints opposite;
  int wall, side; /* the first is 0 until it is placed */
} reading;

static double width_of(const wh_topology *solid, int face) {
  const wh_uses *loops = &solid->entities.at[face].down;
  double perimeter = 0;
  for (int i = 0; i < loops->count; i++) perimeter += wh_entity_measure(solid, loops->at[i].id);
  return 2 * wh_entity_measure(solid, face) / perimeter;
}

static reading read_face(const wh_topology *solid, int face, wh_sites *sites) {
  reading found = {.width = width_of(solid, face)};
  wh_spread_sites(solid, face, sites);
  double *distances = WH_NEW(double, sites->count);
  int *faces = WH_NEW(int, sites->count), most = 0;
  for (int i = 0; i < sites->count; i++)
    faces[i] = wh_face_opposite(solid, sites->at[i].at,
                                wh_scale(wh_face_normal(solid, face, &sites->at[i]), -1), &distances[i]);
  for (int i = 0; i < sites->count; i++) {
    int votes = 0;
    for (int j = 0; faces[i] && j < sites->count; j++)
      votes += faces[j] && same_thickness(distances[j], distances[i]);
    if (votes > most && votes >= AGREEMENT * sites->count) found.thickness = distances[i];
    most = wh_imax(most, votes);
  }
  for (int i = 0; i < sites->count; i++)
    if (faces[i] && same_thickness(distances[i], found.thickness)) wh_ints_add(&found.opposite, faces[i]);
  if (wh_ints_find(&found.opposite, face) >= 0) found.thickness = 0; /* it sees itself, as a rod does */
  free(distances);
  free(faces);
  return found;
}

static bool is_smooth(const wh_topology *solid, int edge, int face) {
  int regions[2];
  wh_face_regions(solid, face, regions);
  wh_site middle = wh_edge_at(solid, edge, 0.5, NULL);
  return fabs(wh_edge_angle(solid, edge, regions[0], &middle) - WH_PI) <= PARALLEL;
}

static void reach(reading *readings, int face, int wall, int side, double thickness, wh_ints *pending) {
  if (readings[face].wall || !same_thickness(readings[face].thickness, thickness)) return;
  readings[face].wall = wall;
  readings[face].side = side;
  WH_PUSH(*pending, face);
}

static wh_wall grow_wall(const wh_topology *solid, reading *readings, int seed, int number) {
  wh_wall wall = {readings[seed].thickness};
  wh_ints reached = {0}, edges = {0}, faces = {0};
  double areas[2] = {0, 0};
  reach(readings, seed, number, 0, wall.thickness, &reached);
  for (int r = 0; r < reached.count; r++) {
    int face = reached.at[r], side = readings[face].side;
    WH_PUSH(wall.sides[side], face);
    areas[side] += wh_entity_measure(solid, face);
    for (int i = 0; i < readings[face].opposite.count; i++)
      reach(readings, readings[face].opposite.at[i], number, !side, wall.thickness, &reached);
    edges.count = faces.count = 0;
    wh_topology_adjacent(solid, face, WH_EDGE, &edges);
    for (int e = 0; e < edges.count; e++)
      if (is_smooth(solid, edges.at[e], face)) wh_topology_adjacent(solid, edges.at[e], WH_FACE, &faces);
    for (int i = 0; i < faces.count; i++)
      reach(readings, faces.at[i], number, side, wall.thickness, &reached);
  }
  if (areas[1] > areas[0] * (1 + 1e-9)) WH_SWAP(wall.sides[0], wall.sides[1]);
  WH_FREE(reached);
  WH_FREE(edges);
  WH_FREE(faces);
  return wall;
}

/* A face that only looks across at the side of a wall is a part of that side's opposite. */
static bool joins_known_wall(const wh_walls *found, reading *readings, int face) {
  for (int i = 0; i < readings[face].opposite.count; i++) {
    const reading *other = &readings[readings[face].opposite.at[i]];
    if (!other->wall || !same_thickness(other->thickness, readings[face].thickness)) continue;
    readings[face].wall = other->wall;
    readings[face].side = !other->side;
    wh_wall *wall = &found->walls.at[other->wall - 1];
    wh_ints *side = &wall->sides[wh_ints_find(&wall->sides[0], readings[face].opposite.at[i]) >= 0];
    WH_PUSH(*side, face);
    return true;
  }
  return false;
}

static bool is_known_thickness(const wh_walls *found, double thickness) {
  for (int w = 0; w < found->walls.count; w++)
    if (same_thickness(thickness, found->walls.at[w].thickness)) return true;
  return false;
}

wh_status wh_find_walls(const wh_topology *solid, wh_walls *found) {
  const wh_ints *faces = &solid->all[WH_FACE];
  reading *readings = WH_NEW(reading, solid->entities.count);
  *found = (wh_walls){.thickness = WH_NEW(double, solid->entities.count)};
  wh_sites sites = {0};
  wh_status status = WH_OK;
  for (int i = 0; !status && i < faces->count; i++) {
    readings[faces->at[i]] = read_face(solid, faces->at[i], &sites);
    status = wh_check_interrupt();
  }
  for (int pass = 0; !status && pass < 2; pass++)
    for (int i = 0; i < faces->count; i++) {
      const reading *of = &readings[faces->at[i]];
      if (of->wall || of->thickness == 0 || joins_known_wall(found, readings, faces->at[i])) continue;
      if (pass ? of->thickness <= NARROW * of->width && is_known_thickness(found, of->thickness)
               : of->thickness <= THIN * of->width)
        WH_PUSH(found->walls, grow_wall(solid, readings, faces->at[i], found->walls.count + 1));
    }
  for (int id = 0; id < solid->entities.count; id++) {
    if (readings[id].wall) found->thickness[id] = found->walls.at[readings[id].wall - 1].thickness;
    WH_FREE(readings[id].opposite);
  }
  free(readings);
  WH_FREE(sites);
  return status;
}

void wh_walls_free(wh_walls *found) {
  for (int w = 0; w < found->walls.count; w++)
    for (int side = 0; side < 2; side++) WH_FREE(found->walls.at[w].sides[side]);
  WH_FREE(found->walls);
  free(found->thickness);
}
