-- Supports and loads on solids and plane models, against closed forms and equilibrium.
local tap = require "tests.support.tap"
local E, nu, rho = 70e3, 0.25, 2.7e-9
local alloy = attr.material { E = E, nu = nu, density = rho, expansion = 2e-5, conductivity = 200 }
local sheet = attr.section { type = "plane_stress", thickness = 2 }

local function vector_is(actual, expected, absolute)
  for k = 1, 3 do tap.within(actual[k], expected[k] or 0, absolute) end
end

local function lowest_faces(solid)
  return solid:faces { x = "min" } + solid:faces { y = "min" } + solid:faces { z = "min" }
end

tap.test("symmetry holds on planes at any angle", function()
  local block = shape.box { size = { 30, 20, 10 } }
  block:attach {
    alloy, attr.symmetry { on = lowest_faces(block) }, attr.pressure { on = block:faces { x = 30 }, value = -8 },
  }
  local result = block:rotate { axis = { 1, 2, 3 }, angle = 37 }:case("turned", {}):solve()
  tap.near(result.energy.value, 64 * 6000 / (2 * E), 1e-8)
  tap.near(result:max("s1").value, 8, 1e-6)
end)

tap.test("a prescribed linear field is met exactly on curved faces", function()
  local pin = shape.cylinder { axis = { 0, 0, 12 }, radius = 9 }
  local shear = attr.displacement { on = pin:faces(), x = function(_, y) return 1e-3 * y end, y = 0, z = 0 }
  local result = pin:case("sheared", { alloy, shear }):solve()
  tap.near(result:at("sxy", { 8, 1, 3 }).value, 1e-3 * E / (2 + 2 * nu), 1e-6)
end)

tap.test("a radial support lets a tube turn and slide, and says so", function()
  local tube = shape.cylinder { axis = { 0, 0, 6 }, radius = 20 } - shape.cylinder { axis = { 0, 0, 6 }, radius = 10 }
  local polar = attr.frame { type = "cylindrical" }
  local case = tube:case("fit", { alloy, attr.displacement { on = tube:faces { radius = 10 }, frame = polar, x
    = 0.01 } })
  tap.raises(function() case:solve() end, "translation along z", "rotation about z through (0, 0, 3)")
  local result = case:solve { free = true, method = "p", uniform = true, tolerance = 5e-3 }
  tap.holds(result.energy, 1e-3 * E / (5 / 3 + nu) * 0.6 * math.pi, 1e-4)
end)

tap.test("each body must be held", function()
  local block = shape.box { size = { 5, 5, 5 } }
  local pair = shape.glue { block, block:translate { 10, 0, 0 } }
  local case = pair:case("one", { alloy, attr.fixed { on = pair:faces { x = 0 } } })
  tap.raises(function() case:solve() end, "region", "translation along x", "rotation about y")
end)

tap.test("bodies that only touch are refused", function()
  local block = shape.box { size = { 5, 5, 5 } }
  for joint, shift in pairs { edge = { 5, 5, 0 }, vertex = { 5, 5, 5 } } do
    local pair = shape.glue { block, block:translate(shift) }
    local case = pair:case("held", { alloy, attr.fixed { on = pair:faces { x = 0 } + pair:faces { x = 10 } } })
    tap.raises(function() case:solve() end, "only at", joint == "vertex" and "(5, 5, 5)" or "(5, 5, ", "share a face")
  end
end)

