/* The plan for fillets and chamfers. A removed patch with two long sides is a strip, and becomes the edge in
 * which its neighbours meet. Every other segment of the wound shrinks to a point, so that the ends of strips,
 * mitres and ball corners each become one vertex. */
#include "model/wound/plan.h"

/* A side ends where the ring turns by more than CORNER. Neighbours within TANGENT of a strip continue it
 * smoothly, and two whose normals are within PARALLEL of one line never meet. */
static const double CORNER = 25 * WH_DEGREE, TANGENT = 3 * WH_DEGREE, PARALLEL = 2 * WH_DEGREE;
/* The least cosine between a side and the direction in which a cylinder or torus runs. */
static const double LENGTHWISE = 0.8;
/* A new vertex is at most this many strips' widths away, which allows wedges down to about 10 degrees. */
static const double REACH = 6;
/* How much more a side counts for being tangent to its neighbour. */
static const double TANGENT_WEIGHT = 100;
enum { SAMPLES = 12 }; /* chords of each segment of a side */

/* A smooth run of a strip's ring along patches that stay. */
typedef struct {
  wh_uses segments;
  wh_vec3s points; /* SAMPLES to a segment, and the last */
  double length;
  bool tangent;
  int first, end; /* in the ring */
} side;

typedef struct {
  side sides[2]; /* both running the same way */
} strip;

typedef struct {
  wh_wound *wound;
  WH_ARRAY(strip) strips;
  wh_ints points;   /* of the wound, ascending */
  int *clusters;    /* sets of those that become one */
  wh_point *places; /* by the root of a cluster; the owner is the new point, or 0 */
  double width;
} sharpener;

/* A point of a side at which the patch beside it changes. */
typedef struct {
  double position;          /* among the first side's samples */
  int point, side, segment; /* the side goes on with that one of its segments */
} station;

typedef WH_ARRAY(station) stations;

static void free_side(side *run) {
  WH_FREE(run->segments);
  WH_FREE(run->points);
}

static double parameter_of(const wh_segment *segment, bool reversed, double fraction) {
  return segment->t[reversed] + (segment->t[!reversed] - segment->t[reversed]) * fraction;
}

static wh_support support_of(const wh_wound *wound, wh_use use, double fraction, const wh_trim **trim) {
  return wh_rim_support(wound, use.id,
                        parameter_of(&wound->brep->segments.at[use.id], use.reversed, fraction), trim);
}

/* The neighbour's normal at a position among a side's samples. */
static wh_vec3 normal_beside(const wh_wound *wound, const side *run, double position) {
  int index = wh_imin((int)(position / SAMPLES), run->segments.count - 1);
  wh_support support = support_of(wound, run->segments.at[index], position / SAMPLES - index, NULL);
  return wh_patch_normal(&wound->brep->patches.at[support.patch], support.uv);
}

static double closest_position(const side *run, wh_vec3 point, double *distance) {
  double position = 0;
  *distance = INFINITY;
  for (int i = 0; i + 1 < run->points.count; i++) {
    double fraction = wh_closest_on_segment(point, run->points.at[i], run->points.at[i + 1]);
    double apart = wh_distance(point, wh_lerp(run->points.at[i], run->points.at[i + 1], fraction));
    if (apart >= *distance) continue;
    *distance = apart;
    position = i + fraction;
  }
  return position;
}

/* Whether a trim may be part of a side; and if so whether it is tangent to its neighbour. */
static bool may_be_side(const wh_wound *wound, const wh_patch *patch, const wh_trim *trim, bool *tangent) {
  const wh_segment *segment = &wound->brep->segments.at[trim->segment];
  if (!segment->curve || !trim->pcurve || wh_map_get(&wound->rim_of, &trim->segment) < 0) return false;
  double t = parameter_of(segment, false, 0.5);
  wh_support beside = wh_rim_support(wound, trim->segment, t, NULL);
  wh_vec3 normal = wh_patch_normal(patch, wh_pcurve_at(trim->pcurve, t, NULL));
  *tangent = wh_angle(normal, wh_patch_normal(&wound->brep->patches.at[beside.patch], beside.uv)) < TANGENT;
  const wh_form *form = wh_surface_form(patch->surface);
  wh_vec3 derivatives[2], offset = wh_sub(wh_curve_at(segment->curve, t, derivatives), form->frame.origin);
  wh_vec3 direction = wh_unit(derivatives[0]), hoop = wh_unit(wh_cross(form->frame.axis[2], offset));
  if (form->kind == WH_FORM_CYLINDER && *tangent)
    return fabs(wh_dot(direction, form->frame.axis[2])) > LENGTHWISE;
  if (form->kind == WH_FORM_TORUS) return fabs(wh_dot(direction, hoop)) > LENGTHWISE;
  return true;
}

