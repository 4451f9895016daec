--- help(x): the reference for a name, a function or a value.
local core = require "core"
local reference = require "reference"
local tabulate = require "tabulate"

local help = { entries = reference.read(core.files "lib/types/", core.file) }
local entries = help.entries

local WELCOME = [[
Whittle takes a CAD part to a stress with an error bar:

  part = import "bracket.step"
  print(part:faces { kind = "cylinder" })      -- which face is that? part:report "part.html" lets you click one
  pull = part:case("pull", {
    attr.material "steel",
    attr.fixed { on = part:faces { x = "min" } },
    attr.force { on = part:faces { x = "max" }, value = { 0, 0, -500 } },
  })
  result = pull:solve { watch = { { "von_mises", max = part:regions() } } }
  plot(result, { field = "von_mises" })

Units are mm, N, MPa, t, s, degrees Celsius and degrees.
help(x) explains a function or a value, and help "word" a name, such as:
  import  shape  model  selection  attr  case  find  wizard  mesh  solve  result  plot  units
In the REPL, Tab completes, Ctrl-C stops what is running, and .save FILE writes what you typed as a script.]]

---@param entry reference_entry
---@return string
local function summary(entry)
  local text = table.concat(entry.text, " ")
  return text:match "^(.-%.) %u" or text
end

--- The functions of a table or class.
---@param owner string
---@return reference_entry[]
function help.members(owner)
  local found = {}
  for _, entry in ipairs(entries) do
    if entry.name:match "^(.*)[.:]" == owner then found[#found + 1] = entry end
  end
  for _, parent in ipairs(entries[owner] and entries[owner].parents or {}) do
    for _, entry in ipairs(help.members(parent)) do found[#found + 1] = entry end
  end
  return found
end

---@param lines string[]
---@param title string
---@param rows string[][]
local function add_section(lines, title, rows)
  if #rows > 0 then lines[#lines + 1] = ("\n%s\n%s"):format(title, tabulate(nil, rows)) end
end

---@param fields reference_field[]
---@return string[][]
local function field_rows(fields)
  local rows = {}
  for _, field in ipairs(fields) do
    local text = field.text ~= "" and ("%s (%s)"):format(field.text, field.type) or field.type
    rows[#rows + 1] = { "", field.name .. (field.optional and "?" or ""), text }
  end
  return rows
end

---@param list reference_entry[]
---@return string[][]
local function summary_rows(list)
  local rows = {}
  for i, entry in ipairs(list) do rows[i] = { "", entry.name, summary(entry) } end
  return rows
end

---@param entry reference_entry
---@return string
local function explained(entry)
  local lines = { reference.signature(entry) .. (entry.alias and " = " .. entry.alias or "") }
  for _, line in ipairs(entry.text) do lines[#lines + 1] = "  " .. line end
  if entry.is_class then
    add_section(lines, "Fields", field_rows(reference.fields(entries, entry.name)))
  else
    local described = {}
    for _, parameter in ipairs(entry.fields) do
      described[#described + 1] = parameter.text ~= "" and parameter or nil
    end
    add_section(lines, "Arguments", field_rows(described))
    add_section(lines, "Options", field_rows(reference.options(entries, entry)))
  end
  add_section(lines, "Functions", summary_rows(help.members(entry.name)))
  if #entry.example > 0 then lines[#lines + 1] = "\nExample\n  " .. table.concat(entry.example, "\n  ") end
  return table.concat(lines, "\n")
end

---@param word string
---@return string
local function about_word(word)
  if entries[word] then return explained(entries[word]) end
  local members = help.members(word)
  if #members > 0 then return word .. "\n" .. tabulate(nil, summary_rows(members)) end
  local last, texts, mentions, names = word:match "[^.:]*$", {}, {}, {}
  for i, entry in ipairs(entries) do
    names[i] = entry.name:match "[^.:]*$"
    if names[i] == last then texts[#texts + 1] = explained(entry) end
    local text = (entry.name .. " " .. table.concat(entry.text, " ")):lower()
    if text:find(word:lower(), 1, true) and not entry.name:find "options$" then mentions[#mentions + 1] = entry end
  end
  if #texts > 0 then return table.concat(texts, "\n\n") end
  if #mentions > 0 then return ("'%s' is mentioned in:\n%s"):format(word, tabulate(nil, summary_rows(mentions))) end
  local nearest = core.nearest(last, names)
  return ("There is no help on '%s'%s"):format(word, nearest and ("; did you mean '%s'?"):format(nearest) or ".")
end

--- The public function, table or method that an entry describes.
---@param name string
---@return any
local function value_of(name)
  local owner, mark, member = name:match "^(.*)([.:])(.*)$"
  if mark == ":" then
    return rawget(core.methods((owner:gsub("_", " "))), member) or rawget(core.methods(owner), member)
  end
  local holder = owner and value_of(owner) or not owner and core.public ""
  return type(holder) == "table" and rawget(holder, member or name) or nil
end

---@param thing any
---@return string
function help.text(thing)
  if thing == nil then return WELCOME end
  if type(thing) == "string" then return about_word(thing) end
  for _, entry in ipairs(entries) do
    if rawequal(value_of(entry.name), thing) then return explained(entry) end
  end
  for name, value in pairs(core.public "") do
    if rawequal(value, thing) then return about_word(name) end
  end
  local class = core.type(thing):gsub(" ", "_")
  if class == "attribute" then return about_word("attr." .. thing.kind) end
  return entries[class] and explained(entries[class]) or ("There is no help on this %s."):format(class)
end

return help
