/* Preloaded into whittle: once a script has opened the file "fail-allocation-N", the Nth allocation from then
 * on that whittle's own code asks for fails. */
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);

static atomic_long countdown;

static int fails(void) {
  if (countdown <= 0 || --countdown != 0) return 0;
  errno = ENOMEM;
  return 1;
}

static void spare(void) { countdown = 0; }

/* Workers are spared: the death of one has a test of its own. */
__attribute__((constructor)) static void spare_workers(void) { pthread_atfork(NULL, NULL, spare); }

/* wh_alloc and wh_realloc call these two, and the libraries hardly do. */
void *calloc(size_t count, size_t size) { return fails() ? NULL : __libc_calloc(count, size); }

void *reallocarray(void *block, size_t count, size_t size) {
  return fails() ? NULL : __libc_realloc(block, count * size);
}

FILE *fopen64(const char *path, const char *mode) {
  static const char SIGNAL[] = "fail-allocation-";
  if (strncmp(path, SIGNAL, strlen(SIGNAL)) == 0) countdown = strtol(path + strlen(SIGNAL), NULL, 10);
  FILE *(*real)(const char *, const char *) =
      (FILE * (*)(const char *, const char *)) dlsym(RTLD_NEXT, "fopen64");
  return real(path, mode);
}
