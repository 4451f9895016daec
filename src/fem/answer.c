/* The queries of an answer. */
#include "fem/adapt/goal.h"
#include "fem/adapt/peaks.h"

wh_solution wh_answer_solution(const wh_answer *answer, int mode) {
  const wh_level *shown = answer->stage->level[answer->stage->shown];
  return (wh_solution){shown->space, wh_level_vector(shown, mode), !shown->eigenvalues};
}

wh_status wh_answer_query(const wh_answer *answer, int mode, const wh_query *query, wh_extreme *found) {
  const wh_stage *stage = answer->stage;
  *found = (wh_extreme){0};
  if (query->kind == WH_AT_POINT) {
    wh_probe probe;
    wh_status status = wh_probe_query(stage, mode, query, &probe);
    if (!status) found->peak = wh_probe_read(&probe, query->field).estimate;
    wh_probe_free(&probe);
    return status;
  }
  wh_landscape landscape;
  wh_status status = wh_find_peaks(stage, mode, query, 1, &landscape);
  if (!status) {
    int bounded = wh_first_bounded_peak(&landscape);
    found->peak = wh_peak_estimate(stage, mode, query, &landscape, 0);
    found->has_regular = bounded > 0;
    if (found->has_regular) found->regular = wh_peak_estimate(stage, mode, query, &landscape, bounded);
  }
  wh_landscape_free(&landscape);
  return status;
}

wh_status wh_answer_peaks(const wh_answer *answer, int mode, const wh_query *query, int count,
                          wh_estimates *peaks) {
  wh_landscape landscape;
  wh_status status = wh_find_peaks(answer->stage, mode, query, count, &landscape);
  for (int i = 0; i < wh_imin(count, landscape.peaks.count) && !status; i++)
    WH_PUSH(*peaks, wh_peak_estimate(answer->stage, mode, query, &landscape, i));
  wh_landscape_free(&landscape);
  return status;
}

static bool mean_state(const wh_answer *answer, int mode, wh_vec3 at, wh_sheet_side side,
                       wh_field_state *state) {
  wh_holders holders = {0};
  bool inside = wh_locate(answer->stage->locator, at, &holders);
  wh_keep_one_medium(answer->complex, wh_first_medium(answer->complex, &holders, WH_FIELDS), &holders);
  for (int i = 0; i < holders.count; i++) {
    wh_field_state own =
        wh_state_at(wh_answer_solution(answer, mode), holders.at[i].element, holders.at[i].reference, side);
    for (int field = 0; field < WH_LINEAR_FIELDS; field++)
      state->value[field] += own.value[field] / holders.count;
  }
  WH_FREE(holders);
  return inside;
}

bool wh_answer_state(const wh_answer *answer, int mode, wh_vec3 at, wh_sheet_side side, wh_field_state *state,
                     wh_field_state *errors) {
  *state = (wh_field_state){at};
  if (!errors) return mean_state(answer, mode, at, side, state);
  *errors = *state;
  wh_probe probe;
  bool inside = wh_probe_at(answer->stage, mode, at, WH_FIELDS, side, &probe);
  for (int field = 0; field < WH_LINEAR_FIELDS && inside; field++) {
    if (!wh_medium_has_field(wh_element_medium(answer->complex, probe.holders.at[0].element),
                             (wh_field)field))
      continue;
    wh_estimate estimate = wh_probe_read(&probe, (wh_field)field).estimate;
    state->value[field] = estimate.value;
    errors->value[field] = estimate.error;
  }
  wh_probe_free(&probe);
  return inside;
}

double wh_answer_locate(const wh_answer *answer, wh_vec3 at, int *element, wh_vec3 *reference) {
  wh_holder nearest;
  double distance = wh_locate_nearest(answer->stage->locator, at, &nearest);
  *element = nearest.element;
  *reference = nearest.reference;
  return distance;
}

bool wh_answer_influence(const wh_answer *answer, int watched, wh_solution *dual) {
  const wh_stage *stage = answer->stage;
  for (int i = 0; i < stage->pollutions.count; i++) {
    if (stage->pollutions.at[i].watched != watched) continue;
    *dual = (wh_solution){stage->level[WH_FINE]->space, stage->pollutions.at[i].influence, false};
    return true;
  }
  return false;
}

int wh_answer_degree(const wh_answer *answer, int element) { return wh_stage_degree(answer->stage, element); }

double wh_answer_element_error(const wh_answer *answer, int element) {
  const wh_track *track = &answer->stage->tracks[0];
  return track->reference > 0 ? wh_stage_element_error(answer->stage, track, element) / track->reference : 0;
}
