--- How a medial axis and its parts print.
local core = require "core"

core.methods("medial_axis").__tostring = function(axis)
  return ("medial axis of face %d: %d branches, %d junctions, length %.6g, greatest radius %.6g (%s)"):format(
    axis.face.id, #axis.branches, #axis.junctions, axis.length, axis.max_radius,
    axis.exact and "exact" or ("to within %.2g"):format(axis.tolerance))
end

core.methods("medial_junction").__tostring = function(junction)
  return ("junction of %d branches at %s, radius %.6g"):format(#junction.branches, junction.position, junction.radius)
end

core.methods("medial_region").__tostring = function(region)
  return ("region of %s, inside %d branches"):format(region.entity, #region.branches)
end
