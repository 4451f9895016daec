#include "fem/element/quadrature.h"

#include "fem/element/basis.h"
#include "fem/element/constant.h"

#include <gsl/gsl_integration.h>

enum { MOST_LINE_POINTS = WH_MAX_RULE_DEGREE / 2 + 1 };

/* An empty rule with room for its points, in one allocation. */
static wh_rule *new_rule(int room) {
  wh_rule *rule = wh_alloc(1, sizeof *rule + (size_t)room * (sizeof(wh_vec3) + sizeof(double)));
  rule->points = (wh_vec3 *)(rule + 1);
  rule->weights = (double *)(rule->points + room);
  return rule;
}

static void add_point(wh_rule *rule, wh_vec3 point, double weight) {
  rule->points[rule->count] = point;
  rule->weights[rule->count++] = weight;
}

/* Gauss's rule on [0, 1] for the weight (1 - x)^alpha x^beta. */
static void gauss_jacobi(int count, double alpha, double beta, double *points, double *weights) {
  gsl_integration_fixed_workspace *rule =
      gsl_integration_fixed_alloc(gsl_integration_fixed_jacobi, (size_t)count, 0, 1, alpha, beta);
  if (!rule) wh_out_of_memory();
  memcpy(points, gsl_integration_fixed_nodes(rule), (size_t)count * sizeof *points);
  memcpy(weights, gsl_integration_fixed_weights(rule), (size_t)count * sizeof *weights);
  gsl_integration_fixed_free(rule);
}

/* The conical product: the cone over a rule on the simplex of one dimension less. */
static wh_rule *conical_rule(int dimension, int count) {
  if (dimension == 0) {
    wh_rule *point = new_rule(1);
    add_point(point, wh_v3(0, 0, 0), 1);
    return point;
  }
  double heights[MOST_LINE_POINTS], weights[MOST_LINE_POINTS];
  gauss_jacobi(count, dimension - 1, 0, heights, weights);
  wh_rule *base = conical_rule(dimension - 1, count), *rule = new_rule(base->count * count);
  for (int i = 0; i < count; i++)
    for (int j = 0; j < base->count; j++) {
      wh_vec3 point = wh_scale(base->points[j], 1 - heights[i]);
      point.at[dimension - 1] = heights[i];
      add_point(rule, point, weights[i] * base->weights[j]);
    }
  free(base);
  return rule;
}

/* All distinct arrangements of the barycentric coordinates (a, a, b, 1 - 2 a - b). A `b` of 0 stands for a.
 */
typedef struct {
  double a, b, weight;
} orbit;

static void add_orbit(wh_rule *rule, orbit points) {
  double b = points.b > 0 ? points.b : points.a, c = 1 - 2 * points.a - b;
  bool paired = fabs(b - c) < 1e-12;
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++) {
      if (i == j || (paired && j < i) || (points.b == 0 && i != (j + 1) % 4)) continue;
      double coordinates[4] = {points.a, points.a, points.a, points.a};
      coordinates[i] = b;
      coordinates[j] = c;
      add_point(rule, wh_v3(coordinates[1], coordinates[2], coordinates[3]), points.weight);
    }
}

/* Symmetric rules of 4, 14 and 24 points, where the conical ones have 8, 27 and 64; else NULL. */
static wh_rule *symmetric_tetrahedron_rule(int degree) {
  static const orbit second[] = {{0.1381966011250105, 0, 1.0 / 24}};
  static const orbit fifth[] = {{0.3108859192633006, 0, 0.01878132095300264},
                                {0.09273525031089123, 0, 0.01224884051939366},
                                {0.04550370412564965, 0.45449629587435035, 0.007091003462846911}};
  static const orbit sixth[] = {{0.2146028712591517, 0, 0.006653791709694646},
                                {0.04067395853461134, 0, 0.001679535175886776},
                                {0.3223378901422757, 0, 0.009226196923942399},
                                {0.06366100187501753, 0.2696723314583159, 0.008035714285714285}};
  if (degree < 2 || degree == 3 || degree > 6) return NULL;
  const orbit *orbits = degree == 2 ? second : degree == 6 ? sixth : fifth;
  int count = degree == 2 ? WH_LENGTH(second) : degree == 6 ? WH_LENGTH(sixth) : WH_LENGTH(fifth);
  wh_rule *rule = new_rule(12 * count);
  for (int i = 0; i < count; i++) add_orbit(rule, orbits[i]);
  return rule;
}

