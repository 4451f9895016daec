#include "model/imprint/image.h"

#include "kernel/kernel.h"
#include "kernel/representation.h"
#include "model/imprint/crossing.h"
#include "model/piece/segment.h"

/* Relative to the tolerance: how closely a fitted image follows the true one. */
static const double FIT = 0.01;
/* A plane whose normal is within this cosine of right angles to the direction is seen edge on. */
static const double EDGE_ON = 1e-6;
enum { SAMPLES = 32 };

void wh_images_free(wh_images *images) {
  for (int i = 0; i < images->count; i++) wh_release(images->at[i].curve);
  WH_FREE(*images);
}

/* Takes over the curve. */
static void add_image(wh_images *images, wh_curve *curve, double low, double high, double tolerance,
                      int edge) {
  WH_PUSH(*images, (wh_segment){curve, {low, high}, {-1, -1}, wh_max(tolerance, WH_RESOLUTION), edge});
}

static void add_line(wh_images *images, wh_vec3 from, wh_vec3 to, double shortest, int edge) {
  if (wh_distance(from, to) > shortest)
    add_image(images, wh_curve_line(from, wh_unit(wh_sub(to, from))), 0, wh_distance(from, to), 0, edge);
}

typedef struct {
  const wh_projection *projection;
  const wh_surface *surface;
  const wh_segment *source;
} casting;

/* On a plane in any way; on other surfaces by the closest point. */
static wh_vec3 cast_point(const void *context, double t, const wh_vec3 *near) {
  (void)near;
  const casting *cast = context;
  wh_vec3 at = wh_curve_at(cast->source->curve, t, NULL);
  const wh_form *form = wh_surface_form(cast->surface);
  if (form->kind != WH_FORM_PLANE)
    return wh_surface_at(cast->surface, wh_surface_closest(cast->surface, at, NULL));
  wh_vec3 normal = form->frame.axis[2],
          along = cast->projection->direction ? *cast->projection->direction : normal;
  return wh_step(at, along, wh_dot(wh_sub(form->frame.origin, at), normal) / wh_dot(along, normal));
}

typedef struct {
  const casting *cast;
  wh_vec3 along;
} advance;

static double how_far_back(const void *context, double t) {
  const advance *of = context;
  return -wh_dot(cast_point(of->cast, t, NULL), of->along);
}

/* The point of an image that is furthest along a vector. */
static wh_vec3 furthest(const casting *cast, const wh_reals *samples, wh_vec3 along) {
  advance of = {cast, along};
  int best = 0, last = samples->count - 1;
  for (int i = 1; i <= last; i++)
    if (how_far_back(&of, samples->at[i]) < how_far_back(&of, samples->at[best])) best = i;
  double t =
      wh_minimise(how_far_back, &of, samples->at[wh_imax(best - 1, 0)], samples->at[wh_imin(best + 1, last)]);
  return cast_point(cast, how_far_back(&of, t) < how_far_back(&of, samples->at[best]) ? t : samples->at[best],
                    NULL);
}

/* The image keeps its form if it is the source shifted. A straight one, which may double back as a circle
 * does when it is seen edge on, is the line between its extremes. Any other is fitted. */
static wh_status cast_segment(const casting *cast, wh_images *images) {
  const wh_segment *source = cast->source;
  double close = FIT * cast->projection->tolerance;
  wh_reals samples = {0};
  wh_segment_samples(source, SAMPLES, &samples);
  wh_vec3 first = cast_point(cast, source->t[0], NULL), along = {0};
  wh_vec3 shift = wh_sub(first, wh_curve_at(source->curve, source->t[0], NULL));
  bool shifted = true, straight = true;
  for (int i = 1; i < samples.count; i++) {
    wh_vec3 at = cast_point(cast, samples.at[i], NULL);
    shifted &= wh_distance(at, wh_add(wh_curve_at(source->curve, samples.at[i], NULL), shift)) <= close;
    if (wh_distance2(at, first) > wh_norm2(along)) along = wh_sub(at, first);
  }
  for (int i = 1; straight && i < samples.count; i++)
    straight =
        wh_norm(wh_reject(wh_sub(cast_point(cast, samples.at[i], NULL), first), wh_unit(along))) <= close;
  if (straight)
    add_line(images, furthest(cast, &samples, wh_scale(along, -1)), furthest(cast, &samples, along),
             cast->projection->tolerance, source->owner);
  WH_FREE(samples);
  if (straight) return WH_OK;
  wh_curve *curve = NULL;
  wh_transform move = wh_translation(shift);
  if (shifted) curve = wh_curve_transformed(source->curve, &move, &(double){1});
  wh_status status =
      shifted ? WH_OK : wh_curve_fit(cast_point, cast, source->t[0], source->t[1], SAMPLES, close, &curve);
  if (!status) add_image(images, curve, source->t[0], source->t[1], close, source->owner);
  return status;
}

