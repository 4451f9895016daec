#include "model/imprint/engrave.h"

#include "base/map.h"
#include "kernel/rings.h"
#include "model/imprint/crossing.h"
#include "model/imprint/retrace.h"
#include "model/operators/common.h"
#include "model/piece/outline.h"

/* One image while it is being cut into one patch. */
typedef struct {
  wh_engraving *work;
  int patch;
  const wh_outline *outline; /* as the patch was before any cut */
  const wh_segment *image;
} stroke;

static const wh_patch *patch_of(const stroke *cut) {
  return &wh_draft_brep(cut->work->draft)->patches.at[cut->patch];
}

static double tolerance_with(const stroke *cut, const wh_segment *segment) {
  return wh_max(cut->work->projection.tolerance, 2 * (cut->image->tolerance + segment->tolerance));
}

static wh_box box_of(const wh_segment *segment) {
  wh_segment_shape *shape = wh_segment_shape_new(segment);
  wh_box box = shape->box;
  wh_release(shape);
  return box;
}

static void mark(wh_engraving *work, int segment, int edge) {
  if (segment >= work->cast_by.count) WH_RESIZE(work->cast_by, segment + 1L);
  if (edge) work->cast_by.at[segment] = edge;
}

/* The parameters of the image at its ends, and where it meets a trim or an inner point, in order. */
static wh_reals find_stops(const stroke *cut) {
  const wh_brep *brep = wh_draft_brep(cut->work->draft);
  const wh_segment *image = cut->image;
  wh_reals stops = {0}, sorted = {0};
  WH_PUSH(stops, image->t[0]);
  WH_PUSH(stops, image->t[1]);
  wh_box box = box_of(image);
  wh_ints points = {0};
  wh_ints_append(&points, &patch_of(cut)->inner_points);
  WH_EACH_TRIM(trim, patch_of(cut)) {
    const wh_segment *segment = &brep->segments.at[trim->segment];
    double tolerance = tolerance_with(cut, segment);
    if (!segment->curve)
      WH_PUSH(points, segment->point[0]);
    else if (wh_boxes_meet(wh_box_padded(box, tolerance), box_of(segment)))
      wh_find_meetings(image, segment, tolerance, &stops);
  }
  for (int i = 0; i < points.count; i++) {
    double t =
        wh_curve_closest(image->curve, brep->points.at[points.at[i]].at, image->t[0], image->t[1], NAN);
    if (wh_distance(wh_curve_at(image->curve, t, NULL), brep->points.at[points.at[i]].at) <=
        cut->work->projection.tolerance)
      WH_PUSH(stops, t);
  }
  int *order = WH_NEW(int, stops.count);
  wh_sort_order(stops.at, stops.count, order);
  for (int i = 0; i < stops.count; i++) WH_PUSH(sorted, stops.at[order[i]]);
  free(order);
  WH_FREE(points);
  WH_FREE(stops);
  return sorted;
}

/* The closest segment of the patch that passes through a place, or -1; `t` gets the parameter there. */
static int segment_through(const stroke *cut, wh_vec3 at, double *t) {
  int found = -1;
  double least = INFINITY;
  WH_EACH_TRIM(trim, patch_of(cut)) {
    const wh_segment *segment = &wh_draft_brep(cut->work->draft)->segments.at[trim->segment];
    if (!segment->curve) continue;
    double closest = wh_curve_closest(segment->curve, at, segment->t[0], segment->t[1], NAN);
    double distance = wh_distance(at, wh_curve_at(segment->curve, closest, NULL));
    if (distance > tolerance_with(cut, segment) || distance >= least) continue;
    least = distance;
    found = trim->segment;
    *t = closest;
  }
  return found;
}

/* The patch's point at a place of the image, which is made if need be. */
static int point_at(const stroke *cut, wh_vec3 at) {
  wh_draft *draft = cut->work->draft;
  const wh_brep *brep = wh_draft_brep(draft);
  double t = 0;
  int segment = segment_through(cut, at, &t), count = brep->segments.count, point = -1;
  if (segment >= 0)
    point = wh_draft_point_on(draft, segment, t, tolerance_with(cut, &brep->segments.at[segment]));
  if (brep->segments.count > count) mark(cut->work, count, wh_cast_by(cut->work, segment));
  const wh_ints *inner = &patch_of(cut)->inner_points;
  for (int i = 0; point < 0 && i < inner->count; i++)
    if (wh_distance(brep->points.at[inner->at[i]].at, at) <= cut->work->projection.tolerance)
      point = inner->at[i];
  if (point < 0)
    return wh_draft_add_point(draft, (wh_point){at, cut->image->tolerance, patch_of(cut)->owner});
  double gap = wh_distance(brep->points.at[point].at, at);
  if (gap > brep->points.at[point].tolerance) wh_draft_point(draft, point)->tolerance = gap;
  return point;
}

