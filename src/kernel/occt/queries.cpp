/* Guarded calls, the solid primitives, and the derived queries. */
#include "kernel/occt/adapter.hpp"

extern "C" {
#include "base/worker.h"
}

#include <BRepCheck_Analyzer.hxx>
#include <BRepCheck_Result.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepExtrema_DistShapeShape.hxx>
#include <BRepPrimAPI_MakeBox.hxx>
#include <BRepPrimAPI_MakeCone.hxx>
#include <BRepPrimAPI_MakeCylinder.hxx>
#include <BRepPrimAPI_MakeSphere.hxx>
#include <BRepPrimAPI_MakeTorus.hxx>
#include <Standard_OutOfMemory.hxx>

#include <clocale>

namespace occt {

wh_status guarded(const char *what, const std::function<void()> &job) {
  try {
    job();
    return WH_OK;
  } catch (const refusal &refused) {
    return refused.status;
  } catch (const Standard_OutOfMemory &) {
    return wh_fail(WH_NO_MEMORY, "%s ran out of memory", what);
  } catch (const Standard_Failure &failure) {
    const char *text = failure.GetMessageString();
    return wh_fail(WH_FAILED, "%s failed in the geometric kernel (%s)", what,
                   *text ? text : failure.DynamicType()->Name());
  } catch (const std::bad_alloc &) {
    return wh_fail(WH_NO_MEMORY, "%s ran out of memory", what);
  } catch (...) {
    return wh_fail(WH_FAILED, "%s failed in the geometric kernel", what);
  }
}

wh_status in_worker(const char *what, double seconds, const std::function<void(wh_buffer *)> &job,
                    wh_buffer *answer) {
  struct errand {
    const char *what;
    const std::function<void(wh_buffer *)> &job;
  } call{what, job};
  auto run = [](void *context, wh_buffer *reply) {
    const errand &given = *static_cast<errand *>(context);
    setlocale(LC_ALL, "C");
    return guarded(given.what, [&] { given.job(reply); });
  };
  return wh_run_in_worker(what, seconds, run, &call, answer);
}

namespace {

const char *describe(BRepCheck_Status fault) {
  switch (fault) {
  case BRepCheck_SelfIntersectingWire: return "an outline crosses itself";
  case BRepCheck_IntersectingWires: return "two outlines of a face cross";
  case BRepCheck_InvalidImbricationOfWires: return "a hole lies outside its face";
  case BRepCheck_NotClosed:
  case BRepCheck_NotConnected: return "a boundary is open";
  case BRepCheck_UnorientableShape:
  case BRepCheck_BadOrientation:
  case BRepCheck_BadOrientationOfSubshape: return "a boundary runs the wrong way";
  case BRepCheck_InvalidCurveOnSurface:
  case BRepCheck_InvalidSameParameterFlag: return "an edge leaves its face";
  default: return "the geometry is faulty";
  }
}

void report_faults(const BRepCheck_ListOfStatus &faults, const TopoDS_Shape &shape) {
  for (BRepCheck_Status fault : faults) {
    if (fault == BRepCheck_NoError) continue;
    TopExp_Explorer vertex(shape, TopAbs_VERTEX);
    wh_vec3 place =
        vertex.More() ? vec3(BRep_Tool::Pnt(TopoDS::Vertex(vertex.Current())).XYZ()) : wh_v3(0, 0, 0);
    throw refusal{wh_fail(WH_INVALID, "%s, at or next to " WH_POINT_FORMAT, describe(fault), WH_XYZ(place))};
  }
}

wh_status primitive(const char *what, std::initializer_list<double> lengths, wh_body **body,
                    const std::function<TopoDS_Shape()> &make) {
  *body = nullptr;
  for (double length : lengths)
    if (!(length > 2 * WH_RESOLUTION && std::isfinite(length)))
      return wh_fail(WH_INVALID, "%s needs positive sizes, not %g", what, length);
  return guarded(what, [&] {
    imported result(make());
    *body = wh_body_adopt(&result.brep);
  });
}

gp_Ax2 frame_along(wh_vec3 origin, wh_vec3 axis) {
  return {gp_Pnt(xyz(origin)), gp_Dir(xyz(axis)), gp_Dir(xyz(wh_perpendicular(wh_unit(axis))))};
}

/* Runs a query in a worker, and copies its plain result. */
template <class Result>
wh_status ask(const char *what, Result *result, const std::function<Result()> &query) {
  wh_buffer answer{};
  auto job = [&](wh_buffer *reply) {
    Result found = query();
    wh_buffer_add(reply, &found, sizeof found);
  };
  wh_status status = in_worker(what, TIME_LIMIT, job, &answer);
  if (!status) memcpy(result, answer.at, sizeof *result);
  wh_buffer_free(&answer);
  return status;
}

} // namespace

void require_sound(const TopoDS_Shape &shape) {
  BRepCheck_Analyzer analyzer(shape);
  if (analyzer.IsValid()) return;
  for (TopAbs_ShapeEnum type :
       {TopAbs_VERTEX, TopAbs_EDGE, TopAbs_WIRE, TopAbs_FACE, TopAbs_SHELL, TopAbs_SOLID})
    for (TopExp_Explorer part(shape, type); part.More(); part.Next()) {
      const Handle(BRepCheck_Result) &result = analyzer.Result(part.Current());
      if (result.IsNull()) continue;
      report_faults(result->Status(), part.Current());
      for (result->InitContextIterator(); result->MoreShapeInContext(); result->NextShapeInContext())
        report_faults(result->StatusOnShape(), part.Current());
    }
  throw refusal{wh_fail(WH_INVALID, "the geometry is faulty")};
}

} // namespace occt

