--- Attaching attributes, and a model's cases.
local core = require "core"

local model, case = core.methods "model", core.methods "case"

---@param scope model|case
---@param list attribute[]
---@return attributes
local function attach_all(scope, list)
  local copies = {}
  for i, attribute in ipairs(list) do copies[i] = core.attach(scope, attribute) end
  return core.set_class(copies, "attributes")
end

---@param self model|case
---@return attributes copies
local function attach(self, ...)
  local class = core.type(self)
  if class ~= "model" and class ~= "case" then
    core.raise("attach: expected a model or case, got %s (a method is called with a colon)", class)
  end
  local list = core.flatten_attributes("attach", select("#", ...) == 1 and ... or { ... })
  return core.transaction(class == "case" and self.model or self, "attach", attach_all, self, list)
end
model.attach, case.attach = attach, attach

---@param name string
---@param attributes? attribute[]
---@return case
function model:case(name, attributes, ...)
  if core.type(self) ~= "model" then core.raise("case: expected model, got %s", core.type(self)) end
  if type(name) ~= "string" then core.raise("case: the name must be a string, not %s", core.type(name)) end
  if ... ~= nil then core.raise "case: give the attributes in one list" end
  if attributes == nil and self.cases[name] then return self.cases[name] end
  local list = core.flatten_attributes("case", attributes or {})
  return core.transaction(self, "case " .. name, function()
    local made = core.new_case(self, name)
    attach_all(made, list)
    return made
  end)
end

---@param self model
---@return table<string, case>
core.fields("model").cases = function(self)
  local cases = {}
  for _, found in ipairs(core.cases(self)) do cases[found.name] = found end
  return core.set_class(cases, "cases")
end

---@param cases table<string, case>
---@return string
core.methods("cases").__tostring = function(cases)
  local texts = {}
  for _, found in pairs(cases) do texts[#texts + 1] = tostring(found) end
  table.sort(texts)
  return #texts > 0 and table.concat(texts, "\n") or "no cases"
end

---@return string
function case:__tostring()
  local valid, own = pcall(self.attributes, self)
  local lines = { ("case '%s'%s"):format(self.name, valid and "" or ", no longer in its model") }
  for _, attribute in ipairs(valid and self.model:attributes() or {}) do
    lines[#lines + 1] = ("  %s (the model's)"):format(attribute)
  end
  for _, attribute in ipairs(valid and own or {}) do lines[#lines + 1] = "  " .. tostring(attribute) end
  return table.concat(lines, "\n")
end

---@param scope case
---@param given? table
---@return table
function core.analysis(scope, given) return require("analysis").options(scope, given) end
