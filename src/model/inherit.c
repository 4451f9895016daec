#include "model/inherit.h"

#include "model/state.h"

static unsigned body_types(const wh_tag *tag) {
  return !tag->on.count && tag->class_of->bodies ? tag->class_of->bodies(tag->payload) : 0;
}

/* Whether one of the first `count` tags is on the whole model and says the same as `tag`. */
static bool holds_same(const wh_tags *tags, int count, const wh_tag *tag) {
  for (int i = 0; i < count; i++) {
    const wh_tag *other = tags->at[i];
    if (!other->on.count && other->class_of == tag->class_of &&
        tag->class_of->same(tag->payload, other->payload))
      return true;
  }
  return false;
}

/* Whether a tag that says what a whole source is made of can hold for the whole result. It cannot if another
 * source is made of something else. */
static bool is_disputed(const wh_inheritance *from, int source, const wh_tag *tag) {
  const wh_tags *own = &from->states[source]->tags;
  for (int other = 0; other < from->bodies; other++) {
    const wh_tags *tags = &from->states[other]->tags;
    if (holds_same(tags, tags->count, tag)) continue;
    for (int i = 0; i < tags->count; i++)
      if (body_types(tags->at[i]) && !holds_same(own, own->count, tags->at[i])) return true;
  }
  return false;
}

/* The entities of a source that a tag is on, or that it comes to be on. */
static wh_ints entities_of(const wh_inheritance *from, int source, const wh_tag *tag) {
  const wh_topology *base = from->states[source]->base;
  wh_ints ids = {0};
  wh_tag_entities(tag, base, &ids);
  unsigned types = tag->class_of ? body_types(tag) : 0;
  if (!types || !is_disputed(from, source, tag)) return ids;
  for (int id = 1; id < base->entities.count; id++)
    if (base->entities.at[id].alive && types & 1U << base->entities.at[id].type &&
        wh_entity_is_body(base, id))
      WH_PUSH(ids, id);
  return ids;
}

static void warn_of_loss(const wh_inheritance *from, int source, const wh_tag *tag, int id) {
  wh_buffer text = {0};
  tag->class_of->describe(tag->payload, &text);
  wh_buffer_printf(&text, " was on ");
  wh_entity_describe(from->states[source]->base, id, &text);
  wh_warn("%s: %s, which is not in the result", from->call, wh_buffer_text(&text));
  wh_buffer_free(&text);
}

/* Says whether the tag has entities in its source, and gives those that they become. */
static bool follow(const wh_inheritance *from, int source, const wh_tag *tag, const wh_ints *heirs,
                   wh_ints *on) {
  wh_ints ids = entities_of(from, source, tag);
  int lost = 0;
  on->count = 0;
  for (int i = 0; i < ids.count; i++) {
    wh_ints_append(on, &heirs[ids.at[i]]);
    if (!heirs[ids.at[i]].count) lost = ids.at[i];
  }
  if (lost && tag->class_of && tag->class_of->binds(tag->payload)) warn_of_loss(from, source, tag, lost);
  bool placed = ids.count || tag->on.count;
  WH_FREE(ids);
  return placed;
}

/* In place, only the tags that now go on the source's own bodies change. */
static void localise(wh_state *state, const wh_inheritance *from, const wh_ints *heirs) {
  wh_ints on = {0};
  for (int i = 0; i < state->tags.count; i++) {
    wh_tag *tag = state->tags.at[i];
    if (tag->on.count || !follow(from, 0, tag, heirs, &on) || !on.count) continue;
    state->tags.at[i] = wh_tag_new(tag->serial, tag->class_of, tag->payload, NULL, &on);
    wh_release(tag);
  }
  WH_FREE(on);
}

static void inherit_from(wh_state *state, const wh_inheritance *from, int source, const wh_ints *heirs,
                         int *next_serial) {
  const wh_state *parent = from->states[source];
  wh_ints on = {0};
  for (int i = 0; i < parent->names.count; i++) {
    follow(from, source, parent->names.at[i], heirs, &on);
    if (on.count) wh_state_add_name(state, parent->names.at[i]->name, &on);
  }
  int earlier = state->tags.count;
  for (int i = 0; i < parent->tags.count; i++) {
    const wh_tag *tag = parent->tags.at[i];
    if (source >= from->bodies && body_types(tag)) continue;
    if (follow(from, source, tag, heirs, &on) ? !on.count : holds_same(&state->tags, earlier, tag)) continue;
    int serial = source ? *next_serial : tag->serial;
    *next_serial = wh_imax(*next_serial, serial + 1);
    WH_PUSH(state->tags, wh_tag_new(serial, tag->class_of, tag->payload, NULL, &on));
  }
  WH_FREE(on);
}

void wh_inherit(wh_state *state, const wh_inheritance *from) {
  int next_serial = from->next_serial;
  for (int source = 0; source < from->parentage->count; source++) {
    if (!from->states[source]->names.count && !from->states[source]->tags.count) continue;
    wh_ints *heirs = wh_heirs(state->base, from->parentage, source);
    if (source == 0 && from->in_place)
      localise(state, from, heirs);
    else
      inherit_from(state, from, source, heirs, &next_serial);
    wh_heirs_free(heirs, from->parentage->sources[source]);
  }
}
