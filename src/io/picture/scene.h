/* What a picture shows of a model, a mesh or a result: triangles and lines, with values at their points. */
#ifndef WH_IO_PICTURE_SCENE_H
#define WH_IO_PICTURE_SCENE_H

#include "result/sample.h"

typedef struct {
  int points[3];
  int entity; /* the model's; 0 on a cut */
} wh_scene_triangle;

typedef struct {
  int points[2];
  int entity;   /* a model's edge, where that is known; else 0 */
  bool outline; /* of a face, or a wire; the others are the mesh's */
} wh_scene_line;

typedef struct {
  const char *name; /* static text */
  wh_reals values;  /* one for each point */
} wh_channel;

/* Triangles of one smooth surface share their points. A zeroed scene is empty. */
typedef struct {
  wh_vec3s points;
  wh_vec3s shifts; /* the displacement of each point, or none */
  WH_ARRAY(wh_scene_triangle) triangles;
  WH_ARRAY(wh_scene_line) lines;
  WH_ARRAY(wh_channel) channels;
} wh_scene;

/* What lies on the side that `normal` points to is cut away. A zero normal cuts nothing. */
typedef struct {
  wh_vec3 origin, normal;
} wh_cut_plane;

void wh_scene_free(wh_scene *scene);
/* The unit normal at each point, if the points were at `places`; the caller frees them. */
wh_vec3 *wh_scene_normals(const wh_scene *scene, const wh_vec3 *places);

wh_status wh_scene_of_model(const wh_topology *topology, wh_scene *scene);
/* With the channel "quality". A cut leaves whole elements. */
void wh_scene_of_mesh(const wh_mesh *mesh, wh_cut_plane cut, wh_scene *scene);

typedef struct {
  wh_sheet_side side;
  wh_bound bound;
  wh_cut_plane cut;
  bool by_element; /* the channels are "degree" and "error", instead of the fields */
  int most_cells;
} wh_scene_options;

wh_status wh_scene_of_result(const wh_result *result, const wh_scene_options *options, wh_scene *scene);

#endif
