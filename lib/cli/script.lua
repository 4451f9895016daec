--- Loads a user's script or recipe, as editors on any system save it.

--- Windows-1252 from 0x80 to 0x9f, where it differs from Latin-1.
local WINDOWS = { utf8.codepoint("€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ", 1, -1) }

---@param bytes string
---@param format string of one code unit
---@return string
local function from_utf16(bytes, format)
  local letters, high = {}, nil
  for at = 3, #bytes - 1, 2 do
    local unit = format:unpack(bytes, at)
    if unit >= 0xD800 and unit < 0xDC00 then
      high = unit
    else
      letters[#letters + 1] = utf8.char(high and 0x10000 + ((high & 0x3FF) << 10) + (unit & 0x3FF) or unit)
      high = nil
    end
  end
  return table.concat(letters)
end

---@param bytes string
---@return string
local function decoded(bytes)
  local format = ({ ["\255\254"] = "<I2", ["\254\255"] = ">I2" })[bytes:sub(1, 2)]
  if format then return from_utf16(bytes, format) end
  if utf8.len(bytes) then return (bytes:gsub("^\239\187\191", "")) end
  return (bytes:gsub("[\128-\255]", function(byte) return utf8.char(WINDOWS[byte:byte() - 127] or byte:byte()) end))
end

---@param path string
---@return function
return function(path)
  local file <close>, problem = io.open(path, "rb")
  if not file then error("cannot open " .. problem, 0) end
  local bytes, reason = file:read "a"
  if not bytes then error(("cannot read %s: %s"):format(path, reason), 0) end
  if bytes:find "^ISO%-10303" then
    error(("%s is a part, not a script; try: whittle info %s"):format(path, path), 0)
  end
  local chunk, mistake = load(bytes:find "^\27" and bytes or decoded(bytes):gsub("^#[^\r\n]*", ""), "@" .. path)
  return chunk or error(mistake, 0)
end
