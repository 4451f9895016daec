/* What both reductions share: their checks, and carrying names and attributes over. */
#ifndef WH_FEATURE_REDUCTION_CARRY_H
#define WH_FEATURE_REDUCTION_CARRY_H

#include "attr/attribute.h"
#include "model/model.h"

/* An entity of the solid is stood for by one of the reduced model. */
typedef struct {
  int from, to;
  int side;     /* where both are faces: 1 if their normals agree, -1 if not; else 0 */
  double share; /* of `to`, on that side, that lies under `from` */
} wh_stand_in;

typedef struct {
  const char *call; /* static text: for messages, and as the origin of the entities */
  const wh_state *solid;
  wh_state *reduced;
  WH_ARRAY(wh_stand_in) stand_ins;
} wh_reduction;

/* Fails unless the model is made of solids only, with smooth faces. */
wh_status wh_reduction_check_input(const wh_reduction *work);
/* Makes `reduced`, with nothing on it yet. */
wh_status wh_reduction_begin(wh_reduction *work, const wh_body *body);
void wh_reduction_attach(wh_reduction *work, const char *case_name, const wh_attribute *attribute,
                         const wh_ints *on);
/* Fails if the reduced model's volume is too far from the solid's, and warns if it is somewhat off or
 * `missing`, which names what it leaves out, is not empty. */
wh_status wh_reduction_check_volume(const wh_reduction *work, double volume, const char *missing);
/* Unless `status` is a failure, checks that the parts still hang together and carries the solid's names and
 * tags over. Frees the work. */
wh_status wh_reduction_finish(wh_reduction *work, wh_status status, wh_model **model);

#endif
