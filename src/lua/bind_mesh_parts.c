/* mesh:on, the link from a model's entities to the nodes, edges, faces and elements classified on them. */
#include "lua/mesh.h"
#include "lua/model.h"
#include "lua/options.h"
#include "mesh/numbering.h"

typedef struct {
  wh_numbering numbering;
  wh_map seen; /* mesh edges and faces, by their sorted corners */
  wh_ints given, chosen;
} room;

typedef struct {
  lua_State *L;
  const wh_mesh *mesh;
  room *held;
  int made, edges, faces, elements; /* tables on the stack; the first has the nodes so far, by id */
} listing;

static void clear_room(void *handle) {
  room *held = handle;
  wh_numbering_free(&held->numbering);
  wh_map_free(&held->seen);
  WH_FREE(held->given);
  WH_FREE(held->chosen);
}

static void append(lua_State *L, int list) { lua_rawseti(L, list, (lua_Integer)lua_rawlen(L, list) + 1); }

/* The ids are kept beside the nodes, weakly, since a point may have no named keys. */
static void push_ids(lua_State *L) {
  if (luaL_getsubtable(L, LUA_REGISTRYINDEX, "whittle.node_ids")) return;
  lua_newtable(L);
  wh_lua_set_text(L, "__mode", "k");
  lua_setmetatable(L, -2);
}

static int node_id(lua_State *L) {
  push_ids(L);
  lua_pushvalue(L, 1);
  lua_rawget(L, -2);
  return 1;
}

static void push_node(const listing *job, int number) {
  lua_State *L = job->L;
  if (lua_rawgeti(L, job->made, number + 1) != LUA_TNIL) return;
  lua_pop(L, 1);
  wh_lua_push_vector(L, job->held->numbering.places.at[number]);
  wh_lua_set_class(L, "mesh_node");
  push_ids(L);
  lua_pushvalue(L, -2);
  lua_pushinteger(L, number + 1);
  lua_rawset(L, -3);
  lua_pop(L, 1);
  lua_pushvalue(L, -1);
  lua_rawseti(L, job->made, number + 1);
}

static void append_nodes(const listing *job, int list, const int *numbers, int count) {
  lua_createtable(job->L, count, 0);
  for (int k = 0; k < count; k++) {
    push_node(job, numbers[k]);
    lua_rawseti(job->L, -2, k + 1);
  }
  append(job->L, list);
}

/* Elements come by rising dimension, so the first to have an edge or a face is on its lowest entity. */
static void visit_side(const listing *job, const int *numbers, const int *local, int count, bool chosen) {
  int side[4], key[4] = {-1, -1, -1, -1}, known = job->held->seen.count;
  for (int k = 0; k < count; k++) key[k] = side[k] = numbers[local[k]];
  wh_sort_ints(key, count);
  if (wh_map_intern(&job->held->seen, key, known) == known && chosen)
    append_nodes(job, count == 2 ? job->edges : job->faces, side, count);
}

static void visit_elements(const listing *job, wh_shape shape) {
  const wh_shape_info *info = &wh_shapes[shape];
  const wh_numbering *numbering = &job->held->numbering;
  for (int i = 0; i < wh_mesh_count(job->mesh, shape); i++) {
    const int *numbers = numbering->elements[shape].at + (size_t)i * (size_t)numbering->per_element[shape];
    bool chosen = wh_ints_holds(&job->held->chosen, job->mesh->blocks[shape].entity.at[i]);
    if (!chosen && info->dimension == 3) continue;
    for (int k = 0; k < info->edges; k++) visit_side(job, numbers, info->edge[k], 2, chosen);
    for (int k = 0; k < info->faces; k++)
      visit_side(job, numbers, info->face[k], info->face[k][3] < 0 ? 3 : 4, chosen);
    if (chosen) append_nodes(job, job->elements, numbers, numbering->per_element[shape]);
  }
}

/* A loop or a shell stands for its edges or faces. */
static void choose(const wh_topology *topology, int id, bool closure, wh_ints *chosen) {
  wh_entity_type type = topology->entities.at[id].type, top = type == WH_LOOP    ? WH_EDGE
                                                              : type == WH_SHELL ? WH_FACE
                                                                                 : type;
  if (top == type) WH_PUSH(*chosen, id);
  for (wh_entity_type lower = closure ? WH_VERTEX : top; lower <= top; lower++)
    if (lower != type) wh_topology_adjacent(topology, id, lower, chosen);
}

static void read_entities(lua_State *L, const wh_topology *topology, bool closure, room *held) {
  lua_getiuservalue(L, 1, 2);
  wh_lua_entity_ids(L, 2, "mesh:on", wh_lua_test_model(L, -1), &held->given);
  lua_pop(L, 1);
  wh_ints *living = wh_lua_scratch_ints(L);
  for (int i = 0; i < held->given.count; i++) {
    if (held->given.at[i] >= topology->entities.count)
      wh_lua_raise(L, "mesh:on: entity %d is newer than the mesh", held->given.at[i]);
    wh_lua_ok(L, wh_topology_resolve(topology, held->given.at[i], living));
  }
  for (int i = 0; i < living->count; i++) choose(topology, living->at[i], closure, &held->chosen);
  wh_ints_unique(&held->chosen);
}

static int new_list(lua_State *L, int owner, const char *key) {
  lua_newtable(L);
  lua_pushvalue(L, -1);
  lua_setfield(L, owner, key);
  return lua_gettop(L);
}

static int on(lua_State *L) {
  const wh_mesh *mesh = wh_lua_check_mesh(L, 1);
  wh_lua_no_more(L, 3, "mesh:on");
  lua_settop(L, 3);
  bool closure = false;
  wh_lua_options(L, 3, "mesh:on", (wh_option[]){{"closure", WH_OPT_BOOLEAN, &closure}, {0}});
  room *held = wh_lua_new(L, "mesh listing", sizeof *held, clear_room);
  held->seen.width = 4;
  read_entities(L, mesh->topology, closure, held);
  held->numbering = wh_mesh_number(mesh, mesh->order);

  lua_newtable(L);
  lua_newtable(L);
  int part = lua_gettop(L), nodes = new_list(L, part, "nodes");
  listing job = {L, mesh, held, part - 1};
  job.edges = new_list(L, part, "edges");
  job.faces = new_list(L, part, "faces");
  job.elements = new_list(L, part, "elements");
  for (int number = 0; number < held->numbering.places.count; number++) {
    if (!wh_ints_holds(&held->chosen, held->numbering.entity.at[number])) continue;
    push_node(&job, number);
    append(L, nodes);
  }
  for (int shape = 0; shape < WH_SHAPES; shape++) visit_elements(&job, shape);
  lua_settop(L, part);
  wh_lua_set_class(L, "mesh_part");
  return 1;
}

void wh_bind_mesh_parts(lua_State *L) {
  wh_lua_methods(L, "mesh", (luaL_Reg[]){{"on", on}, {0}});
  wh_lua_fields(L, "mesh_node", (luaL_Reg[]){{"id", node_id}, {0}});
}
