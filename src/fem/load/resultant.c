/* Loads that are given by their resultant: moments, the loads of ties, and bearings. */
#include "fem/element/dense.h"
#include "fem/load/load.h"
#include "fem/physics/profile.h"
#include "fem/space/conditions.h"

/* An axis about which a region has less than this share of its greatest inertia carries no moment. */
#define NO_INERTIA 1e-12
/* The share of a moment or of a bearing load that may point where it cannot be carried. */
#define UNCARRIED 1e-3

static wh_vec3 times(const double matrix[9], wh_vec3 v) {
  wh_vec3 product;
  for (int i = 0; i < 3; i++) product.at[i] = matrix[i] * v.x + matrix[3 + i] * v.y + matrix[6 + i] * v.z;
  return product;
}

typedef struct {
  double extent, inertia[9], heat;
  wh_vec3 center, force, turn;
} rigid_section;

/* The couple that the section's own depth takes, for each unit of extent. */
static wh_vec3 own_couple(const wh_spot *spot, wh_vec3 turn) {
  const wh_medium *medium = spot->medium;
  if (!medium->physics->velocity) return wh_v3(0, 0, 0);
  if (medium->profile)
    return wh_scale(turn,
                    (medium->profile->moments[0] + medium->profile->moments[1]) / medium->profile->area);
  return wh_scale(wh_reject(turn, spot->sheet_normal), medium->thickness * medium->thickness / 12);
}

static wh_status add_center(void *context, const wh_spot *spot, double *load) {
  (void)load;
  rigid_section *section = context;
  section->center = wh_step(section->center, spot->at, spot->extent / section->extent);
  return WH_OK;
}

static wh_status add_inertia(void *context, const wh_spot *spot, double *load) {
  (void)load;
  rigid_section *section = context;
  wh_vec3 arm = wh_sub(spot->at, section->center);
  for (int i = 0; i < 3; i++) {
    wh_vec3 turn = wh_v3(i == 0, i == 1, i == 2),
            moment = wh_add(wh_cross(arm, wh_cross(turn, arm)), own_couple(spot, turn));
    for (int j = 0; j < 3; j++) section->inertia[3 * i + j] += spot->extent * moment.at[j];
  }
  return WH_OK;
}

static wh_status rigid_density(void *context, const wh_spot *spot, double *load) {
  const rigid_section *section = context;
  wh_vec3 force = wh_step(wh_cross(section->turn, wh_sub(spot->at, section->center)), section->force,
                          1 / section->extent);
  wh_vec3 couple = own_couple(spot, section->turn);
  memcpy(load + WH_UX, force.at, sizeof force);
  memcpy(load + WH_RX, couple.at, sizeof couple);
  load[WH_TEMPERATURE] = section->heat / section->extent;
  return WH_OK;
}

wh_status wh_spread_resultant(const wh_load_area *region, const wh_vec3 *at, const double *load,
                              double *work) {
  rigid_section section = {.heat = load[WH_TEMPERATURE],
                           .force = wh_v3(load[WH_UX], load[WH_UY], load[WH_UZ])};
  wh_status status = wh_load_extent(region, &section.extent);
  if (status == WH_OK) status = wh_integrate_load(region, add_center, &section, NULL);
  if (status == WH_OK) status = wh_integrate_load(region, add_inertia, &section, NULL);
  if (status != WH_OK) return status;
  wh_vec3 moment = wh_v3(load[WH_RX], load[WH_RY], load[WH_RZ]);
  if (at) moment = wh_add(moment, wh_cross(wh_sub(*at, section.center), section.force));
  double inverse[9];
  memcpy(inverse, section.inertia, sizeof inverse);
  wh_dense_pseudo_inverse(3, inverse, NO_INERTIA);
  section.turn = times(inverse, moment);
  wh_vec3 lost = wh_sub(moment, times(section.inertia, section.turn));
  if (wh_norm(lost) > UNCARRIED * wh_norm(moment))
    return wh_fail(WH_INVALID,
                   "the %s on " WH_ENTITY_FORMAT
                   " has no lever about (%.3g, %.3g, %.3g); spread it over a face or more edges",
                   region->name, WH_ENTITY(region->space->complex, region->on->at[0]), WH_XYZ(wh_unit(lost)));
  return wh_integrate_load(region, rigid_density, &section, work);
}

