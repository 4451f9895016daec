-- Solving from Lua, and what results say: estimates, sums, envelopes, sections and modes.
local tap = require "tests.support.tap"

local E, NU = 200e3, 0.25
local elastic = attr.material { E = E, nu = NU, density = 8e-9, expansion = 1e-5, conductivity = 40 }
local sheet = attr.section { type = "plane_stress", thickness = 2 }

-- A strip 100 by 20 under end tractions that give sxx = a + b y exactly.
local function strip()
  local body = shape.rectangle { corner = { 0, -10 }, size = { 100, 20 } }
  body:attach { elastic, sheet }
  return body, function(name, a, b)
    local function traction(_, y, _, normal) return { (a + b * y) * normal[1], 0 } end
    return body:case(name, { attr.traction { on = body:edges { length = 20 }, value = traction } })
      :solve { free = true, tolerance = 1e-6 }
  end
end

-- Kirsch's hole of radius 1, in a disk that carries the exact traction of unit tension along an angle.
local function kirsch()
  local body = shape.disk { radius = 6 } - shape.disk { radius = 1 }
  body:attach { elastic, sheet }
  return body, function(name, angle, tolerance)
    local function traction(x, y)
      local q, t = 1 / (x * x + y * y), math.atan(y, x)
      local radial = (1 - q) / 2 + (1 - 4 * q + 3 * q * q) / 2 * math.cos(2 * (t - angle))
      local shear = -(1 + 2 * q - 3 * q * q) / 2 * math.sin(2 * (t - angle))
      return { radial * math.cos(t) - shear * math.sin(t), radial * math.sin(t) + shear * math.cos(t) }
    end
    return body:case(name, { attr.traction { on = body:edges { radius = 6 }, value = traction } })
      :solve { free = true, tolerance = tolerance }
  end
end

