-- wizard.reduce: the simplest model that a part's proportions allow.
local core = require "core"

-- Beam theory holds to a few percent where a member is this many times as long as its profile is across, and shell
-- theory where a sheet is this many times as wide as it is thick.
local SLENDER, THIN = 10, 10

---@param wires model
---@param part model
---@return number
local function slenderness(wires, part)
  local across = 0
  for _, edge in ipairs(part:edges()) do across = math.max(across, 2 * wires:distance(edge:at(0))) end
  return wires:length() / across
end

---@param sheets model
---@return number
local function thinness(sheets)
  local thickest = 0
  for _, attribute in ipairs(sheets:attributes()) do
    if attribute.kind == "section" then thickest = math.max(thickest, attribute.thickness) end
  end
  return math.sqrt(sheets:area()) / thickest
end

---@param part model
---@param given? table
---@return model reduced, string kind, string reason
return function(part, given)
  if core.type(part) ~= "model" then core.raise("wizard.reduce: expected a model, got %s", core.type(part)) end
  local options = core.options("wizard.reduce", given, {
    slender = { "number", positive = true, default = SLENDER }, thin = { "number", positive = true, default = THIN },
  })
  local reasons = {}
  for _, way in ipairs {
    { "beam", part.centerline, slenderness, options.slender, "%.3g times as long as it is across" },
    { "shell", part.midsurface, thinness, options.thin, "%.3g times as wide as it is thick" },
  } do
    local kind, reduce, ratio_of, least, format = table.unpack(way)
    local done, reduced = pcall(reduce, part)
    if not done and tostring(reduced):find "interrupted" then error(reduced, 0) end
    local ratio = done and ratio_of(reduced, part)
    local reason = done and "it is " .. format:format(ratio) or reduced:gsub("^.-:%d+: ", "")
    if done and ratio >= least then return reduced, kind, reason end
    reasons[#reasons + 1] = ("no %s: %s"):format(kind, reason)
  end
  return part:copy(), "solid", table.concat(reasons, "; ")
end
