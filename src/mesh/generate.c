#include "mesh/generate.h"

#include "mesh/statistics.h"
#include "mesh/surface.h"
#include "mesh/tet/fill.h"

enum { ATTEMPTS = 5, SECOND_THOUGHTS = 2 };

/* Where a failure has no place, each new attempt scales the size by this, which changes every triangle. */
static const double SHRINKING = 0.9;
/* A middle that is off the model by both these shares, of its edge and of the model, is worth a finer mesh. */
static const double FAR_OFF_EDGE = 0.012, FAR_OFF_MODEL = 1e-4;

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

static wh_status first_valid_mesh(const wh_problem *problem, const wh_mesh_options *options, wh_sizes *sizes,
                                  wh_mesh **mesh) {
  const wh_topology *topology = problem->topology;
  double size = wh_min(wh_sizes_largest(sizes), topology->diagonal / 3);
  wh_status status = WH_OK;
  bool again = true;
  for (int count = 0; again && count < ATTEMPTS; count++) {
    wh_trouble trouble = {0};
    status = attempt(problem, options, sizes, mesh, &trouble, &again);
    if (again && trouble.radius > 0) wh_sizes_tighten(sizes, trouble.center, trouble.radius, trouble.radius / 3);
    if (again && (trouble.radius == 0 || count > 0))
      wh_sizes_tighten(sizes, wh_box_center(topology->box), topology->diagonal, size *= SHRINKING);
  }
  return status;
}

/* The greatest departure from the model that is worth a finer mesh, or 0. Asks `sizes`, if given, for that. */
static double review(const wh_mesh *mesh, const wh_mesh_options *options, wh_sizes *sizes) {
  double worst = 0;
  const int *ends;
  for (int cursor = 0, index; wh_map_next(&mesh->middle_of, &cursor, &ends, &index);) {
    const wh_node *middle = &mesh->middles.at[index];
    if (middle->departure == 0) continue;
    double length = wh_distance(wh_mesh_point(mesh, ends[0]), wh_mesh_point(mesh, ends[1]));
    double allowed = wh_max(FAR_OFF_EDGE * length, FAR_OFF_MODEL * mesh->topology->diagonal);
    if (middle->departure <= (options->deviation > 0 ? wh_min(allowed, options->deviation) : allowed)) continue;
    worst = wh_max(worst, middle->departure);
    if (sizes) wh_sizes_tighten(sizes, middle->site.at, length / 2, length / 2);
  }
  return worst;
}

/* A valid mesh that had to leave the model gives way to a finer one that keeps closer to it. */
static wh_status reconsider(const wh_problem *problem, const wh_mesh_options *options, wh_sizes *sizes, wh_mesh **mesh) {
  for (int count = 0; count < SECOND_THOUGHTS; count++) {
    double departure = review(*mesh, options, sizes);
    if (departure == 0) break;
    wh_mesh *finer = NULL;
    bool again;
    wh_status status = attempt(problem, options, sizes, &finer, &(wh_trouble){0}, &again);
    if (status == WH_INTERRUPTED) return status;
    if (!status && review(finer, options, NULL) < departure) WH_SWAP(*mesh, finer);
    wh_release(finer);
  }
  return WH_OK;
}

wh_status wh_mesh_generate(const wh_problem *problem, const wh_mesh_options *options, wh_mesh **mesh) {
  *mesh = NULL;
  if (options->order < 0 || options->order > 2)
    return wh_fail(WH_INVALID, "a mesh has order 1 or 2, not %d", options->order);
  wh_sizes *sizes = NULL;
  wh_status status = wh_sizes_new(problem, options, &sizes);
  if (status) return status;
  status = first_valid_mesh(problem, options, sizes, mesh);
  if (!status && (options->order == 2 || options->for_solver)) status = reconsider(problem, options, sizes, mesh);
  if (status) {
    wh_release(*mesh);
    *mesh = NULL;
  }
  wh_sizes_free(sizes);
  wh_progress_done();
  return status;
}
