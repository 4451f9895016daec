/* The stages in which a complex and a space are made, in their order. Not for use outside this layer. */
#ifndef WH_FEM_SPACE_STAGES_H
#define WH_FEM_SPACE_STAGES_H

#include "fem/space/space.h"

/* Gives each entity that is analysed its medium, and the complex its components and degrees. */
wh_status wh_find_media(wh_complex *complex);
wh_status wh_find_ties(wh_complex *complex);
/* Numbers the bodies, and refuses joints that have no finite stiffness. */
wh_status wh_find_bodies(wh_complex *complex);
/* Turns supports, springs and convection into conditions, and settles which components are unknown. */
wh_status wh_find_conditions(wh_complex *complex);
void wh_find_motions(wh_complex *complex);
/* Fails, and names the free motions of the first body that has any. */
wh_status wh_refuse_motions(const wh_complex *complex);

/* A space with its functions and maps, and nothing else yet. */
wh_status wh_space_begin(const wh_complex *complex, const int *degrees, wh_space **space);
/* Whether the maps follow the boundary at the greatest order, whatever the degrees. */
bool wh_maps_are_exact(const wh_complex *complex);
wh_status wh_fit_maps(wh_space *space);
/* Numbers the unknowns, and expresses every other coefficient by them. */
wh_status wh_link_coefficients(wh_space *space);

#endif
