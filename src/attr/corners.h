/* A value that is given at the vertices of specification geometry, and interpolated between them. */
#ifndef WH_ATTR_CORNERS_H
#define WH_ATTR_CORNERS_H

#include "attr/attribute.h"

/* A copy of an attribute with `corners`, whose VALUE is their interpolation: linear along a wire, bilinear on
 * a convex quadrilateral, and by mean value coordinates on any other polygon. */
wh_attribute *wh_attribute_interpolated(const wh_attribute *attribute);

#endif
