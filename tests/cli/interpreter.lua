-- The command line that whittle shares with lua, its errors, and the module for a stock Lua.
local tap = require "tests.support.tap"

local function whittle(...) return tap.run(tap.whittle, ...) end

local function expect(text, status, output, actual)
  tap.equal(output, text)
  tap.equal(actual, status)
end

tap.test("a script gets its arguments as in lua", function()
  local script = tap.write("args.lua", "#!/usr/bin/env whittle\nprint(#arg, arg[-1], arg[2], x, ...)")
  expect("2\t--\t-i\t7\ta b\t-i\n", 0, whittle("-e", "x = 7", "--", script, "a b", "-i"))
end)

tap.test("-l, -v, - and LUA_INIT", function()
  expect("function\n", 0, whittle("-l", "text=string", "-e", "print(type(text.rep))"))
  tap.contains(whittle "-v", "Whittle", "Lua 5.4")
  expect("3\n", 0, tap.run("sh", "-c", 'echo "print(... + 1)" | "$0" - 2', tap.whittle))
  expect("5\n", 0, tap.run("env", "LUA_INIT=x=5", tap.whittle, "-e", "print(x)"))
  expect("nil\n", 0, tap.run("env", "LUA_INIT=x=5", tap.whittle, "-E", "-e", "print(x)"))
end)

tap.test("a failure is status 1, and a wrong call 2", function()
  for _, call in ipairs { { "-e", "error 'no'" }, { "missing.lua" }, { "info", "missing.step" } } do
    tap.equal(select(2, whittle(table.unpack(call))), 1)
  end
  for _, call in ipairs {
    { "-x" }, { "-e" }, { "info" }, { "mesh", "a.step" }, { "mesh", "a.step", "-o", "a.obj" },
    { "mesh", "a.step", "-o", "a.msh", "--size", "big" }, { "batch", "r.lua", "-o", "out" },
    { "simplify", "a.step", "-o", "b.step", "--wizard", "nonesuch" },
  } do
    tap.equal(select(2, whittle(table.unpack(call))), 2)
  end
  tap.contains(whittle("mesh", "a.step", "--sise", "3"), "--sise", "did you mean '--size'")
end)

tap.test("a mistake is reported at the script's line, with the calls that led there", function()
  local script = tap.write("slip.lua", "local function ball()\n  local _ = shape.sphere { raduis = 3 }\nend\nball()\n")
  tap.contains(whittle(script), "slip.lua:2: shape.sphere: unknown option 'raduis'; did you mean 'radius'?",
    "slip.lua:4")
  tap.contains(whittle(tap.write("deep.lua", "\n\nlocal _ = attr.material 'stel'")), "deep.lua:3:",
    'did you mean "steel"')
end)

tap.test("a value in the wrong unit draws a warning at its line", function()
  local output,
    status = whittle(tap.write("pascal.lua", "\nlocal _ = attr.material { E = 210e9, nu = 0.3, density = 7850 }"))
  tap.contains(output, "pascal.lua:2: warning:", "'E'", "units.GPa", "'density'")
  tap.equal(status, 0)
  expect("", 0,
    whittle("-e", "attr.material { E = 210 * units.GPa, nu = 0.3, density = 7850 * units.kg / units.m ^ 3 }"))
end)

tap.test("scripts are read alike however an editor saved them", function()
  local text = '-- first\nprint "Stoß €"\n'
  local wide = "\255\254" .. text:gsub(utf8.charpattern,
    function(letter) return ("<I2"):pack(utf8.codepoint(letter)) end)
  for _, saved in ipairs { "\239\187\191" .. text, text:gsub("\n", "\r\n") .. "", wide,
    '-- first\nprint "Sto\223 \128"' } do
    expect("Stoß €\n", 0, whittle(tap.write("säved script.LUA", saved)))
  end
end)

tap.test("only the documented globals are added, and a script may take their names", function()
  local list = "local t = {} for k in pairs(_G) do t[#t + 1] = k end table.sort(t) print(table.concat(t, ' '))"
  local added, stock = {}, " " .. tap.run("lua5.4", "-e", list):gsub("\n", " ")
  for name in whittle("-e", list):gmatch "%S+" do
    added[#added + 1] = not stock:find(" " .. name .. " ", 1, true) and name or nil
  end
  tap.equal(table.concat(added, " "), "attr find help import plot shape units wizard")
  expect("steel\n", 0, whittle("-e", "local a = attr; units, table, type = 1, 2, 3; print(a.material('steel').name)"))
end)

tap.test("a forged or finalised handle is refused", function()
  local block = shape.box { size = { 1, 1, 1 } }
  local volume, forged = block.volume, io.tmpfile()
  local file_class = debug.getmetatable(forged)
  debug.setmetatable(forged, debug.getmetatable(block))
  tap.raises(function() volume(forged) end, "model")
  debug.setmetatable(forged, file_class)
  debug.getmetatable(block).__gc(block)
  tap.raises(function() volume(block) end, "no longer valid")
end)

if not os.getenv "SANITIZED" then
  tap.test("a stock Lua can require the module, which sets no globals", function()
    local code = ("package.cpath = %q; local w = require 'whittle'"):format(tap.whittle .. ".so")
    expect("6\tnil\n", 0, tap.run("lua5.4", "-e", code, "-e",
      "print(#require('whittle').shape.box { size = { 1, 2, 3 } }:faces(), shape)"))
  end)
end

tap.done()
