/* From plain data to the kernel's shapes. */
#include "kernel/occt/adapter.hpp"

#include <Geom2d_BSplineCurve.hxx>
#include <Geom2d_Circle.hxx>
#include <Geom2d_Line.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_SurfaceOfLinearExtrusion.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <TopoDS_Shell.hxx>
#include <TopoDS_Solid.hxx>
#include <TopoDS_Wire.hxx>

#include <algorithm>
#include <array>
#include <map>

namespace occt {
namespace {

/* A pcurve whose speed is this close to 1 is the kernel's kind of line. */
constexpr double UNIT_SPEED = 1e-12;
constexpr int FIT_INTERVALS = 8;

/* A basis as the kernel wants it: distinct knots with their multiplicities, and of a periodic one a period.
 */
struct kernel_basis {
  explicit kernel_basis(const wh_knots &basis) : pole_count(basis.count) {
    for (int i = 0; i < wh_knots_length(&basis); i++) {
      double knot = basis.knots[i];
      if (basis.periodic && (knot < wh_knots_low(&basis) || knot > wh_knots_high(&basis))) continue;
      if (values.empty() || knot > values.back()) {
        values.push_back(knot);
        counts.push_back(0);
      }
      counts.back()++;
    }
    if (basis.periodic) pole_count -= basis.degree + 1 - counts.front();
  }
  TColStd_Array1OfReal knots() const { return {values.front(), 1, static_cast<int>(values.size())}; }
  TColStd_Array1OfInteger multiplicities() const {
    return {counts.front(), 1, static_cast<int>(counts.size())};
  }
  std::vector<double> values;
  std::vector<int> counts;
  int pole_count;
};

void assign(gp_Pnt &point, wh_vec3 at) { point.SetXYZ(xyz(at)); }
void assign(gp_Pnt2d &point, wh_vec3 at) { point.SetCoord(at.x, at.y); }

template <class Spline, class Point> opencascade::handle<Spline> export_spline(const wh_curve &curve) {
  kernel_basis basis(curve.basis);
  NCollection_Array1<Point> poles(1, basis.pole_count);
  TColStd_Array1OfReal weights(1, basis.pole_count);
  for (int i = 0; i < basis.pole_count; i++) {
    assign(poles(i + 1), curve.poles[i]);
    weights(i + 1) = curve.weights ? curve.weights[i] : 1;
  }
  return new Spline(poles, weights, basis.knots(), basis.multiplicities(), curve.basis.degree,
                    curve.basis.periodic);
}

/* The kernel's ellipses start on their longer axis; this is where that is. */
double start_of(const wh_curve *curve) {
  return curve && curve->form.kind == WH_FORM_ELLIPSE && curve->form.radius < curve->form.radius2 ? WH_PI / 2
                                                                                                  : 0;
}

gp_Ax2 frame_of(const wh_form &form) {
  return {gp_Pnt(xyz(form.frame.origin)), gp_Dir(xyz(form.frame.axis[2])), gp_Dir(xyz(form.frame.axis[0]))};
}

/* Its parameter is ours less start_of(curve). */
Handle(Geom_Curve) export_curve(const wh_curve &curve) {
  const wh_form &form = curve.form;
  if (form.kind == WH_FORM_LINE) return new Geom_Line(gp_Pnt(xyz(curve.origin)), gp_Dir(xyz(curve.a)));
  if (form.kind == WH_FORM_CIRCLE) return new Geom_Circle(frame_of(form), form.radius);
  if (form.kind != WH_FORM_ELLIPSE) return export_spline<Geom_BSplineCurve, gp_Pnt>(curve);
  gp_Ax2 frame = frame_of(form);
  if (start_of(&curve) > 0) frame.SetXDirection(gp_Dir(xyz(curve.b)));
  return new Geom_Ellipse(frame, wh_max(form.radius, form.radius2), wh_min(form.radius, form.radius2));
}

Handle(Geom2d_Curve) export_flat(const wh_curve &curve, double low, double high) {
  if (curve.poles) return export_spline<Geom2d_BSplineCurve, gp_Pnt2d>(curve);
  if (curve.type == WH_CURVE_LINE && fabs(wh_norm(curve.a) - 1) < UNIT_SPEED)
    return new Geom2d_Line(gp_Pnt2d(curve.origin.x, curve.origin.y), gp_Dir2d(curve.a.x, curve.a.y));
  wh_curve *fit = nullptr;
  require(wh_curve_fit(wh_sample_curve, &curve, low, high, curve.type == WH_CURVE_LINE ? 1 : FIT_INTERVALS,
                       WH_RESOLUTION / 100, &fit));
  Handle(Geom2d_Curve) spline = export_spline<Geom2d_BSplineCurve, gp_Pnt2d>(*fit);
  wh_release(fit);
  return spline;
}

Handle(Geom2d_Curve) export_pcurve(const wh_trim &trim, const wh_segment &segment, wh_uv shift) {
  double start = start_of(segment.curve);
  wh_curve *shifted = wh_curve_shifted(&trim.pcurve->curve, start);
  Handle(Geom2d_Curve) curve = export_flat(*shifted, segment.t[0] - start, segment.t[1] - start);
  wh_release(shifted);
  if (shift.u != 0 || shift.v != 0) curve->Translate(gp_Vec2d(shift.u, shift.v));
  return curve;
}

Handle(Geom_Surface) export_spline_surface(const wh_surface &surface) {
  kernel_basis u(surface.basis[0]), v(surface.basis[1]);
  TColgp_Array2OfPnt poles(1, u.pole_count, 1, v.pole_count);
  TColStd_Array2OfReal weights(1, u.pole_count, 1, v.pole_count);
  for (int i = 0; i < u.pole_count; i++)
    for (int j = 0; j < v.pole_count; j++) {
      int index = i * surface.basis[1].count + j;
      assign(poles(i + 1, j + 1), surface.poles[index]);
      weights(i + 1, j + 1) = surface.weights ? surface.weights[index] : 1;
    }
  return new Geom_BSplineSurface(poles, weights, u.knots(), v.knots(), u.multiplicities(), v.multiplicities(),
                                 surface.basis[0].degree, surface.basis[1].degree, surface.basis[0].periodic,
                                 surface.basis[1].periodic);
}

/* `shift` gets what must be added to our parameters. */
Handle(Geom_Surface) export_surface(const wh_surface &surface, wh_uv &shift) {
  const wh_form &form = surface.form;
  if (surface.type == WH_SURFACE_SPLINE) return export_spline_surface(surface);
  gp_Ax3 frame(frame_of(form));
  if (surface.profile) {
    bool extruded = surface.type == WH_SURFACE_EXTRUSION;
    (extruded ? shift.u : shift.v) = -start_of(surface.profile);
    if (extruded) return new Geom_SurfaceOfLinearExtrusion(export_curve(*surface.profile), frame.Direction());
    return new Geom_SurfaceOfRevolution(export_curve(*surface.profile), frame.Axis());
  }
  switch (form.kind) {
  case WH_FORM_CYLINDER: return new Geom_CylindricalSurface(frame, form.radius);
  case WH_FORM_CONE: return new Geom_ConicalSurface(frame, form.half_angle, form.radius);
  case WH_FORM_SPHERE: return new Geom_SphericalSurface(frame, form.radius);
  case WH_FORM_TORUS: return new Geom_ToroidalSurface(frame, form.radius2, form.radius);
  default: return new Geom_Plane(frame);
  }
}

class shape_maker {
public:
  shape_maker(const wh_brep &source, exported &target) : brep(source), into(target) {
    for (int dimension = 0; dimension < 2; dimension++)
      bounds_something[dimension].resize(wh_brep_count(&brep, dimension));
  }

