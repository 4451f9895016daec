-- What the tests of whittle batch share.
local tap = require "tests.support.tap"
local json = dofile "lib/json.lua"

local batch = {}

-- Writes cubes as STEP files; the keys are their names and the values their sides. Returns their folder.
function batch.cubes(folder, sides)
  tap.run("mkdir", tap.path(folder))
  for name, side in pairs(sides) do shape.box { size = { side, side, side } }:write(tap.path(folder .. "/" .. name)) end
  return tap.path(folder)
end

-- The rows of a summary, by part, and how many there are.
function batch.rows(folder)
  local rows, count = {}, 0
  for line in io.lines(folder .. "/summary.jsonl") do
    local row = json.decode(line)
    rows[row.part], count = row, count + 1
  end
  return rows, count
end

function batch.wait_until(condition, what)
  for _ = 1, 1200 do
    if condition() then return end
    tap.run("sleep", "0.05")
  end
  error("waited in vain for " .. what, 2)
end

-- Starts a program without waiting for it; returns its process id.
function batch.start(...)
  return (tap.run("sh", "-c", '"$@" >/dev/null 2>&1 & echo $!', "sh", ...):match "%d+")
end

return batch
