/* Collapsing. An edge's segments go to a vertex. A sliver's patches go to the neighbour on one of its long
 * sides, and its short sides are collapsed, so that the other long side is all that is left of it. */
#include "model/operators/common.h"

/* Relative to the model's diagonal: the widest sliver, and the longest edge that is short whatever is next to
 * it. */
static const double WIDEST_SLIVER = 0.05, SURELY_SHORT = 0.02;
/* In widths of a sliver (twice its area over its perimeter): the longest of its short sides. */
static const double SHORT_SIDE = 5;
/* The least share of a long side that one neighbour must have, to take the sliver in. */
static const double LEAST_SHARE = 0.7;
/* In lengths of a collapsed edge: what is no further apart than this has fallen together with it. */
static const double FALLEN_TOGETHER = 2;

static bool is_alive(const wh_draft *draft, int id) { return wh_draft_entity(draft, id)->alive; }

/* The one face across an edge from `face`, or 0. */
static int face_across(wh_draft *draft, int edge, int face) {
  wh_ints sides = wh_draft_edge_faces(draft, edge);
  int other = sides.count == 2 && sides.at[0] != sides.at[1] ? sides.at[sides.at[0] == face] : 0;
  WH_FREE(sides);
  return other;
}

/* An edge or face that reaches both ends of `edge` without having it as a side would be pinched. */
static wh_status check_pinch(wh_draft *draft, int edge, const int ends[2], double length) {
  wh_status status = WH_OK;
  wh_ints own = wh_draft_around(draft, edge, WH_FACE);
  for (wh_entity_type type = WH_EDGE; type <= WH_FACE; type++) {
    wh_ints first = wh_draft_around(draft, ends[0], type), second = wh_draft_around(draft, ends[1], type);
    for (int i = 0; !status && i < first.count; i++) {
      int id = first.at[i];
      if (id == edge || !wh_ints_holds(&second, id) || wh_ints_holds(&own, id)) continue;
      if (type == WH_FACE || wh_draft_measure(draft, id, NULL) < 2 * FALLEN_TOGETHER * length)
        status = wh_draft_refuse(draft, edge, "cannot collapse without pinching %s %d",
                                 wh_entity_type_name(type), id);
    }
    WH_FREE(first);
    WH_FREE(second);
  }
  WH_FREE(own);
  return status;
}

/* Two edges from `vertex` that now run side by side to the same end: the face between them has gone flat. */
static wh_status close_flat_face(wh_draft *draft, int face, int vertex, double gap) {
  wh_ints at_vertex = wh_draft_around(draft, vertex, WH_EDGE), sides = {0};
  for (int i = 0; i < at_vertex.count; i++) {
    wh_ints faces = wh_draft_edge_faces(draft, at_vertex.at[i]);
    if (wh_ints_holds(&faces, face)) WH_PUSH(sides, at_vertex.at[i]);
    WH_FREE(faces);
  }
  wh_status status = WH_OK;
  wh_ints ends = {0};
  for (int i = 0; i < sides.count; i++) wh_draft_adjacent(draft, sides.at[i], WH_VERTEX, &ends);
  wh_ints_unique(&ends);
  wh_vec3 middle = sides.count == 2 ? wh_draft_edge_middle(draft, sides.at[0]) : wh_v3(0, 0, 0);
  if (sides.count == 2 && ends.count == 2 &&
      wh_distance(middle, wh_draft_closest_on_edge(draft, sides.at[1], middle).at) <= gap) {
    int gone = face_across(draft, sides.at[1], face) ? 1 : 0, host = face_across(draft, sides.at[gone], face);
    if (!host || wh_draft_count_around(draft, face, WH_EDGE) > 2)
      status = wh_draft_refuse(draft, face, "would be left with a loop that encloses nothing");
    else
      status = wh_draft_join_faces(draft, WH_TWO(host, face), &ends);
    for (int i = 0; !status && i < 2; i++)
      wh_draft_retire(draft, i ? face : sides.at[gone], WH_ONE(sides.at[!gone]));
    if (!status && !is_alive(draft, sides.at[!gone]))
      status = wh_draft_refuse(draft, host, "would close in on itself");
  }
  WH_FREE(ends);
  WH_FREE(sides);
  WH_FREE(at_vertex);
  return status;
}

