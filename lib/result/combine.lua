--- Sums, multiples and envelopes of results, and the modes of one.
local core = require "core"
local estimate = require "result.estimate"

local combine = {}

---@param result result
---@param factor number
---@param parts table[]
---@return table[]
local function add_parts(result, factor, parts)
  for _, part in ipairs(core.details(result).parts or { { result = result, factor = 1 } }) do
    parts[#parts + 1] = { result = part.result, factor = factor * part.factor }
  end
  return parts
end

---@param made result
---@param sources result[]
---@param names string[]
---@param parts table[]
---@return result
local function described(made, sources, names, parts)
  local details = core.details(made)
  details.model, details.names, details.parts = core.details(sources[1]).model, names, parts
  details.share = core.details(sources[1]).share or core.details(sources[#sources]).share
  return made
end

---@param call string
---@param a any
---@param b any
local function check_pair(call, a, b)
  if core.type(a) ~= "result" or core.type(b) ~= "result" then
    core.raise("%s: expected two results, got %s and %s", call, core.type(a), core.type(b))
  end
  if not rawequal(core.details(a).model, core.details(b).model) then
    core.raise("%s: these results are of different models", call)
  end
end

---@param a result|number
---@param b result|number
---@return result
function combine.multiple(a, b)
  local result, factor = a, b
  if type(a) == "number" then result, factor = b, a end
  if type(factor) ~= "number" then
    core.raise("a result can be multiplied only by a number, not by %s", core.type(factor))
  end
  local names = {}
  for i, name in ipairs(core.details(result).names) do
    names[i] = ("%g × %s"):format(factor, name:find " %+ " and "(" .. name .. ")" or name)
  end
  return described(core.result_combine(result, factor), { result }, names, add_parts(result, factor, {}))
end

---@param a result
---@param b result
---@return result
function combine.sum(a, b)
  check_pair("adding results", a, b)
  local made, names = core.result_combine(a, 1, b), {}
  for _, first in ipairs(core.details(a).names) do
    for _, second in ipairs(core.details(b).names) do names[#names + 1] = first .. " + " .. second end
  end
  return described(made, { a, b }, names, add_parts(b, 1, add_parts(a, 1, {})))
end

---@param result result
---@param ... result|result[]
---@return result
function combine.envelope(result, ...)
  local others = core.type((...)) == "table" and select("#", ...) == 1 and ... or { ... }
  if #others == 0 then core.raise "envelope: give the other results, as in first:envelope(second, third)" end
  for _, other in ipairs(others) do
    check_pair("envelope", result, other)
    local names, more = { table.unpack(core.details(result).names) }, core.details(other).names
    table.move(more, 1, #more, #names + 1, names)
    local parts = add_parts(other, 1, add_parts(result, 1, {}))
    result = described(core.result_envelope(result, other), { result, other }, names, parts)
  end
  return result
end

---@param result result
---@param number integer
---@return result
function combine.mode(result, number)
  number = core.options("mode", { number = number }, { number = { "integer", required = true } }).number
  local made = core.result_mode(result, number)
  local details = core.details(made)
  for key, value in pairs(core.details(result)) do details[key] = value end
  details.mode = number
  return made
end

--- What a solve found under `key`; for a sum or an envelope, what can be said of it.
---@param result result
---@param key string
---@return any
function combine.outcome(result, key)
  local details = core.details(result)
  if details.outcome then return details.outcome[key] end
  local parts = details.parts
  if key == "converged" or key == "dofs" then
    local converged, dofs = true, 0
    for _, part in ipairs(parts) do
      converged, dofs = converged and part.result.converged, math.max(dofs, part.result.dofs)
    end
    if key == "dofs" then return dofs end
    return converged
  end
  if #parts > 1 then core.raise("a sum or an envelope has no %s of its own: ask each of its cases", key) end
  local own, square = combine.outcome(parts[1].result, key), parts[1].factor ^ 2
  if key ~= "energy" then return own end
  return estimate.adopt({ value = square * own.value, error = square * own.error, singular = own.singular }, own.unit)
end

return combine
