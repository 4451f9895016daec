-- Calls the whole interface with arguments of every kind, right and wrong. A call may fail, but only as an error that
-- names its cause: never as a crash, and never as a fault inside Whittle's own Lua.
--   whittle tests/lua/random_calls.lua [SEED [SECONDS]]
local tap = require "tests.support.tap"
local reference = dofile "lib/reference.lua"

local seed, seconds = math.tointeger(tonumber(arg[1] or 1)), tonumber(arg[2])
local CALLS = 4000
-- These would only take long, or write files.
local LEFT_OUT = { write = true, report = true, plot = true, help = true }

local paths = {}
for path in tap.run("find", "lib/types", "-name", "*.lua"):gmatch "[^\n]+" do paths[#paths + 1] = path end
table.sort(paths)
local entries = reference.read(paths, tap.read)

local function pick(list) return list[math.random(#list)] end

local function class_of(value)
  local metatable = debug.getmetatable(value)
  return metatable and rawget(metatable, "__name") or type(value)
end

-- Fresh objects of each class, some of them stale.
local function population()
  local block = shape.box { size = { 4, 3, 2 } } - shape.cylinder { base = { 2, 1.5, -1 }, axis = { 0, 0, 4 },
    radius = 0.7 }
  local sheet, cube = shape.rectangle { size = { 3, 2 } }, shape.box { size = { 2, 2, 2 } }
  local case = cube:case("pull", {
    attr.material { E = 1000, nu = 0, density = 1e-9 }, attr.fixed { on = cube:faces { x = 0 } },
    attr.pressure { on = cube:faces { x = 2 }, value = 1 }, attr.analysis { max_dofs = 1500, max_seconds = 2 },
  })
  local gone = block:copy()
  local removed = gone:faces { kind = "cylinder" }
  gone:remove(removed)
  local values = {
    block, sheet, cube, shape.line { from = { 1, -1, 2 }, to = { 1, 4, 2 } }, case, case:solve(),
      sheet:mesh { size = 1 },
    block:faces(), block:faces { z = "max" }, block:edges()[1], block:faces()[1], block:vertices()[1], sheet:edges(),
    sheet:faces()[1], cube:faces { x = 2 }, removed, removed[1], block:faces { x = 99 }, find.holes(block),
    find.holes(block)[1], case:attributes()[1], attr.frame {}, sheet:faces()[1]:medial_axis(),
  }
  local by_class = {}
  for _, value in ipairs(values) do
    by_class[class_of(value)] = by_class[class_of(value)] or {}
    table.insert(by_class[class_of(value)], value)
  end
  return values, by_class
end

local PLAIN = {
  number = { 0, 1, -1, 2, 0.5, 3, 90, 1e300, -1e300, 1e-300, 0 / 0, math.huge, math.maxinteger },
  string = { "", "min", "max", "ux", "von_mises", "plane", "a\0b", "%s%n", "steel", "top", "modal", "quad" },
  boolean = { true, false },
  point = { { 0, 0, 0 }, { 1, 1, 1 }, { 0, 0, 1 }, { 2, 1 }, { 1, 0, 2 }, { 1e300, 0, 0 }, { 1 }, { 1, "2" } },
  ["function"] = { function() return 1 end, function() error "no" end, function() return {} end },
  table = { {}, { {} }, { x = 1 }, { { 0, 0 }, { 1, 0 }, { 0, 1 } } },
}
PLAIN.integer = PLAIN.number

local values, by_class

local function anything()
  return pick(math.random(2) == 1 and values or PLAIN[pick { "number", "string", "boolean", "point", "function",
    "table" }])
end

-- Mostly a value of the annotated type, so that calls get past their first check.
local function value_for(kind)
  if math.random(8) == 1 then return anything() end
  local names = {}
  for name in kind:gmatch '[%w_"]+' do names[#names + 1] = name end
  local name = #names > 0 and pick(names) or ""
  if name:find '^"' then return (name:gsub('"', "")) end
  local function one() return pick(PLAIN[name] or by_class[name] or { (anything()) }) end
  if kind:find "%[%]" then return { one(), one(), math.random(2) == 1 and one() or nil } end
  if not (name:find "options$" or name:find "filter$") then return one() end
  local options = {}
  for _, field in ipairs(reference.fields(entries, name)) do
    if not field.optional or math.random(4) == 1 then options[field.name] = value_for(field.type) end
  end
  return options
end

local function call(entry)
  local owner, mark, name = entry.name:match "^(.-)([.:]?)([%w_]+)$"
  local arguments, callee = {}, (owner == "" and _G or _G[owner] or {})[name]
  if mark == ":" then
    if not by_class[owner] then return end
    callee, arguments[1] = by_class[owner][1][name], value_for(owner)
  end
  for _, parameter in ipairs(entry.fields) do
    if parameter.optional and math.random(3) == 1 then break end
    arguments[#arguments + 1] = value_for(parameter.type)
  end
  if not callee or LEFT_OUT[name] then return end
  if os.getenv "TRACE" then io.stderr:write(entry.name, "\n") end
  local done, outcome = pcall(callee, table.unpack(arguments))
  if done then done, outcome = pcall(tostring, outcome) end
  if not done and tostring(outcome):find "^whittle/" then return ("%s: %s"):format(entry.name, outcome) end
end

tap.test("random calls with seed " .. seed, function()
  local callable, faults, seen, start = {}, {}, {}, os.time()
  for _, entry in ipairs(entries) do callable[#callable + 1] = not (entry.is_class or entry.alias) and entry or nil end
  math.randomseed(seed)
  for count = 0, math.huge do
    if seconds and os.time() - start > seconds or not seconds and count == CALLS then break end
    if count % 400 == 0 then values, by_class = population() end
    local fault = call(pick(callable))
    local place = fault and fault:match "whittle/%S+"
    if place and not seen[place] then faults[#faults + 1], seen[place] = fault, true end
  end
  tap.equal(table.concat(faults, "\n"), "")
end)

tap.done()
