-- Removing faces: the wound closes with real geometry, exactly as if they had never been made.
local tap = require "tests.support.tap"

local function block() return shape.box { size = { 40, 30, 20 } } end
local function rod(base, axis, radius) return shape.cylinder { base = base, axis = axis, radius = radius } end

-- The part is now `plain` again, also as the kernel reads it back from a file.
local function check_same(part, plain)
  assert(part:check())
  local path = tap.path "healed.brep"
  part:write(path)
  for _, healed in ipairs { part, import(path) } do
    tap.near(healed:volume(), plain:volume(), 1e-7)
    tap.near(healed:area(), plain:area(), 1e-7)
  end
  for _, kind in ipairs { "faces", "edges", "vertices" } do tap.equal(#part[kind](part), #plain[kind](plain)) end
end

local function check_removal(part, finder, size, count, plain)
  local volume, found = part:volume(), finder(part, { size = size })
  tap.equal(#found, count)
  local report = part:suppress(found, { exact = true })
  assert(#report.kept == 0, tostring(report))
  check_same(part, plain)
  part:restore(found)
  tap.near(part:volume(), volume, 1e-12)
end

tap.test("holes across a seam, an edge and a fillet", function()
  local shaft = rod({ 0, 0, 0 }, { 0, 0, 40 }, 10)
  check_removal(shaft - rod({ -20, 0, 20 }, { 40, 0, 0 }, 2), find.holes, 5, 1, shaft)
  check_removal(block() - rod({ 20, -5, 25 }, { 0, 12, -12 }, 2), find.holes, 5, 1, block())
  local rounded = block()
  rounded = rounded:fillet(rounded:edges { y = 0, z = 20 }, 1)
  check_removal(rounded - rod({ 20, -6, 26 }, { 0, 14, -14 }, 3), find.holes, 7, 1, rounded)
end)

tap.test("a notch in an edge, a slot across a face, and a corner cut off", function()
  for _, tool in ipairs {
    shape.box { corner = { 10, -1, 18 }, size = { 3, 3, 3 } },
    shape.box { corner = { 10, -1, 18 }, size = { 3, 40, 3 } },
    shape.sphere { center = { 40, 30, 20 }, radius = 2 },
  } do
    local part = block() - tool
    part:remove(part:faces { where = function(face) return face:area() < 100 end })
    check_same(part, block())
  end
end)

tap.test("fillets and chamfers on one edge, round a face, and on all edges", function()
  for _, filter in ipairs { { x = 0, z = 20 }, { z = 20 }, {} } do
    local plain = block()
    check_removal(plain:fillet(plain:edges(filter), 1.5), find.fillets, 2, 1, plain)
    check_removal(plain:chamfer(plain:edges(filter), 1), find.chamfers, 2, 1, plain)
  end
end)

tap.test("blends round a boss and in a bore", function()
  local plain = block() + rod({ 10, 15, 20 }, { 0, 0, 10 }, 5) - rod({ 30, 15, -1 }, { 0, 0, 30 }, 4)
  check_removal(plain:fillet(plain:edges { kind = "circle" }, 1), find.fillets, 1, 4, plain)
  check_removal(plain:chamfer(plain:edges { kind = "circle" }, 0.5), find.chamfers, 1, 4, plain)
end)

tap.test("a small fillet that rolls over large ones goes first, or alone", function()
  local plain = block()
  local rounded = plain:fillet(plain:edges { length = 20 }, 5)
  local part = rounded:fillet(rounded:edges { z = 20 }, 1)
  check_removal(part, find.fillets, 2, 1, rounded)
  check_removal(part, find.fillets, 5, 5, plain)
end)

tap.test("a spline blend between two pipes", function()
  local tee = rod({ -30, 0, 0 }, { 60, 0, 0 }, 10) + rod({ 0, 0, 0 }, { 0, 0, 25 }, 6)
  local part = tee:fillet(tee:edges { near = { 6, 0, 10 } }, 1)
  local found = find.fillets(part, { size = 1.2 })
  tap.equal(#found, 1)
  tap.near(found[1].size, 1, 0.02)
  tap.equal(part:suppress(found).suppressed[1].fix, "removed")
  assert(part:check())
  tap.equal(#part:faces(), #tee:faces())
  tap.near(part:volume(), tee:volume(), 1e-5)
end)

tap.test("a fillet that ends on a curved wall", function()
  local plain = block() * rod({ 20, 15, -1 }, { 0, 0, 30 }, 22)
  check_removal(plain:fillet(plain:edges { y = 0, z = 20 }, 1), find.fillets, 2, 1, plain)
end)

tap.test("a wound that cannot close is refused, and nothing changes", function()
  local part = block()
  tap.raises(function() part:remove(part:faces { z = 20 }) end, "cannot be closed")
  check_same(part, block())
  tap.equal(#part:history(), 0)
end)

tap.done()
