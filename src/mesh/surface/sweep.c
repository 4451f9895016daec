/* Each level of the walls is an outline like the source's. The rigid motion that fits the one to the other
 * carries the inner nodes, and what it leaves at the outline is spread inwards by inverse distance. That is
 * exact for extrusions and revolutions. Levels count half layers: the odd ones hold the middles of the rising
 * edges. */
#include "mesh/surface/sweep.h"

/* An outline that the motion misses by less than this share of the diagonal needs no correction. */
static const double EXACT_FIT = 1e-10;

/* A side of the source's outline, with the source on its left. */
typedef struct {
  int ends[2];    /* points */
  wh_ints rising; /* the two nodes of the line at each layer's boundary */
} strip;

typedef struct {
  wh_transform motion;
  wh_vec3s misfits; /* by strip, at its first end; empty where the motion is exact */
} level;

typedef struct {
  wh_mesh *mesh;
  const wh_sweep *sweep;
  WH_ARRAY(wh_element) elements; /* the source's */
  wh_ints points;                /* their nodes */
  wh_map point_of;
  WH_ARRAY(strip) strips;
  int layers;
  int *nodes; /* by layer's boundary, then by point; -1 until known */
  level *levels;
} sweeper;

static int *node_at(const sweeper *in, int boundary, int point) {
  return &in->nodes[(size_t)boundary * (size_t)in->points.count + (size_t)point];
}
static int corner_count(wh_element element) { return wh_shapes[element.shape].corners; }

static const int *corners_of(const wh_mesh *mesh, wh_element element) {
  return wh_mesh_corners(mesh, element.shape, element.index);
}

static int point_of(const sweeper *in, wh_element element, int corner) {
  return wh_map_get(&in->point_of, &corners_of(in->mesh, element)[corner % corner_count(element)]);
}

static wh_status refuse(const sweeper *in, const char *why, int node) {
  return wh_fail(WH_INVALID, "region %d cannot be swept from face %d to face %d: %s near " WH_POINT_FORMAT,
                 in->sweep->region, in->sweep->source, in->sweep->target, why,
                 WH_XYZ(wh_mesh_point(in->mesh, node)));
}

/* Maps each side of the elements on some faces, in its direction, to 8 * index + 4 * (is a quadrilateral) +
 * side. */
static wh_map sides_on(const wh_mesh *mesh, const wh_ints *faces) {
  wh_map sides = {.width = 2};
  for (int quad = 0; quad < 2; quad++) {
    wh_shape shape = quad ? WH_QUAD : WH_TRI;
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++) {
      const int *corners = wh_mesh_corners(mesh, shape, i);
      for (int k = 0; k < 3 + quad && wh_ints_holds(faces, mesh->blocks[shape].entity.at[i]); k++)
        wh_map_set(&sides, (int[2]){corners[k], corners[(k + 1) % (3 + quad)]}, 8 * i + 4 * quad + k);
    }
  }
  return sides;
}

static wh_element element_of(int side) { return (wh_element){side & 4 ? WH_QUAD : WH_TRI, side / 8}; }

static void gather_source(sweeper *in) {
  const wh_mesh *mesh = in->mesh;
  for (wh_shape shape = WH_TRI; shape <= WH_QUAD; shape++)
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++)
      if (mesh->blocks[shape].entity.at[i] == in->sweep->source)
        WH_PUSH(in->elements, (wh_element){shape, i});
  wh_map sides = sides_on(mesh, &(wh_ints){(int[1]){in->sweep->source}, 1});
  for (int i = 0; i < in->elements.count; i++) {
    const int *corners = corners_of(mesh, in->elements.at[i]);
    for (int k = 0; k < corner_count(in->elements.at[i]); k++)
      if (wh_map_intern(&in->point_of, &corners[k], in->points.count) == in->points.count)
        WH_PUSH(in->points, corners[k]);
    for (int k = 0, count = corner_count(in->elements.at[i]); k < count; k++)
      if (wh_map_get(&sides, (int[2]){corners[(k + 1) % count], corners[k]}) < 0)
        WH_PUSH(in->strips,
                (strip){{point_of(in, in->elements.at[i], k), point_of(in, in->elements.at[i], k + 1)}});
  }
  wh_map_free(&sides);
}

