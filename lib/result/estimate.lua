--- Estimates: a value with its bar, and how it prints.
local core = require "core"

local estimate = {}

--- A bar is shown to two digits, rounded up far enough to hold what the rounded value loses.
---@param value number
---@param bar number
---@return string
local function with_bar(value, bar)
  if bar == math.huge then return ("%.4g ± ?"):format(value) end
  if bar == 0 then return ("%.12g ± 0"):format(value) end
  bar = math.max(bar, 1e-12 * math.abs(value))
  local last = math.floor(math.log(bar, 10)) - 1
  local step = 10.0 ^ last
  local shown = math.floor(value / step + 0.5) * step + 0.0
  bar = math.ceil((bar + math.abs(shown - value)) / step - 1e-3) * step
  if shown == 0 then return ("0 ± %.2g"):format(bar) end
  local first = math.floor(math.log(math.max(math.abs(shown), bar), 10))
  if first < -4 or first > 7 then return ("%." .. math.max(first - last, 0) .. "e ± %.1e"):format(shown, bar) end
  local decimals = "%." .. math.max(-last, 0) .. "f"
  return (decimals .. " ± " .. decimals):format(shown, bar)
end

--- Coordinates to about a thousandth of the part's size, and to one decimal at least.
---@param position point
---@param diagonal number
---@return string
function estimate.point(position, diagonal)
  local decimals = math.min(math.max(1, math.ceil(2.5 - math.log(diagonal, 10))), 12)
  local shown = {}
  for k = 1, 3 do shown[k] = ("%." .. decimals .. "f"):format(position[k]):gsub("^%-([0.]*)$", "%1") end
  return "(" .. table.concat(shown, ", ") .. ")"
end

--- What only printing needs: the size of the part, and a remark.
local extras = setmetatable({}, { __mode = "k" })

---@param self estimate
---@return string
local function place(self)
  if not self.position then return "" end
  local text = " at " .. estimate.point(self.position, (extras[self] or {}).diagonal or 1)
  return text .. (self.on and " on " .. self.on or "") .. (self.side and ", " .. self.side or "")
end

---@param self estimate
---@return string
function estimate.number(self)
  if self.singular then return "singular" end
  return with_bar(self.value, self.error) .. ((self.unit or "") ~= "" and " " .. self.unit or "")
end

---@param self estimate
---@return string
function estimate.text(self)
  local case = self.case and (" in case '%s'"):format(self.case) or ""
  if not self.singular then return estimate.number(self) .. place(self) .. case end
  local text = ("SINGULAR%s%s: the exact value is unbounded%s"):format(place(self), case,
    self.cause and " at " .. self.cause or "")
  return self.regular and text .. "; the most extreme bounded peak is " .. estimate.text(self.regular) or text
end

--- Gives a plain table from the core its class.
---@param plain table
---@param unit string
---@param model? model
---@return estimate
function estimate.adopt(plain, unit, model)
  plain.unit = unit
  if model then
    extras[plain] = { diagonal = model:diagonal() }
    local known, entity = pcall(core.entity, model, plain.id)
    plain.entity = known and entity or nil
  end
  plain.id = nil
  return core.set_class(plain, "estimate")
end

core.methods("estimate").__tostring = estimate.text

---@param list estimate[]
---@return string
core.methods("estimates").__tostring = function(list)
  local lines = {}
  for i, item in ipairs(list) do lines[i] = ("%2d  %s"):format(i, item) end
  return #list > 0 and table.concat(lines, "\n") or "none"
end

return estimate
