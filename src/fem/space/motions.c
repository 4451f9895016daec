/* The rigid motions that the conditions leave to each body, found on the true geometry. */
#include "fem/element/dense.h"
#include "fem/physics/physics.h"
#include "fem/space/conditions.h"
#include "fem/space/stages.h"

/* A motion is free if it moves the supports by less than the root of this, beside the body itself. That is
 * the models' own tolerance. */
#define UNHELD 1e-12
/* Smaller parts of a free motion are noise. */
#define NOISE 1e-5

/* A rigid motion's six numbers: the translation of the centre, and the rotation times the body's size. */
enum { MOTIONS = 6 };

typedef struct {
  wh_box box;
  double held[MOTIONS][MOTIONS]; /* the mean square that each pair moves the supports by */
} body_record;

static void add_hold(const wh_complex *complex, const wh_condition *condition, int cell, wh_vec3 at,
                     double weight, body_record *body) {
  double direction[WH_MAX_COMPONENTS], row[MOTIONS] = {0};
  wh_condition_direction(complex, condition, cell, at, direction);
  for (int c = 0; c < complex->components; c++) row[complex->component[c] % MOTIONS] = direction[c];
  wh_vec3 arm = wh_scale(wh_sub(at, wh_box_center(body->box)), 1 / wh_box_diagonal(body->box));
  wh_vec3 moment = wh_cross(arm, wh_v3(row[0], row[1], row[2]));
  for (int k = 0; condition->first == WH_UX && k < 3; k++) row[3 + k] = moment.at[k];
  for (int i = 0; i < MOTIONS; i++)
    for (int j = 0; j < MOTIONS; j++) body->held[i][j] += weight * row[i] * row[j];
}

/* Samples the corners and the middles of edges. */
static void add_condition(const wh_complex *complex, const wh_condition *condition, body_record *bodies) {
  int count = wh_lists_count(&complex->on_entity, condition->entity);
  for (int i = 0; i < count; i++) {
    int cell = wh_lists_of(&complex->on_entity, condition->entity)[i];
    body_record *body = &bodies[complex->elements.at[wh_host_element(complex, cell)].body];
    for (int j = wh_cell_part_count(complex, cell); j-- > 0;) {
      int part = wh_cell_parts(complex, cell)[j], dimension = complex->cells.at[part].dimension;
      if (dimension > 1) continue;
      int node = wh_cell_node(complex, part, 0);
      wh_vec3 at = dimension ? wh_mesh_middle(complex->mesh, node, wh_cell_node(complex, part, 1))
                             : wh_mesh_point(complex->mesh, node);
      add_hold(complex, condition, part, at, 1.0 / count, body);
    }
  }
}

/* Those of the six that the physics has, rotations first; a uniform temperature counts as the first. */
static int possible_motions(const wh_complex *complex, int *possible) {
  const wh_physics *physics = complex->media.at[0].physics;
  unsigned bits = physics == &wh_heat_physics           ? 1u << WH_UX
                  : physics == &wh_axisymmetric_physics ? 1u << WH_UY
                  : physics == &wh_plane_physics        ? WH_BITS(WH_UX, WH_UY) | 1u << WH_RZ
                  : physics == &wh_plate_physics        ? physics->components
                                                        : WH_BITS(WH_UX, WH_RZ);
  int count = 0;
  for (int k = 0; k < MOTIONS; k++)
    if (bits >> (k + 3) % MOTIONS & 1) possible[count++] = (k + 3) % MOTIONS;
  return count;
}

/* Reduced echelon form, so that motions come out along the axes where they can. Rows that rotate come first.
 */
static void simplify_rows(double *rows, int count, int size) {
  const double least_pivot = 1e-3; /* of orthonormal rows, some column always has a larger one */
  for (int column = 0, done = 0; column < size && done < count; column++) {
    int best = done;
    for (int i = done; i < count; i++)
      if (fabs(rows[i * size + column]) > fabs(rows[best * size + column])) best = i;
    double pivot = rows[best * size + column];
    if (fabs(pivot) < least_pivot) continue;
    for (int j = 0; j < size; j++) {
      WH_SWAP(rows[best * size + j], rows[done * size + j]);
      rows[done * size + j] /= pivot;
    }
    for (int i = 0; i < count; i++) {
      double factor = i == done ? 0 : rows[i * size + column];
      for (int j = 0; j < size; j++) rows[i * size + j] -= factor * rows[done * size + j];
    }
    done++;
  }
}

static bool rotates(const wh_motion *motion, double size) { return wh_norm(motion->rotation) * size > NOISE; }

