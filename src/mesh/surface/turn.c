/* A parabola through an arc of radius r and angle a lies, on average, r a^4 / 1000 inside it. A face may lose
 * that much over its area, so one that is large for its region's volume gets narrower arcs than a small hole.
 */
#include "mesh/surface/turn.h"

#define WIDEST (TUNE("WIDEST", 75) * WH_DEGREE)
static const double NARROWEST = 36 * WH_DEGREE;
/* For straight-sided elements, and for sheets and wires, whose elements are cheap. */
static const double FLAT_TURN = 30 * WH_DEGREE, SHEET_TURN = 45 * WH_DEGREE, COARSEST_TURN = 90 * WH_DEGREE;
/* The share of a region's volume that its curved faces may lose together. */
#define VOLUME_LOSS TUNE("LOSS", 0.002)

static bool is_flat(const wh_topology *topology, int face) {
  const wh_form *form = wh_entity_form(topology, face);
  return form && form->kind == WH_FORM_PLANE;
}

/* A free form is taken for a tube of its area and length. */
static double radius_of(const wh_topology *topology, int face) {
  const wh_form *form = wh_entity_form(topology, face);
  if (form && (form->kind == WH_FORM_CYLINDER || form->kind == WH_FORM_SPHERE || form->kind == WH_FORM_TORUS))
    return form->radius;
  return wh_entity_measure(topology, face) / (2 * wh_box_diagonal(wh_entity_box(topology, face)));
}

static void limit_in_region(wh_wireframe *wires, int region) {
  const wh_topology *topology = wires->topology;
  wh_ints faces = {0};
  wh_topology_adjacent(topology, region, WH_FACE, &faces);
  double volume = fabs(wh_entity_measure(topology, region)), area = 0, curved_area = 0;
  for (int i = 0; i < faces.count; i++) {
    area += wh_entity_measure(topology, faces.at[i]);
    if (!is_flat(topology, faces.at[i])) curved_area += wh_entity_measure(topology, faces.at[i]);
  }
  for (int i = 0; i < faces.count; i++) {
    int face = faces.at[i];
    wires->depth[face] = wires->depth[face] > 0 ? wh_min(wires->depth[face], volume / area) : volume / area;
    if (is_flat(topology, face)) continue;
    double turn = pow(1000 * VOLUME_LOSS * volume / (curved_area * radius_of(topology, face)), 0.25);
    wires->turn[face] = wh_min(wires->turn[face], wh_max(turn, NARROWEST));
  }
  WH_FREE(faces);
}

static double widest_turn(const wh_mesh_options *options, bool in_solid) {
  double turn = in_solid ? WIDEST : SHEET_TURN;
  if (options->order < 2 && !options->for_solver) turn = FLAT_TURN;
  if (options->method == WH_METHOD_COARSEST && options->order == 2 && !in_solid) turn = COARSEST_TURN;
  return options->angle > 0 ? wh_min(options->angle, in_solid ? WIDEST : COARSEST_TURN) : turn;
}

void wh_choose_turns(wh_wireframe *wires) {
  const wh_topology *topology = wires->topology;
  for (int i = 0; i < topology->all[WH_FACE].count; i++) {
    int face = topology->all[WH_FACE].at[i], regions[2];
    wh_face_regions(topology, face, regions);
    wires->turn[face] = widest_turn(&wires->options, regions[0] || regions[1]);
  }
  for (int i = 0; i < topology->all[WH_REGION].count; i++)
    limit_in_region(wires, topology->all[WH_REGION].at[i]);
  wh_ints faces = {0};
  for (int i = 0; i < topology->all[WH_EDGE].count; i++) {
    int edge = topology->all[WH_EDGE].at[i];
    faces.count = 0;
    wh_topology_adjacent(topology, edge, WH_FACE, &faces);
    wires->turn[edge] = faces.count ? INFINITY : widest_turn(&wires->options, false);
    for (int k = 0; k < faces.count; k++)
      wires->turn[edge] = wh_min(wires->turn[edge], wires->turn[faces.at[k]]);
  }
  WH_FREE(faces);
}
