--- The REPL. It differs from Lua's in three ways: values print readably, a leading `local` makes a global so that
--- pasted scripts work, and `.save FILE` writes what has been typed as a script.
local core = require "core"
local json = require "json"
local protect = require "cli.protect"
local show = require "cli.show"

local KEPT_ENTRIES = 1000
local on_terminal = core.is_terminal(0)

---@return string?
local function history_path()
  local home = os.getenv "HOME"
  local state = os.getenv "XDG_STATE_HOME" or home and home .. "/.local/state"
  return os.getenv "WHITTLE_HISTORY" or state and state .. "/whittle/history"
end

--- The file has one entry to a line, as a JSON string. History is a convenience: its faults are ignored.
local function load_history()
  local lines = {}
  for line in io.lines(history_path()) do lines[#lines + 1] = line end
  local first = math.max(1, #lines - KEPT_ENTRIES + 1)
  for i = first, #lines do pcall(function() core.remember(json.decode(lines[i])) end) end
  if first > KEPT_ENTRIES then core.write_file(history_path(), table.concat(lines, "\n", first) .. "\n") end
end

---@param entry string
local function keep(entry)
  core.remember(entry)
  core.make_folder(history_path():match "^(.*)/" or ".")
  local file <close> = assert(io.open(history_path(), "a"))
  file:write(json.encode(entry), "\n")
end

---@param pending string what has been typed of this entry
---@return string|false|nil line false after Ctrl-C, nil at the end
local function read_line(pending)
  local prompt = tostring(pending == "" and (rawget(_G, "_PROMPT") or "> ") or rawget(_G, "_PROMPT2") or ">> ")
  if not on_terminal then
    io.stdout:write(prompt):flush()
    return io.stdin:read "l"
  end
  return core.read_line(prompt, function(line, word) return require("cli.complete")(pending .. line, word) end)
end

---@param entry string
---@return string
local function without_local(entry)
  local assignment = entry:match "^%s*local%s+([%w_,%s]+=.*)" or entry:match "^%s*local%s+(function%s.*)"
  return assignment and load(entry) and load(assignment) and assignment or entry
end

--- Returns the chunk and the code that it runs; or nil and the mistake; or nothing, if more must follow.
---@param entry string
---@return function?, string?, boolean? is_expression
local function compile(entry)
  local code = without_local(entry)
  local expression, unfinished = load("return " .. code, "=stdin")
  if expression then return expression, code, true end
  local statement, mistake = load(code, "=stdin")
  if statement then return statement, code end
  if mistake:find "<eof>$" or (unfinished:find "<eof>$" and code:find "[-+*/^,{(.=]%s*$") then return end
  return nil, mistake
end

---@param chunk function
---@return boolean printed
local function run(chunk)
  local values = table.pack(chunk())
  for i = 1, values.n do values[i] = show(values[i]) end
  if values.n > 0 then print(table.concat(values, table.concat(values):find "\n" and "\n" or "\t")) end
  return values.n > 0
end

---@param problem any
local function complain(problem)
  io.stdout:flush()
  io.stderr:write((tostring(problem):gsub("^stdin:1: ", "")), "\n")
end

---@param entry string
---@param typed string[] the code that ran without an error
local function obey(entry, typed)
  local path = entry:match "^%.save%s+(.-)%s*$"
  if not path then error("the REPL's one command is .save FILE; Ctrl-D leaves it", 0) end
  path = path:match "^[\"'](.*)[\"']$" or path
  core.write_file(path, table.concat(typed, "\n") .. "\n")
  print(("saved %d entries in %s"):format(#typed, path))
end

--- Carries out an entry; false if it is not yet complete.
---@param entry string
---@param typed string[]
---@return boolean
local function enter(entry, typed)
  local is_command = entry:find "^%.%a"
  local chunk, code, is_expression
  if not is_command then chunk, code, is_expression = compile(entry) end
  if not (is_command or code) then return false end
  if on_terminal and entry:find "%S" then pcall(keep, entry) end
  local done, outcome = false, code
  if is_command then done, outcome = pcall(obey, entry, typed) end
  if chunk then done, outcome = protect(run, chunk) end
  if not done then complain(outcome) end
  if done and chunk and code:find "%S" then
    if is_expression and outcome then code = ("print(%s%s)"):format(code, code:find "%-%-" and "\n" or "") end
    typed[#typed + 1] = code:find "^%s*%(" and ";" .. code or code
  end
  return true
end

return function()
  if on_terminal then pcall(load_history) end
  local typed, pending, ended = {}, "", false
  local function step()
    local line = read_line(pending)
    ended = line == nil
    local entry = line and pending .. line
    pending = ""
    if not entry then return io.stdout:write "\n" end
    if not enter(entry, typed) then pending = entry .. "\n" end
  end
  -- Ctrl-C may strike between any two instructions, so the loop itself is protected too.
  local function loop()
    while not ended do step() end
  end
  while not ended do
    local done, problem = pcall(loop)
    if not done then pcall(complain, problem) end
  end
end
