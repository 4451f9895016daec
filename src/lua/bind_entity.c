/* The fields of an entity, and the questions about one place on it. */
#include "lua/model.h"
#include "model/cache.h"
#include "model/filter.h"

/* The living entities that the handle at 1 names: several after a split. */
static const wh_topology *read_pieces(lua_State *L, const char *what, wh_ints **ids) {
  *ids = wh_lua_scratch_ints(L);
  wh_model *model = wh_lua_entities(L, 1, what, NULL, *ids);
  if (!(*ids)->count) wh_lua_raise(L, "%s: the selection is empty", what);
  return wh_model_topology(model);
}

/* The first of them, which stands for all where they are alike. */
static int read_first(lua_State *L, const char *what, const wh_topology **topology) {
  wh_ints *ids = NULL;
  *topology = read_pieces(L, what, &ids);
  return ids->at[0];
}

static int field_id(lua_State *L) {
  wh_ints *ids = NULL;
  read_pieces(L, "id", &ids);
  lua_pushinteger(L, ids->count == 1 ? ids->at[0] : *(int *)wh_lua_check(L, 1, "entity"));
  return 1;
}

static int field_type(lua_State *L) {
  const wh_topology *topology = NULL;
  int id = read_first(L, "type", &topology);
  lua_pushstring(L, wh_entity_type_name(topology->entities.at[id].type));
  return 1;
}

static int field_kind(lua_State *L) {
  wh_ints *ids = NULL;
  const wh_topology *topology = read_pieces(L, "kind", &ids);
  const char *kind = wh_entity_kind(topology, ids->at[0]);
  for (int i = 1; i < ids->count; i++)
    if (strcmp(kind, wh_entity_kind(topology, ids->at[i])) != 0) kind = "composite";
  lua_pushstring(L, kind);
  return 1;
}

static int field_origin(lua_State *L) {
  const wh_topology *topology = NULL;
  int id = read_first(L, "origin", &topology);
  lua_pushstring(L, topology->entities.at[id].origin);
  return 1;
}

static int field_radius(lua_State *L) {
  const wh_topology *topology = NULL;
  int id = read_first(L, "radius", &topology);
  if (wh_entity_radius(topology, id) > 0)
    lua_pushnumber(L, wh_entity_radius(topology, id));
  else
    lua_pushnil(L);
  return 1;
}

static int field_axis(lua_State *L) {
  const wh_topology *topology = NULL;
  int id = read_first(L, "axis", &topology);
  const wh_form *form = wh_entity_apparent_form(topology, id);
  bool has_axis =
      form && form->kind != WH_FORM_PLANE && form->kind != WH_FORM_SPHERE && form->kind < WH_FORM_SPLINE;
  if (has_axis)
    wh_lua_push_vector(L, form->frame.axis[2]);
  else
    lua_pushnil(L);
  return 1;
}

static int read_edge(lua_State *L, const char *what, const wh_topology **topology) {
  wh_model *model = NULL;
  int id = wh_lua_check_entity(L, 1, what, &model);
  *topology = wh_model_topology(model);
  wh_entity_type type = (*topology)->entities.at[id].type;
  if (type != WH_EDGE)
    wh_lua_raise(L, "%s: only an edge has this, not %s %d", what, wh_entity_type_name(type), id);
  return id;
}

static double read_fraction(lua_State *L, int index, const char *what) {
  double t = wh_lua_number(L, index, lua_pushfstring(L, "%s: the fraction of the length", what));
  if (t < 0 || t > 1) wh_lua_raise(L, "%s: the fraction of the length must be from 0 to 1, not %g", what, t);
  return t;
}

static int entity_at(lua_State *L) {
  wh_lua_no_more(L, 2, "at");
  lua_settop(L, 2);
  const wh_topology *topology = NULL;
  int edge = read_edge(L, "at", &topology);
  wh_lua_push_vector(L, wh_edge_at(topology, edge, read_fraction(L, 2, "at"), NULL).at);
  return 1;
}

static int entity_tangent(lua_State *L) {
  wh_lua_no_more(L, 2, "tangent");
  lua_settop(L, 2);
  const wh_topology *topology = NULL;
  int edge = read_edge(L, "tangent", &topology);
  wh_vec3 tangent;
  wh_edge_at(topology, edge, read_fraction(L, 2, "tangent"), &tangent);
  wh_lua_push_vector(L, tangent);
  return 1;
}

