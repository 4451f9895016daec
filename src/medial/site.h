/* The outline of a plane face as sites: lines, arcs and re-entrant corners, and the disks that touch them.
 * Coordinates are those of the face's plane, scaled so that the face's size is 1; z is zero. */
#ifndef WH_MEDIAL_SITE_H
#define WH_MEDIAL_SITE_H

#include "model/topology.h"

typedef struct {
  wh_vec3 end[2];
  wh_vec3 normal[2]; /* into the face, which is on the left */
  double turn;       /* of the normal, anticlockwise; at most a right angle, or two at a corner */
  double curvature;  /* positive where the centre is on the face's side; not used at a corner */
  bool corner;       /* a point, with the fan of normals between its neighbours' */
  bool approximate;  /* stands for part of a curve that is neither a line nor a circle */
  bool sharp[2];     /* that end is a convex corner */
  double kink[2];    /* else the angle, if any, that was neglected there */
  double overlap;    /* how far a neighbour may cross it, as the sides of a cusp do by rounding */
  int neighbour[2];
  int entity;
  int curve; /* the same for sites that continue one line, circle or approximated edge */
} wh_medial_site;

typedef struct {
  WH_ARRAY(wh_medial_site) sites;
  wh_ints loop_starts; /* each loop's first site, and then the count of all */
  wh_transform to_space;
  double deviation; /* of the chords from the curves that they stand for; zero if there are none */
  double gap;       /* the farthest that the end of a curve was moved to close the outline */
} wh_medial_outline;

wh_status wh_medial_outline_of(const wh_topology *topology, int face, wh_medial_outline *outline);
void wh_medial_outline_free(wh_medial_outline *outline);

/* A point of a site, and the normal there. */
typedef struct {
  wh_vec3 at, normal;
} wh_foot;

static inline wh_vec3 wh_turned(wh_vec3 a, double angle) {
  double cosine = cos(angle), sine = sin(angle);
  return wh_v3(cosine * a.x - sine * a.y, sine * a.x + cosine * a.y, 0);
}
static inline double wh_turn_between(wh_vec3 a, wh_vec3 b) { return atan2(wh_cross(a, b).z, wh_dot(a, b)); }

/* `along` runs from 0 to 1. */
wh_foot wh_site_foot(const wh_medial_site *site, double along);
/* Where on the site, clamped to its ends, the normal through `point` starts. */
double wh_site_along(const wh_medial_site *site, wh_vec3 point);
wh_vec3 wh_site_closest(const wh_medial_site *site, wh_vec3 point);
/* The radius of the disk that is tangent at `foot` and touches the site's whole line or circle. */
double wh_site_radius(const wh_medial_site *site, wh_foot foot);
/* The same, but INFINITY unless it touches between the site's ends, from the face's side. */
double wh_site_reach(const wh_medial_site *site, wh_foot foot);

#endif
