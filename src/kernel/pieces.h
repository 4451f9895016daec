/* Small questions about the pieces of a wh_brep, for the adapters and the file readers. */
#ifndef WH_KERNEL_PIECES_H
#define WH_KERNEL_PIECES_H

#include "kernel/brep.h"

/* A patch's chains are its rings, then its inner trims: `for (int c = 0; c <= patch->rings.count; c++)`. */
static inline wh_trims *wh_patch_chain(const wh_patch *patch, int chain) {
  return chain < patch->rings.count ? &patch->rings.at[chain] : (wh_trims *)&patch->inner_trims;
}

/* The point and the parameters at which a trim starts (`end` 0) or ends (1). */
static inline int wh_trim_point(const wh_brep *brep, const wh_trim *trim, int end) {
  return brep->segments.at[trim->segment].point[end != trim->reversed];
}
static inline wh_uv wh_trim_uv(const wh_brep *brep, const wh_trim *trim, int end) {
  return wh_pcurve_at(trim->pcurve, brep->segments.at[trim->segment].t[end != trim->reversed], NULL);
}

/* The area that a ring encloses in (u, v), positive if it is anticlockwise. */
double wh_ring_area(const wh_brep *brep, const wh_trims *ring);
/* The box in (u, v) of a patch's pcurves, from samples. */
wh_domain wh_patch_extent(const wh_brep *brep, const wh_patch *patch);
/* The volume under a patch as seen from `origin`, along its normal, to about three digits. */
double wh_patch_volume(const wh_brep *brep, const wh_patch *patch, wh_vec3 origin);
/* The greatest distance, among samples, between a segment and its trim's image on `surface`. */
double wh_trim_deviation(const wh_brep *brep, const wh_trim *trim, const wh_surface *surface);
/* A place for messages: on the piece, or on its boundary. */
wh_vec3 wh_piece_place(const wh_brep *brep, wh_piece piece);
/* The box of the points and of samples of the segments. */
wh_box wh_brep_rough_box(const wh_brep *brep);
bool wh_brep_is_faceted(const wh_brep *brep);
/* Refuses a profile that lies on both sides of the axis, a unit vector, and would turn through itself. */
wh_status wh_require_beside_axis(const wh_brep *brep, wh_vec3 origin, wh_vec3 axis);

#endif
