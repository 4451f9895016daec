/* The methods that make a new model from one or two: Booleans, sweeps, transforms and blends. */
#include "lua/model.h"
#include "lua/options.h"
#include "model/make.h"

/* The factors that keep a part within the range of lengths that the kernel resolves. */
static const double LEAST_SCALE = 1e-9, MOST_SCALE = 1e9;

static int boolean(lua_State *L, wh_boolean operation) {
  const wh_model *a = wh_lua_test_model(L, 1), *b = wh_lua_test_model(L, 2);
  if (!a || !b)
    wh_lua_raise(L, "'%c' needs a model on each side, not %s", "+-*"[operation],
                 wh_lua_type_name(L, a ? 2 : 1));
  wh_model *model = NULL;
  wh_status status = wh_model_boolean(operation, a, b, &model);
  return wh_lua_return_model(L, status, model);
}

static int unite(lua_State *L) { return boolean(L, WH_UNION); }
static int subtract(lua_State *L) { return boolean(L, WH_DIFFERENCE); }
static int intersect(lua_State *L) { return boolean(L, WH_INTERSECTION); }

static wh_model *read_self(lua_State *L, int arguments, const char *call) {
  wh_model *model = wh_lua_check_model(L, 1);
  wh_lua_no_more(L, arguments + 1, call);
  lua_settop(L, arguments + 1);
  return model;
}

static int return_made(lua_State *L, const char *call, const wh_model *source, wh_modelling *operation,
                       const void *context) {
  wh_model *model = NULL;
  wh_status status = wh_model_make(call, &source, 1, operation, context, &model);
  return wh_lua_return_model(L, status, model);
}

static wh_status run_extrude(const wh_body *const *bodies, int count, const void *along, wh_made *made) {
  (void)count;
  return wh_body_extrude(bodies[0], *(const wh_vec3 *)along, made);
}

static int extrude(lua_State *L) {
  const wh_model *model = read_self(L, 1, "extrude");
  wh_vec3 along = wh_lua_vector(L, 2, "extrude: the vector");
  if (wh_norm2(along) == 0) wh_lua_raise(L, "extrude: the vector is zero");
  return return_made(L, "extrude", model, run_extrude, &along);
}

typedef struct {
  wh_vec3 origin, axis;
  double angle;
} turn;

static turn read_turn(lua_State *L, const char *call, int angle_flags) {
  turn found = {.angle = 2 * WH_PI};
  wh_lua_options(L, 2, call,
                 (wh_option[]){{"axis", WH_OPT_VECTOR, &found.axis, WH_REQUIRED | WH_NOT_ZERO},
                               {"origin", WH_OPT_VECTOR, &found.origin},
                               {"angle", WH_OPT_ANGLE, &found.angle, angle_flags},
                               {0}});
  return found;
}

static wh_status run_revolve(const wh_body *const *bodies, int count, const void *context, wh_made *made) {
  (void)count;
  const turn *by = context;
  return wh_body_revolve(bodies[0], by->origin, by->axis, by->angle, made);
}

static int revolve(lua_State *L) {
  const wh_model *model = read_self(L, 1, "revolve");
  turn by = read_turn(L, "revolve", WH_NOT_ZERO);
  if (fabs(by.angle) > 2 * WH_PI * (1 + 1e-12))
    wh_lua_raise(L, "revolve: 'angle' must be no more than 360 degrees");
  if (by.angle < 0) by = (turn){by.origin, wh_scale(by.axis, -1), -by.angle};
  return return_made(L, "revolve", model, run_revolve, &by);
}

typedef struct {
  bool round;
  wh_ints *segments;
  double size;
} blend;

static wh_status run_blend(const wh_body *const *bodies, int count, const void *context, wh_made *made) {
  (void)count;
  const blend *of = context;
  return (of->round ? wh_body_fillet : wh_body_chamfer)(bodies[0], of->segments, of->size, made);
}

