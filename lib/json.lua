--- JSON text to and from plain Lua values. Keys are written in order, and numbers that JSON lacks as null.
local json = {}

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }
local UNESCAPES = { b = "\b", f = "\f", n = "\n", r = "\r", t = "\t" }
local DEEPEST = 100

--- Text as it is if it is UTF-8, and else read as Latin-1.
---@param text string
---@return string
function json.as_utf8(text)
  return utf8.len(text) and text or (text:gsub("[\128-\255]", function(byte) return utf8.char(byte:byte()) end))
end

--- The shortest text that reads back as the same number.
---@param number number
---@return string
function json.number(number)
  if math.type(number) == "integer" then return tostring(number) end
  local text = ("%.15g"):format(number)
  return ((tonumber(text) == number and text or ("%.17g"):format(number)):gsub(",", "."))
end

--- '<' is escaped too, so that the text can stand in a web page's script.
---@param text string
---@return string
local function quoted(text)
  return '"' .. json.as_utf8(text):gsub('[%c"\\<]', function(letter)
    return ESCAPES[letter] or ("\\u%04x"):format(letter:byte())
  end) .. '"'
end

---@param value any
---@param depth? integer
---@return string
function json.encode(value, depth)
  depth = (depth or 0) + 1
  if value == nil or type(value) == "boolean" then return value == nil and "null" or tostring(value) end
  if type(value) == "number" then return math.abs(value) < math.huge and json.number(value) or "null" end
  if type(value) ~= "table" or depth > DEEPEST then return quoted(tostring(value)) end
  local items, keys = {}, {}
  for key in pairs(value) do keys[#keys + 1] = key end
  if #keys == #value then
    for i = 1, #value do items[i] = json.encode(value[i], depth) end
    return "[" .. table.concat(items, ",") .. "]"
  end
  table.sort(keys, function(a, b) return tostring(a) < tostring(b) end)
  for i, key in ipairs(keys) do items[i] = quoted(tostring(key)) .. ":" .. json.encode(value[key], depth) end
  return "{" .. table.concat(items, ",") .. "}"
end

---@param text string
---@param at integer the opening quote
---@return string, integer
local function read_string(text, at)
  local pieces = {}
  while true do
    local plain, mark, after = text:match('^([^"\\]*)(.)()', at + 1)
    if not mark then error("a string in JSON does not end", 0) end
    pieces[#pieces + 1] = plain
    if mark == '"' then return table.concat(pieces), after end
    local code, letter = text:match("^u(%x%x%x%x)", after), text:sub(after, after)
    pieces[#pieces + 1] = code and utf8.char(tonumber(code, 16)) or UNESCAPES[letter] or letter
    at = code and after + 4 or after
  end
end

---@param text string
---@param at integer
---@param depth integer
---@return any value, integer after
local function read(text, at, depth)
  at = text:match("^%s*()", at)
  local first = text:sub(at, at)
  if first == '"' then return read_string(text, at) end
  local closer = depth < DEEPEST and ({ ["["] = "]", ["{"] = "}" })[first]
  if not closer then
    local word, after = text:match("^([%w.+-]*)()", at)
    if word == "true" or word == "false" then return word == "true", after end
    if word ~= "null" and not tonumber(word) then error("bad JSON at byte " .. at, 0) end
    return tonumber(word), after
  end
  local items, count, mark, after = {}, 0, text:match("^%s*(.?)()", at + 1)
  if mark ~= closer then after = at + 1 end
  while mark ~= closer do
    count = count + 1
    local key = count
    if closer == "}" then
      key, after = read(text, after, depth + 1)
      after = type(key) == "string" and text:match("^%s*:()", after) or error("bad JSON at byte " .. after, 0)
    end
    items[key], after = read(text, after, depth + 1)
    mark, after = text:match("^%s*(.?)()", after)
    if mark ~= "," and mark ~= closer then error("bad JSON at byte " .. after, 0) end
  end
  return items, after
end

---@param text string
---@return any
function json.decode(text) return (read(text, 1, 0)) end

return json
