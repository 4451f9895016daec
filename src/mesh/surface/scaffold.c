#include "mesh/surface/scaffold.h"

#include "mesh/surface/gauge.h"

/* Where the normals around a knot have a mean shorter than this, the surface has an apex. */
static const double SMOOTH_MEAN = 0.97;
/* Sides of the scaffold may be this many sizes long. */
static const double LONGEST = 1.45;
enum { POLE_STOPS = 12, TRACING_ROUNDS = 24, MOST_DEPTH = 16 };

static const wh_topology *topology_of(const wh_scaffold *scaffold) { return scaffold->web->wires->topology; }

static int add_knot(wh_scaffold *scaffold, wh_vec3 at, wh_knot_kind kind, int node) {
  WH_PUSH(scaffold->web->knots, wh_web_knot_at(scaffold->web, at, kind, node));
  WH_PUSH(scaffold->visits, 0);
  return scaffold->web->knots.count - 1;
}

int wh_scaffold_inner_knot(wh_scaffold *scaffold, wh_vec3 at) {
  return add_knot(scaffold, at, WH_KNOT_FREE, -1);
}

/* A knot is known by an entity and a number: a node's under 0, a distance along an edge, a point in a face.
 */
static int shared_knot(wh_scaffold *scaffold, int entity, double number, wh_vec3 at, wh_knot_kind kind) {
  int key[3] = {entity}, count = scaffold->web->knots.count;
  memcpy(key + 1, &number, sizeof number);
  int knot = wh_map_intern(&scaffold->knot_of, key, count);
  return knot < count ? knot : add_knot(scaffold, at, kind, entity ? -1 : (int)number);
}

static int knot_at_node(wh_scaffold *scaffold, int node) {
  return shared_knot(scaffold, 0, node, scaffold->web->wires->nodes.at[node].site.at, WH_KNOT_FIXED);
}

static int knot_on_edge(wh_scaffold *scaffold, int edge, double along) {
  const wh_division *division = &scaffold->web->wires->divisions[edge];
  const wh_station *station = &division->stations.at[wh_station_before(division, along)];
  if (station->along == along) return knot_at_node(scaffold, station->node);
  return shared_knot(scaffold, edge, along, wh_track_site(&division->track, along).at, WH_KNOT_PASSING);
}

int wh_scaffold_point(wh_scaffold *scaffold, int point) {
  const wh_wireframe *wires = scaffold->web->wires;
  const wh_point *piece = &wires->topology->brep.points.at[point];
  wh_entity_type type = wires->topology->entities.at[piece->owner].type;
  if (type == WH_VERTEX) return knot_at_node(scaffold, wires->node_of[piece->owner]);
  if (type == WH_EDGE) return knot_on_edge(scaffold, piece->owner, wires->along_of[point]);
  return shared_knot(scaffold, scaffold->web->face, point, piece->at, WH_KNOT_FREE);
}

/* All of a pole, or of a segment that was collapsed, is one knot. */
static bool is_one_knot(const wh_scaffold *scaffold, int segment) {
  const wh_segment *piece = &topology_of(scaffold)->brep.segments.at[segment];
  bool inner = topology_of(scaffold)->entities.at[piece->owner].type == WH_FACE;
  return !piece->curve || (!inner && scaffold->web->wires->leg_of[segment] < 0);
}

static wh_stop stop_at(wh_scaffold *scaffold, int segment, double t) {
  const wh_wireframe *wires = scaffold->web->wires;
  const wh_segment *piece = &wires->topology->brep.segments.at[segment];
  int leg = wires->leg_of[segment];
  if (leg >= 0) {
    double along = wh_track_along(&wires->divisions[piece->owner].track, leg, t);
    return (wh_stop){t, along, knot_on_edge(scaffold, piece->owner, along)};
  }
  if (t == piece->t[0] || t == piece->t[1] || is_one_knot(scaffold, segment))
    return (wh_stop){t, 0, wh_scaffold_point(scaffold, piece->point[t == piece->t[1]])};
  return (wh_stop){t, 0, wh_scaffold_inner_knot(scaffold, wh_curve_at(piece->curve, t, NULL))};
}

