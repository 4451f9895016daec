/* A parabola through an arc of angle a and bulge b lies, on average, b a^2 / 120 inside it. Over a small hole
 * that is nothing to the region, and over a slender shaft it is not. */
#include "mesh/surface/volume_loss.h"

/* The share of a region's volume that may be lost or gained, and the share that a second attempt aims at. */
static const double ALLOWED_LOSS = 0.0025, AIMED_LOSS = 0.0015;
/* A face that causes less than this share of the loss is left alone. */
static const double NEGLIGIBLE = 0.01;
static const double SIDE_SHARE = 0.75;
/* Each lesson narrows the arcs to this share at most, down to this angle. */
static const double LEAST_STEP = 0.85, NARROWEST = 25 * WH_DEGREE;

typedef struct {
  double volume, loss; /* behind the face */
  double turn;         /* typical of its sides that lose */
} account;

static account account_of(const wh_web *web, wh_vec3 origin) {
  account sum = {0};
  double weights = 0;
  for (int first = 0; first < web->corner.count; first += 3) {
    if (web->corner.at[first] < 0) continue;
    wh_vec3 at[3] = {wh_side_knot(web, first)->at, wh_side_knot(web, first + 1)->at,
                     wh_side_knot(web, first + 2)->at};
    wh_vec3 area = wh_scale(wh_cross(wh_sub(at[1], at[0]), wh_sub(at[2], at[0])), 0.5);
    sum.volume += wh_dot(area, wh_sub(at[0], origin)) / 3;
    for (int k = 0; k < 3 && !web->flat; k++) {
      double swell = wh_dot(area, wh_side_bulge(web, first + k));
      if (swell == 0) continue;
      double turn = 4 * atan(2 * fabs(swell) / (wh_norm(area) * wh_distance(at[k], at[(k + 1) % 3])));
      /* Two of a cylinder's three sides bulge, and the triangle's interior lies deeper than they do. */
      double loss = SIDE_SHARE * swell * turn * turn / 120;
      sum.volume += swell / 3;
      sum.loss += loss;
      sum.turn += fabs(loss) * turn;
      weights += fabs(loss);
    }
  }
  if (weights > 0) sum.turn /= weights;
  return sum;
}

bool wh_limit_volume_loss(const wh_face_work *faces, int count, double *turn) {
  if (!count) return false;
  const wh_wireframe *wires = faces[0].web.wires;
  const wh_topology *topology = wires->topology;
  account *of_face = WH_NEW(account, count), *of_region = WH_NEW(account, topology->entities.count);
  int(*regions)[2] = wh_alloc((size_t)count, sizeof *regions);
  for (int i = 0; i < count; i++) {
    wh_face_regions(topology, faces[i].web.face, regions[i]);
    of_face[i] = account_of(&faces[i].web, wh_box_center(topology->box));
    for (int k = 0; k < 2; k++) {
      of_region[regions[i][k]].volume += k ? -of_face[i].volume : of_face[i].volume;
      of_region[regions[i][k]].loss += k ? -of_face[i].loss : of_face[i].loss;
    }
  }
  bool lowered = false;
  for (int i = 0; i < 2 * count; i++) {
    int region = regions[i / 2][i % 2], face = faces[i / 2].web.face;
    account whole = of_region[region];
    if (!region || wh_layout_sweeps(wires->layout, region) ||
        fabs(whole.loss) <= ALLOWED_LOSS * fabs(whole.volume))
      continue;
    if ((i % 2 ? -1 : 1) * of_face[i / 2].loss / whole.loss < NEGLIGIBLE) continue;
    double wanted =
        wh_max(NARROWEST, of_face[i / 2].turn * pow(AIMED_LOSS * fabs(whole.volume / whole.loss), 0.25));
    wanted = wh_min(wanted, LEAST_STEP * wires->turn[face]);
    if (wires->turn[face] <= NARROWEST) continue;
    turn[face] = wanted;
    lowered = true;
  }
  free(regions);
  free(of_region);
  free(of_face);
  return lowered;
}
