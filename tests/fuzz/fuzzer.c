/* The entry point for libFuzzer. The program's name, "dxf", "stl" or "model", selects the target. */
#include "targets.h"

#include <errno.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const char *target = program_invocation_short_name;
  (strcmp(target, "dxf") == 0 ? try_dxf : strcmp(target, "stl") == 0 ? try_stl : try_model)(bytes, size);
  return 0;
}
