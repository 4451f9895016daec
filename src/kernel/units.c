#include "kernel/units.h"

#include <stdio.h>

/* Files round their conversion factors to about this share. */
static const double ROUNDING = 1e-6;

/* Of the names of one unit, the first is the one reported. */
static const struct {
  const char *name;
  double millimetres;
} UNITS[] = {{"mm", 1},     {"cm", 10},      {"dm", 100},    {"m", 1000},  {"km", 1e6},
             {"um", 1e-3},  {"nm", 1e-6},    {"inch", 25.4}, {"in", 25.4}, {"foot", 304.8},
             {"ft", 304.8}, {"yard", 914.4}, {"mil", 0.0254}};

wh_status wh_unit_length(const char *name, double *millimetres) {
  for (int i = 0; i < WH_LENGTH(UNITS); i++)
    if (strcmp(name, UNITS[i].name) == 0) {
      *millimetres = UNITS[i].millimetres;
      return WH_OK;
    }
  wh_buffer names = {0};
  for (int i = 0; i < WH_LENGTH(UNITS); i++) wh_buffer_printf(&names, "%s%s", i ? ", " : "", UNITS[i].name);
  wh_set_message("\"%s\" is not a unit of length: use one of %s", name, names.at);
  wh_buffer_free(&names);
  return WH_INVALID;
}

void wh_part_set_unit(wh_part *part, double millimetres) {
  snprintf(part->unit, sizeof part->unit, "%.6g mm", millimetres);
  for (int i = WH_LENGTH(UNITS) - 1; i >= 0; i--)
    if (fabs(millimetres / UNITS[i].millimetres - 1) < ROUNDING)
      snprintf(part->unit, sizeof part->unit, "%s", UNITS[i].name);
}
