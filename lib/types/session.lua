---@meta

--- Explains a function, a value, or a name in quotes; with no argument, shows how to begin.
--- ```lua
--- help "fillet"
--- help(shape.box)
--- ```
---@param thing? any
function help(thing) end

--- Factors into Whittle's units, which are mm, N, MPa, t, s, °C and degrees; so power is in mW.
---
--- Length: um mm cm m mil inch ft. Force: N kN MN lbf kip. Stress: Pa kPa MPa GPa bar psi ksi.
--- Mass: gram kg t lb. Time: ms s minute hour Hz. Energy and power: mJ J kJ mW W kW. Temperature difference: K.
--- Angle: degree rad rpm. Standard acceleration: gravity.
--- ```lua
--- print(2 * units.inch, 210 * units.GPa, 25 * units.W / units.m ^ 2)
--- ```
---@class units: table<string, number>
units = {}
