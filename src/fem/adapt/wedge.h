/* The exponents of the solutions r^exponent U(angle) in a wedge of several materials.
 *
 * They are the eigenvalues of a quadratic problem in the angle alone, which is solved with a few elements of
 * high degree. The wedge's axis is z. Conduction is the elastic problem with only z free. */
#ifndef WH_FEM_ADAPT_WEDGE_H
#define WH_FEM_ADAPT_WEDGE_H

#include "base/vector.h"

enum { WH_MAX_RAYS = 12 };

/* A boundary or an interface. */
typedef struct {
  double angle;
  int held_count;
  wh_vec3 held[3]; /* orthonormal directions in which it cannot move */
} wh_ray;

/* The material from one ray anticlockwise to another, or all the way round to the same one. */
typedef struct {
  int from, to;
  double span;
  double lame, shear; /* Lame's constants; only their ratios count */
} wh_sector;

typedef enum { WH_WEDGE_IN_PLANE = 1, WH_WEDGE_ALONG_AXIS = 2, WH_WEDGE_ANY_WAY = 3 } wh_wedge_motion;

typedef struct {
  wh_wedge_motion motion;
  int ray_count, sector_count;
  wh_ray rays[WH_MAX_RAYS];
  wh_sector sectors[WH_MAX_RAYS];
} wh_wedge;

/* Holds a ray in one more direction, unless it is held that way already. */
void wh_ray_hold(wh_ray *ray, wh_vec3 direction);

/* Whether two wedges have the same exponents, as far as those matter. */
bool wh_wedges_alike(const wh_wedge *a, const wh_wedge *b);

/* The least real part of an exponent that makes stresses unbounded, or 1 if there is none. Exponents within
 * 0.02 of 1 count as 1: they come from joints that a CAD file meant to be smooth, and raise the stress by
 * less than a third over six decades of distance. */
double wh_wedge_exponent(const wh_wedge *wedge);

#endif
