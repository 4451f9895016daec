/* The table `shape`: primitives, and models put together from others. */
#include "lua/model.h"
#include "lua/options.h"
#include "model/make.h"

static void read_options(lua_State *L, const char *call, const wh_option *options) {
  wh_lua_no_more(L, 1, call);
  wh_lua_options(L, 1, call, options);
}

/* Releases the body. */
static int return_body(lua_State *L, const char *call, wh_status status, wh_body *const *body,
                       const wh_vec3s *corners) {
  wh_model *model = NULL;
  if (!status) status = wh_model_from_body(*body, corners, &model);
  wh_release(*body);
  if (status == WH_INVALID || status == WH_FAILED) wh_set_message("%s: %s", call, wh_message());
  return wh_lua_return_model(L, status, model);
}

/* The length of the plain list at 1. */
static int read_list(lua_State *L, const char *call, const char *of, int least) {
  wh_lua_no_more(L, 1, call);
  if (!lua_istable(L, 1))
    wh_lua_raise(L, "%s: expected a list of %s, got %s", call, of, wh_lua_type_name(L, 1));
  int count = (int)lua_rawlen(L, 1);
  for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
    if (lua_isinteger(L, -2) && lua_tointeger(L, -2) >= 1 && lua_tointeger(L, -2) <= count) continue;
    wh_lua_raise(L, "%s: takes only a list of %s, and no key '%s'", call, of, luaL_tolstring(L, -2, NULL));
  }
  if (count < least) wh_lua_raise(L, "%s: needs %d or more %s, got %d", call, least, of, count);
  return count;
}

static wh_vec3s *read_points(lua_State *L, const char *call, int least) {
  int count = read_list(L, call, "points", least);
  wh_vec3s *points = wh_lua_scratch_points(L);
  for (int i = 1; i <= count; i++, lua_pop(L, 2)) {
    lua_rawgeti(L, 1, i);
    const char *what = lua_pushfstring(L, "%s: point %d", call, i);
    WH_PUSH(*points, wh_lua_vector(L, lua_gettop(L) - 1, what));
  }
  return points;
}

/* Reads the two positive numbers of a `size` or `radii`. */
static wh_vec3 read_pair(lua_State *L, int index, const char *call, const char *key) {
  wh_vec3 pair;
  if (!wh_lua_to_vector(L, index, &pair) || pair.z != 0 || pair.x <= 0 || pair.y <= 0)
    wh_lua_raise(L, "%s: '%s' must be two positive numbers, along x and y", call, key);
  return pair;
}

static int point(lua_State *L) {
  wh_lua_no_more(L, 1, "shape.point");
  wh_vec3 at = wh_lua_vector(L, 1, "shape.point: the point");
  wh_body *body = NULL;
  return return_body(L, "shape.point", wh_body_point(at, &body), &body, &(wh_vec3s){&at, 1, 1});
}

static int line(lua_State *L) {
  wh_vec3 ends[2];
  read_options(L, "shape.line",
               (wh_option[]){{"from", WH_OPT_VECTOR, &ends[0], WH_REQUIRED},
                             {"to", WH_OPT_VECTOR, &ends[1], WH_REQUIRED},
                             {0}});
  wh_body *body = NULL;
  return return_body(L, "shape.line", wh_body_line(ends[0], ends[1], &body), &body, &(wh_vec3s){ends, 2, 2});
}

static int arc(lua_State *L) {
  wh_vec3 ends[2], through;
  read_options(L, "shape.arc",
               (wh_option[]){{"from", WH_OPT_VECTOR, &ends[0], WH_REQUIRED},
                             {"through", WH_OPT_VECTOR, &through, WH_REQUIRED},
                             {"to", WH_OPT_VECTOR, &ends[1], WH_REQUIRED},
                             {0}});
  wh_body *body = NULL;
  return return_body(L, "shape.arc", wh_body_arc(ends[0], through, ends[1], &body), &body,
                     &(wh_vec3s){ends, 2, 2});
}

