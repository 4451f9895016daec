/* Queries on a whole topology: the nearest entity, rays, and the region at a point. */
#include "model/cache.h"

static void free_tree(void *tree) { wh_tree_free(tree); }

/* Items are the ids of vertices, or the indices of segments or patches. */
static wh_box item_box(const wh_topology *topology, wh_entity_type type, int item) {
  const wh_entity *entities = topology->entities.at;
  int owner = type == WH_VERTEX ? item : wh_brep_owner(&topology->brep, (wh_piece){(int)type, item});
  if (owner <= 0 || !entities[owner].alive || entities[owner].type != type) return wh_box_empty();
  const wh_topology_cache *cache = topology->cache;
  wh_box box = type == WH_VERTEX ? cache->boxes[item]
               : type == WH_EDGE ? cache->segment_shapes[item]->box
                                 : cache->patch_shapes[item]->box;
  return wh_box_padded(box, topology->tolerance);
}

static const wh_tree *tree_of(const wh_topology *topology, wh_entity_type type) {
  wh_tree *tree = wh_lazy_get(&topology->cache->trees[type]);
  if (tree) return tree;
  int count = type == WH_VERTEX ? topology->entities.count : wh_brep_count(&topology->brep, (int)type);
  wh_box *boxes = WH_NEW(wh_box, count);
  for (int item = 0; item < count; item++) boxes[item] = item_box(topology, type, item);
  tree = wh_tree_new(boxes, count);
  free(boxes);
  return wh_lazy_set(&topology->cache->trees[type], tree, free_tree);
}

typedef struct {
  const wh_topology *topology;
  wh_entity_type type;
  wh_entity_test *test;
  int id;
  wh_site site;
  double distance2;
} search;

static double measure_item(void *context, int item, wh_vec3 point) {
  search *best = context;
  wh_piece piece = {(int)best->type, item};
  int id = best->type == WH_VERTEX ? item : wh_brep_owner(&best->topology->brep, piece);
  if (best->test && !best->test(best->topology, id)) return INFINITY;
  wh_site site = best->type == WH_VERTEX ? wh_entity_closest(best->topology, id, point)
                                         : wh_piece_closest(best->topology, piece, point);
  double distance2 = wh_distance2(point, site.at);
  if (distance2 < best->distance2 || (distance2 == best->distance2 && id < best->id))
    *best = (search){best->topology, best->type, best->test, id, site, distance2};
  return distance2;
}

int wh_topology_nearest(const wh_topology *topology, wh_entity_type type, wh_vec3 point, wh_site *site) {
  return wh_topology_nearest_of(topology, type, NULL, point, site);
}

int wh_topology_nearest_of(const wh_topology *topology, wh_entity_type type, wh_entity_test *test,
                           wh_vec3 point, wh_site *site) {
  search best = {topology, type, test, .distance2 = INFINITY};
  wh_tree_nearest(tree_of(topology, type), point, measure_item, &best, &(double){INFINITY});
  if (site) *site = best.site;
  return best.id;
}

static int cast_ray(const wh_topology *topology, wh_vec3 from, wh_vec3 direction, double least,
                    bool walls_only, wh_site *hit) {
  double range[2] = {least, wh_distance(from, wh_box_center(topology->box)) + topology->diagonal};
  if (!topology->all[WH_FACE].count) return 0;
  wh_ints met = {0};
  wh_tree_along(tree_of(topology, WH_FACE), wh_step(from, direction, least),
                wh_step(from, direction, range[1]), &met);
  int face = 0;
  for (int i = 0; i < met.count; i++) {
    wh_patch_view view = wh_view_patch(topology, met.at[i]);
    double gap = sqrt(wh_box_distance2(view.shape->box, from)) - topology->tolerance;
    if ((least >= 0 && gap > range[1]) || (walls_only && view.patch->solid[0] == view.patch->solid[1]))
      continue;
    if (wh_patch_ray(&view, from, direction, range, hit)) face = view.patch->owner;
  }
  WH_FREE(met);
  return face;
}

int wh_topology_ray(const wh_topology *topology, wh_vec3 from, wh_vec3 direction, double least,
                    wh_site *hit) {
  wh_site unwanted;
  return cast_ray(topology, from, direction, least, false, hit ? hit : &unwanted);
}

/* The side from which a ray meets its first wall tells the region. One ray may graze a face or slip through a
 * gap between two, so they are cast until some region is two votes ahead of the others together. */
int wh_topology_region_at(const wh_topology *topology, wh_vec3 point) {
  static const wh_vec3 directions[] = {{{0.53, 0.71, 0.47}},   {{-0.67, 0.37, -0.61}}, {{0.31, -0.83, -0.43}},
                                       {{-0.41, -0.29, 0.89}}, {{0.91, 0.13, -0.37}},  {{-0.23, 0.93, 0.19}},
                                       {{-0.79, -0.59, -0.17}}};
  if (!topology->all[WH_REGION].count || wh_box_distance2(topology->box, point) > 0) return 0;
  int leader = 0, lead = 0;
  for (int i = 0; lead < 2 && i < WH_LENGTH(directions); i++) {
    wh_vec3 direction = wh_unit(directions[i]);
    wh_site hit;
    int region = 0;
    if (cast_ray(topology, point, direction, 0, true, &hit)) {
      const wh_patch *patch = &topology->brep.patches.at[hit.piece.index];
      int solid = patch->solid[wh_dot(wh_patch_normal(patch, hit.uv), direction) < 0];
      region = solid < 0 ? 0 : topology->brep.solids.at[solid].owner;
    }
    if (!lead) leader = region;
    lead += region == leader ? 1 : -1;
  }
  return leader;
}
