/* Only the mesh's vertices are ordered. An edge, face or interior couples to nothing that its vertices do
 * not, so it can go just before the first of them, and the graph to dissect is many times smaller. Without
 * geometry, a "leader" stands for a vertex: a block whose elements are not all shared by one other block. */
#include "fem/algebra/ordering.h"

#include <cholmod.h>
#include <pthread.h>

enum {
  DISSECTED_UNKNOWNS = 4000, /* below this, minimum degree is as good, and threads do not pay */
  PART_SHARE = 6             /* no part has more than this fraction of the work; more parts widen the top */
};

wh_jagged wh_jagged_new(void) {
  wh_jagged lists = {0};
  WH_RESERVE(lists.items, 1);
  wh_jagged_close(&lists);
  return lists;
}

wh_jagged wh_jagged_transposed(const wh_jagged *lists, int count) {
  wh_jagged holders = {0};
  WH_RESIZE(holders.start, count + 2);
  WH_RESIZE(holders.items, lists->items.count);
  for (int i = 0; i < lists->items.count; i++) holders.start.at[lists->items.at[i] + 2]++;
  for (int i = 0; i < count; i++) holders.start.at[i + 2] += holders.start.at[i + 1];
  for (int list = 0; list < wh_jagged_count(lists); list++)
    for (int i = 0; i < wh_jagged_length(lists, list); i++)
      holders.items.at[holders.start.at[wh_jagged_at(lists, list)[i] + 1]++] = list;
  holders.start.count--;
  return holders;
}

void wh_jagged_free(wh_jagged *lists) {
  WH_FREE(lists->start);
  WH_FREE(lists->items);
}

/* Runs CHOLMOD's analysis on a graph of which each node lists its later neighbours. */
static wh_status analyse(const wh_jagged *graph, cholmod_common *common, cholmod_factor **factor) {
  /* METIS draws on the C library's one series of random numbers. */
  static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;
  size_t count = (size_t)wh_jagged_count(graph);
  cholmod_sparse lower = {.nrow = count,
                          .ncol = count,
                          .nzmax = (size_t)graph->items.count,
                          .p = graph->start.at,
                          .i = graph->items.at,
                          .stype = -1,
                          .itype = CHOLMOD_INT,
                          .xtype = CHOLMOD_PATTERN,
                          .dtype = CHOLMOD_DOUBLE,
                          .packed = true};
  common->print = 0;
  common->nmethods = 1;
  pthread_mutex_lock(&one_at_a_time);
  *factor = cholmod_analyze(&lower, common);
  pthread_mutex_unlock(&one_at_a_time);
  return *factor ? WH_OK : wh_fail(WH_NO_MEMORY, "the equations are too many to order in the memory left");
}

wh_status wh_find_supernodes(const wh_jagged *graph, wh_ints *first, wh_jagged *reach) {
  cholmod_common common;
  cholmod_start(&common);
  common.method[0].ordering = CHOLMOD_NATURAL;
  common.postorder = false;
  common.supernodal = CHOLMOD_SUPERNODAL;
  /* CHOLMOD's limits for merging are meant for single unknowns, and a node here has several. */
  memcpy(common.nrelax, (size_t[3]){0, 6, 16}, sizeof common.nrelax);
  memcpy(common.zrelax, (double[3]){0.4, 0.15, 0.05}, sizeof common.zrelax);
  cholmod_factor *factor;
  wh_status status = analyse(graph, &common, &factor);
  if (!status) {
    int count = (int)factor->nsuper;
    wh_ints_append(first, &(wh_ints){factor->super, count + 1});
    wh_ints_append(&reach->start, &(wh_ints){factor->pi, count + 1});
    wh_ints_append(&reach->items, &(wh_ints){factor->s, WH_LAST(reach->start)});
  }
  cholmod_free_factor(&factor, &common);
  cholmod_finish(&common);
  return status;
}

