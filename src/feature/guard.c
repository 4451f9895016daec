#include "feature/guard.h"

/* A blend is removed only if that takes less than 1/CLEARANCE of the wall behind it or of the gap before it.
 */
static const double CLEARANCE = 2;
/* Faces whose normals are within this angle of opposite are the two sides of a wall or of a gap. */
static const double OPPOSED = 30 * WH_DEGREE;
/* A sliver or short edge that has grown by this factor since it was found is one no more. */
static const double OUTGROWN = 2;

static void note_tag(wh_guards *guards, const wh_tag *tag) {
  wh_ints on = {0}, regions = {0};
  wh_tag_entities(tag, guards->survey.topology, &on);
  bool binds = tag->class_of->binds(tag->payload);
  for (int i = 0; i < on.count; i++, regions.count = 0) {
    if (binds && !guards->loads[on.at[i]]) guards->loads[on.at[i]] = tag;
    if (!binds) wh_topology_adjacent(guards->survey.topology, on.at[i], WH_REGION, &regions);
    if (!regions.count)
      guards->attributes[on.at[i]] = guards->attributes[on.at[i]] * 16777619U + (unsigned)tag->serial;
  }
  WH_FREE(on);
  WH_FREE(regions);
}

wh_guards wh_guards_of(const wh_state *state) {
  const wh_topology *topology = state->topology;
  wh_guards guards = {wh_survey_of(topology), WH_NEW(const wh_tag *, topology->entities.count),
                      WH_NEW(unsigned, topology->entities.count)};
  for (int i = 0; i < state->tags.count; i++) note_tag(&guards, state->tags.at[i]);
  const wh_ints *faces = &topology->all[WH_FACE];
  wh_box *boxes = WH_NEW(wh_box, faces->count);
  bool sheets = false;
  for (int i = 0; i < faces->count; i++) {
    boxes[i] = wh_entity_box(topology, faces->at[i]);
    sheets |= !wh_survey_region(&guards.survey, faces->at[i]);
  }
  if (topology->all[WH_REGION].count > 1 || (sheets && faces->count > 1))
    guards.faces = wh_tree_new(boxes, faces->count);
  free(boxes);
  return guards;
}

void wh_guards_free(wh_guards *guards) {
  wh_survey_free(&guards->survey);
  free(guards->loads);
  free(guards->attributes);
  if (guards->faces) wh_tree_free(guards->faces);
}

static wh_status refuse_load(const wh_guards *guards, int id, const char *how) {
  wh_buffer load = {0};
  guards->loads[id]->class_of->describe(guards->loads[id]->payload, &load);
  wh_status status =
      wh_fail(WH_FAILED, "%s%s %d carries %s", how,
              wh_entity_type_name(wh_survey_entity(&guards->survey, id)->type), id, wh_buffer_text(&load));
  wh_buffer_free(&load);
  return status;
}

static bool has_grown(const wh_survey *survey, const wh_feature *feature) {
  return feature->kind == WH_SLIVER_FACE &&
         wh_survey_width(survey, feature->entities.at[0]) > OUTGROWN * feature->size;
}

wh_status wh_guard_feature(wh_guards *guards, const wh_feature *feature) {
  const wh_topology *topology = guards->survey.topology;
  for (int i = 0; i < feature->entities.count; i++) {
    int id = feature->entities.at[i];
    if (id >= topology->entities.count || !topology->entities.at[id].alive)
      return wh_fail(WH_FAILED, "it is already gone");
  }
  if (has_grown(&guards->survey, feature)) return wh_fail(WH_FAILED, "it has grown since it was found");
  wh_ints touched = {0};
  wh_ints_append(&touched, &feature->entities);
  /* What is removed takes its boundary with it; after a join or merge only the neighbours' check can tell. */
  for (int type = (int)topology->entities.at[touched.at[0]].type - 1;
       feature->kind <= WH_SLIVER_FACE && type >= 0; type--)
    wh_adjacent_to_all(topology, &feature->entities, (wh_entity_type)type, &touched);
  if (feature->kind == WH_NARROW_REGION)
    wh_topology_adjacent(topology, wh_topology_nearest(topology, WH_EDGE, feature->cuts.at[0], NULL), WH_FACE,
                         &touched);
  wh_status status = WH_OK;
  for (int i = 0; i < touched.count && !status; i++)
    if (guards->loads[touched.at[i]]) status = refuse_load(guards, touched.at[i], "");
  WH_FREE(touched);
  return status;
}

