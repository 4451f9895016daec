/* From a point in space to the elements that hold it. Any thread may ask. */
#ifndef WH_FEM_LOCATE_H
#define WH_FEM_LOCATE_H

#include "fem/field.h"

/* A point as one element sees it. */
typedef struct {
  int element;
  wh_vec3 reference;
} wh_holder;

typedef WH_ARRAY(wh_holder) wh_holders;

typedef struct wh_locator wh_locator;

/* Retains the space. */
wh_locator *wh_locator_new(const wh_space *space);
void wh_locator_free(wh_locator *locator);

/* Replaces `holders` by the elements that hold `point`, ascending, and says whether there are any. A point of
 * the model that the element maps just miss is held by the elements nearest to it. */
bool wh_locate(const wh_locator *locator, wh_vec3 point, wh_holders *holders);
/* The nearest point of any element; returns its distance. */
double wh_locate_nearest(const wh_locator *locator, wh_vec3 point, wh_holder *nearest);
/* Where media meet, stresses differ, and the first medium that has `field` speaks for the point. WH_FIELDS
 * stands for any. Returns -1 if there is none. */
int wh_first_medium(const wh_complex *complex, const wh_holders *holders, wh_field field);
void wh_keep_one_medium(const wh_complex *complex, int medium, wh_holders *holders);
/* The lowest model entity that a located point lies in. */
int wh_holders_entity(const wh_complex *complex, const wh_holders *holders);

/* The weight of each corner of a reference cell at a point; they add up to 1. */
void wh_corner_weights(wh_shape shape, wh_vec3 reference, double weights[8]);

#endif