  void add_vertex(const wh_point &point) {
    TopoDS_Vertex vertex;
    builder.MakeVertex(vertex, gp_Pnt(xyz(point.at)), wh_max(point.tolerance, WH_RESOLUTION));
    into.pieces[0].push_back(vertex);
  }

  void add_edge(const wh_segment &segment) {
    TopoDS_Edge edge;
    builder.MakeEdge(edge);
    if (segment.curve)
      builder.UpdateEdge(edge, export_curve(*segment.curve), segment.tolerance);
    else
      builder.Degenerated(edge, true);
    builder.UpdateEdge(edge, segment.tolerance);
    set_range(edge, segment);
    for (int end = 0; end < 2; end++) {
      TopoDS_Shape vertex = use(0, segment.point[end], end ? TopAbs_REVERSED : TopAbs_FORWARD);
      builder.UpdateVertex(TopoDS::Vertex(vertex), segment.tolerance);
      builder.Add(edge, vertex);
    }
    edge.Closed(segment.point[0] == segment.point[1]);
    into.pieces[1].push_back(edge);
  }

  void add_face(const wh_patch &patch) {
    TopoDS_Face face;
    wh_uv shift{0, 0};
    builder.MakeFace(face, export_surface(*patch.surface, shift), WH_RESOLUTION);
    add_pcurves(face, patch, shift);
    for (int r = 0; r < patch.rings.count; r++)
      builder.Add(face, wire_of(patch.rings.at[r].at, patch.rings.at[r].count, false));
    for (int i = 0; i < patch.inner_trims.count; i++)
      builder.Add(face, wire_of(&patch.inner_trims.at[i], 1, true));
    for (int i = 0; i < patch.inner_points.count; i++)
      builder.Add(face, use(0, patch.inner_points.at[i], TopAbs_INTERNAL));
    into.pieces[2].push_back(patch.reversed ? face.Reversed() : face);
  }

