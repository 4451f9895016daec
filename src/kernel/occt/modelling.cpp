/* Booleans, sweeps and blends. Each runs in a worker, checks its result, and sends it back with its lineage.
 */
#include "kernel/occt/adapter.hpp"

#include <BRepAlgoAPI_Common.hxx>
#include <BRepAlgoAPI_Defeaturing.hxx>
#include <BRepAlgoAPI_Section.hxx>
#include <BRepAlgoAPI_Splitter.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepFilletAPI_MakeChamfer.hxx>
#include <BRepFilletAPI_MakeFillet.hxx>
#include <BRepOffsetAPI_MakeFilling.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <BRepPrimAPI_MakeRevol.hxx>
#include <BRepTools_History.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>

#include <deque>

namespace occt {
namespace {

/* A solid whose volume is below this share of the cube of the result's size is flat. */
constexpr double FLAT_SOLID = 1e-13;

/* The sources of one call, and what has become of them. */
class operation {
public:
  operation(const wh_body *const *bodies, int count) {
    for (int i = 0; i < count; i++) {
      breps.push_back(wh_body_brep(bodies[i]));
      sources.emplace_back(*breps.back());
    }
  }

  /* Takes the result and the history of an algorithm, which continues any earlier one. */
  template <class Algorithm> void record(Algorithm &algorithm, const TopoDS_Shape &argument) {
    TopTools_ListOfShape arguments;
    arguments.Append(argument);
    result = algorithm.Shape();
    history.Merge(BRepTools_History(arguments, algorithm));
  }

  void run(BRepAlgoAPI_BuilderAlgo &algorithm, const char *what) {
    algorithm.Build();
    if (!algorithm.IsDone() || algorithm.HasErrors())
      throw refusal{wh_fail(WH_FAILED, "%s failed in the geometric kernel", what)};
    result = algorithm.Shape();
    history.Merge(algorithm.History());
  }

  /* What is left of a source's piece, whether or not that is in the result. */
  TopTools_ListOfShape images(const TopoDS_Shape &piece) const {
    TopTools_ListOfShape found = history.Modified(piece);
    if (found.IsEmpty()) found.Append(piece);
    return found;
  }

  void send(const char *what, wh_buffer *answer) const {
    imported made(result);
    require_valid(what, made.brep);
    wh_lineage lineage{};
    for (int source = 0; source < static_cast<int>(sources.size()); source++) trace(source, made, lineage);
    for (int source = 0; source < static_cast<int>(sources.size()); source++) {
      wh_lineage_match_geometry(&lineage, source, breps[source], &made.brep);
      if (keeps_solids) wh_lineage_follow_solids(&lineage, source, breps[source], &made.brep);
    }
    wh_lineage_sort(&lineage);
    wh_brep_to_bytes(&made.brep, answer);
    if (lineage.count) wh_buffer_add(answer, lineage.at, lineage.count * sizeof *lineage.at);
    WH_FREE(lineage);
  }

  std::vector<const wh_brep *> breps;
  std::deque<exported> sources;
  TopoDS_Shape result;
  BRepTools_History history;
  bool keeps_solids = false; /* a source's solid lives on wherever its faces do */

private:
  void trace(int source, const imported &made, wh_lineage &lineage) const {
    for (int dimension = 0; dimension < 4; dimension++)
      for (int index = 0; index < wh_brep_count(breps[source], dimension); index++) {
        const TopoDS_Shape &piece = sources[source].pieces[dimension][index];
        for (bool generated : {false, true})
          for (const TopoDS_Shape &image : generated ? history.Generated(piece) : images(piece)) {
            wh_piece to = made.find(image);
            if (to.index >= 0)
              WH_PUSH(lineage,
                      wh_descent{source, {dimension, index}, to, generated || to.dimension != dimension});
          }
      }
  }

