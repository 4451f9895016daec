-- Reports and a batch's index, in headless Chromium.
local tap = require "tests.support.tap"

-- Clicks the middle of the view, drags, clicks again, and notes what the page then shows.
local VISITOR = [[
<script>
const view = document.getElementById("overlay"), box = view.getBoundingClientRect(), seen = [];
const point = (type, dx) => view.dispatchEvent(new PointerEvent(type,
  { bubbles: true, clientX: box.left + box.width / 2 + dx, clientY: box.top + box.height / 2 }));
const click = () => { point("pointerdown", 0); point("pointerup",
  0); seen.push(document.getElementById("probe").innerText); };
click();
[...document.querySelectorAll("button")].find((button) => button.textContent === "right").click();
click();
document.body.textContent = "seen: " + seen.join(" | ") + " | " + document.body.innerText;
</script>]]

local function visit(path, script)
  local page = tap.write("visited.html", tap.read(path):gsub("</body>", function(tag) return script .. tag end) .. "")
  local output = tap.run("timeout", "200", "chromium", "--headless", "--no-sandbox", "--disable-gpu",
    "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir="
      .. tap.path "browser",
    "--dump-dom", "file://" .. page)
  return (assert(output:match "<body>(.*)</body>", output):gsub("&lt;", "<"):gsub("&gt;", ">"))
end

local HOSTILE = [[</script><script>document.title = "owned"</script><b>"Stoß"]]
local bar = shape.box { size = { 60, 20, 20 } }

tap.test("a click on a bare model gives a selector that finds that face", function()
  bar:faces { x = "max" }:name(HOSTILE)
  bar:report(tap.path "bar.html")
  local seen = visit(tap.path "bar.html", VISITOR)
  local selector = seen:match "| [^|]-\n(part:faces [^\n|]*})"
  tap.equal(load("return " .. selector, "selector", "t", { part = bar })()[1].id, bar:faces { x = "max" }[1].id)
  tap.contains(seen, "at (60, 10, 10)", "Stoß")
end)

tap.test("a result's page shows values, reactions and a probe, and users' text stays text", function()
  local result = bar:case(HOSTILE, {
    attr.material { E = 210e3, nu = 0 },
    attr.fixed { on = bar:faces { x = 0 } },
    attr.force { on = bar:faces { x = "max" }, value = { 14800, 0, 0 } },
  }):solve { watch = { { "sxx", at = { 30, 10, 10 } } } }
  result:report(tap.path "pull.html")
  assert(not tap.read(tap.path "pull.html"):find "https?:", "the page names the network")
  tap.contains(visit(tap.path "pull.html", VISITOR), "seen: von_mises ≈ 37 MPa", "Converged", "(-14800, 0, 0) N",
    HOSTILE)
end)

tap.test("a batch's index lists its parts and links their files", function()
  bar:write(tap.path "<i>bar.step")
  local recipe = tap.write("recipe.lua", "return function(part, _, job) part:report(job.folder .. '/view.html') end")
  tap.run(tap.whittle, "batch", recipe, tap.path "<i>bar.step", "-o", tap.path "out")
  local links = '<script>document.body.textContent = [...document.links].map((link) => link.getAttribute("href"))'
    .. ' + " " + document.body.innerText</script>'
  local seen = visit(tap.path "out/index.html", links)
  tap.contains(seen, "<i>bar.step", "1 ok")
  assert(io.open(tap.path("out/" .. seen:match "parts/[^,]*view.html")), "the link leads nowhere")
end)

tap.done()
