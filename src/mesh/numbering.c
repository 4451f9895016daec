#include "mesh/numbering.h"

/* Counts each use of an edge at its lower node, or, given `higher`, files the other node there. */
static void file_edges(const wh_mesh *mesh, int *cursor, int *higher) {
  for (int shape = 0; shape < WH_SHAPES; shape++) {
    const wh_shape_info *info = &wh_shapes[shape];
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++) {
      const int *nodes = wh_mesh_corners(mesh, shape, i);
      for (int k = 0; k < info->edges; k++) {
        int a = nodes[info->edge[k][0]], b = nodes[info->edge[k][1]], slot = cursor[wh_imin(a, b)]++;
        if (higher) higher[slot] = wh_imax(a, b);
      }
    }
  }
}

/* Turns counts into the offsets at which their runs start, and returns the total. */
static int accumulate(int *counts, int length) {
  int total = 0;
  for (int i = 0; i < length; i++) {
    int count = counts[i];
    counts[i] = total;
    total += count;
  }
  return total;
}

wh_graph wh_mesh_graph(const wh_mesh *mesh) {
  int count = mesh->nodes.count, *end = WH_NEW(int, count), *seen = WH_NEW(int, count), kept = 0;
  file_edges(mesh, end, NULL);
  int *higher = WH_NEW(int, accumulate(end, count));
  file_edges(mesh, end, higher);

  wh_graph graph = {0};
  WH_RESIZE(graph.start, count + 1);
  for (int node = 0, i = 0; node < count; node++) {
    for (; i < end[node]; i++) {
      int other = higher[i];
      if (seen[other] == node + 1) continue;
      seen[other] = node + 1;
      higher[kept++] = other;
      graph.start.at[node]++;
      graph.start.at[other]++;
    }
    end[node] = kept;
  }
  WH_RESIZE(graph.neighbours, accumulate(graph.start.at, count + 1));
  int *cursor = seen;
  for (int node = 0; node < count; node++) cursor[node] = graph.start.at[node];
  for (int node = 0, i = 0; node < count; node++)
    for (; i < end[node]; i++) {
      graph.neighbours.at[cursor[node]++] = higher[i];
      graph.neighbours.at[cursor[higher[i]]++] = node;
    }
  free(end);
  free(seen);
  free(higher);
  return graph;
}

void wh_graph_free(wh_graph *graph) {
  WH_FREE(graph->start);
  WH_FREE(graph->neighbours);
}

static int degree(const wh_graph *graph, int node) {
  return graph->start.at[node + 1] - graph->start.at[node];
}

/* Lists the nodes connected to `root` breadth first, each one's neighbours by rising degree. */
static int sweep(const wh_graph *graph, int root, int stamp, int *stamps, int *queue) {
  int count = 0;
  queue[count++] = root;
  stamps[root] = stamp;
  for (int head = 0; head < count; head++) {
    int first = count, node = queue[head];
    for (int i = graph->start.at[node]; i < graph->start.at[node + 1]; i++) {
      int other = graph->neighbours.at[i];
      if (stamps[other] == stamp) continue;
      stamps[other] = stamp;
      int slot = count++;
      for (; slot > first && degree(graph, queue[slot - 1]) > degree(graph, other); slot--)
        queue[slot] = queue[slot - 1];
      queue[slot] = other;
    }
  }
  return count;
}

/* Each sweep starts where the last ended, which finds a node at one end of each connected piece. */
static int *cuthill_mckee(const wh_graph *graph, int count) {
  enum { SWEEPS = 3 };
  int *order = WH_NEW(int, count), *stamps = WH_NEW(int, count);
  for (int node = 0, done = 0; node < count; node++) {
    if (stamps[node]) continue;
    int size = 0;
    for (int stamp = 1; stamp <= SWEEPS; stamp++)
      size = sweep(graph, size ? order[done + size - 1] : node, stamp, stamps, order + done);
    done += size;
  }
  free(stamps);
  return order;
}

static int add_node(wh_numbering *numbering, wh_vec3 place, int entity) {
  WH_PUSH(numbering->places, place);
  WH_PUSH(numbering->entity, entity);
  return numbering->places.count - 1;
}

/* An edge's node comes just before the later of its ends, and `of_edge` has it in that end's row. */
static void number_nodes(const wh_mesh *mesh, const wh_graph *graph, wh_numbering *numbering, int *of_edge) {
  int count = mesh->nodes.count, *order = cuthill_mckee(graph, count);
  int total = count + (of_edge ? graph->neighbours.count / 2 : 0);
  WH_RESERVE(numbering->places, total);
  WH_RESERVE(numbering->entity, total);
  WH_RESIZE(numbering->of_node, count);
  for (int node = 0; node < count; node++) numbering->of_node.at[node] = -1;
  for (int rank = count - 1; rank >= 0; rank--) {
    int node = order[rank];
    for (int i = graph->start.at[node]; of_edge && i < graph->start.at[node + 1]; i++) {
      int other = graph->neighbours.at[i];
      if (numbering->of_node.at[other] >= 0)
        of_edge[i] = add_node(numbering, wh_mesh_middle(mesh, node, other), 0);
    }
    numbering->of_node.at[node] = add_node(numbering, wh_mesh_point(mesh, node), mesh->nodes.at[node].entity);
  }
  free(order);
}

static int edge_number(const wh_graph *graph, const wh_numbering *numbering, const int *of_edge, int a,
                       int b) {
  if (numbering->of_node.at[a] < numbering->of_node.at[b]) WH_SWAP(a, b);
  int i = graph->start.at[a];
  while (graph->neighbours.at[i] != b) i++;
  return of_edge[i];
}

wh_numbering wh_mesh_number(const wh_mesh *mesh, int order) {
  wh_numbering numbering = {.order = order};
  wh_graph graph = wh_mesh_graph(mesh);
  int *of_edge = order > 1 ? WH_NEW(int, graph.neighbours.count) : NULL;
  number_nodes(mesh, &graph, &numbering, of_edge);
  for (int shape = 0; shape < WH_SHAPES; shape++) {
    const wh_shape_info *info = &wh_shapes[shape];
    numbering.per_element[shape] = info->corners + (of_edge ? info->edges : 0);
    WH_RESIZE(numbering.elements[shape], (long)wh_mesh_count(mesh, shape) * numbering.per_element[shape]);
    int *next = numbering.elements[shape].at;
    for (int i = 0; i < wh_mesh_count(mesh, shape); i++) {
      const int *nodes = wh_mesh_corners(mesh, shape, i);
      for (int k = 0; k < info->corners; k++) *next++ = numbering.of_node.at[nodes[k]];
      for (int k = 0; of_edge && k < info->edges; k++) {
        int number =
            edge_number(&graph, &numbering, of_edge, nodes[info->edge[k][0]], nodes[info->edge[k][1]]);
        /* Shapes come by rising dimension, so the first to use an edge is on its lowest entity. */
        if (!numbering.entity.at[number]) numbering.entity.at[number] = mesh->blocks[shape].entity.at[i];
        *next++ = number;
      }
    }
  }
  free(of_edge);
  wh_graph_free(&graph);
  return numbering;
}

void wh_numbering_free(wh_numbering *numbering) {
  WH_FREE(numbering->places);
  WH_FREE(numbering->entity);
  WH_FREE(numbering->of_node);
  for (int shape = 0; shape < WH_SHAPES; shape++) WH_FREE(numbering->elements[shape]);
}
