/* Faces moved along their normals. */
#ifndef WH_FEATURE_REDUCTION_OFFSET_H
#define WH_FEATURE_REDUCTION_OFFSET_H

#include "kernel/kernel.h"
#include "model/topology.h"

/* An analytic form moved along du x dv, with the same parameters. */
wh_form wh_form_offset(const wh_form *form, double distance);
/* The sheet at `depth` behind some faces that run on smoothly into one another. */
wh_status wh_faces_offset(const wh_topology *topology, const wh_ints *faces, double depth, wh_body **sheet);

#endif
