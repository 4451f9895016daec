--- Draws a scene and its marks. The core hides what cannot be seen; gnuplot adds lines, labels and scales.
local core = require "core"
local marks = require "plot.marks"
local vector = require "plot.vector"

local picture = {}

--- From the part towards the eye.
picture.VIEWS = {
  iso = { 0.9, -1.3, 0.95 }, top = { 0, 0, 1 }, bottom = { 0, 0, -1 }, front = { 0, -1, 0 }, back = { 0, 1, 0 },
  left = { -1, 0, 0 }, right = { 1, 0, 0 },
}
local INK, MESH_INK = 0x1D2530, 0x2E3742
local ARROW = 0.09 -- of the picture's diagonal
local LEGEND_LINE, MOST_LEGEND = 19, 10

---@param survey table
---@return boolean
function picture.is_flat(survey) return survey.high[3] - survey.low[3] <= 1e-6 * survey.diagonal end

--- The directions of the picture's x and y, with z upwards where it can be.
---@param view string|point
---@return point right, point up
function picture.axes(view)
  local eye = vector.unit(picture.VIEWS[view] or view)
  local right = math.abs(eye[3]) > 0.9999 and { 1, 0, 0 } or vector.unit(vector.cross({ 0, 0, 1 }, eye))
  return right, vector.cross(eye, right)
end

---@class view
---@field page drawing
---@field camera table
---@field image table what scene:render gives
---@field sight userdata
---@field span number the image's diagonal, in mm

---@param view view
---@param point point
---@return number x, number y
local function project(view, point) return vector.dot(point, view.camera.right), vector.dot(point, view.camera.up) end

---@param view view
local function draw_image(view)
  local page, image = view.page, view.image
  page.layers[1] =
    ("%s binary array=(%d,%d) format='%%uchar' origin=(%.12g,%.12g) dx=%.12g dy=%.12g with rgbimage notitle")
    :format(page.quote(page:keep(image.rgb)), image.width, image.height, image.left, image.bottom, image.pitch,
      image.pitch)
end

