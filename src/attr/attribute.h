/* An attribute: a material, section, support, load or control, as a kind and values under keys. */
#ifndef WH_ATTR_ATTRIBUTE_H
#define WH_ATTR_ATTRIBUTE_H

#include "model/topology.h"

/* Each with the keys that it takes. Those in brackets may be missing. */
typedef enum {
  WH_ATTR_ANALYSIS,       /* VALUE, keys of solve as JSON; it is on the entities of a watched extreme */
  WH_ATTR_MATERIAL,       /* [NAME E NU DENSITY EXPANSION CONDUCTIVITY CAPACITY] */
  WH_ATTR_SECTION,        /* TYPE, a wh_section_type; [THICKNESS PROFILE UP] */
  WH_ATTR_MASS,           /* VALUE, a total spread over its entities */
  WH_ATTR_FRAME,          /* only ever the frame of another attribute */
  WH_ATTR_FIXED,          /* no keys */
  WH_ATTR_DISPLACEMENT,   /* [X Y Z RX RY RZ]; rotations are in degrees */
  WH_ATTR_SYMMETRY,       /* no keys */
  WH_ATTR_SIMPLE_SUPPORT, /* HARD */
  WH_ATTR_TEMPERATURE,    /* VALUE */
  WH_ATTR_TIE,            /* on a beam's end vertex and the edges or faces that it is spread over */
  WH_ATTR_PRESSURE,       /* VALUE */
  WH_ATTR_TRACTION,       /* VALUE, a vector per area */
  WH_ATTR_FORCE,          /* VALUE, a total vector; a function gives the total as if it acted at that point */
  WH_ATTR_MOMENT,         /* VALUE, a total vector about the centre of its entities */
  WH_ATTR_BEARING,        /* VALUE, a total vector that presses on half of a bore */
  WH_ATTR_GRAVITY,        /* VALUE, an acceleration */
  WH_ATTR_SPIN,           /* VALUE, degrees per second about AXIS through ORIGIN */
  WH_ATTR_SPRING, /* [VALUE, a total stiffness; MODULUS, one per area or length; X Y Z RX RY RZ, totals] */
  WH_ATTR_FLUX,   /* VALUE, per area, inwards */
  WH_ATTR_HEAT,   /* VALUE, per volume; or POWER, a total */
  WH_ATTR_CONVECTION,   /* H AMBIENT */
  WH_ATTR_THERMAL_LOAD, /* VALUE [REFERENCE]; the rise is their difference */
  WH_ATTR_INITIAL,      /* VALUE, a temperature */
  WH_ATTR_SIZE,         /* VALUE */
  WH_ATTR_DIVISIONS,    /* COUNT [BIAS FROM]; FROM is a point at or near the first end */
  WH_ATTR_MAPPED,       /* no keys */
  WH_ATTR_SWEPT,        /* [FROM], a point on the source face */
  WH_ATTR_LAYERS,       /* COUNT [BIAS FROM] */
  WH_ATTR_IGNORE,       /* no keys */
  WH_ATTR_KINDS
} wh_attr_kind;

typedef enum {
  WH_KEY_VALUE,
  WH_KEY_NAME,
  WH_KEY_E,
  WH_KEY_NU,
  WH_KEY_DENSITY,
  WH_KEY_EXPANSION,
  WH_KEY_CONDUCTIVITY,
  WH_KEY_CAPACITY,
  WH_KEY_TYPE,
  WH_KEY_THICKNESS,
  WH_KEY_PROFILE,
  WH_KEY_UP,
  WH_KEY_X,
  WH_KEY_Y,
  WH_KEY_Z,
  WH_KEY_RX,
  WH_KEY_RY,
  WH_KEY_RZ,
  WH_KEY_HARD,
  WH_KEY_AXIS,
  WH_KEY_ORIGIN,
  WH_KEY_MODULUS,
  WH_KEY_POWER,
  WH_KEY_H,
  WH_KEY_AMBIENT,
  WH_KEY_REFERENCE,
  WH_KEY_COUNT,
  WH_KEY_BIAS,
  WH_KEY_FROM,
  WH_KEY_DIRECTION,
  WH_KEYS
} wh_key;

