/* TAP output for the C tests: RUN each test function from main, and return tap_done(). */
#ifndef WH_TESTS_TAP_H
#define WH_TESTS_TAP_H

#include "base/status.h"

#include <math.h>
#include <stdio.h>

static int tap_count, tap_failures;
static bool tap_failed;

static inline bool tap_check(bool holds, const char *text, int line) {
  if (!holds) printf("# line %d: %s does not hold (last message: %s)\n", line, text, wh_message());
  tap_failed |= !holds;
  return holds;
}

static inline bool tap_near(double actual, double expected, double tolerance, const char *text, int line) {
  bool near = fabs(actual - expected) <= tolerance;
  if (!near) printf("# line %d: %s is %.15g, not %.15g within %g\n", line, text, actual, expected, tolerance);
  tap_failed |= !near;
  return near;
}

static inline void tap_run(void (*test)(void), const char *name) {
  tap_failed = false;
  test();
  tap_failures += tap_failed;
  printf("%s %d - %s\n", tap_failed ? "not ok" : "ok", ++tap_count, name);
  fflush(stdout);
}

static inline int tap_done(void) {
  printf("1..%d\n", tap_count);
  return tap_failures > 0;
}

#define CHECK(condition) tap_check((condition), #condition, __LINE__)
#define CHECK_OK(status) tap_check((status) == WH_OK, #status, __LINE__)
#define CHECK_NEAR(actual, expected, absolute) tap_near((actual), (expected), (absolute), #actual, __LINE__)
#define RUN(test) tap_run(test, #test)

#endif
