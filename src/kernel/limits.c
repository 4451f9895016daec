#include "kernel/limits.h"

#include "base/map.h"

#include <limits.h>

/* Products, numbered in the order met, and the uses of one in another. */
typedef struct {
  wh_map products;
  WH_ARRAY(wh_ints) children;
  wh_reals instances; /* under each; 0 until known */
  wh_ints depths;
} assembly;

static int product_number(assembly *tree, long entity) {
  int key = (int)(entity % INT_MAX), number = wh_map_intern(&tree->products, &key, tree->children.count);
  if (number == tree->children.count) WH_PUSH(tree->children, (wh_ints){0});
  return number;
}

/* The first two references of an occurrence, outside its texts, are the assembly and its component. */
static const char *add_occurrence(assembly *tree, const char *at) {
  int products[2], found = 0;
  for (bool quoted = false; *at && found < 2 && (quoted || *at != ';'); at++) {
    quoted ^= *at == '\'';
    if (!quoted && *at == '#') products[found++] = product_number(tree, strtol(at + 1, NULL, 10));
  }
  if (found == 2) WH_PUSH(tree->children.at[products[0]], products[1]);
  return at;
}

/* False if the assembly is too deep, as one that contains itself is. */
static bool measure(assembly *tree, int product, int depth) {
  if (depth + tree->depths.at[product] > WH_DEEPEST_NESTING) return false;
  if (tree->instances.at[product] > 0) return true;
  const wh_ints *children = &tree->children.at[product];
  double instances = children->count == 0;
  for (int i = 0; i < children->count; i++) {
    if (!measure(tree, children->at[i], depth + 1)) return false;
    instances += tree->instances.at[children->at[i]];
    tree->depths.at[product] = wh_imax(tree->depths.at[product], tree->depths.at[children->at[i]] + 1);
  }
  tree->instances.at[product] = instances;
  return true;
}

wh_status wh_check_step_limits(const wh_buffer *text) {
  static const char OCCURRENCE[] = "NEXT_ASSEMBLY_USAGE_OCCURRENCE";
  size_t entities = 0;
  for (const char *at = wh_buffer_text(text); (at = strchr(at, ';')); at++) entities++;
  if (entities > WH_MOST_STEP_ENTITIES)
    return wh_fail(WH_LIMIT, "it holds %zu entities, and the limit is %d", entities, WH_MOST_STEP_ENTITIES);
  assembly tree = {.products = {.width = 1}};
  for (const char *at = wh_buffer_text(text); (at = strstr(at, OCCURRENCE));)
    at = add_occurrence(&tree, at + strlen(OCCURRENCE));
  WH_RESIZE(tree.instances, tree.children.count);
  WH_RESIZE(tree.depths, tree.children.count);
  wh_status status = WH_OK;
  for (int product = 0; product < tree.children.count && !status; product++) {
    if (!measure(&tree, product, 0))
      status = wh_fail(WH_LIMIT, "an assembly contains itself, or is nested deeper than the limit of %d",
                       WH_DEEPEST_NESTING);
    else if (tree.instances.at[product] > WH_MOST_INSTANCES)
      status = wh_fail(WH_LIMIT, "an assembly places %.0f parts, and the limit is %d",
                       tree.instances.at[product], WH_MOST_INSTANCES);
  }
  for (int i = 0; i < tree.children.count; i++) WH_FREE(tree.children.at[i]);
  WH_FREE(tree.children);
  WH_FREE(tree.instances);
  WH_FREE(tree.depths);
  wh_map_free(&tree.products);
  return status;
}
