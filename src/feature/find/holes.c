/* Round holes in solids. A hole grows from a bore, a hollow cylinder or slim cone that goes all the way
 * round, over the countersinks, blends, shoulders and floors that go round the same axis. Bores that meet are
 * one hole. */
#include "feature/survey.h"
#include "model/form.h"

/* A cone of a larger half angle is a countersink or a drill's point, not a bore. */
static const double STEEPEST_BORE = 16 * WH_DEGREE;
/* A countersink or blend is at most this many times as wide as its bore. */
static const double WIDEST_RIM = 3;

typedef struct {
  wh_survey *survey;
  double *diameters; /* by id, of bores that are small enough; else 0 */
  double *volumes;   /* by id: each member's share of its hole */
  bool *members;
  int *sets;
} hole_finder;

/* How a face lies about an axis. */
typedef struct {
  bool surrounds; /* it goes round the axis and faces it */
  double radius;  /* the greatest on its boundary */
  double volume;  /* between it and the axis, roughly */
} wall;

static wall wall_about(const wh_survey *survey, int face, const wh_transform *frame) {
  wall result = {0};
  wh_sites walk = {0};
  const wh_uses *loops = &wh_survey_entity(survey, face)->down;
  double radial = 0, samples = 0;
  for (int i = 0; i < loops->count; i++, walk.count = 0) {
    const wh_uses *edges = &wh_survey_entity(survey, loops->at[i].id)->down;
    wh_survey_walk(survey, edges->at, edges->count, &walk);
    result.surrounds |= wh_winding(&walk, frame) != 0;
    for (int k = 0; k < walk.count; k++) {
      wh_vec3 offset = wh_reject(wh_sub(walk.at[k].at, frame->origin), frame->axis[2]);
      result.radius = wh_max(result.radius, wh_norm(offset));
      radial -= wh_dot(offset, wh_survey_outward(survey, face, &walk.at[k]));
      samples++;
    }
  }
  WH_FREE(walk);
  result.surrounds &= radial > 0;
  if (result.surrounds) result.volume = wh_entity_measure(survey->topology, face) * radial / samples / 2;
  return result;
}

static void try_bore(hole_finder *self, int face) {
  const wh_form *form = wh_entity_form(self->survey->topology, face);
  if (!form || wh_survey_region(self->survey, face) <= 0) return;
  if (form->kind == WH_FORM_CYLINDER ? !wh_survey_admits(self->survey, 2 * form->radius)
                                     : form->kind != WH_FORM_CONE || fabs(form->half_angle) > STEEPEST_BORE)
    return;
  wall bore = wall_about(self->survey, face, &form->frame);
  double diameter = 2 * (form->kind == WH_FORM_CYLINDER ? form->radius : bore.radius);
  if (!bore.surrounds || !wh_survey_admits(self->survey, diameter)) return;
  self->diameters[face] = diameter;
  self->volumes[face] = bore.volume;
  self->members[face] = true;
}

/* A floor or shoulder is a plane whose outer loop is all in the hole, and on which nothing stands. */
static bool is_floor(hole_finder *self, int face) {
  const wh_uses *loops = &wh_survey_entity(self->survey, face)->down;
  for (int i = 0; i < loops->count; i++) {
    const wh_uses *edges = &wh_survey_entity(self->survey, loops->at[i].id)->down;
    for (int k = 0; k < edges->count; k++) {
      if (i ? wh_survey_joint(self->survey, edges->at[k].id)->bend < -WH_TANGENT
            : !self->members[wh_survey_across(self->survey, edges->at[k].id, face)])
        return false;
    }
  }
  return true;
}

static bool try_member(hole_finder *self, int face, int bore) {
  const wh_topology *topology = self->survey->topology;
  const wh_form *form = wh_entity_form(topology, face);
  if (wh_survey_region(self->survey, face) <= 0) return false;
  if (form && form->kind == WH_FORM_CYLINDER) {
    self->volumes[face] = wh_entity_measure(topology, face) * form->radius / 2;
    return wh_forms_match(form, wh_entity_form(topology, bore), wh_entity_center(topology, bore),
                          self->diameters[bore], topology->tolerance);
  }
  double widest = WIDEST_RIM * self->diameters[bore];
  if (wh_box_diagonal(wh_entity_box(topology, face)) > 2 * widest) return false;
  if (form && form->kind == WH_FORM_PLANE) return is_floor(self, face);
  wall rim = wall_about(self->survey, face, &wh_entity_form(topology, bore)->frame);
  self->volumes[face] = rim.volume;
  return rim.surrounds && 2 * rim.radius <= widest && wh_survey_entity(self->survey, face)->down.count <= 2;
}

static void grow(hole_finder *self, int bore) {
  wh_ints queue = {0}, edges = {0};
  WH_PUSH(queue, bore);
  for (int next = 0; next < queue.count; next++, edges.count = 0) {
    wh_topology_adjacent(self->survey->topology, queue.at[next], WH_EDGE, &edges);
    for (int i = 0; i < edges.count; i++) {
      int face = wh_survey_across(self->survey, edges.at[i], queue.at[next]);
      if (face && !self->members[face] && try_member(self, face, bore)) {
        self->members[face] = true;
        WH_PUSH(queue, face);
      }
      if (self->members[face]) wh_sets_unite(self->sets, bore, face);
    }
  }
  WH_FREE(queue);
  WH_FREE(edges);
}

/* The wall of a ring-shaped groove is a bore too, but has a floor that is not part of it: it rises from a
 * face. */
static bool opens_everywhere(hole_finder *self, const wh_ints *faces) {
  wh_ints edges = {0};
  bool opens = true;
  for (int i = 0; i < faces->count; i++, edges.count = 0) {
    wh_topology_adjacent(self->survey->topology, faces->at[i], WH_EDGE, &edges);
    for (int k = 0; k < edges.count; k++) {
      int face = wh_survey_across(self->survey, edges.at[k], faces->at[i]);
      bool whole_loop = !wh_survey_entity(self->survey, edges.at[k])->down.count;
      if (!self->members[face] && whole_loop && wh_survey_joint(self->survey, edges.at[k])->bend < -WH_PI / 4)
        opens = false;
    }
  }
  WH_FREE(edges);
  return opens;
}

wh_status wh_find_holes(wh_survey *survey) {
  int count = survey->topology->entities.count;
  const wh_ints *faces = &survey->topology->all[WH_FACE];
  hole_finder self = {survey, WH_NEW(double, count), WH_NEW(double, count), WH_NEW(bool, count),
                      wh_sets_new(count)};
  for (int i = 0; i < faces->count; i++) try_bore(&self, faces->at[i]);
  for (int i = 0; i < faces->count; i++)
    if (self.diameters[faces->at[i]] > 0) grow(&self, faces->at[i]);
  wh_ints *groups = wh_survey_groups(survey, self.sets, self.members);
  for (int id = 0; id < count; id++) {
    wh_feature hole = {WH_HOLE, .entities = groups[id]};
    for (int i = 0; i < hole.entities.count; i++) {
      hole.size = wh_max(hole.size, self.diameters[hole.entities.at[i]]);
      hole.change += self.volumes[hole.entities.at[i]];
    }
    if (hole.entities.count && opens_everywhere(&self, &hole.entities))
      wh_survey_add(survey, hole);
    else
      wh_feature_free(&hole);
  }
  free(groups);
  free(self.diameters);
  free(self.volumes);
  free(self.members);
  free(self.sets);
  return wh_check_interrupt();
}
