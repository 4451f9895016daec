---@meta

---@class model
---@field cases table<string, case> its cases, by name
local model = {}

--- One analysis of a model: its own attributes, over the model's. Loads add up. Anything else overrides the model's,
--- and two that disagree at one level are an error.
---@class case
---@field name string
---@field model model
local case = {}

---@class entity
local entity = {}

--- Attaches copies of attributes, which then hold in every case.
--- ```lua
--- shape.box { size = { 100, 10, 10 } }:attach { attr.material "steel" }
--- ```
---@param attributes attribute[]
---@return attributes copies
function model:attach(attributes) end

--- Makes a case, in place of any of that name. Without attributes, it returns the one that there is.
--- ```lua
--- local bar = shape.box { size = { 100, 10, 10 } }
--- print(bar:case("bend", {
---   attr.fixed { on = bar:faces { x = 0 } },
---   attr.force { on = bar:faces { x = "max" }, value = { 0, 0, -100 } },
--- }))
--- ```
---@param name string
---@param attributes? attribute[]
---@return case
function model:case(name, attributes) end

--- The attached copies that hold in every case.
--- ```lua
--- print(shape.box { size = { 1, 1, 1 } }:attributes())
--- ```
---@return attributes
function model:attributes() end

--- The attached copies that are on this entity, of the model and of all its cases. A selection has it too.
--- ```lua
--- print(shape.box { size = { 1, 1, 1 } }:faces()[1]:attributes())
--- ```
---@return attributes
function entity:attributes() end

--- Adds attributes to the case.
--- ```lua
--- shape.box { size = { 1, 1, 1 } }:case("weight"):attach { attr.gravity { value = { 0, 0, -9810 } } }
--- ```
---@param attributes attribute[]
---@return attributes copies
function case:attach(attributes) end

--- The case's own attached copies.
--- ```lua
--- print(shape.box { size = { 1, 1, 1 } }:case("plain", { attr.material "steel" }):attributes())
--- ```
---@return attributes
function case:attributes() end

--- Takes the case, with its attributes, off its model.
--- ```lua
--- shape.box { size = { 1, 1, 1 } }:case("spare"):remove()
--- ```
function case:remove() end

---@class check_options
---@field type? "static"|"modal"|"heat"
---@field modes? integer
---@field duration? number
---@field free? boolean

--- Whether the case can be solved: materials, sections, supports, and a first mesh. The options are as in `solve`.
--- ```lua
--- print(shape.box { size = { 1, 1, 1 } }:case("adrift", { attr.material "steel" }):check())
--- ```
---@param options? check_options
---@return boolean
---@return string[]? problems
function case:check(options) end

---@class deck_options: check_options
---@field size? number of the quadratic elements; by default a twentieth of the diagonal

--- Writes a deck that CalculiX runs as it is.
--- ```lua
--- local bar = shape.box { size = { 100, 10, 10 } }
--- bar:case("ring", { attr.material "steel" }):write("ring.inp", { type = "modal", size = 10 })
--- ```
---@param path string ends in .inp
---@param options? deck_options
function case:write(path, options) end
