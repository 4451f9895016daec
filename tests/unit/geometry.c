/* Curves, surfaces and boundary representations: derivatives, closest points, transforms, bytes and layout.
 */
#include "tap.h"

#include "kernel/body.h"
#include "kernel/layout.h"
#include "kernel/mend.h"
#include "kernel/pieces.h"
#include "kernel/representation.h"
#include "kernel/shells.h"

enum { SURFACES = 8 };
static const wh_vec3 ORIGIN = {{0, 0, 0}}, UP = {{0, 0, 1}};

static wh_curve *wavy_curve(void) {
  wh_curve *curve;
  wh_curve_through((wh_vec3[]){{{3, 0, 0}}, {{4, 0, 1}}, {{4.5, 0, 2}}, {{4, 0, 3}}, {{3, 0, 4}}},
                   (double[]){0, 0.3, 0.5, 0.8, 1}, 5, &curve);
  return curve;
}

/* Each is regular for u and v in (0, 1). */
static wh_surface *sample_surface(int which) {
  if (which < 5) {
    wh_form form = {WH_FORM_PLANE + which, wh_rotation(wh_v3(1, 2, 3), wh_v3(1, 1, 2), 0.7), 2, 5, 0.3};
    return wh_surface_from_form(&form);
  }
  if (which == 5) {
    double knots[] = {0, 0, 0, 0.4, 1, 1, 1}, weights[16];
    wh_vec3 poles[16];
    for (int i = 0; i < 4; i++)
      for (int j = 0; j < 4; j++) {
        poles[4 * i + j] = wh_v3(3 * i, 2 * j, sin(i + 2 * j));
        weights[4 * i + j] = 1 + 0.1 * ((i + j) % 3);
      }
    return wh_surface_spline((wh_knots[]){{2, 4, knots}, {2, 4, knots}}, poles, weights);
  }
  wh_curve *profile = wavy_curve();
  wh_surface *surface =
      wh_surface_swept(which == 6 ? WH_SURFACE_EXTRUSION : WH_SURFACE_REVOLUTION, profile, ORIGIN,
                       which == 6 ? wh_v3(0, 1, 0) : UP, (wh_uv){0, 0}, (wh_uv){1, 1});
  wh_release(profile);
  return surface;
}

static void derivatives_match_differences(void) {
  const double step = 1e-5;
  for (int which = 0; which < SURFACES; which++) {
    wh_surface *surface = sample_surface(which);
    wh_surface_jet jet, beside[4];
    wh_surface_jet_at(surface, (wh_uv){0.63, 0.27}, 2, &jet);
    for (int k = 0; k < 4; k++) {
      double by = k % 2 ? step : -step;
      wh_surface_jet_at(surface, (wh_uv){0.63 + (k < 2 ? by : 0), 0.27 + (k < 2 ? 0 : by)}, 1, &beside[k]);
    }
    const wh_vec3 exact[] = {jet.du, jet.dv, jet.duu, jet.duv, jet.dvv};
    const wh_vec3 change[] = {wh_sub(beside[1].at, beside[0].at), wh_sub(beside[3].at, beside[2].at),
                              wh_sub(beside[1].du, beside[0].du), wh_sub(beside[3].du, beside[2].du),
                              wh_sub(beside[3].dv, beside[2].dv)};
    for (int k = 0; k < WH_LENGTH(exact); k++)
      CHECK_NEAR(wh_distance(exact[k], wh_scale(change[k], 0.5 / step)), 0, 1e-6);
    CHECK_NEAR(wh_angle(wh_surface_normal(surface, (wh_uv){0.63, 0.27}), wh_cross(jet.du, jet.dv)), 0, 1e-12);
    wh_release(surface);
  }
}

static void closest_point_is_the_foot_of_the_normal(void) {
  for (int which = 0; which < SURFACES; which++) {
    wh_surface *surface = sample_surface(which);
    for (int i = 1; i < 10; i++) {
      wh_uv foot = {i / 10.0, i * 7 % 10 / 10.0};
      wh_vec3 point = wh_step(wh_surface_at(surface, foot), wh_surface_normal(surface, foot), 0.05);
      for (int guessed = 0; guessed < 2; guessed++) {
        wh_uv found =
            wh_surface_closest(surface, point, guessed ? &(wh_uv){foot.u + 0.05, foot.v - 0.05} : NULL);
        CHECK_NEAR(hypot(found.u - foot.u, found.v - foot.v), 0, 1e-9);
      }
    }
    wh_release(surface);
  }
}

static void the_tip_of_an_ellipse_can_be_a_maximum(void) {
  wh_curve *ellipse = wh_curve_ellipse(ORIGIN, wh_v3(20, 0, 0), wh_v3(0, 10, 0));
  CHECK_NEAR(cos(wh_curve_closest(ellipse, wh_v3(14.94, 0, 0), 0, 2 * WH_PI, NAN)), 14.94 / 15, 1e-10);
  wh_release(ellipse);
}

