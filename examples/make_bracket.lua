-- Builds an angle bracket and writes it as bracket.step, the part that the other examples read.
--   whittle examples/make_bracket.lua
local profile = shape.polygon { { 0, 0 }, { 70, 0 }, { 70, 8 }, { 10, 8 }, { 10, 50 }, { 0, 50 } }
local bracket = profile:extrude { 0, 0, 40 }:rotate { axis = { 1, 0, 0 }, angle = 90 }:translate { 0, 40, 0 }
bracket = bracket:fillet(bracket:edges { x = 10, z = 8 }, 8)
bracket = bracket:fillet(bracket:edges { x = 70, length = 8 }, 1.5)

for _, y in ipairs { 10, 30 } do -- a bolt hole and a pin hole on each side
  bracket = bracket - shape.cylinder { base = { -1, y, 38 }, axis = { 12, 0, 0 }, radius = 3.25 }
  bracket = bracket - shape.cylinder { base = { 63, y, -1 }, axis = { 0, 0, 10 }, radius = 0.75 }
end
bracket = bracket - shape.cylinder { base = { 55, 20, -1 }, axis = { 0, 0, 10 }, radius = 5 }

bracket:write(arg[1] or "bracket.step")
