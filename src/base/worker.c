#include "base/worker.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

/* The limit is on processor time, so that a busy machine gives the same result. This many times as much time
 * on the clock ends a worker that sleeps. */
static const double PATIENCE = 20;
enum { POLL_MILLISECONDS = 50 };

/* Follows the answer, so that it arrives only if all of that did. */
typedef struct {
  size_t size;
  wh_status status;
  char message[WH_MESSAGE_SIZE];
} trailer;

typedef struct {
  wh_job *job;
  void *context;
  wh_buffer answer;
} errand;

static wh_status run_errand(void *context) {
  errand *call = context;
  return call->job(call->context, &call->answer);
}

static void send_all(int channel, const void *bytes, size_t size) {
  for (size_t sent = 0; sent < size;) {
    ssize_t count = write(channel, (const char *)bytes + sent, size - sent);
    if (count < 0 && errno != EINTR) _exit(1);
    if (count > 0) sent += (size_t)count;
  }
}

static void confine(pid_t parent, double seconds) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  signal(SIGINT, SIG_IGN);
  signal(SIGPROF, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL); /* the pool's threads block every signal */
  double limit = fmin(fmax(seconds, 1e-3), 1e8);
  struct itimerval timer = {.it_value = {(time_t)limit, (suseconds_t)(1e6 * fmod(limit, 1))}};
  setitimer(ITIMER_PROF, &timer, NULL);
  int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  dup2(nowhere, STDOUT_FILENO);
  dup2(nowhere, STDERR_FILENO);
  wh_listen((wh_listener){0});
}

static _Noreturn void work(errand call, int channel) {
  trailer last;
  memset(&last, 0, sizeof last);
  last.status = wh_protect(run_errand, &call);
  last.size = call.answer.size;
  memcpy(last.message, wh_message(), strlen(wh_message()));
  send_all(channel, call.answer.at, call.answer.size);
  send_all(channel, &last, sizeof last);
  _exit(0);
}

typedef struct {
  int channel;
  double deadline;
  wh_buffer *received;
} vigil;

/* Reads until the worker closes its end. */
static wh_status receive(void *context) {
  const vigil *watch = context;
  char chunk[1 << 16];
  while (!wh_interrupted()) {
    if (wh_now() > watch->deadline) return WH_LIMIT;
    if (poll(&(struct pollfd){watch->channel, POLLIN, 0}, 1, POLL_MILLISECONDS) <= 0) continue;
    ssize_t count = read(watch->channel, chunk, sizeof chunk);
    if (count == 0 || (count < 0 && errno != EINTR)) return WH_OK;
    if (count > 0) wh_buffer_add(watch->received, chunk, (size_t)count);
  }
  return wh_check_interrupt();
}

/* Takes the trailer off what arrived after `start`; false if there is none. */
static bool take_trailer(wh_buffer *answer, size_t start, trailer *last) {
  if (answer->size - start < sizeof *last) return false;
  memcpy(last, answer->at + answer->size - sizeof *last, sizeof *last);
  return last->size == answer->size - start - sizeof *last;
}

wh_status wh_run_in_worker(const char *what, double seconds, wh_job *job, void *context, wh_buffer *answer) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) return wh_fail(WH_FAILED, "cannot start %s: %s", what, strerror(errno));
  pid_t parent = getpid(), worker = fork();
  if (worker == 0) {
    confine(parent, seconds);
    work((errand){job, context, {0}}, ends[1]);
  }
  wh_status status = worker < 0 ? wh_fail(WH_FAILED, "cannot start %s: %s", what, strerror(errno)) : WH_OK;
  close(ends[1]);
  size_t start = answer->size;
  if (!status) status = wh_protect(receive, &(vigil){ends[0], wh_now() + PATIENCE * seconds, answer});
  close(ends[0]);
  if (worker < 0) return status;
  if (status) kill(worker, SIGKILL);
  int ending = 0;
  while (waitpid(worker, &ending, 0) < 0 && errno == EINTR) continue;

  trailer last;
  bool whole = !status && take_trailer(answer, start, &last);
  answer->size = start + (whole ? last.size : 0);
  if (answer->at) answer->at[answer->size] = '\0';
  if (whole) return last.status ? wh_fail(last.status, "%s", last.message) : WH_OK;
  if (status == WH_LIMIT || (WIFSIGNALED(ending) && WTERMSIG(ending) == SIGPROF))
    return wh_fail(WH_LIMIT, "%s did not finish within %g s", what, seconds);
  if (status) return status;
  return wh_fail(WH_FAILED, "%s crashed (%s)", what,
                 WIFSIGNALED(ending) ? strsignal(WTERMSIG(ending)) : "it exited");
}
