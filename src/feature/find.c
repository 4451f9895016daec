#include "feature/survey.h"

/* Sizes that agree to this share of the model's diagonal count as equal, so that rounding does not order
 * them. */
static const double SAME_SIZE = 1e-9;

static wh_status run_finder(wh_survey *survey, wh_feature_kind kind) {
  wh_status status = kind <= WH_CHAMFER ? wh_find_in_outlines(survey, kind) : WH_OK;
  if (status) return status;
  switch (kind) {
  case WH_HOLE: return wh_find_holes(survey);
  case WH_BOSS:
  case WH_POCKET: return wh_find_reliefs(survey, kind);
  case WH_FILLET:
  case WH_CHAMFER: return wh_find_blends(survey, kind);
  case WH_SHORT_EDGE: return wh_find_short_edges(survey);
  case WH_SLIVER_FACE: return wh_find_sliver_faces(survey);
  case WH_FACETED_EDGE: return wh_find_faceted_edges(survey);
  case WH_FACE_GROUP: return wh_find_face_groups(survey);
  case WH_NARROW_REGION: return wh_find_narrow_regions(survey);
  default: return wh_find_coincident(survey, kind);
  }
}

wh_status wh_find_features(const wh_topology *topology, wh_feature_kind kind, const wh_find_options *options,
                           wh_features *found) {
  wh_features all = {0};
  wh_survey survey = wh_survey_of(topology);
  survey.options = *options;
  survey.found = &all;
  wh_status status = run_finder(&survey, kind);
  wh_survey_free(&survey);
  if (status) {
    wh_features_free(&all);
    return status;
  }
  double *sizes = WH_NEW(double, all.count);
  int *order = WH_NEW(int, all.count);
  for (int i = 0; i < all.count; i++) sizes[i] = round(all.at[i].size / (SAME_SIZE * topology->diagonal));
  wh_sort_order(sizes, all.count, order);
  for (int i = 0; i < all.count; i++) WH_PUSH(*found, all.at[order[i]]);
  free(sizes);
  free(order);
  WH_FREE(all);
  return WH_OK;
}
