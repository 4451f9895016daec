---@meta
--- Meshes.

---@class model
local model = {}

---@class case
local case = {}

---@class mesh_options
---@field size? number the edge length aimed at where nothing asks for less; a tenth of the diagonal by default
---@field order? integer 1 for corner nodes only (the default), 2 for curved elements with a node on each edge
---@field angle? number degrees by which an element's normal may stray from the surface's
---@field deviation? number how far an element may stray from the surface
---@field element? "tri"|"quad" the elements of faces that bound no solid
---@field method? "auto"|"medial"|"coarsest" how those faces are meshed
---@field max_elements? number a mesh that would have more is refused; 20 million by default

--- Meshes every entity of the model, under its mesh controls. Each element is proved valid; if one cannot be made
--- so, the error names the entity and the place.
--- ```lua
--- print(shape.sphere { radius = 10 }:mesh { size = 8, order = 2 })
--- ```
---@param options? mesh_options
---@return mesh
function model:mesh(options) end

--- Meshes the model under the case's own controls too, with element boundaries where its loads and supports end.
--- ```lua
--- local block = shape.box { size = { 20, 10, 10 } }
--- local fine = block:case("fine", { attr.size { on = block:faces { x = 0 }, value = 3 } })
--- print(fine:mesh { size = 10 })
--- ```
---@param options? mesh_options
---@return mesh
function case:mesh(options) end

--- A snapshot of a model's mesh, which later edits of the model do not change.
---@class mesh
local mesh = {}

--- Counts and qualities are of the elements that bound no other: those of solids, sheets and wires.
---@class mesh_stats
---@field dimension integer the highest of any element
---@field order integer
---@field nodes integer as many as a file of the mesh holds
---@field elements integer
---@field tetrahedra integer
---@field prisms integer
---@field hexahedra integer
---@field triangles integer
---@field quadrilaterals integer
---@field lines integer
---@field measure number the volume, area or length of the elements of the highest dimension
---@field mean_quality number the mean ratio of the straight-sided elements: 1 is regular, 0 flat
---@field worst_quality number
---@field worst_position point the centre of the element of worst quality
---@field worst_jacobian number a proven bound on the lowest ratio, in one element, of least to greatest determinant
---@field shortest_edge number
---@field longest_edge number
---@field departure number the farthest that a node was moved off the model to keep an element valid, as at a cusp

--- Measures the mesh.
--- ```lua
--- print(shape.box { size = { 20, 10, 10 } }:mesh { size = 10 }:stats())
--- ```
---@return mesh_stats
function mesh:stats() end

--- Checks that the elements fit together, are classified rightly and are valid.
--- ```lua
--- assert(shape.box { size = { 20, 10, 10 } }:mesh { size = 10 }:check())
--- ```
---@return boolean valid
---@return string[]? problems
function mesh:check() end

--- A point that also has the number under which `mesh:write` lists it.
---@class mesh_node: point
---@field id integer

---@class mesh_part
---@field nodes mesh_node[] corner and mid-edge nodes
---@field edges mesh_node[][] the two ends of each edge
---@field faces mesh_node[][] the corners of each triangle or quadrilateral
---@field elements mesh_node[][] all the nodes, in Gmsh's order, of each element of its entity's dimension

---@class mesh_on_options
---@field closure? boolean also take what lies on the entities' boundaries

--- What is classified on the entities. Each node, edge and face of a mesh is on the lowest entity that it lies in,
--- so the nodes on a face leave out those on its edges.
--- ```lua
--- local block = shape.box { size = { 20, 10, 10 } }
--- local top = block:mesh { size = 5 }:on(block:faces { z = "max" }, { closure = true })
--- print(top, top.nodes[1].id, top.nodes[1])
--- ```
---@param entities entity|selection
---@param options? mesh_on_options
---@return mesh_part
function mesh:on(entities, options) end

---@class mesh_refine_options
---@field center? point the origin by default
---@field radius number
---@field size number the edge length aimed at

--- Bisects the elements that meet a ball, in place. New nodes land on the model as it stood when it was meshed.
--- Quadrilaterals that it reaches become triangles; prisms and hexahedra are refused.
--- ```lua
--- local mesh = shape.sphere { radius = 10 }:mesh { size = 10, order = 2 }
--- print(mesh:refine { center = { 10, 0, 0 }, radius = 1, size = 2 })
--- ```
---@param options mesh_refine_options
---@return mesh self
function mesh:refine(options) end
