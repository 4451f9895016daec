/* The share of single faces in a volume, for measuring what a few of them enclose. */
#ifndef WH_MODEL_FLUX_H
#define WH_MODEL_FLUX_H

#include "model/topology.h"

/* The volume of the cone from `apex` to a face: positive where the face's normal points away from it. */
double wh_face_cone_volume(const wh_topology *topology, int face, wh_vec3 apex);

#endif
