/* Torsion and flexure are Neumann problems for Laplace's operator, so they are solved as conduction.
 *
 * The warping w makes the stress grad w + (-y, x) free of divergence and tangent to the outline. A shear
 * force along axis k makes the bending stress change at a rate g, linear in x and y, and its stress is grad f
 * with -div grad f = g. The shear areas are those that store the same energy. */
#include "fem/physics/profile.h"

#include "fem/assemble.h"
#include "fem/load/load.h"
#include "fem/physics/physics.h"
#include "mesh/generate.h"
#include "mesh/options.h"
#include "mesh/refine.h"

enum {
  DEGREE = 6,
  CORNER_BISECTIONS = 10, /* towards each inner corner, where the stress is singular */
  OUTLINE_STEPS = 8,      /* between the fibres on one edge of the mesh */
  PROBLEMS = 3            /* shear along x, shear along y, torsion */
};
/* A section is round if its torsion constant is within this share of its polar moment. */
#define ROUND 1e-6

static bool touches_corner(void *context, const wh_mesh *mesh, wh_element element, int parent,
                           int generation) {
  (void)parent;
  for (int i = 0; element.shape == WH_TRI && generation < CORNER_BISECTIONS && i < 3; i++)
    if (wh_ints_holds(context, wh_mesh_corners(mesh, WH_TRI, element.index)[i])) return true;
  return false;
}

/* The nodes at which the material's angle is clearly above a straight one. */
static wh_ints inner_corners(const wh_mesh *mesh) {
  const double clearly = 1.05 * WH_PI;
  double *angles = WH_NEW(double, mesh->nodes.count);
  for (int i = 0; i < 3 * wh_mesh_count(mesh, WH_TRI); i++) {
    const int *nodes = wh_mesh_corners(mesh, WH_TRI, i / 3);
    wh_vec3 corner = wh_mesh_point(mesh, nodes[i % 3]), tangents[2];
    for (int k = 0; k < 2; k++) {
      int other = nodes[(i + 1 + k) % 3];
      tangents[k] = wh_step(wh_sub(corner, wh_mesh_point(mesh, other)),
                            wh_sub(wh_mesh_middle(mesh, nodes[i % 3], other), corner), 4);
    }
    angles[nodes[i % 3]] += wh_angle(tangents[0], tangents[1]);
  }
  wh_ints corners = {0};
  for (int node = 0; node < mesh->nodes.count; node++)
    if (angles[node] > clearly && mesh->topology->entities.at[mesh->nodes.at[node].entity].type == WH_VERTEX)
      WH_PUSH(corners, node);
  free(angles);
  return corners;
}

static wh_problem *conduction_problem(const wh_topology *shape) {
  wh_problem *problem = wh_problem_new(NULL, shape);
  wh_attribute *material = wh_attribute_new(WH_ATTR_MATERIAL), *section = wh_attribute_new(WH_ATTR_SECTION);
  wh_attribute_set_number(material, WH_KEY_CONDUCTIVITY, 1);
  wh_attribute_set_number(section, WH_KEY_TYPE, WH_SECTION_PLANE_STRAIN);
  wh_problem_add(problem, material, NULL);
  wh_problem_add(problem, section, NULL);
  wh_release(material);
  wh_release(section);
  return problem;
}

static wh_status make_complex(const wh_topology *shape, wh_complex **complex) {
  if (shape->all[WH_REGION].count || !shape->all[WH_FACE].count)
    return wh_fail(WH_INVALID, "it must be a plane model with a face");
  wh_problem *problem = conduction_problem(shape);
  wh_mesh *coarse = NULL, *mesh = NULL;
  wh_status status =
      wh_mesh_generate(problem, &(wh_mesh_options){.size = shape->diagonal / 6, .order = 2}, &coarse);
  if (status == WH_OK) {
    wh_ints corners = inner_corners(coarse);
    status = wh_mesh_refine_while(coarse, touches_corner, &corners, &mesh, NULL);
    WH_FREE(corners);
  }
  if (status == WH_OK) status = wh_complex_new(problem, mesh, WH_ANALYSIS_HEAT, complex);
  wh_release(problem);
  wh_release(coarse);
  wh_release(mesh);
  if (status == WH_OK && (*complex)->bodies > 1)
    return wh_fail(WH_INVALID, "it is in %d pieces, which would not bend as one", (*complex)->bodies);
  return status;
}

typedef struct {
  wh_profile *profile;
  wh_space *space;
  wh_vec3 centroid;
  double *loads, *solutions; /* PROBLEMS vectors of coefficients */
} section_job;