tap.test("an estimate prints its bar, unit and place", function()
  local body, solve = kirsch()
  local peak = solve("pull", 0, 1e-2):max "sxx"
  tap.holds(peak, 3, 0.1)
  assert(tostring(peak):find "^%d%.%d+ ± 0%.%d+ MPa at %(%-?0%.%d+, %-?[01]%.%d+, 0%.0+%) on %a+ %d+$", tostring(peak))
  assert(peak.entity:center() and #body:edges { radius = 1 } == 1)
  peak.value, peak.error = 143.249, 1.04
  tap.contains(peak, "143.2 ± 1.1 MPa")
  peak.value, peak.error = -1.23456e-7, 2e-10
  tap.contains(peak, "-1.2346e-07 ± 2.1e-10")
end)

tap.test("a result prints how it went and what was watched", function()
  local body = strip()
  local result = body:case("tip", {
    attr.fixed { on = body:edges { x = 0 } }, attr.force { on = body:edges { x = 100 }, value = { 0, -10 } },
  }):solve { watch = { { "uy", at = { 100, 0 } } } }
  assert(result.converged)
  tap.contains(result, "static result of case 'tip': converged", "uy", "energy", "singular:")
  tap.contains(result.steps, "dofs", "watched 1")
  tap.equal(result.steps[#result.steps].dofs, result.dofs)
  tap.equal(result.watched[1].value, result:at("uy", { 100, 0 }).value)
  local reaction = result:reaction(body:edges { x = 0 })
  tap.near(reaction[2], 10, 1e-8)
  tap.near(reaction.moment[3], 1000, 1e-8)
  tap.raises(function() result:reaction(body:edges { x = 100 }) end, "no support")
  local peak = result:max "von_mises"
  assert(peak.singular and peak.error == math.huge)
  tap.contains(peak, "SINGULAR", "unbounded")
end)

tap.test("wrong calls are named", function()
  local body, solve = strip()
  local result = solve("pull", 1, 0)
  local case = body.cases.pull
  tap.raises(function() case:solve { tolerence = 0.1 } end, "tolerence", "tolerance")
  tap.raises(function() case:solve { modes = 2 } end, "modal")
  tap.raises(function() case:solve { duration = 2 } end, "heat")
  tap.raises(function() case:solve { watch = { "sxx", at = { 1, 1 } } } end, "watch is a list")
  tap.raises(function() case:solve { watch = { { "sxx" } } } end, "one of at, max and min")
  tap.raises(function() case:solve { watch = { { "sxx", max = body:edges { x = 7 } } } } end, "empty")
  tap.raises(function() result:max "von_misses" end, "von_mises")
  tap.raises(function() result:max "temperature" end, "temperature")
  tap.raises(function() result:at("sxx", { 500, 0 }) end, "outside")
  tap.raises(function() result:max("sxx", strip():edges()) end, "another model")
  tap.raises(function() return result + select(2, strip())("other", 1, 0) end, "different models")
  tap.raises(function() return result * result end, "number")
  tap.raises(function() return (result + 2 * result + solve("bend", 0, 1)).energy end, "each of its cases")
  tap.raises(function() result:mode(1) end, "modal")
end)

tap.test("a load that the analysis cannot use draws a warning", function()
  local script = tap.write("unused.lua", [[
    local square = shape.rectangle { size = { 1, 1 } }
    square:case("warm", {
      attr.material "steel", attr.section { type = "plane_stress", thickness = 1 },
      attr.fixed { on = square:edges() }, attr.heat { on = square:faces(), value = 1 },
    }):solve()]])
  tap.contains(tap.run(tap.whittle, script), "attr.heat", 'type = "heat"')
end)

tap.test("the numbers do not depend on the number of threads", function()
  local script = tap.write("threads.lua", [[
    local block = shape.box { size = { 60, 20, 10 } }
    local result = block:case("ring", { attr.material "steel" })
      :solve { type = "modal", modes = 1, mesh = block:mesh { size = 6 }, method = "p", degree = 3, tolerance = 0.5 }
    assert(result.dofs > 4000)
    print(("%a"):format(result.frequencies[1].value))]])
  local alone, status = tap.run("env", "WHITTLE_THREADS=1", tap.whittle, script)
  tap.equal(status, 0)
  tap.equal(tap.run("env", "WHITTLE_THREADS=3", tap.whittle, script), alone)
end)

tap.test("a multiple turns maxima into minima", function()
  local _, solve = strip()
  local result = solve("both", 3, 1)
  tap.holds((-2 * result):max "sxx", 14, 1e-5)
  tap.holds((-2 * result):min "s3", -26, 1e-5)
  tap.holds((result / -2):max "von_mises", 6.5, 1e-5)
  tap.near((3 * result).energy.value, 9 * result.energy.value, 1e-12)
  tap.equal((result - result):max("von_mises").error, 0)
end)

tap.test("a sum across meshes peaks where neither case does", function()
  local _, solve = kirsch()
  local first, second = solve("first", 0, 3e-3), solve("second", math.pi / 4, 3e-4)
  assert(first.dofs ~= second.dofs)
  local peak = (first + second):max "von_mises"
  tap.holds(peak, 2 + 2 * math.sqrt(2), 0.02)
  tap.within(math.atan(peak.position[2] / peak.position[1]), -3 * math.pi / 8, 0.05)
  tap.holds((first - 2 * second):at("syy", { 1, 0 }), -3, 0.05)
  tap.equal(#(first + second):hot_spots { count = 2 }, 2)
end)

tap.test("an envelope names the case that governs", function()
  local _, solve = strip()
  local pull, bend = solve("pull", 4, 0), solve("bend", 0, 1)
  local worst = pull:envelope(bend)
  tap.holds(worst:min "sxx", -10, 1e-5)
  tap.equal(worst:min("sxx").case, "bend")
  tap.equal(worst:at("sxx", { 50, 2 }).case, "pull")
  tap.holds(worst:at("sxx", { 50, 2 }, { bound = "min" }), 2, 1e-4)
  tap.holds((worst + pull):max "sxx", 14, 1e-5)
  tap.contains(worst, "envelope of pull, bend")
end)

tap.test("a section gives the forces that it cuts", function()
  local _, solve = strip()
  local result = solve("both", 3, 1)
  local section = result:section { from = { 40, -10 }, to = { 40, 10 }, field = "sxx", points = 5 }
  tap.holds(section.normal, 3 * 20 * 2, 1e-4)
  tap.holds(section.moment, 2 * 20 ^ 3 / 12, 1e-4)
  tap.holds(section.linearised, 13, 1e-4)
  tap.holds(section[2], -2, 1e-4)
  local slanted = result:section { from = { 20, -15 }, to = { 50, 15 } }
  tap.near(slanted.length, 20 * math.sqrt(2), 1e-4)
  tap.near(slanted.shear.value, 120 / math.sqrt(2), 1e-4)
  tap.raises(function() result:section { from = { 0, 50 }, to = { 9, 50 } } end, "does not run through")
end)

tap.test("a plate's stress is sought on both sides, and its section carries the moment", function()
  local slab = shape.rectangle { size = { 100, 20 } }
  local result = slab:case("load", {
    attr.material { E = E, nu = 0 }, attr.section { type = "plate", thickness = 2 },
    attr.simple_support { on = slab:edges { length = 20 }, hard = true },
    attr.pressure { on = slab:faces(), value = 0.1 },
  }):solve { tolerance = 1e-3 }
  local peak = result:max "sxx"
  tap.holds(peak, 6 * 125 / 4, 0.01)
  tap.equal(peak.side, "bottom")
  tap.holds(result:section { from = { 50, 0 }, to = { 50, 20 } }.moment, 125 * 20, 0.01)
end)

tap.test("each mode is a result", function()
  local body = shape.rectangle { size = { 100, 40 } }
  local modes = body:case("ring", {
    attr.material { E = E, nu = 0, density = 8e-9 }, sheet, attr.displacement { on = body:faces(), y = 0 },
  }):solve { type = "modal", modes = 2, tolerance = 1e-4 }
  tap.holds(modes.frequencies[1], math.sqrt(E / 8e-9) / 200, 1e-4)
  local across = modes:mode(2):at("ux", { 30, 0 })
  tap.near(math.abs(across.value), math.sqrt(2 / (8e-9 * 8000)), 0.01)
  tap.raises(function() modes:mode(3) end, "1 to 2")
end)

tap.test("a sum of heat results is a thermal load", function()
  local body = strip()
  local warm = body:case("warm", { attr.temperature { on = body:edges(), value = function(x) return x end } })
    :solve { type = "heat" }
  tap.near(warm:section { from = { 0, 0 }, to = { 60, 0 } }.mean.value, 30, 1e-8)
  local grown = body:case("grow", { attr.thermal_load { on = body:faces(), value = 2 * warm, reference = 0 } })
    :solve { free = true, tolerance = 1e-6 }
  tap.near(grown:at("ux", { 100, 0 }).value - grown:at("ux", { 0, 0 }).value, 0.1, 1e-5)
  tap.raises(function() attr.thermal_load { on = body:faces(), value = grown, reference = 0 } end, "heat")
end)

tap.test("a result is a snapshot", function()
  local body, solve = strip()
  local result, top = solve("both", 3, 1), body:edges { y = 10 }
  local halves = body:split(top[1], { 50, 10 })
  tap.holds(result:max("sxx", top), 13, 1e-5)
  tap.raises(function() result:max("sxx", halves) end, "snapshot")
end)

tap.done()
