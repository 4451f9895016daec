#include "fem/element/dense.h"

#include "base/array.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

static void subtract_row(double *row, const double *other, double factor, int count) {
  for (int j = 0; j < count; j++) row[j] -= factor * other[j];
}

static void swap_rows(double *matrix, size_t width, size_t a, size_t b) {
  for (size_t j = 0; a != b && j < width; j++) WH_SWAP(matrix[a * width + j], matrix[b * width + j]);
}

/* Most of these systems have a handful of rows, for which LAPACK's set-up costs more than the elimination. */
bool wh_dense_solve(int size, double *matrix, int width, double *sides) {
  size_t n = (size_t)size, w = (size_t)width;
  for (size_t k = 0; k < n; k++) {
    size_t pivot = k;
    for (size_t i = k + 1; i < n; i++)
      if (fabs(matrix[i * n + k]) > fabs(matrix[pivot * n + k])) pivot = i;
    if (matrix[pivot * n + k] == 0) return false;
    swap_rows(matrix, n, k, pivot);
    swap_rows(sides, w, k, pivot);
    for (size_t i = k + 1; i < n; i++) {
      double factor = matrix[i * n + k] / matrix[k * n + k];
      if (factor == 0) continue;
      subtract_row(matrix + i * n + k, matrix + k * n + k, factor, (int)(n - k));
      subtract_row(sides + i * w, sides + k * w, factor, width);
    }
  }
  for (size_t k = n; k-- > 0;) {
    for (size_t j = 0; j < w; j++) sides[k * w + j] /= matrix[k * n + k];
    for (size_t i = 0; i < k; i++) subtract_row(sides + i * w, sides + k * w, matrix[i * n + k], width);
  }
  return true;
}

void wh_dense_gram(int rows, int size, const double *matrix, double *products) {
  cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, size, rows, 1, matrix, size, 0, products, size);
}

void wh_dense_products(int rows, int size, const double *first, const double *second, double *products) {
  cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, size, size, rows, 1, first, size, second, size, 0,
              products, size);
}

void wh_dense_mirror(int size, double *matrix) {
  size_t n = (size_t)size;
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < i; j++) matrix[j * n + i] = matrix[i * n + j];
}

void wh_dense_eigen(int size, double *matrix, double *values) {
  double room[16 * WH_SMALL_MATRIX];
  LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', size, matrix, size, values, room, WH_LENGTH(room));
}

int wh_dense_pseudo_inverse(int size, double *matrix, double cut) {
  double vectors[WH_SMALL_MATRIX * WH_SMALL_MATRIX], values[WH_SMALL_MATRIX];
  size_t bytes = (size_t)size * (size_t)size * sizeof *matrix;
  memcpy(vectors, matrix, bytes);
  memset(matrix, 0, bytes);
  wh_dense_eigen(size, vectors, values);
  int rank = 0;
  for (int k = 0; k < size; k++) {
    if (!(values[k] > cut * values[size - 1]) || values[k] <= 0) continue;
    rank++;
    for (int i = 0; i < size; i++)
      for (int j = 0; j < size; j++)
        matrix[i * size + j] += vectors[k * size + i] * vectors[k * size + j] / values[k];
  }
  return rank;
}
