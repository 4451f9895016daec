/* The bars of the energy and of frequencies. These approach their limits from one side, so an estimate is the
 * middle of the span from the finest solution's value to the furthest that the limit may be. */
#ifndef WH_FEM_ADAPT_TOTALS_H
#define WH_FEM_ADAPT_TOTALS_H

#include "fem/adapt/stage.h"

wh_estimate wh_energy_estimate(const wh_stage *stage);
/* In Hz. */
wh_estimate wh_frequency_estimate(const wh_stage *stage, int mode);

/* Whether a singular place makes the exact energy infinite. */
bool wh_has_unbounded_energy(const wh_stage *stage);

#endif
