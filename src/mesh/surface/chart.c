/* One patch of a scaffold, triangulated in its parameter plane. The parameters are scaled so that a unit is
 * about one side of a triangle, and sides are halved until they follow the surface. */
#include "base/predicates.h"
#include "mesh/surface/contour.h"
#include "mesh/surface/scaffold.h"

/* A stroke is divided when the surface under its chord is this share of its length away from the curve. */
static const double STROKE_DETOUR = 0.2;
/* No point is added from which a stroke subtends an angle with a cosine below this: it would make a sliver.
 */
static const double ENCROACHING = -0.6;
/* Two uses of one knot within this share of the patch's extent are one point of the plane. */
static const double SAME_PLACE = 0.02;
/* A boundary point's normal is taken this share of the way into a triangle, clear of degenerate borders. */
static const double NUDGE = 0.02;
enum { BLIND_ROUNDS = 5, DETOUR_ROUNDS = 6, FILLING_ROUNDS = 48, SCALE_PROBES = 3 };

/* What is known of a point of the plane. */
typedef struct {
  wh_uv uv;
  wh_vec3 at, normal;
  int knot;
  bool at_pole;
} spot;

/* Where a stroke comes from. */
typedef struct {
  int segment;
  double t[2];
} span;

struct wh_chart {
  wh_scaffold *scaffold;
  const wh_patch *patch;
  int index;
  bool against, traced;
  int stops; /* how many its segments had when it was traced */
  wh_uv scale;
  double extent; /* in the plane */
  wh_contour contour;
  WH_ARRAY(spot) spots; /* by point of the contour, and after filling by point of the plane */
  WH_ARRAY(span) spans;
  wh_map first_spot; /* of each knot */
};

static const wh_brep *brep_of(const wh_chart *chart) { return &chart->scaffold->web->wires->topology->brep; }
static wh_uv scaled(const wh_chart *chart, wh_uv uv) {
  return (wh_uv){uv.u * chart->scale.u, uv.v * chart->scale.v};
}
static wh_uv between(wh_uv a, wh_uv b, double t) {
  return (wh_uv){a.u + t * (b.u - a.u), a.v + t * (b.v - a.v)};
}
static double distance_in_plane(wh_uv a, wh_uv b) { return hypot(a.u - b.u, a.v - b.v); }

static wh_vec3 normal_at(const wh_chart *chart, wh_uv uv) {
  return wh_scale(wh_surface_normal(chart->patch->surface, uv), chart->against ? -1 : 1);
}

static wh_box parameter_box(const wh_chart *chart) {
  wh_box box = wh_box_empty();
  for (int ring = 0; ring < chart->patch->rings.count; ring++) {
    for (int i = 0; i < 4 * chart->patch->rings.at[ring].count; i++) {
      const wh_trim *trim = &chart->patch->rings.at[ring].at[i / 4];
      const double *t = brep_of(chart)->segments.at[trim->segment].t;
      wh_uv uv = wh_pcurve_at(trim->pcurve, t[0] + (t[1] - t[0]) * (i % 4) / 3, NULL);
      box = wh_box_with(box, wh_v3(uv.u, uv.v, 0));
    }
  }
  return box;
}

static void choose_scale(wh_chart *chart) {
  wh_box box = parameter_box(chart);
  double size = chart->scaffold->web->largest, turn = chart->scaffold->turn;
  for (int i = 0; i < SCALE_PROBES * SCALE_PROBES; i++) {
    int row = i / SCALE_PROBES, column = i % SCALE_PROBES;
    wh_uv uv = {box.low.x + (box.high.x - box.low.x) * (column + 0.5) / SCALE_PROBES,
                box.low.y + (box.high.y - box.low.y) * (row + 0.5) / SCALE_PROBES};
    wh_surface_jet jet;
    wh_surface_jet_at(chart->patch->surface, uv, 2, &jet);
    wh_vec3 normal = wh_unit(wh_cross(jet.du, jet.dv));
    double du = wh_norm(jet.du), dv = wh_norm(jet.dv);
    if (du > 0) chart->scale.u += wh_max(du / size, fabs(wh_dot(jet.duu, normal)) / (du * turn));
    if (dv > 0) chart->scale.v += wh_max(dv / size, fabs(wh_dot(jet.dvv, normal)) / (dv * turn));
  }
  if (!(chart->scale.u > 0 && chart->scale.v > 0)) chart->scale = (wh_uv){1, 1};
  chart->extent = distance_in_plane(scaled(chart, (wh_uv){box.low.x, box.low.y}),
                                    scaled(chart, (wh_uv){box.high.x, box.high.y}));
}

