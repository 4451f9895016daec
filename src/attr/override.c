#include "attr/override.h"

#include "attr/kinds.h"

typedef enum { INDEPENDENT, ALIKE, COMPATIBLE, OPPOSED } relation;

enum { ALL_MOTIONS = 0x3F };

static bool is_support(const wh_attribute *attribute) {
  return attribute->kind >= WH_ATTR_FIXED && attribute->kind <= WH_ATTR_SIMPLE_SUPPORT;
}

/* A bit for each of x to rz that a support holds; none where that depends on the geometry. */
static unsigned held_motions(const wh_attribute *support) {
  unsigned motions = support->kind == WH_ATTR_FIXED ? ALL_MOTIONS : 0;
  for (unsigned k = 0; k < 6; k++)
    if (wh_attribute_has(support, WH_KEY_X + k)) motions |= 1U << k;
  return motions;
}

static bool holds_at_zero(const wh_value *value) {
  return value->type <= WH_VALUE_NUMBER && value->vector.x == 0;
}

/* Supports that hold different motions work together. Where the motions cannot be told here, both are kept,
 * and the solver finds any contradiction. */
static relation relate_supports(const wh_attribute *a, const wh_attribute *b) {
  bool fixed = a->kind == WH_ATTR_FIXED || b->kind == WH_ATTR_FIXED;
  if (!fixed && !wh_frames_equal(&a->frame, &b->frame)) return INDEPENDENT;
  if (a->kind == WH_ATTR_SIMPLE_SUPPORT && b->kind == a->kind) return OPPOSED;
  unsigned both = held_motions(a) & held_motions(b);
  for (unsigned k = 0; k < 6; k++) {
    const wh_value *left = &a->values[WH_KEY_X + k], *right = &b->values[WH_KEY_X + k];
    if (both & 1U << k && !wh_values_equal(left, right) && !(holds_at_zero(left) && holds_at_zero(right)))
      return OPPOSED;
  }
  return both || fixed ? COMPATIBLE : INDEPENDENT;
}

static bool adds_up(const wh_attribute *attribute) {
  wh_attr_kind kind = attribute->kind;
  return wh_attr_traits_of(kind)->type == WH_TYPE_NATURAL || kind == WH_ATTR_MASS || kind == WH_ATTR_TIE ||
         kind == WH_ATTR_ANALYSIS || (kind == WH_ATTR_SIZE && attribute->over);
}

static relation relate(const wh_attribute *a, const wh_attribute *b) {
  if (adds_up(a) || adds_up(b)) return INDEPENDENT;
  if (wh_attributes_equal(a, b)) return ALIKE;
  if (is_support(a) && is_support(b)) return relate_supports(a, b);
  if (a->kind != b->kind) return INDEPENDENT;
  if (a->kind == WH_ATTR_SECTION && wh_section_host(a) != wh_section_host(b)) return INDEPENDENT;
  for (wh_key key = 0; key < WH_KEYS; key++)
    if (key != WH_KEY_NAME && key != WH_KEY_DIRECTION && !wh_values_equal(&a->values[key], &b->values[key]))
      return OPPOSED;
  return ALIKE;
}

static wh_status disagree(const wh_problem *problem, const wh_placed *a, const wh_placed *b, int entity) {
  wh_buffer place = {0};
  if (entity) wh_entity_describe(problem->topology, entity, &place);
  wh_set_message("attr.%s and attr.%s disagree on %s", wh_attr_kind_name(a->attribute->kind),
                 wh_attr_kind_name(b->attribute->kind), entity ? place.at : "the whole model");
  wh_buffer_free(&place);
  return WH_INVALID;
}

static void drop(wh_placed *placed) {
  wh_release(placed->attribute);
  placed->attribute = NULL;
  WH_FREE(placed->on);
}

static wh_status settle_pair(const wh_problem *problem, wh_placed *earlier, wh_placed *later,
                             bool overrides) {
  if (!earlier->on.count != !later->on.count) return WH_OK; /* what is on entities goes before what is not */
  relation between = relate(earlier->attribute, later->attribute);
  if (between == INDEPENDENT || (between == COMPATIBLE && !overrides)) return WH_OK;
  bool fault = between == OPPOSED && !overrides;
  if (fault && !later->on.count) return disagree(problem, earlier, later, 0);
  int kept = 0;
  for (int i = 0; i < earlier->on.count; i++) {
    int entity = earlier->on.at[i];
    if (!wh_ints_holds(&later->on, entity))
      earlier->on.at[kept++] = entity;
    else if (fault)
      return disagree(problem, earlier, later, entity);
  }
  earlier->on.count = kept;
  if (!kept) drop(earlier);
  return WH_OK;
}

wh_status wh_problem_settle(wh_problem *problem, int first_own) {
  wh_placed *all = problem->attributes.at;
  int count = problem->attributes.count, kept = 0;
  wh_status status = WH_OK;
  /* Overrides come first, so that a case can settle a quarrel among the model's attributes. */
  for (int overrides = 1; overrides >= 0; overrides--)
    for (int i = 0; i < count; i++)
      for (int j = i + 1; !status && j < count && all[i].attribute; j++)
        if (all[j].attribute && (i < first_own && j >= first_own) == overrides)
          status = settle_pair(problem, &all[i], &all[j], overrides);
  for (int i = 0; i < count; i++)
    if (all[i].attribute) all[kept++] = all[i];
  problem->attributes.count = kept;
  return status;
}
