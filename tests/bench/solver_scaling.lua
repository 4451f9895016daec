-- One static step on a hollow housing, at sizes up to 2.5 million unknowns: the time and the peak of memory.
-- UNKNOWNS in the environment sets the largest size. Each size runs in a process of its own.
local DEGREE = 4

local function solve_at(size)
  local housing = shape.box { size = { 300, 200, 160 } }
    - shape.box { corner = { 20, 20, 20 }, size = { 260, 160, 150 } }
    - shape.cylinder { base = { 100, -1, 90 }, axis = { 0, 202, 0 }, radius = 35 }
  local case = housing:case("shaft", {
    attr.material "steel",
    attr.fixed { on = housing:faces { z = 0 } },
    attr.force { on = housing:faces { kind = "cylinder" }, value = { 1e4, 0, -2e4 } },
  })
  local cpu, clock = os.clock(), os.time()
  local result = case:solve {
    mesh = case:mesh { size = size }, method = "p", degree = DEGREE, tolerance = 1, max_dofs = 1e7,
  }
  local status <close> = assert(io.open "/proc/self/status")
  print(result.dofs, os.clock() - cpu, os.time() - clock, status:read "a":match "VmHWM:%s*(%d+)" * 1024 / 1e9)
end

if os.getenv "MESH_SIZE" then return solve_at(tonumber(os.getenv "MESH_SIZE")) end

local function measure(size)
  local command = ("MESH_SIZE=%g '%s' '%s'"):format(size, os.getenv "WHITTLE" or "build/whittle", arg[0])
  local process <close> = assert(io.popen(command))
  local dofs, cpu, clock, memory = process:read("n", "n", "n", "n")
  assert(memory, "the solve failed")
  print(("%9d unknowns  %7.1f s of CPU  %5d s by the clock  %5.2f GB"):format(dofs, cpu, clock, memory))
  io.flush()
  return { size = size, dofs = dofs, cpu = cpu }
end

-- In walls a few elements thick, the unknowns grow with about this power of one over the size.
local function size_for(known, dofs) return known.size * (known.dofs / dofs) ^ (1 / 2.55) end

local largest = tonumber(os.getenv "UNKNOWNS" or 2.5e6)
local small = measure(size_for(measure(30), largest / 10))
local large = measure(size_for(small, largest))
local growth = math.log(large.cpu / small.cpu) / math.log(large.dofs / small.dofs)
print(("ten times the unknowns cost %.1f times the processor time"):format(10 ^ growth))
