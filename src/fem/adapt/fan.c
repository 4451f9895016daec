#include "fem/adapt/fan.h"

/* Of an edge's length. A chord this short has the tangent's direction, yet tells a cusp from a crack. */
static const double CHORD = 1e-4;
/* Sheets whose normals differ by more meet at a fold. */
static const double FOLD_ANGLE = 3 * WH_DEGREE;
/* Faces closer than this are taken to touch, whichever side the file's tolerance puts them on. */
static const double TOUCHING_ANGLE = 2 * WH_DEGREE;

enum { FORWARDS = 1, BACKWARDS = 2 };

/* The directions of an edge in which it has a face on its left. */
static unsigned uses_by(const wh_topology *topology, int face, int edge) {
  const wh_entity *host = &topology->entities.at[face];
  unsigned uses = wh_ints_find(&host->embedded, edge) >= 0 ? FORWARDS | BACKWARDS : 0;
  for (int i = 0; i < host->down.count; i++) {
    const wh_uses *loop = &topology->entities.at[host->down.at[i].id].down;
    for (int k = 0; k < loop->count; k++)
      if (loop->at[k].id == edge) uses |= loop->at[k].reversed ? BACKWARDS : FORWARDS;
  }
  return uses;
}

static bool add_blade(wh_fan *fan, wh_blade blade) {
  if (fan->count == WH_MAX_RAYS) return false;
  blade.direction = wh_unit(wh_reject(blade.direction, fan->axis));
  fan->blades[fan->count++] = blade;
  return true;
}

/* Closes a sector of nearly a whole turn where the solid is in fact a knife edge. */
static void settle_knife_edge(const wh_topology *topology, int edge, wh_fan *fan) {
  if (fan->count != 2 || wh_angle(fan->blades[0].direction, fan->blades[1].direction) > TOUCHING_ANGLE)
    return;
  int first = fan->blades[0].after ? 0 : 1, region = fan->blades[first].after;
  if (!region) return;
  double turn = wh_edge_angle(topology, edge, region, &fan->site) < WH_PI ? CHORD : -CHORD;
  wh_vec3 direction = fan->blades[first].direction;
  fan->blades[1 - first].direction = wh_unit(wh_step(direction, wh_cross(fan->axis, direction), turn));
}

bool wh_fan_at_edge(const wh_topology *topology, int edge, double fraction, wh_fan *fan) {
  fan->count = 0;
  fan->site = wh_edge_at(topology, edge, fraction, &fan->axis);
  wh_ints faces = {0};
  wh_topology_adjacent(topology, edge, WH_FACE, &faces);
  bool fits = true;
  for (int i = 0; i < faces.count; i++) {
    int face = faces.at[i], regions[2];
    wh_face_regions(topology, face, regions);
    wh_vec3 left = wh_cross(wh_face_normal(topology, face, &fan->site), fan->axis);
    unsigned uses = uses_by(topology, face, edge);
    if (uses & FORWARDS) fits &= add_blade(fan, (wh_blade){face, left, regions[0], regions[1]});
    if (uses & BACKWARDS)
      fits &= add_blade(fan, (wh_blade){face, wh_scale(left, -1), regions[1], regions[0]});
  }
  WH_FREE(faces);
  settle_knife_edge(topology, edge, fan);
  return fits;
}

/* Adds the blade of an edge's first or last end. The first face that is met gives the fan its axis. */
static bool add_edge_end(const wh_topology *topology, int edge, bool last, wh_fan *fan) {
  wh_site end = wh_edge_at(topology, edge, last, NULL);
  wh_blade blade = {edge, wh_sub(wh_edge_at(topology, edge, last ? 1 - CHORD : CHORD, NULL).at, end.at), 0,
                    0};
  wh_ints faces = {0};
  wh_topology_adjacent(topology, edge, WH_FACE, &faces);
  bool flat = true;
  for (int i = 0; i < faces.count; i++) {
    wh_vec3 normal = wh_face_normal(topology, faces.at[i], &end);
    if (wh_norm2(fan->axis) == 0) fan->axis = normal;
    flat &= wh_norm(wh_cross(normal, fan->axis)) < FOLD_ANGLE;
    bool mirrored = last != (wh_dot(normal, fan->axis) < 0);
    unsigned uses = uses_by(topology, faces.at[i], edge);
    if (uses & FORWARDS) *(mirrored ? &blade.before : &blade.after) = faces.at[i];
    if (uses & BACKWARDS) *(mirrored ? &blade.after : &blade.before) = faces.at[i];
  }
  bool fits = !faces.count || add_blade(fan, blade);
  WH_FREE(faces);
  return flat && fits;
}

bool wh_fan_at_vertex(const wh_topology *topology, int vertex, wh_fan *fan) {
  *fan = (wh_fan){.site.at = topology->entities.at[vertex].at};
  wh_ints edges = {0};
  wh_topology_adjacent(topology, vertex, WH_EDGE, &edges);
  bool flat = true;
  for (int i = 0; i < edges.count; i++) {
    const wh_uses *ends = &topology->entities.at[edges.at[i]].down;
    for (int k = 0; k < ends->count; k++)
      if (ends->at[k].id == vertex) flat &= add_edge_end(topology, edges.at[i], k == 1, fan);
  }
  WH_FREE(edges);
  return flat;
}

wh_vec3 wh_fan_local(const wh_fan *fan, wh_vec3 vector) {
  wh_vec3 x = fan->blades[0].direction;
  return wh_v3(wh_dot(vector, x), wh_triple(vector, fan->axis, x), wh_dot(vector, fan->axis));
}

int wh_fan_sector_end(const wh_fan *fan, int from, double *span) {
  const wh_blade *start = &fan->blades[from];
  int end = -1;
  *span = INFINITY;
  for (int i = 0; i < fan->count && start->after; i++) {
    if (fan->blades[i].before != start->after) continue;
    wh_vec3 to = fan->blades[i].direction;
    double angle = atan2(wh_triple(fan->axis, start->direction, to), wh_dot(start->direction, to));
    if (i == from || angle <= CHORD * CHORD) angle = wh_min(angle, 0) + 2 * WH_PI;
    if (angle < *span) {
      *span = angle;
      end = i;
    }
  }
  return end;
}