static void a_guess_chooses_the_period(void) {
  wh_surface *torus = sample_surface(4);
  wh_uv found = wh_surface_closest(torus, wh_surface_at(torus, (wh_uv){0.1, 6.2}), &(wh_uv){6.3, 0});
  CHECK_NEAR(found.u, 0.1 + 2 * WH_PI, 1e-12);
  CHECK_NEAR(found.v, 6.2 - 2 * WH_PI, 1e-12);
  double curvatures[2];
  wh_surface_curvatures(torus, (wh_uv){1, WH_PI}, curvatures);
  CHECK_NEAR(curvatures[0], -1.0 / 3, 1e-12);
  CHECK_NEAR(curvatures[1], 0.5, 1e-12);
  wh_release(torus);
}

static double volume_of(const wh_brep *brep) {
  wh_reals volumes = wh_solid_volumes(brep);
  double volume = volumes.at[0];
  WH_FREE(volumes);
  return volume;
}

static wh_body *drilled_cone(void) {
  wh_body *cone, *drill;
  wh_made made;
  CHECK_OK(wh_body_cone(ORIGIN, wh_v3(0, 0, 9), 4, 0, &cone));
  CHECK_OK(wh_body_cone(wh_v3(0.3, -6, 2), wh_v3(0, 12, 0), 1, 1, &drill));
  CHECK_OK(wh_body_boolean(WH_DIFFERENCE, cone, drill, NULL, &made));
  wh_release(cone);
  wh_release(drill);
  WH_FREE(made.lineage);
  return made.body;
}

static void a_mirrored_and_scaled_body_is_valid(void) {
  wh_body *body = drilled_cone();
  wh_transform mirror = wh_reflection(UP, wh_unit(wh_v3(1, 2, 3))), scale = wh_scaling(UP, 3),
               both = wh_transform_then(&mirror, &scale);
  wh_made made;
  CHECK_OK(wh_body_transform(body, &both, &made));
  CHECK_OK(wh_body_check(made.body));
  CHECK_NEAR(volume_of(wh_body_brep(made.body)) / volume_of(wh_body_brep(body)), 27, 0.03);
  wh_made_free(&made);
  wh_release(body);
}

static void bytes_come_back_exactly_or_not_at_all(void) {
  wh_body *body = drilled_cone();
  wh_buffer bytes = {0}, again = {0};
  wh_brep copy;
  size_t used;
  wh_brep_to_bytes(wh_body_brep(body), &bytes);
  CHECK_OK(wh_brep_from_bytes(bytes.at, bytes.size, &used, &copy));
  wh_brep_to_bytes(&copy, &again);
  CHECK(used == bytes.size && again.size == bytes.size && memcmp(again.at, bytes.at, bytes.size) == 0);
  wh_brep_free(&copy);
  for (size_t size = 0; size < bytes.size; size += 97)
    CHECK(wh_brep_from_bytes(bytes.at, size, &used, &copy) == WH_INVALID);
  wh_buffer_free(&bytes);
  wh_buffer_free(&again);
  wh_release(body);
}

static void a_turned_face_is_invalid(void) {
  wh_body *box;
  CHECK_OK(wh_body_box(ORIGIN, wh_v3(1, 2, 3), &box));
  wh_brep brep = wh_brep_copy(wh_body_brep(box));
  brep.patches.at[2].reversed = !brep.patches.at[2].reversed;
  CHECK(!wh_brep_is_valid(&brep, NULL));
  wh_brep_free(&brep);
  wh_release(box);
}

/* A level circle that starts at `angle`, as a ring of one trim. */
static wh_trims circle_ring(wh_brep *brep, double radius, double height, double angle, bool reversed) {
  wh_curve *circle = wh_curve_ellipse(wh_v3(0, 0, height), wh_v3(radius, 0, 0), wh_v3(0, radius, 0));
  int point = wh_brep_add_point(brep, wh_curve_at(circle, angle, NULL));
  wh_trims ring = {0};
  WH_PUSH(ring,
          (wh_trim){wh_brep_add_segment(brep, circle, angle, angle + 2 * WH_PI, point, point), reversed});
  wh_release(circle);
  return ring;
}

/* A band of `form` from its equator of radius 2 up to a circle, or up to its pole if `top_radius` is 0. */
static double laid_out_area(wh_form form, double top_radius, double height) {
  wh_brep brep = {0};
  wh_ints parents = {0};
  form.frame = wh_translation(ORIGIN);
  wh_patch patch = {wh_surface_from_form(&form), .solid = {-1, -1}};
  if (top_radius > 0) WH_PUSH(patch.rings, circle_ring(&brep, top_radius, height, 2.5, true));
  WH_PUSH(patch.rings, circle_ring(&brep, form.radius + form.radius2, 0, 1, false));
  WH_PUSH(brep.patches, patch);
  bool sound = CHECK(wh_brep_lay_out(&brep, &parents)) && CHECK(wh_brep_is_valid(&brep, NULL));
  double area = sound ? wh_ring_area(&brep, &brep.patches.at[0].rings.at[0]) : 0;
  wh_brep_free(&brep);
  WH_FREE(parents);
  return area;
}

