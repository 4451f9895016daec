/* Boundary recovery. TetGen fills each region on its own, so solids that touch or overlap do not disturb one
 * another; its answer is checked, cleared of voids, and linked across the faces that regions share. */
#include "base/worker.h"
#include "mesh/tet/stages.h"
#include "mesh/tet/tetgen.h"

/* TetGen's time limit, in seconds: a hundred times what it takes. */
static const double LEAST_TIME = 5, TIME_PER_TRIANGLE = 1e-3;

typedef struct {
  wh_cells *cells;
  wh_trouble *trouble;
  int (*regions)[2]; /* by face: behind it and in front */
  int (*lining)[2];  /* by triangle: 4 * cell + side behind it and in front, plus 1 */
  int *local;        /* by node: its number in the present region, plus 1 */
  /* The present region. */
  int region;
  wh_ints triangles, nodes, corners;
  wh_vec3s places;
  wh_tetgen_output filled;
  int *cell_of; /* by TetGen's cell: the one made of it, plus 1 */
  wh_ints kept; /* TetGen's cells inside the region */
} recovery;

static void gather_surface(recovery *job) {
  const wh_mesh *mesh = job->cells->mesh;
  job->triangles.count = job->nodes.count = job->corners.count = job->places.count = 0;
  for (int i = 0; i < wh_mesh_count(mesh, WH_TRI); i++) {
    const int *regions = job->regions[mesh->blocks[WH_TRI].entity.at[i]];
    if (regions[0] != job->region && regions[1] != job->region) continue;
    WH_PUSH(job->triangles, i);
    for (int k = 0; k < 3; k++) {
      int node = wh_mesh_corners(mesh, WH_TRI, i)[k];
      if (!job->local[node]) {
        WH_PUSH(job->nodes, node);
        WH_PUSH(job->places, wh_mesh_point(mesh, node));
        job->local[node] = job->nodes.count;
      }
      WH_PUSH(job->corners, job->local[node] - 1);
    }
  }
  for (int i = 0; i < job->nodes.count; i++) job->local[job->nodes.at[i]] = 0;
}

/* The answer is the counts, then the coordinates, the corners and the neighbours. */
static wh_status run_tetgen(void *context, wh_buffer *answer) {
  recovery *job = context;
  wh_tetgen_input input = {job->places.count, job->triangles.count, job->places.at->at, job->corners.at};
  wh_tetgen_output output;
  const char *fault = wh_tetgen(&input, &output);
  if (fault) return wh_fail(WH_FAILED, "%s", fault);
  wh_buffer_add(answer, &output, sizeof output);
  wh_buffer_add(answer, output.coordinates, 3 * sizeof(double) * (size_t)output.points);
  wh_buffer_add(answer, output.corners, 4 * sizeof(int) * (size_t)output.cells);
  wh_buffer_add(answer, output.neighbours, 4 * sizeof(int) * (size_t)output.cells);
  return WH_OK;
}

static wh_tetgen_output read_answer(const wh_buffer *answer) {
  wh_tetgen_output output;
  memcpy(&output, answer->at, sizeof output);
  output.coordinates = (const void *)(answer->at + sizeof output);
  output.corners = (const void *)(output.coordinates + 3L * output.points);
  output.neighbours = output.corners + 4L * output.cells;
  return output;
}

/* The region's triangle on a side of one of TetGen's cells, or -1; `*front` says which way the cell lies. */
static int wall_at(const recovery *job, int cell, int side, bool *front) {
  int nodes[3];
  for (int k = 0; k < 3; k++) {
    int point = job->filled.corners[4 * cell + wh_cell_side[side][k]];
    if (point >= job->places.count) return -1;
    nodes[k] = job->nodes.at[point];
  }
  int triangle = wh_cells_triangle(job->cells, nodes[0], nodes[1], nodes[2]);
  if (triangle < 0) return -1;
  wh_simplex own = wh_cells_boundary(job->cells, WH_TRI, triangle);
  *front = own.corner[(wh_corner_index(own.corner, nodes[0]) + 1) % 3] != nodes[1];
  const int *regions = job->regions[own.entity];
  return regions[0] == job->region || regions[1] == job->region ? triangle : -1;
}

static bool faces_region(const recovery *job, int triangle, bool front) {
  return job->regions[job->cells->mesh->blocks[WH_TRI].entity.at[triangle]][front] == job->region;
}

static wh_status fail_at(const recovery *job, int triangle, const char *fault) {
  wh_simplex own = wh_cells_boundary(job->cells, WH_TRI, triangle);
  wh_box box = wh_box_empty();
  for (int k = 0; k < 3; k++) box = wh_box_with(box, wh_cells_point(job->cells, own.corner[k]));
  *job->trouble = (wh_trouble){wh_box_center(box), wh_box_diagonal(box)};
  return wh_fail(WH_FAILED, "face %d %s at " WH_POINT_FORMAT, own.entity, fault,
                 WH_XYZ(job->trouble->center));
}

/* Makes a cell of one of TetGen's, and nodes of the points that it added. */
static int keep_cell(recovery *job, int cell) {
  if (job->cell_of[cell]) return job->cell_of[cell] - 1;
  int corner[4];
  float size = 0;
  for (int k = 0; k < 4; k++) {
    int node = job->nodes.at[job->filled.corners[4 * cell + k]];
    if (node >= 0 && job->cells->nodes.at[node].size > size) size = job->cells->nodes.at[node].size;
  }
  for (int k = 0; k < 4; k++) {
    int point = job->filled.corners[4 * cell + k];
    const double *at = job->filled.coordinates + 3L * point;
    if (job->nodes.at[point] < 0)
      job->nodes.at[point] = wh_cells_add_node(
          job->cells, (wh_node){{.at = wh_v3(at[0], at[1], at[2]), .piece = {3, 0}}, job->region},
          size > 0 ? size : wh_sizes_largest(job->cells->sizes));
    corner[k] = job->nodes.at[point];
  }
  WH_PUSH(job->kept, cell);
  job->cell_of[cell] = wh_cells_add(job->cells, corner, job->region) + 1;
  return job->cell_of[cell] - 1;
}

