-- Midsurfaces, centre lines, and elements by hand.
local tap = require "tests.support.tap"
local pi = math.pi
local steel = attr.material { E = 200e3, nu = 0.3, density = 8e-9 }

local function box(corner, size) return shape.box { corner = corner, size = size } end
local function rod(base, axis, radius) return shape.cylinder { base = base, axis = axis, radius = radius } end

local function of_kind(scope, kind)
  for _, attribute in ipairs(scope:attributes()) do
    if attribute.kind == kind then return attribute end
  end
end

tap.test("an angle and a channel keep every wall, joined at the corners", function()
  local angle = (box({ 0, 0, 0 }, { 100, 40, 2 }) + box({ 0, 0, 0 }, { 100, 4, 30 })):midsurface()
  tap.near(angle:area(), 100 * (38 + 29), 1e-9)
  tap.equal(#angle:edges { y = 2, z = 1 }:faces(), 2)
  tap.near(of_kind(angle:faces { y = 2 }[1], "section").thickness, 4, 1e-9)
  local tray = (box({ 0, 0, 0 }, { 60, 40, 20 }) - box({ 1, 1, 1 }, { 58, 38, 30 })):midsurface()
  tap.equal(#tray:faces(), 5)
  tap.near(tray:area(), 59 * 39 + 2 * (59 + 39) * 19.5, 1e-9)
  tap.equal(tray:faces()[1].origin, "midsurface")
  tap.equal(#(box({ 0, -20, -1 }, { 99, 40, 2 }) + box({ 0, -1, -20 }, { 99, 2, 40 })):midsurface():faces(), 4)
end)

tap.test("a tube stands on its flange", function()
  local tube = rod({ 0, 0, 0 }, { 0, 0, 50 }, 21) - rod({ 0, 0, 0 }, { 0, 0, 50 }, 19)
  local sheets = (rod({ 0, 0, 0 }, { 0, 0, 2 }, 40) + tube):midsurface()
  tap.near(sheets:area(), 1600 * pi + 40 * pi * 49, 1e-7)
  tap.equal(#sheets:edges { radius = 20, z = 1 }:faces(), 3)
end)

tap.test("a bent sheet keeps its bend and its holes, however it lies", function()
  local bend = (shape.disk { radius = 5 } - shape.disk { radius = 3 }) * shape.rectangle { size = { 9, 9 } }
  local outline = bend + shape.rectangle { corner = { -40, 3 }, size = { 40, 2 } }
    + shape.rectangle { corner = { 3, -30 }, size = { 2, 30 } }
  local part = outline:extrude { 0, 0, 50 } - rod({ -20, 0, 25 }, { 0, 9, 0 }, 4)
  local sheets = part:rotate { axis = { 1, 2, 3 }, angle = 40 }:midsurface()
  tap.near(sheets:area(), 50 * (70 + 2 * pi) - 16 * pi, 1e-7)
  tap.equal(#sheets:faces { kind = "cylinder", radius = 4 }, 1)
  assert(sheets:check())
end)

tap.test("a dome is offset too", function()
  local dish = shape.sphere { radius = 51 } - shape.sphere { radius = 49 }
  tap.near((dish * box({ -60, -60, 0 }, { 120, 120, 60 })):midsurface():area(), 5000 * pi, 1e-7)
end)

tap.test("names, supports and pressures on either side, or on a part, are carried to the sheet", function()
  local plate = box({ 0, 0, 0 }, { 100, 40, 2 })
  local line = shape.line { from = { 70, 0, 2 }, to = { 70, 40, 2 } }
  local tip = plate:split(plate:faces { z = 2 }, line):faces { x = { 70, 100 } }
  plate:faces { x = 0 }:name "root"
  plate:case("pressed", {
    steel, attr.fixed { on = plate:faces { x = 0 } },
    attr.pressure { on = tip, value = 0.01 }, attr.pressure { on = plate:faces { z = 0 }, value = 0.001 },
  })
  local sheets = plate:midsurface()
  local root = sheets:edges { name = "root" }
  tap.near(root:length(), 40, 1e-9)
  tap.near(sheets.cases.pressed:solve { tolerance = 0.3 }:reaction(root)[3], 12 - 4, 1e-6)
end)

tap.test("what is not thin, and a support with no place, are refused by name", function()
  tap.raises(function() box({ 0, 0, 0 }, { 10, 10, 10 }):midsurface() end, "no thin wall")
  local lump = box({ 0, 0, 0 }, { 100, 100, 1 }) + box({ 40, 40, 0 }, { 20, 20, 20 })
  tap.raises(function() lump:midsurface() end, "of the solid's volume", "not thin", "face")
  local plate = box({ 0, 0, 0 }, { 100, 40, 2 })
  plate:case("hinged", { attr.fixed { on = plate:edges { x = 0, z = 0 } } })
  tap.raises(function() plate:midsurface() end, "case 'hinged'", "hinge")
end)

tap.test("a stepped shaft becomes beams with its profiles, and an end pressure a force", function()
  local shaft = rod({ 0, 0, 0 }, { 100, 0, 0 }, 5) + rod({ 100, 0, 0 }, { 60, 0, 0 }, 3)
  shaft:case("pushed", {
    steel, attr.fixed { on = shaft:faces { x = 0 } }, attr.pressure { on = shaft:faces { x = 160 }, value = 20 },
  })
  local wires = shaft:centerline()
  tap.equal(of_kind(wires:edges { length = 60 }[1], "section").type, "beam")
  tap.near(wires.cases.pushed:solve():at("ux", { 160, 0, 0 }).value, -20 / 200e3 * (60 + 100 * 9 / 25), 1e-6)
  tap.raises(function() box({ 0, 0, 0 }, { 10, 9, 8 }):centerline() end, "not slender")
end)

tap.test("a bent pipe follows its axis", function()
  local ring = shape.disk { center = { 30, 0 }, radius = 3 } - shape.disk { center = { 30, 0 }, radius = 2 }
  local wires = (ring:revolve { axis = { 0, 1, 0 }, angle = 90 } + ring:extrude { 0, 0, 50 }):centerline()
  tap.near(wires:length(), 50 + 15 * pi, 1e-9)
  tap.equal(#wires:vertices(), 3)
end)

tap.test("the wizard chooses by proportions", function()
  for kind, size in pairs { beam = { 200, 5, 5 }, shell = { 100, 80, 2 }, solid = { 30, 20, 10 } } do
    tap.equal(select(2, wizard.reduce(box({ 0, 0, 0 }, size))), kind)
  end
end)

tap.test("elements by hand are entities, connected where they touch", function()
  local model = shape.point { 0, 0, 0 }
  local profile = shape.disk { radius = 2 }
  local beam = model:add_beam { from = { 0, 0 }, to = { 100, 0 }, profile = profile, material = steel }
  model:add_spring { from = { 100, 0 }, to = { 150, 0 }, value = 1e4 }
  model:add_mass { at = { 40, 0 }, value = 1e-3 }
  tap.equal(beam[1].origin, "hand")
  tap.equal(#model:edges() .. " " .. #model:history(), "3 3")
  local result = model:case("pulled", {
    attr.fixed { on = model:vertices { x = 0 } + model:vertices { x = 150 } },
    attr.force { on = model:vertices { x = 100 }, value = { 500, 0, 0 } },
  }):solve()
  tap.near(result:at("ux", { 100, 0, 0 }).value, 500 / (1e4 + 200e3 * 4 * pi / 100), 1e-6)
  local plate = shape.rectangle { size = { 10, 10 } }
  local patch = plate:add_patch { corners = { { 10, 0 }, { 30, 0 }, { 25, 10 }, { 10, 10 } }, divisions = { 4, 3 } }
  tap.equal(#plate:edges { x = 10 }:faces(), 2)
  tap.equal(#plate:mesh { element = "quad" }:on(patch).elements, 12)
end)

tap.done()