static void faces_without_seams_get_them(void) {
  CHECK_NEAR(laid_out_area((wh_form){WH_FORM_CYLINDER, .radius = 2}, 2, 5), 2 * WH_PI * 5, 1e-9);
  CHECK_NEAR(laid_out_area((wh_form){WH_FORM_SPHERE, .radius = 2}, 0, 0), WH_PI * WH_PI, 1e-9);
  CHECK_NEAR(laid_out_area((wh_form){WH_FORM_CONE, .radius = 2, .half_angle = -WH_PI / 6}, 0, 0),
             2 * WH_PI * 4, 1e-9);
  CHECK_NEAR(laid_out_area((wh_form){WH_FORM_TORUS, .radius = 1, .radius2 = 3}, 3, -1), 3 * WH_PI * WH_PI,
             1e-9);
}

static int descendants(const wh_made *made, int source, int dimension, bool generated) {
  int count = 0;
  for (int i = 0; i < made->lineage.count; i++) {
    const wh_descent *descent = &made->lineage.at[i];
    count +=
        descent->source == source && descent->from.dimension == dimension && descent->generated == generated;
  }
  return count;
}

static void a_union_merges_faces_unless_they_are_distinct(void) {
  wh_body *left, *right;
  wh_made made;
  CHECK_OK(wh_body_box(ORIGIN, wh_v3(1, 1, 1), &left));
  CHECK_OK(wh_body_box(wh_v3(1, 0, 0), wh_v3(1, 1, 1), &right));
  CHECK_OK(wh_body_boolean(WH_UNION, left, right, NULL, &made));
  CHECK(wh_body_brep(made.body)->patches.count == 6 && wh_body_brep(made.body)->segments.count == 12);
  CHECK(descendants(&made, 1, 2, false) == 5 && descendants(&made, 1, 3, false) == 1);
  wh_made_free(&made);
  wh_pieces distinct[2] = {{&(wh_piece){2, 5}, 1, 1}};
  CHECK_OK(wh_body_boolean(WH_UNION, left, right, distinct, &made));
  CHECK(wh_body_brep(made.body)->patches.count == 7);
  wh_made_free(&made);
  wh_release(left);
  wh_release(right);
}

static void a_fillet_keeps_the_other_edges_and_refuses_too_much(void) {
  wh_body *box;
  wh_made made;
  wh_ints first = {&(int){0}, 1, 1};
  CHECK_OK(wh_body_box(ORIGIN, wh_v3(4, 4, 4), &box));
  CHECK_OK(wh_body_fillet(box, &first, 1, &made));
  CHECK(descendants(&made, 0, 1, false) == 11 && descendants(&made, 0, 1, true) == 1 &&
        descendants(&made, 0, 3, false) == 1);
  wh_made_free(&made);
  CHECK(wh_body_fillet(box, &first, 5, &made) == WH_FAILED && !made.body);
  wh_release(box);
}

static void impossible_shapes_are_refused(void) {
  wh_body *body;
  wh_made made;
  CHECK(wh_body_polygon((wh_vec3[]){{{0, 0, 0}}, {{4, 4, 0}}, {{4, 0, 0}}, {{0, 2, 0}}}, 4, &body) ==
        WH_INVALID);
  CHECK(wh_body_arc(ORIGIN, UP, wh_v3(0, 0, 3), &body) == WH_INVALID);
  CHECK_OK(wh_body_ellipse(wh_v3(1, 0, 0), 2, 2, &body));
  CHECK(wh_body_revolve(body, ORIGIN, wh_v3(0, 1, 0), WH_PI, &made) == WH_INVALID);
  CHECK(wh_body_extrude(body, wh_v3(1, 0, 0), &made) != WH_OK);
  wh_release(body);
}

int main(void) {
  RUN(derivatives_match_differences);
  RUN(closest_point_is_the_foot_of_the_normal);
  RUN(the_tip_of_an_ellipse_can_be_a_maximum);
  RUN(a_guess_chooses_the_period);
  RUN(a_mirrored_and_scaled_body_is_valid);
  RUN(bytes_come_back_exactly_or_not_at_all);
  RUN(a_turned_face_is_invalid);
  RUN(faces_without_seams_get_them);
  RUN(a_union_merges_faces_unless_they_are_distinct);
  RUN(a_fillet_keeps_the_other_edges_and_refuses_too_much);
  RUN(impossible_shapes_are_refused);
  return tap_done();
}
