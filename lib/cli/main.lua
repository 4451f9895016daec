--- The command line: one of Whittle's commands, or else that of `lua`.
local core = require "core"
local arguments = require "cli.arguments"
local protect = require "cli.protect"

local USAGE = [=[
usage: whittle [options] [script [arguments]]
       whittle info|simplify|mesh|batch ...    (add --help for a command's own options)
options:
  -e code   run the code
  -i        enter the REPL after the script
  -l name   require a module into the global of that name; also -l global=name
  -v        show the version
  -E        ignore environment variables
  -W        turn Lua's own warnings on
  --        end the options
  -         run standard input
With no script and no code, whittle starts the REPL. There, help() shows the way.]=]

local COMMANDS = { info = true, simplify = true, mesh = true, batch = true }
local VERSION = ("Whittle %s (%s)"):format(core.version, _VERSION)

--- Gathers the flags; `script` is the position of the script's name, if there is one.
---@param words string[]
---@return table
local function read_flags(words)
  local call, i = { steps = {} }, 1
  while words[i] and words[i]:find "^%-." do
    local word = words[i]
    local letter, attached = word:match "^%-([el])(.*)"
    i = i + 1
    if word == "--" then
      call.literal = true
      break
    elseif letter then
      if attached == "" then attached, i = words[i] or arguments.refuse("'%s' needs an argument", word), i + 1 end
      call.steps[#call.steps + 1], call[letter] = { letter, attached }, true
    elseif word:find "^%-[ivEWh]$" or word == "--help" or word == "--version" then
      call[word:match "%a"] = true
    else
      arguments.refuse("unknown option '%s'\n%s", word, USAGE)
    end
  end
  call.script = words[i] and i
  return call
end

---@param chunk function?
---@param problem string?
---@return function
local function loaded(chunk, problem) return chunk or error(problem, 0) end

---@param call table
local function run_preamble(call)
  local initial = not call.E and (os.getenv "LUA_INIT_5_4" or os.getenv "LUA_INIT")
  if initial and initial:find "^@" then
    loaded(loadfile(initial:sub(2)))()
  elseif initial then
    loaded(load(initial, "=LUA_INIT"))()
  end
  for _, step in ipairs(call.steps) do
    if step[1] == "e" then
      loaded(load(step[2], "=(command line)"))()
    else
      local global, module = step[2]:match "^(.-)=(.*)"
      _G[global or step[2]] = _G.require(module or step[2])
    end
  end
end

---@param words string[]
local function interpret(words)
  local call = read_flags(words)
  if call.h then return print(USAGE) end
  _G.arg = table.move(words, 0, #words, -(call.script or 0), {})
  local bare = not (call.script or call.e or call.v)
  local interactive = call.i or (bare and core.is_terminal(0))
  if call.v or interactive then print(interactive and VERSION .. ". Type help() to begin." or VERSION) end
  if call.W then warn "@on" end
  run_preamble(call)
  local path = words[call.script]
  if path and (path ~= "-" or call.literal) then
    require("cli.script")(path)(table.unpack(_G.arg))
  elseif path or (bare and not interactive) then
    loaded(loadfile())(table.unpack(words, (call.script or #words) + 1))
  end
  if interactive then require("cli.repl")() end
end

---@param words string[] the program's name at 0, then its arguments
---@return integer status 0 done, 1 failed, 2 wrong call
return function(words)
  local done, outcome = protect(function()
    if words[1] == "--batch-job" then return require("batch.job")(table.unpack(words, 2)) end
    if not COMMANDS[words[1]] then return interpret(words) end
    return arguments.run(words[1], require("commands." .. words[1]), { table.unpack(words, 2) })
  end)
  if done then return outcome or 0 end
  io.stdout:flush()
  io.stderr:write("whittle: ", tostring(outcome), "\n")
  return core.type(outcome) == "wrong call" and 2 or 1
end
