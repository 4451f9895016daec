--- whittle info: what a file holds, and in what state.
local core = require "core"
local json = require "json"
local tabulate = require "tabulate"

local COUNTED = { "vertices", "edges", "loops", "faces", "shells", "regions" }
--- The finders, each with the share of the diagonal below which its features count as small.
local SMALL = {
  { "holes", 0.03 }, { "fillets", 0.015 }, { "chamfers", 0.015 }, { "bosses", 0.03 }, { "pockets", 0.03 },
  { "short_edges", 0.003 }, { "sliver_faces", 0.003 },
}
local MOST_NOTES = 12

---@param part model
---@return table
local function small_features(part)
  local found = {}
  for _, rule in ipairs(SMALL) do
    local limit = rule[2] * part:diagonal()
    local features, summary = find[rule[1]](part, { size = limit }), { limit = limit }
    for _, feature in ipairs(features) do
      summary.smallest = math.min(summary.smallest or math.huge, feature.size)
      summary.largest = math.max(summary.largest or 0, feature.size)
    end
    summary.count, found[rule[1]] = #features, summary
  end
  return found
end

---@param path string
---@param unit string?
---@return table
local function facts_of(path, unit)
  local part = import(path, { unit = unit })
  local source, low, high = core.source(part) or {}, part:bounds()
  local valid, problems = part:check()
  local facts = {
    file = path, format = source.format, unit = source.unit, low = low, high = high, diagonal = part:diagonal(),
    size = { high[1] - low[1], high[2] - low[2], high[3] - low[3] }, area = part:area(),
    volume = #part:regions() > 0 and part:volume() or 0, valid = valid, problems = problems or {},
    healed = source.repairs or {}, skipped = source.skipped or {}, names = core.names(part),
    small_features = small_features(part),
  }
  for _, name in ipairs(COUNTED) do facts[name] = #part[name](part) end
  return facts
end

---@param rows any[][]
---@param title string
---@param notes string[]
local function add_notes(rows, title, notes)
  for i = 1, math.min(#notes, MOST_NOTES) do
    rows[#rows + 1] = { i == 1 and title or "", (notes[i]:gsub("%c", " ")) }
  end
  if #notes > MOST_NOTES then
    rows[#rows + 1] = { "", ("and %d more; --json lists all"):format(#notes - MOST_NOTES) }
  end
end

---@param facts table
---@return string
local function described(facts)
  local counts, small = {}, {}
  for i, name in ipairs(COUNTED) do counts[#COUNTED + 1 - i] = ("%s %d"):format(name, facts[name]) end
  for _, rule in ipairs(SMALL) do
    local found = facts.small_features[rule[1]]
    small[#small + 1] = found.count > 0
      and ("%s: %d, of %.3g to %.3g mm"):format(rule[1]:gsub("_", " "), found.count, found.smallest, found.largest)
        or nil
  end
  local rows = {
    { "file", ("%s (%s)"):format(facts.file, facts.format) },
    { "unit", facts.unit == "mm" and "mm" or ("%s, converted to mm"):format(facts.unit) },
    { "size", ("%.6g x %.6g x %.6g mm, from %s"):format(facts.size[1], facts.size[2], facts.size[3], facts.low) },
    { "volume", ("%.7g mm³"):format(facts.volume) },
    { "area", ("%.7g mm²"):format(facts.area) },
    { "counts", table.concat(counts, ", ") },
    { "valid", facts.valid and "yes" or "no" },
  }
  add_notes(rows, "problems", facts.problems)
  add_notes(rows, "healed", #facts.healed > 0 and facts.healed or { "nothing" })
  add_notes(rows, "not read", facts.skipped)
  add_notes(rows, "names", facts.names)
  add_notes(rows, "small features", #small > 0 and small or { "none" })
  return tabulate(nil, rows)
end

---@type command
return {
  usage = "info PART [--json]",
  about = "Shows a part's unit, size, counts and validity, what was healed, and its small features.",
  operands = 1,
  flags = {
    { "--json", "print one JSON object" },
    { "--unit", "the unit of a file that states none, such as inch", value = "U" },
  },
  ---@param operands string[]
  ---@param options table
  run = function(operands, options)
    print((options.json and json.encode or described)(facts_of(operands[1], options.unit)))
  end,
}
