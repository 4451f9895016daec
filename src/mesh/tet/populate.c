/* Delaunay refinement within the walls. A cell that is too large gets a node near the centre of its sphere;
 * the cells whose spheres hold that node make way, as far as the node can see their sides.
 *
 * Deep in a large region of even size the nodes go on a body-centred cubic lattice, whose Delaunay cells are
 * all but regular and need no improving. No predicate here has to be exact: the cavity is made star-shaped
 * whatever the tests on spheres say. */
#include "mesh/tet/change.h"
#include "mesh/tet/sphere.h"
#include "mesh/tet/stages.h"

/* All as multiples of the size wanted. */
static const double LARGEST_RADIUS = 0.85;   /* gives edges of 1.2 on average, and none above 1.7 */
static const double LEAST_SPACING = 0.7;     /* from a new node to any other */
static const double LEAST_CLEARANCE = 0.4;   /* from a new node to a wall */
static const double LATTICE_CUBE = 1.25;     /* gives edges of 1.08 and 1.25 */
static const double LATTICE_RADIUS = 0.71;   /* just above that of the lattice's cells */
static const double LATTICE_SPACING = 0.95;  /* from a lattice node to one that is not */
static const double LATTICE_CLEARANCE = 0.6; /* and to a wall */
/* A size within this factor of the lattice's is served by it. */
static const double LATTICE_MATCH = 1.15;
/* Regions with fewer cubes of the size than this are all boundary layer. */
static const double LATTICE_VOLUME = 1000;

enum { LONGEST_WALK = 400, WIDENING_ROUNDS = 12 };

/* A side of the cavity, anticlockwise from outside. */
typedef struct {
  int corner[3];
  int across;
  bool wall;
} rim;

/* The side of a new cell that holds a directed edge of the rim, until its partner comes. */
typedef struct {
  int from, to, side;
} open_side;

typedef struct {
  wh_cells *cells;
  double *lattice_size; /* by region, or 0 */
  bool on_lattice;      /* the stage */
  double gradient, most;
  wh_ints cavity;
  WH_ARRAY(rim) rims;
  WH_ARRAY(open_side) table;
} filling;

typedef struct {
  wh_vec3 at;
  double size;
} candidate;

/* The cell that holds a point and can be reached from `start` without crossing a wall, or -1. */
static int locate(const wh_cells *cells, int start, wh_vec3 point) {
  for (int step = 0, index = start, entered = -1; step < LONGEST_WALK; step++) {
    const wh_cell *cell = &cells->cells.at[index];
    wh_vec3 at[4];
    wh_cell_corners(cells, cell, point, at);
    int exit = -1;
    bool blocked = false;
    for (int i = 0; i < 4 && exit < 0; i++) {
      int side = (i + step + index) % 4; /* a varying order breaks circuits */
      const int *face = wh_cell_side[side];
      if (side == entered || wh_triple(at[face[0]], at[face[1]], at[face[2]]) >= 0) continue;
      if (wh_cell_is_wall(cell, side))
        blocked = true;
      else
        exit = side;
    }
    if (exit < 0) return blocked ? -1 : index;
    index = cell->across[exit] / 4;
    entered = cell->across[exit] % 4;
  }
  return -1;
}

static bool crowds_node(const filling *job, int node, const candidate *new) {
  const wh_cell_node *state = &job->cells->nodes.at[node];
  double spacing = job->on_lattice && !state->on_lattice
                       ? LATTICE_SPACING * new->size
                       : LEAST_SPACING *wh_min(new->size, 0.5 * (new->size + state->size));
  return wh_distance2(wh_cells_point(job->cells, node), new->at) < spacing * spacing;
}

static bool crowds_wall(const filling *job, const wh_cell *cell, int side, const candidate *new) {
  wh_vec3 at[3];
  for (int k = 0; k < 3; k++) at[k] = wh_cells_point(job->cells, cell->corner[wh_cell_side[side][k]]);
  double clearance = (job->on_lattice ? LATTICE_CLEARANCE : LEAST_CLEARANCE) * new->size;
  return wh_distance2(wh_closest_on_triangle(new->at, at, NULL), new->at) < clearance * clearance;
}

