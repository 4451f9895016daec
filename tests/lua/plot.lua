-- Pictures through gnuplot. An SVG keeps its labels as text, so it shows what was drawn.
local tap = require "tests.support.tap"

local function svg(thing, options)
  options = options or {}
  options.file = tap.path "it's `true` $x.svg"
  plot(thing, options)
  return tap.read(options.file)
end

local function has_label(picture, text) return picture:find(">" .. text .. "<", 1, true) ~= nil end

local block = shape.box { size = { 40, 30, 10 } }
local plate = shape.rectangle { size = { 100, 60 } } - shape.disk { center = { 35, 30 }, radius = 12 }

tap.test("a model shows the ids of the faces that can be seen, and of no others", function()
  local picture = svg(block)
  for filter, seen in pairs { [{ z = "max" }] = true, [{ y = "min" }] = true, [{ z = "min" }] = false,
    [{ x = 0 }] = false } do
    tap.equal(has_label(picture, block:faces(filter)[1].id), seen)
  end
  assert(has_label(svg(block, { view = { -1, 1, -1 } }), block:faces { z = "min" }[1].id))
  picture = svg(block, { ids = "edges" })
  assert(has_label(picture, block:edges { x = 40, y = 0 }[1].id) and not has_label(picture,
    block:edges { x = 0, y = 30 }[1].id))
end)

tap.test("a user's text runs no command", function()
  local name = ("'; system('touch %s'); `touch %s` @x \"\n"):format(tap.path "owned", tap.path "owned")
  local picture = svg(block:case(name, { attr.fixed { on = block:faces { x = 0 } } }))
  tap.contains(picture, "fixed on face", "system(")
  assert(not io.open(tap.path "owned"), "a command ran")
end)

tap.test("selections, features, a medial axis and a mesh", function()
  tap.contains(svg(block:faces { z = "max" }:edges()), "4 selected")
  tap.contains(svg(find.holes(plate, { size = 30 })), "hole: 1")
  tap.contains(svg(plate:faces()[1]:medial_axis()), "medial axis")
  local cut = { origin = { 20, 0, 0 }, normal = { 1, 0, 0 } }
  tap.contains(svg(block:mesh { size = 10 }, { field = "quality", cut = cut }), "elements, of quality")
end)

tap.test("a result's scale spans its values, in every format", function()
  local bend = attr.traction { on = block:faces { x = 0 } + block:faces { x = 40 },
    value = function(_, _, z, normal) return { 20 * (z - 5) * normal[1], 0, 0 } end }
  local result = block:case("bend", { attr.material "steel", bend }):solve { free = true }
  local picture = svg(result, { field = "sxx", cut = { origin = { 20, 0, 0 }, normal = { 1, 0, 0 } } })
  assert(has_label(picture, " 100") or has_label(picture, "100"), "the scale does not end at the peak")
  tap.contains(picture, "sxx (MPa)", "displacements ×")
  tap.contains(svg(result, { field = "degree" }), "degree")
  tap.contains(svg(result.steps), "unknowns")
  tap.contains(svg(result:section { from = { 20, 15, 0 }, to = { 20, 15, 10 }, field = "sxx" }), "distance")
  for extension, start in pairs { png = "\137PNG", pdf = "%PDF" } do
    plot(result, { file = tap.path("bend." .. extension) })
    tap.equal(tap.read(tap.path("bend." .. extension)):sub(1, 4), start)
  end
  tap.raises(function() plot(result, { field = "von_misses" }) end, 'did you mean "von_mises"')
end)

tap.test("without a display it draws on the terminal, and without gnuplot it says how to get it", function()
  local code = "plot(shape.disk { radius = 5 }, { title = 'a disk' })"
  tap.contains(tap.run("env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", tap.whittle, "-e", code), "a disk", "+--")
  tap.contains(tap.run("env", "PATH=/nowhere", tap.whittle, "-e", code), "apt-get install gnuplot")
end)

tap.test("an option that does not apply is refused", function()
  tap.raises(function() plot(block, { field = "ux" }) end, "unknown option 'field'")
  tap.raises(function() plot(block, { file = "a.gif" }) end, ".png")
  tap.raises(function() plot(42) end, "cannot draw")
end)

tap.done()
