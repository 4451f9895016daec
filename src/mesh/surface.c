/* Faces are meshed apart, on lines that they share. Each may ask for some of those to be cut, and so may the
 * search for crossings; the faces beside a cut then take in the new node. That repeats until nothing is
 * asked. */
#include "mesh/surface.h"

#include "base/parallel.h"
#include "mesh/surface/assemble.h"
#include "mesh/surface/crossing.h"
#include "mesh/surface/flat.h"
#include "mesh/surface/middles.h"
#include "mesh/surface/remesh.h"
#include "mesh/surface/scaffold.h"
#include <stdio.h>

enum {
  SCAFFOLD_LEVELS = 3,
  PRESSING_ROUNDS = 4, /* within one face, between two rounds of cuts */
  MOST_REVIEWS = 8,    /* of one face that may ask for cuts */
  ROOMY_SEARCHES = 3,  /* tangent faces never leave room, so that search has to end */
  MOST_SEARCHES = 14
};

typedef struct {
  wh_wireframe wires;
  wh_face_work *faces;
  int count;
  wh_ints due; /* the faces to work on in this round, the largest first */
} mesher;

/* Each level starts from a finer scaffold, and the last no longer trusts the surface's normals. */
static wh_status start_curved(const wh_wireframe *wires, wh_face_work *face) {
  wh_status status = WH_OK;
  for (int level = 0; level < SCAFFOLD_LEVELS && !status && !(face->sound && wh_web_worst(&face->web) > 0);
       level++) {
    wh_web web = wh_web_new(wires, face->web.face);
    bool sound = wh_web_start_curved(&web, level, &face->trouble);
    web.rough |= level == SCAFFOLD_LEVELS - 1 && !web.analytic;
    if (sound) status = wh_web_remesh(&web, &sound);
    if (TUNE("TRACE", 0) && (!sound || wh_web_worst(&web) <= 0))
      fprintf(stderr, "face %d level %d sound %d worst %g knots %d rough %d analytic %d\n", web.face, level,
              sound, sound ? wh_web_worst(&web) : 0, web.knots.count, web.rough, web.analytic);
    if (sound && (!face->sound || wh_web_worst(&web) > wh_web_worst(&face->web))) {
      WH_SWAP(web, face->web);
      face->sound = true;
    }
    wh_web_free(&web);
  }
  return status;
}

static wh_status start_flat(const wh_wireframe *wires, wh_face_work *face) {
  wh_web_free(&face->web);
  face->web = wh_web_new(wires, face->web.face);
  face->sound = wh_web_start_flat(&face->web, face->failures, &face->remedies.cuts, &face->trouble);
  face->failures += !face->sound;
  return face->sound ? wh_web_remesh(&face->web, &face->sound) : WH_OK;
}

static wh_status apply_presses(wh_face_work *face) {
  wh_ints *presses = &face->remedies.presses;
  for (int i = 0; i < presses->count; i += 2) wh_web_press(&face->web, presses->at[i], presses->at[i + 1]);
  presses->count = 0;
  return wh_web_remesh(&face->web, &face->sound);
}

static wh_status curve_and_review(wh_face_work *face) {
  wh_status status = WH_OK;
  for (int round = 0; face->sound && !status; round++) {
    wh_web_curve(&face->web);
    face->remedies.cuts.count = 0;
    if (face->reviews < MOST_REVIEWS) wh_web_review(&face->web, &face->remedies);
    if (!face->remedies.presses.count || round == PRESSING_ROUNDS) break;
    status = apply_presses(face);
  }
  face->remedies.presses.count = 0;
  face->reviews += face->remedies.cuts.count > 0;
  return status;
}

static wh_status work_on_face(void *context, int index, int thread) {
  (void)thread;
  mesher *in = context;
  wh_face_work *face = &in->faces[in->due.at[index]];
  wh_status status = face->sound ? apply_presses(face) : WH_OK;
  if (!status && (!face->sound || wh_web_worst(&face->web) <= 0))
    status = face->web.flat ? start_flat(&in->wires, face) : start_curved(&in->wires, face);
  if (!status) status = curve_and_review(face);
  face->revision = in->wires.revision;
  face->unchecked = true;
  if (status || face->sound || face->remedies.cuts.count) return status;
  return wh_fail(
      WH_FAILED,
      "face %d cannot be meshed: its boundary crosses itself or does not close near " WH_POINT_FORMAT,
      face->web.face, WH_XYZ(face->trouble));
}

