--- A step of the build: writes the C file that holds Whittle's own Lua and assets, and lists its bindings.
---
---     lua5.4 scripts/embed.lua OUT.c FILE...
local out = assert(io.open(arg[1], "w"))
local files, bindings = {}, {}

---@param path string
local function embed(path)
  local file <close> = assert(io.open(path, "rb"))
  local text = file:read "a"
  local escaped = text:gsub('[%c"\\?\128-\255]', function(byte)
    return byte == "\n" and '\\n"\n"' or ("\\%03o"):format(byte:byte())
  end)
  files[#files + 1] = ('{"%s", %d,\n"%s"},\n'):format(path, #text, escaped)
end

for i = 2, #arg do
  local binding = arg[i]:match "bind_([%w_]+)%.c$"
  if binding then bindings[#bindings + 1] = "wh_bind_" .. binding else embed(arg[i]) end
end

out:write '#include "lua/embedded.h"\n'
for _, name in ipairs(bindings) do out:write(("void %s(lua_State *L);\n"):format(name)) end
bindings[#bindings + 1] = "NULL"
out:write("const wh_binding wh_bindings[] = {", table.concat(bindings, ", "), "};\n")
out:write("const wh_embedded_file wh_embedded_files[] = {\n", table.concat(files), "{0}};\n")
assert(out:close())
