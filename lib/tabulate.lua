--- Lays rows out in columns: numbers to the right, text to the left.

---@param value any
---@return string
local function cell(value)
  if math.type(value) == "float" then return ("%.5g"):format(value) end
  return value == nil and "" or tostring(value)
end

---@param text string
---@return integer
local function width(text) return utf8.len(text) or #text end

---@param headers string[]? nil for none
---@param rows any[][]
---@return string
return function(headers, rows)
  local lines, widths, textual = { headers }, {}, {}
  for _, row in ipairs(rows) do
    local texts = {}
    for column = 1, headers and #headers or #row do
      texts[column] = cell(row[column])
      textual[column] = textual[column] or (texts[column] ~= "" and type(row[column]) ~= "number")
    end
    lines[#lines + 1] = texts
  end
  for _, texts in ipairs(lines) do
    for column, text in ipairs(texts) do widths[column] = math.max(widths[column] or 0, width(text)) end
  end
  for number, texts in ipairs(lines) do
    local padded = {}
    for column, text in ipairs(texts) do
      local padding = (" "):rep(widths[column] - width(text))
      padded[column] = textual[column] and text .. padding or padding .. text
    end
    lines[number] = table.concat(padded, "  "):match "^(.-) *$"
  end
  return table.concat(lines, "\n")
end
