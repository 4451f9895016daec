/* States, and the history that they make. */
#include "model/draft_parts.h"
#include "model/state.h"

#include <float.h>

static void clear_source(void *object) {
  wh_source *source = object;
  free(source->path);
  free(source->format);
  free(source->unit);
  wh_notes_free(&source->repairs);
  wh_notes_free(&source->skipped);
}

wh_source *wh_source_new(void) { return wh_shared_new(sizeof(wh_source), clear_source); }

static void clear_state(void *object) {
  wh_state *state = object;
  free(state->label);
  wh_release(state->base);
  wh_release(state->topology);
  wh_release(state->source);
  wh_edits_free(&state->edits);
  for (int i = 0; i < state->names.count; i++) wh_release(state->names.at[i]);
  for (int i = 0; i < state->tags.count; i++) wh_release(state->tags.at[i]);
  WH_FREE(state->names);
  WH_FREE(state->tags);
  WH_FREE(state->corners);
}

wh_state *wh_state_new(void) { return wh_shared_new(sizeof(wh_state), clear_state); }

wh_state *wh_state_copy(const wh_state *state, const char *label) {
  wh_state *copy = wh_state_new();
  copy->label = wh_copy_text(label);
  copy->base = wh_retain(state->base);
  copy->topology = wh_retain(state->topology);
  copy->source = wh_retain(state->source);
  for (int i = 0; i < state->edits.count; i++) WH_PUSH(copy->edits, wh_retain(state->edits.at[i]));
  for (int i = 0; i < state->names.count; i++) WH_PUSH(copy->names, wh_retain(state->names.at[i]));
  for (int i = 0; i < state->tags.count; i++) WH_PUSH(copy->tags, wh_retain(state->tags.at[i]));
  WH_COPY(copy->corners, state->corners);
  return copy;
}

double wh_state_tolerance(const wh_state *state) {
  return wh_max(state->topology->tolerance, state->source ? state->source->tolerance : 0);
}

static void keep_states(wh_model *model, int count) {
  while (model->states.count > count) wh_release(model->states.at[--model->states.count]);
}

static void clear_model(void *object) {
  wh_model *model = object;
  keep_states(model, 0);
  WH_FREE(model->states);
}

wh_model *wh_model_new(void) {
  wh_model *model = wh_shared_new(sizeof *model, clear_model);
  model->next_serial = model->first_open = 1;
  return model;
}

void wh_model_push(wh_model *model, wh_state *state) {
  WH_PUSH(model->states, state);
  model->next_id = wh_imax(model->next_id, state->topology->entities.count);
  for (int i = 0; i < state->edits.count; i++)
    model->next_serial = wh_imax(model->next_serial, state->edits.at[i]->serial + 1);
  for (int i = 0; i < state->tags.count; i++)
    model->next_serial = wh_imax(model->next_serial, state->tags.at[i]->serial + 1);
}

wh_model *wh_model_from_state(const wh_state *state) {
  wh_model *model = wh_model_new();
  wh_model_push(model, wh_state_copy(state, NULL));
  return model;
}

static wh_status move_geometry(const wh_state *state, const wh_transform *transform, wh_state *moved) {
  wh_status status = wh_topology_transformed(state->base, transform, &moved->base);
  if (!status && state->topology == state->base)
    moved->topology = wh_retain(moved->base);
  else if (!status)
    status = wh_topology_transformed(state->topology, transform, &moved->topology);
  for (int i = 0; !status && i < state->edits.count; i++) {
    wh_edit *edit = NULL;
    status = wh_edit_moved(state->edits.at[i], transform, &edit);
    if (!status) WH_PUSH(moved->edits, edit);
  }
  for (int i = 0; i < state->corners.count; i++)
    WH_PUSH(moved->corners, wh_transform_point(transform, state->corners.at[i]));
  return status;
}

/* Coordinates must keep a thousand steps of rounding within the tolerance, and the size stay in the range, in
 * mm, that the kernel resolves. */
static wh_status check_reach(const wh_topology *topology, const wh_transform *transform) {
  const double smallest = 1e-6, largest = 1e12, rounding = 1e3 * DBL_EPSILON;
  double scale = wh_transform_scale(transform), size = scale * topology->diagonal;
  if (topology->box.low.x > topology->box.high.x) return WH_OK;
  double distance = wh_norm(wh_transform_point(transform, wh_box_center(topology->box)));
  if (size > 0 && (size < smallest || size > largest))
    return wh_fail(WH_INVALID, "the model would be %.3g mm across, outside the range from %g to %g", size,
                   smallest, largest);
  if (distance * rounding <= scale * topology->tolerance) return WH_OK;
  return wh_fail(WH_INVALID,
                 "the model would be %.3g mm from the origin, too far for its size of %.3g mm to be resolved",
                 distance, size);
}

