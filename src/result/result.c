#include "result/result.h"

#include "result/search.h"

/* Adding envelopes multiplies their alternatives, and each is searched by itself. */
enum { MOST_ALTERNATIVES = 1024 };
/* Points of one part's meshes are closer than this share of its diagonal to any other mesh of it. */
static const double STRAY_SHARE = 0.02;

static void clear_result(void *object) {
  wh_result *result = object;
  for (int i = 0; i < result->alternatives.count; i++) {
    wh_sum *sum = &result->alternatives.at[i];
    for (int k = 0; k < sum->count; k++) {
      wh_release(sum->at[k].subject);
      wh_release(sum->at[k].answer);
    }
    WH_FREE(*sum);
  }
  WH_FREE(result->alternatives);
}

/* A solution that is there already only changes its factor, so that its errors cancel as its values do. */
static void add_summand(wh_sum *sum, wh_summand more) {
  for (int k = 0; k < sum->count; k++) {
    if (sum->at[k].answer != more.answer || sum->at[k].mode != more.mode) continue;
    sum->at[k].factor += more.factor;
    return;
  }
  wh_retain(more.subject);
  wh_retain(more.answer);
  WH_PUSH(*sum, more);
}

static void add_sum(wh_sum *sum, double factor, const wh_sum *more) {
  for (int k = 0; k < more->count; k++) {
    wh_summand scaled = more->at[k];
    scaled.factor *= factor;
    add_summand(sum, scaled);
  }
}

static wh_result *new_result(int alternatives) {
  wh_result *result = wh_shared_new(sizeof *result, clear_result);
  WH_RESIZE(result->alternatives, alternatives);
  return result;
}

static wh_result *single_result(wh_summand only) {
  wh_result *result = new_result(1);
  add_summand(result->alternatives.at, only);
  return result;
}

wh_status wh_result_solve(const wh_subject *subject, const wh_solve_options *options, wh_result **made) {
  wh_solve_options own = *options;
  wh_query *watch = WH_NEW(wh_query, options->watch_count);
  own.watch = watch;
  wh_status status = WH_OK;
  for (int i = 0; i < options->watch_count && !status; i++)
    status = wh_subject_query(subject, &options->watch[i], &watch[i]);
  wh_answer *answer = NULL;
  if (!status) status = wh_solve(subject->problem, &own, &answer);
  if (!status) *made = single_result((wh_summand){(wh_subject *)subject, answer, 0, 1});
  wh_release(answer);
  for (int i = 0; i < options->watch_count; i++) WH_FREE(watch[i].entities);
  free(watch);
  return status;
}

const wh_summand *wh_result_finest(const wh_result *result) {
  const wh_summand *finest = result->alternatives.at[0].at;
  for (int i = 0; i < result->alternatives.count; i++)
    for (int k = 0; k < result->alternatives.at[i].count; k++) {
      const wh_summand *other = &result->alternatives.at[i].at[k];
      if (other->answer->complex->elements.count > finest->answer->complex->elements.count) finest = other;
    }
  return finest;
}

bool wh_result_is_single(const wh_result *result) {
  return result->alternatives.count == 1 && result->alternatives.at[0].count == 1;
}

bool wh_result_has_field(const wh_result *result, wh_field field) {
  return wh_complex_has_field(wh_result_finest(result)->answer->complex, field);
}

wh_status wh_result_mode(const wh_result *result, int mode, wh_result **made) {
  wh_summand only = *wh_result_finest(result);
  int count = only.answer->frequencies.count;
  if (!wh_result_is_single(result) || !count) return wh_fail(WH_INVALID, "only a modal result has modes");
  if (mode < 0 || mode >= count) return wh_fail(WH_INVALID, "this result has modes 1 to %d", count);
  only.mode = mode;
  *made = single_result(only);
  return WH_OK;
}

static wh_status check_alike(const wh_result *a, const wh_result *b, long alternatives) {
  const wh_summand *first = wh_result_finest(a), *second = wh_result_finest(b);
  for (int field = 0; field < WH_LINEAR_FIELDS; field++)
    if (wh_result_has_field(a, field) != wh_result_has_field(b, field))
      return wh_fail(WH_INVALID, "only one of these results has the field %s", wh_field_names[field]);
  if (first->subject->state->topology != second->subject->state->topology)
    return wh_fail(WH_INVALID, "these results are of different geometry: the model was edited between them");
  const wh_zone *zone = &first->subject->zone, *other = &second->subject->zone;
  if (first->subject->is_cut != second->subject->is_cut || zone->radius != other->radius ||
      wh_distance(zone->box.low, other->box.low) + wh_distance(zone->box.high, other->box.high) > 0)
    return wh_fail(WH_INVALID, "a submodel combines only with another that has the same cut");
  if (alternatives > MOST_ALTERNATIVES)
    return wh_fail(WH_LIMIT, "an envelope may have %d alternatives, and this would have %ld",
                   MOST_ALTERNATIVES, alternatives);
  return WH_OK;
}