static wh_vec3 from_centroid(const section_job *job, wh_vec3 at) {
  return wh_v3(at.x - job->centroid.x, at.y - job->centroid.y, 0);
}

static wh_status add_centroid(void *context, const wh_spot *spot, double *load) {
  (void)load;
  section_job *job = context;
  job->centroid = wh_step(job->centroid, spot->at, spot->extent / job->profile->area);
  return WH_OK;
}

static wh_status add_moments(void *context, const wh_spot *spot, double *load) {
  (void)load;
  section_job *job = context;
  wh_vec3 at = from_centroid(job, spot->at);
  for (int i = 0; i < 3; i++) job->profile->moments[i] += spot->extent * at.at[i == 1] * at.at[i > 0];
  return WH_OK;
}

static wh_status measure(section_job *job) {
  wh_load_area all = {job->space, "profile", &(wh_ints){0}, WH_BY_VOLUME, 2};
  wh_status status = wh_load_extent(&all, &job->profile->area);
  if (status == WH_OK) status = wh_integrate_load(&all, add_centroid, job, NULL);
  return status == WH_OK ? wh_integrate_load(&all, add_moments, job, NULL) : status;
}

static void invert(const double matrix[3], double inverse[3]) {
  double determinant = matrix[0] * matrix[1] - matrix[2] * matrix[2];
  for (int i = 0; i < 3; i++) inverse[i] = (i < 2 ? matrix[1 - i] : -matrix[2]) / determinant;
}

static void load_element(const section_job *job, int element) {
  double inverse[3];
  invert(job->profile->moments, inverse);
  wh_integral integral;
  wh_integral_open(&integral, job->space, job->space->complex->elements.at[element].cell,
                   wh_mass_rule(job->space, element));
  for (size_t k = 0; k < PROBLEMS; k++) {
    wh_local local;
    wh_integral_gather(&integral, NULL, local);
    for (int point = 0; point < integral.rule->count; point++) {
      const wh_station *station = &integral.stations[point];
      wh_vec3 at = wh_scale(from_centroid(job, station->mapped.at), station->weight),
              turned = wh_v3(at.y, -at.x, 0);
      wh_jet load = {k < 2 ? inverse[k] * at.at[k] + inverse[2] * at.at[1 - k] : 0};
      if (k == 2)
        load.slope =
            wh_v3(wh_dot(station->mapped.dual[0], turned), wh_dot(station->mapped.dual[1], turned), 0);
      wh_table_spread(&integral.table, point, &load, 1, local);
    }
    wh_integral_scatter(&integral, local, job->loads + k * job->space->coefficient_count);
  }
  wh_integral_close(&integral);
}

/* Nothing is held, so the unknowns are the coefficients. */
static wh_status solve(const section_job *job) {
  const double tolerance = 1e-9;
  for (int element = 0; element < job->space->complex->elements.count; element++) load_element(job, element);
  wh_system system;
  wh_status status = wh_assemble(job->space, &system);
  if (status != WH_OK) return status;
  wh_solver *solver = NULL;
  status = wh_solver_new(
      system.stiffness,
      &(wh_solver_options){WH_SOLVER_DIRECT, system.null_count, system.null_vectors, system.null_weights},
      &solver);
  if (status == WH_OK) status = wh_solver_solve(solver, PROBLEMS, job->loads, job->solutions, tolerance);
  if (solver) wh_solver_free(solver);
  wh_system_free(&system);
  return status;
}

static double work_of(const section_job *job, size_t load, size_t solution) {
  size_t size = job->space->coefficient_count;
  double sum = 0;
  for (size_t i = 0; i < size; i++) sum += job->loads[load * size + i] * job->solutions[solution * size + i];
  return sum;
}

/* The torsion load's work on a flexure solution is minus the moment of its stresses about the centroid. */
static void find_constants(const section_job *job) {
  wh_profile *profile = job->profile;
  double polar = profile->moments[0] + profile->moments[1];
  profile->torsion = polar - work_of(job, 2, 2);
  profile->round = polar - profile->torsion < ROUND * polar;
  profile->shear_center = wh_v3(-work_of(job, 2, 1), work_of(job, 2, 0), 0);
  invert((double[]){work_of(job, 0, 0), work_of(job, 1, 1), work_of(job, 0, 1)}, profile->shear_areas);
}

static wh_fibre fibre_at(const section_job *job, int element, wh_vec3 reference) {
  wh_vec3 slopes[PROBLEMS];
  wh_flux sample;
  for (size_t k = 0; k < PROBLEMS; k++) {
    wh_flux_at((wh_solution){job->space, job->solutions + k * job->space->coefficient_count}, element,
               reference, &sample);
    slopes[k] = wh_v3(sample.flux[0], sample.flux[1], 0);
  }
  wh_vec3 at = from_centroid(job, sample.at);
  return (wh_fibre){at,
                    wh_scale(wh_add(slopes[2], wh_v3(-at.y, at.x, 0)), 1 / job->profile->torsion),
                    {slopes[0], slopes[1]}};
}

