-- A concrete floor with a stair opening and a duct, on two walls and four columns, under three load cases.
-- It prints the design moments of their envelope, and draws them in sagging.png and hogging.png.
--   whittle examples/floor_slab.lua
local m, kPa = units.m, units.kPa

local slab = shape.rectangle { size = { 15 * m, 8 * m } }
  - shape.rectangle { corner = { 1 * m, 3 * m }, size = { 2.5 * m, 2 * m } }
  - shape.disk { center = { 12.5 * m, 4 * m }, radius = 0.5 * m }
local floor = slab:faces()

slab:attach {
  attr.material "concrete",
  attr.section { type = "plate", thickness = 250 },
  attr.simple_support { on = slab:edges { x = "min" } + slab:edges { x = "max" } },
}
-- A column is a spring over its head, of stiffness E A / h. A point support would make the moments singular.
local columns = { { 5 * m, 1.5 * m }, { 10 * m, 1.5 * m }, { 5 * m, 6.5 * m }, { 10 * m, 6.5 * m } }
for _, center in ipairs(columns) do
  slab:attach { attr.spring { on = floor, over = shape.disk { center = center, radius = 250 },
    modulus = 33e3 / (3 * m) } }
end

local function solved(name, load) return slab:case(name, { load }):solve { tolerance = 0.02 } end
local dead = solved("dead", attr.gravity { value = { 0, 0, -units.gravity } })
local live = solved("live", attr.pressure { on = floor, value = 3 * kPa })
local store = solved("store", attr.pressure {
  on = floor, over = shape.rectangle { corner = { 5.5 * m, -m }, size = { 4 * m, 10 * m } }, value = 7.5 * kPa,
})

local design = (1.35 * dead + 1.5 * live):envelope(1.35 * dead + 1.5 * store)
print("sagging mx at mid-span:", design:at("mx", { 7.5 * m, 4 * m }, { bound = "max" }))
print("hogging mx over a column:", design:at("mx", columns[2], { bound = "min" }))
plot(design, { field = "mx", bound = "max", title = "greatest mx of the envelope", file = "sagging.png" })
plot(design, { field = "mx", bound = "min", title = "least mx of the envelope", file = "hogging.png" })
