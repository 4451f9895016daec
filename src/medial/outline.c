/* Turns the loops of a plane face into a watertight chain of sites. */
#include "medial/site.h"

/* All relative to the face's size. A joint that turns less than SMOOTH moves no disk by more than the
 * precision that the exact transform promises. */
static const double SMOOTH = 1e-6, CHORD_DEVIATION = 1e-5, NO_LENGTH = 1e-9;
/* Curves that meet within this angle are meant to be tangent, whatever their chords do. */
static const double MEANT_TANGENT = 1e-3;
enum { DEEPEST_SPLIT = 16 };

/* A line or arc that runs from `at` to the next stroke's. */
typedef struct {
  wh_vec3 at;
  double turn;
  int edge, corner; /* `corner` is the entity that a re-entrant corner at its start belongs to */
  bool approximate;
} stroke;

typedef struct {
  const wh_topology *topology;
  wh_medial_outline *outline;
  wh_transform to_plane;
  WH_ARRAY(stroke) strokes;
  int edge;
  wh_vec3 heading, reached; /* where the last segment ended, and its direction there */
} tracer;

static wh_vec3 in_plane(const tracer *self, wh_vec3 point) {
  point = wh_transform_point(&self->to_plane, point);
  point.z = 0;
  return point;
}

static void add_stroke(tracer *self, wh_vec3 at, double turn, bool approximate) {
  WH_PUSH(self->strokes, (stroke){in_plane(self, at), turn, self->edge, self->edge, approximate});
}

static void add_chords(tracer *self, const wh_curve *curve, double from, double to, int depth) {
  wh_vec3 start = wh_curve_at(curve, from, NULL), end = wh_curve_at(curve, to, NULL);
  double deviation = 0;
  for (int k = 1; k < 4; k++) {
    wh_vec3 point = wh_curve_at(curve, from + (to - from) * k / 4, NULL);
    deviation =
        wh_max(deviation, wh_distance(point, wh_lerp(start, end, wh_closest_on_segment(point, start, end))));
  }
  if (depth < DEEPEST_SPLIT && deviation * wh_transform_scale(&self->to_plane) > CHORD_DEVIATION) {
    add_chords(self, curve, from, (from + to) / 2, depth + 1);
    add_chords(self, curve, (from + to) / 2, to, depth + 1);
    return;
  }
  self->outline->deviation = CHORD_DEVIATION;
  add_stroke(self, start, 0, true);
}

static void add_arcs(tracer *self, const wh_curve *circle, double from, double to) {
  int count = wh_imax(1, (int)ceil(fabs(to - from) / (WH_PI / 2) - NO_LENGTH));
  const wh_transform *frame = &wh_curve_form(circle)->frame;
  bool anticlockwise = wh_transform_vector(&self->to_plane, wh_cross(frame->axis[0], frame->axis[1])).z > 0;
  double step = (to - from) / count;
  for (int k = 0; k < count; k++)
    add_stroke(self, wh_curve_at(circle, from + k * step, NULL), anticlockwise ? step : -step, false);
}

static void add_pieces(tracer *self, const wh_segment *segment, bool reversed) {
  wh_reals breaks = {0};
  WH_PUSH(breaks, segment->t[0]);
  wh_curve_breaks(segment->curve, segment->t[0], segment->t[1], &breaks);
  WH_PUSH(breaks, segment->t[1]);
  bool faceted = wh_curve_form(segment->curve)->kind == WH_FORM_FACETED;
  for (int k = 0; k + 1 < breaks.count; k++) {
    int from = reversed ? breaks.count - 1 - k : k, to = reversed ? from - 1 : from + 1;
    if (faceted)
      add_stroke(self, wh_curve_at(segment->curve, breaks.at[from], NULL), 0, false);
    else
      add_chords(self, segment->curve, breaks.at[from], breaks.at[to], 0);
  }
  WH_FREE(breaks);
}

/* Moves the start of the first stroke of a segment to its point, or to the vertex that the point is part of.
 */