static wh_box rough_box(const wh_brep *brep, int patch) {
  wh_made made = {0};
  wh_box box = wh_box_empty();
  if (!wh_body_from_pieces(brep, &(wh_pieces){&(wh_piece){2, patch}, 1, 1}, &made))
    box = wh_brep_rough_box(wh_body_brep(made.body));
  wh_made_free(&made);
  const wh_form *form = wh_surface_form(brep->patches.at[patch].surface);
  return wh_box_padded(box, wh_box_diagonal(box) / 2 + (form->kind == WH_FORM_SPHERE ? 2 * form->radius : 0));
}

/* The kernel cuts the patch with the wall that a segment sweeps along the direction, from `back` to as far
 * ahead. */
static wh_status cut_with_wall(const wh_body *host, const wh_segment *source, wh_vec3 back,
                               wh_images *images) {
  wh_body *wire = NULL;
  wh_made moved = {0}, wall = {0}, section = {0};
  wh_transform move = wh_translation(back);
  wh_status status = wh_body_curve(source->curve, source->t[0], source->t[1], &wire);
  if (!status) status = wh_body_transform(wire, &move, &moved);
  if (!status) status = wh_body_extrude(moved.body, wh_scale(back, -2), &wall);
  if (!status) status = wh_body_section(host, wall.body, &section);
  for (int s = 0; !status && s < wh_body_brep(section.body)->segments.count; s++) {
    const wh_segment *found = &wh_body_brep(section.body)->segments.at[s];
    if (found->curve)
      add_image(images, wh_retain(found->curve), found->t[0], found->t[1], found->tolerance, source->owner);
  }
  wh_release(wire);
  wh_made_free(&moved);
  wh_made_free(&wall);
  wh_made_free(&section);
  return status;
}

/* A segment cannot reach a patch if, seen along the direction, the balls around them are apart. */
static wh_status cast_on_curved(const casting *cast, const wh_brep *brep, int patch, wh_images *images) {
  wh_vec3 direction = *cast->projection->direction;
  wh_segment_shape *shape = wh_segment_shape_new(cast->source);
  wh_box own = shape->box, theirs = rough_box(brep, patch);
  wh_release(shape);
  wh_vec3 offset = wh_sub(wh_box_center(own), wh_box_center(theirs));
  double reach = wh_box_diagonal(own) + wh_box_diagonal(theirs);
  const wh_form *form = wh_curve_form(cast->source->curve);
  bool end_on = form->kind == WH_FORM_LINE && wh_norm(wh_cross(form->frame.axis[2], direction)) < EDGE_ON;
  if (end_on || wh_norm(wh_reject(offset, direction)) > reach / 2) return WH_OK;
  wh_made host = {0};
  wh_status status = wh_body_from_pieces(brep, &(wh_pieces){&(wh_piece){2, patch}, 1, 1}, &host);
  if (!status)
    status = cut_with_wall(host.body, cast->source, wh_scale(direction, -(wh_norm(offset) + reach)), images);
  wh_made_free(&host);
  return status;
}

wh_status wh_cast_images(const wh_projection *projection, const wh_brep *brep, int patch, wh_images *images) {
  const wh_topology *tool = projection->tool;
  const wh_surface *surface = brep->patches.at[patch].surface;
  const wh_form *form = wh_surface_form(surface);
  bool flat = form->kind == WH_FORM_PLANE;
  if (flat && projection->direction && fabs(wh_dot(form->frame.axis[2], *projection->direction)) < EDGE_ON)
    return WH_OK;
  wh_status status = WH_OK;
  for (int e = 0; e < tool->all[WH_EDGE].count; e++) {
    const wh_uses *pieces = &tool->entities.at[tool->all[WH_EDGE].at[e]].pieces;
    for (int p = 0; !status && p < pieces->count; p++) {
      casting cast = {projection, surface, &tool->brep.segments.at[pieces->at[p].id]};
      status = flat || !projection->direction ? cast_segment(&cast, images)
                                              : cast_on_curved(&cast, brep, patch, images);
    }
  }
  return status;
}

void wh_cast_silhouette(const wh_brep *brep, int patch, wh_vec3 direction, wh_images *images) {
  const wh_form *form = wh_surface_form(brep->patches.at[patch].surface);
  wh_vec3 axis = form->frame.axis[2], across = wh_cross(axis, direction);
  if (form->kind == WH_FORM_SPHERE) {
    across = wh_perpendicular(direction);
    wh_form circle = {WH_FORM_CIRCLE,
                      {{across, wh_cross(direction, across), direction}, form->frame.origin},
                      form->radius,
                      form->radius};
    add_image(images, wh_curve_from_form(&circle), 0, 2 * WH_PI, 0, 0);
  }
  if (form->kind != WH_FORM_CYLINDER || wh_norm(across) < EDGE_ON) return;
  wh_domain extent = wh_patch_extent(brep, &brep->patches.at[patch]);
  double margin = extent.high.v - extent.low.v;
  for (int side = -1; side <= 1; side += 2) {
    wh_vec3 foot = wh_step(form->frame.origin, wh_unit(across), side * form->radius);
    add_line(images, wh_step(foot, axis, extent.low.v - margin), wh_step(foot, axis, extent.high.v + margin),
             0, 0);
  }
}