wh_chart *wh_chart_new(wh_scaffold *scaffold, int patch, bool against) {
  wh_chart *chart = WH_NEW(wh_chart, 1);
  *chart = (wh_chart){scaffold, &scaffold->web->wires->topology->brep.patches.at[patch], patch, against,
                      .first_spot = {.width = 1}};
  choose_scale(chart);
  return chart;
}

void wh_chart_free(wh_chart *chart) {
  if (!chart) return;
  wh_contour_free(&chart->contour);
  WH_FREE(chart->spots);
  WH_FREE(chart->spans);
  wh_map_free(&chart->first_spot);
  free(chart);
}

/* A knot that the boundary comes back to is one point, unless it is on the far hand of a seam or pole. */
static int add_spot(wh_chart *chart, int knot, wh_uv uv, bool may_return) {
  int count = chart->spots.count, first = wh_map_intern(&chart->first_spot, &knot, count);
  wh_uv point = scaled(chart, uv);
  for (int i = first; i < count && may_return; i++)
    if (chart->spots.at[i].knot == knot &&
        distance_in_plane(chart->contour.points.at[i], point) <= SAME_PLACE * chart->extent / 16)
      return i;
  WH_PUSH(chart->contour.points, point);
  WH_PUSH(chart->spots, (spot){.uv = uv, .knot = knot});
  return count;
}

/* Adds a trim's strokes from the point `from` (or a new one if that is -1) to `to` (the same); returns the
 * last. */
static int add_trim(wh_chart *chart, const wh_trim *trim, bool backwards, int from, int to) {
  const wh_stops *stops = wh_scaffold_stops(chart->scaffold, trim->segment);
  bool pole = !brep_of(chart)->segments.at[trim->segment].curve;
  const wh_stop *last = &stops->at[backwards ? stops->count - 1 : 0];
  if (from < 0) from = add_spot(chart, last->knot, wh_pcurve_at(trim->pcurve, last->t, NULL), true);
  for (int i = 1; i < stops->count; i++) {
    const wh_stop *stop = &stops->at[backwards ? stops->count - 1 - i : i];
    int next = i == stops->count - 1 && to >= 0
                   ? to
                   : add_spot(chart, stop->knot, wh_pcurve_at(trim->pcurve, stop->t, NULL), true);
    wh_uv middle = scaled(chart, wh_pcurve_at(trim->pcurve, (last->t + stop->t) / 2, NULL));
    chart->spots.at[from].at_pole |= pole;
    chart->spots.at[next].at_pole |= pole;
    if (next != from) {
      WH_PUSH(chart->contour.strokes, (wh_stroke){from, next, middle, pole});
      WH_PUSH(chart->spans, (span){trim->segment, {last->t, stop->t}});
    }
    from = next;
    last = stop;
  }
  return from;
}

static void add_boundary(wh_chart *chart) {
  const wh_patch *patch = chart->patch;
  chart->contour.points.count = chart->contour.strokes.count = chart->spots.count = chart->spans.count = 0;
  wh_map_free(&chart->first_spot);
  for (int ring = 0; ring < patch->rings.count; ring++) {
    const wh_trims *trims = &patch->rings.at[ring];
    int first_stroke = chart->contour.strokes.count, at = -1;
    for (int i = 0; i < trims->count; i++) {
      bool closes = i == trims->count - 1 && chart->contour.strokes.count > first_stroke;
      at = add_trim(chart, &trims->at[i], trims->at[i].reversed, at,
                    closes ? chart->contour.strokes.at[first_stroke].from : -1);
    }
  }
  for (int i = 0; i < 2 * patch->inner_trims.count; i++)
    add_trim(chart, &patch->inner_trims.at[i / 2], i % 2, -1, -1);
  for (int i = 0; i < patch->inner_points.count; i++) {
    wh_uv uv =
        wh_surface_closest(patch->surface, brep_of(chart)->points.at[patch->inner_points.at[i]].at, NULL);
    if (wh_patch_holds(chart->scaffold->web->wires->topology, chart->index, &uv))
      add_spot(chart, wh_scaffold_point(chart->scaffold, patch->inner_points.at[i]), uv, true);
  }
}

static int count_stops(wh_chart *chart) {
  int count = 0;
  for (int ring = 0; ring <= chart->patch->rings.count; ring++) {
    const wh_trims *trims =
        ring < chart->patch->rings.count ? &chart->patch->rings.at[ring] : &chart->patch->inner_trims;
    for (int i = 0; i < trims->count; i++)
      count += wh_scaffold_stops(chart->scaffold, trims->at[i].segment)->count;
  }
  return count;
}

