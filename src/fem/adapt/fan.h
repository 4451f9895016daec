/* What meets at an edge of a solid or at a vertex of a sheet, seen along the edge or the sheet's normal. */
#ifndef WH_FEM_ADAPT_FAN_H
#define WH_FEM_ADAPT_FAN_H

#include "fem/adapt/wedge.h"
#include "model/topology.h"

/* A face that leaves the edge, or an edge that leaves the vertex. */
typedef struct {
  int entity;
  wh_vec3 direction;
  int before, after; /* the region or face on its clockwise and its anticlockwise side, or 0 */
} wh_blade;

typedef struct {
  wh_site site;
  wh_vec3 axis;
  int count;
  wh_blade blades[WH_MAX_RAYS];
} wh_fan;

/* Both are false where there is no plane picture: too many blades, or sheets that meet at a fold. */
bool wh_fan_at_edge(const wh_topology *topology, int edge, double fraction, wh_fan *fan);
bool wh_fan_at_vertex(const wh_topology *topology, int vertex, wh_fan *fan);

/* A vector in the fan's axes: x along its first blade, z along its axis. */
wh_vec3 wh_fan_local(const wh_fan *fan, wh_vec3 vector);
/* The blade at which the material after blade `from` ends, or -1; `span` gets the angle between them. */
int wh_fan_sector_end(const wh_fan *fan, int from, double *span);

#endif
