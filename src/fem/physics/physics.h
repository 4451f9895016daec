/* The one interface to solids, plane models, heat, plates, shells and beams.
 *
 * A physics is a few functions of the solution's value and gradient at a point, linear but for the thermal
 * strain. Matrices, energies, residuals and dual loads all follow from them. */
#ifndef WH_FEM_PHYSICS_PHYSICS_H
#define WH_FEM_PHYSICS_PHYSICS_H

#include "fem/field.h"

/* A point of a cell, with what a physics needs to know of the geometry there. */
typedef struct {
  wh_mapped mapped;
  double weight; /* the rule's, times the measure */
  /* A sheet's local x and y, and its normal; a beam's profile axes, and its tangent. Unset in solids. */
  wh_vec3 axis[3];
  wh_vec3 bend[2]; /* a sheet's: the derivatives of the normal along its first two axes */
} wh_station;

/* The solution at a point: each wh_component's value and gradient in space, and the rise in temperature. */
typedef struct {
  wh_jet of[WH_TEMPERATURE + 1];
  double rise;
} wh_kinematics;

enum { WH_MAX_STRAINS = 9 };

/* Fills numbers whose squares add up to twice an energy per volume. */
typedef void wh_form_rows(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion,
                          double *rows);

/* Places across a section are its fibres. The first three are the wh_sheet_side of that number. */
enum { WH_SIDE_FIBRES = 3 };

typedef struct wh_physics {
  unsigned components; /* bits, by wh_component */
  unsigned fields;     /* bits, by wh_field */
  int strains;
  bool strains_take_values; /* and not only gradients */
  wh_form_rows *strain;
  /* One row for each wh_component up to WH_RZ, at unit density; NULL where they are the values themselves. */
  wh_form_rows *velocity;
  /* Fills the fields that are derived. */
  void (*recover)(const wh_medium *medium, const wh_station *station, const wh_kinematics *motion, int fibre,
                  wh_field_state *state);
  /* From strains to the wh_flux; returns its length. NULL where they are the same. */
  int (*flux)(const wh_station *station, const double *strains, double *flux);
} wh_physics;

extern const wh_physics wh_solid_physics, wh_plane_physics, wh_axisymmetric_physics, wh_heat_physics;
extern const wh_physics wh_plate_physics, wh_shell_physics, wh_beam_physics;
/* A spring between the ends of a straight edge. Its medium's `young` is the stiffness times the length. */
extern const wh_physics wh_spring_physics;

/* The bits from `first` to `last`. */
#define WH_BITS(first, last) ((2u << (last)) - (1u << (first)))
#define WH_STRESS_FIELDS (WH_BITS(WH_FIELD_SXX, WH_FIELD_SZX) | WH_BITS(WH_FIELD_S1, WH_FIELD_VON_MISES))
#define WH_DISPLACEMENT_FIELDS (WH_BITS(WH_FIELD_UX, WH_FIELD_UZ) | 1u << WH_FIELD_U)

static inline double wh_shear_modulus(const wh_medium *medium) {
  return medium->young / (2 * (1 + medium->poisson));
}

/* The displacement (WH_UX) or the rotation (WH_RX), and its derivative along a direction. */
static inline wh_vec3 wh_kinematic_value(const wh_kinematics *motion, wh_component first) {
  const wh_jet *of = motion->of + first;
  return wh_v3(of[0].value, of[1].value, of[2].value);
}
static inline wh_vec3 wh_kinematic_slope(const wh_kinematics *motion, wh_component first, wh_vec3 along) {
  const wh_jet *of = motion->of + first;
  return wh_v3(wh_dot(of[0].slope, along), wh_dot(of[1].slope, along), wh_dot(of[2].slope, along));
}

/* Adds `amount` times the symmetric product of two vectors to a tensor: xx, yy, zz, xy, yz, zx. */
static inline void wh_add_dyad(double *tensor, wh_vec3 a, wh_vec3 b, double amount) {
  for (int i = 0; i < 3; i++) {
    int j = (i + 1) % 3;
    tensor[i] += amount * a.at[i] * b.at[i];
    tensor[3 + i] += amount * (a.at[i] * b.at[j] + a.at[j] * b.at[i]) / 2;
  }
}

#endif
