---@meta
--- Entities, selections and measures.

--- An entity, a selection, or a list of those.
---@alias entities entity|selection|(entity|selection)[]

---@class model
local model = {}

--- A safe handle to a vertex, edge, loop, face, shell or region. After a join it names the composite, and after a
--- split all the pieces; once removed, it raises an error that names the edit.
---@class entity
---@field id integer the same on every run, and never given to another entity of its model
---@field type "vertex"|"edge"|"loop"|"face"|"shell"|"region"
---@field kind string "line", "circle", "plane", "cylinder", ..., "spline", "faceted" or "composite"
---@field origin string "cad", or the operation that made it
---@field radius? number of a circle, cylinder or sphere, or of a torus's tube
---@field axis? point the unit axis of what is round, or a line's direction
local entity = {}

--- An array of entities. `a + b`, `a - b` and `a * b` are the union, difference and intersection. It has the methods
--- of an entity: measures add up, and those that need one entity take a selection of one.
---@class selection
---@field [integer] entity
---@operator add(entities): selection
---@operator sub(entities): selection
---@operator mul(entities): selection
local selection = {}

--- All its keys must hold. Lengths match within 1e-6 of the diagonal, or the file's own tolerance if that is larger.
---@class filter
---@field x? number|number[]|"min"|"max" lies wholly in that plane, or within `{ low, high }`
---@field y? number|number[]|"min"|"max" lies wholly in that plane, or within `{ low, high }`
---@field z? number|number[]|"min"|"max" lies wholly in that plane, or within `{ low, high }`
---@field near? point only the closest to the point, of those that the other keys keep; ties go to the lowest id
---@field inside? point[] lies wholly in the box between two corners
---@field kind? string
---@field radius? number|number[] a number, or `{ low, high }`
---@field length? number|number[] the same
---@field area? number|number[] the same, within a relative 1e-6
---@field normal? point is flat, or is a straight free edge of a sheet, and faces that way, outwards
---@field name? string was named so, by a script or in the CAD file
---@field where? fun(entity: entity): any passes the test

--- The vertices that pass a filter, in the order of their ids.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:vertices { near = { 0, 0, 0 } })
--- ```
---@param filter? filter
---@return selection
function model:vertices(filter) end

--- The edges that pass a filter, in the order of their ids.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:edges { z = "max", length = 40 })
--- ```
---@param filter? filter
---@return selection
function model:edges(filter) end

--- The loops that pass a filter, in the order of their ids.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:loops { z = 0 })
--- ```
---@param filter? filter
---@return selection
function model:loops(filter) end

--- The faces that pass a filter, in the order of their ids.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { normal = { 0, 0, 1 } })
--- ```
---@param filter? filter
---@return selection
function model:faces(filter) end

--- The shells that pass a filter, in the order of their ids.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:shells())
--- ```
---@param filter? filter
---@return selection
function model:shells(filter) end

--- The regions that pass a filter, in the order of their ids.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions())
--- ```
---@param filter? filter
---@return selection
function model:regions(filter) end

--- The vertices that it bounds or that bound it; or, of its own type, its neighbours.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { z = 0 }[1]:vertices())
--- ```
---@param filter? filter
---@return selection
function entity:vertices(filter) end

--- The edges that it bounds or that bound it; or, of its own type, its neighbours.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { z = 0 }[1]:edges())
--- ```
---@param filter? filter
---@return selection
function entity:edges(filter) end

--- The loops that it bounds or that bound it; or, of its own type, its neighbours.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { z = 0 }[1]:loops())
--- ```
---@param filter? filter
---@return selection
function entity:loops(filter) end

--- The faces that it bounds or that bound it; or, of its own type, its neighbours.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { z = 0 }[1]:faces())
--- ```
---@param filter? filter
---@return selection
function entity:faces(filter) end

--- The shells that it bounds or that bound it; or, of its own type, its neighbours.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { z = 0 }[1]:shells())
--- ```
---@param filter? filter
---@return selection
function entity:shells(filter) end

--- The regions that it bounds or that bound it; or, of its own type, its neighbours.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { z = 0 }[1]:regions())
--- ```
---@param filter? filter
---@return selection
function entity:regions(filter) end