wh_status wh_spread_over_tie(const wh_space *space, const wh_tie *tie, const double *load, double *work) {
  const wh_complex *complex = space->complex;
  double by_component[WH_TEMPERATURE + 1] = {0};
  for (int c = 0; c < complex->components; c++) by_component[complex->component[c]] = load[c];
  wh_vec3 at = wh_cell_center(complex, tie->vertex);
  return wh_spread_resultant(&(wh_load_area){space, "tie", &tie->over, WH_BY_AREA, 2}, &at, by_component,
                             work);
}

/* The pressure is the part of `push` along the inward normal, where that is positive: a cosine on a bore. */
typedef struct {
  const wh_complex *complex;
  wh_vec3 push, rest;
  double stiffness[9]; /* the resultant is this times `push` */
  double extent;       /* of what is pressed */
} bearing;

/* The model's own normal: that of a crude map leans along the bore. */
static wh_vec3 bore_normal(const wh_complex *complex, const wh_spot *spot) {
  const wh_cell *cell = &complex->cells.at[spot->cell];
  if (spot->between || cell->dimension == 0 ||
      cell->dimension != wh_element_cell(complex, spot->element)->dimension - 1)
    return spot->between ? wh_v3(0, 0, 0) : spot->normal;
  wh_vec3 normal = wh_true_normal(complex, cell->entity, spot->medium->entity, spot->cell, spot->at);
  return wh_dot(normal, spot->normal) < 0 ? wh_scale(normal, -1) : normal;
}

static wh_status bearing_density(void *context, const wh_spot *spot, double *load) {
  bearing *contact = context;
  wh_vec3 normal = bore_normal(contact->complex, spot);
  double pressure = -wh_dot(contact->push, normal);
  if (!(pressure > 0)) return WH_OK;
  for (int i = 0; i < 9; i++) contact->stiffness[i] += spot->extent * normal.at[i / 3] * normal.at[i % 3];
  contact->extent += spot->extent;
  for (int k = 0; k < 3; k++) load[k] = contact->rest.at[k] - pressure * normal.at[k];
  return WH_OK;
}

/* Part of a bore gives a resultant that leans, so the push is sought by Newton's method. */
wh_status wh_add_bearing(const wh_space *space, const wh_placed *placed, double *work) {
  enum { STEPS = 8, KINKED = 12 /* the degree of rule that the edge of the contact gets */ };
  wh_load_area region = wh_load_area_of(space, placed, WH_BY_AREA);
  region.degree = KINKED;
  const wh_attribute *attribute = placed->attribute;
  wh_vec3 center = wh_entity_center(space->complex->mesh->topology, placed->on.at[0]), force;
  wh_status status = wh_attribute_at(attribute, WH_KEY_VALUE, center, wh_v3(0, 0, 0), &force);
  wh_transform axes = wh_frame_at(&attribute->frame, center);
  force = wh_transform_vector(&axes, force);
  if (status != WH_OK || wh_norm2(force) == 0) return status;
  bearing contact = {space->complex, force};
  for (int step = 0; step < STEPS; step++) {
    contact = (bearing){space->complex, contact.push};
    status = wh_integrate_load(&region, bearing_density, &contact, NULL);
    if (status != WH_OK) return status;
    wh_vec3 lost = wh_sub(force, times(contact.stiffness, contact.push));
    if (step > 0 && wh_norm(lost) <= UNCARRIED * wh_norm(force)) {
      contact.rest = wh_scale(lost, 1 / contact.extent);
      return wh_integrate_load(&region, bearing_density, &contact, work);
    }
    wh_dense_pseudo_inverse(3, contact.stiffness, UNCARRIED);
    contact.push = times(contact.stiffness, force);
  }
  return wh_fail(WH_INVALID,
                 "the bearing on " WH_ENTITY_FORMAT " cannot give its load by pressure alone: the load must "
                 "cross the bore's axis, towards material; give an axial part as a force",
                 WH_ENTITY(space->complex, placed->on.at[0]));
}
