#include "model/owners.h"

#include "model/cache.h"
#include "model/form.h"

/* Curves that meet at a seam at less than this are one curve; a pole whose normals spread by more is an apex.
 */
static const double SMOOTH_ANGLE = 2 * WH_DEGREE, APEX_ANGLE = 10 * WH_DEGREE;

typedef struct {
  wh_topology *topology;
  wh_brep *brep;
  wh_ancestry *const *ancestry;
  wh_ints *types;
} assignment;

static int new_owner(const assignment *work, wh_entity_type type) {
  WH_PUSH(*work->types, (int)type);
  return work->types->count - 1;
}

/* Whether a segment runs along a cylinder or cone, not round it, as a line that marks off a bearing seat
 * does. */
static bool runs_lengthwise(const wh_form *form, const wh_segment *segment) {
  wh_vec3 radial[3];
  for (int i = 0; i < 3; i++) {
    wh_vec3 at =
        wh_curve_at(segment->curve, segment->t[0] + (segment->t[1] - segment->t[0]) * (i + 1) / 4, NULL);
    radial[i] = wh_reject(wh_sub(at, form->frame.origin), form->frame.axis[2]);
  }
  return wh_angle(radial[0], radial[1]) + wh_angle(radial[1], radial[2]) < 1e-3;
}

static int shared_segments(const wh_topology *topology, const wh_patch *patch, int other) {
  int count = 0;
  WH_EACH_TRIM(trim, patch) count += wh_ints_find(wh_segment_patches(topology, trim->segment), other) >= 0;
  return count;
}

static bool are_halves(const assignment *work, const int patches[2], int segment) {
  const wh_patch *a = &work->brep->patches.at[patches[0]], *b = &work->brep->patches.at[patches[1]];
  const wh_form *form = wh_surface_form(a->surface);
  if (a->solid[0] != b->solid[0] || a->solid[1] != b->solid[1]) return false;
  int whole = work->ancestry[2][patches[0]].whole;
  if (whole && whole == work->ancestry[2][patches[1]].whole) return true;
  if (form->kind == WH_FORM_PLANE) return false;
  if (form->kind == WH_FORM_SPLINE)
    return a->surface == b->surface && shared_segments(work->topology, a, patches[1]) > 1;
  wh_box box = work->topology->cache->patch_shapes[patches[0]]->box;
  if (!wh_forms_match(form, wh_surface_form(b->surface), wh_box_center(box), wh_box_diagonal(box),
                      work->topology->tolerance))
    return false;
  return (form->kind != WH_FORM_CYLINDER && form->kind != WH_FORM_CONE) ||
         runs_lengthwise(form, &work->brep->segments.at[segment]);
}

static void assign_faces(const assignment *work) {
  wh_brep *brep = work->brep;
  int *sets = wh_sets_new(brep->patches.count);
  for (int s = 0; s < brep->segments.count; s++) {
    const wh_ints *users = wh_segment_patches(work->topology, s);
    if (users->count != 2 || users->at[0] == users->at[1] || !brep->segments.at[s].curve ||
        work->ancestry[1][s].bounds)
      continue;
    if (are_halves(work, users->at, s)) wh_sets_unite(sets, users->at[0], users->at[1]);
  }
  for (int p = 0; p < brep->patches.count; p++) {
    int root = wh_sets_root(sets, p);
    brep->patches.at[p].owner = root == p ? new_owner(work, WH_FACE) : brep->patches.at[root].owner;
  }
  free(sets);
}

/* The face that a segment lies inside, as a seam, a pole or a joint; else 0. */
static int face_around(const assignment *work, int segment) {
  const wh_ints *users = wh_segment_patches(work->topology, segment);
  if (!users->count) return 0;
  int face = work->brep->patches.at[users->at[0]].owner;
  if (!work->brep->segments.at[segment].curve) return face;
  if (users->count != 2 || work->brep->patches.at[users->at[1]].owner != face) return 0;
  const wh_ancestry *ancestry = &work->ancestry[1][segment];
  return (users->at[0] == users->at[1] ? ancestry->alone : ancestry->bounds) ? 0 : face;
}

static bool between_same_faces(const assignment *work, int first, int second) {
  const wh_ints *a = wh_segment_patches(work->topology, first),
                *b = wh_segment_patches(work->topology, second);
  for (int i = 0; i < a->count; i++) {
    bool found = false;
    for (int j = 0; j < b->count; j++)
      found |= work->brep->patches.at[a->at[i]].owner == work->brep->patches.at[b->at[j]].owner;
    if (!found) return false;
  }
  return a->count == b->count;
}

/* The ends of edges at a point, each as its segment and whether it is the upper end. */
typedef struct {
  wh_use ends[2];
  int count;
  int face; /* of a seam, pole or joint that ends there too, or 0 */
} junction;

