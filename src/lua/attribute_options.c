/* The options that each kind of attribute takes, and how they are read into it. */
#include "attr/kinds.h"
#include "lua/attribute.h"
#include "lua/model.h"
#include "lua/module.h"
#include "lua/options.h"
#include "lua/problem.h"

enum { VARIES = 1, SEES_NORMAL = 2, CORNERS = 4, MOST_KEYS = 8, MOST_OPTIONS = MOST_KEYS + 6 };

typedef struct {
  const char *name;
  wh_key key;
  wh_option_type type;
  int flags;
  int forms; /* VARIES: also a function; CORNERS: or values at the corners of `over` */
  wh_quantity quantity;
} key_rule;

/* clang-format off */
#define SCALAR(quantity) {"value", WH_KEY_VALUE, WH_OPT_NUMBER, 0, VARIES | CORNERS, quantity}
#define VECTOR(forms, quantity) {"value", WH_KEY_VALUE, WH_OPT_VECTOR, WH_REQUIRED, forms, quantity}
#define MOTIONS(flags, forms) \
  {"x", WH_KEY_X, WH_OPT_NUMBER, flags, forms}, {"y", WH_KEY_Y, WH_OPT_NUMBER, flags, forms}, \
  {"z", WH_KEY_Z, WH_OPT_NUMBER, flags, forms}, {"rx", WH_KEY_RX, WH_OPT_NUMBER, flags, forms}, \
  {"ry", WH_KEY_RY, WH_OPT_NUMBER, flags, forms}, {"rz", WH_KEY_RZ, WH_OPT_NUMBER, flags, forms}
#define FROM {"from", WH_KEY_FROM, WH_OPT_VECTOR}
#define SPACING {"count", WH_KEY_COUNT, WH_OPT_INTEGER, WH_REQUIRED | WH_POSITIVE}, \
  {"bias", WH_KEY_BIAS, WH_OPT_NUMBER, WH_POSITIVE}, FROM

static const key_rule RULES[WH_ATTR_KINDS][MOST_KEYS + 1] = {
  [WH_ATTR_ANALYSIS] = {{"value", WH_KEY_VALUE, WH_OPT_TEXT, WH_REQUIRED}},
  [WH_ATTR_MATERIAL] = {{"name", WH_KEY_NAME, WH_OPT_TEXT},
                        {"E", WH_KEY_E, WH_OPT_NUMBER, WH_POSITIVE, 0, WH_MODULUS},
                        {"nu", WH_KEY_NU, WH_OPT_NUMBER},
                        {"density", WH_KEY_DENSITY, WH_OPT_NUMBER, WH_NOT_NEGATIVE, 0, WH_DENSITY},
                        {"expansion", WH_KEY_EXPANSION, WH_OPT_NUMBER, 0, 0, WH_EXPANSION},
                        {"conductivity", WH_KEY_CONDUCTIVITY, WH_OPT_NUMBER, WH_POSITIVE, 0, WH_CONDUCTIVITY},
                        {"capacity", WH_KEY_CAPACITY, WH_OPT_NUMBER, WH_POSITIVE, 0, WH_CAPACITY}},
  [WH_ATTR_SECTION] = {{"type", WH_KEY_TYPE, WH_OPT_CHOICE, WH_REQUIRED},
                       {"thickness", WH_KEY_THICKNESS, WH_OPT_NUMBER, WH_POSITIVE},
                       {"profile", WH_KEY_PROFILE, WH_OPT_ANY},
                       {"up", WH_KEY_UP, WH_OPT_VECTOR, WH_NOT_ZERO}},
  [WH_ATTR_MASS] = {{"value", WH_KEY_VALUE, WH_OPT_NUMBER, WH_REQUIRED | WH_POSITIVE}},
  [WH_ATTR_DISPLACEMENT] = {MOTIONS(0, VARIES)},
  [WH_ATTR_SIMPLE_SUPPORT] = {{"hard", WH_KEY_HARD, WH_OPT_BOOLEAN}},
  [WH_ATTR_TEMPERATURE] = {SCALAR(WH_CELSIUS)},
  [WH_ATTR_PRESSURE] = {SCALAR(WH_STRESS)},
  [WH_ATTR_TRACTION] = {VECTOR(VARIES | SEES_NORMAL, WH_STRESS)},
  [WH_ATTR_FORCE] = {VECTOR(VARIES, WH_NO_QUANTITY)},
  [WH_ATTR_MOMENT] = {VECTOR(VARIES, WH_NO_QUANTITY)},
  [WH_ATTR_BEARING] = {VECTOR(VARIES, WH_NO_QUANTITY)},
  [WH_ATTR_GRAVITY] = {VECTOR(VARIES, WH_ACCELERATION)},
  [WH_ATTR_SPIN] = {{"value", WH_KEY_VALUE, WH_OPT_NUMBER, WH_REQUIRED},
                    {"axis", WH_KEY_AXIS, WH_OPT_VECTOR, WH_NOT_ZERO},
                    {"origin", WH_KEY_ORIGIN, WH_OPT_VECTOR}},
  [WH_ATTR_SPRING] = {{"value", WH_KEY_VALUE, WH_OPT_NUMBER, WH_POSITIVE, VARIES},
                      {"modulus", WH_KEY_MODULUS, WH_OPT_NUMBER, WH_POSITIVE, VARIES},
                      MOTIONS(WH_NOT_NEGATIVE, VARIES)},
  [WH_ATTR_FLUX] = {{"value", WH_KEY_VALUE, WH_OPT_NUMBER, 0, VARIES | SEES_NORMAL | CORNERS}},
  [WH_ATTR_HEAT] = {SCALAR(WH_NO_QUANTITY), {"power", WH_KEY_POWER, WH_OPT_NUMBER}},
  [WH_ATTR_CONVECTION] = {{"h", WH_KEY_H, WH_OPT_NUMBER, WH_REQUIRED | WH_NOT_NEGATIVE, VARIES, WH_FILM_COEFFICIENT},
                          {"ambient", WH_KEY_AMBIENT, WH_OPT_NUMBER, WH_REQUIRED, VARIES, WH_CELSIUS}},
  [WH_ATTR_THERMAL_LOAD] = {SCALAR(WH_CELSIUS), {"reference", WH_KEY_REFERENCE, WH_OPT_NUMBER, 0, VARIES, WH_CELSIUS}},
  [WH_ATTR_INITIAL] = {{"temperature", WH_KEY_VALUE, WH_OPT_NUMBER, 0, VARIES | CORNERS, WH_CELSIUS}},
  [WH_ATTR_SIZE] = {{"value", WH_KEY_VALUE, WH_OPT_NUMBER, WH_POSITIVE, VARIES | CORNERS}},
  [WH_ATTR_DIVISIONS] = {SPACING},
  [WH_ATTR_SWEPT] = {FROM},
  [WH_ATTR_LAYERS] = {SPACING},
};
/* clang-format on */