bool wh_scaffold_strays(const wh_scaffold *scaffold, wh_vec3 from, wh_vec3 middle, wh_vec3 to) {
  double length = wh_distance(from, middle) + wh_distance(middle, to);
  if (length > LONGEST * scaffold->web->largest) return true;
  double sag = wh_distance(middle, wh_lerp(from, to, wh_closest_on_segment(middle, from, to)));
  return 2 * sag > tan(scaffold->turn / 4) * wh_distance(from, to);
}

/* Appends stops after the last one, up to and including `to`, which cut the way at least `depth` times. */
static void follow(wh_scaffold *scaffold, int segment, wh_stops *stops, wh_stop to, int depth) {
  const wh_curve *curve = topology_of(scaffold)->brep.segments.at[segment].curve;
  double from = WH_LAST(*stops).t, t = (from + to.t) / 2;
  if (depth > 0 || (depth > -MOST_DEPTH &&
                    wh_scaffold_strays(scaffold, wh_curve_at(curve, from, NULL), wh_curve_at(curve, t, NULL),
                                       wh_curve_at(curve, to.t, NULL)))) {
    follow(scaffold, segment, stops, stop_at(scaffold, segment, t), depth - 1);
    follow(scaffold, segment, stops, to, depth - 1);
    return;
  }
  WH_PUSH(*stops, to);
}

static void follow_nodes(wh_scaffold *scaffold, int segment, wh_stops *stops) {
  const wh_wireframe *wires = scaffold->web->wires;
  const wh_segment *piece = &wires->topology->brep.segments.at[segment];
  const wh_division *division = &wires->divisions[piece->owner];
  int leg = wires->leg_of[segment];
  wh_stop end = stop_at(scaffold, segment, piece->t[1]);
  double low = wh_min(stops->at[0].along, end.along), high = wh_max(stops->at[0].along, end.along);
  int first = wh_station_before(division, low) + 1, last = wh_station_before(division, high);
  int depth = scaffold->level ? scaffold->level - 1 : -MOST_DEPTH;
  for (int i = first; i <= last; i++) {
    const wh_station *station =
        &division->stations.at[division->track.legs.at[leg].reversed ? first + last - i : i];
    if (station->along == high) continue;
    wh_stop stop = {wh_track_parameter(&division->track, leg, station->along), station->along,
                    knot_at_node(scaffold, station->node)};
    follow(scaffold, segment, stops, stop, depth);
  }
  follow(scaffold, segment, stops, end, depth);
}

static bool bounds_facets(const wh_scaffold *scaffold, int segment) {
  const wh_ints *patches = wh_segment_patches(topology_of(scaffold), segment);
  for (int i = 0; i < patches->count; i++) {
    const wh_patch *patch = &topology_of(scaffold)->brep.patches.at[patches->at[i]];
    if (patch->owner == scaffold->web->face && wh_surface_facets(patch->surface)) return true;
  }
  return false;
}

static wh_stops first_stops(wh_scaffold *scaffold, int segment) {
  const wh_segment *piece = &topology_of(scaffold)->brep.segments.at[segment];
  wh_stops stops = {0};
  WH_PUSH(stops, stop_at(scaffold, segment, piece->t[0]));
  if (bounds_facets(scaffold, segment)) {
    while (WH_LAST(stops).t < piece->t[1])
      WH_PUSH(stops, stop_at(scaffold, segment, wh_min(floor(WH_LAST(stops).t) + 1, piece->t[1])));
  } else if (is_one_knot(scaffold, segment)) {
    int count = piece->curve ? 1 : POLE_STOPS << scaffold->level;
    for (int i = 1; i <= count; i++)
      WH_PUSH(stops,
              stop_at(scaffold, segment,
                      i == count ? piece->t[1] : piece->t[0] + (piece->t[1] - piece->t[0]) * i / count));
  } else if (scaffold->web->wires->leg_of[segment] >= 0) {
    follow_nodes(scaffold, segment, &stops);
  } else {
    wh_stop end = stop_at(scaffold, segment, piece->t[1]);
    bool alone = scaffold->web->analytic && !scaffold->level && piece->point[0] != piece->point[1] &&
                 !wh_knot_moves(&scaffold->web->knots.at[end.knot]) &&
                 !wh_knot_moves(&scaffold->web->knots.at[stops.at[0].knot]);
    follow(scaffold, segment, &stops, end, alone ? 0 : end.knot == stops.at[0].knot ? 2 : 1);
  }
  return stops;
}

