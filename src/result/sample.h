/* A result as values at the nodes of straight cells, for files and pictures. Each element of its finest mesh
 * is cut into like pieces, whose nodes lie on the curved element. */
#ifndef WH_RESULT_SAMPLE_H
#define WH_RESULT_SAMPLE_H

#include "result/result.h"

typedef struct {
  int divisions;   /* of each edge of an element; 0 for its highest degree, as far as `most_cells` allows */
  int most_cells;  /* 0 for a million */
  bool faces_only; /* of solids, only the cells on the model's faces */
  wh_sheet_side side;
} wh_sample_options;

typedef struct {
  wh_shape shape;
  int nodes[8]; /* in the mesh's order; a face's go anticlockwise about the model face's normal */
  int entity;   /* in the topology of wh_result_finest(result)->subject->problem */
  int element;  /* of that solution's answer: for wh_answer_degree and wh_answer_element_error */
} wh_sample_cell;

/* Elements of one medium share their nodes, which hold the mean of their values. */
typedef struct {
  int divisions, alternatives;
  wh_vec3s points;
  WH_ARRAY(wh_sample_cell) cells;
  wh_field_state *states; /* of alternative a at node n: states[n * alternatives + a] */
} wh_samples;

/* Free the samples whatever the status. */
wh_status wh_result_sample(const wh_result *result, const wh_sample_options *options, wh_samples *samples);
/* Any field at a node. `bound` matters only for an envelope. */
double wh_samples_value(const wh_samples *samples, int node, wh_field field, wh_bound bound);
void wh_samples_free(wh_samples *samples);

#endif
