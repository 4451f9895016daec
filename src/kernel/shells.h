/* Connected sets of patches, and the solids that they enclose. */
#ifndef WH_KERNEL_SHELLS_H
#define WH_KERNEL_SHELLS_H

#include "kernel/brep.h"

typedef struct {
  int solid;       /* -1 for a sheet */
  wh_ints patches; /* ascending */
  bool internal;   /* its solid is on both sides of it */
} wh_shell;

typedef WH_ARRAY(wh_shell) wh_shells;

/* The shells of every solid, and the connected sheets, in the order of their first patches. */
wh_shells wh_brep_shells(const wh_brep *brep);
void wh_shells_free(wh_shells *shells);
/* What a closed shell encloses, to about three digits; negative for the wall of a cavity. */
double wh_shell_volume(const wh_brep *brep, const wh_shell *shell);
/* The same for each solid. */
wh_reals wh_solid_volumes(const wh_brep *brep);
/* Whether each solid has one shell that faces outwards, or else no cavities. */
bool wh_cavities_face_inwards(const wh_brep *brep);

#endif