wh_stops *wh_scaffold_stops(wh_scaffold *scaffold, int segment) {
  int index = wh_map_intern(&scaffold->stops_of, &segment, scaffold->stops.count);
  if (index == scaffold->stops.count) WH_PUSH(scaffold->stops, first_stops(scaffold, segment));
  return &scaffold->stops.at[index];
}

void wh_scaffold_add_stop(wh_scaffold *scaffold, int segment, double t) {
  wh_stops *stops = wh_scaffold_stops(scaffold, segment);
  int after = 1;
  while (after + 1 < stops->count && stops->at[after].t <= t) after++;
  double margin =
      1e-9 * (WH_LAST(*stops).t - stops->at[0].t) + 0.05 * (stops->at[after].t - stops->at[after - 1].t);
  if (t - stops->at[after - 1].t < margin || stops->at[after].t - t < margin ||
      bounds_facets(scaffold, segment))
    return;
  wh_stop stop = stop_at(scaffold, segment, t);
  WH_PUSH(*stops, stop);
  memmove(stops->at + after + 1, stops->at + after, (size_t)(stops->count - 1 - after) * sizeof stop);
  stops->at[after] = stop;
  scaffold->revision++;
}

void wh_scaffold_visit(wh_scaffold *scaffold, int knot, wh_site site, wh_vec3 normal) {
  wh_knot *visited = &scaffold->web->knots.at[knot];
  if (!scaffold->visits.at[knot]++) visited->site = site;
  visited->exact_normal = wh_add(visited->exact_normal, normal);
}

static void add_rims(wh_scaffold *scaffold, int segment, bool backwards) {
  if (scaffold->web->wires->leg_of[segment] < 0) return;
  const wh_stops *stops = wh_scaffold_stops(scaffold, segment);
  int edge = topology_of(scaffold)->brep.segments.at[segment].owner;
  for (int i = 0; i + 1 < stops->count; i++) {
    const wh_stop *from = &stops->at[i + backwards], *to = &stops->at[i + !backwards];
    wh_web_add_rim(scaffold->web, &scaffold->loose, from->knot, to->knot,
                   (wh_rim){edge, {from->along, to->along}});
  }
}

static void add_rims_of(wh_scaffold *scaffold, const wh_patch *patch, bool against) {
  for (int ring = 0; ring < patch->rings.count; ring++)
    for (int i = 0; i < patch->rings.at[ring].count; i++)
      add_rims(scaffold, patch->rings.at[ring].at[i].segment,
               patch->rings.at[ring].at[i].reversed != against);
  for (int i = 0; i < 2 * patch->inner_trims.count; i++)
    add_rims(scaffold, patch->inner_trims.at[i / 2].segment, i % 2);
}

enum { PLACE_WIDTH = sizeof(wh_vec3) / sizeof(int) };

static int knot_by_place(wh_map *knots, wh_vec3 at, int otherwise) {
  int key[PLACE_WIDTH];
  at = wh_add(at, wh_v3(0, 0, 0)); /* without negative zeros */
  memcpy(key, &at, sizeof key);
  return wh_map_intern(knots, key, otherwise);
}

static void place_stops(wh_scaffold *scaffold, const wh_trims *trims, wh_map *knots) {
  for (int i = 0; i < trims->count; i++) {
    const wh_stops *stops = wh_scaffold_stops(scaffold, trims->at[i].segment);
    const wh_curve *curve = topology_of(scaffold)->brep.segments.at[trims->at[i].segment].curve;
    for (int k = 0; k < stops->count; k++)
      knot_by_place(knots, wh_curve_at(curve, stops->at[k].t, NULL), stops->at[k].knot);
  }
}

