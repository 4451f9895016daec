/* Non-manifold virtual topology: one unchanging state of a model's geometry.
 *
 * An entity is the set of pieces (kernel/brep.h) that name it as their owner, most often one. A patch is
 * owned by a face. A segment is owned by an edge; or by a face, as a seam, a pole or the inner edge of a
 * composite; or by a vertex, when it was collapsed. A point is owned by a vertex, or by the edge or face that
 * it lies inside. Everything else is derived from the owners. So joining is relabelling, and a closed edge
 * needs no vertex. */
#ifndef WH_MODEL_TOPOLOGY_H
#define WH_MODEL_TOPOLOGY_H

#include "base/text.h"
#include "kernel/brep.h"

typedef enum { WH_VERTEX, WH_EDGE, WH_FACE, WH_REGION, WH_LOOP, WH_SHELL, WH_ENTITY_TYPES } wh_entity_type;

/* An entity or a piece, with its direction. */
typedef struct {
  int id;
  bool reversed;
} wh_use;

typedef WH_ARRAY(wh_use) wh_uses;

/* What an entity that is not in the base is known by, so that a replay gives it the same id. */
typedef struct {
  int edit, source, ordinal;
} wh_entity_key;

typedef struct {
  wh_entity_type type; /* for the first four, also the dimension */
  bool alive;
  const char *origin; /* "cad", or the operation that made it; static text */
  /* Indices of its pieces of its own dimension. An edge's run head to tail; a face's are reversed where the
   * patch's normal is against the face's. */
  wh_uses pieces;
  /* What bounds it. An edge: its first and last vertex, or none. A loop: edges head to tail, with the face on
   * their left. A face: loops, the outer first. A shell: faces, reversed where their normal points into the
   * region. A region: shells, the outer first. */
  wh_uses down;
  wh_ints up;             /* the entities whose `down` or `embedded` holds it */
  wh_ints embedded;       /* edges and vertices that lie in a face and do not bound it */
  wh_vec3 at;             /* a vertex's place; after a collapse it may differ from that of its points */
  bool placed;            /* whether it was put there, and does not follow its point */
  wh_ints successors;     /* once it is not alive: the entities that took its place */
  const char *removed_by; /* and, where there are none, the edit that removed it; static text */
  wh_entity_key key;
} wh_entity;

/* A shared object. Meshes and results keep the one that they were made from. Any thread may query it. */
typedef struct wh_topology {
  wh_shared shared;
  wh_brep brep;
  WH_ARRAY(wh_entity) entities; /* by id, one series for all types; 0 is no entity */
  wh_ints all[WH_ENTITY_TYPES]; /* the living ids of each type, ascending */
  wh_box box;
  double diagonal;
  double tolerance;                /* lengths this close are equal */
  struct wh_topology_cache *cache; /* what queries have worked out so far */
} wh_topology;

/* "vertex", "edge", ... */
const char *wh_entity_type_name(wh_entity_type type);
/* Appends the living entities that `id` names now: itself, its composite, or its pieces. Fails, with the name
 * of the edit, if it was removed. */
wh_status wh_topology_resolve(const wh_topology *topology, int id, wh_ints *living);
/* Appends, ascending and without repeats, the entities of `type` that bound `id` or that it bounds; or, of
 * its own type, its neighbours. */
void wh_topology_adjacent(const wh_topology *topology, int id, wh_entity_type type, wh_ints *found);
/* The regions behind a face's normal and in front of it, or 0. */
void wh_face_regions(const wh_topology *topology, int face, int regions[2]);
/* The patches that use a segment, a seam's twice; and the segments that end in a point. */
const wh_ints *wh_segment_patches(const wh_topology *topology, int segment);
const wh_ints *wh_point_segments(const wh_topology *topology, int point);
/* Adds a note for each broken rule, and says whether there was none. */
bool wh_topology_is_valid(const wh_topology *topology, wh_notes *problems);

/* The form that all of an edge's or face's pieces share, or NULL for a composite of different ones. */
const wh_form *wh_entity_form(const wh_topology *topology, int id);
/* Length, area or volume. */
double wh_entity_measure(const wh_topology *topology, int id);
wh_vec3 wh_entity_center(const wh_topology *topology, int id);
wh_box wh_entity_box(const wh_topology *topology, int id);
/* The point of a vertex, edge or face that is closest to `point`. */
wh_site wh_entity_closest(const wh_topology *topology, int id, wh_vec3 point);
/* The same on one point, segment or patch. */
wh_site wh_piece_closest(const wh_topology *topology, wh_piece piece, wh_vec3 point);
/* Like wh_entity_closest, but fast and local, for a point close to the entity. It starts from `near`, which
 * lies on the entity or on its boundary, and crosses the inner joints of a composite. The site is on a piece
 * of the entity's own dimension, or on an inner joint. A face of one analytic form is not trimmed. */
wh_site wh_entity_project(const wh_topology *topology, int id, wh_vec3 point, const wh_site *near);
/* The point at a fraction of an edge's length, and, unless `tangent` is NULL, the unit tangent there. */
wh_site wh_edge_at(const wh_topology *topology, int edge, double fraction, wh_vec3 *tangent);
/* A face's unit normal at a site on it or on its boundary. */
wh_vec3 wh_face_normal(const wh_topology *topology, int face, const wh_site *site);
/* The angle through the material between the two faces of `region` at a site on an edge: below pi if convex.
 */
double wh_edge_angle(const wh_topology *topology, int edge, int region, const wh_site *site);
/* Appends, for messages: "face 12 at (1, 2, 3)". */
void wh_entity_describe(const wh_topology *topology, int id, wh_buffer *text);

/* The region that holds a point, or 0. A point on the boundary may go either way. */
int wh_topology_region_at(const wh_topology *topology, wh_vec3 point);
/* The living entity of `type` (a vertex, edge or face) that is closest to `point`, the lowest of equals, or
 * 0. `site` may be NULL. */
int wh_topology_nearest(const wh_topology *topology, wh_entity_type type, wh_vec3 point, wh_site *site);
/* The same among those that pass a test. */
typedef bool wh_entity_test(const wh_topology *topology, int id);
int wh_topology_nearest_of(const wh_topology *topology, wh_entity_type type, wh_entity_test *test,
                           wh_vec3 point, wh_site *site);
/* Whether an entity is a region, or bounds nothing: a sheet, a wire, a lone vertex. */
bool wh_entity_is_body(const wh_topology *topology, int id);
/* Where a ray first meets a face, further than `least` along the unit `direction`. Returns the face, or 0. */
int wh_topology_ray(const wh_topology *topology, wh_vec3 from, wh_vec3 direction, double least, wh_site *hit);
/* Whether parameters lie in a patch, as they are or whole periods away; `uv` is moved there. */
bool wh_patch_holds(const wh_topology *topology, int patch, wh_uv *uv);
/* A site well inside a face. */
wh_site wh_face_inner_site(const wh_topology *topology, int face);

/* The same entities, with the same ids, elsewhere. */
wh_status wh_topology_transformed(const wh_topology *topology, const wh_transform *transform,
                                  wh_topology **moved);

#endif
