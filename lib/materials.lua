--- Materials by name, at room temperature, in Whittle's units. They are typical design values from the sources
--- named, not the data of any one alloy or batch: give your own where it matters.
local density, capacity = units.kg / units.m ^ 3, units.J / units.kg

---@param E number GPa
---@param nu number
---@param mass number kg/m^3
---@param expansion number 1e-6/K
---@param conductivity number W/(m K)
---@param heat number J/(kg K)
---@return table
local function material(E, nu, mass, expansion, conductivity, heat)
  return { E = E * units.GPa, nu = nu, density = mass * density, expansion = expansion * 1e-6,
    conductivity = conductivity * units.W / units.m, capacity = heat * capacity }
end

local materials = {
  -- Structural steel: EN 1993-1-1, and EN 1993-1-2 at 20 °C.
  steel = material(210, 0.3, 7850, 12, 53.3, 440),
  -- Austenitic, 1.4301: EN 10088-1; Poisson's ratio from EN 1993-1-4.
  stainless = material(200, 0.3, 7900, 16, 15, 500),
  -- 6000 series: EN 1999-1-1, and EN 1999-1-2 at 20 °C.
  aluminium = material(70, 0.3, 2700, 23, 191, 911),
  -- Ductile iron, EN-GJS-400: EN 1563.
  cast_iron = material(169, 0.275, 7100, 12.5, 36.2, 515),
  -- Ti-6Al-4V, annealed: ASM's handbook of titanium alloys.
  titanium = material(113.8, 0.342, 4430, 8.6, 6.7, 526),
  -- C30/37, uncracked: EN 1992-1-1, EN 1991-1-1 for its weight with reinforcement, EN 1992-1-2 at 20 °C.
  concrete = material(33, 0.2, 2500, 10, 1.33, 900),
}
materials.aluminum = materials.aluminium

return materials
