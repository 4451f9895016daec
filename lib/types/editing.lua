---@meta
--- Editing a model in place, and reducing it to shells and beams.

---@class model
---@field euler euler the elementary operators
local model = {}

--- Splits an edge by a point, a face by a curve, or a region by a sheet. A curve is projected by closest point, and may
--- overhang.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- local halves = block:split(block:faces { z = 10 }, shape.line { from = { 10, 0, 10 }, to = { 10, 30, 10 } })
--- print(halves)
--- ```
---@param target entities
---@param tool point|model
---@return selection pieces
function model:split(target, tool) end

--- Adjacent edges, or faces, become one composite, which a mesh crosses freely. The shape does not change. It warns if
--- a load or support on one of them now acts on all.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- local halves = block:split(block:faces { z = 10 }, shape.line { from = { 10, 0, 10 }, to = { 10, 30, 10 } })
--- print(block:join(halves))
--- ```
---@param entities entities
---@return entity composite
function model:join(entities) end

---@class destination
---@field to? point|entity where they go: a point, or one of the vertices or edges involved

--- Duplicates become one. Vertices go to their mean; edges and faces go to the first, or to the one given.
--- ```lua
--- local square = shape.rectangle { size = { 10, 10 } }
--- local pair = shape.glue { square, square:translate { 10.01, 0 } }
--- print(pair:merge(pair:edges { x = { 9, 11 } }):faces())
--- ```
---@param entities entities
---@param options? destination
---@return entity
function model:merge(entities, options) end

--- A short edge becomes a vertex, at its middle by default. A sliver face becomes one of its long edges.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- local part = block:chamfer(block:edges { x = 0, z = 10 }, 0.05)
--- print(part:collapse(part:faces { area = { 0, 5 } }))
--- ```
---@param entity entity|selection
---@param options? destination
---@return entity
function model:collapse(entity, options) end

--- Adds another model's entities, names and attributes, and connects them where they touch.
--- ```lua
--- local floor = shape.rectangle { size = { 10, 10 } }
--- print(floor:insert(shape.rectangle { corner = { 10, 2 }, size = { 5, 4 } }))
--- ```
---@param other model
---@return selection inserted
function model:insert(other) end

--- Removes entities, and what only they used. The wound that faces leave in a solid is closed, and regions that a face
--- parted become one. What carries a load or a support is refused.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- local part = block - shape.cylinder { base = { 20, 15, 0 }, axis = { 0, 0, 10 }, radius = 4 }
--- part:remove(part:faces { kind = "cylinder" })
--- print(part)
--- ```
---@param entities entities
function model:remove(entities) end

--- The edits so far, oldest first. Naming, attaching and wizards are edits too.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- local halves = block:split(block:faces { z = 10 }, shape.line { from = { 10, 0, 10 }, to = { 10, 30, 10 } })
--- print(block:history())
--- ```
---@return string[]
function model:history() end

--- Takes back the last edit.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- local halves = block:split(block:faces { z = 10 }, shape.line { from = { 10, 0, 10 }, to = { 10, 30, 10 } })
--- print(block:undo())
--- ```
---@return string undone
function model:undo() end

--- Whether loops and shells close, edges lie on their faces, and regions have volume.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:check())
--- ```
---@return boolean valid
---@return string[]? problems
function model:check() end

--- Each changes the numbers of vertices, edges, faces and regions by just what its name says, or fails.
---@class euler
local euler = {}

--- A lone vertex.
--- ```lua
--- local model = shape.point { 0, 0 }
--- print(model.euler.make_vertex { 5, 0 })
--- ```
---@param at point
---@return entity vertex
function euler.make_vertex(at) end

--- A wire from a vertex to a new one; or a new vertex that parts an edge.
--- ```lua
--- local model = shape.point { 0, 0 }
--- print(model.euler.make_edge_vertex(model:vertices(), { 5, 0 }))
--- ```
---@param from entity
---@param at point
---@return entity edge
---@return entity vertex
function euler.make_edge_vertex(from, at) end

--- A straight wire between two vertices.
--- ```lua
--- local model = shape.point { 0, 0 }
--- print(model.euler.make_edge(model:vertices(), model.euler.make_vertex { 5, 0 }))
--- ```
---@param from entity
---@param to entity
---@return entity edge
function euler.make_edge(from, to) end

--- An edge across a face, between two of its vertices.
--- ```lua
--- local model = shape.polygon { { 0, 0 }, { 9, 0 }, { 9, 9 }, { 0, 9 } }
--- local a, b = model:vertices { x = 0, y = 0 }, model:vertices { x = 9, y = 9 }
--- print(model.euler.make_edge_face(model:faces(), a, b))
--- ```
---@param face entity
---@param from entity
---@param to entity
---@return entity edge
---@return entity face
function euler.make_edge_face(face, from, to) end

--- A flat face in a closed chain of edges.
--- ```lua
--- local model = shape.polygon { { 0, 0 }, { 9, 0 }, { 9, 9 }, { 0, 9 } }
--- model.euler.kill_face(model:faces())
--- print(model.euler.make_face(model:edges()))
--- ```
---@param edges entities
---@return entity face
function euler.make_face(edges) end

--- The region that a closed shell of faces encloses.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- block.euler.kill_region(block:regions())
--- print(block.euler.make_region(block:faces()))
--- ```
---@param faces entities
---@return entity region
function euler.make_region(faces) end

