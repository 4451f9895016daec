/* Small dense matrices, stored row by row. */
#ifndef WH_FEM_ELEMENT_DENSE_H
#define WH_FEM_ELEMENT_DENSE_H

#include <stdbool.h>

/* Replaces the `size` x `width` right-hand sides by the solutions, and spoils the matrix. False if singular.
 */
bool wh_dense_solve(int size, double *matrix, int width, double *sides);

/* The products of the columns of a `rows` x `size` matrix, in the lower triangle of `products`. */
void wh_dense_gram(int rows, int size, const double *matrix, double *products);
/* The products of each column of one such matrix with each of another. */
void wh_dense_products(int rows, int size, const double *first, const double *second, double *products);
/* Copies the lower triangle to the upper. */
void wh_dense_mirror(int size, double *matrix);

enum { WH_SMALL_MATRIX = 6 };
/* For a symmetric matrix no larger than that: its eigenvalues, ascending, and in its rows their vectors. */
void wh_dense_eigen(int size, double *matrix, double *values);
/* The same kind, in place: the inverse on the eigenvectors whose values exceed `cut` times the greatest.
 * Returns how many those are. */
int wh_dense_pseudo_inverse(int size, double *matrix, double cut);

#endif
