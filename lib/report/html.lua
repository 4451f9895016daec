--- Builds web pages. Plain strings are always escaped, so that a user's text stays text; markup is a table.
local core = require "core"
local json = require "json"

local html = {}

---@class html
---@field markup string

---@param markup string
---@return html
function html.raw(markup) return { markup = markup } end

---@param value any
---@return string
local function markup_of(value)
  if type(value) == "table" and rawget(value, "markup") then return value.markup end
  local text = math.type(value) == "float" and ("%.5g"):format(value) or value == nil and "" or tostring(value)
  return (json.as_utf8(text):gsub("[<>&\"']", function(letter) return ("&#%d;"):format(letter:byte()) end))
end

---@param pieces any[]
---@param separator? string
---@return html
function html.join(pieces, separator)
  local parts = {}
  for i, piece in ipairs(pieces) do parts[i] = markup_of(piece) end
  return html.raw(table.concat(parts, separator or "\n"))
end

---@param name string
---@param content any
---@param class? string
---@return html
function html.element(name, content, class)
  return html.raw(("<%s%s>%s</%s>"):format(name, class and (' class="%s"'):format(class) or "", markup_of(content),
    name))
end

---@param text any
---@param class? string
---@return html
function html.paragraph(text, class) return html.element("p", text, class) end

---@param path string relative to the page
---@param text string
---@return html
function html.link(path, text)
  local address = path:gsub("[^%w/._-]", function(byte) return ("%%%02X"):format(byte:byte()) end)
  return html.raw(('<a href="%s">%s</a>'):format(address, markup_of(text)))
end

---@param headings string[]
---@param rows table[] each may have a `class`
---@return html
function html.table(headings, rows)
  local lines, cells = {}, {}
  for k, heading in ipairs(headings) do cells[k] = html.element("th", heading) end
  lines[1] = html.element("tr", html.join(cells, ""))
  for i, row in ipairs(rows) do
    for k = 1, #headings do cells[k] = html.element("td", row[k], type(row[k]) == "number" and "number" or nil) end
    lines[i + 1] = html.element("tr", html.join(cells, ""), row.class)
  end
  return html.element("table", html.join(lines))
end

--- A whole page, which is forbidden to load anything.
---@param title string
---@param body html[]
---@return string
function html.page(title, body)
  return table.concat({
    '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    [[<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; ]]
      .. [[script-src 'unsafe-inline'">]],
    html.element("title", title).markup,
    "<style>\n" .. core.file "lib/report/style.css" .. "</style>\n</head>\n<body>",
    html.element("h1", title).markup,
    html.join(body).markup,
    html.element("footer", ("Whittle %s. Units: mm, N, MPa, t, s, °C."):format(core.version)).markup,
    "</body>\n</html>\n",
  }, "\n")
end

return html
