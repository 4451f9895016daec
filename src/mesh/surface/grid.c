#include "mesh/surface/grid.h"

#include "mesh/surface/gauge.h"

/* A node of a side. */
typedef struct {
  int knot;
  double fraction; /* of the side's length */
} post;

typedef WH_ARRAY(post) posts;

typedef struct {
  wh_web *web;
  const wh_mapping *grid;
  wh_loose_triangles loose;
  wh_map knot_of_node;
  posts sides[4]; /* 0 and 2 run with the columns, 3 and 1 with the rows */
  const wh_reals *steps;
  const wh_surface *surface; /* of a ring whose columns follow its parameters */
  wh_uv seam;                /* by about how much they change along a column */
  int columns, rows;
  int *knots; /* (columns + 1) * (rows + 1), row by row */
} mapper;

static wh_knot *knot_of(const mapper *in, int index) { return &in->web->knots.at[index]; }
static int *at(const mapper *in, int column, int row) {
  return &in->knots[(size_t)row * (size_t)(in->columns + 1) + (size_t)column];
}

static int knot_at_node(mapper *in, int node) {
  wh_web *web = in->web;
  int index = wh_map_intern(&in->knot_of_node, &node, web->knots.count);
  if (index < web->knots.count) return index;
  const wh_site *site = &web->wires->nodes.at[node].site;
  wh_knot knot = wh_web_knot_at(web, site->at, WH_KNOT_FIXED, node);
  knot.site = wh_entity_project(web->wires->topology, web->face, site->at, site);
  knot.normal = knot.exact_normal = wh_face_normal(web->wires->topology, web->face, &knot.site);
  WH_PUSH(web->knots, knot);
  return index;
}

static void gather_side(mapper *in, int k) {
  posts *side = &in->sides[k];
  double length = 0;
  for (int i = 0; i < in->grid->sides[k].count; i++) {
    wh_use use = in->grid->sides[k].at[i];
    const wh_division *division = &in->web->wires->divisions[use.id];
    for (int j = 0, last = division->stations.count - 1; j < last; j++) {
      const wh_station *from = &division->stations.at[use.reversed ? last - j : j],
                       *to = use.reversed ? from - 1 : from + 1;
      if (!side->count) WH_PUSH(*side, (post){knot_at_node(in, from->node), 0});
      length += fabs(to->along - from->along);
      WH_PUSH(*side, (post){knot_at_node(in, to->node), length});
      wh_web_add_rim(in->web, &in->loose, side->at[side->count - 2].knot, WH_LAST(*side).knot,
                     (wh_rim){use.id, {from->along, to->along}});
    }
  }
  for (int i = 0; i < side->count; i++)
    side->at[i].fraction = k < 2 ? side->at[i].fraction / length : 1 - side->at[i].fraction / length;
  for (int i = 0; i < side->count / 2 && k >= 2; i++) WH_SWAP(side->at[i], side->at[side->count - 1 - i]);
}

/* How far a ring's second side is turned against its first: the shift that makes its columns shortest. */
static int ring_shift(const mapper *in) {
  enum { PROBES = 16 };
  int best = 0;
  double least = INFINITY;
  for (int shift = 0; shift < in->columns; shift++) {
    double sum = 0;
    for (int i = 0; i < in->columns; i += 1 + in->columns / PROBES)
      sum += wh_distance2(knot_of(in, in->sides[0].at[i].knot)->at,
                          knot_of(in, in->sides[2].at[(i + shift) % in->columns].knot)->at);
    if (sum < least * (1 - 1e-9)) best = shift;
    least = wh_min(least, sum);
  }
  return best;
}

/* On a torus, a column may turn far around the axis or the tube. The seam shows which way. */
static wh_uv seam_step(const mapper *in) {
  const wh_topology *topology = in->web->wires->topology;
  const wh_patch *patch = &topology->brep.patches.at[topology->entities.at[in->web->face].pieces.at[0].id];
  for (int i = 0; i < patch->rings.at[0].count; i++) {
    const wh_trim *trim = &patch->rings.at[0].at[i];
    const wh_segment *seam = &topology->brep.segments.at[trim->segment];
    if (seam->owner != in->web->face || !seam->curve) continue;
    wh_uv ends[2] = {wh_pcurve_at(trim->pcurve, seam->t[0], NULL),
                     wh_pcurve_at(trim->pcurve, seam->t[1], NULL)};
    double nearest[2] = {INFINITY, INFINITY};
    for (int k = 0; k < 2 * in->columns; k++)
      nearest[k % 2] = wh_min(nearest[k % 2], wh_distance2(topology->brep.points.at[seam->point[k % 2]].at,
                                                           knot_of(in, in->sides[0].at[k / 2].knot)->at));
    int start = nearest[1] < nearest[0];
    return (wh_uv){ends[!start].u - ends[start].u, ends[!start].v - ends[start].v};
  }
  return (wh_uv){0, 0};
}

static wh_vec3 along_column(const mapper *in, wh_vec3 from, wh_vec3 to, double t) {
  if (!in->surface) return wh_lerp(from, to, t);
  wh_uv start = wh_surface_closest(in->surface, from, NULL);
  wh_uv end = wh_surface_closest(in->surface, to, &(wh_uv){start.u + in->seam.u, start.v + in->seam.v});
  return wh_surface_at(in->surface,
                       (wh_uv){start.u + t * (end.u - start.u), start.v + t * (end.v - start.v)});
}

