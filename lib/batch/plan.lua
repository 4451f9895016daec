--- A batch's plan, and the row that each part leaves in its own folder.
---
--- The plan is a file, so that a process on any machine can take up one of its jobs. A row carries a fingerprint
--- of the part, the recipe, its options and the program, by which a later run knows that it still holds.
local core = require "core"
local json = require "json"

local plans = {}

---@class batch_job
---@field name string in the summary
---@field path string
---@field folder string
---@field fingerprint string

---@class batch_plan
---@field folder string
---@field recipe string
---@field options table
---@field timeout number seconds
---@field memory? number bytes
---@field program string
---@field jobs batch_job[]

local PART_EXTENSIONS = " step stp stpz iges igs brep brp stl dxf whittle gz zip x_t x_b sat sldprt catpart ipt prt "

---@param operands string[]
---@return string[]
local function part_paths(operands)
  local paths, seen = {}, {}
  local function add(path)
    local real = core.real_path(path) or path
    if not seen[real .. "\0" .. path:match "[^/]*$"] then paths[#paths + 1] = path end
    seen[real .. "\0" .. path:match "[^/]*$"] = true
  end
  for _, operand in ipairs(operands) do
    local is_folder = select(2, core.real_path(operand))
    local names = is_folder and core.list_folder(operand) or {}
    table.sort(names)
    for _, name in ipairs(names) do
      if PART_EXTENSIONS:find(" " .. (name:lower():match "%.([%w_]+)$" or "?") .. " ", 1, true) then
        add(operand:gsub("/+$", "") .. "/" .. name)
      end
    end
    if not is_folder then add(operand) end
  end
  if #paths == 0 then core.raise("there are no parts in '%s'", operands[1]) end
  return paths
end

--- Paths go into the plan byte by byte, since a file's name need not be UTF-8.
---@param value any
---@param convert fun(text: string): string
---@return any
local function converted(value, convert)
  if type(value) == "string" then return convert(value) end
  if type(value) ~= "table" then return value end
  local copy = {}
  for key, item in pairs(value) do copy[key] = converted(item, convert) end
  return copy
end

---@param path string
---@return any? value nil if the file is missing or damaged
local function read_json(path)
  local file <close> = io.open(path, "rb")
  local read, value = pcall(json.decode, file and file:read "a")
  return read and type(value) == "table" and value or nil
end

--- Gives the plan its jobs, claims its folder, and writes it there.
---@param plan batch_plan
---@param operands string[]
function plans.prepare(plan, operands)
  local paths, uses, folders = part_paths(operands), {}, {}
  core.make_folder(plan.folder .. "/parts")
  if not core.lock(plan.folder) then core.raise("another batch is writing to '%s'", plan.folder) end
  plan.program, plan.jobs = core.real_path "/proc/self/exe", {}
  local shared = table.concat({ core.digest(plan.program), core.digest(plan.recipe), json.encode(plan.options) }, " ")
  for _, path in ipairs(paths) do uses[path:match "[^/]*$"] = (uses[path:match "[^/]*$"] or 0) + 1 end
  for i, path in ipairs(paths) do
    local name = uses[path:match "[^/]*$"] == 1 and path:match "[^/]*$" or path
    local stem = name:gsub("[^%w._-]", "_"):gsub("^[.-]", "_"):sub(-200)
    local folder = stem
    for again = 2, math.huge do
      if not folders[folder:lower()] then break end
      folder = stem .. "-" .. again
    end
    folders[folder:lower()] = true
    plan.jobs[i] = { name = name, path = path, folder = plan.folder .. "/parts/" .. folder,
      fingerprint = (core.digest(path) or "missing") .. " " .. shared }
  end
  core.write_file(plan.folder .. "/.plan.json", json.encode(converted(plan, function(text)
    return (text:gsub("[%%\128-\255]", function(byte) return ("%%%02x"):format(byte:byte()) end))
  end)))
end

---@param folder string
---@return batch_plan
function plans.read(folder)
  return converted(read_json(folder .. "/.plan.json") or core.raise("'%s' holds no batch", folder), function(text)
    return (text:gsub("%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end))
  end)
end

--- Makes the job's folder, and takes away the row of an earlier run.
---@param job batch_job
function plans.begin(job)
  core.make_folder(job.folder)
  os.remove(job.folder .. "/row.json")
end

---@param job batch_job
---@param row table
function plans.write_row(job, row)
  core.write_file(job.folder .. "/row.json", json.encode { fingerprint = job.fingerprint, row = row } .. "\n")
end

---@param job batch_job
---@return table? row nil unless there is one that still holds
function plans.read_row(job)
  local kept = read_json(job.folder .. "/row.json")
  local row = kept and kept.fingerprint == json.as_utf8(job.fingerprint) and kept.row
  if type(row) ~= "table" then return nil end
  row.part = job.name
  return row
end

return plans