wh_status wh_model_transformed(const wh_model *model, const wh_transform *transform, wh_model **moved) {
  const wh_state *state = wh_model_state(model);
  wh_state *copy = wh_state_new();
  wh_status status = check_reach(state->topology, transform);
  if (!status) status = move_geometry(state, transform, copy);
  /* The file's unit and tolerance no longer describe a part that is scaled. */
  if (fabs(wh_transform_scale(transform) - 1) < 1e-12) copy->source = wh_retain(state->source);
  for (int i = 0; i < state->names.count; i++) WH_PUSH(copy->names, wh_retain(state->names.at[i]));
  for (int i = 0; !status && i < state->tags.count; i++) {
    const wh_tag *tag = state->tags.at[i];
    void *payload = NULL;
    status = tag->class_of->move(tag->payload, transform, &payload);
    if (!status) WH_PUSH(copy->tags, wh_tag_new(tag->serial, tag->class_of, payload, NULL, &tag->on));
    wh_release(payload);
  }
  *moved = status ? NULL : wh_model_from_state(copy);
  wh_release(copy);
  return status;
}

wh_draft *wh_model_draft(const wh_model *model) {
  return wh_draft_resume(wh_model_topology(model), wh_model_topology(model), model->next_id,
                         model->next_serial);
}

static wh_status take_topology(wh_state *state, wh_draft *draft) {
  wh_topology *topology = NULL;
  wh_status status = wh_draft_topology(draft, &topology);
  if (!status) WH_SWAP(state->topology, topology);
  wh_release(topology);
  return status;
}

/* Pushes a state whose topology is new, unless `status` is a failure or that harms a tag. */
static wh_status enter(wh_model *model, wh_state *state, wh_status status) {
  if (!status) status = wh_state_guard_tags(state, wh_model_topology(model), state->label);
  if (status)
    wh_release(state);
  else
    wh_model_push(model, state);
  return status;
}

wh_status wh_model_commit(wh_model *model, wh_draft *draft, const char *label) {
  if (draft->is_private || draft->start != wh_model_topology(model))
    return wh_fail(WH_INVALID, "%s: the model has changed since the edit began", label);
  wh_state *state = wh_state_copy(wh_model_state(model), label);
  for (int i = 0; i < draft->edits.count; i++) WH_PUSH(state->edits, wh_retain(draft->edits.at[i]));
  return enter(model, state, take_topology(state, draft));
}

wh_status wh_model_apply(wh_model *model, wh_edit *edit, const char *label) {
  wh_draft *draft = wh_model_draft(model);
  wh_status status = wh_draft_apply(draft, edit);
  if (!status) status = wh_model_commit(model, draft, label);
  wh_draft_free(draft);
  return status;
}

wh_status wh_state_replay(wh_state *state, int next_id, wh_ints *dropped) {
  wh_draft *draft = wh_draft_resume(state->base, state->topology, next_id, 1);
  wh_status status = WH_OK;
  for (int i = 0; !status && i < state->edits.count; i++) {
    const wh_edit *edit = state->edits.at[i];
    status = wh_draft_replay(draft, edit);
    if (status != WH_INVALID && status != WH_FAILED) continue;
    if (dropped && edit->class_of->suppresses) {
      WH_PUSH(*dropped, edit->serial);
      status = WH_OK;
    } else {
      wh_set_message("an earlier '%s' would no longer apply: %s", edit->class_of->name, wh_message());
    }
  }
  if (!status) status = take_topology(state, draft);
  if (!status) WH_SWAP(state->edits, draft->edits);
  wh_draft_free(draft);
  return status;
}

wh_status wh_model_restore(wh_model *model, const wh_ints *serials, const char *label, wh_ints *also) {
  wh_state *state = wh_state_copy(wh_model_state(model), label);
  wh_ints sorted, dropped = {0};
  WH_COPY(sorted, *serials);
  wh_ints_unique(&sorted);
  int kept = 0, before = state->edits.count;
  for (int i = 0; i < before; i++) {
    if (wh_ints_holds(&sorted, state->edits.at[i]->serial))
      wh_release(state->edits.at[i]);
    else
      state->edits.at[kept++] = state->edits.at[i];
  }
  state->edits.count = kept;
  wh_status status = before - kept == sorted.count
                         ? wh_state_replay(state, model->next_id, &dropped)
                         : wh_fail(WH_INVALID, "%s: this feature is not suppressed", label);
  status = enter(model, state, status);
  if (!status && also) wh_ints_append(also, &dropped);
  WH_FREE(sorted);
  WH_FREE(dropped);
  return status;
}

wh_status wh_model_undo(wh_model *model) {
  if (model->states.count == 1) return wh_fail(WH_INVALID, "undo: the model has no edit to undo");
  if (model->states.count <= model->first_open)
    return wh_fail(WH_INVALID, "undo: '%s' came before the edit that is now running",
                   wh_model_state(model)->label);
  keep_states(model, model->states.count - 1);
  return WH_OK;
}

wh_transaction wh_model_begin(wh_model *model) {
  wh_transaction transaction = {model->states.count, model->first_open};
  model->first_open = model->states.count;
  return transaction;
}

void wh_model_end(wh_model *model, wh_transaction transaction, bool keep, const char *label) {
  model->first_open = transaction.first_open;
  wh_state *last =
      keep && model->states.count > transaction.states ? wh_state_copy(wh_model_state(model), label) : NULL;
  keep_states(model, transaction.states);
  if (last) wh_model_push(model, last);
}
