#include "base/predicates.h"

#include <float.h>

/* Bounds on each determinant's rounding error, over the sum of its terms' magnitudes, rounded up. */
static const double ORIENT2D_ERROR = 2 * DBL_EPSILON, ORIENT3D_ERROR = 4 * DBL_EPSILON;
static const double INCIRCLE_ERROR = 6 * DBL_EPSILON, INSPHERE_ERROR = 9 * DBL_EPSILON;

/* Terms share no bit position, so there are no more of them than a double has positions. */
enum { MAX_TERMS = DBL_MAX_EXP - DBL_MIN_EXP + DBL_MANT_DIG + 1 };

/* An exact sum of terms that are not zero and do not overlap, least first. Only `count` needs a start value.
 */
typedef struct {
  int count;
  double terms[MAX_TERMS];
} expansion;

/* A rounded result and what the rounding lost. */
typedef struct {
  double terms[2];
} rounded;

typedef struct {
  rounded at[3];
} exact_vector;

static inline rounded exact_sum(double a, double b) {
  double sum = a + b, part_b = sum - a, part_a = sum - part_b;
  return (rounded){{(a - part_a) + (b - part_b), sum}};
}

static inline void add_term(expansion *sum, double term) {
  if (term == 0) return;
  int kept = 0;
  for (int i = 0; i < sum->count; i++) {
    rounded next = exact_sum(term, sum->terms[i]);
    if (next.terms[0] != 0) sum->terms[kept++] = next.terms[0];
    term = next.terms[1];
  }
  if (term != 0) sum->terms[kept++] = term;
  sum->count = kept;
}

/* Merges neighbouring terms whose sum is a double, from the greatest down. */
static void shorten(expansion *sum) {
  if (sum->count < 2) return;
  int top = sum->count - 1;
  for (int i = top - 1; i >= 0; i--) {
    rounded merged = exact_sum(sum->terms[top], sum->terms[i]);
    sum->terms[top] = merged.terms[1];
    if (merged.terms[0] != 0) sum->terms[--top] = merged.terms[0];
  }
  sum->count -= top;
  memmove(sum->terms, sum->terms + top, (size_t)sum->count * sizeof(double));
}

static void add_product(expansion *sum, double sign, const double *a, int a_count, const double *b,
                        int b_count) {
  for (int i = 0; i < a_count; i++) {
    for (int j = 0; j < b_count && a[i] != 0; j++) {
      double product = a[i] * b[j];
      add_term(sum, sign * fma(a[i], b[j], -product));
      add_term(sum, sign * product);
    }
  }
  shorten(sum);
}

/* The greatest term has the sum's sign, which the rounded total of the others must not cancel. */
static double leading_term(const expansion *sum) { return sum->count ? sum->terms[sum->count - 1] : 0; }

static exact_vector difference(wh_vec3 a, wh_vec3 b) {
  return (exact_vector){{exact_sum(a.x, -b.x), exact_sum(a.y, -b.y), exact_sum(a.z, -b.z)}};
}

static exact_vector plane_difference(wh_uv a, wh_uv b) {
  return difference(wh_v3(a.u, a.v, 0), wh_v3(b.u, b.v, 0));
}

static void determinant2(const exact_vector *a, const exact_vector *b, expansion *result) {
  result->count = 0;
  add_product(result, 1, a->at[0].terms, 2, b->at[1].terms, 2);
  add_product(result, -1, a->at[1].terms, 2, b->at[0].terms, 2);
}

static void determinant3(const exact_vector *const rows[3], expansion *result) {
  expansion minor;
  result->count = 0;
  for (int i = 0; i < 3; i++) {
    determinant2(rows[(i + 1) % 3], rows[(i + 2) % 3], &minor);
    add_product(result, 1, rows[i]->at[2].terms, 2, minor.terms, minor.count);
  }
}

/* Adds a minor times the squared length of the row that it leaves out. */
static void add_lifted(expansion *sum, double sign, const exact_vector *row, const expansion *minor) {
  expansion lift;
  lift.count = 0;
  for (int k = 0; k < 3; k++) add_product(&lift, 1, row->at[k].terms, 2, row->at[k].terms, 2);
  add_product(sum, sign, lift.terms, lift.count, minor->terms, minor->count);
}

static __attribute__((noinline)) double exact_orient2d(wh_uv a, wh_uv b, wh_uv c) {
  exact_vector first = plane_difference(b, a), second = plane_difference(c, a);
  expansion result;
  determinant2(&first, &second, &result);
  return leading_term(&result);
}

static __attribute__((noinline)) double exact_incircle(wh_uv a, wh_uv b, wh_uv c, wh_uv d) {
  exact_vector rows[3] = {plane_difference(a, d), plane_difference(b, d), plane_difference(c, d)};
  expansion result, minor;
  result.count = 0;
  for (int i = 0; i < 3; i++) {
    determinant2(&rows[(i + 1) % 3], &rows[(i + 2) % 3], &minor);
    add_lifted(&result, 1, &rows[i], &minor);
  }
  return leading_term(&result);
}