typedef struct {
  const wh_jagged *elements;
  wh_jagged holders; /* the elements of each block */
  wh_ints leaders;
  int *leader_of;  /* a block's position in `leaders`, or -1 */
  wh_jagged graph; /* of the leaders */
  /* By a leader's rank, which is a postorder of the elimination tree: */
  int *parent;
  double *work;
  int *rank; /* of each leader */
} ordering;

/* Whether `wide` is in every element of `narrow`, and of two equals the one that leads. */
static bool covers(const ordering *order, int wide, int narrow) {
  int wide_count = wh_jagged_length(&order->holders, wide), count = wh_jagged_length(&order->holders, narrow);
  if (wide_count < count || (wide_count == count && wide >= narrow)) return false;
  const int *all = wh_jagged_at(&order->holders, wide), *some = wh_jagged_at(&order->holders, narrow);
  int matched = 0;
  for (int i = 0; i < wide_count && matched < count && all[i] <= some[matched]; i++)
    matched += all[i] == some[matched];
  return matched == count;
}

/* Any block that covers this one is among these. */
static wh_ints companions(const ordering *order, int block) {
  if (!wh_jagged_length(&order->holders, block)) return (wh_ints){0};
  int element = wh_jagged_at(&order->holders, block)[0];
  return (wh_ints){wh_jagged_at(order->elements, element), wh_jagged_length(order->elements, element)};
}

static void find_leaders(ordering *order, int blocks) {
  for (int block = 0; block < blocks; block++) {
    wh_ints others = companions(order, block);
    bool covered = false;
    for (int i = 0; i < others.count && !covered; i++) covered = covers(order, others.at[i], block);
    order->leader_of[block] = covered ? -1 : order->leaders.count;
    if (!covered) WH_PUSH(order->leaders, block);
  }
  int *seen_by = WH_NEW(int, order->leaders.count);
  for (int leader = 0; leader < order->leaders.count; leader++) {
    int block = order->leaders.at[leader];
    for (int i = 0; i < wh_jagged_length(&order->holders, block); i++) {
      int element = wh_jagged_at(&order->holders, block)[i];
      for (int k = 0; k < wh_jagged_length(order->elements, element); k++) {
        int other = order->leader_of[wh_jagged_at(order->elements, element)[k]];
        if (other < 0 || seen_by[other] == leader + 1) continue;
        seen_by[other] = leader + 1;
        WH_PUSH(order->graph.items, other);
      }
    }
    wh_jagged_close(&order->graph);
  }
  free(seen_by);
}

/* Liu's algorithm, with path compression. */
static void find_tree(ordering *order, const int *leader_at) {
  int *ancestor = WH_NEW(int, order->leaders.count);
  for (int rank = 0; rank < order->leaders.count; rank++) {
    order->parent[rank] = ancestor[rank] = -1;
    for (int i = 0; i < wh_jagged_length(&order->graph, leader_at[rank]); i++)
      for (int node = order->rank[wh_jagged_at(&order->graph, leader_at[rank])[i]];
           node >= 0 && node < rank;) {
        int next = ancestor[node];
        ancestor[node] = rank;
        if (next < 0) order->parent[node] = rank;
        node = next;
      }
  }
  free(ancestor);
}

static wh_status rank_leaders(ordering *order, bool dissect) {
  cholmod_common common;
  cholmod_start(&common);
  common.method[0].ordering = dissect ? CHOLMOD_METIS : CHOLMOD_AMD;
  common.supernodal = CHOLMOD_SIMPLICIAL;
  cholmod_factor *factor;
  wh_status status = analyse(&order->graph, &common, &factor);
  if (!status) {
    const int *leader_at = factor->Perm, *heights = factor->ColCount;
    for (int rank = 0; rank < order->leaders.count; rank++) {
      order->rank[leader_at[rank]] = rank;
      order->work[rank] = heights[rank];
    }
    find_tree(order, leader_at);
  }
  cholmod_free_factor(&factor, &common);
  cholmod_finish(&common);
  return status;
}

