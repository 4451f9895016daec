--- Calls a function like pcall. To an error's message it adds the user's own calls that led there.
local MOST_CALLS = 10

---@param problem any
---@return any
local function with_calls(problem)
  if type(problem) ~= "string" then return problem end
  local lines = { problem }
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "Sl")
    if not frame or #lines > MOST_CALLS then break end
    local place = ("%s:%d"):format(frame.short_src, frame.currentline)
    if frame.currentline > 0 and not frame.source:find "^=whittle/" and not problem:find(place .. ":", 1, true) then
      lines[#lines + 1] = "  called from " .. place
    end
  end
  return table.concat(lines, "\n")
end

---@param body function
---@return boolean done, any ...
return function(body, ...) return xpcall(body, with_calls, ...) end
