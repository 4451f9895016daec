-- m.euler: the elementary operators. Each is one entry of the history, and changes the counts of vertices, edges,
-- faces and regions by exactly what its name says, or not at all.
local core = require "core"

local TYPES = { "vertices", "edges", "faces", "regions" }

---@param model model
---@return integer[]
local function counts(model)
  local found = {}
  for i, type in ipairs(TYPES) do found[i] = #model[type](model) end
  return found
end

---@param entity entity|selection
---@return entity
local function one(entity) return core.type(entity) == "selection" and #entity == 1 and entity[1] or entity end

---@param entity entity
---@param type string
---@return entity
local function of_type(entity, type)
  entity = one(entity)
  local found = core.type(entity) == "entity" and entity.type or core.type(entity)
  if found ~= type then core.raise("euler: expected %s, got %s", type, found) end
  return entity
end

-- Each operator has its change of the four counts, and a function of the model and the arguments.
local OPERATORS = {
  make_vertex = { { 1, 0, 0, 0 }, function(model, point)
    return core.edit(model, "make vertex", nil, point or false)
  end },
  make_edge_vertex = { { 1, 1, 0, 0 }, function(model, from, point)
    from = one(from)
    if core.type(from) == "entity" and from.type == "edge" then
      local old = model:vertices()
      return model:split(from, point)[2], (model:vertices() - old)[1]
    end
    local vertex, edge = core.edit(model, "make edge", of_type(from, "vertex"), point or false)
    return edge, vertex
  end },
  make_edge = { { 0, 1, 0, 0 }, function(model, from, to)
    return core.edit(model, "make edge", { of_type(from, "vertex"), of_type(to, "vertex") })
  end },
  make_edge_face = { { 0, 1, 1, 0 }, function(model, face, from, to)
    local old = model:edges()
    local line = shape.line { from = of_type(from, "vertex"):center(), to = of_type(to, "vertex"):center() }
    local parts = model:split(of_type(face, "face"), line)
    return (model:edges() - old)[1], parts[2]
  end },
  make_face = { { 0, 0, 1, 0 }, function(model, edges) return core.edit(model, "make face", edges or false) end },
  make_region = { { 0, 0, 0, 1 }, function(model, faces) return core.edit(model, "make region", faces or false) end },

  kill_edge_vertex = { { -1, -1, 0, 0 }, function(model, vertex)
    local edges = of_type(vertex, "vertex"):edges()
    if #edges == 1 then core.edit(model, "kill", { edges, vertex }) else model:remove(vertex) end
  end },
  kill_edge_face = { { 0, -1, -1, 0 }, function(model, edge)
    core.edit(model, "kill joint", of_type(edge, "edge"))
  end },
}

for i, type in ipairs { "vertex", "edge", "face", "region" } do
  local change = { 0, 0, 0, 0 }
  change[i] = -1
  OPERATORS["kill_" .. type] = { change, function(model, entity) core.edit(model, "kill", of_type(entity, type)) end }
end

---@param model model
---@param name string
---@return entity ... what it made
local function apply(model, name, ...)
  local change, operate = table.unpack(OPERATORS[name])
  local before, made = counts(model), table.pack(operate(model, ...))
  for i, count in ipairs(counts(model)) do
    if count - before[i] ~= change[i] then
      core.raise("%s: here it would change the number of %s by %d, not by %d", name, TYPES[i], count - before[i],
        change[i])
    end
  end
  return table.unpack(made, 1, made.n)
end

local names = {}
for name in pairs(OPERATORS) do names[#names + 1] = name end
table.sort(names)
core.methods("euler").__tostring = function() return "Euler operators: " .. table.concat(names, ", ") end

--- The operators of one model, to be called with a dot or with a colon.
---@param model model
---@return euler
return function(model)
  local euler = {}
  for name in pairs(OPERATORS) do
    euler[name] = function(first, ...)
      if rawequal(first, euler) then return core.transaction(model, name, apply, model, name, ...) end
      return core.transaction(model, name, apply, model, name, first, ...)
    end
  end
  return core.set_class(euler, "euler")
end