static __attribute__((noinline)) double exact_orient3d(wh_vec3 a, wh_vec3 b, wh_vec3 c, wh_vec3 d) {
  exact_vector rows[3] = {difference(b, a), difference(c, a), difference(d, a)};
  expansion result;
  determinant3((const exact_vector *const[3]){&rows[0], &rows[1], &rows[2]}, &result);
  return leading_term(&result);
}

static __attribute__((noinline)) double exact_insphere(const wh_vec3 corners[4], wh_vec3 point) {
  exact_vector rows[4];
  for (int i = 0; i < 4; i++) rows[i] = difference(corners[i], point);
  expansion result, minor;
  result.count = 0;
  for (int i = 0; i < 4; i++) {
    determinant3((const exact_vector *const[3]){&rows[(i + 1) % 4], &rows[(i + 2) % 4], &rows[(i + 3) % 4]},
                 &minor);
    add_lifted(&result, i % 2 ? -1 : 1, &rows[i], &minor);
  }
  return leading_term(&result);
}

/* A determinant in floating point, and the sum of its terms' magnitudes. */
typedef struct {
  double value, magnitude;
} estimate;

static inline estimate minor_of(wh_vec3 a, wh_vec3 b) {
  double left = a.x * b.y, right = a.y * b.x;
  return (estimate){left - right, fabs(left) + fabs(right)};
}

static inline estimate expand3(double a, estimate of_a, double b, estimate of_b, double c, estimate of_c) {
  return (estimate){a * of_a.value + b * of_b.value + c * of_c.value,
                    fabs(a) * of_a.magnitude + fabs(b) * of_b.magnitude + fabs(c) * of_c.magnitude};
}

static inline bool is_sure(estimate found, double error) {
  return fabs(found.value) > error * found.magnitude || found.magnitude == 0;
}

static inline wh_vec3 plane_offset(wh_uv a, wh_uv b) { return wh_v3(a.u - b.u, a.v - b.v, 0); }

double wh_orient2d(wh_uv a, wh_uv b, wh_uv c) {
  estimate found = minor_of(plane_offset(b, a), plane_offset(c, a));
  return is_sure(found, ORIENT2D_ERROR) ? found.value : exact_orient2d(a, b, c);
}

double wh_incircle(wh_uv a, wh_uv b, wh_uv c, wh_uv d) {
  wh_vec3 p = plane_offset(a, d), q = plane_offset(b, d), r = plane_offset(c, d);
  estimate found =
      expand3(wh_norm2(p), minor_of(q, r), wh_norm2(q), minor_of(r, p), wh_norm2(r), minor_of(p, q));
  return is_sure(found, INCIRCLE_ERROR) ? found.value : exact_incircle(a, b, c, d);
}

double wh_orient3d(wh_vec3 a, wh_vec3 b, wh_vec3 c, wh_vec3 d) {
  wh_vec3 p = wh_sub(b, a), q = wh_sub(c, a), r = wh_sub(d, a);
  estimate found = expand3(p.z, minor_of(q, r), q.z, minor_of(r, p), r.z, minor_of(p, q));
  return is_sure(found, ORIENT3D_ERROR) ? found.value : exact_orient3d(a, b, c, d);
}

double wh_insphere(wh_vec3 a, wh_vec3 b, wh_vec3 c, wh_vec3 d, wh_vec3 e) {
  wh_vec3 p = wh_sub(a, e), q = wh_sub(b, e), r = wh_sub(c, e), s = wh_sub(d, e);
  estimate pq = minor_of(p, q), qr = minor_of(q, r), rs = minor_of(r, s), sp = minor_of(s, p);
  estimate pr = minor_of(p, r), qs = minor_of(q, s);
  estimate qrs = expand3(q.z, rs, -r.z, qs, s.z, qr), rsp = expand3(r.z, sp, s.z, pr, p.z, rs);
  estimate spq = expand3(s.z, pq, p.z, qs, q.z, sp), pqr = expand3(p.z, qr, -q.z, pr, r.z, pq);
  double lift[4] = {wh_norm2(p), wh_norm2(q), wh_norm2(r), wh_norm2(s)};
  estimate found = {(lift[0] * qrs.value - lift[1] * rsp.value) + (lift[2] * spq.value - lift[3] * pqr.value),
                    lift[0] * qrs.magnitude + lift[1] * rsp.magnitude + lift[2] * spq.magnitude +
                        lift[3] * pqr.magnitude};
  return is_sure(found, INSPHERE_ERROR) ? found.value : exact_insphere((const wh_vec3[4]){a, b, c, d}, e);
}
