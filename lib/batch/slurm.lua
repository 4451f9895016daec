--- Runs the jobs of a batch as job arrays of Slurm, and gathers their rows from the shared folder.
--- The partition, account and so on come from sbatch's own SBATCH_* environment variables.
local core = require "core"
local plans = require "batch.plan"
local shell = require "shell"

local LONGEST_ARRAY = 1000 -- Slurm's default MaxArraySize is 1001
local GRACE_MINUTES = 2 -- beyond the timeout, which the task enforces itself
local MOST_SILENCES = 20 -- failed calls of squeue in a row
local LONGEST_PAUSE = 15

---@param plan batch_plan
---@param indices integer[]
---@param width integer?
---@return string id
local function submit(plan, indices, width)
  for _, index in ipairs(indices) do plans.begin(plan.jobs[index]) end
  local words = {
    "sbatch", "--parsable", "--job-name=whittle", "--output=/dev/null", "--no-requeue",
    ("--array=1-%d%s"):format(#indices, width and "%" .. width or ""),
    "--time=" .. math.ceil(plan.timeout / 60) + GRACE_MINUTES,
    ("--wrap=set -- %s; shift $((SLURM_ARRAY_TASK_ID - 1)); exec %s \"$1\""):format(table.concat(indices, " "),
      shell.line { plan.program, "--batch-job", "watch", plan.folder }),
    plan.memory and ("--mem=%dM"):format(math.ceil(plan.memory / 2 ^ 20)),
  }
  local output, status = shell.run(words)
  if status == shell.NOT_FOUND then core.raise "--slurm needs sbatch and squeue, which are not on the PATH" end
  return status == 0 and ("\n" .. output):match "\n(%d+)[^\n]*\n$" or core.raise("sbatch failed: %s",
    output:match "^(.-)%s*$")
end

--- Whether any task of the arrays is still queued or running; nil if Slurm does not answer.
---@param ids string[]
---@return boolean?
local function any_left(ids)
  local output, status = shell.run { "squeue", "--noheader", "--format=%F", "--jobs=" .. table.concat(ids, ",") }
  if status == 0 then return output:find "%d" ~= nil end
  if output:find "Invalid job id" then return false end
end

---@param plan batch_plan
---@param waiting integer[]
---@param width integer?
---@param summary batch_summary
return function(plan, waiting, width, summary)
  local ids, open, left = {}, {}, #waiting > 0
  local _ <close> = setmetatable({}, {
    __close = function()
      if left and #ids > 0 then shell.run { "scancel", table.unpack(ids) } end
      pcall(summary.write, summary)
    end,
  })
  for first = 1, #waiting, LONGEST_ARRAY do
    ids[#ids + 1] = submit(plan, table.move(waiting, first, first + LONGEST_ARRAY - 1, 1, {}), width)
  end
  table.move(waiting, 1, #waiting, 1, open)
  local pause, silences = 0.25, 0
  while left do
    core.wait(pause)
    local answer, still = any_left(ids), {}
    silences, pause = answer == nil and silences + 1 or 0, math.min(1.1 * pause, LONGEST_PAUSE)
    if silences > MOST_SILENCES then core.raise "Slurm does not answer; run the batch again to go on" end
    left = answer ~= false
    for _, index in ipairs(open) do
      local row = plans.read_row(plan.jobs[index]) or not left and { part = plan.jobs[index].name, status = "failed",
        seconds = 0, message = "Slurm ended the task before it was done: it was cancelled, or its node failed" }
      if row then summary:add(index, row) else still[#still + 1] = index end
    end
    open = still
    summary:tick()
  end
end
