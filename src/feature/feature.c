#include "feature/feature.h"

wh_feature wh_feature_copy(const wh_feature *feature) {
  wh_feature copy = *feature;
  WH_COPY(copy.entities, feature->entities);
  WH_COPY(copy.cuts, feature->cuts);
  WH_COPY(copy.hosts, feature->hosts);
  return copy;
}

void wh_feature_free(wh_feature *feature) {
  WH_FREE(feature->entities);
  WH_FREE(feature->cuts);
  WH_FREE(feature->hosts);
}

void wh_features_free(wh_features *features) {
  for (int i = 0; i < features->count; i++) wh_feature_free(&features->at[i]);
  WH_FREE(*features);
}

const char *wh_narrow_form_name(wh_narrow_form form) {
  static const char *const names[] = {NULL, "protrusion", "spike", "constriction"};
  return names[form];
}

const char *wh_fix_name(wh_fix fix) {
  static const char *const names[WH_FIXES] = {NULL, "removed", "joined", "collapsed", "merged"};
  return names[fix];
}

void wh_feature_describe(const wh_feature *feature, wh_buffer *text) {
  const char *name = feature->form ? wh_narrow_form_name(feature->form) : wh_feature_kind_name(feature->kind);
  for (; *name; name++) wh_buffer_add(text, *name == '_' ? " " : name, 1);
  wh_buffer_printf(text, " of size %.4g at " WH_POINT_FORMAT, feature->size, WH_XYZ(feature->position));
}

void wh_feature_true_entities(const wh_feature *feature, const wh_topology *base, wh_ints *entities) {
  for (int i = 0; i < feature->entities.count; i++) {
    int id = feature->entities.at[i];
    if (id < base->entities.count && base->entities.at[id].alive) WH_PUSH(*entities, id);
  }
}
