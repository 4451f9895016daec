/* Fillets and chamfers between faces. A face is judged by its section, whatever its surface is, and those
 * that run into one another, with the patches at their corners, are one feature. */
#include "feature/survey.h"

/* A blend turns the surface by at least LEAST_TURN; one that turns by more than MOST_TURN is a rounded end.
 */
static const double LEAST_TURN = 4 * WH_DEGREE, MOST_TURN = 170 * WH_DEGREE;
/* What each side of a chamfer turns by, and both together. */
static const double LEAST_BEVEL = 9 * WH_DEGREE, MOST_BEVEL = 81 * WH_DEGREE, MOST_BEVELS = 140 * WH_DEGREE;
/* The most that the line across a blend leans along it, as a cosine. */
static const double SKEW = 0.35;
/* How far a spline's curvature may be from that of the arc between its sides, and sizes within one chain from
 * each other, as shares. */
static const double ARC_LIKE = 0.4, ALIKE = 0.25;
/* One face beside a chamfer is this many times as deep as the chamfer is wide, and the other NARROWEST times.
 */
static const double BROADEST = 2, NARROWEST = 0.25;
/* A corner patch is at most this many times as large as the blends that it joins are wide. */
static const double CORNER_EXTENT = 6;
enum { MOST_EDGES = 24 };

/* The line across a face from the middle of one edge to another. */
typedef struct {
  int edges[2];
  wh_site ends[2];
  wh_vec3 chord;
} crossing;

static bool cross_to(wh_survey *survey, int from, int to, crossing *line) {
  const wh_joint *start = wh_survey_joint(survey, from);
  *line = (crossing){{from, to}, {start->middle, wh_entity_closest(survey->topology, to, start->middle.at)}};
  line->chord = wh_sub(line->ends[1].at, line->ends[0].at);
  double width = wh_norm(line->chord);
  return width > survey->topology->tolerance && fabs(wh_dot(line->chord, start->tangent)) <= SKEW * width;
}

static bool runs_lengthwise(const wh_form *form, const wh_joint *joint) {
  if (!form || (form->kind != WH_FORM_CYLINDER && form->kind != WH_FORM_TORUS)) return true;
  wh_vec3 way = form->frame.axis[2];
  if (form->kind == WH_FORM_TORUS) way = wh_unit(wh_cross(way, wh_sub(joint->middle.at, form->frame.origin)));
  return fabs(wh_dot(way, joint->tangent)) > 1 - SKEW / 2;
}

/* Whether the face curves like the arc of `blend` half way across. */
static bool is_arc_like(const wh_survey *survey, int face, const crossing *line, wh_vec3 bulge,
                        const wh_blend *blend) {
  wh_vec3 expected = wh_step(wh_lerp(line->ends[0].at, line->ends[1].at, 0.5), bulge,
                             blend->radius * (1 - cos(blend->turn / 2)));
  wh_site site = wh_entity_project(survey->topology, face, expected, &line->ends[0]);
  return wh_distance(site.at, expected) <= ARC_LIKE * blend->radius * (1 - cos(blend->turn / 2));
}

static bool measure_fillet(wh_survey *survey, int face, const crossing *line, wh_blend *blend) {
  wh_vec3 first = wh_survey_outward(survey, face, &line->ends[0]),
          second = wh_survey_outward(survey, face, &line->ends[1]);
  double turn = wh_angle(first, second), sign = wh_dot(wh_sub(second, first), line->chord) > 0 ? 1 : -1;
  *blend = (wh_blend){{line->edges[0], line->edges[1]}, wh_norm(line->chord), sign * turn};
  if (turn < LEAST_TURN || turn > MOST_TURN) return false;
  blend->radius = blend->width / (2 * sin(turn / 2));
  if (!is_arc_like(survey, face, line, wh_scale(wh_unit(wh_add(first, second)), sign), blend)) return false;
  const wh_form *form = wh_entity_form(survey->topology, face);
  if (form && (form->kind == WH_FORM_CYLINDER || form->kind == WH_FORM_TORUS)) blend->radius = form->radius;
  blend->depth = blend->radius * (1 / cos(turn / 2) - 1);
  blend->section = blend->radius * blend->radius * (tan(turn / 2) - turn / 2);
  return true;
}