static void anchor(tracer *self, stroke *first, const wh_point *point, wh_vec3 heading) {
  const wh_entity *owner = &self->topology->entities.at[point->owner];
  wh_vec3 at = in_plane(self, owner->type == WH_VERTEX ? owner->at : point->at);
  self->outline->gap =
      wh_max(self->outline->gap, wh_max(wh_distance(at, first->at), wh_distance(at, self->reached)));
  first->at = at;
  if (owner->type == WH_VERTEX && wh_angle(self->heading, heading) > MEANT_TANGENT)
    first->corner = point->owner;
}

static void note_end(tracer *self, const wh_segment *segment, bool reversed) {
  wh_vec3 derivatives[2];
  self->reached = in_plane(self, wh_curve_at(segment->curve, segment->t[!reversed], derivatives));
  self->heading = wh_scale(derivatives[0], reversed ? -1 : 1);
}

static void add_segment(tracer *self, const wh_segment *segment, bool reversed) {
  wh_vec3 derivatives[2], start = wh_curve_at(segment->curve, segment->t[reversed], derivatives);
  int first = self->strokes.count;
  switch (wh_curve_form(segment->curve)->kind) {
  case WH_FORM_LINE: add_stroke(self, start, 0, false); break;
  case WH_FORM_CIRCLE: add_arcs(self, segment->curve, segment->t[reversed], segment->t[!reversed]); break;
  default: add_pieces(self, segment, reversed);
  }
  anchor(self, &self->strokes.at[first], &self->topology->brep.points.at[segment->point[reversed]],
         wh_scale(derivatives[0], reversed ? -1 : 1));
  note_end(self, segment, reversed);
}

static void trace_loop(tracer *self, int loop) {
  const wh_topology *topology = self->topology;
  wh_uses segments = {0};
  const wh_uses *edges = &topology->entities.at[loop].down;
  for (int i = 0; i < edges->count; i++) {
    const wh_uses *pieces = &topology->entities.at[edges->at[i].id].pieces;
    bool reversed = edges->at[i].reversed;
    for (int k = 0; k < pieces->count; k++) {
      wh_use piece = pieces->at[reversed ? pieces->count - 1 - k : k];
      if (topology->brep.segments.at[piece.id].curve)
        WH_PUSH(segments, (wh_use){piece.id, piece.reversed != reversed});
    }
  }
  self->strokes.count = 0;
  if (segments.count)
    note_end(self, &topology->brep.segments.at[WH_LAST(segments).id], WH_LAST(segments).reversed);
  for (int i = 0; i < segments.count; i++) {
    const wh_segment *segment = &topology->brep.segments.at[segments.at[i].id];
    self->edge = segment->owner;
    add_segment(self, segment, segments.at[i].reversed);
  }
  WH_FREE(segments);
}

static void drop_empty_strokes(tracer *self) {
  int kept = 0;
  for (int i = 0; i < self->strokes.count; i++) {
    wh_vec3 next = self->strokes.at[i + 1 < self->strokes.count ? i + 1 : 0].at;
    if (wh_distance(self->strokes.at[i].at, next) > NO_LENGTH) self->strokes.at[kept++] = self->strokes.at[i];
  }
  self->strokes.count = kept;
}

static wh_medial_site site_of_stroke(const tracer *self, int index) {
  const stroke *from = &self->strokes.at[index];
  wh_vec3 to = self->strokes.at[(index + 1) % self->strokes.count].at, chord = wh_sub(to, from->at);
  wh_vec3 left = wh_unit(wh_v3(-chord.y, chord.x, 0));
  return (wh_medial_site){.end = {from->at, to},
                          .normal = {wh_turned(left, -from->turn / 2), wh_turned(left, from->turn / 2)},
                          .turn = from->turn,
                          .curvature = 2 * sin(from->turn / 2) / wh_norm(chord),
                          .approximate = from->approximate,
                          .entity = from->edge};
}

/* Positive at a convex corner. At a cusp the curvatures tell a spike of the face from a slit in it. */
static double turn_at_joint(const wh_medial_site *before, const wh_medial_site *after) {
  double turn = wh_turn_between(before->normal[1], after->normal[0]);
  if (fabs(turn) < WH_PI - MEANT_TANGENT) return turn;
  double bend = before->curvature + after->curvature;
  if (bend == 0) return turn;
  return bend < 0 ? fabs(turn) : -fabs(turn);
}

