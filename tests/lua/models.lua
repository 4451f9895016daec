-- Making models, measuring them, and selecting their entities.
local tap = require "tests.support.tap"
local pi = math.pi

local function counts(model) return table.concat({ #model:vertices(), #model:edges(), #model:faces() }, " ") end

local function same_point(actual, expected, absolute)
  for k = 1, 3 do tap.within(actual[k], expected[k] or 0, absolute or 1e-9) end
end

local function drilled()
  local bore = shape.cylinder { base = { 10, 10, -1 }, axis = { 0, 0, 9 }, radius = 3 }
  return shape.box { size = { 30, 20, 6 } } - bore
end

tap.test("seams and poles are neither edges nor vertices, but an apex is a vertex", function()
  tap.equal(counts(shape.sphere { radius = 1 }), "0 0 1")
  tap.equal(counts(shape.torus { major_radius = 3, radius = 1 }), "0 0 1")
  tap.equal(counts(shape.cylinder { axis = { 1, 2, 3 }, radius = 1 }), "0 2 3")
  tap.equal(counts(shape.cone { axis = { 0, 0, 3 }, radius = 1 }), "1 1 2")
  tap.equal(counts(shape.rectangle { corner = { 1, 0 }, size = { 1, 2 } }:revolve { axis = { 0, 1, 0 } }), "0 4 4")
  tap.equal(#shape.cylinder { axis = { 0, 0, 1 }, radius = 1 }:faces { kind = "cylinder" }:loops(), 2)
end)

tap.test("a face or an arc that a Boolean leaves across a seam is one", function()
  local rod = shape.cylinder { axis = { 0, 0, 4 }, radius = 2 }
  tap.equal(counts(rod - shape.box { corner = { -5, -5, -1 }, size = { 4, 10, 6 } }), "4 6 4")
  tap.equal(counts(shape.disk { radius = 2 } - shape.rectangle { corner = { -5, -5 }, size = { 4, 10 } }), "2 2 1")
end)

tap.test("import joins the halves of a bore, and Booleans still take the part", function()
  local upper = shape.arc { from = { 2, 0 }, through = { 0, 2 }, to = { -2, 0 } }
  local pin = shape.face { upper, upper:rotate { axis = { 0, 0, 1 }, angle = 180 } }:extrude { 0, 0, 5 }
  tap.equal(#pin:faces(), 4)
  pin:write(tap.path "pin.step")
  local read = import(tap.path "pin.step")
  tap.equal(counts(read), "0 2 3")
  tap.near(read:faces { kind = "cylinder", radius = 2 }:area(), 20 * pi, 1e-9)
  tap.equal(#read:edges { kind = "circle", length = 4 * pi }, 2)
  tap.equal(counts(read - shape.box { corner = { -3, -3, 4 }, size = { 6, 6, 2 } }), "0 2 3")
end)

tap.test("measures and centres of analytic shapes are exact, however they lie", function()
  for _, row in ipairs {
    { shape.sphere { radius = 2 }, 32 / 3 * pi, 16 * pi, 0 },
    { shape.torus { major_radius = 5, radius = 2 }, 40 * pi ^ 2, 40 * pi ^ 2, 0 },
    { shape.cone { axis = { 0, 0, 4 }, radius = 3 }, 12 * pi, 24 * pi, 1 },
    { shape.sphere { radius = 2 } * shape.cylinder { axis = { 0, 0, 6 }, radius = 3 }, 16 / 3 * pi, 12 * pi, 0.75 },
  } do
    local moved = row[1]:rotate { axis = { 1, 0, 0 }, angle = 30 }:mirror { 1, 0, 0 }:scale(3):translate { 1e3, 0, 0 }
    tap.near(moved:volume(), 27 * row[2], 1e-10)
    tap.near(moved:area(), 9 * row[3], 1e-10)
    same_point(moved:center(), { 1e3, -1.5 * row[4], 1.5 * math.sqrt(3) * row[4] })
    assert(moved:check())
  end
  tap.near(shape.ellipse { radii = { 2, 1 } }:length(), 9.688448220547675, 1e-10)
end)

tap.test("a transform that would lose the part in rounding is refused", function()
  tap.raises(function() drilled():translate { 1e18, 0, 0 } end, "too far")
  tap.raises(function() drilled():scale(1e-9) end, "outside the range")
end)

tap.test("bounds are tight on curved faces", function()
  local low, high = shape.torus { axis = { 0, 1, 1 }, major_radius = 5, radius = 1 }:bounds()
  same_point(high, { 6, 1 + 5 / math.sqrt(2), 1 + 5 / math.sqrt(2) })
  same_point(low, { -high[1], -high[2], -high[3] })
  same_point(shape.sphere { radius = 2 }:rotate { axis = { 1, 2, 3 }, angle = 1 }:bounds(), { -2, -2, -2 })
end)

tap.test("points are classified, and their distances found, for solids, sheets and wires", function()
  local part = drilled()
  for x, side in pairs { [10] = "outside", [13] = "boundary", [13.01] = "inside" } do
    tap.equal(part:classify { x, 10, 3 }, side)
  end
  tap.near(part:distance { 10, 10, 10 }, 5, 1e-12)
  local ring = shape.torus { major_radius = 5, radius = 1 }
  tap.equal(ring:classify { 0, 0, 0 } .. ring:classify { 0, 5.5, 0.5 }, "outsideinside")
  local sheet = shape.rectangle { size = { 10, 4 } }
  tap.equal(sheet:classify { 5, 1 } .. sheet:classify { 5, 4 } .. sheet:classify { 5, 1, 1 }, "insideboundaryoutside")
  tap.near(sheet:distance { 5, 1 }, 1, 1e-12)
  tap.near(shape.line { from = { 0, 0 }, to = { 4, 0 } }:distance { 1, 2 }, 2, 1e-12)
  tap.near(part:faces { kind = "cylinder" }[1]:distance(part:faces { x = 30 }[1]), 17, 1e-9)
  tap.near(part:intersect(shape.rectangle { corner = { -5, -5, 3 }, size = { 50, 50 } }):length(), 100 + 6 * pi, 1e-9)
end)

tap.test("each filter keeps what it says", function()
  local part = drilled()
  tap.equal(#part:edges { z = "max" }, 5)
  tap.equal(#part:edges { z = "max", length = { 19, 25 } }, 2)
  tap.equal(#part:edges { inside = { { 20, 15, 7 }, { 5, 5, -1 } } }, 2)
  tap.equal(#part:faces { area = 120 }, 2)
  tap.equal(#part:faces { radius = 3 + 1e-5 }, 1)
  tap.equal(#part:faces { radius = 3.001 }, 0)
  tap.equal(part:faces { normal = { 0, -2, 0 } }[1], part:faces { y = 0 }[1])
  tap.equal(part:faces { near = { 10, 10, 5.9 }, kind = "plane" }[1], part:faces { z = 6 }[1])
  tap.equal(part:faces { near = { -1, -1, 3 } }[1].id, math.min(part:faces { x = 0 }[1].id, part:faces { y = 0 }[1].id))
  tap.equal(#part:edges { where = function(edge) return edge.radius end }, 2)
  tap.equal(#part:faces { kind = "plane" }:faces { z = 0 }, 1)
  tap.equal(#(part:faces { z = 0 }:edges() * part:faces { x = 0 }:edges()), 1)
  tap.equal(#(part:faces() - part:faces { z = 0 } + part:faces { z = 6 }), 6)
  tap.equal(#part:faces { x = 99 }:edges(), 0)
  tap.equal(#shape.rectangle { size = { 2, 1 } }:edges { normal = { 1, 0 }, x = 2 }, 1)
end)

tap.test("a filter that cannot apply is refused", function()
  local part = drilled()
  tap.raises(function() part:faces { length = 3 } end, "'length' does not apply to faces")
  tap.raises(function() part:faces { kind = "cilinder" } end, "cylinder")
  tap.raises(function() part:faces { x = "most" } end, "max")
  tap.raises(function() part:faces { area = { 2, 1 } } end, "low, high")
  tap.raises(function() return part:faces() + part:copy():faces() end, "another model")
  local function edit() part:remove(part:faces { radius = 3 }) end
  tap.raises(function() part:faces { where = edit } end, "must not edit")
end)

tap.test("an entity knows its normal, curvature and angle", function()
  local part = drilled()
  local bore = part:faces { kind = "cylinder" }[1]
  same_point(bore:normal { 12, 10, 3 }, { -1, 0, 0 })
  same_point(bore:closest { 10, 11, 9 }, { 10, 13, 6 })
  tap.near(bore:curvature { 12, 10, 3 }, -1 / 3, 1e-12)
  tap.near(bore:edges()[1]:curvature(), 1 / 3, 1e-12)
  tap.near(math.abs(bore.axis[3]), 1, 1e-12)
  local step = shape.polygon { { 0, 0 }, { 4, 0 }, { 4, 1 }, { 1, 1 }, { 1, 4 }, { 0, 4 } }:extrude { 0, 0, 1 }
  tap.near(step:edges { x = 1, y = 1 }[1]:angle(), 270, 1e-12)
  tap.near(step:mirror { 0, 0, 1 }:edges { x = 4, y = 1 }[1]:angle(), 90, 1e-12)
  local quarter = shape.ellipse { radii = { 3, 1 } }:edges()[1]:at(0.25)
  tap.near(math.abs(quarter[2]), 1, 1e-9)
end)

tap.test("names follow Booleans, blends, sweeps and transforms, and not numbers", function()
  local block = shape.box { size = { 30, 20, 6 } }
  local pin = shape.cylinder { base = { 9, 9 }, axis = { 0, 0, 6 }, radius = 2 }
  block:faces { x = 30 }:name "end"
  pin:faces { kind = "cylinder" }:name "bore"
  local part = block - pin
  part = part:fillet(part:edges { x = 0, y = 0 }, 2):rotate { axis = { 0, 0, 1 }, angle = 90 }
  tap.equal(part:faces { name = "end" }[1], part:faces { y = 30 }[1])
  tap.equal(part:faces { name = "bore" }[1].radius, 2)
  local sheet = shape.rectangle { size = { 2, 1 } }
  sheet:faces():name "floor"
  tap.equal(#sheet:extrude { 0, 0, 1 }:faces { name = "floor", z = 0 }, 1)
  part:write(tap.path "named.step")
  tap.equal(#import(tap.path "named.step"):faces { name = "end", y = 30 }, 1)
end)

tap.test("a union does not spread a load over the face that continues its own", function()
  local left = shape.box { size = { 10, 10, 10 } }
  local right = left:translate { 10, 0, 0 }
  tap.equal(#(left + right):faces(), 6)
  left:case("pressed", { attr.pressure { on = left:faces { z = 10 }, value = 1 } })
  tap.near((left + right).cases.pressed:attributes()[1].on:area(), 100, 1e-12)
end)

tap.test("glued parts keep their own materials", function()
  local steel = shape.box { size = { 10, 10, 10 } }
  local brass = steel:translate { 10, 0, 0 }
  steel:attach { attr.material { E = 210e3, nu = 0.3 } }
  brass:attach { attr.material { E = 100e3, nu = 0.3 } }
  tap.equal(shape.glue { steel, brass }:regions { near = { 15, 5, 5 } }[1]:attributes()[1].E, 100e3)
  tap.equal(#shape.glue { steel, steel:translate { 10, 0, 0 } }:attributes(), 1)
end)

tap.test("models, entities and selections print what they are", function()
  local part = drilled()
  tap.contains(part, "1 region, 7 faces", "30 × 20 × 6 mm")
  tap.contains(part:faces { radius = 3 }, "1 face", "cylinder, radius 3", "(10, 10, 3)")
  tap.contains(part * part:translate { 99, 0, 0 }, "empty model")
end)

tap.done()
