/* The elementary operators, each of which makes or kills one entity and leaves all others. Private to this
 * layer. */
#ifndef WH_MODEL_OPERATORS_EULER_H
#define WH_MODEL_OPERATORS_EULER_H

#include "model/draft.h"

/* Returns the new vertex. */
int wh_draft_make_vertex(wh_draft *draft, wh_vec3 at);
/* A straight wire. */
wh_status wh_draft_make_edge(wh_draft *draft, int from, int to);
/* A flat face in one closed chain of edges. */
wh_status wh_draft_make_face(wh_draft *draft, const wh_ints *edges);
/* The region that one closed shell of faces encloses. */
wh_status wh_draft_make_region(wh_draft *draft, const wh_ints *faces);
/* Takes away an entity that bounds nothing, and leaves what bounds it. */
wh_status wh_draft_kill(wh_draft *draft, int id);

#endif
