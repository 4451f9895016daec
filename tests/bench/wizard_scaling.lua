-- The time of the standard wizard on plates with ten times the features: holes and pockets.
--   whittle tests/bench/wizard_scaling.lua

local function plate(rows, columns)
  local drill = shape.cylinder { base = { 5, 5, -1 }, axis = { 0, 0, 7 }, radius = 1 }
  local pocket = shape.box { corner = { 12, 4, 4 }, size = { 3, 2, 2 } }
  local cuts = {}
  for i = 0, rows * columns - 1 do
    local offset = { 20 * (i % columns), 20 * (i // columns), 0 }
    cuts[#cuts + 1] = drill:translate(offset)
    cuts[#cuts + 1] = pocket:translate(offset)
  end
  local part = shape.box { size = { 20 * columns, 20 * rows, 5 } }
  return part:fillet(part:edges { length = 5 }, 1) - shape.glue(cuts)
end

local function measure(rows, columns)
  local part, least, count = plate(rows, columns), math.huge, 0
  for _ = 1, 3 do
    local copy, start = part:copy(), os.clock()
    count = #wizard.standard(copy, { size = 4 }).suppressed
    least = math.min(least, os.clock() - start)
    assert(#copy:faces() == 6, "features were left")
  end
  print(("%5d features: %.4f s of processor time"):format(count, least))
  return least
end

local few, many = measure(3, 6), measure(11, 18)
print(("ten times the features take %.1f times as long (at most 15)"):format(many / few))
