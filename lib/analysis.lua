--- attr.analysis: keys of `solve` that a model or case keeps.
---
--- They are stored as JSON, so that a file can hold them. A watched extreme is an attribute of its own, on its
--- entities, so that it follows them through edits.
local core = require "core"
local json = require "json"
local rules = require "result.keys"

local analysis = {}

---@param entry any
---@return table stored, any entities
local function stored_watch(entry)
  if type(entry) ~= "table" or type(entry[1]) ~= "string" then
    core.raise 'attr.analysis: each watched value is like { "von_mises", max = faces } or { "ux", at = point }'
  end
  local named = {}
  for key, value in pairs(entry) do named[key] = key ~= 1 and value or nil end
  local stored, entities = core.options("attr.analysis: watch", named, rules.watch), nil
  for _, extreme in ipairs { "max", "min" } do
    if stored[extreme] and stored[extreme] ~= true and core.type(stored[extreme]) ~= "model" then
      entities = stored[extreme]
    end
    stored[extreme] = stored[extreme] and true
  end
  stored.field = entry[1]
  return stored, entities
end

--- The options of core.attribute for each attribute that these keys need.
---@param options table
---@return table[]
local function split(options)
  local keys = core.options("attr.analysis", options, rules.solve)
  if keys.mesh then core.raise "attr.analysis: a mesh is a snapshot, which a model cannot keep; give it to solve" end
  local parts = {}
  for i, entry in ipairs(keys.watch or {}) do
    local stored, entities = stored_watch(entry)
    keys.watch = { stored }
    parts[i], keys = { value = json.encode(keys), on = entities }, {}
  end
  parts[1] = parts[1] or { value = json.encode(keys) }
  return parts
end

---@param options table
---@return attribute|attribute_set
function analysis.attribute(options)
  local made = {}
  for i, part in ipairs(split(options)) do made[i] = core.attribute("analysis", part) end
  return #made == 1 and made[1] or attr.set("analysis", made)
end

---@param attribute attribute
---@param changes table
---@return table options for core.set_attribute
function analysis.changed(attribute, changes)
  local parts, keys = split(changes), json.decode(attribute.value)
  if #parts > 1 or (changes and changes.watch and attribute.on and not parts[1].on) then
    core.raise "set: to watch other values, remove this attr.analysis and attach another"
  end
  for key, value in pairs(json.decode(parts[1].value)) do keys[key] = value end
  return { value = json.encode(keys), on = parts[1].on }
end

---@param model model
---@param stored table
---@param entities selection?
---@return table
local function live_watch(model, stored, entities)
  stored[1], stored.field = stored.field, nil
  for _, extreme in ipairs { "max", "min" } do stored[extreme] = stored[extreme] and (entities or model) end
  return stored
end

--- The keys of one level: the model's or a case's.
---@param model model
---@param attributes attribute[]
---@return table
local function kept_keys(model, attributes)
  local keys = {}
  for _, attribute in ipairs(attributes) do
    for key, value in pairs(attribute.kind == "analysis" and json.decode(attribute.value) or {}) do
      if key == "watch" then
        keys.watch = keys.watch or {}
        keys.watch[#keys.watch + 1] = value[1] and live_watch(model, value[1], attribute.on)
      elseif keys[key] ~= nil and keys[key] ~= value then
        core.raise("two attr.analysis disagree on '%s': %s and %s", key, keys[key], value)
      else
        keys[key] = value
      end
    end
  end
  return keys
end

--- The given options, over the case's keys, over the model's.
---@param case case
---@param given? table
---@return table
function analysis.options(case, given)
  if given ~= nil and type(given) ~= "table" then
    core.raise("solve: expected a table of options, got %s", core.type(given))
  end
  local model, options = case.model, {}
  for _, keys in ipairs { kept_keys(model, model:attributes()), kept_keys(model, case:attributes()), given } do
    if keys.type and keys.type ~= options.type and options.type then
      options.modes, options.duration, options.watch = nil, nil, nil -- they were meant for the other type
    end
    for key, value in pairs(keys) do options[key] = value end
  end
  return options
end

return analysis
