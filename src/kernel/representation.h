/* How curves and surfaces are stored. This is for the adapters and file readers, which make them; all other
 * code uses geometry.h. Everything is plain data in absolute coordinates, so that queries need no kernel, run
 * on any thread, and give the same result after a trip through a file. */
#ifndef WH_KERNEL_REPRESENTATION_H
#define WH_KERNEL_REPRESENTATION_H

#include "base/tree.h"
#include "kernel/brep.h"

enum { WH_MAX_DEGREE = 25 };

/* The least tolerance of a point or segment, in mm. OpenCASCADE cannot tell closer points apart. */
#define WH_RESOLUTION 1e-7

/* The B-spline functions of one parameter, defined from knots[degree] to knots[count]. */
typedef struct {
  int degree, count;
  double *knots; /* count + degree + 1 of them, not decreasing */
  bool periodic; /* then the last poles repeat the first */
} wh_knots;

static inline double wh_knots_low(const wh_knots *basis) { return basis->knots[basis->degree]; }
static inline double wh_knots_high(const wh_knots *basis) { return basis->knots[basis->count]; }
static inline int wh_knots_length(const wh_knots *basis) { return basis->count + basis->degree + 1; }
static inline double wh_knots_period(const wh_knots *basis) {
  return basis->periodic ? wh_knots_high(basis) - wh_knots_low(basis) : 0;
}
bool wh_knots_is_valid(const wh_knots *basis);
wh_knots wh_knots_copy(const wh_knots *basis);
/* The degree + 1 functions that are not zero at `t`, and their derivatives up to `order` (0 to 2). Returns
 * the index of the first. Beyond its ends a basis repeats if it is periodic, and else extrapolates. */
int wh_knots_at(const wh_knots *basis, double t, int order, double values[3][WH_MAX_DEGREE + 1]);
/* Appends the distinct knots in (low, high). */
void wh_knots_breaks(const wh_knots *basis, double low, double high, wh_reals *breaks);

typedef enum {
  WH_CURVE_LINE,    /* origin + t a */
  WH_CURVE_ELLIPSE, /* origin + a cos t + b sin t */
  WH_CURVE_SPLINE,
  WH_CURVE_POLYLINE /* a spline of degree 1 whose knots count its poles */
} wh_curve_type;

struct wh_curve {
  wh_shared shared;
  wh_curve_type type;
  wh_form form;
  wh_vec3 origin, a, b;
  wh_knots basis;
  wh_vec3 *poles;
  double *weights; /* NULL unless it is rational */
};

/* A curve in the plane z = 0, whose x is u and whose y is v. */
struct wh_pcurve {
  wh_curve curve;
};

static inline wh_pcurve *wh_as_pcurve(wh_curve *flat) { return (wh_pcurve *)flat; }

/* In space, `a` of a line is a unit vector, and `a` and `b` of an ellipse are at right angles. */
wh_curve *wh_curve_line(wh_vec3 origin, wh_vec3 a);
wh_curve *wh_curve_ellipse(wh_vec3 origin, wh_vec3 a, wh_vec3 b);
/* Copies its arguments. `weights` may be NULL. */
wh_curve *wh_curve_spline(const wh_knots *basis, const wh_vec3 *poles, const double *weights);
wh_curve *wh_curve_polyline(const wh_vec3 *vertices, int count);
/* The smooth closed curve through `count` points; `t` has one more entry, for the return to the first. */
wh_status wh_curve_around(const wh_vec3 *points, const double *t, int count, wh_curve **curve);
/* The image under an affine map, whose axes may be any vectors. Its parameter is `t_scale` times the old one;
 * an ellipse's cannot be scaled. */
wh_curve *wh_curve_mapped(const wh_curve *curve, const wh_transform *map, double t_scale);
/* The same for a similarity, which sets `*t_scale` so that a line's parameter stays its length. */
wh_curve *wh_curve_transformed(const wh_curve *curve, const wh_transform *transform, double *t_scale);
/* The curve whose point at t is that of `curve` at t + shift. */
wh_curve *wh_curve_shifted(const wh_curve *curve, double shift);

