--- Reads the annotation files of lib/types/, the one source of help, completion and doc/reference.md.
--- It needs nothing but Lua, so that the build can use it too.
local reference = {}

---@class reference_field
---@field name string
---@field optional boolean
---@field type string
---@field text string

---@class reference_entry
---@field name string "shape.box", "model:volume", or a class
---@field topic string the file that it is in
---@field text string[] lines
---@field example string[] lines
---@field fields reference_field[] a function's parameters, or a class's fields
---@field returns string[]
---@field parents string[] of a class
---@field is_class? boolean
---@field alias? string what it stands for

--- Splits "fun(x: number): number the text" after the type.
---@param line string
---@return string type, string text
local function split_type(line)
  local depth, at = 0, 1
  while at <= #line do
    local letter = line:sub(at, at)
    depth = depth + (letter:find "[(<{%[]" and 1 or letter:find "[)>}%]]" and -1 or 0)
    if letter == " " and depth == 0 and not line:sub(at - 1, at + 1):find "[:|,]" then break end
    at = at + 1
  end
  return line:sub(1, at - 1), line:sub(at + 1)
end

---@param topic string
---@return reference_entry
local function blank(topic)
  return { topic = topic, text = {}, example = {}, fields = {}, returns = {}, parents = {} }
end

---@param entry reference_entry
---@param tag string
---@param rest string
local function read_tag(entry, tag, rest)
  if tag == "class" then
    entry.name, entry.is_class = rest:match "^[%w_.]+", true
    for parent in (rest:match "^[%w_.]+%s*:(.*)" or ""):gmatch "[%w_.]+" do table.insert(entry.parents, parent) end
  elseif tag == "alias" then
    entry.name, entry.alias = rest:match "^(%S+)%s*(.*)"
  elseif tag == "field" or tag == "param" then
    local name, mark, after = rest:match "^(%S-)(%??) +(.*)"
    local kind, text = split_type(after or "")
    table.insert(entry.fields, { name = name or rest, optional = mark == "?", type = kind, text = text })
  elseif tag == "return" then
    table.insert(entry.returns, rest)
  end
end

---@param entries table
---@param topic string
---@param text string
local function read_file(entries, topic, text)
  local entry, fenced = blank(topic), false
  local function finish()
    local earlier = entries[entry.name]
    if earlier and earlier.is_class and entry.is_class then -- a class that several topics add to
      table.move(entry.fields, 1, #entry.fields, #earlier.fields + 1, earlier.fields)
      if #earlier.text == 0 then earlier.text, earlier.topic = entry.text, topic end
    elseif entry.name then
      entries[#entries + 1], entries[entry.name] = entry, entry
    end
    entry = blank(topic)
  end
  for line in (text .. "\n"):gmatch "(.-)\n" do
    local tag, rest = line:match "^%-%-%-@(%a+) *(.*)"
    local comment = line:match "^%-%-%- ?(.*)"
    if tag then
      if (tag == "class" or tag == "alias") and entry.name then finish() end
      read_tag(entry, tag, rest)
    elseif comment and comment:find "^```" then
      fenced = not fenced
    elseif comment and not fenced and #entry.fields > 0 then
      local last = entry.fields[#entry.fields] -- a tag's text runs on
      last.text = (last.text .. " " .. comment:match "^%s*(.*)"):match "^%s*(.*)"
    elseif comment then
      table.insert(fenced and entry.example or entry.text, comment)
    else
      entry.name = line:match "^function ([%w_.:]+)" or entry.name or #entry.text > 0 and line:match "^([%w_.]+) ="
        or nil
      finish()
    end
  end
end

--- The entries as a list, and by name.
---@param paths string[]
---@param read fun(path: string): string
---@return table
function reference.read(paths, read)
  local entries = {}
  for _, path in ipairs(paths) do read_file(entries, path:match "([^/]*)%.lua$", read(path)) end
  return entries
end

--- The fields of a class, with those that it inherits.
---@param entries table
---@param name string
---@return reference_field[]
function reference.fields(entries, name)
  local class, fields = entries[name], {}
  if not (class and class.is_class) then return fields end
  table.move(class.fields, 1, #class.fields, 1, fields)
  for _, parent in ipairs(class.parents) do
    for _, field in ipairs(reference.fields(entries, parent)) do fields[#fields + 1] = field end
  end
  return fields
end

--- The keys of a function's table of options.
---@param entries table
---@param entry reference_entry
---@return reference_field[]
function reference.options(entries, entry)
  for _, parameter in ipairs(entry.fields) do
    for name in parameter.type:gmatch "[%w_]+" do
      if name:find "options$" or name:find "filter$" then return reference.fields(entries, name) end
    end
  end
  return {}
end

---@param entry reference_entry
---@return string
function reference.signature(entry)
  if entry.is_class or entry.alias then return entry.name end
  local names, results = {}, {}
  for i, parameter in ipairs(entry.fields) do names[i] = parameter.name .. (parameter.optional and "?" or "") end
  for i, result in ipairs(entry.returns) do results[i] = (split_type(result)) end
  return ("%s(%s)%s"):format(entry.name, table.concat(names, ", "), #results > 0 and " -> " .. table.concat(results,
    ", ") or "")
end

return reference