  /* A fault that a source already had is not this call's. */
  void require_valid(const char *what, const wh_brep &brep) const {
    wh_notes problems{};
    if (wh_brep_is_valid(&brep, &problems)) return;
    for (const wh_brep *source : breps)
      if (!wh_brep_is_valid(source, nullptr)) return;
    throw refusal{wh_fail(WH_FAILED, "%s gives a faulty result: %s", what, problems.at[0])};
  }
};

wh_status model(const char *what, const std::vector<const wh_body *> &bodies, wh_made *made,
                const std::function<void(operation &)> &job, double seconds = TIME_LIMIT) {
  *made = {};
  wh_buffer answer{};
  auto work = [&](wh_buffer *reply) {
    operation call(bodies.data(), static_cast<int>(bodies.size()));
    job(call);
    call.send(what, reply);
  };
  wh_status status = in_worker(what, seconds, work, &answer);
  wh_brep brep{};
  size_t used = 0;
  if (!status) status = wh_brep_from_bytes(answer.at, answer.size, &used, &brep);
  if (!status) {
    made->body = wh_body_adopt(&brep);
    WH_RESIZE(made->lineage, static_cast<long>((answer.size - used) / sizeof(wh_descent)));
    if (made->lineage.count) memcpy(made->lineage.at, answer.at + used, answer.size - used);
  }
  wh_buffer_free(&answer);
  return status;
}

TopTools_ListOfShape just(const TopoDS_Shape &shape) {
  TopTools_ListOfShape list;
  list.Append(shape);
  return list;
}

/* The kernel does not intersect the parts of one argument, so solids that may touch go in one by one. */
void add_arguments(const exported &source, TopTools_ListOfShape &arguments) {
  std::vector<TopoDS_Shape> rest;
  for (TopoDS_Iterator part(source.shape); part.More(); part.Next()) {
    if (part.Value().ShapeType() == TopAbs_SOLID)
      arguments.Append(part.Value());
    else
      rest.push_back(part.Value());
  }
  if (!rest.empty()) arguments.Append(compound_of(rest));
}

/* The least and the greatest dimension of the pieces that bound nothing. */
std::pair<int, int> dimensions_of(const exported &source) {
  std::pair<int, int> range{3, 0};
  for (TopoDS_Iterator part(source.shape); part.More(); part.Next())
    for (int dimension = 0; dimension < 4; dimension++)
      if (part.Value().ShapeType() == SHAPE_TYPES[dimension])
        range = {std::min(range.first, dimension), std::max(range.second, dimension)};
  return range;
}

void require_dimensions(wh_boolean kind, const operation &call) {
  auto [a_least, a_most] = dimensions_of(call.sources[0]);
  auto [b_least, b_most] = dimensions_of(call.sources[1]);
  if (kind == WH_UNION && std::min(a_least, b_least) < std::max(a_most, b_most))
    throw refusal{wh_fail(
        WH_INVALID, "a union takes only solids, only sheets or only wires: use shape.glue to mix them")};
  if (kind == WH_DIFFERENCE && b_least < a_most)
    throw refusal{wh_fail(
        WH_INVALID,
        "what is subtracted has fewer dimensions than the model, and would take nothing away: use split")};
}

/* Marks of where a piece of a union came from. */
enum { FROM_A = 1, FROM_B = 2, DISTINCT = 4 };
using origins = NCollection_DataMap<TopoDS_Shape, int, TopTools_ShapeMapHasher>;

origins origins_of(const operation &call, const wh_pieces *distinct) {
  origins marks;
  auto mark = [&](const TopoDS_Shape &piece, int with) {
    for (const TopoDS_Shape &image : call.images(piece))
      marks.Bind(image, (marks.IsBound(image) ? marks(image) : 0) | with);
  };
  for (int source = 0; source < 2; source++) {
    const auto &pieces = call.sources[source].pieces;
    for (int dimension = 1; dimension <= 2; dimension++)
      for (const TopoDS_Shape &piece : pieces[dimension]) mark(piece, source ? FROM_B : FROM_A);
    for (int i = 0; distinct && i < distinct[source].count; i++)
      mark(pieces[distinct[source].at[i].dimension][distinct[source].at[i].index], DISTINCT);
  }
  return marks;
}

/* Only a joint between the two operands may go, and not one of a distinct piece. */
TopTools_MapOfShape joints_to_keep(const TopoDS_Shape &shape, const origins &marks) {
  TopTools_MapOfShape kept;
  for (int dimension = 0; dimension < 2; dimension++) {
    TopTools_IndexedDataMapOfShapeListOfShape users;
    TopExp::MapShapesAndUniqueAncestors(shape, SHAPE_TYPES[dimension], SHAPE_TYPES[dimension + 1], users);
    for (int i = 1; i <= users.Extent(); i++) {
      int met = marks.IsBound(users.FindKey(i)) ? marks(users.FindKey(i)) & DISTINCT : 0;
      for (const TopoDS_Shape &user : users(i)) met |= marks.IsBound(user) ? marks(user) : FROM_A | FROM_B;
      if (met != (FROM_A | FROM_B)) kept.Add(users.FindKey(i));
    }
  }
  return kept;
}

/* Merging is cosmetic for solids, so one that does harm is left undone. */
void merge_across_joints(operation &call, const wh_pieces *distinct) {
  guarded("merging faces", [&] {
    ShapeUpgrade_UnifySameDomain merger(call.result, true, true, false);
    merger.KeepShapes(joints_to_keep(call.result, origins_of(call, distinct)));
    merger.Build();
    if (!wh_brep_is_valid(&static_cast<const imported &>(imported(merger.Shape())).brep, nullptr)) return;
    call.result = merger.Shape();
    call.history.Merge(merger.History());
  });
}

/* The part of the tool that lies in the targets, or else the curves and points where it crosses them. */
TopoDS_Shape trimmed_tool(const operation &call, const wh_pieces &targets) {
  std::vector<TopoDS_Shape> chosen;
  chosen.reserve(targets.count);
  for (int i = 0; i < targets.count; i++)
    chosen.push_back(call.sources[0].pieces[targets.at[i].dimension][targets.at[i].index]);
  TopoDS_Shape hosts = compound_of(chosen), tool = call.sources[1].shape;
  TopoDS_Shape inside = BRepAlgoAPI_Common(tool, hosts).Shape();
  return inside.NbChildren() > 0 ? inside : BRepAlgoAPI_Section(tool, hosts).Shape();
}

void require_thick_solids(const TopoDS_Shape &shape, const char *what) {
  imported made(shape);
  double size = wh_box_diagonal(wh_brep_rough_box(&made.brep));
  wh_reals volumes = wh_solid_volumes(&made.brep);
  for (int i = 0; i < volumes.count; i++)
    if (!(volumes.at[i] > FLAT_SOLID * size * size * size))
      throw refusal{
          wh_fail(WH_INVALID, "%s moves a face within its own surface, and sweeps no volume", what)};
  WH_FREE(volumes);
}

template <class Sweep> void record_sweep(operation &call, Sweep &sweep, const char *what) {
  if (!sweep.IsDone()) throw refusal{wh_fail(WH_FAILED, "%s failed in the geometric kernel", what)};
  call.result = sweep.Shape();
  require_thick_solids(call.result, what);
  for (int dimension = 0; dimension < 3; dimension++)
    for (const TopoDS_Shape &piece : call.sources[0].pieces[dimension]) {
      TopTools_ListOfShape swept = sweep.Generated(piece);
      TopoDS_Shape last = sweep.LastShape(piece);
      if (!last.IsNull() && !last.IsSame(piece)) swept.Append(last);
      for (const TopoDS_Shape &shape : swept)
        if (BRepTools_History::IsSupportedType(shape)) call.history.AddGenerated(piece, shape);
    }
}

wh_status require_sweepable(const wh_body *body, wh_vec3 direction, wh_made *made) {
  *made = {};
  if (wh_body_brep(body)->solids.count)
    return wh_fail(WH_INVALID, "a solid cannot be swept: sweep a face, a curve or a point");
  return wh_norm(direction) > 2 * WH_RESOLUTION
             ? WH_OK
             : wh_fail(WH_INVALID, "the direction of a sweep must not be zero");
}

template <class Blend> void blend(operation &call, const wh_ints &segments, double size, const char *what) {
  const exported &source = call.sources[0];
  if (segments.count == 0 || !(size > WH_RESOLUTION))
    throw refusal{wh_fail(WH_INVALID, "%s needs edges and a positive size", what)};
  Blend maker(source.shape);
  for (int i = 0; i < segments.count; i++) {
    const TopoDS_Edge &edge = TopoDS::Edge(source.pieces[1][segments.at[i]]);
    maker.Add(size, edge);
    if (maker.Contour(edge) > 0) continue;
    wh_vec3 place = wh_piece_place(call.breps[0], {1, segments.at[i]});
    throw refusal{wh_fail(
        WH_INVALID, "%s needs sharp edges between two faces, and that at " WH_POINT_FORMAT " is not one",
        what, WH_XYZ(place))};
  }
  bool sound = guarded(what, [&] { maker.Build(); }) == WH_OK && maker.IsDone() &&
               (BRepCheck_Analyzer(maker.Shape()).IsValid() || !BRepCheck_Analyzer(source.shape).IsValid());
  if (!sound) {
    wh_vec3 place = wh_piece_place(call.breps[0], {1, segments.at[0]});
    throw refusal{wh_fail(WH_FAILED,
                          "%s of %g mm cannot be built on the edges from " WH_POINT_FORMAT
                          ": it may be too large for the faces beside them",
                          what, size, WH_XYZ(place))};
  }
  call.record(maker, source.shape);
  call.keeps_solids = true;
}

} // namespace
} // namespace occt

