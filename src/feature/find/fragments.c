/* Entities that are smaller, or more, than the shape needs: short edges, slivers, faceted edges, face groups.
 */
#include "feature/survey.h"

/* A sliver is at least this many times as long as it is wide, unless it is small both ways. */
static const double SLENDER = 4;

wh_status wh_find_short_edges(wh_survey *survey) {
  const wh_ints *edges = &survey->topology->all[WH_EDGE];
  for (int i = 0; i < edges->count; i++) {
    const wh_uses *ends = &wh_survey_entity(survey, edges->at[i])->down;
    if (ends->count < 2 || ends->at[0].id == ends->at[1].id) continue;
    wh_feature edge = {WH_SHORT_EDGE, .size = wh_entity_measure(survey->topology, edges->at[i])};
    if (!wh_survey_admits(survey, edge.size)) continue;
    WH_PUSH(edge.entities, edges->at[i]);
    wh_survey_add(survey, edge);
  }
  return WH_OK;
}

wh_status wh_find_sliver_faces(wh_survey *survey) {
  const wh_ints *faces = &survey->topology->all[WH_FACE];
  for (int i = 0; i < faces->count; i++) {
    wh_feature sliver = {WH_SLIVER_FACE, .size = wh_survey_width(survey, faces->at[i])};
    double length = wh_entity_measure(survey->topology, faces->at[i]) / sliver.size;
    if (!wh_survey_admits(survey, sliver.size) ||
        (length < SLENDER * sliver.size && isinf(survey->options.size)))
      continue;
    WH_PUSH(sliver.entities, faces->at[i]);
    wh_survey_add(survey, sliver);
  }
  return wh_check_interrupt();
}

/* Makes a feature of each set of two or more. Its size is the length or width of its largest member. */
static void add_sets(wh_survey *survey, wh_feature_kind kind, int *sets, const bool *members) {
  wh_ints *groups = wh_survey_groups(survey, sets, members);
  for (int id = 0; id < survey->topology->entities.count; id++) {
    wh_feature group = {kind, .entities = groups[id]};
    for (int i = 0; i < group.entities.count; i++)
      group.size = wh_max(group.size, kind == WH_FACE_GROUP
                                          ? wh_survey_width(survey, group.entities.at[i])
                                          : wh_entity_measure(survey->topology, group.entities.at[i]));
    if (group.entities.count) wh_survey_add(survey, group);
  }
  free(groups);
}

wh_status wh_find_faceted_edges(wh_survey *survey) {
  const wh_topology *topology = survey->topology;
  int *sets = wh_sets_new(topology->entities.count);
  bool *members = WH_NEW(bool, topology->entities.count);
  wh_ints edges = {0};
  for (int i = 0; i < topology->all[WH_VERTEX].count; i++, edges.count = 0) {
    int vertex = topology->all[WH_VERTEX].at[i];
    wh_topology_adjacent(topology, vertex, WH_EDGE, &edges);
    bool chain = edges.count == 2;
    for (int k = 0; chain && k < 2; k++) {
      const wh_uses *ends = &wh_survey_entity(survey, edges.at[k])->down;
      chain = ends->count == 2 && ends->at[0].id != ends->at[1].id &&
              wh_survey_admits(survey, wh_entity_measure(topology, edges.at[k]));
    }
    if (!chain || wh_survey_turn(survey, vertex, edges.at[0], edges.at[1]) > survey->options.angle) continue;
    members[edges.at[0]] = members[edges.at[1]] = true;
    wh_sets_unite(sets, edges.at[0], edges.at[1]);
  }
  add_sets(survey, WH_FACETED_EDGE, sets, members);
  WH_FREE(edges);
  free(members);
  free(sets);
  return wh_check_interrupt();
}

/* The curvature of a face across a joint, from how its normal turns over the first part of `reach`. */
static double curvature_across(const wh_survey *survey, int face, const wh_joint *joint, double reach) {
  wh_vec3 normal = wh_survey_outward(survey, face, &joint->middle), across = wh_cross(normal, joint->tangent);
  double farthest = 0, curvature = 0;
  for (int side = -1; side <= 1; side += 2) {
    wh_site site =
        wh_entity_closest(survey->topology, face, wh_step(joint->middle.at, across, side * reach / 8));
    wh_vec3 step = wh_sub(site.at, joint->middle.at);
    if (wh_norm2(step) <= farthest) continue;
    farthest = wh_norm2(step);
    curvature = wh_dot(wh_sub(wh_survey_outward(survey, face, &site), normal), step) / farthest;
  }
  return curvature;
}

/* Whether the kink at a joint, and what the change of curvature adds over the narrower face, are within the
 * angle. */
static bool is_even(wh_survey *survey, const wh_joint *joint, const double *widths) {
  if (joint->most_bend > survey->options.angle) return false;
  int a = joint->faces[0], b = joint->faces[1];
  if (!wh_survey_admits(survey, wh_max(widths[a], widths[b])) ||
      wh_survey_region(survey, a) != wh_survey_region(survey, b))
    return false;
  double reach = wh_min(widths[a], widths[b]);
  double first = curvature_across(survey, a, joint, reach),
         second = curvature_across(survey, b, joint, reach);
  return fabs(first - second) * reach <= survey->options.angle;
}

wh_status wh_find_face_groups(wh_survey *survey) {
  const wh_topology *topology = survey->topology;
  int *sets = wh_sets_new(topology->entities.count);
  bool *members = WH_NEW(bool, topology->entities.count);
  double *widths = WH_NEW(double, topology->entities.count);
  for (int i = 0; i < topology->all[WH_FACE].count; i++)
    widths[topology->all[WH_FACE].at[i]] = wh_survey_width(survey, topology->all[WH_FACE].at[i]);
  for (int i = 0; i < topology->all[WH_EDGE].count && !wh_interrupted(); i++) {
    const wh_joint *joint = wh_survey_joint(survey, topology->all[WH_EDGE].at[i]);
    if (!is_even(survey, joint, widths)) continue;
    members[joint->faces[0]] = members[joint->faces[1]] = true;
    wh_sets_unite(sets, joint->faces[0], joint->faces[1]);
  }
  add_sets(survey, WH_FACE_GROUP, sets, members);
  free(widths);
  free(members);
  free(sets);
  return wh_check_interrupt();
}
