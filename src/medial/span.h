/* The medial axis before it is gathered into branches: short spans between numbered nodes. */
#ifndef WH_MEDIAL_SPAN_H
#define WH_MEDIAL_SPAN_H

#include "medial/medial.h"
#include "medial/site.h"

typedef struct {
  wh_branch_kind kind;
  wh_medial_disk end[2];
  int node[2];
  int entity[2], curve[2]; /* on the left and on the right; spans between the same curves are one branch */
  /* The sites on the left and on the right, and the stretch of the right one; -1 for a straight span between
   * sampled disks. */
  int site[2];
  double along[2];
  double length;
  bool reversed; /* in its branch */
  double start;  /* the length of its branch before it */
} wh_span;

typedef WH_ARRAY(wh_span) wh_spans;

/* Spans are in the outline's coordinates; for a curved face there are no sites, and those are of space. */
typedef struct wh_medial_geometry {
  wh_medial_outline outline;
  wh_spans spans;
  int node_count;
  wh_medial_disk largest; /* among the ends of spans; the whole answer for a round face */
  double tolerance;
} wh_medial_geometry;

/* Each fills the spans, the first from the outline. */
wh_status wh_medial_trace(wh_medial_geometry *geometry);
wh_status wh_medial_sample(const wh_topology *topology, int face, wh_medial_geometry *geometry);
/* The disk at a fraction of a span's parameter. */
wh_medial_disk wh_span_at(const wh_medial_geometry *geometry, const wh_span *span, double fraction);
/* Prunes the spans, and makes the axis's nodes, branches and regions of them. */
void wh_medial_gather(wh_medial_axis *axis);

#endif