static wh_fibre central_fibre(const section_job *job) {
  const wh_complex *complex = job->space->complex;
  for (int element = 0; element < complex->elements.count; element++) {
    int cell = complex->elements.at[element].cell;
    wh_vec3 reference;
    if (wh_box_distance2(wh_box_padded(wh_map_box(job->space, cell), complex->mesh->topology->tolerance),
                         job->centroid) > 0)
      continue;
    wh_map_invert(job->space, cell, job->centroid, &reference);
    if (wh_reference_excess(WH_TRI, reference) < 1e-9) return fibre_at(job, element, reference);
  }
  return (wh_fibre){0};
}

/* Of the fibres that are as far up or down as any, the nearest to the y axis. */
static wh_fibre outermost(const wh_profile *profile, double sense) {
  const double lean = 1e-6;
  const wh_fibre *best = &profile->fibres.at[WH_SIDE_FIBRES];
  for (const wh_fibre *fibre = best; fibre <= &WH_LAST(profile->fibres); fibre++)
    if (sense * (fibre->at.y - best->at.y) > lean * (fabs(fibre->at.x) - fabs(best->at.x))) best = fibre;
  return *best;
}

/* The shear stress at a sharp inner corner is unbounded; as in beam theory, that peak is left out. */
static void find_fibres(const section_job *job) {
  const wh_complex *complex = job->space->complex;
  wh_profile *profile = job->profile;
  wh_ints corners = inner_corners(complex->mesh);
  double wall = 0;
  for (int i = 0; i < complex->mesh->topology->all[WH_EDGE].count; i++)
    wall += wh_entity_measure(complex->mesh->topology, complex->mesh->topology->all[WH_EDGE].at[i]);
  wall = 2 * profile->area / wall;
  WH_RESIZE(profile->fibres, WH_SIDE_FIBRES);
  for (int cell = 0; cell < complex->cells.count; cell++) {
    if (complex->cells.at[cell].dimension != 1 || wh_lists_count(&complex->around, cell) != 1) continue;
    int element = wh_host_element(complex, cell);
    for (int step = 0; step <= OUTLINE_STEPS; step++) {
      wh_fibre fibre = fibre_at(
          job, element, wh_cell_point_in(complex, cell, wh_v3((double)step / OUTLINE_STEPS, 0, 0), element));
      bool clear = true;
      for (int i = 0; i < corners.count; i++)
        clear &=
            wh_distance(fibre.at, from_centroid(job, wh_mesh_point(complex->mesh, corners.at[i]))) > wall / 2;
      if (clear) WH_PUSH(profile->fibres, fibre);
    }
  }
  profile->fibres.at[WH_SIDE_MIDDLE] = central_fibre(job);
  profile->fibres.at[WH_SIDE_TOP] = outermost(profile, 1);
  profile->fibres.at[WH_SIDE_BOTTOM] = outermost(profile, -1);
  WH_FREE(corners);
}

static wh_status analyse(const wh_complex *complex, wh_profile *profile) {
  int *degrees = WH_NEW(int, complex->elements.count);
  for (int i = 0; i < complex->elements.count; i++) degrees[i] = DEGREE;
  section_job job = {profile};
  wh_status status = wh_space_new(complex, degrees, true, &job.space);
  free(degrees);
  if (status != WH_OK) return status;
  job.loads = WH_NEW(double, PROBLEMS *job.space->coefficient_count);
  job.solutions = WH_NEW(double, PROBLEMS *job.space->coefficient_count);
  status = measure(&job);
  if (status == WH_OK) status = solve(&job);
  if (status == WH_OK) {
    find_constants(&job);
    find_fibres(&job);
  }
  free(job.loads);
  free(job.solutions);
  wh_release(job.space);
  return status;
}

static void clear_profile(void *object) { WH_FREE(((wh_profile *)object)->fibres); }

wh_status wh_profile_new(const wh_topology *shape, wh_profile **profile) {
  wh_complex *complex = NULL;
  wh_profile *made = wh_shared_new(sizeof *made, clear_profile);
  wh_status status = make_complex(shape, &complex);
  if (status == WH_OK) status = analyse(complex, made);
  wh_release(complex);
  if (status != WH_OK) wh_release(made);
  *profile = status == WH_OK ? made : NULL;
  return status;
}
