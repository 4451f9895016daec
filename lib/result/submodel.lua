--- result:submodel: a piece of the unsimplified part, driven on its cut by the result of the whole.
local core = require "core"
local describe = require "result.describe"
local keys = require "result.keys"
local query = require "result.query"
local solve = require "result.solve"

local submodel = {}

--- Extremes are sought within this share of the zone, since the cut disturbs what is close to it.
local CORE = 0.75
--- Of the tolerance, what the mesh gets; the cut gets the rest.
local MESH_SHARE = 0.5
--- A stress's relative error, over the relative mismatch of the stresses on the cut.
local MISMATCH_FACTOR = 1.5
local WIDENING, MOST_WIDENINGS = 1.7, 3
--- Widening stops once it leaves more than this share of the mismatch, which then is the whole's own error.
local WORTH_WIDENING = 0.75
--- Cuts that the kernel or the mesher fails on are tried again at these sizes.
local NUDGES = { 1, 1.07, 0.94, 1.19 }
--- The radius of a feature's submodel, in its sizes. A blend's is its radius, and a hole's its diameter.
local FEATURE_REACH = { hole = 3, fillet = 8, chamfer = 6, boss = 1.5, pocket = 1.5 }

submodel.KEYS = {
  center = { "vector" },
  radius = { "number", positive = true },
  corner = { "vector" },
  size = { "vector", not_negative = true, not_zero = true },
  around = { "any" },
  widen = { "boolean", default = true },
}
for _, key in ipairs { "method", "degree", "uniform", "tolerance", "watch", "max_dofs", "max_seconds" } do
  submodel.KEYS[key] = keys.solve[key]
end

---@param zone table
---@param factor number
---@return table
local function scaled(zone, factor)
  local size = zone.size and { factor * zone.size[1], factor * zone.size[2], factor * zone.size[3] }
  return { center = zone.center, radius = zone.radius and factor * zone.radius, size = size }
end

---@param result result
---@param around any
---@return table
local function zone_around(result, around)
  local low, high = core.true_box(result, query.of_extreme("submodel", result, { field = "u", on = around }).entities)
  local center, size = {}, {}
  local margin = math.max(query.distance(low, high), core.details(result).model:diagonal() / 50)
  for k = 1, 3 do center[k], size[k] = (low[k] + high[k]) / 2, (high[k] - low[k] + margin / 2) / CORE end
  return { center = center, size = size }
end

---@param result result
---@param options table
---@return table zone { center, radius or size }
local function zone_of(result, options)
  local center, size, corner = options.center, options.size, options.corner
  if options.around and not (center or size or corner or options.radius) then
    return zone_around(result, options.around)
  end
  if not options.around and center and options.radius and not (size or corner) then
    return { center = center, radius = options.radius }
  end
  if options.around or options.radius or not size or (center and corner) or not (center or corner) then
    core.raise "submodel: give a sphere (center, radius), a box (corner or center, and size), or entities (around)"
  end
  center = center or { corner[1] + size[1] / 2, corner[2] + size[2] / 2, corner[3] + size[3] / 2 }
  if size[1] == 0 or size[2] == 0 then core.raise "submodel: the box has no size along x or y" end
  return { center = center, size = { size[1], size[2], size[3] > 0 and size[3] or size[1] } }
end

---@param result result
---@param zone table
---@param inner table
---@param options table
---@return result
local function solve_zone(result, zone, inner, options)
  local problem
  for _, nudge in ipairs(NUDGES) do
    local subject, why = core.cut_subject(result, scaled(zone, nudge), inner)
    local solved, detail = subject ~= nil, why
    if subject then solved, detail = pcall(solve.run, core.details(result).case, subject, options) end
    if solved then return detail end
    if subject and not tostring(detail):find "mesh" then error(detail, 0) end
    problem = problem or detail
  end
  core.raise("submodel: the part could not be cut and meshed about %s: %s",
    core.set_class(zone.center, "point"), problem)
end

