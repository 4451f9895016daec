/* Parting a patch along the inner trims that close off parts of it. */
#ifndef WH_MODEL_IMPRINT_RETRACE_H
#define WH_MODEL_IMPRINT_RETRACE_H

#include "model/draft.h"

/* The trims meet only at their points. The patch keeps one part, and new patches of the same owner take the
 * others. Trims that part nothing stay inner ones. */
wh_status wh_draft_retrace(wh_draft *draft, int patch);

#endif
