/* The search for a field's extremes.
 *
 * The field is sampled on the entities, boundaries included, and each vertex of the mesh takes the best
 * sample that is nearest to it. Flooding the vertices from the top down then separates the peaks: one counts
 * if it rises above its saddle by more than its noise. A singular vertex is an infinite peak. The best sample
 * of a peak is improved by a pattern search. */
#ifndef WH_FEM_ADAPT_PEAKS_H
#define WH_FEM_ADAPT_PEAKS_H

#include "fem/adapt/probe.h"

typedef struct {
  wh_holder top;
  wh_vec3 at;
  double height; /* the value, or for a minimum its negative */
  bool singular;
  int vertex;
} wh_peak;

/* A sample, on the slopes of a bounded peak, that may in truth be higher than it looks. */
typedef struct {
  wh_holder holder;
  double height, ceiling; /* the latter with its doubt */
  int vertex;
  int peak;
} wh_rival;

typedef struct {
  WH_ARRAY(wh_peak) peaks; /* the singular ones first, and then the highest */
  WH_ARRAY(wh_rival) rivals;
} wh_landscape;

/* Improves the first `count` bounded peaks. Fails if the query's entities lack the field. */
wh_status wh_find_peaks(const wh_stage *stage, int track, const wh_query *query, int count,
                        wh_landscape *landscape);
void wh_landscape_free(wh_landscape *landscape);
/* The first peak that is bounded, or -1. */
int wh_first_bounded_peak(const wh_landscape *landscape);

/* A peak's value, with a bar that covers the rivals on its slopes and on those of all lower peaks. */
wh_estimate wh_peak_estimate(const wh_stage *stage, int track, const wh_query *query,
                             const wh_landscape *landscape, int index);

static inline int wh_query_sign(const wh_query *query) { return query->kind == WH_MINIMUM ? -1 : 1; }

#endif
