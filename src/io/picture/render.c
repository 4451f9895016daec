#include "io/picture/render.h"

enum { MARGIN = 4, PLAIN_COLOR = 0xB9C4D0 };

typedef struct {
  const wh_scene *scene;
  const wh_camera *camera;
  wh_picture picture;
  wh_vec3 *places;  /* in pixels, and depth */
  wh_vec3 *normals; /* in the same axes */
  int *entity;      /* at each pixel, or 0 */
} renderer;

static wh_vec3 in_view(const wh_camera *camera, wh_vec3 point) {
  return wh_v3(wh_dot(point, camera->right), wh_dot(point, camera->up),
               wh_triple(point, camera->right, camera->up));
}

static wh_vec3 in_pixels(const wh_picture *picture, wh_vec3 viewed) {
  return wh_scale(wh_sub(viewed, wh_v3(picture->origin.u, picture->origin.v, picture->eye_level)),
                  1 / picture->pitch);
}

static wh_uv in_plane(const wh_picture *picture, wh_vec3 pixel) {
  return (wh_uv){picture->origin.u + pixel.x * picture->pitch, picture->origin.v + pixel.y * picture->pitch};
}

static void frame(renderer *self) {
  const wh_scene *scene = self->scene;
  const wh_camera *camera = self->camera;
  wh_picture *picture = &self->picture;
  wh_box box = wh_box_empty();
  self->places = WH_NEW(wh_vec3, scene->points.count);
  for (int i = 0; i < scene->points.count; i++) {
    wh_vec3 point = scene->shifts.count
                        ? wh_step(scene->points.at[i], scene->shifts.at[i], camera->magnification)
                        : scene->points.at[i];
    self->places[i] = in_view(camera, point);
    box = wh_box_with(box, self->places[i]);
  }
  if (!scene->points.count) box = (wh_box){0};
  wh_vec3 size = wh_sub(box.high, box.low);
  picture->pitch =
      wh_max(size.x / (camera->width - 2 * MARGIN - 1), size.y / (camera->height - 2 * MARGIN - 1));
  if (!(picture->pitch > 0)) picture->pitch = 1;
  picture->width = (int)(size.x / picture->pitch) + 2 * MARGIN + 1;
  picture->height = (int)(size.y / picture->pitch) + 2 * MARGIN + 1;
  picture->origin = (wh_uv){box.low.x - MARGIN * picture->pitch, box.low.y - MARGIN * picture->pitch};
  picture->eye_level = box.high.z;
  for (int i = 0; i < scene->points.count; i++) self->places[i] = in_pixels(picture, self->places[i]);
  self->normals = wh_scene_normals(scene, self->places);
}

static void paint(renderer *self, int pixel, const wh_scene_triangle *triangle, const double weights[3]) {
  const wh_camera *camera = self->camera;
  wh_vec3 normal = {0};
  double value = 0;
  for (int k = 0; k < 3; k++) {
    wh_vec3 own = self->normals[triangle->points[k]];
    normal =
        wh_step(normal, own, wh_dot(own, self->normals[triangle->points[0]]) < 0 ? -weights[k] : weights[k]);
    if (camera->values) value += weights[k] * camera->values->at[triangle->points[k]];
  }
  int color = camera->colors ? wh_map_get(camera->colors, &triangle->entity) : -1, band = 0;
  if (camera->values && isfinite(value)) {
    band = 1 + (int)wh_clamp((value - camera->low) / (camera->high - camera->low) * camera->bands->count, 0,
                             camera->bands->count - 1);
    color = camera->bands->at[band - 1];
  }
  /* A lamp above the eye's left shoulder. Values keep nearly their colours, and a face square to the eye
   * keeps them exactly. */
  wh_vec3 lamp = wh_v3(-0.3, 0.5, 1);
  double lit = wh_min(1.08, fabs(wh_dot(wh_unit(normal), lamp))),
         light = band ? 0.72 + 0.28 * wh_min(lit, 1) : 0.58 + 0.46 * lit;
  for (unsigned k = 0; k < 3; k++)
    self->picture.rgb[3 * pixel + k] = (unsigned char)wh_min(
        255, light * ((unsigned)(color < 0 ? PLAIN_COLOR : color) >> (16 - 8 * k) & 0xFFU));
  self->picture.band[pixel] = (unsigned char)band;
  self->entity[pixel] = triangle->entity;
}

static void fill(renderer *self, const wh_scene_triangle *triangle) {
  static const double SEAM = 1e-9; /* of a triangle: rounding must leave no gap between two */
  wh_picture *picture = &self->picture;
  wh_vec3 a = self->places[triangle->points[0]], b = self->places[triangle->points[1]],
          c = self->places[triangle->points[2]];
  double area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  wh_box box = wh_box_with(wh_box_with(wh_box_of(a, a), b), c);
  if (!(fabs(area) > 0)) return;
  for (int y = wh_imax(0, (int)ceil(box.low.y)); y <= box.high.y && y < picture->height; y++)
    for (int x = wh_imax(0, (int)ceil(box.low.x)); x <= box.high.x && x < picture->width; x++) {
      double s = ((x - a.x) * (c.y - a.y) - (y - a.y) * (c.x - a.x)) / area,
             t = ((b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x)) / area;
      double depth = a.z + s * (b.z - a.z) + t * (c.z - a.z);
      int pixel = y * picture->width + x;
      if (s < -SEAM || t < -SEAM || s + t > 1 + SEAM || depth <= picture->depth[pixel]) continue;
      picture->depth[pixel] = (float)depth;
      paint(self, pixel, triangle, (double[]){1 - s - t, s, t});
    }
}

