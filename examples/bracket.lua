-- From a STEP file to a stress with its error bar: a bracket, bolted to a wall, carries 1.5 kN in its eye.
--   whittle examples/make_bracket.lua && whittle examples/bracket.lua
local part = import(arg[1] or "bracket.step")
part:attach { attr.material "steel" }

local hang = part:case("hang", {
  attr.fixed { on = part:faces { kind = "cylinder", radius = 3.25 } },
  attr.force { on = part:faces { kind = "cylinder", radius = 5 }, value = { 0, 0, -1500 } },
})

local neck = part:faces { kind = "cylinder", radius = 8 }
local result = hang:solve { watch = { { "von_mises", max = neck } } }
print("stress in the neck:", result:max("von_mises", neck))
result:report "bracket.html"
