/* Keeps the volume that curved elements enclose close to the model's. */
#ifndef WH_MESH_SURFACE_VOLUME_LOSS_H
#define WH_MESH_SURFACE_VOLUME_LOSS_H

#include "mesh/surface/face.h"

/* Where a region's faces lose too much of it, lowers the `turn` (by entity id) of those to blame, and returns
 * true. */
bool wh_limit_volume_loss(const wh_face_work *faces, int count, double *turn);

#endif
