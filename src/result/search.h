/* Values and extremes of a sum of solutions, which may lie on different meshes. Queries and estimates name
 * the model's entities. */
#ifndef WH_RESULT_SEARCH_H
#define WH_RESULT_SEARCH_H

#include "result/result.h"

wh_status wh_sum_query(const wh_sum *sum, const wh_query *query, wh_extreme *found);
wh_status wh_sum_peaks(const wh_sum *sum, const wh_query *query, int count, wh_estimates *peaks);

#endif
