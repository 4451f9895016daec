/* Allocation and shared ownership.
 *
 * wh_alloc never returns NULL. When memory runs out it unwinds to the innermost guard, which reports
 * WH_NO_MEMORY; what the abandoned call held is leaked. Edits work on drafts, so nothing is left half
 * changed. Blocks that may be a large share of the machine use wh_try_alloc, and clean up. Free both with
 * free(). */
#ifndef WH_BASE_MEMORY_H
#define WH_BASE_MEMORY_H

#include "base/status.h"

#include <setjmp.h>
#include <stddef.h>
#include <stdlib.h>

/* Zeroed room for `count` items. */
void *wh_alloc(size_t count, size_t size) __attribute__((malloc, returns_nonnull));
void *wh_try_alloc(size_t count, size_t size) __attribute__((malloc));
void *wh_realloc(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
void *wh_duplicate(const void *block, size_t count, size_t size) __attribute__((returns_nonnull));
char *wh_copy_text(const char *text); /* NULL for NULL */
#define WH_NEW(type, count) ((type *)wh_alloc((size_t)(count), sizeof(type)))

/* Bytes that this process can still take, under the machine's memory, its cgroup and its resource limits. */
size_t wh_available_memory(void);

typedef struct {
  jmp_buf jump;
} wh_guard;

/* Makes `guard` this thread's innermost one, and returns the last. */
wh_guard *wh_set_guard(wh_guard *guard);
void wh_out_of_memory(void) __attribute__((noreturn));
/* Runs `job` under a guard of its own. */
wh_status wh_protect(wh_status (*job)(void *context), void *context);

/* The first member of every reference-counted object. Such objects do not change once they are shared. */
typedef struct {
  int references;
  void (*clear)(void *object); /* frees what the object holds, not the object; may be NULL */
} wh_shared;

/* A zeroed object with one reference. */
void *wh_shared_new(size_t size, void (*clear)(void *object)) __attribute__((returns_nonnull));
/* Both accept NULL, and are safe across threads. */
void *wh_retain(const void *object);
void wh_release(const void *object);

#endif
