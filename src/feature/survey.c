#include "feature/survey.h"

/* A size that is this close to the limit is within it: files round their numbers. */
static const double SIZE_SLACK = 1e-6;
/* A coordinate of a centre below this share of the diagonal is what integration left of zero. */
static const double ROUNDING = 1e-9;
enum { CURVED_STEPS = 12 }; /* of a walk along an edge that is not straight */

wh_survey wh_survey_of(const wh_topology *topology) {
  return (wh_survey){topology, WH_NEW(wh_joint *, topology->entities.count)};
}

void wh_survey_free(wh_survey *survey) {
  for (int id = 0; id < survey->topology->entities.count; id++) free(survey->joints[id]);
  free(survey->joints);
}

int wh_survey_region(const wh_survey *survey, int face) {
  int regions[2];
  wh_face_regions(survey->topology, face, regions);
  return regions[0] && regions[1] ? -1 : regions[0] + regions[1];
}

static void measure_bend(const wh_survey *survey, int edge, wh_joint *joint) {
  int region = wh_imax(0, wh_survey_region(survey, joint->faces[0]));
  joint->bend = WH_PI - wh_edge_angle(survey->topology, edge, region, &joint->middle);
  joint->most_bend = fabs(joint->bend);
  for (int end = 0; end < 2; end++) {
    wh_site site = wh_edge_at(survey->topology, edge, end ? 0.85 : 0.15, NULL);
    joint->most_bend =
        wh_max(joint->most_bend, fabs(WH_PI - wh_edge_angle(survey->topology, edge, region, &site)));
  }
}

const wh_joint *wh_survey_joint(wh_survey *survey, int edge) {
  if (survey->joints[edge]) return survey->joints[edge];
  wh_joint *joint = survey->joints[edge] = WH_NEW(wh_joint, 1);
  wh_ints faces = {0};
  wh_topology_adjacent(survey->topology, edge, WH_FACE, &faces);
  joint->face_count = faces.count;
  for (int i = 0; i < wh_imin(faces.count, 2); i++) joint->faces[i] = faces.at[i];
  WH_FREE(faces);
  joint->middle = wh_edge_at(survey->topology, edge, 0.5, &joint->tangent);
  joint->most_bend = INFINITY;
  if (joint->face_count == 2) measure_bend(survey, edge, joint);
  return joint;
}

int wh_survey_across(wh_survey *survey, int edge, int face) {
  const wh_joint *joint = wh_survey_joint(survey, edge);
  return joint->face_count == 2 ? joint->faces[joint->faces[0] == face] : 0;
}

wh_vec3 wh_survey_outward(const wh_survey *survey, int face, const wh_site *site) {
  int regions[2];
  wh_face_regions(survey->topology, face, regions);
  return wh_scale(wh_face_normal(survey->topology, face, site), regions[1] && !regions[0] ? -1 : 1);
}

void wh_adjacent_to_all(const wh_topology *topology, const wh_ints *ids, wh_entity_type type,
                        wh_ints *found) {
  wh_ints own = {0};
  for (int i = 0; i < ids->count; i++, own.count = 0) {
    if (topology->entities.at[ids->at[i]].type != type)
      wh_topology_adjacent(topology, ids->at[i], type, &own);
    wh_ints_append(found, &own);
  }
  WH_FREE(own);
}

double wh_strip_width(double area, double perimeter) {
  double squareness = wh_min(1, 16 * area / (perimeter * perimeter));
  return 4 * area / (perimeter * (1 + sqrt(1 - squareness)));
}

double wh_survey_width(const wh_survey *survey, int face) {
  wh_ints edges = {0};
  wh_topology_adjacent(survey->topology, face, WH_EDGE, &edges);
  double area = wh_entity_measure(survey->topology, face), perimeter = 0;
  for (int i = 0; i < edges.count; i++) perimeter += wh_entity_measure(survey->topology, edges.at[i]);
  bool tapers = edges.count <= 3 && edges.count > wh_survey_entity(survey, face)->down.count;
  WH_FREE(edges);
  if (perimeter == 0) return sqrt(area);
  return tapers ? 4 * area / perimeter : wh_strip_width(area, perimeter);
}