static int entity_angle(lua_State *L) {
  wh_lua_no_more(L, 2, "angle");
  double fraction = lua_isnoneornil(L, 2) ? 0.5 : read_fraction(L, 2, "angle");
  const wh_topology *topology = NULL;
  int edge = read_edge(L, "angle", &topology);
  wh_site site = wh_edge_at(topology, edge, fraction, NULL);
  wh_ints *regions = wh_lua_scratch_ints(L);
  wh_topology_adjacent(topology, edge, WH_REGION, regions);
  int faces = wh_segment_patches(topology, site.piece.index)->count;
  bool embedded = faces == 1 && topology->entities.at[topology->entities.at[edge].up.at[0]].type == WH_FACE;
  if (!regions->count && faces != 2 && !embedded)
    wh_lua_raise(L, "angle: edge %d has %d face%s, and an angle needs two", edge, faces,
                 faces == 1 ? "" : "s");
  double angle = regions->count ? 0 : wh_edge_angle(topology, edge, 0, &site);
  for (int i = 0; i < regions->count; i++) angle += wh_edge_angle(topology, edge, regions->at[i], &site);
  lua_pushnumber(L, angle / WH_DEGREE);
  return 1;
}

typedef struct {
  const wh_topology *topology;
  int id;
  wh_entity_type type;
  wh_vec3 point;
  wh_site site;
} place;

/* The closest place to the point at 2. Where that is `optional` and missing, a place well inside. */
static place read_place(lua_State *L, const char *what, bool optional) {
  wh_lua_no_more(L, 2, what);
  lua_settop(L, 2);
  wh_ints *ids = NULL;
  place found = {read_pieces(L, what, &ids)};
  bool given = !optional || !lua_isnil(L, 2);
  if (given) found.point = wh_lua_vector(L, 2, lua_pushfstring(L, "%s: the point", what));
  found.id = ids->count > 1 ? wh_closest_entity(found.topology, ids, found.point) : ids->at[0];
  if (!found.id) wh_lua_raise(L, "%s: the point is too far away to be measured", what);
  found.type = found.topology->entities.at[found.id].type;
  if (!given && found.type == WH_FACE)
    found.site = wh_face_inner_site(found.topology, found.id);
  else if (!given && found.type == WH_EDGE)
    found.site = wh_edge_at(found.topology, found.id, 0.5, NULL);
  else
    found.site = wh_entity_closest(found.topology, found.id, found.point);
  return found;
}

static int entity_closest(lua_State *L) {
  place found = read_place(L, "closest", false);
  bool holds = found.type == WH_REGION && wh_topology_region_at(found.topology, found.point) == found.id;
  wh_lua_push_vector(L, holds ? found.point : found.site.at);
  return 1;
}

static int entity_normal(lua_State *L) {
  place found = read_place(L, "normal", true);
  wh_vec3 normal = {0};
  if (found.type == WH_FACE) normal = wh_face_normal(found.topology, found.id, &found.site);
  if (found.type == WH_EDGE) normal = wh_edge_outward(found.topology, found.id, &found.site);
  if (wh_norm2(normal) == 0)
    wh_lua_raise(L, "normal: only a face or a free edge of a sheet has one, not %s %d",
                 wh_entity_type_name(found.type), found.id);
  wh_lua_push_vector(L, normal);
  return 1;
}

static int entity_curvature(lua_State *L) {
  place found = read_place(L, "curvature", true);
  const wh_brep *brep = &found.topology->brep;
  int piece = found.site.piece.index;
  if (found.type == WH_EDGE) {
    wh_vec3 derivatives[2];
    wh_curve_at(brep->segments.at[piece].curve, found.site.uv.u, derivatives);
    lua_pushnumber(L, wh_norm(wh_cross(derivatives[0], derivatives[1])) / pow(wh_norm(derivatives[0]), 3));
    return 1;
  }
  if (found.type != WH_FACE)
    wh_lua_raise(L, "curvature: only an edge or a face has one, not %s %d", wh_entity_type_name(found.type),
                 found.id);
  double curvatures[2],
      sign = brep->patches.at[piece].reversed != found.topology->cache->patch_reversed[piece] ? -1 : 1;
  wh_surface_curvatures(brep->patches.at[piece].surface, found.site.uv, curvatures);
  int sharper = fabs(curvatures[1]) >= fabs(curvatures[0]);
  lua_pushnumber(L, sign * curvatures[sharper] + 0.0);
  lua_pushnumber(L, sign * curvatures[!sharper] + 0.0);
  return 2;
}