bool wh_survey_fillet(wh_survey *survey, int face, wh_blend *blend) {
  const wh_form *form = wh_entity_form(survey->topology, face);
  if (form && (form->kind == WH_FORM_PLANE || form->kind == WH_FORM_SPHERE)) return false;
  wh_ints edges = {0};
  wh_topology_adjacent(survey->topology, face, WH_EDGE, &edges);
  int sides = 0;
  for (int i = 0; edges.count <= MOST_EDGES && i < edges.count; i++) {
    const wh_joint *joint = wh_survey_joint(survey, edges.at[i]);
    if (joint->most_bend <= WH_TANGENT && runs_lengthwise(form, joint)) edges.at[sides++] = edges.at[i];
  }
  blend->radius = INFINITY;
  for (int i = 0; i < sides * sides; i++) {
    crossing line;
    wh_blend trial;
    if (i / sides != i % sides && cross_to(survey, edges.at[i / sides], edges.at[i % sides], &line) &&
        measure_fillet(survey, face, &line, &trial) && trial.radius < blend->radius)
      *blend = trial;
  }
  WH_FREE(edges);
  return isfinite(blend->radius);
}

static bool is_bevel(const wh_joint *joint) {
  return fabs(joint->bend) >= LEAST_BEVEL && joint->most_bend <= MOST_BEVEL;
}

static bool measure_chamfer(wh_survey *survey, int face, const crossing *line, wh_blend *blend) {
  double bends[2], depths[2];
  for (int k = 0; k < 2; k++) {
    int beside = wh_survey_across(survey, line->edges[k], face);
    bends[k] = wh_survey_joint(survey, line->edges[k])->bend;
    depths[k] =
        wh_entity_measure(survey->topology, beside) / wh_entity_measure(survey->topology, line->edges[k]);
  }
  *blend = (wh_blend){{line->edges[0], line->edges[1]}, wh_norm(line->chord), bends[0] + bends[1]};
  if (bends[0] * bends[1] < 0 || fabs(blend->turn) > MOST_BEVELS) return false;
  if (wh_max(depths[0], depths[1]) < BROADEST * blend->width ||
      wh_min(depths[0], depths[1]) < NARROWEST * blend->width)
    return false;
  wh_vec3 normals[2] = {wh_survey_outward(survey, face, &line->ends[0]),
                        wh_survey_outward(survey, face, &line->ends[1])};
  wh_vec3 tangent;
  wh_edge_at(survey->topology, line->edges[1], 0.5, &tangent);
  const wh_form *form = wh_entity_form(survey->topology, face);
  if (form && form->kind == WH_FORM_PLANE &&
      fabs(wh_dot(tangent, wh_survey_joint(survey, line->edges[0])->tangent)) < 1 - SKEW / 8)
    return false;
  blend->depth = blend->width / (1 / tan(fabs(bends[0])) + 1 / tan(fabs(bends[1])));
  blend->section = blend->depth * blend->width / 2;
  return wh_angle(normals[0], normals[1]) < LEAST_BEVEL;
}

bool wh_survey_chamfer(wh_survey *survey, int face, wh_blend *blend) {
  const wh_form *form = wh_entity_form(survey->topology, face);
  if (form && (form->kind == WH_FORM_TORUS || form->kind == WH_FORM_SPHERE || form->kind == WH_FORM_CYLINDER))
    return false;
  wh_ints edges = {0};
  wh_topology_adjacent(survey->topology, face, WH_EDGE, &edges);
  int sides = 0;
  for (int i = 0; edges.count <= MOST_EDGES && i < edges.count; i++)
    if (is_bevel(wh_survey_joint(survey, edges.at[i]))) edges.at[sides++] = edges.at[i];
  blend->width = INFINITY;
  for (int i = 0; i < sides * sides; i++) {
    crossing line;
    wh_blend trial;
    if (i / sides != i % sides && cross_to(survey, edges.at[i / sides], edges.at[i % sides], &line) &&
        measure_chamfer(survey, face, &line, &trial) && trial.width < blend->width)
      *blend = trial;
  }
  WH_FREE(edges);
  return isfinite(blend->width);
}

typedef struct {
  wh_survey *survey;
  wh_feature_kind kind;
  wh_blend *blends; /* by id; zeroed unless the face is one */
  bool *members;
  int *sets;
} blend_finder;

static double size_of(const blend_finder *self, int face) {
  return self->kind == WH_FILLET ? self->blends[face].radius : self->blends[face].width;
}

static void try_face(blend_finder *self, int face) {
  const wh_form *form = wh_entity_form(self->survey->topology, face);
  bool round = form && (form->kind == WH_FORM_CYLINDER || form->kind == WH_FORM_TORUS);
  if (wh_survey_region(self->survey, face) < 0 || (round && !wh_survey_admits(self->survey, form->radius)))
    return;
  if (!wh_survey_admits(self->survey, wh_survey_width(self->survey, face) / WH_PI)) return;
  self->members[face] = (self->kind == WH_FILLET ? wh_survey_fillet : wh_survey_chamfer)(
                            self->survey, face, &self->blends[face]) &&
                        wh_survey_admits(self->survey, size_of(self, face));
  if (!self->members[face]) self->blends[face] = (wh_blend){0};
}