static int make_blend(lua_State *L, const char *call, bool round) {
  wh_model *model = read_self(L, 2, call);
  const char *size = round ? "fillet: the radius" : "chamfer: the distance";
  blend of = {round, wh_lua_scratch_ints(L), wh_lua_number(L, 3, size)};
  if (of.size <= 0) wh_lua_raise(L, "%s must be positive, not %g", size, of.size);
  wh_ints *edges = wh_lua_scratch_ints(L);
  wh_lua_entities(L, 2, lua_pushfstring(L, "%s: the edges", call), model, edges);
  if (!edges->count) wh_lua_raise(L, "%s: the selection of edges is empty", call);
  for (int i = 0; i < edges->count; i++) {
    const wh_entity *edge = &wh_model_topology(model)->entities.at[edges->at[i]];
    if (edge->type != WH_EDGE)
      wh_lua_raise(L, "%s: takes edges, not %s %d", call, wh_entity_type_name(edge->type), edges->at[i]);
    for (int p = 0; p < edge->pieces.count; p++) WH_PUSH(*of.segments, edge->pieces.at[p].id);
  }
  return return_made(L, call, model, run_blend, &of);
}

static int fillet(lua_State *L) { return make_blend(L, "fillet", true); }
static int chamfer(lua_State *L) { return make_blend(L, "chamfer", false); }

static int return_moved(lua_State *L, const wh_model *source, wh_transform transform) {
  wh_model *model = NULL;
  wh_status status = wh_model_transformed(source, &transform, &model);
  return wh_lua_return_model(L, status, model);
}

static int translate(lua_State *L) {
  const wh_model *model = read_self(L, 1, "translate");
  return return_moved(L, model, wh_translation(wh_lua_vector(L, 2, "translate: the offset")));
}

static int rotate(lua_State *L) {
  const wh_model *model = read_self(L, 1, "rotate");
  turn by = read_turn(L, "rotate", WH_REQUIRED);
  return return_moved(L, model, wh_rotation(by.origin, by.axis, by.angle));
}

static int scale(lua_State *L) {
  const wh_model *model = read_self(L, 2, "scale");
  double factor = wh_lua_number(L, 2, "scale: the factor");
  if (factor < LEAST_SCALE || factor > MOST_SCALE)
    wh_lua_raise(L, "scale: the factor must be positive, from %g to %g, not %g", LEAST_SCALE, MOST_SCALE,
                 factor);
  wh_vec3 origin = {0};
  wh_lua_options(L, 3, "scale", (wh_option[]){{"origin", WH_OPT_VECTOR, &origin}, {0}});
  return return_moved(L, model, wh_scaling(origin, factor));
}

/* m:mirror { normal =, origin = }, or just the normal of a plane through the origin. */
static int mirror(lua_State *L) {
  const wh_model *model = read_self(L, 1, "mirror");
  wh_vec3 normal = {0}, origin = {0};
  if (lua_istable(L, 2) && lua_rawlen(L, 2))
    normal = wh_lua_vector(L, 2, "mirror: the normal");
  else
    wh_lua_options(L, 2, "mirror",
                   (wh_option[]){{"normal", WH_OPT_VECTOR, &normal, WH_REQUIRED},
                                 {"origin", WH_OPT_VECTOR, &origin},
                                 {0}});
  if (wh_norm2(normal) == 0) wh_lua_raise(L, "mirror: the normal is zero");
  return return_moved(L, model, wh_reflection(origin, normal));
}

static int copy(lua_State *L) {
  return wh_lua_return_model(L, WH_OK, wh_model_from_state(wh_model_state(read_self(L, 0, "copy"))));
}

void wh_bind_making(lua_State *L) {
  wh_lua_methods(L, "model",
                 (luaL_Reg[]){{"__add", unite},
                              {"__sub", subtract},
                              {"__mul", intersect},
                              {"extrude", extrude},
                              {"revolve", revolve},
                              {"fillet", fillet},
                              {"chamfer", chamfer},
                              {"translate", translate},
                              {"rotate", rotate},
                              {"scale", scale},
                              {"mirror", mirror},
                              {"copy", copy},
                              {0}});
}
