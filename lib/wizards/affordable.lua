--- wizard.affordable: the features that can go without changing how a part carries load.
local core = require "core"
local features = require "features"

--- Features of one kind, size and volume are a pattern, and go or stay together.
---@param list feature[]
---@return table[]
local function patterns_of(list)
  local patterns, index = {}, {}
  for _, feature in ipairs(list) do
    local key = ("%s %.3g %.2g"):format(feature.kind, feature.size, feature.change)
    if not index[key] then
      index[key] = { cost = 0, entities = 0, order = #patterns }
      patterns[#patterns + 1] = index[key]
    end
    local pattern = index[key]
    pattern[#pattern + 1] = feature
    pattern.cost, pattern.entities = pattern.cost + math.abs(feature.change), pattern.entities + #feature.entities
  end
  return patterns
end

---@param part model
---@param given feature[]
---@param share number
---@return feature[]
return function(part, given, share)
  if core.type(part) ~= "model" then core.raise("wizard.affordable: expected a model, got %s", core.type(part)) end
  if type(share) ~= "number" or share ~= share or share < 0 then
    core.raise "wizard.affordable: the share must be 0 or more"
  end
  local left = share * (#part:regions() > 0 and part:volume() or part:area())
  for _, feature in ipairs(part:suppressed()) do
    if feature.fix == "removed" then left = left - math.abs(feature.change) end
  end
  local patterns, chosen, refused = patterns_of(features.list(given, "wizard.affordable")), {}, {}
  table.sort(patterns, function(a, b)
    local first, second = a.cost / a.entities, b.cost / b.entities
    if first ~= second then return first < second end
    return a.order < b.order
  end)
  for _, pattern in ipairs(patterns) do
    local fits = pattern.cost <= left
    if fits then left = left - pattern.cost end
    table.insert(fits and chosen or refused, { table.unpack(pattern) })
  end
  if features.ledgers[part] then wizard.keep(refused, "it carries stiffness or mass") end
  return features.list(chosen, "")
end
