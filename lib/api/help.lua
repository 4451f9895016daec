local core = require "core"

---@param thing? any
core.public("").help = function(thing) print(require("help").text(thing)) end
