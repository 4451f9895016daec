/* Gauss-Legendre rules, and adaptive integration of a few functions at once along a parameter. */
#ifndef WH_MODEL_PIECE_QUADRATURE_H
#define WH_MODEL_PIECE_QUADRATURE_H

enum { WH_MOST_INTEGRANDS = 13 };

typedef struct {
  /* Adds `weight` times each function's value at `t` to `sums`. */
  void (*add)(const void *context, double t, double weight, double *sums);
  const void *context;
  int count;
} wh_integrand;

/* Both add the integrals from `from` to `to` to `sums`. `points` is from 2 to 20. */
void wh_integrate_fixed(const wh_integrand *integrand, double from, double to, int points, double *sums);
/* Halves the interval until that changes none of the integrals by more than `tolerance`, or it has done so
 * `halvings` times. */
void wh_integrate(const wh_integrand *integrand, double from, double to, double tolerance, int halvings,
                  double *sums);

#endif
