/* How elements hang together: ties, connected bodies, and joints that can carry nothing. */
#include "fem/space/stages.h"

static wh_status add_tie(wh_complex *complex, const wh_ints *on) {
  const wh_topology *topology = complex->mesh->topology;
  WH_PUSH(complex->ties, (wh_tie){.vertex = -1});
  wh_tie *tie = &WH_LAST(complex->ties);
  for (int i = 0; i < on->count; i++) {
    if (topology->entities.at[on->at[i]].type != WH_VERTEX) {
      WH_PUSH(tie->over, on->at[i]);
      continue;
    }
    if (tie->entity)
      return wh_fail(WH_INVALID, "a tie takes one vertex, but has vertices %d and %d", tie->entity,
                     on->at[i]);
    tie->entity = on->at[i];
  }
  if (!tie->entity || !tie->over.count)
    return wh_fail(WH_INVALID,
                   "a tie must be on a beam's end vertex and on the edges or faces that it is spread over");
  for (const wh_tie *other = complex->ties.at; other < tie; other++)
    if (other->entity == tie->entity) return wh_fail(WH_INVALID, "vertex %d has two ties", tie->entity);
  return WH_OK;
}

wh_status wh_find_ties(wh_complex *complex) {
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < complex->problem->attributes.count; i++) {
    const wh_placed *placed = &complex->problem->attributes.at[i];
    if (placed->attribute->kind == WH_ATTR_TIE) status = add_tie(complex, &placed->on);
  }
  return status;
}

static int dimension_of(const wh_complex *complex, int element) {
  return wh_element_cell(complex, element)->dimension;
}

/* Whether two elements that share a cell of this dimension are joined with a finite stiffness: like ones by a
 * side, a sheet to a beam or a solid by an edge, and a beam to a solid never. */
static bool joins(int first, int second, int shared) {
  if (first == second) return shared == first - 1;
  return abs(first - second) == 1 && shared >= 1;
}

/* Unites the elements that a cell joins. With `members`, the sets are of places in that list. */
static void join_across(const wh_complex *complex, int cell, const wh_ints *members, int *sets) {
  const int *around = wh_lists_of(&complex->around, cell);
  int count = wh_lists_count(&complex->around, cell), shared = complex->cells.at[cell].dimension;
  if (shared < dimension_of(complex, around[count - 1]) - 1) return;
  for (int i = 1; i < count; i++)
    for (int j = 0; j < i; j++) {
      if (!joins(dimension_of(complex, around[i]), dimension_of(complex, around[j]), shared)) continue;
      int first = members ? wh_ints_find(members, around[i]) : around[i];
      int second = members ? wh_ints_find(members, around[j]) : around[j];
      if (first >= 0 && second >= 0) wh_sets_unite(sets, first, second);
    }
}

static wh_status join_tie(const wh_complex *complex, const wh_tie *tie, int *sets) {
  if (tie->vertex < 0) return wh_fail(WH_INVALID, "vertex %d has a tie, but no beam ends there", tie->entity);
  for (int i = 0; i < tie->over.count; i++) {
    int entity = tie->over.at[i], count = wh_lists_count(&complex->on_entity, entity);
    bool holds = count > 0;
    for (int j = 0; holds && j < count; j++) {
      int cell = wh_lists_of(&complex->on_entity, entity)[j], host = wh_host_element(complex, cell);
      holds = dimension_of(complex, host) > 1 &&
              complex->cells.at[cell].dimension >= dimension_of(complex, host) - 1;
      wh_sets_unite(sets, host, wh_host_element(complex, tie->vertex));
    }
    if (!holds)
      return wh_fail(WH_INVALID,
                     "the tie of vertex %d cannot be spread over " WH_ENTITY_FORMAT
                     "; choose faces, or edges of a sheet",
                     tie->entity, WH_ENTITY(complex, entity));
  }
  return WH_OK;
}

