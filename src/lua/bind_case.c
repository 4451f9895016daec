/* Cases in scripts, and attaching attributes to them and to models. lib/api/case.lua builds on these. */
#include "attr/kinds.h"
#include "lua/attribute.h"
#include "lua/model.h"
#include "lua/module.h"
#include "lua/problem.h"

typedef struct {
  wh_model *model;
  char *name;
  int serial;
} case_handle;

static void clear_case(void *object) {
  case_handle *handle = object;
  wh_release(handle->model);
  free(handle->name);
}

static void push_case(lua_State *L, wh_model *model, const char *name, int serial) {
  char *copy = wh_copy_text(name);
  case_handle *handle = wh_lua_new(L, "case", sizeof *handle, clear_case);
  *handle = (case_handle){wh_retain(model), copy, serial};
}

wh_model *wh_lua_check_scope(lua_State *L, int index, const char **case_name) {
  *case_name = NULL;
  wh_model *model = wh_lua_test_model(L, index);
  if (model) return model;
  const case_handle *handle = wh_lua_check(L, index, "case");
  const wh_tag *tag = wh_state_case(wh_model_state(handle->model), handle->name);
  if (!tag) wh_lua_raise(L, "case '%s' was removed from its model", handle->name);
  if (tag->serial != handle->serial)
    wh_lua_raise(L, "case '%s' was replaced by another of that name", handle->name);
  *case_name = handle->name;
  return handle->model;
}

wh_problem *wh_lua_push_problem(lua_State *L, int index) {
  const char *name;
  const wh_model *model = wh_lua_check_scope(L, index, &name);
  wh_problem **problem = wh_lua_scratch_reference(L);
  wh_lua_ok(L, wh_state_problem(wh_model_state(model), wh_model_topology(model), name, problem));
  return *problem;
}

void wh_lua_push_owner(lua_State *L, int index) {
  const char *name;
  wh_lua_push_model(L, wh_lua_check_scope(L, index, &name));
}

void wh_lua_push_analysis(lua_State *L, int index, int given) {
  bool any = !lua_isnoneornil(L, given);
  index = lua_absindex(L, index);
  given = lua_absindex(L, given);
  wh_lua_push_table(L, "core");
  lua_getfield(L, -1, "analysis");
  lua_remove(L, -2);
  lua_pushvalue(L, index);
  if (any) lua_pushvalue(L, given);
  lua_call(L, 1 + any, 1);
}

/* core.new_case(model, name) */
static int new_case(lua_State *L) {
  wh_model *model = wh_lua_check_model(L, 1);
  const char *name = wh_lua_text(L, 2, "case: the name");
  if (!*name) wh_lua_raise(L, "case: the name is empty");
  push_case(L, model, name, wh_model_add_case(model, name));
  return 1;
}

/* core.cases(model): a list, in the order of making. */
static int cases(lua_State *L) {
  wh_model *model = wh_lua_check_model(L, 1);
  const wh_state *state = *(void **)wh_lua_scratch_reference(L) = wh_retain(wh_model_state(model));
  lua_newtable(L);
  for (int i = 0, count = 0; i < state->tags.count; i++) {
    const wh_attached *attached = wh_tag_attached(state->tags.at[i]);
    if (!attached || attached->attribute) continue;
    push_case(L, model, attached->case_name, state->tags.at[i]->serial);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

static void push_attached(lua_State *L, wh_model *model, int serial) {
  wh_attribute_handle *handle = wh_lua_new_attribute(L);
  handle->model = wh_retain(model);
  handle->serial = serial;
}

/* core.attach(model or case, attribute): the attached copy. */
static int attach(lua_State *L) {
  const char *name;
  const wh_attribute_handle *copy = wh_lua_loose_copy(L, 2);
  wh_model *model = wh_lua_check_scope(L, 1, &name);
  const char *kind = wh_attr_kind_name(copy->attribute->kind);
  if (copy->attribute->kind == WH_ATTR_FRAME)
    wh_lua_raise(L, "attr.frame is not attached: pass it to a load or support as frame =");
  if (copy->model && copy->model != model) wh_lua_raise(L, "attr.%s is on entities of another model", kind);
  if (copy->model && !copy->on.count) wh_lua_raise(L, "attr.%s has lost all its entities", kind);
  push_attached(L, model, wh_model_attach(model, name, copy->attribute, &copy->on));
  return 1;
}

static bool is_on_any(const wh_tag *tag, const wh_topology *topology, const wh_ints *entities) {
  wh_ints on = {0};
  wh_tag_entities(tag, topology, &on);
  bool found = false;
  for (int i = 0; i < entities->count; i++) found |= wh_ints_holds(&on, entities->at[i]);
  WH_FREE(on);
  return found;
}

/* Those of a model, of a case, or on some entities in any case. */
static int attributes(lua_State *L) {
  wh_lua_no_more(L, 1, "attributes");
  const char *name = NULL;
  bool by_entity = wh_lua_is_entities(L, 1);
  wh_ints *entities = wh_lua_scratch_ints(L);
  wh_model *model =
      by_entity ? wh_lua_entities(L, 1, "attributes", NULL, entities) : wh_lua_check_scope(L, 1, &name);
  const wh_state *state = *(void **)wh_lua_scratch_reference(L) =
      model ? wh_retain(wh_model_state(model)) : NULL;
  lua_newtable(L);
  for (int i = 0, count = 0; state && i < state->tags.count; i++) {
    const wh_tag *tag = state->tags.at[i];
    const wh_attached *attached = wh_tag_attached(tag);
    if (!attached || !attached->attribute) continue;
    if (by_entity ? !is_on_any(tag, state->topology, entities) : !wh_attached_is_of(attached, name)) continue;
    push_attached(L, model, tag->serial);
    lua_rawseti(L, -2, ++count);
  }
  wh_lua_set_class(L, "attributes");
  return 1;
}

static int remove_case(lua_State *L) {
  const char *name;
  wh_lua_check(L, 1, "case");
  wh_model *model = wh_lua_check_scope(L, 1, &name);
  wh_model_remove_case(model, name);
  return 0;
}

static int case_name(lua_State *L) {
  lua_pushstring(L, ((case_handle *)wh_lua_check(L, 1, "case"))->name);
  return 1;
}

static int case_model(lua_State *L) {
  wh_lua_push_model(L, ((case_handle *)wh_lua_check(L, 1, "case"))->model);
  return 1;
}

static int equal(lua_State *L) {
  const case_handle *a = wh_lua_test(L, 1, "case"), *b = wh_lua_test(L, 2, "case");
  lua_pushboolean(L, a && b && a->model == b->model && a->serial == b->serial);
  return 1;
}

void wh_bind_case(lua_State *L) {
  wh_lua_functions(L, "core",
                   (luaL_Reg[]){{"new_case", new_case}, {"cases", cases}, {"attach", attach}, {0}});
  static const char *const CARRIERS[] = {"model", "case", "entity", "selection"};
  for (int i = 0; i < WH_LENGTH(CARRIERS); i++)
    wh_lua_methods(L, CARRIERS[i], (luaL_Reg[]){{"attributes", attributes}, {0}});
  wh_lua_methods(L, "case", (luaL_Reg[]){{"remove", remove_case}, {"__eq", equal}, {0}});
  wh_lua_fields(L, "case", (luaL_Reg[]){{"name", case_name}, {"model", case_model}, {0}});
}