static int spline(lua_State *L) {
  const wh_vec3s *points = read_points(L, "shape.spline", 2);
  wh_body *body = NULL;
  return return_body(L, "shape.spline", wh_body_spline(points->at, points->count, &body), &body, NULL);
}

static int polygon(lua_State *L) {
  wh_vec3s *corners = read_points(L, "shape.polygon", 3);
  if (corners->count > 3 && wh_distance2(corners->at[0], WH_LAST(*corners)) == 0) corners->count--;
  wh_body *body = NULL;
  return return_body(L, "shape.polygon", wh_body_polygon(corners->at, corners->count, &body), &body, corners);
}

static int rectangle(lua_State *L) {
  wh_vec3 corner = {0};
  int given = 0;
  read_options(
      L, "shape.rectangle",
      (wh_option[]){{"corner", WH_OPT_VECTOR, &corner}, {"size", WH_OPT_TABLE, &given, WH_REQUIRED}, {0}});
  wh_vec3 size = read_pair(L, given, "shape.rectangle", "size");
  wh_vec3 corners[4] = {corner, wh_add(corner, wh_v3(size.x, 0, 0)), wh_add(corner, size),
                        wh_add(corner, wh_v3(0, size.y, 0))};
  wh_body *body = NULL;
  return return_body(L, "shape.rectangle", wh_body_polygon(corners, 4, &body), &body,
                     &(wh_vec3s){corners, 4, 4});
}

static double read_round(lua_State *L, const char *call, wh_vec3 *center) {
  double radius = 0;
  *center = wh_v3(0, 0, 0);
  read_options(L, call,
               (wh_option[]){{"center", WH_OPT_VECTOR, center},
                             {"radius", WH_OPT_NUMBER, &radius, WH_REQUIRED | WH_POSITIVE},
                             {0}});
  return radius;
}

static int disk(lua_State *L) {
  wh_vec3 center;
  double radius = read_round(L, "shape.disk", &center);
  wh_body *body = NULL;
  return return_body(L, "shape.disk", wh_body_ellipse(center, radius, radius, &body), &body, NULL);
}

static int sphere(lua_State *L) {
  wh_vec3 center;
  double radius = read_round(L, "shape.sphere", &center);
  wh_body *body = NULL;
  return return_body(L, "shape.sphere", wh_body_sphere(center, radius, &body), &body, NULL);
}

static int ellipse(lua_State *L) {
  wh_vec3 center = {0};
  int given = 0;
  read_options(
      L, "shape.ellipse",
      (wh_option[]){{"center", WH_OPT_VECTOR, &center}, {"radii", WH_OPT_TABLE, &given, WH_REQUIRED}, {0}});
  wh_vec3 radii = read_pair(L, given, "shape.ellipse", "radii");
  wh_body *body = NULL;
  return return_body(L, "shape.ellipse", wh_body_ellipse(center, radii.x, radii.y, &body), &body, NULL);
}

static int box(lua_State *L) {
  wh_vec3 corner = {0}, size = {0};
  read_options(L, "shape.box",
               (wh_option[]){{"corner", WH_OPT_VECTOR, &corner},
                             {"size", WH_OPT_VECTOR, &size, WH_REQUIRED | WH_POSITIVE},
                             {0}});
  if (size.z <= 0)
    wh_lua_raise(L, "shape.box: 'size' must be three positive numbers; shape.rectangle makes a sheet");
  wh_body *body = NULL;
  return return_body(L, "shape.box", wh_body_box(corner, size, &body), &body, NULL);
}

static int cylinder(lua_State *L) {
  wh_vec3 base = {0}, axis = {0};
  double radius = 0;
  read_options(L, "shape.cylinder",
               (wh_option[]){{"base", WH_OPT_VECTOR, &base},
                             {"axis", WH_OPT_VECTOR, &axis, WH_REQUIRED | WH_NOT_ZERO},
                             {"radius", WH_OPT_NUMBER, &radius, WH_REQUIRED | WH_POSITIVE},
                             {0}});
  wh_body *body = NULL;
  return return_body(L, "shape.cylinder", wh_body_cone(base, axis, radius, radius, &body), &body, NULL);
}

