/* An edge by the distance along it, across the joints of a composite. */
#ifndef WH_MESH_SURFACE_TRACK_H
#define WH_MESH_SURFACE_TRACK_H

#include "model/topology.h"

/* Between two marks the parameter is taken as linear in the distance. */
typedef struct {
  double along, t;
} wh_mark;

/* One segment of the edge. */
typedef struct {
  int segment;
  bool reversed;
  int first, last; /* its marks */
} wh_leg;

typedef struct {
  const wh_brep *brep;
  WH_ARRAY(wh_leg) legs;
  WH_ARRAY(wh_mark) marks;
  double length;
  double start; /* a closed edge between plane faces may have distance 0 this far along its first leg */
  bool straight;
  bool rough; /* a polyline, or a composite of different curves: it may have corners */
} wh_track;

wh_track wh_track_of(const wh_topology *topology, int edge);
void wh_track_free(wh_track *track);

wh_site wh_track_site(const wh_track *track, double along);
/* From the distance to the parameter of a leg's curve, and back. */
double wh_track_parameter(const wh_track *track, int leg, double along);
double wh_track_along(const wh_track *track, int leg, double t);
/* The distance of the joint between legs, or of a polyline's vertex, that is nearest to `along`. */
double wh_track_nearest_joint(const wh_track *track, double along);

#endif
