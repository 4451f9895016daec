/* The ways of imprinting, one for each dimension of host and tool. Private to this layer. */
#ifndef WH_MODEL_IMPRINT_COVER_H
#define WH_MODEL_IMPRINT_COVER_H

#include "model/imprint/engrave.h"

/* In tolerances: how far the image of a point may be from where it lands. */
enum { WH_LANDING_SLACK = 100 };

typedef struct {
  wh_engraving engraving;
  const wh_topology *start;
  wh_ints hosts;     /* living in `start`, ascending, of one type */
  wh_pieces covered; /* their owners in the end are what the tool covers */
} wh_covering;

wh_status wh_cover_faces_by_sheets(wh_covering *work);
wh_status wh_cover_faces_by_wires(wh_covering *work);
wh_status wh_cover_edges_by_wires(wh_covering *work);
/* On edges or faces. */
wh_status wh_cover_by_points(wh_covering *work);

/* Where a point of the tool lands on the hosts in `start`. Says whether it does: one that overhangs does not.
 */
bool wh_land_point(const wh_covering *work, wh_vec3 point, wh_site *site);
/* Whether a point of the tool's edges lands on a place of a curve on the hosts, which has this unit tangent.
 */
bool wh_is_under_wire(const wh_covering *work, wh_vec3 at, wh_vec3 tangent);

#endif
