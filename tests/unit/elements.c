/* Patch tests, closed forms and rates of convergence for each kind of element, at fixed meshes and degrees.
 */
#include "fem/physics/profile.h"
#include "rig.h"

static wh_body *made_body(wh_made made) {
  wh_body *body = wh_retain(made.body);
  wh_made_free(&made);
  return body;
}

static wh_body *without(wh_body *body, wh_body *tool) {
  wh_made made;
  must(wh_body_boolean(WH_DIFFERENCE, body, tool, NULL, &made));
  wh_release(body);
  wh_release(tool);
  return made_body(made);
}

static wh_body *ellipse(double x, double y) {
  wh_body *body;
  must(wh_body_ellipse(wh_v3(0, 0, 0), x, y, &body));
  return body;
}

static wh_body *polygon(const wh_vec3 *corners, int count) {
  wh_body *body;
  must(wh_body_polygon(corners, count, &body));
  return body;
}

static wh_body *rectangle(double x, double y) {
  return polygon((wh_vec3[]){{{0, 0}}, {{x, 0}}, {{x, y}}, {{0, y}}}, 4);
}

static wh_body *extruded(wh_body *body, wh_vec3 along) {
  wh_made made;
  must(wh_body_extrude(body, along, &made));
  wh_release(body);
  return made_body(made);
}

static void press(rig *test, wh_entity_type type, wh_box box, double value) {
  wh_attribute_set_number(rig_add(test, WH_ATTR_PRESSURE, type, box), WH_KEY_VALUE, value);
}

/* The greatest departure of a field from a value, at points all over the elements. */
static double worst_miss(wh_solution solution, wh_field field, double value) {
  double worst = 0;
  for (int element = 0; element < solution.space->complex->elements.count; element++) {
    const wh_rule *rule = wh_rule_of(wh_element_cell(solution.space->complex, element)->shape, 2);
    for (int i = 0; i < rule->count; i++)
      worst =
          wh_max(worst, fabs(wh_field_at(solution, field, element, rule->points[i], WH_SIDE_TOP) - value));
  }
  return worst;
}

static void curved_tetrahedra_hold_a_linear_field(void) {
  wh_body *ball;
  must(wh_body_sphere(wh_v3(1, 2, 3), 10, &ball));
  rig test = rig_of(ball);
  press(&test, WH_FACE, anywhere(), 10);
  rig_mesh(&test, (wh_mesh_options){.size = 10, .for_solver = true}, WH_ANALYSIS_STATIC);
  CHECK(test.complex->motions.count == 6);
  double exact = 100 * 4000 * WH_PI / 3 * 3 * (1 - 2 * POISSON) / (2 * YOUNG), last = INFINITY;
  for (int degree = 1; degree <= 5; degree++) {
    wh_solution solution = rig_solve(&test, degree, degree == 1);
    CHECK_NEAR(worst_miss(solution, WH_FIELD_VON_MISES, 0) + worst_miss(solution, WH_FIELD_SZZ, -10), 0,
               1e-7);
    double error = fabs(rig_energy(solution) / exact - 1);
    if (degree % 2) CHECK(error < last / 10);
    if (degree % 2) last = error;
  }
  CHECK(last < 1e-4);
  for (int element = 0; element < test.complex->elements.count; element++) {
    int cell = test.complex->elements.at[element].cell;
    wh_vec3 outside = wh_v3(0.3, 0.3, -1e-5);
    wh_mapped mapped = wh_map_at(test.space, cell, outside);
    wh_vec3 nearest = wh_map_at(test.space, cell, wh_map_nearest(test.space, cell, outside)).at;
    CHECK_NEAR(wh_distance(nearest, mapped.at) * wh_norm(mapped.dual[2]), 1e-5, 1e-8);
  }
  rig_free(&test);
}

/* The lowest entity of a box that holds all the points. */
static int box_entity(const wh_mesh *mesh, const int *nodes, int count) {
  for (int type = WH_VERTEX;; type++)
    for (int i = 0; i < mesh->topology->all[type].count; i++) {
      wh_box box = wh_entity_box(mesh->topology, mesh->topology->all[type].at[i]);
      double outside = 0;
      for (int k = 0; k < count; k++) outside += wh_box_distance2(box, wh_mesh_point(mesh, nodes[k]));
      if (outside < 1e-6) return mesh->topology->all[type].at[i];
    }
}

