--- How lists of features and reports print.
local tabulate = require "tabulate"

local text = {}
local MOST_ROWS = 30

---@param headers string[]
---@param rows any[][]
---@return string
local function shortened(headers, rows)
  if #rows <= MOST_ROWS then return tabulate(headers, rows) end
  return ("%s\n… and %d more"):format(tabulate(headers, table.move(rows, 1, MOST_ROWS, 1, {})), #rows - MOST_ROWS)
end

---@param feature feature
---@return string
local function name_of(feature) return ((feature.form or feature.kind):gsub("_", " ")) end

---@param list feature[]
---@return string
function text.list(list)
  if #list == 0 then return "no features" end
  local rows = {}
  for i, feature in ipairs(list) do
    rows[i] = { i, name_of(feature), feature.size, feature.position, feature.fix or feature.reason }
  end
  return shortened({ "", "feature", "size", "at", "" }, rows)
end

--- One row for each kind of feature and outcome: their number, their sizes, and the place of a lone one.
---@param list feature[]
---@return any[][]
local function grouped(list)
  local groups, index = {}, {}
  for _, feature in ipairs(list) do
    local key = name_of(feature) .. "\n" .. (feature.fix or feature.reason)
    if not index[key] then
      index[key] = { feature = feature, count = 0, least = math.huge, greatest = 0 }
      groups[#groups + 1] = index[key]
    end
    local group = index[key]
    group.count = group.count + 1
    group.least, group.greatest = math.min(group.least, feature.size), math.max(group.greatest, feature.size)
  end
  for i, group in ipairs(groups) do
    local feature, least, greatest = group.feature, ("%.4g"):format(group.least), ("%.4g"):format(group.greatest)
    groups[i] = {
      group.count, name_of(feature), least == greatest and least or least .. " to " .. greatest,
      group.count == 1 and feature.position or "", feature.fix or feature.reason,
    }
  end
  return groups
end

---@param report report
---@return string
function text.report(report)
  local before, after, lines = report.before, report.after, {}
  local function section(title, list, last)
    if #list == 0 then return end
    lines[#lines + 1] = ("%s %d:"):format(title, #list)
    lines[#lines + 1] = "  " .. shortened({ "count", "feature", "size", "at", last }, grouped(list)):gsub("\n", "\n  ")
  end
  if #report.suppressed == 0 then lines[1] = "nothing was suppressed" end
  section("suppressed", report.suppressed, "how")
  section("kept", report.kept, "why")
  local measure = before.area and "area" or "volume"
  local drift = before[measure] > 0 and (after[measure] or 0) / before[measure] - 1 or 0
  lines[#lines + 1] = ("faces %d → %d, edges %d → %d, vertices %d → %d, %s %.6g → %.6g (%+.2f%%)"):format(
    before.faces, after.faces, before.edges, after.edges, before.vertices, after.vertices,
    measure, before[measure], after[measure] or 0, 100 * drift)
  return table.concat(lines, "\n")
end

return text
