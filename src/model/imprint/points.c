/* Imprinting that only has to find where points land: points on edges and faces, and wires on edges. */
#include "model/imprint/cover.h"
#include "model/imprint/crossing.h"
#include "model/operators/common.h"

enum { EDGE_SAMPLES = 64 };

typedef struct {
  const wh_topology *topology;
  int edge;
  wh_vec3 point, direction;
} sighting;

static double distance_from_ray(const void *context, double fraction) {
  const sighting *sight = context;
  return wh_norm(wh_reject(wh_sub(wh_edge_at(sight->topology, sight->edge, fraction, NULL).at, sight->point),
                           sight->direction));
}

/* Replaces `fractions` with those of an edge's length at which a distance falls within the tolerance. */
static void find_zeros(double (*distance)(const void *, double), const sighting *sight, double tolerance,
                       wh_reals *fractions) {
  double distances[EDGE_SAMPLES + 1];
  for (int i = 0; i <= EDGE_SAMPLES; i++) distances[i] = distance(sight, (double)i / EDGE_SAMPLES);
  fractions->count = 0;
  for (int i = 0; i <= EDGE_SAMPLES; i++) {
    int before = wh_imax(i - 1, 0), after = wh_imin(i + 1, EDGE_SAMPLES);
    if (distances[i] > distances[before] || distances[i] > distances[after]) continue;
    double fraction =
        wh_minimise(distance, sight, (double)before / EDGE_SAMPLES, (double)after / EDGE_SAMPLES);
    if (distance(sight, fraction) <= tolerance) WH_PUSH(*fractions, fraction);
  }
}

/* Where an edge meets the line through a point, nearest the point. */
static bool sight_edge(const sighting *sight, double tolerance, wh_site *site) {
  wh_reals fractions = {0};
  find_zeros(distance_from_ray, sight, tolerance, &fractions);
  for (int i = 0; i < fractions.count; i++) {
    wh_site here = wh_edge_at(sight->topology, sight->edge, fractions.at[i], NULL);
    if (!i || wh_distance2(here.at, sight->point) < wh_distance2(site->at, sight->point)) *site = here;
  }
  free(fractions.at);
  return fractions.count > 0;
}

/* Where the line through a point meets a face, nearest the point; or, if it only grazes its rim, that place.
 */
static bool sight_face(const wh_topology *topology, int face, wh_vec3 point, wh_vec3 direction,
                       wh_site *site) {
  bool found = false;
  for (int sense = -1; sense <= 1; sense += 2) {
    wh_vec3 along = wh_scale(direction, sense);
    wh_site hit;
    double passed = -topology->tolerance;
    for (int met = 0; (met = wh_topology_ray(topology, point, along, passed, &hit));) {
      passed = wh_dot(wh_sub(hit.at, point), along) + topology->tolerance;
      if (met != face || (found && wh_distance2(hit.at, point) >= wh_distance2(site->at, point))) continue;
      *site = hit;
      found = true;
    }
  }
  wh_ints edges = {0};
  if (!found) wh_topology_adjacent(topology, face, WH_EDGE, &edges);
  for (int i = 0; !found && i < edges.count; i++)
    found = sight_edge(&(sighting){topology, edges.at[i], point, direction}, topology->tolerance, site);
  WH_FREE(edges);
  return found;
}

/* The closest point counts only if the way to it is at right angles to the host. */
static bool land_square(const wh_topology *topology, int host, wh_vec3 point, wh_site *site) {
  *site = wh_entity_closest(topology, host, point);
  wh_vec3 offset = wh_sub(point, site->at), derivatives[2];
  if (site->piece.dimension == 2)
    return wh_norm(wh_reject(offset, wh_face_normal(topology, host, site))) <= topology->tolerance;
  wh_curve_at(topology->brep.segments.at[site->piece.index].curve, site->uv.u, derivatives);
  return fabs(wh_dot(offset, wh_unit(derivatives[0]))) <= topology->tolerance;
}

bool wh_land_point(const wh_covering *work, wh_vec3 point, wh_site *site) {
  const wh_topology *topology = work->start;
  const wh_vec3 *direction = work->engraving.projection.direction;
  bool found = false;
  for (int i = 0; i < work->hosts.count; i++) {
    int host = work->hosts.at[i];
    wh_site here;
    bool lands = !direction ? land_square(topology, host, point, &here)
                 : topology->entities.at[host].type == WH_FACE
                     ? sight_face(topology, host, point, *direction, &here)
                     : sight_edge(&(sighting){topology, host, point, *direction}, topology->tolerance, &here);
    if (!lands || (found && wh_distance2(here.at, point) >= wh_distance2(site->at, point))) continue;
    *site = here;
    found = true;
  }
  return found;
}

/* The point at a place on one of some segments, which is made if need be; -1 if none passes there. */
static int point_on_segments(wh_draft *draft, const wh_ints *segments, wh_vec3 at) {
  for (int i = 0; i < segments->count; i++) {
    const wh_segment *segment = &wh_draft_brep(draft)->segments.at[segments->at[i]];
    if (!segment->curve) continue;
    double t = wh_curve_closest(segment->curve, at, segment->t[0], segment->t[1], NAN);
    double tolerance = wh_max(wh_draft_tolerance(draft), 2 * segment->tolerance);
    if (wh_distance(at, wh_curve_at(segment->curve, t, NULL)) <= tolerance)
      return wh_draft_point_on(draft, segments->at[i], t, tolerance);
  }
  return -1;
}