/* Follows a line of the outline across a wall's quadrilaterals, whichever way they face. */
static void climb(const sweeper *in, const wh_map *walls, strip *line) {
  int pair[2] = {in->points.at[line->ends[0]], in->points.at[line->ends[1]]};
  bool backwards = wh_map_get(walls, pair) < 0;
  for (;;) {
    WH_PUSH(line->rising, pair[0]);
    WH_PUSH(line->rising, pair[1]);
    int side = wh_map_get(walls, (int[2]){pair[backwards], pair[!backwards]});
    if (side < 0) return;
    const int *corners = corners_of(in->mesh, element_of(side));
    pair[backwards] = corners[(side + 3) % 4];
    pair[!backwards] = corners[(side + 2) % 4];
  }
}

static wh_status follow_walls(sweeper *in) {
  wh_map walls = sides_on(in->mesh, &in->sweep->walls);
  for (int i = 0; i < in->strips.count; i++) climb(in, &walls, &in->strips.at[i]);
  wh_map_free(&walls);
  in->layers = in->strips.at[0].rising.count / 2 - 1;
  size_t count = (size_t)(in->layers + 1) * (size_t)in->points.count;
  in->nodes = WH_NEW(int, count);
  for (size_t i = 0; i < count; i++) in->nodes[i] = i < (size_t)in->points.count ? in->points.at[i] : -1;
  for (int i = 0; i < in->strips.count; i++) {
    const strip *line = &in->strips.at[i];
    if (line->rising.count != 2 * (in->layers + 1) || !in->layers)
      return refuse(in, "its walls differ in their layers", line->rising.at[0]);
    for (int k = 2; k < line->rising.count; k++) *node_at(in, k / 2, line->ends[k % 2]) = line->rising.at[k];
  }
  return WH_OK;
}

static wh_vec3 outline_point(const sweeper *in, int index, int end, int height) {
  const int *rising = in->strips.at[index].rising.at + end;
  return height % 2 ? wh_mesh_middle(in->mesh, rising[height - 1], rising[height + 1])
                    : wh_mesh_point(in->mesh, rising[height]);
}

/* A frame from an outline's centre, its area, and its points weighted by how far along `guide` the source has
 * them. */
static wh_transform frame_of(const sweeper *in, int height, wh_vec3 source_centre, wh_vec3 guide) {
  wh_vec3 centre = {{0}}, area = {{0}}, lean = {{0}};
  for (int i = 0; i < in->strips.count; i++)
    centre = wh_step(centre, outline_point(in, i, 0, height), 1.0 / in->strips.count);
  for (int i = 0; i < in->strips.count; i++) {
    wh_vec3 from = wh_sub(outline_point(in, i, 0, height), centre),
            to = wh_sub(outline_point(in, i, 1, height), centre);
    area = wh_add(area, wh_cross(from, to));
    lean = wh_step(lean, from, wh_dot(guide, wh_sub(outline_point(in, i, 0, 0), source_centre)));
  }
  wh_vec3 x = wh_unit(lean), z = wh_unit(wh_reject(area, x));
  /* The outline of a whole tube encloses no area. */
  if (wh_norm(wh_reject(area, x)) <= 1e-6 * wh_norm(lean)) return wh_translation(centre);
  return (wh_transform){{x, wh_cross(z, x), z}, centre};
}