/* Keeps the cells on the inner side of a wall, and all that they reach without crossing one. */
static wh_status flood_region(recovery *job) {
  bool front = false;
  job->kept.count = 0;
  for (int i = 0; i < 4 * job->filled.cells; i++) {
    int triangle = job->cell_of[i / 4] ? -1 : wall_at(job, i / 4, i % 4, &front);
    if (triangle >= 0 && faces_region(job, triangle, front)) keep_cell(job, i / 4);
  }
  for (int i = 0; i < 4 * job->kept.count; i++) {
    int cell = job->kept.at[i / 4], side = i % 4, own = 4 * (job->cell_of[cell] - 1) + side;
    int triangle = wall_at(job, cell, side, &front), next = job->filled.neighbours[4 * cell + side];
    if (triangle >= 0) {
      if (!faces_region(job, triangle, front)) return fail_at(job, triangle, "faces the wrong way");
      job->lining[triangle][front] = own + 1;
      wh_cell_set_wall(&job->cells->cells.at[own / 4], side);
    } else if (next >= 0) {
      int back = wh_corner_index(job->filled.neighbours + 4L * next, cell);
      if (back < 0 || back > 3) return wh_fail(WH_FAILED, "TetGen's cells do not fit together");
      wh_cells_link(job->cells, own, 4 * keep_cell(job, next) + back);
    }
  }
  return WH_OK;
}

static wh_status check_lining(const recovery *job) {
  for (int i = 0; i < job->triangles.count; i++)
    for (int front = 0, triangle = job->triangles.at[i]; front < 2; front++)
      if (faces_region(job, triangle, front) && !job->lining[triangle][front])
        return fail_at(job, triangle, "is open or crosses another");
  for (int i = 0; i < 4 * job->kept.count; i++) {
    const wh_cell *cell = &job->cells->cells.at[job->cell_of[job->kept.at[i / 4]] - 1];
    if (cell->across[i % 4] >= 0 || wh_cell_is_wall(cell, i % 4)) continue;
    wh_vec3 place = wh_cells_point(job->cells, cell->corner[wh_cell_side[i % 4][0]]);
    return wh_fail(WH_FAILED, "its surface is open at " WH_POINT_FORMAT, WH_XYZ(place));
  }
  return WH_OK;
}

static wh_status recover_region(recovery *job) {
  gather_surface(job);
  if (job->nodes.count < 4) return wh_fail(WH_FAILED, "its surface encloses nothing");
  wh_buffer answer = {0};
  double seconds = LEAST_TIME + TIME_PER_TRIANGLE * job->triangles.count;
  wh_status status = wh_run_in_worker("TetGen", seconds, run_tetgen, job, &answer);
  if (status == WH_LIMIT) status = WH_FAILED; /* another surface may do better */
  if (!status) {
    job->filled = read_answer(&answer);
    while (job->nodes.count < job->filled.points) WH_PUSH(job->nodes, -1);
    job->cell_of = WH_NEW(int, job->filled.cells);
    status = flood_region(job);
    if (!status) status = check_lining(job);
    free(job->cell_of);
  }
  wh_buffer_free(&answer);
  return status;
}

static wh_status refuse_quadrilaterals(const recovery *job) {
  const wh_ints *faces = &job->cells->mesh->blocks[WH_QUAD].entity;
  for (int i = 0; i < faces->count; i++)
    if (job->regions[faces->at[i]][0] == job->region || job->regions[faces->at[i]][1] == job->region)
      return wh_fail(WH_INVALID, "face %d has quadrilaterals", faces->at[i]);
  return WH_OK;
}

wh_status wh_cells_recover(wh_cells *cells, wh_trouble *trouble) {
  const wh_topology *topology = cells->mesh->topology;
  int triangles = wh_mesh_count(cells->mesh, WH_TRI);
  recovery job = {cells, trouble, wh_alloc((size_t)topology->entities.count, sizeof *job.regions),
                  wh_alloc((size_t)triangles, sizeof *job.lining), WH_NEW(int, cells->nodes.count)};
  for (int i = 0; i < topology->all[WH_FACE].count; i++)
    wh_face_regions(topology, topology->all[WH_FACE].at[i], job.regions[topology->all[WH_FACE].at[i]]);
  wh_status status = WH_OK;
  for (int i = 0; !status && i < topology->all[WH_REGION].count; i++) {
    job.region = topology->all[WH_REGION].at[i];
    if (!cells->entities[job.region].filled) continue;
    status = refuse_quadrilaterals(&job);
    if (!status) status = recover_region(&job);
    if (status && status != WH_INTERRUPTED)
      wh_set_message("cannot fill region %d with tetrahedra: %s", job.region, wh_message());
  }
  for (int i = 0; i < triangles; i++)
    if (job.lining[i][0] && job.lining[i][1])
      wh_cells_link(cells, job.lining[i][0] - 1, job.lining[i][1] - 1);
  free(job.regions);
  free(job.lining);
  free(job.local);
  WH_FREE(job.triangles);
  WH_FREE(job.nodes);
  WH_FREE(job.corners);
  WH_FREE(job.places);
  WH_FREE(job.kept);
  return status;
}