wh_status wh_result_combine(const wh_result *a, double factor, const wh_result *b, wh_result **made) {
  int others = b ? b->alternatives.count : 1, count = a->alternatives.count * others;
  wh_status status = b ? check_alike(a, b, count) : WH_OK;
  if (status) return status;
  *made = new_result(count);
  for (int i = 0; i < count; i++) {
    add_sum(&(*made)->alternatives.at[i], factor, &a->alternatives.at[i / others]);
    if (b) add_sum(&(*made)->alternatives.at[i], 1, &b->alternatives.at[i % others]);
  }
  return WH_OK;
}

wh_status wh_result_envelope(const wh_result *a, const wh_result *b, wh_result **made) {
  int first = a->alternatives.count, count = first + b->alternatives.count;
  wh_status status = check_alike(a, b, count);
  if (status) return status;
  *made = new_result(count);
  for (int i = 0; i < count; i++)
    add_sum(&(*made)->alternatives.at[i], 1,
            i < first ? &a->alternatives.at[i] : &b->alternatives.at[i - first]);
  return WH_OK;
}

bool wh_bound_prefers(wh_bound bound, double value, double best) {
  if (bound == WH_BOUND_LARGEST) return fabs(value) > fabs(best);
  return bound == WH_BOUND_UPPER ? value > best : value < best;
}

/* The envelope's exact value is some alternative's, so its bar reaches as far as any of theirs does. */
static void envelop(wh_estimate *best, const wh_estimate *other, wh_bound bound) {
  wh_estimate loser = *other;
  if ((other->singular && !best->singular) ||
      (other->singular == best->singular && wh_bound_prefers(bound, other->value, best->value)))
    WH_SWAP(*best, loser);
  double behind =
      bound == WH_BOUND_LARGEST ? fabs(best->value) - fabs(loser.value) : fabs(best->value - loser.value);
  best->error = wh_max(best->error, loser.error - behind);
}

static void envelop_extremes(wh_finding *found, const wh_extreme *other, int alternative, wh_bound bound) {
  wh_extreme *best = &found->extreme;
  bool had = best->has_regular || !best->peak.singular, has = other->has_regular || !other->peak.singular;
  wh_estimate regular = best->peak.singular ? best->regular : best->peak;
  const wh_estimate *candidate = other->peak.singular ? &other->regular : &other->peak;
  if (has && had) envelop(&regular, candidate, bound);
  double before = best->peak.value;
  envelop(&best->peak, &other->peak, bound);
  if (best->peak.value != before) found->alternative = alternative;
  best->has_regular = best->peak.singular && (had || has);
  best->regular = had ? regular : *candidate;
}

wh_status wh_result_query(const wh_result *result, const wh_query *query, wh_bound bound, wh_finding *found) {
  if (query->kind != WH_AT_POINT) bound = query->kind == WH_MAXIMUM ? WH_BOUND_UPPER : WH_BOUND_LOWER;
  for (int i = 0; i < result->alternatives.count; i++) {
    wh_extreme extreme = {0};
    wh_status status = wh_sum_query(&result->alternatives.at[i], query, &extreme);
    if (status) return status;
    if (i == 0)
      *found = (wh_finding){extreme, 0};
    else
      envelop_extremes(found, &extreme, i, bound);
  }
  return WH_OK;
}

wh_status wh_result_peaks(const wh_result *result, const wh_query *query, int count, wh_estimates *peaks) {
  if (result->alternatives.count > 1)
    return wh_fail(WH_INVALID, "an envelope has no hot spots of its own: ask each of its cases");
  return wh_sum_peaks(result->alternatives.at, query, count, peaks);
}

static wh_status add_reactions(const wh_summand *summand, const wh_ints *entities, wh_reaction *total,
                               bool *any) {
  const wh_subject *subject = summand->subject;
  wh_ints own = {0};
  wh_status status = wh_subject_entities(subject, entities, &own);
  for (int i = 0; i < summand->answer->reactions.count && !status; i++) {
    const wh_reaction *reaction = &summand->answer->reactions.at[i];
    /* A support that was imprinted on a face counts as the face's. */
    if (entities->count && !wh_ints_holds(&own, reaction->entity) &&
        wh_ints_find(entities, wh_subject_model_entity(subject, reaction->entity)) < 0)
      continue;
    total->force = wh_step(total->force, reaction->force, summand->factor);
    total->moment = wh_step(total->moment, reaction->moment, summand->factor);
    *any = true;
  }
  WH_FREE(own);
  return status;
}