--- On a terminal the bands are the digits 0 to 9.
---@param view view
local function draw_digits(view)
  local image, rows = view.image, {}
  local step = math.max(1, math.max(image.width // view.page.width, image.height // (2 * view.page.height)) // 2)
  for y = 0, image.height - 1, step do
    for x = 0, image.width - 1, step do
      local band = image.bands:byte(y * image.width + x + 1)
      rows[#rows + 1] = band > 0 and { image.left + x * image.pitch, image.bottom + y * image.pitch, band - 1 } or nil
    end
  end
  view.page:layer(rows, "with labels notitle")
end

---@param view view
---@param colors table<integer, integer>
---@param with_mesh boolean
local function draw_strokes(view, colors, with_mesh)
  local fine, plain, bold = {}, {}, {}
  for _, stroke in ipairs(view.image.strokes) do
    local color = colors[stroke[5]]
    local rows = color and bold or stroke[5] >= 0 and plain or with_mesh and fine or {}
    rows[#rows + 1], stroke[5] = stroke, color or stroke[5] >= 0 and INK or MESH_INK
  end
  for i, rows in ipairs { fine, plain, bold } do
    local ends = {}
    for k, row in ipairs(rows) do
      ends[3 * k - 2], ends[3 * k - 1] = { row[1], row[2], row[5] }, { row[1] + row[3], row[2] + row[4], row[5] }
      ends[3 * k] = {}
    end
    view.page:layer(ends, ("with lines lc rgb variable lw %g notitle"):format(({ 0.6, 1.1, 3.5 })[i]))
  end
end

---@param view view
---@param shown marks
local function draw_marks(view, shown)
  local arrows, lines, dots, labels = {}, {}, {}, {}
  for i, arrow in ipairs(shown.arrows) do
    local x, y = project(view, arrow.at)
    local dx, dy = project(view, vector.scaled(arrow.along, ARROW * view.span))
    arrows[i] = { arrow.pushes and x - dx or x, arrow.pushes and y - dy or y, dx, dy, arrow.color }
  end
  for _, curve in ipairs(shown.curves) do
    for _, point in ipairs(curve.points) do
      local x, y = project(view, point)
      lines[#lines + 1] = { x, y, curve.color }
    end
    lines[#lines + 1] = {}
    if #curve.points == 1 then dots[#dots + 1] = lines[#lines - 1] end
  end
  for _, point in ipairs(shown.points) do
    local x, y = project(view, point.at)
    local seen = point.always or view.sight:shows(point.at)
    dots[#dots + 1] = seen and point.color and { x, y, point.color } or nil
    labels[#labels + 1] = seen and point.text and { x, y, point.text } or nil
  end
  view.page:layer(lines, "with lines lc rgb variable lw 2 notitle")
  view.page:layer(arrows, "with vectors head filled size screen 0.014,20 fixed lc rgb variable lw 3 notitle")
  view.page:layer(dots, "with points pt 7 ps 1.1 lc rgb variable notitle")
  view.page:layer(labels, ("with labels %s notitle"):format(view.page.kind == "text" and "" or "boxed font ',8'"))
end

---@param view view
---@param legend table[]
local function draw_legend(view, legend)
  local page = view.page
  for i = 1, math.min(#legend, MOST_LEGEND) do
    local text = i == MOST_LEGEND and #legend > i and ("and %d more"):format(#legend - i + 1) or legend[i].text
    local height = math.min(#legend, MOST_LEGEND) - i + 0.9
    page:command("set label %s at screen 0.03, %s left %s", page.quote(text:sub(1, utf8.offset(text, 130) or -1)),
      page.kind == "text" and "character " .. height or "screen " .. height * LEGEND_LINE / page.height,
      page.kind == "text" and "" or ("point pt 5 ps 1.6 lc rgb '#%06x' offset 1,0"):format(legend[i].color))
  end
end

--- The x, y and z axes, in the top left corner.
---@param view view
local function draw_triad(view)
  local page = view.page
  local x, y = 50 / page.width, 1 - 60 / page.height
  for k, name in ipairs { "x", "y", "z" } do
    local dx, dy = view.camera.right[k] * 32 / page.width, view.camera.up[k] * 32 / page.height
    if math.abs(view.camera.right[k]) + math.abs(view.camera.up[k]) > 0.05 then
      page:command("set arrow from screen %g,%g to screen %g,%g nohead lw 1.5 front", x, y, x + dx, y + dy)
      page:command("set label '%s' at screen %g,%g center front", name, x + 1.3 * dx, y + 1.3 * dy)
    end
  end
end

--- Four digits, without an exponent up to a million.
---@param value number
---@return string
local function tick_text(value) return ("%g"):format(tonumber(("%.4g"):format(value))) end

---@param view view
---@param scale table
local function draw_scale(view, scale)
  local page, camera, stops = view.page, view.camera, {}
  if page.kind == "text" then
    return page:command("set label %s at screen 0.03, character 1", page.quote(("%s: 0 is from %.4g, 9 is up to %.4g")
      :format(scale.label, camera.low, camera.high)))
  end
  for i, color in ipairs(camera.bands) do stops[i] = ("%d '#%06x', %d '#%06x'"):format(i - 1, color, i, color) end
  page:command("set palette defined (%s)\nset cbrange [%.12g:%.12g]", table.concat(stops, ", "), camera.low,
    camera.high)
  page:command("set colorbox user origin screen %g, 0.2 size screen %g, 0.6", 1 - 135 / page.width, 22 / page.width)
  local ticks = {}
  for i = 0, #camera.bands do
    local value = scale.whole and camera.low + i + 0.5 or camera.low + (camera.high - camera.low) * i / #camera.bands
    local noise = math.abs(value) < 1e-9 * (camera.high - camera.low)
    ticks[#ticks + 1] = value <= camera.high + 1e-9 * (camera.high - camera.low)
      and ("'%s' %.12g"):format(tick_text(noise and 0 or value), value) or nil
  end
  page:command("set cbtics (%s) scale 0\nset cblabel %s offset 1.5,0", table.concat(ticks, ", "),
    page.quote(scale.label))
  page.layers[#page.layers + 1] = "'+' using 1:(NaN):(0) with points palette notitle" -- calls up the colour box
end

--- Sets the margins and ranges so that the image keeps its proportions.
---@param view view
---@param margins table in pixels
---@param with_axes boolean
local function draw_frame(view, margins, with_axes)
  local page, image = view.page, view.image
  local width, height = image.width * image.pitch, image.height * image.pitch
  local x, y = image.left + (width - image.pitch) / 2, image.bottom + (height - image.pitch) / 2
  local across, tall = page.width - margins.left - margins.right, page.height - margins.top - margins.bottom
  if page.kind == "text" then across, tall = page.width, 2 * page.height end
  local pitch = math.max((width + margins.slack * view.span) / across, (height + margins.slack * view.span) / tall)
  page:command("set xrange [%.12g:%.12g]\nset yrange [%.12g:%.12g]", x - pitch * across / 2, x + pitch * across / 2,
    y - pitch * tall / 2, y + pitch * tall / 2)
  if not with_axes then page:command "unset border\nunset xtics\nunset ytics" end
  if page.kind == "text" then return page:command("set bmargin %d", margins.lines + 3) end
  page:command("set lmargin at screen %g\nset rmargin at screen %g\nset bmargin at screen %g\nset tmargin at screen %g",
    margins.left / page.width, 1 - margins.right / page.width, margins.bottom / page.height,
      1 - margins.top / page.height)
  page:command "set style textbox opaque noborder margins 0.5,0.5"
end

---@param scale table
---@param text boolean
---@return integer[]
local function bands_of(scale, text)
  local count, bands = text and 10 or scale.whole and math.floor(scale.high - scale.low + 0.5) or #marks.BANDS, {}
  for i = 1, count do
    local position = count > 1 and 1 + ((i - 1) * (#marks.BANDS - 1)) // (count - 1) or 3
    bands[scale.reversed and count + 1 - i or i] = marks.BANDS[position]
  end
  return bands
end

--- `look` has: view; marks; and optionally scale { channel, label, low, high, whole, reversed }, deform, mesh, and
--- label_faces, the model whose visible faces get their ids.
---@param page drawing
---@param scene userdata
---@param look table
function picture.draw(page, scene, look)
  local scale, text, lines = look.scale, page.kind == "text", math.min(#look.marks.legend, MOST_LEGEND)
  local margins = { left = 80, right = scale and 160 or 30, top = 50, bottom = 45 + LEGEND_LINE * lines, lines = lines,
    slack = #look.marks.arrows > 0 and 1.5 * ARROW or 0.03 }
  local zoom = text and 8 or page.kind == "png" and 1 or 2
  local camera = { width = zoom * page.width, height = (text and 2 or 1) * zoom * page.height, deform = look.deform,
    colors = look.marks.colors }
  camera.right, camera.up = picture.axes(look.view)
  if scale then
    camera.channel, camera.low, camera.high, camera.bands = scale.channel, scale.low, scale.high, bands_of(scale, text)
  end
  local view = { page = page, camera = camera }
  view.image, view.sight = scene:render(camera)
  view.span = view.image.pitch * math.sqrt(view.image.width ^ 2 + view.image.height ^ 2)
  draw_frame(view, margins, look.view == "top")
  if not text then draw_image(view) elseif scale then draw_digits(view) end
  if not (text and scale) then draw_strokes(view, look.marks.colors, look.mesh) end
  for _, face in ipairs(look.label_faces and look.label_faces:faces() or {}) do
    local anchor = view.image.anchors[face.id]
    if anchor and anchor.room >= (text and 1.5 or 4) * zoom then
      table.insert(look.marks.points, { at = anchor.at, text = tostring(face.id), always = true })
    end
  end
  draw_marks(view, look.marks)
  draw_legend(view, look.marks.legend)
  if scale then draw_scale(view, scale) end
  if not text and look.view ~= "top" then draw_triad(view) end
  if #page.layers == 0 then core.raise "plot: there is nothing to draw" end
end

return picture
