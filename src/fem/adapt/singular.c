#include "fem/adapt/singular.h"

#include "fem/adapt/fan.h"

/* Where along an edge its wedge is looked at. The ends are left out: faces may have no normal there. */
static const double EDGE_SAMPLES[] = {0.5, 0.03, 0.27, 0.73, 0.97};
/* Stands for the exponents that are not worked out: where sheets fold, or stand on a solid. */
static const double JUNCTION_EXPONENT = 0.6;
/* A boundary that turns by less is straight. */
static const double STRAIGHT_ANGLE = 2 * WH_DEGREE;
/* Relative: values that differ by less do not jump. */
static const double NO_JUMP = 1e-6;

typedef struct {
  wh_wedge wedge;
  double exponent;
} known_wedge;

typedef struct {
  const wh_complex *complex;
  const wh_topology *topology;
  const wh_medium **medium_of; /* by entity */
  WH_ARRAY(known_wedge) known;
} survey;

const char *wh_singular_cause_text(wh_singular_cause cause) {
  static const char *const texts[WH_SINGULAR_CAUSES] = {"a re-entrant corner",
                                                        "the rim of a support",
                                                        "a joint of materials or sections",
                                                        "a load without area",
                                                        "a jump in a load or a prescribed value",
                                                        "a support without area",
                                                        "a peak that rises with each refinement"};
  return texts[cause];
}

bool wh_is_support(const wh_attribute *attribute, wh_analysis analysis) {
  if (wh_analysis_is_thermal(analysis)) return attribute->kind == WH_ATTR_TEMPERATURE;
  return attribute->kind == WH_ATTR_FIXED || attribute->kind == WH_ATTR_DISPLACEMENT ||
         attribute->kind == WH_ATTR_SYMMETRY || attribute->kind == WH_ATTR_SIMPLE_SUPPORT;
}

static bool is_load(const wh_attribute *attribute, wh_analysis analysis) {
  wh_attr_kind kind = attribute->kind;
  if (wh_analysis_is_thermal(analysis)) return kind == WH_ATTR_FLUX || kind == WH_ATTR_HEAT;
  if (analysis == WH_ANALYSIS_MODAL) return false;
  return kind == WH_ATTR_FORCE || kind == WH_ATTR_MOMENT || kind == WH_ATTR_TRACTION || kind == WH_ATTR_MASS;
}

/* Whether it ties the body to something else, with a force that depends on the motion. */
static bool is_restraint(const wh_attribute *attribute, wh_analysis analysis) {
  if (wh_is_support(attribute, analysis)) return true;
  if (wh_analysis_is_thermal(analysis)) return attribute->kind == WH_ATTR_CONVECTION;
  return attribute->kind == WH_ATTR_SPRING ||
         (attribute->kind == WH_ATTR_MASS && analysis == WH_ANALYSIS_MODAL);
}

static bool has_attribute(const survey *all, int entity, bool (*test)(const wh_attribute *, wh_analysis)) {
  const wh_problem *problem = all->complex->problem;
  for (int i = 0; i < problem->attributes.count; i++) {
    const wh_placed *placed = &problem->attributes.at[i];
    if (test(placed->attribute, all->complex->analysis) && wh_ints_holds(&placed->on, entity)) return true;
  }
  return false;
}

/* Adds what a support holds on a blade: translations or temperature to `moves`, and to `tilts` the
 * directions in which a sheet's normal cannot tilt. */
static void add_holds(const wh_attribute *support, const wh_fan *fan, wh_vec3 along, wh_ray *moves,
                      wh_ray *tilts) {
  wh_vec3 across = wh_cross(fan->axis, along);
  wh_transform frame = wh_frame_at(&support->frame, fan->site.at);
  bool all = support->kind == WH_ATTR_FIXED || support->kind == WH_ATTR_TEMPERATURE;
  for (int k = 0; k < 3; k++) {
    if (all || wh_attribute_has(support, (wh_key)(WH_KEY_X + k)))
      wh_ray_hold(moves, wh_fan_local(fan, frame.axis[k]));
    if (all || wh_attribute_has(support, (wh_key)(WH_KEY_RX + k)))
      wh_ray_hold(tilts, wh_fan_local(fan, wh_cross(frame.axis[k], fan->axis)));
  }
  if (support->kind == WH_ATTR_SYMMETRY) {
    wh_ray_hold(moves, wh_fan_local(fan, across));
    wh_ray_hold(tilts, wh_fan_local(fan, across));
  }
  if (support->kind == WH_ATTR_SIMPLE_SUPPORT) {
    wh_ray_hold(moves, wh_v3(0, 0, 1));
    if (wh_attribute_number(support, WH_KEY_HARD, 1)) wh_ray_hold(tilts, wh_fan_local(fan, along));
  }
}

