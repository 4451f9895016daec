/* Two triangles are apart if some axis separates them by a margin. */
#include "mesh/surface/facets.h"

/* The margin, over the smaller triangle's size. */
static const double MARGIN = 1e-6;
/* Triangles on one side are folded onto each other below this angle. */
static const double FOLD_ANGLE = 0.1 * WH_DEGREE;

static wh_vec3 area_of(const wh_vec3 at[3]) { return wh_cross(wh_sub(at[1], at[0]), wh_sub(at[2], at[0])); }

static bool separates(wh_vec3 axis, const wh_vec3 a[3], const wh_vec3 b[3], double margin) {
  double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
  for (int i = 0; i < 6; i++) {
    double along = wh_dot(axis, wh_sub(i < 3 ? a[i] : b[i - 3], a[0]));
    low[i / 3] = wh_min(low[i / 3], along);
    high[i / 3] = wh_max(high[i / 3], along);
  }
  double gap = wh_max(low[0] - high[1], low[1] - high[0]);
  return gap > 0 && gap * gap > margin * margin * wh_norm2(axis);
}

/* The first may be a segment, with a corner repeated. */
static bool are_apart(const wh_vec3 a[3], const wh_vec3 b[3], double margin) {
  wh_vec3 normals[2] = {area_of(a), area_of(b)};
  if (separates(normals[1], a, b, margin) || separates(normals[0], a, b, margin)) return true;
  for (int i = 0; i < 3; i++) {
    wh_vec3 first = wh_sub(a[(i + 1) % 3], a[i]), second = wh_sub(b[(i + 1) % 3], b[i]);
    if (separates(wh_cross(normals[1], second), a, b, margin) ||
        separates(wh_cross(normals[1], first), a, b, margin))
      return true;
  }
  for (int i = 0; i < 9; i++)
    if (separates(wh_cross(wh_sub(a[(i / 3 + 1) % 3], a[i / 3]), wh_sub(b[(i + 1) % 3], b[i % 3])), a, b,
                  margin))
      return true;
  return false;
}

static bool far_side_is_apart(const wh_facet *a, int corner, const wh_facet *b, double margin) {
  return are_apart((wh_vec3[3]){a->at[(corner + 1) % 3], a->at[(corner + 2) % 3], a->at[(corner + 2) % 3]},
                   b->at, margin);
}

bool wh_facet_side_is_inner(const wh_skin *skin, const wh_facet *facet, int side) {
  return skin->faces[facet->work].web.twin.at[3 * facet->triangle + side] >= 0;
}

/* For triangles with a common side, whose other corners are `own` and `other`. */
static bool are_folded(const wh_skin *skin, const wh_facet *a, int own, const wh_facet *b, int other) {
  int twin = skin->faces[a->work].web.twin.at[3 * a->triangle + (own + 1) % 3];
  bool neighbours = a->work == b->work && twin == 3 * b->triangle + (other + 1) % 3;
  if (!neighbours && (twin >= 0 || wh_facet_side_is_inner(skin, b, (other + 1) % 3)))
    return true; /* two sides between the same nodes */
  wh_vec3 from = a->at[(own + 1) % 3], run = wh_sub(a->at[(own + 2) % 3], from);
  wh_vec3 first = wh_cross(run, wh_sub(a->at[own], from)), second = wh_cross(run, wh_sub(b->at[other], from));
  return wh_dot(first, second) > 0 && wh_angle(first, second) < FOLD_ANGLE;
}

double wh_facet_extent(const wh_facet *facet) {
  return sqrt(wh_max(wh_distance2(facet->at[0], facet->at[1]), wh_distance2(facet->at[0], facet->at[2])));
}

bool wh_facets_cross(const wh_skin *skin, const wh_facet *a, const wh_facet *b) {
  if (!wh_facet_bounds(skin, b, skin->regions[a->work][0]) &&
      !wh_facet_bounds(skin, b, skin->regions[a->work][1]))
    return false;
  int shared = 0, own = 0, other = 0; /* sums of the shared corners' places */
  for (int i = 0; i < 9; i++) {
    if (a->ids[i / 3] != b->ids[i % 3]) continue;
    shared++;
    own += i / 3;
    other += i % 3;
  }
  if (shared >= 3) return true;
  if (shared == 2) return are_folded(skin, a, 3 - own, b, 3 - other);
  double margin = MARGIN * wh_min(wh_facet_extent(a), wh_facet_extent(b));
  if (shared == 1) return !far_side_is_apart(a, own, b, margin) || !far_side_is_apart(b, other, a, margin);
  return !are_apart(a->at, b->at, margin);
}

bool wh_segment_meets_facet(wh_vec3 from, wh_vec3 to, const wh_facet *facet) {
  return !are_apart((wh_vec3[3]){from, to, to}, facet->at, 0);
}

wh_vec3 wh_facet_area(const wh_facet *facet) { return area_of(facet->at); }

bool wh_facet_bounds(const wh_skin *skin, const wh_facet *facet, int region) {
  return region && (skin->regions[facet->work][0] == region || skin->regions[facet->work][1] == region);
}

wh_box wh_facet_box(const wh_facet *facet) {
  wh_box box = wh_box_with(wh_box_with(wh_box_of(facet->at[0], facet->at[0]), facet->at[1]), facet->at[2]);
  return wh_box_padded(box, MARGIN * wh_facet_extent(facet));
}

static void add_facets(wh_skin *skin, int work, int first_id) {
  const wh_web *web = &skin->faces[work].web;
  for (int triangle = 0; triangle < web->quality.count; triangle++) {
    if (web->corner.at[3 * (size_t)triangle] < 0) continue;
    wh_facet facet = {work, triangle};
    for (int k = 0; k < 3; k++) {
      const wh_knot *knot = wh_side_knot(web, 3 * triangle + k);
      facet.ids[k] = knot->node >= 0 ? knot->node : first_id + web->corner.at[3 * triangle + k];
      facet.at[k] = knot->at;
    }
    WH_PUSH(skin->all, facet);
  }
}

wh_skin wh_skin_of(wh_face_work *faces, int count) {
  wh_skin skin = {faces, count, wh_alloc((size_t)count, sizeof(int[2])), WH_NEW(int, count + 1)};
  for (int work = 0, knots = 0; work < count; work++) {
    const wh_wireframe *wires = faces[work].web.wires;
    int *regions = skin.regions[work];
    wh_face_regions(wires->topology, faces[work].web.face, regions);
    for (int i = 0; i < 2; i++)
      if (wh_layout_sweeps(wires->layout, regions[i])) regions[i] = 0;
    if (regions[0] || regions[1]) add_facets(&skin, work, wires->nodes.count + knots);
    knots += faces[work].web.knots.count;
    skin.first[work + 1] = skin.all.count;
  }
  wh_box *boxes = WH_NEW(wh_box, skin.all.count);
  for (int i = 0; i < skin.all.count; i++) boxes[i] = wh_facet_box(&skin.all.at[i]);
  skin.tree = wh_tree_new(boxes, skin.all.count);
  free(boxes);
  return skin;
}

void wh_skin_free(wh_skin *skin) {
  wh_tree_free(skin->tree);
  WH_FREE(skin->all);
  free(skin->first);
  free(skin->regions);
}
