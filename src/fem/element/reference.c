/* The reference cells and their parts. */
#include "fem/element/basis.h"

/* clang-format off */
const wh_factors wh_shape_factors[WH_SHAPES] = {
  {1, {1}, {{0}, {1}}},
  {1, {2}, {{0}, {1}, {2}}},
  {2, {1, 1}, {{0, 0}, {1, 0}, {1, 1}, {0, 1}}},
  {1, {3}, {{0}, {1}, {2}, {3}}},
  {2, {2, 1}, {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {2, 1}}},
  {3, {1, 1, 1}, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}},
};
/* clang-format on */

int wh_part_count(wh_shape shape) {
  const wh_shape_info *info = &wh_shapes[shape];
  return info->corners + info->edges + info->faces + (info->dimension == 3);
}

wh_shape wh_part_shape(wh_shape shape, int part) {
  const wh_shape_info *info = &wh_shapes[shape];
  int face = part - info->corners - info->edges;
  if (face < 0) return WH_LINE;
  if (face >= info->faces) return shape;
  return info->face[face][3] < 0 ? WH_TRI : WH_QUAD;
}

/* From the lowest corner of a ring towards the lower of its neighbours. */
static int order_ring(const unsigned char *rank, const int *ring, int count, int *corners) {
  int start = 0;
  for (int i = 1; i < count; i++)
    if (rank[ring[i]] < rank[ring[start]]) start = i;
  int step = rank[ring[(start + 1) % count]] <= rank[ring[(start + count - 1) % count]] ? 1 : count - 1;
  for (int i = 0; i < count; i++) corners[i] = ring[(start + i * step) % count];
  return count;
}

int wh_part_corners(const wh_basis *basis, int part, int *corners) {
  const wh_shape_info *info = &wh_shapes[basis->shape];
  int edge = part - info->corners, face = edge - info->edges;
  if (edge < 0) {
    corners[0] = part;
    return 1;
  }
  if (face < 0) {
    int turned = basis->rank[info->edge[edge][0]] > basis->rank[info->edge[edge][1]];
    corners[0] = info->edge[edge][turned];
    corners[1] = info->edge[edge][!turned];
    return 2;
  }
  if (face < info->faces)
    return order_ring(basis->rank, info->face[face], info->face[face][3] < 0 ? 3 : 4, corners);
  for (int i = 0; i < info->corners; i++) corners[i] = i;
  return info->corners;
}

wh_vec3 wh_reference_corner(wh_shape shape, int corner) {
  const wh_factors *factors = &wh_shape_factors[shape];
  wh_vec3 at = {{0}};
  for (int f = 0, axis = 0; f < factors->count; axis += factors->dimension[f++])
    if (factors->corner[corner][f] > 0) at.at[axis + factors->corner[corner][f] - 1] = 1;
  return at;
}

wh_vec3 wh_reference_center(wh_shape shape) {
  const wh_factors *factors = &wh_shape_factors[shape];
  wh_vec3 at = {{0}};
  for (int f = 0, axis = 0; f < factors->count; f++)
    for (int k = 0; k < factors->dimension[f]; k++) at.at[axis++] = 1.0 / (factors->dimension[f] + 1);
  return at;
}

double wh_reference_excess(wh_shape shape, wh_vec3 at) {
  const wh_factors *factors = &wh_shape_factors[shape];
  double excess = -INFINITY;
  for (int f = 0, axis = 0; f < factors->count; f++) {
    double sum = 0;
    for (int k = 0; k < factors->dimension[f]; k++, axis++) {
      excess = wh_max(excess, -at.at[axis]);
      sum += at.at[axis];
    }
    excess = wh_max(excess, sum - 1);
  }
  return excess;
}

wh_vec3 wh_reference_clamp(wh_shape shape, wh_vec3 at) {
  const wh_factors *factors = &wh_shape_factors[shape];
  for (int f = 0, axis = 0; f < factors->count; axis += factors->dimension[f++]) {
    double *own = at.at + axis, sum = 0, rest = 1;
    for (int k = 0; k < factors->dimension[f]; k++) {
      rest -= own[k];
      own[k] = wh_max(own[k], 0);
      sum += own[k];
    }
    sum += wh_max(rest, 0);
    for (int k = 0; k < factors->dimension[f]; k++) own[k] /= sum;
  }
  return at;
}

wh_vec3 wh_part_point(const wh_basis *basis, int part, wh_vec3 at) {
  int corners[8];
  int count = wh_part_corners(basis, part, corners);
  wh_vec3 origin = wh_reference_corner(basis->shape, corners[0]);
  if (count == 1) return origin;
  if (wh_shapes[wh_part_shape(basis->shape, part)].dimension == 3) return at;
  wh_vec3 point = wh_lerp(origin, wh_reference_corner(basis->shape, corners[1]), at.x);
  if (count == 2) return point;
  return wh_step(point, wh_sub(wh_reference_corner(basis->shape, corners[count - 1]), origin), at.y);
}
