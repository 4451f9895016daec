-- The time of the standard wizard on plates with ten times the features: holes, pockets, and filleted bosses.
--   whittle tests/bench/wizard_scaling.lua

-- Unites a list pairwise, which keeps each Boolean small.
local function union(list, first, last)
  if first == last then return list[first] end
  local middle = (first + last) // 2
  return union(list, first, middle) + union(list, middle + 1, last)
end

local function plate(rows, columns)
  local stud = shape.box { corner = { -3, -3, 0 }, size = { 6, 6, 5 } }
    + shape.cylinder { base = { 0, 0, 5 }, axis = { 0, 0, 2 }, radius = 1.5 }
  stud = stud:fillet(stud:edges { kind = "circle", z = 5 }, 0.3)
  local cuts, studs = {}, {}
  for i = 0, rows * columns - 1 do
    local x, y = 20 * (i % columns), 20 * (i // columns)
    cuts[#cuts + 1] = shape.cylinder { base = { x + 5, y + 5, -1 }, axis = { 0, 0, 7 }, radius = 1 }
    cuts[#cuts + 1] = shape.box { corner = { x + 12, y + 4, 4 }, size = { 3, 2, 2 } }
    studs[#studs + 1] = stud:translate { x + 10, y + 14, 0 }
  end
  return shape.box { size = { 20 * columns, 20 * rows, 5 } } - shape.glue(cuts) + union(studs, 1, #studs)
end

local function measure(rows, columns)
  local part, least, count = plate(rows, columns), math.huge, 0
  for _ = 1, 5 do
    local copy, start = part:copy(), os.clock()
    count = #wizard.standard(copy, { size = 4 }).suppressed
    least = math.min(least, os.clock() - start)
    assert(#copy:faces() == 6, "features were left")
  end
  print(("%5d features: %.4f s of processor time"):format(count, least))
  return least
end

local few, many = measure(4, 5), measure(10, 20)
print(("ten times the features take %.1f times as long (at most 15)"):format(many / few))
