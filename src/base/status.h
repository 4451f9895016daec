/* How the core talks to its caller: a status with a message, warnings, progress, and the request to stop.
 * The core itself never prints, exits or raises a Lua error. */
#ifndef WH_BASE_STATUS_H
#define WH_BASE_STATUS_H

#include <stdbool.h>

#define WH_PRINTF(text, first) __attribute__((format(printf, text, first)))

typedef enum {
  WH_OK = 0,
  WH_INVALID,    /* the request or its input is wrong */
  WH_FAILED,     /* a sound request could not be carried out */
  WH_IO,         /* a file could not be read or written */
  WH_LIMIT,      /* a stated limit on size or time was reached */
  WH_NO_MEMORY,  /* an allocation failed, or is predicted to */
  WH_INTERRUPTED /* the user asked to stop */
} wh_status;

enum { WH_MESSAGE_SIZE = 2048 };

/* Sets this thread's message. The arguments may include wh_message(), to add context to it. */
void wh_set_message(const char *format, ...) WH_PRINTF(1, 2);
const char *wh_message(void);

/* Sets the message and has the value `status`: `return wh_fail(WH_INVALID, "face %d is flat", id);` */
#define wh_fail(status, ...) (wh_set_message(__VA_ARGS__), (status))

/* Where warnings and progress go. An empty progress text clears the line. */
typedef struct {
  void (*warning)(void *context, const char *text);
  void (*progress)(void *context, const char *text);
  void *context;
} wh_listener;

/* Sets this thread's listener and returns the last one. A thread without one says nothing. */
wh_listener wh_listen(wh_listener listener);
void wh_warn(const char *format, ...) WH_PRINTF(1, 2);
void wh_progress(const char *format, ...) WH_PRINTF(1, 2);
void wh_progress_done(void);

/* Safe in a signal handler. Long loops poll wh_check_interrupt a few times a second. */
void wh_set_interrupt(bool requested);
bool wh_interrupted(void);
wh_status wh_check_interrupt(void);

/* Monotonic seconds. */
double wh_now(void);

#endif
