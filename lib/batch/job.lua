--- The entry of the processes that a batch starts: `whittle --batch-job ROLE FOLDER INDEX`. It is not for users.
--- The role "work" runs the recipe; "watch" starts that under the limits, as a task of Slurm does.
local plans = require "batch.plan"

---@param role string
---@param folder string
---@param index string
return function(role, folder, index)
  local plan, position = plans.read(folder), math.tointeger(tonumber(index))
  if role == "watch" then return require("batch.pool")(plan, { position }, 1) end
  require("batch.recipe").run(plan, plan.jobs[position])
end