static void fit_levels(sweeper *in) {
  wh_vec3 centre = frame_of(in, 0, wh_v3(0, 0, 0), wh_v3(0, 0, 0)).origin;
  wh_vec3 guide = wh_unit(wh_sub(outline_point(in, 0, 0, 0), centre));
  wh_transform source = frame_of(in, 0, centre, guide), into_source = wh_transform_inverse(&source);
  in->levels = WH_NEW(level, 2 * in->layers + 1);
  for (int height = 0; height <= 2 * in->layers; height++) {
    level *fitted = &in->levels[height];
    wh_transform frame = frame_of(in, height, centre, guide);
    fitted->motion = wh_transform_then(&into_source, &frame);
    double worst = 0;
    for (int i = 0; i < in->strips.count; i++) {
      WH_PUSH(fitted->misfits, wh_sub(outline_point(in, i, 0, height),
                                      wh_transform_point(&fitted->motion, outline_point(in, i, 0, 0))));
      worst = wh_max(worst, wh_norm(WH_LAST(fitted->misfits)));
    }
    if (worst <= EXACT_FIT * in->mesh->topology->diagonal) WH_FREE(fitted->misfits);
  }
}

/* The weights are those of mean-value coordinates, which reproduce any linear misfit of a flat source. */
static wh_vec3 carry(const sweeper *in, wh_vec3 point, int height) {
  const level *to = &in->levels[height];
  wh_vec3 moved = wh_transform_point(&to->motion, point), sum = {{0}}, normal = {{0}};
  double weights = 0;
  for (int i = 0; i < to->misfits.count; i++)
    normal = wh_add(normal, wh_cross(wh_sub(outline_point(in, i, 0, 0), point),
                                     wh_sub(outline_point(in, i, 1, 0), point)));
  normal = wh_unit(normal);
  for (int i = 0; i < to->misfits.count; i++) {
    wh_vec3 ends[2] = {wh_sub(outline_point(in, i, 0, 0), point), wh_sub(outline_point(in, i, 1, 0), point)};
    double lengths[2] = {wh_norm(ends[0]), wh_norm(ends[1])}, sine = wh_triple(normal, ends[0], ends[1]);
    double half_tangent =
        sine / wh_max(lengths[0] * lengths[1] + wh_dot(ends[0], ends[1]), 1e-12 * lengths[0] * lengths[1]);
    for (int end = 0; end < 2; end++) {
      wh_vec3 misfit = wh_sub(outline_point(in, i, end, height),
                              wh_transform_point(&to->motion, outline_point(in, i, end, 0)));
      sum = wh_step(sum, misfit, half_tangent / lengths[end]);
      weights += half_tangent / lengths[end];
    }
  }
  return weights != 0 ? wh_step(moved, sum, 1 / weights) : moved;
}

/* Finds the target's nodes that lie across from the source's, from the outline inwards. */
static wh_status match_target(const sweeper *in, const wh_map *target) {
  wh_map source = sides_on(in->mesh, &(wh_ints){(int[1]){in->sweep->source}, 1});
  wh_ints front = {0};
  WH_RESIZE(front, 2 * in->strips.count);
  for (int i = 0; i < front.count; i++) front.at[i] = in->strips.at[i / 2].ends[i % 2];
  bool mirrored = wh_map_get(target, (int[2]){*node_at(in, in->layers, front.at[0]),
                                              *node_at(in, in->layers, front.at[1])}) < 0;
  wh_status status =
      target->count == source.count ? WH_OK : refuse(in, "the two have different meshes", in->points.at[0]);
  for (int i = 0; i < front.count && !status; i += 2) {
    int own[2] = {in->points.at[front.at[i]], in->points.at[front.at[i + 1]]},
        side = wh_map_get(&source, own);
    int across = wh_map_get(target, (int[2]){*node_at(in, in->layers, front.at[i + mirrored]),
                                             *node_at(in, in->layers, front.at[i + !mirrored])});
    if (side < 0) continue;
    if (across < 0 || (across & 4) != (side & 4))
      status = refuse(in, "the two have different meshes", own[0]);
    for (int k = 0, count = corner_count(element_of(side)); k < count && !status; k++) {
      int point = point_of(in, element_of(side), side % 4 + k), *node = node_at(in, in->layers, point);
      int found =
          corners_of(in->mesh, element_of(across))[(across % 4 + (mirrored ? count + 1 - k : k)) % count];
      if (*node >= 0 && *node != found) status = refuse(in, "the two have different meshes", found);
      *node = found;
      int next = point_of(in, element_of(side), side % 4 + k + 1);
      wh_map_remove(&source, (int[2]){in->points.at[point], in->points.at[next]});
      WH_PUSH(front, next);
      WH_PUSH(front, point);
    }
  }
  WH_FREE(front);
  wh_map_free(&source);
  return status;
}

