--- case:solve, and the methods and fields of results. The work is in lib/result/, loaded when first needed.
local core = require "core"

local methods, fields = core.methods "result", core.fields "result"

---@param module string
---@param name? string
---@return function
local function from(module, name)
  return function(...)
    local loaded = require("result." .. module)
    return (name and loaded[name] or loaded)(...)
  end
end

core.methods("case").solve = from("solve", "case")

methods.at = from("query", "at")
methods.reaction = from("query", "reaction")
methods.section = from "section"
methods.assess = from("assess", "ranked")
methods.submodel = from("submodel", "asked_for")
methods.hot_spots = from "hot_spots"
methods.mode = from("combine", "mode")
methods.envelope = from("combine", "envelope")
methods.__add = from("combine", "sum")
methods.__mul = from("combine", "multiple")
methods.__tostring = from("describe", "text")

function methods.max(...) return require("result.query").extreme("max", ...) end
function methods.min(...) return require("result.query").extreme("min", ...) end
function methods.__unm(result) return -1 * result end
function methods.__sub(a, b) return a + (core.type(b) == "result" and -b or b) end

function methods.__div(result, divisor)
  if type(divisor) ~= "number" or divisor == 0 then
    core.raise "a result can be divided only by a number other than 0"
  end
  return 1 / divisor * result
end

for _, key in ipairs { "converged", "dofs", "error", "energy", "frequencies", "steps", "singularities" } do
  fields[key] = function(result) return require("result.combine").outcome(result, key) end
end
function fields.fields(result) return core.result_fields(result) end
function fields.shares(result) return core.details(result).shares end
function fields.mesh(result) return core.result_mesh(result) end
function fields.model(result) return core.details(result).model end
function fields.name(result) return table.concat(core.details(result).names, ", ") end

function fields.watched(result)
  local watched, options = {}, core.details(result).options
  for i, asked in ipairs(options and options.watched or {}) do
    watched[i] = require("result.query").answer(result, asked)
    watched[i].label = require("result.query").label(asked)
  end
  return core.set_class(watched, "estimates")
end
