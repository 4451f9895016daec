/* The medial axis transform of a face: the centres and radii of its maximal disks, as a graph.
 *
 * It is exact for a plane face bounded by lines and arcs. Other curves are replaced by chords, and on a
 * curved face the disks are found one by one; `tolerance` then says how far a disk may be from touching. */
#ifndef WH_MEDIAL_MEDIAL_H
#define WH_MEDIAL_MEDIAL_H

#include "model/topology.h"

typedef enum {
  WH_BRANCH_LINE,
  WH_BRANCH_PARABOLA,
  WH_BRANCH_ELLIPSE, /* also a circle */
  WH_BRANCH_HYPERBOLA,
  WH_BRANCH_CURVE /* approximate */
} wh_branch_kind;

/* On a curved face the radius is measured in a straight line through space. */
typedef struct {
  wh_vec3 center;
  double radius;
  wh_vec3 contact[2]; /* on the left of the branch and on its right, seen against the face's normal */
} wh_medial_disk;

/* With three or more branches it is a junction, and with two the boundary changes its kind there. With one it
 * is an end: a convex corner, of radius zero, or the centre of an arc. A round face has one with none. */
typedef struct {
  wh_vec3 at;
  double radius;
  wh_ints branches; /* a closed branch is here twice */
} wh_medial_node;

typedef struct {
  wh_branch_kind kind;
  int node[2];
  int entity[2]; /* the edge or re-entrant vertex that its disks touch, on the left and on the right */
  double length;
  double least_radius, greatest_radius;
  int first_span, span_count; /* for wh_medial_at */
} wh_medial_branch;

/* The part of the face that is closest to one edge or re-entrant vertex, and the branches around it. */
typedef struct {
  int entity;
  wh_ints branches;
} wh_medial_region;

/* A shared object. Any thread may query it. */
typedef struct {
  wh_shared shared;
  WH_ARRAY(wh_medial_node) nodes;
  WH_ARRAY(wh_medial_branch) branches;
  WH_ARRAY(wh_medial_region) regions;
  double length, max_radius;
  double tolerance; /* a length */
  bool exact;
  struct wh_medial_geometry *geometry;
} wh_medial_axis;

/* Fails for a face without a boundary. Edges embedded in the face do not count. */
wh_status wh_medial_axis_of(const wh_topology *topology, int face, wh_medial_axis **axis);
/* The disk at t in [0, 1], from node[0] to node[1]; t is roughly proportional to length. */
wh_medial_disk wh_medial_at(const wh_medial_axis *axis, int branch, double t);
/* "line", "parabola", ... */
const char *wh_branch_kind_name(wh_branch_kind kind);

#endif
