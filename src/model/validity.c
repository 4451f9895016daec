/* The rules of a topology that deriving it does not already enforce. */
#include "model/cache.h"

static void complain(const wh_topology *topology, wh_notes *problems, int id, const char *fault) {
  wh_buffer text = {0};
  wh_entity_describe(topology, id, &text);
  wh_note(problems, "%s %s", wh_buffer_text(&text), fault);
  wh_buffer_free(&text);
}

/* The faces of a segment's patches, in order, a seam's twice. */
static wh_ints faces_along(const wh_topology *topology, int segment) {
  wh_ints faces;
  WH_COPY(faces, *wh_segment_patches(topology, segment));
  for (int i = 0; i < faces.count; i++) faces.at[i] = topology->brep.patches.at[faces.at[i]].owner;
  wh_sort_ints(faces.at, faces.count);
  return faces;
}

static bool has_same_faces_throughout(const wh_topology *topology, const wh_entity *edge) {
  wh_ints first = faces_along(topology, edge->pieces.at[0].id);
  wh_ints_unique(&first);
  bool same = true;
  for (int i = 1; same && i < edge->pieces.count; i++) {
    wh_ints other = faces_along(topology, edge->pieces.at[i].id);
    wh_ints_unique(&other);
    same = other.count == first.count && !memcmp(other.at, first.at, (size_t)first.count * sizeof(int));
    WH_FREE(other);
  }
  WH_FREE(first);
  return same;
}

/* A segment inside a face has that face, and no other, on both sides. */
static void check_inner_segments(const wh_topology *topology, wh_notes *problems) {
  const wh_brep *brep = &topology->brep;
  for (int s = 0; s < brep->segments.count; s++) {
    const wh_segment *segment = &brep->segments.at[s];
    if (segment->owner == WH_DROPPED || !segment->curve ||
        topology->entities.at[segment->owner].type != WH_FACE)
      continue;
    const wh_ints *users = wh_segment_patches(topology, s);
    bool inner = users->count == 2;
    for (int i = 0; users->count == 1 && i < brep->patches.at[users->at[0]].inner_trims.count; i++)
      inner |= brep->patches.at[users->at[0]].inner_trims.at[i].segment == s;
    for (int i = 0; i < users->count; i++) inner &= brep->patches.at[users->at[i]].owner == segment->owner;
    if (!inner) complain(topology, problems, segment->owner, "has an inner joint that lies on its boundary");
  }
}

/* In a closed shell, each edge is run along as often one way as the other. */
static void check_shell(const wh_topology *topology, int shell, int *balance, wh_notes *problems) {
  const wh_entity *entities = topology->entities.at;
  wh_ints edges = {0};
  for (int f = 0; f < entities[shell].down.count; f++) {
    wh_use face = entities[shell].down.at[f];
    for (int l = 0; l < entities[face.id].down.count; l++) {
      const wh_uses *loop = &entities[entities[face.id].down.at[l].id].down;
      for (int e = 0; e < loop->count; e++) {
        balance[loop->at[e].id] += loop->at[e].reversed == face.reversed ? 1 : -1;
        WH_PUSH(edges, loop->at[e].id);
      }
    }
  }
  for (int e = 0; e < edges.count; e++) {
    if (balance[edges.at[e]])
      complain(topology, problems, edges.at[e], "leaves the boundary of its region open");
    balance[edges.at[e]] = 0;
  }
  WH_FREE(edges);
}

bool wh_topology_is_valid(const wh_topology *topology, wh_notes *problems) {
  wh_notes unwanted = {0};
  if (!problems) problems = &unwanted;
  int before = problems->count;
  wh_brep_is_valid(&topology->brep, problems);
  check_inner_segments(topology, problems);
  int *balance = WH_NEW(int, topology->entities.count);
  for (int id = 1; id < topology->entities.count; id++) {
    const wh_entity *entity = &topology->entities.at[id];
    if (!entity->alive) continue;
    if (entity->type == WH_EDGE && entity->pieces.count > 1 && !has_same_faces_throughout(topology, entity))
      complain(topology, problems, id, "does not lie between the same faces all along");
    if (entity->type == WH_FACE && !(wh_entity_measure(topology, id) > 0))
      complain(topology, problems, id, "has no area");
    if (entity->type == WH_SHELL) check_shell(topology, id, balance, problems);
    if (entity->type == WH_REGION && !(wh_entity_measure(topology, id) > 0))
      complain(topology, problems, id, "has no volume, or is inside out");
  }
  free(balance);
  bool valid = problems->count == before;
  wh_notes_free(&unwanted);
  return valid;
}