static bool turns_before(const wh_wound *wound, const wh_trims *ring, int index) {
  const wh_trim *before = &ring->at[(index + ring->count - 1) % ring->count],
                *after = &ring->at[index % ring->count];
  const wh_segment *segments = wound->brep->segments.at;
  if (!segments[before->segment].curve || !segments[after->segment].curve) return true;
  return wh_angle(wh_segment_leaving(&segments[before->segment], !before->reversed),
                  wh_segment_leaving(&segments[after->segment], after->reversed)) < WH_PI - CORNER;
}

static void extend_side(const wh_wound *wound, side *run, const wh_trim *trim) {
  const wh_segment *segment = &wound->brep->segments.at[trim->segment];
  WH_PUSH(run->segments, (wh_use){trim->segment, trim->reversed});
  for (int k = run->points.count > 0; k <= SAMPLES; k++) {
    WH_PUSH(run->points,
            wh_curve_at(segment->curve, parameter_of(segment, trim->reversed, (double)k / SAMPLES), NULL));
    if (k) run->length += wh_distance(WH_LAST(run->points), run->points.at[run->points.count - 2]);
  }
  run->end++;
}

typedef WH_ARRAY(side) sides;

static void find_runs(const wh_wound *wound, const wh_patch *patch, sides *runs) {
  const wh_trims *ring = &patch->rings.at[0];
  int start = 0;
  while (start < ring->count && !turns_before(wound, ring, start)) start++;
  for (int i = start; i < start + ring->count; i++) {
    const wh_trim *trim = &ring->at[i % ring->count];
    bool tangent;
    if (!may_be_side(wound, patch, trim, &tangent)) continue;
    if (!runs->count || WH_LAST(*runs).end != i || turns_before(wound, ring, i))
      WH_PUSH(*runs, (side){.first = i, .end = i, .tangent = tangent});
    extend_side(wound, &WH_LAST(*runs), trim);
  }
}

/* How well two runs would serve as the sides of a strip; 0 if not at all. */
static double merit_of_pair(const wh_wound *wound, const side *a, const side *b, int ring_count,
                            double *width) {
  if (b->length < a->length) WH_SWAP(a, b);
  int middle = a->points.count / 2;
  double opposite = closest_position(b, a->points.at[middle], width);
  double angle = wh_angle(normal_beside(wound, a, middle), normal_beside(wound, b, opposite));
  if (angle < PARALLEL || angle > WH_PI - PARALLEL) return 0;
  bool touch = (a->end - b->first) % ring_count == 0 || (b->end - a->first) % ring_count == 0;
  bool faces = opposite > 0 && opposite < b->points.count - 1;
  if (touch && !faces) return 0;
  return a->length * (a->tangent ? TANGENT_WEIGHT : 1) * (b->tangent ? TANGENT_WEIGHT : 1) / (touch ? 2 : 1);
}

static void turn_round(side *run) {
  for (int i = 0, k = run->points.count - 1; i < k; i++, k--) WH_SWAP(run->points.at[i], run->points.at[k]);
  for (int i = 0, k = run->segments.count - 1; i < k; i++, k--)
    WH_SWAP(run->segments.at[i], run->segments.at[k]);
  for (int i = 0; i < run->segments.count; i++) run->segments.at[i].reversed ^= true;
}

static void add_strip(sharpener *self, const wh_patch *patch) {
  sides runs = {0};
  find_runs(self->wound, patch, &runs);
  int best[2] = {-1, -1};
  double most = 0, width = 0;
  for (int a = 0; a < runs.count; a++) {
    for (int b = a + 1; b < runs.count; b++) {
      double apart,
          merit = merit_of_pair(self->wound, &runs.at[a], &runs.at[b], patch->rings.at[0].count, &apart);
      if (merit <= most) continue;
      most = merit;
      width = apart;
      best[0] = a;
      best[1] = b;
    }
  }
  if (most > 0) {
    turn_round(&runs.at[best[1]]);
    WH_PUSH(self->strips, (strip){{runs.at[best[0]], runs.at[best[1]]}});
    self->width = wh_max(self->width, width);
  }
  for (int i = 0; i < runs.count; i++)
    if (i != best[0] && i != best[1]) free_side(&runs.at[i]);
  WH_FREE(runs);
}

