/* The bounds on Jacobians hold, are sharp, and catch what sampling misses. */
#include "mesh/quadratic.h"
#include "tap.h"

static double noise(unsigned *seed) {
  *seed = *seed * 1664525U + 1013904223U;
  return (*seed >> 8U) / 8388608.0 - 1;
}

/* (x, y, z) -> (g(x), y + x^2, z + x y) has the determinant g'(x) = least + order (x - 0.3)^(order - 1). */
static wh_jacobian bound_of_map(int dimension, int order, double least) {
  wh_bernstein *tables = wh_bernstein_new(dimension, order);
  wh_vec3 *places = WH_NEW(wh_vec3, wh_bernstein_points(tables));
  for (int i = 0; i < wh_bernstein_points(tables); i++) {
    double at[4] = {0};
    wh_bernstein_point(tables, i, at);
    places[i] = wh_v3(least * at[1] + pow(at[1] - 0.3, order), at[2] + at[1] * at[1], at[3] + at[1] * at[2]);
  }
  wh_jacobian bounds = wh_simplex_jacobian(tables, places, wh_v3(0, 0, 1), 0.01);
  free(places);
  wh_release(tables);
  return bounds;
}

static void bounds_of_any_order_hold_and_are_sharp(void) {
  for (int dimension = 2; dimension <= 3; dimension++)
    for (int order = 3; order < WH_HIGHEST_MAP_ORDER; order += 2) {
      double greatest = 0.2 + order * pow(0.7, order - 1);
      wh_jacobian bounds = bound_of_map(dimension, order, 0.2);
      CHECK(bounds.low <= 0.2 + 1e-9 && bounds.high >= greatest - 1e-9);
      CHECK_NEAR(bounds.low, 0.2, 0.011 * greatest);
      CHECK_NEAR(bounds.high, greatest, 0.011 * greatest);
    }
}

/* The determinant is negative only for x within 0.02 of 0.3, where no point of the element's lattice lies. */
static void a_fold_between_the_nodes_is_found(void) {
  for (int dimension = 2; dimension <= 3; dimension++) {
    CHECK(bound_of_map(dimension, 3, -1e-3).low < 0);
    CHECK(bound_of_map(dimension, 3, 1e-2).low > 0);
  }
}

static void make_element(wh_shape shape, double roughness, unsigned *seed, wh_vec3 *places) {
  const wh_shape_info *info = &wh_shapes[shape];
  const double square[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}}, triangle[4][2] = {{0, 0}, {1, 0}, {0, 1}};
  int ring = shape == WH_QUAD || shape == WH_HEX ? 4 : 3;
  for (int i = 0; i < info->corners; i++) {
    const double *base = (ring == 4 ? square : triangle)[i % ring];
    places[i] = wh_v3(base[0], base[1], i >= ring);
  }
  for (int i = 0; i < info->edges; i++) {
    wh_vec3 *middle = &places[info->corners + i];
    *middle = wh_lerp(places[info->edge[i][0]], places[info->edge[i][1]], 0.5);
    for (int k = 0; k < info->dimension; k++) middle->at[k] += roughness * noise(seed);
  }
}

static wh_jacobian sampled(wh_shape shape, const wh_vec3 *places) {
  enum { STEPS = 12 };
  wh_jacobian range = {INFINITY, -INFINITY};
  int dimension = wh_shapes[shape].dimension;
  for (int i = 0; i <= STEPS; i++)
    for (int j = 0; j <= (shape == WH_QUAD || shape == WH_HEX ? STEPS : STEPS - i); j++)
      for (int k = 0; k <= (dimension == 2 ? 0 : shape == WH_TET ? STEPS - i - j : STEPS); k++) {
        wh_vec3 legs[3] = {[2] = wh_v3(0, 0, 1)};
        for (int axis = 0; axis < dimension; axis++) {
          wh_vec3 before = wh_scale(wh_v3(i, j, k), 1.0 / STEPS), after = before;
          before.at[axis] -= 0.5;
          after.at[axis] += 0.5;
          legs[axis] =
              wh_sub(wh_quadratic_point(shape, places, after), wh_quadratic_point(shape, places, before));
        }
        double value = wh_triple(legs[0], legs[1], legs[2]);
        range = (wh_jacobian){wh_min(range.low, value), wh_max(range.high, value)};
      }
  return range;
}

static void bounds_of_quadratic_elements_agree_with_samples(void) {
  unsigned seed = 1;
  wh_proof_tables tables = {0};
  for (wh_shape shape = WH_TRI; shape < WH_SHAPES; shape++)
    for (int trial = 0; trial < 8; trial++) {
      wh_vec3 places[20];
      make_element(shape, 0.04 * trial, &seed, places);
      wh_jacobian bounds = wh_quadratic_jacobian(&tables, shape, places, wh_v3(0, 0, 1), 0.005);
      wh_jacobian range = sampled(shape, places);
      CHECK(bounds.low <= range.low + 1e-12 && bounds.high >= range.high - 1e-12);
      CHECK_NEAR(wh_jacobian_ratio(bounds), wh_jacobian_ratio(range), 0.02);
    }
  wh_proof_tables_free(&tables);
}

static void reference_elements_have_their_measures(void) {
  const double measures[WH_SHAPES] = {1, 0.5, 1, 1.0 / 6, 0.5, 1};
  for (wh_shape shape = WH_LINE; shape < WH_SHAPES; shape++) {
    unsigned seed = 1;
    wh_vec3 places[20];
    make_element(shape, 0, &seed, places);
    CHECK_NEAR(wh_quadratic_measure(shape, places), measures[shape], 1e-14);
  }
}

int main(void) {
  RUN(bounds_of_any_order_hold_and_are_sharp);
  RUN(a_fold_between_the_nodes_is_found);
  RUN(bounds_of_quadratic_elements_agree_with_samples);
  RUN(reference_elements_have_their_measures);
  return tap_done();
}
