-- TAP output and assertions for the Lua tests, which run from the project's root.
local tap = { whittle = os.getenv "WHITTLE" or "build/whittle" }
local ran, failed, folder = 0, 0, nil

local function fail(format, ...) error(format:format(...), 3) end

-- ONLY=text runs just the tests whose names hold that text.
function tap.test(name, body)
  if not name:find(os.getenv "ONLY" or "", 1, true) then return end
  local passed, why = xpcall(body, debug.traceback)
  ran, failed = ran + 1, failed + (passed and 0 or 1)
  io.write(passed and "" or "not ", "ok ", ran, " - ", name, "\n")
  for line in (passed and "" or tostring(why)):gmatch "[^\n]+" do io.write("# ", line, "\n") end
  io.flush()
end

function tap.equal(actual, expected)
  if actual ~= expected then fail("%s is not %s", actual, expected) end
end

function tap.within(actual, expected, absolute)
  if math.abs(actual - expected) <= absolute then return end
  fail("%.12g is not %.12g within %g", actual, expected, absolute)
end

function tap.near(actual, expected, relative)
  if math.abs(actual - expected) <= relative * math.abs(expected) then return end
  fail("%.12g is not %.12g within a relative %g", actual, expected, relative)
end

-- An estimate's bar holds `exact` (itself known to a relative `doubt`) and is within the relative `tolerance`.
function tap.holds(estimate, exact, tolerance, doubt)
  local miss = math.abs(estimate.value - exact) - (doubt or 1e-10) * math.abs(exact)
  if miss <= estimate.error and estimate.error <= tolerance * math.max(math.abs(exact), math.abs(estimate.value)) then
    return
  end
  fail("%.10g ± %.3g does not hold %.10g to %g", estimate.value, estimate.error, exact, tolerance)
end

function tap.contains(text, ...)
  for _, piece in ipairs { ... } do
    if not tostring(text):find(piece, 1, true) then fail("'%s' is missing from: %s", piece, text) end
  end
end

-- `body` fails with a message that contains each of the pieces.
function tap.raises(body, ...)
  local passed, message = pcall(body)
  if passed then fail "it did not fail" end
  tap.contains(message, ...)
end

-- Runs a program with the given arguments; returns its output, with standard error, and its exit status.
function tap.run(...)
  local words = {}
  for i, word in ipairs { ... } do words[i] = "'" .. tostring(word):gsub("'", [['\'']]) .. "'" end
  local process = assert(io.popen(table.concat(words, " ") .. " 2>&1"))
  local output = process:read "a"
  return output, select(3, process:close())
end

-- A path in a folder that tap.done removes.
function tap.path(name)
  folder = folder or tap.run("mktemp", "-d"):match "[^\n]+"
  return folder .. "/" .. name
end

function tap.read(path)
  local file <close> = assert(io.open(path, "rb"))
  return file:read "a"
end

-- Writes a scratch file and returns its path.
function tap.write(name, text)
  local file <close> = assert(io.open(tap.path(name), "wb"))
  assert(file:write(text))
  return tap.path(name)
end

function tap.done()
  if folder then tap.run("rm", "-rf", folder) end
  io.write("1..", ran, "\n")
  os.exit(failed == 0, true)
end

return tap
