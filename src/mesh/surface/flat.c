/* Inner points advance from the boundary in rows, each where it makes an even triangle with two before it. */
#include "mesh/surface/flat.h"

#include "mesh/forecast.h"
#include "mesh/surface/contour.h"
#include "mesh/surface/gauge.h"

/* A new point keeps these shares of its sides' length from other points and from the boundary. */
#define POINT_CLEARANCE TUNE("CLEAR", 0.72)
static const double STROKE_CLEARANCE = 0.5;
/* Its sides are between these multiples of the one that it stands on. */
static const double LEAST_GROWTH = 0.7, MOST_GROWTH = 1.8;
enum { BLIND_FAILURES = 4, MOST_FAILURES = 14 };

typedef struct {
  wh_web *web;
  wh_transform frame;
  wh_contour contour; /* its points are the web's first knots */
  wh_map knot_of_node;
  wh_loose_triangles loose; /* stroke i is rim i */
  wh_ints knot_of;          /* by point of the plane */
  wh_ints flood;
} filler;

wh_vec3 wh_flat_normal(const wh_topology *topology, int face) {
  wh_use use = topology->entities.at[face].pieces.at[0];
  const wh_patch *patch = &topology->brep.patches.at[use.id];
  const wh_facets *facets = wh_surface_facets(patch->surface);
  wh_vec3 normal = wh_surface_form(patch->surface)->frame.axis[2];
  double agreement = facets ? 0 : 1;
  for (int i = 0; facets && i < facets->triangles.count; i += 3) {
    const int *corners = facets->triangles.at + i;
    const wh_vec3 *at = facets->vertices.at;
    agreement +=
        wh_triple(normal, wh_sub(at[corners[1]], at[corners[0]]), wh_sub(at[corners[2]], at[corners[0]]));
  }
  return wh_scale(normal, (agreement < 0) != (use.reversed != patch->reversed) ? -1 : 1);
}

static wh_uv in_plane(const filler *in, wh_vec3 point) {
  wh_vec3 offset = wh_sub(point, in->frame.origin);
  return (wh_uv){wh_dot(offset, in->frame.axis[0]), wh_dot(offset, in->frame.axis[1])};
}

static wh_vec3 in_space(const filler *in, wh_vec3 point) { return wh_transform_point(&in->frame, point); }

static wh_vec3 point_of(const wh_triangulation *plane, int index) {
  return wh_v3(plane->points.at[index].u, plane->points.at[index].v, 0);
}

static int add_knot(filler *in, wh_vec3 at, int node) {
  wh_knot knot = wh_web_knot_at(in->web, at, node < 0 ? WH_KNOT_FREE : WH_KNOT_FIXED, node);
  knot.normal = knot.exact_normal = in->frame.axis[2];
  WH_PUSH(in->web->knots, knot);
  return in->web->knots.count - 1;
}

static int knot_at_node(filler *in, int node) {
  int knot = wh_map_intern(&in->knot_of_node, &node, in->web->knots.count);
  if (knot < in->web->knots.count) return knot;
  wh_vec3 at = in->web->wires->nodes.at[node].site.at;
  WH_PUSH(in->contour.points, in_plane(in, at));
  return add_knot(in, at, node);
}

static void add_edge(filler *in, int edge, bool reversed) {
  const wh_division *division = &in->web->wires->divisions[edge];
  for (int i = 0; i + 1 < division->stations.count; i++) {
    int line = reversed ? division->stations.count - 2 - i : i;
    const wh_station *from = &division->stations.at[line + reversed],
                     *to = &division->stations.at[line + !reversed];
    wh_stroke stroke = {.middle = in_plane(in, division->stations.at[line].middle.at),
                        .straight = division->track.straight};
    stroke.from = knot_at_node(in, from->node);
    stroke.to = knot_at_node(in, to->node);
    if (wh_map_get(&in->loose.rim_of, (int[2]){stroke.from, stroke.to}) >= 0) continue;
    WH_PUSH(in->contour.strokes, stroke);
    wh_web_add_rim(in->web, &in->loose, stroke.from, stroke.to, (wh_rim){edge, {from->along, to->along}});
  }
}

