#include "mesh/generate.h"

#include "mesh/statistics.h"
#include "mesh/surface.h"
#include "mesh/tet/fill.h"

enum { ATTEMPTS = 5 };

/* Where a failure has no place, each new attempt scales the size by this, which changes every triangle. */
static const double SHRINKING = 0.9;

/* Fails with `*again` set if another surface mesh may do better. */
static wh_status attempt(const wh_problem *problem, const wh_mesh_options *options, const wh_sizes *sizes,
                         wh_mesh **mesh, wh_trouble *trouble, bool *again) {
  *again = false;
  wh_progress("meshing faces");
  wh_status status = wh_mesh_surfaces(problem, options, sizes, mesh);
  if (status) return status;
  (*mesh)->order = wh_imax(options->order, 1);
  wh_progress("filling regions");
  status = wh_mesh_fill(problem, options, sizes, *mesh, trouble);
  if (!status) status = wh_mesh_prove(*mesh, trouble);
  if (status) {
    wh_release(*mesh);
    *mesh = NULL;
  }
  *again = status == WH_FAILED;
  return status;
}

wh_status wh_mesh_generate(const wh_problem *problem, const wh_mesh_options *options, wh_mesh **mesh) {
  *mesh = NULL;
  if (options->order < 0 || options->order > 2)
    return wh_fail(WH_INVALID, "a mesh has order 1 or 2, not %d", options->order);
  const wh_topology *topology = problem->topology;
  wh_sizes *sizes = NULL;
  wh_status status = wh_sizes_new(problem, options, &sizes);
  double size = status ? 0 : wh_min(wh_sizes_largest(sizes), topology->diagonal / 3);
  bool again = !status;
  for (int count = 0; again && count < ATTEMPTS; count++) {
    wh_trouble trouble = {0};
    status = attempt(problem, options, sizes, mesh, &trouble, &again);
    if (again && trouble.radius > 0)
      wh_sizes_tighten(sizes, trouble.center, trouble.radius, trouble.radius / 3);
    if (again && (trouble.radius == 0 || count > 0))
      wh_sizes_tighten(sizes, wh_box_center(topology->box), topology->diagonal, size *= SHRINKING);
  }
  if (sizes) wh_sizes_free(sizes);
  wh_progress_done();
  return status;
}
