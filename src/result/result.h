/* The result model: what is known about a part's fields, whatever meshes that came from.
 *
 * A result is a sum of solutions, each times a factor; most often it is just one. An envelope has several
 * such sums, its alternatives. Entities are named by the model's ids. Modes have unit modal mass. */
#ifndef WH_RESULT_RESULT_H
#define WH_RESULT_RESULT_H

#include "result/subject.h"

typedef struct {
  wh_subject *subject;
  wh_answer *answer;
  int mode;
  double factor;
} wh_summand;

typedef WH_ARRAY(wh_summand) wh_sum;

/* A shared object. Its queries are for one thread at a time, unless they say otherwise. */
typedef struct {
  wh_shared shared;
  WH_ARRAY(wh_sum) alternatives;
} wh_result;

/* The queries of `options` name the model's entities. */
wh_status wh_result_solve(const wh_subject *subject, const wh_solve_options *options, wh_result **made);
/* Another mode of a modal result, counted from 0. */
wh_status wh_result_mode(const wh_result *result, int mode, wh_result **made);
/* a times `factor`, plus b unless that is NULL. */
wh_status wh_result_combine(const wh_result *a, double factor, const wh_result *b, wh_result **made);
wh_status wh_result_envelope(const wh_result *a, const wh_result *b, wh_result **made);

/* The solution that has the most elements: the only one, unless the result is a sum or an envelope. */
const wh_summand *wh_result_finest(const wh_result *result);
/* Whether it has just one solution, whatever its factor. */
bool wh_result_is_single(const wh_result *result);
bool wh_result_has_field(const wh_result *result, wh_field field);

/* Which of an envelope's values at a point is meant. */
typedef enum { WH_BOUND_LARGEST, WH_BOUND_UPPER, WH_BOUND_LOWER } wh_bound;

/* Whether `value` takes the place of `best`; WH_BOUND_LARGEST compares magnitudes. */
bool wh_bound_prefers(wh_bound bound, double value, double best);

typedef struct {
  wh_extreme extreme; /* with the model's ids */
  int alternative;    /* the one that governs */
} wh_finding;

/* `bound` matters only at a point of an envelope. */
wh_status wh_result_query(const wh_result *result, const wh_query *query, wh_bound bound, wh_finding *found);
/* Appends up to `count` separate local extremes, the most extreme first. */
wh_status wh_result_peaks(const wh_result *result, const wh_query *query, int count, wh_estimates *peaks);
/* The total of the supports and springs on some entities, or with none on all. Fails if they have none. */
wh_status wh_result_reaction(const wh_result *result, const wh_ints *entities, wh_reaction *total);

/* The linear fields of a sum at a point and, unless `errors` is NULL, their bars. False if the point is
 * outside. Any thread may call it. */
bool wh_sum_state(const wh_sum *sum, wh_vec3 at, wh_sheet_side side, wh_field_state *state,
                  wh_field_state *errors);
/* The bar of any field, from those of the linear ones. */
double wh_field_error(const wh_field_state *state, const wh_field_state *errors, wh_field field);

/* The temperature of a heat result, as the value of an attribute on any mesh of the same part. */
wh_status wh_result_temperature(const wh_result *result, wh_function **made);

#endif