wh_status wh_draft_contract_edge(wh_draft *draft, int edge, int to) {
  wh_ints vertices = wh_draft_around(draft, edge, WH_VERTEX);
  int count = vertices.count, ends[2] = {count ? vertices.at[0] : 0, count ? WH_LAST(vertices) : 0};
  WH_FREE(vertices);
  if (count < 2) return wh_draft_refuse(draft, edge, "is closed; remove what it bounds instead");
  if (to && to != ends[0] && to != ends[1])
    return wh_draft_refuse(draft, edge, "does not end in entity %d", to);
  if (!to)
    to =
        ends[wh_draft_count_around(draft, ends[1], WH_EDGE) > wh_draft_count_around(draft, ends[0], WH_EDGE)];
  double length = wh_draft_measure(draft, edge, NULL);
  wh_status status = check_pinch(draft, edge, ends, length);
  if (status) return status;
  wh_ints faces = wh_draft_around(draft, edge, WH_FACE);
  wh_draft_place_vertex(draft, to, wh_draft_vertex_at(draft, to));
  wh_draft_absorb(draft, ends[to == ends[0]], to);
  wh_draft_absorb(draft, edge, to);
  for (int i = 0; !status && i < faces.count; i++)
    if (is_alive(draft, faces.at[i]))
      status = close_flat_face(draft, faces.at[i], to, FALLEN_TOGETHER * length);
  WH_FREE(faces);
  return status;
}

static wh_status collapse_edge(wh_draft *draft, int edge, int to) {
  wh_ints vertices = wh_draft_around(draft, edge, WH_VERTEX), neighbours = {0};
  for (int i = 0; i < vertices.count; i++) wh_draft_adjacent(draft, vertices.at[i], WH_EDGE, &neighbours);
  double length = wh_draft_measure(draft, edge, NULL), longest = 0;
  for (int i = 0; i < neighbours.count; i++)
    longest = wh_max(longest, wh_draft_measure(draft, neighbours.at[i], NULL));
  bool is_short = length <= SURELY_SHORT * wh_draft_start(draft)->diagonal || length < longest / 3;
  WH_FREE(vertices);
  WH_FREE(neighbours);
  return is_short ? wh_draft_contract_edge(draft, edge, to)
                  : wh_draft_refuse(draft, edge, "is not short: its length is %.6g", length);
}

typedef struct {
  int face;
  wh_ints edges, across; /* and the face across each, or 0 */
  wh_reals lengths;
  double width, long_sides; /* the second is their total length */
} sliver;

static bool is_long(const sliver *of, int side) { return of->lengths.at[side] > SHORT_SIDE * of->width; }

static sliver survey(wh_draft *draft, int face) {
  sliver of = {face, wh_draft_around(draft, face, WH_EDGE)};
  double perimeter = 0;
  for (int i = 0; i < of.edges.count; i++) {
    WH_PUSH(of.across, face_across(draft, of.edges.at[i], face));
    WH_PUSH(of.lengths, wh_draft_measure(draft, of.edges.at[i], NULL));
    perimeter += WH_LAST(of.lengths);
  }
  of.width = 2 * wh_draft_measure(draft, face, NULL) / perimeter;
  for (int i = 0; i < of.edges.count; i++) of.long_sides += is_long(&of, i) ? of.lengths.at[i] : 0;
  return of;
}

/* The neighbour with the longest border, other than across the edge `kept`; of equals, the lowest. */
static int choose_host(const sliver *of, int kept, double *border) {
  int host = 0, position = wh_ints_find(&of->edges, kept);
  *border = 0;
  for (int i = 0; i < of->edges.count; i++) {
    int face = of->across.at[i];
    if (!face || (position >= 0 && face == of->across.at[position])) continue;
    double length = 0;
    for (int j = 0; j < of->edges.count; j++) length += of->across.at[j] == face ? of->lengths.at[j] : 0;
    if (length < *border * (1 - 1e-6) || (length <= *border * (1 + 1e-6) && face > host)) continue;
    *border = length;
    host = face;
  }
  return host;
}

