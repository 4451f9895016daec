/* Predicts how many elements a mesh will have, so that an excessive one is refused before any work. */
#ifndef WH_MESH_FORECAST_H
#define WH_MESH_FORECAST_H

#include "attr/problem.h"
#include "mesh/options.h"

/* By entity id. */
typedef struct {
  const double *size;  /* the constant size that holds there */
  const double *cubes; /* lines, squares or cubes of a varying size that would fill it */
} wh_demand;

/* WH_LIMIT, with the count and the entities that cause most of it, if that exceeds the options' limit. */
wh_status wh_check_forecast(const wh_problem *problem, const wh_mesh_options *options, wh_demand demand);
double wh_element_limit(const wh_mesh_options *options);

#endif
