/* The value of a field at a point, and its bar.
 *
 * The last change of a value from one degree to the next may be small by chance. So the bar also rests on the
 * changes at points nearby, and takes from the elements there how much of the change is still to come. */
#ifndef WH_FEM_ADAPT_PROBE_H
#define WH_FEM_ADAPT_PROBE_H

#include "fem/adapt/stage.h"

/* The fine and the coarse solution at one point. */
typedef struct {
  wh_field_state level[2];
} wh_state_pair;

typedef struct wh_probe {
  const wh_stage *stage;
  const wh_track *track;
  wh_sheet_side side;
  wh_vec3 at;
  int entity;
  wh_holders holders;             /* of one medium: the first one's, where several meet */
  WH_ARRAY(wh_state_pair) own;    /* at the point, in each holder */
  WH_ARRAY(wh_state_pair) nearby; /* elsewhere in the holders */
} wh_probe;

/* False if no element that has `field` holds the point; WH_FIELDS stands for any. The probe is to be freed
 * either way. */
bool wh_probe_at(const wh_stage *stage, int track, wh_vec3 at, wh_field field, wh_sheet_side side,
                 wh_probe *probe);
/* The same for a point of an element, in that element's medium. */
void wh_probe_in(const wh_stage *stage, int track, wh_holder holder, wh_sheet_side side, wh_probe *probe);
void wh_probe_free(wh_probe *probe);

/* A bar, by its causes. */
typedef struct {
  wh_estimate estimate;
  bool unbounded;             /* at this point, and not for want of a support */
  double local;               /* from the elements that hold the point */
  double near_gaps, far_gaps; /* from their gaps, and from those of the whole model */
  double pollution;           /* from all others; without a dual problem, what `local` does not allow for */
  double rounding;            /* from the algebra */
  double inherited;           /* from the error of a load that is itself a result */
} wh_reading;

wh_reading wh_probe_read(const wh_probe *probe, wh_field field);

/* The tail of a value that creeps up on its limit, where `tail` is that of its square. */
static inline double wh_monotone_tail(double tail) { return tail + sqrt(tail * (1 + tail)); }
/* How many times its last change a value in an element may still be off. */
double wh_pointwise_tail(const wh_track *track, int element);
/* Whether a field is unbounded at a vertex cell: upwards for `sign` 1, downwards for -1, either way for 0. */
bool wh_is_unbounded(const wh_stage *stage, const wh_track *track, int vertex, wh_field field,
                     wh_sheet_side side, int sign);
/* The size that a field has in a solution of this energy, about. */
double wh_typical_value(const wh_stage *stage, const wh_track *track, int element, wh_field field);
/* The error that the algebra leaves in a field, about. */
double wh_field_noise(const wh_stage *stage, const wh_track *track, int element, wh_field field);

#endif
