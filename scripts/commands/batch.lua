--- whittle batch: one recipe on many parts.
local arguments = require "cli.arguments"
local core = require "core"
local plans = require "batch.plan"
local summaries = require "batch.summary"

local DEFAULT_TIMEOUT = 600

---@param settings string[]
---@return table
local function recipe_options(settings)
  local options = {}
  for _, setting in ipairs(settings) do
    local key, text = setting:match "^([%a_][%w_]*)=(.*)$"
    if not key then arguments.refuse("--set takes name=value, not '%s'", setting) end
    local number = tonumber(text)
    options[key] = number and math.abs(number) < math.huge and number or text
    if text == "true" or text == "false" then options[key] = text == "true" end
  end
  return options
end

---@param operands string[]
---@param options table
---@return integer status
local function run_batch(operands, options)
  local cores, memory = core.machine()
  local plan = {
    folder = options.out, recipe = operands[1], options = recipe_options(options.set or {}),
    timeout = options.timeout or DEFAULT_TIMEOUT, memory = options.memory and options.memory * 2 ^ 30,
  }
  require("batch.recipe").load(plan.recipe)
  plans.prepare(plan, { table.unpack(operands, 2) })
  local summary = summaries.new(plan)
  local waiting = summary:waiting()
  if options.slurm then
    require("batch.slurm")(plan, waiting, options.j, summary)
  else
    local width = math.max(1, math.min(options.j or cores, #waiting))
    core.set_environment("WHITTLE_THREADS", tostring(math.max(1, cores // width)))
    plan.memory = plan.memory or memory // width
    require("batch.pool")(plan, waiting, width, summary)
  end
  return summary:close() and 0 or 1
end

---@type command
return {
  usage = "batch RECIPE.lua PART... -o DIR [-j N] [--timeout S] [--memory GB] [--set k=v] [--slurm]",
  about = "Runs a recipe on each part, or on the parts of a folder, and writes DIR/summary.csv.\n"
    .. "A second run skips the parts that are done and unchanged. The exit status is 1 if any part is not ok.",
  operands = 2,
  more = true,
  flags = {
    { "-o", "the folder for the summaries and each part's files", value = "DIR", key = "out", required = true },
    { "-j", "how many parts run at once; by default one for each core", value = "N", type = "integer" },
    { "--timeout", "seconds for one part; by default " .. DEFAULT_TIMEOUT, value = "S", type = "number" },
    { "--memory", "gigabytes for one part; by default its share of the machine's", value = "GB", type = "number" },
    { "--set", "an option of the recipe", value = "k=v", repeats = true },
    { "--slurm", "submit the parts as a job array, and wait for it" },
  },
  run = run_batch,
}
