--- The summaries of a batch, rewritten whole as rows come in: summary.csv, summary.jsonl and index.html.
local core = require "core"
local html = require "report.html"
local json = require "json"
local plans = require "batch.plan"

---@class batch_summary
---@field plan batch_plan
---@field rows table<integer, table> by the job's position
---@field count integer
---@field skipped integer
---@field due number? when the files are next written
local summary = {}
summary.__index = summary

local FIRST_COLUMNS = { "part", "status", "seconds", "message" }
local SHARE_OF_TIME = 0.05 -- at most this much goes into rewriting

--- Starts with the rows that an earlier run left and that still hold.
---@param plan batch_plan
---@return batch_summary
function summary.new(plan)
  local self = setmetatable({ plan = plan, rows = {}, count = 0, rested = 0 }, summary)
  for index, job in ipairs(plan.jobs) do
    local row = plans.read_row(job)
    if row and row.status == "ok" then self.rows[index], self.count = row, self.count + 1 end
  end
  self.skipped = self.count
  self:write()
  return self
end

---@return integer[]
function summary:waiting()
  local waiting = {}
  for index = 1, #self.plan.jobs do waiting[#waiting + 1] = not self.rows[index] and index or nil end
  return waiting
end

---@param rows table[]
---@return string[]
local function columns_of(rows)
  local columns, seen = {}, {}
  for _, name in ipairs(FIRST_COLUMNS) do seen[name] = true end
  for _, row in ipairs(rows) do
    for name in pairs(row) do
      if not seen[name] then columns[#columns + 1], seen[name] = name, true end
    end
  end
  table.sort(columns)
  return table.move(columns, 1, #columns, #FIRST_COLUMNS + 1, { table.unpack(FIRST_COLUMNS) })
end

--- A spreadsheet would take text that starts with = + - or @ for a formula; an apostrophe keeps it text.
---@param value any
---@return string
local function csv_cell(value)
  if type(value) ~= "string" then
    return type(value) == "number" and json.number(value) or value == nil and "" or tostring(value)
  end
  local text = json.as_utf8(value):gsub("^%s*[=+@-]", "'%0")
  return text:find '[",;\t\r\n]' and '"' .. text:gsub('"', '""') .. '"' or text
end

---@param job batch_job
---@return html
local function links_of(job)
  local links, names = {}, select(2, pcall(core.list_folder, job.folder))
  if type(names) ~= "table" then return html.raw "" end
  table.sort(names)
  for _, name in ipairs(names) do
    if name ~= "row.json" then
      links[#links + 1] = html.link("parts/" .. job.folder:match "[^/]*$" .. "/" .. name, name)
    end
  end
  return html.join(links, " ")
end

function summary:write()
  local start, rows, jobs = core.now(), {}, {}
  for index, job in ipairs(self.plan.jobs) do
    if self.rows[index] then rows[#rows + 1], jobs[#rows + 1] = self.rows[index], job end
  end
  local columns, headings, lines, records, cells = columns_of(rows), {}, {}, {}, {}
  for k, name in ipairs(columns) do headings[k] = csv_cell(name) end
  for i, row in ipairs(rows) do
    local texts = {}
    cells[i] = { class = row.status ~= "ok" and "warning" or nil, [#columns + 1] = links_of(jobs[i]) }
    for k, name in ipairs(columns) do texts[k], cells[i][k] = csv_cell(row[name]), row[name] end
    lines[i], records[i] = table.concat(texts, ",") .. "\n", json.encode(row) .. "\n"
  end
  local folder = self.plan.folder
  core.write_file(folder .. "/summary.csv", table.concat(headings, ",") .. "\n" .. table.concat(lines))
  core.write_file(folder .. "/summary.jsonl", table.concat(records))
  columns[#columns + 1] = "files"
  core.write_file(folder .. "/index.html", html.page("Batch of " .. self.plan.recipe:match "[^/]*$", {
    html.paragraph(self:tally()), html.table(columns, cells),
  }))
  self.changed, self.rested = false, core.now() + (core.now() - start) / SHARE_OF_TIME
end

---@return string text, boolean all_ok
function summary:tally()
  local counts = { ok = 0, failed = 0, timeout = 0 }
  for _, row in pairs(self.rows) do counts[row.status] = counts[row.status] + 1 end
  local skipped = self.skipped > 0 and (" (%d unchanged, skipped)"):format(self.skipped) or ""
  return ("%d of %d parts: %d ok%s, %d failed, %d timed out"):format(self.count, #self.plan.jobs, counts.ok, skipped,
    counts.failed, counts.timeout), counts.ok == #self.plan.jobs
end

---@param index integer
---@param row table
function summary:add(index, row)
  self.rows[index], self.count, self.changed = row, self.count + 1, true
  if not core.is_terminal(2) then return end
  io.stderr:write(("[%d/%d] %s: %s in %.1f s%s\n"):format(self.count, #self.plan.jobs, row.part:gsub("%c", "?"),
    row.status,
    row.seconds, row.message ~= "" and ": " .. row.message:gsub("%c", " ") or ""))
end

function summary:tick()
  if self.changed and core.now() >= self.rested then self:write() end
end

---@return boolean all_ok
function summary:close()
  local text, all_ok = self:tally()
  self:write()
  print(("%s; see %s/summary.csv"):format(text, self.plan.folder))
  return all_ok
end

return summary
