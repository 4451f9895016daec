/* Comparing and naming the forms of curves and surfaces. */
#ifndef WH_MODEL_FORM_H
#define WH_MODEL_FORM_H

#include "kernel/geometry.h"

/* "line", "circle", ..., "spline", "faceted". */
const char *wh_form_name(wh_form_kind kind);
/* Whether two analytic forms are one curve or surface, to within `tolerance` over a stretch of `size` around
 * `near`. Splines and facets never are. */
bool wh_forms_match(const wh_form *a, const wh_form *b, wh_vec3 near, double size, double tolerance);

#endif
