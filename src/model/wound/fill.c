/* Plans in which each opening of a wound closes by itself. */
#include "model/wound/plan.h"

/* A corner that comes back is at most this many times as far away as its opening is wide. */
static const double REACH = 3;
/* Samples of a rim, by which it is found to lie on another's surface. */
enum { SAMPLES = 3 };

static const wh_patch *patch_of(const wh_wound *wound, const wh_rim *rim) {
  return &wound->brep->patches.at[rim->patch];
}

/* Plans a segment across a rim's mouth that continues one of the spokes at its ends. Returns it as the rim's
 * ring would use it. */
static bool continue_spoke(wh_wound *wound, const wh_rim *rim, wh_use *bridge) {
  for (int side = 0; side < 2; side++) {
    const wh_trim *spoke = wh_rim_trim(wound, rim, side ? rim->count : -1);
    const wh_trim *other = wh_rim_trim(wound, rim, side ? -1 : rim->count);
    if (!wh_wound_add_continuation(wound, spoke->segment, side == spoke->reversed, rim->point[!side],
                                   &bridge->id))
      continue;
    bridge->reversed = spoke->reversed;
    const wh_segment *beyond = &wound->brep->segments.at[other->segment],
                     *made = wh_wound_segment(wound, bridge->id);
    if (beyond->curve && wh_angle(wh_segment_leaving(made, side == spoke->reversed),
                                  wh_segment_leaving(beyond, side != other->reversed)) > WH_PI - WH_DEGREE)
      return true;
    wh_release(made->curve);
    wound->new_segments.count--;
  }
  return false;
}

static wh_support support_at(const wh_wound *wound, const wh_rim *rim, wh_vec3 point) {
  wh_uv near = wh_pcurve_at(wh_rim_trim(wound, rim, 0)->pcurve,
                            wound->brep->segments.at[wh_rim_trim(wound, rim, 0)->segment].t[0], NULL);
  return (wh_support){rim->patch, wh_surface_closest(patch_of(wound, rim)->surface, point, &near)};
}

/* Replaces a rim by the edge in which its patch meets that of `across`. */
static wh_status bridge_rim(wh_wound *wound, wh_rim *rim, const wh_rim *across, wh_use *bridge) {
  *bridge = (wh_use){0};
  if (continue_spoke(wound, rim, bridge)) {
    WH_LAST(wound->new_segments).faces[0] = patch_of(wound, rim)->owner;
    WH_LAST(wound->new_segments).faces[1] = patch_of(wound, across)->owner;
  } else {
    wh_vec3 ends[2] = {wh_wound_place(wound, rim->point[0]), wh_wound_place(wound, rim->point[1])};
    wh_support sides[2] = {support_at(wound, rim, ends[0]), support_at(wound, across, ends[0])};
    bridge->reversed = false;
    wh_status status = wh_wound_add_ridge(wound, sides, &(wh_vec3s){ends, 2}, rim->point, &bridge->id);
    if (status) return status;
  }
  WH_PUSH(rim->path, *bridge);
  return WH_OK;
}

static bool lies_on(const wh_wound *wound, const wh_rim *rim, const wh_rim *host) {
  const wh_patch *surface = patch_of(wound, host);
  for (int i = 0; i < rim->count; i++) {
    const wh_trim *trim = wh_rim_trim(wound, rim, i);
    const wh_segment *segment = &wound->brep->segments.at[trim->segment];
    for (int k = 0; k < SAMPLES; k++) {
      wh_uv own = wh_pcurve_at(trim->pcurve,
                               segment->t[0] + (segment->t[1] - segment->t[0]) * k / (SAMPLES - 1), NULL);
      wh_vec3 point = wh_surface_at(patch_of(wound, rim)->surface, own);
      wh_uv uv = support_at(wound, host, point).uv;
      if (wh_distance(point, wh_surface_at(surface->surface, uv)) > wound->tolerance ||
          wh_angle(wh_patch_normal(surface, uv), wh_patch_normal(patch_of(wound, rim), own)) > WH_DEGREE)
        return false;
    }
  }
  return true;
}

/* Whether every other rim of the cycle, from `first` on, is of another patch of one surface. */
static bool alternates(const wh_wound *wound, const wh_uses *cycle, int first) {
  const wh_rim *host = &wound->rims.at[cycle->at[first].id];
  for (int i = first + 2; i < cycle->count; i += 2) {
    const wh_rim *rim = &wound->rims.at[cycle->at[i].id];
    if (rim->patch == host->patch || !lies_on(wound, rim, host)) return false;
  }
  return cycle->count % 2 == 0;
}

/* The patch of the rim at `first` spreads over the opening, up to the other patches of its surface, and the
 * rims between those are bridged. */