static int cluster_of(const sharpener *self, int point) {
  int low = 0, high = self->points.count - 1;
  while (low < high) {
    int middle = (low + high) / 2;
    if (self->points.at[middle] < point)
      low = middle + 1;
    else
      high = middle;
  }
  return wh_sets_root(self->clusters, low);
}

/* Unites the ends of each segment that is not part of a side. */
static void form_clusters(sharpener *self) {
  const wh_wound *wound = self->wound;
  wh_ints lengthwise = {0};
  for (int i = 0; i < 2 * self->strips.count; i++) {
    const wh_uses *segments = &self->strips.at[i / 2].sides[i % 2].segments;
    for (int k = 0; k < segments->count; k++) WH_PUSH(lengthwise, segments->at[k].id);
  }
  wh_ints_unique(&lengthwise);
  for (int i = 0; i < 2 * wound->segments.count; i++)
    WH_PUSH(self->points, wound->brep->segments.at[wound->segments.at[i / 2]].point[i % 2]);
  wh_ints_unique(&self->points);
  self->clusters = wh_sets_new(self->points.count);
  self->places = WH_NEW(wh_point, self->points.count);
  for (int i = 0; i < wound->segments.count; i++) {
    const int *ends = wound->brep->segments.at[wound->segments.at[i]].point;
    if (wh_ints_holds(&lengthwise, wound->segments.at[i])) continue;
    wh_sets_unite(self->clusters, cluster_of(self, ends[0]), cluster_of(self, ends[1]));
    self->width =
        wh_max(self->width, wh_distance(wh_wound_place(wound, ends[0]), wh_wound_place(wound, ends[1])));
  }
  WH_FREE(lengthwise);
}

static wh_status place_clusters(sharpener *self) {
  wh_ints *members = WH_NEW(wh_ints, self->points.count);
  for (int i = 0; i < self->points.count; i++)
    WH_PUSH(members[wh_sets_root(self->clusters, i)], self->points.at[i]);
  wh_status status = WH_OK;
  for (int i = 0; i < self->points.count; i++) {
    if (members[i].count && !status)
      status = wh_wound_meeting(self->wound, &members[i], REACH * self->width, &self->places[i].at,
                                &self->places[i].tolerance);
    WH_FREE(members[i]);
  }
  free(members);
  return status;
}

static int point_of(const wh_wound *wound, wh_use use, int end) {
  return wound->brep->segments.at[use.id].point[end != use.reversed];
}

/* The stations of both sides in order, between those of the strip's two ends. */
static void list_stations(const sharpener *self, const strip *blend, stations *list) {
  const wh_wound *wound = self->wound;
  const side *first = &blend->sides[0];
  list->count = 0;
  WH_PUSH(*list, (station){0, point_of(wound, first->segments.at[0], 0)});
  for (int which = 0; which < 2; which++) {
    const side *run = &blend->sides[which];
    for (int i = 1; i < run->segments.count; i++) {
      if (wh_map_get(&wound->rim_of, &run->segments.at[i - 1].id) ==
              wh_map_get(&wound->rim_of, &run->segments.at[i].id) &&
          point_of(wound, run->segments.at[i], 0) !=
              wound->rims.at[wh_map_get(&wound->rim_of, &run->segments.at[i].id)].point[0])
        continue;
      station next = {i * SAMPLES, point_of(wound, run->segments.at[i], 0), which, i};
      double distance;
      next.position = closest_position(first, self->places[cluster_of(self, next.point)].at, &distance);
      WH_PUSH(*list, next);
      for (int k = list->count - 1; k > 1 && list->at[k - 1].position > next.position; k--)
        WH_SWAP(list->at[k - 1], list->at[k]);
    }
  }
  WH_PUSH(*list, (station){first->points.count - 1, point_of(wound, WH_LAST(first->segments), 1)});
}

static wh_vec3 point_at(const side *run, double position) {
  int index = wh_imin((int)position, run->points.count - 2);
  return wh_lerp(run->points.at[index], run->points.at[index + 1], position - index);
}

/* Whether the stretch between two stations goes all round. */
static bool is_ring(const side *run, const station *from, const station *to) {
  wh_vec3 start = point_at(run, from->position);
  return wh_distance(start, point_at(run, to->position)) <
         wh_distance(start, point_at(run, (from->position + to->position) / 2)) / 2;
}

