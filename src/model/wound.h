/* Closing the wound that removed faces leave in a solid, or removed edges in a sheet, with real geometry.
 *
 * Each call works out and checks the whole repair first, so one that fails leaves the draft as it was. Only
 * the faces that change are checked: whether new material meets a distant wall is for the caller to ask. */
#ifndef WH_MODEL_WOUND_H
#define WH_MODEL_WOUND_H

#include "model/draft.h"

/* For holes, bosses and pockets. Each opening closes by itself: an inner loop is dropped, edges that it broke
 * run on through it, and a corner that it cut off comes back. */
wh_status wh_draft_fill_wound(wh_draft *draft, const wh_ints *faces);
/* For fillets and chamfers. The faces on either side of each strip are extended until they meet in a new
 * edge, and the ends of strips and the patches between them become vertices. */
wh_status wh_draft_sharpen_wound(wh_draft *draft, const wh_ints *faces);
/* Whichever of the two applies. */
wh_status wh_draft_close_wound(wh_draft *draft, const wh_ints *faces);
/* Removes free edges of a sheet: an inner loop is dropped, and at either end of a shorter chain the outline
 * is extended until it closes. */
wh_status wh_draft_close_outline(wh_draft *draft, const wh_ints *edges);

#endif
