--- whittle simplify: runs a wizard, and writes the simplified part.
local arguments = require "cli.arguments"
local core = require "core"

local FORMATS = {
  step = true, stp = true, iges = true, igs = true, brep = true, stl = true, dxf = true, whittle = true,
}

---@param name string of a built-in wizard, or a file
---@return wizard|function
local function find_wizard(name)
  local built_in, names = rawget(wizard, (name:gsub("-", "_"))), {}
  if core.type(built_in) == "wizard" then return built_in end
  if core.real_path(name) then return require("batch.recipe").load(name) end
  for known, value in pairs(wizard) do names[#names + 1] = core.type(value) == "wizard" and known or nil end
  table.sort(names)
  arguments.refuse("'%s' is neither a file nor one of the wizards %s", name, table.concat(names, ", "))
end

--- Joins and collapses change which faces and edges count as one, which no CAD format can say.
---@param part model
---@param path string
local function list_virtual(part, path)
  local rows = {}
  for _, feature in ipairs(part:suppressed()) do
    if feature.fix ~= "removed" then
      rows[#rows + 1] = { "", feature.kind, feature.size, feature.position, feature.fix }
    end
  end
  if #rows == 0 then return end
  print(("\n%s still has these, which only virtual topology can hold (a .whittle file does):"):format(path))
  print(require("tabulate")({ "", "feature", "size", "at", "fix" }, rows))
end

---@type command
return {
  usage = "simplify PART -o OUT [--wizard NAME|FILE] [--size S]",
  about = "Runs a wizard, prints what went and what stayed, and writes .step or .whittle.",
  operands = 1,
  flags = {
    { "-o", "the file to write", value = "OUT", key = "out", required = true },
    { "--wizard", "standard (the default), casting, machined, sheet_metal, or a Lua file", value = "NAME|FILE" },
    { "--size", "the largest feature to suppress, in mm; by default the wizard chooses", value = "S", type = "number" },
    { "--unit", "the unit of a file that states none, such as inch", value = "U" },
  },
  ---@param operands string[]
  ---@param options table
  run = function(operands, options)
    local format = options.out:lower():match "%.(%w+)$"
    if not FORMATS[format] then arguments.refuse("simplify writes .step or .whittle, not '%s'", options.out) end
    arguments.keep_apart(operands[1], options.out)
    local simplify = find_wizard(options.wizard or "standard")
    if type(simplify) == "function" then
      simplify = wizard.new { name = options.wizard, options = { size = options.size }, run = simplify }
    end
    local part = import(operands[1], { unit = options.unit })
    local report = simplify(part, { size = options.size })
    part:write(options.out)
    print(report)
    if format ~= "whittle" then list_virtual(part, options.out) end
  end,
}
