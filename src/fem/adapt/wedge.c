#include "fem/adapt/wedge.h"

#include "fem/element/quadrature.h"

#include <lapacke.h>

static const double NEARLY_WHOLE = 0.02;
/* With these the exponents are right to about 1e-3. */
enum { ARC_DEGREE = 5, ARC_RULE = 2 * ARC_DEGREE + 5 };
static const double WIDEST_ARC = 0.6 * WH_PI;
/* A cusp is narrower than this, and has no singularity of its own. */
static const double NARROWEST_SECTOR = 1e-2;
/* Angles, directions and ratios that differ by less give the same exponent to three digits. */
static const double ALIKE = 2e-3;

void wh_ray_hold(wh_ray *ray, wh_vec3 direction) {
  for (int i = 0; i < ray->held_count; i++) direction = wh_reject(direction, ray->held[i]);
  if (ray->held_count < 3 && wh_norm(direction) > NEARLY_WHOLE)
    ray->held[ray->held_count++] = wh_unit(direction);
}

static bool rays_alike(const wh_ray *a, const wh_ray *b) {
  if (a->held_count != b->held_count || fabs(remainder(a->angle - b->angle, 2 * WH_PI)) > ALIKE) return false;
  for (int i = 0; i < a->held_count; i++) {
    wh_vec3 rest = a->held[i];
    for (int k = 0; k < b->held_count; k++) rest = wh_reject(rest, b->held[k]);
    if (wh_norm(rest) > ALIKE) return false;
  }
  return true;
}

bool wh_wedges_alike(const wh_wedge *a, const wh_wedge *b) {
  if (a->motion != b->motion || a->ray_count != b->ray_count || a->sector_count != b->sector_count)
    return false;
  for (int i = 0; i < a->ray_count; i++)
    if (!rays_alike(&a->rays[i], &b->rays[i])) return false;
  for (int i = 0; i < a->sector_count; i++) {
    const wh_sector *s = &a->sectors[i], *t = &b->sectors[i];
    if (s->from != t->from || s->to != t->to || fabs(s->span - t->span) > ALIKE) return false;
    if (s->lame != t->lame || s->shear != t->shear) return false;
  }
  return true;
}

/* One unknown: a function of the angle, times a direction. */
typedef struct {
  int function;
  wh_vec3 direction;
} unknown;

/* An element in the angle. Its functions are its two ends', then its own. */
typedef struct {
  const wh_sector *sector;
  double start, span;
  int functions[ARC_DEGREE + 1];
} arc;

typedef struct {
  WH_ARRAY(unknown) unknowns;
  WH_ARRAY(arc) arcs;
  int function_count;
} discretisation;

static int add_function(discretisation *made, wh_wedge_motion motion, wh_ray ray) {
  if (!(motion & WH_WEDGE_ALONG_AXIS)) wh_ray_hold(&ray, wh_v3(0, 0, 1));
  for (int k = 0; k < 2 && !(motion & WH_WEDGE_IN_PLANE); k++) wh_ray_hold(&ray, wh_v3(k == 0, k == 1, 0));
  int held = ray.held_count;
  for (int k = 0; k < 3; k++) wh_ray_hold(&ray, wh_v3(k == 0, k == 1, k == 2));
  for (int k = held; k < 3; k++) WH_PUSH(made->unknowns, (unknown){made->function_count, ray.held[k]});
  return made->function_count++;
}

static discretisation discretise(const wh_wedge *wedge) {
  discretisation made = {0};
  int function_of[WH_MAX_RAYS];
  for (int i = 0; i < WH_MAX_RAYS; i++) function_of[i] = -1;
  for (int i = 0; i < wedge->sector_count; i++) {
    const wh_sector *sector = &wedge->sectors[i];
    if (sector->span < NARROWEST_SECTOR) continue;
    for (int end = 0; end < 2; end++) {
      int ray = end ? sector->to : sector->from;
      if (function_of[ray] < 0) function_of[ray] = add_function(&made, wedge->motion, wedge->rays[ray]);
    }
    int count = (int)ceil(sector->span / WIDEST_ARC), last = function_of[sector->from];
    for (int k = 0; k < count; k++) {
      arc piece = {
          sector, wedge->rays[sector->from].angle + k * sector->span / count, sector->span / count, {last}};
      last = k == count - 1 ? function_of[sector->to] : add_function(&made, wedge->motion, (wh_ray){0});
      piece.functions[1] = last;
      for (int order = 2; order <= ARC_DEGREE; order++)
        piece.functions[order] = add_function(&made, wedge->motion, (wh_ray){0});
      WH_PUSH(made.arcs, piece);
    }
  }
  return made;
}

/* Each unknown's function and its derivative by the angle, at `t` in [0, 1] along an arc. */
static void evaluate(const discretisation *made, const arc *piece, double t, double *values, double *slopes) {
  double own[ARC_DEGREE + 1][2] = {{1 - t, -1}, {t, 1}};
  double x = 2 * t - 1, before = 1, legendre = x;
  for (int order = 2; order <= ARC_DEGREE; order++) {
    double next = ((2 * order - 1) * x * legendre - (order - 1) * before) / order;
    own[order][0] = (next - before) / (2 * order - 1);
    own[order][1] = 2 * legendre;
    before = legendre;
    legendre = next;
  }
  for (int i = 0; i < made->unknowns.count; i++) {
    values[i] = slopes[i] = 0;
    for (int k = 0; k <= ARC_DEGREE; k++) {
      if (piece->functions[k] != made->unknowns.at[i].function) continue;
      values[i] = own[k][0];
      slopes[i] = own[k][1] / piece->span;
    }
  }
}