static bool is_on_axis(const survey *all, const wh_blade *blade) {
  const wh_medium *medium = all->medium_of[blade->before ? blade->before : blade->after];
  if (!medium || medium->section != WH_SECTION_AXISYMMETRIC) return false;
  return wh_entity_box(all->topology, blade->entity).high.x <= all->topology->tolerance;
}

static void make_rays(const survey *all, const wh_fan *fan, wh_wedge *moves, wh_wedge *tilts) {
  const wh_problem *problem = all->complex->problem;
  moves->ray_count = tilts->ray_count = fan->count;
  for (int i = 0; i < fan->count; i++) {
    const wh_blade *blade = &fan->blades[i];
    wh_vec3 local = wh_fan_local(fan, blade->direction);
    moves->rays[i].angle = tilts->rays[i].angle = atan2(local.y, local.x);
    if (is_on_axis(all, blade)) wh_ray_hold(&moves->rays[i], wh_fan_local(fan, wh_v3(1, 0, 0)));
    for (int k = 0; k < problem->attributes.count; k++) {
      const wh_placed *placed = &problem->attributes.at[k];
      if (!wh_is_support(placed->attribute, all->complex->analysis)) continue;
      if (wh_ints_holds(&placed->on, blade->entity) || wh_ints_holds(&placed->on, blade->before) ||
          wh_ints_holds(&placed->on, blade->after))
        add_holds(placed->attribute, fan, blade->direction, &moves->rays[i], &tilts->rays[i]);
    }
  }
}

static wh_sector with_material(wh_sector sector, const wh_medium *medium, bool thermal, double breadth) {
  double nu = medium->poisson;
  bool thin = medium->section == WH_SECTION_PLANE_STRESS || medium->section == WH_SECTION_PLATE ||
              medium->section == WH_SECTION_SHELL;
  sector.shear = breadth * (thermal ? medium->conductivity : medium->young / (2 * (1 + nu)));
  sector.lame = thermal ? 0 : 2 * sector.shear * nu / (1 - (thin ? 1 : 2) * nu);
  return sector;
}

/* The wedge of translations or temperature, and for plates and shells that of rotations. */
static void make_wedges(const survey *all, const wh_fan *fan, wh_wedge *moves, wh_wedge *tilts) {
  bool thermal = wh_analysis_is_thermal(all->complex->analysis);
  *moves = *tilts = (wh_wedge){.motion = WH_WEDGE_IN_PLANE};
  make_rays(all, fan, moves, tilts);
  for (int i = 0; i < fan->count; i++) {
    wh_sector sector = {.from = i};
    sector.to = wh_fan_sector_end(fan, i, &sector.span);
    const wh_medium *medium = all->medium_of[fan->blades[i].after];
    if (sector.to < 0 || !medium) continue;
    bool bends = medium->section == WH_SECTION_PLATE || medium->section == WH_SECTION_SHELL;
    moves->sectors[moves->sector_count++] = with_material(sector, medium, thermal, medium->thickness);
    if (thermal || medium->section == WH_SECTION_PLATE)
      moves->motion = WH_WEDGE_ALONG_AXIS;
    else if (bends || medium->section == WH_SECTION_SOLID)
      moves->motion = WH_WEDGE_ANY_WAY;
    if (bends && !thermal)
      tilts->sectors[tilts->sector_count++] = with_material(sector, medium, false, pow(medium->thickness, 3));
  }
}

static double exponent_of(survey *all, const wh_wedge *wedge) {
  enum { REMEMBERED = 64 };
  for (int i = 0; i < all->known.count; i++)
    if (wh_wedges_alike(wedge, &all->known.at[i].wedge)) return all->known.at[i].exponent;
  if (all->known.count == REMEMBERED) all->known.count = 0;
  WH_PUSH(all->known, (known_wedge){*wedge, wh_wedge_exponent(wedge)});
  return WH_LAST(all->known).exponent;
}

