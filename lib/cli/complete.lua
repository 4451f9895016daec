--- What Tab offers in the REPL: globals, members, option keys and help topics. It never calls the user's code.
local core = require "core"
local help = require "help"
local reference = require "reference"

local KEYWORDS =
  "and break do else elseif end false for function if in local nil not repeat return then true until while"

--- The line with its finished strings emptied, and whether it ends inside one.
---@param line string
---@return string, boolean
local function without_strings(line)
  local code = line:gsub("\\.", ""):gsub("([\"']).-%1", "``")
  return code, code:find "[\"']" ~= nil
end

---@param path string such as "shape" or "parts.lid"
---@return any
local function value_at(path)
  local value = _G
  for name in path:gmatch "[^.]+" do value = type(value) == "table" and rawget(value, name) or nil end
  return value
end

--- The entry of the function that `code` ends with. A method of an unknown object is taken from any class.
---@param code string
---@return reference_entry?
local function callee(code)
  local object, method = code:match "([%w_.]*):([%w_]+)%s*$"
  if not method then return help.entries[code:match "([%w_.]+)%s*$"] end
  local known = help.entries[core.type(value_at(object)) .. ":" .. method]
  if known then return known end
  for _, entry in ipairs(help.entries) do
    if entry.name:match ":(.*)" == method then return entry end
  end
end

--- What stands before the innermost bracket that is still open, and that bracket.
---@param code string
---@return string?, string?
local function before_open_bracket(code)
  local depth = 0
  for at = #code, 1, -1 do
    local letter = code:sub(at, at)
    depth = depth + (letter:find "[)}]" and 1 or letter:find "[({]" and -1 or 0)
    if depth < 0 then return code:sub(1, at - 1), letter end
  end
end

---@param code string up to the word
---@return string[]
local function option_keys(code)
  local before, bracket = before_open_bracket(code)
  if bracket ~= "{" or not code:find "[{,]%s*$" then return {} end
  local outer, outer_bracket = before_open_bracket(before)
  local entry, keys = callee(before) or outer_bracket == "(" and callee(outer), {}
  for i, field in ipairs(entry and reference.options(help.entries, entry) or {}) do keys[i] = field.name .. " = " end
  return keys
end

---@param code string up to the dot or colon
---@param methods boolean
---@return string[]
local function members(code, methods)
  local names, path = {}, code:match "[%a_][%w_.]*$"
  local value = path and value_at(path)
  local call = not path and callee((code:gsub("%s*%b()$", ""):gsub("%s*%b{}$", ""):gsub("%s*``$", "")))
  local class = call and (call.returns[1] or ""):match "^[%w_]*" or core.type(value)
  for name in pairs(methods and core.methods(class) or core.fields(class)) do names[#names + 1] = name end
  local own = type(value) == "string" and string or type(value) == "table" and value or {}
  for name, member in next, own do
    if type(name) == "string" and (not methods or type(member) == "function") then names[#names + 1] = name end
  end
  return names
end

---@param code string
---@return string[]
local function candidates(code)
  local names = code:find "[^.][.:]$" and members(code:sub(1, -2), code:sub(-1) == ":") or option_keys(code)
  if #names > 0 or code:find "[^.][.:]$" then return names end
  for word in KEYWORDS:gmatch "%a+" do names[#names + 1] = word end
  for name in next, _G do names[#names + 1] = type(name) == "string" and name or nil end
  return names
end

---@param line string up to the cursor
---@param word string its end, which is to be completed
---@return string[]? candidates nil asks for file names
return function(line, word)
  local code, in_string = without_strings(line:sub(1, #line - #word))
  local names, matches = {}, {}
  if code:find "help%s*%(?%s*[\"']$" then
    for _, entry in ipairs(help.entries) do
      names[#names + 1], names[#names + 2] = entry.name, entry.name:match "[^.:]*$"
    end
  elseif in_string or line:find "^%.save%s" then
    return nil
  else
    names = candidates(code)
  end
  for _, name in ipairs(names) do matches[#matches + 1] = name:sub(1, #word) == word and name or nil end
  return matches
end