/* Marks the cells whose spheres hold the node with the stamp, and those found not to with the one before; the
 * one before that is for cells given back. False if the node would crowd what is there. */
static bool grow_cavity(filling *job, int seed, const candidate *new) {
  wh_cells *cells = job->cells;
  unsigned inside = cells->stamp += 3, outside = inside - 1;
  for (int k = 0; k < 4; k++)
    if (crowds_node(job, cells->cells.at[seed].corner[k], new)) return false;
  job->cavity.count = 0;
  WH_PUSH(job->cavity, seed);
  cells->cells.at[seed].mark = inside;
  for (int i = 0; i < job->cavity.count; i++)
    for (int side = 0; side < 4; side++) {
      const wh_cell *cell = &cells->cells.at[job->cavity.at[i]];
      if (wh_cell_is_wall(cell, side)) {
        if (crowds_wall(job, cell, side, new)) return false;
        continue;
      }
      int across = cell->across[side];
      wh_cell *next = &cells->cells.at[across / 4];
      if (next->mark == inside || next->mark == outside) continue;
      next->mark = wh_sphere_holds(cells, next, new->at) ? inside : outside;
      if (next->mark == outside) continue;
      if (crowds_node(job, next->corner[across % 4], new)) return false;
      WH_PUSH(job->cavity, across / 4);
    }
  return true;
}

/* Adds a cell's share of the rim. Returns a side that the node does not see from inside, or -1. */
static int add_rims(filling *job, const wh_cell *cell, unsigned inside, wh_vec3 point) {
  wh_vec3 at[4];
  wh_cell_corners(job->cells, cell, point, at);
  for (int side = 0; side < 4; side++) {
    bool wall = wh_cell_is_wall(cell, side);
    if (!wall && job->cells->cells.at[cell->across[side] / 4].mark == inside) continue;
    const int *face = wh_cell_side[side];
    double volume = wh_triple(at[face[0]], at[face[1]], at[face[2]]);
    double scale = wh_norm2(at[face[0]]) * wh_norm2(at[face[1]]) * wh_norm2(at[face[2]]);
    if (volume <= 0 || volume * volume <= WH_FLATTEST * WH_FLATTEST * scale) return side;
    WH_PUSH(job->rims, (rim){{cell->corner[face[0]], cell->corner[face[1]], cell->corner[face[2]]},
                             cell->across[side],
                             wall});
  }
  return -1;
}

/* Makes the cavity star-shaped. Where `widening`, a side that the node does not see takes in the cell behind
 * it, which clears away what boundary recovery left that is not Delaunay; otherwise it gives its own cell
 * back. False if that fails, or if a node would be lost in the cavity. */
static bool shape_cavity(filling *job, wh_vec3 point, bool widening) {
  wh_cells *cells = job->cells;
  unsigned inside = cells->stamp;
  for (int round = 0, changed = 1; changed; round++) {
    changed = job->rims.count = 0;
    for (int i = job->cavity.count - 1; i >= 0; i--) {
      wh_cell *cell = &cells->cells.at[job->cavity.at[i]];
      int side = add_rims(job, cell, inside, point);
      if (side < 0) continue;
      changed = 1;
      int behind = wh_cell_is_wall(cell, side) ? -1 : cell->across[side] / 4;
      if (widening && round < WIDENING_ROUNDS && behind >= 0 && cells->cells.at[behind].mark != inside - 2) {
        cells->cells.at[behind].mark = inside;
        WH_PUSH(job->cavity, behind);
        continue;
      }
      if (i == 0) return false;
      cell->mark = inside - 2;
      job->cavity.at[i] = job->cavity.at[--job->cavity.count];
    }
  }
  int nodes = 0;
  for (int i = 0; i < job->cavity.count; i++)
    for (int k = 0; k < 4; k++) {
      wh_cell_node *node = &cells->nodes.at[cells->cells.at[job->cavity.at[i]].corner[k]];
      nodes += node->mark != inside;
      node->mark = inside;
    }
  return job->rims.count == 2 * nodes - 4; /* Euler's formula, for a sphere through them all */
}