/* The point at `t`; `near`, if not NULL, is close to it. */
typedef wh_vec3 wh_sampler(const void *context, double t, const wh_vec3 *near);
/* The sampler whose context is a curve. */
wh_sampler wh_sample_curve;
/* A cubic spline that follows `sample` to `tolerance`, or as closely as some thousand knots allow. It starts
 * from `intervals` equal steps. */
wh_status wh_curve_fit(wh_sampler *sample, const void *context, double low, double high, int intervals,
                       double tolerance, wh_curve **curve);
/* Like wh_pcurve_project, but the search starts from `guide`, and so stays on its side of a seam. */
wh_status wh_pcurve_refit(const wh_curve *curve, double low, double high, const wh_surface *surface,
                          const wh_pcurve *guide, wh_pcurve **pcurve);
/* Appends increasing parameters, `low` and `high` among them, between which the curve turns little. */
void wh_curve_stations(const wh_curve *curve, double low, double high, wh_reals *stations);

typedef enum {
  WH_SURFACE_ANALYTIC, /* as its form says */
  WH_SURFACE_SPLINE,
  WH_SURFACE_EXTRUSION,  /* profile(u) + v axis[2] */
  WH_SURFACE_REVOLUTION, /* profile(v), turned by u about axis[2] through the origin */
  WH_SURFACE_FACETED
} wh_surface_type;

/* Points of a surface, from which a search for the closest one starts. */
typedef struct {
  wh_reals u, v;
  wh_vec3 at[]; /* v runs fastest */
} wh_surface_grid;

struct wh_surface {
  wh_shared shared;
  wh_surface_type type;
  wh_form form;
  wh_domain domain;
  double sine, cosine; /* of a cone's half angle */
  wh_knots basis[2];
  wh_vec3 *poles;  /* v runs fastest */
  double *weights; /* NULL unless it is rational */
  wh_curve *profile;
  wh_domain extent;      /* the finite part of a free-form surface's domain that is in use */
  wh_surface_grid *grid; /* made on first use */
  wh_facets facets;
  wh_tree *tree;           /* of the triangles */
  wh_vec3 *vertex_normals; /* of the facets */
};

wh_surface *wh_surface_new(wh_surface_type type, const wh_form *form);
/* Copies its arguments. `weights` may be NULL. */
wh_surface *wh_surface_spline(const wh_knots basis[2], const wh_vec3 *poles, const double *weights);
/* An extrusion or a revolution, with `axis` a unit vector, that is in use from `low` to `high`. */
wh_surface *wh_surface_swept(wh_surface_type type, const wh_curve *profile, wh_vec3 origin, wh_vec3 axis,
                             wh_uv low, wh_uv high);
/* Copies the facets. It is a plane if they are flat to within `tolerance`. */
wh_surface *wh_surface_faceted(const wh_facets *facets, double tolerance);

/* (u, v) becomes (scale.u u + shift.u, scale.v v + shift.v). */
typedef struct {
  wh_uv scale, shift;
} wh_uv_map;

/* Also says how the parameters change. If they are mirrored, so is a faceted surface's winding. */
wh_surface *wh_surface_transformed(const wh_surface *surface, const wh_transform *transform, wh_uv_map *map);
/* Applies `map` to the pcurves, and keeps the patch's side of its rings and its normal. `t_scales`, if not
 * NULL, says by segment how the parameter is scaled. */
void wh_patch_remap(wh_patch *patch, const wh_uv_map *map, const double *t_scales);

/* The queries of geometry.h on a faceted surface. */
void wh_facets_jet_at(const wh_surface *surface, wh_uv address, wh_surface_jet *jet);
void wh_facets_curvatures(const wh_surface *surface, wh_uv address, double curvatures[2]);
wh_uv wh_facets_closest(const wh_surface *surface, wh_vec3 point, const wh_uv *guess);

#endif
