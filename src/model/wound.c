#include "model/wound.h"

#include "model/wound/plan.h"

static wh_status close_by(wh_status (*plan)(wh_wound *), wh_draft *draft, const wh_ints *entities) {
  wh_wound wound;
  wh_status status = wh_wound_open(&wound, draft, entities);
  if (!status) status = plan(&wound);
  if (!status) status = wh_wound_stitch(&wound);
  wh_wound_free(&wound);
  return status;
}

wh_status wh_draft_fill_wound(wh_draft *draft, const wh_ints *faces) {
  return close_by(wh_wound_plan_filling, draft, faces);
}

wh_status wh_draft_sharpen_wound(wh_draft *draft, const wh_ints *faces) {
  return close_by(wh_wound_plan_sharpening, draft, faces);
}

wh_status wh_draft_close_wound(wh_draft *draft, const wh_ints *faces) {
  if (!wh_draft_fill_wound(draft, faces) || !wh_draft_sharpen_wound(draft, faces)) return WH_OK;
  return wh_fail(WH_FAILED, "the wound cannot be closed: %s", wh_message());
}

wh_status wh_draft_close_outline(wh_draft *draft, const wh_ints *edges) {
  return close_by(wh_wound_plan_outline, draft, edges);
}