static wh_status plan_lid(wh_wound *wound, const wh_uses *cycle, int first) {
  wh_rim *host = &wound->rims.at[cycle->at[first].id];
  for (int k = 1; k < cycle->count; k++) {
    wh_use next = cycle->at[(first + k) % cycle->count];
    wh_rim *rim = &wound->rims.at[next.id];
    bool turned = next.reversed == cycle->at[first].reversed; /* the host's ring runs against this rim's */
    if (k % 2) {
      wh_use bridge;
      wh_status status = bridge_rim(wound, rim, host, &bridge);
      if (status) return status;
      WH_PUSH(host->path, (wh_use){bridge.id, bridge.reversed != turned});
      continue;
    }
    rim->fate = WH_RIM_KEPT;
    for (int i = 0; i < rim->count; i++)
      WH_PUSH(host->path,
              (wh_use){wh_rim_trim(wound, rim, i)->segment, wh_rim_trim(wound, rim, i)->reversed != turned});
  }
  return WH_OK;
}

/* All the points move to where the patches and spokes around them meet. */
static wh_status plan_corner(wh_wound *wound, const wh_ints *points) {
  wh_box box = wh_box_empty();
  for (int i = 0; i < points->count; i++) box = wh_box_with(box, wh_wound_place(wound, points->at[i]));
  wh_vec3 at;
  double miss;
  wh_status status = wh_wound_meeting(wound, points, REACH * wh_box_diagonal(box), &at, &miss);
  if (status) return status;
  int corner = wh_wound_add_point(wound, at, miss);
  for (int i = 0; i < points->count; i++) wh_map_set(&wound->moved, &points->at[i], corner);
  return WH_OK;
}

static wh_status plan_cycle(wh_wound *wound, const wh_uses *cycle) {
  if (cycle->count == 1) return WH_OK; /* it only touches the rest of its ring */
  for (int first = 0; first < 2; first++)
    if (alternates(wound, cycle, first)) return plan_lid(wound, cycle, first);
  wh_ints points = {0};
  for (int i = 0; i < cycle->count; i++)
    WH_PUSH(points, wound->rims.at[cycle->at[i].id].point[cycle->at[i].reversed]);
  wh_status status = plan_corner(wound, &points);
  WH_FREE(points);
  return status;
}

/* Follows the rims round from `start`. `ends` maps a point and an ordinal to the rims that end there. */
static wh_status follow_cycle(const wh_wound *wound, const wh_map *ends, int start, bool *done,
                              wh_uses *cycle) {
  for (wh_use at = {start}; !done[at.id];) {
    done[at.id] = true;
    WH_PUSH(*cycle, at);
    int point = wound->rims.at[at.id].point[!at.reversed];
    int first = wh_map_get(ends, (int[]){point, 0}), second = wh_map_get(ends, (int[]){point, 1});
    if (second < 0 || wh_map_get(ends, (int[]){point, 2}) >= 0)
      return wh_fail(WH_FAILED, "its opening is not a simple loop at " WH_POINT_FORMAT,
                     WH_XYZ(wh_wound_place(wound, point)));
    at.id = first == at.id ? second : first;
    at.reversed = wound->rims.at[at.id].point[0] != point;
  }
  return WH_OK;
}

static wh_status drop_ring(const wh_wound *wound, wh_rim *rim) {
  rim->fate = WH_RIM_DROPPED;
  if (rim->ring > 0) return WH_OK;
  return wh_fail(WH_FAILED, "face %d would be left without a boundary", patch_of(wound, rim)->owner);
}

wh_status wh_wound_plan_filling(wh_wound *wound) {
  wh_map ends = {.width = 2};
  for (int i = 0; i < wound->rims.count; i++) {
    for (int end = 0; end < 2 && !wound->rims.at[i].whole; end++) {
      int key[2] = {wound->rims.at[i].point[end], 0};
      while (wh_map_get(&ends, key) >= 0) key[1]++;
      wh_map_set(&ends, key, i);
    }
  }
  bool *done = WH_NEW(bool, wound->rims.count);
  wh_uses cycle = {0};
  wh_status status = WH_OK;
  for (int i = 0; i < wound->rims.count && !status; i++, cycle.count = 0) {
    if (wound->rims.at[i].whole)
      status = drop_ring(wound, &wound->rims.at[i]);
    else if (!done[i] && !(status = follow_cycle(wound, &ends, i, done, &cycle)))
      status = plan_cycle(wound, &cycle);
  }
  WH_FREE(cycle);
  free(done);
  wh_map_free(&ends);
  return status;
}

wh_status wh_wound_plan_outline(wh_wound *wound) {
  wh_status status = WH_OK;
  for (int i = 0; i < wound->rims.count && !status; i++) {
    wh_rim *rim = &wound->rims.at[i];
    wh_use bridge;
    if (rim->whole) {
      status = drop_ring(wound, rim);
    } else if (continue_spoke(wound, rim, &bridge)) {
      WH_LAST(wound->new_segments).faces[0] = patch_of(wound, rim)->owner;
      WH_PUSH(rim->path, bridge);
    } else {
      status = plan_corner(wound, &(wh_ints){rim->point, 2});
    }
  }
  return status;
}