/* A trim that ends in a pole parts the pole there. */
static void cut_pole(const stroke *cut, int point, wh_uv at) {
  const wh_brep *brep = wh_draft_brep(cut->work->draft);
  const double end_of_pole = 1e-3;
  WH_EACH_TRIM(trim, patch_of(cut)) {
    const wh_segment *pole = &brep->segments.at[trim->segment];
    if (pole->curve || pole->point[0] != point) continue;
    wh_uv from = wh_pcurve_at(trim->pcurve, pole->t[0], NULL),
          to = wh_pcurve_at(trim->pcurve, pole->t[1], NULL);
    double fraction =
        wh_closest_on_segment(wh_v3(at.u, at.v, 0), wh_v3(from.u, from.v, 0), wh_v3(to.u, to.v, 0));
    if (fraction < end_of_pole || fraction > 1 - end_of_pole) continue;
    wh_draft_cut_segment(cut->work->draft, trim->segment, pole->t[0] + fraction * (pole->t[1] - pole->t[0]));
    return;
  }
}

/* The pcurve of a stretch of the image, in the period in which its middle is at `middle`. */
static wh_status pcurve_through(const stroke *cut, const double range[2], wh_uv middle, wh_pcurve **pcurve) {
  const wh_surface *surface = patch_of(cut)->surface;
  wh_status status = wh_pcurve_project(cut->image->curve, range[0], range[1], surface, &middle, pcurve);
  if (status) return status;
  wh_uv found = wh_pcurve_at(*pcurve, (range[0] + range[1]) / 2, NULL),
        start = wh_pcurve_at(*pcurve, range[0], NULL);
  wh_uv period = wh_surface_domain(surface)->period, miss = {middle.u - found.u, middle.v - found.v};
  if (!(period.u > 0 && fabs(miss.u) > period.u / 2) && !(period.v > 0 && fabs(miss.v) > period.v / 2))
    return WH_OK;
  wh_release(*pcurve);
  return wh_pcurve_project(cut->image->curve, range[0], range[1], surface,
                           &(wh_uv){start.u + miss.u, start.v + miss.v}, pcurve);
}

static wh_status add_trim(const stroke *cut, const double range[2], wh_uv middle) {
  wh_draft *draft = cut->work->draft;
  const wh_curve *curve = cut->image->curve;
  wh_trim trim = {0};
  wh_status status = pcurve_through(cut, range, middle, &trim.pcurve);
  if (status) return status;
  wh_vec3 ends[2] = {wh_curve_at(curve, range[0], NULL), wh_curve_at(curve, range[1], NULL)};
  wh_segment segment = {wh_retain(curve),
                        {range[0], range[1]},
                        {point_at(cut, ends[0])},
                        cut->image->tolerance,
                        patch_of(cut)->owner};
  segment.point[1] = wh_distance(ends[0], ends[1]) <= cut->work->projection.tolerance
                         ? segment.point[0]
                         : point_at(cut, ends[1]);
  for (int end = 0; end < 2; end++)
    cut_pole(cut, segment.point[end], wh_pcurve_at(trim.pcurve, range[end], NULL));
  trim.segment = wh_draft_add_segment(draft, segment);
  double deviation = wh_trim_deviation(wh_draft_brep(draft), &trim, patch_of(cut)->surface);
  if (deviation > segment.tolerance) wh_draft_segment(draft, trim.segment)->tolerance = deviation;
  wh_patch *patch = wh_draft_patch(draft, cut->patch);
  WH_PUSH(patch->inner_trims, trim);
  mark(cut->work, trim.segment, cut->image->owner);
  return WH_OK;
}

/* Between two stops the image lies on a trim, in the patch, or outside it. */
static wh_status add_stretch(const stroke *cut, const double range[2]) {
  const wh_curve *curve = cut->image->curve;
  wh_vec3 from = wh_curve_at(curve, range[0], NULL),
          middle = wh_curve_at(curve, (range[0] + range[1]) / 2, NULL);
  if (wh_distance(from, middle) <= tolerance_with(cut, cut->image) / 2) return WH_OK;
  double t = 0;
  if (segment_through(cut, middle, &t) >= 0) {
    point_at(cut, from);
    point_at(cut, wh_curve_at(curve, range[1], NULL));
    mark(cut->work, segment_through(cut, middle, &t), cut->image->owner);
    return WH_OK;
  }
  const wh_surface *surface = patch_of(cut)->surface;
  wh_uv uv = wh_surface_closest(surface, middle, NULL);
  bool on_surface = wh_distance(middle, wh_surface_at(surface, uv)) <= tolerance_with(cut, cut->image);
  return on_surface && wh_outline_holds(cut->outline, &uv) ? add_trim(cut, range, uv) : WH_OK;
}

