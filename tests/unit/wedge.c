/* The exponents of wedges, against their characteristic equations and published roots. */
#include "fem/adapt/wedge.h"

#include "tap.h"

static wh_wedge one_sector(wh_wedge_motion motion, double degrees) {
  const double lame_at_nu_0_3 = 1.5;
  return (wh_wedge){
      motion, 2, 1, {{0.3}, {0.3 + degrees * WH_DEGREE}}, {{0, 1, degrees * WH_DEGREE, lame_at_nu_0_3, 1}}};
}

static void clamp(wh_ray *ray) {
  for (int k = 0; k < 3; k++) wh_ray_hold(ray, wh_v3(k == 0, k == 1, k == 2));
}

static void free_corners_are_singular_only_if_reentrant(void) {
  wh_wedge convex = one_sector(WH_WEDGE_ANY_WAY, 120), smooth = one_sector(WH_WEDGE_ANY_WAY, 180.5);
  wh_wedge inner = one_sector(WH_WEDGE_ANY_WAY, 270), crack = one_sector(WH_WEDGE_ANY_WAY, 360);
  CHECK(wh_wedge_exponent(&convex) == 1 && wh_wedge_exponent(&smooth) == 1);
  CHECK_NEAR(wh_wedge_exponent(&inner), 0.544484, 1e-6);
  CHECK_NEAR(wh_wedge_exponent(&crack), 0.5, 1e-6);
}

static void the_eigenproblem_agrees_with_the_closed_form(void) {
  wh_wedge inner = one_sector(WH_WEDGE_IN_PLANE, 270);
  wh_ray_hold(&inner.rays[0], wh_v3(0, 0, 1));
  CHECK_NEAR(wh_wedge_exponent(&inner), 0.544484, 2e-3);
}

/* Williams: kappa sin^2(s a) = (kappa + 1)^2 / 4 - s^2 sin^2(a), with kappa = 3 - 4 nu. */
static void a_clamped_side_meets_a_free_one(void) {
  wh_wedge square = one_sector(WH_WEDGE_ANY_WAY, 90), flat = one_sector(WH_WEDGE_ANY_WAY, 180);
  clamp(&square.rays[0]);
  clamp(&flat.rays[1]);
  double s = wh_wedge_exponent(&square);
  CHECK_NEAR(1.8 * pow(sin(s * WH_PI / 2), 2), 1.96 - s * s, 2e-3);
  CHECK_NEAR(wh_wedge_exponent(&flat), 0.5, 2e-3);
}

static void a_plane_of_symmetry_halves_a_wedge(void) {
  wh_wedge square = one_sector(WH_WEDGE_ANY_WAY, 90), half = one_sector(WH_WEDGE_ANY_WAY, 135);
  wh_ray_hold(&square.rays[0], wh_v3(-sin(0.3), cos(0.3), 0));
  half.rays[0] = square.rays[0];
  CHECK(wh_wedge_exponent(&square) == 1);
  CHECK_NEAR(wh_wedge_exponent(&half), 0.544484, 2e-3);
}

static void conduction_in_a_wedge_and_a_chequerboard(void) {
  wh_wedge mixed = one_sector(WH_WEDGE_ALONG_AXIS, 300);
  clamp(&mixed.rays[0]);
  CHECK_NEAR(wh_wedge_exponent(&mixed), 0.3, 1e-3);
  wh_wedge board = {WH_WEDGE_ALONG_AXIS, 4, 4};
  for (int i = 0; i < 4; i++) {
    board.rays[i].angle = i * WH_PI / 2;
    board.sectors[i] = (wh_sector){i, (i + 1) % 4, WH_PI / 2, 0, i % 2 ? 5 : 1};
  }
  CHECK_NEAR(wh_wedge_exponent(&board), 4 / WH_PI * atan(sqrt(0.2)), 1e-3);
}

int main(void) {
  RUN(free_corners_are_singular_only_if_reentrant);
  RUN(the_eigenproblem_agrees_with_the_closed_form);
  RUN(a_clamped_side_meets_a_free_one);
  RUN(a_plane_of_symmetry_halves_a_wedge);
  RUN(conduction_in_a_wedge_and_a_chequerboard);
  return tap_done();
}
