-- The true stresses at the hot spots of a detailed part, without ever solving all of its detail: simplify, solve
-- coarsely, see what that cost, and solve a submodel of the true geometry at each of the hottest places.
--   whittle examples/make_bracket.lua && whittle examples/hot_spots.lua
local part = import(arg[1] or "bracket.step")
local hang = part:case("hang", {
  attr.material "steel",
  attr.fixed { on = part:faces { x = "min" } },
  attr.force { on = part:faces { kind = "cylinder", radius = 5 }, value = { 0, 0, -1500 } },
})
part:suppress { find.holes(part, { size = 2 }), find.fillets(part, { size = 8 }) }

local coarse = hang:solve { tolerance = 0.1 }
print(coarse:assess())
print(coarse:hot_spots { count = 1, submodel = { tolerance = 0.2 } })
