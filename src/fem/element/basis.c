#include "fem/element/basis.h"

#include "fem/algebra/simd.h"

enum { MOST_TRIANGLE_FUNCTIONS = (WH_MAX_DEGREE - 1) * (WH_MAX_DEGREE - 2) / 2 };

static inline wh_jet jet_product(wh_jet a, wh_jet b) {
  return (wh_jet){a.value * b.value, wh_step(wh_scale(a.slope, b.value), b.slope, a.value)};
}
static inline wh_jet jet_scaled(wh_jet a, double by) { return (wh_jet){a.value * by, wh_scale(a.slope, by)}; }
/* a + by * b */
static inline wh_jet jet_step(wh_jet a, wh_jet b, double by) {
  return (wh_jet){a.value + by * b.value, wh_step(a.slope, b.slope, by)};
}

/* terms[n] = start * t^n P_n(x / t) for n < count, with the Jacobi polynomials of weights (alpha, 1), where
 * x = rising - falling and t = rising + falling. */
WH_VECTORIZED static void jacobi_series(wh_jet start, wh_jet falling, wh_jet rising, double alpha, int count,
                                        wh_jet *terms) {
  terms[0] = start;
  if (count < 2) return;
  const wh_quad slopes = {0, 1, 1, 1};
  wh_quad x = *(wh_quad *)&rising - *(wh_quad *)&falling, t = *(wh_quad *)&rising + *(wh_quad *)&falling;
  wh_quad square = t * t[0] * (1 + slopes), older = {0}, old = *(wh_quad *)&start;
  for (int n = 1; n < count; n++) {
    double sum = 2 * n + alpha + 1, scale = 1 / (2 * n * (n + alpha + 1) * (sum - 2));
    wh_quad linear = (sum - 1) * scale * (sum * (sum - 2) * x + (alpha * alpha - 1) * t);
    wh_quad back = 2 * (n + alpha - 1) * n * sum * scale * square;
    wh_quad term = old * linear[0] + slopes * linear * old[0] - older * back[0] - slopes * back * older[0];
    *(wh_quad *)&terms[n] = term;
    older = old;
    old = term;
  }
}

static int simplex_count(int dimension, int degree) {
  if (degree <= dimension) return 0;
  if (dimension == 1) return degree - 1;
  int triangle = (degree - 1) * (degree - 2) / 2;
  return dimension == 2 ? triangle : triangle * (degree - 3) / 3;
}

/* The inner functions of the simplex with these barycentric coordinates, by rising order. Each one of a lower
 * simplex, of order i, is extended by integrated Jacobi polynomials of weight 2 i, which keeps the stiffness
 * sparse and well conditioned. The first function of an edge is 1 at its middle. */
static void simplex_series(const wh_jet *coordinates, int dimension, int degree, wh_jet *functions) {
  if (dimension == 1) {
    wh_jet bubble = jet_scaled(jet_product(coordinates[0], coordinates[1]), 4);
    jacobi_series(bubble, coordinates[0], coordinates[1], 1, degree - 1, functions);
    return;
  }
  wh_jet lower[MOST_TRIANGLE_FUNCTIONS], terms[WH_MAX_DEGREE], rest = coordinates[0];
  simplex_series(coordinates, dimension - 1, degree - 1, lower);
  for (int k = 1; k < dimension; k++) rest = jet_step(rest, coordinates[k], 1);
  wh_jet apex = coordinates[dimension];
  for (int order = dimension, i = 0; order < degree; order++)
    for (; i < simplex_count(dimension - 1, order); i++) {
      jacobi_series(jet_scaled(jet_product(lower[i], apex), 4), rest, apex, 2 * order - 1, degree - order,
                    terms);
      for (int j = 0; j < degree - order; j++) functions[simplex_count(dimension, order + j) + i] = terms[j];
    }
}

int wh_inner_function_count(wh_shape shape, int degree) {
  int line = simplex_count(1, degree);
  switch (shape) {
  case WH_LINE: return line;
  case WH_TRI: return simplex_count(2, degree);
  case WH_QUAD: return line * line;
  case WH_TET: return simplex_count(3, degree);
  case WH_PRISM: return simplex_count(2, degree) * line;
  default: return line * line * line;
  }
}

int wh_part_function_count(const wh_basis *basis, int part) {
  if (part < wh_shapes[basis->shape].corners) return 1;
  if (basis->degree[part] < 2) return 0;
  return wh_inner_function_count(wh_part_shape(basis->shape, part), basis->degree[part]);
}