/* Sounds the room at three places along a blend. */
static wh_status sound_blend(wh_guards *guards, const wh_feature *feature, int face) {
  wh_survey *survey = &guards->survey;
  wh_blend blend;
  if (!(feature->kind == WH_FILLET ? wh_survey_fillet : wh_survey_chamfer)(survey, face, &blend))
    return WH_OK;
  for (int k = 1; k <= 5; k += 2) {
    wh_site side = wh_edge_at(survey->topology, blend.edges[0], k / 6.0, NULL), hit;
    wh_vec3 opposite = wh_entity_closest(survey->topology, blend.edges[1], side.at).at;
    wh_site middle = wh_entity_project(survey->topology, face, wh_lerp(side.at, opposite, 0.5), &side);
    wh_vec3 way = wh_scale(wh_survey_outward(survey, face, &middle), blend.turn > 0 ? 1 : -1);
    int met = wh_topology_ray(survey->topology, middle.at, way, survey->topology->tolerance, &hit);
    if (!met || met == face || wh_distance(hit.at, middle.at) > CLEARANCE * blend.depth) continue;
    return wh_fail(WH_FAILED, "a sharp edge would %s face %d at " WH_POINT_FORMAT,
                   blend.turn > 0 ? "close the gap to" : "cut into the wall behind", met, WH_XYZ(hit.at));
  }
  return WH_OK;
}

/* Whether a face belongs to the body that the feature is in. */
static bool is_own(wh_guards *guards, const wh_feature *feature, int face) {
  int first = feature->entities.at[0];
  if (wh_survey_entity(&guards->survey, first)->type == WH_EDGE)
    return wh_survey_joint(&guards->survey, first)->faces[0] == face;
  int regions[2], own = wh_survey_region(&guards->survey, first);
  wh_face_regions(guards->survey.topology, face, regions);
  return own > 0 && (regions[0] == own || regions[1] == own);
}

/* Fails if another body reaches into a hole or pocket, or into the box around it. */
static wh_status check_empty(wh_guards *guards, const wh_feature *feature) {
  const wh_topology *topology = guards->survey.topology;
  wh_box box = wh_box_empty();
  for (int i = 0; i < feature->entities.count; i++)
    box = wh_box_union(box, wh_entity_box(topology, feature->entities.at[i]));
  wh_ints near = {0};
  wh_tree_overlaps(guards->faces, wh_box_padded(box, topology->tolerance), &near);
  wh_sort_ints(near.at, near.count);
  wh_status status = WH_OK;
  for (int i = 0; i < near.count && !status; i++) {
    int face = topology->all[WH_FACE].at[near.at[i]];
    if (is_own(guards, feature, face)) continue;
    wh_vec3 closest = wh_entity_closest(topology, face, feature->position).at;
    if (wh_box_distance2(wh_box_padded(box, topology->tolerance), closest) == 0)
      status = wh_fail(WH_FAILED, "another body reaches it, with face %d at " WH_POINT_FORMAT, face,
                       WH_XYZ(closest));
  }
  WH_FREE(near);
  return status;
}

