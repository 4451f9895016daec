#include "mesh/surface/assemble.h"

#include "mesh/surface/gauge.h"

typedef struct {
  wh_mesh *mesh;
  wh_map straight_lines; /* by their nodes */
} assembler;

static void add_lines(assembler *in, const wh_wireframe *wires) {
  const wh_ints *edges = &wires->topology->all[WH_EDGE];
  for (int i = 0; i < edges->count; i++) {
    const wh_division *division = &wires->divisions[edges->at[i]];
    for (const wh_station *from = division->stations.at; from < &WH_LAST(division->stations); from++) {
      wh_mesh_add_element(in->mesh, WH_LINE, (int[2]){from[0].node, from[1].node}, edges->at[i]);
      if (division->track.straight)
        wh_map_set(&in->straight_lines, WH_PAIR(from[0].node, from[1].node), 0);
      else
        wh_mesh_set_middle(in->mesh, from[0].node, from[1].node, (wh_node){from->middle, edges->at[i]});
    }
  }
}

static wh_site site_in_plane(const wh_web *web, wh_vec3 point) {
  const wh_topology *topology = web->wires->topology;
  const wh_uses *pieces = &topology->entities.at[web->face].pieces;
  if (pieces->count > 1) return wh_entity_closest(topology, web->face, point);
  const wh_surface *surface = topology->brep.patches.at[pieces->at[0].id].surface;
  wh_uv uv = wh_surface_closest(surface, point, NULL);
  return (wh_site){wh_surface_at(surface, uv), uv, {2, pieces->at[0].id}};
}

/* A knot's node is made when the first element needs it. It stays exactly where it was checked for crossings.
 */
static int node_at(assembler *in, wh_web *web, int index) {
  wh_knot *knot = &web->knots.at[wh_web_original(web, index)];
  if (knot->node >= 0) return knot->node;
  wh_site site = web->flat ? site_in_plane(web, knot->at) : knot->site;
  site.at = knot->at;
  return knot->node = wh_mesh_add_node(in->mesh, site, web->face);
}

static void add_triangles(assembler *in, wh_web *web) {
  for (int first = 0; first < web->corner.count; first += 3) {
    if (web->corner.at[first] < 0) continue;
    int corners[3];
    for (int k = 0; k < 3; k++) corners[k] = node_at(in, web, web->corner.at[first + k]);
    wh_mesh_add_element(in->mesh, WH_TRI, corners, web->face);
    for (int k = 0; k < 3 && !web->flat; k++)
      if (web->twin.at[first + k] > first + k)
        wh_mesh_set_middle(in->mesh, corners[k], corners[(k + 1) % 3],
                           (wh_node){web->middles.at[first + k], web->face});
  }
}

static void add_quads(assembler *in, wh_web *web, const wh_ints *quads) {
  for (int first = 0; first < quads->count; first += 4) {
    int corners[4];
    for (int k = 0; k < 4; k++) corners[k] = node_at(in, web, quads->at[first + k]);
    wh_mesh_add_element(in->mesh, WH_QUAD, corners, web->face);
    for (int k = 0; k < 4 && !web->flat; k++) {
      const int *pair = WH_PAIR(corners[k], corners[(k + 1) % 4]);
      if (wh_map_get(&in->straight_lines, pair) >= 0 || wh_map_get(&in->mesh->middle_of, pair) >= 0) continue;
      const wh_knot *a = &web->knots.at[quads->at[first + k]],
                    *b = &web->knots.at[quads->at[first + (k + 1) % 4]];
      wh_mesh_set_middle(in->mesh, pair[0], pair[1],
                         (wh_node){wh_web_land(web, wh_expected_middle(a, b), a, b, NULL), web->face});
    }
  }
}

wh_mesh *wh_assemble_surfaces(const wh_wireframe *wires, wh_face_work *faces, int count) {
  assembler in = {wh_mesh_new(wires->topology), {.width = 2}};
  in.mesh->order = 2;
  WH_COPY(in.mesh->nodes, wires->nodes);
  add_lines(&in, wires);
  for (int i = 0; i < count; i++) {
    add_triangles(&in, &faces[i].web);
    add_quads(&in, &faces[i].web, &faces[i].quads);
  }
  wh_map_free(&in.straight_lines);
  return in.mesh;
}
