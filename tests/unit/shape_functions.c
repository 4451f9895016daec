/* Shape functions, quadrature and interpolation on the reference cells. */
#include "fem/element/table.h"
#include "tap.h"

static int top_degree(wh_shape shape) {
  return wh_shapes[shape].dimension == 3 ? WH_MAX_SOLID_DEGREE : WH_MAX_DEGREE;
}

static double monomial(wh_vec3 at, const int *powers) {
  return pow(at.x, powers[0]) * pow(at.y, powers[1]) * pow(at.z, powers[2]);
}

/* Dirichlet's integral over each factor. */
static double monomial_integral(wh_shape shape, const int *powers) {
  const wh_factors *factors = &wh_shape_factors[shape];
  double integral = 1;
  for (int f = 0; f < factors->count; f++) {
    int sum = factors->dimension[f];
    for (int k = 0; k < factors->dimension[f]; k++, powers++) {
      integral *= tgamma(*powers + 1);
      sum += *powers;
    }
    integral /= tgamma(sum + 1);
  }
  return integral;
}

static void rules_are_exact(void) {
  for (wh_shape shape = 0; shape < WH_SHAPES; shape++)
    for (int degree = 0; degree <= 11; degree++) {
      const wh_rule *rule = wh_rule_of(shape, degree);
      int dimension = wh_shapes[shape].dimension;
      for (int y = 0; y <= (dimension > 1 ? degree : 0); y++)
        for (int z = 0; z <= (dimension > 2 ? degree - y : 0); z++) {
          int powers[3] = {degree - y - z, y, z};
          double sum = 0;
          for (int i = 0; i < rule->count; i++) sum += rule->weights[i] * monomial(rule->points[i], powers);
          CHECK_NEAR(sum / monomial_integral(shape, powers), 1, 1e-13);
        }
    }
}

static wh_basis scrambled_basis(wh_shape shape, int degree) {
  wh_basis basis = wh_uniform_basis(shape, degree);
  memcpy(basis.rank, (unsigned char[]){5, 2, 7, 0, 3, 6, 1, 4}, sizeof basis.rank);
  return basis;
}

static void slopes_are_derivatives(void) {
  const double step = 1e-6;
  static wh_jet here[WH_MAX_FUNCTIONS], ahead[WH_MAX_FUNCTIONS], behind[WH_MAX_FUNCTIONS];
  for (wh_shape shape = 0; shape < WH_SHAPES; shape++) {
    wh_basis basis = scrambled_basis(shape, top_degree(shape));
    wh_vec3 at = wh_v3(0.21, 0.33, 0.17);
    int count = wh_basis_at(&basis, at, here);
    CHECK(count == wh_basis_count(&basis));
    for (int k = 0; k < wh_shapes[shape].dimension; k++) {
      wh_vec3 axis = wh_v3(k == 0, k == 1, k == 2);
      wh_basis_at(&basis, wh_step(at, axis, step), ahead);
      wh_basis_at(&basis, wh_step(at, axis, -step), behind);
      for (int i = 0; i < count; i++)
        CHECK_NEAR(here[i].slope.at[k], (ahead[i].value - behind[i].value) / (2 * step), 1e-6);
    }
  }
}

/* So neighbours agree on a shared part, however each numbers its corners. */
static void traces_are_the_parts_own_functions(void) {
  static wh_jet whole[WH_MAX_FUNCTIONS], own[WH_MAX_FUNCTIONS];
  for (wh_shape shape = WH_TRI; shape < WH_SHAPES; shape++) {
    wh_basis basis = scrambled_basis(shape, 6);
    for (int part = wh_shapes[shape].corners, first = part; part < wh_part_count(shape) - 1; part++) {
      wh_basis side = wh_uniform_basis(wh_part_shape(shape, part), 6);
      wh_vec3 at = wh_v3(0.29, 0.43, 0);
      int count = wh_part_function_count(&basis, part), total = wh_basis_at(&side, at, own);
      int all = wh_basis_at(&basis, wh_part_point(&basis, part, at), whole), alive = 0;
      for (int i = 0; i < count; i++) CHECK_NEAR(whole[first + i].value, own[total - count + i].value, 1e-13);
      for (int i = 0; i < all; i++) alive += fabs(whole[i].value) > 1e-12;
      CHECK(alive == total);
      first += count;
    }
  }
}

static void lower_degrees_come_first(void) {
  static wh_jet low[WH_MAX_FUNCTIONS], high[WH_MAX_FUNCTIONS];
  for (wh_shape shape = 0; shape < WH_SHAPES; shape++) {
    wh_basis poor = scrambled_basis(shape, 5), rich = scrambled_basis(shape, 7);
    short columns[WH_MAX_FUNCTIONS];
    wh_basis_at(&poor, wh_v3(0.2, 0.3, 0.1), low);
    wh_basis_at(&rich, wh_v3(0.2, 0.3, 0.1), high);
    for (int i = wh_basis_columns(&poor, 7, columns); i-- > 0;)
      CHECK_NEAR(low[i].value, high[columns[i]].value, 1e-14);
  }
}

static void inner_nodes_interpolate(void) {
  for (wh_shape shape = 0; shape < WH_SHAPES; shape++) {
    wh_basis basis = wh_uniform_basis(shape, top_degree(shape));
    const wh_rule *nodes = wh_inner_nodes(shape, top_degree(shape));
    CHECK(nodes->count == wh_inner_function_count(shape, top_degree(shape)));
    wh_table table;
    wh_table_open(&table, &basis, nodes);
    double given[WH_MAX_FUNCTIONS], found[WH_MAX_FUNCTIONS] = {0}, values[WH_MAX_FUNCTIONS];
    for (int i = 0; i < table.count; i++) given[i] = sin(i);
    memcpy(found, given, (size_t)(table.count - nodes->count) * sizeof *found);
    for (int node = 0; node < nodes->count; node++) {
      wh_jet sum;
      wh_table_sum(&table, node, given, 1, &sum);
      values[node] = sum.value;
    }
    wh_table_interpolate(&table, nodes->count, values, 1, found);
    for (int i = 0; i < table.count; i++) CHECK_NEAR(found[i], given[i], 1e-9);
    wh_table_close(&table);
  }
}

int main(void) {
  RUN(rules_are_exact);
  RUN(slopes_are_derivatives);
  RUN(traces_are_the_parts_own_functions);
  RUN(lower_degrees_come_first);
  RUN(inner_nodes_interpolate);
  return tap_done();
}
