/* Integrals of a result along a straight line, over the stretches of it that lie in material. */
#ifndef WH_RESULT_SECTION_H
#define WH_RESULT_SECTION_H

#include "result/result.h"

/* What is integrated: `weights` times the linear fields, times the distance from the line's middle if
 * `moment`, and times the medium's thickness or circumference if `through`. */
typedef struct {
  double weights[WH_LINEAR_FIELDS];
  bool moment, through;
} wh_resultant;

/* Fills one estimate for each integrand, and the length that lies in material. Fails if there is none. */
wh_status wh_result_integrate(const wh_result *result, wh_vec3 from, wh_vec3 to, wh_sheet_side side,
                              const wh_resultant *integrands, int count, wh_estimate *integrals,
                              double *length);

#endif
