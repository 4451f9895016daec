#include "mesh/tet/tetgen.h"

#define TETLIBRARY
#include <tetgen.h>

#include <algorithm>

namespace {

void describe_surface(const wh_tetgen_input &input, tetgenio &surface) {
  surface.numberofpoints = input.points;
  surface.pointlist = new REAL[3L * input.points];
  std::copy_n(input.coordinates, 3L * input.points, surface.pointlist);
  surface.numberoffacets = input.triangles;
  surface.facetlist = new tetgenio::facet[input.triangles]();
  for (long i = 0; i < input.triangles; i++) {
    tetgenio::facet &facet = surface.facetlist[i];
    facet.numberofpolygons = 1;
    facet.polygonlist = new tetgenio::polygon[1];
    facet.polygonlist->numberofvertices = 3;
    facet.polygonlist->vertexlist = new int[3];
    std::copy_n(input.corners + 3 * i, 3, facet.polygonlist->vertexlist);
  }
}

} // namespace

const char *wh_tetgen(const wh_tetgen_input *input, wh_tetgen_output *output) {
  try {
    tetgenio surface, filled;
    describe_surface(*input, surface);
    // Keep the surface (Y), merge and drop nothing (M, J, T), optimise nothing (O0), list neighbours (n).
    char switches[] = "pYMJnFzQO0T1e-14";
    tetrahedralize(switches, &surface, &filled);
    *output = {filled.numberofpoints, filled.numberoftetrahedra, filled.pointlist, filled.tetrahedronlist,
               filled.neighborlist};
    filled.pointlist = nullptr;
    filled.tetrahedronlist = filled.neighborlist = nullptr;
    return output->cells > 0 ? nullptr : "its surface encloses nothing";
  } catch (int code) {
    if (code == 1) return "TetGen ran out of memory";
    if (code == 3) return "its surface crosses itself";
    return code == 4 || code == 5 ? "its surface all but touches itself"
                                  : "TetGen could not recover its surface";
  } catch (...) {
    return "TetGen failed";
  }
}
