/* Writing STEP, IGES and BREP, in millimetres. */
#include "kernel/occt/exchange.hpp"

extern "C" {
#include "base/file.h"
#include "kernel/encoding.h"
}

#include <APIHeaderSection_MakeHeader.hxx>
#include <BRepTools.hxx>
#include <IGESBasic_Name.hxx>
#include <IGESControl_Controller.hxx>
#include <IGESControl_Writer.hxx>
#include <IGESData_GlobalSection.hxx>
#include <IGESData_IGESModel.hxx>
#include <Interface_Static.hxx>
#include <Quantity_Color.hxx>
#include <STEPConstruct.hxx>
#include <STEPConstruct_Styles.hxx>
#include <STEPControl_Writer.hxx>
#include <StepData_StepModel.hxx>
#include <StepRepr_RepresentationItem.hxx>
#include <StepShape_ShapeRepresentation.hxx>
#include <StepVisual_Colour.hxx>
#include <StepVisual_MechanicalDesignGeometricPresentationRepresentation.hxx>
#include <StepVisual_PresentationStyleAssignment.hxx>
#include <StepVisual_StyledItem.hxx>
#include <TransferBRep.hxx>
#include <TransferBRep_ShapeMapper.hxx>
#include <Transfer_FinderProcess.hxx>
#include <XSControl_TransferWriter.hxx>
#include <XSControl_WorkSession.hxx>

#include <map>
#include <sstream>

