/* Joining is relabelling: the keeper takes the pieces of the others, and of what lay between them. */
#include "base/map.h"
#include "model/operators/common.h"

/* Edges that meet at less than this run on smoothly. */
static const double SMOOTH_ANGLE = 1 * WH_DEGREE;

static bool same_ints(const wh_ints *a, const wh_ints *b) {
  return a->count == b->count && (!a->count || !memcmp(a->at, b->at, (size_t)a->count * sizeof(int)));
}

bool wh_draft_is_joint(wh_draft *draft, int vertex, int edges[2]) {
  wh_uses ends = wh_draft_ends_at(draft, vertex);
  bool joint = ends.count == 2;
  if (joint) {
    wh_ints first = wh_draft_faces_along(draft, ends.at[0].id),
            second = wh_draft_faces_along(draft, ends.at[1].id);
    joint = same_ints(&first, &second);
    wh_ints_unique(&first);
    joint &= first.count == wh_draft_count_around(draft, vertex, WH_FACE);
    for (int i = 0; i < 2; i++) edges[i] = wh_draft_brep(draft)->segments.at[ends.at[i].id].owner;
    WH_FREE(first);
    WH_FREE(second);
  }
  WH_FREE(ends);
  return joint;
}

/* What was collapsed into a vertex comes back: into a face where it has that on both sides, else into the
 * edge. */
static void give_back_collapsed(wh_draft *draft, int vertex, int edge) {
  wh_ints segments = {0}, points = {0};
  wh_draft_pieces(draft, vertex, 1, &segments);
  int face = 0;
  for (int i = 0; i < segments.count; i++) {
    wh_ints faces = wh_draft_faces_along(draft, segments.at[i]);
    bool inner = faces.count == 2 && faces.at[0] == faces.at[1];
    if (inner) face = faces.at[0];
    wh_draft_set_owner(draft, (wh_piece){1, segments.at[i]}, inner ? face : edge);
    WH_FREE(faces);
  }
  if (face) wh_draft_pieces(draft, vertex, 0, &points);
  for (int p = 0; p < points.count; p++) {
    segments.count = 0;
    wh_draft_point_segments(draft, points.at[p], &segments);
    bool on_edge = false;
    for (int i = 0; i < segments.count; i++)
      on_edge |= wh_draft_brep(draft)->segments.at[segments.at[i]].owner == edge;
    if (!on_edge && segments.count)
      wh_draft_set_owner(draft, (wh_piece){0, points.at[p]},
                         wh_draft_brep(draft)->segments.at[segments.at[0]].owner);
  }
  WH_FREE(segments);
  WH_FREE(points);
}

void wh_draft_dissolve_joint(wh_draft *draft, int vertex, int keeper) {
  wh_ints edges = wh_draft_around(draft, vertex, WH_EDGE);
  for (int i = 0; i < edges.count; i++) wh_draft_absorb(draft, edges.at[i], keeper);
  WH_FREE(edges);
  give_back_collapsed(draft, vertex, keeper);
  wh_draft_absorb(draft, vertex, keeper);
}

static bool is_smooth_at(wh_draft *draft, int vertex) {
  wh_uses ends = wh_draft_ends_at(draft, vertex);
  wh_vec3 leaving[2], derivatives[2];
  for (int i = 0; i < 2; i++) {
    const wh_segment *segment = &wh_draft_brep(draft)->segments.at[ends.at[i].id];
    wh_curve_at(segment->curve, segment->t[ends.at[i].reversed], derivatives);
    leaving[i] = wh_scale(derivatives[0], ends.at[i].reversed ? -1 : 1);
  }
  WH_FREE(ends);
  return wh_angle(leaving[0], leaving[1]) > WH_PI - SMOOTH_ANGLE;
}

void wh_draft_tidy_vertices(wh_draft *draft, const wh_ints *vertices) {
  for (int i = 0; i < vertices->count; i++) {
    int vertex = vertices->at[i], edges[2];
    if (wh_draft_entity(draft, vertex)->alive && wh_draft_is_joint(draft, vertex, edges) &&
        is_smooth_at(draft, vertex))
      wh_draft_dissolve_joint(draft, vertex, wh_imin(edges[0], edges[1]));
  }
}

/* The entities to be joined, and what is found to lie between two of them. */
typedef struct {
  const wh_ints *members;
  wh_map position;
  int *sets;
  wh_ints between;
} joining;

static joining begin_joining(const wh_ints *members) {
  joining work = {members, {.width = 1}, wh_sets_new(members->count)};
  for (int i = 0; i < members->count; i++)
    wh_sets_unite(work.sets, i, wh_map_intern(&work.position, &members->at[i], i));
  return work;
}

