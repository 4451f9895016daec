/* What a result is of: a case of a model as it then was, or a piece that was cut out of it. */
#ifndef WH_RESULT_SUBJECT_H
#define WH_RESULT_SUBJECT_H

#include "fem/solve.h"
#include "model/model.h"

/* A sphere, or with radius 0 a box. */
typedef struct {
  wh_vec3 center;
  double radius;
  wh_box box;
  double finest; /* the element size wanted at its centre, or 0 */
} wh_zone;

/* How far out a point is: 0 at the centre and 1 on the surface. */
double wh_zone_reach(const wh_zone *zone, wh_vec3 at);

/* A shared object. */
typedef struct {
  wh_shared shared;
  wh_state *state;
  wh_problem *problem;
  /* Of a submodel only: */
  bool is_cut;
  wh_zone zone; /* that was cut out */
  wh_zone core; /* the part of it that extremes are sought in */
  wh_topology *unsimplified;
  wh_ints origin; /* for each id of the problem's topology, the unsimplified entity, or 0 on the cut */
} wh_subject;

/* Retains both. */
wh_subject *wh_subject_new(const wh_state *state, const wh_problem *problem);
/* Appends, ascending, what the model's entities `ids` are in the problem's topology. Fails if one is not in
 * the model as it was solved, or if a submodel holds none of them. */
wh_status wh_subject_entities(const wh_subject *subject, const wh_ints *ids, wh_ints *found);
/* The other way: the model's id for one of the problem's, or 0. */
int wh_subject_model_entity(const wh_subject *subject, int id);
/* The same between any topology and one that was imprinted on it. */
int wh_parent_entity(const wh_topology *model, const wh_topology *imprinted, int id);
/* A copy of a query on the model's entities, as the subject's problem takes it. Free its entities whatever
 * the status. */
wh_status wh_subject_query(const wh_subject *subject, const wh_query *query, wh_query *own);

#endif
