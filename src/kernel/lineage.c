#include "kernel/lineage.h"

#include "kernel/pieces.h"

/* The pieces of `dimension` that no descent leaves from, or (for `source` -1) that none arrives at. */
static wh_ints unmatched(const wh_lineage *lineage, int source, const wh_brep *brep, int dimension) {
  bool *matched = WH_NEW(bool, wh_brep_count(brep, dimension));
  for (int i = 0; i < lineage->count; i++) {
    const wh_descent *descent = &lineage->at[i];
    wh_piece piece = source < 0 ? descent->to : descent->from;
    if (!descent->generated && piece.dimension == dimension && (source < 0 || descent->source == source))
      matched[piece.index] = true;
  }
  wh_ints left = {0};
  for (int i = 0; i < wh_brep_count(brep, dimension); i++)
    if (!matched[i]) WH_PUSH(left, i);
  free(matched);
  return left;
}

static bool lies_on(const wh_segment *part, const wh_segment *whole) {
  if (!part->curve || !whole->curve || wh_curve_form(part->curve)->kind != wh_curve_form(whole->curve)->kind)
    return false;
  for (int k = 1; k <= 3; k++) {
    wh_vec3 at = wh_curve_at(part->curve, part->t[0] + (part->t[1] - part->t[0]) * k / 4, NULL);
    double t = wh_curve_closest(whole->curve, at, whole->t[0], whole->t[1], NAN);
    if (wh_distance(at, wh_curve_at(whole->curve, t, NULL)) > part->tolerance + whole->tolerance)
      return false;
  }
  return true;
}

static bool coincide(const wh_point *a, const wh_point *b) {
  return wh_distance(a->at, b->at) <= a->tolerance + b->tolerance;
}

void wh_lineage_match_geometry(wh_lineage *lineage, int source, const wh_brep *from, const wh_brep *to) {
  for (int dimension = 0; dimension < 2; dimension++) {
    wh_ints lost = unmatched(lineage, source, from, dimension),
            orphans = unmatched(lineage, -1, to, dimension);
    for (int i = 0; i < lost.count; i++)
      for (int j = 0; j < orphans.count; j++) {
        int old = lost.at[i], fresh = orphans.at[j];
        if (dimension ? lies_on(&to->segments.at[fresh], &from->segments.at[old])
                      : coincide(&to->points.at[fresh], &from->points.at[old]))
          WH_PUSH(*lineage, (wh_descent){source, {dimension, old}, {dimension, fresh}});
      }
    WH_FREE(lost);
    WH_FREE(orphans);
  }
}

void wh_lineage_follow_solids(wh_lineage *lineage, int source, const wh_brep *from, const wh_brep *to) {
  for (int i = lineage->count - 1; i >= 0; i--) {
    wh_descent descent = lineage->at[i];
    if (descent.source != source || descent.generated || descent.from.dimension != 2) continue;
    const int *old = from->patches.at[descent.from.index].solid,
              *fresh = to->patches.at[descent.to.index].solid;
    if (old[0] >= 0 && old[1] < 0 && fresh[0] >= 0 && fresh[1] < 0)
      WH_PUSH(*lineage, (wh_descent){source, {3, old[0]}, {3, fresh[0]}});
  }
}

void wh_lineage_continue(wh_lineage *lineage, const wh_lineage *later) {
  wh_lineage whole = {0};
  for (int i = 0; i < lineage->count; i++)
    for (int j = 0; j < later->count; j++) {
      const wh_descent *first = &lineage->at[i], *second = &later->at[j];
      if (first->to.dimension == second->from.dimension && first->to.index == second->from.index)
        WH_PUSH(whole,
                (wh_descent){first->source, first->from, second->to, first->generated || second->generated});
    }
  WH_FREE(*lineage);
  *lineage = whole;
}

static int compare_descents(const void *first, const void *second) {
  const wh_descent *a = first, *b = second;
  const int differences[] = {
      a->source - b->source,       a->from.dimension - b->from.dimension, a->from.index - b->from.index,
      a->generated - b->generated, a->to.dimension - b->to.dimension,     a->to.index - b->to.index};
  for (int k = 0; k < WH_LENGTH(differences); k++)
    if (differences[k]) return differences[k];
  return 0;
}

void wh_lineage_sort(wh_lineage *lineage) {
  if (lineage->count == 0) return;
  qsort(lineage->at, (size_t)lineage->count, sizeof *lineage->at, compare_descents);
  int kept = 1;
  for (int i = 1; i < lineage->count; i++)
    if (compare_descents(&lineage->at[i], &lineage->at[kept - 1])) lineage->at[kept++] = lineage->at[i];
  lineage->count = kept;
}
