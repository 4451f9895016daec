-- whittle batch --slurm, against a real one-node Slurm on loopback.
if not os.getenv "WHITTLE_SLURM_INSIDE" then
  if not os.execute "test -x /usr/sbin/slurmctld && unshare --map-root-user --net --uts true 2>/dev/null" then
    print "1..0 # SKIP it needs scripts/setup.sh cluster, and network namespaces"
    return
  end
  os.exit(os.execute(("scripts/local-slurm.sh '%s' %s"):format(arg[-1], arg[0])))
end

local batch = require "tests.support.batch"
local tap = require "tests.support.tap"

local recipe = tap.write("recipe.lua", [[
return function(part, _, job)
  assert(io.open(job.folder .. "/task", "w")):write(os.getenv "SLURM_JOB_ID" or ""):close()
  while part:volume() > 100 and not io.open(job.folder .. "/go") do os.execute "sleep 0.1" end
  return { area = part:area(), elements = part:mesh { size = 0.7 }:stats().elements }
end]])

tap.test("the summary is that of a local run", function()
  local folder = batch.cubes("parts", { ["a.step"] = 1, ["it's b.step"] = 2 })
  tap.write("parts/broken.step", "ISO-10303-21;")
  tap.run(tap.whittle, "batch", recipe, folder, "-o", tap.path "here")
  tap.contains(tap.run(tap.whittle, "batch", recipe, folder, "-o", tap.path "the cluster's", "--slurm"),
    "2 ok, 1 failed")
  assert(tap.read(tap.path "the cluster's/parts/a.step/task"):find "%d", "it did not run under Slurm")
  local there = batch.rows(tap.path "the cluster's")
  for name, row in pairs((batch.rows(tap.path "here"))) do
    for column, value in pairs(row) do
      if column ~= "seconds" then tap.equal(there[name][column], value) end
    end
  end
end)

tap.test("a cancelled task costs its row, and the next run does it again", function()
  local folder, out = batch.cubes("slow", { ["quick.step"] = 1, ["slow.step"] = 9 }), tap.path "cancelled"
  batch.start(tap.whittle, "batch", recipe, folder, "-o", out, "--slurm")
  local task = out .. "/parts/slow.step/task"
  batch.wait_until(function() return io.open(task) and tap.read(task) ~= "" and batch.rows(out)["quick.step"] end,
    "the task")
  tap.run("scancel", tap.read(task))
  batch.wait_until(function() return batch.rows(out)["slow.step"]
    and os.execute(("flock -n '%s' true"):format(out)) end, "the end")
  tap.equal(batch.rows(out)["slow.step"].status, "failed")
  tap.equal(batch.rows(out)["quick.step"].status, "ok")
  tap.write("cancelled/parts/slow.step/go", "")
  tap.contains(tap.run(tap.whittle, "batch", recipe, folder, "-o", out, "--slurm"), "2 ok (1 unchanged")
end)

tap.done()
