/* The fields of a solution: values at points, their linearisation, energies and reactions.
 * Points are in an element's reference cell. Any thread may call these. */
#ifndef WH_FEM_FIELD_H
#define WH_FEM_FIELD_H

#include "fem/element/quadrature.h"
#include "fem/space/map.h"

/* clang-format off */
typedef enum {
  /* Linear in the solution: these superpose. Rotations are in degrees, and stresses in the global axes. */
  WH_FIELD_UX, WH_FIELD_UY, WH_FIELD_UZ, WH_FIELD_RX, WH_FIELD_RY, WH_FIELD_RZ,
  WH_FIELD_SXX, WH_FIELD_SYY, WH_FIELD_SZZ, WH_FIELD_SXY, WH_FIELD_SYZ, WH_FIELD_SZX,
  WH_FIELD_MX, WH_FIELD_MY, WH_FIELD_MXY, WH_FIELD_QX, WH_FIELD_QY, /* per length in sheets; totals in beams */
  WH_FIELD_AXIAL, WH_FIELD_TORQUE,                                  /* of beams */
  WH_FIELD_TEMPERATURE,
  WH_LINEAR_FIELDS,
  /* Functions of those. */
  WH_FIELD_U = WH_LINEAR_FIELDS, WH_FIELD_S1, WH_FIELD_S2, WH_FIELD_S3, WH_FIELD_VON_MISES,
  WH_FIELDS
} wh_field;
/* clang-format on */

/* Where stresses are taken in a plate or shell, whose top is where its face's normal points (+z for a plate),
 * and in a beam, whose top is towards `up`. WH_SIDE_WORST, for a beam, is the fibre of greatest von Mises
 * stress; for a sheet it is the side of that. */
typedef enum { WH_SIDE_MIDDLE, WH_SIDE_TOP, WH_SIDE_BOTTOM, WH_SIDE_WORST } wh_sheet_side;

/* As scripts spell them. */
extern const char *const wh_field_names[WH_FIELDS];
const char *wh_field_unit(wh_field field);
/* A beam's moments and shear forces are totals, and not per length. */
const char *wh_medium_field_unit(const wh_medium *medium, wh_field field);
/* Whether the field takes derivatives of the solution, so that it jumps between elements. */
bool wh_field_is_derived(wh_field field);
bool wh_medium_has_field(const wh_medium *medium, wh_field field);
/* Whether any medium has it. */
bool wh_complex_has_field(const wh_complex *complex, wh_field field);

/* All linear fields at a point; zero where the medium has none. */
typedef struct {
  wh_vec3 at;
  double value[WH_LINEAR_FIELDS];
} wh_field_state;

double wh_state_field(const wh_field_state *state, wh_field field);
/* The derivatives of a field by the linear ones. */
void wh_state_gradient(const wh_field_state *state, wh_field field, double gradient[WH_LINEAR_FIELDS]);

/* Coefficients in their space. `loaded` says that thermal strain acts: true for the solution itself, false
 * for a mode, a dual or a difference of solutions. */
typedef struct {
  const wh_space *space;
  const double *coefficients;
  bool loaded;
} wh_solution;

wh_field_state wh_state_at(wh_solution solution, int element, wh_vec3 reference, wh_sheet_side side);
/* The same at many points of one element, and faster. */
void wh_states_at(wh_solution solution, int element, const wh_vec3 *references, int count, wh_sheet_side side,
                  wh_field_state *states);
double wh_field_at(wh_solution solution, wh_field field, int element, wh_vec3 reference, wh_sheet_side side);
/* Adds `weight` times the derivative of that value by each coefficient to `work`: the load of its dual
 * problem. The solution's coefficients may be NULL for a linear field. */
void wh_field_linearize(wh_solution solution, wh_field field, int element, wh_vec3 reference,
                        wh_sheet_side side, double weight, double *work);

/* The stress or heat flux as components in the global axes, scaled so that the sum of their products for two
 * solutions, times `weight`, adds up to the stiffness's bilinear form. */
enum { WH_MAX_FLUX = 15 };
typedef struct {
  wh_vec3 at;
  double weight; /* the rule's weight times the volume that it stands for; 1 stands in for a rule's weight */
  double flux[WH_MAX_FLUX];
} wh_flux;

/* Both return the number of components. The second is the fast one: it fills a sample for each point of
 * wh_rule_of(the element's shape, rule_degree). */
int wh_flux_at(wh_solution solution, int element, wh_vec3 reference, wh_flux *sample);
int wh_sample_flux(wh_solution solution, int element, int rule_degree, wh_flux *samples);

/* These use the pool. */

/* Each element's strain energy, or half the integral of k |grad T|^2. With `supports`, also that of the
 * springs and convection on it, so that the sum is half the quadratic form of the stiffness. NULL
 * coefficients that are `loaded` give the energy of the fully restrained body. */
wh_status wh_element_energies(wh_solution solution, bool supports, double *energies);
/* Each element's share of the stiffness's bilinear form of two coefficient vectors, supports included. */
wh_status wh_element_products(const wh_space *space, const double *first, const double *second,
                              double *products);
/* Each element's share of the mass's or capacity's bilinear form. */
wh_status wh_element_mass_products(const wh_space *space, const double *first, const double *second,
                                   double *products);
/* The stiffness, or the mass, times coefficients, as work on each coefficient; no matrix is formed. The
 * residual of a solution is space->loads less its stiffness work. */
wh_status wh_stiffness_work(const wh_space *space, const double *coefficients, double *work);
wh_status wh_mass_work(const wh_space *space, const double *coefficients, double *work);

/* What the supports and springs on one entity exert on the body. For heat, force.x is the power that enters.
 */
typedef struct {
  int entity;
  wh_vec3 force, moment; /* about the origin */
} wh_reaction;

typedef WH_ARRAY(wh_reaction) wh_reactions;

/* Appends one for each entity that has a support, a spring or convection, ascending. */
wh_status wh_find_reactions(wh_solution solution, wh_reactions *reactions);

#endif
