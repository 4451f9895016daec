---@meta

--- The centres of the largest disks that fit in a face, as a graph, with their radii.
---@class medial_axis
---@field face entity the face that it is of
---@field length number of all the branches
---@field max_radius number of the largest disk
---@field exact boolean true for a plane face bounded by lines and arcs
---@field tolerance number how far a disk may be from touching the boundary, in mm
---@field branches medial_branch[] the curves of which it is made
---@field junctions medial_junction[] where three branches or more meet; the centre of a round face
---@field regions medial_region[] one for each edge and re-entrant vertex

--- A curve of centres of disks that all touch the same two parts of the boundary.
---@class medial_branch
---@field kind "line"|"parabola"|"ellipse"|"hyperbola"|"curve" a circle is an ellipse; a curve is approximate
---@field length number in mm
---@field sides entity[] the edges or re-entrant vertices that its disks touch, on its left and on its right
local medial_branch = {}

---@class medial_junction
---@field position point the centre of its disk
---@field radius number of its disk
---@field branches medial_branch[] those that end there

--- The part of a face that is closest to one edge or re-entrant vertex.
---@class medial_region
---@field entity entity that edge or vertex
---@field branches medial_branch[] those around it

--- A disk of the branch.
--- ```lua
--- local axis = shape.rectangle { size = { 10, 4 } }:faces()[1]:medial_axis()
--- print(axis.branches[1]:at(0.5))
--- ```
---@param t number from 0 to 1, roughly in proportion to length
---@return point center
---@return number radius
function medial_branch:at(t) end

---@class entity
local entity = {}

--- The medial axis of a face. It is exact for a plane face bounded by lines and arcs, and otherwise approximate,
--- with a stated tolerance.
--- ```lua
--- local ring = shape.disk { radius = 9 } - shape.disk { radius = 5 }
--- print(ring:faces()[1]:medial_axis())
--- ```
---@return medial_axis
function entity:medial_axis() end
