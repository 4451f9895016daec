--- Runs jobs of a batch on this machine, each in a process of its own, under limits on time and memory.
local core = require "core"
local plans = require "batch.plan"

local PATIENCE = 0.05 -- seconds between looks at the clock

---@param job batch_job
---@return string
local function last_words(job)
  local log <close> = io.open(job.folder .. "/log.txt", "rb")
  if not log then return "" end
  log:seek("set", math.max(0, log:seek "end" - 300))
  local line = log:read("a"):match "([^\n]+)%s*$"
  return line and ": " .. line or ""
end

--- The row of a process that has ended, which may not have lived to write one.
---@param plan batch_plan
---@param task table
---@param status integer?
---@param signal string?
---@return table
local function row_of(plan, task, status, signal)
  local job = plan.jobs[task.index]
  local row = plans.read_row(job)
  if row then return row end
  row = { part = job.name, status = "failed", seconds = math.floor((core.now() - task.start) * 1000) / 1000 }
  if task.stopped then
    row.status, row.message = "timeout", ("not finished after %g s"):format(plan.timeout)
  elseif signal then
    row.message = ("the process crashed or was killed (%s)%s"):format(signal, last_words(job))
  else
    row.message = ("the process ended early, with status %d%s"):format(status, last_words(job))
  end
  pcall(plans.write_row, job, row) -- on a full disk the summary may still be written
  return row
end

---@param plan batch_plan
---@param waiting integer[] positions among the plan's jobs
---@param width integer how many run at once
---@param summary? batch_summary
return function(plan, waiting, width, summary)
  local running, count, started = {}, 0, 0
  local _ <close> = setmetatable({}, {
    __close = function()
      for process in pairs(running) do core.stop(process) end
      if summary then pcall(summary.write, summary) end
    end,
  })
  while started < #waiting or count > 0 do
    while count < width and started < #waiting do
      local index = waiting[started + 1]
      plans.begin(plan.jobs[index])
      local words = { plan.program, "--batch-job", "work", plan.folder, tostring(index) }
      running[core.spawn(words, plan.jobs[index].folder .. "/log.txt", plan.memory)] = { index = index,
        start = core.now() }
      count, started = count + 1, started + 1
    end
    local ended, status, signal = core.wait(PATIENCE)
    if running[ended] then
      local task = running[ended]
      running[ended], count = nil, count - 1
      local row = row_of(plan, task, status, signal)
      if summary then summary:add(task.index, row) end
    end
    for process, task in pairs(running) do
      task.stopped = task.stopped or core.now() - task.start > plan.timeout
      if task.stopped then core.stop(process) end
    end
    if summary then summary:tick() end
  end
end
