-- Mesh and result files, each in a reader that is not ours.
local tap = require "tests.support.tap"

-- Figures of one name add up.
local function read(path)
  local output, status = tap.run("/usr/bin/python3", "tests/support/read_mesh.py", path)
  assert(status == 0, output)
  local found = {}
  for name, number in output:gmatch "([^\n]+) (%S+)\n" do found[name] = (found[name] or 0) + tonumber(number) end
  return found
end

local function written(thing, name)
  thing:write(tap.path(name))
  return read(tap.path(name))
end

local bar = shape.box { corner = { -1 / 3, 1e-9, 0 }, size = { 200, 10, 10 } }
local NAME = 'lid <"ß">'
bar:faces { z = "max" }:name(NAME)
bar:regions():name "bar"
local mesh = bar:mesh { size = 5, order = 2 }
local stats, lid = mesh:stats(), mesh:on(bar:faces { z = "max" })

for _, extension in ipairs { "msh", "vtu", "inp", "bdf" } do
  tap.test(extension .. " holds the elements, with their nodes in its own order and a narrow band", function()
    local found = written(mesh, "bar." .. extension)
    tap.equal(found.points, stats.nodes)
    tap.equal(found.tetra10, stats.elements)
    tap.near(found.volume, 20000, 1e-9)
    tap.within(found.bulge, 0, 1e-9)
    assert(found.band < stats.nodes / 8, "the band is wide")
    local group = ({ msh = 'cells of lid <_ß_>', vtu = "sum of " .. NAME, inp = "nodes of lid_" })[extension]
    if extension == "msh" then tap.equal(found[group], #lid.faces) end
    assert(not group or found[group] > #lid.faces / 2, "the group is missing")
  end)
end

tap.test("quadrilaterals and their middles", function()
  local quads = shape.rectangle { size = { 30, 20 } }:mesh { size = 5, order = 2, element = "quad" }
  for _, extension in ipairs { "msh", "bdf" } do
    local found = written(quads, "sheet." .. extension)
    tap.equal(found.quad8, quads:stats().elements)
    tap.within(found.bulge, 0, 1e-9)
  end
end)

tap.test("stl encloses the solid, with a void, and leaves out inner faces", function()
  local hollow = shape.box { size = { 9, 9, 9 } } - shape.box { corner = { 3, 3, 3 }, size = { 2, 2, 2 } }
  local pair = shape.glue { hollow, shape.box { corner = { 9, 0, 0 }, size = { 9, 9, 9 } } }
  tap.near(written(pair:mesh { size = 5 }, "pair.stl").enclosed, 2 * 729 - 8, 1e-6)
end)

tap.test("a result's fields", function()
  local ends = bar:faces { x = "min" } + bar:faces { x = "max" }
  local pull = bar:case("pull", { attr.material "steel", attr.pressure { on = ends, value = -42 } })
  local found = written(pull:solve { free = true }, "pull.vtu")
  tap.near(found.volume, 20000, 1e-9)
  tap.near(found["sum of von_mises"] / found.points, 42, 1e-8)
  tap.near(found["max of displacement"], 0.02, 1e-8)
end)

tap.test("a format that is not written, or a folder that is not there, is an error", function()
  tap.raises(function() mesh:write(tap.path "bar.obj") end, ".msh, .vtu")
  tap.raises(function() mesh:write(tap.path "nowhere/bar.msh") end, "nowhere/bar.msh", "No such file")
end)

tap.done()