tap.test("what is missing or cannot be carried is named", function()
  local block, wall = shape.box { size = { 5, 5, 5 } }, shape.rectangle { size = { 5, 5 } }
  local held, light = attr.fixed { on = block:faces { x = 0 } }, attr.material { E = E, nu = nu }
  local function refused(model, attributes, options, ...)
    tap.raises(function() model:case("bad", attributes):solve(options) end, ...)
  end
  refused(block, { light, held, attr.gravity { value = { 0, 0, -1e4 } } }, {}, "density")
  refused(block, { light, held, attr.thermal_load { value = 5 } }, {}, "expansion")
  refused(block, { light, held }, { type = "modal" }, "density")
  refused(block, { light, attr.force { on = block:faces { x = 0 }, value = { 3, 0, 0 } } }, { free = true }, "balance")
  refused(block, { light, attr.displacement { on = block:faces(), x = 0, y = 0, z = 0, rx = 0 } }, {}, "rx")
  refused(block, { light, held, attr.moment { on = block:vertices { near = { 5, 5, 5 } }, value = { 1, 0, 0 } } }, {},
    "lever")
  refused(block, { alloy, attr.flux { on = block:faces(), value = 1 } }, { type = "heat" }, "temperature")
  refused(block, { alloy, attr.convection { on = block:faces(), h = 0, ambient = 9 } }, { type = "heat" },
    "nothing sets")
  local edge = attr.fixed { on = wall:edges { x = 0 } }
  refused(wall, { light, edge }, {}, "section")
  refused(wall, { light, sheet, edge, attr.force { on = wall:edges { x = 5 }, value = { 0, 0, 1 } } }, {}, "along z")
  local pin = shape.cylinder { axis = { 0, 0, 5 }, radius = 3 }
  refused(pin, { light, attr.symmetry { on = pin:faces() } }, {}, "not flat")
end)

tap.test("inertia relief: a bar pushed at one end", function()
  local bar = shape.box { size = { 100, 10, 10 } }
  local result = bar:case("launch", {
    attr.material { E = E, nu = 0, density = rho }, attr.force { on = bar:faces { x = 0 }, value = { 400, 0, 0 } },
  }):solve { free = true }
  tap.near(result:at("sxx", { 25, 5, 5 }).value, -3, 1e-6)
end)

tap.test("a moment twists a round bar as Coulomb found", function()
  local bar = shape.cylinder { axis = { 0, 0, 20 }, radius = 5 }
  local result = bar:case("twist", {
    alloy, attr.fixed { on = bar:faces { z = 0 } }, attr.moment { on = bar:faces { z = 20 }, value = { 0, 0, 1e3 } },
  }):solve { tolerance = 2e-3, watch = { { "syz", at = { 5, 0, 10 } } } }
  tap.holds(result:at("syz", { 5, 0, 10 }), 2e3 / (math.pi * 125), 2e-3)
end)

tap.test("a bearing presses on half of its bore, as a cosine", function()
  local lug = shape.rectangle { corner = { -30, -20 }, size = { 60, 40 } } - shape.disk { radius = 5 }
  local result = lug:case("pin", {
    alloy, sheet, attr.fixed { on = lug:edges { x = -30 } },
    attr.bearing { on = lug:edges { radius = 5 }, value = { 100, 0 } },
  }):solve { tolerance = 2e-3, watch = { { "sxx", at = { 5, 0 } }, { "sxx", at = { -5, 0 }, absolute = 0.05 } } }
  tap.near(result:at("sxx", { 5, 0 }).value, -200 / (math.pi * 5 * 2), 5e-3)
  tap.within(result:at("sxx", { -5, 0 }).value, 0, 0.1)
  vector_is(result:reaction(lug:edges { x = -30 }), { -100 }, 1e-6)
  local solid = (shape.rectangle { corner = { -30, -20 }, size = { 60, 40 } } - shape.disk { radius = 5 })
    :extrude { 0, 0, 8 }
  local function pinned(value)
    return solid:case("thick", {
      alloy, attr.fixed { on = solid:faces { x = -30 } },
      attr.bearing { on = solid:faces { radius = 5 }, value = value },
    }):solve { tolerance = 0.2 }
  end
  vector_is(pinned { 30, -100, 0 }:reaction(solid:faces { x = -30 }), { -30, 100 }, 1e-2)
  tap.raises(function() pinned { 30, 0, 30 } end, "axial")
end)

tap.test("a spinning disk, in plane stress and as a body of revolution", function()
  local speed = 3000 * units.rpm
  local hub = (3 + nu) / 8 * rho * math.rad(speed) ^ 2 * 100 ^ 2
  local disk = shape.disk { radius = 100 }
  local flat = disk:case("spin", { alloy, sheet, attr.spin { value = speed, axis = { 0, 0, 1 } } })
    :solve { free = true, tolerance = 1e-5, watch = { { "sxx", at = { 0, 0 } } } }
  tap.holds(flat:at("sxx", { 0, 0 }), hub, 1e-5)
  local cut = shape.rectangle { size = { 100, 2 } }
  local round = cut:case("spin", {
    alloy, attr.section { type = "axisymmetric" }, attr.symmetry { on = cut:edges { y = 0 } },
    attr.spin { value = speed, axis = { 0, 1, 0 } },
  }):solve { tolerance = 1e-3 }
  tap.near(round:at("szz", { 0, 1 }).value, hub, 1e-3)
end)

