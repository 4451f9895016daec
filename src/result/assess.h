/* What leaving a feature out costs, from the simplified solution alone.
 *
 * A cavity frees the energy of the material that filled it, and more as its surface sheds the traction d = -s
 * n that the simplified solution has there. That second part is the estimator of Buffa, Chanon and Vazquez
 * (arXiv 2007.11525), with the feature's width as its length. Added material takes up the strain of the wall
 * that it stands on. The same forms, with a dual solution or a mode, give the change of a watched value or a
 * frequency.
 */
#ifndef WH_RESULT_ASSESS_H
#define WH_RESULT_ASSESS_H

#include "feature/feature.h"
#include "result/result.h"

typedef struct {
  /* The energy norm of the change in stress, which is zero outside either body, over that of the solution.
   * For loads that stay the same its square is the relative change in strain energy. */
  double effect;
  double stress;        /* the bounded peak of von Mises stress on the feature, of a static result */
  wh_vec3 position;     /* of that */
  double resolution;    /* there: the size of the element over its degree */
  bool singular;        /* it also has a notch, where the stress is unbounded */
  double temperature;   /* of a heat result: the greatest change near the feature */
  wh_reals watched;     /* what each watched value would gain; NAN where there is no dual solution to tell */
  wh_reals frequencies; /* what each would gain, in Hz */
} wh_assessment;

/* Fills one assessment for each of the features that the result's model left out. Free them whatever the
 * status. */
wh_status wh_result_assess(const wh_result *result, const wh_features *features, int watch_count,
                           wh_assessment *assessments);
void wh_assessment_free(wh_assessment *assessment);

#endif
