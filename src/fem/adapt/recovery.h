/* The recovery estimator of Zienkiewicz and Zhu: the error is taken to be the difference between a solution's
 * stresses and smoother ones. Those are blended from polynomials of the solution's degree, each fitted by
 * least squares to the elements of one medium around a vertex. */
#ifndef WH_FEM_ADAPT_RECOVERY_H
#define WH_FEM_ADAPT_RECOVERY_H

#include "fem/field.h"

/* The energy of that difference in each element. */
wh_status wh_recover_errors(wh_solution solution, double *errors);

#endif
