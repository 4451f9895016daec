/* The vertices and edges at which a problem's geometry, supports, materials and loads allow unbounded
 * stresses. Whether a solution excites them is for its values to show. */
#ifndef WH_FEM_ADAPT_SINGULAR_H
#define WH_FEM_ADAPT_SINGULAR_H

#include "fem/solve.h"

/* The exponent given to a logarithmic singularity of the stress. */
#define WH_LOGARITHMIC 0.99

/* Appends them by ascending entity. They depend on the complex's problem and media, not on its mesh. */
wh_status wh_find_singular_places(const wh_complex *complex, wh_singular_places *places);

/* Whether an attribute is a support or a prescribed temperature that acts in this analysis. */
bool wh_is_support(const wh_attribute *attribute, wh_analysis analysis);

#endif
