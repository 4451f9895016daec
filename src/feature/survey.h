/* What finders and fixers ask about a topology's edges and faces. Answers are kept as they are worked out. */
#ifndef WH_FEATURE_SURVEY_H
#define WH_FEATURE_SURVEY_H

#include "feature/feature.h"

/* Faces that meet within this angle are meant to be tangent. */
#define WH_TANGENT (2 * WH_DEGREE)

/* An edge as the joint of its faces. */
typedef struct {
  int face_count;
  int faces[2];     /* the first two */
  double bend;      /* between two faces, at the middle: positive if convex */
  double most_bend; /* the greatest magnitude along it; infinite unless there are just two faces */
  wh_site middle;
  wh_vec3 tangent;
} wh_joint;

typedef struct {
  const wh_topology *topology;
  wh_joint **joints; /* by id */
  /* For finders: */
  wh_find_options options;
  wh_features *found;
} wh_survey;

wh_survey wh_survey_of(const wh_topology *topology);
void wh_survey_free(wh_survey *survey);

static inline const wh_entity *wh_survey_entity(const wh_survey *survey, int id) {
  return &survey->topology->entities.at[id];
}
const wh_joint *wh_survey_joint(wh_survey *survey, int edge);
/* The face across an edge from `face`, or 0 unless just those two meet there. */
int wh_survey_across(wh_survey *survey, int edge, int face);
/* The region of which a face is an outer wall; 0 for a sheet, and -1 for a face with material on both sides.
 */
int wh_survey_region(const wh_survey *survey, int face);
/* A face's normal, out of the material. */
wh_vec3 wh_survey_outward(const wh_survey *survey, int face, const wh_site *site);
/* The width of a face, were it a strip or a triangle of its area and perimeter. */
double wh_survey_width(const wh_survey *survey, int face);
/* Appends, with repeats, the entities of `type` that bound those of other types in a list, or that they
 * bound. */
void wh_adjacent_to_all(const wh_topology *topology, const wh_ints *ids, wh_entity_type type, wh_ints *found);
/* The shorter side of the rectangle that has this area and perimeter. */
double wh_strip_width(double area, double perimeter);
/* Appends sites along some edges, in order, each edge's end left out. */
typedef WH_ARRAY(wh_site) wh_sites;
void wh_survey_walk(const wh_survey *survey, const wh_use *edges, int count, wh_sites *sites);
/* Half the sum of cross products round a closed walk, and its mean point. */
wh_vec3 wh_vector_area(const wh_sites *walk, wh_vec3 *middle);
/* The signed number of times that a closed walk goes round an axis. */
int wh_winding(const wh_sites *walk, const wh_transform *frame);
/* The angle by which two edges turn at a vertex of both. */
double wh_survey_turn(const wh_survey *survey, int vertex, int first, int second);

/* Whether a size is within the one asked for. */
bool wh_survey_admits(const wh_survey *survey, double size);
/* Appends a feature, taking over its arrays, and puts it at the centre of its entities. */
void wh_survey_add(wh_survey *survey, wh_feature feature);
/* Gathers the members of sets over the ids: `groups[root]` lists those that are `chosen`. Free each. */
wh_ints *wh_survey_groups(const wh_survey *survey, int *sets, const bool *chosen);

/* The section across a fillet or a chamfer. */
typedef struct {
  int edges[2];   /* one of each side */
  double width;   /* between them */
  double turn;    /* of the surface from one neighbour to the other: positive if convex */
  double radius;  /* a fillet's */
  double depth;   /* from the face to the edge in which its neighbours would meet */
  double section; /* the area between them and it */
} wh_blend;

/* Each says whether the face is one. */
bool wh_survey_fillet(wh_survey *survey, int face, wh_blend *blend);
bool wh_survey_chamfer(wh_survey *survey, int face, wh_blend *blend);

/* The finders. Each appends its features, in any order. */
wh_status wh_find_holes(wh_survey *survey);
wh_status wh_find_reliefs(wh_survey *survey, wh_feature_kind kind); /* bosses or pockets */
wh_status wh_find_blends(wh_survey *survey, wh_feature_kind kind);  /* fillets or chamfers */
/* Any of those five kinds, in the free edges of sheets. */
wh_status wh_find_in_outlines(wh_survey *survey, wh_feature_kind kind);
wh_status wh_find_short_edges(wh_survey *survey);
wh_status wh_find_sliver_faces(wh_survey *survey);
wh_status wh_find_faceted_edges(wh_survey *survey);
wh_status wh_find_face_groups(wh_survey *survey);
wh_status wh_find_narrow_regions(wh_survey *survey);
wh_status wh_find_coincident(wh_survey *survey, wh_feature_kind kind); /* duplicates or gaps */

#endif
