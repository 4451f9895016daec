--- How a mesh's statistics and parts print.
local core = require "core"

local KEYS = {
  "dimension", "order", "nodes", "elements", "tetrahedra", "prisms", "hexahedra", "triangles", "quadrilaterals",
  "lines", "measure", "mean_quality", "worst_quality", "worst_position", "worst_jacobian", "shortest_edge",
  "longest_edge", "departure",
}

---@param stats mesh_stats
---@return string
core.methods("mesh_stats").__tostring = function(stats)
  local lines = {}
  for _, key in ipairs(KEYS) do
    local value = rawget(stats, key)
    if value ~= 0 or key:match "^worst" then
      lines[#lines + 1] = ("%-15s %s"):format(key, math.type(value) == "float" and ("%.6g"):format(value) or value)
    end
  end
  return table.concat(lines, "\n")
end

---@param node mesh_node
---@return string
core.methods("mesh_node").__tostring = function(node)
  local point = { node[1], node[2], node[3] }
  core.set_class(point, "point")
  return tostring(point)
end

---@param part mesh_part
---@return string
core.methods("mesh_part").__tostring = function(part)
  return ("%d nodes, %d edges, %d faces, %d elements"):format(#part.nodes, #part.edges, #part.faces, #part.elements)
end
