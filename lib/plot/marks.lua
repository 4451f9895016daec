--- What is drawn over a part, in a plot or a report: coloured entities, arrows, labels and curves.
local core = require "core"
local vector = require "plot.vector"

local marks = {}

---@class marks
---@field colors table<integer, integer> by the entity's id
---@field legend { text: string, color: integer }[]
---@field arrows { at: point, along: point, color: integer, pushes: boolean? }[]
---@field points { at: point, color: integer, text: string?, always: boolean? }[]
---@field curves { points: point[], color: integer }[]

--- Blue to red through pale yellow, which the colour-blind can read too.
marks.BANDS = { 0x3A4FA8, 0x4A7FBE, 0x74ADD1, 0xABD9E9, 0xDDF1EA, 0xFEEC9F, 0xFDBE6E, 0xF58349, 0xDD3D2D, 0xA50026 }
marks.HIGHLIGHT = 0xF29A1F

local SUPPORT_COLORS, LOAD_COLORS = { 0x2F6FD0, 0x1AA39A, 0x6C55C4 }, { 0xD93A2B, 0xE8861A, 0xC23F93 }
local FEATURE_COLORS = { 0xD93A2B, 0x2F6FD0, 0x2C9A4B, 0xE8861A, 0x8A4FB0, 0x1AA39A, 0xC23F93, 0x8C6D31 }
local MOST_ARROWS = 12

---@return marks
function marks.new() return { colors = {}, legend = {}, arrows = {}, points = {}, curves = {} } end

--- A point on an entity.
---@param entity entity
---@return point
function marks.place(entity)
  return entity.type == "face" and core.inner_point(entity) or entity.type == "edge" and entity:at(0.5)
    or entity:center()
end

---@param into marks
---@param entities entity[]
---@param color integer
function marks.paint(into, entities, color)
  for _, entity in ipairs(entities) do
    if entity.type == "vertex" then
      into.points[#into.points + 1] = { at = entity:center(), color = color, always = true }
    elseif entity.type == "edge" or entity.type == "face" then
      into.colors[entity.id] = color
    else
      marks.paint(into, entity.type == "loop" and entity:edges() or entity:faces(), color)
    end
  end
end

---@param attribute attribute
---@param entity entity
---@param at point
---@return point?
local function direction_of(attribute, entity, at)
  local value = attribute.value
  if attribute.kind == "pressure" and type(value) == "number" and entity.type == "face" then
    return vector.scaled(entity:normal(at), -value)
  end
  if core.type(value) ~= "point" or attribute.kind == "moment" then return nil end
  local frame = attribute.frame
  if not frame then return value end
  return frame.type == "cartesian" and vector.combined(value, frame.x, frame.y, frame.z) or nil
end

---@param into marks
---@param attribute attribute
---@param color integer
local function add_attribute(into, attribute, color)
  into.legend[#into.legend + 1] = { text = tostring(attribute), color = color }
  local entities, outline = attribute.on or {}, core.attribute_outline(attribute)
  for _, points in ipairs(outline or {}) do into.curves[#into.curves + 1] = { points = points, color = color } end
  if outline then return end
  marks.paint(into, entities, color)
  for i = 1, math.min(#entities, MOST_ARROWS) do
    local at = marks.place(entities[i])
    local along = direction_of(attribute, entities[i], at)
    if along and vector.length(along) > 0 then
      local pushes = entities[i].type == "face" and vector.dot(along, entities[i]:normal(at)) < 0
      into.arrows[#into.arrows + 1] = { at = at, along = vector.unit(along), color = color, pushes = pushes }
    end
  end
end

--- The supports and loads of a model or case.
---@param into marks
---@param scope model|case
function marks.attributes(into, scope)
  local types, counts = core.attribute_kinds(), { [SUPPORT_COLORS] = 0, [LOAD_COLORS] = 0 }
  for _, attributes in ipairs { scope:attributes(), core.type(scope) == "case" and scope.model:attributes() or nil } do
    for _, attribute in ipairs(attributes) do
      local kind = attribute.kind
      local colors = (types[kind] == "essential condition" or kind == "spring") and SUPPORT_COLORS
        or (types[kind] == "natural condition" or kind == "mass") and LOAD_COLORS
      if colors then
        add_attribute(into, attribute, colors[counts[colors] % #colors + 1])
        counts[colors] = counts[colors] + 1
      end
    end
  end
end

--- A feature that is suppressed has no entities left, and is shown by its place.
---@param into marks
---@param features feature[]
function marks.features(into, features)
  local kinds = {}
  for _, feature in ipairs(features) do
    if not kinds[feature.kind] then
      kinds[feature.kind] = { kind = feature.kind, count = 0, color = FEATURE_COLORS[#kinds % #FEATURE_COLORS + 1] }
      kinds[#kinds + 1] = kinds[feature.kind]
    end
    local kind = kinds[feature.kind]
    kind.count = kind.count + 1
    pcall(function() marks.paint(into, feature.entities, kind.color) end)
    into.points[#into.points + 1] = { at = feature.position, color = kind.color, always = true }
  end
  for _, kind in ipairs(kinds) do
    into.legend[#into.legend + 1] = { text = ("%s: %d"):format(kind.kind, kind.count), color = kind.color }
  end
end

---@param into marks
---@param axis medial_axis
function marks.medial_axis(into, axis)
  local STEPS = 24
  for _, branch in ipairs(axis.branches) do
    local points = {}
    for i = 0, STEPS do points[i + 1] = branch:at(i / STEPS) end
    into.curves[#into.curves + 1] = { points = points, color = LOAD_COLORS[1] }
  end
  for _, junction in ipairs(axis.junctions) do
    into.points[#into.points + 1] = { at = junction.position, color = SUPPORT_COLORS[1], always = true }
  end
end

return marks
