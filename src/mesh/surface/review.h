/* Curves a web's sides onto the face, and judges its triangles as the quadratic elements that they then are.
 */
#ifndef WH_MESH_SURFACE_REVIEW_H
#define WH_MESH_SURFACE_REVIEW_H

#include "mesh/surface/web.h"

/* Sets the web's middles. */
void wh_web_curve(wh_web *web);
/* From the middle of a side's chord to its middle on the model. */
wh_vec3 wh_side_bulge(const wh_web *web, int side);

/* What would help: cuts of lines, and presses of inner sides, as pairs of knots. */
typedef struct {
  wh_cuts cuts;
  wh_ints presses;
} wh_remedies;

/* Appends the remedy that divides a side, if it is long enough and not prescribed, and says whether it did.
 */
bool wh_remedy_side(const wh_web *web, int side, wh_vec3 facing, wh_remedies *remedies);
/* Appends remedies for the triangles of a curved web that are distorted, lean over, or miss the surface. */
void wh_web_review(const wh_web *web, wh_remedies *remedies);

/* Whether a triangle strays further than the options' angle or deviation; `*place` gets a corner of the
 * first. */
bool wh_web_breaks_bounds(const wh_web *web, wh_vec3 *place);

#endif