static int cone(lua_State *L) {
  wh_vec3 base = {0}, axis = {0};
  double radius = 0, top_radius = 0;
  read_options(L, "shape.cone",
               (wh_option[]){{"base", WH_OPT_VECTOR, &base},
                             {"axis", WH_OPT_VECTOR, &axis, WH_REQUIRED | WH_NOT_ZERO},
                             {"radius", WH_OPT_NUMBER, &radius, WH_REQUIRED | WH_NOT_NEGATIVE},
                             {"top_radius", WH_OPT_NUMBER, &top_radius, WH_NOT_NEGATIVE},
                             {0}});
  if (radius == 0 && top_radius == 0)
    wh_lua_raise(L, "shape.cone: 'radius' or 'top_radius' must be positive");
  wh_body *body = NULL;
  return return_body(L, "shape.cone", wh_body_cone(base, axis, radius, top_radius, &body), &body, NULL);
}

static int torus(lua_State *L) {
  wh_vec3 center = {0}, axis = wh_v3(0, 0, 1);
  double major = 0, minor = 0;
  read_options(L, "shape.torus",
               (wh_option[]){{"center", WH_OPT_VECTOR, &center},
                             {"axis", WH_OPT_VECTOR, &axis, WH_NOT_ZERO},
                             {"major_radius", WH_OPT_NUMBER, &major, WH_REQUIRED | WH_POSITIVE},
                             {"radius", WH_OPT_NUMBER, &minor, WH_REQUIRED | WH_POSITIVE},
                             {0}});
  if (minor >= major)
    wh_lua_raise(L, "shape.torus: 'radius' is that of the tube, and must be less than 'major_radius'");
  wh_body *body = NULL;
  return return_body(L, "shape.torus", wh_body_torus(center, axis, major, minor, &body), &body, NULL);
}

static int make_from_list(lua_State *L, const char *call, wh_modelling *operation) {
  int count = read_list(L, call, "models", 1);
  const wh_model **sources = (const wh_model **)lua_newuserdatauv(L, (size_t)count * sizeof(wh_model *), 0);
  for (int i = 0; i < count; i++, lua_pop(L, 1)) {
    lua_rawgeti(L, 1, i + 1);
    sources[i] = wh_lua_test_model(L, -1);
    if (!sources[i])
      wh_lua_raise(L, "%s: item %d must be a model, not %s", call, i + 1, wh_lua_type_name(L, -1));
  }
  wh_model *model = NULL;
  wh_status status = wh_model_make(call, sources, count, operation, NULL, &model);
  return wh_lua_return_model(L, status, model);
}

static wh_status run_face(const wh_body *const *bodies, int count, const void *context, wh_made *made) {
  (void)context;
  return wh_body_face(bodies, count, made);
}

static wh_status run_glue(const wh_body *const *bodies, int count, const void *context, wh_made *made) {
  (void)context;
  return wh_body_glue(bodies, count, 0, made);
}

static int face(lua_State *L) { return make_from_list(L, "shape.face", run_face); }
static int glue(lua_State *L) { return make_from_list(L, "shape.glue", run_glue); }

void wh_bind_shape(lua_State *L) {
  wh_lua_functions(L, "shape",
                   (luaL_Reg[]){{"point", point},
                                {"line", line},
                                {"arc", arc},
                                {"spline", spline},
                                {"face", face},
                                {"polygon", polygon},
                                {"rectangle", rectangle},
                                {"disk", disk},
                                {"ellipse", ellipse},
                                {"box", box},
                                {"sphere", sphere},
                                {"cylinder", cylinder},
                                {"cone", cone},
                                {"torus", torus},
                                {"glue", glue},
                                {0}});
}
