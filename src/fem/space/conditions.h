/* Supports, springs and convection as conditions: each holds one direction on one model entity. */
#ifndef WH_FEM_SPACE_CONDITIONS_H
#define WH_FEM_SPACE_CONDITIONS_H

#include "fem/space/complex.h"

typedef enum {
  WH_AIM_FIXED,  /* along `vector` */
  WH_AIM_FRAME,  /* along `vector` in the attribute's frame, which turns */
  WH_AIM_NORMAL, /* along a face's normal; on an edge, across it and within `sheet` */
} wh_aim;

typedef struct wh_condition {
  int entity;
  const wh_attribute *attribute; /* NULL on the axis of a body of revolution */
  wh_component first;            /* WH_UX, WH_RX or WH_TEMPERATURE: what the direction's x stands for */
  wh_aim aim;
  wh_vec3 vector;
  int sheet;
  bool elastic;
  wh_key key;    /* of the attribute's value or stiffness; WH_KEYS for a value of zero */
  int placement; /* the attribute's index in the problem */
} wh_condition;

/* Directions closer than about the root of this are one: CAD curves that are meant to be tangent differ so.
 */
#define WH_SAME_DIRECTION 1e-6

/* A condition's direction at a point of a cell, by place in complex->component, less what the cell lacks. */
void wh_condition_direction(const wh_complex *complex, const wh_condition *condition, int cell, wh_vec3 at,
                            double direction[WH_MAX_COMPONENTS]);
/* The sum of d d' over the directions that hold a cell there; with an `entity`, over that one's alone. */
void wh_held_directions(const wh_complex *complex, int cell, int entity, wh_vec3 at, double *matrix);
/* The model's unit normal, as WH_AIM_NORMAL has it, at a point of a cell of that entity or of its boundary.
 */
wh_vec3 wh_true_normal(const wh_complex *complex, int entity, int sheet, int cell, wh_vec3 at);
/* The spring between two points that a cell is inside of, or NULL. Such cells just follow its ends. */
const wh_medium *wh_spring_around(const wh_complex *complex, int cell);
/* Fails unless the entity has cells; `name` is that of what is on it. */
wh_status wh_require_cells(const wh_complex *complex, const char *name, int entity);

#endif
