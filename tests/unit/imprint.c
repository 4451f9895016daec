/* Imprinting specification geometry: what is covered, and that the rest stays whole. */
#include "model/imprint.h"
#include "model/make.h"
#include "tap.h"

static wh_topology *topology_of(wh_status status, wh_body *const *body) {
  wh_model *model = NULL;
  if (!CHECK_OK(status) || !CHECK_OK(wh_model_from_body(*body, NULL, &model))) exit(1);
  wh_topology *topology = wh_retain(wh_model_topology(model));
  wh_release(model);
  wh_release(*body);
  return topology;
}

static wh_topology *rectangle(double x, double y, double z, double width, double height) {
  wh_body *body = NULL;
  wh_vec3 corners[] = {wh_v3(x, y, z), wh_v3(x + width, y, z), wh_v3(x + width, y + height, z),
                       wh_v3(x, y + height, z)};
  return topology_of(wh_body_polygon(corners, 4, &body), &body);
}

static wh_topology *disk(wh_vec3 center, double radius) {
  wh_body *body = NULL;
  return topology_of(wh_body_ellipse(center, radius, radius, &body), &body);
}

static wh_topology *line(wh_vec3 from, wh_vec3 to) {
  wh_body *body = NULL;
  return topology_of(wh_body_line(from, to, &body), &body);
}

static wh_topology *point(wh_vec3 at) {
  wh_body *body = NULL;
  return topology_of(wh_body_point(at, &body), &body);
}

static wh_topology *box(wh_vec3 corner, wh_vec3 size) {
  wh_body *body = NULL;
  return topology_of(wh_body_box(corner, size, &body), &body);
}

static double total(const wh_topology *topology, const wh_ints *ids) {
  double sum = 0;
  for (int i = 0; i < ids->count; i++)
    sum += topology->entities.at[ids->at[i]].type == WH_VERTEX ? 1 : wh_entity_measure(topology, ids->at[i]);
  return sum;
}

/* Imprints on all entities of a type, and replaces the host. Releases the tool. Returns the measure that is
 * covered, or the number of vertices, or -1 on a failure. */
static double cover(wh_topology **host, wh_entity_type type, wh_topology *tool, const wh_vec3 *direction) {
  wh_topology *imprinted = NULL;
  wh_ints covered = {0}, parts = {0};
  const wh_ints *hosts = &(*host)->all[type];
  double size = -1;
  if (wh_imprint(*host, hosts, tool, direction, &imprinted, &covered) == WH_OK) {
    size = total(imprinted, &covered);
    CHECK(wh_topology_is_valid(imprinted, NULL));
    for (int i = 0; i < hosts->count; i++) CHECK_OK(wh_topology_resolve(imprinted, hosts->at[i], &parts));
    CHECK_NEAR(total(imprinted, &parts) / total(*host, hosts), 1, 1e-6);
    WH_SWAP(*host, imprinted);
  }
  wh_release(imprinted);
  wh_release(tool);
  WH_FREE(covered);
  WH_FREE(parts);
  return size;
}

static void areas_overlap_overhang_and_coincide_on_a_plate(void) {
  wh_topology *plate = rectangle(0, 0, 0, 10, 10);
  CHECK_NEAR(cover(&plate, WH_FACE, rectangle(-5, -5, 3, 30, 30), NULL), 100, 1e-9);
  CHECK(plate->all[WH_FACE].count == 1);
  CHECK_NEAR(cover(&plate, WH_FACE, rectangle(2, 2, 0, 4, 4), NULL), 16, 1e-9);
  CHECK_NEAR(cover(&plate, WH_FACE, rectangle(4, 2, 0, 9, 8), NULL), 48, 1e-9);
  CHECK_NEAR(cover(&plate, WH_FACE, disk(wh_v3(5, 5, 0), 5), NULL), 25 * WH_PI, 1e-6);
  CHECK_NEAR(cover(&plate, WH_FACE, disk(wh_v3(0, 0, -1), 1), NULL), WH_PI / 4, 1e-9);
  CHECK(cover(&plate, WH_FACE, rectangle(10, 0, 0, 4, 4), NULL) < 0);
  wh_release(plate);
}

