-- Finders and fixers, in solids and in plane models.
local tap = require "tests.support.tap"

local function plate() return shape.box { size = { 100, 60, 10 } } end
local function drill(x, y, diameter, from)
  return shape.cylinder { base = { x, y, from or -1 }, axis = { 0, 0, 20 }, radius = diameter / 2 }
end

local function sizes(features)
  local texts = {}
  for i, feature in ipairs(features) do texts[i] = ("%.4g"):format(feature.size) end
  return table.concat(texts, " ")
end

local function only_reason(report)
  tap.equal(#report.suppressed, 0)
  tap.equal(#report.kept, 1)
  return report.kept[1].reason
end

tap.test("through, blind, stepped, countersunk and pointed holes", function()
  local part = plate() - drill(10, 10, 2) - drill(20, 10, 3, 5) - drill(30, 10, 3.5) - drill(30, 10, 6, 7)
    - drill(45, 10, 4) - shape.cone { base = { 45, 10, 11 }, axis = { 0, 0, -5 }, radius = 5 }
    - drill(60, 10, 5, 4) - shape.cone { base = { 60, 10, 4 }, axis = { 0, 0, -1.5 }, radius = 2.5 }
  tap.equal(sizes(find.holes(part, { size = 5.5 })), "2 3 3.5 4 5")
  local holes = find.holes(part)
  tap.equal(sizes(holes), "2 3 4 5 6")
  tap.near(holes[1].change, 10 * math.pi, 1e-9)
  tap.near(holes[1].position[3], 5, 1e-9)
  tap.equal(#find.pockets(part), 0)
  tap.equal(#part:suppress(holes).suppressed, 5)
  tap.equal(#part:faces(), 6)
  tap.near(part:volume(), 60000, 1e-12)
  tap.equal(#part:history(), 1)
end)

tap.test("a ring groove and the end of a slot are not holes", function()
  local part = plate() - (drill(20, 20, 8, 8) - drill(20, 20, 6))
    - (drill(50, 20, 4) + drill(56, 20, 4) + shape.box { corner = { 50, 18, -1 }, size = { 6, 4, 20 } })
  tap.equal(#find.holes(part), 0)
  tap.equal(#find.fillets(part), 0)
  tap.equal(sizes(find.pockets(part)), "8 10")
  part:suppress(find.pockets(part))
  tap.near(part:volume(), 60000, 1e-12)
end)

tap.test("bosses and pockets have the same size however the part is turned", function()
  local part = plate() + shape.box { corner = { 10, 10, 10 }, size = { 5, 3, 2 } } + drill(40, 30, 4, 5)
    - shape.box { corner = { 70, 10, 7 }, size = { 6, 4, 5 } }
  for _, model in ipairs { part, part:rotate { axis = { 1, 2, 3 }, angle = 50 } } do
    tap.equal(sizes(find.bosses(model)), "5 15")
    tap.equal(sizes(find.pockets(model)), "6")
    tap.near(find.bosses(model)[1].change, -30, 1e-9)
  end
end)

tap.test("a neck between two parts of a body is not a boss", function()
  local part = plate() + drill(20, 20, 3, 5) + plate():translate { 0, 0, 11 } + plate():translate { 0, 0, 21 }
  tap.equal(#find.bosses(part), 0)
end)

tap.test("lettering is as large as its stroke, and a rib is not lettering", function()
  local function bar(x, y, w, h) return shape.box { corner = { x, y, 9.5 }, size = { w, h, 1 } } end
  local part = plate() - (bar(10, 10, 8, 12) - bar(11, 11, 6, 10)) - bar(22, 10, 1, 12)
    + shape.box { corner = { 50, 10, 10 }, size = { 2, 30, 2 } }
  tap.equal(#find.pockets(part, { size = 1.5 }), 2)
  tap.equal(#find.bosses(part, { size = 9 }), 0)
end)

tap.test("features come back in any order, and ids and names with them", function()
  local part = plate()
  part = part:fillet(part:edges { length = 10 }, 2) - drill(10, 10, 3) - drill(20, 10, 4)
  local bore = part:faces { radius = 1.5 }
  bore:name "pin"
  local volume, found = part:volume(), find.holes(part) + find.fillets(part)
  for _, order in ipairs { { 1, 2, 3, 4, 5, 6 }, { 6, 5, 4, 3, 2, 1 }, { 4, 1, 6, 2, 5, 3 } } do
    part:suppress(found)
    local expected = 60000
    for step, index in ipairs(order) do
      assert(part:restore(found[index])[1] == found[index])
      expected = expected - found[index].change
      tap.near(part:volume(), expected, 1e-9)
      tap.equal(#part:suppressed(), 6 - step)
      assert(part:check())
    end
    tap.near(part:volume(), volume, 1e-12)
    tap.equal(part:faces { name = "pin" }[1].id, bore[1].id)
  end
  tap.raises(function() part:restore(found[1]) end, "hole of size 3", "not suppressed")
end)

tap.test("a transformed model keeps its suppressions", function()
  local part = plate() - drill(10, 10, 3)
  part:suppress(find.holes(part))
  local larger = part:scale(2)
  local hole = larger:suppressed()[1]
  tap.near(hole.size, 6, 1e-12)
  tap.near(hole.change, 180 * math.pi, 1e-9)
  tap.raises(function() part:restore(hole) end, "another model")
  larger:restore(hole)
  tap.near(larger:volume(), 480000 - 180 * math.pi, 1e-12)
end)

tap.test("a fixer that changes nothing says so", function()
  local part = plate() - drill(10, 10, 3)
  local holes = find.holes(part)
  part:suppress(holes)
  local again = part:suppress(holes)
  tap.contains(only_reason(again), "already gone")
  tap.contains(again, "nothing was suppressed")
  tap.equal(#part:history(), 1)
end)

tap.test("loads and supports are kept, on a feature's faces or on its edges", function()
  local part = plate() - drill(10, 10, 3) - drill(20, 10, 4)
  part:case("lift", { attr.force { on = part:edges { radius = 1.5, z = 10 }, value = { 0, 0, 1 } } })
  part:case("squeeze", { attr.pressure { on = part:faces { z = 10 }, value = 1 } })
  local report = part:suppress(find.holes(part))
  tap.equal(sizes(report.suppressed), "4")
  tap.contains(report.kept[1].reason, "force", "lift")
end)

tap.test("a hole with another body in it stays", function()
  local part = shape.glue { plate() - drill(10, 10, 4) - drill(30, 10, 4), drill(10, 10, 3.5) }
  local report = part:suppress(find.holes(part))
  tap.equal(#report.suppressed, 1)
  tap.contains(report.kept[1].reason, "another body")
end)

tap.test("the inside of a bend is not sharpened through its wall", function()
  local angle = shape.polygon { { 0, 0 }, { 40, 0 }, { 40, 1 }, { 1, 1 }, { 1, 40 }, { 0, 40 } }:extrude { 0, 0, 20 }
  angle = angle:fillet(angle:edges { x = 1, y = 1 }, 3)
  angle = angle:fillet(angle:edges { x = 0, y = 0 }, 4)
  local volume = angle:volume()
  tap.contains(only_reason(angle:suppress(find.fillets(angle, { size = 3 }), { exact = true })), "wall")
  tap.equal(angle:suppress(find.fillets(angle, { size = 3 })).suppressed[1].fix, "joined")
  tap.near(angle:volume(), volume, 1e-12)
end)

tap.test("the faces of a prism are not chamfers", function()
  local points = {}
  for k = 1, 8 do points[k] = { 10 * math.cos(k * math.pi / 4), 10 * math.sin(k * math.pi / 4) } end
  tap.equal(#find.chamfers(shape.polygon(points)), 0)
  tap.equal(#find.chamfers(shape.polygon(points):extrude { 0, 0, 30 }), 0)
end)

tap.test("a plane model's holes, notches, tabs, fillets and chamfers", function()
  local function corner(x, y) return shape.rectangle { corner = { x, y }, size = { 2, 2 } } end
  local sheet = shape.rectangle { size = { 100, 60 } } - shape.disk { center = { 20, 20 }, radius = 1.5 }
    - corner(50, 30) - corner(30, -1) + corner(70, 59)
    - (corner(0, 0) - shape.disk { center = { 2, 2 }, radius = 2 })
    - shape.polygon { { 99, 0 }, { 100, 0 }, { 100, 1 } }
  local area, all, limit = sheet:area(), {}, { size = 3 }
  for finder, expected in pairs { holes = "3", pockets = "2 2", bosses = "2", fillets = "2", chamfers = "1.414" } do
    tap.equal(sizes(find[finder](sheet, limit)), expected)
    all[#all + 1] = find[finder](sheet, limit)
  end
  tap.equal(#sheet:suppress(all, { exact = true }).kept, 0)
  tap.equal(#sheet:edges(), 4)
  tap.near(sheet:area(), 6000, 1e-12)
  local change = 0
  for _, feature in ipairs(sheet:suppressed()) do change = change + feature.change end
  tap.near(change, 6000 - area, 1e-9)
  sheet:restore(sheet:suppressed())
  tap.near(sheet:area(), area, 1e-12)
end)

tap.test("a small step is a sliver between short edges, but the edge of a thin sheet stays", function()
  local function stepped() return plate() + shape.box { corner = { 0, 0, 10 }, size = { 50, 60, 0.02 } } end
  local part = stepped()
  tap.equal(#find.short_edges(part, { size = 0.1 }), 2)
  tap.equal(#part:suppress(find.sliver_faces(part, { size = 0.1 })).suppressed, 1)
  tap.equal(#find.short_edges(part, { size = 0.1 }), 0)
  assert(part:check())
  part = stepped()
  assert(#part:suppress(find.short_edges(part, { size = 0.1 })).suppressed > 0 and part:check())
  local foil = shape.box { size = { 100, 60, 0.05 } }
  local report = foil:suppress(find.sliver_faces(foil, { size = 0.1 }) + find.short_edges(foil, { size = 0.1 }))
  tap.equal(#report.suppressed, 0)
  tap.contains(report.kept[1].reason, "thin wall")
end)

tap.test("facets of a wall are a face group, and a fillet is not part of its neighbours'", function()
  local points = { { 0, 0 } }
  for step = 0, 30 do points[step + 2] = { 50 * math.cos(step * math.pi / 60), 50 * math.sin(step * math.pi / 60) } end
  local part = shape.polygon(points):extrude { 0, 0, 10 }
  tap.equal(#find.face_groups(part, { angle = 2 }), 0)
  part:suppress(find.face_groups(part, { angle = 4 }))
  tap.equal(#part:faces(), 5)
  assert(part:check())
  local block = plate()
  tap.equal(#find.face_groups(block:fillet(block:edges { length = 10 }, 2)), 0)
end)

tap.test("narrow regions are split off and joined to a neighbour", function()
  local outline = shape.rectangle { size = { 30, 30 } } + shape.rectangle { corner = { 30, 10 }, size = { 15, 1 } }
  local part = outline:extrude { 0, 0, 20 }
  local top = part:faces { z = 20 }
  local found = find.narrow_regions(top)
  tap.equal(#found, 1)
  tap.equal(found[1].form, "protrusion")
  tap.near(found[1].size, 1, 1e-6)
  tap.equal(#part:suppress(found).suppressed, 1)
  tap.near(part:faces { z = 20 }[1]:area(), 900, 1e-6)
  assert(part:check())
  part:restore(found)
  tap.near(part:faces { z = 20 }[1]:area(), 915, 1e-9)
  tap.contains(only_reason(outline:suppress(find.narrow_regions(outline))), "no face beside it")
  local pierced = shape.rectangle { size = { 60, 60 } } - shape.disk { center = { 30, 10.1 }, radius = 10 }
  local ligament = find.narrow_regions(pierced)
  tap.equal(#ligament, 1)
  tap.equal(ligament[1].form, "constriction")
  tap.near(ligament[1].size, 0.1, 1e-6)
end)

tap.test("a gap between sheets is found by its width, and closed", function()
  local square = shape.rectangle { size = { 10, 10 } }
  local pair = shape.glue { square, square:translate { 10.01, 0 } }
  tap.equal(#find.duplicates(pair) + #find.gaps(pair, { size = 0.005 }), 0)
  tap.equal(#find.duplicates(pair, { size = 0.02 }), 1)
  local gaps = find.gaps(pair, { size = 0.02 })
  tap.equal(sizes(gaps), "0.01")
  pair:suppress(gaps)
  tap.equal(#pair:edges(), 7)
  tap.equal(#pair:vertices(), 6)
  pair:restore(gaps)
  tap.equal(#pair:edges(), 8)
end)

tap.test("mistakes are refused", function()
  local part = plate() - drill(10, 10, 3)
  tap.raises(function() find.holes(part, { sise = 3 }) end, "sise", "size")
  tap.raises(function() find.holes(part, { size = -1 }) end, "size")
  tap.raises(function() find.holes(part, { angle = 3 }) end, "angle")
  tap.raises(function() find.holes { size = 3 } end, "expected a model")
  tap.raises(function() part:suppress(part:faces()) end, "expected a feature", "selection")
  tap.raises(function() part:suppress() end, "expected a feature")
  tap.raises(function() plate():suppress(find.holes(part)) end, "another model")
end)

tap.done()
