--- The 3D view of a report: its data, and the scripts that draw it.
local core = require "core"
local html = require "report.html"
local json = require "json"
local marks = require "plot.marks"
local picture = require "plot.picture"
local selectors = require "report.selector"
local vector = require "plot.vector"

local MARKUP = [[
<div id="viewer">
<canvas id="image"></canvas><canvas id="overlay"></canvas>
<div id="controls"></div>
<div id="probe">Click a face. Drag to turn, shift-drag to move, and scroll to zoom.</div>
</div>]]

--- `first` is the field that shows at first.
---@param scene userdata
---@param model model
---@param shown marks
---@param first? string
---@return html
return function(scene, model, shown, first)
  local survey, colors = scene:survey(), {}
  local center = vector.combined({ 0.5, 0.5 }, survey.low, survey.high)
  for id, color in pairs(shown.colors) do colors[tostring(id)] = color end
  local data = {
    center = center, diagonal = survey.diagonal, shift = survey.shift, first = first, bands = marks.BANDS,
    axes = { picture.axes(picture.is_flat(survey) and "top" or "iso") },
    points = scene:packed("points", center), shifts = scene:packed "shifts", triangles = scene:packed "triangles",
    lines = scene:packed "lines", channels = {}, faces = selectors(model), colors = colors, highlight = marks.HIGHLIGHT,
    arrows = shown.arrows, marks = shown.points, curves = shown.curves, legend = shown.legend,
  }
  for position, channel in ipairs(survey) do
    channel.values, data.channels[position] = scene:packed(position), channel
  end
  return html.raw(table.concat {
    MARKUP, '\n<script type="application/json" id="scene">', json.encode(data), "</script>\n<script>\n",
    core.file "lib/report/raster.js", core.file "lib/report/viewer.js", "</script>",
  })
end