/* The end of an edge that is also one of `anchors`, if just one is; else 0. */
static int anchored_end(wh_draft *draft, int edge, const wh_ints *anchors, int *count) {
  wh_ints ends = wh_draft_around(draft, edge, WH_VERTEX);
  int found = 0;
  *count = 0;
  for (int i = 0; i < ends.count; i++) {
    if (wh_ints_find(anchors, ends.at[i]) < 0) continue;
    found = ends.at[i];
    ++*count;
  }
  WH_FREE(ends);
  return *count == 1 ? found : 0;
}

/* Draws the short sides, one after another, into the vertices that stay. One between two of those stays too.
 */
static wh_status draw_in_short_sides(wh_draft *draft, const sliver *of, const wh_ints *anchors) {
  wh_status status = WH_OK;
  for (bool changed = true; changed && !status;) {
    changed = false;
    for (int i = 0, count = 0; !status && i < of->edges.count; i++) {
      int edge = of->edges.at[i];
      int to = is_long(of, i) || !is_alive(draft, edge) ? 0 : anchored_end(draft, edge, anchors, &count);
      if (to) status = wh_draft_contract_edge(draft, edge, to);
      changed |= to != 0;
    }
  }
  return status;
}

static wh_status fold_away(wh_draft *draft, const sliver *of, int to) {
  if (!(of->width <= WIDEST_SLIVER * wh_draft_start(draft)->diagonal))
    return wh_draft_refuse(draft, of->face, "is no sliver: it is about %.3g wide", of->width);
  double border = 0;
  int host = choose_host(of, to, &border);
  if (!host || border < LEAST_SHARE * of->long_sides / 2)
    return wh_draft_refuse(draft, of->face, "has no single neighbour along a whole side to collapse into");
  wh_ints anchors = {0}, kept = {0}, loose = {0};
  for (int i = 0; i < of->edges.count; i++) {
    if (of->across.at[i] == host || !(is_long(of, i) || of->edges.at[i] == to)) continue;
    WH_PUSH(kept, of->edges.at[i]);
    wh_draft_adjacent(draft, of->edges.at[i], WH_VERTEX, &anchors);
  }
  wh_status status = wh_draft_join_faces(draft, WH_TWO(host, of->face), &loose);
  for (int i = 0; !kept.count && i < loose.count; i++) /* it is small both ways */
    if (to ? loose.at[i] == to : is_alive(draft, loose.at[i])) WH_PUSH(kept, loose.at[i]);
  if (!kept.count && to) WH_PUSH(kept, to);
  if (!anchors.count) wh_ints_append(&anchors, &kept);
  if (!status) status = draw_in_short_sides(draft, of, &anchors);
  if (!status) wh_draft_retire(draft, of->face, &kept);
  WH_FREE(anchors);
  WH_FREE(kept);
  WH_FREE(loose);
  return status;
}

static wh_status collapse_face(wh_draft *draft, int face, int to) {
  sliver of = survey(draft, face);
  wh_ints corners = wh_draft_around(draft, face, WH_VERTEX);
  wh_status status = WH_OK;
  if (to && wh_ints_find(&of.edges, to) < 0 && (of.long_sides > 0 || wh_ints_find(&corners, to) < 0))
    status =
        wh_draft_refuse(draft, face, "cannot collapse to entity %d, which is not one of its long sides", to);
  if (!status) status = fold_away(draft, &of, to);
  WH_FREE(corners);
  WH_FREE(of.edges);
  WH_FREE(of.across);
  WH_FREE(of.lengths);
  return status;
}

wh_status wh_draft_collapse(wh_draft *draft, int entity, int to) {
  wh_entity_type type = wh_draft_type(draft, entity);
  if (type == WH_EDGE) return collapse_edge(draft, entity, to);
  if (type == WH_FACE) return collapse_face(draft, entity, to);
  return wh_draft_refuse(draft, entity, "cannot collapse: only an edge or a face can");
}
