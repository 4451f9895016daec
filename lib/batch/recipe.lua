--- Loads a recipe, and runs it on one part in this process.
local core = require "core"
local plans = require "batch.plan"
local protect = require "cli.protect"

local recipes = {}

local RESERVED = { part = true, status = true, seconds = true, message = true }
local DEEPEST = 3

---@param path string
---@return wizard|function
function recipes.load(path)
  local recipe = require("cli.script")(path)()
  if type(recipe) ~= "function" and core.type(recipe) ~= "wizard" then
    core.raise("%s must return a wizard or a function(part, options), not %s", path, core.type(recipe))
  end
  return recipe
end

---@param report report
---@return table
local function report_columns(report)
  return { suppressed = #report.suppressed, kept = #report.kept, faces_before = report.before.faces,
    faces_after = report.after.faces, volume_before = report.before.volume, volume_after = report.after.volume }
end

--- An estimate becomes a value and its bar, and a table a column for each of its keys.
---@param row table
---@param name string
---@param value any
---@param depth integer
local function add_columns(row, name, value, depth)
  local class = core.type(value)
  if class == "estimate" then
    row[name], row[name .. "_error"] = value.singular and "singular" or value.value, value.error < math.huge
      and value.error or "inf"
  elseif (class == "table" or class == "report") and depth < DEEPEST then
    for key, item in pairs(class == "report" and report_columns(value) or value) do
      local column = name == "" and tostring(key) or ("%s_%s"):format(name, key)
      add_columns(row, RESERVED[column] and "recipe_" .. column or column, item, depth + 1)
    end
  elseif class == "boolean" or class == "number" and math.abs(value) < math.huge then
    row[name] = value
  else
    row[name] = tostring(value)
  end
end

---@param plan batch_plan
---@param job batch_job
---@return table
local function columns_of(plan, job)
  local recipe, part, row = recipes.load(plan.recipe), import(job.path), {}
  local outcome
  if type(recipe) == "function" then
    outcome = recipe(part, plan.options, { name = job.name, path = job.path, folder = job.folder })
  else
    outcome = recipe(part, plan.options)
    part:write(job.folder .. "/simplified.whittle")
  end
  local named = core.type(outcome) == "table" or core.type(outcome) == "report"
  if outcome ~= nil then add_columns(row, named and "" or "value", outcome, 0) end
  return row
end

--- Leaves the part's row in its folder, whether or not the recipe fails.
---@param plan batch_plan
---@param job batch_job
function recipes.run(plan, job)
  local start = core.now()
  local done, outcome = protect(columns_of, plan, job)
  local row = done and outcome or {}
  row.status, row.seconds = done and "ok" or "failed", math.floor((core.now() - start) * 1000 + 0.5) / 1000
  row.message = done and "" or tostring(outcome):gsub("\n  called from .*", "")
  if not done then io.stderr:write(tostring(outcome), "\n") end
  plans.write_row(job, row)
end

return recipes
