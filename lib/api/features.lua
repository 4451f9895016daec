--- The public names of finders, suppression and wizards.
local core = require "core"

local find, model = core.public "find", core.methods "model"
local FINDERS = {
  holes = "hole", bosses = "boss", pockets = "pocket", fillets = "fillet", chamfers = "chamfer",
  short_edges = "short_edge", sliver_faces = "sliver_face", faceted_edges = "faceted_edge", face_groups = "face_group",
  narrow_regions = "narrow_region", duplicates = "duplicate", gaps = "gap",
}
for name, kind in pairs(FINDERS) do
  find[name] = function(...) return require("features").find("find." .. name, kind, ...) end
end

function model.suppress(...) return require("features").suppress(...) end
function model.restore(...) return require("features").restore(...) end

core.methods("feature").__eq = function(a, b) return require("features").same(a, b) end
core.methods("features").__add = function(a, b) return require("features").list({ a, b }, "+") end
core.methods("features").__tostring = function(list) return require("features.text").list(list) end
core.methods("report").__tostring = function(report) return require("features.text").report(report) end

local wizard = core.public "wizard"
for name, member in pairs(require "wizards.wizard") do wizard[name] = member end
for _, name in ipairs { "tidy", "standard", "casting", "machined", "sheet_metal" } do
  wizard[name] = require("wizards." .. name)
end
