-- The .whittle file.
local tap = require "tests.support.tap"

local function example()
  local part = shape.box { size = { 40, 30, 10 } }
    - shape.cylinder { base = { 30, 15 }, axis = { 0, 0, 10 }, radius = 1 }
  local halves = part:split(part:faces { z = 10 }, shape.line { from = { 10, 0, 10 }, to = { 10, 30, 10 } })
  halves:faces { x = { 0, 10 } }:name "Fläche\n<1>"
  part:attach { attr.material { E = 70e3, nu = 0.33 } }
  part:case("press", {
    attr.fixed { on = part:faces { x = 0 } },
    attr.pressure { on = halves, over = shape.rectangle { size = { 20, 20 } }, corners = { 0, 1, 2, 1 } },
  })
  part:suppress(find.holes(part, { size = 3 }))
  return part
end

local function is_example(part)
  tap.equal(#part:history(), 5)
  tap.near(part:volume(), 12000, 1e-12)
  tap.near(part:faces { name = "Fläche\n<1>" }:area(), 300, 1e-12)
  tap.equal(part:attributes()[1].E, 70e3)
  tap.equal(part.cases.press:attributes()[2].corners[3], 2)
  part:restore(part:suppressed()[1])
  tap.near(part:volume(), 12000 - 10 * math.pi, 1e-12)
  tap.near(part:faces { name = "Fläche\n<1>" }:area(), 300, 1e-12)
  while #part:history() > 0 do part:undo() end
  tap.equal(#part:faces(), 7)
  assert(part:check())
end

local function saved(model, name)
  model:write(tap.path(name))
  return tap.read(tap.path(name))
end

tap.test("a model comes back with its ids, names, cases, suppressions and history", function()
  local part = example()
  local bytes = saved(part, "example.whittle")
  local read = import(tap.write("no extension", bytes))
  tap.equal(tostring(read:edges()), tostring(part:edges()))
  tap.equal(tostring(read.cases.press), tostring(part.cases.press))
  tap.equal(saved(read, "again.whittle"), bytes)
  is_example(read)
end)

tap.test("a file of version 1 is still read", function() is_example(import "tests/data/version1.whittle") end)

tap.test("a function is saved as a gap, which must be filled before solving", function()
  local path = tap.path "gap.whittle"
  tap.contains(tap.run(tap.whittle, "-e", ([[
    local bar = shape.box { size = { 10, 2, 2 } }
    bar:case("pull", { attr.material "steel", attr.fixed { on = bar:faces { x = 0 } },
      attr.pressure { on = bar:faces { x = 10 }, value = function() return 1 end } })
    bar:write(%q)]]):format(path)), "attr.pressure of case 'pull' is a function")
  local case = import(path).cases.pull
  tap.raises(function() case:solve { tolerance = 0.5 } end, "pressure", "function")
  case:attributes()[3]:set { value = function() return 2 end }
  tap.near(case:solve { tolerance = 0.5 }:reaction(case.model:faces { x = 0 })[1], 8, 1e-6)
end)

tap.test("a file that is cut short, damaged or newer is refused as such", function()
  local bytes = saved(example(), "whole.whittle")
  local function refused(text, cause) tap.raises(function() import(tap.write("bad.whittle", text)) end, cause) end
  for _, size in ipairs { 5, 30, #bytes // 2, #bytes - 1 } do refused(bytes:sub(1, size), "truncated") end
  refused(bytes:sub(1, 99) .. string.char(bytes:byte(100) ~ 1) .. bytes:sub(101), "checksum")
  refused(bytes:sub(1, 12) .. "\2" .. bytes:sub(14), "version 2")
  refused(bytes:gsub("\r\n", "\n"), "transfer as text")
  refused("return os.exit(3)", "not a Whittle model file")
end)

tap.done()
