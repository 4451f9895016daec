#include "mesh/refine.h"

#include "mesh/bisect.h"
#include "mesh/diagonals.h"
#include "mesh/options.h"
#include "mesh/statistics.h"

/* An edge shorter than this share of its distance from the origin has too few digits left to be halved. */
static const double SHORTEST_EDGE = 1e-11;
/* Bisection leaves edges between a half of this and this, times the size asked for. */
static const double LONGEST_EDGE = 1.3;
/* About how many elements of each dimension that gives to a cube of the size. */
static const double ELEMENTS_PER_CUBE[4] = {0, 1, 3, 14};
/* A curved element whose straight-sided self is inside out is bisected at most this many times over. */
enum { MOST_RESCUES = 40 };

void wh_parentage_free(wh_parentage *parentage) {
  for (int shape = 0; shape < WH_SHAPES; shape++) WH_FREE(parentage->parent[shape]);
  WH_FREE(parentage->ends);
}

void wh_parentage_weights(const wh_parentage *parentage, int node, const int *corners, int count,
                          double *weights) {
  for (int k = 0; k < count; k++) weights[k] = corners[k] == node;
  if (node < parentage->old_nodes) return;
  for (int end = 0; end < 2; end++) {
    double part[4];
    wh_parentage_weights(parentage, parentage->ends.at[2 * (node - parentage->old_nodes) + end], corners,
                         count, part);
    for (int k = 0; k < count; k++) weights[k] += 0.5 * part[k];
  }
}

typedef struct {
  int a, b; /* ascending */
  double length2;
} edge;

/* A strict order, so that every element at an edge agrees on which is longer. */
static bool is_longer(edge one, edge other) {
  if (one.length2 != other.length2) return one.length2 > other.length2;
  return one.a != other.a ? one.a < other.a : one.b < other.b;
}

static edge longest_edge(const wh_mesh *mesh, wh_element element) {
  const wh_shape_info *info = &wh_shapes[element.shape];
  const int *nodes = wh_mesh_corners(mesh, element.shape, element.index);
  edge longest = {.length2 = -1};
  for (int i = 0; i < info->edges; i++) {
    int from = nodes[info->edge[i][0]], to = nodes[info->edge[i][1]];
    edge own = {wh_imin(from, to), wh_imax(from, to),
                wh_distance2(wh_mesh_point(mesh, from), wh_mesh_point(mesh, to))};
    if (is_longer(own, longest)) longest = own;
  }
  return longest;
}

/* Follows ever longer edges from an element to one that is the longest of all its elements, and halves that.
 */
static wh_status bisect_towards(wh_bisector *bisector, wh_element element) {
  const wh_mesh *mesh = bisector->mesh;
  edge last = {.length2 = -1}, next = longest_edge(mesh, element);
  while (is_longer(next, last)) {
    last = next;
    wh_bisector_gather(bisector, last.a, last.b);
    for (int i = 0; i < bisector->parents.count; i++) {
      edge other = longest_edge(mesh, bisector->parents.at[i]);
      if (is_longer(other, next)) next = other;
    }
  }
  wh_vec3 place = wh_mesh_point(mesh, last.a);
  if (sqrt(last.length2) <= SHORTEST_EDGE * wh_max(wh_norm(place), mesh->topology->diagonal))
    return wh_fail(WH_LIMIT, "the elements at " WH_POINT_FORMAT " are too small to refine", WH_XYZ(place));
  if (wh_mesh_count(mesh, element.shape) >= WH_DEFAULT_MAX_ELEMENTS)
    return wh_fail(WH_LIMIT, "refining at " WH_POINT_FORMAT " takes the mesh beyond the limit of %d elements",
                   WH_XYZ(place), WH_DEFAULT_MAX_ELEMENTS);
  return wh_interrupted() ? wh_check_interrupt() : wh_bisector_split(bisector, last.a, last.b, 0.5);
}

/* An element is tested once in each of its generations. */
static wh_status bisect_while(wh_bisector *bisector, wh_refine_test *test, void *context) {
  wh_ints passed[WH_SHAPES] = {0}; /* the generation in which each did, plus 1 */
  wh_status status = WH_OK;
  for (int before = -1; !status && before < bisector->mesh->nodes.count;) {
    before = bisector->mesh->nodes.count;
    for (int shape = WH_SHAPES - 1; shape >= 0; shape--) {
      const wh_ints *generations = &bisector->generation[shape];
      WH_RESIZE(passed[shape], generations->count);
      for (int i = 0; !status && i < passed[shape].count; i++) {
        wh_element element = {shape, i};
        int generation = generations->at[i];
        if (passed[shape].at[i] == generation + 1) continue;
        if (!test(context, bisector->mesh, element, bisector->parentage.parent[shape].at[i], generation))
          passed[shape].at[i] = generation + 1;
        else
          while (!status && generations->at[i] == generation) status = bisect_towards(bisector, element);
      }
    }
  }
  for (int shape = 0; shape < WH_SHAPES; shape++) WH_FREE(passed[shape]);
  return status;
}

static wh_status conclude(wh_bisector *bisector, wh_status status, int order, wh_mesh **refined,
                          wh_parentage *parentage) {
  bisector->mesh->order = order;
  if (!status) status = wh_mesh_prove(bisector->mesh, NULL);
  *refined = NULL;
  if (!status) {
    wh_mesh_pack_middles(bisector->mesh);
    WH_SWAP(*refined, bisector->mesh);
    if (parentage) {
      *parentage = bisector->parentage;
      bisector->parentage = (wh_parentage){0};
    }
  }
  wh_bisector_free(bisector);
  return status;
}