/* Appends what the handle at `index` names now; nothing if it was removed. */
static wh_model *read_quietly(lua_State *L, int index, wh_ints *living) {
  wh_ints *held = wh_lua_scratch_ints(L);
  wh_model *model = wh_lua_entity_ids(L, index, "an entity", NULL, held);
  for (int i = 0; i < held->count; i++) wh_topology_resolve(wh_model_topology(model), held->at[i], living);
  return model;
}

static int entity_equals(lua_State *L) {
  bool same = wh_lua_test(L, 1, "entity") && wh_lua_test(L, 2, "entity");
  wh_ints *a = wh_lua_scratch_ints(L), *b = wh_lua_scratch_ints(L);
  same = same && read_quietly(L, 1, a) == read_quietly(L, 2, b) && a->count && a->count == b->count;
  for (int i = 0; same && i < a->count; i++) same = wh_ints_find(b, a->at[i]) >= 0;
  lua_pushboolean(L, same);
  return 1;
}

static void describe(const wh_topology *topology, int id, wh_buffer *text) {
  static const char *const measures[] = {NULL, "length", "area", "volume", "length", "area"};
  wh_entity_type type = topology->entities.at[id].type;
  wh_entity_describe(topology, id, text);
  if (type == WH_EDGE || type == WH_FACE) wh_buffer_printf(text, ", %s", wh_entity_kind(topology, id));
  if (wh_entity_radius(topology, id) > 0)
    wh_buffer_printf(text, ", radius %.6g", wh_entity_radius(topology, id));
  if (measures[type]) wh_buffer_printf(text, ", %s %.6g", measures[type], wh_entity_measure(topology, id));
}

static int entity_text(lua_State *L) {
  int id = *(int *)wh_lua_check(L, 1, "entity");
  wh_ints *living = wh_lua_scratch_ints(L);
  wh_buffer *text = wh_lua_scratch_buffer(L);
  const wh_topology *topology = wh_model_topology(read_quietly(L, 1, living));
  if (!living->count) wh_buffer_printf(text, "%s", wh_message());
  if (living->count == 1) describe(topology, living->at[0], text);
  if (living->count > 1)
    wh_buffer_printf(text, "%s %d, split into", wh_entity_type_name(topology->entities.at[id].type), id);
  for (int i = 0; living->count > 1 && i < living->count; i++)
    wh_buffer_printf(text, "%s %d", i ? "," : "", living->at[i]);
  lua_pushstring(L, wh_buffer_text(text));
  return 1;
}

/* The names of a model, or those on any of some entities. */
static int list_names(lua_State *L) {
  wh_lua_no_more(L, 1, "names");
  wh_ints *ids = wh_lua_scratch_ints(L), *named = wh_lua_scratch_ints(L);
  wh_model *whole = wh_lua_test_model(L, 1),
           *model = whole ? whole : wh_lua_entities(L, 1, "names", NULL, ids);
  wh_ints_unique(ids);
  lua_newtable(L);
  for (int n = 0, count = 0; model && n < wh_model_state(model)->names.count; n++) {
    const wh_tag *name = wh_model_state(model)->names.at[n];
    named->count = 0;
    wh_tag_entities(name, wh_model_topology(model), named);
    bool found = false;
    for (int i = 0; i < named->count; i++) found |= whole || wh_ints_holds(ids, named->at[i]);
    if (!found) continue;
    lua_pushstring(L, name->name);
    lua_rawseti(L, -2, ++count);
  }
  return 1;
}

void wh_bind_entity(lua_State *L) {
  static const luaL_Reg of_places[] = {{"at", entity_at},         {"tangent", entity_tangent},
                                       {"angle", entity_angle},   {"closest", entity_closest},
                                       {"normal", entity_normal}, {"curvature", entity_curvature},
                                       {"names", list_names},     {0}};
  wh_lua_fields(L, "entity",
                (luaL_Reg[]){{"id", field_id},
                             {"type", field_type},
                             {"kind", field_kind},
                             {"origin", field_origin},
                             {"radius", field_radius},
                             {"axis", field_axis},
                             {0}});
  wh_lua_methods(L, "entity", of_places);
  wh_lua_methods(L, "selection", of_places);
  wh_lua_methods(L, "entity", (luaL_Reg[]){{"__eq", entity_equals}, {"__tostring", entity_text}, {0}});
  wh_lua_methods(L, "model", (luaL_Reg[]){{"names", list_names}, {0}});
  wh_lua_functions(L, "core", (luaL_Reg[]){{"names", list_names}, {0}});
}
