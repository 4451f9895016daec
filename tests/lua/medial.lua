-- The medial axis: closed forms, random outlines, splines and curved faces.
local tap = require "tests.support.tap"

local function axis_of(model) return model:faces()[1]:medial_axis() end

local function count_kinds(axis)
  local counts = setmetatable({}, { __index = function() return 0 end })
  for _, branch in ipairs(axis.branches) do counts[branch.kind] = counts[branch.kind] + 1 end
  return counts
end

-- Every disk touches the boundary, and both the entities that its branch lies between.
local function check_disks(model, axis)
  for _, branch in ipairs(axis.branches) do
    for _, t in ipairs { 0, 0.3, 0.8, 1 } do
      local point, radius = branch:at(t)
      tap.within(model:distance(point), radius, axis.tolerance)
      for _, side in ipairs(branch.sides) do
        local foot = side:closest(point)
        local distance = math.sqrt((foot[1] - point[1]) ^ 2 + (foot[2] - point[2]) ^ 2 + (foot[3] - point[3]) ^ 2)
        tap.within(distance, radius, axis.tolerance)
      end
    end
  end
end

-- The axis is connected, and has as many cycles as the face has holes.
local function check_graph(axis, holes)
  local places, parents, cycles, pieces = {}, {}, 0, 0
  local function root(point)
    for i, place in ipairs(places) do
      if math.abs(place[1] - point[1]) + math.abs(place[2] - point[2]) < axis.tolerance then
        while parents[i] ~= i do i = parents[i] end
        return i
      end
    end
    places[#places + 1], parents[#places + 1], pieces = point, #places + 1, pieces + 1
    return #places
  end
  for _, branch in ipairs(axis.branches) do
    local a, b = root((branch:at(0))), root((branch:at(1)))
    if a ~= b then
      parents[a], pieces = b, pieces - 1
    elseif branch.length > 4 * axis.tolerance then
      cycles = cycles + 1
    end
  end
  tap.equal(pieces, 1)
  tap.equal(cycles, holes)
end

local function regular(sides, radius, stretch)
  local points = {}
  for k = 1, sides do
    local angle = 2 * math.pi * k / sides
    points[k] = { (stretch or 1) * radius * math.cos(angle), radius * math.sin(angle) }
  end
  return shape.polygon(points)
end

tap.test("a triangle's branches meet at its incentre", function()
  local axis = axis_of(shape.polygon { { 0, 0 }, { 4, 0 }, { 0, 3 } })
  tap.equal(#axis.junctions, 1)
  tap.near(axis.junctions[1].position[1], 1, 1e-9)
  tap.near(axis.max_radius, 1, 1e-9)
  tap.near(axis.length, math.sqrt(2) + math.sqrt(10) + math.sqrt(5), 1e-9)
  tap.equal(#axis.regions, 3)
  assert(axis.exact)
  tap.contains(axis, "3 branches", "exact")
end)

tap.test("a half disk's axis is one parabola", function()
  local axis = axis_of(shape.disk { radius = 10 } * shape.rectangle { corner = { -20, 0 }, size = { 40, 20 } })
  tap.equal(#axis.branches, 1)
  tap.equal(axis.branches[1].kind, "parabola")
  tap.near(axis.length, 10 * (math.sqrt(2) + math.log(1 + math.sqrt(2))), 1e-7)
  tap.near(axis.max_radius, 5, 1e-9)
end)

tap.test("a disk's axis is a point, and a ring's a circle", function()
  local disk = axis_of(shape.disk { center = { 3, 4 }, radius = 7 })
  tap.equal(#disk.branches, 0)
  tap.near(disk.max_radius, 7, 1e-12)
  tap.near(disk.junctions[1].position[2], 4, 1e-12)
  local ring = axis_of(shape.disk { radius = 9 } - shape.disk { radius = 5 })
  tap.equal(#ring.branches, 1)
  tap.equal(ring.branches[1].kind, "ellipse")
  tap.near(ring.length, 14 * math.pi, 1e-7)
end)

tap.test("the branches into rounded corners end at their centres, wherever and however large the face is", function()
  local block = shape.box { size = { 50, 20, 1 } }
  block = block:fillet(block:edges { length = 1 }, 4)
  for _, scale in ipairs { 1e-2, 1, 1e3 } do
    local moved = block:scale(scale):rotate { axis = { 1, 2, 3 }, angle = 37 }:translate { 900 * scale, 0, 0 }
    local axis = moved:faces { area = { 900 * scale ^ 2, 1000 * scale ^ 2 } }[1]:medial_axis()
    tap.equal(#axis.branches, 5)
    tap.near(axis.length, (30 + 24 * math.sqrt(2)) * scale, 1e-7)
  end
end)

tap.test("a grid of equal holes has junctions of four branches", function()
  local plate = shape.rectangle { size = { 40, 40 } }
  for i = 0, 8 do plate = plate - shape.disk { center = { 10 + 10 * (i % 3), 10 + 10 * (i // 3) }, radius = 2 } end
  local axis, fours = axis_of(plate), 0
  for _, junction in ipairs(axis.junctions) do fours = fours + (#junction.branches == 4 and 1 or 0) end
  tap.equal(fours, 4)
  tap.equal(count_kinds(axis).hyperbola, 0)
  check_disks(plate, axis)
  check_graph(axis, 9)
end)

tap.test("a hole too small to be seen from the corners is not missed", function()
  local strip = shape.rectangle { size = { 1000, 10 } } - shape.disk { center = { 333, 3 }, radius = 0.01 }
  check_graph(axis_of(strip), 1)
end)

tap.test("a cusp between a line and an arc", function()
  local spandrel = shape.rectangle { size = { 10, 10 } } - shape.disk { center = { 10, 10 }, radius = 10 }
  local axis = axis_of(spandrel)
  tap.equal(count_kinds(axis).parabola, 2)
  tap.near(axis.max_radius, 10 * (3 - 2 * math.sqrt(2)), 1e-9)
  check_disks(spandrel, axis)
end)

tap.test("thousands of sides, cocircular or not", function()
  local round = axis_of(regular(2000, 10))
  tap.equal(#round.junctions, 1)
  tap.near(round.length, 20000, 1e-7)
  local oval = axis_of(regular(1500, 10, 2))
  tap.near(oval.max_radius, 10, 1e-5)
  assert(#oval.branches > 2200, "branches are missing")
end)

tap.test("random outlines with holes and bites", function()
  math.randomseed(7)
  for _ = 1, 12 do
    local points = {}
    for k = 1, 14 do
      local radius = math.random(25, 50)
      points[k] = { math.floor(radius * math.cos(k * math.pi / 7)), math.floor(radius * math.sin(k * math.pi / 7)) }
    end
    local face = shape.polygon(points) + shape.disk { center = points[3], radius = 9.5 }
      - shape.disk { center = points[9], radius = 6.5 }
      - shape.disk { center = { math.random(-12, -6), math.random(-5, 5) }, radius = math.random(1, 4) }
      - shape.rectangle { corner = { math.random(0, 6), math.random(-8, 0) }, size = { 6, math.random(1, 9) } }
    local axis = axis_of(face)
    check_disks(face, axis)
    check_graph(axis, 2)
  end
end)

tap.test("an ellipse's axis runs between its centres of curvature, within the stated tolerance", function()
  local oval = shape.ellipse { radii = { 20, 10 } }
  local axis = axis_of(oval)
  assert(not axis.exact and axis.tolerance < 2e-3)
  tap.equal(#axis.branches, 1)
  tap.equal(axis.branches[1].kind, "curve")
  tap.near(axis.length, 30, 0.02)
  tap.within(axis.max_radius, 10, axis.tolerance)
  for t = 0, 1, 0.125 do
    local point, radius = axis.branches[1]:at(t)
    tap.within(radius, 10 * math.sqrt(1 - point[1] ^ 2 / 300), axis.tolerance)
  end
end)

tap.test("curved faces: a band crosses its seam, a cap has a centre, a panel has corners", function()
  local band = shape.cylinder { axis = { 0, 0, 6 }, radius = 10 }:faces { kind = "cylinder" }[1]:medial_axis()
  tap.equal(#band.branches, 1)
  tap.near(band.length, 20 * math.pi, 2e-3)
  tap.within(band.max_radius, 3, band.tolerance)
  local dome = shape.sphere { radius = 10 } * shape.box { corner = { -20, -20, 5 }, size = { 40, 40, 20 } }
  local cap = dome:faces { kind = "sphere" }[1]:medial_axis()
  tap.within(cap.max_radius, 10, cap.tolerance)
  tap.within(cap.length, 0, 4 * cap.tolerance)
  local panel = shape.arc { from = { 30, 0 }, through = { 0, 30 }, to = { -30, 0 } }:extrude { 0, 0, 10 }
  local axis = axis_of(panel)
  tap.equal(#axis.branches, 5)
  tap.equal(#axis.junctions, 2)
  tap.near(axis.length, 30 * math.pi - 10 + 20 * math.sqrt(2), 0.02)
  check_disks(panel, axis)
end)

tap.test("mistakes are refused", function()
  tap.raises(function() return axis_of(shape.sphere { radius = 1 }) end, "no boundary")
  local square = shape.rectangle { size = { 1, 1 } }
  tap.raises(function() return square:edges()[1]:medial_axis() end, "only a face")
  tap.raises(function() return axis_of(square).branches[1]:at(1.5) end, "from 0 to 1")
end)

tap.done()
