/* A boundary representation as plain data: the pieces of which a model's entities are made.
 *
 * Points, segments, patches and solids are the kernel's vertices, edges, faces and solids, seams and poles
 * included. They may be shared in any non-manifold way. A piece is named by its dimension and its index, and
 * keeps that index through edits: new ones are appended, and dropped ones are marked. */
#ifndef WH_KERNEL_BREP_H
#define WH_KERNEL_BREP_H

#include "base/text.h"
#include "kernel/geometry.h"

/* Each piece has an `owner`: the id of the model entity that it is part of or lies inside. An adapter leaves
 * WH_UNOWNED there. */
enum { WH_UNOWNED = 0, WH_DROPPED = -1 };

typedef struct {
  wh_vec3 at;
  double tolerance; /* the curves and surfaces that meet here pass within this distance */
  int owner;
} wh_point;

typedef struct {
  wh_curve *curve; /* NULL for a pole, which has length only in its patch's parameters */
  double t[2];     /* increasing */
  int point[2];    /* at t[0] and t[1]; the same one if it is closed */
  double tolerance;
  int owner;
} wh_segment;

/* One use of a segment by a patch. A seam is used twice by one patch, with different pcurves. */
typedef struct {
  int segment;
  bool reversed; /* runs from t[1] to t[0] */
  wh_pcurve *pcurve;
} wh_trim;

typedef WH_ARRAY(wh_trim) wh_trims;

typedef struct {
  wh_surface *surface;
  /* Chains that close in the (u, v) plane, head to tail, with the patch on their left there (about du x dv),
   * whatever `reversed` says. The outer one is first. */
  WH_ARRAY(wh_trims) rings;
  wh_trims inner_trims; /* segments that lie in the patch and do not bound it */
  wh_ints inner_points; /* the same for points */
  bool reversed;        /* the patch's normal is against du x dv */
  int solid[2];         /* behind the patch's normal and in front of it, or -1; a lone solid is behind */
  int owner;
} wh_patch;

typedef struct {
  int owner;
} wh_solid;

/* Holds a reference to each of its curves, pcurves and surfaces. A zeroed one is empty. */
typedef struct {
  WH_ARRAY(wh_point) points;
  WH_ARRAY(wh_segment) segments;
  WH_ARRAY(wh_patch) patches;
  WH_ARRAY(wh_solid) solids;
} wh_brep;

typedef struct {
  int dimension, index;
} wh_piece;

typedef WH_ARRAY(wh_piece) wh_pieces;

/* A place on a piece. On a segment, uv.u is t. Inside a solid only `at` counts. */
typedef struct {
  wh_vec3 at;
  wh_uv uv;
  wh_piece piece;
} wh_site;

wh_brep wh_brep_copy(const wh_brep *brep);
void wh_brep_free(wh_brep *brep);
int wh_brep_owner(const wh_brep *brep, wh_piece piece);
/* How many pieces there are of a dimension, dropped ones included. */
int wh_brep_count(const wh_brep *brep, int dimension);
/* A patch with references and rings of its own. */
wh_patch wh_patch_copy(const wh_patch *patch);
void wh_patch_free(wh_patch *patch);
/* Both count references to the pcurves. */
wh_trims wh_trims_copy(const wh_trims *trims);
void wh_trims_free(wh_trims *trims);
/* Turns a chain round. */
void wh_trims_reverse(wh_trims *trims);

/* Moves every piece. Parameters may change; indices and owners do not. */
void wh_brep_transform(wh_brep *brep, const wh_transform *transform);
/* Adds a note for each broken rule of this header among the pieces that are not dropped, and says whether
 * there was none. `problems` may be NULL. */
bool wh_brep_is_valid(const wh_brep *brep, wh_notes *problems);

/* Appends everything, exactly: geometry, owners and dropped pieces. */
void wh_brep_to_bytes(const wh_brep *brep, wh_buffer *bytes);
/* Takes the same from `size` bytes, which may be damaged or hostile, and sets `*used`. On success every index
 * is in range and all geometry can be evaluated. */
wh_status wh_brep_from_bytes(const char *bytes, size_t size, size_t *used, wh_brep *brep);

/* The unit normal of a patch, out of the solid behind it. */
wh_vec3 wh_patch_normal(const wh_patch *patch, wh_uv uv);

#endif
