-- Elements by hand. Each is inserted into the model, connected where it touches, and given its attribute, as one
-- entry of the history. What is new has the origin "hand".
local core = require "core"
local by_hand = {}

local POINT, MATERIAL = { "vector", required = true }, { "attribute" }
local VALUE = { "number", required = true, positive = true }

---@param call string
---@param model model
---@param geometry model
---@param attributes fun(entities: selection): attribute[]
---@param material? attribute
---@return selection
local function add(call, model, geometry, attributes, material)
  if core.type(model) ~= "model" then core.raise("%s: expected model, got %s", call, core.type(model)) end
  if material and material.kind ~= "material" then core.raise("%s: 'material' must be an attr.material", call) end
  return core.transaction(model, call, function()
    local entities = core.insert_by_hand(model, geometry)
    model:attach(attributes(entities))
    if material then model:attach(material)[1]:set { on = entities } end
    return entities
  end)
end

---@param model model
---@param given table
---@return selection edges
function by_hand.add_beam(model, given)
  local options = core.options("add_beam", given, {
    from = POINT, to = POINT, profile = { "model", required = true }, up = { "vector" }, material = MATERIAL,
  })
  return add("add_beam", model, shape.line { from = options.from, to = options.to }, function(edges)
    return { attr.section { on = edges, type = "beam", profile = options.profile, up = options.up } }
  end, options.material)
end

---@param model model
---@param given table
---@return selection edge
function by_hand.add_spring(model, given)
  local options = core.options("add_spring", given, { from = POINT, to = POINT, value = VALUE })
  return add("add_spring", model, shape.line { from = options.from, to = options.to }, function(edges)
    if #edges > 1 or #edges:faces() > 0 or edges[1].origin ~= "hand" then
      core.raise("add_spring: between %s and %s it would touch the model other than at its ends", options.from,
        options.to)
    end
    return { attr.spring { on = edges, value = options.value } }
  end)
end

---@param model model
---@param given table
---@return selection vertex
function by_hand.add_mass(model, given)
  local options = core.options("add_mass", given, { at = POINT, value = VALUE })
  return add("add_mass", model, shape.point(options.at), function(vertices)
    return { attr.mass { on = vertices, value = options.value } }
  end)
end

---@param model model
---@param given table
---@return selection face
function by_hand.add_patch(model, given)
  local options = core.options("add_patch", given, {
    corners = { "table", required = true }, divisions = { "table" }, thickness = { "number", positive = true },
    material = MATERIAL,
  })
  local corners, sides = options.corners, {}
  if #corners ~= 4 then core.raise("add_patch: 'corners' must be four points, not %d", #corners) end
  if options.divisions and #options.divisions ~= 2 then core.raise "add_patch: 'divisions' must be two counts" end
  for i = 1, 4 do sides[i] = shape.line { from = corners[i], to = corners[i % 4 + 1] } end
  return add("add_patch", model, shape.face(sides), function(faces)
    if #faces > 1 then core.raise "add_patch: the model cuts across it, so it cannot be mapped" end
    local attributes = { attr.mapped { on = faces } }
    attributes[2] = options.thickness and attr.section { on = faces, type = "shell", thickness = options.thickness }
    for i, side in ipairs(options.divisions and sides or {}) do
      local edge = faces:edges { near = side:center() }
      attributes[#attributes + 1] = attr.divisions { on = edge, count = options.divisions[2 - i % 2] }
    end
    return attributes
  end, options.material)
end

return by_hand
