-- The parts of models and selections that are written in Lua.
local core = require "core"
local model = core.methods "model"

function model:write(...) return require "model.write"(self, ...) end

function model:__tostring() return require("model.text").model(self) end

core.methods("selection").__tostring = function(self) return require("model.text").selection(self) end
core.methods("history").__tostring = function(self) return require("model.text").history(self) end

core.fields("model").euler = function(self) return require "model.euler"(self) end
