#include "base/file.h"
#include "base/map.h"
#include "base/parallel.h"
#include "base/tree.h"
#include "base/worker.h"
#include "tap.h"

#include <signal.h>
#include <stdint.h>
#include <unistd.h>

static double next_random(uint64_t *seed) {
  *seed = *seed * 6364136223846793005U + 1442695040888963407U;
  return (double)(*seed >> 11U) / 9007199254740992.0;
}

static void map_agrees_with_an_array_under_random_changes(void) {
  enum { SIDE = 40 };
  int expected[SIDE][SIDE], count = 0;
  memset(expected, -1, sizeof expected);
  wh_map map = {.width = 2};
  uint64_t seed = 1;
  for (int step = 0; step < 50000; step++) {
    int key[2] = {(int)(SIDE * next_random(&seed)), (int)(SIDE * next_random(&seed))},
        *value = &expected[key[0]][key[1]];
    if (!CHECK(wh_map_get(&map, key) == *value)) break;
    count -= *value >= 0;
    *value = next_random(&seed) < 0.5 ? step : -1;
    count += *value >= 0;
    if (*value >= 0)
      wh_map_set(&map, key, step);
    else
      wh_map_remove(&map, key);
  }
  CHECK(map.count == count);
  wh_map_free(&map);
}

static double distance_to_center(void *boxes, int item, wh_vec3 point) {
  return wh_distance2(wh_box_center(((wh_box *)boxes)[item]), point);
}

static void tree_finds_what_a_scan_finds(void) {
  enum { COUNT = 500 };
  wh_box boxes[COUNT];
  uint64_t seed = 2;
  for (int i = 0; i < COUNT; i++) {
    wh_vec3 center;
    for (int k = 0; k < 3; k++) center.at[k] = next_random(&seed);
    boxes[i] = wh_box_padded(wh_box_of(center, center), 0.05 * next_random(&seed));
  }
  wh_tree *tree = wh_tree_new(boxes, COUNT);
  for (int i = 0; i < COUNT; i++) {
    wh_ints found = {0};
    wh_tree_overlaps(tree, boxes[i], &found);
    int meeting = 0, nearest = 0;
    for (int j = 0; j < COUNT; j++) {
      meeting += wh_boxes_meet(boxes[i], boxes[j]);
      if (distance_to_center(boxes, j, boxes[i].high) < distance_to_center(boxes, nearest, boxes[i].high))
        nearest = j;
    }
    CHECK(found.count == meeting);
    CHECK(wh_tree_nearest(tree, boxes[i].high, distance_to_center, boxes, &(double){INFINITY}) == nearest);
    WH_FREE(found);
  }
  wh_tree_free(tree);
}

static void transforms_compose_and_invert(void) {
  wh_transform turn = wh_rotation(wh_v3(1, 0, 0), wh_v3(0, 0, 2), WH_PI / 2),
               mirror = wh_reflection(wh_v3(0, 0, 1), wh_v3(0, 0, 1));
  wh_transform both = wh_transform_then(&turn, &mirror), back = wh_transform_inverse(&both);
  wh_vec3 moved = wh_transform_point(&both, wh_v3(2, 0, 0));
  CHECK(wh_distance(moved, wh_v3(1, 1, 2)) == 0);
  CHECK_NEAR(wh_distance(wh_transform_point(&back, moved), wh_v3(2, 0, 0)), 0, 1e-15);
  CHECK(wh_transform_mirrors(&both));
}

static wh_status square_or_fail(void *squares, int index, int thread) {
  (void)thread;
  if (index >= 700) return wh_fail(WH_FAILED, "task %d", index);
  ((int *)squares)[index] = index * index;
  return WH_OK;
}

static void pool_runs_every_task_and_reports_the_first_failure(void) {
  int squares[700] = {0};
  CHECK(wh_parallel_for(1000, square_or_fail, squares) == WH_FAILED);
  CHECK(strcmp(wh_message(), "task 700") == 0);
  for (int i = 0; i < 700; i++) CHECK(squares[i] == i * i);
}

static wh_status ask_too_much(void *context, int index, int thread) {
  (void)context, (void)index, (void)thread;
  wh_ints list = {0};
  WH_RESERVE(list, 1L << 40U);
  return WH_OK;
}

static void the_end_of_memory_is_a_status(void) {
  CHECK(wh_parallel_for(4, ask_too_much, NULL) == WH_NO_MEMORY);
}

static wh_status misbehave(void *how, wh_buffer *answer) {
  wh_buffer_printf(answer, "half");
  if (strcmp(how, "crash") == 0) raise(SIGKILL);
  for (volatile bool spinning = strcmp(how, "hang") == 0; spinning;) continue;
  return strcmp(how, "refuse") == 0 ? wh_fail(WH_INVALID, "no") : WH_OK;
}

static void a_worker_that_crashes_or_hangs_is_an_error(void) {
  wh_buffer answer = {0};
  CHECK(wh_run_in_worker("the job", 10, misbehave, "crash", &answer) == WH_FAILED &&
        strstr(wh_message(), "the job crashed"));
  CHECK(wh_run_in_worker("the job", 0.05, misbehave, "hang", &answer) == WH_LIMIT && !answer.size);
  CHECK(wh_run_in_worker("the job", 10, misbehave, "refuse", &answer) == WH_INVALID &&
        strcmp(wh_message(), "no") == 0);
  CHECK_OK(wh_run_in_worker("the job", 10, misbehave, "behave", &answer));
  CHECK(strcmp(wh_buffer_text(&answer), "halfhalf") == 0);
  wh_buffer_free(&answer);
}

static void a_write_that_fails_leaves_the_old_file(void) {
  char path[] = "/tmp/whittle-test-XXXXXX";
  close(mkstemp(path));
  CHECK_OK(wh_write_file(path, "old", 3));
  wh_output output;
  CHECK_OK(wh_output_open(&output, path));
  fputs("new", output.stream);
  CHECK(wh_output_close(&output, WH_FAILED) == WH_FAILED);
  wh_buffer contents = {0};
  CHECK_OK(wh_read_file(path, 100, &contents));
  CHECK(strcmp(wh_buffer_text(&contents), "old") == 0);
  CHECK(wh_read_file(path, 2, &contents) == WH_LIMIT);
  wh_buffer_free(&contents);
  unlink(path);
}

static void the_nearest_name_forgives_slips_only(void) {
  const char *const names[] = {"radius", "center", "x"};
  CHECK(wh_nearest_name("raduis", names, 3) == names[0]);
  CHECK(wh_nearest_name("Centre", names, 3) == names[1]);
  CHECK(!wh_nearest_name("height", names, 3));
}

int main(void) {
  RUN(map_agrees_with_an_array_under_random_changes);
  RUN(tree_finds_what_a_scan_finds);
  RUN(transforms_compose_and_invert);
  RUN(pool_runs_every_task_and_reports_the_first_failure);
  RUN(the_end_of_memory_is_a_status);
  RUN(a_worker_that_crashes_or_hangs_is_an_error);
  RUN(a_write_that_fails_leaves_the_old_file);
  RUN(the_nearest_name_forgives_slips_only);
  return tap_done();
}
