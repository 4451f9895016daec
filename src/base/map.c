/* Open addressing with linear probing. A slot stores its value plus one, so that zero means empty. */
#include "base/map.h"

#include "base/array.h"

#include <limits.h>
#include <stdint.h>

static int *slot_at(const wh_map *map, int index) {
  return map->slots + (size_t)index * (size_t)(map->width + 1);
}

static size_t slot_size(const wh_map *map) { return (size_t)(map->width + 1) * sizeof(int); }

static inline int home(const wh_map *map, const int *key, int width) {
  uint64_t hash = 0;
  for (int i = 0; i < width; i++) {
    hash = (hash + (uint32_t)key[i]) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29U;
  }
  return (int)((hash >> 16U) & (uint64_t)(map->capacity - 1));
}

static inline int probe_width(const wh_map *map, const int *key, int width) {
  for (int index = home(map, key, width);; index = (index + 1) & (map->capacity - 1)) {
    const int *slot = map->slots + (size_t)index * (size_t)(width + 1);
    int differs = 0;
    for (int i = 0; i < width; i++) differs |= slot[i + 1] ^ key[i];
    if (!slot[0] || !differs) return index;
  }
}

/* The slot that holds `key`, or the empty one where it belongs. Edges and triangles get unrolled code. */
static int probe(const wh_map *map, const int *key) {
  if (map->width == 2) return probe_width(map, key, 2);
  return map->width == 3 ? probe_width(map, key, 3) : probe_width(map, key, map->width);
}

void wh_map_reserve(wh_map *map, int count) {
  if (map->slots && 2L * count <= map->capacity) return;
  long capacity = 16;
  while (2L * count > capacity) capacity *= 2;
  if (capacity > INT_MAX) wh_out_of_memory();
  wh_map grown = {map->width, map->count, (int)capacity, wh_alloc((size_t)capacity, slot_size(map))};
  for (int i = 0; map->slots && i < map->capacity; i++) {
    const int *slot = slot_at(map, i);
    if (slot[0]) memcpy(slot_at(&grown, probe(&grown, slot + 1)), slot, slot_size(map));
  }
  free(map->slots);
  *map = grown;
}

int wh_map_get(const wh_map *map, const int *key) {
  return map->count ? *slot_at(map, probe(map, key)) - 1 : -1;
}

static int *claim(wh_map *map, const int *key, int value) {
  wh_map_reserve(map, map->count + 1);
  int *slot = slot_at(map, probe(map, key));
  if (!slot[0]) {
    slot[0] = value + 1;
    for (int i = 0; i < map->width; i++) slot[i + 1] = key[i];
    map->count++;
  }
  return slot;
}

void wh_map_set(wh_map *map, const int *key, int value) { *claim(map, key, value) = value + 1; }

int wh_map_intern(wh_map *map, const int *key, int value) { return *claim(map, key, value) - 1; }

void wh_map_remove(wh_map *map, const int *key) {
  if (!map->count) return;
  int mask = map->capacity - 1, hole = probe(map, key);
  if (!*slot_at(map, hole)) return;
  /* Move back each later entry of the run that the hole would cut off from its home. */
  for (int next = (hole + 1) & mask; *slot_at(map, next); next = (next + 1) & mask) {
    if (((next - home(map, slot_at(map, next) + 1, map->width)) & mask) < ((next - hole) & mask)) continue;
    memcpy(slot_at(map, hole), slot_at(map, next), slot_size(map));
    hole = next;
  }
  *slot_at(map, hole) = 0;
  map->count--;
}

bool wh_map_next(const wh_map *map, int *cursor, const int **key, int *value) {
  while (*cursor < map->capacity) {
    const int *slot = slot_at(map, (*cursor)++);
    if (!slot[0]) continue;
    *key = slot + 1;
    *value = slot[0] - 1;
    return true;
  }
  return false;
}

wh_map wh_map_copy(const wh_map *map) {
  wh_map copy = *map;
  if (map->slots) copy.slots = wh_duplicate(map->slots, (size_t)map->capacity, slot_size(map));
  return copy;
}

void wh_map_free(wh_map *map) {
  free(map->slots);
  *map = (wh_map){.width = map->width};
}
