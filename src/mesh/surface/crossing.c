/* Two triangles are apart if some axis separates them by a margin. Nearly touching counts as crossing: no
 * tetrahedron could lie between. */
#include "mesh/surface/crossing.h"

#include "base/parallel.h"

/* The margin, over the smaller triangle's size. */
static const double MARGIN = 1e-7;
/* Triangles on one side are folded onto each other below this angle. */
static const double FOLD_ANGLE = 0.1 * WH_DEGREE;
/* A side that bulges into a region needs this many times its bulge to be free. */
#define ROOM TUNE("ROOM", 1.5)
/* Of two triangles that cross, each that bulges this share of the other's bulge or more is divided. */
static const double SHARED_BLAME = 0.5;

typedef struct {
  int work, triangle;
  int ids[3]; /* of its corners: the same for the same node */
  wh_vec3 at[3];
} facet;

/* A pair that crosses, or (with `second` -1) a side of `first` that lacks room. */
typedef struct {
  int first, second, side;
} finding;

typedef WH_ARRAY(finding) findings;

typedef struct {
  wh_face_work *faces;
  int (*regions)[2];
  bool *overturned; /* by face: it may cross itself although it is flat */
  int *first_facet;
  WH_ARRAY(facet) facets;
  wh_tree *tree;
  findings *found; /* by face */
  bool roomy;
} search;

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

static bool far_side_is_apart(const facet *a, int corner, const facet *b, double margin) {
  return are_apart((wh_vec3[3]){a->at[(corner + 1) % 3], a->at[(corner + 2) % 3], a->at[(corner + 2) % 3]},
                   b->at, margin);
}

static bool is_inner(const search *in, const facet *of, int side) {
  return in->faces[of->work].web.twin.at[3 * of->triangle + side] >= 0;
}

/* For triangles with a common side, whose other corners are `own` and `other`. */
static bool are_folded(const search *in, const facet *a, int own, const facet *b, int other) {
  int twin = in->faces[a->work].web.twin.at[3 * a->triangle + (own + 1) % 3];
  bool neighbours = a->work == b->work && twin == 3 * b->triangle + (other + 1) % 3;
  if (!neighbours && (twin >= 0 || is_inner(in, b, (other + 1) % 3)))
    return true; /* two sides between the same nodes */
  wh_vec3 from = a->at[(own + 1) % 3], run = wh_sub(a->at[(own + 2) % 3], from);
  wh_vec3 first = wh_cross(run, wh_sub(a->at[own], from)), second = wh_cross(run, wh_sub(b->at[other], from));
  return wh_dot(first, second) > 0 && wh_angle(first, second) < FOLD_ANGLE;
}

static double extent_of(const facet *of) {
  return sqrt(wh_max(wh_distance2(of->at[0], of->at[1]), wh_distance2(of->at[0], of->at[2])));
}

static bool cross(const search *in, const facet *a, const facet *b) {
  int shared = 0, own = 0, other = 0; /* sums of the shared corners' places */
  for (int i = 0; i < 9; i++) {
    if (a->ids[i / 3] != b->ids[i % 3]) continue;
    shared++;
    own += i / 3;
    other += i % 3;
  }
  if (shared >= 3) return true;
  if (shared == 2) return are_folded(in, a, 3 - own, b, 3 - other);
  double margin = MARGIN * wh_min(extent_of(a), extent_of(b));
  if (shared == 1) return !far_side_is_apart(a, own, b, margin) || !far_side_is_apart(b, other, a, margin);
  return !are_apart(a->at, b->at, margin);
}

static bool bounds(const search *in, int work, int region) {
  return region && (in->regions[work][0] == region || in->regions[work][1] == region);
}

