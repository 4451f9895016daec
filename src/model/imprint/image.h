/* The curves that a tool's edges cast on the surface of a patch. */
#ifndef WH_MODEL_IMPRINT_IMAGE_H
#define WH_MODEL_IMPRINT_IMAGE_H

#include "model/topology.h"

/* Segments that stand alone: they have no points, and their owner is the tool's edge that cast them, or 0. */
typedef WH_ARRAY(wh_segment) wh_images;

typedef struct {
  const wh_topology *tool;
  const wh_vec3 *direction; /* a unit vector; NULL for the closest point */
  double tolerance;
} wh_projection;

/* Appends images that reach over the patch, and may run beyond it. */
wh_status wh_cast_images(const wh_projection *projection, const wh_brep *brep, int patch, wh_images *images);
/* Appends the curves at which a cylinder or a sphere turns away from a direction. */
void wh_cast_silhouette(const wh_brep *brep, int patch, wh_vec3 direction, wh_images *images);
void wh_images_free(wh_images *images);

#endif
