/* Disks that touch lines, arcs and corners. Arcs are handled by curvature, not by centre, so that a nearly
 * straight one loses no digits. */
#include "medial/site.h"

/* Rounding in coordinates of size 1. */
static const double ROUNDING = 1e-12;

wh_foot wh_site_foot(const wh_medial_site *site, double along) {
  if (site->turn == 0) return (wh_foot){wh_lerp(site->end[0], site->end[1], along), site->normal[0]};
  double half = site->turn * along / 2;
  wh_vec3 normal = wh_turned(site->normal[0], 2 * half);
  if (site->corner) return (wh_foot){site->end[0], normal};
  wh_vec3 chord = wh_turned(site->normal[0], half - WH_PI / 2);
  return (wh_foot){wh_step(site->end[0], chord, 2 * sin(half) / site->curvature), normal};
}

/* How far `point` is past the normal at one end, measured away from the site. */
static double beyond(const wh_medial_site *site, int end, wh_vec3 point) {
  double ahead = wh_cross(wh_sub(point, site->end[end]), site->normal[end]).z;
  return end ? ahead : -ahead;
}

double wh_site_along(const wh_medial_site *site, wh_vec3 point) {
  if (site->turn == 0) return wh_closest_on_segment(point, site->end[0], site->end[1]);
  wh_vec3 offset = wh_sub(point, site->end[0]);
  wh_vec3 normal = site->corner ? offset : wh_step(site->normal[0], offset, -site->curvature);
  double from_middle = wh_turn_between(wh_turned(site->normal[0], site->turn / 2), normal);
  return wh_clamp(0.5 + from_middle / site->turn, 0, 1);
}

wh_vec3 wh_site_closest(const wh_medial_site *site, wh_vec3 point) {
  if (site->corner) return site->end[0];
  if (beyond(site, 0, point) >= 0 || beyond(site, 1, point) >= 0)
    return site->end[wh_distance2(point, site->end[1]) < wh_distance2(point, site->end[0])];
  wh_vec3 offset = wh_sub(point, site->end[0]);
  wh_vec3 normal = wh_step(site->normal[0], offset, -site->curvature);
  double height = wh_dot(site->normal[0], offset) - site->curvature * wh_norm2(offset) / 2;
  return wh_step(point, wh_unit(normal), -2 * height / (1 + wh_norm(normal)));
}

double wh_site_radius(const wh_medial_site *site, wh_foot foot) {
  wh_vec3 offset = wh_sub(foot.at, site->end[0]);
  if (site->corner) return -wh_norm2(offset) / (2 * wh_dot(foot.normal, offset));
  double height = wh_dot(site->normal[0], offset) - site->curvature * wh_norm2(offset) / 2;
  return height /
         (wh_distance2(foot.normal, site->normal[0]) / 2 + site->curvature * wh_dot(foot.normal, offset));
}

double wh_site_reach(const wh_medial_site *site, wh_foot foot) {
  double radius = wh_site_radius(site, foot);
  if (!(radius > -ROUNDING - site->overlap) || isinf(radius)) return INFINITY;
  radius = wh_max(radius, 0);
  wh_vec3 center = wh_step(foot.at, foot.normal, radius);
  for (int end = 0; end < 2; end++)
    if (beyond(site, end, center) > ROUNDING + radius * site->kink[end]) return INFINITY;
  return radius;
}