static void find_detours(const wh_chart *chart, wh_divides *divides) {
  const wh_surface *surface = chart->patch->surface;
  if (wh_surface_form(surface)->kind == WH_FORM_PLANE) return;
  for (int i = 0; i < chart->contour.strokes.count; i++) {
    const wh_stroke *stroke = &chart->contour.strokes.at[i];
    const spot *from = &chart->spots.at[stroke->from], *to = &chart->spots.at[stroke->to];
    wh_uv on_chord = between(from->uv, to->uv, 0.5),
          on_curve = {stroke->middle.u / chart->scale.u, stroke->middle.v / chart->scale.v};
    if (from->knot == to->knot ||
        distance_in_plane(scaled(chart, on_chord), stroke->middle) < 1e-3 * chart->extent)
      continue;
    const wh_knot *knots = chart->scaffold->web->knots.at;
    double detour = wh_distance(wh_surface_at(surface, on_chord), wh_surface_at(surface, on_curve));
    if (detour > STROKE_DETOUR * wh_distance(knots[from->knot].at, knots[to->knot].at))
      WH_PUSH(*divides, (wh_divide){i, 0.5});
  }
}

void wh_chart_trace(wh_chart *chart, int round) {
  int stops = count_stops(chart);
  if (stops == chart->stops) return;
  chart->stops = stops;
  add_boundary(chart);
  wh_divides divides = {0};
  if (round >= 0 && round < DETOUR_ROUNDS) find_detours(chart, &divides);
  chart->traced = wh_contour_fill(&chart->contour);
  if (!chart->traced && round >= 0) wh_contour_advise(&chart->contour, round < BLIND_ROUNDS, &divides);
  for (int i = 0; i < divides.count; i++) {
    const span *divided = &chart->spans.at[divides.at[i].stroke];
    wh_scaffold_add_stop(chart->scaffold, divided->segment,
                         divided->t[0] + divides.at[i].fraction * (divided->t[1] - divided->t[0]));
  }
  WH_FREE(divides);
}

/* Orders the spots by the plane's points, and finds their places and normals. */
static void settle_spots(wh_chart *chart) {
  const wh_triangulation *plane = &chart->contour.plane;
  spot *unordered = wh_duplicate(chart->spots.at, (size_t)chart->spots.count, sizeof(spot));
  WH_RESIZE(chart->spots, plane->points.count);
  for (int i = 0; i < chart->contour.points.count; i++) {
    spot *ordered = &chart->spots.at[chart->contour.placed.at[i]];
    *ordered = unordered[i];
    ordered->at = wh_surface_at(chart->patch->surface, ordered->uv);
    ordered->normal = wh_v3(0, 0, 0);
  }
  free(unordered);
  bool free_form = wh_surface_form(chart->patch->surface)->kind == WH_FORM_SPLINE;
  for (int i = 0; i < 3 * plane->triangles.count; i++) {
    const wh_triangle *triangle = &plane->triangles.at[i / 3];
    spot *corner = &chart->spots.at[triangle->corner[i % 3]];
    if (triangle->winding != 1 || wh_norm2(corner->normal) > 0) continue;
    wh_uv across = between(chart->spots.at[triangle->corner[(i + 1) % 3]].uv,
                           chart->spots.at[triangle->corner[(i + 2) % 3]].uv, 0.5);
    corner->normal = normal_at(chart, between(corner->uv, across, free_form || corner->at_pole ? NUDGE : 0));
  }
}

static bool encroaches(const wh_chart *chart, const wh_triangle *triangle, wh_uv point) {
  for (int k = 0; k < 3; k++) {
    wh_uv a = chart->contour.plane.points.at[triangle->corner[k]],
          b = chart->contour.plane.points.at[triangle->corner[(k + 1) % 3]];
    double dot = (a.u - point.u) * (b.u - point.u) + (a.v - point.v) * (b.v - point.v);
    if (triangle->tag[k] >= 0 &&
        dot < ENCROACHING * distance_in_plane(a, point) * distance_in_plane(b, point))
      return true;
  }
  return false;
}

static bool is_on_stroke(const wh_triangulation *plane, int index, wh_uv point) {
  const wh_triangle *triangle = &plane->triangles.at[index];
  for (int k = 0; k < 3; k++)
    if (triangle->tag[k] >= 0 && wh_orient2d(plane->points.at[triangle->corner[k]],
                                             plane->points.at[triangle->corner[(k + 1) % 3]], point) == 0)
      return true;
  return false;
}