static bool continues(const wh_medial_site *before, const wh_medial_site *after) {
  if (before->entity != after->entity || before->approximate != after->approximate) return false;
  if (before->approximate) return true;
  return !before->corner && !after->corner && !after->sharp[0] &&
         fabs(before->curvature - after->curvature) <= SMOOTH * (1 + fabs(after->curvature));
}

static void link_loop(wh_medial_outline *outline, int first) {
  wh_medial_site *sites = outline->sites.at;
  int last = outline->sites.count - 1;
  for (int i = first; i <= last; i++) {
    sites[i].neighbour[0] = i > first ? i - 1 : last;
    sites[i].neighbour[1] = i < last ? i + 1 : first;
    sites[i].curve = i > first && continues(&sites[i - 1], &sites[i]) ? sites[i - 1].curve : i;
  }
  if (!continues(&sites[last], &sites[first])) return;
  for (int i = last, curve = sites[last].curve; i >= curve; i--) sites[i].curve = first;
}

static void add_sites(tracer *self) {
  wh_medial_outline *outline = self->outline;
  int count = self->strokes.count, first = outline->sites.count;
  for (int i = 0; i < count; i++) {
    wh_medial_site before = site_of_stroke(self, (i + count - 1) % count), site = site_of_stroke(self, i),
                   after = site_of_stroke(self, (i + 1) % count);
    double turns[2] = {turn_at_joint(&before, &site), turn_at_joint(&site, &after)};
    for (int end = 0; end < 2; end++) {
      site.sharp[end] = turns[end] > SMOOTH;
      if (turns[end] > WH_PI - MEANT_TANGENT) site.overlap = SMOOTH;
      site.kink[end] = fabs(turns[end]) <= SMOOTH ? fabs(turns[end]) : 0;
    }
    if (turns[0] < -SMOOTH) {
      int entity = self->strokes.at[i].corner;
      WH_PUSH(outline->sites, (wh_medial_site){.end = {site.end[0], site.end[0]},
                                               .normal = {before.normal[1], site.normal[0]},
                                               .turn = turns[0],
                                               .corner = true,
                                               .approximate = entity == site.entity &&
                                                              (site.approximate || before.approximate),
                                               .entity = entity});
    }
    WH_PUSH(outline->sites, site);
  }
  WH_PUSH(outline->loop_starts, first);
  link_loop(outline, first);
}

static wh_transform plane_frame(const wh_topology *topology, int face) {
  wh_box box = wh_entity_box(topology, face);
  wh_site middle = wh_entity_closest(topology, face, wh_box_center(box));
  wh_vec3 normal = wh_face_normal(topology, face, &middle), x = wh_perpendicular(normal);
  double size = wh_box_diagonal(box);
  return (wh_transform){{wh_scale(x, size), wh_scale(wh_cross(normal, x), size), wh_scale(normal, size)},
                        middle.at};
}

wh_status wh_medial_outline_of(const wh_topology *topology, int face, wh_medial_outline *outline) {
  *outline = (wh_medial_outline){.to_space = plane_frame(topology, face)};
  tracer self = {
      .topology = topology, .outline = outline, .to_plane = wh_transform_inverse(&outline->to_space)};
  const wh_uses *loops = &topology->entities.at[face].down;
  wh_status status = WH_OK;
  for (int i = 0; i < loops->count && !status; i++) {
    trace_loop(&self, loops->at[i].id);
    drop_empty_strokes(&self);
    if (self.strokes.count < 2)
      status = wh_fail(WH_FAILED, "loop %d of face %d encloses nothing", loops->at[i].id, face);
    else
      add_sites(&self);
  }
  WH_PUSH(outline->loop_starts, outline->sites.count);
  WH_FREE(self.strokes);
  return status;
}

void wh_medial_outline_free(wh_medial_outline *outline) {
  WH_FREE(outline->sites);
  WH_FREE(outline->loop_starts);
}
