/* An octree over the host, divided level by level until the size is nearly constant in each cell or no
 * smaller than the cell. The size is only ever asked for at points of the host. */
#include "mesh/size_samples.h"

/* A cell is even enough when the sizes in its parts are within this ratio. */
static const double EVEN_RATIO = 1.15;
/* Cells are at most this share of the host's diagonal, so that a small dip in a function is found. */
static const double COARSEST_CELL = 1.0 / 12;
/* The count from coarse cells is rough: stop early only at this many times the limit. */
static const double SURE_EXCESS = 16;
enum { MAX_DEPTH = 40, SLIDES = 4 };

typedef struct {
  wh_vec3 center, sample;
  double size;
  bool inside; /* wholly, in a region */
} cell;

typedef WH_ARRAY(cell) cells;

typedef struct {
  wh_size_request request;
  wh_spread *spread;
  int dimension;
  wh_ints faces;     /* of a region */
  wh_vec3 direction; /* in which specification geometry is projected; zero for the closest point */
  double width;      /* of the cells in hand */
  double coarsest;
} sampler;

wh_status wh_size_value(const wh_attribute *attribute, int host, wh_vec3 point, double *size) {
  wh_vec3 value = {{0}};
  wh_status status = wh_attribute_at(attribute, WH_KEY_VALUE, point, wh_v3(0, 0, 0), &value);
  *size = value.x;
  if (status || (value.x > 0 && isfinite(value.x))) return status;
  return wh_fail(WH_INVALID, "the size on entity %d is %g at " WH_POINT_FORMAT ", and must be positive", host,
                 value.x, WH_XYZ(point));
}

static wh_vec3 closest_on_boundary(const sampler *in, wh_vec3 point) {
  wh_vec3 best = wh_v3(INFINITY, 0, 0);
  for (int i = 0; i < in->faces.count; i++) {
    int face = in->faces.at[i];
    if (wh_box_distance2(wh_entity_box(in->request.topology, face), point) >= wh_distance2(best, point))
      continue;
    wh_vec3 found = wh_entity_closest(in->request.topology, face, point).at;
    if (wh_distance2(found, point) < wh_distance2(best, point)) best = found;
  }
  return best;
}

static wh_vec3 closest_on_host(const sampler *in, wh_vec3 point) {
  const wh_size_request *request = &in->request;
  if (in->dimension < 3) return wh_entity_closest(request->topology, request->host, point).at;
  return wh_topology_region_at(request->topology, point) == request->host ? point
                                                                          : closest_on_boundary(in, point);
}

static wh_vec3 closest_on_model(const wh_topology *model, wh_vec3 point) {
  if (model->all[WH_REGION].count && wh_topology_region_at(model, point)) return point;
  wh_vec3 best = wh_v3(INFINITY, 0, 0);
  for (int type = WH_VERTEX; type <= WH_FACE; type++) {
    wh_site site;
    if (!model->all[type].count || !wh_topology_nearest(model, (wh_entity_type)type, point, &site)) continue;
    if (wh_distance2(site.at, point) < wh_distance2(best, point)) best = site.at;
  }
  return best;
}

/* How far a point of the host is from the part that the specification geometry covers. */
static double distance_from_cover(const sampler *in, wh_vec3 point) {
  const wh_topology *over = in->request.attribute->over;
  wh_vec3 closest = closest_on_model(over, point);
  if (wh_norm2(in->direction) == 0) return wh_distance(point, closest_on_host(in, closest));
  for (int i = 0; i < SLIDES; i++) {
    double gap = wh_dot(wh_sub(closest, point), in->direction);
    if (fabs(gap) <= over->tolerance) break;
    point = wh_step(point, in->direction, gap);
    closest = closest_on_model(over, point);
  }
  return wh_norm(wh_reject(wh_sub(closest, point), in->direction));
}

static wh_vec3 projection_direction(const wh_attribute *attribute, int host_dimension) {
  if (wh_attribute_has(attribute, WH_KEY_DIRECTION))
    return wh_unit(attribute->values[WH_KEY_DIRECTION].vector);
  const wh_topology *over = attribute->over;
  wh_vec3 none = {{0}}, normal = none;
  if (!over || host_dimension == 3 || over->all[WH_REGION].count) return none;
  for (int i = 0; i < over->all[WH_FACE].count; i++) {
    const wh_form *form = wh_entity_form(over, over->all[WH_FACE].at[i]);
    if (!form || form->kind != WH_FORM_PLANE) return none;
    if (i && wh_norm(wh_cross(normal, form->frame.axis[2])) > 1e-6) return none;
    normal = form->frame.axis[2];
  }
  return normal;
}

