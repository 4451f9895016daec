/* Energies and work of whole vectors, integrated element by element without a matrix. */
#include "base/parallel.h"
#include "fem/space/forms.h"

/* Elements whose work is held at once, before it is added up in their order. */
enum { BATCH = 512 };

typedef struct {
  wh_solution solution;
  wh_bilinear form;
  int count;  /* of vectors */
  bool rigid; /* they are rigid motions */
  int first;  /* element of the batch */
  size_t start[BATCH + 1];
  double *works;
} work_batch;

/* The derivatives of the energy at a point by each component's value and reference slopes. */
static void find_conjugates(const wh_integral *integral, int point, wh_bilinear form,
                            const wh_kinematics *motion, wh_jet *conjugates) {
  const wh_complex *complex = integral->space->complex;
  const wh_physics *physics = integral->medium->physics;
  double weight = wh_form_weight(integral, point, form), rows[WH_MAX_STRAINS], unit_rows[WH_MAX_STRAINS];
  int count = wh_form_rows_at(integral, point, form, motion, rows);
  int first = form == WH_STIFFNESS && !physics->strains_take_values,
      last = form == WH_MASS ? 0 : complex->cells.at[integral->cell].dimension;
  for (int c = 0; c < complex->components; c++) {
    conjugates[c] = (wh_jet){0};
    for (int part = first; physics->components >> complex->component[c] & 1 && part <= last; part++) {
      wh_kinematics unit = wh_unit_kinematics(&integral->stations[point], complex->component[c], part);
      wh_form_rows_at(integral, point, form, &unit, unit_rows);
      for (int row = 0; row < count; row++)
        *wh_jet_part(&conjugates[c], part) += weight * rows[row] * unit_rows[row];
    }
  }
}

/* In a solid they are just the stress. */
static void find_solid_conjugates(const wh_integral *integral, int point, const wh_kinematics *motion,
                                  wh_jet *conjugates) {
  const wh_station *station = &integral->stations[point];
  wh_field_state state;
  integral->medium->physics->recover(integral->medium, station, motion, WH_SIDE_MIDDLE, &state);
  const double *stress = state.value + WH_FIELD_SXX;
  for (int k = 0; k < 3; k++) {
    wh_vec3 dual = wh_scale(station->mapped.dual[k], station->weight);
    conjugates[0].slope.at[k] = wh_dot(wh_v3(stress[0], stress[3], stress[5]), dual);
    conjugates[1].slope.at[k] = wh_dot(wh_v3(stress[3], stress[1], stress[4]), dual);
    conjugates[2].slope.at[k] = wh_dot(wh_v3(stress[5], stress[4], stress[2]), dual);
  }
}

static void find_momenta(const wh_integral *integral, int point, const double *local, wh_jet *momenta) {
  const wh_complex *complex = integral->space->complex;
  double weight = wh_form_weight(integral, point, WH_MASS);
  wh_table_sum(&integral->table, point, local, complex->components, momenta);
  for (int c = 0; c < complex->components; c++)
    momenta[c] = (wh_jet){
        integral->medium->physics->components >> complex->component[c] & 1 ? weight * momenta[c].value : 0};
}

static void add_work(const wh_integral *integral, wh_bilinear form, const double *local, bool loaded,
                     double *work) {
  const wh_physics *physics = integral->medium->physics;
  int width = integral->space->complex->components;
  wh_jet *conjugates = WH_NEW(wh_jet, integral->rule->count * width), *own = conjugates;
  for (int point = 0; point < integral->rule->count; point++, own += width) {
    if (form == WH_MASS && !physics->velocity) {
      find_momenta(integral, point, local, own);
      continue;
    }
    wh_kinematics motion = wh_kinematics_at(integral, point, local, loaded);
    if (physics == &wh_solid_physics)
      find_solid_conjugates(integral, point, &motion, own);
    else
      find_conjugates(integral, point, form, &motion, own);
  }
  wh_table_spread_all(&integral->table, integral->rule->count, conjugates, width, work);
  free(conjugates);
}

