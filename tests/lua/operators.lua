-- The operators that edit a model in place, and its history.
local tap = require "tests.support.tap"
local pi = math.pi

local function counts(model)
  assert(model:check())
  return table.concat({ #model:vertices(), #model:edges(), #model:faces(), #model:regions() }, " ")
end

local function line(from, to) return shape.line { from = from, to = to } end
local function block() return shape.box { size = { 50, 30, 20 } } end

local function bevelled(width)
  local plain = block()
  return plain:chamfer(plain:edges { y = 0, z = 20 }, width)
end

tap.test("a split edge's handle names both halves, and a join makes them one again", function()
  local part = block()
  local edge = part:edges { y = 0, z = 0 }[1]
  local halves = part:split(edge, { 20, 0, 0 })
  tap.equal(counts(part), "9 13 6 1")
  tap.near(edge:length(), 50, 1e-12)
  tap.equal(halves[1].origin, "split")
  tap.raises(function() edge:at(0.5) end, "split into 2")
  tap.equal(part:join(halves).kind, "line")
  tap.equal(counts(part), "8 12 6 1")
  tap.equal(edge, halves[2])
end)

tap.test("a face is split by open, closed, tangent and overhanging curves", function()
  for _, row in ipairs {
    { line({ -9, 10, 25 }, { 70, 10, 25 }), { 500, 1000 } },
    { line({ 0, 0, 20 }, { 50, 30, 20 }), { 750, 750 } },
    { shape.disk { center = { 20, 15, 20 }, radius = 5 }, { 25 * pi, 1500 - 25 * pi } },
    { shape.disk { center = { 50, 15, 20 }, radius = 6 }, { 18 * pi, 1500 - 18 * pi } },
    { shape.rectangle { corner = { 0, 0, 20 }, size = { 10, 10 } }, { 100, 1400 } },
    { shape.disk { center = { 20, 15, 20 }, radius = 15 }, { 600 - 112.5 * pi, 900 - 112.5 * pi, 225 * pi } },
  } do
    local part, areas = block(), {}
    for i, face in ipairs(part:split(part:faces { z = 20 }, row[1])) do areas[i] = face:area() end
    table.sort(areas)
    tap.equal(#areas, #row[2])
    for i, area in ipairs(row[2]) do tap.near(areas[i], area, 1e-7) end
    assert(part:check())
    tap.near(part:volume(), 30000, 1e-9)
  end
end)

tap.test("round faces are split across their seams and through their poles", function()
  local rod = shape.cylinder { axis = { 0, 0, 10 }, radius = 2 }
  local bands = rod:split(rod:faces { kind = "cylinder" }, shape.disk { center = { 0, 0, 4 }, radius = 3 })
  tap.equal(counts(rod), "0 3 4 1")
  tap.near(math.min(bands[1]:area(), bands[2]:area()), 16 * pi, 1e-6)
  local ball = shape.sphere { radius = 2 }
  local meridian = shape.disk { radius = 2 }:rotate { axis = { 0, 1, 0 }, angle = 90 }
  tap.near(ball:split(ball:faces(), meridian)[1]:area(), 8 * pi, 1e-6)
  assert(ball:check())
end)

tap.test("a flat face of facets is split inside its rim", function()
  block():write(tap.path "block.stl")
  local part = import(tap.path "block.stl", { unit = "mm" })
  local parts = part:split(part:faces { z = 20 }, shape.disk { center = { 20, 15, 20 }, radius = 5 })
  tap.near(math.min(parts[1]:area(), parts[2]:area()), 25 * pi, 1e-9)
  tap.near(part:mesh { size = 15 }:stats().measure, 30000, 1e-9)
  tap.raises(function() part:split(part:faces { z = 0 }, line({ 1.234, -1 }, { 1.234, 31 })) end, "rim of facets")
end)

tap.test("a split keeps its names through a mirror and the restoring of a hole under it", function()
  local part = block() - shape.cylinder { base = { 20, 15 }, axis = { 0, 0, 20 }, radius = 1 }
  part:suppress(find.holes(part))
  part:split(part:faces { z = 20 }, line({ 20, 0, 20 }, { 20, 30, 20 })):faces { x = { 0, 20 } }:name "left"
  part = part:mirror { 1, 0, 0 }
  part:restore(part:suppressed()[1])
  tap.near(part:faces { name = "left" }:area(), 600 - pi / 2, 1e-9)
end)

tap.test("a split that parts nothing is refused, and changes nothing", function()
  local part = block()
  tap.raises(function() part:split(part:faces { z = 20 }, line({ 5, 5, 20 }, { 9, 9, 20 })) end, "not parted")
  tap.raises(function() part:split(part:edges { y = 0, z = 0 }, { 0, 0, 0 }) end, "already ends")
  tap.raises(function() part:split(part:regions(), shape.disk { center = { 9, 9, 5 }, radius = 2 }) end, "not parted")
  tap.equal(#part:history(), 0)
  tap.equal(counts(part), "8 12 6 1")
end)

tap.test("a region is split by a sheet, and is whole again when the face between goes", function()
  local part = block()
  local top, side = part:faces { z = 20 }[1], part:faces { x = 0 }[1]
  local layers = part:split(part:regions(), shape.rectangle { corner = { -5, -5, 5 }, size = { 70, 70 } })
  tap.near(math.min(layers[1]:volume(), layers[2]:volume()), 7500, 1e-9)
  tap.equal(top, part:faces { z = 20 }[1])
  tap.near(side:area(), 600, 1e-9)
  part:remove(part:faces { z = 5 })
  tap.equal(counts(part), "12 20 10 1")
  tap.near(layers[1]:volume(), 30000, 1e-9)
end)

tap.test("a sliver collapses to an edge, and its neighbours are still found by their planes", function()
  local part = bevelled(0.05)
  local sliver = part:faces { area = { 1, 9 } }[1]
  tap.equal(part:collapse(sliver).type, "edge")
  tap.equal(counts(part), "8 12 6 1")
  tap.near(sliver:length(), 50, 1e-9)
  tap.equal(#part:faces { y = 0, kind = "plane" } + #part:faces { normal = { 0, 0, 1 } }, 2)
  tap.raises(function() part:collapse(part:faces { x = 0 }) end, "no sliver")
  tap.raises(function() part:collapse(part:edges { x = 0, z = 0 }) end, "not short")
end)

tap.test("an edge collapses to its middle or to a vertex, and takes a face that goes flat with it", function()
  local part = bevelled(0.1)
  tap.near(part:collapse(part:edges { x = 0, length = { 0, 1 } }):center()[2], 0.05, 1e-9)
  tap.equal(counts(part), "9 14 7 1")
  local corner = part:vertices { x = 50, y = 0.1 }[1]
  part:collapse(part:edges { x = 50, length = { 0, 1 } }, { to = corner })
  tap.equal(counts(part), "8 12 6 1")
  tap.near(corner:center()[3], 20, 1e-12)
end)

tap.test("merging closes a gap between wires, between sheets and between solids", function()
  local wires = shape.glue { line({ 0, 0 }, { 10, 0 }), line({ 10.1, 0 }, { 20, 0 }) }
  tap.near(wires:merge(wires:vertices { x = { 9, 11 } }):center()[1], 10.05, 1e-12)
  tap.equal(counts(wires), "3 2 0 0")
  local square = shape.rectangle { size = { 10, 10 } }
  local sheets = shape.glue { square, square:translate { 10.01, 0 } }
  tap.equal(#sheets:merge(sheets:edges { x = { 9, 11 } }):faces(), 2)
  tap.equal(counts(sheets), "6 7 2 0")
  local rod = shape.cylinder { axis = { 0, 0, 10 }, radius = 3 }
  local rods = shape.glue { rod, rod:rotate { axis = { 0, 0, 1 }, angle = 70 }:translate { 0, 0, 10.01 } }
  tap.equal(#rods:merge(rods:faces { z = { 9, 11 } }):regions(), 2)
  tap.equal(counts(rods), "0 3 5 2")
  tap.raises(function() sheets:merge(sheets:edges { x = 0 } + sheets:edges { x = "max" }) end, "no duplicate")
end)

tap.test("insert keeps handles and edits, and remove is its opposite", function()
  local floor = shape.rectangle { size = { 10, 10 } }
  local left, right = floor:edges { x = 0 }[1], floor:edges { x = 10 }[1]
  local halves = floor:split(left, { 0, 3 })
  local porch = floor:insert(shape.rectangle { corner = { 10, 2 }, size = { 5, 4 } })
  tap.equal(counts(floor), "9 10 2 0")
  tap.equal(porch[1].origin, "insert")
  tap.near(halves[1]:length() + halves[2]:length() + right:length(), 20, 1e-12)
  floor:remove(porch)
  tap.equal(counts(floor), "5 5 1 0")
  tap.raises(function() return porch[1]:area() end, "removed by 'remove'")
end)

tap.test("an id is never given to something else, even after undo", function()
  local part = block()
  local old = part:split(part:faces { z = 20 }, line({ 10, 0, 20 }, { 10, 30, 20 }))[1]
  tap.contains(part:undo(), "split face")
  part:split(part:faces { z = 0 }, line({ 10, 0, 0 }, { 10, 30, 0 }))
  tap.raises(function() return old:area() end, "undo")
  part:undo()
  tap.raises(function() part:undo() end, "no edit")
end)

tap.test("no edit takes away what carries a support, and none spreads one in silence", function()
  local part = block() - shape.cylinder { base = { 9, 9 }, axis = { 0, 0, 20 }, radius = 2 }
  part:case("held", { attr.fixed { on = part:faces { radius = 2 } } })
  tap.raises(function() part:remove(part:faces { radius = 2 }) end, "case 'held'", "would go")
  local script = tap.write("spread.lua", [[
    local part = shape.rectangle { size = { 4, 4 } }
    local halves = part:split(part:edges { y = 0 }, { 1, 0 })
    part:case("held", { attr.fixed { on = halves[1] } })
    part:join(halves)]])
  tap.contains(tap.run(tap.whittle, script), "case 'held' now also acts on")
end)

tap.test("transforms keep virtual edits, and Booleans refuse them", function()
  local part = bevelled(0.05)
  part:collapse(part:faces { area = { 1, 9 } })
  tap.equal(counts(part:mirror { 1, 1, 0 }:scale(2)), "8 12 6 1")
  tap.raises(function() return part + block() end, "virtual edits", "collapse")
end)

tap.test("the Euler operators build a tetrahedron, and take it apart", function()
  local model = shape.point { 0, 0, 0 }
  local euler, corners, edges = model.euler, { model:vertices()[1] }, { {}, {}, {} }
  for i, point in ipairs { { 6, 0, 0 }, { 0, 6, 0 }, { 0, 0, 6 } } do
    edges[1][i + 1], corners[i + 1] = euler.make_edge_vertex(corners[1], point)
  end
  for _, pair in ipairs { { 2, 3 }, { 2, 4 }, { 3, 4 } } do
    edges[pair[1]][pair[2]] = euler:make_edge(corners[pair[1]], corners[pair[2]])
  end
  for _, at in ipairs { { 1, 2, 3 }, { 1, 2, 4 }, { 1, 3, 4 }, { 2, 3, 4 } } do
    euler.make_face { edges[at[1]][at[2]], edges[at[2]][at[3]], edges[at[1]][at[3]] }
  end
  tap.raises(function() euler.make_region(model:faces() - model:faces { z = 0 }) end, "no closed shell")
  tap.near(euler.make_region(model:faces()):volume(), 36, 1e-12)
  local _, middle = euler.make_edge_vertex(edges[2][3], { 3, 3, 0 })
  local median = euler.make_edge_face(model:faces { z = 0 }, corners[1], middle)
  tap.equal(counts(model), "5 8 5 1")
  tap.raises(function() euler.kill_face(model:faces()[1]) end, "still bounds a region")
  euler.kill_edge_face(median)
  euler.kill_edge_vertex(middle)
  euler.kill_region(model:regions())
  for _, face in ipairs(model:faces()) do euler.kill_face(face) end
  tap.equal(counts(model), "4 6 0 0")
end)

local function fingerprint(model)
  local parts = {}
  for _, type in ipairs { "vertices", "edges", "loops", "faces", "shells", "regions" } do
    for _, entity in ipairs(model[type](model)) do parts[#parts + 1] = tostring(entity) end
  end
  return table.concat(parts, "\n")
end

local function any(list) return list[math.random(math.max(#list, 1))] end
local function on(edge) return edge:at(0.1 + 0.8 * math.random()) end

local EDITS = {
  function(model, edge) model:split(edge, on(edge)) end,
  function(model, edge) model:split(any(edge:faces()), line(on(edge), on(any(any(edge:faces()):edges())))) end,
  function(model, edge) model:split(any(edge:faces()), shape.disk { center = on(edge), radius = math.random(3) }) end,
  function(model, edge) model:join(edge:faces()) end,
  function(model, edge) model:join { edge, any(edge:edges()) } end,
  function(model, edge) model:collapse(edge) end,
  function(model, edge) model:collapse(any(edge:faces())) end,
  function(model, edge) model:merge(edge:vertices()) end,
  function(model, edge) model:remove(any { edge, any(edge:vertices()), any(edge:faces()) }) end,
}

tap.test("random edits leave a valid model or the same one, and undo restores each state", function()
  local plain = block()
  local solid = plain:fillet(plain:edges { x = 0, y = 0 }, 2)
    - shape.cylinder { base = { 25, 15 }, axis = { 0, 0, 20 }, radius = 4 }
  local sheet = shape.rectangle { size = { 40, 20 } } - shape.disk { center = { 9, 9 }, radius = 3 }
  local starts = { solid, sheet, bevelled(0.5), shape.glue { plain, plain:translate { 50, 5, 0 } } }
  local applied, seeds = 0, tonumber(os.getenv "SEEDS" or 12)
  for seed = 1, seeds do
    math.randomseed(seed)
    local model = starts[seed % #starts + 1]:copy()
    local states = { fingerprint(model) }
    for _ = 1, 40 do
      if pcall(any(EDITS), model, any(model:edges())) then
        local valid, problems = model:check()
        if not valid then error(("seed %d: %s, after\n%s"):format(seed, problems[1], model:history())) end
        states[#states + 1] = fingerprint(model)
      end
      tap.equal(fingerprint(model), states[#states])
    end
    applied = applied + #model:history()
    for i = #states - 1, 1, -1 do
      model:undo()
      tap.equal(fingerprint(model), states[i])
    end
  end
  assert(applied > 10 * seeds, "too few edits applied")
end)

tap.done()
