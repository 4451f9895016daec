-- How often error bars hold, and how wide they are, on problems with independent references.
-- Each is solved at several tolerances, as built, turned and shrunk, and turned and enlarged.
--   whittle tests/bench/calibration.lua [PARTS_FOLDER]      ONLY=text picks problems; VERBOSE=1 prints each value
local exact = require "tests.support.exact"
local nu = exact.nu

-- A problem's `build` takes a placement and returns a case, options for solve, and rows. A row is a watch entry
-- with its `exact` value, or a `mode` with its frequency; `doubt` is the reference's own relative error.
local problems = {}
local SOLID, PLANE = { 0.03, 0.01 }, { 1e-2, 1e-3, 1e-5 }

local function add(name, tolerances, build)
  table.insert(problems, { name = name, tolerances = tolerances, build = build, flat = tolerances ~= SOLID })
end

-- `make` returns a model and, unless it is free, the entities that are held.
local function add_elastic(name, tolerances, make, field, values)
  add(name, tolerances, function(place)
    local model, held = make()
    if held then held:name "held" end
    model = place.model(model)
    local placed, rows = place.field(field), {}
    for i, value in ipairs(values) do
      local point = place.point(value[2])
      rows[i] = { value[1], at = point, exact = exact.value(placed, value[1], point) }
    end
    held = held and (#model:regions() > 0 and model:faces { name = "held" } or model:edges { name = "held" })
    return exact.elastic_case(model, placed, held), { free = not held }, rows
  end)
end

local function holed_plate()
  return shape.rectangle { corner = { -9, -6 }, size = { 20, 14 } } - shape.disk { radius = 2 }
end

add_elastic("Kirsch, plane", PLANE, function()
  local plate = holed_plate()
  return plate, plate:edges { x = "min" }
end, exact.kirsch(2), { { "sxx", { 0, 2 } }, { "von_mises", { 1.5, 2.5 } }, { "ux", { 11, 8 } } })

for _, degrees in ipairs { 135, 175 } do
  add_elastic(("notch of %d degrees, plane"):format(2 * degrees), PLANE, function()
    local square = exact.notched_square(degrees)
    return square, square:edges { x = "max" }
  end, exact.notch(degrees), { { "syy", { 0.5, 0.1 } }, { "von_mises", { 5, 6 } }, { "u", { -10, 12 } } })
end

add_elastic("notch, solid", SOLID, function()
  local block = exact.notched_square(135):extrude { 0, 0, 8 }
  return block, block:faces { x = "max" }
end, exact.notch(135), { { "syy", { 3, 1, 4 } }, { "u", { -10, 12, 8 } } })

add_elastic("Kirsch, solid", SOLID, function() return holed_plate():extrude { 0, 0, 3 } end, exact.kirsch(2),
  { { "sxx", { 0, 2, 1.2 } }, { "von_mises", { 0, -2, 3 } } })

add_elastic("Kelvin, block", SOLID, function()
  local block = shape.box { size = { 30, 20, 10 } }
  return block, block:faces { x = "min" }
end, exact.kelvin({ 24, 8, 16 }, { 300, -200, 1000 }),
  { { "szz", { 23, 9, 10 } }, { "von_mises", { 15, 10, 5 } }, { "u", { 30, 20, 10 } } })

add_elastic("Kelvin, in a bore", SOLID, function()
  return shape.cylinder { axis = { 0, 0, 12 }, radius = 15 } - shape.cylinder { axis = { 0, 0, 12 }, radius = 6 }
end, exact.kelvin({ 1, 0.5, 7 }, { 1000, 0, 300 }), { { "von_mises", { 6, 0, 7 } }, { "sxx", { -9, 1, 6 } } })

add_elastic("Kelvin, torus", SOLID, function()
  return shape.disk { center = { 12, 0 }, radius = 4 }:revolve { axis = { 0, 1, 0 }, angle = 200 }
end, exact.kelvin({ 2, 1, -1 }, { 200, 500, -700 }), { { "von_mises", { 0, 0, -8 } }, { "von_mises", { 0, 4, -12 } } })

local function with_names(model, place, selections)
  for name, selection in pairs(selections) do selection:name(name) end
  model = place.model(model)
  local solid = #model:regions() > 0
  return model, function(name) return solid and model:faces { name = name } or model:edges { name = name } end
end

add("Lame, solid", SOLID, function(place)
  local wall = (shape.sphere { radius = 9 } - shape.sphere { radius = 3 }) * shape.box { size = { 10, 10, 10 } }
  local model, named =
    with_names(wall, place, { cut = wall:faces { kind = "plane" }, bore = wall:faces { radius = 3 } })
  local field, inside = exact.hollow_sphere(3, 9), { 1, 2, 2 }
  local case = model:case("inflate", {
    exact.material(), attr.symmetry { on = named "cut" }, attr.pressure { on = named "bore", value = 1 },
  })
  return case, {}, {
    { "von_mises", max = model:regions(), exact = exact.value(field, "von_mises", inside) },
    { "u", at = place.point(inside), exact = exact.value(field, "u", inside) * place.scale },
  }
end)

add("Lame, axisymmetric", PLANE, function(place)
  local a, b = 3 * place.scale, 9 * place.scale
  local wall = (shape.disk { radius = b } - shape.disk { radius = a }) * shape.rectangle { size = { 2 * b, 2 * b } }
  local field, point = exact.hollow_sphere(a, b), { 0.6 * a, 0.8 * a, 0 }
  local case = wall:case("inflate", {
    exact.material(), attr.section { type = "axisymmetric" },
    attr.symmetry { on = wall:edges { y = 0 } }, attr.pressure { on = wall:edges { radius = a }, value = 1 },
  })
  return case, {}, {
    { "szz", at = point, exact = exact.value(field, "szz", point) },
    { "uy", at = { 0, b }, exact = exact.value(field, "uy", { 0, b }) },
  }
end)

-- A pinhole in a large sheet: the elements around it are far larger than it, and converge slowly.
add_elastic("Kirsch, pinhole", PLANE, function()
  return shape.rectangle { corner = { -50, -60 }, size = { 200, 75 } } - shape.disk { radius = 1 }
end, exact.kirsch(1), { { "von_mises", { 0, 1 } }, { "von_mises", { 2, 2 } } })

add("Kirsch, searched", PLANE, function(place)
  local plate = place.model(holed_plate())
  local field = place.field(exact.kirsch(2))
  local peak = exact.value(field, "von_mises", place.point { 0, 2, 0 })
  return exact.elastic_case(plate, field), { free = true }, { { "von_mises", max = plate:faces(), exact = peak } }
end)

-- A corner of 300 degrees between a cold side and an insulated one: T = r^0.3 sin(0.3 angle).
local function add_hot_corner(name, tolerances, depth)
  local function temperature(p)
    local angle = (math.atan(p[2], p[1]) + 0.5) % (2 * math.pi) - 0.5
    return (p[1] ^ 2 + p[2] ^ 2) ^ 0.15 * math.sin(0.3 * angle)
  end
  add(name, tolerances, function(place)
    local body = shape.polygon { { 0, 0 }, { 1, 0 }, { 1, 1 }, { -1, 1 }, { -1, -1 }, { 3 ^ -0.5, -1 } }
    if depth then body = body:extrude { 0, 0, depth } end
    local sides = depth and body:faces() - body:faces { z = 0 } - body:faces { z = depth } or body:edges()
    local insulated = body[depth and "faces" or "edges"](body, { near = { 0.29, -0.5, depth and depth / 2 } })
    local model, named = with_names(body, place, { held = sides - insulated })
    local given = function(x, y, z) return temperature(place.unplace { x, y, z }) end
    local case = model:case("heat", {
      exact.material(), attr.temperature { on = named "held", value = given },
      not depth and attr.section { type = "plane_stress", thickness = 1 } or nil,
    })
    local rows = {}
    for i, p in ipairs { { -0.5, 0.3, 0 }, { 0.05, -0.2, 0 } } do
      rows[i] = { "temperature", at = place.point(p), exact = temperature(p) }
    end
    return case, { type = "heat" }, rows
  end)
end
add_hot_corner("hot corner, plane", PLANE)
add_hot_corner("hot corner, solid", SOLID, 0.8)

add("quenched ball", SOLID, function(place)
  local ball = shape.sphere { radius = 1 } * shape.box { size = { 2, 2, 2 } }
  local model, named = with_names(ball, place, { skin = ball:faces { kind = "sphere" } })
  local case = model:case("quench", {
    exact.material(), attr.initial { temperature = 1 }, attr.temperature { on = named "skin", value = 0 },
  })
  local rows = {}
  for i, r in ipairs { 0.3, 0.9 } do
    local sum = 0
    for n = 1, 60 do
      sum = sum - 2 * (-1) ^ n * math.sin(n * math.pi * r) / (n * math.pi * r) * math.exp(-0.03 * (n * math.pi) ^ 2)
    end
    rows[i] = { "temperature", at = place.point { r / 3, 2 * r / 3, 2 * r / 3 }, exact = sum }
  end
  return case, { type = "heat", duration = 0.03 * place.scale ^ 2 }, rows
end)

-- The twisting modes of a free ball come first, five alike, at the root of (n - 1) j_n(x) = x j_(n+1)(x) for n = 2.
add("free ball", SOLID, function(place)
  local root = exact.root(function(x) return (12 - x * x) * x * math.cos(x) - (12 - 5 * x * x) * math.sin(x) end, 2, 3)
  local hertz = root * exact.shear_speed / (2 * math.pi * 10 * place.scale)
  local case = place.model(shape.sphere { radius = 10 }):case("ring", { exact.material() })
  return case, { type = "modal", modes = 5 }, { { mode = 1, exact = hertz }, { mode = 5, exact = hertz } }
end)

-- A block that slides in a box: a pressure wave along it, and shear waves across its two largest sections.
add("sliding block", SOLID, function(place)
  local block = place.model(shape.box { size = { 30, 20, 12 } })
  local case = block:case("ring", { exact.material(), attr.symmetry { on = block:faces() } })
  local waves = {
    exact.pressure_speed / 30,
    exact.shear_speed * (30 ^ -2 + 20 ^ -2) ^ 0.5,
    exact.shear_speed * (15 ^ -2 + 20 ^ -2) ^ 0.5,
  }
  table.sort(waves)
  local rows = {}
  for i, wave in ipairs(waves) do rows[i] = { mode = i, exact = wave / (2 * place.scale) } end
  return case, { type = "modal", modes = 3 }, rows
end)

local PLATE = { 1e-2, 1e-3, 1e-4 }
local function plate_case(model, thickness, attributes)
  local section = attr.section { type = "plate", thickness = thickness }
  return model:case("plate", { exact.material(), section, table.unpack(attributes) })
end

for _, slenderness in ipairs { 10, 300 } do
  add(("clamped disk, 1 to %d"):format(slenderness), PLATE, function(place)
    local a = 100 * place.scale
    local t, r = a / slenderness, 0.4 * a
    local disk, bending, shearing = place.model(shape.disk { radius = 100 }), exact.plate_stiffness(t)
    local sag = (a * a - r * r) ^ 2 / (64 * bending) + (a * a - r * r) / (4 * shearing)
    local attributes = { attr.fixed { on = disk:edges() }, attr.pressure { on = disk:faces(), value = 1e-3 } }
    return plate_case(disk, t, attributes), {}, {
      { "uz", at = { 0, r }, exact = -1e-3 * sag },
      { "mx", at = { a, 0 }, exact = -1e-3 * a * a / 8 },
      { "my", at = { r, 0 }, exact = 1e-3 * ((1 + nu) * a * a - (1 + 3 * nu) * r * r) / 16 },
    }
  end)
end

add("ringing rectangle", PLATE, function(place)
  local plate, t = place.model(shape.rectangle { size = { 300, 200 } }), 8 * place.scale
  local rows = {}
  for i, waves in ipairs { { 1, 1 }, { 2, 1 }, { 1, 2 } } do
    local k2 = (math.pi / place.scale) ^ 2 * ((waves[1] / 300) ^ 2 + (waves[2] / 200) ^ 2)
    rows[i] = { mode = i, exact = exact.plate_frequency(t, k2) }
  end
  local case = plate_case(plate, t, { attr.simple_support { on = plate:edges(), hard = true } })
  return case, { type = "modal", modes = 3 }, rows
end)

-- Real parts whose first free frequency the folder's index gives, from CalculiX.
local function add_parts(folder)
  local columns
  for line in io.lines(folder .. "/index.tsv") do
    local cells, part = {}, {}
    for cell in (line .. "\t"):gmatch "([^\t]*)\t" do table.insert(cells, cell) end
    columns = columns or cells
    for i, column in ipairs(columns) do part[column] = cells[i] end
    if tonumber(part.hz) then
      table.insert(problems, { name = part.name, tolerances = { 0.03 }, build = function()
        local steel = attr.material { E = 210e3, nu = 0.3, density = 7.85e-9 }
        local row = { mode = 1, exact = tonumber(part.hz), doubt = part.hz_doubt / part.hz }
        return import(folder .. "/" .. part.name):case("free", { steel }), { type = "modal", modes = 1 }, { row }
      end })
    end
  end
end

local function estimate_of(result, row)
  if row.mode then return result.frequencies[row.mode] end
  return row.at and result:at(row[1], row.at) or result:max(row[1], row.max)
end

local tallies = { watched = {}, unwatched = {} }

-- Solves for one row of a problem, or for all its modes; the other rows are then read unwatched.
local function run(problem, place, tolerance, chosen)
  local case, options, rows = problem.build(place)
  local first = rows[chosen]
  options.tolerance, options.max_dofs = tolerance, 4e5
  options.watch = not first.mode and { { first[1], at = first.at, max = first.max } } or nil
  local started = os.clock()
  local result = case:solve(options)
  for i, row in ipairs(rows) do
    local estimate, kind = estimate_of(result, row), (i == chosen or row.mode) and "watched" or "unwatched"
    local miss = math.max(math.abs(estimate.value - row.exact) - (row.doubt or 1e-12) * math.abs(row.exact), 0)
    local ratio = estimate.error / miss
    table.insert(tallies[kind], { ratio = ratio, unconverged = not result.converged, doubtful = row.doubt })
    if os.getenv "VERBOSE" or miss > estimate.error or not result.converged then
      print(("%-28s %-9s %-9s tol %-6g bar %8.2e true %8.2e ratio %7.2f  %2d steps %7d dofs %5.2f s%s"):format(
        problem.name, row[1] or "mode " .. row.mode, kind, tolerance, estimate.error / math.abs(row.exact),
        miss / math.abs(row.exact), ratio, #result.steps, result.dofs, os.clock() - started,
        result.converged and "" or "  not converged"))
    end
  end
  return not first.mode and chosen < #rows
end

local function summarise(kind)
  local ratios, held, gross, unconverged = {}, 0, 0, 0
  for _, row in ipairs(tallies[kind]) do
    if not row.doubtful then table.insert(ratios, row.ratio) end
    held, gross = held + (row.ratio >= 1 and 1 or 0), gross + (row.ratio < 0.5 and 1 or 0)
    unconverged = unconverged + (row.unconverged and 1 or 0)
  end
  table.sort(ratios)
  local count, median = #tallies[kind], ratios[(#ratios + 1) // 2] or 0
  print(("%s: %d values, %d bars hold, %d miss by more than their width, %d not converged"):format(
    kind, count, held, gross, unconverged))
  print(("  the median bar is %.1f times the true error"):format(median))
  return held >= 0.95 * count and gross == 0, median
end

if arg[1] then add_parts(arg[1]) end
io.stdout:setvbuf "line"
for number, problem in ipairs(problems) do
  for level, tolerance in ipairs(problem.name:find(os.getenv "ONLY" or "") and problem.tolerances or {}) do
    local axis, turn = problem.flat and { 0, 0, 1 } or { 1, 2, 3 }, (number + level) % 3 + 1
    local place = exact.placement(axis, ({ 0, 23, 140 })[turn], ({ 1, 0.02, 150 })[turn])
    local chosen = 1
    while run(problem, place, tolerance, chosen) do chosen = chosen + 1 end
  end
end
local watched_hold, median = summarise "watched"
os.exit(summarise "unwatched" and watched_hold and median < 5)