void wh_survey_walk(const wh_survey *survey, const wh_use *edges, int count, wh_sites *sites) {
  for (int i = 0; i < count; i++) {
    const wh_form *form = wh_entity_form(survey->topology, edges[i].id);
    int steps = form && form->kind == WH_FORM_LINE ? 1 : CURVED_STEPS;
    for (int k = 0; k < steps; k++)
      WH_PUSH(*sites, wh_edge_at(survey->topology, edges[i].id,
                                 (double)(edges[i].reversed ? steps - k : k) / steps, NULL));
  }
}

wh_vec3 wh_vector_area(const wh_sites *walk, wh_vec3 *middle) {
  wh_vec3 area = {0};
  *middle = area;
  for (int i = 0; i < walk->count; i++) *middle = wh_step(*middle, walk->at[i].at, 1.0 / walk->count);
  for (int i = 0; i < walk->count; i++)
    area = wh_step(
        area, wh_cross(wh_sub(walk->at[i].at, *middle), wh_sub(walk->at[(i + 1) % walk->count].at, *middle)),
        0.5);
  return area;
}

int wh_winding(const wh_sites *walk, const wh_transform *frame) {
  double total = 0;
  for (int i = 0; i < walk->count; i++) {
    wh_vec3 from = wh_reject(wh_sub(walk->at[i].at, frame->origin), frame->axis[2]),
            to = wh_reject(wh_sub(walk->at[(i + 1) % walk->count].at, frame->origin), frame->axis[2]);
    total += atan2(wh_triple(frame->axis[2], from, to), wh_dot(from, to));
  }
  return (int)lround(total / (2 * WH_PI));
}

static wh_vec3 leaving(const wh_survey *survey, int vertex, int edge) {
  bool last = wh_survey_entity(survey, edge)->down.at[0].id != vertex;
  wh_vec3 tangent;
  wh_edge_at(survey->topology, edge, last, &tangent);
  return wh_scale(tangent, last ? -1 : 1);
}

double wh_survey_turn(const wh_survey *survey, int vertex, int first, int second) {
  return WH_PI - wh_angle(leaving(survey, vertex, first), leaving(survey, vertex, second));
}

bool wh_survey_admits(const wh_survey *survey, double size) {
  return size <= survey->options.size * (1 + SIZE_SLACK);
}

void wh_survey_add(wh_survey *survey, wh_feature feature) {
  wh_ints_unique(&feature.entities);
  wh_vec3 moment = {0};
  double total = 0;
  for (int i = 0; i < feature.entities.count; i++) {
    const wh_entity *entity = wh_survey_entity(survey, feature.entities.at[i]);
    double weight =
        entity->type == WH_VERTEX ? 1 : wh_entity_measure(survey->topology, feature.entities.at[i]);
    moment = wh_step(moment, wh_entity_center(survey->topology, feature.entities.at[i]), weight);
    total += weight;
  }
  feature.position = total > 0 ? wh_scale(moment, 1 / total)
                               : wh_box_center(wh_entity_box(survey->topology, feature.entities.at[0]));
  for (int k = 0; k < 3; k++)
    if (fabs(feature.position.at[k]) < ROUNDING * survey->topology->diagonal) feature.position.at[k] = 0;
  WH_PUSH(*survey->found, feature);
}

wh_ints *wh_survey_groups(const wh_survey *survey, int *sets, const bool *chosen) {
  wh_ints *groups = WH_NEW(wh_ints, survey->topology->entities.count);
  for (int id = 0; id < survey->topology->entities.count; id++) {
    if (!chosen[id]) continue;
    wh_ints *group = &groups[wh_sets_root(sets, id)];
    WH_PUSH(*group, id);
  }
  return groups;
}