static void add_boundary(filler *in) {
  const wh_entity *entities = in->web->wires->topology->entities.at, *face = &entities[in->web->face];
  for (int i = 0; i < face->down.count; i++) {
    const wh_uses *edges = &entities[face->down.at[i].id].down;
    for (int k = 0; k < edges->count; k++) add_edge(in, edges->at[k].id, edges->at[k].reversed);
  }
  for (int i = 0; i < face->embedded.count; i++) {
    int id = face->embedded.at[i];
    if (entities[id].type == WH_VERTEX) knot_at_node(in, in->web->wires->node_of[id]);
    for (int reversed = 0; reversed < 2 && entities[id].type == WH_EDGE; reversed++)
      add_edge(in, id, reversed);
  }
}

/* Whether a place in a triangle is far enough from all points and strokes. */
static bool is_clear(filler *in, wh_vec3 place, int start, double length) {
  const wh_triangulation *plane = &in->contour.plane;
  in->flood.count = 0;
  WH_PUSH(in->flood, start);
  for (int i = 0; i < in->flood.count; i++) {
    const wh_triangle *triangle = &plane->triangles.at[in->flood.at[i]];
    for (int k = 0; k < 3; k++) {
      wh_vec3 a = point_of(plane, triangle->corner[k]), b = point_of(plane, triangle->corner[(k + 1) % 3]);
      if (wh_distance(a, place) < POINT_CLEARANCE * length) return false;
      double distance = wh_distance(place, wh_lerp(a, b, wh_closest_on_segment(place, a, b)));
      if (triangle->tag[k] >= 0 && distance < STROKE_CLEARANCE * wh_max(length, 0.6 * wh_distance(a, b)))
        return false;
      if (triangle->tag[k] < 0 && distance < POINT_CLEARANCE * length)
        wh_ints_add(&in->flood, triangle->neighbour[k]);
    }
  }
  return true;
}

/* Adds a point on the left of a side, if there is room, and returns it; else -1. */
static int advance(filler *in, int from, int to) {
  wh_triangulation *plane = &in->contour.plane;
  int side = wh_triangulation_side(plane, from, to);
  if (side < 0) return -1;
  wh_vec3 a = point_of(plane, from), b = point_of(plane, to), middle = wh_lerp(a, b, 0.5);
  wh_vec3 apex = point_of(plane, plane->triangles.at[side / 3].corner[(side + 2) % 3]);
  double base = wh_distance(a, b);
  double size =
      (in->web->knots.at[in->knot_of.at[from]].size + in->web->knots.at[in->knot_of.at[to]].size) / 2;
  if (wh_max(wh_distance(apex, a), wh_distance(apex, b)) < 1.2 * wh_min(size, MOST_GROWTH * base)) return -1;
  wh_vec3 left = wh_v3((a.y - b.y) / base, (b.x - a.x) / base, 0);
  size = (size + wh_web_size_at(in->web, in_space(in, wh_step(middle, left, 0.87 * size)))) / 2;
  double length = wh_clamp(size, LEAST_GROWTH * base, MOST_GROWTH * base);
  wh_vec3 place = wh_step(middle, left, sqrt(length * length - base * base / 4));
  int holder = wh_triangulation_locate(plane, (wh_uv){place.x, place.y}, side / 3);
  if (holder < 0 || plane->triangles.at[holder].winding != 1) return -1;
  if (!is_clear(in, place, holder, wh_max(length, wh_min(size, 1.35 * length)))) return -1;
  WH_PUSH(in->knot_of, add_knot(in, in_space(in, place), -1));
  return wh_triangulation_insert_in(plane, (wh_uv){place.x, place.y}, holder);
}

