#include "io/model_file/parts.h"

#include "feature/feature.h"
#include "model/operators.h"

int wh_pool_add(wh_pool *pool, const void *object) {
  if (!object) return -1;
  int key[2] = {0};
  memcpy(key, (const void *)&object, sizeof object);
  pool->positions.width = 2;
  int position = wh_map_intern(&pool->positions, key, pool->objects.count);
  if (position == pool->objects.count) WH_PUSH(pool->objects, wh_retain(object));
  return position;
}

void *wh_pool_take(const wh_pool *pool, wh_cursor *cursor, bool optional) {
  int position = wh_take_int(cursor, optional ? -1 : 0, pool->objects.count - 1);
  return cursor->failed || position < 0 ? NULL : wh_retain(pool->objects.at[position]);
}

void wh_pool_free(wh_pool *pool) {
  for (int i = 0; i < pool->objects.count; i++) wh_release(pool->objects.at[i]);
  free((void *)pool->objects.at);
  wh_map_free(&pool->positions);
}

void wh_put_ints(wh_buffer *bytes, const wh_ints *list) {
  wh_put_int(bytes, list->count);
  for (int i = 0; i < list->count; i++) wh_put_int(bytes, list->at[i]);
}

void wh_take_ints(wh_cursor *cursor, int low, int high, wh_ints *list) {
  for (int left = wh_take_count(cursor, sizeof(int)); left > 0; left--)
    WH_PUSH(*list, wh_take_int(cursor, low, high));
}

void wh_put_numbers(wh_buffer *bytes, const wh_reals *list) {
  wh_put_int(bytes, list->count);
  wh_put_reals(bytes, list->at, (size_t)list->count);
}

void wh_take_numbers(wh_cursor *cursor, wh_reals *list) {
  int count = wh_take_count(cursor, sizeof(double));
  WH_RESIZE(*list, count);
  wh_take_reals(cursor, list->at, (size_t)count);
}

void wh_put_points(wh_buffer *bytes, const wh_vec3s *list) {
  wh_put_int(bytes, list->count);
  for (int i = 0; i < list->count; i++) wh_put_reals(bytes, list->at[i].at, 3);
}

void wh_take_points(wh_cursor *cursor, wh_vec3s *list) {
  int count = wh_take_count(cursor, sizeof(wh_vec3));
  WH_RESIZE(*list, count);
  for (int i = 0; i < count; i++) wh_take_reals(cursor, list->at[i].at, 3);
}

const wh_edit_class *wh_edit_class_named(const char *name) {
  const wh_edit_class *found = name ? wh_operator_class(name) : NULL;
  return found || !name ? found : wh_feature_edit_class(name);
}