static void add_with_faces(wh_mesh *mesh, wh_shape shape, const int *nodes) {
  wh_mesh_add_element(mesh, shape, nodes, mesh->topology->all[WH_REGION].at[0]);
  for (int face = 0; face < wh_shapes[shape].faces; face++) {
    int own[4], count = wh_shapes[shape].face[face][3] < 0 ? 3 : 4;
    for (int k = 0; k < count; k++) own[k] = nodes[wh_shapes[shape].face[face][k]];
    int entity = box_entity(mesh, own, count);
    if (mesh->topology->entities.at[entity].type == WH_FACE)
      wh_mesh_add_element(mesh, count == 3 ? WH_TRI : WH_QUAD, own, entity);
  }
}

/* Two cells along each side of a cube of 2: hexahedra and prisms, around a node that is off the centre. */
static wh_mesh *mixed_grid(const wh_topology *topology) {
  wh_mesh *mesh = wh_mesh_new(topology);
  for (int i = 0; i < 27; i++) {
    int x = i % 3, y = i / 3 % 3, z = i / 9;
    wh_mesh_add_node(mesh, (wh_site){i == 13 ? wh_v3(1.2, 0.9, 1.15) : wh_v3(x, y, z)}, 0);
    mesh->nodes.at[i].entity = box_entity(mesh, &i, 1);
  }
  for (int i = 0; i < 8; i++) {
    int a = i % 2 + 3 * (i / 2 % 2) + 9 * (i / 4), b = a + 1, c = a + 4, d = a + 3;
    if (i % 4 == 1 || i % 4 == 2) {
      add_with_faces(mesh, WH_PRISM, (int[]){b, c, a, b + 9, c + 9, a + 9});
      add_with_faces(mesh, WH_PRISM, (int[]){a + 9, d + 9, c + 9, a, d, c});
    } else {
      add_with_faces(mesh, WH_HEX,
                     i < 4 ? (int[]){c, d, a, b, c + 9, d + 9, a + 9, b + 9}
                           : (int[]){a, d, d + 9, a + 9, b, c, c + 9, b + 9});
    }
  }
  return mesh;
}

/* A cube under its own weight, hung by the matching traction, has a quadratic displacement. */
static void prisms_and_hexahedra_hold_a_quadratic_field(void) {
  rig test = rig_of(extruded(rectangle(2, 2), wh_v3(0, 0, 2)));
  wh_attribute_set_number(test.problem->attributes.at[0].attribute, WH_KEY_DENSITY, 1);
  wh_attribute_set_vector(rig_add(&test, WH_ATTR_GRAVITY, WH_ENTITY_TYPES, anywhere()), WH_KEY_VALUE,
                          wh_v3(0, 0, -3));
  press(&test, WH_FACE, plane_at(2, 2), -6);
  test.mesh = mixed_grid(test.problem->topology);
  rig_mesh(&test, (wh_mesh_options){0}, WH_ANALYSIS_STATIC);
  wh_solution solution = rig_solve(&test, 2, 3);
  CHECK_NEAR(rig_field(solution, WH_FIELD_SZZ, wh_v3(0.3, 1.4, 1.3), WH_SIDE_MIDDLE), 3.9, 1e-9);
  CHECK_NEAR(worst_miss(solution, WH_FIELD_SXX, 0) + worst_miss(solution, WH_FIELD_SYZ, 0), 0, 1e-9);
  rig_free(&test);
}