using namespace occt;

wh_status wh_body_boolean(wh_boolean operation, const wh_body *a, const wh_body *b,
                          const wh_pieces distinct[2], wh_made *made) {
  const char *what = operation == WH_UNION        ? "the union"
                     : operation == WH_DIFFERENCE ? "the difference"
                                                  : "the intersection";
  return model(what, {a, b}, made, [&](auto &call) {
    require_dimensions(operation, call);
    TopTools_ListOfShape objects, tools;
    if (operation == WH_UNION)
      add_arguments(call.sources[0], objects);
    else
      objects.Append(call.sources[0].shape);
    add_arguments(call.sources[1], tools);
    BRepAlgoAPI_BooleanOperation boolean;
    boolean.SetOperation(operation == WH_UNION        ? BOPAlgo_FUSE
                         : operation == WH_DIFFERENCE ? BOPAlgo_CUT
                                                      : BOPAlgo_COMMON);
    boolean.SetArguments(objects);
    boolean.SetTools(tools);
    call.run(boolean, what);
    call.keeps_solids = operation == WH_UNION;
    if (operation == WH_UNION) merge_across_joints(call, distinct);
  });
}

wh_status wh_body_glue(const wh_body *const *bodies, int count, double gap, wh_made *made) {
  return model("gluing", {bodies, bodies + count}, made, [&](operation &call) {
    TopTools_ListOfShape arguments;
    for (const exported &source : call.sources) add_arguments(source, arguments);
    call.result = compound_of(arguments);
    if (arguments.Extent() < 2) return;
    BRepAlgoAPI_BuilderAlgo fuse;
    fuse.SetArguments(arguments);
    fuse.SetFuzzyValue(gap);
    call.run(fuse, "gluing");
  });
}