static wh_status engrave_patch(wh_engraving *work, int index) {
  const wh_brep *brep = wh_draft_brep(work->draft);
  wh_images images = {0};
  wh_status status = wh_cast_images(&work->projection, brep, index, &images);
  if (work->with_silhouettes && brep->patches.at[index].solid[0] >= 0)
    wh_cast_silhouette(brep, index, *work->projection.direction, &images);
  const wh_patch *patch = &brep->patches.at[index];
  wh_outline *outline = wh_outline_new(brep, patch->surface, patch->rings.at, patch->rings.count);
  int before = brep->segments.count;
  for (int i = 0; !status && i < images.count; i++) {
    stroke cut = {work, index, outline, &images.at[i]};
    wh_reals stops = find_stops(&cut);
    for (int s = 0; !status && s + 1 < stops.count; s++) status = add_stretch(&cut, stops.at + s);
    WH_FREE(stops);
    if (!status) status = wh_check_interrupt();
  }
  wh_outline_free(outline);
  wh_images_free(&images);
  return status || brep->segments.count == before ? status : wh_draft_retrace(work->draft, index);
}

/* Puts a true plane in the place of flat facets, so that the patch has parameters to be cut in. */
static wh_status flatten(wh_draft *draft, int index) {
  const wh_brep *brep = wh_draft_brep(draft);
  wh_patch *patch = wh_draft_patch(draft, index);
  wh_form form = *wh_surface_form(patch->surface);
  if (form.kind != WH_FORM_PLANE)
    return wh_draft_refuse(
        draft, patch->owner,
        "is made of curved facets, which cannot be cut; use a whole face, or the part's STEP file");
  wh_vec3 normal =
      wh_surface_normal(patch->surface, wh_surface_closest(patch->surface, form.frame.origin, NULL));
  if (wh_dot(normal, form.frame.axis[2]) < 0) {
    WH_SWAP(form.frame.axis[0], form.frame.axis[1]);
    form.frame.axis[2] = wh_scale(form.frame.axis[2], -1);
  }
  wh_release(patch->surface);
  patch->surface = wh_surface_from_form(&form);
  wh_status status = WH_OK;
  WH_EACH_TRIM(trim, patch) {
    const wh_segment *segment = &brep->segments.at[trim->segment];
    if (!status)
      status = wh_pcurve_project(segment->curve, segment->t[0], segment->t[1], patch->surface, NULL,
                                 &trim->pcurve);
  }
  if (!status) wh_patch_order_rings(brep, patch);
  return status;
}

/* The rim of facets can part only at one of their vertices. */
static wh_status check_faceted_rims(wh_draft *draft, int face, int first_new) {
  const wh_brep *brep = wh_draft_brep(draft);
  wh_ints users = {0};
  for (int s = first_new; s < brep->segments.count; s++)
    if (brep->segments.at[s].t[0] != round(brep->segments.at[s].t[0]))
      wh_draft_segment_patches(draft, s, &users);
  bool cut = false;
  for (int i = 0; i < users.count; i++)
    cut |= wh_surface_facets(brep->patches.at[users.at[i]].surface) != NULL;
  WH_FREE(users);
  return cut ? wh_draft_refuse(draft, face,
                               "has a rim of facets, which cannot be cut; keep the geometry inside the face")
             : WH_OK;
}

wh_status wh_engrave_face(wh_engraving *work, int face) {
  wh_ints patches = {0};
  wh_draft_pieces(work->draft, face, 2, &patches);
  wh_status status = WH_OK;
  int first_new = wh_draft_brep(work->draft)->segments.count;
  for (int i = 0; !status && i < patches.count; i++) {
    if (wh_surface_facets(wh_draft_brep(work->draft)->patches.at[patches.at[i]].surface))
      status = flatten(work->draft, patches.at[i]);
    if (!status) status = engrave_patch(work, patches.at[i]);
  }
  if (!status) status = check_faceted_rims(work->draft, face, first_new);
  WH_FREE(patches);
  return status;
}