static void duals_work_and_matrices_agree(void) {
  rig test = rig_of(extruded(without(ellipse(20, 12), ellipse(6, 6)), wh_v3(0, 0, 8)));
  rig_add(&test, WH_ATTR_FIXED, WH_FACE, plane_at(2, 0));
  wh_attribute_set_vector(rig_add(&test, WH_ATTR_FORCE, WH_FACE, plane_at(2, 8)), WH_KEY_VALUE,
                          wh_v3(100, 50, 0));
  rig_mesh(&test, (wh_mesh_options){.for_solver = true}, WH_ANALYSIS_STATIC);
  wh_solution solution = rig_solve(&test, 2, 2);
  size_t count = test.space->coefficient_count;
  double *work = WH_NEW(double, count), product = 0, dual = 0;
  wh_vec3 at = wh_v3(0.2, 0.3, 0.1);
  for (wh_field field = WH_FIELD_U; field < WH_FIELDS; field++, dual = 0) {
    memset(work, 0, count * sizeof *work);
    wh_field_linearize(solution, field, 5, at, WH_SIDE_MIDDLE, 1, work);
    for (size_t i = 0; i < count; i++) dual += work[i] * test.coefficients[i];
    CHECK_NEAR(dual / wh_field_at(solution, field, 5, at, WH_SIDE_MIDDLE), 1, 1e-9);
  }
  must(wh_stiffness_work(test.space, test.coefficients, work));
  for (size_t i = 0; i < count; i++) {
    product += work[i] * test.coefficients[i];
    if (test.space->link[i] >= 0) CHECK_NEAR(work[i], test.space->loads[i], 1e-8);
  }
  CHECK_NEAR(product / rig_energy(solution), 2, 1e-10);
  wh_reactions reactions = {0};
  must(wh_find_reactions(solution, &reactions));
  CHECK_NEAR(wh_distance(reactions.at[0].force, wh_v3(-100, -50, 0)), 0, 1e-8);
  CHECK_NEAR(reactions.at[0].moment.x, 400, 1e-7);
  CHECK_NEAR(reactions.at[0].moment.y, -800, 1e-7);
  WH_FREE(reactions);
  free(work);
  rig_free(&test);
}

/* Lame's ring, held at the rim. */
static void blended_triangles_converge_exponentially(void) {
  rig test = rig_of(without(ellipse(20, 20), ellipse(10, 10)));
  rig_section(&test, WH_SECTION_PLANE_STRAIN, 1);
  press(&test, WH_EDGE, anywhere(), 1);
  rig_add(&test, WH_ATTR_FIXED, WH_EDGE, anywhere());
  wh_ints *on = &WH_LAST(test.problem->attributes).on;
  if (wh_entity_measure(test.problem->topology, on->at[0]) < 100) on->at[0] = on->at[1];
  on->count = 1;
  rig_mesh(&test, (wh_mesh_options){.size = 10}, WH_ANALYSIS_STATIC);
  double shear = YOUNG / (2 + 2 * POISSON), moved = 30 / (2 * shear * (4 + 1 / (1 - 2 * POISSON))), last = 1;
  for (int degree = 2; degree <= 8; degree += 2) {
    double error = 1 - rig_energy(rig_solve(&test, degree, 0)) / (10 * WH_PI * moved);
    CHECK(error > -1e-12 && error < last / 50);
    last = error;
  }
  CHECK(last < 1e-8);
  for (int element = 0; element < test.complex->elements.count; element++)
    CHECK(wh_map_gap(test.space, element) < 1e-10);
  rig_free(&test);
}

static void thin_plates_do_not_lock(void) {
  for (int decade = 0; decade < 2; decade++)
    for (wh_element_choice element = WH_ELEMENT_TRI; element <= WH_ELEMENT_QUAD; element++) {
      double thickness = pow(0.1, decade);
      rig test = rig_of(rectangle(1000, 1000));
      rig_section(&test, WH_SECTION_PLATE, thickness);
      rig_add(&test, WH_ATTR_FIXED, WH_EDGE, anywhere());
      press(&test, WH_FACE, anywhere(), 1);
      rig_mesh(&test, (wh_mesh_options){.size = 250, .element = element}, WH_ANALYSIS_STATIC);
      double exact = -0.00126532e12 * 12 * (1 - POISSON * POISSON) / (YOUNG * pow(thickness, 3));
      CHECK_NEAR(rig_field(rig_solve(&test, test.complex->least_degree, 0), WH_FIELD_UZ, wh_v3(500, 500, 0),
                           WH_SIDE_MIDDLE) /
                     exact,
                 1, 0.03);
      CHECK_NEAR(rig_field(rig_solve(&test, 7, 0), WH_FIELD_UZ, wh_v3(500, 500, 0), WH_SIDE_MIDDLE) / exact,
                 1, 5e-5);
      rig_free(&test);
    }
}

/* A quarter of a cylinder along y, of radius 100, clamped at the top and bent by a moment on its free edge.
 */
