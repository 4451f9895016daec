/* What the sections of a model file share. Private to its reader and writer. */
#ifndef WH_IO_MODEL_FILE_PARTS_H
#define WH_IO_MODEL_FILE_PARTS_H

#include "attr/attribute.h"
#include "base/map.h"
#include "kernel/bytes.h"
#include "model/edit.h"

/* Shared objects, each written once and then named by its position. */
typedef struct {
  WH_ARRAY(const void *) objects;
  wh_map positions; /* of their addresses; only for writing */
} wh_pool;

/* The position of an object, which is added and retained if it is new; -1 for NULL. */
int wh_pool_add(wh_pool *pool, const void *object);
/* Reads a position, and gives a new reference to that object. It is NULL on a fault, or if `optional` and
 * none. */
void *wh_pool_take(const wh_pool *pool, wh_cursor *cursor, bool optional);
void wh_pool_free(wh_pool *pool);

void wh_put_ints(wh_buffer *bytes, const wh_ints *list);
void wh_take_ints(wh_cursor *cursor, int low, int high, wh_ints *list);
void wh_put_numbers(wh_buffer *bytes, const wh_reals *list);
void wh_take_numbers(wh_cursor *cursor, wh_reals *list);
void wh_put_points(wh_buffer *bytes, const wh_vec3s *list);
void wh_take_points(wh_cursor *cursor, wh_vec3s *list);

/* NULL if there is none of that name. */
const wh_edit_class *wh_edit_class_named(const char *name);

void wh_put_topologies(wh_buffer *bytes, const wh_pool *topologies);
wh_status wh_take_topologies(wh_cursor *cursor, wh_pool *topologies);

/* Adds the geometry that it holds to `topologies`. */
void wh_put_attribute(wh_buffer *bytes, const wh_attribute *attribute, wh_pool *topologies);
/* It is NULL only on a fault. */
wh_attribute *wh_take_attribute(wh_cursor *cursor, const wh_pool *topologies);

#endif
