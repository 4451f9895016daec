/* The basic and derived queries on curves and surfaces, whichever adapter made them.
 * All three types are shared objects (wh_retain, wh_release) that never change, and any thread may query
 * them. */
#ifndef WH_KERNEL_GEOMETRY_H
#define WH_KERNEL_GEOMETRY_H

#include "base/vector.h"

typedef struct wh_curve wh_curve;     /* t -> space */
typedef struct wh_surface wh_surface; /* (u, v) -> space, not trimmed */
typedef struct wh_pcurve wh_pcurve;   /* a curve's own t -> a surface's (u, v) */

typedef enum {
  WH_FORM_LINE,
  WH_FORM_CIRCLE,
  WH_FORM_ELLIPSE,
  WH_FORM_PLANE,
  WH_FORM_CYLINDER,
  WH_FORM_CONE,
  WH_FORM_SPHERE,
  WH_FORM_TORUS,
  WH_FORM_SPLINE, /* any other smooth curve or surface */
  WH_FORM_FACETED /* a polyline whose t counts its vertices, or a surface of triangles */
} wh_form_kind;

/* What a curve or surface is. The frame is right-handed. With e(u) = cos u axis[0] + sin u axis[1] and
 * z = axis[2], a surface's offset from the origin is as follows, so du x dv points away from its axis.
 *   plane     u axis[0] + v axis[1]
 *   cylinder  radius e(u) + v z
 *   cone      (radius + v sin half_angle) e(u) + v cos half_angle z
 *   sphere    radius (cos v e(u) + sin v z)
 *   torus     (radius2 + radius cos v) e(u) + radius sin v z */
typedef struct {
  wh_form_kind kind;
  wh_transform
      frame;      /* unit axes; axis[2] is a line's direction, a plane's normal, or the axis of revolution */
  double radius;  /* a torus's minor one; an ellipse's along axis[0]; a cone's at the origin */
  double radius2; /* a torus's major one; an ellipse's along axis[1] */
  double half_angle; /* a cone's */
} wh_form;

const wh_form *wh_curve_form(const wh_curve *curve);
/* `derivatives`, if not NULL, gets the first and the second. */
wh_vec3 wh_curve_at(const wh_curve *curve, double t, wh_vec3 derivatives[2]);
/* 0 if it is not periodic. */
double wh_curve_period(const wh_curve *curve);
/* The t in [low, high] that is closest to `point`; a `guess` other than NAN makes the search local. */
double wh_curve_closest(const wh_curve *curve, wh_vec3 point, double low, double high, double guess);
/* Appends the parameters in (low, high) at which the curve is less than smooth: knots, a polyline's vertices.
 */
void wh_curve_breaks(const wh_curve *curve, double low, double high, wh_reals *breaks);

typedef struct {
  wh_vec3 at, du, dv, duu, duv, dvv;
} wh_surface_jet;

/* The parameters for which a surface is defined; unbounded ones are infinite. */
typedef struct {
  wh_uv low, high;
  wh_uv period; /* 0 where it is not periodic */
} wh_domain;

const wh_form *wh_surface_form(const wh_surface *surface);
const wh_domain *wh_surface_domain(const wh_surface *surface);
wh_vec3 wh_surface_at(const wh_surface *surface, wh_uv uv);
/* Fills the derivatives up to `order`, 1 or 2. */
void wh_surface_jet_at(const wh_surface *surface, wh_uv uv, int order, wh_surface_jet *jet);
/* The unit vector along du x dv, or its limit at a pole. */
wh_vec3 wh_surface_normal(const wh_surface *surface, wh_uv uv);
/* The principal curvatures, least first; positive where the surface bends away from its normal, like a ball.
 */
void wh_surface_curvatures(const wh_surface *surface, wh_uv uv, double curvatures[2]);
/* The closest point. With a `guess` the search is local, and ends in the period nearest to the guess. */
wh_uv wh_surface_closest(const wh_surface *surface, wh_vec3 point, const wh_uv *guess);

/* Appends the knots in (low, high) along u (`direction` 0) or v (1). */
void wh_surface_breaks(const wh_surface *surface, int direction, double low, double high, wh_reals *breaks);

/* The triangles of a surface that has no parametrisation; NULL for any other. On such a surface a wh_uv is an
 * opaque address of a point, good for the queries above but not for arithmetic, and trims have no pcurves.
 * Its form may still be a plane. The vertices on its rim are exactly those of its segments' polylines. */
typedef struct {
  wh_vec3s vertices;
  wh_ints triangles; /* three vertices each, anticlockwise about the normal */
} wh_facets;
const wh_facets *wh_surface_facets(const wh_surface *surface);

/* `derivative` may be NULL. */
wh_uv wh_pcurve_at(const wh_pcurve *pcurve, double t, wh_uv *derivative);
void wh_pcurve_breaks(const wh_pcurve *pcurve, double low, double high, wh_reals *breaks);

/* New geometry, for edits that the imported shape does not hold. The caller owns the reference. */

/* A line (t is length from the origin), circle or ellipse (t is the angle from axis[0]). */
wh_curve *wh_curve_from_form(const wh_form *form);
wh_surface *wh_surface_from_form(const wh_form *form);
/* Smooth interpolants of two or more points, at the increasing parameters `t`. */
wh_status wh_curve_through(const wh_vec3 *points, const double *t, int count, wh_curve **curve);
wh_status wh_pcurve_through(const wh_uv *points, const double *t, int count, wh_pcurve **pcurve);
/* The image of [low, high] of `curve` on `surface`, without jumps, starting in the period nearest `start`. */
wh_status wh_pcurve_project(const wh_curve *curve, double low, double high, const wh_surface *surface,
                            const wh_uv *start, wh_pcurve **pcurve);

#endif