static void a_thin_cylindrical_strip_bends(void) {
  for (int decade = 0; decade < 3; decade++) {
    double thickness = pow(0.1, decade);
    wh_body *arc;
    must(wh_body_arc(wh_v3(0, 0, 100), wh_v3(60, 0, 80), wh_v3(100, 0, 0), &arc));
    rig test = rig_of(extruded(arc, wh_v3(0, 40, 0)));
    wh_attribute_set_number(test.problem->attributes.at[0].attribute, WH_KEY_NU, 0);
    rig_section(&test, WH_SECTION_SHELL, thickness);
    rig_add(&test, WH_ATTR_FIXED, WH_EDGE, plane_at(0, 0));
    wh_attribute_set_vector(rig_add(&test, WH_ATTR_MOMENT, WH_EDGE, plane_at(2, 0)), WH_KEY_VALUE,
                            wh_v3(0, 40, 0));
    rig_mesh(&test, (wh_mesh_options){.size = 40}, WH_ANALYSIS_STATIC);
    wh_solution solution = rig_solve(&test, 7, 0);
    double curvature = 12 / (YOUNG * pow(thickness, 3));
    CHECK_NEAR(rig_field(solution, WH_FIELD_RY, wh_v3(100, 10, 0), WH_SIDE_MIDDLE) * WH_DEGREE /
                   (curvature * 50 * WH_PI),
               1, 1e-4);
    CHECK_NEAR(rig_field(solution, WH_FIELD_UX, wh_v3(100, 10, 0), WH_SIDE_MIDDLE) / (curvature * 1e4), -1,
               1e-4);
    CHECK_NEAR(rig_field(solution, WH_FIELD_VON_MISES, wh_v3(60, 20, 80), WH_SIDE_TOP) * thickness *
                   thickness,
               6, 0.02);
    rig_free(&test);
  }
}

static wh_profile *profile_of(wh_body *body) {
  rig test = rig_of(body);
  wh_profile *profile;
  must(wh_profile_new(test.problem->topology, &profile));
  rig_free(&test);
  return profile;
}

static void profiles_match_closed_forms(void) {
  wh_profile *oval = profile_of(ellipse(3, 2)), *bar = profile_of(rectangle(2, 2)),
             *rod = profile_of(ellipse(1, 1));
  CHECK_NEAR(oval->torsion, WH_PI * 27 * 8 / 13, 1e-6);
  CHECK_NEAR(oval->moments[1], WH_PI * 3 * 8 / 4, 1e-8);
  CHECK_NEAR(oval->fibres.at[WH_SIDE_TOP].by_torque.x, -2 / (WH_PI * 3 * 4), 1e-5);
  CHECK_NEAR(bar->torsion, 0.1405770 * 16, 1e-5);
  CHECK_NEAR(bar->shear_areas[0], 4 * 5.0 / 6, 1e-8);
  CHECK_NEAR(bar->fibres.at[WH_SIDE_MIDDLE].by_shear[1].y, 1.5 / 4, 1e-8);
  CHECK_NEAR(rod->shear_areas[1], WH_PI * 6 / 7, 1e-7);
  CHECK(rod->round && !bar->round && !oval->round);
  /* Thin-walled theory: a channel's shear centre is 3 b^2 / (h + 6 b) behind its web. */
  wh_profile *channel = profile_of(polygon((wh_vec3[]){{{-0.5, -30.5}},
                                                       {{40, -30.5}},
                                                       {{40, -29.5}},
                                                       {{0.5, -29.5}},
                                                       {{0.5, 29.5}},
                                                       {{40, 29.5}},
                                                       {{40, 30.5}},
                                                       {{-0.5, 30.5}}},
                                           8));
  CHECK_NEAR(channel->shear_center.x, -16 - 1600.0 / 140, 0.05);
  CHECK_NEAR(channel->shear_center.y, 0, 1e-3);
  CHECK_NEAR(channel->torsion, 140.0 / 3, 0.2);
  wh_release(oval);
  wh_release(bar);
  wh_release(rod);
  wh_release(channel);
}

int main(void) {
  RUN(prisms_and_hexahedra_hold_a_quadratic_field);
  RUN(curved_tetrahedra_hold_a_linear_field);
  RUN(duals_work_and_matrices_agree);
  RUN(blended_triangles_converge_exponentially);
  RUN(a_thin_cylindrical_strip_bends);
  RUN(profiles_match_closed_forms);
  RUN(thin_plates_do_not_lock);
  return tap_done();
}