namespace occt {
namespace {

/* The kernel's writer would double the backslashes of STEP's escapes, so names go in after it, for these. */
constexpr char PLACEHOLDER[] = "@whittle-name-";

struct named_piece {
  TopoDS_Shape piece;
  std::string name;
};

std::vector<named_piece> joined_names(const exported &source, const wh_labels &labels) {
  std::map<std::pair<int, int>, std::string> names;
  for (int i = 0; i < labels.count; i++) {
    const wh_label &label = labels.at[i];
    if (!label.name) continue;
    std::string &name = names[{label.piece.dimension, label.piece.index}];
    name += (name.empty() ? "" : NAME_SEPARATOR) + std::string(label.name);
  }
  std::vector<named_piece> list;
  list.reserve(names.size());
  for (const auto &[piece, name] : names) list.push_back({source.pieces[piece.first][piece.second], name});
  return list;
}

template <class Entity>
opencascade::handle<Entity> entity_of(const Handle(Transfer_FinderProcess) & process,
                                      const TopoDS_Shape &piece) {
  Handle(Standard_Transient) entity;
  for (const TopoDS_Shape &either : {piece, piece.Reversed()})
    if (entity.IsNull())
      process->FindTypedTransient(TransferBRep::ShapeMapper(process, either), STANDARD_TYPE(Entity), entity);
  return as<Entity>(entity);
}

void add_step_string(wh_buffer *text, const char *name) {
  while (*name) {
    unsigned code_point = wh_next_code_point(&name);
    if (code_point == '\'' || code_point == '\\')
      wh_buffer_printf(text, "%c%c", code_point, code_point);
    else if (code_point >= ' ' && code_point <= '~')
      wh_buffer_printf(text, "%c", code_point);
    else if (code_point <= 0xFFFF)
      wh_buffer_printf(text, R"(\X2\%04X\X0\)", code_point);
    else
      wh_buffer_printf(text, R"(\X4\%08X\X0\)", code_point);
  }
}

void add_with_names(wh_buffer *text, const char *written, const std::vector<named_piece> &names) {
  for (const char *mark = nullptr; (mark = strstr(written, PLACEHOLDER));) {
    wh_buffer_add(text, written, static_cast<size_t>(mark - written));
    char *end = nullptr;
    add_step_string(text, names.at(strtoul(mark + strlen(PLACEHOLDER), &end, 10)).name.c_str());
    written = end;
  }
  wh_buffer_add(text, written, strlen(written));
}

void add_step_colours(STEPControl_Writer &writer, const exported &source, const wh_labels &labels) {
  STEPConstruct_Styles styles(writer.WS());
  for (int i = 0; i < labels.count; i++) {
    const wh_label &label = labels.at[i];
    if (label.name) continue;
    auto item = entity_of<StepRepr_RepresentationItem>(
        styles.FinderProcess(), source.pieces[label.piece.dimension][label.piece.index]);
    Quantity_Color colour(wh_clamp(label.rgb[0], 0, 1), wh_clamp(label.rgb[1], 0, 1),
                          wh_clamp(label.rgb[2], 0, 1), Quantity_TOC_sRGB);
    if (item) styles.AddStyle(item, styles.GetColorPSA(item, STEPConstruct_Styles::EncodeColor(colour)), {});
  }
  Handle(StepVisual_MechanicalDesignGeometricPresentationRepresentation) presentation;
  if (styles.NbStyles() > 0) styles.CreateMDGPR(styles.FindContext(source.shape), presentation);
}

void write_step(const exported &source, const wh_labels &labels, wh_buffer *text) {
  STEPControl_Writer writer;
  Interface_Static::SetCVal("write.step.product.name", "part");
  Interface_Static::SetIVal("write.step.assembly", 0);
  if (writer.Transfer(source.shape, STEPControl_AsIs) != IFSelect_RetDone)
    throw refusal{wh_fail(WH_FAILED, "the kernel cannot express the model in STEP")};
  std::vector<named_piece> names = joined_names(source, labels);
  for (size_t i = 0; i < names.size(); i++)
    if (auto item = entity_of<StepRepr_RepresentationItem>(writer.WS()->TransferWriter()->FinderProcess(),
                                                           names[i].piece))
      item->SetName(new TCollection_HAsciiString((PLACEHOLDER + std::to_string(i)).c_str()));
  add_step_colours(writer, source, labels);
  APIHeaderSection_MakeHeader(writer.Model()).SetOriginatingSystem(new TCollection_HAsciiString(ORIGINATOR));
  memory_file target;
  if (writer.Write(target.path()) != IFSelect_RetDone)
    throw refusal{wh_fail(WH_FAILED, "the kernel cannot write STEP")};
  wh_buffer written{};
  require(wh_read_file(target.path(), WH_LARGEST_FILE, &written));
  add_with_names(text, written.at, names);
  wh_buffer_free(&written);
}

void write_iges(const exported &source, const wh_labels &labels, std::ostream &stream) {
  const int with_topology = 1;
  IGESControl_Controller::Init();
  Interface_Static::SetCVal("write.iges.header.product", ORIGINATOR);
  IGESControl_Writer writer("MM", with_topology);
  if (!writer.AddShape(source.shape))
    throw refusal{wh_fail(WH_FAILED, "the kernel cannot express the model in IGES")};
  for (const named_piece &named : joined_names(source, labels)) {
    auto entity = entity_of<IGESData_IGESEntity>(writer.TransferProcess(), named.piece);
    if (!entity) continue;
    Handle(IGESBasic_Name) property = new IGESBasic_Name;
    property->Init(1, new TCollection_HAsciiString(named.name.c_str()));
    entity->AddProperty(property);
    writer.AddEntity(property);
  }
  if (!writer.Write(stream)) throw refusal{wh_fail(WH_FAILED, "the kernel cannot write IGES")};
}

} // namespace
} // namespace occt

wh_status wh_occt_save(wh_format format, const wh_body *body, const wh_labels *labels, wh_buffer *text) {
  using namespace occt;
  auto job = [&](wh_buffer *reply) {
    wh_brep brep = wh_brep_copy(wh_body_brep(body));
    /* Ellipses and their extrusions do not survive the kernel's translation to IGES and back. */
    if (format == WH_IGES) require(wh_brep_prefer_splines(&brep));
    exported source(brep, format != WH_BREP);
    if (format == WH_STEP) return write_step(source, *labels, reply);
    std::ostringstream stream;
    if (format == WH_IGES)
      write_iges(source, *labels, stream);
    else
      BRepTools::Write(source.shape, stream);
    std::string written = stream.str();
    wh_buffer_add(reply, written.data(), written.size());
  };
  return in_worker("writing it", TIME_LIMIT, job, text);
}
