/* From the kernel's shapes to plain data. Locations are applied, and frames made right-handed. */
#include "kernel/occt/adapter.hpp"

#include <Geom2d_BSplineCurve.hxx>
#include <Geom2d_Circle.hxx>
#include <Geom2d_Ellipse.hxx>
#include <Geom2d_Line.hxx>
#include <Geom2d_TrimmedCurve.hxx>
#include <GeomConvert.hxx>
#include <GeomConvert_ApproxSurface.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_BSplineSurface.hxx>
#include <Geom_BezierCurve.hxx>
#include <Geom_BezierSurface.hxx>
#include <Geom_Circle.hxx>
#include <Geom_ConicalSurface.hxx>
#include <Geom_CylindricalSurface.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <Geom_OffsetSurface.hxx>
#include <Geom_Plane.hxx>
#include <Geom_RectangularTrimmedSurface.hxx>
#include <Geom_SphericalSurface.hxx>
#include <Geom_SurfaceOfLinearExtrusion.hxx>
#include <Geom_SurfaceOfRevolution.hxx>
#include <Geom_ToroidalSurface.hxx>
#include <Geom_TrimmedCurve.hxx>

#include <BRepTools.hxx>

#include <algorithm>

namespace occt {
namespace {

/* Hyperbolas, offsets and other rare geometry become splines with the same parameters, this close to them. */
constexpr double CURVE_FIT = WH_RESOLUTION / 10, SURFACE_FIT = 100 * WH_RESOLUTION;
constexpr int RIM_STEPS = 4, FIT_INTERVALS = 8, FIT_DEGREE = 9, FIT_SPANS = 400;

wh_vec3 coordinates(const gp_Pnt &point) { return vec3(point.XYZ()); }
wh_vec3 coordinates(const gp_Dir &direction) { return vec3(direction.XYZ()); }
wh_vec3 coordinates(const gp_Pnt2d &point) { return wh_v3(point.X(), point.Y(), 0); }
wh_vec3 coordinates(const gp_Dir2d &direction) { return wh_v3(direction.X(), direction.Y(), 0); }

/* The kernel's flat knots of a periodic spline already run on beyond its ends. */
wh_knots basis_of(const TColStd_Array1OfReal &knots, int degree, bool periodic) {
  wh_knots basis{degree, knots.Length() - degree - 1, const_cast<double *>(&knots.First()), periodic};
  if (!wh_knots_is_valid(&basis)) throw refusal{wh_fail(WH_INVALID, "a spline has knots that make no sense")};
  return basis;
}

template <class Spline> wh_curve *spline_curve(const Spline &spline) {
  wh_knots basis = basis_of(spline.KnotSequence(), spline.Degree(), spline.IsPeriodic());
  std::vector<wh_vec3> poles;
  std::vector<double> weights;
  for (int i = 0; i < basis.count; i++) {
    poles.push_back(coordinates(spline.Pole(1 + i % spline.NbPoles())));
    weights.push_back(spline.Weight(1 + i % spline.NbPoles()));
  }
  return wh_curve_spline(&basis, poles.data(), spline.IsRational() ? weights.data() : nullptr);
}

template <class Conic> wh_curve *conic_curve(const Conic &conic, double along, double across) {
  const auto &frame = conic.Position();
  return wh_curve_ellipse(coordinates(frame.Location()), wh_scale(coordinates(frame.XDirection()), along),
                          wh_scale(coordinates(frame.YDirection()), across));
}

template <class Curve> wh_curve *fitted_curve(const Curve &curve, double low, double high) {
  auto sample = [](const void *context, double t, const wh_vec3 *) {
    return coordinates(static_cast<const Curve *>(context)->Value(t));
  };
  wh_curve *fit = nullptr;
  require(wh_curve_fit(sample, &curve, low, high, FIT_INTERVALS, CURVE_FIT, &fit));
  return fit;
}

wh_curve *import_curve(const Handle(Geom_Curve) & curve, double low, double high) {
  if (auto line = as<Geom_Line>(curve))
    return wh_curve_line(coordinates(line->Position().Location()), coordinates(line->Position().Direction()));
  if (auto circle = as<Geom_Circle>(curve)) return conic_curve(*circle, circle->Radius(), circle->Radius());
  if (auto spline = as<Geom_BSplineCurve>(curve)) return spline_curve(*spline);
  if (auto ellipse = as<Geom_Ellipse>(curve))
    return conic_curve(*ellipse, ellipse->MajorRadius(), ellipse->MinorRadius());
  if (auto trimmed = as<Geom_TrimmedCurve>(curve)) return import_curve(trimmed->BasisCurve(), low, high);
  if (as<Geom_BezierCurve>(curve)) return spline_curve(*GeomConvert::CurveToBSplineCurve(curve));
  return fitted_curve(*curve, low, high);
}

/* A line's parameter scales with the body, which a conic's cannot; so a line's pcurve is never one. */
wh_curve *import_pcurve(const Handle(Geom2d_Curve) & curve, double low, double high, bool of_line) {
  if (auto line = as<Geom2d_Line>(curve))
    return wh_curve_line(coordinates(line->Location()), coordinates(line->Direction()));
  if (auto spline = as<Geom2d_BSplineCurve>(curve)) return spline_curve(*spline);
  if (auto trimmed = as<Geom2d_TrimmedCurve>(curve))
    return import_pcurve(trimmed->BasisCurve(), low, high, of_line);
  if (auto circle = as<Geom2d_Circle>(curve); circle && !of_line)
    return conic_curve(*circle, circle->Radius(), circle->Radius());
  if (auto ellipse = as<Geom2d_Ellipse>(curve); ellipse && !of_line)
    return conic_curve(*ellipse, ellipse->MajorRadius(), ellipse->MinorRadius());
  return fitted_curve(*curve, low, high);
}

wh_surface *spline_surface(const Geom_BSplineSurface &spline) {
  const wh_knots basis[2] = {basis_of(spline.UKnotSequence(), spline.UDegree(), spline.IsUPeriodic()),
                             basis_of(spline.VKnotSequence(), spline.VDegree(), spline.IsVPeriodic())};
  std::vector<wh_vec3> poles;
  std::vector<double> weights;
  for (int i = 0; i < basis[0].count; i++)
    for (int j = 0; j < basis[1].count; j++) {
      poles.push_back(coordinates(spline.Pole(1 + i % spline.NbUPoles(), 1 + j % spline.NbVPoles())));
      weights.push_back(spline.Weight(1 + i % spline.NbUPoles(), 1 + j % spline.NbVPoles()));
    }
  return wh_surface_spline(basis, poles.data(),
                           spline.IsURational() || spline.IsVRational() ? weights.data() : nullptr);
}

/* A face on its way in. */
struct source_face {
  TopoDS_Face face;
  bool bare;
};

/* Points along the edges of a bare face. */
std::vector<gp_Pnt> rim_of(const TopoDS_Face &face) {
  std::vector<gp_Pnt> points;
  for (TopExp_Explorer edge(face, TopAbs_EDGE); edge.More(); edge.Next()) {
    double low = 0, high = 0;
    Handle(Geom_Curve) curve = BRep_Tool::Curve(TopoDS::Edge(edge.Current()), low, high);
    for (int i = 0; curve && i <= RIM_STEPS; i++)
      points.push_back(curve->Value(low + (high - low) * i / RIM_STEPS));
  }
  return points;
}

/* Where the face of a swept surface may be: anywhere round the axis and along a profile that has ends, and
 * along a straight line as far as the face's rim reaches. */
wh_domain bounds_of_bare_sweep(const Geom_SweptSurface &surface, const TopoDS_Face &face) {
  wh_domain bounds{};
  surface.Bounds(bounds.low.u, bounds.high.u, bounds.low.v, bounds.high.v);
  double reach = 0;
  gp_Pnt origin =
      surface.Value(wh_clamp(0, bounds.low.u, bounds.high.u), wh_clamp(0, bounds.low.v, bounds.high.v));
  for (const gp_Pnt &point : rim_of(face)) reach = wh_max(reach, 2 * point.Distance(origin));
  for (double *end : {&bounds.low.u, &bounds.high.u, &bounds.low.v, &bounds.high.v})
    if (Precision::IsInfinite(*end)) *end = copysign(reach, *end);
  return bounds;
}

wh_domain bounds_of(const source_face &source) {
  if (source.bare) throw refusal{wh_fail(WH_FAILED, "a face needs the kernel's pcurves")};
  wh_domain bounds{};
  BRepTools::UVBounds(source.face, bounds.low.u, bounds.high.u, bounds.low.v, bounds.high.v);
  if (!(bounds.low.u < bounds.high.u && bounds.low.v < bounds.high.v))
    throw refusal{wh_fail(WH_INVALID, "a face has no extent on its surface")};
  return bounds;
}

/* Our cones end at their apex. A face beyond it lies on the cone that opens the other way. */
void choose_nappe(const source_face &source, wh_form &form, wh_uv_map &map) {
  std::vector<gp_Pnt> rim = rim_of(source.face);
  double height = 0;
  for (const gp_Pnt &point : rim)
    height += wh_dot(wh_sub(coordinates(point), form.frame.origin), form.frame.axis[2]) /
              static_cast<double>(rim.size());
  double v = height / cos(form.half_angle), radius = form.radius + v * sin(form.half_angle);
  if (radius >= 0) return;
  form.frame.origin = wh_step(form.frame.origin, form.frame.axis[2], v * cos(form.half_angle));
  for (int k = 0; k < 2; k++) form.frame.axis[k] = wh_scale(form.frame.axis[k], -1);
  form.radius = -radius;
  form.half_angle = -form.half_angle;
  map.shift.v = -v;
}

wh_surface *analytic_surface(const Handle(Geom_ElementarySurface) & surface, const source_face &face,
                             wh_uv_map &map) {
  const gp_Ax3 &frame = surface->Position();
  wh_vec3 x = coordinates(frame.XDirection()), y = coordinates(frame.YDirection()),
          z = coordinates(frame.Direction());
  wh_form form{WH_FORM_PLANE, {{x, y, z}, coordinates(frame.Location())}, 0, 0, 0};
  if (auto cylinder = as<Geom_CylindricalSurface>(surface))
    form = {WH_FORM_CYLINDER, form.frame, cylinder->Radius(), 0, 0};
  if (auto sphere = as<Geom_SphericalSurface>(surface))
    form = {WH_FORM_SPHERE, form.frame, sphere->Radius(), 0, 0};
  if (auto torus = as<Geom_ToroidalSurface>(surface))
    form = {WH_FORM_TORUS, form.frame, torus->MinorRadius(), torus->MajorRadius(), 0};
  if (auto cone = as<Geom_ConicalSurface>(surface)) {
    form = {WH_FORM_CONE, form.frame, cone->RefRadius(), 0, cone->SemiAngle()};
    choose_nappe(face, form, map);
  }
  if (!frame.Direct()) {
    wh_vec3 &turned = form.frame.axis[form.kind == WH_FORM_PLANE ? 2 : 1];
    turned = wh_scale(turned, -1);
    if (form.kind != WH_FORM_PLANE) map = {{-1, 1}, {2 * WH_PI, map.shift.v}};
  }
  return wh_surface_from_form(&form);
}

wh_surface *swept_surface(const Handle(Geom_SweptSurface) & surface, const source_face &face) {
  wh_domain bounds = face.bare ? bounds_of_bare_sweep(*surface, face.face) : bounds_of(face);
  auto revolution = as<Geom_SurfaceOfRevolution>(surface);
  wh_curve *profile = revolution ? import_curve(surface->BasisCurve(), bounds.low.v, bounds.high.v)
                                 : import_curve(surface->BasisCurve(), bounds.low.u, bounds.high.u);
  wh_surface *swept = wh_surface_swept(revolution ? WH_SURFACE_REVOLUTION : WH_SURFACE_EXTRUSION, profile,
                                       coordinates(revolution ? revolution->Location() : gp_Pnt()),
                                       coordinates(surface->Direction()), bounds.low, bounds.high);
  wh_release(profile);
  return swept;
}

wh_surface *fitted_surface(const Handle(Geom_Surface) & surface, const source_face &face) {
  wh_domain bounds = bounds_of(face), whole{};
  surface->Bounds(whole.low.u, whole.high.u, whole.low.v, whole.high.v);
  if (!surface->IsUPeriodic()) bounds.low.u = wh_max(bounds.low.u, whole.low.u);
  if (!surface->IsUPeriodic()) bounds.high.u = wh_min(bounds.high.u, whole.high.u);
  if (!surface->IsVPeriodic()) bounds.low.v = wh_max(bounds.low.v, whole.low.v);
  if (!surface->IsVPeriodic()) bounds.high.v = wh_min(bounds.high.v, whole.high.v);
  Handle(Geom_Surface) part =
      new Geom_RectangularTrimmedSurface(surface, bounds.low.u, bounds.high.u, bounds.low.v, bounds.high.v);
  GeomConvert_ApproxSurface fit(part, SURFACE_FIT, GeomAbs_C1, GeomAbs_C1, FIT_DEGREE, FIT_DEGREE, FIT_SPANS,
                                1);
  if (!fit.HasResult())
    throw refusal{
        wh_fail(WH_FAILED, "a surface of type %s cannot be represented", surface->DynamicType()->Name())};
  return spline_surface(*fit.Surface());
}

wh_surface *import_surface(const Handle(Geom_Surface) & surface, const source_face &face, wh_uv_map &map) {
  if (surface.IsNull()) throw refusal{wh_fail(WH_INVALID, "a face has triangles only, and no surface")};
  if (auto analytic = as<Geom_ElementarySurface>(surface)) return analytic_surface(analytic, face, map);
  if (auto spline = as<Geom_BSplineSurface>(surface)) return spline_surface(*spline);
  if (auto trimmed = as<Geom_RectangularTrimmedSurface>(surface))
    return import_surface(trimmed->BasisSurface(), face, map);
  if (auto swept = as<Geom_SweptSurface>(surface)) return swept_surface(swept, face);
  if (as<Geom_BezierSurface>(surface)) return spline_surface(*GeomConvert::SurfaceToBSplineSurface(surface));
  if (auto offset = as<Geom_OffsetSurface>(surface); offset && offset->Surface())
    return import_surface(offset->Surface(), face, map);
  return fitted_surface(surface, face);
}

void add_segment(imported &into, const TopoDS_Edge &edge) {
  wh_segment segment{};
  TopoDS_Vertex ends[2];
  TopExp::Vertices(edge, ends[0], ends[1]);
  if (ends[0].IsNull() || ends[1].IsNull()) throw refusal{wh_fail(WH_INVALID, "an edge has no end")};
  for (int end = 0; end < 2; end++) segment.point[end] = into.find(ends[end]).index;
  segment.tolerance = BRep_Tool::Tolerance(edge);
  Handle(Geom_Curve) curve;
  if (!BRep_Tool::Degenerated(edge)) curve = BRep_Tool::Curve(edge, segment.t[0], segment.t[1]);
  if (curve.IsNull()) BRep_Tool::Range(edge, segment.t[0], segment.t[1]);
  if (!(segment.t[0] < segment.t[1]))
    throw refusal{wh_fail(WH_INVALID, "the edge at " WH_POINT_FORMAT " has no length",
                          WH_XYZ(into.brep.points.at[segment.point[0]].at))};
  if (!curve.IsNull())
    segment.curve = import_curve(curve, segment.t[0], segment.t[1]);
  else if (into.bare)
    throw refusal{wh_fail(WH_INVALID, "an edge has no curve")};
  WH_PUSH(into.brep.segments, segment);
}

wh_trim import_trim(const imported &into, const TopoDS_Edge &edge, const TopoDS_Face &face,
                    const wh_surface *surface) {
  wh_trim trim{into.find(edge).index, edge.Orientation() == TopAbs_REVERSED, nullptr};
  if (into.bare) return trim;
  const wh_segment &segment = into.brep.segments.at[trim.segment];
  double low = 0, high = 0;
  Handle(Geom2d_Curve) curve;
  if (surface->form.kind != WH_FORM_PLANE || !segment.curve)
    curve = BRep_Tool::CurveOnSurface(edge, face, low, high);
  if (!curve.IsNull()) {
    bool of_line = segment.curve && segment.curve->type == WH_CURVE_LINE;
    trim.pcurve = wh_as_pcurve(import_pcurve(curve, segment.t[0], segment.t[1], of_line));
  } else if (segment.curve) {
    require(wh_pcurve_project(segment.curve, segment.t[0], segment.t[1], surface, nullptr, &trim.pcurve));
  } else {
    throw refusal{wh_fail(WH_INVALID, "an edge has no curve")};
  }
  return trim;
}

void add_boundary(imported &into, wh_patch &patch, const TopoDS_Shape &wire, const TopoDS_Face &face) {
  wh_trims trims{};
  for (TopoDS_Iterator edge(wire); edge.More(); edge.Next()) {
    if (edge.Value().Orientation() == TopAbs_EXTERNAL || into.find(edge.Value()).index < 0) continue;
    wh_trims &list = edge.Value().Orientation() == TopAbs_INTERNAL ? patch.inner_trims : trims;
    WH_PUSH(list, import_trim(into, TopoDS::Edge(edge.Value()), face, patch.surface));
  }
  if (!into.bare) return wh_patch_add_boundary(&into.brep, &patch, &trims);
  if (wire.Orientation() == TopAbs_REVERSED) std::reverse(trims.at, trims.at + trims.count);
  if (trims.count) WH_PUSH(patch.rings, trims);
}

/* `sides` are the solids behind the surface's own normal and in front of it. */
void add_patch(imported &into, const TopoDS_Shape &oriented, const int sides[2]) {
  TopoDS_Face face = TopoDS::Face(oriented.Oriented(TopAbs_FORWARD));
  bool reversed = sides[0] < 0 && (sides[1] >= 0 || oriented.Orientation() == TopAbs_REVERSED);
  wh_uv_map map{{1, 1}, {0, 0}};
  wh_patch patch{};
  patch.surface = import_surface(BRep_Tool::Surface(face), {face, into.bare}, map);
  patch.reversed = reversed;
  for (int side = 0; side < 2; side++) patch.solid[side] = sides[side != reversed];
  for (TopoDS_Iterator part(face); part.More(); part.Next()) {
    if (part.Value().ShapeType() == TopAbs_WIRE) add_boundary(into, patch, part.Value(), face);
    if (part.Value().ShapeType() == TopAbs_VERTEX) WH_PUSH(patch.inner_points, into.find(part.Value()).index);
  }
  if (map.scale.u < 0 || map.shift.v != 0) wh_patch_remap(&patch, &map, nullptr);
  if (!into.bare) wh_patch_order_rings(&into.brep, &patch);
  WH_PUSH(into.brep.patches, patch);
}

} // namespace

wh_piece imported::find(const TopoDS_Shape &shape) const {
  for (int dimension = 0; dimension < 4 && !shape.IsNull(); dimension++)
    if (shape.ShapeType() == SHAPE_TYPES[dimension])
      return {dimension, pieces[dimension].FindIndex(shape) - 1};
  return {0, -1};
}

imported::imported(const TopoDS_Shape &shape, bool is_bare) : bare(is_bare) {
  for (int dimension = bare ? 2 : 0; dimension < 4; dimension++)
    TopExp::MapShapes(shape, SHAPE_TYPES[dimension], pieces[dimension]);
  for (TopExp_Explorer edge(shape, TopAbs_EDGE); bare && edge.More(); edge.Next())
    if (!BRep_Tool::Degenerated(TopoDS::Edge(edge.Current())) && !pieces[1].Contains(edge.Current())) {
      pieces[1].Add(edge.Current());
      TopExp::MapShapes(edge.Current(), TopAbs_VERTEX, pieces[0]);
    }
  for (int i = 1; i <= pieces[0].Extent(); i++) {
    const TopoDS_Vertex &vertex = TopoDS::Vertex(pieces[0](i));
    WH_PUSH(brep.points,
            wh_point{coordinates(BRep_Tool::Pnt(vertex)), BRep_Tool::Tolerance(vertex), WH_UNOWNED});
  }
  for (int i = 1; i <= pieces[1].Extent(); i++)
    add_segment(*this, TopoDS::Edge(pieces[1](i).Oriented(TopAbs_FORWARD)));
  std::vector<int> sides(2 * static_cast<size_t>(pieces[2].Extent()), -1);
  for (int solid = 0; solid < pieces[3].Extent(); solid++) {
    WH_PUSH(brep.solids, wh_solid{WH_UNOWNED});
    for (TopExp_Explorer face(pieces[3](solid + 1), TopAbs_FACE); face.More(); face.Next()) {
      size_t slot = 2 * static_cast<size_t>(find(face.Current()).index);
      if (face.Current().Orientation() != TopAbs_REVERSED) sides[slot] = solid;
      if (face.Current().Orientation() != TopAbs_FORWARD) sides[slot + 1] = solid;
    }
  }
  for (int i = 0; i < pieces[2].Extent(); i++)
    add_patch(*this, pieces[2](i + 1), &sides[2 * static_cast<size_t>(i)]);
}

} // namespace occt