--- A stress is as doubtful as those on the cut. A displacement or a temperature also has the whole's own error.
---@param detail result
---@param whole result
---@param mismatch number
---@return fun(asked: table, found: estimate): number
local function allowance_of(detail, whole, mismatch)
  return function(asked, found)
    local there = { kind = "at", field = asked.field, side = asked.side, at = found.position }
    if asked.field == "temperature" or asked.field:find "^[ur]" then
      if not core.result_holds(whole, found.position) then return mismatch * math.abs(found.value) end
      local coarse = core.result_query(whole, there, "max")
      return coarse.error + math.min(mismatch, 1) * math.abs(found.value - coarse.value)
    end
    there.field = query.is_stress(asked.field) and "von_mises" or asked.field
    return mismatch * math.max(math.abs(found.value), math.abs(core.result_query(detail, there, "max").value))
  end
end

---@param detail result
---@param whole result
---@param mismatch number
---@param tolerance number
local function conclude(detail, whole, mismatch, tolerance)
  local details = core.details(detail)
  local outcome = details.outcome
  details.cut, details.share, details.allowance = true, "cut", allowance_of(detail, whole, mismatch)
  details.shares = { mesh = outcome.error, cut = mismatch }
  details.remark = ("the stresses on the cut match those of the whole to %s, which the bars include")
    :format(describe.percent(mismatch))
  outcome.energy.error = outcome.energy.error + 2 * mismatch * outcome.energy.value
  outcome.error, outcome.tolerance = outcome.error + mismatch, tolerance
  for i, found in ipairs(detail.watched) do
    found = found.singular and found.regular or found
    local allowed = math.max(tolerance * math.abs(found.value), details.options.watched[i].absolute or 0)
    if outcome.converged and found.error > allowed then
      outcome.converged = false
      outcome.ending = "the whole is not accurate enough on the cut; solve it to a finer tolerance, or cut wider"
    end
  end
end

--- Solves the zone, and wider ones while the cut takes more than its share of the tolerance.
---@param result result
---@param zone table
---@param options table completed
---@return result
local function solve_widening(result, zone, options)
  local tolerance, inner = options.tolerance or 0.01, scaled(zone, CORE)
  local deadline = options.max_seconds and core.now() + options.max_seconds
  options.tolerance, options.free = MESH_SHARE * tolerance, core.details(result).options.free
  local best, least = nil, math.huge
  for widenings = 0, options.widen and MOST_WIDENINGS or 0 do
    local detail = solve_zone(result, scaled(zone, WIDENING ^ widenings), inner, options)
    local mismatch, outcome = MISMATCH_FACTOR * core.cut_mismatch(detail, result), core.details(detail).outcome
    local gained, finished = mismatch < WORTH_WIDENING * least, outcome.converged or outcome.unbounded
    if not best or (mismatch < least and finished) then best, least = detail, mismatch end
    options.max_seconds = deadline and deadline - core.now()
    if least <= (1 - MESH_SHARE) * tolerance or not gained or not finished or (options.max_seconds or 1) <= 0 then
      break
    end
  end
  conclude(best, result, least, tolerance)
  return best
end

---@param result result
---@param options table as core.options gave them
---@return table
local function completed(result, options)
  local details = core.details(result)
  if not details.options or details.cut then
    core.raise "submodel: only the result of one whole case has submodels; add those of each case instead"
  end
  options.type = details.options.type
  if not options.watch or next(options.watch) == nil then
    options.watch = { { options.type == "heat" and "temperature" or "von_mises", max = true } }
  end
  return solve.complete("submodel", details.case, options)
end

---@param result result
---@param given table
---@return result
function submodel.asked_for(result, given)
  local options = completed(result, core.options("submodel", given, submodel.KEYS))
  return solve.warn_unless_converged("submodel", solve_widening(result, zone_of(result, options), options))
end

--- The submodel about a point, which says nothing if it does not converge.
---@param result result
---@param center point
---@param radius number
---@param given table keys of a submodel, without its zone
---@param ids? integer[] the true entities on which to watch the first value
---@return result
function submodel.about(result, center, radius, given, ids)
  local options = completed(result, core.options("submodel", given, submodel.KEYS))
  options.watched[1].ids, options.queries[1].ids = ids, ids
  return solve_widening(result, { center = center, radius = options.radius or radius }, options)
end

---@param row table of result.assess
---@return number
function submodel.reach(row) return FEATURE_REACH[row.feature.kind] * row.feature.size end

--- The submodel about the place where a suppressed feature is expected to peak.
---@param result result
---@param row table of result.assess
---@param given table
---@return result
function submodel.of_feature(result, row, given)
  return submodel.about(result, row.position, submodel.reach(row), given, row.ids)
end

return submodel
