/* The operators as edits that can be replayed. */
#include "model/operators/common.h"
#include "model/operators/euler.h"

typedef wh_status operation(const wh_edit *edit, wh_draft *draft, const wh_ints *living);

static wh_status damaged(const wh_edit *edit) {
  return wh_fail(WH_INVALID, "the record of a '%s' does not fit the model", edit->class_of->name);
}

/* Runs an operation on the entities that the edit's ids name now, in their order. */
static wh_status run(const wh_edit *edit, wh_draft *draft, operation *operate) {
  wh_ints found = {0}, living = {0};
  wh_status status = WH_OK;
  for (int i = 0; !status && i < edit->entities.count; i++)
    status = wh_draft_resolve(draft, edit->entities.at[i], &found);
  for (int i = 0; i < found.count; i++) wh_ints_add(&living, found.at[i]);
  if (!status) status = living.count ? operate(edit, draft, &living) : damaged(edit);
  WH_FREE(found);
  WH_FREE(living);
  return status;
}

static wh_status join(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  (void)edit;
  return wh_draft_join(draft, living);
}

static wh_status remove_entities(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  (void)edit;
  return wh_draft_remove(draft, living);
}

static wh_status merge(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  return wh_draft_merge(draft, living, edit->points.count ? edit->points.at : NULL);
}

static wh_status collapse(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  if (living->count != edit->entities.count || living->count > 2) return damaged(edit);
  wh_status status = wh_draft_collapse(draft, living->at[0], living->count > 1 ? living->at[1] : 0);
  wh_ints left = {0};
  if (!status && edit->points.count) status = wh_draft_resolve(draft, living->at[0], &left);
  if (left.count && wh_draft_type(draft, left.at[0]) == WH_VERTEX)
    wh_draft_place_vertex(draft, left.at[0], edit->points.at[0]);
  WH_FREE(left);
  return status;
}

static wh_status split_at(wh_draft *draft, int whole, wh_vec3 at) {
  wh_ints parts = {0};
  wh_status status = wh_draft_resolve(draft, whole, &parts);
  int nearest = 0, vertex = 0;
  double least = INFINITY;
  for (int i = 0; i < parts.count; i++) {
    double distance = wh_draft_type(draft, parts.at[i]) == WH_EDGE
                          ? wh_distance(at, wh_draft_closest_on_edge(draft, parts.at[i], at).at)
                          : INFINITY;
    if (distance < least) nearest = parts.at[i];
    least = wh_min(least, distance);
  }
  WH_FREE(parts);
  if (!status && !nearest) return wh_draft_refuse(draft, whole, "is not an edge near that point");
  return status ? status : wh_draft_split_edge(draft, nearest, at, &vertex);
}

static wh_status split(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  if (edit->tool) return wh_draft_split_faces(draft, living, edit->tool);
  wh_status status = edit->points.count ? WH_OK : damaged(edit);
  for (int i = 0; !status && i < edit->points.count; i++)
    status = split_at(draft, edit->entities.at[0], edit->points.at[i]);
  return status;
}

static wh_status check_type(wh_draft *draft, const wh_ints *living, wh_entity_type wanted) {
  wh_entity_type type = wanted;
  wh_status status = wh_draft_check_alike(draft, living, &type);
  if (status || type == wanted) return status;
  return wh_draft_refuse(draft, living->at[0], "is no %s", wh_entity_type_name(wanted));
}

static wh_status make_edge(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  wh_status status = check_type(draft, living, WH_VERTEX);
  if (status) return status;
  if (living->count + edit->points.count != 2)
    return wh_draft_refuse(draft, living->at[0], "would be both ends of the edge");
  return wh_draft_make_edge(draft, living->at[0],
                            edit->points.count ? wh_draft_make_vertex(draft, edit->points.at[0])
                                               : living->at[1]);
}

static wh_status make_face(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  (void)edit;
  wh_status status = check_type(draft, living, WH_EDGE);
  return status ? status : wh_draft_make_face(draft, living);
}

static wh_status make_region(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  (void)edit;
  wh_status status = check_type(draft, living, WH_FACE);
  return status ? status : wh_draft_make_region(draft, living);
}

static wh_status kill_entities(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  (void)edit;
  wh_status status = WH_OK;
  for (int i = 0; !status && i < living->count; i++) status = wh_draft_kill(draft, living->at[i]);
  return status;
}

/* Unlike a join, it leaves the vertices at the ends of the edge as they are. */
static wh_status kill_joint(const wh_edit *edit, wh_draft *draft, const wh_ints *living) {
  (void)edit;
  wh_status status = check_type(draft, living, WH_EDGE);
  if (status) return status;
  wh_ints faces = wh_draft_edge_faces(draft, living->at[0]), vertices = {0};
  if (faces.count == 2 && faces.at[0] != faces.at[1])
    status = wh_draft_join_faces(draft, &faces, &vertices);
  else
    status = wh_draft_refuse(draft, living->at[0], "does not lie between just two faces");
  WH_FREE(faces);
  WH_FREE(vertices);
  return status;
}

static wh_status make_vertex(const wh_edit *edit, wh_draft *draft) {
  if (edit->points.count != 1) return damaged(edit);
  wh_draft_make_vertex(draft, edit->points.at[0]);
  return WH_OK;
}

/* A class whose edits name entities. */
typedef struct {
  wh_edit_class class_of;
  operation *operate;
} operator_class;

static wh_status apply(const wh_edit *edit, wh_draft *draft) {
  return run(edit, draft, ((const operator_class *)edit->class_of)->operate);
}

const wh_edit_class *wh_operator_class(const char *name) {
  static const operator_class classes[] = {{{"join", apply}, join},
                                           {{"merge", apply}, merge},
                                           {{"collapse", apply}, collapse},
                                           {{"split", apply}, split},
                                           {{"remove", apply}, remove_entities},
                                           {{"kill", apply}, kill_entities},
                                           {{"kill joint", apply}, kill_joint},
                                           {{"make vertex", make_vertex}},
                                           {{"make edge", apply}, make_edge},
                                           {{"make face", apply}, make_face},
                                           {{"make region", apply}, make_region}};
  for (int i = 0; i < WH_LENGTH(classes); i++)
    if (!strcmp(name, classes[i].class_of.name)) return &classes[i].class_of;
  return NULL;
}
