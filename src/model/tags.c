/* Names and tags, and what an edit may do to those that are loads or supports. */
#include "model/derive.h"
#include "model/state.h"

static void clear_tag(void *object) {
  wh_tag *tag = object;
  wh_release(tag->payload);
  free(tag->name);
  WH_FREE(tag->on);
}

wh_tag *wh_tag_new(int serial, const wh_tag_class *class_of, const void *payload, const char *name,
                   const wh_ints *on) {
  wh_tag *tag = wh_shared_new(sizeof *tag, clear_tag);
  tag->serial = serial;
  tag->class_of = class_of;
  tag->payload = wh_retain(payload);
  tag->name = wh_copy_text(name);
  if (on) wh_ints_append(&tag->on, on);
  wh_ints_unique(&tag->on);
  return tag;
}

static bool resolve(const wh_topology *topology, int id, wh_ints *living) {
  return wh_entities_resolve(topology->entities.at, topology->entities.count, id, living);
}

/* Adds to a new tag the entities that were joined into its own, so that it still covers them if they part. */
static wh_tag *with_members(wh_tag *tag, const wh_state *state) {
  const wh_topology *topology = state->topology;
  wh_ints members = {0}, living = {0};
  for (int id = 1; tag->on.count && state->edits.count && id < topology->entities.count; id++) {
    const wh_entity *entity = &topology->entities.at[id];
    living.count = 0;
    bool covered = !entity->alive && resolve(topology, id, &living);
    for (int i = 0; covered && i < living.count; i++)
      covered =
          topology->entities.at[living.at[i]].type == entity->type && wh_ints_holds(&tag->on, living.at[i]);
    if (covered) WH_PUSH(members, id);
  }
  wh_ints_append(&tag->on, &members);
  wh_ints_unique(&tag->on);
  WH_FREE(members);
  WH_FREE(living);
  return tag;
}

static int name_position(const wh_state *state, const char *name) {
  for (int i = 0; i < state->names.count; i++)
    if (!strcmp(state->names.at[i]->name, name)) return i;
  return -1;
}

static int tag_position(const wh_state *state, int serial) {
  for (int i = 0; i < state->tags.count; i++)
    if (state->tags.at[i]->serial == serial) return i;
  return -1;
}

const wh_tag *wh_state_name(const wh_state *state, const char *name) {
  int position = name_position(state, name);
  return position < 0 ? NULL : state->names.at[position];
}

const wh_tag *wh_state_tag(const wh_state *state, int serial) {
  int position = tag_position(state, serial);
  return position < 0 ? NULL : state->tags.at[position];
}

void wh_state_add_name(wh_state *state, const char *name, const wh_ints *on) {
  wh_tag *tag = with_members(wh_tag_new(0, NULL, NULL, name, on), state);
  int position = name_position(state, name);
  if (position < 0) {
    WH_PUSH(state->names, tag);
    return;
  }
  wh_ints_append(&tag->on, &state->names.at[position]->on);
  wh_ints_unique(&tag->on);
  WH_SWAP(state->names.at[position], tag);
  wh_release(tag);
}

void wh_model_add_name(wh_model *model, const char *name, const wh_ints *on) {
  wh_buffer label = {0};
  wh_buffer_printf(&label, "name '%s'", name);
  wh_state *state = wh_state_copy(wh_model_state(model), wh_buffer_text(&label));
  wh_buffer_free(&label);
  wh_state_add_name(state, name, on);
  wh_model_push(model, state);
}

int wh_model_add_tag(wh_model *model, const wh_tag_class *class_of, const void *payload, const wh_ints *on,
                     const char *label) {
  wh_state *state = wh_state_copy(wh_model_state(model), label);
  int serial = model->next_serial++;
  WH_PUSH(state->tags, with_members(wh_tag_new(serial, class_of, payload, NULL, on), state));
  wh_model_push(model, state);
  return serial;
}

wh_status wh_model_replace_tag(wh_model *model, int serial, const void *payload, const wh_ints *on,
                               const char *label) {
  int position = tag_position(wh_model_state(model), serial);
  if (position < 0) return wh_fail(WH_INVALID, "%s: it is no longer attached to the model", label);
  wh_state *state = wh_state_copy(wh_model_state(model), label);
  wh_tag *old = state->tags.at[position],
         *tag = wh_tag_new(serial, old->class_of, payload, NULL, on ? on : &old->on);
  state->tags.at[position] = on ? with_members(tag, state) : tag;
  wh_release(old);
  wh_model_push(model, state);
  return WH_OK;
}