static void link_side(filling *job, int from, int to, int side) {
  unsigned mask = (unsigned)job->table.count - 1;
  unsigned slot =
      ((unsigned)(from + to) * 0x9E3779B1U + (unsigned)wh_imin(from, to) * 0x85EBCA6BU) >> 10U & mask;
  for (; job->table.at[slot].side; slot = (slot + 1) & mask)
    if (job->table.at[slot].from == to && job->table.at[slot].to == from) {
      wh_cells_link(job->cells, side, job->table.at[slot].side);
      return;
    }
  job->table.at[slot] = (open_side){from, to, side};
}

static void fill_cavity(filling *job, const candidate *new) {
  wh_cells *cells = job->cells;
  int region = cells->cells.at[job->cavity.at[0]].region, slots = 256;
  int node = wh_cells_add_node(cells, (wh_node){{.at = new->at, .piece = {3, 0}}, region}, new->size);
  cells->nodes.at[node].on_lattice = job->on_lattice;
  while (slots < 4 * job->rims.count) slots *= 2;
  job->table.count = 0;
  WH_RESIZE(job->table, slots);
  for (int i = 0; i < job->cavity.count; i++) wh_cells_remove(cells, job->cavity.at[i]);
  for (int i = 0; i < job->rims.count; i++) {
    const rim *base = &job->rims.at[i];
    int cell = wh_cells_add(cells, (int[]){node, base->corner[0], base->corner[1], base->corner[2]}, region);
    cells->cells.at[cell].walls = base->wall;
    if (base->across >= 0) wh_cells_link(cells, 4 * cell, base->across);
    for (int k = 0; k < 3; k++)
      link_side(job, base->corner[(k + 1) % 3], base->corner[(k + 2) % 3], 4 * cell + k + 1);
  }
}

/* The field's size, or less where the cell's corners want less and are near. */
static candidate size_candidate(const filling *job, const wh_cell *cell, wh_vec3 at) {
  double size = wh_size_at(job->cells->sizes, cell->region, at);
  for (int k = 0; k < 4; k++) {
    double own = job->cells->nodes.at[cell->corner[k]].size;
    if (own < size)
      size = wh_min(size, own + job->gradient * wh_distance(at, wh_cells_point(job->cells, cell->corner[k])));
  }
  return (candidate){at, size};
}

static wh_vec3 nearest_on_lattice(wh_vec3 origin, double cube, wh_vec3 point) {
  wh_vec3 scaled = wh_scale(wh_sub(point, origin), 1 / cube), corner, center;
  for (int k = 0; k < 3; k++) {
    corner.at[k] = floor(scaled.at[k] + 0.5);
    center.at[k] = floor(scaled.at[k]) + 0.5;
  }
  return wh_step(origin, wh_distance2(corner, scaled) <= wh_distance2(center, scaled) ? corner : center,
                 cube);
}

static bool try_node(filling *job, int start, wh_vec3 at) {
  wh_cells *cells = job->cells;
  double lattice = job->lattice_size[cells->cells.at[start].region];
  if (job->on_lattice)
    at = nearest_on_lattice(wh_box_center(cells->mesh->topology->box), LATTICE_CUBE * lattice, at);
  int seed = locate(cells, start, at);
  if (seed < 0) return false;
  candidate new = size_candidate(job, &cells->cells.at[seed], at);
  if (job->on_lattice) {
    if (new.size * LATTICE_MATCH < lattice || new.size > LATTICE_MATCH *lattice) return false;
    new.size = lattice;
  }
  if (!grow_cavity(job, seed, &new)) return false;
  if (!shape_cavity(job, at, true) && !(grow_cavity(job, seed, &new) && shape_cavity(job, at, false)))
    return false;
  fill_cavity(job, &new);
  return true;
}

