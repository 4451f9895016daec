#include "mesh/surface/medial_cuts.h"

#include "medial/medial.h"
#include "mesh/surface/gauge.h"

/* A branch is followed only where its radius is this many sizes, so that an element fits on each hand. */
static const double LEAST_RADIUS = 0.7;

static int steps_over(const wh_web *web, wh_vec3 middle, double length) {
  return wh_imax(1, (int)lround(length / wh_web_size_at(web, middle)));
}

static bool has_room(const wh_web *web, wh_vec3 center, double radius) {
  return radius >= LEAST_RADIUS * wh_web_size_at(web, center);
}

static void end_chain(wh_chains *chains) { WH_PUSH(chains->ends, chains->points.count); }

static bool runs_into_corner(const wh_medial_axis *axis, const wh_medial_branch *branch) {
  return wh_min(axis->nodes.at[branch->node[0]].radius, axis->nodes.at[branch->node[1]].radius) <=
         10 * axis->tolerance;
}

static void add_branch(const wh_web *web, const wh_medial_axis *axis, int branch, wh_chains *chains) {
  int steps = steps_over(web, wh_medial_at(axis, branch, 0.5).center, axis->branches.at[branch].length);
  for (int i = 0; i <= steps; i++) {
    wh_medial_disk disk = wh_medial_at(axis, branch, (double)i / steps);
    if (has_room(web, disk.center, disk.radius))
      WH_PUSH(chains->points, disk.center);
    else
      end_chain(chains);
  }
  end_chain(chains);
}

static void add_radii(const wh_web *web, wh_medial_disk disk, wh_chains *chains) {
  for (int hand = 0; hand < 2 && has_room(web, disk.center, disk.radius); hand++) {
    int steps = steps_over(web, wh_lerp(disk.center, disk.contact[hand], 0.5), disk.radius);
    for (int i = 0; i <= steps; i++)
      WH_PUSH(chains->points, wh_lerp(disk.center, disk.contact[hand], (double)i / steps));
    end_chain(chains);
  }
}

wh_status wh_find_medial_cuts(const wh_web *web, wh_chains *chains) {
  wh_medial_axis *axis = NULL;
  wh_status status = wh_medial_axis_of(web->wires->topology, web->face, &axis);
  if (status) return status;
  for (int i = 0; i < axis->nodes.count; i++) {
    if (has_room(web, axis->nodes.at[i].at, axis->nodes.at[i].radius))
      WH_PUSH(chains->points, axis->nodes.at[i].at);
    end_chain(chains);
  }
  for (int i = 0; i < axis->branches.count; i++)
    if (!runs_into_corner(axis, &axis->branches.at[i])) add_branch(web, axis, i, chains);
  for (int i = 0; i < 2 * axis->branches.count; i++)
    if (axis->nodes.at[axis->branches.at[i / 2].node[i % 2]].branches.count != 2)
      add_radii(web, wh_medial_at(axis, i / 2, i % 2), chains);
  wh_release(axis);
  return WH_OK;
}
