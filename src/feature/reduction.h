/* Reducing thin solids to shells and slender ones to beams.
 *
 * The new model carries sections, and the names, attributes and cases of the solid. Each call checks that
 * area times thickness, or length times profile, gives the volume, and fails with the faces that are left out
 * if it does not. A load or support that has no place on the new model is a failure too. */
#ifndef WH_FEATURE_REDUCTION_H
#define WH_FEATURE_REDUCTION_H

#include "model/model.h"

/* For walls of constant thickness: flat, bent or curved, and meeting in corners and T-junctions. */
wh_status wh_midsurface(const wh_state *solid, wh_model **sheets);
/* For straight members, also stepped or tapered, and for bent rods and pipes. */
wh_status wh_centerline(const wh_state *solid, wh_model **wires);

#endif
