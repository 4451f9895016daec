/* The exact predicates, against integer arithmetic, and the plane triangulation on degenerate input. */
#include "base/triangulation.h"
#include "base/predicates.h"

#include "tap.h"

#include <float.h>

static int sign(double value) { return (value > 0) - (value < 0); }

static double chance(void) { return drand48(); }

static void orientation_is_exact_beside_a_line(void) {
  for (int i = 0; i < 40; i++) {
    for (int j = 0; j < 40; j++) {
      wh_uv p = {0.5 + i * DBL_EPSILON / 2, 0.5 + j * DBL_EPSILON / 2};
      CHECK(sign(wh_orient2d(p, (wh_uv){12, 12}, (wh_uv){24, 24})) == sign(j - i));
      CHECK(sign(wh_orient3d(wh_v3(p.u, p.v, 0.3), wh_v3(12, 12, 0.1), wh_v3(24, 24, 0.1), wh_v3(7, 7, 9))) ==
            sign(j - i));
    }
  }
}

static void circles_and_spheres_are_exact_at_a_box(void) {
  for (int trial = 0; trial < 300; trial++) {
    wh_vec3 a = wh_v3(-chance(), -chance(), -chance()), b = wh_v3(1e3 * chance(), chance(), 1e-3 + chance());
    for (int side = -1; side <= 1; side++) {
      double x = side ? nextafter(b.x, -side * INFINITY) : b.x;
      CHECK(sign(wh_incircle((wh_uv){a.x, a.y}, (wh_uv){b.x, a.y}, (wh_uv){a.x, b.y}, (wh_uv){x, b.y})) ==
            side);
      CHECK(sign(wh_insphere(a, wh_v3(b.x, a.y, a.z), wh_v3(a.x, b.y, a.z), wh_v3(a.x, a.y, b.z),
                             wh_v3(x, b.y, b.z))) == side);
    }
    CHECK(wh_insphere(a, wh_v3(b.x, a.y, a.z), wh_v3(a.x, b.y, a.z), wh_v3(a.x, a.y, b.z),
                      wh_lerp(a, b, 0.5)) > 0);
  }
}

/* Checks links, orientation and empty circles, and returns the area that has winding number 1. */
static double checked_area(wh_triangulation *plane) {
  double area = 0;
  wh_triangulation_wind(plane);
  for (int i = 0; i < plane->triangles.count; i++) {
    const wh_triangle *triangle = &plane->triangles.at[i];
    const wh_uv *at = plane->points.at;
    wh_uv a = at[triangle->corner[0]], b = at[triangle->corner[1]], c = at[triangle->corner[2]];
    CHECK(wh_orient2d(a, b, c) > 0);
    if (triangle->winding == 1) area += wh_orient2d(a, b, c) / 2;
    for (int k = 0; k < 3; k++) {
      if (triangle->neighbour[k] < 0) continue;
      int twin = wh_triangulation_side(plane, triangle->corner[(k + 1) % 3], triangle->corner[k]);
      const wh_triangle *beyond = &plane->triangles.at[twin / 3];
      CHECK(twin / 3 == triangle->neighbour[k] && beyond->tag[twin % 3] == triangle->tag[k]);
      CHECK(triangle->tag[k] >= 0 || wh_incircle(a, b, c, at[beyond->corner[(twin + 2) % 3]]) <= 0);
    }
  }
  return area;
}

static void outline(wh_triangulation *plane, const wh_uv *points, int count) {
  int *indices = WH_NEW(int, count);
  wh_triangulation_insert_all(plane, points, count, indices);
  for (int i = 0; i < count; i++)
    CHECK(wh_triangulation_constrain(plane, indices[i], indices[(i + 1) % count], i, 1) == -1);
  free(indices);
}

static void a_grid_takes_an_outline_and_a_hole(void) {
  wh_triangulation plane = wh_triangulation_new((wh_uv){0, 0}, (wh_uv){20, 20});
  for (int u = 0; u <= 20; u++)
    for (int v = 0; v <= 20; v++) wh_triangulation_insert(&plane, (wh_uv){u, v});
  outline(&plane, (wh_uv[]){{0, 0}, {20, 0}, {20, 20}, {0, 13}}, 4);
  outline(&plane, (wh_uv[]){{2, 2}, {9, 9}, {19, 2}}, 3);
  CHECK(plane.points.count == WH_FRAME_POINTS + 21 * 21);
  CHECK_NEAR(checked_area(&plane), 330 - 59.5, 1e-9);
  wh_triangulation_insert(&plane, (wh_uv){2.5, 2});
  CHECK_NEAR(checked_area(&plane), 330 - 59.5, 1e-9);
  int outside = wh_triangulation_insert(&plane, (wh_uv){8.5, 1}),
      inside = wh_triangulation_insert(&plane, (wh_uv){8.5, 3});
  CHECK(wh_triangulation_constrain(&plane, outside, inside, 7, 0) == 2);
  CHECK(wh_triangulation_insert(&plane, (wh_uv){1e9, 0}) == -1);
  wh_triangulation_free(&plane);
}

static void a_jagged_star_keeps_its_area(void) {
  enum { COUNT = 2000 };
  wh_uv points[COUNT];
  for (int i = 0; i < COUNT; i++) {
    double radius = i % 3 ? 0.1 + chance() : 1;
    points[i] = (wh_uv){radius * cos(2 * WH_PI * i / COUNT), radius * sin(2 * WH_PI * i / COUNT)};
  }
  double area = 0;
  for (int i = 0; i < COUNT; i++) area += wh_orient2d((wh_uv){0, 0}, points[i], points[(i + 1) % COUNT]) / 2;
  wh_triangulation plane = wh_triangulation_new((wh_uv){-2, -2}, (wh_uv){2, 2});
  outline(&plane, points, COUNT);
  CHECK_NEAR(checked_area(&plane), area, 1e-9);
  wh_triangulation_free(&plane);
}

int main(void) {
  srand48(1);
  RUN(orientation_is_exact_beside_a_line);
  RUN(circles_and_spheres_are_exact_at_a_box);
  RUN(a_grid_takes_an_outline_and_a_hole);
  RUN(a_jagged_star_keeps_its_area);
  return tap_done();
}