static bool is_due(const mesher *in, const wh_face_work *face) {
  if (!face->sound || face->remedies.presses.count) return true;
  for (int i = 0; i < face->web.rims.count; i++)
    if (in->wires.divisions[face->web.rims.at[i].edge].revision > face->revision) return true;
  return false;
}

/* Makes the cuts that faces have asked for, and lists the faces that then need work. */
static void plan_round(mesher *in, const int *order) {
  wh_cuts cuts = {0};
  for (int i = 0; i < in->count; i++) {
    wh_cuts *asked = &in->faces[i].remedies.cuts;
    for (int k = 0; k < asked->count; k++) WH_PUSH(cuts, asked->at[k]);
    if (TUNE("TRACE", 0) > 1 && asked->count)
      fprintf(stderr, " face %d asks %d\n", in->faces[i].web.face, asked->count);
    asked->count = 0;
  }
  wh_wireframe_cut(&in->wires, &cuts);
  in->due.count = 0;
  for (int i = 0; i < in->count; i++)
    if (is_due(in, &in->faces[order[i]])) WH_PUSH(in->due, order[i]);
  if (TUNE("TRACE", 0)) fprintf(stderr, "cuts %d due %d\n", cuts.count, in->due.count);
  WH_FREE(cuts);
}

static wh_status refuse_crossing(const wh_crossings *crossings) {
  if (crossings->faces[0] == crossings->faces[1])
    return wh_fail(WH_FAILED,
                   "face %d crosses or touches itself near " WH_POINT_FORMAT ", however finely it is meshed",
                   crossings->faces[0], WH_XYZ(crossings->place));
  return wh_fail(WH_FAILED,
                 "faces %d and %d cross or touch near " WH_POINT_FORMAT ", however finely they are meshed",
                 crossings->faces[0], crossings->faces[1], WH_XYZ(crossings->place));
}

static wh_status mesh_faces(mesher *in, const int *order) {
  wh_status status = WH_OK;
  wh_crossings crossings = {0};
  for (int searches = 0; !status; searches++) {
    plan_round(in, order);
    if (searches && !in->due.count) break;
    while (in->due.count && !status) {
      status = wh_parallel_for(in->due.count, work_on_face, in);
      plan_round(in, order);
    }
    if (!status)
      status = wh_find_crossings(&in->wires, in->faces, in->count, searches < ROOMY_SEARCHES, &crossings);
    if (TUNE("TRACE", 0))
      fprintf(stderr, "crossings %d: %d %d at %g %g %g\n", crossings.count, crossings.faces[0],
              crossings.faces[1], WH_XYZ(crossings.place));
    if (searches == MOST_SEARCHES) break;
  }
  return !status && crossings.count && !TUNE("FORCE", 0) ? refuse_crossing(&crossings) : status;
}

/* Large faces go first, so that threads finish together. */
static int *start_faces(mesher *in) {
  const wh_topology *topology = in->wires.topology;
  double *keys = WH_NEW(double, in->count);
  int *order = WH_NEW(int, in->count);
  for (int i = 0; i < in->count; i++) {
    wh_box box = wh_entity_box(topology, topology->all[WH_FACE].at[i]);
    in->faces[i] = (wh_face_work){.web = wh_web_new(&in->wires, topology->all[WH_FACE].at[i]),
                                  .trouble = wh_box_center(box)};
    keys[i] = -wh_box_diagonal(box);
  }
  wh_sort_order(keys, in->count, order);
  free(keys);
  return order;
}

wh_status wh_mesh_surfaces(const wh_problem *problem, const wh_mesh_options *options, const wh_sizes *sizes,
                           wh_mesh **mesh) {
  mesher in = {.count = problem->topology->all[WH_FACE].count};
  in.faces = WH_NEW(wh_face_work, in.count);
  *mesh = NULL;
  wh_status status = wh_wireframe_build(problem, options, sizes, &in.wires);
  int *order = start_faces(&in);
  if (!status) status = mesh_faces(&in, order);
  if (!status) *mesh = wh_mesh_of_wireframe(&in.wires);
  for (int i = 0; i < in.count; i++) {
    if (!status) wh_mesh_add_web(*mesh, &in.faces[i].web);
    wh_web_free(&in.faces[i].web);
    WH_FREE(in.faces[i].remedies.cuts);
    WH_FREE(in.faces[i].remedies.presses);
  }
  if (!status) wh_ease_middles(*mesh);
  free(order);
  free(in.faces);
  WH_FREE(in.due);
  wh_wireframe_free(&in.wires);
  return status;
}