static void lines_and_points_lie_in_a_plate(void) {
  wh_topology *plate = rectangle(0, 0, 0, 10, 10);
  CHECK_NEAR(cover(&plate, WH_FACE, line(wh_v3(2, 5, 1), wh_v3(8, 5, 1)), NULL), 6, 1e-9);
  CHECK(plate->all[WH_FACE].count == 1);
  CHECK_NEAR(cover(&plate, WH_FACE, point(wh_v3(7, 8, 2)), NULL), 1, 0);
  CHECK_NEAR(cover(&plate, WH_FACE, line(wh_v3(5, -3, 0), wh_v3(5, 13, 0)), NULL), 10, 1e-9);
  CHECK(plate->all[WH_FACE].count == 2);
  CHECK_NEAR(cover(&plate, WH_FACE, line(wh_v3(-3, 0, 0), wh_v3(7, 0, 0)), NULL), 7, 1e-9);
  CHECK_NEAR(cover(&plate, WH_FACE, rectangle(6, 4, 0, 3, 5), NULL), 15, 1e-9);
  CHECK(cover(&plate, WH_FACE, point(wh_v3(11, 5, 0)), NULL) < 0);
  wh_release(plate);
}

static void a_line_covers_part_of_an_edge(void) {
  wh_topology *beam = line(wh_v3(0, 0, 0), wh_v3(10, 0, 0));
  CHECK_NEAR(cover(&beam, WH_EDGE, line(wh_v3(6, 2, 0), wh_v3(14, 3, 0)), NULL), 4, 1e-9);
  CHECK_NEAR(cover(&beam, WH_EDGE, line(wh_v3(2, 1, 0), wh_v3(5, 2, 0)), &(wh_vec3){{1, 1, 0}}), 2, 1e-6);
  CHECK_NEAR(cover(&beam, WH_EDGE, point(wh_v3(8, 0, 5)), NULL), 1, 0);
  CHECK(beam->all[WH_EDGE].count == 5);
  wh_release(beam);
}

static void a_solid_is_covered_on_the_side_that_faces_the_tool(void) {
  wh_topology *block = box(wh_v3(0, 0, 0), wh_v3(10, 10, 4));
  CHECK_NEAR(cover(&block, WH_FACE, disk(wh_v3(10, 5, 4), 2), NULL), 2 * WH_PI, 1e-9);
  CHECK_NEAR(cover(&block, WH_FACE, disk(wh_v3(2, 5, 6), 1), &(wh_vec3){{1, 0, -1}}), WH_PI, 1e-9);
  CHECK_NEAR(cover(&block, WH_REGION, box(wh_v3(-1, -1, -1), wh_v3(3, 3, 3)), NULL), 8, 1e-9);
  wh_release(block);
  wh_body *body = NULL;
  wh_topology *rod = topology_of(wh_body_cone(wh_v3(0, 0, 0), wh_v3(10, 0, 0), 2, 2, &body), &body);
  CHECK_NEAR(cover(&rod, WH_FACE, rectangle(1, -1, 5, 2, 2), NULL), 2 * 2 * WH_PI / 3, 1e-5);
  CHECK_NEAR(cover(&rod, WH_FACE, rectangle(5, -3, -5, 3, 6), NULL), 3 * 2 * WH_PI, 1e-5);
  wh_release(rod);
  wh_topology *ball = topology_of(wh_body_sphere(wh_v3(0, 0, 0), 5, &body), &body);
  CHECK_NEAR(cover(&ball, WH_FACE, disk(wh_v3(0, 0, 9), 3), NULL), 10 * WH_PI, 1e-4);
  wh_release(ball);
}

int main(void) {
  RUN(areas_overlap_overhang_and_coincide_on_a_plate);
  RUN(lines_and_points_lie_in_a_plate);
  RUN(a_line_covers_part_of_an_edge);
  RUN(a_solid_is_covered_on_the_side_that_faces_the_tool);
  return tap_done();
}
