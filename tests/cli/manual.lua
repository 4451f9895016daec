-- The reference is whole and current, and every snippet of the manual runs.
local tap = require "tests.support.tap"
local reference = dofile "lib/reference.lua"

local function listed(pattern)
  local paths = {}
  for path in tap.run("sh", "-c", "ls " .. pattern):gmatch "[^\n]+" do paths[#paths + 1] = path end
  table.sort(paths)
  return paths
end

local entries = reference.read(listed "lib/types/*.lua", tap.read)

local function run_in_scratch(script)
  local output, status = tap.run("env", "-C", tap.path "", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", tap.whittle,
    script)
  assert(status == 0, output:sub(-2000))
end

tap.test("doc/reference.md is what make reference writes", function()
  assert(tap.run("lua5.4", "scripts/reference.lua",
    table.unpack(listed "lib/types/*.lua")) == tap.read "doc/reference.md",
    "it is out of date")
end)

tap.test("every public function and method is documented", function()
  local missing = {}
  for name, value in pairs(require "whittle") do
    for member in pairs(type(value) == "table" and name ~= "units" and value or {}) do
      missing[#missing + 1] = not entries[name .. "." .. member] and name .. "." .. member or nil
    end
    missing[#missing + 1] = type(value) == "function" and not entries[name] and name or nil
  end
  for class, metatable in pairs(debug.getregistry()["whittle.classes"]) do
    for method in pairs(entries[class] and metatable.methods or {}) do
      local shared = class == "selection" and entries["entity:" .. method] or class == "entity"
        and entries["selection:" .. method]
      missing[#missing + 1] = not (entries[class .. ":" .. method] or shared) and class .. ":" .. method or nil
    end
  end
  table.sort(missing)
  tap.equal(table.concat(missing, " "), "")
end)

run_in_scratch(tap.write("make_bracket.lua", tap.read "examples/make_bracket.lua"))

tap.test("the example of each entry of the reference runs", function()
  local script = { "local failed = {}" }
  for _, entry in ipairs(entries) do
    script[#script + 1] = ("failed[#failed + 1] = select(2, pcall(assert(load(%q, %q))))"):format(
      table.concat(entry.example, "\n") .. "\n", "=" .. entry.name)
  end
  script[#script + 1] = 'assert(#failed == 0, table.concat(failed, "\\n"))'
  run_in_scratch(tap.write("reference.lua", table.concat(script, "\n")))
end)

-- The snippets of a page run in order, each seeing the variables of those before it.
for _, page in ipairs(listed "README.md doc/*.md") do
  local snippets = {}
  for code in tap.read(page):gmatch "\n```lua\n(.-\n)```" do snippets[#snippets + 1] = code end
  if #snippets > 0 and page ~= "doc/reference.md" then
    tap.test("the snippets of " .. page .. " run", function()
      for i, code in ipairs(snippets) do
        if ("\n" .. code):find "\nreturn " then snippets[i] = "do (function()\n" .. code .. "end)() end" end
      end
      run_in_scratch(tap.write("page.lua", table.concat(snippets, "\n")))
    end)
  end
end

tap.test("links between the pages lead somewhere", function()
  for _, page in ipairs(listed "README.md doc/*.md") do
    for target in tap.read(page):gmatch "%]%(([^)#:]+)[)#]" do
      assert(io.open((page:match "^.*/" or "") .. target), ("%s links to %s"):format(page, target))
    end
  end
end)

tap.done()