tap.test("springs and foundations carry the weight, with added masses", function()
  local block = shape.box { size = { 20, 10, 10 } }
  local base, weight = block:faces { z = 0 }, (2000 * rho + 1e-5) * 1e4
  for _, spring in ipairs { { on = base, z = 50 }, { on = base, modulus = 0.25 } } do
    local result = block:case("rest", {
      attr.material { E = E, nu = 0, density = rho }, attr.spring(spring), attr.gravity { value = { 0, 0, -1e4 } },
      attr.mass { on = block:faces { z = 10 }, value = 1e-5 },
    }):solve { free = true }
    tap.near(result:at("uz", { 3, 4, 0 }).value, -weight / 50, 1e-6)
    vector_is(result:reaction(base), { 0, 0, weight }, 1e-7)
  end
end)

tap.test("a mass on a spring", function()
  local block = shape.box { size = { 10, 10, 10 } }
  local result = block:case("bounce", {
    alloy, attr.spring { on = block:faces { z = 0 }, z = 1 }, attr.mass { on = block:faces { z = 10 }, value = 1e-5 },
    attr.symmetry { on = block:faces { x = 0 } + block:faces { y = 0 } },
  }):solve { type = "modal", modes = 1 }
  tap.near(result.frequencies[1].value, 1 / (2 * math.pi * math.sqrt(1e-5 + 1000 * rho)), 1e-5)
end)

tap.test("supports that meet share their reactions by their tractions", function()
  local wall = shape.rectangle { size = { 40, 10 } }
  local held = wall:edges { x = 0 } + wall:edges { y = 0 }
  local stretch = attr.displacement { on = wall:edges(), x = function(x) return 1e-4 * x end, y = 0 }
  local result = wall:case("stretch", { alloy, sheet, stretch }):solve()
  local stress = 1e-4 * E / (1 - nu * nu)
  vector_is(result:reaction(wall:edges { x = 0 }), { -stress * 20 }, 1e-7)
  vector_is(result:reaction(held), { -stress * 20, -nu * stress * 80 }, 1e-7)
end)

tap.test("two materials in series, warmed between walls", function()
  local block = shape.box { size = { 10, 5, 5 } }
  local pair = shape.glue { block, block:translate { 10, 0, 0 } }
  local result = pair:case("warm", {
    attr.material { E = 100e3, nu = 0, expansion = 0 },
    attr.material { on = pair:faces { x = 20 }:regions(), E = 50e3, nu = 0, expansion = 0 },
    attr.fixed { on = pair:faces { x = 0 } }, attr.displacement { on = pair:faces { x = 20 }, x = 0.03 },
  }):solve()
  tap.near(result:at("ux", { 10, 2, 2 }).value, 0.01, 1e-7)
  local wall = shape.rectangle { size = { 10, 5 } }
  local stresses = { plane_stress = 1 / (1 - nu), plane_strain = 1 / (1 - 2 * nu) }
  for section, factor in pairs(stresses) do
    local warm = wall:case("warm", {
      alloy, attr.section { type = section, thickness = 1 }, attr.fixed { on = wall:edges() },
      attr.thermal_load { value = 10 },
    }):solve()
    tap.near(warm:at("sxx", { 4, 2 }).value, -E * 2e-4 * factor, 1e-9)
  end
end)

tap.test("heat made in a rod leaves by convection", function()
  local cut = shape.rectangle { size = { 10, 4 } }
  local result = cut:case("glow", {
    alloy, attr.section { type = "axisymmetric" }, attr.heat { on = cut:faces(), value = 8 },
    attr.convection { on = cut:edges { x = 10 }, h = 2, ambient = 15 },
  }):solve { type = "heat" }
  tap.near(result:at("temperature", { 0, 2 }).value, 15 + 8 * 10 / 4 + 8 * 100 / 800, 1e-8)
end)

tap.done()