static junction junction_at(const assignment *work, int point) {
  const wh_ints *around = wh_point_segments(work->topology, point);
  junction found = {0};
  for (int i = 0; i < around->count; i++) {
    const wh_segment *segment = &work->brep->segments.at[around->at[i]];
    int face = face_around(work, around->at[i]);
    if (face) found.face = face;
    for (int end = 0; !face && end < 2; end++) {
      if (segment->point[end] != point) continue;
      if (found.count < 2) found.ends[found.count] = (wh_use){around->at[i], end == 1};
      found.count++;
    }
  }
  return found;
}

static wh_vec3 leaving(const wh_brep *brep, wh_use end) {
  wh_vec3 derivatives[2];
  wh_curve_at(brep->segments.at[end.id].curve, brep->segments.at[end.id].t[end.reversed], derivatives);
  return wh_scale(derivatives[0], end.reversed ? -1 : 1);
}

/* Whether one edge runs on through a point. */
static bool runs_through(const assignment *work, int point, const junction *at) {
  if (at->count != 2 || work->ancestry[0][point].alone) return false;
  int first = at->ends[0].id, second = at->ends[1].id;
  const wh_form *form = wh_curve_form(work->brep->segments.at[first].curve);
  const wh_form *other = wh_curve_form(work->brep->segments.at[second].curve);
  if (first == second && form->kind == WH_FORM_FACETED) return true;
  if (wh_angle(leaving(work->brep, at->ends[0]), leaving(work->brep, at->ends[1])) < WH_PI - SMOOTH_ANGLE)
    return false;
  if (first == second) return true;
  if (!between_same_faces(work, first, second) || (work->ancestry[0][point].bounds && !at->face))
    return false;
  if (work->ancestry[1][first].whole && work->ancestry[1][first].whole == work->ancestry[1][second].whole)
    return true;
  if (form->kind == WH_FORM_SPLINE || other->kind == WH_FORM_SPLINE) return at->face || form == other;
  double size = form->kind == WH_FORM_LINE ? work->topology->diagonal : form->radius;
  return (at->face || form->kind != WH_FORM_LINE) &&
         wh_forms_match(form, other, work->brep->points.at[point].at, size, work->topology->tolerance);
}

static bool is_apex(const assignment *work, int point) {
  const wh_ints *around = wh_point_segments(work->topology, point);
  for (int i = 0; i < around->count; i++) {
    const wh_segment *pole = &work->brep->segments.at[around->at[i]];
    const wh_ints *users = wh_segment_patches(work->topology, around->at[i]);
    if (pole->curve || !users->count) continue;
    const wh_patch *patch = &work->brep->patches.at[users->at[0]];
    const wh_pcurve *pcurve = wh_patch_trim(patch, around->at[i])->pcurve;
    wh_vec3 normals[2];
    for (int k = 0; k < 2; k++)
      normals[k] = wh_patch_normal(
          patch, wh_pcurve_at(pcurve, pole->t[0] + (pole->t[1] - pole->t[0]) * (0.25 + 0.5 * k), NULL));
    if (wh_surface_form(patch->surface)->kind == WH_FORM_CONE ||
        wh_angle(normals[0], normals[1]) > APEX_ANGLE)
      return true;
  }
  return false;
}

static void assign_edges_and_vertices(const assignment *work) {
  wh_brep *brep = work->brep;
  int *sets = wh_sets_new(brep->segments.count);
  bool *inside_edge = WH_NEW(bool, brep->points.count);
  for (int p = 0; p < brep->points.count; p++) {
    junction at = junction_at(work, p);
    inside_edge[p] = runs_through(work, p, &at);
    if (inside_edge[p]) wh_sets_unite(sets, at.ends[0].id, at.ends[1].id);
  }
  for (int s = 0; s < brep->segments.count; s++) {
    int root = wh_sets_root(sets, s), face = face_around(work, s);
    brep->segments.at[s].owner = face        ? face
                                 : root == s ? new_owner(work, WH_EDGE)
                                             : brep->segments.at[root].owner;
  }
  for (int p = 0; p < brep->points.count; p++) {
    junction at = junction_at(work, p);
    if (inside_edge[p])
      brep->points.at[p].owner = brep->segments.at[at.ends[0].id].owner;
    else if (!at.count && at.face && !work->ancestry[0][p].alone && !is_apex(work, p))
      brep->points.at[p].owner = at.face;
    else
      brep->points.at[p].owner = new_owner(work, WH_VERTEX);
  }
  free(inside_edge);
  free(sets);
}

void wh_assign_owners(wh_topology *topology, wh_ancestry *const ancestry[3], wh_ints *types) {
  assignment work = {topology, &topology->brep, ancestry, types};
  WH_RESIZE(*types, 1);
  assign_faces(&work);
  assign_edges_and_vertices(&work);
  for (int s = 0; s < topology->brep.solids.count; s++)
    topology->brep.solids.at[s].owner = new_owner(&work, WH_REGION);
}
