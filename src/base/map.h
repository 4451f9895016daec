/* The hash map: from a key of a few integers, such as the nodes of an edge or a face, to an integer. */
#ifndef WH_BASE_MAP_H
#define WH_BASE_MAP_H

#include <stdbool.h>

typedef struct {
  int width; /* integers in a key; `(wh_map){.width = 2}` is an empty map of pairs */
  int count, capacity;
  int *slots; /* a value, then its key */
} wh_map;

/* The value, or -1 where there is none. Values are never negative. */
int wh_map_get(const wh_map *map, const int *key);
void wh_map_set(wh_map *map, const int *key, int value);
/* Stores `value` unless the key has one, and returns the value that it has now. */
int wh_map_intern(wh_map *map, const int *key, int value);
void wh_map_remove(wh_map *map, const int *key);
void wh_map_reserve(wh_map *map, int count);
/* Steps through the entries; `*cursor` starts at 0. */
bool wh_map_next(const wh_map *map, int *cursor, const int **key, int *value);
wh_map wh_map_copy(const wh_map *map);
/* Leaves an empty map of the same width. */
void wh_map_free(wh_map *map);

/* The key of the edge between two nodes, whichever way it runs. */
#define WH_PAIR(a, b) ((const int[2]){(a) < (b) ? (a) : (b), (a) < (b) ? (b) : (a)})

#endif
