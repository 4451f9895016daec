/* Settles which attribute holds where several are on one entity. Loads add up. Otherwise a case's own
 * overrides the model's, and two that disagree at one level are an error. */
#ifndef WH_ATTR_OVERRIDE_H
#define WH_ATTR_OVERRIDE_H

#include "attr/problem.h"

/* The problem's attributes from `first_own` on are its case's. Drops what is overridden or said twice. */
wh_status wh_problem_settle(wh_problem *problem, int first_own);

#endif
