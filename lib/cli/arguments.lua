--- Reads a command's flags and operands.
local core = require "core"
local tabulate = require "tabulate"

local arguments = {}

---@class flag
---@field [1] string its spelling, such as "--size"
---@field [2] string what it does; "" hides it
---@field value? string the name of its value in the usage; without one it is a switch
---@field key? string where its value goes; by default its spelling without dashes
---@field type? "number"|"integer" both positive
---@field required? boolean
---@field repeats? boolean its values are gathered in a list

---@class command
---@field usage string
---@field about string
---@field operands integer how many it needs
---@field more? boolean whether it takes any number beyond those
---@field flags flag[]
---@field run fun(operands: string[], options: table): integer?

---@param mistake table
---@return string
core.methods("wrong call").__tostring = function(mistake) return mistake.message end

--- Ends the program with exit status 2.
---@param format string
function arguments.refuse(format, ...) error(core.set_class({ message = format:format(...) }, "wrong call")) end

--- Refuses to write over the file that is being read.
---@param input string
---@param output string
function arguments.keep_apart(input, output)
  local path = core.real_path(input)
  if path and path == core.real_path(output) then arguments.refuse("'%s' is the part itself", output) end
end

---@param flag flag
---@return string
local function key_of(flag) return flag.key or flag[1]:match "^%-+(.*)" end

---@param flag flag
---@param text string
---@return string|number
local function value_of(flag, text)
  if not flag.type then return text end
  local number = tonumber(text)
  if number and flag.type == "integer" then number = math.tointeger(number) end
  if number and number > 0 and number < math.huge then return number end
  arguments.refuse("%s takes a positive %s, not '%s'", flag[1], flag.type, text)
end

---@param command command
---@param word string
---@return flag, string? attached
local function find_flag(command, word)
  local name, attached = word:match "^(%-%-[^=]*)=(.*)"
  if not name then name, attached = word:match "^(%-%a)(%d+)$" end
  local names = {}
  for i, flag in ipairs(command.flags) do
    if flag[1] == (name or word) then return flag, attached end
    names[i] = flag[1]
  end
  local nearest = #word > 2 and core.nearest(name or word, names)
  arguments.refuse("unknown option '%s'%s\nusage: whittle %s", name or word,
    nearest and ("; did you mean '%s'?"):format(nearest) or "", command.usage)
end

---@param command command
---@param words string[]
---@return string[] operands, table options
local function read(command, words)
  local operands, options, i = {}, {}, 1
  while words[i] and words[i] ~= "--" do
    if words[i] == "--help" or words[i] == "-h" then return operands, { help = true } end
    if words[i]:find "^%-." then
      local flag, text = find_flag(command, words[i])
      if text and not flag.value then arguments.refuse("%s takes no value", flag[1]) end
      if flag.value and not text then text, i = words[i + 1] or arguments.refuse("%s needs a value", flag[1]), i + 1 end
      local key, value = key_of(flag), not flag.value or value_of(flag, text)
      if flag.repeats then
        options[key] = options[key] or {}
        table.insert(options[key], value)
      else
        options[key] = options[key] == nil and value or arguments.refuse("%s is given twice", flag[1])
      end
    else
      operands[#operands + 1] = words[i]
    end
    i = i + 1
  end
  return table.move(words, i + 1, #words, #operands + 1, operands), options
end

---@param command command
local function show_help(command)
  local rows = {}
  for _, flag in ipairs(command.flags) do
    if flag[2] ~= "" then rows[#rows + 1] = { "", flag[1] .. " " .. (flag.value or ""), flag[2] } end
  end
  print(("usage: whittle %s\n%s\n%s"):format(command.usage, command.about, tabulate(nil, rows)))
end

---@param name string
---@param command command
---@param words string[]
---@return integer? status
function arguments.run(name, command, words)
  local operands, options = read(command, words)
  if options.help then return show_help(command) end
  if #operands < command.operands or (#operands > command.operands and not command.more) then
    arguments.refuse("%s: too %s arguments\nusage: whittle %s", name, #operands < command.operands and "few" or "many",
      command.usage)
  end
  for _, flag in ipairs(command.flags) do
    if flag.required and not options[key_of(flag)] then
      arguments.refuse("%s needs %s %s\nusage: whittle %s", name, flag[1], flag.value, command.usage)
    end
  end
  return command.run(operands, options)
end

return arguments