--- The vertices of all its members. Members of that type stand for themselves.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { kind = "plane" }:vertices())
--- ```
---@param filter? filter
---@return selection
function selection:vertices(filter) end

--- The edges of all its members. Members of that type stand for themselves.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { kind = "plane" }:edges())
--- ```
---@param filter? filter
---@return selection
function selection:edges(filter) end

--- The loops of all its members. Members of that type stand for themselves.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { kind = "plane" }:loops())
--- ```
---@param filter? filter
---@return selection
function selection:loops(filter) end

--- The faces of all its members. Members of that type stand for themselves.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { kind = "plane" }:faces())
--- ```
---@param filter? filter
---@return selection
function selection:faces(filter) end

--- The shells of all its members. Members of that type stand for themselves.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { kind = "plane" }:shells())
--- ```
---@param filter? filter
---@return selection
function selection:shells(filter) end

--- The regions of all its members. Members of that type stand for themselves.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:faces { kind = "plane" }:regions())
--- ```
---@param filter? filter
---@return selection
function selection:regions(filter) end

--- The entity with an id, as messages and plots give it.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:entity(3))
--- ```
---@param id integer
---@return entity
function model:entity(id) end

--- The total length of its edges.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:length())
--- ```
---@return number
function model:length() end

--- The total area of its faces.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:area())
--- ```
---@return number
function model:area() end

--- The total volume of its regions.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:volume())
--- ```
---@return number
function model:volume() end

--- The centroid of what it has of the highest dimension.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:center())
--- ```
---@return point
function model:center() end

--- The corners of the smallest box around it.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:bounds())
--- ```
---@return point low
---@return point high
function model:bounds() end

--- The diagonal of its bounds.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:diagonal())
--- ```
---@return number
function model:diagonal() end

--- The names that are on it.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- block:regions():name "body"
--- print(block:names()[1])
--- ```
---@return string[]
function model:names() end

--- The distance from a point to the boundary: the outer faces of solids, the free edges of sheets, and wires. Or the
--- least distance to another model or to entities.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:distance { 50, 15, 5 })
--- ```
---@param to point|model|entities
---@return number
function model:distance(to) end

--- The wires and points in which its boundary meets that of another.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:intersect(shape.sphere { radius = 5 }))
--- ```
---@param other model|entities
---@return model
function model:intersect(other) end

--- The total length of its edges.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:length())
--- ```
---@return number
function entity:length() end

--- The total area of its faces.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:area())
--- ```
---@return number
function entity:area() end

--- The total volume of its regions.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:volume())
--- ```
---@return number
function entity:volume() end

--- The centroid of what it has of the highest dimension.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:center())
--- ```
---@return point
function entity:center() end

--- The corners of the smallest box around it.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:bounds())
--- ```
---@return point low
---@return point high
function entity:bounds() end

--- The diagonal of its bounds.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:diagonal())
--- ```
---@return number
function entity:diagonal() end

--- The names that are on it.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- block:regions():name "body"
--- print(block:regions()[1]:names()[1])
--- ```
---@return string[]
function entity:names() end

--- The least distance to a point, a model or entities.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:distance { 50, 15, 5 })
--- ```
---@param to point|model|entities
---@return number
function entity:distance(to) end

--- The wires and points in which its boundary meets that of another.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions()[1]:intersect(shape.sphere { radius = 5 }))
--- ```
---@param other model|entities
---@return model
function entity:intersect(other) end

--- Puts a name on it, which follows edits and Booleans, and is written to files.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- block:regions()[1]:name "body"
--- print(block:regions { name = "body" })
--- ```
---@param name string
---@return entity self
function entity:name(name) end

--- The total length of its edges.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():length())
--- ```
---@return number
function selection:length() end

--- The total area of its faces.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():area())
--- ```
---@return number
function selection:area() end

--- The total volume of its regions.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():volume())
--- ```
---@return number
function selection:volume() end

--- The centroid of what it has of the highest dimension.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():center())
--- ```
---@return point
function selection:center() end

--- The corners of the smallest box around it.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():bounds())
--- ```
---@return point low
---@return point high
function selection:bounds() end

--- The diagonal of its bounds.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():diagonal())
--- ```
---@return number
function selection:diagonal() end