static double radius_of(double width) { return width * sqrt(3) / 2; }

/* Appends the cell of that centre if it meets the host. */
static wh_status add_cell(const sampler *in, wh_vec3 center, double width, bool inside, cells *list) {
  cell made = {center, inside ? center : closest_on_host(in, center), 0, inside};
  wh_vec3 offset = wh_sub(made.sample, center);
  if (wh_norm(offset) > radius_of(width)) return WH_OK;
  if (!inside && in->dimension == 3 && wh_norm2(offset) == 0)
    made.inside = wh_distance(closest_on_boundary(in, center), center) > radius_of(width);
  wh_status status = wh_size_value(in->request.attribute, in->request.host, made.sample, &made.size);
  if (!status && in->request.attribute->over)
    made.size += in->spread->gradient * distance_from_cover(in, made.sample);
  WH_PUSH(*list, made);
  return status;
}

static double cubes_in(const sampler *in, const cell *counted, double width) {
  /* Only the cell that holds its own sample counts: its neighbours reach the same part of the host. */
  for (int k = 0; k < 3; k++) {
    double offset = counted->sample.at[k] - counted->center.at[k];
    if (offset < -width / 2 || offset >= width / 2) return 0;
  }
  return counted->size < in->request.largest ? pow(width / counted->size, in->dimension) : 0;
}

/* Divides a cell. The parts become sources if that settles the size, and else stay in `next`. */
static wh_status divide(const sampler *in, const cell *whole, cells *next, double *cubes) {
  int first = next->count;
  double width = in->width / 2, least = INFINITY, most = 0;
  wh_status status = wh_check_interrupt();
  for (int i = 0; i < 8 && !status; i++) {
    wh_vec3 corner = wh_v3(i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1);
    status = add_cell(in, wh_step(whole->center, corner, width / 2), width, whole->inside, next);
  }
  for (int i = first; i < next->count; i++) {
    least = wh_min(least, next->at[i].size);
    most = wh_max(most, next->at[i].size);
  }
  bool even = wh_max(most, whole->size) <= EVEN_RATIO * wh_min(least, whole->size);
  if (width > least && (width > in->coarsest || !even)) return status;
  if (width > in->coarsest && !even) return status;
  for (int i = first; i < next->count; i++) {
    const cell *part = &next->at[i];
    *cubes += cubes_in(in, part, width);
    if (part->size < in->request.largest) wh_spread_add(in->spread, part->sample, 0.7 * width, part->size);
  }
  next->count = first;
  return status;
}

wh_status wh_sample_size(const wh_size_request *request, wh_spread *spread, double *cubes) {
  wh_box box = wh_entity_box(request->topology, request->host);
  sampler in = {*request, spread, (int)request->topology->entities.at[request->host].type};
  in.direction = projection_direction(request->attribute, in.dimension);
  in.width = wh_box_diagonal(box);
  in.coarsest = COARSEST_CELL * in.width;
  if (in.dimension == 3) wh_topology_adjacent(request->topology, request->host, WH_FACE, &in.faces);
  cells level = {0}, next = {0};
  *cubes = 0;
  wh_status status = add_cell(&in, wh_box_center(box), in.width, false, &level);
  for (int depth = 0; depth < MAX_DEPTH && level.count && !status; depth++) {
    next.count = 0;
    for (int i = 0; i < level.count && !status; i++) status = divide(&in, &level.at[i], &next, cubes);
    WH_SWAP(level, next);
    in.width /= 2;
    double open = 0;
    for (int i = 0; i < level.count; i++) open += cubes_in(&in, &level.at[i], in.width);
    if (in.width > in.coarsest || *cubes + open <= SURE_EXCESS * request->limit) continue;
    *cubes += open;
    break;
  }
  WH_FREE(level);
  WH_FREE(next);
  WH_FREE(in.faces);
  return status;
}
