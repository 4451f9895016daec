/* Holes, pockets, bosses, fillets and chamfers in the free edges of sheets, and so in plane models. */
#include "feature/survey.h"
#include "model/form.h"

/* An inner loop whose distance from its middle varies by less than this share is a round hole. */
static const double ROUND = 0.06;
/* The turns of a fillet, and of each end of a chamfer. */
static const double LEAST_TURN = 4 * WH_DEGREE, MOST_TURN = 170 * WH_DEGREE;
static const double LEAST_BEVEL = 9 * WH_DEGREE, MOST_BEVEL = 81 * WH_DEGREE;
/* One edge beside a chamfer is this many times as long as it, and the other NARROWEST times. */
static const double BROADEST = 2, NARROWEST = 0.25;
enum { LONGEST_RELIEF = 9 }; /* edges in a notch or a tab */

typedef struct {
  wh_survey *survey;
  int face;
  const wh_uses *edges; /* of one loop */
} outline;

static wh_use edge_at(const outline *loop, int index) {
  return loop->edges->at[(index + loop->edges->count) % loop->edges->count];
}

static double length_at(const outline *loop, int index) {
  return wh_entity_measure(loop->survey->topology, edge_at(loop, index).id);
}

static bool are_free(const outline *loop, int first, int count) {
  for (int i = first; i < first + count; i++)
    if (wh_survey_joint(loop->survey, edge_at(loop, i).id)->face_count != 1) return false;
  return true;
}

static wh_site site_at(const outline *loop, int index, double fraction, wh_vec3 *tangent) {
  wh_use edge = edge_at(loop, index);
  wh_site site =
      wh_edge_at(loop->survey->topology, edge.id, edge.reversed ? 1 - fraction : fraction, tangent);
  if (edge.reversed) *tangent = wh_scale(*tangent, -1);
  return site;
}

/* The turn from one place of the loop to another: positive towards the face. */
static double turn_between(const outline *loop, int first, double from, int second, double to) {
  wh_vec3 before, after;
  wh_site site = site_at(loop, first, from, &before);
  site_at(loop, second, to, &after);
  return atan2(wh_triple(wh_face_normal(loop->survey->topology, loop->face, &site), before, after),
               wh_dot(before, after));
}

static void add_chain(const outline *loop, wh_feature feature, int first, int count) {
  if (!wh_survey_admits(loop->survey, feature.size)) return;
  for (int i = first; i < first + count; i++) WH_PUSH(feature.entities, edge_at(loop, i).id);
  wh_survey_add(loop->survey, feature);
}

/* The greatest extent of a walk, along and across the direction `along`. */
static double extent_of(const wh_sites *walk, wh_vec3 along, wh_vec3 normal) {
  wh_box box = wh_box_empty();
  wh_vec3 across = wh_cross(normal, along);
  for (int i = 0; i < walk->count; i++)
    box = wh_box_with(box, wh_v3(wh_dot(walk->at[i].at, along), wh_dot(walk->at[i].at, across), 0));
  return wh_max(box.high.x - box.low.x, box.high.y - box.low.y);
}

static void try_opening(const outline *loop, wh_feature_kind kind) {
  wh_sites walk = {0};
  wh_survey_walk(loop->survey, loop->edges->at, loop->edges->count, &walk);
  wh_vec3 middle, area = wh_vector_area(&walk, &middle), along;
  wh_vec3 normal = wh_face_normal(loop->survey->topology, loop->face, &walk.at[0]);
  double perimeter = 0;
  int longest = 0;
  for (int i = 0; i < loop->edges->count; i++) {
    perimeter += length_at(loop, i);
    if (length_at(loop, i) > length_at(loop, longest) + loop->survey->topology->tolerance) longest = i;
  }
  site_at(loop, longest, 0.5, &along);
  double extent = extent_of(&walk, along, normal), diameter = perimeter / WH_PI;
  wh_vec3 center = {0};
  for (int i = 0; i < loop->edges->count; i++)
    center = wh_step(center, wh_entity_center(loop->survey->topology, edge_at(loop, i).id),
                     length_at(loop, i) / perimeter);
  bool round = true;
  for (int i = 0; i < walk.count; i++)
    round &= fabs(2 * wh_distance(walk.at[i].at, center) - diameter) <= ROUND * diameter;
  WH_FREE(walk);
  /* The end of a tube is an inner loop too, but its area is across the sheet. */
  if (wh_dot(area, normal) > -wh_norm(area) / 2 || round != (kind == WH_HOLE)) return;
  wh_feature opening = {kind, .size = round ? diameter : extent,
                        .change = round ? perimeter * diameter / 4 : wh_norm(area)};
  add_chain(loop, opening, 0, loop->edges->count);
}