/* Whether one new edge runs on through a point. If so, `edge` gets it. */
static bool runs_through(wh_engraving *work, const wh_ints *chosen, int point, int *edge) {
  const wh_brep *brep = wh_draft_brep(work->draft);
  wh_ints around = {0};
  wh_draft_point_segments(work->draft, point, &around);
  int ends = 0, first = -1;
  bool alike = true;
  for (int i = 0; i < around.count; i++) {
    const wh_segment *segment = &brep->segments.at[around.at[i]];
    if (wh_draft_type(work->draft, segment->owner) != WH_EDGE) continue;
    if (first < 0) first = around.at[i];
    ends += (segment->point[0] == point) + (segment->point[1] == point);
    alike &= segment->owner == brep->segments.at[first].owner && wh_ints_holds(chosen, around.at[i]);
  }
  WH_FREE(around);
  *edge = first < 0 ? 0 : brep->segments.at[first].owner;
  return ends == 2 && alike;
}

/* Gives the segments inside faces new edges: one for each edge of the tool, and one for each other segment.
 */
static void make_edges(wh_engraving *work, const wh_ints *segments, wh_ints *edges) {
  wh_map edge_of = {.width = 2};
  for (int i = 0; i < segments->count; i++) {
    int segment = segments->at[i], face = wh_draft_brep(work->draft)->segments.at[segment].owner;
    if (wh_draft_type(work->draft, face) != WH_FACE) continue;
    int key[2] = {face, wh_cast_by(work, segment) ? wh_cast_by(work, segment) : -1 - segment};
    if (wh_map_get(&edge_of, key) < 0)
      wh_map_set(&edge_of, key, wh_draft_add_entity(work->draft, WH_EDGE, face));
    wh_draft_set_owner(work->draft, (wh_piece){1, segment}, wh_map_get(&edge_of, key));
    WH_PUSH(*edges, wh_map_get(&edge_of, key));
  }
  wh_map_free(&edge_of);
}

void wh_engraving_finish(wh_engraving *work, const wh_ints *segments, const wh_ints *faces) {
  wh_draft *draft = work->draft;
  const wh_brep *brep = wh_draft_brep(draft);
  wh_ints edges = {0};
  make_edges(work, segments, &edges);
  for (int i = 0; i < 2 * segments->count; i++) {
    int point = brep->segments.at[segments->at[i / 2]].point[i % 2], owner = brep->points.at[point].owner,
        edge = 0;
    if (wh_draft_type(draft, owner) == WH_VERTEX) continue;
    if (wh_draft_type(draft, owner) == WH_EDGE) WH_PUSH(edges, owner);
    if (runs_through(work, segments, point, &edge))
      wh_draft_set_owner(draft, (wh_piece){0, point}, edge);
    else
      wh_draft_promote_point(draft, point);
  }
  wh_ints_unique(&edges);
  for (int i = 0; i < edges.count; i++) wh_draft_separate(draft, edges.at[i]);
  for (int i = 0; i < faces->count; i++) wh_draft_separate(draft, faces->at[i]);
  WH_FREE(edges);
}

wh_status wh_draft_split_faces(wh_draft *draft, const wh_ints *faces, const wh_topology *tool) {
  wh_engraving work = {draft, {tool, NULL, wh_draft_tolerance(draft)}};
  wh_status status = WH_OK;
  for (int i = 0; !status && i < faces->count; i++)
    status = wh_draft_type(draft, faces->at[i]) == WH_FACE
                 ? wh_engrave_face(&work, faces->at[i])
                 : wh_draft_refuse(draft, faces->at[i], "is not a face");
  wh_ints cuts = {0};
  for (int s = 0; s < work.cast_by.count; s++)
    if (work.cast_by.at[s] && wh_draft_type(draft, wh_draft_brep(draft)->segments.at[s].owner) == WH_FACE)
      WH_PUSH(cuts, s);
  if (!status) wh_engraving_finish(&work, &cuts, faces);
  bool parted = false;
  for (int i = 0; i < faces->count; i++) parted |= !wh_draft_entity(draft, faces->at[i])->alive;
  WH_FREE(cuts);
  WH_FREE(work.cast_by);
  if (status || parted) return status;
  return wh_draft_refuse(draft, faces->at[0],
                         "is not parted by the curve, which must cross it from edge to edge or be closed");
}

wh_status wh_draft_split_face(wh_draft *draft, int face, const wh_topology *tool) {
  return wh_draft_split_faces(draft, WH_ONE(face), tool);
}