static void add_inner_points(filler *in) {
  wh_ints front = {0};
  for (int i = 0; i < in->contour.strokes.count; i++) {
    WH_PUSH(front, in->contour.placed.at[in->contour.strokes.at[i].from]);
    WH_PUSH(front, in->contour.placed.at[in->contour.strokes.at[i].to]);
  }
  double limit = wh_element_limit(&in->web->wires->options);
  for (int i = 0; i < front.count && in->web->knots.count < limit && !wh_interrupted(); i += 2) {
    int from = front.at[i], to = front.at[i + 1], added = advance(in, from, to);
    if (added < 0) continue;
    /* The front goes on along every side at the new point that has a large triangle on its left. */
    const wh_triangulation *plane = &in->contour.plane;
    int first = plane->triangle_of.at[added], index = first;
    double reach = WH_LONG_SIDE * 1.1 * wh_distance(point_of(plane, from), point_of(plane, added));
    do {
      const wh_triangle *triangle = &plane->triangles.at[index];
      int k = triangle->corner[0] == added   ? 0
              : triangle->corner[1] == added ? 1
                                             : 2,
          other = triangle->corner[(k + 1) % 3];
      int pairs[4] = {other, added, added, other};
      bool short_side = wh_distance(point_of(plane, other), point_of(plane, added)) < reach;
      for (int j = 0; j < 4 && short_side; j++) WH_PUSH(front, pairs[j]);
      index = triangle->neighbour[k];
    } while (index != first);
  }
  WH_FREE(front);
}

static bool ask_for_cuts(const filler *in, int failures, wh_cuts *cuts) {
  wh_divides divides = {0};
  if (failures < MOST_FAILURES) wh_contour_advise(&in->contour, failures < BLIND_FAILURES, &divides);
  int before = cuts->count;
  for (int i = 0; i < divides.count; i++) {
    const wh_rim *rim = &in->web->rims.at[divides.at[i].stroke];
    const wh_division *division = &in->web->wires->divisions[rim->edge];
    if (division->frozen || fabs(rim->along[1] - rim->along[0]) < division->shortest) continue;
    WH_PUSH(*cuts,
            (wh_cut){rim->edge, rim->along[0] + divides.at[i].fraction * (rim->along[1] - rim->along[0])});
  }
  WH_FREE(divides);
  return cuts->count > before;
}

static void take_triangles(filler *in) {
  const wh_triangulation *plane = &in->contour.plane;
  WH_RESIZE(in->knot_of, plane->points.count);
  for (int i = 0; i < in->contour.points.count; i++) in->knot_of.at[in->contour.placed.at[i]] = i;
  add_inner_points(in);
  for (int i = 0; i < plane->triangles.count; i++)
    for (int k = 0; k < 3 && plane->triangles.at[i].winding == 1; k++)
      WH_PUSH(in->loose.corners, in->knot_of.at[plane->triangles.at[i].corner[k]]);
}

static wh_transform frame_of(const wh_wireframe *wires, int face) {
  const wh_topology *topology = wires->topology;
  const wh_entity *entity = &topology->entities.at[face];
  const wh_form *form = wh_surface_form(topology->brep.patches.at[entity->pieces.at[0].id].surface);
  wh_vec3 normal = wh_flat_normal(topology, face), center = wh_box_center(wh_entity_box(topology, face));
  return (wh_transform){{form->frame.axis[0], wh_cross(normal, form->frame.axis[0]), normal},
                        wh_step(center, normal, wh_dot(wh_sub(form->frame.origin, center), normal))};
}

bool wh_web_start_flat(wh_web *web, int failures, wh_cuts *cuts, wh_vec3 *place) {
  filler in = {web, frame_of(web->wires, web->face), .knot_of_node = {.width = 1},
               .loose = {.rim_of = {.width = 2}}};
  add_boundary(&in);
  bool filled = wh_contour_fill(&in.contour);
  if (!filled && in.contour.culprits.count) {
    *place = web->knots.at[in.contour.strokes.at[in.contour.culprits.at[0]].from].at;
    filled = !ask_for_cuts(&in, failures, cuts) && wh_contour_untangle(&in.contour);
  }
  if (filled) take_triangles(&in);
  filled = wh_web_join(web, &in.loose);
  wh_contour_free(&in.contour);
  wh_map_free(&in.knot_of_node);
  WH_FREE(in.knot_of);
  WH_FREE(in.flood);
  return filled;
}
