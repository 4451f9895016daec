/* The first triangles of a curved face: each patch's own, joined across seams and inner segments.
 *
 * Segments are cut at stops, which the patches on both hands share. Those on a model edge are its nodes, and
 * passing knots wherever a patch needs more. */
#ifndef WH_MESH_SURFACE_SCAFFOLD_H
#define WH_MESH_SURFACE_SCAFFOLD_H

#include "mesh/surface/web.h"

/* Fills an empty web, or fails and sets `*place`. Each `level` above 0 follows the surface more closely. */
bool wh_web_start_curved(wh_web *web, int level, wh_vec3 *place);

/* What follows is shared by the files that build a scaffold. */

typedef struct {
  double t;
  double along; /* on a model edge */
  int knot;
} wh_stop;

typedef WH_ARRAY(wh_stop) wh_stops;

typedef struct {
  wh_web *web;
  int level;
  double turn;    /* that one side may follow */
  wh_map knot_of; /* for knots that several segments reach */
  wh_map stops_of;
  WH_ARRAY(wh_stops) stops; /* in the order of t */
  int revision;             /* counts the stops that were added */
  wh_loose_triangles loose;
  wh_ints visits; /* by knot: how many normals its `exact_normal` is the sum of */
} wh_scaffold;

int wh_scaffold_point(wh_scaffold *scaffold, int point);
/* Makes the segment's first stops if it has none. The pointer lasts until another segment gets its own. */
wh_stops *wh_scaffold_stops(wh_scaffold *scaffold, int segment);
void wh_scaffold_add_stop(wh_scaffold *scaffold, int segment, double t);
/* Tells a knot where it lies in a patch, and the face's normal there. */
void wh_scaffold_visit(wh_scaffold *scaffold, int knot, wh_site site, wh_vec3 normal);
int wh_scaffold_inner_knot(wh_scaffold *scaffold, wh_vec3 at);
/* Whether the arc through three points turns more than a side may, or is longer than one should be. */
bool wh_scaffold_strays(const wh_scaffold *scaffold, wh_vec3 from, wh_vec3 middle, wh_vec3 to);

/* A patch in its parameter plane. `against` says that du x dv is against the face's normal. */
typedef struct wh_chart wh_chart;
wh_chart *wh_chart_new(wh_scaffold *scaffold, int patch, bool against);
void wh_chart_free(wh_chart *chart);
/* Traces the patch's boundary anew if it has more stops, and adds some where it needs them. */
void wh_chart_trace(wh_chart *chart, int round);
/* Adds the patch's triangles to the scaffold, or fails and sets `*place`. */
bool wh_chart_fill(wh_chart *chart, wh_vec3 *place);

#endif
