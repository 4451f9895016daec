/* face:medial_axis(): a table of plain values, whose branches keep the axis for `at`. */
#include "lua/model.h"
#include "medial/medial.h"

typedef struct {
  wh_medial_axis *axis;
  int index;
} branch_handle;

enum { SIDES_VALUE = 1 }; /* a branch's user value */

static const wh_medial_branch *this_branch(lua_State *L) {
  const branch_handle *handle = wh_lua_check(L, 1, "medial_branch");
  return &handle->axis->branches.at[handle->index];
}

static int branch_at(lua_State *L) {
  const branch_handle *handle = wh_lua_check(L, 1, "medial_branch");
  double t = wh_lua_number(L, 2, "at: the parameter");
  wh_lua_no_more(L, 2, "at");
  if (t < 0 || t > 1) wh_lua_raise(L, "at: the parameter must be from 0 to 1, not %g", t);
  wh_medial_disk disk = wh_medial_at(handle->axis, handle->index, t);
  wh_lua_push_vector(L, disk.center);
  lua_pushnumber(L, disk.radius);
  return 2;
}

static int get_kind(lua_State *L) {
  lua_pushstring(L, wh_branch_kind_name(this_branch(L)->kind));
  return 1;
}

static int get_length(lua_State *L) {
  lua_pushnumber(L, this_branch(L)->length);
  return 1;
}

static int get_sides(lua_State *L) {
  this_branch(L);
  lua_getiuservalue(L, 1, SIDES_VALUE);
  return 1;
}

static int branch_text(lua_State *L) {
  const wh_medial_branch *branch = this_branch(L);
  wh_buffer *text = wh_lua_scratch_buffer(L);
  wh_buffer_printf(text, "%s of length %.6g, radius %.6g to %.6g", wh_branch_kind_name(branch->kind),
                   branch->length, branch->least_radius, branch->greatest_radius);
  lua_pushstring(L, wh_buffer_text(text));
  return 1;
}

static void push_branches(lua_State *L, wh_model *model, wh_medial_axis *axis) {
  lua_createtable(L, axis->branches.count, 0);
  for (int i = 0; i < axis->branches.count; i++) {
    branch_handle *handle = wh_lua_new(L, "medial_branch", sizeof *handle, wh_lua_release);
    *handle = (branch_handle){wh_retain(axis), i};
    lua_createtable(L, 2, 0);
    for (int side = 0; side < 2; side++) {
      wh_lua_push_entity(L, model, axis->branches.at[i].entity[side]);
      lua_rawseti(L, -2, side + 1);
    }
    lua_setiuservalue(L, -2, SIDES_VALUE);
    lua_rawseti(L, -2, i + 1);
  }
}

/* Sets "branches" in the table on top of the stack, from the list of all at `all`. */
static void set_branches(lua_State *L, int all, const wh_ints *indices) {
  lua_createtable(L, indices->count, 0);
  for (int i = 0; i < indices->count; i++) {
    lua_rawgeti(L, all, indices->at[i] + 1);
    lua_rawseti(L, -2, i + 1);
  }
  lua_setfield(L, -2, "branches");
}

static void push_junctions(lua_State *L, int branches, const wh_medial_axis *axis) {
  lua_newtable(L);
  for (int i = 0, count = 0; i < axis->nodes.count; i++) {
    const wh_medial_node *node = &axis->nodes.at[i];
    if (node->branches.count == 1 || node->branches.count == 2) continue;
    lua_createtable(L, 0, 3);
    wh_lua_set_vector(L, "position", node->at);
    wh_lua_set_number(L, "radius", node->radius);
    set_branches(L, branches, &node->branches);
    wh_lua_set_class(L, "medial_junction");
    lua_rawseti(L, -2, ++count);
  }
}

static void push_regions(lua_State *L, int branches, wh_model *model, const wh_medial_axis *axis) {
  lua_createtable(L, axis->regions.count, 0);
  for (int i = 0; i < axis->regions.count; i++) {
    lua_createtable(L, 0, 2);
    wh_lua_push_entity(L, model, axis->regions.at[i].entity);
    lua_setfield(L, -2, "entity");
    set_branches(L, branches, &axis->regions.at[i].branches);
    wh_lua_set_class(L, "medial_region");
    lua_rawseti(L, -2, i + 1);
  }
}

static int medial_axis(lua_State *L) {
  wh_model *model;
  int face = wh_lua_check_entity(L, 1, "medial_axis: the face", &model);
  wh_lua_no_more(L, 1, "medial_axis");
  wh_medial_axis **axis = wh_lua_scratch_reference(L);
  wh_lua_ok(L, wh_medial_axis_of(wh_model_topology(model), face, axis));
  push_branches(L, model, *axis);
  int branches = lua_gettop(L);
  lua_newtable(L);
  wh_lua_set_number(L, "length", (*axis)->length);
  wh_lua_set_number(L, "max_radius", (*axis)->max_radius);
  wh_lua_set_number(L, "tolerance", (*axis)->tolerance);
  wh_lua_set_boolean(L, "exact", (*axis)->exact);
  wh_lua_push_entity(L, model, face);
  lua_setfield(L, -2, "face");
  lua_pushvalue(L, branches);
  lua_setfield(L, -2, "branches");
  push_junctions(L, branches, *axis);
  lua_setfield(L, -2, "junctions");
  push_regions(L, branches, model, *axis);
  lua_setfield(L, -2, "regions");
  wh_lua_set_class(L, "medial_axis");
  return 1;
}

void wh_bind_medial(lua_State *L) {
  static const luaL_Reg OF_FACES[] = {{"medial_axis", medial_axis}, {0}};
  wh_lua_methods(L, "entity", OF_FACES);
  wh_lua_methods(L, "selection", OF_FACES);
  wh_lua_methods(L, "medial_branch", (luaL_Reg[]){{"at", branch_at}, {"__tostring", branch_text}, {0}});
  wh_lua_fields(L, "medial_branch",
                (luaL_Reg[]){{"kind", get_kind}, {"length", get_length}, {"sides", get_sides}, {0}});
}
