/* Child processes and queries on files, for the commands. No shell is involved. */
#include "app/app.h"
#include "base/parallel.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdint.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CANNOT_RUN = 127 };

static _Noreturn void become(char *const *words, const char *log, rlim_t memory, pid_t parent) {
  setpgid(0, 0); /* so that what it starts can be stopped with it */
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
#ifdef __SANITIZE_ADDRESS__
  memory = 0; /* its shadow memory exceeds any limit */
#endif
  if (memory) setrlimit(RLIMIT_DATA, &(struct rlimit){memory, memory});
  int input = open("/dev/null", O_RDONLY | O_CLOEXEC);
  int output = open(log, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (getppid() != parent || input < 0 || output < 0) _exit(CANNOT_RUN);
  dup2(input, STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  execvp(words[0], words);
  _exit(CANNOT_RUN);
}

/* core.spawn(words, log, bytes): starts a program that writes to the file `log`, may take that much memory (0
 * for any), and dies with this one. Returns its process id. */
static int spawn(lua_State *L) {
  luaL_checktype(L, 1, LUA_TTABLE);
  const char *log = wh_lua_text(L, 2, "the log");
  rlim_t memory = (rlim_t)luaL_optnumber(L, 3, 0);
  int count = (int)lua_rawlen(L, 1);
  luaL_argcheck(L, count > 0, 1, "no program");
  const char **words = lua_newuserdatauv(L, (size_t)(count + 1) * sizeof *words, 0);
  for (int i = 0; i < count; i++) {
    lua_rawgeti(L, 1, i + 1);
    words[i] = wh_lua_text(L, -1, "an argument");
    lua_pop(L, 1);
  }
  words[count] = NULL;
  pid_t parent = getpid(), child = fork();
  if (child == 0) become((char *const *)words, log, memory, parent);
  if (child < 0) wh_lua_raise(L, "cannot start %s: %s", words[0], strerror(errno));
  setpgid(child, child);
  lua_pushinteger(L, child);
  return 1;
}

/* core.wait(seconds): the id of a child that has ended, its exit status or nil, and the signal that ended it;
 * or nothing, if none ends in that time. */
static int wait_for_child(lua_State *L) {
  enum { NAP_MICROSECONDS = 5000 };
  double deadline = wh_now() + luaL_checknumber(L, 1);
  int ending = 0;
  pid_t child;
  while ((child = waitpid(-1, &ending, WNOHANG)) <= 0) {
    if (wh_now() >= deadline || wh_interrupted()) return 0;
    usleep(NAP_MICROSECONDS);
  }
  kill(-child, SIGKILL); /* whatever it left running */
  lua_pushinteger(L, child);
  if (WIFEXITED(ending)) {
    lua_pushinteger(L, WEXITSTATUS(ending));
    return 2;
  }
  lua_pushnil(L);
  lua_pushstring(L, strsignal(WTERMSIG(ending)));
  return 3;
}

static int stop(lua_State *L) {
  pid_t child = (pid_t)luaL_checkinteger(L, 1);
  if (child > 1) kill(-child, SIGKILL);
  return 0;
}

static int set_environment(lua_State *L) {
  setenv(wh_lua_text(L, 1, "the name"), wh_lua_text(L, 2, "the value"), 1);
  return 0;
}

/* core.machine(): its cores, and the bytes of memory available. */
static int machine(lua_State *L) {
  lua_pushinteger(L, wh_thread_count());
  lua_pushnumber(L, (double)wh_available_memory());
  return 2;
}

/* core.real_path(path): the absolute path without links, and whether it is a folder; or nil. */
static int real_path(lua_State *L) {
  char path[PATH_MAX];
  struct stat facts;
  if (!realpath(wh_lua_text(L, 1, "the path"), path) || stat(path, &facts) != 0) return 0;
  lua_pushstring(L, path);
  lua_pushboolean(L, S_ISDIR(facts.st_mode));
  return 2;
}

static int make_folder(lua_State *L) {
  const char *path = wh_lua_text(L, 1, "the path");
  wh_buffer *prefix = wh_lua_scratch_buffer(L);
  for (const char *letter = path; *letter; letter++) {
    wh_buffer_add(prefix, letter, 1);
    if ((letter[1] == '/' || !letter[1]) && mkdir(prefix->at, 0777) != 0 && errno != EEXIST)
      wh_lua_raise(L, "cannot make the folder '%s': %s", path, strerror(errno));
  }
  return 0;
}

static int list_folder(lua_State *L) {
  const char *path = wh_lua_text(L, 1, "the path");
  wh_notes *names = wh_lua_scratch_notes(L);
  DIR *folder = opendir(path);
  if (!folder) wh_lua_raise(L, "cannot read the folder '%s': %s", path, strerror(errno));
  for (const struct dirent *entry; (entry = readdir(folder));)
    if (entry->d_name[0] != '.') wh_note(names, "%s", entry->d_name);
  closedir(folder);
  wh_lua_push_notes(L, names);
  return 1;
}

/* core.lock(folder): claims it until this process ends; false if another has. */
static int lock(lua_State *L) {
  int folder = open(wh_lua_text(L, 1, "the path"), O_RDONLY | O_CLOEXEC);
  lua_pushboolean(L, folder < 0 || flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK);
  return 1;
}

/* core.digest(path): the FNV-1a hash of a regular file's bytes, or nil. */
static int digest(lua_State *L) {
  const char *path = wh_lua_text(L, 1, "the path");
  struct stat facts;
  FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rbe") : NULL;
  if (!file) return 0;
  uint64_t hash = 0xCBF29CE484222325U;
  for (int byte; (byte = getc_unlocked(file)) != EOF;) hash = (hash ^ (uint64_t)byte) * 0x100000001B3U;
  fclose(file);
  char text[24];
  snprintf(text, sizeof text, "%016llx", (unsigned long long)hash);
  lua_pushstring(L, text);
  return 1;
}

void wh_open_processes(lua_State *L) {
  static const luaL_Reg FUNCTIONS[] = {{"spawn", spawn},
                                       {"wait", wait_for_child},
                                       {"stop", stop},
                                       {"machine", machine},
                                       {"set_environment", set_environment},
                                       {"real_path", real_path},
                                       {"make_folder", make_folder},
                                       {"list_folder", list_folder},
                                       {"lock", lock},
                                       {"digest", digest},
                                       {0}};
  wh_lua_functions(L, "core", FUNCTIONS);
}
