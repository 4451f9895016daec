--- whittle mesh: from a part to a mesh file.
local arguments = require "cli.arguments"

local FORMATS = { msh = true, vtu = true, inp = true, bdf = true, stl = true }

---@type command
return {
  usage = "mesh PART -o OUT [--size S] [--order N] [--simplify]",
  about = "Meshes a part, and writes .msh, .vtu, .inp, .bdf or .stl.",
  operands = 1,
  flags = {
    { "-o", "the file to write", value = "OUT", key = "out", required = true },
    { "--size", "the edge length to aim at, in mm", value = "S", type = "number" },
    { "--order", "1 for corner nodes only (the default), 2 for curved elements", value = "N", type = "integer" },
    { "--simplify", "first run the standard wizard" },
    { "--unit", "the unit of a file that states none, such as inch", value = "U" },
  },
  ---@param operands string[]
  ---@param options table
  run = function(operands, options)
    if not FORMATS[options.out:lower():match "%.(%w+)$"] then
      arguments.refuse("mesh writes .msh, .vtu, .inp, .bdf or .stl, not '%s'", options.out)
    end
    if (options.order or 1) > 2 then arguments.refuse("--order is 1 or 2, not %d", options.order) end
    arguments.keep_apart(operands[1], options.out)
    local part = import(operands[1], { unit = options.unit })
    if options.simplify then wizard.standard(part) end
    local mesh = part:mesh { size = options.size, order = options.order }
    mesh:write(options.out)
    print(("%s: %s"):format(options.out, mesh))
  end,
}
