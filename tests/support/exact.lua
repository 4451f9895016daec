-- Closed-form solutions, and cases that have them, for the tests and the calibration of error bars.
-- An elastic field is a function of a point that returns the displacement and the stress tensor there.
local exact = { E = 70e3, nu = 0.3, density = 2.7e-9 }
local nu = exact.nu
local shear, kappa = exact.E / (2 * (1 + nu)), 3 - 4 * nu

local function vector(entry) return { entry(1), entry(2), entry(3) } end
local function dot(a, b) return a[1] * b[1] + a[2] * b[2] + (a[3] or 0) * (b[3] or 0) end
local function tensor(entry)
  return vector(function(i) return vector(function(j) return entry(i, j) end) end)
end
local function times(matrix, v) return { dot(matrix[1], v), dot(matrix[2], v), dot(matrix[3], v) } end
local function transposed(matrix) return tensor(function(i, j) return matrix[j][i] end) end
local function turned(turn, stress)
  return vector(function(i) return times(turn, times(stress, turn[i])) end)
end
local function delta(i, j) return i == j and 1 or 0 end

-- Kelvin's point force, outside the body.
function exact.kelvin(source, force)
  return function(p)
    local x = vector(function(i) return p[i] - source[i] end)
    local r, along = math.sqrt(dot(x, x)), dot(x, force)
    local stiffness = 16 * math.pi * shear * (1 - nu) * r
    local u = vector(function(i) return (kappa * force[i] + x[i] * along / r ^ 2) / stiffness end)
    return u, tensor(function(i, j)
      local mixed = force[i] * x[j] + force[j] * x[i] - delta(i, j) * along
      return -((1 - 2 * nu) * mixed + 3 * x[i] * x[j] * along / r ^ 2) / (8 * math.pi * (1 - nu) * r ^ 3)
    end)
  end
end

-- Lame's sphere of radii a and b about the origin, under a unit inner pressure.
function exact.hollow_sphere(a, b)
  local mean = a ^ 3 / (b ^ 3 - a ^ 3)
  return function(p)
    local r = math.sqrt(dot(p, p))
    local excess = mean * (b / r) ^ 3 / 2
    local u = vector(function(i) return p[i] * ((1 - 2 * nu) * mean + (1 + nu) * excess) / exact.E end)
    return u, tensor(function(i, j) return delta(i, j) * (mean + excess) - 3 * excess * p[i] * p[j] / r ^ 2 end)
  end
end

-- Plane strain, from function(r, angle) -> radial and hoop displacement times 2 G; radial, hoop and shear stress.
local function polar(solution)
  return function(p)
    local angle = math.atan(p[2], p[1])
    local radial, hoop, srr, stt, srt = solution(math.sqrt(p[1] ^ 2 + p[2] ^ 2), angle)
    local c, s = math.cos(angle), math.sin(angle)
    local turn = { { c, -s, 0 }, { s, c, 0 }, { 0, 0, 1 } }
    return times(turn, { radial / (2 * shear), hoop / (2 * shear), 0 }),
      turned(turn, { { srr, srt, 0 }, { srt, stt, 0 }, { 0, 0, nu * (srr + stt) } })
  end
end

-- Kirsch's hole of radius a at the origin, under unit tension along x.
function exact.kirsch(a)
  return polar(function(r, angle)
    local q, c, s = (a / r) ^ 2, math.cos(2 * angle), math.sin(2 * angle)
    return r * (kappa - 1 + 2 * q + 2 * c * (1 + (kappa + 1) * q - q * q)) / 4,
      -r * s * (1 + (kappa - 1) * q + q * q) / 2,
      (1 - q + (1 - 4 * q + 3 * q * q) * c) / 2,
      (1 + q - (1 + 3 * q * q) * c) / 2,
      -(1 + 2 * q - 3 * q * q) * s / 2
  end)
end

-- A root of `f`, which changes sign between the two ends.
function exact.root(f, low, high)
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if (f(middle) > 0) == (f(low) > 0) then low = middle else high = middle end
  end
  return low
end

-- Williams's opening mode at a notch whose free sides leave the origin at plus and minus `degrees`.
function exact.notch(degrees)
  local side = math.rad(degrees)
  local function mismatch(x) return math.sin(2 * x * side) + x * math.sin(2 * side) end
  local n = exact.root(mismatch, 0.5, math.pi / (2 * side))
  local b = -math.cos((n + 1) * side) / math.cos((n - 1) * side)
  return polar(function(r, angle)
    local c1, s1 = math.cos((n + 1) * angle), math.sin((n + 1) * angle)
    local c2, s2 = b * math.cos((n - 1) * angle), b * math.sin((n - 1) * angle)
    local size = n * r ^ (n - 1)
    return r ^ n * ((kappa - n) * c2 - (n + 1) * c1), r ^ n * ((n + 1) * s1 + (kappa + n) * s2),
      size * ((3 - n) * c2 - (n + 1) * c1), size * (n + 1) * (c1 + c2), size * ((n + 1) * s1 + (n - 1) * s2)
  end)
