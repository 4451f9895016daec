--- Runs other programs. Every word is quoted, so that a user's text stays text.
local shell = { NOT_FOUND = 127 }

---@param words string[]
---@return string
function shell.line(words)
  local quoted = {}
  for i, word in ipairs(words) do quoted[i] = "'" .. word:gsub("'", [['\'']]) .. "'" end
  return table.concat(quoted, " ")
end

---@param words string[]
---@return string output with standard error
---@return integer status
function shell.run(words)
  local process = assert(io.popen(shell.line(words) .. " 2>&1 </dev/null"))
  local output = process:read "a" or ""
  local _, ending, code = process:close()
  return output, ending == "exit" and code or -1
end

return shell
