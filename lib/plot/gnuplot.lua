--- A drawing as gnuplot's commands and data, and where it goes: a file, a window or the terminal.
local core = require "core"
local json = require "json"
local shell = require "shell"

---@class drawing
---@field kind "png"|"svg"|"pdf"|"window"|"text"
---@field file? string
---@field width integer pixels, or characters
---@field height integer
---@field commands string[]
---@field layers string[] the parts of the plot command
---@field scratch string[] temporary files
local drawing = {}
drawing.__index = drawing

local TERMINALS = {
  png = 'pngcairo noenhanced font "sans,10" size %d,%d',
  svg = 'svg noenhanced background "white" font "sans,13" size %d,%d',
  pdf = 'pdfcairo noenhanced font "sans,12" size %.2fin,%.2fin',
  text = "dumb noenhanced nofeed size %d,%d",
}
local PIXELS_PER_INCH = 110

--- Text as a string of gnuplot's. In single quotes it runs no command and expands no macro.
---@param text any
---@return string
function drawing.quote(text) return "'" .. json.as_utf8(tostring(text)):gsub("%c", " "):gsub("'", "’") .. "'" end

---@return boolean
local function has_window()
  if (os.getenv "DISPLAY" or os.getenv "WAYLAND_DISPLAY" or "") == "" then return false end
  local default = shell.run { "gnuplot", "-e", "print GPVAL_TERM" }
  return default:find "qt" ~= nil or default:find "x11" ~= nil or default:find "wxt" ~= nil
end

---@param options table
---@return drawing
function drawing.new(options)
  local kind = options.file and options.file:lower():match "%.(%a+)$"
  if options.file and (kind == "text" or not TERMINALS[kind]) then
    core.raise("plot: a picture is written as .png, .svg or .pdf, not '%s'", options.file)
  end
  if options.file and options.terminal then core.raise "plot: give either 'file' or 'terminal'" end
  kind = kind or not options.terminal and has_window() and "window" or "text"
  local size = options.size or kind == "text" and { 100, 36 } or { 1100, 760 }
  local least = kind == "text" and 20 or 300
  if math.min(size[1], size[2]) < least or math.max(size[1], size[2]) > 8000 then
    core.raise("plot: 'size' must be from %d to 8000 each way", least)
  end
  return setmetatable({ kind = kind, file = options.file, width = math.floor(size[1]), height = math.floor(size[2]),
    commands = {}, layers = {}, scratch = {} }, drawing)
end

---@param format string
function drawing:command(format, ...) self.commands[#self.commands + 1] = format:format(...) end

--- Plots rows of numbers, or of text, with the given `using` and style.
---@param rows any[][] an empty row breaks a line
---@param style string
function drawing:layer(rows, style)
  if #rows == 0 then return end
  local name, lines = "$layer" .. #self.layers, {}
  for i, row in ipairs(rows) do
    local cells = {}
    for k, cell in ipairs(row) do
      cells[k] = type(cell) == "number" and ("%.10g"):format(cell):gsub(",", ".")
        or '"' .. json.as_utf8(cell):gsub('[%c"\\`@]', " ") .. '"'
    end
    lines[i] = table.concat(cells, " ")
  end
  self:command("%s << END\n%s\nEND", name, table.concat(lines, "\n"))
  self.layers[#self.layers + 1] = name .. " " .. style
end

--- A temporary file with these contents, which lasts until the drawing is closed.
---@param contents string
---@return string path
function drawing:keep(contents)
  local path = os.tmpname()
  self.scratch[#self.scratch + 1] = path
  core.write_file(path, contents)
  return path
end

function drawing:__close()
  for _, path in ipairs(self.scratch) do os.remove(path) end
end

--- Runs gnuplot. It writes to a file of ours, so that the user's path never enters its commands.
function drawing:finish()
  local scale, output = self.kind == "pdf" and PIXELS_PER_INCH or 1, self:keep ""
  local script = { "set encoding utf8" }
  if self.kind ~= "window" then
    script[2] = "set terminal " .. TERMINALS[self.kind]:format(self.width / scale, self.height / scale)
    script[3] = "set output " .. drawing.quote(output)
  end
  table.move(self.commands, 1, #self.commands, #script + 1, script)
  script[#script + 1] = "plot " .. table.concat(self.layers, ", ") .. "\n"
  -- A window outlives gnuplot, and would hold a pipe open.
  local log = self:keep ""
  local call = shell.line { "gnuplot", self.kind == "window" and "--persist" or "--default-settings",
    self:keep(table.concat(script, "\n")) }
  local _, _, status = os.execute(("%s </dev/null >%s 2>&1"):format(call, shell.line { log }))
  if status == shell.NOT_FOUND then
    core.raise "plot needs gnuplot, which is not on the PATH; on Debian: apt-get install gnuplot"
  end
  local file <close> = assert(io.open(status == 0 and output or log, "rb"))
  local contents = file:read "a"
  if status ~= 0 then core.raise("plot: gnuplot failed: %s", contents:sub(-300)) end
  if self.file then core.write_file(self.file, contents) else io.stdout:write(contents) end
end

return drawing
