-- How models, selections and histories print.
local core = require "core"
local text = {}

-- A longer selection prints only this many of its entities.
local MOST_ROWS = 20
local PLURALS = { vertex = "vertices", entity = "entities" }

---@param count integer
---@param noun string
---@return string
local function counted(count, noun)
  return ("%d %s"):format(count, count == 1 and noun or PLURALS[noun] or noun .. "s")
end

---@param model model
---@return string
function text.model(model)
  local source, parts = core.source(model), {}
  local counts = { #model:regions(), #model:faces(), #model:edges(), #model:vertices() }
  for i, noun in ipairs { "region", "face", "edge", "vertex" } do
    if counts[i] > 0 then parts[#parts + 1] = counted(counts[i], noun) end
  end
  if #parts == 0 then return "empty model" end
  local low, high = model:bounds()
  local size = ("%.6g × %.6g × %.6g mm"):format(high[1] - low[1], high[2] - low[2], high[3] - low[3])
  local measure = counts[1] > 0 and (", volume %.6g"):format(model:volume())
    or counts[2] > 0 and (", area %.6g"):format(model:area())
    or (", length %.6g"):format(model:length())
  local from = source and (" from %s (%s, in %s)"):format(source.path, source.format, source.unit) or ""
  return ("model%s: %s; %s%s"):format(from, table.concat(parts, ", "), size, measure)
end

---@param selection selection
---@return string
function text.selection(selection)
  if #selection == 0 then return "empty selection" end
  local lines, noun = {}, nil
  for i, entity in ipairs(selection) do
    local line = (i <= MOST_ROWS or noun ~= "entity") and tostring(entity) or ""
    local own = line:match "^%a+"
    noun = (noun == nil or noun == own) and own or "entity"
    if i <= MOST_ROWS then lines[i] = "  " .. line end
  end
  if #selection > MOST_ROWS then lines[#lines + 1] = ("  and %d more"):format(#selection - MOST_ROWS) end
  return counted(#selection, noun) .. ":\n" .. table.concat(lines, "\n")
end

---@param history string[]
---@return string
function text.history(history)
  local lines = {}
  for i, label in ipairs(history) do lines[i] = ("%3d  %s"):format(i, label) end
  return #lines > 0 and table.concat(lines, "\n") or "no edits"
end

return text