/* Whether an edge of a blend is one of its ends. */
static bool is_end(blend_finder *self, int face, int edge) {
  const wh_blend *blend = &self->blends[face];
  if (blend->width == 0 || edge == blend->edges[0] || edge == blend->edges[1]) return false;
  wh_vec3 ends[2] = {wh_edge_at(self->survey->topology, edge, 0, NULL).at,
                     wh_edge_at(self->survey->topology, edge, 1, NULL).at};
  const wh_form *form = wh_entity_form(self->survey->topology, face);
  const wh_joint *joint = wh_survey_joint(self->survey, edge);
  if (self->kind == WH_FILLET && joint->most_bend > WH_TANGENT) return true;
  if (form && (form->kind == WH_FORM_CYLINDER || form->kind == WH_FORM_TORUS))
    return !runs_lengthwise(form, joint);
  double length = wh_distance(ends[0], ends[1]);
  return length > blend->width / 2 && length < 2 * blend->width;
}

static void chain_blends(blend_finder *self, int edge) {
  const wh_joint *joint = wh_survey_joint(self->survey, edge);
  int a = joint->faces[0], b = joint->faces[1];
  if (joint->face_count != 2 || !self->members[a] || !self->members[b]) return;
  bool first = is_end(self, a, edge), second = is_end(self, b, edge);
  bool alike =
      fabs(size_of(self, a) - size_of(self, b)) <= ALIKE * wh_max(size_of(self, a), size_of(self, b));
  if ((first && second) || (alike && (first || second))) wh_sets_unite(self->sets, a, b);
}

/* A small face at the ends of two blends or more is the patch at their corner. */
static void try_corner(blend_finder *self, int face) {
  wh_ints edges = {0}, blends = {0};
  wh_topology_adjacent(self->survey->topology, face, WH_EDGE, &edges);
  double width = 0;
  for (int i = 0; edges.count <= MOST_EDGES && i < edges.count; i++) {
    int beside = wh_survey_across(self->survey, edges.at[i], face);
    double bend = wh_survey_joint(self->survey, edges.at[i])->most_bend;
    if (!is_end(self, beside, edges.at[i]) || bend > (self->kind == WH_FILLET ? 5 * WH_TANGENT : MOST_BEVEL))
      continue;
    WH_PUSH(blends, beside);
    width = wh_max(width, self->blends[beside].width);
  }
  const wh_form *form = wh_entity_form(self->survey->topology, face);
  bool flat = form && form->kind == WH_FORM_PLANE;
  if (blends.count >= 2 && 2 * blends.count >= edges.count &&
      !(flat && (self->kind == WH_FILLET || edges.count > 3)) &&
      wh_box_diagonal(wh_entity_box(self->survey->topology, face)) <= CORNER_EXTENT * width) {
    self->members[face] = true;
    for (int i = 0; i < blends.count; i++) wh_sets_unite(self->sets, face, blends.at[i]);
  }
  WH_FREE(edges);
  WH_FREE(blends);
}

static void add_chain(blend_finder *self, wh_ints faces) {
  wh_feature chain = {self->kind, .entities = faces};
  for (int i = 0; i < faces.count; i++) {
    const wh_blend *blend = &self->blends[faces.at[i]];
    if (blend->width == 0) continue;
    double across = self->kind == WH_FILLET ? blend->radius * fabs(blend->turn) : blend->width;
    chain.size = wh_max(chain.size, size_of(self, faces.at[i]));
    chain.change += copysign(blend->section, blend->turn) *
                    wh_entity_measure(self->survey->topology, faces.at[i]) / across;
  }
  wh_survey_add(self->survey, chain);
}

wh_status wh_find_blends(wh_survey *survey, wh_feature_kind kind) {
  int count = survey->topology->entities.count;
  const wh_ints *faces = &survey->topology->all[WH_FACE], *edges = &survey->topology->all[WH_EDGE];
  blend_finder self = {survey, kind, WH_NEW(wh_blend, count), WH_NEW(bool, count), wh_sets_new(count)};
  for (int i = 0; i < faces->count && !wh_interrupted(); i++) try_face(&self, faces->at[i]);
  for (int i = 0; i < edges->count; i++)
    if (survey->joints[edges->at[i]]) chain_blends(&self, edges->at[i]);
  for (int i = 0; i < faces->count; i++)
    if (!self.members[faces->at[i]] && wh_survey_region(survey, faces->at[i]) >= 0)
      try_corner(&self, faces->at[i]);
  wh_ints *groups = wh_survey_groups(survey, self.sets, self.members);
  for (int id = 0; id < count; id++)
    if (groups[id].count) add_chain(&self, groups[id]);
  free(groups);
  free(self.blends);
  free(self.members);
  free(self.sets);
  return wh_check_interrupt();
}
