-- Quadrilaterals, the methods for sheets, mapped faces and swept regions.
local tap = require "tests.support.tap"

local function checked(model, options)
  options.order = 2
  local mesh = model:mesh(options)
  assert(mesh:check())
  local stats = mesh:stats()
  assert(stats.worst_jacobian > 0)
  return stats, mesh
end

local function bracket()
  return shape.polygon { { 0, 0 }, { 90, 0 }, { 90, 30 }, { 35, 30 }, { 20, 70 }, { 0, 70 } }
    - shape.disk { center = { 70, 15 }, radius = 7 }
end

local function sorted_coordinates(mesh, entities, axis)
  local seen, values = {}, {}
  for _, cell in ipairs(mesh:on(entities, { closure = true }).edges) do
    for _, node in ipairs(cell) do
      local key = ("%.6f"):format(node[axis] + 1)
      if not seen[key] then seen[key], values[#values + 1] = true, node[axis] end
    end
  end
  table.sort(values)
  return values
end

tap.test("each method covers a sheet with well-shaped elements of the kind asked for", function()
  for _, sheet in ipairs { bracket(), shape.disk { radius = 30 }, shape.ellipse { radii = { 50, 20 } } } do
    for _, method in ipairs { "auto", "medial", "coarsest" } do
      for element, kind in pairs { tri = "triangles", quad = "quadrilaterals" } do
        local coarsest = method == "coarsest"
        local stats = checked(sheet, { size = not coarsest and 4 or nil, element = element, method = method })
        tap.equal(stats[kind], stats.elements)
        tap.near(stats.measure, sheet:area(), coarsest and 0.015 or 1e-4)
        assert(stats.worst_quality > (coarsest and 0.15 or 0.4), method .. " " .. element)
        if coarsest then assert(stats.elements <= 48, stats.elements) end
        if not coarsest then tap.near(stats.elements * (element == "tri" and 6.9 or 16), sheet:area(), 0.45) end
      end
    end
  end
end)

tap.test("method medial puts edges along the middle of a strip", function()
  local strip = shape.rectangle { size = { 100, 13 } }
  local along = 0
  for _, edge in ipairs(strip:mesh { size = 3, method = "medial" }:on(strip:faces()).edges) do
    if math.abs(edge[1][2] - 6.5) + math.abs(edge[2][2] - 6.5) < 1e-9 then
      along = along + math.abs(edge[1][1] - edge[2][1])
    end
  end
  assert(along >= 87 - 1e-6, along)
end)

tap.test("curved sheets get quadrilaterals on their surface", function()
  local arc = shape.arc { from = { 10, 0 }, through = { 14, 6 }, to = { 8, 12 } }
  for _, sheet in ipairs {
    arc:extrude { 0, 0, 30 },
    arc:revolve { axis = { 0, 1, 0 }, angle = 360 },
    shape.arc { from = { 0, -9 }, through = { 9, 0 }, to = { 0, 9 } }:revolve { axis = { 0, 1, 0 }, angle = 360 },
  } do
    local stats = checked(sheet, { size = 3, element = "quad" })
    tap.equal(stats.quadrilaterals, stats.elements)
    tap.near(stats.measure, sheet:area(), 1e-3)
    assert(stats.worst_quality > 0.4)
  end
end)

tap.test("quadrilaterals on a sheet conform to tetrahedra beside it", function()
  local model = shape.glue {
    shape.box { size = { 10, 10, 10 } },
    shape.polygon { { 10, 0 }, { 25, 0 }, { 20, 6 }, { 25, 10 }, { 10, 10 } },
  }
  local stats = checked(model, { size = 3.5, element = "quad" })
  assert(stats.tetrahedra > 0 and stats.quadrilaterals > 0 and stats.triangles == 0)
end)

tap.test("what cannot be honoured is refused", function()
  tap.raises(function() shape.box { size = { 1, 1, 1 } }:mesh { element = "quad" } end, "quad", "sheets")
  local sheet = bracket()
  local odd = sheet:case("odd", { attr.divisions { on = sheet:edges { y = 0 }, count = 7 } })
  tap.raises(function() odd:mesh { element = "quad" } end, "edge", "even")
  local disk = shape.disk { radius = 5 }
  tap.raises(function() disk:case("a", { attr.mapped { on = disk:faces() } }):mesh() end, "face", "cannot be mapped")
  local square = shape.rectangle { size = { 9, 9 } }
  square:attach {
    attr.mapped { on = square:faces() },
    attr.divisions { on = square:edges { x = 0 }, count = 3 },
    attr.divisions { on = square:edges { x = 9 }, count = 4 },
  }
  tap.raises(function() square:mesh() end, "face", "3", "4")
  local ball = shape.sphere { radius = 5 }
  ball:attach { attr.swept { on = ball:regions() } }
  tap.raises(function() ball:mesh() end, "region", "cannot be swept")
end)

tap.test("divisions pass through mapped faces", function()
  local first = shape.rectangle { size = { 15, 6 } }
  local model = shape.glue { first, first:translate { 0, 6 } }
  model:attach {
    attr.mapped { on = model:faces() },
    attr.divisions { on = model:edges { y = 0 }, count = 4, bias = 8, from = { 0, 0 } },
    attr.divisions { on = model:edges { x = 15 }, count = 3 },
  }
  local stats, mesh = checked(model, { size = 2, element = "quad" })
  tap.equal(stats.quadrilaterals, 4 * 6)
  local columns = sorted_coordinates(mesh, model:faces(), 1)
  tap.equal(#columns, 5)
  for i, x in ipairs { 0, 1, 3, 7, 15 } do tap.within(columns[i], x, 1e-9) end
  tap.equal(checked(model, { size = 2 }).triangles, 2 * 4 * 6)
end)

tap.test("a ring, a sector and a face of a solid are mapped", function()
  local ring = shape.disk { radius = 20 } - shape.disk { radius = 10 }
  for _, sheet in ipairs { ring, ring * shape.rectangle { size = { 30, 30 } } } do
    sheet:attach { attr.mapped { on = sheet:faces() } }
    local stats = checked(sheet, { size = 4, element = "quad" })
    tap.near(stats.measure, sheet:area(), 1e-4)
    assert(stats.worst_quality > 0.8)
  end
  local block = shape.box { size = { 12, 8, 5 } }
  block:attach { attr.mapped { on = block:faces { z = 5 } } }
  tap.equal(#select(2, checked(block, { size = 2 })):on(block:faces { z = 5 }).faces, 2 * 6 * 4)
end)

tap.test("a plate is swept through its thickness", function()
  local plate = bracket():extrude { 0, 0, 2 }
  plate:attach { attr.swept { on = plate:regions() } }
  for element, kind in pairs { tri = "prisms", quad = "hexahedra" } do
    local stats, mesh = checked(plate, { size = 8, element = element })
    tap.equal(stats[kind], stats.elements)
    tap.equal(#mesh:on(plate:faces { z = 0 }).faces, stats.elements)
    tap.near(stats.measure, plate:volume(), 1e-3)
  end
end)

tap.test("layers have their count and bias", function()
  local rod = shape.cylinder { axis = { 0, 0, 7 }, radius = 10 }
  rod:attach { attr.layers { on = rod:regions(), count = 3, bias = 4, from = { 0, 0, 7 } } }
  local stats, mesh = checked(rod, { size = 5 })
  tap.near(stats.measure, rod:volume(), 1e-3)
  local heights = sorted_coordinates(mesh, rod:regions(), 3)
  tap.equal(#heights, 4)
  for i, z in ipairs { 0, 4, 6, 7 } do tap.within(heights[i], z, 1e-9) end
end)

tap.test("revolved regions are swept around their axis", function()
  local profile = shape.polygon { { 20, 0 }, { 34, 0 }, { 34, 5 }, { 29, 14 }, { 20, 12 } }
    - shape.disk { center = { 26, 6 }, radius = 2 }
  for _, angle in ipairs { 90, 270 } do
    local bend = profile:revolve { axis = { 0, 1, 0 }, angle = angle }
    bend:attach { attr.swept { on = bend:regions() } }
    local stats = checked(bend, { size = 8 })
    tap.equal(stats.prisms, stats.elements)
    tap.near(stats.measure, bend:volume(), 1e-3)
    assert(stats.worst_jacobian > 0.2)
  end
end)

tap.test("a curved wall gets one element through its thickness", function()
  local wall = (shape.disk { radius = 50 } - shape.disk { radius = 49 }) * shape.rectangle { size = { 60, 60 } }
  local shell = wall:extrude { 0, 0, 40 }
  shell:attach { attr.layers { on = shell:regions(), count = 1 } }
  local stats, mesh = checked(shell, { size = 12, element = "quad" })
  tap.equal(stats.hexahedra, #mesh:on(shell:faces { radius = 50 }).faces)
  tap.near(stats.measure, shell:volume(), 1e-3)
end)

tap.test("mapped blocks share their grids, and a sweep may end on tetrahedra", function()
  local block = shape.box { size = { 12, 8, 4 } }
  local model = shape.glue {
    block, block:translate { 12, 0, 0 }, block:translate { 0, 0, 4 }, block:translate { 12, 0, 4 },
  }
  local stats = checked(model:case("grid", { attr.mapped { on = model:regions() } }), { size = 4 })
  tap.equal(stats.hexahedra, 4 * 3 * 2 * 1)
  tap.near(stats.measure, 4 * 384, 1e-12)
  local stack = shape.glue { block, block:translate { 0, 0, 4 } }
  stack:attach { attr.layers { on = stack:faces { z = 0 }:regions(), count = 2 } }
  stats = checked(stack, { size = 4 })
  assert(stats.prisms > 0 and stats.tetrahedra > 0)
  tap.near(stats.measure, 2 * 384, 1e-12)
end)

tap.done()
