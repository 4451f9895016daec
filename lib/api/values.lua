--- How points and lists of notes print.
local core = require "core"

---@param point point
---@return string
core.methods("point").__tostring = function(point)
  local noise = 1e-12 * math.max(math.abs(point[1]), math.abs(point[2]), math.abs(point[3] or 0))
  local shown = {}
  for k = 1, 3 do shown[k] = ("%.6g"):format(math.abs(point[k] or 0) > noise and point[k] or 0) end
  return "(" .. table.concat(shown, ", ") .. ")"
end

---@param notes string[]
---@return string
core.methods("notes").__tostring = function(notes) return #notes > 0 and table.concat(notes, "\n") or "none" end