/* The columns of a ring are straight on a plane, cylinder or cone. Elsewhere they follow the parameters. */
static void choose_columns(mapper *in) {
  const wh_topology *topology = in->web->wires->topology;
  const wh_uses *pieces = &topology->entities.at[in->web->face].pieces;
  const wh_surface *surface = topology->brep.patches.at[pieces->at[0].id].surface;
  if (in->web->rough || wh_surface_facets(surface) || wh_surface_form(surface)->kind < WH_FORM_SPHERE) return;
  in->surface = surface;
  in->seam = seam_step(in);
}

static wh_vec3 interpolate(const mapper *in, int column, int row) {
  wh_vec3 bottom = knot_of(in, *at(in, column, 0))->at, top = knot_of(in, *at(in, column, in->rows))->at;
  if (in->grid->ring) return along_column(in, bottom, top, in->steps->at[row]);
  /* The lines between the fractions of opposite sides cross at (s, t). */
  double s0 = in->sides[0].at[column].fraction, s1 = in->sides[2].at[column].fraction;
  double t0 = in->sides[3].at[row].fraction, t1 = in->sides[1].at[row].fraction;
  double s = (s0 + t0 * (s1 - s0)) / (1 - (s1 - s0) * (t1 - t0)), t = t0 + s * (t1 - t0);
  wh_vec3 across = wh_lerp(knot_of(in, *at(in, 0, row))->at, knot_of(in, *at(in, in->columns, row))->at, s);
  wh_vec3 corners = wh_lerp(
      wh_lerp(knot_of(in, *at(in, 0, 0))->at, knot_of(in, *at(in, in->columns, 0))->at, s),
      wh_lerp(knot_of(in, *at(in, 0, in->rows))->at, knot_of(in, *at(in, in->columns, in->rows))->at, s), t);
  return wh_add(wh_lerp(bottom, top, t), wh_sub(across, corners));
}

static void fill_knots(mapper *in) {
  if (in->grid->ring) choose_columns(in);
  int shift = in->grid->ring ? ring_shift(in) : 0;
  for (int column = 0; column <= in->columns; column++) {
    *at(in, column, 0) = in->sides[0].at[column].knot;
    *at(in, column, in->rows) = in->sides[2].at[shift ? (column + shift) % in->columns : column].knot;
  }
  for (int row = 1; row < in->rows; row++) {
    if (!in->grid->ring) *at(in, 0, row) = in->sides[3].at[row].knot;
    if (!in->grid->ring) *at(in, in->columns, row) = in->sides[1].at[row].knot;
    for (int column = !in->grid->ring; column < in->columns; column++) {
      const wh_knot *below = knot_of(in, *at(in, column, row - 1)),
                    *beside = column ? knot_of(in, *at(in, column - 1, row)) : below;
      WH_PUSH(in->web->knots, wh_web_knot_near(in->web, interpolate(in, column, row), below, beside));
      *at(in, column, row) = in->web->knots.count - 1;
    }
    if (in->grid->ring) *at(in, in->columns, row) = *at(in, 0, row);
  }
}

/* The quality of the worse triangle beside the diagonal that starts at a corner of a cell. */
static double diagonal_quality(const mapper *in, const int cell[4], int k) {
  const wh_knot *from = knot_of(in, cell[k]), *to = knot_of(in, cell[k + 2]);
  return wh_min(wh_gauge_triangle(in->web, from, knot_of(in, cell[k + 1]), to, (int[3]){0}),
                wh_gauge_triangle(in->web, to, knot_of(in, cell[(k + 3) % 4]), from, (int[3]){0}));
}

static wh_status add_cell(mapper *in, int column, int row, wh_ints *quads) {
  int cell[4] = {*at(in, column, row), *at(in, column + 1, row), *at(in, column + 1, row + 1),
                 *at(in, column, row + 1)};
  double qualities[2] = {diagonal_quality(in, cell, 0), diagonal_quality(in, cell, 1)};
  int k = qualities[1] > 1.01 * qualities[0];
  for (int i = 0; i < 4 && in->grid->quads; i++) WH_PUSH(*quads, cell[i]);
  for (int i = 0; i < 6 && !in->grid->quads; i++) WH_PUSH(in->loose.corners, cell[(k + i - i / 3) % 4]);
  if (qualities[k] > 0 && (!in->grid->quads || qualities[!k] > 0)) return WH_OK;
  return wh_fail(WH_INVALID,
                 "face %d cannot be mapped: its grid folds near " WH_POINT_FORMAT
                 "; split the face into simpler ones",
                 in->web->face, WH_XYZ(knot_of(in, cell[0])->at));
}

wh_status wh_web_map(wh_web *web, wh_ints *quads) {
  int index = web->wires->layout->grid_of[web->face];
  mapper in = {web,
               &web->wires->layout->grids.at[index],
               {.rim_of = {.width = 2}},
               {.width = 1},
               .steps = &web->wires->steps[index]};
  for (int k = 0; k < 4; k++) gather_side(&in, k);
  in.columns = in.sides[0].count - 1;
  in.rows = (in.grid->ring ? in.steps->count : in.sides[1].count) - 1;
  in.knots = WH_NEW(int, (size_t)(in.columns + 1) * (size_t)(in.rows + 1));
  fill_knots(&in);
  wh_status status = wh_check_interrupt();
  for (int row = 0; row < in.rows && !status; row++)
    for (int column = 0; column < in.columns && !status; column++) status = add_cell(&in, column, row, quads);
  if (!wh_web_join(web, &in.loose) && !in.grid->quads && !status)
    status = wh_fail(WH_INVALID, "face %d cannot be mapped with so few divisions", web->face);
  for (int k = 0; k < 4; k++) WH_FREE(in.sides[k]);
  wh_map_free(&in.knot_of_node);
  free(in.knots);
  return status;
}
