/* What the operators share. Private to this layer. */
#ifndef WH_MODEL_OPERATORS_COMMON_H
#define WH_MODEL_OPERATORS_COMMON_H

#include "model/operators.h"
#include "model/piece/segment.h"

static inline wh_entity_type wh_draft_type(const wh_draft *draft, int id) {
  return wh_draft_entity(draft, id)->type;
}
static inline double wh_draft_tolerance(const wh_draft *draft) { return wh_draft_start(draft)->tolerance; }
/* A list of one or two ids, which lasts as long as the enclosing block. */
#define WH_ONE(a) (&(const wh_ints){(int[]){a}, 1, 1})
#define WH_TWO(a, b) (&(const wh_ints){(int[]){a, b}, 2, 2})

/* The neighbours of `id`, in a new list. */
wh_ints wh_draft_around(wh_draft *draft, int id, wh_entity_type type);
int wh_draft_count_around(wh_draft *draft, int id, wh_entity_type type);
/* The ends of edges at a vertex, each as its segment and whether it is the upper end. */
wh_uses wh_draft_ends_at(wh_draft *draft, int vertex);
/* The faces along a segment, ascending, with a face that is on both sides twice. */
wh_ints wh_draft_faces_along(wh_draft *draft, int segment);
/* The same for an edge. */
wh_ints wh_draft_edge_faces(wh_draft *draft, int edge);
/* The regions behind the first patch of a face and in front of it, or 0. */
void wh_draft_face_regions(wh_draft *draft, int face, int regions[2]);
/* The length of an edge or the area of a face; `center` may be NULL. */
double wh_draft_measure(wh_draft *draft, int id, wh_vec3 *center);
/* The closest point of an edge. */
wh_site wh_draft_closest_on_edge(wh_draft *draft, int edge, wh_vec3 point);
/* A point in the middle of an edge, or of its first segment. */
wh_vec3 wh_draft_edge_middle(wh_draft *draft, int edge);
/* Fails with "face 3 at (1, 2, 3) <cause>". */
wh_status wh_draft_refuse(wh_draft *draft, int id, const char *format, ...) WH_PRINTF(3, 4);
/* Fails unless there are entities, all of one type, and no loops or shells. */
wh_status wh_draft_check_alike(wh_draft *draft, const wh_ints *entities, wh_entity_type *type);

/* Whether just two ends of edges, between the same faces, meet at a vertex. If so, `edges` gets them. */
bool wh_draft_is_joint(wh_draft *draft, int vertex, int edges[2]);
/* Makes such a vertex a point inside `keeper`, one of its edges, which takes in the other. */
void wh_draft_dissolve_joint(wh_draft *draft, int vertex, int keeper);
/* Dissolves each of the vertices that is still alive and at which an edge runs on smoothly. */
void wh_draft_tidy_vertices(wh_draft *draft, const wh_ints *vertices);
/* Joins faces without tidying; `vertices` gets those of the edges that go. */
wh_status wh_draft_join_faces(wh_draft *draft, const wh_ints *faces, wh_ints *vertices);
/* Collapses an edge whatever its length. */
wh_status wh_draft_contract_edge(wh_draft *draft, int edge, int to);

/* Drops the pieces of a vertex, edge or face, and what only they used. */
void wh_draft_drop_entity(wh_draft *draft, int id);
/* Drops a region, and leaves its faces. */
void wh_draft_hollow_region(wh_draft *draft, int region);
/* Turns a patch over if its only solid is in front of it. */
void wh_patch_put_solid_behind(wh_patch *patch);

/* The vertex at a point, which is made if the point lies inside an edge or face. */
int wh_draft_promote_point(wh_draft *draft, int point);
/* Makes an entity of each part of an edge between vertices, or of a face between edges, if it has several. */
void wh_draft_separate(wh_draft *draft, int id);
/* The point of a segment at a parameter: an end if that is within `tolerance`, or else a new one. */
int wh_draft_point_on(wh_draft *draft, int segment, double t, double tolerance);

#endif