static wh_status refuse_joint(const wh_complex *complex, int vertex, int first, int second) {
  if (dimension_of(complex, first) > dimension_of(complex, second)) WH_SWAP(first, second);
  const wh_node *node = &complex->mesh->nodes.at[complex->cells.at[vertex].source];
  int one = wh_element_medium(complex, first)->entity, other = wh_element_medium(complex, second)->entity;
  if (dimension_of(complex, first) == 1)
    return wh_fail(
        WH_INVALID,
        "the beam on edge %d meets " WH_ENTITY_FORMAT " only at " WH_ENTITY_FORMAT " " WH_POINT_FORMAT
        ", a joint with no finite stiffness; spread the beam's end over an edge or a face with attr.tie, "
        "or run the beam along an edge of a shell",
        one, WH_ENTITY(complex, other), WH_ENTITY(complex, node->entity), WH_XYZ(node->site.at));
  return wh_fail(WH_INVALID,
                 WH_ENTITY_FORMAT " meets " WH_ENTITY_FORMAT " only at " WH_ENTITY_FORMAT " " WH_POINT_FORMAT
                                  ", a joint with no finite stiffness; let them share %s, or part them",
                 WH_ENTITY(complex, one), WH_ENTITY(complex, other), WH_ENTITY(complex, node->entity),
                 WH_XYZ(node->site.at), dimension_of(complex, first) == 3 ? "a face" : "an edge");
}

/* The elements at a vertex must be joined right there. A solid that only touches itself is let through, since
 * real parts do so where a bore is tangent to a wall. */
static wh_status check_joint(const wh_complex *complex, int vertex) {
  wh_ints members = {complex->around.at + complex->around.first[vertex],
                     wh_lists_count(&complex->around, vertex), 0};
  int *sets = wh_sets_new(members.count);
  for (int i = 0; i < members.count; i++) {
    int cell = complex->elements.at[members.at[i]].cell;
    for (int part = wh_cell_part_count(complex, cell); part-- > 0;)
      join_across(complex, wh_cell_parts(complex, cell)[part], &members, sets);
  }
  wh_status status = WH_OK;
  for (int i = 1; status == WH_OK && i < members.count; i++) {
    int first = members.at[0], other = members.at[i];
    bool one_solid = dimension_of(complex, other) == 3 &&
                     complex->elements.at[first].body == complex->elements.at[other].body;
    if (wh_sets_root(sets, i) != 0 && !one_solid) status = refuse_joint(complex, vertex, first, other);
  }
  free(sets);
  return status;
}

/* Nodes inside edges come first, so that bodies which touch along an edge are told so. */
static wh_status check_joints(const wh_complex *complex) {
  const wh_mesh *mesh = complex->mesh;
  if (complex->bodies == 1 && dimension_of(complex, complex->elements.count - 1) == 3) return WH_OK;
  wh_status status = WH_OK;
  for (int type = WH_EDGE; type >= WH_VERTEX; type--)
    for (int node = 0; status == WH_OK && node < mesh->nodes.count; node++)
      if ((int)mesh->topology->entities.at[mesh->nodes.at[node].entity].type == type &&
          complex->vertex_of[node] >= 0)
        status = check_joint(complex, complex->vertex_of[node]);
  return status;
}

wh_status wh_find_bodies(wh_complex *complex) {
  int *sets = wh_sets_new(complex->elements.count);
  for (int cell = 0; cell < complex->cells.count; cell++) join_across(complex, cell, NULL, sets);
  wh_status status = WH_OK;
  for (int i = 0; status == WH_OK && i < complex->ties.count; i++)
    status = join_tie(complex, &complex->ties.at[i], sets);
  for (int element = 0; element < complex->elements.count; element++) {
    int root = wh_sets_root(sets, element);
    complex->elements.at[element].body =
        root == element ? complex->bodies++ : complex->elements.at[root].body;
  }
  free(sets);
  return status == WH_OK ? check_joints(complex) : status;
}
