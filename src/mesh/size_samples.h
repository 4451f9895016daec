/* Turns a size that varies over an entity, by a function or by specification geometry, into sources. */
#ifndef WH_MESH_SIZE_SAMPLES_H
#define WH_MESH_SIZE_SAMPLES_H

#include "attr/attribute.h"
#include "mesh/spread.h"

typedef struct {
  const wh_topology *topology;
  const wh_attribute *attribute;
  int host;
  double largest; /* larger sizes are of no interest */
  double limit;   /* sampling stops early once it is plain that there would be many more elements */
} wh_size_request;

/* Adds sources that hold on the host, and sets `*cubes` to the number of lines, squares or cubes of the local
 * size that would fill the parts where it is below the largest. Only for the main thread. */
wh_status wh_sample_size(const wh_size_request *request, wh_spread *spread, double *cubes);
/* An attribute's size at a point; fails unless it is positive and finite. */
wh_status wh_size_value(const wh_attribute *attribute, int host, wh_vec3 point, double *size);

#endif