/* Stations that came to one place are one vertex. */
static void unite_stations(sharpener *self, const strip *blend, const stations *list) {
  for (int i = 1; i < list->count; i++) {
    int a = cluster_of(self, list->at[i - 1].point), b = cluster_of(self, list->at[i].point);
    double apart = wh_distance(self->places[a].at, self->places[b].at);
    if (apart > 2 * self->wound->tolerance || is_ring(&blend->sides[0], &list->at[i - 1], &list->at[i]))
      continue;
    self->places[wh_imin(a, b)].tolerance += apart;
    wh_sets_unite(self->clusters, a, b);
  }
}

static int new_point_of(sharpener *self, int point) {
  wh_point *place = &self->places[cluster_of(self, point)];
  if (!place->owner) place->owner = wh_wound_add_point(self->wound, place->at, place->tolerance);
  return place->owner;
}

/* Plans the edge between two stations, beside the given segments of the two sides. */
static wh_status add_ridge(sharpener *self, const strip *blend, const station *from, const int beside[2]) {
  wh_wound *wound = self->wound;
  const station *to = from + 1;
  int ends[2] = {new_point_of(self, from->point), new_point_of(self, to->point)}, ridge;
  if (ends[0] == ends[1] && !is_ring(&blend->sides[0], from, to)) return WH_OK;
  /* Stations beyond the end of the first side share a position; the guide still needs a direction. */
  double last = blend->sides[0].points.count - 1, low = wh_min(from->position, last - 0.5),
         high = wh_max(to->position, low + 0.5);
  wh_vec3 guide[4 * SAMPLES + 1];
  for (int k = 0; k < WH_LENGTH(guide); k++)
    guide[k] = point_at(&blend->sides[0], low + (high - low) * k / (4 * SAMPLES));
  const wh_trim *trims[2];
  wh_support supports[2];
  for (int which = 0; which < 2; which++)
    supports[which] = support_of(wound, blend->sides[which].segments.at[beside[which]], 0, &trims[which]);
  wh_status status = wh_wound_add_ridge(wound, supports, &(wh_vec3s){guide, WH_LENGTH(guide)}, ends, &ridge);
  for (int which = 0; which < 2 && !status; which++) {
    wh_use use = blend->sides[which].segments.at[beside[which]];
    WH_PUSH(wound->rims.at[wh_map_get(&wound->rim_of, &use.id)].path,
            (wh_use){ridge, use.reversed != trims[which]->reversed});
  }
  return status;
}

static wh_status add_ridges(sharpener *self) {
  stations list = {0};
  for (int i = 0; i < self->strips.count; i++) {
    list_stations(self, &self->strips.at[i], &list);
    unite_stations(self, &self->strips.at[i], &list);
  }
  wh_status status = WH_OK;
  for (int i = 0; i < self->strips.count && !status; i++) {
    list_stations(self, &self->strips.at[i], &list);
    int beside[2] = {0, 0};
    for (int k = 0; k + 1 < list.count && !status; k++) {
      beside[list.at[k].side] = list.at[k].segment;
      status = add_ridge(self, &self->strips.at[i], &list.at[k], beside);
    }
  }
  WH_FREE(list);
  return status;
}

wh_status wh_wound_plan_sharpening(wh_wound *wound) {
  sharpener self = {wound};
  wh_status status = WH_OK;
  for (int i = 0; i < wound->patches.count && !status; i++) {
    const wh_patch *patch = &wound->brep->patches.at[wound->patches.at[i]];
    if (patch->rings.count == 1)
      add_strip(&self, patch);
    else
      status = wh_fail(WH_FAILED, "face %d has an opening in it", patch->owner);
  }
  form_clusters(&self);
  if (!status) status = place_clusters(&self);
  if (!status) status = add_ridges(&self);
  for (int i = 0; i < 2 * wound->rims.count && !status; i++) {
    const wh_rim *rim = &wound->rims.at[i / 2];
    if (!rim->whole) wh_map_set(&wound->moved, &rim->point[i % 2], new_point_of(&self, rim->point[i % 2]));
  }
  for (int i = 0; i < 2 * self.strips.count; i++) free_side(&self.strips.at[i / 2].sides[i % 2]);
  WH_FREE(self.strips);
  WH_FREE(self.points);
  free(self.clusters);
  free(self.places);
  return status;
}