static bool needs_halving(const wh_chart *chart, const spot *a, const spot *b, const spot *middle) {
  const wh_scaffold *scaffold = chart->scaffold;
  double length = wh_distance(a->at, middle->at) + wh_distance(middle->at, b->at);
  if (length < wh_min(scaffold->web->shortest, 0.02 * scaffold->web->largest) / (1 + scaffold->level))
    return false;
  if (a->at_pole && b->at_pole) return a->knot != b->knot;
  if (a->at_pole || b->at_pole)
    return wh_scaffold_strays(scaffold, a->at, wh_lerp(a->at, b->at, 0.5), b->at) ||
           wh_angle(a->normal, b->normal) > scaffold->turn;
  return wh_scaffold_strays(scaffold, a->at, middle->at, b->at) ||
         wh_angle(a->normal, middle->normal) + wh_angle(middle->normal, b->normal) > scaffold->turn;
}

static void halve_if_needed(wh_chart *chart, int from, int to) {
  wh_triangulation *plane = &chart->contour.plane;
  int side = wh_triangulation_side(plane, from, to);
  if (side < 0) return;
  const wh_triangle *triangle = &plane->triangles.at[side / 3];
  wh_uv point = between(plane->points.at[from], plane->points.at[to], 0.5);
  /* Two patches of a composite may both join the same two stops. After a failure, none does so directly. */
  bool forced = chart->scaffold->level == 1 && chart->scaffold->web->rough &&
                chart->spots.at[from].knot != chart->spots.at[to].knot &&
                wh_imax(from, to) < WH_FRAME_POINTS + chart->contour.points.count;
  if (!forced && (encroaches(chart, triangle, point) ||
                  encroaches(chart, &plane->triangles.at[triangle->neighbour[side % 3]], point)))
    return;
  spot middle = {.uv = between(chart->spots.at[from].uv, chart->spots.at[to].uv, 0.5)};
  middle.at = wh_surface_at(chart->patch->surface, middle.uv);
  middle.normal = normal_at(chart, middle.uv);
  if (!forced && !needs_halving(chart, &chart->spots.at[from], &chart->spots.at[to], &middle)) return;
  int holder = wh_triangulation_locate(plane, point, side / 3);
  if (plane->triangles.at[holder].winding != 1 || is_on_stroke(plane, holder, point) ||
      wh_triangulation_insert_in(plane, point, holder) < chart->spots.count)
    return;
  middle.knot = wh_scaffold_inner_knot(chart->scaffold, middle.at);
  WH_PUSH(chart->spots, middle);
}

/* Every side that an insertion makes ends at the new point, so each round looks only at those. */
static void add_inner_points(wh_chart *chart) {
  const wh_triangulation *plane = &chart->contour.plane;
  wh_ints ends = {0}, order = {0};
  wh_reals keys = {0};
  for (int round = 0, seen = 0; round < FILLING_ROUNDS && seen < plane->points.count && !wh_interrupted();
       round++) {
    ends.count = keys.count = 0;
    for (int i = 0; i < 3 * plane->triangles.count; i++) {
      const wh_triangle *triangle = &plane->triangles.at[i / 3];
      int from = triangle->corner[i % 3], to = triangle->corner[(i + 1) % 3];
      if (triangle->winding != 1 || triangle->tag[i % 3] >= 0 || from > to || to < seen) continue;
      WH_PUSH(ends, from);
      WH_PUSH(ends, to);
      WH_PUSH(keys, -distance_in_plane(plane->points.at[from], plane->points.at[to]));
    }
    seen = plane->points.count;
    WH_RESIZE(order, keys.count);
    wh_sort_order(keys.at, keys.count, order.at);
    for (int i = 0; i < keys.count; i++)
      halve_if_needed(chart, ends.at[2 * (size_t)order.at[i]], ends.at[2 * (size_t)order.at[i] + 1]);
  }
  WH_FREE(ends);
  WH_FREE(order);
  WH_FREE(keys);
}

bool wh_chart_fill(wh_chart *chart, wh_vec3 *place) {
  wh_contour *contour = &chart->contour;
  if (contour->culprits.count)
    *place = chart->scaffold->web->knots
                 .at[chart->spots.at[contour->strokes.at[contour->culprits.at[0]].from].knot]
                 .at;
  if (!chart->traced && !wh_contour_untangle(contour)) return false;
  settle_spots(chart);
  add_inner_points(chart);
  for (int i = WH_FRAME_POINTS; i < chart->spots.count; i++) {
    const spot *at = &chart->spots.at[i];
    wh_scaffold_visit(chart->scaffold, at->knot, (wh_site){at->at, at->uv, {2, chart->index}}, at->normal);
  }
  for (int i = 0; i < contour->plane.triangles.count; i++) {
    const wh_triangle *triangle = &contour->plane.triangles.at[i];
    for (int k = 0; k < 3 && triangle->winding == 1; k++)
      WH_PUSH(chart->scaffold->loose.corners,
              chart->spots.at[triangle->corner[chart->against ? 2 - k : k]].knot);
  }
  return true;
}