static bool is_at_rest(wh_solution solution, int count, int element) {
  const wh_space *space = solution.space;
  if (count > 1 || (solution.loaded && space->rises)) return false;
  int functions[WH_MAX_FUNCTIONS], width = space->complex->components;
  for (int i = wh_cell_functions(space, space->complex->elements.at[element].cell, functions);
       solution.coefficients && i-- > 0;)
    for (int c = 0; c < width; c++)
      if (solution.coefficients[functions[i] * width + c] != 0) return false;
  return true;
}

static wh_status element_work(void *context, int index, int thread) {
  (void)thread;
  const work_batch *batch = context;
  wh_solution solution = batch->solution;
  if (is_at_rest(solution, batch->count, batch->first + index)) return WH_OK;
  wh_integral integral;
  int element = batch->first + index;
  if (batch->rigid)
    wh_integral_open_element(
        &integral, solution.space, element,
        wh_load_rule(solution.space, solution.space->complex->elements.at[element].cell, 1));
  else
    wh_form_open(&integral, solution.space, element, batch->form);
  size_t size = (size_t)integral.table.count * (size_t)solution.space->complex->components;
  for (size_t k = 0; k < (size_t)batch->count; k++) {
    wh_local local;
    wh_integral_gather(
        &integral,
        solution.coefficients ? solution.coefficients + k * solution.space->coefficient_count : NULL, local);
    add_work(&integral, batch->form, local, solution.loaded, batch->works + batch->start[index] + k * size);
  }
  wh_integral_close(&integral);
  return WH_OK;
}

static const double *scatter(const int *functions, int count, int width, const double *local, double *work) {
  for (int i = 0; i < count; i++)
    for (int c = 0; c < width; c++) work[functions[i] * width + c] += *local++;
  return local;
}

static wh_status add_batch(work_batch *batch, double *work) {
  const wh_space *space = batch->solution.space;
  const wh_complex *complex = space->complex;
  int elements = wh_imin(BATCH, complex->elements.count - batch->first), functions[WH_MAX_FUNCTIONS];
  for (int i = 0; i < elements; i++) {
    int count = wh_cell_functions(space, complex->elements.at[batch->first + i].cell, NULL);
    batch->start[i + 1] =
        batch->start[i] + (size_t)count * (size_t)complex->components * (size_t)batch->count;
  }
  batch->works = WH_NEW(double, batch->start[elements]);
  wh_status status = wh_parallel_for(elements, element_work, batch);
  const double *local = batch->works;
  for (int i = 0; i < elements; i++) {
    int count = wh_cell_functions(space, complex->elements.at[batch->first + i].cell, functions);
    for (size_t k = 0; k < (size_t)batch->count; k++)
      local = scatter(functions, count, complex->components, local, work + k * space->coefficient_count);
  }
  free(batch->works);
  return status;
}

void wh_supplement_work(const wh_space *space, const wh_supplement *supplement, const double *coefficients,
                        double *work) {
  int width = space->complex->components, size = supplement->count * width;
  for (int j = 0; j < size; j++) {
    double value = coefficients[supplement->functions[j / width] * width + j % width];
    for (int i = 0; value != 0 && i < size; i++) work[i] += supplement->matrix[j * size + i] * value;
  }
}

static void add_supplements(const wh_space *space, wh_bilinear form, const double *coefficients,
                            double *work) {
  for (int i = 0; i < space->supplements.count; i++) {
    const wh_supplement *supplement = &space->supplements.at[i];
    if (supplement->is_mass != (form == WH_MASS)) continue;
    double *local = WH_NEW(double, supplement->count * space->complex->components);
    wh_supplement_work(space, supplement, coefficients, local);
    scatter(supplement->functions, supplement->count, space->complex->components, local, work);
    free(local);
  }
}