typedef union {
  double number;
  int integer; /* also a choice, and a stack index */
  bool boolean;
  const char *text;
  wh_vec3 vector;
} raw_value;

typedef struct {
  lua_State *L;
  wh_attribute_handle *handle;
  wh_attribute *attribute;
  char call[32];
} reader;

static const wh_topology *geometry_at(const reader *in, int index, const char *name) {
  const wh_model *model = wh_lua_test_model(in->L, index);
  if (!model)
    wh_lua_raise(in->L, "%s: '%s' must be a model, not %s", in->call, name, wh_lua_type_name(in->L, index));
  return wh_model_topology(model);
}

static void set_heat_result(const reader *in, int index, wh_key key) {
  lua_State *L = in->L;
  if (in->attribute->kind != WH_ATTR_THERMAL_LOAD && in->attribute->kind != WH_ATTR_INITIAL)
    wh_lua_raise(L, "%s does not take a result", in->call);
  wh_lua_push_table(L, "core");
  lua_getfield(L, -1, "temperature_of");
  lua_pushvalue(L, index);
  lua_call(L, 1, 1);
  wh_attribute_set_object(in->attribute, key, WH_VALUE_FUNCTION,
                          *(void **)wh_lua_check(L, -1, WH_FUNCTION_CLASS));
}

/* A value that is not plain: a function, a heat result, a profile, or the entity that `from` names. */
static void set_object(const reader *in, const key_rule *rule, int index) {
  if (rule->key == WH_KEY_PROFILE) {
    wh_attribute_set_object(in->attribute, rule->key, WH_VALUE_GEOMETRY, geometry_at(in, index, rule->name));
  } else if (rule->key == WH_KEY_FROM) {
    wh_model *model;
    int id = wh_lua_check_entity(in->L, index, "'from'", &model);
    const wh_topology *topology = wh_model_topology(model);
    bool face = topology->entities.at[id].type == WH_FACE;
    wh_attribute_set_vector(in->attribute, rule->key,
                            face ? wh_face_inner_site(topology, id).at : wh_entity_center(topology, id));
  } else if (lua_isfunction(in->L, index)) {
    wh_lua_set_function(in->L, index, in->attribute, rule->key, rule->type == WH_OPT_VECTOR,
                        rule->forms & SEES_NORMAL);
  } else {
    set_heat_result(in, index, rule->key);
  }
}

