/* Measures of a mesh and of its elements, and the check of its rules. */
#ifndef WH_MESH_STATISTICS_H
#define WH_MESH_STATISTICS_H

#include "mesh/mesh.h"

typedef struct {
  int dimension;        /* the highest of any element */
  int nodes;            /* at the mesh's order */
  int elements;         /* those that bound no other: solids, sheets and wires */
  int count[WH_SHAPES]; /* the same, by shape */
  double worst_quality, mean_quality, worst_jacobian;
  wh_vec3 worst_place; /* the centre of the element of worst quality */
  double measure;      /* volume, area or length of the elements of the highest dimension */
  double shortest_edge, longest_edge;
  double departure; /* the greatest of any node or middle */
} wh_mesh_statistics;

wh_mesh_statistics wh_mesh_measure(const wh_mesh *mesh);

/* The mean ratio of the straight-sided element, or of its worst corner: 1 is regular, 0 flat or inside out.
 */
double wh_element_quality(const wh_mesh *mesh, wh_element element);
/* A proven lower bound on the least over the greatest determinant of the quadratic element. */
double wh_element_jacobian(const wh_mesh *mesh, wh_element element);
/* Length, area or volume, at the mesh's order. */
double wh_element_measure(const wh_mesh *mesh, wh_element element);

wh_vec3 wh_element_center(const wh_mesh *mesh, wh_element element);

/* Adds a note for each broken rule (conformity, classification, orientation, validity), and says whether
 * there was none. */
bool wh_mesh_is_valid(const wh_mesh *mesh, wh_notes *problems);
/* Fails, with the entity and the place, unless every element that bounds no other is valid by proof.
 * `trouble` may be NULL. */
wh_status wh_mesh_prove(const wh_mesh *mesh, wh_trouble *trouble);

#endif
