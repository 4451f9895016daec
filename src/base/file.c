#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/stat.h>
#include <unistd.h>

static wh_status cannot(const char *verb, const char *path) {
  return wh_fail(WH_IO, "cannot %s '%s': %s", verb, path, strerror(errno));
}

static wh_status too_large(const char *path, size_t limit) {
  return wh_fail(WH_LIMIT, "cannot read '%s': it is larger than the limit of %zu MB", path, limit >> 20U);
}

wh_status wh_read_file(const char *path, size_t limit, wh_buffer *contents) {
  FILE *file = fopen(path, "rbe");
  if (!file) return cannot("read", path);
  struct stat facts;
  wh_status status = WH_OK;
  if (fstat(fileno(file), &facts) == 0 && (size_t)facts.st_size > limit) status = too_large(path, limit);
  char chunk[1 << 16];
  for (size_t size, total = 0; !status && (size = fread(chunk, 1, sizeof chunk, file)) > 0;) {
    wh_buffer_add(contents, chunk, size);
    total += size;
    if (total > limit) status = too_large(path, limit);
  }
  if (!status && ferror(file)) status = cannot("read", path);
  fclose(file);
  return status;
}

/* A hidden name beside `path` that no other process uses. */
static char *name_beside(const char *path) {
  const char *slash = strrchr(path, '/');
  wh_buffer name = {0};
  wh_buffer_printf(&name, "%.*s.whittle-%ld.tmp", slash ? (int)(slash + 1 - path) : 0, path, (long)getpid());
  unlink(name.at);
  return name.at;
}

static int open_draft(wh_output *output) {
  char *copy = wh_copy_text(output->path);
  int descriptor = open(dirname(copy), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  free(copy);
  if (descriptor >= 0 && access("/proc/self/fd", X_OK) == 0) return descriptor;
  if (descriptor >= 0) close(descriptor);
  output->temporary = name_beside(output->path); /* the file system has no nameless files */
  return open(output->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
}

wh_status wh_output_open(wh_output *output, const char *path) {
  *output = (wh_output){0};
  struct stat facts;
  bool exists = stat(path, &facts) == 0;
  if (exists && !S_ISREG(facts.st_mode)) { /* a device or a pipe is written as it is */
    output->stream = fopen(path, "wbe");
    return output->stream ? WH_OK : cannot("write", path);
  }
  if (exists && access(path, W_OK) != 0) return cannot("write", path);
  output->path = realpath(path, NULL); /* a link keeps pointing at the file */
  if (!output->path) output->path = wh_copy_text(path);
  int descriptor = open_draft(output);
  if (descriptor >= 0 && exists) fchmod(descriptor, facts.st_mode & 0777U);
  if (descriptor >= 0) output->stream = fdopen(descriptor, "wb");
  if (output->stream) return WH_OK;
  wh_status status = cannot("write", path);
  if (descriptor >= 0) close(descriptor);
  return wh_output_close(output, status);
}

static bool commit(wh_output *output) {
  if (fflush(output->stream) != 0 || ferror(output->stream)) return false;
  if (!output->path) return true;
  if (fdatasync(fileno(output->stream)) != 0) return false;
  if (!output->temporary) {
    char nameless[64];
    snprintf(nameless, sizeof nameless, "/proc/self/fd/%d", fileno(output->stream));
    if (linkat(AT_FDCWD, nameless, AT_FDCWD, output->path, AT_SYMLINK_FOLLOW) == 0) return true;
    output->temporary = name_beside(output->path);
    if (linkat(AT_FDCWD, nameless, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW) != 0) return false;
  }
  return rename(output->temporary, output->path) == 0;
}

wh_status wh_output_close(wh_output *output, wh_status status) {
  if (!status && !commit(output)) status = cannot("write", output->path ? output->path : "the output");
  if (status && output->temporary) unlink(output->temporary);
  if (output->stream) fclose(output->stream);
  free(output->path);
  free(output->temporary);
  *output = (wh_output){0};
  return status;
}

wh_status wh_write_file(const char *path, const void *bytes, size_t size) {
  wh_output output;
  wh_status status = wh_output_open(&output, path);
  if (status) return status;
  if (size) fwrite(bytes, 1, size, output.stream);
  return wh_output_close(&output, WH_OK);
}