/* Fails if a sliver or short edge spans a wall or a gap, which collapsing it would pinch. */
static wh_status check_not_spanning(wh_guards *guards, const wh_feature *feature) {
  const wh_survey *survey = &guards->survey;
  wh_ints bounds = {0}, faces = {0};
  int id = feature->entities.at[0];
  wh_entity_type type = wh_survey_entity(survey, id)->type;
  wh_topology_adjacent(survey->topology, id, type - 1, &bounds);
  wh_vec3s normals = {0};
  wh_vec3 middle = type == WH_FACE ? wh_face_inner_site(survey->topology, id).at
                                   : wh_edge_at(survey->topology, id, 0.5, NULL).at;
  wh_adjacent_to_all(survey->topology, &bounds, WH_FACE, &faces);
  wh_ints_unique(&faces);
  wh_status status = WH_OK;
  for (int i = 0; i < faces.count && !status; i++) {
    wh_site site = wh_entity_closest(survey->topology, faces.at[i], middle);
    if (faces.at[i] == id || wh_distance(site.at, middle) > feature->size) continue;
    WH_PUSH(normals, wh_survey_outward(survey, faces.at[i], &site));
    for (int k = 0; k + 1 < normals.count && !status; k++)
      if (wh_angle(normals.at[k], WH_LAST(normals)) > WH_PI - OPPOSED)
        status = wh_fail(WH_FAILED, "it spans a thin wall or a gap");
  }
  WH_FREE(bounds);
  WH_FREE(faces);
  WH_FREE(normals);
  return status;
}

wh_status wh_guard_room(wh_guards *guards, const wh_feature *feature) {
  if (feature->kind == WH_SHORT_EDGE || feature->kind == WH_SLIVER_FACE)
    return check_not_spanning(guards, feature);
  if (feature->fix != WH_FIX_REMOVE) return WH_OK;
  if (feature->kind <= WH_POCKET) return guards->faces ? check_empty(guards, feature) : WH_OK;
  wh_status status = WH_OK;
  for (int i = 0; i < feature->entities.count && !status; i++)
    if (wh_survey_entity(&guards->survey, feature->entities.at[i])->type == WH_FACE)
      status = sound_blend(guards, feature, feature->entities.at[i]);
  return status;
}

static wh_status check_survivor(const wh_guards *guards, int id, const wh_draft *draft) {
  if (wh_draft_entity(draft, id)->alive) return WH_OK;
  wh_ints living = {0};
  if (wh_draft_resolve(draft, id, &living) && guards->loads[id])
    return refuse_load(guards, id, "it would take away what ");
  wh_status status = WH_OK;
  for (int i = 0; i < living.count && !status; i++) {
    int heir = living.at[i];
    if (heir >= guards->survey.topology->entities.count || guards->attributes[heir] == guards->attributes[id])
      continue;
    if (guards->loads[id] || guards->loads[heir])
      status = refuse_load(guards, guards->loads[id] ? id : heir, "it would spread what ");
    else
      status = wh_fail(WH_FAILED, "%s %d has other attributes than %d, to which it would be joined",
                       wh_entity_type_name(wh_survey_entity(&guards->survey, id)->type), id, heir);
  }
  WH_FREE(living);
  return status;
}

wh_status wh_guard_neighbours(wh_guards *guards, const wh_feature *feature, const wh_draft *draft) {
  const wh_topology *topology = guards->survey.topology;
  wh_ints vertices = {0}, around = {0};
  wh_adjacent_to_all(topology, &feature->entities, WH_VERTEX, &vertices);
  wh_adjacent_to_all(topology, &feature->entities, WH_EDGE, &around);
  wh_adjacent_to_all(topology, &vertices, WH_EDGE, &around);
  wh_adjacent_to_all(topology, &vertices, WH_FACE, &around);
  wh_ints_append(&around, &vertices);
  wh_ints_append(&around, &feature->entities);
  wh_ints_unique(&around);
  wh_status status = WH_OK;
  for (int i = 0; i < around.count && !status; i++) status = check_survivor(guards, around.at[i], draft);
  WH_FREE(vertices);
  WH_FREE(around);
  return status;
}
