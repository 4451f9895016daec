/* Writing a level body's edges as a drawing. One of lines and arcs only is written in the form of release 12,
 * which every program reads; ellipses and splines need that of release 2000. */
#include "io/dxf/dxf.h"

#include "kernel/encoding.h"
#include "kernel/pieces.h"
#include "kernel/representation.h"

/* As shares of the body's size: how level it must be, and how closely a part of a spline is redrawn. */
static const double LEVEL = 1e-6, REDRAWN = 1e-9;
enum { MILLIMETRES = 4, PLANAR_SPLINE = 8, RATIONAL_SPLINE = 4, FIRST_HANDLE = 0x100, FIT_INTERVALS = 16 };

typedef struct {
  wh_buffer *text;
  bool modern;
  double size;
  int handle;
  const char *layer;
} plotter;

static void put_text(const plotter *out, int code, const char *value) {
  wh_buffer_printf(out->text, "%3d\n%s\n", code, value);
}
static void put_number(const plotter *out, int code, double value) {
  wh_buffer_printf(out->text, "%3d\n%.17g\n", code, value + 0.0);
}

static void put_point(const plotter *out, int code, wh_vec3 at) {
  for (int k = 0; k < 3; k++) put_number(out, code + 10 * k, at.at[k]);
}

/* The format forbids some characters in a name, and escapes those beyond ASCII. */
static void put_layer(const plotter *out) {
  wh_buffer_printf(out->text, "  8\n");
  for (const char *at = out->layer; *at;) {
    unsigned letter = wh_next_code_point(&at);
    if (letter < ' ' || letter > 0xFFFF || (letter < 0x80 && strchr("<>/\\\":;?*|=`", (int)letter)))
      letter = '_';
    if (letter < 0x80)
      wh_buffer_printf(out->text, "%c", letter);
    else
      wh_buffer_printf(out->text, "\\U+%04X", letter);
  }
  wh_buffer_printf(out->text, "\n");
}

static void begin_entity(plotter *out, const char *type, const char *class_name) {
  put_text(out, 0, type);
  if (out->modern) wh_buffer_printf(out->text, "  5\n%X\n100\nAcDbEntity\n", out->handle++);
  put_layer(out);
  if (out->modern) put_text(out, 100, class_name);
}

static void put_line(plotter *out, wh_vec3 from, wh_vec3 to) {
  begin_entity(out, "LINE", "AcDbLine");
  put_point(out, 10, from);
  put_point(out, 11, to);
}

/* Angles run anticlockwise from the x axis, or from an ellipse's longer axis. */
static void put_conic(plotter *out, const wh_segment *segment) {
  const wh_curve *curve = segment->curve;
  const wh_form *form = &curve->form;
  bool circle = form->kind == WH_FORM_CIRCLE, whole = segment->point[0] == segment->point[1];
  wh_vec3 major = circle ? wh_v3(form->radius, 0, 0) : form->radius >= form->radius2 ? curve->a : curve->b;
  double ratio = wh_min(form->radius, form->radius2) / wh_norm(major);
  wh_vec3 arm = wh_sub(wh_curve_at(curve, segment->t[form->frame.axis[2].z < 0], NULL), curve->origin);
  double start = whole ? 0 : atan2(wh_cross(major, arm).z / ratio, wh_dot(major, arm));
  if (start < 0) start += 2 * WH_PI;
  double end = whole ? 2 * WH_PI : fmod(start + segment->t[1] - segment->t[0], 2 * WH_PI);
  begin_entity(out, !circle ? "ELLIPSE" : whole ? "CIRCLE" : "ARC", circle ? "AcDbCircle" : "AcDbEllipse");
  put_point(out, 10, curve->origin);
  if (!circle) put_point(out, 11, major);
  put_number(out, 40, circle ? form->radius : ratio);
  if (circle && whole) return;
  if (circle && out->modern) put_text(out, 100, "AcDbArc");
  put_number(out, circle ? 50 : 41, circle ? start / WH_DEGREE : start);
  put_number(out, circle ? 51 : 42, circle ? end / WH_DEGREE : end);
}

