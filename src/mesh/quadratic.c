#include "mesh/quadratic.h"

/* clang-format off */
static const double CORNERS[WH_SHAPES][8][3] = {
  {{0}, {1}},
  {{0, 0}, {1, 0}, {0, 1}},
  {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
  {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
  {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
  {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
};

/* Simplices of unit determinant that tile a shape, and the total degree of its map. */
static const struct {
  int degree, count, corners[6][4];
} TILES[WH_SHAPES] = {
  [WH_QUAD] = {3, 2, {{0, 1, 2}, {0, 2, 3}}},
  [WH_PRISM] = {3, 3, {{0, 1, 2, 3}, {1, 2, 3, 4}, {2, 3, 4, 5}}},
  [WH_HEX] = {4, 6, {{0, 1, 2, 6}, {0, 2, 3, 6}, {0, 3, 7, 6}, {0, 7, 4, 6}, {0, 4, 5, 6}, {0, 5, 1, 6}}},
};
/* clang-format on */

/* How many of a shape's first coordinates span a simplex; each of the others spans an interval. */
static const int SIMPLEX_AXES[WH_SHAPES] = {1, 2, 1, 3, 2, 1};

static wh_vec3 reference_corner(wh_shape shape, int corner) {
  const double *at = CORNERS[shape][corner];
  return wh_v3(at[0], at[1], at[2]);
}

/* A corner's shape function is the product of three factors: one for the simplex and one for each interval.
 */
static void corner_factors(wh_shape shape, int corner, wh_vec3 reference, double factors[3]) {
  const double *at = CORNERS[shape][corner];
  int axes = SIMPLEX_AXES[shape];
  factors[0] = factors[1] = factors[2] = 1;
  for (int k = 0; k < axes; k++) factors[0] -= reference.at[k];
  for (int k = 0; k < axes; k++)
    if (at[k] > 0) factors[0] = reference.at[k];
  for (int k = axes; k < wh_shapes[shape].dimension; k++)
    factors[k] = at[k] > 0 ? reference.at[k] : 1 - reference.at[k];
}

wh_vec3 wh_quadratic_point(wh_shape shape, const wh_vec3 *places, wh_vec3 reference) {
  const wh_shape_info *info = &wh_shapes[shape];
  double factors[8][3];
  wh_vec3 sum = {0};
  for (int i = 0; i < info->corners; i++) {
    corner_factors(shape, i, reference, factors[i]);
    sum = wh_step(sum, places[i], factors[i][0] * factors[i][1] * factors[i][2]);
  }
  for (int i = 0; i < info->edges; i++) {
    int a = info->edge[i][0], b = info->edge[i][1], differing = 0;
    for (int k = SIMPLEX_AXES[shape]; k < 3; k++)
      if (CORNERS[shape][a][k] != CORNERS[shape][b][k]) differing = k;
    double bubble = 4 * factors[a][0] * factors[a][1] * factors[a][2] * factors[b][differing];
    sum = wh_step(sum, wh_sub(places[info->corners + i], wh_lerp(places[a], places[b], 0.5)), bubble);
  }
  return sum;
}

/* The map is quadratic along each axis, so a central difference is exact. */
static wh_vec3 derivative(wh_shape shape, const wh_vec3 *places, wh_vec3 reference, int axis) {
  wh_vec3 before = reference, after = reference;
  before.at[axis] -= 0.5;
  after.at[axis] += 0.5;
  return wh_sub(wh_quadratic_point(shape, places, after), wh_quadratic_point(shape, places, before));
}

static double density(wh_shape shape, const wh_vec3 *places, wh_vec3 reference) {
  int dimension = wh_shapes[shape].dimension;
  wh_vec3 along = derivative(shape, places, reference, 0);
  if (dimension == 1) return wh_norm(along);
  wh_vec3 area = wh_cross(along, derivative(shape, places, reference, 1));
  return dimension == 2 ? wh_norm(area) : wh_dot(area, derivative(shape, places, reference, 2));
}

double wh_quadratic_measure(wh_shape shape, const wh_vec3 *places) {
  double sum = 0;
  if (shape == WH_TET) {
    double coefficients[WH_TET10_COEFFICIENTS];
    wh_tet10_coefficients(places, coefficients);
    for (int i = 0; i < WH_TET10_COEFFICIENTS; i++) sum += coefficients[i];
    return sum / (6 * WH_TET10_COEFFICIENTS);
  }
  const double offset = sqrt(0.15), at[3] = {0.5 - offset, 0.5, 0.5 + offset};
  const double weights[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
  int dimension = wh_shapes[shape].dimension, points = dimension == 1 ? 3 : dimension == 2 ? 9 : 27;
  for (int point = 0; point < points; point++) {
    wh_vec3 reference = {0};
    double weight = 1;
    for (int k = 0, digits = point; k < dimension; k++, digits /= 3) {
      reference.at[k] = at[digits % 3];
      weight *= weights[digits % 3];
    }
    if (SIMPLEX_AXES[shape] == 2) { /* a square, collapsed onto the triangle */
      reference.y *= 1 - reference.x;
      weight *= 1 - reference.x;
    }
    sum += weight * density(shape, places, reference);
  }
  return sum;
}

wh_vec3 wh_quadratic_normal(wh_shape shape, const wh_vec3 *places) {
  if (shape == WH_TRI) return wh_tri6_normal(places);
  wh_vec3 center = wh_v3(0.5, 0.5, 0);
  return wh_unit(wh_cross(derivative(shape, places, center, 0), derivative(shape, places, center, 1)));
}

void wh_proof_tables_free(wh_proof_tables *tables) {
  for (int shape = 0; shape < WH_SHAPES; shape++) wh_release(tables->of[shape]);
  *tables = (wh_proof_tables){0};
}

static wh_jacobian tile_jacobian(const wh_bernstein *tables, wh_shape shape, int tile, const wh_vec3 *places,
                                 wh_vec3 normal, double slack) {
  enum { MOST_POINTS = 35 }; /* of a tetrahedron of order 4 */
  wh_vec3 points[MOST_POINTS];
  for (int i = 0; i < wh_bernstein_points(tables); i++) {
    double weights[4];
    wh_bernstein_point(tables, i, weights);
    wh_vec3 reference = {0};
    for (int k = 0; k <= wh_shapes[shape].dimension; k++)
      reference = wh_step(reference, reference_corner(shape, TILES[shape].corners[tile][k]), weights[k]);
    points[i] = wh_quadratic_point(shape, places, reference);
  }
  return wh_simplex_jacobian(tables, points, normal, slack);
}

wh_jacobian wh_quadratic_jacobian(wh_proof_tables *tables, wh_shape shape, const wh_vec3 *places,
                                  wh_vec3 normal, double slack) {
  if (shape == WH_TET) return wh_tet10_jacobian(places, slack);
  if (shape == WH_TRI) return wh_tri6_jacobian(places, normal, slack);
  if (shape == WH_LINE) {
    wh_vec3 chord = wh_sub(places[1], places[0]);
    double swing = 4 * fabs(wh_dot(wh_sub(places[2], wh_lerp(places[0], places[1], 0.5)), wh_unit(chord)));
    return (wh_jacobian){wh_norm(chord) - swing, wh_norm(chord) + swing};
  }
  if (!tables->of[shape])
    tables->of[shape] = wh_bernstein_new(wh_shapes[shape].dimension, TILES[shape].degree);
  wh_jacobian bounds = {INFINITY, -INFINITY};
  for (int tile = 0; tile < TILES[shape].count; tile++) {
    wh_jacobian part = tile_jacobian(tables->of[shape], shape, tile, places, normal, slack);
    bounds = (wh_jacobian){wh_min(bounds.low, part.low), wh_max(bounds.high, part.high)};
  }
  return bounds;
}
