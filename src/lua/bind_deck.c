/* What is done with a case short of solving it: case:check and case:write. */
#include "io/deck.h"
#include "lua/attribute.h"
#include "lua/export.h"
#include "lua/options.h"
#include "lua/problem.h"
#include "mesh/generate.h"
#include "mesh/options.h"

enum { DEFAULT_MODES = 6, DEFAULT_DIVISIONS = 20 };

/* Reads the keys of the case's attr.analysis that say what is solved, under the options at `given`; `more` is
 * one further option that may be given. */
static wh_deck_options read_analysis(lua_State *L, int given, const char *call, wh_option more) {
  static const char *const TYPES[] = {"static", "modal", "heat", NULL};
  static const char *const OF_SOLVING[] = {"method",      "degree",  "tolerance", "max_dofs",
                                           "max_seconds", "uniform", "restore",   "watch"};
  wh_deck_options options = {.modes = DEFAULT_MODES};
  const wh_option keys[] = {{"type", WH_OPT_CHOICE, &options.analysis, .choices = TYPES},
                            {"modes", WH_OPT_INTEGER, &options.modes, WH_POSITIVE},
                            {"duration", WH_OPT_NUMBER, &options.duration, WH_POSITIVE},
                            {"free", WH_OPT_BOOLEAN, &options.free},
                            more,
                            {0}};
  wh_lua_options(L, given, call, keys);
  wh_lua_push_analysis(L, 1, given);
  for (int i = 0; i < WH_LENGTH(OF_SOLVING); i++) wh_lua_set_text(L, OF_SOLVING[i], NULL);
  wh_lua_options(L, -1, call, keys);
  if (options.duration > 0 && options.analysis != WH_ANALYSIS_HEAT)
    wh_lua_raise(L, "%s: 'duration' is for type = \"heat\"", call);
  if (options.duration > 0) options.analysis = WH_ANALYSIS_TRANSIENT;
  return options;
}

static int write_case(lua_State *L) {
  const char *name, *path = wh_lua_text(L, 2, "write: the path");
  const wh_model *model = wh_lua_check_scope(L, 1, &name);
  wh_lua_no_more(L, 3, "write");
  lua_settop(L, 3);
  wh_mesh_options meshing = {.size = wh_model_topology(model)->diagonal / DEFAULT_DIVISIONS, .order = 2};
  wh_deck_options options =
      read_analysis(L, 3, "write", (wh_option){"size", WH_OPT_NUMBER, &meshing.size, WH_POSITIVE});
  const wh_problem *problem = wh_lua_push_problem(L, 1);
  const wh_groups *groups = wh_lua_push_groups(L, wh_model_state(model), problem->topology);
  wh_mesh **mesh = wh_lua_scratch_reference(L);
  wh_lua_ok(L, wh_mesh_generate(problem, &meshing, mesh));
  wh_lua_ok(L, wh_write_deck(path, problem, *mesh, groups, &options));
  return 0;
}

/* Goes as far as a solve's first space: all that can be wrong with a case shows by then. */
static wh_status try_problem(const wh_problem *problem, const wh_deck_options *options) {
  wh_mesh *mesh = NULL;
  wh_complex *complex = NULL;
  wh_space *space = NULL;
  wh_status status = wh_mesh_generate(problem, &(wh_mesh_options){.order = 2, .for_solver = true}, &mesh);
  if (!status) status = wh_complex_new(problem, mesh, options->analysis, &complex);
  if (!status) {
    int *degrees = WH_NEW(int, complex->elements.count);
    for (int i = 0; i < complex->elements.count; i++) degrees[i] = wh_imax(2, complex->least_degree);
    status = wh_space_new(complex, degrees, options->free, &space);
    free(degrees);
  }
  wh_release(space);
  wh_release(complex);
  wh_release(mesh);
  return status;
}

static int check_case(lua_State *L) {
  const char *name;
  const wh_model *model = wh_lua_check_scope(L, 1, &name);
  lua_settop(L, 2);
  wh_deck_options options = read_analysis(L, 2, "check", (wh_option){0});
  wh_notes *problems = wh_lua_scratch_notes(L);
  wh_problem **problem = wh_lua_scratch_reference(L);
  wh_status status = wh_state_problem(wh_model_state(model), wh_model_topology(model), name, problem);
  if (!status) status = try_problem(*problem, &options);
  if (status == WH_INTERRUPTED || status == WH_NO_MEMORY) wh_lua_ok(L, status);
  if (status) wh_note(problems, "%s", wh_message());
  return wh_lua_push_verdict(L, problems);
}

void wh_bind_deck(lua_State *L) {
  wh_lua_methods(L, "case", (luaL_Reg[]){{"write", write_case}, {"check", check_case}, {0}});
}
