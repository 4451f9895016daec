/* The lines along which method "medial" cuts a face: its medial axis, less the branches that run into
 * corners, and the radii from the ends of what remains to the boundary. The regions between are simple and
 * nearly convex. */
#ifndef WH_MESH_SURFACE_MEDIAL_CUTS_H
#define WH_MESH_SURFACE_MEDIAL_CUTS_H

#include "mesh/surface/web.h"

/* Chains of points that are about a size apart. Junctions come first, as chains of one point. */
typedef struct {
  wh_vec3s points;
  wh_ints ends; /* one past each chain's last point */
} wh_chains;

wh_status wh_find_medial_cuts(const wh_web *web, wh_chains *chains);

#endif