/* The format has no trimmed splines. */
static wh_status put_spline(plotter *out, const wh_segment *segment) {
  wh_curve *curve = wh_retain(segment->curve);
  if (segment->t[0] != wh_knots_low(&curve->basis) || segment->t[1] != wh_knots_high(&curve->basis)) {
    wh_release(curve);
    wh_status status = wh_curve_fit(wh_sample_curve, segment->curve, segment->t[0], segment->t[1],
                                    FIT_INTERVALS + segment->curve->basis.count, REDRAWN * out->size, &curve);
    if (status) return status;
  }
  begin_entity(out, "SPLINE", "AcDbSpline");
  put_point(out, 210, wh_v3(0, 0, 1));
  const int header[] = {PLANAR_SPLINE | (curve->weights ? RATIONAL_SPLINE : 0), curve->basis.degree,
                        wh_knots_length(&curve->basis), curve->basis.count, 0};
  for (int i = 0; i < WH_LENGTH(header); i++) put_number(out, 70 + i, header[i]);
  for (int i = 0; i < wh_knots_length(&curve->basis); i++) put_number(out, 40, curve->basis.knots[i]);
  for (int i = 0; i < curve->basis.count && curve->weights; i++) put_number(out, 41, curve->weights[i]);
  for (int i = 0; i < curve->basis.count; i++) put_point(out, 10, curve->poles[i]);
  wh_release(curve);
  return WH_OK;
}

static wh_status put_segment(plotter *out, const wh_segment *segment) {
  const wh_curve *curve = segment->curve;
  if (curve->type == WH_CURVE_SPLINE) return put_spline(out, segment);
  if (curve->type == WH_CURVE_ELLIPSE) {
    put_conic(out, segment);
    return WH_OK;
  }
  wh_reals stations = {0};
  wh_curve_stations(curve, segment->t[0], segment->t[1], &stations);
  for (int i = 1; i < stations.count; i++)
    put_line(out, wh_curve_at(curve, stations.at[i - 1], NULL), wh_curve_at(curve, stations.at[i], NULL));
  WH_FREE(stations);
  return WH_OK;
}

/* By segment: its own last name, or else that of a face that it bounds. The caller frees the list. */
static const char **layers_of(const wh_brep *brep, const wh_labels *labels) {
  const char **layers = WH_NEW(const char *, brep->segments.count);
  for (int dimension = 2; dimension >= 1; dimension--)
    for (int i = 0; i < labels->count; i++) {
      const wh_label *label = &labels->at[i];
      if (!label->name || label->piece.dimension != dimension || strcmp(label->name, "0") == 0) continue;
      if (dimension == 1) layers[label->piece.index] = label->name;
      for (int r = 0; dimension == 2 && r < brep->patches.at[label->piece.index].rings.count; r++) {
        const wh_trims *ring = &brep->patches.at[label->piece.index].rings.at[r];
        for (int k = 0; k < ring->count; k++) layers[ring->at[k].segment] = label->name;
      }
    }
  return layers;
}

wh_status wh_dxf_save(const wh_body *body, const wh_labels *labels, wh_buffer *text) {
  const wh_brep *brep = wh_body_brep(body);
  wh_box box = wh_brep_rough_box(brep);
  plotter out = {text, false, wh_box_diagonal(box), FIRST_HANDLE};
  if (brep->segments.count == 0 || brep->solids.count || box.high.z - box.low.z > LEVEL * out.size)
    return wh_fail(WH_INVALID, "a DXF drawing holds only edges and faces that are parallel to the xy plane");
  for (int i = 0; i < brep->segments.count; i++) {
    const wh_curve *curve = brep->segments.at[i].curve;
    out.modern |= curve && (curve->form.kind == WH_FORM_ELLIPSE || curve->form.kind == WH_FORM_SPLINE);
  }
  wh_buffer_printf(text,
                   "  0\nSECTION\n  2\nHEADER\n  9\n$ACADVER\n  1\n%s\n  9\n$INSUNITS\n 70\n%d\n  0\nENDSEC\n"
                   "  0\nSECTION\n  2\nENTITIES\n",
                   out.modern ? "AC1015" : "AC1009", MILLIMETRES);
  const char **layers = layers_of(brep, labels);
  wh_status status = WH_OK;
  for (int i = 0; i < brep->segments.count && !status; i++) {
    out.layer = layers[i] ? layers[i] : "0";
    if (brep->segments.at[i].curve) status = put_segment(&out, &brep->segments.at[i]);
  }
  free((void *)layers);
  put_text(&out, 0, "ENDSEC");
  put_text(&out, 0, "EOF");
  return status;
}
