#include "base/status.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static _Thread_local char message[WH_MESSAGE_SIZE];
static _Thread_local wh_listener listening;
static atomic_bool interrupt_requested;

void wh_set_message(const char *format, ...) {
  char text[WH_MESSAGE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(message, text, strlen(text) + 1);
}

const char *wh_message(void) { return message; }

wh_listener wh_listen(wh_listener listener) {
  wh_listener last = listening;
  listening = listener;
  return last;
}

static void tell(void (*receiver)(void *, const char *), const char *format, va_list arguments) {
  if (!receiver) return;
  char text[WH_MESSAGE_SIZE];
  vsnprintf(text, sizeof text, format, arguments);
  receiver(listening.context, text);
}

void wh_warn(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  tell(listening.warning, format, arguments);
  va_end(arguments);
}

void wh_progress(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  tell(listening.progress, format, arguments);
  va_end(arguments);
}

void wh_progress_done(void) { wh_progress("%s", ""); }

void wh_set_interrupt(bool requested) { interrupt_requested = requested; }

bool wh_interrupted(void) { return interrupt_requested; }

wh_status wh_check_interrupt(void) {
  return wh_interrupted() ? wh_fail(WH_INTERRUPTED, "interrupted") : WH_OK;
}

double wh_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