/* A site of the start is still on the same patch, and on the same owner's segments. */
static int point_at_site(wh_draft *draft, const wh_topology *start, const wh_site *site) {
  const wh_brep *brep = wh_draft_brep(draft);
  int index = site->piece.index;
  wh_ints segments = {0};
  if (site->piece.dimension == 1)
    wh_draft_pieces(draft, start->brep.segments.at[index].owner, 1, &segments);
  else
    WH_EACH_TRIM(trim, &brep->patches.at[index]) WH_PUSH(segments, trim->segment);
  int point = point_on_segments(draft, &segments, site->at);
  WH_FREE(segments);
  if (point >= 0 || site->piece.dimension == 1) return point;
  const wh_ints *inner = &brep->patches.at[index].inner_points;
  for (int i = 0; i < inner->count; i++)
    if (wh_distance(brep->points.at[inner->at[i]].at, site->at) <= start->tolerance) return inner->at[i];
  point = wh_draft_add_point(draft, (wh_point){site->at, start->tolerance, brep->patches.at[index].owner});
  wh_patch *patch = wh_draft_patch(draft, index);
  WH_PUSH(patch->inner_points, point);
  return point;
}

/* Makes vertices where those of the tool land, and appends their points. */
static void land_vertices(wh_covering *work, wh_pieces *landed) {
  wh_draft *draft = work->engraving.draft;
  const wh_topology *tool = work->engraving.projection.tool;
  wh_ints edges = {0};
  for (int i = 0; i < tool->all[WH_VERTEX].count; i++) {
    wh_site site;
    int point = wh_land_point(work, tool->entities.at[tool->all[WH_VERTEX].at[i]].at, &site)
                    ? point_at_site(draft, work->start, &site)
                    : -1;
    if (point < 0) continue;
    int owner = wh_draft_brep(draft)->points.at[point].owner;
    if (wh_draft_type(draft, owner) == WH_EDGE) wh_ints_add(&edges, owner);
    wh_draft_promote_point(draft, point);
    WH_PUSH(*landed, (wh_piece){0, point});
  }
  for (int i = 0; i < edges.count; i++) wh_draft_separate(draft, edges.at[i]);
  WH_FREE(edges);
}

wh_status wh_cover_by_points(wh_covering *work) {
  land_vertices(work, &work->covered);
  return WH_OK;
}

static bool lands_at(const wh_covering *work, wh_vec3 point, wh_vec3 at) {
  wh_site site;
  return wh_land_point(work, point, &site) &&
         wh_distance(site.at, at) <= WH_LANDING_SLACK * work->engraving.projection.tolerance;
}

static double distance_from_plane(const void *context, double fraction) {
  const sighting *sight = context;
  return fabs(wh_dot(wh_sub(wh_edge_at(sight->topology, sight->edge, fraction, NULL).at, sight->point),
                     sight->direction));
}

/* The point of the tool that lands on a place lies on the line through it along the direction; or, without
 * one, in the plane at right angles to the tangent. */
bool wh_is_under_wire(const wh_covering *work, wh_vec3 at, wh_vec3 tangent) {
  const wh_projection *projection = &work->engraving.projection;
  const wh_topology *tool = projection->tool;
  double (*distance)(const void *, double) = projection->direction ? distance_from_ray : distance_from_plane;
  wh_reals fractions = {0};
  bool under = false;
  for (int e = 0; !under && e < tool->all[WH_EDGE].count; e++) {
    sighting sight = {tool, tool->all[WH_EDGE].at[e], at,
                      projection->direction ? *projection->direction : tangent};
    find_zeros(distance, &sight, WH_LANDING_SLACK * projection->tolerance, &fractions);
    for (int i = 0; !under && i < fractions.count; i++)
      under = lands_at(work, wh_edge_at(tool, sight.edge, fractions.at[i], NULL).at, at);
  }
  WH_FREE(fractions);
  return under;
}

wh_status wh_cover_edges_by_wires(wh_covering *work) {
  wh_draft *draft = work->engraving.draft;
  wh_pieces ends = {0};
  land_vertices(work, &ends);
  WH_FREE(ends);
  wh_ints edges = {0};
  for (int i = 0; i < work->hosts.count; i++) wh_draft_resolve(draft, work->hosts.at[i], &edges);
  for (int i = 0; i < edges.count; i++) {
    wh_site middle = wh_draft_closest_on_edge(draft, edges.at[i], wh_draft_edge_middle(draft, edges.at[i]));
    wh_vec3 derivatives[2];
    wh_curve_at(wh_draft_brep(draft)->segments.at[middle.piece.index].curve, middle.uv.u, derivatives);
    if (wh_is_under_wire(work, middle.at, wh_unit(derivatives[0]))) WH_PUSH(work->covered, middle.piece);
  }
  WH_FREE(edges);
  return WH_OK;
}
