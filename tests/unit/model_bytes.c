/* The contents of a model file, damaged where no checksum protects them. */
#include "io/model_file.h"
#include "model/make.h"
#include "tap.h"

#include <stdint.h>

static uint32_t next_random(uint32_t *state) {
  *state = *state * 1664525U + 1013904223U;
  return *state >> 8U;
}

/* Whatever is accepted must stand being looked at and replayed. */
static void exercise(wh_model *model) {
  wh_topology_is_valid(wh_model_topology(model), NULL);
  wh_model_restore(model, &(wh_ints){0}, "replay", NULL);
  wh_release(model);
}

static void damaged_contents_are_refused_or_safe(void) {
  wh_model *model = NULL;
  if (!CHECK_OK(wh_model_load("tests/data/version1.whittle", &model))) return;
  wh_buffer bytes = {0};
  wh_model_to_bytes(model, &bytes);
  wh_release(model);
  const char *asked = getenv("ROUNDS");
  long rounds = asked ? strtol(asked, NULL, 10) : 1500, refused = 0;
  uint32_t seed = 1;
  for (long round = 0; round < rounds; round++) {
    char *copy = wh_duplicate(bytes.at, bytes.size, 1);
    for (uint32_t left = 1 + next_random(&seed) % 2; left > 0; left--) {
      size_t at = next_random(&seed) % bytes.size;
      copy[at] = (char)(round % 2 ? next_random(&seed) : (uint32_t)copy[at] + 1);
    }
    if (wh_model_from_bytes(copy, bytes.size, &model))
      refused++;
    else
      exercise(model);
    free(copy);
  }
  CHECK(refused > rounds / 4);
  for (size_t size = 0; size < bytes.size; size += 97)
    CHECK(wh_model_from_bytes(bytes.at, size, &model) != WH_OK);
  wh_buffer_free(&bytes);
}

int main(void) {
  RUN(damaged_contents_are_refused_or_safe);
  return tap_done();
}