/* A point on a steep surface is in front of at least one of the four pixels around it. */
static bool is_visible(const wh_picture *picture, wh_vec3 at) {
  static const double SLACK = 1.5; /* pixels of depth */
  if (!(at.x >= 0 && at.y >= 0 && at.x < picture->width - 1 && at.y < picture->height - 1)) return true;
  const float *row = picture->depth + (int)at.y * picture->width + (int)at.x, *above = row + picture->width;
  return at.z + SLACK >= wh_min(wh_min(row[0], row[1]), wh_min(above[0], above[1]));
}

bool wh_picture_shows(const wh_picture *picture, const wh_camera *camera, wh_vec3 point) {
  return is_visible(picture, in_pixels(picture, in_view(camera, point)));
}

static void offer_anchor(renderer *self, wh_map *anchors, int entity, int room, wh_vec3 pixel) {
  wh_picture *picture = &self->picture;
  int index = wh_map_intern(anchors, &entity, picture->anchors.count);
  if (index == picture->anchors.count) WH_RESIZE(picture->anchors, index + 1);
  if (room <= picture->anchors.at[index].room) return;
  wh_uv place = in_plane(picture, pixel);
  wh_vec3 right = self->camera->right, up = self->camera->up;
  wh_vec3 at = wh_step(wh_step(wh_scale(right, place.u), up, place.v), wh_cross(right, up),
                       picture->eye_level + pixel.z * picture->pitch);
  picture->anchors.at[index] = (wh_anchor){entity, room, at};
}

static void trace(renderer *self, int index) {
  wh_picture *picture = &self->picture;
  const int *ends = self->scene->lines.at[index].points;
  wh_vec3 a = self->places[ends[0]], b = self->places[ends[1]];
  int steps = 1 + (int)wh_min(hypot(b.x - a.x, b.y - a.y), picture->width + picture->height);
  for (int step = 0, first = 0; step <= steps; step++) {
    if (step < steps && is_visible(picture, wh_lerp(a, b, (step + 0.5) / steps))) continue;
    bool glimpse = step - first < wh_imin(3, steps); /* of a hidden line, where it leaves a visible corner */
    if (!glimpse)
      WH_PUSH(picture->strokes, (wh_stroke){in_plane(picture, wh_lerp(a, b, (double)first / steps)),
                                            in_plane(picture, wh_lerp(a, b, (double)step / steps)), index});
    first = step + 1;
  }
}

/* Each face's anchor is its pixel furthest from any other's, by a distance transform in two sweeps. */
static void anchor_faces(renderer *self) {
  int width = self->picture.width, count = width * self->picture.height, *room = WH_NEW(int, count);
  wh_map anchors = {.width = 1};
  for (int way = 1; way >= -1; way -= 2)
    for (int pixel = way > 0 ? width + 1 : count - width - 2; pixel > width && pixel < count - width - 1;
         pixel += way) {
      int entity = self->entity[pixel], least = way > 0 ? count : room[pixel];
      if (entity <= 0) continue;
      for (int k = 0; k < 4; k++) {
        int other = pixel - way * (k ? width + k - 2 : 1);
        least = wh_imin(least, self->entity[other] == entity ? room[other] + 1 : 1);
      }
      room[pixel] = least;
      div_t place = div(pixel, width);
      if (way < 0)
        offer_anchor(self, &anchors, entity, least, wh_v3(place.rem, place.quot, self->picture.depth[pixel]));
    }
  wh_map_free(&anchors);
  free(room);
}

wh_picture wh_render(const wh_scene *scene, const wh_camera *camera) {
  renderer self = {scene, camera};
  frame(&self);
  wh_picture *picture = &self.picture;
  int count = picture->width * picture->height;
  picture->rgb = memset(WH_NEW(unsigned char, 3 * count), 0xFF, 3 * (size_t)count);
  picture->band = WH_NEW(unsigned char, count);
  picture->depth = WH_NEW(float, count);
  self.entity = WH_NEW(int, count);
  for (int i = 0; i < count; i++) picture->depth[i] = -INFINITY;
  for (int i = 0; i < scene->triangles.count; i++) fill(&self, &scene->triangles.at[i]);
  for (int i = 0; i < scene->lines.count; i++) trace(&self, i);
  anchor_faces(&self);
  free(self.places);
  free(self.normals);
  free(self.entity);
  return *picture;
}

void wh_picture_free(wh_picture *picture) {
  free(picture->rgb);
  free(picture->band);
  free(picture->depth);
  WH_FREE(picture->anchors);
  WH_FREE(picture->strokes);
}
