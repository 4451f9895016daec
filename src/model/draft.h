/* A topology while it is being changed.
 *
 * A draft holds pieces and their owners (model/topology.h has the rules), and keeps just their adjacency up
 * to date, so that a change costs in proportion to what it touches. Loops, shells, senses and all else are
 * derived by wh_draft_topology. An entity that is left with no piece of its dimension is then dead. */
#ifndef WH_MODEL_DRAFT_H
#define WH_MODEL_DRAFT_H

#include "model/edit.h"

/* A private draft, for a trial or for one mesh. Those that change a model come from wh_model_draft. */
wh_draft *wh_draft_new(const wh_topology *start);
void wh_draft_free(wh_draft *draft);
/* Applies an edit whole, or leaves the draft as it was. The draft retains it. */
wh_status wh_draft_apply(wh_draft *draft, wh_edit *edit);
/* Takes back the last edit that was applied to this draft. */
void wh_draft_take_back(wh_draft *draft);
/* The topology as it stands, or a failure that names a broken rule. Linear in the size of the model, but
 * measures and boxes of untouched pieces are not worked out again. The draft can go on. */
wh_status wh_draft_topology(wh_draft *draft, wh_topology **topology);

/* Queries. Pointers into the pieces last until the next one is added. */

const wh_brep *wh_draft_brep(const wh_draft *draft);
/* The topology that the draft started from: its tolerance, its diagonal. On a replay it is the base. */
const wh_topology *wh_draft_start(const wh_draft *draft);
/* Only its type, `alive` and `origin` are current. NULL if there is no such id. */
const wh_entity *wh_draft_entity(const wh_draft *draft, int id);
wh_vec3 wh_draft_vertex_at(wh_draft *draft, int vertex);
/* As wh_topology_resolve. */
wh_status wh_draft_resolve(const wh_draft *draft, int id, wh_ints *living);
/* Each of these appends, ascending and without repeats, and leaves out what is dropped. */
void wh_draft_pieces(wh_draft *draft, int id, int dimension, wh_ints *pieces); /* that `id` owns */
void wh_draft_segment_patches(wh_draft *draft, int segment, wh_ints *patches);
void wh_draft_point_segments(wh_draft *draft, int point, wh_ints *segments);
void wh_draft_point_patches(wh_draft *draft, int point,
                            wh_ints *patches); /* that have it as an inner point */
/* Between vertices, edges, faces and regions, of different types. */
void wh_draft_adjacent(wh_draft *draft, int id, wh_entity_type type, wh_ints *found);

/* Changes of pieces. */

/* Each gives a piece to be changed in any way, up to the next call on the draft. The draft holds a reference
 * to each curve, pcurve and surface: release those that you replace, and retain those that you put in. */
wh_point *wh_draft_point(wh_draft *draft, int point);
wh_segment *wh_draft_segment(wh_draft *draft, int segment);
wh_patch *wh_draft_patch(wh_draft *draft, int patch);
/* Each takes over the references and arrays of its argument, and returns the new index. */
int wh_draft_add_point(wh_draft *draft, wh_point point);
int wh_draft_add_segment(wh_draft *draft, wh_segment segment);
int wh_draft_add_patch(wh_draft *draft, wh_patch patch);
int wh_draft_add_solid(wh_draft *draft, int owner);
/* WH_DROPPED drops it. Nothing that stays may still use a dropped piece. */
void wh_draft_set_owner(wh_draft *draft, wh_piece piece, int owner);
/* Takes a ring out of a patch without copying the others; later rings move down. Its segments stay. */
void wh_draft_drop_ring(wh_draft *draft, int patch, int ring);
/* Drops a patch, segment or point, and then each segment and point of it that nothing else uses. */
void wh_draft_drop(wh_draft *draft, wh_piece piece);

/* Changes of entities. */

/* A new entity with no pieces yet. `source` is the id of one that it is made from, or 0. A replay gives the
 * same id to the n-th entity that an edit makes of one type and source. */
int wh_draft_add_entity(wh_draft *draft, wh_entity_type type, int source);
/* Gives all the pieces of `id` to `keeper`, which its handles and names then follow if it is of the same
 * type or lower. One that comes to lie inside an entity of a higher type is removed. */
void wh_draft_absorb(wh_draft *draft, int id, int keeper);
/* Ends an entity whose pieces have gone to `successors`; NULL if it is simply removed. */
void wh_draft_retire(wh_draft *draft, int id, const wh_ints *successors);
/* Puts a vertex elsewhere than its points. */
void wh_draft_place_vertex(wh_draft *draft, int vertex, wh_vec3 at);

#endif
