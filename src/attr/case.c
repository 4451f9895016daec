#include "attr/case.h"

#include "attr/kinds.h"

static void clear_attached(void *object) {
  wh_attached *attached = object;
  free(attached->case_name);
  wh_release(attached->attribute);
}

wh_attached *wh_attached_new(const char *case_name, const wh_attribute *attribute) {
  wh_attached *attached = wh_shared_new(sizeof *attached, clear_attached);
  attached->case_name = wh_copy_text(case_name);
  attached->attribute = wh_retain(attribute);
  return attached;
}

const wh_attached *wh_tag_attached(const wh_tag *tag) {
  return tag && tag->class_of == &wh_attached_class ? tag->payload : NULL;
}

bool wh_attached_is_of(const wh_attached *attached, const char *case_name) {
  if (!attached->case_name || !case_name) return attached->case_name == case_name;
  return strcmp(attached->case_name, case_name) == 0;
}

/* Places, axes, frames and specification geometry go with the part. Components stay as they were given. */
static wh_status move_geometry(wh_attribute *attribute, const wh_transform *transform) {
  for (wh_key key = 0; key < WH_KEYS; key++) {
    wh_vec3 *vector = &attribute->values[key].vector;
    if (attribute->values[key].type != WH_VALUE_VECTOR) continue;
    if (key == WH_KEY_ORIGIN || key == WH_KEY_FROM) *vector = wh_transform_point(transform, *vector);
    if (key == WH_KEY_AXIS || key == WH_KEY_UP || key == WH_KEY_DIRECTION)
      *vector = wh_unit(wh_transform_vector(transform, *vector));
  }
  wh_transform *axes = &attribute->frame.axes;
  *axes = wh_transform_then(axes, transform);
  for (int k = 0; k < 3; k++) axes->axis[k] = wh_unit(axes->axis[k]);
  for (int i = 0; i < attribute->corner_places.count; i++)
    attribute->corner_places.at[i] = wh_transform_point(transform, attribute->corner_places.at[i]);
  wh_topology *over = attribute->over;
  attribute->over = NULL;
  wh_status status = over ? wh_topology_transformed(over, transform, &attribute->over) : WH_OK;
  wh_release(over);
  return status;
}

static wh_status move(const void *payload, const wh_transform *transform, void **moved) {
  const wh_attached *attached = payload;
  wh_attribute *copy = attached->attribute ? wh_attribute_copy(attached->attribute) : NULL;
  wh_status status = copy ? move_geometry(copy, transform) : WH_OK;
  if (!status) *moved = wh_attached_new(attached->case_name, copy);
  wh_release(copy);
  return status;
}

static bool same(const void *first, const void *second) {
  const wh_attached *a = first, *b = second;
  if (!wh_attached_is_of(a, b->case_name)) return false;
  return a->attribute && b->attribute ? wh_attributes_equal(a->attribute, b->attribute)
                                      : a->attribute == b->attribute;
}

static bool binds(const void *payload) {
  const wh_attribute *attribute = ((const wh_attached *)payload)->attribute;
  if (!attribute) return false;
  wh_attr_type type = wh_attr_traits_of(attribute->kind)->type;
  return type == WH_TYPE_ESSENTIAL || type == WH_TYPE_NATURAL || attribute->kind == WH_ATTR_MASS;
}

static void describe(const void *payload, wh_buffer *text) {
  const wh_attached *attached = payload;
  if (attached->attribute)
    wh_buffer_printf(text, "attr.%s of ", wh_attr_kind_name(attached->attribute->kind));
  if (attached->case_name)
    wh_buffer_printf(text, "case '%s'", attached->case_name);
  else
    wh_buffer_printf(text, "the model");
}

static unsigned bodies(const void *payload) {
  const wh_attribute *attribute = ((const wh_attached *)payload)->attribute;
  if (attribute && attribute->kind == WH_ATTR_SECTION) return 1U << wh_section_host(attribute);
  return attribute && attribute->kind == WH_ATTR_MATERIAL ? wh_attr_traits_of(WH_ATTR_MATERIAL)->hosts : 0;
}

const wh_tag_class wh_attached_class = {
    .bodies = bodies, .move = move, .same = same, .binds = binds, .describe = describe};

const wh_tag *wh_state_case(const wh_state *state, const char *name) {
  for (int i = 0; i < state->tags.count; i++) {
    const wh_attached *attached = wh_tag_attached(state->tags.at[i]);
    if (attached && !attached->attribute && wh_attached_is_of(attached, name)) return state->tags.at[i];
  }
  return NULL;
}

int wh_model_attach(wh_model *model, const char *case_name, const wh_attribute *attribute,
                    const wh_ints *on) {
  wh_attached *attached = wh_attached_new(case_name, attribute);
  int serial = wh_model_add_tag(model, &wh_attached_class, attached, on, "attach");
  wh_release(attached);
  return serial;
}

int wh_model_add_case(wh_model *model, const char *name) {
  wh_transaction transaction = wh_model_begin(model);
  wh_model_remove_case(model, name);
  int serial = wh_model_attach(model, name, NULL, NULL);
  wh_model_end(model, transaction, true, "case");
  return serial;
}

void wh_model_remove_case(wh_model *model, const char *name) {
  wh_state *before = wh_retain(wh_model_state(model));
  wh_transaction transaction = wh_model_begin(model);
  for (int i = 0; i < before->tags.count; i++) {
    const wh_attached *attached = wh_tag_attached(before->tags.at[i]);
    if (attached && wh_attached_is_of(attached, name))
      wh_model_remove_tag(model, before->tags.at[i]->serial, "remove case");
  }
  wh_model_end(model, transaction, true, "remove case");
  wh_release(before);
}