static wh_singular_cause cause_in(const wh_wedge *wedge) {
  for (int i = 0; i < wedge->ray_count; i++)
    if (wedge->rays[i].held_count >= 2 || (wedge->rays[i].held_count && wedge->sectors[0].span <= WH_PI))
      return WH_SINGULAR_SUPPORT;
  for (int i = 1; i < wedge->sector_count; i++)
    if (wedge->sectors[i].shear != wedge->sectors[0].shear ||
        wedge->sectors[i].lame != wedge->sectors[0].lame)
      return WH_SINGULAR_MATERIALS;
  return WH_SINGULAR_REENTRANT;
}

/* Whether two blades are held at different temperatures, or moved apart along an axis that both hold. */
static bool supports_disagree(const survey *all, const wh_fan *fan, int first, int second) {
  const wh_problem *problem = all->complex->problem;
  bool thermal = wh_analysis_is_thermal(all->complex->analysis);
  const wh_attribute *supports[2];
  for (int end = 0; end < 2; end++) {
    int entity = fan->blades[end ? second : first].entity;
    supports[end] = wh_problem_find(problem, thermal ? WH_ATTR_TEMPERATURE : WH_ATTR_DISPLACEMENT, entity);
    if (!supports[end] && !thermal) supports[end] = wh_problem_find(problem, WH_ATTR_FIXED, entity);
    if (!supports[end] || supports[end]->frame.given) return false;
  }
  for (int k = 0; k < (thermal ? 1 : 3); k++) {
    wh_key key = thermal ? WH_KEY_VALUE : (wh_key)(WH_KEY_X + k);
    double value[2];
    for (int end = 0; end < 2; end++) {
      const wh_value *given = &supports[end]->values[key];
      value[end] = supports[end]->kind == WH_ATTR_FIXED ? 0
                   : given->type == WH_VALUE_NUMBER     ? given->vector.x
                                                        : NAN;
    }
    if (fabs(value[0] - value[1]) > NO_JUMP * fabs(value[0])) return true;
  }
  return false;
}

/* The load on a blade's entity that makes a stress logarithmic where it jumps: a traction along the blade or
 * the axis, or a heat flux. Totals are spread evenly. */
static wh_status drag_on(const survey *all, const wh_fan *fan, int entity, wh_vec3 outward, wh_vec3 *drag) {
  const wh_problem *problem = all->complex->problem;
  bool thermal = wh_analysis_is_thermal(all->complex->analysis);
  *drag = wh_v3(0, 0, 0);
  for (int i = 0; i < problem->attributes.count; i++) {
    const wh_placed *placed = &problem->attributes.at[i];
    wh_attr_kind kind = placed->attribute->kind;
    bool counts = thermal ? kind == WH_ATTR_FLUX : kind == WH_ATTR_TRACTION || kind == WH_ATTR_FORCE;
    if (!counts || !wh_ints_holds(&placed->on, entity)) continue;
    wh_vec3 value;
    wh_status status = wh_attribute_at(placed->attribute, WH_KEY_VALUE, fan->site.at, outward, &value);
    if (status) return status;
    wh_transform frame = wh_frame_at(&placed->attribute->frame, fan->site.at);
    wh_vec3 load = thermal ? value : wh_transform_vector(&frame, value);
    wh_vec3 along = thermal ? load : wh_reject(load, outward);
    if (wh_norm(along) > STRAIGHT_ANGLE * wh_norm(load)) *drag = wh_add(*drag, along);
  }
  return WH_OK;
}

/* Looks for a jump in what is prescribed or applied from one side of a sector to the other. */
static wh_status find_jump(const survey *all, const wh_fan *fan, const wh_sector *sector,
                           wh_singular_place *place) {
  if (all->complex->analysis == WH_ANALYSIS_MODAL || sector->from == sector->to) return WH_OK;
  const wh_blade *from = &fan->blades[sector->from], *to = &fan->blades[sector->to];
  double exponent = 1;
  if (supports_disagree(all, fan, sector->from, sector->to)) {
    exponent = 0;
  } else if (fabs(sector->span - WH_PI) < STRAIGHT_ANGLE && !from->before && !to->after) {
    wh_vec3 outward = wh_cross(from->direction, fan->axis), drags[2];
    wh_status status = drag_on(all, fan, from->entity, outward, &drags[0]);
    if (!status) status = drag_on(all, fan, to->entity, outward, &drags[1]);
    if (status) return status;
    if (wh_distance(drags[0], drags[1]) > NO_JUMP * wh_norm(drags[0])) exponent = WH_LOGARITHMIC;
  }
  if (exponent < place->exponent)
    *place = (wh_singular_place){place->entity, WH_SINGULAR_JUMP, exponent, fan->site.at};
  return WH_OK;
}

