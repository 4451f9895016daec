-- whittle whittle.lua PROBLEM TOLERANCE: prints the value, and the processor seconds of a second run.
local sheet = attr.section { type = "plane_stress", thickness = 1 }
local problems = {}

function problems.L(tolerance)
  local body = shape.polygon { { 0, 0 }, { 1, 0 }, { 1, 1 }, { -1, 1 }, { -1, -1 }, { 0, -1 } }
  local cold = body:vertices { near = { 0, 0 } }:edges()
  local function flux(x, y, _, normal)
    local third = math.atan(y, x) % (2 * math.pi) / 3
    return 2 / 3 * (x * x + y * y) ^ (-1 / 6) * (normal[2] * math.cos(third) - normal[1] * math.sin(third))
  end
  local steps = body:case("heat", {
    sheet, attr.material { conductivity = 1 },
    attr.temperature { on = cold, value = 0 }, attr.flux { on = body:edges() - cold, value = flux },
  }):solve { type = "heat", tolerance = tolerance }.steps
  return steps[#steps].energy
end

function problems.LE1(tolerance)
  local ring = shape.ellipse { radii = { 3250, 2750 } } - shape.ellipse { radii = { 2000, 1000 } }
  local body, point = ring * shape.rectangle { size = { 4000, 4000 } }, { 2000, 0 }
  return body:case("pull", {
    sheet, attr.material { E = 210e3, nu = 0.3 }, attr.symmetry { on = body:edges { kind = "line" } },
    attr.pressure { on = body:edges { near = { 2400, 2400 } }, value = -10 },
  }):solve { tolerance = tolerance, watch = { { "syy", at = point } } }:at("syy", point).value
end

function problems.Cook(tolerance)
  local body, point = shape.polygon { { 0, 0 }, { 48, 44 }, { 48, 60 }, { 0, 44 } }, { 48, 52 }
  return body:case("shear", {
    sheet, attr.material { E = 1, nu = 1 / 3 }, attr.fixed { on = body:edges { x = 0 } },
    attr.force { on = body:edges { x = 48 }, value = { 0, 1 } },
  }):solve { tolerance = tolerance, watch = { { "uy", at = point } } }:at("uy", point).value
end

local solve, tolerance = problems[arg[1]], tonumber(arg[2])
solve(tolerance)
local started = os.clock()
local value = solve(tolerance)
print(("%.15g %g"):format(value, os.clock() - started))
