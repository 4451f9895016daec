--- A value as the REPL shows it. Whittle's objects print themselves; this is for plain tables.
local core = require "core"
local tabulate = require "tabulate"

local MOST_ROWS, MOST_INLINE, DEEPEST = 40, 8, 2

---@param value any
---@return boolean
local function is_plain(value)
  local metatable = debug.getmetatable(value)
  return type(value) == "table" and not (metatable and rawget(metatable, "__tostring"))
end

--- Positions first, in order, then names.
---@param value table
---@return any[]
local function sorted_keys(value)
  local keys = {}
  for key in next, value do keys[#keys + 1] = key end
  table.sort(keys, function(a, b)
    if type(a) ~= type(b) then return type(a) < type(b) end
    return type(a) == "number" and a < b or type(a) ~= "number" and tostring(a) < tostring(b)
  end)
  return keys
end

---@param value any
---@param depth integer
---@return string|number
local function brief(value, depth)
  if type(value) == "number" then return depth > 1 and ("%.6g"):format(value) or value end
  if not is_plain(value) then return (tostring(value):gsub("\n.*", " ...")) end
  if depth > DEEPEST then return "{...}" end
  local keys, items = sorted_keys(value), {}
  for i = 1, math.min(#keys, MOST_INLINE) do
    items[i] = (keys[i] == i and "" or tostring(keys[i]) .. " = ") .. brief(value[keys[i]], depth + 1)
  end
  return "{" .. table.concat(items, ", ") .. (#keys > MOST_INLINE and ", ...}" or "}")
end

--- The names that the items of a list have, if all are plain tables with names.
---@param list table
---@return string[]?
local function columns_of(list)
  local names = {}
  for key, item in next, list do
    if math.type(key) ~= "integer" or not is_plain(item) or item[1] ~= nil then return nil end
    for name in next, item do names[name] = true end
  end
  return next(names) and sorted_keys(names)
end

---@param value any
---@return string
return function(value)
  if not is_plain(value) then return tostring(value) end
  local keys, columns, rows = sorted_keys(value), columns_of(value), {}
  if #keys == 0 then return core.type(value) == "table" and "{}" or "no " .. core.type(value) end
  if not columns and #keys == #value and #keys <= MOST_INLINE and type(value[1]) == "number" then
    return brief(value, 1)
  end
  for i = 1, math.min(#keys, MOST_ROWS) do
    rows[i] = { brief(keys[i], 1), not columns and brief(value[keys[i]], 1) or nil }
    for k, name in ipairs(columns or {}) do
      if value[keys[i]][name] ~= nil then rows[i][k + 1] = brief(value[keys[i]][name], 1) end
    end
  end
  local more = #keys > MOST_ROWS and ("\n... and %d more"):format(#keys - MOST_ROWS) or ""
  return tabulate(columns and { "", table.unpack(columns) }, rows) .. more
end
