/* For each site of an outline, the maximal disks along it.
 *
 * At each point of a site the maximal radius is the least of those that the other sites allow, each of which
 * has a closed form. If the disks at two points of a site touch the same partner, in the right order, they
 * enclose a strip that no boundary can enter, so that the partner holds in between; a whole hole could lie in
 * the strip, so each hole is first tied to the rest by one disk. Where the partners differ, the place of the
 * change is found by bisection, and its disk is checked against all sites. No step depends on an earlier
 * decision, so cocircular and tangent cases need no special handling. */
#ifndef WH_MEDIAL_ENVELOPE_H
#define WH_MEDIAL_ENVELOPE_H

#include "medial/site.h"

typedef struct {
  double along, radius;
  wh_vec3 center;
  int site, partner; /* they are the same for the disk that an arc is part of */
} wh_touch;

typedef WH_ARRAY(wh_touch) wh_touches;

/* Appends disks in the order of the sites and along each, including both its ends. Between two of them either
 * the partner holds, or there is no distance. */
wh_status wh_envelope_of(const wh_medial_outline *outline, wh_touches *touches);

#endif
