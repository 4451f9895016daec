#include "mesh/surface/assemble.h"

wh_mesh *wh_mesh_of_wireframe(const wh_wireframe *wires) {
  wh_mesh *mesh = wh_mesh_new(wires->topology);
  mesh->order = 2;
  WH_COPY(mesh->nodes, wires->nodes);
  const wh_ints *edges = &wires->topology->all[WH_EDGE];
  for (int i = 0; i < edges->count; i++) {
    const wh_division *division = &wires->divisions[edges->at[i]];
    for (const wh_station *from = division->stations.at; from < &WH_LAST(division->stations); from++) {
      wh_mesh_add_element(mesh, WH_LINE, (int[2]){from[0].node, from[1].node}, edges->at[i]);
      if (!division->track.straight)
        wh_mesh_set_middle(mesh, from[0].node, from[1].node, (wh_node){from->middle, edges->at[i]});
    }
  }
  return mesh;
}

static wh_site site_in_plane(const wh_web *web, wh_vec3 point) {
  const wh_topology *topology = web->wires->topology;
  const wh_uses *pieces = &topology->entities.at[web->face].pieces;
  if (pieces->count > 1) return wh_entity_closest(topology, web->face, point);
  const wh_surface *surface = topology->brep.patches.at[pieces->at[0].id].surface;
  wh_uv uv = wh_surface_closest(surface, point, NULL);
  return (wh_site){wh_surface_at(surface, uv), uv, {2, pieces->at[0].id}};
}

void wh_mesh_add_web(wh_mesh *mesh, wh_web *web) {
  for (int i = 0; i < web->knots.count; i++) {
    wh_knot *knot = &web->knots.at[i];
    if (knot->kind == WH_KNOT_GONE || knot->node >= 0) continue;
    knot->node = wh_mesh_add_node(mesh, web->flat ? site_in_plane(web, knot->at) : knot->site, web->face);
  }
  for (int side = 0; side < web->corner.count; side++) {
    if (web->corner.at[side] < 0) continue;
    int corners[3] = {wh_side_knot(web, side)->node, wh_side_knot(web, wh_next_side(side))->node,
                      wh_side_knot(web, wh_last_side(side))->node};
    if (side % 3 == 0) wh_mesh_add_element(mesh, WH_TRI, corners, web->face);
    if (!web->flat && web->twin.at[side] > side)
      wh_mesh_set_middle(mesh, corners[0], corners[1], (wh_node){web->middles.at[side], web->face});
  }
}
