/* The true surface of a suppressed feature, as points to integrate over: faces of a solid, edges of a sheet.
 */
#ifndef WH_RESULT_SKIN_H
#define WH_RESULT_SKIN_H

#include "model/topology.h"

typedef struct {
  wh_vec3 at, normal; /* out of the material */
  wh_vec3 hoop;       /* the unit tangent along which the surface is most hollow */
  double curvature;   /* along that; positive in a hole */
  double weight;      /* area, or length on a sheet */
} wh_skin_point;

typedef WH_ARRAY(wh_skin_point) wh_skin;

/* Appends points about `spacing` apart, or closer where the surface turns, up to a few hundred on each piece.
 */
void wh_sample_skin(const wh_topology *topology, const wh_ints *entities, double spacing, wh_skin *skin);
/* Whether the material has a re-entrant edge, or a sheet such a corner, on the boundary of the entities. */
bool wh_skin_has_notch(const wh_topology *topology, const wh_ints *entities);

#endif