/* The rank of the first leader that covers a block, or is it. */
static int rank_of_block(const ordering *order, int block) {
  if (order->leader_of[block] >= 0) return order->rank[order->leader_of[block]];
  wh_ints others = companions(order, block);
  int first = order->leaders.count;
  for (int i = 0; i < others.count; i++) {
    int leader = order->leader_of[others.at[i]];
    if (leader >= 0 && order->rank[leader] < first && covers(order, others.at[i], block))
      first = order->rank[leader];
  }
  return first;
}

/* Gives each rank a part, or the number of parts if it is in the top, and returns that number. */
static int cut_tree(const ordering *order, int share, int *part_of) {
  int count = order->leaders.count, part = 0;
  double total = 0, filled = 0, *below = order->work;
  for (int rank = 0; rank < count; rank++) total += below[rank];
  for (int rank = 0; rank < count; rank++)
    if (order->parent[rank] >= 0) below[order->parent[rank]] += below[rank];
  double limit = total / share;
  for (int rank = count - 1; rank >= 0; rank--) {
    int parent = order->parent[rank];
    if (share > 1 && below[rank] > limit) {
      part_of[rank] = -1;
    } else if (parent >= 0 && part_of[parent] >= 0) {
      part_of[rank] = part_of[parent];
    } else {
      if (share > 1 && filled + below[rank] > limit) part++, filled = 0;
      filled += below[rank];
      part_of[rank] = part;
    }
  }
  for (int rank = 0; rank < count; rank++)
    if (part_of[rank] < 0) part_of[rank] = part + 1;
  return part + 1;
}

/* Sorts by part and rank, and then so that interiors come before faces, and those before edges. */
static void arrange(ordering *order, const wh_ints *sizes, int share, int *sequence, wh_ints *part_start) {
  int count = order->leaders.count, *rank_of = WH_NEW(int, sizes->count), *part_of = WH_NEW(int, count);
  double *keys = WH_NEW(double, sizes->count), *unknowns = WH_NEW(double, count);
  for (int block = 0; block < sizes->count; block++) {
    rank_of[block] = rank_of_block(order, block);
    unknowns[rank_of[block]] += sizes->at[block];
  }
  for (int rank = 0; rank < count; rank++) order->work[rank] *= unknowns[rank];
  int parts = cut_tree(order, share, part_of);
  WH_RESIZE(*part_start, parts + 1);
  for (int block = 0; block < sizes->count; block++) {
    int part = part_of[rank_of[block]];
    double spread = wh_jagged_length(&order->holders, block) + 1.0 / (1 + sizes->at[block]);
    keys[block] = (double)part * count + rank_of[block] + spread / (1 + spread);
    for (int later = part + 1; later <= parts; later++) part_start->at[later]++;
  }
  wh_sort_order(keys, sizes->count, sequence);
  free(rank_of);
  free(part_of);
  free(keys);
  free(unknowns);
}

wh_status wh_order_blocks(const wh_jagged *elements, const wh_ints *sizes, int *sequence,
                          wh_ints *part_start) {
  long unknowns = 0;
  for (int block = 0; block < sizes->count; block++) unknowns += sizes->at[block];
  bool large = unknowns > DISSECTED_UNKNOWNS;
  ordering order = {.elements = elements,
                    .holders = wh_jagged_transposed(elements, sizes->count),
                    .leader_of = WH_NEW(int, sizes->count),
                    .graph = wh_jagged_new()};
  find_leaders(&order, sizes->count);
  order.parent = WH_NEW(int, order.leaders.count);
  order.rank = WH_NEW(int, order.leaders.count);
  order.work = WH_NEW(double, order.leaders.count);
  wh_status status = sizes->count ? rank_leaders(&order, large) : WH_OK;
  if (!status) arrange(&order, sizes, large ? PART_SHARE : 1, sequence, part_start);
  wh_jagged_free(&order.holders);
  wh_jagged_free(&order.graph);
  WH_FREE(order.leaders);
  free(order.leader_of);
  free(order.parent);
  free(order.rank);
  free(order.work);
  return status;
}
