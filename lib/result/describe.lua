--- How results, their steps and their singular places print.
local core = require "core"
local estimate = require "result.estimate"
local query = require "result.query"
local tabulate = require "tabulate"

local SHOWN_SINGULARITIES = 3

---@param fraction number
---@return string
local function percent(fraction)
  return fraction == math.huge and "unknown" or ("%.2g%%"):format(math.min(100 * fraction, 99))
end

---@param steps step[]
---@return string
local function steps_text(steps)
  local headers, rows = { "dofs", "elements", "degree", "energy", "error", "seconds" }, {}
  for i, step in ipairs(steps) do
    rows[i] = { step.dofs, step.elements, step.degree, ("%.8g"):format(step.energy), percent(step.error),
      ("%.2f"):format(step.seconds) }
    for k, watched in ipairs(step.watched) do
      headers[6 + k], rows[i][6 + k] = "watched " .. k, estimate.number(watched)
    end
  end
  return tabulate(headers, rows)
end

core.methods("steps").__tostring = steps_text
core.methods("step").__tostring = function(step) return steps_text { step } end
core.methods("singularity").__tostring = function(place)
  return ("%s at %s%s"):format(place.cause, place.position, place.on and " on " .. place.on or "")
end

--- The watched values, or else the usual ones.
---@param result result
---@return any[][]
local function values(result)
  local details, rows = core.details(result), {}
  local outcome, wanted = details.outcome, details.options and details.options.watched or {}
  for i, frequency in ipairs(outcome and outcome.frequencies or {}) do
    if (details.mode or i) == i then rows[#rows + 1] = { "mode " .. i, frequency } end
  end
  if #wanted == 0 and #rows == 0 then
    local usual = query.has_field(result, "temperature")
        and { { field = "temperature" }, { field = "temperature", lowest = true } }
      or { { field = "u" }, { field = "von_mises" } }
    wanted = {}
    for i, given in ipairs(usual) do wanted[i] = query.of_extreme("print", result, given) end
  end
  for _, asked in ipairs(wanted) do rows[#rows + 1] = { query.label(asked), query.answer(result, asked) } end
  if outcome and #outcome.frequencies == 0 then rows[#rows + 1] = { "energy", outcome.energy } end
  return rows
end

---@param details table
---@return string
local function headline(details)
  local outcome, names = details.outcome, table.concat(details.names, ", ")
  if not outcome then return (#details.names > 1 and "envelope of " or "result ") .. names end
  local state = outcome.converged and "converged to " .. percent(outcome.tolerance)
    or "NOT CONVERGED, as " .. outcome.ending
  return ("%s %s of case '%s': %s\n  %d unknowns after %d step%s, error in the energy norm %s"):format(
    details.options.type, details.cut and "submodel" or "result", names, state, outcome.dofs, #outcome.steps,
    #outcome.steps == 1 and "" or "s", percent(outcome.error))
end

---@param result result
---@return string
local function result_text(result)
  local details = core.details(result)
  local lines = { headline(details), (("  " .. tabulate(nil, values(result))):gsub("\n", "\n  ")) }
  local places = details.outcome and details.outcome.singularities or {}
  for i = 1, math.min(#places, SHOWN_SINGULARITIES) do lines[#lines + 1] = "  singular: " .. tostring(places[i]) end
  if #places > SHOWN_SINGULARITIES then
    lines[#lines + 1] = ("  and %d more in .singularities"):format(#places - SHOWN_SINGULARITIES)
  end
  if not details.outcome and not result.converged then lines[#lines + 1] = "  not all of its cases have converged" end
  if details.remark then
    lines[#lines + 1] = "  " .. details.remark
  elseif details.simplified then
    lines[#lines + 1] = ("  the bars leave out %d suppressed features: see :assess() and solve { restore = true }")
      :format(core.left_out(result))
  end
  return table.concat(lines, "\n")
end

return { text = result_text, values = values, percent = percent }
