/* A knot has to be on the surface, but not exactly under the point that was aimed at. So on a free form a
 * step or two of Gauss and Newton's method from the knots' parameters will do, and the model's own search is
 * only needed across joints, seams and poles. */
#include "mesh/surface/landing.h"

/* A site may lie this share of the way from the knots beside the foot of the point. */
static const double SIDEWAYS = 0.01;
/* A projection that ends this far from the point, for the way that it went, is tried from the other knot too.
 */
static const double DOUBTFUL = 0.1;
/* Tangents with a squared sine below this between them are too close to parallel to step along. */
static const double DEGENERATE = 1e-6;
enum { STEPS = 5 };

static double within(double value, double low, double high, double period) {
  return period > 0 ? value : wh_clamp(value, low, high);
}

static bool step_to_foot(const wh_surface *surface, wh_vec3 point, double slack, wh_uv *uv,
                         wh_surface_jet *jet) {
  const wh_domain *domain = wh_surface_domain(surface);
  double last = INFINITY;
  for (int i = 0; i < STEPS; i++) {
    wh_surface_jet_at(surface, *uv, 1, jet);
    wh_vec3 offset = wh_sub(point, jet->at);
    double uu = wh_norm2(jet->du), vv = wh_norm2(jet->dv), mixed = wh_dot(jet->du, jet->dv),
           area2 = uu * vv - mixed * mixed;
    if (!(area2 > DEGENERATE * uu * vv)) return false;
    double along_u = wh_dot(offset, jet->du), along_v = wh_dot(offset, jet->dv);
    wh_uv step = {(vv * along_u - mixed * along_v) / area2, (uu * along_v - mixed * along_u) / area2};
    double sideways2 = step.u * along_u + step.v * along_v;
    if (sideways2 <= slack * slack) return true;
    if (sideways2 >= last) return false;
    last = sideways2;
    uv->u = within(uv->u + step.u, domain->low.u, domain->high.u, domain->period.u);
    uv->v = within(uv->v + step.v, domain->low.v, domain->high.v, domain->period.v);
  }
  return false;
}

static bool land_quickly(const wh_web *web, wh_vec3 point, const wh_knot *near, const wh_knot *other,
                         wh_site *site, wh_vec3 *normal) {
  const wh_topology *topology = web->wires->topology;
  const wh_surface *surface = topology->brep.patches.at[near->site.piece.index].surface;
  if (wh_surface_facets(surface)) return false;
  *site = near->site;
  double t = web->plain ? wh_closest_on_segment(point, near->at, other->at) : 0;
  site->uv = (wh_uv){site->uv.u + t * (other->site.uv.u - site->uv.u),
                     site->uv.v + t * (other->site.uv.v - site->uv.v)};
  wh_surface_jet jet;
  double way = wh_distance(point, near->at);
  if (!step_to_foot(surface, point, SIDEWAYS * way, &site->uv, &jet) || wh_distance(jet.at, point) > way)
    return false;
  if (!web->plain && !wh_patch_holds(topology, site->piece.index, &site->uv)) return false;
  site->at = jet.at;
  if (normal && web->plain) *normal = wh_scale(wh_unit(wh_cross(jet.du, jet.dv)), web->against ? -1 : 1);
  if (normal && !web->plain) *normal = wh_face_normal(topology, web->face, site);
  return true;
}

wh_site wh_web_land(const wh_web *web, wh_vec3 point, const wh_knot *near, const wh_knot *other,
                    wh_vec3 *normal) {
  const wh_topology *topology = web->wires->topology;
  if (wh_norm2(near->normal) == 0 || (!wh_knot_moves(near) && wh_knot_moves(other))) WH_SWAP(near, other);
  wh_site found;
  if (!web->analytic && land_quickly(web, point, near, other, &found, normal)) return found;
  if (web->plain && !web->analytic) {
    const wh_surface *surface = topology->brep.patches.at[near->site.piece.index].surface;
    found = near->site;
    found.uv = wh_surface_closest(surface, point, &near->site.uv);
    found.at = wh_surface_at(surface, found.uv);
  } else {
    found = wh_entity_project(topology, web->face, point, &near->site);
  }
  double missed = wh_distance(found.at, point);
  if (!web->analytic && !web->plain && other != near && missed > DOUBTFUL * wh_distance(near->at, point)) {
    wh_site second = wh_entity_project(topology, web->face, point, &other->site);
    if (wh_distance(second.at, point) < missed) found = second;
  }
  if (normal) *normal = wh_face_normal(topology, web->face, &found);
  return found;
}
