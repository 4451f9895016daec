#include "result/skin.h"

enum { LEAST_STEPS = 2, MOST_STEPS = 36, MOST_POINTS = 240, TRIM_POINTS = 8, EDGE_STEPS = 48 };
/* A peak that goes round a hole as cos 2a is then missed by under 2%. */
static const double STEP_ANGLE = 10 * WH_DEGREE;
/* Grids are drawn in by this share, so that their rims lie inside. */
static const double INSET = 1e-3;
/* Corners that turn in by less than this are too weak to count as singular. */
static const double NOTCH_ANGLE = 5 * WH_DEGREE;

static void find_range(const wh_brep *brep, const wh_patch *patch, wh_uv *low, wh_uv *high) {
  *low = (wh_uv){INFINITY, INFINITY};
  *high = (wh_uv){-INFINITY, -INFINITY};
  for (int ring = 0; ring < patch->rings.count; ring++)
    for (int i = 0; i < patch->rings.at[ring].count; i++) {
      const wh_trim *trim = &patch->rings.at[ring].at[i];
      const double *t = brep->segments.at[trim->segment].t;
      for (int k = 0; k <= TRIM_POINTS; k++) {
        wh_uv uv = wh_pcurve_at(trim->pcurve, t[0] + (t[1] - t[0]) * k / TRIM_POINTS, NULL);
        *low = (wh_uv){wh_min(low->u, uv.u), wh_min(low->v, uv.v)};
        *high = (wh_uv){wh_max(high->u, uv.u), wh_max(high->v, uv.v)};
      }
    }
}

static double steps_along(wh_vec3 slope, wh_vec3 bend, double range, double spacing) {
  double speed = wh_norm(slope), turn = speed > 0 ? wh_norm(wh_reject(bend, wh_unit(slope))) / speed : 0;
  return wh_clamp(ceil(range * wh_max(speed / spacing, turn / STEP_ANGLE)), LEAST_STEPS, MOST_STEPS);
}

/* The lines of curvature are taken to be those of the parameters, as they are on blends and bores. */
static wh_skin_point surface_point(const wh_patch *patch, bool reversed, wh_uv uv, double area) {
  wh_surface_jet jet;
  wh_surface_jet_at(patch->surface, uv, 2, &jet);
  wh_vec3 normal = wh_scale(wh_patch_normal(patch, uv), reversed ? -1 : 1);
  double along_u = wh_norm2(jet.du) > 0 ? wh_dot(jet.duu, normal) / wh_norm2(jet.du) : 0;
  double along_v = wh_norm2(jet.dv) > 0 ? wh_dot(jet.dvv, normal) / wh_norm2(jet.dv) : 0;
  return (wh_skin_point){jet.at, normal, wh_unit(along_u > along_v ? jet.du : jet.dv),
                         wh_max(along_u, along_v), area * wh_norm(wh_cross(jet.du, jet.dv))};
}

static double trapezoid(int step, int steps) { return (step == 0 || step == steps ? 0.5 : 1) / steps; }
static double inset(int step, int steps) { return INSET + (1 - 2 * INSET) * step / steps; }

static void sample_patch(const wh_topology *topology, wh_use piece, double spacing, wh_skin *skin) {
  const wh_patch *patch = &topology->brep.patches.at[piece.id];
  wh_uv low, high;
  find_range(&topology->brep, patch, &low, &high);
  wh_uv size = {high.u - low.u, high.v - low.v};
  wh_surface_jet middle;
  wh_surface_jet_at(patch->surface, (wh_uv){low.u + size.u / 2, low.v + size.v / 2}, 2, &middle);
  double u_steps = steps_along(middle.du, middle.duu, size.u, spacing);
  double v_steps = steps_along(middle.dv, middle.dvv, size.v, spacing);
  double thinning = wh_min(1, sqrt(MOST_POINTS / (u_steps * v_steps)));
  int columns = (int)ceil(u_steps * thinning), rows = (int)ceil(v_steps * thinning);
  for (int i = 0; i <= columns; i++)
    for (int j = 0; j <= rows; j++) {
      wh_uv uv = {low.u + size.u * inset(i, columns), low.v + size.v * inset(j, rows)};
      double area = size.u * size.v * trapezoid(i, columns) * trapezoid(j, rows);
      if (wh_patch_holds(topology, piece.id, &uv))
        WH_PUSH(*skin, surface_point(patch, piece.reversed, uv, area));
    }
}

/* Triangles have no curvature of their own, so the one of a round feature of that spacing is assumed. */
static void sample_facets(const wh_patch *patch, bool reversed, double spacing, wh_skin *skin) {
  const wh_facets *facets = wh_surface_facets(patch->surface);
  int count = facets->triangles.count / 3, stride = count / MOST_POINTS + 1;
  wh_vec3 before = {0};
  for (int triangle = 0; triangle < count; triangle += stride) {
    const int *corners = facets->triangles.at + 3 * (size_t)triangle;
    wh_vec3 a = facets->vertices.at[corners[0]], b = facets->vertices.at[corners[1]],
            c = facets->vertices.at[corners[2]];
    wh_vec3 area = wh_scale(wh_cross(wh_sub(b, a), wh_sub(c, a)), patch->reversed != reversed ? -0.5 : 0.5);
    wh_vec3 normal = wh_unit(area), turn = wh_reject(before, normal);
    bool flat = wh_surface_form(patch->surface)->kind == WH_FORM_PLANE || wh_norm(turn) < INSET;
    WH_PUSH(*skin, (wh_skin_point){wh_scale(wh_add(a, wh_add(b, c)), 1.0 / 3), normal,
                                   flat ? wh_perpendicular(normal) : wh_unit(turn), flat ? 0 : 1 / spacing,
                                   stride * wh_norm(area)});
    if (!flat || triangle == 0) before = normal;
  }
}

