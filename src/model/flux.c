#include "model/flux.h"

#include "model/cache.h"

double wh_face_cone_volume(const wh_topology *topology, int face, wh_vec3 apex) {
  const wh_uses *patches = &topology->entities.at[face].pieces;
  double flux = 0;
  for (int i = 0; i < patches->count; i++) {
    wh_patch_view view = wh_view_patch(topology, patches->at[i].id);
    const wh_moments *moments = wh_patch_moments(&view);
    double own = moments->flux.x + moments->flux.y + moments->flux.z +
                 wh_dot(wh_sub(wh_box_center(view.shape->box), apex), moments->normal);
    flux += patches->at[i].reversed ? -own : own;
  }
  return flux / 3;
}
