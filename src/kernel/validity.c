/* The rules of brep.h, as a check. It does not look for rings or patches that cross: wh_body_check does. */
#include "base/map.h"
#include "kernel/pieces.h"
#include "kernel/representation.h"

/* Tolerances are themselves measured at samples, so a gap may exceed one by this factor... */
static const double SLACK = 2;
/* ... and by this share of the body's size, which is what lengths are compared to elsewhere. */
static const double NEGLIGIBLE = 1e-6;

typedef struct {
  const wh_brep *brep;
  double negligible;
  wh_notes *problems;
  bool valid;
} audit;

static void complain(audit *check, wh_piece piece, const char *fault) {
  static const char *const NAMES[] = {"vertex", "edge", "face", "solid"};
  check->valid = false;
  if (!check->problems) return;
  wh_vec3 place = wh_piece_place(check->brep, piece);
  wh_note(check->problems, "the %s at " WH_POINT_FORMAT " %s", NAMES[piece.dimension], WH_XYZ(place), fault);
}

static bool is_kept(const wh_brep *brep, int dimension, int index) {
  return index >= 0 && index < wh_brep_count(brep, dimension) &&
         wh_brep_owner(brep, (wh_piece){dimension, index}) != WH_DROPPED;
}

static const char *segment_fault(const audit *check, const wh_segment *segment) {
  if (!(segment->t[0] < segment->t[1])) return "has no range";
  for (int end = 0; end < 2; end++) {
    if (!is_kept(check->brep, 0, segment->point[end])) return "ends in no vertex";
    const wh_point *point = &check->brep->points.at[segment->point[end]];
    double reach = SLACK * wh_max(point->tolerance, segment->tolerance) + check->negligible;
    if (segment->curve &&
        !(wh_distance(wh_curve_at(segment->curve, segment->t[end], NULL), point->at) <= reach))
      return "does not reach its vertex";
  }
  return segment->curve || segment->point[0] == segment->point[1] ? NULL : "has no curve";
}

/* Whether the way in (u, v) from one trim's end to the next one's start is short, and stays at their point.
 */
static bool closes(const audit *check, const wh_patch *patch, const wh_trim *before, const wh_trim *after) {
  const wh_brep *brep = check->brep;
  const wh_point *joint = &brep->points.at[wh_trim_point(brep, after, 0)];
  wh_uv from = wh_trim_uv(brep, before, 1), to = wh_trim_uv(brep, after, 0),
        period = patch->surface->domain.period;
  if ((period.u > 0 && fabs(from.u - to.u) > period.u / 2) ||
      (period.v > 0 && fabs(from.v - to.v) > period.v / 2))
    return false;
  double tolerance = joint->tolerance + wh_max(brep->segments.at[before->segment].tolerance,
                                               brep->segments.at[after->segment].tolerance);
  wh_vec3 between = wh_surface_at(patch->surface, (wh_uv){(from.u + to.u) / 2, (from.v + to.v) / 2});
  return wh_distance(between, joint->at) <= SLACK * tolerance + check->negligible;
}

static const char *trim_fault(const audit *check, const wh_patch *patch, const wh_trim *trim) {
  if (!is_kept(check->brep, 1, trim->segment)) return "uses an edge that is gone";
  if (wh_surface_facets(patch->surface)) return NULL;
  if (!trim->pcurve) return "has an edge with no curve on its surface";
  const wh_segment *segment = &check->brep->segments.at[trim->segment];
  double tolerance = segment->tolerance;
  if (!segment->curve) tolerance = wh_max(tolerance, check->brep->points.at[segment->point[0]].tolerance);
  if (wh_trim_deviation(check->brep, trim, patch->surface) > SLACK * tolerance + check->negligible)
    return "has an edge that leaves its surface";
  return NULL;
}

