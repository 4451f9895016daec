#include "attr/attribute.h"

const char *wh_attr_kind_name(wh_attr_kind kind) {
  static const char *const NAMES[WH_ATTR_KINDS] = {
      "analysis",     "material",  "section",        "mass",        "frame",        "fixed",
      "displacement", "symmetry",  "simple_support", "temperature", "tie",          "pressure",
      "traction",     "force",     "moment",         "bearing",     "gravity",      "spin",
      "spring",       "flux",      "heat",           "convection",  "thermal_load", "initial",
      "size",         "divisions", "mapped",         "swept",       "layers",       "ignore"};
  return NAMES[kind];
}

const char *wh_key_name(wh_key key) {
  static const char *const NAMES[WH_KEYS] = {"value",     "name",         "E",        "nu",   "density",
                                             "expansion", "conductivity", "capacity", "type", "thickness",
                                             "profile",   "up",           "x",        "y",    "z",
                                             "rx",        "ry",           "rz",       "hard", "axis",
                                             "origin",    "modulus",      "power",    "h",    "ambient",
                                             "reference", "count",        "bias",     "from", "direction"};
  return NAMES[key];
}

/* Empties a value, and returns it. */
static wh_value *vacate(wh_attribute *attribute, wh_key key) {
  wh_value *value = &attribute->values[key];
  free(value->text);
  wh_release(value->object);
  *value = (wh_value){0};
  return value;
}

static void clear_attribute(void *object) {
  wh_attribute *attribute = object;
  for (int key = 0; key < WH_KEYS; key++) vacate(attribute, key);
  wh_release(attribute->over);
  WH_FREE(attribute->corner_places);
  WH_FREE(attribute->corners);
}

wh_attribute *wh_attribute_new(wh_attr_kind kind) {
  wh_attribute *attribute = wh_shared_new(sizeof *attribute, clear_attribute);
  attribute->kind = kind;
  return attribute;
}

wh_attribute *wh_attribute_copy(const wh_attribute *attribute) {
  wh_attribute *copy = wh_attribute_new(attribute->kind);
  for (int key = 0; key < WH_KEYS; key++) {
    const wh_value *value = &attribute->values[key];
    copy->values[key] =
        (wh_value){value->type, value->vector, wh_copy_text(value->text), wh_retain(value->object)};
  }
  copy->frame = attribute->frame;
  copy->over = wh_retain(attribute->over);
  WH_COPY(copy->corner_places, attribute->corner_places);
  WH_COPY(copy->corners, attribute->corners);
  return copy;
}

bool wh_values_equal(const wh_value *a, const wh_value *b) {
  if (a->type != b->type || a->object != b->object || wh_distance2(a->vector, b->vector) != 0) return false;
  return a->type != WH_VALUE_TEXT || strcmp(a->text, b->text) == 0;
}

bool wh_frames_equal(const wh_frame *a, const wh_frame *b) {
  if (!a->given || !b->given) return a->given == b->given;
  double apart = wh_distance2(a->axes.origin, b->axes.origin);
  for (int k = 0; k < 3; k++) apart += wh_distance2(a->axes.axis[k], b->axes.axis[k]);
  return a->cylindrical == b->cylindrical && apart == 0;
}

bool wh_attributes_equal(const wh_attribute *a, const wh_attribute *b) {
  bool equal = a->kind == b->kind && a->over == b->over && wh_frames_equal(&a->frame, &b->frame) &&
               a->corners.count == b->corners.count;
  for (int key = 0; equal && key < WH_KEYS; key++) equal = wh_values_equal(&a->values[key], &b->values[key]);
  for (int i = 0; equal && i < a->corners.count; i++) equal = a->corners.at[i] == b->corners.at[i];
  return equal;
}

void wh_attribute_set_number(wh_attribute *attribute, wh_key key, double number) {
  *vacate(attribute, key) = (wh_value){WH_VALUE_NUMBER, wh_v3(number, 0, 0)};
}

void wh_attribute_set_vector(wh_attribute *attribute, wh_key key, wh_vec3 vector) {
  *vacate(attribute, key) = (wh_value){WH_VALUE_VECTOR, vector};
}

void wh_attribute_set_text(wh_attribute *attribute, wh_key key, const char *text) {
  wh_value value = {WH_VALUE_TEXT, .text = wh_copy_text(text)};
  *vacate(attribute, key) = value;
}

void wh_attribute_set_object(wh_attribute *attribute, wh_key key, wh_value_type type, const void *object) {
  wh_value value = {type, .object = wh_retain(object)};
  *vacate(attribute, key) = value;
}

double wh_attribute_number(const wh_attribute *attribute, wh_key key, double fallback) {
  return attribute->values[key].type == WH_VALUE_NUMBER ? attribute->values[key].vector.x : fallback;
}

wh_status wh_attribute_at(const wh_attribute *attribute, wh_key key, wh_vec3 at, wh_vec3 normal,
                          wh_vec3 *value) {
  const wh_value *given = &attribute->values[key];
  const char *kind = wh_attr_kind_name(attribute->kind);
  *value = given->vector;
  if (given->type == WH_VALUE_GAP)
    return wh_fail(WH_INVALID, "the function for '%s' of attr.%s was not saved; set it again",
                   wh_key_name(key), kind);
  if (given->type != WH_VALUE_FUNCTION) return WH_OK;
  const wh_function *function = given->object;
  wh_status status = function->evaluate(function, at, normal, value);
  if (!status || status == WH_INTERRUPTED) return status;
  return wh_fail(status, "attr.%s at " WH_POINT_FORMAT ": %s", kind, WH_XYZ(at), wh_message());
}

bool wh_attribute_any_thread(const wh_attribute *attribute) {
  for (const wh_value *value = attribute->values; value < attribute->values + WH_KEYS; value++)
    if (value->type == WH_VALUE_FUNCTION && !((const wh_function *)value->object)->any_thread) return false;
  return true;
}

wh_transform wh_frame_at(const wh_frame *frame, wh_vec3 at) {
  if (!frame->given) return wh_translation(wh_v3(0, 0, 0));
  wh_transform axes = frame->axes;
  wh_vec3 offset = wh_sub(at, axes.origin), radial = wh_reject(offset, axes.axis[2]);
  /* On its axis, to rounding, a cylindrical frame keeps its own x. */
  if (!frame->cylindrical || wh_norm2(radial) <= 1e-28 * wh_norm2(offset)) return axes;
  axes.axis[0] = wh_unit(radial);
  axes.axis[1] = wh_cross(axes.axis[2], axes.axis[0]);
  return axes;
}
