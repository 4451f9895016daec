-- whittle batch: one crash or hang costs one row, and a second run does only what is left.
local batch = require "tests.support.batch"
local tap = require "tests.support.tap"

-- A cube's side chooses how the recipe behaves.
local recipe = tap.write("recipe.lua", [[
return function(part, options, job)
  local side = math.floor(part:volume() ^ (1 / 3) + 0.5)
  assert(io.open(job.folder .. "/runs", "a")):write("x"):close()
  if side == 3 then os.execute "kill -KILL $PPID" end
  if side == 4 and not io.open(options.go or "") then while true do os.execute "sleep 1" end end
  if side == 5 then return #("x"):rep((1 << 31) - 2) end
  return { side = side, doubled = side * (options.factor or 2), status = "mine", box = { wide = true } }
end]])

local function run(folder, out, ...) return tap.run(tap.whittle, "batch", recipe, folder, "-o", tap.path(out), ...) end

local function runs(out, name) return #tap.read(tap.path(("%s/parts/%s/runs"):format(out, name))) end

tap.test("each part gets a true row, whatever befalls the others", function()
  local folder = batch.cubes("mixed", { ["good.step"] = 2, ["crash.step"] = 3, ["hang.step"] = 4, ["greedy.step"] = 5 })
  tap.write("mixed/broken.step", "ISO-10303-21;\nHEADER;")
  tap.write("mixed/notes.txt", "not a part")
  local output, status = run(folder, "mixed out", "--timeout", "8", "--memory", "1", "--set", "factor=10")
  tap.equal(status, 1)
  tap.contains(output, "1 ok", "3 failed", "1 timed out")
  local rows, count = batch.rows(tap.path "mixed out")
  tap.equal(count, 5)
  tap.equal(rows["good.step"].status, "ok")
  tap.equal(rows["good.step"].doubled, 20)
  tap.equal(rows["good.step"].recipe_status, "mine")
  tap.equal(rows["good.step"].box_wide, true)
  tap.equal(rows["hang.step"].status, "timeout")
  tap.contains(rows["crash.step"].message, "crashed")
  tap.contains(rows["greedy.step"].message, "memory")
  tap.contains(rows["broken.step"].message, "truncated")
end)

tap.test("a second run skips what is done and unchanged", function()
  local folder = batch.cubes("again", { ["a.step"] = 1, ["b.step"] = 2 })
  tap.equal(select(2, run(folder, "again out")), 0)
  batch.cubes("again", { ["b.step"] = 6 })
  tap.contains(run(folder, "again out"), "1 unchanged")
  tap.equal(runs("again out", "a.step"), 1)
  tap.equal(batch.rows(tap.path "again out")["b.step"].side, 6)
  run(folder, "again out", "--set", "factor=3")
  tap.equal(batch.rows(tap.path "again out")["a.step"].doubled, 3)
end)

tap.test("a batch that is killed leaves no process, and resumes", function()
  local folder, out, go = batch.cubes("killed", { ["a.step"] = 1, ["b.step"] = 4 }), tap.path "killed out",
    tap.path "go"
  local process = batch.start(tap.whittle, "batch", recipe, folder, "-o", out, "-j", "1", "--set", "go=" .. go)
  batch.wait_until(function() return io.open(out .. "/parts/b.step/runs") and batch.rows(out)["a.step"] end,
    "the second part")
  tap.contains(run(folder, "killed out"), "another batch")
  tap.run("kill", "-KILL", process)
  batch.wait_until(function() return tap.run("pgrep", "-f", out:gsub(" ", "[ ]") .. "") == "" end, "its workers to end")
  tap.write("go", "")
  tap.contains(run(folder, "killed out", "--set", "go=" .. go), "2 ok (1 unchanged")
  tap.equal(tap.run("find", out, "-name", "*.tmp"), "")
end)

tap.test("a part's name stays text in the CSV and in the index page", function()
  local name = '=1+1,"x" <b>$(touch oops) é.step'
  run(batch.cubes("names", { [name] = 1 }), "names out")
  local read = "import csv, sys; print(*(row['part'] for row in csv.DictReader(open(sys.argv[1], encoding='utf8'))))"
  tap.equal(tap.run("/usr/bin/python3", "-c", read, tap.path "names out/summary.csv"), "'" .. name .. "\n")
  tap.equal(batch.rows(tap.path "names out")[name].status, "ok")
  assert(not tap.read(tap.path "names out/index.html"):find "<b>", "the name became markup")
end)

tap.test("a wizard is a recipe, and a file that returns neither is refused before any part runs", function()
  local folder, out = batch.cubes("plain", { ["a.step"] = 9 }), tap.path "wizard out"
  tap.run(tap.whittle, "batch", tap.write("wizard.lua", "return wizard.standard"), folder, "-o", out, "--set", "size=1")
  tap.equal(batch.rows(out)["a.step"].faces_after, 6)
  tap.near(import(out .. "/parts/a.step/simplified.whittle"):volume(), 729, 1e-9)
  tap.contains(tap.run(tap.whittle, "batch", tap.write("nothing.lua", ""), folder, "-o", out), "must return a wizard")
end)

tap.done()
