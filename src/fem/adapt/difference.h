/* Energies of the differences between solutions on one mesh. Stresses are compared at the same reference
 * points, each in its own space's geometry, so that a difference includes that of the element maps. */
#ifndef WH_FEM_ADAPT_DIFFERENCE_H
#define WH_FEM_ADAPT_DIFFERENCE_H

#include "fem/field.h"

/* The degree of the rule that integrates an element's squared stresses well enough for an estimate. */
int wh_stress_rule_degree(const wh_space *space, int element);

/* For each element, the energy of each of `count` solutions less the next one: `changes[i * elements + e]`.
 * The first solution is the finest. `volumes`, unless NULL, gets each element's. */
wh_status wh_measure_changes(const wh_solution *solutions, int count, double *changes, double *volumes);
/* For each element, the bilinear form of first[0] - first[1] and second[0] - second[1]. */
wh_status wh_multiply_changes(const wh_solution first[2], const wh_solution second[2], double *products);

#endif
