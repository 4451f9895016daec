/* Puts new points of a web on its face. */
#ifndef WH_MESH_SURFACE_LANDING_H
#define WH_MESH_SURFACE_LANDING_H

#include "mesh/surface/web.h"

/* A site of the face that is very nearly the closest to a point between or close to two knots. `normal`,
 * unless it is NULL, gets the face's there. */
wh_site wh_web_land(const wh_web *web, wh_vec3 point, const wh_knot *near, const wh_knot *other,
                    wh_vec3 *normal);

#endif
