-- whittle info, mesh and simplify, and the installed program.
local json = dofile "lib/json.lua"
local tap = require "tests.support.tap"

local function whittle(...)
  local output, status = tap.run(tap.whittle, ...)
  assert(status == 0, output)
  return output
end

local part = tap.path "drilled block.step"
local drilled = shape.box { size = { 100, 60, 10 } } - shape.cylinder { base = { 20, 20, -1 }, axis = { 0, 0, 12 },
  radius = 1 }
drilled:write(part)

tap.test("info gives the unit, size, counts and small features", function()
  local facts = json.decode(whittle("info", part, "--json"))
  tap.equal(facts.unit, "mm")
  tap.equal(facts.faces, 7)
  tap.equal(facts.valid, true)
  tap.near(facts.size[2], 60, 1e-9)
  tap.near(facts.volume, 60000 - 10 * math.pi, 1e-9)
  tap.near(facts.small_features.holes.largest, 2, 1e-9)
  tap.contains(whittle("info", part), "100 x 60 x 10 mm", "holes: 1")
end)

tap.test("simplify says what went, and writes real geometry", function()
  tap.contains(whittle("simplify", part, "-o", tap.path "plain.step", "--size", "3"), "hole")
  tap.near(import(tap.path "plain.step"):volume(), 60000, 1e-9)
  whittle("simplify", part, "-o", tap.path "same.whittle", "--size=1")
  tap.equal(#import(tap.path "same.whittle"):faces(), 7)
  local own = tap.write("plug.lua", "return function(part) part:suppress(find.holes(part)) end")
  whittle("simplify", part, "-o", tap.path "plugged.whittle", "--wizard", own)
  tap.equal(#import(tap.path "plugged.whittle"):suppressed(), 1)
end)

tap.test("simplify lists what a STEP file cannot hold, and never writes over the part", function()
  shape.polygon { { 0, 0 }, { 50, -1 }, { 100, 0 }, { 50, 40 } }:extrude { 0, 0, 9 }:write(tap.path "kinked.step")
  local own = tap.write("smooth.lua", "return function(part) part:suppress(find.face_groups(part, { angle = 5 })) end")
  tap.contains(whittle("simplify", tap.path "kinked.step", "-o", tap.path "out.step", "--wizard", own),
    "virtual topology")
  tap.equal(select(2, tap.run(tap.whittle, "simplify", part, "-o", part)), 2)
end)

tap.test("mesh honours its size and order, and simplifies on request", function()
  local function elements(...)
    whittle("mesh", part, "-o", tap.path "out.inp", ...)
    local kind, lines = tap.read(tap.path "out.inp"):match "TYPE=(%w+)[^\n]*\n([^*]*)"
    return select(2, lines:gsub("\n", "")), kind
  end
  local coarse, kind = elements("--size", "20", "--order", "2")
  tap.equal(kind, "C3D10")
  assert(elements("--size", "5") > 4 * coarse)
  assert(elements("--size", "20", "--simplify") < coarse)
end)

if not os.getenv "SANITIZED" then
  tap.test("the Debian package holds a program and a module that work from anywhere", function()
    local build = tap.whittle:match "^(.*)/"
    local output, status = tap.run("env", "-u", "MAKEFLAGS", "make", "-o", "all", "-o", "module", "deb", "BUILD="
      .. build)
    assert(status == 0, output)
    tap.run("dpkg-deb", "--extract", output:match "in '([^']*%.deb)'", tap.path "root")
    local code = ("local w = require 'whittle' print(#w.import(%q):faces())"):format(part)
    tap.equal(tap.run("env", "-C", "/", tap.path "root/usr/bin/whittle", "-e", code), "7\n")
    tap.equal(tap.run("env", "-C", "/", "LUA_CPATH=" .. tap.path "root/usr/lib/lua/5.4/?.so", "lua5.4", "-e", code),
      "7\n")
    assert(io.open(tap.path "root/usr/share/man/man1/whittle.1.gz")
      and io.open(tap.path "root/usr/share/whittle/types/attr.lua"))
  end)
end

tap.done()
