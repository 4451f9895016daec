/* The attributes of a model file. Kinds and keys are stored by name, so that new ones can be added. */
#include "io/model_file/parts.h"

#include "attr/kinds.h"

static void put_frame(wh_buffer *bytes, const wh_frame *frame) {
  wh_put_int(bytes, frame->given * 2 + frame->cylindrical);
  for (int k = 0; k < 4; k++) wh_put_reals(bytes, (k < 3 ? frame->axes.axis[k] : frame->axes.origin).at, 3);
}

static void take_frame(wh_cursor *cursor, wh_frame *frame) {
  int flags = wh_take_int(cursor, 0, 3);
  frame->given = flags / 2;
  frame->cylindrical = flags % 2;
  for (int k = 0; k < 4; k++)
    wh_take_reals(cursor, (k < 3 ? &frame->axes.axis[k] : &frame->axes.origin)->at, 3);
}

void wh_put_attribute(wh_buffer *bytes, const wh_attribute *attribute, wh_pool *topologies) {
  wh_put_text(bytes, wh_attr_kind_name(attribute->kind));
  for (wh_key key = 0; key < WH_KEYS; key++) {
    const wh_value *value = &attribute->values[key];
    if (value->type == WH_VALUE_NONE) continue;
    wh_put_text(bytes, wh_key_name(key));
    wh_put_int(bytes, (int)(value->type == WH_VALUE_FUNCTION ? WH_VALUE_GAP : value->type));
    if (value->type == WH_VALUE_NUMBER) wh_put_reals(bytes, value->vector.at, 1);
    if (value->type == WH_VALUE_VECTOR) wh_put_reals(bytes, value->vector.at, 3);
    if (value->type == WH_VALUE_TEXT) wh_put_text(bytes, value->text);
    if (value->type == WH_VALUE_GEOMETRY) wh_put_int(bytes, wh_pool_add(topologies, value->object));
  }
  wh_put_text(bytes, NULL);
  put_frame(bytes, &attribute->frame);
  wh_put_int(bytes, wh_pool_add(topologies, attribute->over));
  wh_put_points(bytes, &attribute->corner_places);
  wh_put_numbers(bytes, &attribute->corners);
}

/* Only a profile is geometry, and only a name and the options of an analysis are text. */
static bool may_hold(const wh_attribute *attribute, wh_key key, wh_value_type type) {
  bool is_text = key == WH_KEY_NAME || (key == WH_KEY_VALUE && attribute->kind == WH_ATTR_ANALYSIS);
  return type != WH_VALUE_FUNCTION && (type == WH_VALUE_TEXT) == is_text &&
         (type == WH_VALUE_GEOMETRY) == (key == WH_KEY_PROFILE);
}

static void take_value(wh_cursor *cursor, wh_attribute *attribute, const char *name,
                       const wh_pool *topologies) {
  wh_key key = 0;
  while (key < WH_KEYS && strcmp(name, wh_key_name(key)) != 0) key++;
  wh_value_type type = (wh_value_type)wh_take_int(cursor, WH_VALUE_NUMBER, WH_VALUE_GAP);
  cursor->failed =
      cursor->failed || key == WH_KEYS || wh_attribute_has(attribute, key) || !may_hold(attribute, key, type);
  if (cursor->failed) return;
  wh_value *value = &attribute->values[key];
  value->type = type;
  if (type == WH_VALUE_NUMBER || type == WH_VALUE_VECTOR)
    wh_take_reals(cursor, value->vector.at, type == WH_VALUE_NUMBER ? 1 : 3);
  if (type == WH_VALUE_TEXT) value->text = wh_take_text(cursor);
  if (type == WH_VALUE_GEOMETRY) value->object = wh_pool_take(topologies, cursor, false);
  cursor->failed |= type == WH_VALUE_TEXT && !value->text;
}

wh_attribute *wh_take_attribute(wh_cursor *cursor, const wh_pool *topologies) {
  char *name = wh_take_text(cursor);
  wh_attr_kind kind = 0;
  while (kind < WH_ATTR_KINDS && !(name && !strcmp(name, wh_attr_kind_name(kind)))) kind++;
  free(name);
  cursor->failed |= kind == WH_ATTR_KINDS;
  if (cursor->failed) return NULL;
  wh_attribute *attribute = wh_attribute_new(kind);
  for (; (name = wh_take_text(cursor)); free(name)) take_value(cursor, attribute, name, topologies);
  take_frame(cursor, &attribute->frame);
  attribute->over = wh_pool_take(topologies, cursor, true);
  wh_take_points(cursor, &attribute->corner_places);
  wh_take_numbers(cursor, &attribute->corners);
  cursor->failed = cursor->failed || wh_attribute_check(attribute) != WH_OK;
  if (cursor->failed) wh_release(attribute);
  return cursor->failed ? NULL : attribute;
}
