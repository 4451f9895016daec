/* Hierarchic shape functions on the reference cells.
 *
 * Reference cells have unit legs: the line [0, 1], the triangle and tetrahedron with corner 0 at the origin
 * and corner k on axis k, the unit square and cube, and the triangle times [0, 1]. Corners, edges and faces
 * are numbered as in wh_shapes.
 *
 * Each function belongs to one part of the cell (a corner, an edge, a face or the inside) and vanishes on the
 * parts that do not touch that one. A part's functions are listed by rising polynomial order, so that those
 * of a lower degree come first. They are products of scaled integrated Legendre and Jacobi polynomials. */
#ifndef WH_FEM_ELEMENT_BASIS_H
#define WH_FEM_ELEMENT_BASIS_H

#include "mesh/mesh.h"

enum {
  WH_MAX_DEGREE = 12,      /* of lines, triangles and quadrilaterals */
  WH_MAX_SOLID_DEGREE = 8, /* of tetrahedra, prisms and hexahedra */
  WH_MAX_PARTS = 27,
  WH_MAX_FUNCTIONS = 729
};

/* A function's value and its derivatives along the reference axes. */
typedef struct {
  double value;
  wh_vec3 slope;
} wh_jet;

/* One cell's functions. Parts are its corners, edges and faces, and last the cell itself. */
typedef struct {
  wh_shape shape;
  /* The corners' places in an order that all cells agree on, from which shared parts take their direction. */
  unsigned char rank[8];
  unsigned char degree[WH_MAX_PARTS];
} wh_basis;

/* Every shape is a product of up to three simplices, which take the reference axes in turn. */
typedef struct {
  int count;
  int dimension[3];
  int corner[8][3]; /* of each corner of the shape: which one it is in each factor */
} wh_factors;
extern const wh_factors wh_shape_factors[WH_SHAPES];

static inline bool wh_is_simplex(wh_shape shape) { return wh_shape_factors[shape].count == 1; }

int wh_part_count(wh_shape shape);
/* The corners of a part, in the order that its own functions take them; returns how many. */
int wh_part_corners(const wh_basis *basis, int part, int *corners);
/* The shape of a part that is not a corner. */
wh_shape wh_part_shape(wh_shape shape, int part);
wh_vec3 wh_reference_corner(wh_shape shape, int corner);
wh_vec3 wh_reference_center(wh_shape shape);
/* How far a point is outside the reference cell, along the axes; negative inside. */
double wh_reference_excess(wh_shape shape, wh_vec3 at);
/* A point of the reference cell close to `at`, and `at` itself if that is inside. */
wh_vec3 wh_reference_clamp(wh_shape shape, wh_vec3 at);
/* The point of the cell that is `at` in the reference cell of one of its parts. */
wh_vec3 wh_part_point(const wh_basis *basis, int part, wh_vec3 at);

/* How many functions of order up to `degree` belong to the inside of a shape. */
int wh_inner_function_count(wh_shape shape, int degree);
int wh_part_function_count(const wh_basis *basis, int part);
int wh_basis_count(const wh_basis *basis);
int wh_basis_degree(const wh_basis *basis); /* the highest of its parts */
/* Evaluates all functions, part by part; returns how many. */
int wh_basis_at(const wh_basis *basis, wh_vec3 at, wh_jet *functions);

#endif
