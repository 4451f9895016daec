/* B-spline bases, and the splines that interpolate points. The recurrences are those of Cox and de Boor. */
#include "kernel/representation.h"

enum {
  CUBIC = 3,
  BAND = 2 * CUBIC + 1,
  /* An end condition's effect on a cubic spline at least halves from knot to knot, so these many hide it. */
  WRAP = 54,
  FIT_ROUNDS = 14,
  FIT_POINTS = 4000
};

bool wh_knots_is_valid(const wh_knots *basis) {
  if (basis->degree < 1 || basis->degree > WH_MAX_DEGREE || basis->count <= basis->degree) return false;
  for (int i = 0; i < wh_knots_length(basis); i++)
    if (!isfinite(basis->knots[i]) || (i > 0 && basis->knots[i] < basis->knots[i - 1])) return false;
  return wh_knots_low(basis) < wh_knots_high(basis);
}

wh_knots wh_knots_copy(const wh_knots *basis) {
  wh_knots copy = *basis;
  copy.knots = wh_duplicate(basis->knots, (size_t)wh_knots_length(basis), sizeof(double));
  return copy;
}

/* The knot interval that holds `t`, or the nearest. It is never empty. */
static int find_span(const wh_knots *basis, double t) {
  const double *knots = basis->knots;
  int low = basis->degree, high = basis->count;
  while (high - low > 1) {
    int middle = (low + high) / 2;
    if (t < knots[middle])
      high = middle;
    else
      low = middle;
  }
  while (knots[low + 1] == knots[basis->degree]) low++;
  while (knots[low] == knots[basis->count]) low--;
  return low;
}

/* From the functions of one degree less, or their derivatives, the next derivatives of those of `degree`. */
static void differentiate(const double *span, int degree, const double *lower, double *derivatives) {
  double carried = 0;
  for (int j = 0; j < degree; j++) {
    double share = degree * lower[j] / (span[j + 1] - span[j + 1 - degree]);
    derivatives[j] = carried - share;
    carried = share;
  }
  derivatives[degree] = carried;
}

int wh_knots_at(const wh_knots *basis, double t, int order, double values[3][WH_MAX_DEGREE + 1]) {
  if (basis->periodic && (t < wh_knots_low(basis) || t > wh_knots_high(basis)))
    t -= wh_knots_period(basis) * floor((t - wh_knots_low(basis)) / wh_knots_period(basis));
  int first = find_span(basis, t), degree = basis->degree;
  const double *span = basis->knots + first;
  double *value = values[0], slopes[WH_MAX_DEGREE + 1];
  value[0] = 1;
  slopes[0] = 0;
  for (int raised = 1; raised <= degree; raised++) {
    if (order > 1 && raised == degree - 1) differentiate(span, raised, value, slopes);
    if (order > 0 && raised == degree) differentiate(span, raised, value, values[1]);
    double carried = 0;
    for (int j = 0; j < raised; j++) {
      double left = span[j + 1 - raised], right = span[j + 1], share = value[j] / (right - left);
      value[j] = carried + (right - t) * share;
      carried = (t - left) * share;
    }
    value[raised] = carried;
  }
  if (order > 1) differentiate(span, degree, slopes, values[2]);
  return first - degree;
}

void wh_knots_breaks(const wh_knots *basis, double low, double high, wh_reals *breaks) {
  double period = wh_knots_period(basis), last = low;
  double shift = period > 0 ? period * floor((low - wh_knots_low(basis)) / period) : 0;
  int turns = period > 0 ? 2 + (int)wh_clamp((high - low) / period, 0, 16) : 1;
  for (int turn = 0; turn < turns; turn++) {
    for (int i = turn ? basis->degree : find_span(basis, low - shift); i < basis->count; i++) {
      double t = basis->knots[i] + (shift + turn * period);
      if (t >= high) return;
      if (t > last && (period > 0 || t > wh_knots_low(basis))) WH_PUSH(*breaks, last = t);
    }
  }
}

/* Replaces points by the poles of their interpolant. The matrix is totally positive, and needs no pivoting.
 */
static void solve_for_poles(const wh_knots *basis, const double *t, wh_vec3 *poles) {
  int count = basis->count;
  double(*rows)[BAND] = wh_alloc((size_t)count, sizeof *rows);
  for (int i = 0; i < count; i++) {
    double values[3][WH_MAX_DEGREE + 1];
    int first = wh_knots_at(basis, t[i], 0, values);
    for (int j = 0; j <= basis->degree; j++) rows[i][CUBIC + first + j - i] = values[0][j];
  }
  for (int i = 0; i < count; i++)
    for (int below = 1; below <= CUBIC && i + below < count; below++) {
      double factor = rows[i + below][CUBIC - below] / rows[i][CUBIC];
      for (int j = 0; j <= CUBIC; j++) rows[i + below][CUBIC - below + j] -= factor * rows[i][CUBIC + j];
      poles[i + below] = wh_step(poles[i + below], poles[i], -factor);
    }
  for (int i = count - 1; i >= 0; i--) {
    for (int j = 1; j <= CUBIC && i + j < count; j++)
      poles[i] = wh_step(poles[i], poles[i + j], -rows[i][CUBIC + j]);
    poles[i] = wh_scale(poles[i], 1 / rows[i][CUBIC]);
  }
  free(rows);
}

