/* The integrands jump between elements and at holes, so the line is halved adaptively. Simpson's rule sees a
 * jump anywhere in an interval, which a rule without its end points does not. */
#include "result/section.h"

enum { FIRST_INTERVALS = 96, MOST_HALVINGS = 22, MOST_INTEGRANDS = 16 };
/* An interval is done once halving changes it by less than this share of the whole line's magnitude. */
static const double SETTLED = 1e-8;
/* A singular point is sampled this share of the line's length to its side. */
static const double SIDESTEP = 1e-6;

/* The last item is 1 in material, and so gives the length. */
typedef struct {
  double value[MOST_INTEGRANDS + 1], error[MOST_INTEGRANDS + 1];
} sample;

typedef struct {
  const wh_result *result;
  wh_vec3 from, to;
  wh_sheet_side side;
  const wh_resultant *integrands;
  int count;
  double scales[MOST_INTEGRANDS + 1];
  sample total;
} line;

static sample sample_at(const line *job, double fraction, bool may_step) {
  sample found = {0};
  wh_field_state state, errors;
  wh_vec3 at = wh_lerp(job->from, job->to, fraction), reference;
  if (!wh_sum_state(job->result->alternatives.at, at, job->side, &state, &errors)) return found;
  if (may_step && isinf(errors.value[WH_FIELD_SXX] + errors.value[WH_FIELD_MX] + errors.value[WH_FIELD_QX]))
    return sample_at(job, fraction + (fraction < 0.5 ? SIDESTEP : -SIDESTEP), false);
  const wh_answer *answer = wh_result_finest(job->result)->answer;
  int element;
  wh_answer_locate(answer, at, &element, &reference);
  double breadth = wh_medium_breadth(wh_element_medium(answer->complex, element), at);
  double arm = (fraction - 0.5) * wh_distance(job->from, job->to);
  for (int i = 0; i < job->count; i++) {
    const wh_resultant *integrand = &job->integrands[i];
    double scale = (integrand->moment ? arm : 1) * (integrand->through ? breadth : 1);
    for (int field = 0; field < WH_LINEAR_FIELDS; field++) {
      double weight = scale * integrand->weights[field];
      found.value[i] += weight * state.value[field];
      if (weight != 0) found.error[i] += fabs(weight) * errors.value[field];
    }
  }
  found.value[job->count] = 1;
  return found;
}

static void integrate(line *job, double low, double width, const sample *const ends[3], int halvings) {
  sample left = sample_at(job, low + width / 4, true), right = sample_at(job, low + 3 * width / 4, true);
  const sample *five[] = {ends[0], &left, ends[1], &right, ends[2]};
  static const double FINE[] = {1, 4, 2, 4, 1}, COARSE[] = {2, 0, 8, 0, 2};
  sample part = {0};
  bool settled = true;
  for (int i = 0; i <= job->count; i++) {
    double change = 0;
    for (int k = 0; k < WH_LENGTH(five); k++) {
      part.value[i] += FINE[k] * width / 12 * five[k]->value[i];
      part.error[i] += FINE[k] * width / 12 * five[k]->error[i];
      change += (FINE[k] - COARSE[k]) * width / 12 * five[k]->value[i];
    }
    settled &=
        fabs(change) <= wh_max(SETTLED * job->scales[i], isfinite(part.error[i]) ? part.error[i] / 20 : 0);
    part.error[i] += 2 * fabs(change);
  }
  if (!settled && halvings < MOST_HALVINGS && !wh_interrupted()) {
    integrate(job, low, width / 2, five, halvings + 1);
    integrate(job, low + width / 2, width / 2, five + 2, halvings + 1);
    return;
  }
  for (int i = 0; i <= job->count; i++) {
    job->total.value[i] += part.value[i];
    job->total.error[i] += part.error[i];
  }
}

wh_status wh_result_integrate(const wh_result *result, wh_vec3 from, wh_vec3 to, wh_sheet_side side,
                              const wh_resultant *integrands, int count, wh_estimate *integrals,
                              double *length) {
  if (result->alternatives.count > 1)
    return wh_fail(WH_INVALID, "an envelope has no one section: ask each of its cases");
  if (count > MOST_INTEGRANDS)
    return wh_fail(WH_LIMIT, "a section takes up to %d integrals", MOST_INTEGRANDS);
  line job = {result, from, to, side, integrands, count};
  sample *first = WH_NEW(sample, 2 * FIRST_INTERVALS + 1);
  for (int k = 0; k <= 2 * FIRST_INTERVALS; k++) {
    first[k] = sample_at(&job, k / (2.0 * FIRST_INTERVALS), true);
    for (int i = 0; i <= count; i++) job.scales[i] = wh_max(job.scales[i], fabs(first[k].value[i]));
  }
  for (int k = 0; k < 2 * FIRST_INTERVALS; k += 2)
    integrate(&job, k / (2.0 * FIRST_INTERVALS), 1.0 / FIRST_INTERVALS,
              (const sample *[]){&first[k], &first[k + 1], &first[k + 2]}, 0);
  free(first);
  double whole = wh_distance(from, to);
  for (int i = 0; i < count; i++)
    integrals[i] =
        (wh_estimate){whole * job.total.value[i], whole * job.total.error[i], isinf(job.total.error[i])};
  *length = whole * job.total.value[count];
  if (*length > SIDESTEP * whole) return wh_check_interrupt();
  return wh_fail(WH_INVALID,
                 "the line from " WH_POINT_FORMAT " to " WH_POINT_FORMAT " does not run through the model",
                 WH_XYZ(from), WH_XYZ(to));
}