wh_status wh_body_split(const wh_body *body, const wh_pieces *targets, const wh_body *tool, wh_made *made) {
  return model("the split", {body, tool}, made, [&](operation &call) {
    TopoDS_Shape cutter = targets ? trimmed_tool(call, *targets) : call.sources[1].shape;
    call.result = call.sources[0].shape;
    if (cutter.IsNull() || cutter.NbChildren() == 0) return;
    BRepAlgoAPI_Splitter splitter;
    splitter.SetArguments(just(call.sources[0].shape));
    splitter.SetTools(just(cutter));
    call.run(splitter, "the split");
  });
}

wh_status wh_body_section(const wh_body *a, const wh_body *b, wh_made *made) {
  return model("the section", {a, b}, made, [&](operation &call) {
    BRepAlgoAPI_Section section(call.sources[0].shape, call.sources[1].shape, false);
    section.Approximation(true);
    call.run(section, "the section");
  });
}

wh_status wh_body_extrude(const wh_body *body, wh_vec3 along, wh_made *made) {
  if (require_sweepable(body, along, made)) return WH_INVALID;
  return model("the extrusion", {body}, made, [&](operation &call) {
    BRepPrimAPI_MakePrism prism(call.sources[0].shape, gp_Vec(xyz(along)));
    record_sweep(call, prism, "the extrusion");
  });
}