  /* A solid's outer shell comes first. */
  void add_solids_and_sheets(bool as_shells) {
    wh_shells shells = wh_brep_shells(&brep);
    std::vector<std::vector<const wh_shell *>> of_solid(brep.solids.count);
    for (int i = 0; i < shells.count; i++)
      if (shells.at[i].solid >= 0) of_solid[shells.at[i].solid].push_back(&shells.at[i]);
    for (auto &own : of_solid) {
      auto is_outer = [&](const wh_shell *shell) { return wh_shell_volume(&brep, shell) > 0; };
      if (own.size() > 1) std::stable_partition(own.begin(), own.end(), is_outer);
      TopoDS_Solid solid;
      builder.MakeSolid(solid);
      for (const wh_shell *shell : own) builder.Add(solid, shell_of(*shell));
      into.pieces[3].push_back(solid);
      builder.Add(into.shape, solid);
    }
    for (int i = 0; i < shells.count; i++) {
      const wh_shell &sheet = shells.at[i];
      if (sheet.solid < 0 && as_shells) builder.Add(into.shape, shell_of(sheet));
      for (int k = 0; sheet.solid < 0 && !as_shells && k < sheet.patches.count; k++)
        builder.Add(into.shape, into.pieces[2][sheet.patches.at[k]]);
    }
    wh_shells_free(&shells);
  }

  void add_loose_pieces() {
    for (int dimension = 1; dimension >= 0; dimension--)
      for (size_t i = 0; i < into.pieces[dimension].size(); i++)
        if (!bounds_something[dimension][i]) builder.Add(into.shape, into.pieces[dimension][i]);
  }

private:
  TopoDS_Shape use(int dimension, int index, TopAbs_Orientation orientation) {
    bounds_something[dimension][index] = true;
    return into.pieces[dimension][index].Oriented(orientation);
  }

  void set_range(const TopoDS_Edge &edge, const wh_segment &segment) {
    builder.Range(edge, segment.t[0] - start_of(segment.curve), segment.t[1] - start_of(segment.curve));
  }

  /* The kernel projects curves on planes itself. A seam takes its forward pcurve, then its reversed one. */
  void add_pcurves(const TopoDS_Face &face, const wh_patch &patch, wh_uv shift) {
    std::map<int, std::array<const wh_trim *, 2>> uses;
    for (int c = 0; c <= patch.rings.count; c++) {
      const wh_trims *chain = wh_patch_chain(&patch, c);
      for (int i = 0; i < chain->count; i++)
        uses[chain->at[i].segment][chain->at[i].reversed] = &chain->at[i];
    }
    for (const auto &[index, trims] : uses) {
      const wh_segment &segment = brep.segments.at[index];
      if (segment.curve && patch.surface->form.kind == WH_FORM_PLANE) continue;
      const TopoDS_Edge &edge = TopoDS::Edge(into.pieces[1][index]);
      Handle(Geom2d_Curve) first = export_pcurve(*trims[!trims[0]], segment, shift);
      if (trims[0] && trims[1])
        builder.UpdateEdge(edge, first, export_pcurve(*trims[1], segment, shift), face, segment.tolerance);
      else
        builder.UpdateEdge(edge, first, face, segment.tolerance);
      set_range(edge, segment);
    }
  }

  TopoDS_Wire wire_of(const wh_trim *trims, int count, bool inner) {
    TopoDS_Wire wire;
    builder.MakeWire(wire);
    for (int i = 0; i < count; i++)
      builder.Add(wire, use(1, trims[i].segment,
                            inner               ? TopAbs_INTERNAL
                            : trims[i].reversed ? TopAbs_REVERSED
                                                : TopAbs_FORWARD));
    wire.Closed(!inner);
    return wire;
  }

  TopoDS_Shell shell_of(const wh_shell &source) {
    TopoDS_Shell shell;
    builder.MakeShell(shell);
    for (int i = 0; i < source.patches.count; i++) {
      TopoDS_Shape face = into.pieces[2][source.patches.at[i]];
      if (brep.patches.at[source.patches.at[i]].solid[0] != source.solid) face.Reverse();
      builder.Add(shell, source.internal ? face.Oriented(TopAbs_INTERNAL) : face);
    }
    shell.Closed(source.solid >= 0 && !source.internal);
    return shell;
  }

  const wh_brep &brep;
  exported &into;
  BRep_Builder builder;
  std::vector<bool> bounds_something[2];
};

} // namespace

exported::exported(const wh_brep &brep, bool as_shells) {
  if (wh_brep_is_faceted(&brep))
    throw refusal{wh_fail(WH_INVALID,
                          "a model from an STL file has only triangles, and this needs true surfaces: "
                          "import the part as STEP")};
  BRep_Builder().MakeCompound(shape);
  shape_maker maker(brep, *this);
  for (int i = 0; i < brep.points.count; i++) maker.add_vertex(brep.points.at[i]);
  for (int i = 0; i < brep.segments.count; i++) maker.add_edge(brep.segments.at[i]);
  for (int i = 0; i < brep.patches.count; i++) maker.add_face(brep.patches.at[i]);
  maker.add_solids_and_sheets(as_shells);
  maker.add_loose_pieces();
}

} // namespace occt
