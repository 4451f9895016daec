/* What a topology keeps for its queries. Private to this layer. */
#ifndef WH_MODEL_CACHE_H
#define WH_MODEL_CACHE_H

#include "model/piece/patch.h"
#include "model/topology.h"

typedef struct wh_topology_cache {
  wh_ints *segment_patches, *point_segments;
  wh_segment_shape **segment_shapes; /* NULL for dropped pieces */
  wh_patch_shape **patch_shapes;
  bool *patch_reversed;  /* against its face */
  const wh_form **forms; /* by id */
  wh_box *boxes;         /* by id */
  wh_lazy trees[3];      /* of vertices by id, of the segments of edges, of patches */
} wh_topology_cache;

/* Gives a topology the adjacency and the shapes of its pieces. Those that `previous` (which may be NULL) has
 * for the same geometry are shared. */
wh_status wh_cache_pieces(wh_topology *topology, const wh_topology *previous);
/* Once the entities are derived: their boxes and forms. */
void wh_cache_entities(wh_topology *topology);
void wh_cache_free(wh_topology *topology);

static inline wh_patch_view wh_view_patch(const wh_topology *topology, int patch) {
  return (wh_patch_view){&topology->brep, topology->cache->segment_shapes, patch,
                         &topology->brep.patches.at[patch], topology->cache->patch_shapes[patch]};
}

/* The site on a patch at a site that lies on it, on its boundary, or next to it. */
wh_site wh_site_on_patch(const wh_topology *topology, int patch, const wh_site *site);
/* A patch of a face that holds or touches a site's piece, or else -1. */
int wh_patch_at_site(const wh_topology *topology, int face, const wh_site *site);

#endif