wh_status wh_body_revolve(const wh_body *body, wh_vec3 origin, wh_vec3 axis, double angle, wh_made *made) {
  if (require_sweepable(body, axis, made) ||
      wh_require_beside_axis(wh_body_brep(body), origin, wh_unit(axis)))
    return WH_INVALID;
  if (!(fabs(angle) > Precision::Angular() && fabs(angle) <= 2 * WH_PI + Precision::Angular()))
    return wh_fail(WH_INVALID, "a revolution turns by more than 0 and at most 360 degrees, not %g",
                   angle / WH_DEGREE);
  return model("the revolution", {body}, made, [&](operation &call) {
    gp_Ax1 line(gp_Pnt(xyz(origin)), gp_Dir(xyz(wh_scale(axis, angle))));
    BRepPrimAPI_MakeRevol revolution(call.sources[0].shape, line, fabs(angle));
    record_sweep(call, revolution, "the revolution");
  });
}

wh_status wh_body_fillet(const wh_body *body, const wh_ints *segments, double radius, wh_made *made) {
  return model("the fillet", {body}, made, [&](operation &call) {
    blend<BRepFilletAPI_MakeFillet>(call, *segments, radius, "a fillet");
  });
}

wh_status wh_body_chamfer(const wh_body *body, const wh_ints *segments, double distance, wh_made *made) {
  return model("the chamfer", {body}, made, [&](operation &call) {
    blend<BRepFilletAPI_MakeChamfer>(call, *segments, distance, "a chamfer");
  });
}

wh_status wh_body_remove_patches(const wh_body *body, const wh_ints *patches, double seconds, wh_made *made) {
  auto job = [&](operation &call) {
    const exported &source = call.sources[0];
    if (dimensions_of(source).first < 3)
      throw refusal{wh_fail(WH_INVALID, "the kernel removes faces from solids only")};
    BRepAlgoAPI_Defeaturing remover;
    remover.SetShape(source.shape);
    for (int i = 0; i < patches->count; i++) remover.AddFaceToRemove(source.pieces[2][patches->at[i]]);
    remover.Build();
    for (int i = 0; i < patches->count; i++) {
      if (remover.IsDone() && remover.IsDeleted(source.pieces[2][patches->at[i]])) continue;
      wh_vec3 place = wh_piece_place(call.breps[0], {2, patches->at[i]});
      throw refusal{wh_fail(WH_FAILED,
                            "the neighbours of the face at " WH_POINT_FORMAT " do not meet when extended",
                            WH_XYZ(place))};
    }
    require_sound(remover.Shape());
    call.result = remover.Shape();
    call.history.Merge(remover.History());
    call.keeps_solids = true;
  };
  return model("removing faces", {body}, made, job, seconds);
}

wh_status wh_occt_fill(const wh_brep *outline, const wh_trims *ring, wh_made *made) {
  wh_made wire{}, filled{};
  wh_body_from_brep(outline, &wire);
  wh_status status = model("filling the outline", {wire.body}, &filled, [&](operation &call) {
    BRepOffsetAPI_MakeFilling filling;
    for (int i = 0; i < ring->count; i++) {
      TopoDS_Shape edge = call.sources[0].pieces[1][ring->at[i].segment];
      filling.Add(TopoDS::Edge(ring->at[i].reversed ? edge.Reversed() : edge), GeomAbs_C0);
    }
    filling.Build();
    call.result = filling.Shape();
    require_sound(call.result);
  });
  wh_made_free(&wire);
  wh_lineage_continue(&made->lineage, &filled.lineage);
  std::swap(made->body, filled.body);
  wh_made_free(&filled);
  return status;
}
