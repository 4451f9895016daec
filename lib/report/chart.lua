--- The convergence of a solve as an SVG chart, with both axes logarithmic.
local curves = require "plot.curves"
local html = require "report.html"

local WIDTH, HEIGHT, LEFT, BOTTOM, KEY = 700, 280, 70, 40, 130

---@param series table[]
---@param axis 1|2
---@return integer low, integer high the powers of ten that hold all points
local function decades(series, axis)
  local low, high = math.huge, -math.huge
  for _, one in ipairs(series) do
    for _, point in ipairs(one.points) do low, high = math.min(low, point[axis]), math.max(high, point[axis]) end
  end
  return math.floor(math.log(low, 10)), math.floor(math.log(high, 10)) + 1
end

---@param steps step[]
---@return html
return function(steps)
  local series, parts = curves.errors(steps), {}
  if #steps < 2 or #series == 0 then return html.raw "" end
  local x0, x1 = decades(series, 1)
  local y0, y1 = decades(series, 2)
  local function x_of(power) return math.floor(LEFT + (power - x0) / (x1 - x0) * (WIDTH - LEFT - KEY)) end
  local function y_of(power) return math.floor(HEIGHT - BOTTOM - (power - y0) / (y1 - y0) * (HEIGHT - BOTTOM - 10)) end
  local function add(format, ...) parts[#parts + 1] = format:format(...) end
  for power = x0, x1 do
    add('<path d="M%d %dV%d" stroke="#dde2e8"/>', x_of(power), y_of(y0), y_of(y1))
    add('<text x="%d" y="%d" text-anchor="middle">%.0f</text>', x_of(power), y_of(y0) + 16, 10 ^ power)
  end
  for power = y0, y1 do
    add('<path d="M%d %dH%d" stroke="#dde2e8"/>', x_of(x0), y_of(power), x_of(x1))
    add('<text x="%d" y="%d" text-anchor="end">%g%%</text>', LEFT - 6, y_of(power) + 4, 100 * 10 ^ power)
  end
  add('<text x="%d" y="%d" text-anchor="middle">unknowns</text>', (x_of(x0) + x_of(x1)) // 2, HEIGHT - 4)
  for k, one in ipairs(series) do
    local path = {}
    for i, point in ipairs(one.points) do
      local x, y = x_of(math.log(point[1], 10)), y_of(math.log(point[2], 10))
      path[i] = x .. "," .. y
      add('<circle cx="%d" cy="%d" r="3" fill="%s"/>', x, y, one.color)
    end
    add('<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>', table.concat(path, " "), one.color)
    add('<text x="%d" y="%d" style="fill: %s">%s</text>', WIDTH - KEY + 20, 18 * k, one.color, one.name)
  end
  return html.raw(('<svg width="%d" height="%d" role="img">\n%s\n</svg>'):format(WIDTH, HEIGHT,
    table.concat(parts, "\n")))
end