static void set_value(const reader *in, const key_rule *rule, const wh_option *option) {
  const raw_value *raw = option->target;
  switch (option->type) {
  case WH_OPT_NUMBER: wh_attribute_set_number(in->attribute, rule->key, raw->number); break;
  case WH_OPT_INTEGER:
  case WH_OPT_CHOICE: wh_attribute_set_number(in->attribute, rule->key, raw->integer); break;
  case WH_OPT_BOOLEAN: wh_attribute_set_number(in->attribute, rule->key, raw->boolean); break;
  case WH_OPT_TEXT: wh_attribute_set_text(in->attribute, rule->key, raw->text); break;
  case WH_OPT_VECTOR: wh_attribute_set_vector(in->attribute, rule->key, raw->vector); break;
  default: set_object(in, rule, raw->integer);
  }
}

/* The type under which the option is read, which depends on what the script gave. */
static wh_option_type type_given(lua_State *L, int index, const key_rule *rule) {
  if (!lua_istable(L, index)) return rule->type;
  lua_getfield(L, index, rule->name);
  bool object = rule->key == WH_KEY_FROM
                    ? wh_lua_is_entities(L, -1)
                    : rule->forms & VARIES && (lua_isfunction(L, -1) || wh_lua_is_class(L, -1, "result"));
  lua_pop(L, 1);
  return object ? WH_OPT_ANY : rule->type;
}

static void set_hosts(const reader *in, int index) {
  char what[48];
  snprintf(what, sizeof what, "%s: 'on'", in->call);
  wh_attribute_handle *handle = in->handle;
  handle->on.count = 0;
  wh_model *model = wh_lua_entities(in->L, index, what, NULL, &handle->on);
  if (!handle->on.count) wh_lua_raise(in->L, "%s is an empty selection", what);
  wh_retain(model);
  wh_release(handle->model);
  handle->model = model;
}

static void set_over(const reader *in, int index) {
  wh_attribute *attribute = in->attribute;
  const wh_topology *over = geometry_at(in, index, "over");
  wh_release(attribute->over);
  attribute->over = wh_retain(over);
  const wh_vec3s *given = &wh_model_state(wh_lua_check_model(in->L, index))->corners;
  attribute->corner_places.count = 0;
  for (int i = 0; i < given->count; i++) WH_PUSH(attribute->corner_places, given->at[i]);
  if (given->count || over->all[WH_EDGE].count > 1) return;
  const wh_entity *wire = over->all[WH_EDGE].count ? &over->entities.at[over->all[WH_EDGE].at[0]] : NULL;
  for (int i = 0; wire && i < wire->down.count; i++)
    WH_PUSH(attribute->corner_places, over->entities.at[wire->down.at[i].id].at);
}

static void set_corners(const reader *in, int index) {
  wh_reals *corners = &in->attribute->corners;
  if (!in->attribute->corner_places.count && in->attribute->over)
    wh_lua_raise(in->L, "%s: 'corners' needs an 'over' that is a polygon, a rectangle or a line", in->call);
  corners->count = 0;
  for (int i = 1; i <= (int)lua_rawlen(in->L, index); i++) {
    lua_rawgeti(in->L, index, i);
    WH_PUSH(*corners, wh_lua_number(in->L, -1, "each of the 'corners'"));
    lua_pop(in->L, 1);
    if (in->attribute->kind == WH_ATTR_SIZE && WH_LAST(*corners) <= 0)
      wh_lua_raise(in->L, "%s: 'corners' must be positive", in->call);
  }
  if (!corners->count) wh_lua_raise(in->L, "%s: 'corners' is empty", in->call);
}

static void set_frame(const reader *in, int index) {
  const wh_attribute_handle *frame = wh_lua_test(in->L, index, "attribute");
  if (!frame || !frame->attribute || frame->attribute->kind != WH_ATTR_FRAME)
    wh_lua_raise(in->L, "%s: 'frame' must be an attr.frame, not %s", in->call,
                 wh_lua_type_name(in->L, index));
  in->attribute->frame = frame->attribute->frame;
}

