#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

static _Thread_local wh_guard *innermost;

wh_guard *wh_set_guard(wh_guard *guard) {
  wh_guard *last = innermost;
  innermost = guard;
  return last;
}

void wh_out_of_memory(void) {
  if (!innermost) abort(); /* every entry to the core sets a guard */
  wh_set_message("out of memory");
  longjmp(innermost->jump, 1);
}

wh_status wh_protect(wh_status (*job)(void *context), void *context) {
  wh_guard guard;
  wh_guard *volatile outer = wh_set_guard(&guard);
  volatile wh_status status = WH_NO_MEMORY;
  if (!setjmp(guard.jump)) status = job(context);
  wh_set_guard(outer);
  return status;
}

void *wh_try_alloc(size_t count, size_t size) { return calloc(count ? count : 1, size ? size : 1); }

void *wh_alloc(size_t count, size_t size) {
  void *block = wh_try_alloc(count, size);
  if (!block) wh_out_of_memory();
  return block;
}

void *wh_realloc(void *block, size_t count, size_t size) {
  void *moved = reallocarray(block, count ? count : 1, size ? size : 1);
  if (!moved) wh_out_of_memory();
  return moved;
}

void *wh_duplicate(const void *block, size_t count, size_t size) {
  void *copy = wh_realloc(NULL, count, size);
  if (count) memcpy(copy, block, count * size);
  return copy;
}

char *wh_copy_text(const char *text) { return text ? wh_duplicate(text, strlen(text) + 1, 1) : NULL; }

/* The number after `key` in a file of the kernel's, times `unit`; SIZE_MAX where there is none. */
static size_t system_figure(const char *path, const char *key, size_t unit) {
  FILE *file = fopen(path, "re");
  if (!file) return SIZE_MAX;
  size_t figure = SIZE_MAX, length = strlen(key);
  char line[256];
  while (fgets(line, sizeof line, file)) {
    if (strncmp(line, key, length) != 0) continue;
    char *end;
    size_t number = strtoull(line + length, &end, 10);
    if (end != line + length) figure = number * unit;
    break;
  }
  fclose(file);
  return figure;
}

static size_t within(size_t available, size_t limit, size_t used) {
  if (limit == SIZE_MAX || used == SIZE_MAX) return available;
  size_t left = limit > used ? limit - used : 0;
  return left < available ? left : available;
}

static size_t resource_limit(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY ? SIZE_MAX : limit.rlim_cur;
}

size_t wh_available_memory(void) {
  size_t available = system_figure("/proc/meminfo", "MemAvailable:", 1024);
  available = within(available, system_figure("/sys/fs/cgroup/memory.max", "", 1),
                     system_figure("/sys/fs/cgroup/memory.stat", "anon ", 1));
  available =
      within(available, resource_limit(RLIMIT_AS), system_figure("/proc/self/status", "VmSize:", 1024));
  return within(available, resource_limit(RLIMIT_DATA), system_figure("/proc/self/status", "VmData:", 1024));
}

void *wh_shared_new(size_t size, void (*clear)(void *object)) {
  wh_shared *shared = wh_alloc(1, size);
  *shared = (wh_shared){1, clear};
  return shared;
}

void *wh_retain(const void *object) {
  wh_shared *shared = (wh_shared *)object;
  if (shared) __atomic_add_fetch(&shared->references, 1, __ATOMIC_RELAXED);
  return shared;
}

void wh_release(const void *object) {
  wh_shared *shared = (wh_shared *)object;
  if (!shared || __atomic_sub_fetch(&shared->references, 1, __ATOMIC_ACQ_REL) > 0) return;
  if (shared->clear) shared->clear(shared);
  free(shared);
}