static wh_rule *simplex_rule(int dimension, int degree) {
  wh_rule *rule = dimension == 3 ? symmetric_tetrahedron_rule(degree) : NULL;
  return rule ? rule : conical_rule(dimension, degree / 2 + 1);
}

static wh_rule *simplex_nodes(int dimension, int degree) {
  double lobatto[WH_MAX_DEGREE + 1] = {0}, unused[WH_MAX_DEGREE];
  if (degree > 1) gauss_jacobi(degree - 1, 1, 1, lobatto + 1, unused);
  wh_rule *rule = new_rule(wh_inner_function_count(dimension == 1   ? WH_LINE
                                                   : dimension == 2 ? WH_TRI
                                                                    : WH_TET,
                                                   degree));
  for (int k = dimension > 2; k < (dimension > 2 ? degree : 1); k++)
    for (int j = dimension > 1; j < (dimension > 1 ? degree : 1); j++)
      for (int i = 1; i + j + k < degree; i++) {
        wh_vec3 point = wh_v3(lobatto[i], lobatto[j], lobatto[k]);
        double shift = (1 - point.x - point.y - point.z - lobatto[degree - i - j - k]) / (dimension + 1);
        for (int axis = 0; axis < dimension; axis++) point.at[axis] += shift;
        add_point(rule, point, 0);
      }
  return rule;
}

/* All factors after the first are lines. */
static wh_rule *product_rule(wh_shape shape, int degree, wh_rule *(*on_simplex)(int dimension, int degree)) {
  const wh_factors *factors = &wh_shape_factors[shape];
  wh_rule *rule = on_simplex(factors->dimension[0], degree);
  for (int axis = factors->dimension[0]; axis < wh_shapes[shape].dimension; axis++) {
    wh_rule *base = rule, *line = on_simplex(1, degree);
    rule = new_rule(base->count * line->count);
    for (int i = 0; i < line->count; i++)
      for (int j = 0; j < base->count; j++) {
        wh_vec3 point = base->points[j];
        point.at[axis] = line->points[i].x;
        add_point(rule, point, base->weights[j] * line->weights[i]);
      }
    free(base);
    free(line);
  }
  return rule;
}

const wh_rule *wh_rule_of(wh_shape shape, int degree) {
  static wh_constant rules[WH_SHAPES][WH_MAX_RULE_DEGREE + 1];
  degree = wh_imax(0, wh_imin(degree, WH_MAX_RULE_DEGREE));
  if (shape != WH_TET || (degree != 2 && degree != 6)) degree |= 1;
  const wh_rule *known = wh_constant_get(&rules[shape][degree]);
  if (known) return known;
  wh_rule *rule = product_rule(shape, degree, simplex_rule);
  rule->id = degree;
  return wh_constant_set(&rules[shape][degree], rule);
}

const wh_rule *wh_inner_nodes(wh_shape shape, int degree) {
  static wh_constant nodes[WH_SHAPES][WH_MAX_DEGREE + 1];
  const wh_rule *known = wh_constant_get(&nodes[shape][degree]);
  if (known) return known;
  wh_rule *rule = product_rule(shape, degree, simplex_nodes);
  rule->weights = NULL;
  rule->id = WH_MAX_RULE_DEGREE + degree;
  return wh_constant_set(&nodes[shape][degree], rule);
}
