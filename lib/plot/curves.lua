--- Plots of numbers: the convergence of a solve, and a field along a section.
local curves = {}

local COLORS = { "#1f5fa8", "#c8372d", "#2c8a4b", "#8a4fb0", "#c77d0a", "#11858c" }

--- The relative error of each quantity of a solve, against the unknowns.
---@param steps step[]
---@return { name: string, points: number[][] }[]
function curves.errors(steps)
  local series, kept = { { name = "energy norm", points = {} } }, {}
  local function add(k, dofs, relative)
    series[k] = series[k] or { name = "watched " .. k - 1, points = {} }
    if relative > 0 and relative < math.huge and dofs > 0 then table.insert(series[k].points, { dofs, relative }) end
  end
  for _, step in ipairs(steps) do
    add(1, step.dofs, step.error)
    for k, watched in ipairs(step.watched) do add(k + 1, step.dofs, watched.error / math.abs(watched.value)) end
  end
  for k, one in ipairs(series) do
    one.color = COLORS[(k - 1) % #COLORS + 1]
    kept[#kept + 1] = #one.points > 0 and one or nil
  end
  return kept
end

---@param page drawing
---@param steps step[]
---@return string title
function curves.steps(page, steps)
  local series = curves.errors(steps)
  if #series == 0 then
    series[1] = { name = "exact", color = COLORS[1], points = { { math.max(1, steps[1].dofs), 1e-16 } } }
  end
  page:command "set logscale xy\nset xlabel 'unknowns'\nset ylabel 'estimated relative error'"
  page:command "set offsets graph 0.03, graph 0.03, 0, 0"
  if page.kind ~= "text" then page:command "set grid" end
  for _, one in ipairs(series) do
    page:layer(one.points, ("with linespoints lw 2 pt 7 lc rgb '%s' title %s"):format(one.color, page.quote(one.name)))
  end
  return "convergence"
end

---@param page drawing
---@param section section
---@return string title
function curves.section(page, section)
  local rows = {}
  for i, point in ipairs(section) do
    rows[i] = point.error < math.huge and { point.distance, point.value, point.error } or {}
  end
  page:command("set xlabel 'distance (mm)'\nset ylabel %s",
    page.quote(("%s (%s)"):format(section.field, section[1].unit)))
  if page.kind ~= "text" then page:command "set grid" end
  page:layer(rows, ("with yerrorlines lw 2 pt 7 ps 0.6 lc rgb '%s' notitle"):format(COLORS[1]))
  return ("%s from %s to %s"):format(section.field, section.from, section.to)
end

return curves
