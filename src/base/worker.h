/* Runs a call that may crash or hang in a process of its own, which can be stopped. */
#ifndef WH_BASE_WORKER_H
#define WH_BASE_WORKER_H

#include "base/text.h"

/* Sees a copy of the caller's memory. All that comes back is its status, its message and `answer`. */
typedef wh_status wh_job(void *context, wh_buffer *answer);

/* Appends the job's answer to `answer`, also when the job returns a failure. A crash is WH_FAILED, and more
 * than `seconds` of processor time (or a wait many times as long) is WH_LIMIT; `what` names the job in those
 * messages. The worker prints nothing, and dies on an interrupt and with its parent. */
wh_status wh_run_in_worker(const char *what, double seconds, wh_job *job, void *context, wh_buffer *answer);

#endif
