/* A finite-element space: a degree for every cell, the element maps, the supports and the loads.
 *
 * A solution has two forms. Its *coefficients* are complex->components numbers for each shape function, and
 * are what fields are evaluated from. Its *unknowns* are what the supports leave free, and are what solvers
 * see. Functions and unknowns are both numbered cell by cell, and within a cell by rising order, so the
 * unknowns up to any order span the space of that degree. */
#ifndef WH_FEM_SPACE_SPACE_H
#define WH_FEM_SPACE_SPACE_H

#include "fem/space/complex.h"

typedef struct {
  int unknown;
  double weight;
} wh_term;

/* A coefficient that is not simply an unknown or zero: `constant` plus its terms. */
typedef struct {
  int first, count; /* in `terms` */
  double constant;
} wh_combination;

enum { WH_HELD = -1 };

/* A dense matrix on all components of some functions, which adds to the stiffness or to the mass. */
typedef struct {
  int element; /* that its energy counts towards */
  int entity;  /* that it grounds, or 0 */
  bool is_mass;
  int count;
  int *functions;
  double *matrix;
} wh_supplement;

/* A shared object. Any thread may query it. */
typedef struct {
  wh_shared shared;
  wh_complex *complex;

  unsigned char *degree; /* of each cell: the greatest of its elements' */
  int *first_function;   /* of each cell, and one more */
  size_t coefficient_count;

  /* The maps, in the same basis. In solids, shells and beams their degree is the cell's, so that a linear
   * field is exact (where all degrees are 1 they are straight, and else curved edges have at least 2). Plane
   * models and plates follow their boundary at the greatest degree, whatever theirs. */
  unsigned char *map_degree; /* of each cell; 1 where it adds nothing */
  int *first_map;            /* of each cell, and one more */
  wh_vec3 *map;
  wh_ints lowered; /* ascending: elements whose map falls short of the model, to stay valid */

  int unknown_count;
  int *first_unknown;  /* of each cell, and one more */
  int *coefficient_of; /* for each unknown, the coefficient that equals it */
  /* For each coefficient: its unknown, or WH_HELD at zero, or -2 - i for combination i. */
  int *link;
  WH_ARRAY(wh_combination) combinations;
  WH_ARRAY(wh_term) terms;

  /* A place where supports prescribe different values, so that the exact energy is unbounded; or -1. */
  int jump_vertex;

  double *loads; /* the work of all loads on each coefficient */
  /* Springs, convection, added masses, and the couplings of shells to solids. */
  WH_ARRAY(wh_supplement) supplements;
  /* The rise in temperature: element e has a coefficient for each function from first_rise[e]. Or NULL. */
  size_t *first_rise;
  double *rises;
  double *ambient_heat;   /* for each entity, what convection's share of the loads adds up to; or NULL */
  double *motion_weights; /* the mass times the free motions: vector k has the k-th of each body */
} wh_space;

/* `degrees` has one for each element, from complex->least_degree to greatest_degree. With `free` a static or
 * heat problem may have free motions: its loads must balance, or are balanced by inertia. Without it those
 * are refused by name. Calls scripts' functions, so only from the main thread. */
wh_status wh_space_new(const wh_complex *complex, const int *degrees, bool free, wh_space **space);
/* The number of unknowns that wh_space_new would give; cheap. */
size_t wh_space_predict(const wh_complex *complex, const int *degrees);

/* Bit c is set if supports hold complex->component[c] on the whole of a model entity, by attributes on that
 * entity itself. For a direction that is skew or turns, bit WH_HOLDS_SKEW is set instead. */
enum { WH_HOLDS_SKEW = WH_MAX_COMPONENTS };
unsigned wh_entity_holds(const wh_complex *complex, int entity);

/* The polynomial order of one of a cell's functions, counted from the cell's first. */
int wh_function_order(const wh_complex *complex, int cell, int function);

/* The map's coefficient for one of a cell's functions, which is zero beyond the map's degree. */
wh_vec3 wh_map_coefficient(const wh_space *space, int cell, int function);

/* Unknowns, or zeros for NULL, to coefficients. Without `prescribed` the supports hold at zero: for modes,
 * duals and errors. */
void wh_space_expand(const wh_space *space, const double *unknowns, bool prescribed, double *coefficients);
/* Its transpose: from the work on each coefficient to that on each unknown. */
void wh_space_reduce(const wh_space *space, const double *work, double *reduced);
/* The unknowns of coefficients that meet the supports. */
void wh_space_pick(const wh_space *space, const double *coefficients, double *unknowns);
/* The same function in another space on the same complex, less the orders that that one lacks. */
void wh_space_transfer(const wh_space *from, const double *coefficients, const wh_space *to, double *moved);

/* The coefficients of a free motion. */
void wh_motion_coefficients(const wh_space *space, const wh_motion *motion, double *coefficients);
/* The mass times a free motion, as work on each coefficient. Not for a modal analysis. */
void wh_motion_weights(const wh_space *space, const wh_motion *motion, double *weights);
/* Takes the free motions out of a solution, so that its mean along each of them over its body is zero. A mode
 * is left as it is. */
void wh_space_remove_motions(const wh_space *space, double *coefficients);
/* The work of the initial temperature on each coefficient, through the capacity, less that of the prescribed
 * temperatures. Reduced and solved with the capacity matrix, it gives the initial unknowns. Main thread. */
wh_status wh_space_initial_heat(const wh_space *space, double *work);

#endif