end

-- A square of half-side 10 with that notch.
function exact.notched_square(degrees)
  local y = 10 * math.tan(math.rad(180 - degrees))
  local outline = { { 0, 0 }, { -10, -y }, { -10, -12 }, { 10, -12 }, { 10, 12 }, { -10, 12 }, { -10, y } }
  return shape.polygon(outline)
end

local STRESSES = { sxx = { 1, 1 }, syy = { 2, 2 }, szz = { 3, 3 }, sxy = { 1, 2 }, syz = { 2, 3 }, szx = { 3, 1 } }
local DISPLACEMENTS = { ux = 1, uy = 2, uz = 3 }

-- A field's value by its name in the language.
function exact.value(field, name, p)
  local u, stress = field { p[1], p[2], p[3] or 0 }
  if STRESSES[name] then return stress[STRESSES[name][1]][STRESSES[name][2]] end
  if DISPLACEMENTS[name] then return u[DISPLACEMENTS[name]] end
  if name == "u" then return math.sqrt(dot(u, u)) end
  assert(name == "von_mises", name)
  local squares = dot(stress[1], stress[1]) + dot(stress[2], stress[2]) + dot(stress[3], stress[3])
  return math.sqrt(1.5 * squares - 0.5 * (stress[1][1] + stress[2][2] + stress[3][3]) ^ 2)
end

-- A turn about an axis through the origin and a scaling, for models, points and fields.
function exact.placement(axis, degrees, scale)
  local n = vector(function(i) return axis[i] / math.sqrt(dot(axis, axis)) end)
  local c, s = math.cos(math.rad(degrees)), math.sin(math.rad(degrees))
  local cross = { { 0, -n[3], n[2] }, { n[3], 0, -n[1] }, { -n[2], n[1], 0 } }
  local turn = tensor(function(i, j) return c * delta(i, j) + s * cross[i][j] + (1 - c) * n[i] * n[j] end)
  local back = transposed(turn)
  local function scaled(v, by) return { v[1] * by, v[2] * by, v[3] * by } end
  local place = { scale = scale }
  function place.model(model) return model:rotate { axis = axis, angle = degrees }:scale(scale) end
  function place.point(p) return scaled(times(turn, p), scale) end
  function place.unplace(p) return scaled(times(back, p), 1 / scale) end
  function place.direction(v) return times(turn, v) end
  function place.field(field)
    return function(p)
      local u, stress = field(place.unplace(p))
      return place.point(u), turned(turn, stress)
    end
  end
  return place
end

function exact.material()
  return attr.material { E = exact.E, nu = nu, density = exact.density, conductivity = 1, capacity = 1 / exact.density }
end

-- The case whose solution is `field`: its displacements on `held`, if any, and its tractions everywhere else.
function exact.elastic_case(model, field, held)
  local solid = #model:regions() > 0
  local boundary = solid and model:faces() or model:edges()
  local attributes = {
    exact.material(),
    attr.traction {
      on = held and boundary - held or boundary,
      value = function(x, y, z, normal) return times(select(2, field { x, y, z }), normal) end,
    },
  }
  local function component(i)
    return function(x, y, z) return field({ x, y, z })[i] end
  end
  if held then
    local z = solid and component(3) or nil
    table.insert(attributes, attr.displacement { on = held, x = component(1), y = component(2), z = z })
  end
  if not solid then table.insert(attributes, attr.section { type = "plane_strain", thickness = 1 }) end
  return model:case("exact", attributes)
end

-- A Reissner-Mindlin plate's bending and shear stiffness.
function exact.plate_stiffness(thickness)
  return exact.E * thickness ^ 3 / (12 * (1 - nu ^ 2)), 5 / 6 * shear * thickness
end

-- The lowest frequency of such a plate in a wave of squared wave number `k2`, with rotary inertia.
function exact.plate_frequency(thickness, k2)
  local bending, shearing = exact.plate_stiffness(thickness)
  local mass, inertia = exact.density * thickness, exact.density * thickness ^ 3 / 12
  local b = mass * (bending * k2 + shearing) + inertia * shearing * k2
  local c = bending * shearing * k2 ^ 2
  return math.sqrt(2 * c / (b + math.sqrt(b * b - 4 * mass * inertia * c))) / (2 * math.pi)
end

exact.shear_speed = math.sqrt(shear / exact.density)
exact.pressure_speed = exact.shear_speed * math.sqrt(2 * (1 - nu) / (1 - 2 * nu))

return exact