/* With the not-a-knot end condition, which keeps the fourth order of accuracy up to the ends. */
wh_status wh_curve_through(const wh_vec3 *points, const double *t, int count, wh_curve **curve) {
  *curve = NULL;
  if (count < 2) return wh_fail(WH_INVALID, "a curve needs two points or more");
  for (int i = 0; i < count; i++)
    if (!isfinite(t[i]) || !isfinite(wh_norm2(points[i])) || (i > 0 && t[i] <= t[i - 1]))
      return wh_fail(WH_INVALID, "a curve's point " WH_POINT_FORMAT " does not advance along it",
                     WH_XYZ(points[i]));
  wh_knots basis = {.degree = wh_imin(CUBIC, count - 1), .count = count};
  basis.knots = WH_NEW(double, wh_knots_length(&basis));
  for (int i = 0; i < wh_knots_length(&basis); i++)
    basis.knots[i] = i <= basis.degree ? t[0] : i >= count ? t[count - 1] : t[i - 2];
  wh_vec3 *poles = wh_duplicate(points, (size_t)count, sizeof *points);
  solve_for_poles(&basis, t, poles);
  *curve = wh_curve_spline(&basis, poles, NULL);
  free(basis.knots);
  free(poles);
  return WH_OK;
}

/* One period out of the middle of an interpolant that goes round several times. */
wh_status wh_curve_around(const wh_vec3 *points, const double *t, int count, wh_curve **curve) {
  int total = count + 2 * WRAP;
  wh_vec3 *wound = WH_NEW(wh_vec3, total);
  double *wound_t = WH_NEW(double, total);
  for (int i = 0; i < total; i++) {
    int turn = (int)floor((double)(i - WRAP) / count), index = i - WRAP - turn * count;
    wound[i] = points[index];
    wound_t[i] = t[index] + turn * (t[count] - t[0]);
  }
  wh_curve *open;
  wh_status status = wh_curve_through(wound, wound_t, total, &open);
  *curve = NULL;
  if (!status) {
    int first = WRAP + 2 - CUBIC;
    for (int i = 0; i < count + CUBIC; i++) wound[i] = open->poles[first + i % count];
    *curve = wh_curve_spline(&(wh_knots){CUBIC, count + CUBIC, open->basis.knots + first, true}, wound, NULL);
  }
  wh_release(open);
  free(wound);
  free(wound_t);
  return status;
}

wh_status wh_pcurve_through(const wh_uv *points, const double *t, int count, wh_pcurve **pcurve) {
  wh_vec3 *flat = WH_NEW(wh_vec3, wh_imax(count, 1));
  for (int i = 0; i < count; i++) flat[i] = wh_v3(points[i].u, points[i].v, 0);
  wh_curve *curve;
  wh_status status = wh_curve_through(flat, t, count, &curve);
  *pcurve = wh_as_pcurve(curve);
  free(flat);
  return status;
}

typedef struct {
  wh_reals t;
  wh_vec3s at;
} samples;

static void add_sample(samples *list, double t, wh_vec3 at) {
  WH_PUSH(list->t, t);
  WH_PUSH(list->at, at);
}

/* Halves the intervals in whose middle `curve` strays; says whether there were any. */
static bool add_middles(samples *list, const wh_curve *curve, wh_sampler *sample, const void *context,
                        double tolerance) {
  samples finer = {0};
  add_sample(&finer, list->t.at[0], list->at.at[0]);
  for (int i = 1; i < list->t.count; i++) {
    double t = (list->t.at[i - 1] + list->t.at[i]) / 2;
    wh_vec3 between = wh_lerp(list->at.at[i - 1], list->at.at[i], 0.5), exact = sample(context, t, &between);
    if (wh_distance(exact, wh_curve_at(curve, t, NULL)) > tolerance && t > list->t.at[i - 1] &&
        t < list->t.at[i])
      add_sample(&finer, t, exact);
    add_sample(&finer, list->t.at[i], list->at.at[i]);
  }
  bool grew = finer.t.count > list->t.count;
  WH_FREE(list->t);
  WH_FREE(list->at);
  *list = finer;
  return grew;
}

wh_status wh_curve_fit(wh_sampler *sample, const void *context, double low, double high, int intervals,
                       double tolerance, wh_curve **curve) {
  samples list = {0};
  for (int i = 0; i <= intervals; i++) {
    double t = i == intervals ? high : low + (high - low) * i / intervals;
    add_sample(&list, t, sample(context, t, i ? &WH_LAST(list.at) : NULL));
  }
  wh_status status;
  for (int round = 0;; round++) {
    status = wh_curve_through(list.at.at, list.t.at, list.t.count, curve);
    if (status || round == FIT_ROUNDS || list.t.count > FIT_POINTS) break;
    if (!add_middles(&list, *curve, sample, context, tolerance)) break;
    wh_release(*curve);
  }
  WH_FREE(list.t);
  WH_FREE(list.at);
  return status;
}