static void read_frame(const reader *in, int index) {
  static const char *const TYPES[] = {"cartesian", "cylindrical", NULL};
  static const double PARALLEL = 1e-9; /* the sine below which two axes give no third */
  wh_frame *frame = &in->attribute->frame;
  wh_transform axes = frame->given ? frame->axes : wh_translation(wh_v3(0, 0, 0));
  int type = frame->cylindrical;
  bool given[3];
  wh_lua_options(in->L, index, in->call,
                 (wh_option[]){{"origin", WH_OPT_VECTOR, &axes.origin},
                               {"x", WH_OPT_VECTOR, &axes.axis[0], WH_NOT_ZERO, .given = &given[0]},
                               {"y", WH_OPT_VECTOR, &axes.axis[1], WH_NOT_ZERO, .given = &given[1]},
                               {"z", WH_OPT_VECTOR, &axes.axis[2], WH_NOT_ZERO, .given = &given[2]},
                               {"type", WH_OPT_CHOICE, &type, .choices = TYPES},
                               {0}});
  int count = given[0] + given[1] + given[2];
  if (count == 3) wh_lua_raise(in->L, "%s: give at most two of 'x', 'y' and 'z'", in->call);
  /* The first axis given is kept, and the second is squared to it. */
  int first = given[0] || !count ? 0 : given[1] ? 1 : 2, second = count == 2 && given[2] ? 2 : !first;
  wh_vec3 *axis = axes.axis;
  axis[first] = wh_unit(axis[first]);
  axis[second] = wh_reject(wh_unit(axis[second]), axis[first]);
  if (wh_norm(axis[second]) < PARALLEL && count == 2)
    wh_lua_raise(in->L, "%s: the two axes are parallel", in->call);
  axis[second] = wh_norm(axis[second]) < PARALLEL ? wh_perpendicular(axis[first]) : wh_unit(axis[second]);
  int third = 3 - first - second;
  axis[third] = wh_cross(axis[(third + 1) % 3], axis[(third + 2) % 3]);
  *frame = (wh_frame){true, type, axes};
}

static void check_whole(const reader *in) {
  const wh_attribute *attribute = in->attribute;
  const wh_attribute_handle *handle = in->handle;
  const wh_value *value = &attribute->values[WH_KEY_VALUE];
  if (!handle->model && attribute->over && attribute->kind != WH_ATTR_SIZE)
    wh_lua_raise(in->L, "%s: 'over' needs 'on'", in->call);
  if (attribute->kind == WH_ATTR_THERMAL_LOAD && value->type == WH_VALUE_FUNCTION &&
      !wh_attribute_has(attribute, WH_KEY_REFERENCE) && !wh_lua_push_script_function(in->L, value->object))
    wh_lua_raise(in->L, "%s: a heat result needs the stress-free 'reference' temperature", in->call);
  wh_lua_ok(in->L, wh_attribute_check(attribute));
  if (handle->model)
    wh_lua_ok(in->L, wh_attribute_check_hosts(attribute, wh_model_topology(handle->model), &handle->on));
}

void wh_lua_read_attribute(lua_State *L, int index, wh_attribute_handle *handle, bool fresh) {
  reader in = {L, handle, handle->attribute};
  wh_attr_kind kind = in.attribute->kind;
  snprintf(in.call, sizeof in.call, "attr.%s", wh_attr_kind_name(kind));
  if (kind == WH_ATTR_FRAME) {
    read_frame(&in, index);
    return;
  }
  const wh_attr_traits *traits = wh_attr_traits_of(kind);
  wh_option options[MOST_OPTIONS + 1] = {{0}};
  raw_value values[MOST_KEYS];
  bool given[MOST_KEYS], directed = false;
  int count = 0, on = 0, over = 0, corners = 0, frame = 0;
  for (const key_rule *rule = RULES[kind]; rule->name; rule++, count++)
    options[count] = (wh_option){rule->name,
                                 type_given(L, index, rule),
                                 &values[count],
                                 fresh ? rule->flags : rule->flags & ~WH_REQUIRED,
                                 wh_section_names,
                                 .quantity = rule->quantity,
                                 .given = &given[count]};
  wh_option *more = options + count;
  wh_vec3 direction = {0};
  *more++ = (wh_option){"on", WH_OPT_ANY, &on, fresh && !traits->everywhere ? WH_REQUIRED : 0};
  if (traits->takes_over) *more++ = (wh_option){"over", WH_OPT_ANY, &over};
  if (traits->takes_over && kind != WH_ATTR_SIZE)
    *more++ = (wh_option){"direction", WH_OPT_VECTOR, &direction, WH_NOT_ZERO, .given = &directed};
  if (RULES[kind][0].forms & CORNERS) *more++ = (wh_option){"corners", WH_OPT_TABLE, &corners};
  if (traits->takes_frame) *more = (wh_option){"frame", WH_OPT_ANY, &frame};
  wh_lua_options(L, index, in.call, options);

  for (int i = 0; i < count; i++)
    if (given[i]) set_value(&in, &RULES[kind][i], &options[i]);
  if (on) set_hosts(&in, on);
  if (over) set_over(&in, over);
  if (corners) set_corners(&in, corners);
  if (frame) set_frame(&in, frame);
  if (directed) wh_attribute_set_vector(in.attribute, WH_KEY_DIRECTION, wh_unit(direction));
  check_whole(&in);
}
