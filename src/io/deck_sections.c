/* A deck's materials and sections, and its springs and point masses. */
#include "fem/physics/profile.h"
#include "io/deck.h"
#include "io/inp.h"

static void write_property(FILE *stream, const char *keyword, double value) {
  if (value != 0) fprintf(stream, "*%s\n" WH_INP_REAL "\n", keyword, value);
}

/* Where a beam shares nodes with a sheet, CalculiX keeps its section from contracting, which makes it a third
 * too stiff. So a straight stiffener gets what beam theory assumes: E and G, and no contraction. */
static bool is_stiffener(const wh_deck *deck, const wh_medium *medium) {
  const wh_topology *topology = deck->problem->topology;
  if (medium->section != WH_SECTION_BEAM || !topology->entities.at[medium->entity].up.count) return false;
  const wh_form *form = wh_entity_form(topology, medium->entity);
  return form && form->kind == WH_FORM_LINE;
}

static void write_material(const wh_deck *deck, const wh_medium *medium) {
  FILE *stream = deck->stream;
  double young = medium->young, shear = young / (2 + 2 * medium->poisson);
  fprintf(stream, "*MATERIAL, NAME=MATERIAL_%d\n", medium->entity);
  if (young > 0 && is_stiffener(deck, medium))
    fprintf(stream, "*ELASTIC, TYPE=ENGINEERING CONSTANTS\n%.9g, %.9g, %.9g, 0, 0, 0, %.9g, %.9g\n%.9g, 0\n",
            young, young, young, shear, shear, shear);
  else if (young > 0)
    fprintf(stream, "*ELASTIC\n" WH_INP_REAL ", " WH_INP_REAL "\n", young, medium->poisson);
  write_property(stream, "DENSITY", medium->density);
  write_property(stream, "EXPANSION", medium->expansion);
  write_property(stream, "CONDUCTIVITY", medium->conductivity);
  write_property(stream, "SPECIFIC HEAT", medium->capacity);
}

/* CalculiX expands a beam into bricks, so it knows rectangles and round bars, and no general profile. */
static wh_status write_beam(const wh_deck *deck, const wh_medium *medium) {
  static const double ALIKE = 1e-4; /* relative; the profile's figures come from a solve */
  const wh_profile *profile = medium->profile;
  double area = profile->area, width = sqrt(12 * profile->moments[0] / area),
         height = sqrt(12 * profile->moments[1] / area);
  bool rectangle = fabs(width * height / area - 1) < ALIKE && fabs(profile->moments[2]) < ALIKE * area * area;
  bool bar = profile->round && fabs(4 * WH_PI * profile->moments[0] / (area * area) - 1) < ALIKE;
  if (!rectangle && !bar)
    return wh_fail(
        WH_INVALID,
        "the beam on edge %d cannot be written to a deck: CalculiX takes upright rectangles and round bars",
        medium->entity);
  wh_vec3 along;
  wh_edge_at(deck->problem->topology, medium->entity, 0.5, &along);
  wh_vec3 up = wh_norm2(medium->up) > 0 ? wh_unit(medium->up) : wh_perpendicular(along);
  if (bar) width = height = 2 * sqrt(area / WH_PI);
  bool stiffener = is_stiffener(deck, medium);
  if (stiffener)
    fprintf(deck->stream, "*ORIENTATION, NAME=AXES_%d\n%.9g, %.9g, %.9g, %.9g, %.9g, %.9g\n", medium->entity,
            WH_XYZ(along), WH_XYZ(up));
  fprintf(deck->stream, "*BEAM SECTION, ELSET=BODY_%d, MATERIAL=MATERIAL_%d, SECTION=%s", medium->entity,
          medium->entity, bar ? "CIRC" : "RECT");
  fprintf(deck->stream, stiffener ? ", ORIENTATION=AXES_%d\n" : "\n", medium->entity);
  fprintf(deck->stream, WH_INP_REAL ", " WH_INP_REAL "\n" WH_INP_REAL ", " WH_INP_REAL ", " WH_INP_REAL "\n",
          height, width, WH_XYZ(up));
  return WH_OK;
}

wh_status wh_deck_sections(const wh_deck *deck) {
  wh_status status = WH_OK;
  for (int i = 0; !status && i < deck->complex->media.count; i++) {
    const wh_medium *medium = &deck->complex->media.at[i];
    write_material(deck, medium);
    if (medium->section == WH_SECTION_BEAM) {
      status = write_beam(deck, medium);
      continue;
    }
    bool shell = medium->section == WH_SECTION_PLATE || medium->section == WH_SECTION_SHELL;
    fprintf(deck->stream, "*%s SECTION, ELSET=BODY_%d, MATERIAL=MATERIAL_%d\n", shell ? "SHELL" : "SOLID",
            medium->entity, medium->entity);
    if (medium->section != WH_SECTION_SOLID && medium->section != WH_SECTION_AXISYMMETRIC)
      fprintf(deck->stream, WH_INP_REAL "\n", medium->thickness);
  }
  return status;
}

/* One element on one node. Reals get a point, by which CalculiX tells them from a direction. */
static void write_lump(const wh_deck *deck, int *number, int node, int direction, double value) {
  ++*number;
  fprintf(deck->stream, "*ELEMENT, TYPE=%s, ELSET=LUMP_%d\n%d, %d\n", direction ? "SPRING1" : "MASS", *number,
          *number, node + 1);
  if (direction)
    fprintf(deck->stream, "*SPRING, ELSET=LUMP_%d\n%d\n%.12E\n", *number, direction, value);
  else
    fprintf(deck->stream, "*MASS, ELSET=LUMP_%d\n%.12E\n", *number, value);
}

/* Whether it is on vertices, constant, and along the global axes. */
static bool is_lumped(const wh_deck *deck, const wh_placed *placed) {
  const wh_attribute *attribute = placed->attribute;
  bool lumped =
      deck->problem->topology->entities.at[placed->on.at[0]].type == WH_VERTEX && !attribute->frame.given;
  for (wh_key key = 0; key < WH_KEYS; key++)
    if (wh_attribute_has(attribute, key) && key != WH_KEY_DIRECTION)
      lumped &= attribute->values[key].type == WH_VALUE_NUMBER &&
                (key == WH_KEY_VALUE || (key >= WH_KEY_X && key <= WH_KEY_Z));
  return lumped;
}

wh_status wh_deck_lumps(const wh_deck *deck) {
  int number = deck->listing.body_elements;
  for (int i = 0; i < deck->problem->attributes.count; i++) {
    const wh_placed *placed = &deck->problem->attributes.at[i];
    const wh_attribute *attribute = placed->attribute;
    bool spring = attribute->kind == WH_ATTR_SPRING;
    if (!spring && attribute->kind != WH_ATTR_MASS) continue;
    if (!is_lumped(deck, placed))
      return wh_fail(WH_INVALID,
                     "attr.%s can be written to a deck only on vertices, as a constant along the global axes",
                     wh_attr_kind_name(attribute->kind));
    for (int k = 0; k < placed->on.count; k++)
      for (int axis = 0; axis < (spring ? 3 : 1); axis++) {
        double value =
            wh_attribute_number(attribute, WH_KEY_X + axis, wh_attribute_number(attribute, WH_KEY_VALUE, 0));
        if (value > 0)
          write_lump(deck, &number, wh_listing_vertex_node(&deck->listing, placed->on.at[k]),
                     spring ? axis + 1 : 0, value / placed->on.count);
      }
  }
  return WH_OK;
}