wh_status wh_model_remove_tag(wh_model *model, int serial, const char *label) {
  int position = tag_position(wh_model_state(model), serial);
  if (position < 0) return wh_fail(WH_INVALID, "%s: it is no longer attached to the model", label);
  wh_state *state = wh_state_copy(wh_model_state(model), label);
  wh_release(state->tags.at[position]);
  state->tags.count--;
  for (int i = position; i < state->tags.count; i++) state->tags.at[i] = state->tags.at[i + 1];
  wh_model_push(model, state);
  return WH_OK;
}

/* A tag stays with entities of the type that it was put on: it does not follow a face into an edge. */
void wh_tag_entities(const wh_tag *tag, const wh_topology *topology, wh_ints *living) {
  wh_ints found = {0};
  for (int i = 0; i < tag->on.count; i++) {
    int kept = found.count, first = found.count;
    resolve(topology, tag->on.at[i], &found);
    for (int k = first; k < found.count; k++)
      if (topology->entities.at[found.at[k]].type == topology->entities.at[tag->on.at[i]].type)
        found.at[kept++] = found.at[k];
    found.count = kept;
  }
  wh_ints_unique(&found);
  wh_ints_append(living, &found);
  WH_FREE(found);
}

/* Whether an entity of an earlier topology lives on in one of `now`, of its own type. */
static bool lives_in(const wh_topology *topology, int id, wh_entity_type type, const wh_ints *now) {
  wh_ints living = {0};
  bool found = false;
  resolve(topology, id, &living);
  for (int i = 0; i < living.count; i++)
    found |= topology->entities.at[living.at[i]].type == type && wh_ints_holds(now, living.at[i]);
  WH_FREE(living);
  return found;
}

static const char *describe(const wh_tag *tag, const wh_topology *topology, int id, const char *link,
                            wh_buffer *text) {
  tag->class_of->describe(tag->payload, text);
  wh_buffer_printf(text, " %s ", link);
  wh_entity_describe(topology, id, text);
  return wh_buffer_text(text);
}

/* An entity of `before` that the tag was not on, and that is now a part of one that it is on; or 0. */
static int newly_covered(const wh_topology *before, const wh_topology *after, const wh_ints *then,
                         const wh_ints *now) {
  for (int i = 0; i < now->count; i++) {
    int id = now->at[i];
    if (id < before->entities.count && before->entities.at[id].alive && !wh_ints_holds(then, id)) return id;
  }
  for (int id = 1; id < before->entities.count; id++) {
    const wh_entity *entity = &before->entities.at[id];
    if (entity->alive && !after->entities.at[id].alive && !wh_ints_holds(then, id) &&
        lives_in(after, id, entity->type, now))
      return id;
  }
  return 0;
}

static wh_status guard_tag(const wh_tag *tag, const wh_topology *before, const wh_topology *after,
                           const char *label) {
  wh_ints then = {0}, now = {0};
  wh_tag_entities(tag, before, &then);
  wh_tag_entities(tag, after, &now);
  wh_buffer text = {0};
  wh_status status = WH_OK;
  for (int i = 0; !status && i < then.count; i++)
    if (!lives_in(after, then.at[i], before->entities.at[then.at[i]].type, &now))
      status = wh_fail(WH_INVALID, "%s: %s, which would go; remove the attribute or move it first", label,
                       describe(tag, before, then.at[i], "is on", &text));
  int spread = status ? 0 : newly_covered(before, after, &then, &now);
  if (spread) wh_warn("%s: %s", label, describe(tag, before, spread, "now also acts on what was", &text));
  wh_buffer_free(&text);
  WH_FREE(then);
  WH_FREE(now);
  return status;
}

wh_status wh_state_guard_tags(const wh_state *state, const wh_topology *before, const char *label) {
  wh_status status = WH_OK;
  for (int i = 0; !status && i < state->tags.count; i++) {
    const wh_tag *tag = state->tags.at[i];
    if (tag->on.count && tag->class_of->binds(tag->payload))
      status = guard_tag(tag, before, state->topology, label);
  }
  return status;
}