--- Takes away a lone vertex.
--- ```lua
--- local model = shape.point { 0, 0 }
--- model.euler.kill_vertex(model:vertices())
--- ```
---@param vertex entity
function euler.kill_vertex(vertex) end

--- Takes away the free end of a wire with its edge, or the vertex between two edges.
--- ```lua
--- local model = shape.line { from = { 0, 0 }, to = { 9, 0 } }
--- model.euler.kill_edge_vertex(model:vertices { x = 9 })
--- ```
---@param vertex entity
function euler.kill_edge_vertex(vertex) end

--- Takes away a wire, and leaves its vertices.
--- ```lua
--- local model = shape.line { from = { 0, 0 }, to = { 9, 0 } }
--- model.euler.kill_edge(model:edges())
--- ```
---@param edge entity
function euler.kill_edge(edge) end

--- Takes away the edge between two faces, which become one.
--- ```lua
--- local model = shape.polygon { { 0, 0 }, { 9, 0 }, { 9, 9 }, { 0, 9 } }
--- local a, b = model:vertices { x = 0, y = 0 }, model:vertices { x = 9, y = 9 }
--- model.euler.kill_edge_face((model.euler.make_edge_face(model:faces(), a, b)))
--- ```
---@param edge entity
function euler.kill_edge_face(edge) end

--- Takes away a face of no region, and leaves its edges.
--- ```lua
--- local model = shape.polygon { { 0, 0 }, { 9, 0 }, { 9, 9 }, { 0, 9 } }
--- model.euler.kill_face(model:faces())
--- ```
---@param face entity
function euler.kill_face(face) end

--- Takes away a region, and leaves its faces.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- block.euler.kill_region(block:regions())
--- ```
---@param region entity
function euler.kill_region(region) end

---@class add_beam_options
---@field from point
---@field to point
---@field profile model a sheet in the x-y plane
---@field up? point the direction of the profile's y; required unless it is round
---@field material? attribute an attr.material for it alone

--- Adds a straight beam, connected where it touches the model. Its origin is "hand".
--- ```lua
--- local model = shape.line { from = { 0, 0 }, to = { 9, 0 } }
--- print(model:add_beam { from = { 9, 0 }, to = { 9, 50 }, profile = shape.disk { radius = 1 } })
--- ```
---@param options add_beam_options
---@return selection edges
function model:add_beam(options) end

---@class add_spring_options
---@field from point
---@field to point
---@field value number the stiffness along it, N/mm

--- Adds a spring between two points.
--- ```lua
--- local model = shape.line { from = { 0, 0 }, to = { 9, 0 } }
--- print(model:add_spring { from = { 9, 0 }, to = { 9, 5 }, value = 100 })
--- ```
---@param options add_spring_options
---@return selection edge
function model:add_spring(options) end

---@class add_mass_options
---@field at point
---@field value number in tonnes

--- Adds a point mass, with a vertex for it.
--- ```lua
--- local model = shape.line { from = { 0, 0 }, to = { 9, 0 } }
--- print(model:add_mass { at = { 4, 0 }, value = 0.002 })
--- ```
---@param options add_mass_options
---@return selection vertex
function model:add_mass(options) end

---@class add_patch_options
---@field corners point[] four, in order round it; they need not lie in a plane
---@field divisions? integer[] the elements along the first side, and along the second
---@field thickness? number makes it a shell
---@field material? attribute an attr.material for it alone

--- Adds a four-sided face that is meshed as a grid.
--- ```lua
--- local model = shape.line { from = { 0, 0 }, to = { 9, 0 } }
--- print(model:add_patch { corners = { { 0, 0 }, { 9, 0 }, { 9, 5 }, { 0, 5 } }, divisions = { 4, 2 } })
--- ```
---@param options add_patch_options
---@return selection face
function model:add_patch(options) end

--- The sheets midway in the walls of a thin solid, with shell sections, and with its names, loads and cases. It fails,
--- naming the faces, if area times thickness is far from the volume.
--- ```lua
--- print(shape.box { size = { 100, 60, 2 } }:midsurface():attributes())
--- ```
---@return model
function model:midsurface() end

--- The centre line of a straight member or of a bent rod or pipe, with beam sections, and with its names, loads and
--- cases.
--- ```lua
--- print(shape.cylinder { axis = { 200, 0, 0 }, radius = 4 }:centerline())
--- ```
---@return model
function model:centerline() end

---@class reduce_options
---@field slender? number the least length of a beam, over its width; 10 by default
---@field thin? number the least width of a shell, over its thickness; 10 by default

--- The simplest model that a part's proportions allow: its centre line, its midsurface, or a copy. Unlike other wizards
--- it leaves the part as it is.
--- ```lua
--- print(wizard.reduce(shape.box { size = { 100, 60, 2 } }))
--- ```
---@param part model
---@param options? reduce_options
---@return model reduced
---@return "beam"|"shell"|"solid" kind
---@return string reason
function wizard.reduce(part, options) end
