#include "model/piece/quadrature.h"

#include <gsl/gsl_integration.h>
#include <math.h>

enum { ADAPTIVE_POINTS = 6 };

void wh_integrate_fixed(const wh_integrand *integrand, double from, double to, int points, double *sums) {
  /* Rules this small are static tables in GSL. */
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc((size_t)points);
  for (int i = 0; i < points; i++) {
    double t = 0, weight = 0;
    gsl_integration_glfixed_point(from, to, (size_t)i, &t, &weight, rule);
    integrand->add(integrand->context, t, weight, sums);
  }
  gsl_integration_glfixed_table_free(rule);
}

static void halve(const wh_integrand *integrand, const double range[2], const double *whole, double tolerance,
                  int halvings, double *sums) {
  double ends[3] = {range[0], (range[0] + range[1]) / 2, range[1]}, halves[2][WH_MOST_INTEGRANDS] = {{0}};
  for (int h = 0; h < 2; h++) wh_integrate_fixed(integrand, ends[h], ends[h + 1], ADAPTIVE_POINTS, halves[h]);
  double change = 0;
  for (int k = 0; k < integrand->count; k++)
    change = fmax(change, fabs(halves[0][k] + halves[1][k] - whole[k]));
  if (change > tolerance && halvings > 0) {
    for (int h = 0; h < 2; h++) halve(integrand, ends + h, halves[h], tolerance, halvings - 1, sums);
    return;
  }
  for (int k = 0; k < integrand->count; k++) sums[k] += halves[0][k] + halves[1][k];
}

void wh_integrate(const wh_integrand *integrand, double from, double to, double tolerance, int halvings,
                  double *sums) {
  double whole[WH_MOST_INTEGRANDS] = {0};
  wh_integrate_fixed(integrand, from, to, ADAPTIVE_POINTS, whole);
  halve(integrand, (double[]){from, to}, whole, tolerance, halvings, sums);
}
