--- The Lua that finds a face again, in words that survive small changes to the part where there are such.
local core = require "core"

local PLANES = { { "x", "min" }, { "x", "max" }, { "y", "min" }, { "y", "max" }, { "z", "min" }, { "z", "max" } }
local KEYS = { "name", "kind", "radius", "x", "y", "z", "near" }

---@param filter table
---@return string
local function written(filter)
  local parts = {}
  for _, key in ipairs(KEYS) do
    local value = filter[key]
    if type(value) == "table" then value = ("{ %.10g, %.10g, %.10g }"):format(table.unpack(value))
    elseif type(value) == "string" then value = ("%q"):format(value):gsub("\\\n", "\\n")
    elseif value then value = ("%.10g"):format(value) end
    parts[#parts + 1] = value and ("%s = %s"):format(key, value)
  end
  return ("part:faces { %s }"):format(table.concat(parts, ", "))
end

--- The point with the fewest decimals that is nearest to this face alone.
---@param model model
---@param face entity
---@return table
local function by_place(model, face)
  local inner, filter = core.inner_point(face), nil
  for decimals = math.max(0, 2 - math.floor(math.log(model:diagonal(), 10))), 10 do
    filter = { near = {} }
    for k = 1, 3 do filter.near[k] = tonumber(("%." .. decimals .. "f"):format(inner[k])) + 0.0 end
    if model:faces(filter)[1].id == face.id then break end
  end
  return filter
end

--- The filters that might describe several faces at once.
---@param model model
---@return table[]
local function general_filters(model)
  local filters, seen = {}, {}
  for i, name in ipairs(core.names(model)) do filters[i] = { name = name } end
  for _, plane in ipairs(PLANES) do filters[#filters + 1] = { [plane[1]] = plane[2] } end
  for _, face in ipairs(model:faces()) do
    local filter = face.radius and { kind = face.kind, radius = tonumber(("%.7g"):format(face.radius)) }
    if filter and not seen[written(filter)] then filters[#filters + 1], seen[written(filter)] = filter, true end
  end
  return filters
end

--- By id: a face's description, its own selector, and the selectors that it shares with others.
---@param model model
---@return table<string, table>
return function(model)
  local faces = {}
  for _, face in ipairs(model:faces()) do
    local radius = face.radius and (", radius %.6g"):format(face.radius) or ""
    faces[tostring(face.id)] = { text = ("face %d: %s%s, area %.5g"):format(face.id, face.kind, radius, face:area()),
      groups = {} }
  end
  for _, filter in ipairs(general_filters(model)) do
    local found = model:faces(filter)
    for _, face in ipairs(#found < #model:faces() and found or {}) do
      local entry = faces[tostring(face.id)]
      if #found == 1 then entry.selector = entry.selector or written(filter) end
      if #found > 1 then table.insert(entry.groups, { selector = written(filter), count = #found }) end
    end
  end
  for _, face in ipairs(model:faces()) do
    local entry = faces[tostring(face.id)]
    entry.selector = entry.selector or written(by_place(model, face))
  end
  return faces
end