static wh_status find_work(work_batch *batch, double *work) {
  const wh_space *space = batch->solution.space;
  const double *coefficients = batch->solution.coefficients;
  size_t size = space->coefficient_count;
  memset(work, 0, (size_t)batch->count * size * sizeof *work);
  wh_status status = WH_OK;
  for (; status == WH_OK && batch->first < space->complex->elements.count; batch->first += BATCH)
    status = add_batch(batch, work);
  for (size_t k = 0; coefficients && k < (size_t)batch->count; k++)
    add_supplements(space, batch->form, coefficients + k * size, work + k * size);
  return status;
}

wh_status wh_form_work(wh_solution solution, wh_bilinear form, double *work) {
  return find_work(&(work_batch){solution, form, 1}, work);
}

wh_status wh_rigid_mass_work(const wh_space *space, const double *motions, int count, double *work) {
  return find_work(&(work_batch){{space, motions, false}, WH_MASS, count, true}, work);
}

wh_status wh_stiffness_work(const wh_space *space, const double *coefficients, double *work) {
  return wh_form_work((wh_solution){space, coefficients, false}, WH_STIFFNESS, work);
}

wh_status wh_mass_work(const wh_space *space, const double *coefficients, double *work) {
  return wh_form_work((wh_solution){space, coefficients, false}, WH_MASS, work);
}

typedef struct {
  wh_solution first;
  const double *second;
  wh_bilinear form;
  double *products;
} product_job;

static wh_status element_product(void *context, int element, int thread) {
  (void)thread;
  const product_job *job = context;
  const double *vectors[2] = {job->first.coefficients, job->second};
  int last = vectors[0] != vectors[1];
  wh_integral integral;
  wh_form_open(&integral, job->first.space, element, job->form);
  wh_local locals[2];
  for (int k = 0; k <= last; k++) wh_integral_gather(&integral, vectors[k], locals[k]);
  double sum = 0, rows[2][WH_MAX_STRAINS];
  for (int point = 0; point < integral.rule->count; point++) {
    int count = 0;
    for (int k = 0; k <= last; k++) {
      wh_kinematics motion = wh_kinematics_at(&integral, point, locals[k], job->first.loaded);
      count = wh_form_rows_at(&integral, point, job->form, &motion, rows[k]);
    }
    double weight = wh_form_weight(&integral, point, job->form);
    for (int row = 0; row < count; row++) sum += weight * rows[0][row] * rows[last][row];
  }
  job->products[element] = sum;
  wh_integral_close(&integral);
  return WH_OK;
}

/* The layers that join shells to solids always count, since they are part of the body. */
static wh_status find_products(product_job job, bool supports) {
  const wh_space *space = job.first.space;
  int width = space->complex->components;
  wh_status status = wh_parallel_for(space->complex->elements.count, element_product, &job);
  for (int i = 0; job.second && i < space->supplements.count; i++) {
    const wh_supplement *supplement = &space->supplements.at[i];
    if (supplement->is_mass != (job.form == WH_MASS) || (supplement->entity && !supports)) continue;
    double *local = WH_NEW(double, supplement->count *width);
    wh_supplement_work(space, supplement, job.first.coefficients, local);
    for (int j = 0; j < supplement->count * width; j++)
      job.products[supplement->element] +=
          local[j] * job.second[supplement->functions[j / width] * width + j % width];
    free(local);
  }
  return status;
}

wh_status wh_element_energies(wh_solution solution, bool supports, double *energies) {
  wh_status status =
      find_products((product_job){solution, solution.coefficients, WH_STIFFNESS, energies}, supports);
  for (int i = 0; i < solution.space->complex->elements.count; i++) energies[i] /= 2;
  return status;
}

wh_status wh_element_products(const wh_space *space, const double *first, const double *second,
                              double *products) {
  return find_products((product_job){{space, first, false}, second, WH_STIFFNESS, products}, true);
}

wh_status wh_element_mass_products(const wh_space *space, const double *first, const double *second,
                                   double *products) {
  return find_products((product_job){{space, first, false}, second, WH_MASS, products}, true);
}