static bool lacks_room(const search *in, const facet *of, int side, wh_ints *near) {
  const wh_web *web = &in->faces[of->work].web;
  wh_vec3 bulge = wh_side_bulge(web, 3 * of->triangle + side), normal = wh_unit(area_of(of->at));
  double rise = wh_dot(bulge, normal);
  int region = in->regions[of->work][rise > 0];
  if (!region || fabs(rise) < 1e-3 * extent_of(of)) return false;
  wh_vec3 from = wh_lerp(of->at[side], of->at[(side + 1) % 3], 0.5), to = wh_step(from, bulge, ROOM);
  near->count = 0;
  wh_tree_along(in->tree, from, to, near);
  for (int i = 0; i < near->count; i++) {
    const facet *other = &in->facets.at[near->at[i]];
    bool touches = false;
    for (int k = 0; k < 3; k++)
      touches |= other->ids[k] == of->ids[side] || other->ids[k] == of->ids[(side + 1) % 3];
    if (touches || !bounds(in, other->work, region) ||
        fabs(wh_dot(wh_unit(area_of(other->at)), wh_unit(bulge))) < 0.5)
      continue;
    if (!are_apart((wh_vec3[3]){from, to, to}, other->at, 0)) return true;
  }
  return false;
}

static wh_box box_of(const facet *of) {
  wh_box box = wh_box_with(wh_box_with(wh_box_of(of->at[0], of->at[0]), of->at[1]), of->at[2]);
  return wh_box_padded(box, MARGIN * extent_of(of));
}

static wh_status check_face(void *context, int work, int thread) {
  (void)thread;
  const search *in = context;
  const wh_web *web = &in->faces[work].web;
  wh_ints near = {0};
  for (int i = in->first_facet[work]; i < in->first_facet[work + 1] && in->faces[work].unchecked; i++) {
    const facet *own = &in->facets.at[i];
    near.count = 0;
    wh_tree_overlaps(in->tree, box_of(own), &near);
    for (int k = 0; k < near.count; k++) {
      const facet *other = &in->facets.at[near.at[k]];
      if (near.at[k] <= i && in->faces[other->work].unchecked) continue;
      if (other->work == work && web->flat && !in->overturned[work]) continue;
      if (!bounds(in, other->work, in->regions[work][0]) && !bounds(in, other->work, in->regions[work][1]))
        continue;
      if (cross(in, own, other)) WH_PUSH(in->found[work], (finding){i, near.at[k], 0});
    }
    for (int k = 0; k < 3 && in->roomy && !web->flat; k++)
      if (web->twin.at[3 * own->triangle + k] < 3 * own->triangle + k && lacks_room(in, own, k, &near))
        WH_PUSH(in->found[work], (finding){i, -1, k});
  }
  WH_FREE(near);
  return WH_OK;
}

static void gather_facets(search *in, const wh_wireframe *wires, int count) {
  for (int work = 0, next_id = wires->nodes.count; work < count; work++) {
    const wh_web *web = &in->faces[work].web;
    wh_face_regions(wires->topology, web->face, in->regions[work]);
    for (int t = 0; t < web->quality.count && (in->regions[work][0] || in->regions[work][1]); t++) {
      if (web->corner.at[3 * (size_t)t] < 0) continue;
      facet made = {work, t};
      for (int k = 0; k < 3; k++) {
        const wh_knot *knot = wh_side_knot(web, 3 * t + k);
        made.ids[k] = knot->node >= 0 ? knot->node : next_id + web->corner.at[3 * t + k];
        made.at[k] = knot->at;
      }
      in->overturned[work] |= web->quality.at[t] <= 0;
      WH_PUSH(in->facets, made);
    }
    next_id += web->knots.count;
    in->first_facet[work + 1] = in->facets.count;
  }
  wh_box *boxes = WH_NEW(wh_box, in->facets.count);
  for (int i = 0; i < in->facets.count; i++) boxes[i] = box_of(&in->facets.at[i]);
  in->tree = wh_tree_new(boxes, in->facets.count);
  free(boxes);
}