static void try_fillet(const outline *loop, int index) {
  const wh_form *form = wh_entity_form(loop->survey->topology, edge_at(loop, index).id);
  if ((form && form->kind == WH_FORM_LINE) || fabs(turn_between(loop, index - 1, 1, index, 0)) > WH_TANGENT ||
      fabs(turn_between(loop, index, 1, index + 1, 0)) > WH_TANGENT)
    return;
  double halves[2] = {turn_between(loop, index, 0, index, 0.5), turn_between(loop, index, 0.5, index, 1)};
  double turn = fabs(halves[0] + halves[1]), radius = length_at(loop, index) / turn;
  if (turn < LEAST_TURN || turn > MOST_TURN || fabs(halves[0] - halves[1]) > turn / 4) return;
  if (form && form->kind == WH_FORM_CIRCLE) radius = form->radius;
  double section = radius * radius * (tan(turn / 2) - turn / 2);
  add_chain(loop, (wh_feature){WH_FILLET, .size = radius, .change = copysign(section, halves[0])}, index, 1);
}

static void try_chamfer(const outline *loop, int index) {
  const wh_form *form = wh_entity_form(loop->survey->topology, edge_at(loop, index).id);
  if (!form || form->kind != WH_FORM_LINE) return;
  double turns[2] = {turn_between(loop, index - 1, 1, index, 0), turn_between(loop, index, 1, index + 1, 0)};
  double width = length_at(loop, index), before = length_at(loop, index - 1),
         after = length_at(loop, index + 1);
  for (int k = 0; k < 2; k++)
    if (fabs(turns[k]) < LEAST_BEVEL || fabs(turns[k]) > MOST_BEVEL) return;
  if (turns[0] * turns[1] < 0 || wh_max(before, after) < BROADEST * width ||
      wh_min(before, after) < NARROWEST * width)
    return;
  double section = width * width / 2 / (1 / tan(turns[0]) + 1 / tan(turns[1]));
  add_chain(loop, (wh_feature){WH_CHAMFER, .size = width, .change = section}, index, 1);
}

/* Whether the outline leaves a line or circle after the edge at `first`, and takes it up again at `last`. */
static bool resumes(const outline *loop, int first, int last) {
  const wh_topology *topology = loop->survey->topology;
  const wh_form *before = wh_entity_form(topology, edge_at(loop, first).id),
                *after = wh_entity_form(topology, edge_at(loop, last).id);
  if (!before || !after) return false;
  wh_vec3 leaving, arriving, from = site_at(loop, first, 1, &leaving).at,
                             to = site_at(loop, last, 0, &arriving).at;
  return wh_dot(leaving, wh_sub(to, from)) > 0 && wh_dot(arriving, wh_sub(to, from)) > 0 &&
         wh_forms_match(before, after, from, wh_distance(from, to), topology->tolerance);
}

/* A notch is a pocket and a tab is a boss, if it is smaller than the edges that it interrupts. */
static void try_relief(const outline *loop, int index, wh_feature_kind kind) {
  int count = 1, most = wh_imin(LONGEST_RELIEF, loop->edges->count - 1);
  while (count <= most && !resumes(loop, index - 1, index + count)) count++;
  if (count > most || !are_free(loop, index, count)) return;
  wh_sites walk = {0};
  for (int i = index; i < index + count; i++)
    wh_survey_walk(loop->survey, (wh_use[]){edge_at(loop, i)}, 1, &walk);
  wh_vec3 middle, along;
  WH_PUSH(walk, site_at(loop, index + count, 0, &along));
  wh_vec3 normal = wh_face_normal(loop->survey->topology, loop->face, &walk.at[0]);
  wh_feature relief = {kind,
                       .size = extent_of(&walk, wh_unit(wh_sub(WH_LAST(walk).at, walk.at[0].at)), normal),
                       .change = -wh_dot(wh_vector_area(&walk, &middle), normal)};
  WH_FREE(walk);
  if ((kind == WH_BOSS ? relief.change < 0 : relief.change > 0) &&
      relief.size < length_at(loop, index - 1) + length_at(loop, index + count))
    add_chain(loop, relief, index, count);
}

static void search_loop(const outline *loop, bool inner, wh_feature_kind kind) {
  int count = loop->edges->count;
  if (inner && (kind == WH_HOLE || kind == WH_POCKET) && are_free(loop, 0, count)) try_opening(loop, kind);
  for (int i = 0; count > 1 && kind != WH_HOLE && i < count; i++) {
    if (!are_free(loop, i - 1, 3)) continue;
    if (kind == WH_FILLET)
      try_fillet(loop, i);
    else if (kind == WH_CHAMFER)
      try_chamfer(loop, i);
    else
      try_relief(loop, i, kind);
  }
}

wh_status wh_find_in_outlines(wh_survey *survey, wh_feature_kind kind) {
  const wh_ints *faces = &survey->topology->all[WH_FACE];
  for (int i = 0; i < faces->count && !wh_interrupted(); i++) {
    const wh_uses *loops = &wh_survey_entity(survey, faces->at[i])->down;
    for (int k = 0; !wh_survey_region(survey, faces->at[i]) && k < loops->count; k++)
      search_loop(&(outline){survey, faces->at[i], &wh_survey_entity(survey, loops->at[k].id)->down}, k > 0,
                  kind);
  }
  return wh_check_interrupt();
}