/* The elastic bilinear form of the gradients v (x) a and u (x) b. */
static double elastic_form(const wh_sector *sector, wh_vec3 v, wh_vec3 a, wh_vec3 u, wh_vec3 b) {
  return sector->lame * wh_dot(v, a) * wh_dot(u, b) +
         sector->shear * (wh_dot(v, u) * wh_dot(a, b) + wh_dot(v, b) * wh_dot(u, a));
}

/* The equation is s^2 P U = R U + s Q U. `right` gets R, then Q; all are stored by columns. */
static void assemble_arc(const discretisation *made, const arc *piece, double *p, double *right) {
  size_t n = (size_t)made->unknowns.count;
  double *values = WH_NEW(double, 2 * n), *slopes = values + n;
  const wh_rule *rule = wh_rule_of(WH_LINE, ARC_RULE);
  for (int point = 0; point < rule->count; point++) {
    double t = rule->points[point].x, angle = piece->start + t * piece->span;
    double weight = rule->weights[point] * piece->span;
    wh_vec3 out = wh_v3(cos(angle), sin(angle), 0), round = wh_v3(-sin(angle), cos(angle), 0);
    evaluate(made, piece, t, values, slopes);
    for (size_t j = 0; j < n; j++)
      for (size_t i = 0; i < n && (values[j] || slopes[j]); i++) {
        if (!values[i] && !slopes[i]) continue;
        wh_vec3 v = wh_scale(made->unknowns.at[i].direction, weight), u = made->unknowns.at[j].direction;
        p[j * n + i] += values[i] * values[j] * elastic_form(piece->sector, v, out, u, out);
        right[j * n + i] += slopes[i] * slopes[j] * elastic_form(piece->sector, v, round, u, round);
        right[(n + j) * n + i] += slopes[i] * values[j] * elastic_form(piece->sector, v, round, u, out) -
                                  values[i] * slopes[j] * elastic_form(piece->sector, v, out, u, round);
      }
  }
  free(values);
}

/* From the companion matrix. Should LAPACK fail, the wedge counts as a crack. */
static double least_eigenvalue(int count, double *p, double *right) {
  size_t n = (size_t)count;
  double *companion = WH_NEW(double, 4 * n * n), *real = WH_NEW(double, 4 * n), least = 1;
  int failure = LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', count, 2 * count, p, count, right, count);
  for (size_t j = 0; j < 2 * n; j++) {
    if (j >= n) companion[j * 2 * n + j - n] = 1;
    memcpy(companion + j * 2 * n + n, right + j * n, n * sizeof(double));
  }
  if (!failure)
    failure = LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', 2 * count, companion, 2 * count, real, real + 2 * n,
                            NULL, 1, NULL, 1);
  for (size_t i = 0; i < 2 * n; i++)
    if (real[i] > NEARLY_WHOLE) least = wh_min(least, real[i]);
  free(companion);
  free(real);
  return failure ? 0.5 : least;
}

/* One material between two free sides: in the plane, the root of sin(s span) + s sin(span). */
static double free_wedge_exponent(double span, wh_wedge_motion motion) {
  if (span <= WH_PI) return 1;
  if (!(motion & WH_WEDGE_IN_PLANE)) return WH_PI / span;
  double low = 0.5, high = WH_PI / span;
  for (int i = 0; i < 40; i++) {
    double middle = (low + high) / 2;
    *(sin(middle * span) + middle * sin(span) > 0 ? &low : &high) = middle;
  }
  return low;
}

/* Whether the wedge is one material, and held nowhere. `span` gets its whole angle, or 0 if it has no side.
 */
static bool is_plain(const wh_wedge *wedge, double *span) {
  int sides[WH_MAX_RAYS] = {0}, free_sides = 0;
  *span = 0;
  for (int i = 0; i < wedge->sector_count; i++) {
    const wh_sector *sector = &wedge->sectors[i];
    if (sector->lame != wedge->sectors[0].lame || sector->shear != wedge->sectors[0].shear) return false;
    if (wedge->rays[sector->from].held_count || wedge->rays[sector->to].held_count) return false;
    sides[sector->from]++;
    sides[sector->to]++;
    *span += sector->span;
  }
  for (int i = 0; i < wedge->ray_count; i++) free_sides += sides[i] == 1;
  if (!free_sides) *span = 0;
  return free_sides <= 2;
}

static double general_exponent(const wh_wedge *wedge) {
  discretisation made = discretise(wedge);
  size_t n = (size_t)made.unknowns.count;
  double *p = WH_NEW(double, 3 * n * n), *right = p + n * n;
  for (int i = 0; i < made.arcs.count; i++) assemble_arc(&made, &made.arcs.at[i], p, right);
  double least = n ? least_eigenvalue(made.unknowns.count, p, right) : 1;
  free(p);
  WH_FREE(made.unknowns);
  WH_FREE(made.arcs);
  return least;
}

double wh_wedge_exponent(const wh_wedge *wedge) {
  double span;
  double least = is_plain(wedge, &span) ? free_wedge_exponent(span, wedge->motion) : general_exponent(wedge);
  return least < 1 - NEARLY_WHOLE ? least : 1;
}
