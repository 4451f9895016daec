-- The REPL, through a real terminal.
local tap = require "tests.support.tap"

local socket, history = tap.path "tmux", tap.path "history"

local function tmux(...) return tap.run("tmux", "-S", socket, "-f", "/dev/null", ...) end

local function wait_for(text)
  local screen
  for _ = 1, 600 do
    screen = tmux("capture-pane", "-p", "-J", "-S", "-200")
    if screen:find(text, 1, true) then return screen end
    tap.run("sleep", "0.05")
  end
  error(("'%s' never showed:\n%s"):format(text, screen), 2)
end

local function type_keys(text, ...)
  tmux("send-keys", "-l", text)
  if ... then tmux("send-keys", ...) end
end

-- Enters a line, and waits until it has run.
local entered = 0
local function enter(line)
  entered = entered + 1
  type_keys(line, "Enter")
  type_keys(("print('ready' .. %d .. '.')"):format(entered), "Enter")
  return wait_for("ready" .. entered .. ".")
end

local function start(name)
  tmux("new-session", "-d", "-s", name, "-x", "150", "-y", "50", "env", "WHITTLE_HISTORY=" .. history, tap.whittle)
  wait_for "help() to begin"
end

start "first"

tap.test("values print readably, and an entry may span lines", function()
  type_keys("local block = shape.box {", "Enter")
  enter "size = { 40, 30, 10 } }"
  tap.contains(enter "block:volume() + 1", "12001")
  tap.contains(enter "{ { name = 'lid', area = 12.5 }, { name = 'foot', area = 3 } }", "area  name", "12.5  lid")
end)

tap.test("a mistake leaves the model unchanged", function()
  tap.contains(enter "block:attach { attr.material 'steel', attr.fixed { on = block:faces { x = 7 } } }", "empty")
  tap.contains(enter "'count ' .. #block:attributes()", "count 0")
end)

tap.test("Tab completes globals, methods, option keys and file names", function()
  local folder = tap.write("unmistakable.step", ""):match "^(.*)/"
  for typed, completed in pairs {
    ["sha\t.sph\t { rad\t"] = "shape.sphere { radius =", ["block:diag\t"] = "block:diagonal",
    ["block:faces():edg\t"] = "block:faces():edges", ["find.holes(block, { si\t"] = "find.holes(block, { size =",
    ['import "' .. folder .. "/unm\t"] = "unmistakable.step",
  } do
    type_keys(typed)
    wait_for(completed)
    tmux("send-keys", "C-u")
  end
end)

tap.test("help gives the reference with an example", function()
  tap.contains(enter "help 'fillet'", "model:fillet(", "Example")
  tap.contains(enter "help(attr.pressure)", "attr.pressure(", "corners")
end)

tap.test("Ctrl-C stops a loop, and a long operation, and keeps the variables", function()
  for i, work in ipairs { "while true do end", "block:mesh { size = 0.2 }" } do
    type_keys(("print('busy' .. %d) %s"):format(i, work), "Enter")
    wait_for("busy" .. i)
    tap.run("sleep", "0.2")
    tmux("send-keys", "C-c")
    tap.equal(select(2, enter "":gsub("interrupted", "")), i)
  end
  tap.contains(enter "'faces ' .. #block:faces()", "faces 6")
end)

tap.test("what was typed is saved as a script that replays it", function()
  enter(".save " .. tap.path "replay.lua")
  local output, status = tap.run(tap.whittle, tap.path "replay.lua")
  tap.contains(output, "12001", "faces 6")
  tap.equal(status, 0)
end)

tap.test("history is kept for the next start", function()
  start "second"
  tmux("kill-session", "-t", "first")
  tmux("send-keys", "Up", "Up")
  wait_for "> .save "
end)

tmux "kill-server"
tap.done()