static void connect(joining *work, const int pair[2], int across) {
  int a = wh_map_get(&work->position, &pair[0]), b = wh_map_get(&work->position, &pair[1]);
  if (a < 0 || b < 0 || a == b) return;
  wh_sets_unite(work->sets, a, b);
  WH_PUSH(work->between, across);
}

/* Fails unless all are connected. Leaves only `between` to be freed. */
static wh_status end_joining(joining *work, wh_draft *draft, const char *cause) {
  wh_status status = WH_OK;
  for (int i = 1; !status && i < work->members->count; i++)
    if (wh_sets_root(work->sets, i))
      status = wh_draft_refuse(draft, work->members->at[i], "does not meet %s %d %s",
                               wh_entity_type_name(wh_draft_type(draft, work->members->at[0])),
                               work->members->at[0], cause);
  wh_map_free(&work->position);
  free(work->sets);
  wh_ints_unique(&work->between);
  return status;
}

static wh_status join_edges(wh_draft *draft, const wh_ints *edges) {
  joining work = begin_joining(edges);
  for (int i = 1; i < edges->count; i++) {
    wh_ints vertices = wh_draft_around(draft, edges->at[i], WH_VERTEX);
    for (int v = 0, pair[2]; v < vertices.count; v++)
      if (wh_draft_is_joint(draft, vertices.at[v], pair)) connect(&work, pair, vertices.at[v]);
    WH_FREE(vertices);
  }
  wh_status status = end_joining(&work, draft, "at a vertex where nothing else ends");
  for (int i = 0; !status && i < work.between.count; i++)
    wh_draft_dissolve_joint(draft, work.between.at[i], edges->at[0]);
  WH_FREE(work.between);
  return status;
}

static wh_status check_same_regions(wh_draft *draft, const wh_ints *faces) {
  int first[2], other[2];
  wh_draft_face_regions(draft, faces->at[0], first);
  for (int i = 1; i < faces->count; i++) {
    wh_draft_face_regions(draft, faces->at[i], other);
    if (memcmp(WH_PAIR(first[0], first[1]), WH_PAIR(other[0], other[1]), sizeof first) != 0)
      return wh_draft_refuse(draft, faces->at[i], "does not bound the same regions as face %d", faces->at[0]);
  }
  return WH_OK;
}

wh_status wh_draft_join_faces(wh_draft *draft, const wh_ints *faces, wh_ints *vertices) {
  wh_status status = check_same_regions(draft, faces);
  if (status) return status;
  joining work = begin_joining(faces);
  for (int i = 1; i < faces->count;
       i++) { /* the first may be large, and each of its joints is another's too */
    wh_ints edges = wh_draft_around(draft, faces->at[i], WH_EDGE);
    for (int e = 0; e < edges.count; e++) {
      wh_ints sides = wh_draft_edge_faces(draft, edges.at[e]);
      if (sides.count == 2) connect(&work, sides.at, edges.at[e]);
      WH_FREE(sides);
    }
    WH_FREE(edges);
  }
  status = end_joining(&work, draft, "along an edge where no third face ends");
  int keeper = faces->at[0];
  for (int i = 1; !status && i < faces->count; i++) wh_draft_absorb(draft, faces->at[i], keeper);
  for (int i = 0; !status && i < work.between.count; i++) {
    wh_draft_adjacent(draft, work.between.at[i], WH_VERTEX, vertices);
    wh_draft_absorb(draft, work.between.at[i], keeper);
  }
  wh_ints_unique(vertices);
  for (int i = 0; !status && i < vertices->count; i++)
    if (!wh_draft_count_around(draft, vertices->at[i], WH_EDGE) &&
        wh_draft_count_around(draft, vertices->at[i], WH_FACE) == 1)
      wh_draft_absorb(draft, vertices->at[i], keeper);
  WH_FREE(work.between);
  return status;
}

wh_status wh_draft_join(wh_draft *draft, const wh_ints *entities) {
  wh_entity_type type = WH_VERTEX;
  wh_status status = wh_draft_check_alike(draft, entities, &type);
  if (status) return status;
  if (type == WH_VERTEX) return wh_fail(WH_INVALID, "only edges or faces are joined; vertices are merged");
  if (type == WH_REGION)
    return wh_fail(
        WH_INVALID,
        "only edges or faces are joined; regions become one when the faces between them are removed");
  if (entities->count < 2) return wh_draft_refuse(draft, entities->at[0], "has nothing to be joined with");
  if (type == WH_EDGE) return join_edges(draft, entities);
  wh_ints vertices = {0};
  status = wh_draft_join_faces(draft, entities, &vertices);
  if (!status) wh_draft_tidy_vertices(draft, &vertices);
  WH_FREE(vertices);
  return status;
}