wh_status wh_mesh_refine_while(const wh_mesh *mesh, wh_refine_test *test, void *context, wh_mesh **refined,
                               wh_parentage *parentage) {
  wh_bisector bisector = wh_bisector_new(mesh);
  return conclude(&bisector, bisect_while(&bisector, test, context), 2, refined, parentage);
}

typedef struct {
  bool *marked[WH_SHAPES];
  int times;
} marking;

static bool is_marked(void *context, const wh_mesh *mesh, wh_element element, int parent, int generation) {
  (void)mesh;
  const marking *marks = context;
  return generation < marks->times && marks->marked[element.shape][parent];
}

wh_status wh_mesh_refine(const wh_mesh *mesh, const wh_element *marked, int count, int times,
                         wh_mesh **refined, wh_parentage *parentage) {
  marking marks = {.times = times};
  for (int shape = 0; shape < WH_SHAPES; shape++)
    marks.marked[shape] = WH_NEW(bool, wh_mesh_count(mesh, shape));
  for (int i = 0; i < count; i++) marks.marked[marked[i].shape][marked[i].index] = true;
  wh_status status = wh_mesh_refine_while(mesh, is_marked, &marks, refined, parentage);
  for (int shape = 0; shape < WH_SHAPES; shape++) free(marks.marked[shape]);
  return status;
}

wh_status wh_mesh_split_edges(const wh_mesh *mesh, const int *pairs, const double *fractions, int count,
                              wh_mesh **refined, wh_parentage *parentage) {
  wh_bisector bisector = wh_bisector_new(mesh);
  wh_status status = WH_OK;
  for (long i = 0; !status && i < count; i++) {
    status = wh_check_interrupt();
    if (!status)
      status = wh_bisector_split(&bisector, pairs[2 * i], pairs[2 * i + 1], fractions ? fractions[i] : 0.5);
  }
  return conclude(&bisector, status, 2, refined, parentage);
}

typedef struct {
  wh_vec3 center;
  double radius, size;
} ball;

/* By the element's own bounding ball, which errs by less the smaller it gets. */
static bool meets_ball(const ball *zone, const wh_mesh *mesh, wh_element element) {
  wh_vec3 center = wh_element_center(mesh, element);
  double reach = 0;
  for (int k = 0; k < wh_shapes[element.shape].corners; k++)
    reach = wh_max(reach, wh_distance2(center, wh_mesh_point(mesh, wh_mesh_corners(mesh, element.shape,
                                                                                   element.index)[k])));
  return wh_distance(center, zone->center) <= zone->radius + sqrt(reach);
}

static bool is_too_large(void *context, const wh_mesh *mesh, wh_element element, int parent, int generation) {
  (void)parent;
  (void)generation;
  const ball *zone = context;
  return sqrt(longest_edge(mesh, element).length2) > LONGEST_EDGE * zone->size &&
         meets_ball(zone, mesh, element);
}

static bool is_inside_out(void *context, const wh_mesh *mesh, wh_element element, int parent,
                          int generation) {
  (void)context;
  (void)parent;
  return generation > 0 && generation < MOST_RESCUES && wh_element_quality(mesh, element) <= 0;
}

/* Refuses a ball that holds no element, or that would get too many. */
static wh_status check_ball(const ball *zone, const wh_mesh *mesh) {
  double measures[4] = {0}, predicted = 0, radius = zone->radius;
  const double whole[4] = {0, 2 * radius, WH_PI * radius * radius, 4 * WH_PI / 3 * radius * radius * radius};
  for (int shape = 0; shape < WH_SHAPES; shape++)
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++)
      if (meets_ball(zone, mesh, (wh_element){shape, i}))
        measures[wh_shapes[shape].dimension] += wh_element_measure(mesh, (wh_element){shape, i});
  for (int k = 1; k < 4; k++)
    if (measures[k] > 0)
      predicted =
          wh_max(predicted, ELEMENTS_PER_CUBE[k] * wh_min(measures[k], whole[k]) / pow(zone->size, k));
  if (measures[1] + measures[2] + measures[3] == 0)
    return wh_fail(WH_INVALID, "no element lies within %g of " WH_POINT_FORMAT, radius, WH_XYZ(zone->center));
  if (predicted > WH_DEFAULT_MAX_ELEMENTS)
    return wh_fail(WH_LIMIT,
                   "a size of %g within %g of " WH_POINT_FORMAT
                   " would take about %.2g elements; the limit is %d",
                   zone->size, radius, WH_XYZ(zone->center), predicted, WH_DEFAULT_MAX_ELEMENTS);
  return WH_OK;
}

wh_status wh_mesh_refine_ball(const wh_mesh *mesh, wh_vec3 center, double radius, double size,
                              wh_mesh **refined) {
  ball zone = {center, radius, size};
  *refined = NULL;
  wh_status status = check_ball(&zone, mesh);
  if (status) return status;
  wh_mesh *simplices = wh_mesh_copy(mesh);
  wh_mesh_cut_quadrilaterals(simplices);
  int halves_end = wh_mesh_count(simplices, WH_TRI);
  wh_bisector bisector = wh_bisector_new(simplices);
  wh_release(simplices);
  status = bisect_while(&bisector, is_too_large, &zone);
  if (!status && mesh->middle_of.count) status = bisect_while(&bisector, is_inside_out, NULL);
  wh_mesh_join_triangles(bisector.mesh, wh_mesh_count(mesh, WH_TRI), halves_end,
                         bisector.generation[WH_TRI].at);
  return conclude(&bisector, status, mesh->order, refined, NULL);
}