/* The vertices on the rim of a faceted patch are exactly its polylines'. */
static void add_facets(wh_scaffold *scaffold, int index, bool against) {
  const wh_patch *patch = &topology_of(scaffold)->brep.patches.at[index];
  const wh_facets *facets = wh_surface_facets(patch->surface);
  wh_map by_place = {.width = PLACE_WIDTH};
  for (int ring = 0; ring < patch->rings.count; ring++)
    place_stops(scaffold, &patch->rings.at[ring], &by_place);
  place_stops(scaffold, &patch->inner_trims, &by_place);
  for (int i = 0; i < patch->inner_points.count; i++)
    knot_by_place(&by_place, topology_of(scaffold)->brep.points.at[patch->inner_points.at[i]].at,
                  wh_scaffold_point(scaffold, patch->inner_points.at[i]));
  int *knots = WH_NEW(int, facets->vertices.count);
  for (int i = 0; i < facets->vertices.count; i++) {
    wh_site site = {
        facets->vertices.at[i], wh_surface_closest(patch->surface, facets->vertices.at[i], NULL), {2, index}};
    knots[i] = knot_by_place(&by_place, site.at, scaffold->web->knots.count);
    if (knots[i] == scaffold->web->knots.count) wh_scaffold_inner_knot(scaffold, site.at);
    wh_scaffold_visit(scaffold, knots[i], site,
                      wh_scale(wh_surface_normal(patch->surface, site.uv), against ? -1 : 1));
  }
  for (int i = 0; i < facets->triangles.count; i++)
    WH_PUSH(scaffold->loose.corners,
            knots[facets->triangles.at[against ? facets->triangles.count - 1 - i : i]]);
  free(knots);
  wh_map_free(&by_place);
}

static bool add_patches(wh_scaffold *scaffold, wh_vec3 *place) {
  const wh_topology *topology = topology_of(scaffold);
  const wh_uses *pieces = &topology->entities.at[scaffold->web->face].pieces;
  wh_chart **charts = WH_NEW(wh_chart *, pieces->count);
  for (int i = 0; i < pieces->count; i++) {
    const wh_patch *patch = &topology->brep.patches.at[pieces->at[i].id];
    bool against = pieces->at[i].reversed != patch->reversed;
    if (wh_surface_facets(patch->surface))
      add_facets(scaffold, pieces->at[i].id, against);
    else
      charts[i] = wh_chart_new(scaffold, pieces->at[i].id, against);
  }
  for (int round = 0, seen = -1; seen != scaffold->revision; round++) {
    seen = scaffold->revision;
    for (int i = 0; i < pieces->count; i++)
      if (charts[i]) wh_chart_trace(charts[i], round < TRACING_ROUNDS ? round : -1);
  }
  bool filled = true;
  for (int i = 0; i < pieces->count; i++) {
    const wh_patch *patch = &topology->brep.patches.at[pieces->at[i].id];
    filled = filled && (!charts[i] || wh_chart_fill(charts[i], place));
    add_rims_of(scaffold, patch, pieces->at[i].reversed != patch->reversed);
    wh_chart_free(charts[i]);
  }
  free(charts);
  return filled;
}

bool wh_web_start_curved(wh_web *web, int level, wh_vec3 *place) {
  double turn = wh_max(2 * asin(web->bend / 2), 30 * WH_DEGREE) / (1 + level);
  wh_scaffold scaffold = {web, level, turn, {.width = 3}, {.width = 1}, .loose = {.rim_of = {.width = 2}}};
  bool filled = add_patches(&scaffold, place);
  for (int i = 0; i < web->knots.count; i++) {
    wh_knot *knot = &web->knots.at[i];
    bool smooth = wh_norm(knot->exact_normal) >= SMOOTH_MEAN * scaffold.visits.at[i];
    knot->normal = knot->exact_normal = smooth ? wh_unit(knot->exact_normal) : wh_v3(0, 0, 0);
  }
  filled = wh_web_join(web, &scaffold.loose) && filled;
  for (int i = 0; i < scaffold.stops.count; i++) WH_FREE(scaffold.stops.at[i]);
  WH_FREE(scaffold.stops);
  WH_FREE(scaffold.visits);
  wh_map_free(&scaffold.stops_of);
  wh_map_free(&scaffold.knot_of);
  return filled;
}
