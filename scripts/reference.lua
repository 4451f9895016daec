--- Writes the language reference as Markdown, from the annotation files.
---
---     lua5.4 scripts/reference.lua lib/types/*.lua > doc/reference.md
local reference = dofile "lib/reference.lua"

table.sort(arg)
local entries = reference.read(arg, function(path)
  local file <close> = assert(io.open(path))
  return file:read "a"
end)

---@param heading string
---@param fields reference_field[]
local function write_fields(heading, fields)
  if #fields > 0 then io.write("\n| ", heading, " | Type | |\n|---|---|---|\n") end
  for _, field in ipairs(fields) do
    local kind, text = field.type:gsub("|", "\\|"), field.text:gsub("|", "\\|")
    io.write(("| `%s`%s | `%s` | %s |\n"):format(field.name, field.optional and "?" or "", kind, text))
  end
end

---@param entry reference_entry
local function write_entry(entry)
  io.write("\n### `", reference.signature(entry), "`\n")
  if entry.alias then io.write("\n`", entry.alias, "`\n") end
  if #entry.text > 0 then io.write("\n", table.concat(entry.text, "\n"), "\n") end
  local described = {}
  for _, field in ipairs(entry.fields) do described[#described + 1] = field.text ~= "" and field or nil end
  write_fields(entry.is_class and "Field" or "Argument", entry.is_class and entry.fields or described)
  if not entry.is_class then write_fields("Option", reference.options(entries, entry)) end
  if #entry.example > 0 then io.write("\n```lua\n", table.concat(entry.example, "\n"), "\n```\n") end
end

local topics = {}
for i, path in ipairs(arg) do
  topics[i] = ("[%s](#%s)"):format(path:match "([^/]*)%.lua$", path:match "([^/]*)%.lua$")
end
io.write("# Reference\n\n`make reference` writes this page from `lib/types/`, which `help` reads too. ",
  "A `?` marks what may be left out.\n\n", table.concat(topics, " · "), "\n")
local topic
for _, entry in ipairs(entries) do
  if entry.topic ~= topic then io.write("\n## ", entry.topic, "\n") end
  topic = entry.topic
  if not (entry.is_class and (entry.name:find "options$" or #entry.text + #entry.fields == 0)) then
    write_entry(entry)
  end
end