--- The names that are on it.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- block:regions():name "body"
--- print(block:regions():names()[1])
--- ```
---@return string[]
function selection:names() end

--- The least distance to a point, a model or entities.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():distance { 50, 15, 5 })
--- ```
---@param to point|model|entities
---@return number
function selection:distance(to) end

--- The wires and points in which its boundary meets that of another.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:regions():intersect(shape.sphere { radius = 5 }))
--- ```
---@param other model|entities
---@return model
function selection:intersect(other) end

--- Puts a name on it, which follows edits and Booleans, and is written to files.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- block:regions():name "body"
--- print(block:regions { name = "body" })
--- ```
---@param name string
---@return selection self
function selection:name(name) end

--- Where a point lies. A point of a sheet or wire is inside it, unless it is on its rim or at its end.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:classify { 5, 5, 5 })
--- ```
---@param point point
---@return "inside"|"outside"|"boundary"
function model:classify(point) end

--- The point at a fraction of an edge's length.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:edges { x = 0, y = 0 }[1]:at(0.5))
--- ```
---@param t number from 0 to 1
---@return point
function entity:at(t) end

--- The unit tangent at a fraction of an edge's length.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:edges { x = 0, y = 0 }[1]:tangent(0))
--- ```
---@param t number from 0 to 1
---@return point
function entity:tangent(t) end

--- The angle between an edge's faces, through the material: below 180 where it is convex.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:edges { x = 0, y = 0 }[1]:angle())
--- ```
---@param t? number where along it; the middle by default
---@return number degrees
function entity:angle(t) end

--- Its closest point to another.
--- ```lua
--- local rod = shape.cylinder { axis = { 0, 0, 30 }, radius = 5 }
--- print(rod:faces { kind = "cylinder" }[1]:closest { 9, 9, 9 })
--- ```
---@param point point
---@return point
function entity:closest(point) end

--- The outward unit normal of a face, or of a sheet's free edge, at its closest point.
--- ```lua
--- local rod = shape.cylinder { axis = { 0, 0, 30 }, radius = 5 }
--- print(rod:faces { kind = "cylinder" }[1]:normal { 0, 9, 9 })
--- ```
---@param point? point a place well inside by default
---@return point
function entity:normal(point) end

--- An edge's curvature at its closest point, or a face's two principal ones, the sharper first: positive on a ball, and
--- negative in a bore.
--- ```lua
--- local rod = shape.cylinder { axis = { 0, 0, 30 }, radius = 5 }
--- print(rod:faces { kind = "cylinder" }[1]:curvature())
--- ```
---@param point? point a place well inside by default
---@return number
---@return number?
function entity:curvature(point) end

--- The point at a fraction of an edge's length.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:edges { x = 0, y = 0 }:at(0.5))
--- ```
---@param t number from 0 to 1
---@return point
function selection:at(t) end

--- The unit tangent at a fraction of an edge's length.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:edges { x = 0, y = 0 }:tangent(0))
--- ```
---@param t number from 0 to 1
---@return point
function selection:tangent(t) end

--- The angle between an edge's faces, through the material: below 180 where it is convex.
--- ```lua
--- local block = shape.box { size = { 40, 30, 10 } }
--- print(block:edges { x = 0, y = 0 }:angle())
--- ```
---@param t? number where along it; the middle by default
---@return number degrees
function selection:angle(t) end

--- Its closest point to another.
--- ```lua
--- local rod = shape.cylinder { axis = { 0, 0, 30 }, radius = 5 }
--- print(rod:faces { kind = "cylinder" }:closest { 9, 9, 9 })
--- ```
---@param point point
---@return point
function selection:closest(point) end

--- The outward unit normal of a face, or of a sheet's free edge, at its closest point.
--- ```lua
--- local rod = shape.cylinder { axis = { 0, 0, 30 }, radius = 5 }
--- print(rod:faces { kind = "cylinder" }:normal { 0, 9, 9 })
--- ```
---@param point? point a place well inside by default
---@return point
function selection:normal(point) end

--- An edge's curvature at its closest point, or a face's two principal ones, the sharper first: positive on a ball, and
--- negative in a bore.
--- ```lua
--- local rod = shape.cylinder { axis = { 0, 0, 30 }, radius = 5 }
--- print(rod:faces { kind = "cylinder" }:curvature())
--- ```
---@param point? point a place well inside by default
---@return number
---@return number?
function selection:curvature(point) end