static const char *ring_fault(const audit *check, const wh_patch *patch, int index) {
  const wh_trims *ring = &patch->rings.at[index];
  bool faceted = wh_surface_facets(patch->surface);
  if (ring->count == 0) return "has an empty loop";
  for (int i = 0; i < ring->count; i++) {
    const wh_trim *before = &ring->at[i], *after = &ring->at[(i + 1) % ring->count];
    if (wh_trim_point(check->brep, before, 1) != wh_trim_point(check->brep, after, 0))
      return "has an open loop";
    if (!faceted && !closes(check, patch, before, after)) return "has a loop that is open on its surface";
  }
  if (faceted) return NULL;
  double area = wh_ring_area(check->brep, ring);
  if (index == 0) return area > 0 ? NULL : "has an outer loop that runs the wrong way";
  return area <= NEGLIGIBLE * wh_ring_area(check->brep, &patch->rings.at[0]) ? NULL : "has two outer loops";
}

static const char *patch_fault(const audit *check, const wh_patch *patch) {
  const char *fault = NULL;
  for (int c = 0; c <= patch->rings.count; c++)
    for (int i = 0; !fault && i < wh_patch_chain(patch, c)->count; i++)
      fault = trim_fault(check, patch, &wh_patch_chain(patch, c)->at[i]);
  for (int i = 0; !fault && i < patch->rings.count; i++) fault = ring_fault(check, patch, i);
  if (fault) return fault;
  if (patch->rings.count == 0 && !wh_surface_facets(patch->surface)) return "has no boundary";
  for (int i = 0; i < patch->inner_points.count; i++)
    if (!is_kept(check->brep, 0, patch->inner_points.at[i])) return "holds a vertex that is gone";
  for (int side = 0; side < 2; side++)
    if (patch->solid[side] != -1 && !is_kept(check->brep, 3, patch->solid[side]))
      return "bounds a solid that is gone";
  return NULL;
}

/* Along each segment, the patches of a closed solid run as often one way as the other. */
static void check_closure(audit *check) {
  const wh_brep *brep = check->brep;
  wh_map slots = {.width = 2};
  wh_ints balance = {0};
  WH_RESERVE(balance, brep->segments.count);
  for (int p = 0; p < brep->patches.count; p++) {
    const wh_patch *patch = &brep->patches.at[p];
    for (int side = 0; side < 2 && patch->owner != WH_DROPPED; side++)
      for (int r = 0; r < patch->rings.count && patch->solid[side] >= 0; r++)
        for (int i = 0; i < patch->rings.at[r].count; i++) {
          const wh_trim *trim = &patch->rings.at[r].at[i];
          int slot = wh_map_intern(&slots, (int[]){patch->solid[side], trim->segment}, balance.count);
          if (slot == balance.count) WH_PUSH(balance, 0);
          if (brep->segments.at[trim->segment].curve)
            balance.at[slot] += trim->reversed ^ patch->reversed ^ side ? -1 : 1;
        }
  }
  const int *key;
  for (int cursor = 0, slot; wh_map_next(&slots, &cursor, &key, &slot);)
    if (balance.at[slot])
      complain(check, (wh_piece){1, key[1]}, "is where a solid is open, or has a face turned over");
  wh_map_free(&slots);
  WH_FREE(balance);
}

bool wh_brep_is_valid(const wh_brep *brep, wh_notes *problems) {
  audit check = {brep, NEGLIGIBLE * wh_box_diagonal(wh_brep_rough_box(brep)), problems, true};
  for (int i = 0; i < brep->segments.count; i++) {
    const char *fault = is_kept(brep, 1, i) ? segment_fault(&check, &brep->segments.at[i]) : NULL;
    if (fault) complain(&check, (wh_piece){1, i}, fault);
  }
  for (int i = 0; i < brep->patches.count; i++) {
    const char *fault = is_kept(brep, 2, i) ? patch_fault(&check, &brep->patches.at[i]) : NULL;
    if (fault) complain(&check, (wh_piece){2, i}, fault);
  }
  check_closure(&check);
  return check.valid;
}
