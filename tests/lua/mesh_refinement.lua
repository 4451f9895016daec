-- mesh:refine and mesh:on.
local tap = require "tests.support.tap"

local function norm(p) return math.sqrt(p[1] ^ 2 + p[2] ^ 2 + p[3] ^ 2) end
local function distance(p, q) return norm { p[1] - q[1], p[2] - q[2], p[3] - q[3] } end

local function checked(mesh)
  local valid, problems = mesh:check()
  assert(valid, tostring(problems))
  return mesh:stats()
end

tap.test("new nodes land on the surface, at either order", function()
  local ball = shape.sphere { radius = 10 }
  for order, drift in ipairs { 0.03, 1e-4 } do
    local mesh = ball:mesh { size = 10, order = order }:refine { radius = 11, size = 2.5 }
    local stats = checked(mesh)
    tap.near(stats.measure, ball:volume(), drift)
    assert(stats.longest_edge < 1.31 * 2.5)
    for _, node in ipairs(mesh:on(ball:faces()).nodes) do tap.within(norm(node), 10, 1e-9) end
  end
end)

tap.test("refinement is local, and deep refinement keeps its elements' shapes", function()
  local bore = shape.cylinder { axis = { 0, 0, 8 }, radius = 5 }
  local plate = shape.box { corner = { -30, -20, 0 }, size = { 60, 40, 8 } } - bore
  local mesh, spot = plate:mesh { size = 12, order = 2 }, { 3, 4, 8 }
  local before = mesh:stats()
  local stats = checked(mesh:refine { center = spot, radius = 0, size = 1e-4 })
  assert(stats.elements < before.elements + 12000, tostring(stats))
  assert(stats.worst_quality > 0.2 * before.worst_quality and stats.worst_jacobian > 0.1, tostring(stats))
  tap.equal(stats.departure, 0)
  local nearest = math.huge
  for _, node in ipairs(mesh:on(plate:faces { kind = "cylinder" }, { closure = true }).nodes) do
    tap.within(norm { node[1], node[2], 0 }, 5, 1e-9)
    nearest = math.min(nearest, distance(node, spot))
  end
  assert(nearest < 1e-4)
end)

tap.test("sheets and wires are refined too", function()
  local ring = shape.disk { radius = 10 } - shape.disk { radius = 4 }
  local stats = checked(ring:mesh { size = 8, order = 2 }:refine { radius = 20, size = 1 })
  tap.near(stats.measure, ring:area(), 1e-5)
  local arc = shape.arc { from = { 10, 0 }, through = { 0, 10 }, to = { -10, 0 } }
  tap.near(checked(arc:mesh { size = 10 }:refine { radius = 20, size = 0.2 }).measure, 10 * math.pi, 1e-4)
end)

tap.test("quadrilaterals give way to triangles only where the mesh is refined", function()
  local plate = shape.rectangle { corner = { -10, -10 }, size = { 80, 20 } } - shape.disk { radius = 4 }
  local mesh = plate:mesh { size = 4, order = 2, element = "quad" }
  local before = mesh:stats()
  local stats = checked(mesh:refine { center = { 0, 4 }, radius = 1, size = 0.2 })
  assert(stats.triangles > 100 and stats.quadrilaterals > before.quadrilaterals / 2, tostring(stats))
  tap.near(stats.measure, plate:area(), 1e-4)
end)

tap.test("a refusal leaves the mesh as it was", function()
  local mesh = shape.box { size = { 10, 10, 10 } }:mesh { size = 5 }
  local elements = mesh:stats().elements
  tap.raises(function() mesh:refine { radius = 20, size = 1e-3 } end, "elements", "limit")
  tap.raises(function() mesh:refine { center = { 99, 0, 0 }, radius = 1, size = 1 } end, "no element", "(99, 0, 0)")
  tap.raises(function() mesh:refine { radius = 1 } end, "size")
  tap.equal(mesh:stats().elements, elements)
end)

tap.test("every node, edge and face is classified on exactly one entity", function()
  local boss = shape.cylinder { base = { 10, 10, 10 }, axis = { 0, 0, 8 }, radius = 5 }
  local can = shape.box { size = { 20, 20, 10 } } + boss
  local mesh = can:mesh { size = 6, order = 2 }
  local nodes, edges, faces = 0, 0, 0
  for _, entities in ipairs { can:vertices(), can:edges(), can:faces(), can:regions() } do
    local part = mesh:on(entities)
    nodes, edges, faces = nodes + #part.nodes, edges + #part.edges, faces + #part.faces
  end
  local stats = mesh:stats()
  tap.equal(nodes, stats.nodes)
  tap.equal((nodes - edges) - edges + faces - stats.elements, 1) -- Euler's formula for a ball
  tap.equal(#mesh:on(can:regions(), { closure = true }).nodes, nodes)
  tap.equal(#mesh:on(can:regions()).elements[1], 10)
  tap.contains(mesh:on(can:vertices()), "8 nodes")
  tap.equal(tostring(mesh:on(can:vertices { x = 20, y = 0, z = 10 }).nodes[1]), "(20, 0, 10)")
  tap.equal(can:classify(mesh:on(can:faces()).nodes[1]), "boundary")
  tap.raises(function() mesh:on(shape.box { size = { 1, 1, 1 } }:faces()) end, "mesh:on")
end)

tap.test("the numbering keeps the band narrow", function()
  local bar = shape.box { size = { 200, 10, 10 } }
  local mesh, band = bar:mesh { size = 3, order = 2 }, 0
  for _, element in ipairs(mesh:on(bar:regions()).elements) do
    local low, high = math.huge, 0
    for _, node in ipairs(element) do low, high = math.min(low, node.id), math.max(high, node.id) end
    band = math.max(band, high - low)
  end
  assert(band < mesh:stats().nodes / 20, band)
end)

tap.done()