static bool is_flat(const wh_mesh *mesh, int face) {
  const wh_form *form = wh_entity_form(mesh->topology, face);
  return form && form->kind == WH_FORM_PLANE;
}

/* Whether a face's normal points out of the region. */
static bool faces_out(const sweeper *in, int face) {
  int regions[2];
  wh_face_regions(in->mesh->topology, face, regions);
  return regions[0] == in->sweep->region;
}

static bool is_on_outline(const sweeper *in, const wh_map *outline, int a, int b) {
  return wh_map_get(outline, WH_PAIR(in->points.at[a], in->points.at[b])) >= 0;
}

static void copy_to_target(const sweeper *in, const wh_map *outline) {
  wh_mesh *mesh = in->mesh;
  int target = in->sweep->target, height = 2 * in->layers;
  for (int i = 0; i < in->points.count; i++) {
    if (*node_at(in, in->layers, i) >= 0) continue;
    wh_site site =
        wh_entity_closest(mesh->topology, target, carry(in, wh_mesh_point(mesh, in->points.at[i]), height));
    *node_at(in, in->layers, i) = wh_mesh_add_node(mesh, site, target);
  }
  bool mirrored = faces_out(in, target) == faces_out(in, in->sweep->source);
  for (int i = 0; i < in->elements.count; i++) {
    wh_element element = in->elements.at[i];
    int count = corner_count(element), corners[4];
    for (int k = 0; k < count; k++) {
      int a = point_of(in, element, k), b = point_of(in, element, k + 1), from = *node_at(in, in->layers, a),
          to = *node_at(in, in->layers, b);
      corners[mirrored ? count - 1 - k : k] = from;
      if (a > b || is_flat(mesh, target) || is_on_outline(in, outline, a, b)) continue;
      wh_vec3 middle = carry(in, wh_mesh_middle(mesh, in->points.at[a], in->points.at[b]), height);
      wh_mesh_set_middle(
          mesh, from, to,
          (wh_node){wh_entity_project(mesh->topology, target, middle, &mesh->nodes.at[from].site), target});
    }
    wh_mesh_add_element(mesh, element.shape, corners, target);
  }
}

static wh_node inner_node(const sweeper *in, wh_vec3 at) {
  const wh_entity *region = &in->mesh->topology->entities.at[in->sweep->region];
  return (wh_node){{at, {0, 0}, {3, region->pieces.at[0].id}}, in->sweep->region};
}

static void bend_if_needed(const sweeper *in, int a, int b, wh_vec3 middle) {
  wh_vec3 on_chord = wh_lerp(wh_mesh_point(in->mesh, a), wh_mesh_point(in->mesh, b), 0.5);
  if (wh_distance(middle, on_chord) > 10 * EXACT_FIT * in->mesh->topology->diagonal)
    wh_mesh_set_middle(in->mesh, a, b, inner_node(in, middle));
}

/* Carries a point of the source to a level, with its share of what the target's shape adds. */
static wh_vec3 carry_between(const sweeper *in, wh_vec3 point, wh_vec3 on_target, int height) {
  const level *last = &in->levels[2 * (size_t)in->layers];
  wh_transform back = wh_transform_inverse(&last->motion);
  wh_vec3 extra = wh_transform_vector(&back, wh_sub(on_target, carry(in, point, 2 * in->layers)));
  wh_vec3 start = outline_point(in, 0, 0, 0), here = outline_point(in, 0, 0, height),
          end = outline_point(in, 0, 0, 2 * in->layers);
  double share = wh_distance(start, here) / (wh_distance(start, here) + wh_distance(here, end));
  return wh_step(carry(in, point, height), wh_transform_vector(&in->levels[height].motion, extra), share);
}

