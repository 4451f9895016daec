--- Factors into Whittle's units: mm, N, MPa, t, s, degrees Celsius and degrees.
local core = require "core"

local inch, lbf = 25.4, 4.4482216152605
local factors = {
  um = 1e-3, mm = 1, cm = 10, m = 1e3, mil = inch / 1000, inch = inch, ft = 12 * inch,
  N = 1, kN = 1e3, MN = 1e6, lbf = lbf, kip = 1e3 * lbf,
  Pa = 1e-6, kPa = 1e-3, MPa = 1, GPa = 1e3, bar = 0.1, psi = lbf / inch ^ 2, ksi = 1e3 * lbf / inch ^ 2,
  gram = 1e-6, kg = 1e-3, t = 1, lb = 0.45359237e-3,
  ms = 1e-3, s = 1, minute = 60, hour = 3600, Hz = 1,
  mJ = 1, J = 1e3, kJ = 1e6, mW = 1, W = 1e3, kW = 1e6, K = 1,
  degree = 1, rad = 180 / math.pi, rpm = 6,
  gravity = 9806.65,
}

core.public("").units = setmetatable(factors, {
  ---@param name any
  __index = function(_, name)
    local names = {}
    for known in pairs(factors) do names[#names + 1] = known end
    table.sort(names)
    local nearest = name ~= "g" and core.nearest(tostring(name), names)
    core.raise("there is no unit '%s'; %s", name,
      nearest and ("did you mean '%s'?"):format(nearest) or "the units are " .. table.concat(names, ", "))
  end,
})