/* The face of a sheet that an edge bounds, and whether the edge runs against its loop; 0 if there is none. */
static int face_of_edge(const wh_topology *topology, int edge, bool *reversed) {
  const wh_ints *up = &topology->entities.at[edge].up;
  for (int i = 0; i < up->count; i++) {
    const wh_entity *loop = &topology->entities.at[up->at[i]];
    for (int k = 0; k < loop->down.count && loop->type == WH_LOOP; k++) {
      *reversed = loop->down.at[k].reversed;
      if (loop->down.at[k].id == edge) return loop->up.at[0];
    }
  }
  return 0;
}

/* Its hoop runs with the face on its left. */
static wh_skin_point edge_point(const wh_topology *topology, int edge, double fraction) {
  bool reversed = false;
  int face = face_of_edge(topology, edge, &reversed);
  wh_vec3 tangent, before, after;
  wh_site site = wh_edge_at(topology, edge, fraction, &tangent);
  wh_skin_point point = {site.at, .hoop = wh_scale(tangent, reversed ? -1 : 1)};
  if (face) point.normal = wh_cross(point.hoop, wh_face_normal(topology, face, &site));
  double low = wh_max(fraction - INSET, 0), high = wh_min(fraction + INSET, 1);
  wh_edge_at(topology, edge, low, &before);
  wh_edge_at(topology, edge, high, &after);
  point.curvature =
      wh_dot(wh_sub(after, before), point.normal) / ((high - low) * wh_entity_measure(topology, edge));
  return point;
}

void wh_sample_skin(const wh_topology *topology, const wh_ints *entities, double spacing, wh_skin *skin) {
  for (int i = 0; i < entities->count; i++) {
    int id = entities->at[i];
    const wh_entity *entity = &topology->entities.at[id];
    for (int step = 0; step <= EDGE_STEPS && entity->type == WH_EDGE; step++) {
      WH_PUSH(*skin, edge_point(topology, id, inset(step, EDGE_STEPS)));
      WH_LAST(*skin).weight = trapezoid(step, EDGE_STEPS) * wh_entity_measure(topology, id);
    }
    if (entity->type != WH_FACE) continue;
    int first = skin->count, regions[2];
    wh_face_regions(topology, id, regions);
    for (int k = 0; k < entity->pieces.count; k++) {
      wh_use piece = {entity->pieces.at[k].id, entity->pieces.at[k].reversed != !regions[0]};
      const wh_patch *patch = &topology->brep.patches.at[piece.id];
      if (wh_surface_facets(patch->surface))
        sample_facets(patch, piece.reversed, spacing, skin);
      else
        sample_patch(topology, piece, spacing, skin);
    }
    /* A coarse grid measures a trimmed face badly. */
    double sum = 0;
    for (int k = first; k < skin->count; k++) sum += skin->at[k].weight;
    for (int k = first; k < skin->count && sum > 0; k++)
      skin->at[k].weight *= wh_entity_measure(topology, id) / sum;
  }
}

static bool face_has_notch(const wh_topology *topology, int face) {
  int regions[2];
  wh_ints edges = {0};
  wh_face_regions(topology, face, regions);
  wh_topology_adjacent(topology, face, WH_EDGE, &edges);
  bool found = false;
  for (int i = 0; i < edges.count && !found && regions[0] + regions[1] > 0; i++) {
    wh_site site = wh_edge_at(topology, edges.at[i], 0.5, NULL);
    found = wh_edge_angle(topology, edges.at[i], regions[0] ? regions[0] : regions[1], &site) >
            WH_PI + NOTCH_ANGLE;
  }
  WH_FREE(edges);
  return found;
}

static wh_skin_point end_point(const wh_topology *topology, wh_use edge, bool last) {
  return edge_point(topology, edge.id, edge.reversed != last ? 1 : 0);
}

static bool edge_has_notch(const wh_topology *topology, int edge) {
  const wh_ints *up = &topology->entities.at[edge].up;
  for (int i = 0; i < up->count; i++) {
    const wh_entity *loop = &topology->entities.at[up->at[i]];
    for (int k = 0; k < loop->down.count && loop->type == WH_LOOP; k++) {
      wh_use in = loop->down.at[k], out = loop->down.at[(k + 1) % loop->down.count];
      if (in.id != edge && out.id != edge) continue;
      if (wh_dot(end_point(topology, out, false).hoop, end_point(topology, in, true).normal) >
          sin(NOTCH_ANGLE))
        return true;
    }
  }
  return false;
}

bool wh_skin_has_notch(const wh_topology *topology, const wh_ints *entities) {
  for (int i = 0; i < entities->count; i++) {
    wh_entity_type type = topology->entities.at[entities->at[i]].type;
    if (type == WH_FACE && face_has_notch(topology, entities->at[i])) return true;
    if (type == WH_EDGE && edge_has_notch(topology, entities->at[i])) return true;
  }
  return false;
}