wh_status wh_result_reaction(const wh_result *result, const wh_ints *entities, wh_reaction *total) {
  if (result->alternatives.count > 1)
    return wh_fail(WH_INVALID, "an envelope has no one reaction: ask each of its cases");
  if (wh_result_finest(result)->answer->frequencies.count)
    return wh_fail(WH_INVALID, "a mode has no reactions, since its amplitude is arbitrary");
  const wh_sum *sum = result->alternatives.at;
  *total = (wh_reaction){0};
  bool any = !entities->count;
  wh_status status = WH_OK;
  for (int k = 0; k < sum->count && !status; k++) status = add_reactions(&sum->at[k], entities, total, &any);
  if (status || any) return status;
  return wh_fail(WH_INVALID, "no support, spring or convection is attached to these entities");
}

bool wh_sum_state(const wh_sum *sum, wh_vec3 at, wh_sheet_side side, wh_field_state *state,
                  wh_field_state *errors) {
  *state = (wh_field_state){at};
  if (errors) *errors = *state;
  for (int k = 0; k < sum->count; k++) {
    const wh_summand *summand = &sum->at[k];
    wh_field_state own, own_errors;
    if (!wh_answer_state(summand->answer, summand->mode, at, side, &own, errors ? &own_errors : NULL))
      return false;
    for (int field = 0; field < WH_LINEAR_FIELDS && summand->factor != 0; field++) {
      state->value[field] += summand->factor * own.value[field];
      if (errors) errors->value[field] += fabs(summand->factor) * own_errors.value[field];
    }
  }
  return true;
}

/* The derived fields are convex or concave, so the change along each linear field is greatest at an end of
 * its bar. Unlike a gradient this also holds near zero, and where principal stresses are equal. */
double wh_field_error(const wh_field_state *state, const wh_field_state *errors, wh_field field) {
  if ((int)field < WH_LINEAR_FIELDS) return errors->value[field];
  int first = field == WH_FIELD_U ? WH_FIELD_UX : WH_FIELD_SXX;
  int last = field == WH_FIELD_U ? WH_FIELD_UZ : WH_FIELD_SZX;
  double value = wh_state_field(state, field), error = 0;
  for (int linear = first; linear <= last; linear++) {
    if (isinf(errors->value[linear])) return INFINITY;
    wh_field_state above = *state, below = *state;
    above.value[linear] += errors->value[linear];
    below.value[linear] -= errors->value[linear];
    error += wh_max(fabs(wh_state_field(&above, field) - value), fabs(wh_state_field(&below, field) - value));
  }
  return error;
}

typedef struct {
  wh_function function;
  wh_result *result;
} temperature_field;

/* Another mesh of a curved part has points just outside this one. */
static bool temperature_state(const wh_function *self, wh_vec3 at, wh_field_state *state,
                              wh_field_state *errors) {
  const wh_result *result = ((const temperature_field *)self)->result;
  if (wh_sum_state(result->alternatives.at, at, WH_SIDE_MIDDLE, state, errors)) return true;
  const wh_answer *answer = wh_result_finest(result)->answer;
  int element;
  wh_vec3 reference;
  if (wh_answer_locate(answer, at, &element, &reference) >
      STRAY_SHARE * answer->complex->mesh->topology->diagonal)
    return false;
  at = wh_map_at(wh_answer_solution(answer, 0).space, answer->complex->elements.at[element].cell, reference)
           .at;
  return wh_sum_state(result->alternatives.at, at, WH_SIDE_MIDDLE, state, errors);
}

static wh_status temperature_at(const wh_function *self, wh_vec3 at, wh_vec3 normal, wh_vec3 *value) {
  (void)normal;
  wh_field_state state;
  if (!temperature_state(self, at, &state, NULL))
    return wh_fail(WH_INVALID, "the heat result does not reach " WH_POINT_FORMAT, WH_XYZ(at));
  *value = wh_v3(state.value[WH_FIELD_TEMPERATURE], 0, 0);
  return WH_OK;
}

static double temperature_error(const wh_function *self, wh_vec3 at) {
  wh_field_state state, errors;
  return temperature_state(self, at, &state, &errors) ? errors.value[WH_FIELD_TEMPERATURE] : INFINITY;
}

static void clear_temperature(void *object) { wh_release(((temperature_field *)object)->result); }

wh_status wh_result_temperature(const wh_result *result, wh_function **made) {
  if (!wh_result_has_field(result, WH_FIELD_TEMPERATURE) || result->alternatives.count > 1)
    return wh_fail(WH_INVALID,
                   "only the result of solve { type = \"heat\" }, or a sum of such, is a temperature");
  temperature_field *field = wh_shared_new(sizeof *field, clear_temperature);
  field->function.evaluate = temperature_at;
  field->function.error = temperature_error;
  field->function.any_thread = true;
  field->result = wh_retain(result);
  *made = &field->function;
  return WH_OK;
}
