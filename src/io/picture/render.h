/* Hides what cannot be seen of a scene, with a depth buffer: gnuplot can only sort whole polygons, which
 * fails on real parts. The surfaces become an image, and the lines stay lines. */
#ifndef WH_IO_PICTURE_RENDER_H
#define WH_IO_PICTURE_RENDER_H

#include "io/picture/scene.h"

/* The projection is parallel. A point's place in the picture is its distance along `right` and `up`. */
typedef struct {
  wh_vec3 right, up;
  int width, height;      /* at most; the image is cropped to the scene */
  double magnification;   /* of the shifts */
  const wh_reals *values; /* at the points, or NULL */
  double low, high;       /* the range of values that the bands divide */
  const wh_ints *bands;   /* their colours, as 0xRRGGBB */
  const wh_map *colors;   /* of entities, where there are no values */
} wh_camera;

/* A place at which an entity can be seen, with `room` pixels around it. */
typedef struct {
  int entity, room;
  wh_vec3 at;
} wh_anchor;

typedef struct {
  wh_uv from, to;
  int line;
} wh_stroke;

/* Pixels run in rows from the bottom left, and the first has its centre at `origin`. */
typedef struct {
  int width, height;
  wh_uv origin;
  double pitch;
  unsigned char *rgb;
  unsigned char *band; /* counted from 1; 0 where there is none */
  float *depth;        /* in pixels from `eye_level`, growing towards the eye */
  double eye_level;
  WH_ARRAY(wh_anchor) anchors;
  WH_ARRAY(wh_stroke) strokes; /* the visible parts of the lines */
} wh_picture;

wh_picture wh_render(const wh_scene *scene, const wh_camera *camera);
bool wh_picture_shows(const wh_picture *picture, const wh_camera *camera, wh_vec3 point);
void wh_picture_free(wh_picture *picture);

#endif