static void add_inner_nodes(const sweeper *in, const bool *on_outline) {
  wh_mesh *mesh = in->mesh;
  for (int i = 0; i < in->points.count; i++) {
    wh_vec3 point = wh_mesh_point(mesh, in->points.at[i]),
            on_target = wh_mesh_point(mesh, *node_at(in, in->layers, i));
    for (int layer = 1; layer <= in->layers && !on_outline[i]; layer++) {
      if (layer < in->layers)
        *node_at(in, layer, i) = wh_mesh_add_node(
            mesh, inner_node(in, carry_between(in, point, on_target, 2 * layer)).site, in->sweep->region);
      bend_if_needed(in, *node_at(in, layer - 1, i), *node_at(in, layer, i),
                     carry_between(in, point, on_target, 2 * layer - 1));
    }
  }
}

static void add_cells(const sweeper *in, wh_element element, const wh_map *outline) {
  wh_mesh *mesh = in->mesh;
  int count = corner_count(element), points[4] = {0}, corners[8];
  bool reversed = faces_out(in, in->sweep->source),
       flat = is_flat(mesh, in->sweep->source) && is_flat(mesh, in->sweep->target);
  for (int k = 0; k < count; k++) points[k] = point_of(in, element, reversed ? count - 1 - k : k);
  for (int layer = 0; layer < in->layers; layer++) {
    for (int k = 0; k < 2 * count; k++) corners[k] = *node_at(in, layer + k / count, points[k % count]);
    wh_mesh_add_element(mesh, count == 3 ? WH_PRISM : WH_HEX, corners, in->sweep->region);
    for (int k = 0; k < count && layer && !flat; k++) {
      int a = points[k], b = points[(k + 1) % count];
      if (a > b || is_on_outline(in, outline, a, b)) continue;
      wh_vec3 on_target = wh_mesh_middle(mesh, *node_at(in, in->layers, a), *node_at(in, in->layers, b));
      bend_if_needed(
          in, corners[k], corners[(k + 1) % count],
          carry_between(in, wh_mesh_middle(mesh, in->points.at[a], in->points.at[b]), on_target, 2 * layer));
    }
  }
}

static wh_status fill(sweeper *in) {
  wh_map outline = {.width = 2}, target = sides_on(in->mesh, &(wh_ints){(int[1]){in->sweep->target}, 1});
  bool *on_outline = WH_NEW(bool, in->points.count);
  for (int i = 0; i < in->strips.count; i++) {
    wh_map_set(&outline, WH_PAIR(in->strips.at[i].rising.at[0], in->strips.at[i].rising.at[1]), i);
    on_outline[in->strips.at[i].ends[0]] = true;
  }
  fit_levels(in);
  wh_status status = target.count ? match_target(in, &target) : WH_OK;
  if (!target.count) copy_to_target(in, &outline);
  if (!status) add_inner_nodes(in, on_outline);
  for (int i = 0; i < in->elements.count && !status; i++) {
    add_cells(in, in->elements.at[i], &outline);
    status = wh_check_interrupt();
  }
  for (int height = 0; height <= 2 * in->layers; height++) WH_FREE(in->levels[height].misfits);
  free(in->levels);
  free(on_outline);
  wh_map_free(&target);
  wh_map_free(&outline);
  return status;
}

wh_status wh_sweep_region(wh_mesh *mesh, const wh_sweep *sweep) {
  sweeper in = {mesh, sweep, .point_of = {.width = 1}};
  gather_source(&in);
  wh_status status = in.strips.count ? follow_walls(&in) : refuse(&in, "the first has no outline", 0);
  if (!status) status = fill(&in);
  for (int i = 0; i < in.strips.count; i++) WH_FREE(in.strips.at[i].rising);
  WH_FREE(in.strips);
  WH_FREE(in.elements);
  WH_FREE(in.points);
  wh_map_free(&in.point_of);
  free(in.nodes);
  return status;
}