/* The side of a triangle that is furthest from the model, or failing that the longest, and its bulge. */
static int worst_side(const search *in, const facet *of, double *bulge) {
  int worst = 0;
  *bulge = 0;
  for (int k = 0; k < 3; k++) {
    double blame = wh_norm(wh_side_bulge(&in->faces[of->work].web, 3 * of->triangle + k)) +
                   MARGIN * wh_distance(of->at[k], of->at[(k + 1) % 3]);
    if (blame > *bulge) worst = k;
    *bulge = wh_max(*bulge, blame);
  }
  return worst;
}

static bool remedy(const search *in, const facet *of, int side, const facet *other) {
  wh_face_work *face = &in->faces[of->work];
  wh_vec3 middle = wh_lerp(of->at[side], of->at[(side + 1) % 3], 0.5), facing = other ? other->at[0] : middle;
  for (int k = 1; k < 3 && other; k++)
    if (wh_distance2(other->at[k], middle) < wh_distance2(facing, middle)) facing = other->at[k];
  if (face->prescribed && is_inner(in, of, side)) return false;
  return wh_remedy_side(&face->web, 3 * of->triangle + side, facing, &face->remedies);
}

/* An inner side whose two nodes the other triangle has too, or -1. */
static int doubled_side(const search *in, const facet *of, const facet *other) {
  for (int side = 0; side < 3; side++) {
    int shared = 0;
    for (int k = 0; k < 3; k++)
      shared += other->ids[k] == of->ids[side] || other->ids[k] == of->ids[(side + 1) % 3];
    if (shared == 2 && is_inner(in, of, side)) return side;
  }
  return -1;
}

static void remedy_pair(const search *in, const facet *pair[2]) {
  double bulges[2];
  int sides[2] = {worst_side(in, pair[0], &bulges[0]), worst_side(in, pair[1], &bulges[1])};
  int first = bulges[1] > bulges[0];
  for (int i = 0; i < 2; i++) {
    int doubled = doubled_side(in, pair[i != first], pair[i == first]);
    if (doubled >= 0 && remedy(in, pair[i != first], doubled, NULL)) return;
  }
  if (!remedy(in, pair[first], sides[first], pair[!first]) || bulges[!first] >= SHARED_BLAME * bulges[first])
    remedy(in, pair[!first], sides[!first], pair[first]);
}

static void act_on(const search *in, finding found, wh_crossings *crossings) {
  const facet *first = &in->facets.at[found.first];
  if (found.second < 0) {
    remedy(in, first, found.side, NULL);
    return;
  }
  const facet *second = &in->facets.at[found.second],
              *smaller = extent_of(first) < extent_of(second) ? first : second;
  remedy_pair(in, (const facet *[2]){first, second});
  in->faces[first->work].unchecked = true;
  if (crossings->count++) return;
  *crossings = (wh_crossings){1,
                              {in->faces[first->work].web.face, in->faces[second->work].web.face},
                              wh_lerp(smaller->at[0], wh_lerp(smaller->at[1], smaller->at[2], 0.5), 2.0 / 3)};
}

wh_status wh_find_crossings(const wh_wireframe *wires, wh_face_work *faces, int count, bool roomy,
                            wh_crossings *found) {
  search in = {faces,
               wh_alloc((size_t)count, sizeof(int[2])),
               WH_NEW(bool, count),
               WH_NEW(int, count + 1),
               .found = WH_NEW(findings, count),
               .roomy = roomy};
  gather_facets(&in, wires, count);
  wh_status status = wh_parallel_for(count, check_face, &in);
  *found = (wh_crossings){0};
  for (int work = 0; work < count; work++) faces[work].unchecked = false;
  for (int work = 0; work < count; work++) {
    for (int i = 0; i < in.found[work].count; i++) act_on(&in, in.found[work].at[i], found);
    WH_FREE(in.found[work]);
  }
  wh_tree_free(in.tree);
  WH_FREE(in.facets);
  free(in.found);
  free(in.first_facet);
  free(in.overturned);
  free(in.regions);
  return status;
}