using namespace occt;

wh_status wh_body_box(wh_vec3 corner, wh_vec3 size, wh_body **body) {
  return primitive("a box", {size.x, size.y, size.z}, body,
                   [&] { return BRepPrimAPI_MakeBox(gp_Pnt(xyz(corner)), size.x, size.y, size.z).Shape(); });
}

wh_status wh_body_sphere(wh_vec3 center, double radius, wh_body **body) {
  return primitive("a sphere", {radius}, body,
                   [&] { return BRepPrimAPI_MakeSphere(gp_Pnt(xyz(center)), radius).Shape(); });
}

wh_status wh_body_cone(wh_vec3 base, wh_vec3 axis, double base_radius, double top_radius, wh_body **body) {
  double height = wh_norm(axis), least = wh_min(base_radius, top_radius);
  if (fabs(base_radius - top_radius) <= WH_RESOLUTION)
    return primitive("a cylinder", {height, base_radius}, body, [&] {
      return BRepPrimAPI_MakeCylinder(frame_along(base, axis), base_radius, height).Shape();
    });
  return primitive("a cone", {height, least == 0 ? base_radius + top_radius : least}, body, [&] {
    return BRepPrimAPI_MakeCone(frame_along(base, axis), base_radius, top_radius, height).Shape();
  });
}

wh_status wh_body_torus(wh_vec3 center, wh_vec3 axis, double major, double minor, wh_body **body) {
  *body = nullptr;
  if (minor >= major)
    return wh_fail(WH_INVALID, "a torus's minor radius (%g) must be less than its major one (%g)", minor,
                   major);
  return primitive("a torus", {wh_norm(axis), minor}, body,
                   [&] { return BRepPrimAPI_MakeTorus(frame_along(center, axis), major, minor).Shape(); });
}

wh_status wh_body_classify(const wh_body *body, wh_vec3 point, double tolerance, wh_side *side) {
  return ask<wh_side>("classifying a point", side, [&] {
    exported source(*wh_body_brep(body));
    wh_side found = WH_OUTSIDE;
    for (const TopoDS_Shape &solid : source.pieces[3]) {
      TopAbs_State state = BRepClass3d_SolidClassifier(solid, gp_Pnt(xyz(point)), tolerance).State();
      found = std::max(found, state == TopAbs_IN   ? WH_INSIDE
                              : state == TopAbs_ON ? WH_ON_BOUNDARY
                                                   : WH_OUTSIDE);
    }
    return found;
  });
}

wh_status wh_body_closest(const wh_body *a, const wh_body *b, wh_vec3 closest[2]) {
  wh_box ends{};
  wh_status status = ask<wh_box>("the distance", &ends, [&] {
    exported first(*wh_body_brep(a)), second(*wh_body_brep(b));
    wh_box best{};
    double least = INFINITY;
    /* The kernel looks inside a solid only if that is the whole shape. */
    for (TopoDS_Iterator from(first.shape); from.More(); from.Next())
      for (TopoDS_Iterator to(second.shape); to.More(); to.Next()) {
        BRepExtrema_DistShapeShape search(from.Value(), to.Value());
        if (!search.IsDone() || search.NbSolution() == 0 || search.Value() >= least) continue;
        least = search.Value();
        best = {vec3(search.PointOnShape1(1).XYZ()), vec3(search.PointOnShape2(1).XYZ())};
      }
    if (std::isinf(least)) throw refusal{wh_fail(WH_FAILED, "the kernel finds no distance between the two")};
    return best;
  });
  closest[0] = ends.low;
  closest[1] = ends.high;
  return status;
}

wh_status wh_body_check(const wh_body *body) {
  wh_notes problems{};
  const wh_brep *brep = wh_body_brep(body);
  wh_status status = wh_brep_is_valid(brep, &problems) ? WH_OK : wh_fail(WH_INVALID, "%s", problems.at[0]);
  wh_notes_free(&problems);
  if (status || wh_brep_is_faceted(brep)) return status;
  bool sound = false;
  return ask<bool>("the check", &sound, [&] {
    require_sound(exported(*brep).shape);
    return true;
  });
}
