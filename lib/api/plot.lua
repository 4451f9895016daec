--- plot and the reports. The work is in lib/plot/ and lib/report/.
local core = require "core"

---@param thing any
---@param options? table
core.public("").plot = function(thing, options) require("plot.plot")(thing, options) end

for _, class in ipairs { "model", "case", "result" } do
  core.methods(class).report = function(...) require("report.report")(...) end
end
