/* Loads, springs and masses: densities on cells, found by classification and integrated against the shape
 * functions. They may call scripts' functions, so all of this is for the main thread. */
#ifndef WH_FEM_LOAD_LOAD_H
#define WH_FEM_LOAD_LOAD_H

#include "fem/space/integral.h"

/* A quadrature point of a loaded cell. */
typedef struct {
  int cell, element;
  const wh_medium *medium;
  wh_vec3 at;
  wh_vec3 normal;       /* out of the element at its side, else a sheet's own, else zero */
  wh_vec3 sheet_normal; /* zero unless the element is a sheet */
  bool between;         /* the cell is a side of more than one element, so nothing there is outwards */
  double extent;        /* the volume, area or length that it stands for; 1 at a lone point */
} wh_spot;

/* Fills `load`, by wh_component and for each unit of extent. It starts as zeros. */
typedef wh_status wh_density(void *context, const wh_spot *spot, double *load);

typedef enum {
  WH_BY_AREA,   /* per area, also on a sheet's edge and a beam's end; per length on other edges */
  WH_BY_LENGTH, /* the cell's own measure */
  WH_BY_VOLUME  /* on elements only */
} wh_measure;

typedef struct {
  const wh_space *space;
  const char *name;  /* for messages */
  const wh_ints *on; /* entities; for a volume, none means all */
  wh_measure measure;
  int degree; /* of the density, were it a polynomial */
} wh_load_area;

/* The degree to give a density that a script computes. */
enum { WH_ROUGH_DENSITY = 6 };
wh_load_area wh_load_area_of(const wh_space *space, const wh_placed *placed, wh_measure measure);

/* Calls `density` at each spot, and adds its work on each coefficient to `work` unless that is NULL. Refuses
 * a load along a component that the cell does not have. */
wh_status wh_integrate_load(const wh_load_area *region, wh_density *density, void *context, double *work);
/* The sum of the extents. Refuses entities of different dimensions, and a sum of zero. */
wh_status wh_load_extent(const wh_load_area *region, double *extent);
/* Opens a cell of the region, and returns its spots, which the caller frees. */
wh_spot *wh_open_spots(const wh_load_area *region, int cell, wh_integral *integral);

/* A total force at `at` and a moment, by wh_component, as the load that a rigid section would take: the
 * transpose of the rigid motion that best fits the displacements there. `at` NULL is the region's centre. */
wh_status wh_spread_resultant(const wh_load_area *region, const wh_vec3 *at, const double *load,
                              double *work);
/* The same for a load on a tied vertex, by place in complex->component. */
wh_status wh_spread_over_tie(const wh_space *space, const wh_tie *tie, const double *load, double *work);
wh_status wh_add_bearing(const wh_space *space, const wh_placed *placed, double *work);

/* The stages of wh_space_new. */
wh_status wh_add_supplements(wh_space *space);
wh_status wh_couple_shells_to_solids(wh_space *space);
wh_status wh_weigh_motions(wh_space *space);
wh_status wh_add_loads(wh_space *space);
wh_status wh_balance_loads(wh_space *space);
wh_status wh_add_thermal_loads(wh_space *space);

#endif