int wh_basis_count(const wh_basis *basis) {
  int count = 0;
  for (int part = wh_part_count(basis->shape); part-- > 0;) count += wh_part_function_count(basis, part);
  return count;
}

int wh_basis_degree(const wh_basis *basis) {
  int degree = 1;
  for (int part = wh_part_count(basis->shape); part-- > wh_shapes[basis->shape].corners;)
    degree = wh_imax(degree, basis->degree[part]);
  return degree;
}

/* The barycentric coordinates of a point in each factor of its shape. */
typedef struct {
  const wh_factors *factors;
  wh_jet of[3][4];
} factor_coordinates;

static void find_coordinates(wh_shape shape, wh_vec3 at, factor_coordinates *point) {
  point->factors = &wh_shape_factors[shape];
  for (int f = 0, axis = 0; f < point->factors->count; f++) {
    point->of[f][0] = (wh_jet){1, {{0}}};
    for (int k = 1; k <= point->factors->dimension[f]; k++, axis++) {
      point->of[f][k] = (wh_jet){at.at[axis], wh_v3(axis == 0, axis == 1, axis == 2)};
      point->of[f][0] = jet_step(point->of[f][0], point->of[f][k], -1);
    }
  }
}

static wh_jet coordinate_of(const factor_coordinates *point, int corner, int factor) {
  return point->of[factor][point->factors->corner[corner][factor]];
}

/* The inner functions of a simplex that lies in one factor; returns that factor. */
static int series_between(const factor_coordinates *point, const int *corners, int dimension, int degree,
                          wh_jet *functions) {
  int factor = 0;
  while (point->factors->corner[corners[0]][factor] == point->factors->corner[corners[1]][factor]) factor++;
  wh_jet coordinates[4];
  for (int k = 0; k <= dimension; k++) coordinates[k] = coordinate_of(point, corners[k], factor);
  simplex_series(coordinates, dimension, degree, functions);
  return factor;
}

/* The inner functions of a product of simplices; returns the factors that it spans, as bits. */
static unsigned product_series(const factor_coordinates *point, wh_shape shape, const int *corners,
                               int degree, wh_jet *functions) {
  const int *dimension = wh_shape_factors[shape].dimension;
  wh_jet series[3][MOST_TRIANGLE_FUNCTIONS];
  unsigned spanned = 1u << series_between(point, corners, dimension[0], degree, series[0]);
  spanned |= 1u << series_between(point, (int[]){corners[0], corners[3]}, 1, degree, series[1]);
  if (shape == WH_HEX)
    spanned |= 1u << series_between(point, (int[]){corners[0], corners[4]}, 1, degree, series[2]);
  for (int order = 2; order <= degree; order++) {
    int old = simplex_count(dimension[0], order - 1), last = order - 2;
    for (int i = 0; i < simplex_count(dimension[0], order); i++)
      for (int j = 0; j <= last; j++) {
        bool is_new = i >= old || j == last;
        wh_jet product = jet_product(series[0][i], series[1][j]);
        if (shape == WH_HEX)
          for (int k = is_new ? 0 : last; k <= last; k++) *functions++ = jet_product(product, series[2][k]);
        else if (is_new)
          *functions++ = product;
      }
  }
  return spanned;
}

static void part_functions(const wh_basis *basis, const factor_coordinates *point, int part, int count,
                           wh_jet *functions) {
  int corners[8];
  unsigned spanned = 1;
  if (wh_part_corners(basis, part, corners) == 1) {
    functions[0] = coordinate_of(point, part, 0);
  } else {
    wh_shape shape = wh_part_shape(basis->shape, part);
    int degree = basis->degree[part];
    spanned = wh_is_simplex(shape)
                  ? 1u << series_between(point, corners, wh_shapes[shape].dimension, degree, functions)
                  : product_series(point, shape, corners, degree, functions);
  }
  for (int f = 0; f < point->factors->count; f++)
    if (!(spanned >> f & 1))
      for (int i = 0; i < count; i++)
        functions[i] = jet_product(functions[i], coordinate_of(point, corners[0], f));
}

int wh_basis_at(const wh_basis *basis, wh_vec3 at, wh_jet *functions) {
  factor_coordinates point = {0};
  find_coordinates(basis->shape, at, &point);
  int total = 0;
  for (int part = 0, parts = wh_part_count(basis->shape); part < parts; part++) {
    int count = wh_part_function_count(basis, part);
    if (count > 0) part_functions(basis, &point, part, count, functions + total);
    total += count;
  }
  return total;
}
