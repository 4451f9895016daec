/* The fixers: a suppressed feature as a virtual edit. */
#ifndef WH_FEATURE_FIX_H
#define WH_FEATURE_FIX_H

#include "feature/feature.h"

/* The edit that leaves a feature of `topology` out, in the way that its `fix` and `hosts` say. */
wh_edit *wh_feature_edit(const wh_feature *feature, const wh_topology *topology);

#endif