static void add_motions(wh_complex *complex, int index, const body_record *body) {
  int possible[MOTIONS], size = possible_motions(complex, possible), count = 0;
  double rows[MOTIONS * MOTIONS], values[MOTIONS], diagonal = wh_box_diagonal(body->box);
  for (int i = 0; i < size * size; i++) rows[i] = body->held[possible[i / size]][possible[i % size]];
  wh_dense_eigen(size, rows, values);
  while (count < size && values[count] < UNHELD * wh_max(1, values[size - 1] / 100)) count++;
  simplify_rows(rows, count, size);
  for (int turning = 0; turning < 2; turning++)
    for (int i = 0; i < count; i++) {
      wh_motion motion = {.body = index, .center = wh_box_center(body->box)};
      for (int j = 0; j < size; j++) {
        double part = fabs(rows[i * size + j]) > UNHELD ? rows[i * size + j] : 0;
        if (possible[j] < 3)
          motion.translation.at[possible[j]] = part;
        else
          motion.rotation.at[possible[j] - 3] = part / diagonal;
      }
      if (rotates(&motion, diagonal) == turning) WH_PUSH(complex->motions, motion);
    }
}

/* A body that is only springs in one line does not move when it turns about that line. */
static void hold_idle_turn(const wh_complex *complex, int index, body_record *body) {
  wh_vec3 axis = wh_v3(0, 0, 0);
  for (int element = 0; element < complex->elements.count; element++) {
    if (complex->elements.at[element].body != index) continue;
    const wh_medium *medium = wh_element_medium(complex, element);
    if (medium->physics != &wh_spring_physics) return;
    wh_vec3 own = wh_entity_form(complex->mesh->topology, medium->entity)->frame.axis[2];
    if (wh_norm(wh_cross(own, axis)) > NOISE) return;
    axis = own;
  }
  for (int i = 0; i < 9; i++) body->held[3 + i / 3][3 + i % 3] += axis.at[i / 3] * axis.at[i % 3];
}

void wh_find_motions(wh_complex *complex) {
  body_record *bodies = WH_NEW(body_record, complex->bodies);
  for (int i = 0; i < complex->bodies; i++) bodies[i].box = wh_box_empty();
  for (int cell = 0; cell < complex->cells.count; cell++) {
    if (complex->cells.at[cell].dimension) continue;
    wh_box *box = &bodies[complex->elements.at[wh_host_element(complex, cell)].body].box;
    *box = wh_box_with(*box, wh_cell_center(complex, cell));
  }
  for (int i = 0; i < complex->conditions.count; i++)
    add_condition(complex, &complex->conditions.at[i], bodies);
  for (int i = 0; i < complex->bodies; i++) {
    hold_idle_turn(complex, i, &bodies[i]);
    add_motions(complex, i, &bodies[i]);
  }
  free(bodies);
}

static wh_vec3 without_noise(wh_vec3 vector, double size) {
  for (int k = 0; k < 3; k++)
    if (fabs(vector.at[k]) < NOISE * size) vector.at[k] = 0;
  return vector;
}

static void name_direction(wh_buffer *text, wh_vec3 direction) {
  direction = without_noise(wh_unit(direction), 1);
  for (int k = 0; k < 3; k++)
    if (direction.at[(k + 1) % 3] == 0 && direction.at[(k + 2) % 3] == 0) {
      wh_buffer_printf(text, "%c", "xyz"[k]);
      return;
    }
  wh_buffer_printf(text, "(%.3g, %.3g, %.3g)", WH_XYZ(direction));
}

static void name_motion(wh_buffer *text, const wh_motion *motion, double size) {
  bool turns = rotates(motion, size);
  wh_buffer_printf(text, turns ? "rotation about " : "translation along ");
  name_direction(text, turns ? motion->rotation : motion->translation);
  if (!turns) return;
  wh_vec3 through = wh_step(motion->center, wh_cross(motion->rotation, motion->translation),
                            1 / wh_norm2(motion->rotation));
  wh_buffer_printf(text, " through " WH_POINT_FORMAT, WH_XYZ(without_noise(through, size)));
}

wh_status wh_refuse_motions(const wh_complex *complex) {
  const wh_motion *first = complex->motions.at;
  int element = 0;
  while (complex->elements.at[element].body != first->body) element++;
  int entity = wh_element_medium(complex, element)->entity;
  if (wh_analysis_is_thermal(complex->analysis))
    return wh_fail(WH_INVALID,
                   "nothing sets the temperature of " WH_ENTITY_FORMAT " at " WH_POINT_FORMAT
                   ": give it a temperature or convection",
                   WH_ENTITY(complex, entity), WH_XYZ(first->center));
  wh_buffer names = {0};
  for (int i = 0; i < complex->motions.count && first[i].body == first->body; i++) {
    if (i) wh_buffer_printf(&names, ", ");
    name_motion(&names, &first[i], complex->mesh->topology->diagonal);
  }
  wh_set_message("the body of " WH_ENTITY_FORMAT
                 " can still move: %s. Add supports, or solve with free = true",
                 WH_ENTITY(complex, entity), wh_buffer_text(&names));
  wh_buffer_free(&names);
  return WH_INVALID;
}