static void refine_cell(filling *job, int index) {
  wh_cell *cell = &job->cells->cells.at[index];
  cell->cost = 0;
  double lattice = job->lattice_size[cell->region];
  if (job->on_lattice && lattice == 0) return;
  wh_vec3 origin = wh_cells_point(job->cells, cell->corner[0]), at[4];
  wh_cell_corners(job->cells, cell, origin, at);
  wh_vec3 offset = wh_sphere_center(at);
  wh_vec3 centroid = wh_step(origin, wh_add(wh_add(at[1], at[2]), at[3]), 0.25),
          center = wh_add(origin, offset);
  double radius = wh_norm(offset);
  if (job->on_lattice && radius <= LATTICE_RADIUS * lattice) return;
  double size = size_candidate(job, cell, centroid).size;
  if (radius <= LARGEST_RADIUS * size && !job->on_lattice) return;
  if (radius < job->cells->mesh->topology->diagonal && try_node(job, index, center)) return;
  double nearest = INFINITY;
  for (int k = 0; k < 4; k++) nearest = wh_min(nearest, wh_distance(wh_add(origin, at[k]), centroid));
  if (nearest > LEAST_SPACING * size) try_node(job, index, centroid);
}

/* Looks at every cell in sweeps, each of which leaves the cells that it makes to the next. That spreads the
 * early nodes evenly, and keeps cavities small. */
static wh_status refine_all(filling *job) {
  const float waiting = -2;
  wh_cells *cells = job->cells;
  for (int i = 0; i < cells->cells.count; i++) cells->cells.at[i].cost = -1;
  for (int before = -1, arranged = 0; before < cells->nodes.count;) {
    before = cells->nodes.count;
    if (before > arranged + arranged / 8) {
      wh_cells_arrange(cells);
      arranged = before;
    }
    for (int i = 0; i < cells->cells.count; i++)
      if (cells->cells.at[i].cost < 0) cells->cells.at[i].cost = waiting;
    for (int i = 0, count = cells->cells.count; i < count; i++) {
      if (cells->cells.at[i].corner[0] >= 0 && cells->cells.at[i].cost == waiting) refine_cell(job, i);
      if (wh_interrupted()) return wh_check_interrupt();
      if (cells->cells.count > job->most)
        return wh_fail(WH_LIMIT, "region %d takes the mesh beyond the limit of %.0f elements",
                       cells->cells.at[i].region, job->most);
    }
  }
  return WH_OK;
}

/* A region's lattice has the greatest size that the field gives on its boundary. Says whether any has one,
 * and notes the total volume. */
static bool choose_lattices(filling *job) {
  const wh_cells *cells = job->cells;
  const wh_topology *topology = cells->mesh->topology;
  double *volumes = WH_NEW(double, topology->entities.count);
  for (int i = 0; i < cells->cells.count; i++) {
    const wh_cell *cell = &cells->cells.at[i];
    wh_vec3 origin = wh_cells_point(cells, cell->corner[0]), at[4];
    wh_cell_corners(cells, cell, origin, at);
    volumes[cell->region] += wh_triple(at[1], at[2], at[3]) / 6;
    double *size = &job->lattice_size[cell->region];
    if (*size < wh_sizes_largest(cells->sizes))
      *size = wh_max(*size, wh_size_at(cells->sizes, cell->region, origin));
  }
  bool any = false;
  for (int i = 0; i < topology->all[WH_REGION].count; i++) {
    int region = topology->all[WH_REGION].at[i];
    job->cells->volume += volumes[region];
    if (volumes[region] < LATTICE_VOLUME * pow(job->lattice_size[region], 3)) job->lattice_size[region] = 0;
    any = any || job->lattice_size[region] > 0;
  }
  free(volumes);
  return any;
}

wh_status wh_cells_populate(wh_cells *cells, double most) {
  filling job = {cells, WH_NEW(double, cells->mesh->topology->entities.count),
                 .gradient = wh_sizes_gradient(cells->sizes), .most = most};
  job.on_lattice = choose_lattices(&job);
  wh_status status = job.on_lattice ? refine_all(&job) : WH_OK;
  job.on_lattice = false;
  if (!status) status = refine_all(&job);
  free(job.lattice_size);
  WH_FREE(job.cavity);
  WH_FREE(job.rims);
  WH_FREE(job.table);
  return status;
}