typedef enum {
  WH_SECTION_SOLID,
  WH_SECTION_PLANE_STRESS,
  WH_SECTION_PLANE_STRAIN,
  WH_SECTION_AXISYMMETRIC,
  WH_SECTION_PLATE,
  WH_SECTION_SHELL,
  WH_SECTION_BEAM
} wh_section_type;

/* A value that varies in space: a script's function, an interpolation of corners, another result. It is a
 * shared object, and the first member of whatever implements it. A scalar is the x of the vector. */
typedef struct wh_function {
  wh_shared shared;
  wh_status (*evaluate)(const struct wh_function *self, wh_vec3 at, wh_vec3 normal, wh_vec3 *value);
  bool any_thread; /* false for a script's function, which only the main thread may call */
  /* For a field that is itself approximate: a bound on its error at a point. Otherwise NULL. */
  double (*error)(const struct wh_function *self, wh_vec3 at);
} wh_function;

typedef enum {
  WH_VALUE_NONE,
  WH_VALUE_NUMBER, /* also booleans and choices */
  WH_VALUE_VECTOR,
  WH_VALUE_TEXT,
  WH_VALUE_FUNCTION,
  WH_VALUE_GEOMETRY,
  WH_VALUE_GAP /* a function that a file could not keep */
} wh_value_type;

typedef struct {
  wh_value_type type;
  wh_vec3 vector; /* a number is its x */
  char *text;
  void *object; /* a reference to a wh_function, or to the wh_topology of a profile */
} wh_value;

typedef struct {
  bool given, cylindrical;
  wh_transform axes; /* unit axes; a cylindrical frame turns about axis[2] */
} wh_frame;

/* A shared object. Which entities it is on is kept by the model, which follows them through edits. */
typedef struct wh_attribute {
  wh_shared shared;
  wh_attr_kind kind;
  wh_value values[WH_KEYS];
  wh_frame frame;    /* of its vectors and components */
  wh_topology *over; /* specification geometry, or NULL */
  wh_vec3s corner_places;
  wh_reals corners; /* the values at those places, from which VALUE is interpolated */
} wh_attribute;

/* As scripts spell them. */
const char *wh_attr_kind_name(wh_attr_kind kind);
const char *wh_key_name(wh_key key);

wh_attribute *wh_attribute_new(wh_attr_kind kind);
wh_attribute *wh_attribute_copy(const wh_attribute *attribute);
/* Whether two have the same kind, values, frame and specification geometry. */
bool wh_attributes_equal(const wh_attribute *a, const wh_attribute *b);
bool wh_values_equal(const wh_value *a, const wh_value *b);
bool wh_frames_equal(const wh_frame *a, const wh_frame *b);
/* Each replaces a value of an attribute that is not yet shared. Objects are retained. */
void wh_attribute_set_number(wh_attribute *attribute, wh_key key, double number);
void wh_attribute_set_vector(wh_attribute *attribute, wh_key key, wh_vec3 vector);
void wh_attribute_set_text(wh_attribute *attribute, wh_key key, const char *text);
void wh_attribute_set_object(wh_attribute *attribute, wh_key key, wh_value_type type, const void *object);

static inline bool wh_attribute_has(const wh_attribute *attribute, wh_key key) {
  return attribute->values[key].type != WH_VALUE_NONE;
}
/* A constant, or `fallback` where the key is missing. */
double wh_attribute_number(const wh_attribute *attribute, wh_key key, double fallback);
/* A value at a point, with the outward normal there or zero. Vectors are in the attribute's frame. A missing
 * key gives zero. Fails if a script's function does. */
wh_status wh_attribute_at(const wh_attribute *attribute, wh_key key, wh_vec3 at, wh_vec3 normal,
                          wh_vec3 *value);
/* Whether wh_attribute_at may be called from the pool's threads. */
bool wh_attribute_any_thread(const wh_attribute *attribute);
/* The unit axes of a frame at a point; the global ones if it is not given. */
wh_transform wh_frame_at(const wh_frame *frame, wh_vec3 at);

#endif
