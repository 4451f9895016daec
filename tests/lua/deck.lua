-- CalculiX runs the decks of case:write, and agrees with Whittle.
local tap = require "tests.support.tap"

local steel = attr.material "steel"

local function run(case, options)
  case:write(tap.path "job.inp", options)
  local output = tap.run("env", "-C", tap.path "", "ccx", "job")
  assert(output:find "Job finished" and not output:find "ERROR", output)
  return tap.read(tap.path "job.dat")
end

-- CalculiX's value in one column of its listing, at the node nearest to a point.
local function value_at(listing, column, point)
  local nearest, least = nil, math.huge
  for node, x, y, z in tap.read(tap.path "job.inp"):match "%*NODE[^\n]*([^*]*)":gmatch "(%d+), (%S+), (%S+), (%S+)" do
    local distance = (x - point[1]) ^ 2 + (y - point[2]) ^ 2 + (z - (point[3] or 0)) ^ 2
    if distance < least then nearest, least = node, distance end
  end
  return tonumber(listing:match("\n +" .. nearest .. (" +%S+"):rep(column - 1) .. " +(%S+)"))
end

local function agree(case, field, point, options, within)
  local column = ({ ux = 1, uy = 2, uz = 3, temperature = 1 })[field]
  local theirs = value_at(run(case, options), column, point)
  local ours = case:solve { type = options.type, duration = options.duration, tolerance = 0.003,
    watch = { { field, at = point } } }
  tap.near(theirs, ours:at(field, point).value, within or 0.01)
end

tap.test("a lug under a bearing load and its own weight", function()
  local lug = shape.box { size = { 60, 24, 8 } } - shape.cylinder { base = { 45, 12, -1 }, axis = { 0, 0, 10 },
    radius = 5 }
  lug:faces { x = 0 }:name "wall, *left*\n*END STEP"
  agree(lug:case("hang", {
    steel,
    attr.fixed { on = lug:faces { x = 0 } },
    attr.bearing { on = lug:faces { radius = 5 }, value = { 0, -100, 0 } },
    attr.gravity { value = { 0, -1e6, 0 } },
  }), "uy", { 60, 0, 0 }, { size = 4 })
end)

tap.test("a skew plane of symmetry, a prescribed radial displacement and a thermal load", function()
  local wedge = shape.rectangle { corner = { 10, 0 }, size = { 10, 5 } }:revolve { axis = { 0, 1, 0 }, angle = 30 }
  local polar = attr.frame { type = "cylindrical", z = { 0, 1, 0 } }
  agree(wedge:case("shrink", {
    steel,
    attr.symmetry { on = wedge:faces { kind = "plane" } - wedge:faces { y = "max" } },
    attr.displacement { on = wedge:faces { radius = 10 }, frame = polar, x = 0.02 },
    attr.thermal_load { value = 50 },
  }), "ux", { 20, 5, 0 }, { size = 2.5 })
end)

tap.test("a free body's frequency", function()
  local case = shape.box { size = { 80, 10, 6 } }:case("ring", { steel, attr.analysis { type = "modal", modes = 1 } })
  local hertz = run(case, { size = 4 }):match "\n +7 +%S+ +%S+ +(%S+)"
  tap.near(tonumber(hertz), case:solve { tolerance = 0.002 }.frequencies[1].value, 0.01)
end)

tap.test("heat, steady and in time", function()
  local fin = shape.box { size = { 60, 10, 4 } }
  local case = fin:case("warm", {
    steel,
    attr.initial { temperature = 200 },
    attr.flux { on = fin:faces { x = 0 }, value = 100 },
    attr.convection { on = fin:faces() - fin:faces { x = 0 }, h = 0.1, ambient = 20 },
  })
  agree(case, "temperature", { 60, 0, 0 }, { size = 6, type = "heat" })
  agree(case, "temperature", { 60, 0, 0 }, { size = 10, type = "heat", duration = 20 })
end)

tap.test("plane and axisymmetric models", function()
  for _, section in ipairs { { type = "plane_stress", thickness = 3 }, { type = "plane_strain" },
    { type = "axisymmetric" } } do
    local wall = shape.polygon { { 10, 0 }, { 10, 20 }, { 25, 20 }, { 20, 0 } }
    agree(wall:case("press", {
      steel, attr.section(section),
      attr.symmetry { on = wall:edges { y = 0 } },
      attr.displacement { on = wall:edges { x = 10 }, x = 0.001 },
      attr.pressure { on = wall:edges { y = 20 }, value = 50 },
    }), "uy", { 10, 20 }, { size = 2 })
  end
end)

tap.test("a shell with a stiffening beam", function()
  local deck = shape.rectangle { size = { 300, 100 } }
  local rib = attr.section {
    on = deck:edges { y = 0 }, type = "beam", profile = shape.rectangle { size = { 4, 10 } }, up = { 0, 0, 1 },
  }
  agree(deck:case("snow", {
    steel, rib, attr.section { type = "shell", thickness = 3 },
    attr.fixed { on = deck:edges { x = 0 } },
    attr.traction { on = deck:faces(), value = { 0, 0, -0.001 } },
  }), "uz", { 300, 100 }, { size = 10 }, 0.03)
end)

tap.test("what CalculiX has no counterpart of is refused", function()
  local block = shape.box { size = { 10, 10, 10 } }
  local case = block:case("bedded", { steel, attr.spring { on = block:faces { z = 0 }, value = 100 } })
  tap.raises(function() case:write(tap.path "bedded.inp") end, "attr.spring", "only on vertices")
  assert(not io.open(tap.path "bedded.inp"), "half a deck was left")
end)

tap.done()