/* Lowers the place's exponent to that of a fan. */
static wh_status examine_fan(survey *all, const wh_fan *fan, wh_singular_place *place) {
  wh_wedge wedges[2];
  make_wedges(all, fan, &wedges[0], &wedges[1]);
  for (int i = 0; i < 2; i++) {
    double exponent = wedges[i].sector_count ? exponent_of(all, &wedges[i]) : 1;
    if (exponent < place->exponent)
      *place = (wh_singular_place){place->entity, cause_in(&wedges[i]), exponent, fan->site.at};
  }
  wh_status status = WH_OK;
  for (int i = 0; i < wedges[0].sector_count && !status; i++)
    status = find_jump(all, fan, &wedges[0].sectors[i], place);
  return status;
}

/* Whether an entity bounds one of `type` that passes a test of its attributes, or without a test, that has a
 * medium. */
static bool touches(const survey *all, int entity, wh_entity_type type,
                    bool (*test)(const wh_attribute *, wh_analysis)) {
  wh_ints found = {0};
  wh_topology_adjacent(all->topology, entity, type, &found);
  bool any = false;
  for (int i = 0; i < found.count; i++)
    any |= test ? has_attribute(all, found.at[i], test) : all->medium_of[found.at[i]] != NULL;
  WH_FREE(found);
  return any;
}

/* A load or a support two or more dimensions below its body has no area, and makes the energy unbounded. A
 * load on the rim of a support may go straight into that, which only the solution shows. */
static void examine_concentration(const survey *all, wh_singular_place *place) {
  if (has_attribute(all, place->entity, is_restraint))
    place->cause = WH_SINGULAR_POINT_SUPPORT;
  else if (has_attribute(all, place->entity, is_load))
    place->cause = WH_SINGULAR_LOAD;
  else
    return;
  place->exponent = 0;
}

static wh_status examine_edge(survey *all, wh_singular_place *place) {
  if (!touches(all, place->entity, WH_REGION, NULL)) return WH_OK;
  place->position = wh_edge_at(all->topology, place->entity, 0.5, NULL).at;
  wh_status status = wh_check_interrupt();
  for (int i = 0; i < WH_LENGTH(EDGE_SAMPLES) && !status; i++) {
    wh_fan fan;
    if (wh_fan_at_edge(all->topology, place->entity, EDGE_SAMPLES[i], &fan))
      status = examine_fan(all, &fan, place);
    else
      place->exponent = JUNCTION_EXPONENT;
  }
  if (touches(all, place->entity, WH_FACE, NULL) && place->exponent > JUNCTION_EXPONENT) {
    place->exponent = JUNCTION_EXPONENT;
    place->cause = WH_SINGULAR_MATERIALS;
  }
  examine_concentration(all, place);
  return status;
}

static wh_status examine_vertex(survey *all, wh_singular_place *place) {
  bool in_solid = touches(all, place->entity, WH_REGION, NULL);
  if (!in_solid && !touches(all, place->entity, WH_FACE, NULL)) return WH_OK;
  place->position = all->topology->entities.at[place->entity].at;
  wh_status status = WH_OK;
  wh_fan fan;
  if (!in_solid && wh_fan_at_vertex(all->topology, place->entity, &fan))
    status = examine_fan(all, &fan, place);
  else if (!in_solid)
    *place = (wh_singular_place){place->entity, WH_SINGULAR_MATERIALS, JUNCTION_EXPONENT, fan.site.at};
  examine_concentration(all, place);
  return status;
}

wh_status wh_find_singular_places(const wh_complex *complex, wh_singular_places *places) {
  const wh_topology *topology = complex->problem->topology;
  survey all = {complex, topology, WH_NEW(const wh_medium *, topology->entities.count)};
  for (int i = 0; i < complex->media.count; i++)
    all.medium_of[complex->media.at[i].entity] = &complex->media.at[i];
  wh_status status = WH_OK;
  for (int id = 1; id < topology->entities.count && !status; id++) {
    const wh_entity *entity = &topology->entities.at[id];
    wh_singular_place place = {id, WH_SINGULAR_REENTRANT, 1};
    if (entity->alive && entity->type == WH_EDGE) status = examine_edge(&all, &place);
    if (entity->alive && entity->type == WH_VERTEX) status = examine_vertex(&all, &place);
    if (place.exponent < 1) WH_PUSH(*places, place);
  }
  free(all.medium_of);
  WH_FREE(all.known);
  return status;
}
