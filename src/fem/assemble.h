/* The linear system of a space, in its unknowns. */
#ifndef WH_FEM_ASSEMBLE_H
#define WH_FEM_ASSEMBLE_H

#include "fem/algebra/linear.h"
#include "fem/space/space.h"

typedef struct {
  wh_matrix *stiffness; /* or conduction */
  wh_matrix *mass;      /* or capacity; only for a modal or a transient analysis */
  double *load;         /* with what the prescribed values add */
  /* The free motions, and the mass times each (NULL if modal), as wh_solver_options takes them. */
  int null_count;
  double *null_vectors, *null_weights;
} wh_system;

/* Uses the pool; the result does not depend on the number of threads. A failure leaves nothing to free. */
wh_status wh_assemble(const wh_space *space, wh_system *system);
void wh_system_free(wh_system *system);

#endif
